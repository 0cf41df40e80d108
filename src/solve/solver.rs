//! The frame around every engine: evaluate the current order, search, and adopt what is better.

use std::mem;
use std::time::{Duration, Instant};

use super::engine::Engines;
use super::run::{INFINITE, Run};
use super::{Budget, Options, Outcome, Status, Stop};
use crate::graph::{Cost, Error, Graph, Precedence, Revision};

/// Adopting an order and evaluating it take up to this many times as long as evaluating the old one did.
const FINISHING_FACTOR: u32 = 3;
/// About the longest that an engine runs between two checks of its limits, unless a pass over the plan takes longer.
const LONGEST_STEP: Duration = Duration::from_millis(1);

/// Finds better orders. It keeps what it has worked out about a graph, so use one solver for all solves of a graph.
///
/// If a solve stops at a limit and the graph is then solved again with no report or change in between, the default
/// engine carries on from where it stopped. After reports it keeps what still holds of its proof.
#[derive(Default)]
pub struct Solver {
    engines: Engines,
    /// Arrival times by node.
    times: Vec<i64>,
    /// The version of the graph whose earliest times these are, if they are.
    evaluated: Option<Revision>,
    /// How long the last evaluation took.
    evaluation: Duration,
}

/// A clone shares what needs only the plan and is cheap to share, and has no solve to carry on.
impl Clone for Solver {
    fn clone(&self) -> Solver {
        Solver { engines: self.engines.clone(), ..Solver::default() }
    }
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
    /// Of the limits, only the one on memory and cancelling apply.
    ///
    /// # Errors
    /// The options are invalid.
    pub fn prepare(&mut self, graph: &Graph, options: &Options<'_>) -> Result<(), Error> {
        options.check()?;
        let options = &Options { work_limit: None, gap: 0.0, ..options.clone() };
        let cost = self.evaluate(graph).unwrap_or(INFINITE);
        // The times are on loan, and do not come back if the callback panics.
        let evaluated = self.evaluated.take();
        let mut run = Run::new(options, Instant::now(), None, mem::take(&mut self.times));
        run.cost = cost;
        // What a limit leaves undone, the solve does.
        let _ = self.engines.prepare(graph, &mut run);
        (self.times, self.evaluated) = (run.times, evaluated);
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
        let original = self.evaluate(graph);
        self.evaluated = None;
        // Half of even the smallest budget goes to the search, so that many small solves add up.
        let step = LONGEST_STEP.max(self.evaluation);
        let reserve = |budget: Duration| self.evaluation * FINISHING_FACTOR + (budget / 50).min(step);
        let allowed = budget.0.map(|budget| budget - reserve(budget).min(budget / 2));
        let mut run = Run::new(options, started, allowed, mem::take(&mut self.times));
        run.evaluation = self.evaluation;
        let original_cost = original.as_ref().ok().copied();
        run.cost = original_cost.unwrap_or(INFINITE);
        run.prove(graph.unhindered_cost());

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
            graph_changed: false,
            statistics: run.statistics,
        };
        Ok(Proposal { revision: graph.revision, times: run.times, is_better: cost != original_cost, outcome, started })
    }

    /// Makes `times` the earliest ones of the graph's order. Returns their cost, or a cycle.
    fn evaluate(&mut self, graph: &Graph) -> Result<Cost, Vec<Precedence>> {
        if self.evaluated.take() != Some(graph.revision) {
            let started = Instant::now();
            graph.earliest_times(&mut self.times)?;
            self.evaluation = started.elapsed();
        }
        self.evaluated = Some(graph.revision);
        Ok(graph.cost_of(&self.times))
    }

    /// The second half of a solve, for a graph that has not changed since the first.
    pub(crate) fn adopt(&mut self, graph: &mut Graph, proposal: Proposal) -> Outcome {
        let Proposal { revision, times, is_better, mut outcome, started } = proposal;
        debug_assert_eq!(revision, graph.revision);
        (self.times, self.evaluated) = (times, outcome.cost.filter(|_| !is_better).map(|_| revision));
        if is_better {
            graph.reorder(&self.times);
            // An engine's times may have slack that its order does not need. An optimum has none that costs.
            if outcome.status != Status::Optimal {
                outcome.cost = self.evaluate(graph).ok();
                if outcome.cost == Some(outcome.lower_bound) {
                    outcome.status = Status::Optimal;
                }
            }
        } else {
            graph.keep_order();
        }
        outcome.statistics.elapsed = started.elapsed();
        outcome
    }
}
