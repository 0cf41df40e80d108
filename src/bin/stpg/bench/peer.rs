//! Runs another solver, already built, on the same files.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, ensure};
use serde_json::Value;
use stpg::Cost;

use super::Case;

/// How a peer is called.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Interface {
    /// `PEER PLAN SITUATION BUDGET_MS` prints a JSON object with `status`, `cost` and `solve_ms`
    Json,
    /// The original's `simulate`, with the settings of IGSES
    Simulate,
}

/// What a peer reported.
pub struct Answer {
    pub optimal: bool,
    pub cost: Cost,
    /// Its own figure for the search alone.
    pub milliseconds: f64,
}

pub fn ask(program: &Path, interface: Interface, case: &Case, limit: Duration) -> anyhow::Result<Answer> {
    let mut command = Command::new(program);
    let situation = case.situation.as_deref().context("a peer takes only a plan with a situation")?;
    let folder = tempfile::tempdir()?;
    let statistics = folder.path().join("statistics.json");
    match interface {
        Interface::Json => command.arg(&case.plan).arg(situation).arg(limit.as_millis().to_string()),
        Interface::Simulate => command
            .args("-a search -b largest_diff -g all -h wcg_greedy -e true -i true -t".split(' '))
            .arg(limit.as_secs_f64().ceil().to_string())
            .args([Path::new("-p"), &case.plan, Path::new("-s"), situation])
            .args([Path::new("-o"), &statistics, Path::new("-n"), &folder.path().join("paths.txt")]),
    };
    let output = command.output().with_context(|| format!("cannot run {}", program.display()))?;
    ensure!(output.status.success(), "{} failed on {}: {}", program.display(), case.name, output.status);
    let (text, success, time_key, per_millisecond) = match interface {
        Interface::Json => (output.stdout, "optimal", "solve_ms", 1.0),
        Interface::Simulate => (std::fs::read(&statistics)?, "Succ", "search_time", 1000.0),
    };
    let report: Value = serde_json::from_slice(&text).context("the peer's answer is not JSON")?;
    let number = |key: &str| report[key].as_f64().with_context(|| format!("the peer's answer has no `{key}`"));
    let (cost, milliseconds) = (number("cost")? as Cost, number(time_key)? / per_millisecond);
    Ok(Answer { optimal: report["status"] == success, cost, milliseconds })
}
