//! `stpg simulate`: one situation or a whole delayed execution, with the flags and files of the original's `simulate`.

mod flags;
mod statistics;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::bail;
use flags::Algorithm;
pub use flags::Args;
use statistics::Record;
use stpg::format::{self, Format, Plan, ReadOptions, Situation};
use stpg::sim::replay::Delays;
use stpg::{Error, Graph, Mode, Options, Solver, Ticks};

use crate::output::{check_apart, report, usage, write_file};

/// A run under way.
struct Simulation<'a> {
    args: &'a Args,
    options: Options<'static>,
    solver: Solver,
    record: Record,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.lp_ofp.is_some() && args.situation().is_none() {
        return Err(usage("--lp_ofp needs a situation"));
    }
    check_apart([&args.path_fp].into_iter().chain(&args.situation().map(PathBuf::from)), args.outputs())?;
    let graph = format::read_graph(&args.path_fp, Mode::Strict, &ReadOptions::default())?;
    let mut options = Options::default();
    (options.engine, options.seed) = (args.engine(), args.random_seed);
    let (mut solver, started) = (Solver::new(), Instant::now());
    solver.prepare(&graph, &options).map_err(usage)?;
    let record = Record { vertices: graph.vertex_count(), grouping_time: started.elapsed(), ..Record::default() };

    let mut simulation = Simulation { args: &args, options, solver, record };
    match args.situation() {
        Some(file) => simulation.solve_situation(graph, file)?,
        None => simulation.execute(graph)?,
    }
    Ok(ExitCode::SUCCESS)
}

impl Simulation<'_> {
    fn solve(&mut self, graph: &mut Graph) -> Result<(), Error> {
        if self.args.algo != Algorithm::None {
            let budget = Duration::from_secs(self.args.time_limit.into());
            self.record.solves.push(self.solver.solve(graph, budget, &self.options)?);
        }
        Ok(())
    }

    fn solve_situation(&mut self, mut graph: Graph, file: &Path) -> anyhow::Result<()> {
        let (situation, started) = (Situation::read(file)?, Instant::now());
        situation.apply(&mut graph).map_err(|error| error.in_file(file))?;
        self.record.report_time = started.elapsed();
        if let Some(file) = &self.args.lp_ofp {
            write_file(file, |writer| Ok(self.args.milp().write_lp(&graph, writer)?))?;
        }
        self.record.original_cost = graph.schedule().ok().map(|schedule| schedule.cost());
        self.solve(&mut graph)?;
        let cost = graph.schedule().map(|schedule| schedule.cost());
        self.record.cost = cost.as_ref().ok().copied();
        self.write_statistics()?;
        let cost = match cost {
            Ok(cost) => cost,
            Err(deadlock) => bail!("found no order that runs: {deadlock}"),
        };
        self.write_paths(|| Plan::from_schedule(&graph))?;

        let original = self.record.original_cost.map_or("deadlock".into(), |cost| cost.to_string());
        let mut lines = vec![format!("original cost: {original}"), format!("optimized cost: {cost}")];
        lines.extend(
            self.record.solves.last().map(|last| format!("lower bound: {} ({})", last.lower_bound, last.status)),
        );
        self.report(lines)
    }

    fn execute(&mut self, graph: Graph) -> anyhow::Result<()> {
        let (args, seed) = (self.args, self.args.random_seed);
        let lengths = Ticks(args.delay_steps_low.into())..=Ticks(args.delay_steps_high.into());
        let delays = Delays::new(args.delay_prob, lengths).map_err(usage)?;
        let undelayed = graph.schedule().map_err(Error::Deadlock)?.cost();
        let kept = delays.execute(graph.clone(), seed, |_| Ok(()))?;
        let solved = delays.execute(graph, seed, |graph| self.solve(graph))?;
        (self.record.original_cost, self.record.cost) = (Some(kept.cost), Some(solved.cost));
        self.write_statistics()?;
        self.write_paths(|| solved.to_plan())?;

        self.report(vec![
            format!("original cost: {undelayed}"),
            format!("cost after delay with stpg: {}", solved.cost),
            format!("cost after delay: {}", kept.cost),
            format!("ideal cost after delay: {}", undelayed + kept.total_delay.0),
            format!("improvement: {:.6}", (kept.cost - solved.cost) as f64 / kept.cost.max(1) as f64),
        ])
    }

    /// Prints the lines, and those that end every report.
    fn report(&self, mut lines: Vec<String>) -> anyhow::Result<()> {
        lines.push(format!("search time: {:.6}", self.record.search_time().as_secs_f64()));
        lines.push(format!("status: {}", self.record.status()));
        report(&lines.join("\n"), self.args.outputs())
    }

    fn write_statistics(&self) -> anyhow::Result<()> {
        let Some(file) = &self.args.stat_ofp else { return Ok(()) };
        write_file(file, |writer| Ok(writeln!(writer, "{:#}", self.record.to_json(self.args))?))
    }

    fn write_paths(&self, plan: impl FnOnce() -> Result<Plan, format::Error>) -> anyhow::Result<()> {
        let Some(file) = &self.args.new_path_ofp else { return Ok(()) };
        write_file(file, |writer| Ok(plan()?.write(Format::Paths, writer)?))
    }
}
