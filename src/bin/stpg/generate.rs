//! `stpg generate`: random situations for a plan, with the flags and files of the original's `generate`.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use stpg::format::{self, ReadOptions};
use stpg::sim::replay::Delays;
use stpg::{Mode, Ticks};

use crate::output::{say, usage, write_file};

/// How often the plan is run in the hope of a delay.
const ATTEMPTS: usize = 100;

#[derive(clap::Args)]
#[command(rename_all = "verbatim", disable_help_flag = true, infer_long_args = true)]
pub struct Args {
    /// The plan
    #[arg(short = 'p', long, value_name = "FILE")]
    path_fp: PathBuf,
    /// How many situations to write
    #[arg(short = 'n', long, value_name = "COUNT")]
    sit_num: u32,
    /// The folder for the files, which are named <plan stem>_sit_<i>.json
    #[arg(short = 'o', long, value_name = "FOLDER")]
    sit_fd: PathBuf,
    /// The probability that an agent is delayed at a step
    #[arg(short = 'd', long, value_name = "P", default_value_t = 0.01)]
    delay_prob: f64,
    /// The shortest delay
    #[arg(short = 'l', long, value_name = "STEPS", default_value_t = 10)]
    delay_steps_low: u32,
    /// The longest delay
    #[arg(short = 'h', long, value_name = "STEPS", default_value_t = 20)]
    delay_steps_high: u32,
    /// Seeds the delays [default: a new seed for each run]
    #[arg(short = 'r', long, value_name = "SEED")]
    random_seed: Option<u64>,
    /// Print help
    #[arg(long, action = clap::ArgAction::Help)]
    help: Option<bool>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let lengths = Ticks(args.delay_steps_low.into())..=Ticks(args.delay_steps_high.into());
    let delays = Delays::new(args.delay_prob, lengths).map_err(usage)?;
    let graph = format::read_graph(&args.path_fp, Mode::Strict, &ReadOptions::default())?;
    let seed = args.random_seed.unwrap_or_else(|| RandomState::new().hash_one(()));
    let mut seeds = fastrand::Rng::with_seed(seed);

    std::fs::create_dir_all(&args.sit_fd).with_context(|| format!("cannot create {}", args.sit_fd.display()))?;
    for i in 0..args.sit_num {
        let delayed = (0..ATTEMPTS).find_map(|_| delays.first_situation(&graph, seeds.u64(..)).transpose());
        let mut situation = delayed
            .with_context(|| format!("no agent was delayed in {ATTEMPTS} runs of the plan: raise --delay_prob"))??;
        situation.plan_file = Some(args.path_fp.to_string_lossy().into_owned());
        let mut name = args.path_fp.file_stem().unwrap_or_default().to_owned();
        name.push(format!("_sit_{i}.json"));
        write_file(&args.sit_fd.join(name), |writer| Ok(situation.write(writer)?))?;
    }
    say!("wrote {} situations to {} with --random_seed {seed}", args.sit_num, args.sit_fd.display())?;
    Ok(ExitCode::SUCCESS)
}
