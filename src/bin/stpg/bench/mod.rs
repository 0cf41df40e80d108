//! `stpg bench`: solves a folder of situations with known answers, checks every cost, and times it beside a peer.

mod case;
mod paper;
mod peer;
mod summary;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use case::{Case, Times};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use stpg::{Solver, Status};
use summary::Row;

use crate::output::{check_apart, write_file};
use crate::search::Search;

#[derive(clap::Args)]
pub struct Args {
    /// A folder with an expected.tsv, whose columns include plan, situation, original_cost, lower_bound and best_cost
    folder: PathBuf,
    /// Only the situations whose name contains this; can be repeated to allow several
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Give the moves other, seeded times. The known costs then do not apply
    #[arg(long, value_name = "KIND", conflicts_with = "peer")]
    times: Option<Times>,
    /// Another solver to run on each situation, with the same time limit
    #[arg(long, value_name = "PROGRAM")]
    peer: Option<PathBuf>,
    /// How the peer is called
    #[arg(long, value_name = "KIND", default_value = "json")]
    peer_interface: peer::Interface,
    /// Write a row for each situation, tab-separated
    #[arg(long, value_name = "FILE")]
    out_table: Option<PathBuf>,
    #[command(flatten)]
    paper: paper::Args,
    #[command(flatten)]
    search: Search,
}

/// A peer's time limit if ours is none.
const DAY: Duration = Duration::from_secs(86_400);

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.search.objective() != stpg::Objective::Sum {
        return Err(crate::output::usage("the known answers are sums, so --objective cannot be another"));
    }
    let mut cases = Case::read_all(&args.folder)?;
    let table = args.folder.join("expected.tsv");
    let inputs = cases.iter().flat_map(|case| [&case.plan, &case.situation]).chain([&table]).chain(&args.peer);
    check_apart(inputs, args.out_table.iter().chain(&args.paper.out_plot))?;
    cases.retain(|case| args.only.is_empty() || args.only.iter().any(|text| case.name.contains(text)));
    ensure!(!cases.is_empty(), "{} has no situation to run", args.folder.display());
    if args.paper.is_wanted() {
        return paper::run(&cases, &args.paper, &args.search);
    }
    let bar = progress_bar(cases.len());
    let measured = cases.iter().map(|case| {
        bar.set_message(case.name.clone());
        let row = measure(case, &args).with_context(|| case.name.clone());
        bar.inc(1);
        row
    });
    let rows = measured.collect::<anyhow::Result<Vec<_>>>()?;
    drop(bar);
    summary::print(&rows, args.search.budget().time(), args.times.is_none())?;
    if let Some(file) = &args.out_table {
        write_file(file, |out| summary::write_table(&rows, out))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// A bar on the terminal, if there is one. It goes when it is dropped.
fn progress_bar(length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}

fn measure<'a>(case: &'a Case, args: &Args) -> anyhow::Result<Row<'a>> {
    let (started, options, mut solver) = (Instant::now(), args.search.options()?, Solver::new());
    let (mut graph, situation) =
        args.times.map_or_else(|| case.load(), |times| case.load_retimed(times, options.seed))?;
    solver.prepare(&graph, &options)?;
    let loaded = Instant::now();
    situation.apply(&mut graph)?;
    let outcome = solver.solve(&mut graph, args.search.budget(), &options)?;
    let [load_ms, solve_ms] = [loaded - started, loaded.elapsed()].map(|time| time.as_secs_f64() * 1e3);
    ensure!(Some(graph.cost(options.objective)?) == outcome.cost, "the adopted order does not have the reported cost");
    if args.times.is_none() {
        case.check(&outcome)?;
    }
    let limit = args.search.budget().time().unwrap_or(DAY);
    let peer = args.peer.as_ref().map(|program| peer::ask(program, args.peer_interface, case, limit)).transpose()?;
    if let Some(peer) = &peer {
        let agrees = !peer.optimal || outcome.status != Status::Optimal || outcome.cost == Some(peer.cost);
        ensure!(agrees, "the peer's optimum is {}, and ours {:?}", peer.cost, outcome.cost);
    }
    Ok(Row { case, outcome, load_ms, solve_ms, peer })
}
