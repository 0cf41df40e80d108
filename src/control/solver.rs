//! The frame around every engine: evaluate the current order, search, and adopt what is better.

use std::mem;
use std::time::{Duration, Instant};

use super::Graph;
use crate::edit;
use crate::model::{Cost, Error, Model, Objective, Precedence, Revision, Times};
use crate::solve::{Budget, Engines, INFINITE, Options, Outcome, Params, Run, Status, Stop};
use crate::timing::{earliest_times, explain_cycle, rotations};

/// Adopting an order and evaluating it take up to this many times as long as evaluating the old one did.
const FINISHING_FACTOR: u32 = 3;
/// On a crowded plan nearly every place gets a new order, which takes this many times more. It takes long to find, so
/// the budget gives up at most one part in the second number for that.
const CROWDED_FINISHING: (u32, u32) = (12, 16);
/// Unless that is more than [`LONGEST_STEP`], one part in this many of the budget is kept back for the last step.
const LAST_STEP_SHARE: u32 = 50;
/// About the longest that an engine runs between two checks of its limits, unless a pass over the plan takes longer.
const LONGEST_STEP: Duration = Duration::from_millis(1);

/// Finds better orders. It keeps what it has worked out about a graph, so use one solver for all solves of a graph.
///
/// If a solve stops at a limit and the graph is then solved again with no report or change in between, the default
/// engine carries on from where it stopped. After reports it keeps what still holds of its proof.
#[derive(Default)]
pub struct Solver {
    engines: Engines,
    params: Params,
    times: Times,
    /// The version of the graph whose earliest times these are, if they are.
    evaluated: Option<Revision>,
    /// How long the last evaluation took.
    evaluation: Duration,
}

/// A clone shares what needs only the plan and is cheap to share, and has no solve to carry on.
impl Clone for Solver {
    fn clone(&self) -> Solver {
        Solver { engines: self.engines.clone(), params: self.params, ..Solver::default() }
    }
}

/// An order that a search found, and that the graph does not hold yet.
pub(crate) struct Proposal {
    /// The version of the graph that was searched.
    pub revision: Revision,
    /// Arrival times by node that imply the order. They mean something only if `is_better`.
    pub times: Times,
    pub is_better: bool,
    pub outcome: Outcome,
    pub started: Instant,
}

impl Solver {
    /// A solver that knows nothing yet.
    pub fn new() -> Solver {
        Solver::default()
    }

    /// A solver with other settings, for the library's own tests.
    #[doc(hidden)]
    pub fn with_params(params: Params) -> Solver {
        Solver { params, ..Solver::default() }
    }

    /// Does the work that needs only the plan, so that the next solve does not spend its budget on it. Optional.
    /// Of the limits, only the one on memory and cancelling apply.
    ///
    /// # Errors
    /// The options are invalid, or their engine lacks something that the graph needs.
    pub fn prepare(&mut self, graph: &Graph, options: &Options<'_>) -> Result<(), Error> {
        let model = &graph.model;
        Engines::check(model, options)?;
        let options = &Options { work_limit: None, gap: 0.0, ..options.clone() };
        let cost = self.evaluate(model, options.objective).unwrap_or(INFINITE);
        // The times are on loan, and do not come back if the callback panics.
        let evaluated = self.evaluated.take();
        let mut run = Run::new(options, Instant::now(), None, mem::take(&mut self.times));
        (run.cost, run.params) = (cost, self.params);
        // What a limit leaves undone, the solve does.
        let _ = self.engines.prepare(model, &mut run);
        (self.times, self.evaluated) = (run.times, evaluated);
        Ok(())
    }

    /// Searches for the order of least cost, and puts the best one found into the graph. It never puts a worse or a
    /// deadlocking order in place of a good one, whatever the budget.
    ///
    /// # Errors
    /// As [`Solver::prepare`]. A spent budget or a deadlock is no error: see [`Outcome::status`].
    pub fn solve(
        &mut self,
        graph: &mut Graph,
        budget: impl Into<Budget>,
        options: &Options<'_>,
    ) -> Result<Outcome, Error> {
        let proposal = self.search(&graph.model, budget.into(), options)?;
        Ok(self.adopt(&mut graph.model, proposal, options.objective))
    }

