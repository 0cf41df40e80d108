//! `stpg run`: a fleet in closed loop under three policies, each with the same delays; or a [`warehouse`].

mod warehouse;

use std::fmt;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::bail;
use indicatif::ProgressBar;
use serde::Serialize;
use stpg::sim::fleet::{self, Policy, Report, Settings};
use stpg::{Budget, Graph, Options, Solver};

use crate::input::PlanInput;
use crate::output::{say, usage};

/// The first is what the others are compared with.
const POLICIES: [(Policy, &str); 3] =
    [(Policy::Never, "never"), (Policy::FirstCome, "first-come"), (Policy::Resolve, "re-solve")];
/// Repairing a plan that deadlocks may take this many times the work of one solve.
const REPAIR_EFFORT: u64 = 1000;

#[derive(clap::Args)]
#[command(override_usage = "stpg run [OPTIONS] <PLAN>\n       stpg run [OPTIONS] --warehouse")]
pub struct Args {
    #[command(flatten)]
    plan: Option<PlanInput>,
    /// How many runs to make, with seeds from --seed up
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Seeds the delays and the speeds
    #[arg(long, default_value_t = Settings::default().seed)]
    seed: u64,
    /// The chance that a robot is delayed at a vertex
    #[arg(long, value_name = "SHARE", default_value_t = Settings::default().delay_chance)]
    delay_chance: f64,
    /// The shortest delay
    #[arg(long, value_name = "MOVES", default_value_t = *Settings::default().delay_moves.start())]
    min_delay: u32,
    /// The longest delay
    #[arg(long, value_name = "MOVES", default_value_t = *Settings::default().delay_moves.end())]
    max_delay: u32,
    /// Robots differ in speed by up to this share, which the controller knows; needs --move-time 10 or more
    #[arg(long, value_name = "SHARE", default_value_t = Settings::default().speed_spread)]
    speed_spread: f64,
    /// Single moves differ by up to this share, which the controller does not know; needs --move-time 10 or more
    #[arg(long, value_name = "SHARE", default_value_t = Settings::default().speed_noise)]
    speed_noise: f64,
    /// How many vertices ahead moves are committed
    #[arg(long, value_name = "VERTICES", default_value_t = Settings::default().look_ahead)]
    look_ahead: u32,
    /// How long the fleet runs on before a solve's result is adopted
    #[arg(long, value_name = "MOVES", default_value_t = Settings::default().latency_moves)]
    latency: f64,
    /// The work that each solve may do; a unit is some nanoseconds
    #[arg(long, value_name = "UNITS", default_value_t = Settings::default().work_limit)]
    work_limit: u64,
    /// Print one JSON object, with the cost of every run
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    warehouse: warehouse::Args,
}

/// One policy over all runs.
#[derive(Serialize)]
struct Summary {
    policy: &'static str,
    costs: Vec<i64>,
    mean_cost: f64,
    mean_makespan: f64,
    /// The share of the cost of never re-ordering that was saved: over all runs, and in the worst one.
    saving: f64,
    worst_saving: f64,
    /// In how many runs it cost more than never re-ordering.
    lost: usize,
    solves: usize,
    solve_ms: Option<Percentiles>,
}

#[derive(Serialize)]
struct Percentiles {
    p50: f64,
    p90: f64,
    p99: f64,
    max: f64,
}

