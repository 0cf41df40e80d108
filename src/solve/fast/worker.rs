//! One thread's search: local search and the prover take turns on one index.

use super::exact::Prover;
use super::index::Index;
use super::local::LocalSearch;
use super::rota::{FIRST_TURN, Role, Rota, Turn};
use super::situation::{Problem, Situation};
use crate::graph::{Cost, Graph, Revision};
use crate::solve::Stop;
use crate::solve::run::{INFINITE, Run};

#[derive(Clone, Debug, Default)]
pub(super) struct Worker {
    /// The version of the graph that is being searched.
    revision: Option<Revision>,
    situation: Situation,
    index: Index,
    local: LocalSearch,
    prover: Prover,
    rota: Rota,
    /// What was known when the worker last stopped.
    best: Cost,
    lower_bound: Cost,
}

impl Worker {
    /// Gets ready for a solve, and says whether it carries on from the last one. Workers of different `rank` search
    /// differently.
    pub fn take_up(&mut self, graph: &Graph, rank: usize, run: &mut Run<'_>) -> bool {
        let role = match rank {
            0 if run.options.threads == 1 => Role::Alone,
            _ if rank % 2 == 0 => Role::Improver,
            _ => Role::Prover,
        };
        let key = |revision: Revision| (revision.layout, revision.situation);
        // A clone of the graph may be in the same situation and yet have missed the last order.
        if self.revision.map(key) == Some(key(graph.revision)) && run.cost <= self.best {
            run.prove(self.lower_bound);
            self.local.distrust_times();
            self.rota.role = role;
            return true;
        }
        self.revision = Some(graph.revision);
        self.situation = Situation::of(graph);
        let problem = Problem { graph, situation: &self.situation };
        let index_is_new = self.index.align(problem, (run.cost != INFINITE).then_some(&run.times));
        self.local.restart(problem, run.options.seed.wrapping_add((rank as u64) << 32), index_is_new);
        self.rota = Rota::new(run.cost, role, self.prover.has_proof() && !index_is_new);
        self.prover.restart(rank, index_is_new);
        (self.best, self.lower_bound) = (run.cost, 0);
        false
    }

    /// Does the work that needs only the plan, and claims the memory that a search will need.
    pub fn prepare(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        let problem = Problem { graph, situation: &self.situation };
        self.revision = None;
        self.index.cover_unhindered(problem, run)?;
        self.local.prepare(problem, &mut self.index, run)?;
        self.prover.reserve(problem, run)
    }

    /// The work of a round between threads: long enough to be worth starting them, short enough to share often.
    pub fn round(&self) -> u64 {
        FIRST_TURN.max(self.rota.used / 8).min(8 * FIRST_TURN)
    }

    /// Whether starting threads would not pay: the first attempt at a proof settles most situations, and small limits
    /// leave no room for a round.
    pub fn is_best_alone(&self, run: &Run<'_>) -> bool {
        let is_starting = self.rota.turn == Turn::Index || (self.rota.turn == Turn::Prove && self.rota.used == 0);
        is_starting || run.available_work() < FIRST_TURN / 4
    }

    pub fn meeting_count(&self) -> usize {
        self.prover.meeting_count()
    }

    /// Searches until the end of the present turn, but for about `most` work at most.
    pub fn take_turn(&mut self, graph: &Graph, most: u64, run: &mut Run<'_>) -> Result<(), Stop> {
        let Worker { situation, index, local, prover, rota, .. } = self;
        let (problem, work, cost) = (Problem { graph, situation }, run.statistics.work, run.cost);
        let result = match rota.turn {
            Turn::Index => run.for_work(most, |run| index.cover_unhindered(problem, run)),
            Turn::Prove => run.for_work(most.min(rota.left), |run| prover.prove(problem, index, run)),
            Turn::Improve => run.for_work(most.min(rota.left), |run| {
                local.improve(problem, index, rota.hurries(run.available_work()), run)
            }),
        };
        // A sweep that is under way will soon have something to show.
        let is_over = rota.spend(run.statistics.work - work, run.cost < cost || local.is_sweeping());
        if is_over || result == Ok(true) {
            if let Some(waits) = local.take_witness(run.cost).filter(|_| rota.is_guided()) {
                prover.witness(&waits, run);
            }
            if rota.starts_over(run) {
                prover.start_over();
            }
            rota.advance(run.available_work());
        }
        (self.best, self.lower_bound) = (run.cost, run.lower_bound);
        if run.is_proved() { Err(Stop::Finished) } else { result.map(drop) }
    }

    /// Improves the best order with parts of the valid schedule `other`.
    pub fn graft(&mut self, graph: &Graph, other: &[i64], run: &mut Run<'_>) -> Result<(), Stop> {
        self.local.graft(Problem { graph, situation: &self.situation }, &mut self.index, other, run)
    }
}