    /// The first half of a solve, which only reads the graph.
    pub(crate) fn search(&mut self, model: &Model, budget: Budget, options: &Options<'_>) -> Result<Proposal, Error> {
        Engines::check(model, options)?;
        let started = Instant::now();
        if cfg!(feature = "self-check") {
            model.validate();
        }
        let original = self.evaluate(model, options.objective).map_err(|cycle| explain_cycle(model, &cycle));
        let rotations_left = rotations(model, original.is_err()).len();
        self.evaluated = None;
        if original.is_err() {
            // An order with fewer rotations has to be explained too, which takes about twice what evaluating does.
            self.evaluation = started.elapsed() / 2;
        }
        // Half of even the smallest budget goes to the search, so that many small solves add up.
        let step = LONGEST_STEP.max(self.evaluation);
        let (original_cost, free_cost) = (original.as_ref().ok().copied(), model.unhindered_cost(options.objective));
        let is_crowded = original_cost.is_some_and(|cost| self.params.waits_much(cost, free_cost));
        let sorting = if is_crowded { self.evaluation * CROWDED_FINISHING.0 } else { Duration::ZERO };
        let reserve = |budget: Duration| {
            self.evaluation * FINISHING_FACTOR
                + sorting.min(budget / CROWDED_FINISHING.1)
                + step.min(budget / LAST_STEP_SHARE)
        };
        let allowed = budget.0.map(|budget| budget - reserve(budget).min(budget / 2));
        let mut run = Run::new(options, started, allowed, mem::take(&mut self.times));
        (run.evaluation, run.params) = (self.evaluation, self.params);
        run.cost = original_cost.unwrap_or(INFINITE);
        run.prove(free_cost);

        let stop = self.engines.search(model, &mut run).err();
        run.failure.take().map_or(Ok(()), |failure| Err(Error::InvalidOptions(failure)))?;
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
            deadlock: original.err().filter(|_| cost.is_none()),
            graph_changed: false,
            rotations_left: if cost.is_some() { rotations(model, false).len() } else { rotations_left },
            statistics: run.statistics,
        };
        // An order that still deadlocks is a step forward if fewer rotations make it do so.
        let has_fewer = run.rotations_left.is_some_and(|left| left < outcome.rotations_left);
        let is_better = cost != original_cost
            || outcome.statistics.improvements > 0
            || (has_fewer && outcome.status == Status::Unresolved);
        Ok(Proposal { revision: model.revision(), times: run.times, is_better, outcome, started })
    }

    /// Makes `times` the earliest ones of the graph's order. Returns their cost, or a cycle.
    fn evaluate(&mut self, model: &Model, objective: Objective) -> Result<Cost, Vec<Precedence>> {
        if self.evaluated.take() != Some(model.revision()) {
            let started = Instant::now();
            earliest_times(model, &mut self.times)?;
            self.evaluation = started.elapsed();
        }
        self.evaluated = Some(model.revision());
        Ok(model.cost_of(objective, &self.times))
    }

    /// The second half of a solve, for a graph that has not changed since the first.
    pub(crate) fn adopt(&mut self, model: &mut Model, proposal: Proposal, objective: Objective) -> Outcome {
        let Proposal { revision, times, is_better, mut outcome, started } = proposal;
        debug_assert_eq!(revision, model.revision());
        (self.times, self.evaluated) = (times, outcome.cost.filter(|_| !is_better).map(|_| revision));
        if is_better {
            edit::reorder(model, &self.times);
            // An engine's times may have slack that its order does not need. An optimum has none that costs.
            if outcome.status != Status::Optimal {
                let evaluated = self.evaluate(model, objective);
                outcome.cost = evaluated.as_ref().ok().copied();
                outcome.deadlock = evaluated.err().map(|cycle| explain_cycle(model, &cycle));
                if outcome.cost == Some(outcome.lower_bound) {
                    outcome.status = Status::Optimal;
                }
            }
            outcome.rotations_left = rotations(model, outcome.cost.is_none()).len();
        } else {
            model.reversals.replace(Default::default());
        }
        outcome.statistics.elapsed = started.elapsed();
        outcome
    }
}
