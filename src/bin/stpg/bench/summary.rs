//! What `stpg bench` prints and writes about its runs.

use std::io::Write;
use std::time::Duration;

use stpg::{Cost, Mode, Outcome, Status, Stop};

use super::Case;
use super::peer::Answer;
use super::set::Score;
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

    /// Without an answer from before, it is the better of the two that were just found.
    fn best_known(&self) -> Cost {
        let found = self.peer.iter().map(|peer| peer.cost).fold(self.cost(), Cost::min);
        self.case.known.best_cost.unwrap_or(found)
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

pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    sum / f64::from(count)
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    mean(values.map(|value| value.max(1e-6).ln())).exp()
}

/// `score` is missing if no answers are known, or they do not apply.
pub fn print(rows: &[Row<'_>], budget: Option<Duration>, score: Option<Score>) -> anyhow::Result<()> {
    let ordered = || rows.iter().filter(|row| row.outcome.cost.is_some());
    let close = ordered().filter(|row| row.cost() - row.outcome.lower_bound <= row.outcome.lower_bound / 1000).count();
    print_orders(rows, score)?;
    say!("proved optimal     {} of {}", rows.iter().filter(|row| row.is_optimal()).count(), rows.len())?;
    say!("within 0.1%        {close} of {}, by our own bound", rows.len())?;
    say!("solve time         {:.3} ms (geometric mean)", geometric_mean(rows.iter().map(|row| row.solve_ms)))?;
    say!("slowest solve      {:.3} ms", rows.iter().map(|row| row.solve_ms).fold(0.0, f64::max))?;
    say!("load time          {:.3} ms (geometric mean)", geometric_mean(rows.iter().map(|row| row.load_ms)))?;
    if ordered().next().is_some() {
        let gap = |row: &Row<'_>| (row.cost() - row.outcome.lower_bound + 1) as f64;
        say!("gap                {:.1} (geometric mean of 1 + cost - bound)", geometric_mean(ordered().map(gap)))?;
    }
    let share = |goal: fn(&Row<'_>) -> Cost| 100.0 * mean(rows.iter().map(|row| row.gain(row.cost(), goal(row))));
    if rows.iter().all(|row| row.outcome.original_cost.is_some()) {
        let kept = |row: &Row<'_>| row.cost().max(1) as f64 / row.outcome.original_cost.unwrap_or(0).max(1) as f64;
        say!("cost lowered by    {:.2}% (mean)", 100.0 * (1.0 - mean(rows.iter().map(kept))))?;
        if score.is_none() {
            say!("gap closed         {:.1}% of the way to our own bounds", share(|row| row.outcome.lower_bound))?;
        } else if score != Some(Score::Orders) {
            say!("saving             {:.1}% of what the best known orders save", share(|row| row.best_known()))?;
            say!("gap closed         {:.1}% of the way to the known bounds", share(|row| row.case.known.lower_bound))?;
        }
    }
    let comparable = || ordered().filter(|row| row.case.known.best_cost.is_some());
    if matches!(score, Some(Score::Ratio | Score::Orders)) && comparable().next().is_some() {
        let ratio = 100.0 * mean(comparable().map(|row| row.case.known.ratio(row.cost())));
        say!("best known / cost  {ratio:.2}% (mean of {})", comparable().count())?;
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
        let saving = 100.0 * mean(peers().map(|(row, peer)| row.gain(peer.cost, row.best_known())));
        say!("peer               proved {} optimal, saving {saving:.1}%", peers().filter(|(_, p)| p.optimal).count())?;
        if both().next().is_some() {
            let ratio = geometric_mean(both().map(|(row, peer)| peer.milliseconds / row.solve_ms));
            say!("peer's time / ours {ratio:.1} (geometric mean of the {} that both proved)", both().count())?;
        }
    }
    Ok(())
}

/// Where the plans' own orders deadlock or rotate: how many got an order, and what became of the rotations.
fn print_orders(rows: &[Row<'_>], score: Option<Score>) -> anyhow::Result<()> {
    let count = |status| rows.iter().filter(|row| row.outcome.status == status).count();
    let (deadlocks, unresolved) = (count(Status::Deadlock), count(Status::Unresolved));
    if score == Some(Score::Orders) || rows.iter().any(|row| row.outcome.original_cost.is_none()) {
        let (all, ordered) = (rows.len(), rows.len() - deadlocks - unresolved);
        say!("got an order       {ordered} of {all}; {deadlocks} proved to deadlock, {unresolved} unresolved")?;
    }
    let planned: Option<i64> = rows.iter().map(|row| row.case.rotations).sum();
    match (rows[0].case.mode, planned) {
        (Mode::StrictWithRotations, _) => {
            let left: usize = rows.iter().map(|row| row.outcome.rotations_left).sum();
            say!("rotations left     {left}{}", planned.map_or(String::new(), |planned| format!(" of {planned}")))
        }
        (Mode::Strict, Some(planned)) => {
            let unordered = rows.iter().filter(|row| row.outcome.cost.is_none());
            let left: i64 = unordered.filter_map(|row| row.case.rotations).sum();
            say!("rotations left     {left} of {planned}, in the plans that got no order")
        }
        _ => Ok(()),
    }
}

pub fn write_table(rows: &[Row<'_>], out: &mut dyn Write) -> anyhow::Result<()> {
    let ours = "name\tstatus\toriginal_cost\tcost\tlower_bound\tbest_known\tload_ms\tsolve_ms\twork\tconflicts\tcores";
    writeln!(out, "{ours}\tpeer_optimal\tpeer_cost\tpeer_ms\trotations_left")?;
    let shown = |cost: Option<Cost>| cost.map_or("-".into(), |cost| cost.to_string());
    for Row { case, outcome, load_ms, solve_ms, peer } in rows {
        let bound = (outcome.status != Status::Deadlock).then_some(outcome.lower_bound);
        let costs = [outcome.original_cost, outcome.cost, bound, case.known.best_cost].map(shown).join("\t");
        let counts = &outcome.statistics;
        write!(out, "{}\t{}\t{costs}\t{load_ms:.3}\t{solve_ms:.3}\t", case.name, outcome.status)?;
        write!(out, "{}\t{}\t{}\t", counts.work, counts.conflicts, counts.cores)?;
        match peer {
            Some(peer) => write!(out, "{}\t{}\t{:.3}", peer.optimal, peer.cost, peer.milliseconds)?,
            None => write!(out, "-\t-\t-")?,
        }
        writeln!(out, "\t{}", outcome.rotations_left)?;
    }
    Ok(())
}
