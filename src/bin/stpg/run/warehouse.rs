//! `stpg run --warehouse`: a lifelong warehouse without solves and with them, on the same tasks.

use std::path::PathBuf;
use std::process::ExitCode;

use indicatif::ProgressBar;
use serde::Serialize;
use stpg::format;
use stpg::sim::warehouse::{self, Report, Settings};

use super::Percentiles;
use crate::output::{check_apart, report, usage, write_file};

#[derive(clap::Args)]
#[command(next_help_heading = "Lifelong warehouse")]
#[group(id = "lifelong", requires = "warehouse", conflicts_with_all = [
    "file", "format", "move_time", "turn_time", "Rules", "runs", "speed_spread", "speed_noise", "look_ahead", "latency",
    "Layout",
])]
pub struct Args {
    /// In place of a plan, run a generated warehouse whose robots get one task after another
    #[arg(long)]
    warehouse: bool,
    /// The size of the fleet; the floor grows with it
    #[arg(long, value_name = "N", default_value_t = Settings::default().robots)]
    robots: u32,
    /// How long the warehouse runs, in simulated time
    #[arg(long, value_name = "N", default_value_t = Settings::default().minutes)]
    minutes: u32,
    /// Give each lane a direction
    #[arg(long)]
    one_way: bool,
    /// The simulated time between two solves
    #[arg(long, value_name = "SECONDS", default_value_t = Settings::default().solve_every)]
    solve_every: u32,
    /// How long a robot waits before no further robot may get in its way; 0 turns that off
    #[arg(long, value_name = "SECONDS", default_value_t = Settings::default().patience.unwrap_or(0))]
    patience: u32,
    /// Let a robot break down in an aisle for good, after this much simulated time
    #[arg(long, value_name = "MINUTES")]
    breakdown: Option<u32>,
    /// Write what the robots did, for `stpg view` to play; `-` is standard output
    #[arg(long, value_name = "FILE")]
    out_recording: Option<PathBuf>,
    /// Write the state in which the run with solves ends, for `stpg solve` or `stpg bench`
    #[arg(long, value_name = "FILE")]
    out_state: Option<PathBuf>,
}

/// One of the two runs.
#[derive(Serialize)]
struct Summary {
    policy: &'static str,
    tasks: usize,
    tasks_per_hour: f64,
    tasks_by_hour: Vec<usize>,
    longest_wait_s: f64,
    /// The calls of `replace_routes`, and those of them that were refused.
    routes: usize,
    refusals: usize,
    route_ms: Option<Percentiles>,
    solves: usize,
    solve_ms: Option<Percentiles>,
}

pub fn run(args: &super::Args) -> anyhow::Result<ExitCode> {
    let (settings, Args { out_recording, out_state, .. }) = (settings(args), &args.warehouse);
    let outputs = || out_recording.iter().chain(out_state);
    check_apart([], outputs())?;
    let bar = ProgressBar::new(2 * 60 * u64::from(settings.minutes));
    let simulate = |solves| {
        warehouse::run(&settings, solves, || bar.inc(1)).map_err(|error| match error {
            warehouse::Error::Settings(rule) => usage(rule),
            error => error.into(),
        })
    };
    let (before, after) = (simulate(false)?, simulate(true)?);
    bar.finish_and_clear();

    let summaries = [("never", &before), ("re-solve", &after)].map(|(name, run)| sum_up(name, run, &settings));
    let Settings { robots, minutes, one_way, seed, .. } = settings;
    let text = if args.json {
        serde_json::json!({
            "robots": robots, "minutes": minutes, "one_way": one_way, "seed": seed, "policies": summaries
        })
        .to_string()
    } else {
        let lanes = if one_way { "one-way" } else { "two-way" };
        format!("robots: {robots}, minutes: {minutes}, lanes: {lanes}\n{}", table(&summaries))
    };
    report(&text, outputs())?;
    if let Some(file) = out_state {
        write_file(file, |out| Ok(format::write_state(&after.graph, out)?))?;
    }
    if let Some(file) = out_recording {
        let recording = warehouse::record(&settings, before.run, after.run);
        write_file(file, |out| Ok(writeln!(out, "{}", serde_json::to_string(&recording)?)?))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn settings(args: &super::Args) -> Settings {
    let mut settings = Settings::default();
    settings.robots = args.warehouse.robots;
    settings.minutes = args.warehouse.minutes;
    settings.one_way = args.warehouse.one_way;
    settings.solve_every = args.warehouse.solve_every;
    settings.patience = Some(args.warehouse.patience).filter(|&seconds| seconds > 0);
    settings.breakdown = args.warehouse.breakdown;
    settings.records = args.warehouse.out_recording.is_some();
    settings.seed = args.seed;
    settings.delay_chance = args.delay_chance;
    settings.delay_seconds = args.min_delay..=args.max_delay;
    settings.work_limit = args.work_limit;
    settings
}

fn sum_up(policy: &'static str, report: &Report, settings: &Settings) -> Summary {
    let tasks = report.tasks_by_hour.iter().sum();
    Summary {
        policy,
        tasks,
        tasks_per_hour: tasks as f64 * 60.0 / f64::from(settings.minutes),
        tasks_by_hour: report.tasks_by_hour.clone(),
        longest_wait_s: report.longest_wait.0 as f64 / 1000.0,
        routes: report.routing_times.count,
        refusals: report.refusals,
        route_ms: Percentiles::of(report.routing_times.latest.clone()),
        solves: report.solve_times.count,
        solve_ms: Percentiles::of(report.solve_times.latest.clone()),
    }
}

fn table(summaries: &[Summary]) -> String {
    let mut lines = vec!["policy        tasks   per hour   longest wait   routes refused".to_owned()];
    for Summary { policy, tasks, tasks_per_hour, longest_wait_s, refusals, .. } in summaries {
        lines.push(format!("{policy:<10} {tasks:>8} {tasks_per_hour:>10.0} {longest_wait_s:>12.0} s {refusals:>16}"));
    }
    for Summary { policy, routes, route_ms, solves, solve_ms, .. } in summaries {
        lines.extend(route_ms.iter().map(|times| format!("{policy}: {routes} routes, in ms: {times}")));
        lines.extend(solve_ms.iter().map(|times| format!("{policy}: {solves} solves, in ms: {times}")));
    }
    lines.join("\n")
}