impl Percentiles {
    /// In milliseconds. There are none of no times.
    fn of(mut times: Vec<Duration>) -> Option<Percentiles> {
        times.sort_unstable();
        let at = |percent: usize| times[(times.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1000.0;
        (!times.is_empty()).then(|| Percentiles { p50: at(50), p90: at(90), p99: at(99), max: at(100) })
    }
}

impl fmt::Display for Percentiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Percentiles { p50, p90, p99, max } = self;
        write!(f, "median {p50:.2}, 90% {p90:.2}, 99% {p99:.2}, longest {max:.2}")
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let Some(plan) = &args.plan else { return warehouse::run(&args) };
    let mut graph = plan.load()?;
    let repaired = repair(&mut graph, args.work_limit)?;
    let mut reports = POLICIES.map(|_| Vec::new());
    let bar = ProgressBar::new(u64::from(args.runs) * POLICIES.len() as u64);
    for run in 0..args.runs {
        for ((policy, _), reports) in POLICIES.iter().zip(&mut reports) {
            let mut report = fleet::run(&graph, *policy, &args.settings(run)).map_err(|error| match error {
                fleet::Error::Settings(rule) => usage(rule),
                error => error.into(),
            })?;
            report.arrivals = Vec::new();
            reports.push(report);
            bar.inc(1);
        }
    }
    bar.finish_and_clear();

    let summaries: Vec<_> =
        POLICIES.iter().zip(&reports).map(|((_, name), own)| sum_up(name, own, &reports[0])).collect();
    let (agents, runs, delays) = (graph.agent_count(), args.runs, mean(&reports[0], |report| report.delays as f64));
    if args.json {
        let object = serde_json::json!({
            "agents": agents, "runs": runs, "mean_delays": delays, "repaired": repaired, "policies": summaries,
        });
        say!("{object}")?;
    } else {
        if repaired {
            say!("The plan's order deadlocks, so every policy starts from a repaired one.")?;
        }
        say!("agents: {agents}, runs: {runs}, delays per run: {delays:.1}")?;
        print_table(&summaries)?;
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn settings(&self, run: u32) -> Settings {
        let mut settings = Settings::default();
        settings.seed = self.seed.wrapping_add(run.into());
        settings.delay_chance = self.delay_chance;
        settings.delay_moves = self.min_delay..=self.max_delay;
        settings.speed_spread = self.speed_spread;
        settings.speed_noise = self.speed_noise;
        settings.look_ahead = self.look_ahead;
        settings.latency_moves = self.latency;
        settings.work_limit = self.work_limit;
        settings
    }
}

/// Gives a graph whose order deadlocks one that does not, and says whether it had to.
fn repair(graph: &mut Graph, work_limit: u64) -> anyhow::Result<bool> {
    if graph.schedule().is_ok() {
        return Ok(false);
    }
    let mut options = Options::default();
    options.work_limit = Some(work_limit.saturating_mul(REPAIR_EFFORT));
    options.on_progress = Some(&|progress| progress.cost.is_none());
    match Solver::new().solve(graph, Budget::UNLIMITED, &options)?.deadlock {
        Some(deadlock) => bail!("the plan's order deadlocks, and no other was found: {deadlock}"),
        None => Ok(true),
    }
}

fn mean(reports: &[Report], figure: impl Fn(&Report) -> f64) -> f64 {
    reports.iter().map(figure).sum::<f64>() / reports.len() as f64
}

fn sum_up(policy: &'static str, reports: &[Report], never: &[Report]) -> Summary {
    let cost = |report: &Report| report.cost as f64;
    let saving = |cost: f64, never: f64| if never > 0.0 { 1.0 - cost / never } else { 0.0 };
    let savings = reports.iter().zip(never).map(|(own, never)| saving(cost(own), cost(never)));
    let times: Vec<Duration> = reports.iter().flat_map(|report| &report.solve_times).copied().collect();
    Summary {
        policy,
        costs: reports.iter().map(|report| report.cost).collect(),
        mean_cost: mean(reports, cost),
        mean_makespan: mean(reports, |report| report.makespan.0 as f64),
        saving: saving(mean(reports, cost), mean(never, cost)),
        worst_saving: savings.clone().fold(f64::INFINITY, f64::min),
        lost: savings.filter(|&saving| saving < 0.0).count(),
        solves: times.len(),
        solve_ms: Percentiles::of(times),
    }
}

fn print_table(summaries: &[Summary]) -> anyhow::Result<()> {
    say!("policy        mean cost   makespan   saving  worst run  runs lost")?;
    for Summary { policy, mean_cost, mean_makespan, saving, worst_saving, lost, .. } in summaries {
        let (saving, worst) = (100.0 * saving, 100.0 * worst_saving);
        say!("{policy:<10} {mean_cost:>12.1} {mean_makespan:>10.1} {saving:>7.2}% {worst:>9.2}% {lost:>10}")?;
    }
    for Summary { solves, solve_ms, .. } in summaries {
        if let Some(times) = solve_ms {
            say!("{solves} solves, in ms: {times}")?;
        }
    }
    Ok(())
}
