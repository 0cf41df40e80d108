//! `stpg bench --scoreboard`: every set at several budgets, beside another build.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use stpg::{Mode, Options};

use super::build::{Build, Run, Solved};
use super::case::Case;
use super::set::{self, Score, Set};
use super::summary::mean;
use super::{Sample, progress_bar};
use crate::output::say;

#[derive(clap::Args)]
#[command(next_help_heading = "Scoreboard")]
#[group(id = "board", requires = "scoreboard", conflicts_with_all = [
    "peer", "peer_interface", "times", "out_table", "out_expected", "paper", "allow_following", "allow_rotations",
    "budget_ms", "work_limit", "gap", "memory_limit_mb", "EngineArgs",
])]
pub struct Args {
    /// Score every set that is a folder in FOLDER, in each of its modes and at each budget
    #[arg(long)]
    pub scoreboard: bool,
    /// Another build of stpg to score beside this one
    #[arg(long, value_name = "PROGRAM")]
    against: Option<PathBuf>,
    /// The budgets, with commas
    #[arg(long, value_name = "MS", value_delimiter = ',', default_value = "10,100,1000")]
    budgets: Vec<u32>,
    /// Only these sets, with commas; `dense/strict` is one mode of a set
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    sets: Vec<String>,
}

/// One set in one mode.
struct Row {
    name: String,
    mode: Mode,
    score: Score,
    cases: Vec<Case>,
}

/// The width of one build's figures in a cell, and of its overrun.
const FIGURES: usize = 13;
const OVERRUN: usize = 7;

pub fn run(data: &Path, args: &Args, sample: &Sample, options: &Options<'_>) -> anyhow::Result<ExitCode> {
    let rows = rows(data, &args.sets, sample)?;
    let programs = [std::env::current_exe()?].into_iter().chain(args.against.clone());
    let builds = programs.map(Build::new).collect::<anyhow::Result<Vec<_>>>()?;
    let name_width = rows.iter().map(|row| row.name.len()).fold("set".len(), usize::max);
    let width = |each: usize| builds.len() * (each + " / ".len()) - " / ".len();
    let line = |name: &str, cases: &str, score: &str, cells: Vec<String>, overrun: &str| {
        let cells: String = cells.iter().map(|cell| format!(" | {cell:^0$}", width(FIGURES))).collect();
        say!("{name:<name_width$} {cases:>5}  {score:<9}{cells} | {overrun:>0$}", width(OVERRUN))
    };
    let beside = args.against.as_ref().map_or(String::new(), |other| format!(", for this build / {}", other.display()));
    say!("Each cell has the score and (how many were proved){beside}. The overrun is the worst, in ms.")?;
    line("set", "cases", "score", args.budgets.iter().map(|budget| format!("{budget} ms")).collect(), "overrun")?;
    for row in &rows {
        let bar = progress_bar(row.cases.len() * args.budgets.len());
        let (mut cells, mut overruns) = (Vec::new(), vec![None; builds.len()]);
        for &budget_ms in &args.budgets {
            bar.set_message(format!("{} in {budget_ms} ms", row.name));
            let run = Run { mode: row.mode, budget_ms, threads: options.threads, seed: options.seed };
            let results = row.solve(&builds, run, || bar.inc(1))?;
            for (worst, results) in overruns.iter_mut().zip(&results) {
                let each = results.iter().map(|solved| (solved.solve_ms - f64::from(budget_ms)).max(0.0));
                *worst = each.chain(*worst).reduce(f64::max);
            }
            cells.push(side_by_side(results.iter().map(|results| row.figures(results)), FIGURES));
        }
        drop(bar);
        let overrun = side_by_side(overruns.iter().map(|worst| worst.map(|ms| format!("{ms:.1}"))), OVERRUN);
        let score = match row.score {
            Score::Saving => "saving",
            Score::Ratio => "best/cost",
            Score::Orders => "orders",
        };
        line(&row.name, &row.cases.len().to_string(), score, cells, &overrun)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn side_by_side(figures: impl Iterator<Item = Option<String>>, width: usize) -> String {
    Vec::from_iter(figures.map(|figure| format!("{:>width$}", figure.as_deref().unwrap_or("-")))).join(" / ")
}

/// The rows that are `wanted`, or all, by name.
fn rows(data: &Path, wanted: &[String], sample: &Sample) -> anyhow::Result<Vec<Row>> {
    let entries = std::fs::read_dir(data).with_context(|| format!("cannot read {}", data.display()))?;
    let mut folders = entries.map(|entry| Ok(entry?.path())).collect::<anyhow::Result<Vec<_>>>()?;
    folders.retain(|folder| folder.join(set::TABLE).is_file());
    folders.sort();
    let selects = |wish: &String, name: &str| name == wish || name.split('/').next() == Some(wish);
    let mut rows = Vec::new();
    for folder in folders {
        let (set, title) = (Set::read(&folder)?, folder.file_name().unwrap_or_default().to_string_lossy());
        for mode in set.modes().into_iter().filter(|_| set.has_cases()) {
            let name = if set.is_by_mode() { format!("{title}/{}", set::prefix(mode)) } else { title.to_string() };
            if wanted.is_empty() || wanted.iter().any(|wish| selects(wish, &name)) {
                rows.push(Row { name, mode, score: set.score(mode), cases: sample.of(set.cases(mode)?) });
            }
        }
    }
    for wish in wanted {
        ensure!(rows.iter().any(|row| selects(wish, &row.name)), "{} has no set `{wish}`", data.display());
    }
    rows.retain(|row| !row.cases.is_empty());
    ensure!(!rows.is_empty(), "{} has no folder with a situation to run", data.display());
    Ok(rows)
}

impl Row {
    /// By build, its checked result for each case. A build that lacks a flag has none.
    fn solve(&self, builds: &[Build], run: Run, case_done: impl Fn()) -> anyhow::Result<Vec<Vec<Solved>>> {
        let mut results = vec![Vec::new(); builds.len()];
        for (number, case) in self.cases.iter().enumerate() {
            // The builds take turns to go first, so that neither a warm cache nor a busy spell favours one.
            for i in (0..builds.len()).map(|i| (i + number) % builds.len()).filter(|&i| builds[i].can_make(run)) {
                let solved = builds[i].solve(case, run);
                let checked = solved.and_then(|solved| case.known.check(solved.claim).map(|()| solved));
                let place = || format!("{} on {} of {} in {} ms", builds[i], case.name, self.name, run.budget_ms);
                results[i].push(checked.with_context(place)?);
            }
            case_done();
        }
        Ok(results)
    }

    fn figures(&self, results: &[Solved]) -> Option<String> {
        let costs = self.cases.iter().zip(results).filter_map(|(case, solved)| Some((case.known, solved.claim.cost?)));
        let score = match self.score {
            Score::Saving => format!("{:.1}%", 100.0 * mean(costs.map(|(known, cost)| known.saving(cost)))),
            Score::Ratio => format!("{:.2}%", 100.0 * mean(costs.map(|(known, cost)| known.ratio(cost)))),
            Score::Orders => costs.count().to_string(),
        };
        let proved = format!("({})", results.iter().filter(|solved| solved.is_proved).count());
        (!results.is_empty()).then(|| format!("{score} {proved:>5}"))
    }
}
