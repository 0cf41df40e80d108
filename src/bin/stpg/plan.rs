//! `stpg plan`: plans paths on a MovingAI map or a generated one.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use anyhow::ensure;
use stpg::format::{Format, Map, Scenario, Task};
use stpg::sim::planner;

use crate::input::format_parser;
use crate::output::{check_apart, counted, milliseconds, report, usage, write_file};

/// How many agents there are if neither a flag nor a scenario says.
const DEFAULT_AGENTS: usize = 50;

#[derive(clap::Args)]
pub struct Args {
    /// A MovingAI map [default: a generated one]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["generate", "size", "obstacles"])]
    map: Option<PathBuf>,
    /// A MovingAI scenario for the map [default: random starts and goals]
    #[arg(long, visible_alias = "scen", value_name = "FILE", requires = "map")]
    scenario: Option<PathBuf>,
    /// The kind of map to generate
    #[arg(long, value_name = "KIND", default_value = "warehouse")]
    generate: Layout,
    /// The size of the generated map, as in 64x32, or 64 for a square [default: one that suits the fleet]
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_size)]
    size: Option<(usize, usize)>,
    /// The share of blocked cells on a random map [default: 0.1]
    #[arg(long, value_name = "SHARE", value_parser = parse_share)]
    obstacles: Option<f64>,
    /// How many agents; of a scenario, the first so many [default: all of the scenario, or 50]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    agents: Option<u32>,
    /// Seeds the map, the tasks and the order in which agents are planned
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Where to write the plan; `-` is standard output
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    out: PathBuf,
    /// The format of the plan
    #[arg(long, default_value = "paths")]
    #[arg(value_parser = format_parser(&[Format::Paths, Format::Smart, Format::Lacam, Format::Yaml]))]
    format: Format,
    /// Also write the map, for `stpg view` and `stpg check`
    #[arg(long, value_name = "FILE")]
    out_map: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Layout {
    /// Blocks of shelves between two-lane aisles
    Warehouse,
    /// Cells blocked at random
    Random,
}

fn parse_size(text: &str) -> Result<(usize, usize), &'static str> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    width.parse().ok().zip(height.parse().ok()).ok_or("write a width and a height, as in 64x32")
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..1.0).contains(share)).ok_or("write a number from 0 up to but not 1")
}

/// The width and the height of a map that is busy with so many agents, but not jammed.
pub fn size_for(agents: usize) -> (usize, usize) {
    const CELLS_PER_AGENT: usize = 32;
    let height = (agents * CELLS_PER_AGENT * 2 / 3).isqrt().max(10);
    (height * 3 / 2, height)
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let outputs = || [&args.out].into_iter().chain(&args.out_map);
    check_apart(args.map.iter().chain(&args.scenario), outputs())?;
    let wanted = args.agents.map(|agents| agents as usize);
    let (width, height) = args.size.unwrap_or(size_for(wanted.unwrap_or(DEFAULT_AGENTS)));
    let map = match (&args.map, args.generate) {
        (Some(file), _) => Map::read(file)?,
        (None, Layout::Warehouse) if args.obstacles.is_some() => {
            return Err(usage("--obstacles needs --generate random"));
        }
        (None, Layout::Warehouse) => planner::warehouse_map(width, height)?,
        (None, Layout::Random) => planner::random_map(width, height, args.obstacles.unwrap_or(0.1), args.seed)?,
    };
    let tasks = match &args.scenario {
        Some(file) => read_tasks(file, &map, wanted)?,
        None => planner::random_tasks(&map, wanted.unwrap_or(DEFAULT_AGENTS), args.seed)?,
    };
    let started = Instant::now();
    let plan = planner::plan(&map, &tasks, args.seed)?;
    let time = milliseconds(started.elapsed());

    write_file(&args.out, |writer| Ok(plan.write(args.format, writer)?))?;
    if let Some(file) = &args.out_map {
        write_file(file, |writer| Ok(map.write(writer)?))?;
    }
    let cost: i64 = plan.paths().filter_map(<[_]>::last).map(|last| last.time).sum();
    let (agents, width, height) = (counted(tasks.len(), "agent", "agents"), map.width(), map.height());
    report(&format!("planned {agents} on a {width}x{height} map in {time:.0} ms; sum of costs {cost}"), outputs())?;
    Ok(ExitCode::SUCCESS)
}

fn read_tasks(file: &Path, map: &Map, wanted: Option<usize>) -> anyhow::Result<Vec<Task>> {
    let (Scenario { width, height, mut tasks, .. }, name) = (Scenario::read(file)?, file.display());
    let size = (map.width(), map.height());
    ensure!((width, height) == size, "{name} is for a {width}x{height} map, but this one is {}x{}", size.0, size.1);
    let wanted = wanted.unwrap_or(tasks.len());
    ensure!(wanted <= tasks.len(), "{name} has only {}", counted(tasks.len(), "task", "tasks"));
    tasks.truncate(wanted);
    Ok(tasks)
}
