//! A build of `stpg`, this one or another, that solves cases through `solve --json`.

use std::fmt;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, bail, ensure};
use serde::Deserialize;
use stpg::{Cost, Mode};

use super::case::Case;
use super::known::Claim;

pub struct Build {
    program: PathBuf,
    /// The help of its `solve`, which tells what flags it has.
    help: String,
}

/// How a case is to be solved.
#[derive(Clone, Copy)]
pub struct Run {
    pub mode: Mode,
    pub budget_ms: u32,
    pub threads: usize,
    pub seed: u64,
}

#[derive(Clone, Copy)]
pub struct Solved {
    pub claim: Claim,
    /// Whether the order is optimal, or every order deadlocks.
    pub is_proved: bool,
    pub solve_ms: f64,
}

/// The keys of `solve --json` that every release has.
#[derive(Deserialize)]
struct Report {
    status: String,
    cost: Option<Cost>,
    original_cost: Option<Cost>,
    lower_bound: Option<Cost>,
    solve_ms: Option<f64>,
}

impl Run {
    fn flags(self) -> Vec<String> {
        let mode = match self.mode {
            Mode::Following => Some("--allow-following"),
            Mode::StrictWithRotations => Some("--allow-rotations"),
            _ => None,
        };
        let Run { budget_ms, threads, seed, .. } = self;
        let search = [format!("--budget-ms={budget_ms}"), format!("--threads={threads}"), format!("--seed={seed}")];
        search.into_iter().chain(mode.map(String::from)).collect()
    }
}

impl Build {
    pub fn new(program: PathBuf) -> anyhow::Result<Build> {
        let output = Command::new(&program).args(["solve", "--help"]).output();
        let help = output.with_context(|| format!("cannot run {}", program.display()))?.stdout;
        let help = String::from_utf8_lossy(&help).into_owned();
        ensure!(help.contains("--json"), "{} is no build of stpg: it has no `solve --json`", program.display());
        Ok(Build { program, help })
    }

    /// Whether it has all the flags for this run.
    pub fn can_make(&self, run: Run) -> bool {
        run.flags().iter().all(|flag| self.help.contains(flag.split('=').next().unwrap_or(flag)))
    }

    pub fn solve(&self, case: &Case, run: Run) -> anyhow::Result<Solved> {
        let mut command = Command::new(&self.program);
        command.args(["solve", "--json"]).args(run.flags()).arg(&case.plan);
        if let Some(situation) = &case.situation {
            command.arg("--situation").arg(situation);
        }
        // The exit status is also 1 if there is no order, which is a result like any other.
        let output = command.output()?;
        let Ok(Report { status, cost, original_cost, lower_bound, solve_ms: Some(solve_ms) }) =
            serde_json::from_slice(&output.stdout)
        else {
            bail!("it gave no result ({}): {}", output.status, String::from_utf8_lossy(&output.stderr).trim());
        };
        let lower_bound = if status == "optimal" { cost } else { lower_bound }.unwrap_or(Cost::MAX);
        let is_proved = status == "optimal" || status == "deadlock";
        Ok(Solved { claim: Claim { original_cost, cost, lower_bound }, is_proved, solve_ms })
    }
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.program.display().fmt(f)
    }
}
