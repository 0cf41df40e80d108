//! The frame around every engine: evaluate the current order, search, and adopt what is better.

use std::mem;
use std::time::Instant;

use super::engine::Engines;
use super::run::{INFINITE, Run};
use super::{Budget, Options, Outcome, Status, Stop};
use crate::graph::{Cost, Error, Graph, Revision};

/// Adopting an order and evaluating it take about this many times as long as evaluating the old one did.
const FINISHING_FACTOR: u32 = 2;

/// Finds better orders. It keeps what it has worked out about a graph, so use one solver for all solves of a graph.
#[derive(Default)]
pub struct Solver {
    engines: Engines,
    /// Arrival times by node, kept for their memory.
    times: Vec<i64>,
}

/// An order that a search found, and that the graph does not hold yet.
pub(crate) struct Proposal {
    /// The version of the graph that was searched.
    pub revision: Revision,
    /// Arrival times by node that imply the order. They mean something only if `is_better`.
    pub times: Vec<i64>,
    pub is_better: bool,
    pub outcome: Outcome,
    pub started: Instant,
}

impl Solver {
    /// A solver that knows nothing yet.
    pub fn new() -> Solver {
        Solver::default()
    }

    /// Does the work that needs only the plan, so that the next solve does not spend its budget on it. Optional.
    ///
    /// # Errors
    /// The options are invalid.
    pub fn prepare(&mut self, graph: &Graph, options: &Options<'_>) -> Result<(), Error> {
        options.check()?;
        let mut run = Run::new(options, Instant::now(), None, mem::take(&mut self.times));
        if graph.earliest_times(&mut run.times).is_ok() {
            run.cost = graph.cost_of(&run.times);
        }
        // What a limit leaves undone, the solve does.
        let _ = self.engines.prepare(graph, &mut run);
        self.times = run.times;
        Ok(())
    }

    /// Searches for the order of least cost, and puts the best one found into the graph. It never puts a worse or a
    /// deadlocking order in place of a good one, whatever the budget.
    ///
    /// # Errors
    /// The options are invalid. A spent budget or a deadlock is no error: see [`Outcome::status`].
    pub fn solve(
        &mut self,
        graph: &mut Graph,
        budget: impl Into<Budget>,
        options: &Options<'_>,
    ) -> Result<Outcome, Error> {
        let proposal = self.search(graph, budget.into(), options)?;
        Ok(self.adopt(graph, proposal))
    }

    /// The first half of a solve, which only reads the graph.
    pub(crate) fn search(&mut self, graph: &Graph, budget: Budget, options: &Options<'_>) -> Result<Proposal, Error> {
        options.check()?;
        let started = Instant::now();
        let mut times = mem::take(&mut self.times);
        let original = graph.earliest_times(&mut times).map(|()| graph.cost_of(&times));
        let allowed = budget.0.map(|budget| budget.saturating_sub(started.elapsed() * FINISHING_FACTOR));
        let mut run = Run::new(options, started, allowed, times);
        let original_cost = original.as_ref().ok().copied();
        run.cost = original_cost.unwrap_or(INFINITE);
        run.prove(unhindered_cost(graph));

        let stop = run.poll().and_then(|()| self.engines.search(graph, &mut run)).err().filter(|_| !run.is_proved());
        let cost = (run.cost != INFINITE).then_some(run.cost);
        let outcome = Outcome {
            status: match (cost, run.is_proved()) {
                (Some(_), true) => Status::Optimal,
                (Some(_), false) => Status::Feasible,
                (None, true) => Status::Deadlock,
                (None, false) => Status::Unresolved,
            },
            stop: stop.unwrap_or(Stop::Finished),
            cost,
            original_cost,
            lower_bound: run.lower_bound.min(run.cost),
            deadlock: original.err().filter(|_| cost.is_none()).map(|cycle| graph.explain_cycle(&cycle)),
            statistics: run.statistics,
        };
        Ok(Proposal { revision: graph.revision, times: run.times, is_better: cost != original_cost, outcome, started })
    }

    /// The second half of a solve, for a graph that has not changed since the first.
    pub(crate) fn adopt(&mut self, graph: &mut Graph, proposal: Proposal) -> Outcome {
        let Proposal { revision, mut times, is_better, mut outcome, started } = proposal;
        debug_assert_eq!(revision, graph.revision);
        if is_better {
            graph.reorder(&times);
            // An engine's times may have slack that its order does not need. An optimum has none that costs.
            if outcome.status != Status::Optimal && graph.earliest_times(&mut times).is_ok() {
                outcome.cost = Some(graph.cost_of(&times));
                if outcome.cost == Some(outcome.lower_bound) {
                    outcome.status = Status::Optimal;
                }
            }
        } else {
            graph.keep_order();
        }
        self.times = times;
        outcome.statistics.elapsed = started.elapsed();
        outcome
    }
}

/// The cost if no agent ever had to wait for another.
fn unhindered_cost(graph: &Graph) -> Cost {
    let spans = graph.arena.spans.iter().zip(graph.offsets());
    spans.map(|(span, offset)| (graph.arena.unhindered[span.last.index()] + offset) * i64::from(span.weight)).sum()
}
