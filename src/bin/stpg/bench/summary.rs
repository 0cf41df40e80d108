//! What `stpg bench` prints and writes about its runs.

use std::io::Write;
use std::time::Duration;

use stpg::{Cost, Outcome, Status, Stop};

use super::Case;
use super::peer::Answer;
use crate::output::say;

/// One case's results.
pub struct Row<'a> {
    pub case: &'a Case,
    pub outcome: Outcome,
    pub load_ms: f64,
    pub solve_ms: f64,
    pub peer: Option<Answer>,
}

impl Row<'_> {
    fn cost(&self) -> Cost {
        self.outcome.cost.unwrap_or(Cost::MAX)
    }

    fn is_optimal(&self) -> bool {
        self.outcome.status == Status::Optimal
    }

    /// The share of the way from the plan's order down to `goal` that `cost` has come.
    fn gain(&self, cost: Cost, goal: Cost) -> f64 {
        let original = self.outcome.original_cost.unwrap_or(Cost::MAX);
        if goal < original { ((original - cost) as f64 / (original - goal) as f64).min(1.0) } else { 1.0 }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    sum / f64::from(count)
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    mean(values.map(|value| value.max(1e-6).ln())).exp()
}

/// `known` says whether the answers in `expected.tsv` apply.
pub fn print(rows: &[Row<'_>], budget: Option<Duration>, known: bool) -> anyhow::Result<()> {
    let close =
        rows.iter().filter(|row| row.cost() - row.outcome.lower_bound <= row.outcome.lower_bound / 1000).count();
    say!("proved optimal     {} of {}", rows.iter().filter(|row| row.is_optimal()).count(), rows.len())?;
    say!("within 0.1%        {close} of {}, by our own bound", rows.len())?;
    say!("solve time         {:.3} ms (geometric mean)", geometric_mean(rows.iter().map(|row| row.solve_ms)))?;
    say!("load time          {:.3} ms (geometric mean)", geometric_mean(rows.iter().map(|row| row.load_ms)))?;
    let gap = |row: &Row<'_>| (row.cost() - row.outcome.lower_bound + 1) as f64;
    say!("gap                {:.1} (geometric mean of 1 + cost - bound)", geometric_mean(rows.iter().map(gap)))?;
    if known {
        let share = |goal: fn(&Case) -> Cost| 100.0 * mean(rows.iter().map(|row| row.gain(row.cost(), goal(row.case))));
        say!("saving             {:.1}% of what the best known orders save", share(|case| case.best_cost))?;
        say!("gap closed         {:.1}% of the way to the known bounds", share(|case| case.lower_bound))?;
    } else {
        let share = 100.0 * mean(rows.iter().map(|row| row.gain(row.cost(), row.outcome.lower_bound)));
        say!("gap closed         {share:.1}% of the way to our own bounds")?;
    }
    if let Some(budget) = budget.filter(|_| rows.iter().any(|row| row.outcome.stop == Stop::Budget)) {
        let mut overruns: Vec<f64> =
            rows.iter().map(|row| (row.solve_ms - budget.as_secs_f64() * 1e3).max(0.0)).collect();
        overruns.sort_by(f64::total_cmp);
        let rank = (overruns.len() * 99).div_ceil(100) - 1;
        say!("budget overrun     {:.3} ms (99th percentile)", overruns[rank])?;
    }
    let peers = || rows.iter().filter_map(|row| Some((row, row.peer.as_ref()?)));
    if peers().next().is_some() {
        let both = || peers().filter(|(row, peer)| row.is_optimal() && peer.optimal);
        let saving = 100.0 * mean(peers().map(|(row, peer)| row.gain(peer.cost, row.case.best_cost)));
        say!("peer               proved {} optimal, saving {saving:.1}%", peers().filter(|(_, p)| p.optimal).count())?;
        if both().next().is_some() {
            let ratio = geometric_mean(both().map(|(row, peer)| peer.milliseconds / row.solve_ms));
            say!("peer's time / ours {ratio:.1} (geometric mean of the {} that both proved)", both().count())?;
        }
    }
    Ok(())
}

pub fn write_table(rows: &[Row<'_>], out: &mut dyn Write) -> anyhow::Result<()> {
    let ours = "name\tstatus\toriginal_cost\tcost\tlower_bound\tbest_known\tload_ms\tsolve_ms\twork\tconflicts\tcores";
    writeln!(out, "{ours}\tpeer_optimal\tpeer_cost\tpeer_ms")?;
    for row @ Row { case, outcome, load_ms, solve_ms, peer } in rows {
        let (original, counts) = (outcome.original_cost.unwrap_or(Cost::MAX), &outcome.statistics);
        write!(out, "{}\t{}\t{original}\t{}\t{}\t", case.name, outcome.status, row.cost(), outcome.lower_bound)?;
        write!(out, "{}\t{load_ms:.3}\t{solve_ms:.3}\t", case.best_cost)?;
        write!(out, "{}\t{}\t{}\t", counts.work, counts.conflicts, counts.cores)?;
        match peer {
            Some(peer) => writeln!(out, "{}\t{}\t{:.3}", peer.optimal, peer.cost, peer.milliseconds)?,
            None => writeln!(out, "-\t-\t-")?,
        }
    }
    Ok(())
}
