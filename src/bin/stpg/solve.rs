//! `stpg solve`: finds the best order for a delayed plan, and writes it out.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use stpg::Solver;
use stpg::format::{Format, Plan};

use crate::input::Input;
use crate::output::{say, write_file};
use crate::search::Search;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Write the timed schedule
    #[arg(long, value_name = "FILE")]
    out_paths: Option<PathBuf>,
    #[command(flatten)]
    search: Search,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (started, options, mut solver) = (Instant::now(), args.search.options()?, Solver::new());
    let (mut graph, situation) = args.input.load()?;
    solver.prepare(&graph, &options)?;
    let loaded = Instant::now();
    args.input.report(&mut graph, &situation)?;
    let outcome = solver.solve(&mut graph, args.search.budget(), &options)?;
    let solve_time = loaded.elapsed();
    if let Some(file) = args.out_paths.filter(|_| outcome.cost.is_some()) {
        write_file(&file, |writer| Ok(Plan::from_schedule(&graph)?.write(Format::Paths, writer)?))?;
    }
    let report = serde_json::json!({
        "status": outcome.status.to_string(), "stop": outcome.stop.to_string(), "cost": outcome.cost,
        "lower_bound": outcome.lower_bound, "original_cost": outcome.original_cost, "agents": graph.agent_count(),
        "vertices": graph.vertex_count(), "load_ms": (loaded - started).as_secs_f64() * 1e3,
        "solve_ms": solve_time.as_secs_f64() * 1e3,
    });
    if args.json {
        say!("{report}")?
    } else {
        say!("{report:#}")?
    }
    Ok(if outcome.cost.is_some() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
