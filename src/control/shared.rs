//! A graph that one thread solves while others report to it.
//!
//! The search runs on a snapshot and holds no lock. The locks are those of `std`, which leave nothing behind in a
//! host's threads, and they stay usable after a panic.

use std::mem;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

use super::solver::Proposal;
use super::{Graph, Solver};
use crate::edit;
use crate::model::{Error, Model, Objective, Order};
use crate::solve::{Budget, Options, Outcome, Progress};

const IDLE: u8 = 0;
const SOLVING: u8 = 1;
const CANCELLED: u8 = 2;

/// A [`Graph`] and its [`Solver`], for use from many threads. A running solve holds up neither reports nor queries.
#[derive(Default)]
pub struct SharedGraph {
    graph: RwLock<Graph>,
    /// Empty while a solve uses it, so a solve that panics leaves a fresh one.
    solver: Mutex<Solver>,
    state: AtomicU8,
}

/// The copy is independent. It shares what the solver has prepared for the plan, unless a solve is using that.
impl Clone for SharedGraph {
    fn clone(&self) -> SharedGraph {
        let solver = Mutex::new(self.solver().clone());
        SharedGraph { solver, ..SharedGraph::new(self.read(Graph::clone)) }
    }
}

/// The right to solve, which is given back even by a panic.
struct SolveGuard<'a>(&'a AtomicU8);

impl Drop for SolveGuard<'_> {
    fn drop(&mut self) {
        self.0.store(IDLE, Ordering::Release);
    }
}

impl SharedGraph {
    /// Shares a graph.
    pub fn new(graph: Graph) -> SharedGraph {
        SharedGraph { graph: RwLock::new(graph), ..SharedGraph::default() }
    }

    /// The graph, no longer shared.
    pub fn into_inner(self) -> Graph {
        self.graph.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs queries on one state of the graph. They must not use this `SharedGraph` themselves.
    pub fn read<T>(&self, queries: impl FnOnce(&Graph) -> T) -> T {
        queries(&self.graph.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// Makes changes with no solve coming between them, such as asking who may move and committing it. They must not
    /// use this `SharedGraph` themselves.
    pub fn write<T>(&self, changes: impl FnOnce(&mut Graph) -> T) -> T {
        changes(&mut self.graph.write().unwrap_or_else(PoisonError::into_inner))
    }

    /// As [`Solver::solve`], on the graph as it is at the call. The progress callback may use the graph.
    ///
    /// If the graph changes meanwhile, the new order is adopted in one step, as far as it agrees with what has been
    /// committed and added, and only if it is cheaper by then. That takes a few passes over the plan after the budget.
    /// The outcome describes the graph at that moment: both costs count from then, and as that state was not searched,
    /// the lower bound is only the cost with nobody waiting.
    ///
    /// # Errors
    /// The options are invalid, or [another solve](Error::SolveInProgress) of this graph is running.
    pub fn solve(&self, budget: impl Into<Budget>, options: &Options<'_>) -> Result<Outcome, Error> {
        self.with_solver(options, |solver, options| {
            let mut snapshot = self.read(|graph| graph.model.clone());
            let proposal = solver.search(&snapshot, budget.into(), options)?;
            // While the snapshot shares the order, changing it would copy it.
            snapshot.order.replace(Order::default());
            self.write(|graph| adopt(solver, &mut graph.model, proposal, &snapshot, options.objective))
        })
    }

    /// As [`Solver::prepare`].
    ///
    /// # Errors
    /// As [`SharedGraph::solve`].
    pub fn prepare(&self, options: &Options<'_>) -> Result<(), Error> {
        self.with_solver(options, |solver, options| solver.prepare(&self.read(Graph::clone), options))
    }

    /// Makes the running solve return its best order so far, and says whether one was running. Later solves are not
    /// affected; to stop one that may not have begun, give it a [`CancelToken`](crate::CancelToken).
    pub fn cancel(&self) -> bool {
        self.state.compare_exchange(SOLVING, CANCELLED, Ordering::Relaxed, Ordering::Relaxed) != Err(IDLE)
    }

    /// Runs `work` with the solver, and with options that also heed [`SharedGraph::cancel`].
    fn with_solver<T>(
        &self,
        options: &Options<'_>,
        work: impl FnOnce(&mut Solver, &Options<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let idle = self.state.compare_exchange(IDLE, SOLVING, Ordering::Acquire, Ordering::Relaxed);
        let _guard = idle.map(|_| SolveGuard(&self.state)).map_err(|_| Error::SolveInProgress)?;
        let carry_on = |progress: &Progress| {
            options.on_progress.is_none_or(|carry_on| carry_on(progress))
                && self.state.load(Ordering::Relaxed) != CANCELLED
        };
        let mut solver = mem::take(&mut *self.solver());
        let result = work(&mut solver, &Options { on_progress: Some(&carry_on), ..options.clone() });
        *self.solver() = solver;
        result
    }

    fn solver(&self) -> MutexGuard<'_, Solver> {
        self.solver.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Adopts what is still good of a proposal, whose times are by the nodes of `searched`.
fn adopt(
    solver: &mut Solver,
    model: &mut Model,
    proposal: Proposal,
    searched: &Model,
    objective: Objective,
) -> Result<Outcome, Error> {
    if proposal.revision == model.revision() {
        return Ok(solver.adopt(model, proposal, objective));
    }
    let options = Options { objective, ..Options::default() };
    let evaluate = |model: &Model| Solver::new().search(model, Budget::ZERO, &options);
    let Proposal { mut outcome, times, .. } = evaluate(model)?;
    let original_cost = outcome.cost;
    let found = edit::FoundOrder { searched, times: &proposal.times, spared: &[] };
    let merge = || edit::merged_times(model, &found, objective, original_cost.map(|_| &times));
    match proposal.is_better.then(merge).flatten() {
        Some(times) => {
            edit::adopt_order(model, &times, objective);
            outcome = evaluate(model)?.outcome;
        }
        None => model.reversals.replace(Default::default()),
    }
    let Outcome { stop, mut statistics, .. } = proposal.outcome;
    statistics.elapsed = proposal.started.elapsed();
    Ok(Outcome { stop, original_cost, graph_changed: true, statistics, ..outcome })
}
