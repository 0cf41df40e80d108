//! One thread's search: local search and the prover take turns on one index.

use std::mem;

use super::exact::Prover;
use super::index::Index;
use super::local::LocalSearch;
use super::rota::{FIRST_TURN, Role, Rota, Turn};
use super::situation::{Problem, Situation};
use crate::graph::{Cost, Graph, Revision};
use crate::solve::Stop;
use crate::solve::run::{INFINITE, Part, Run};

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
    /// Whether it has met the memory limit in the present situation.
    is_full: bool,
}

impl Worker {
    /// Gets ready for a solve, and says whether it carries on from the last one. Workers of different `rank` search
    /// differently.
    pub fn take_up(&mut self, graph: &Graph, rank: usize, run: &mut Run<'_>) -> bool {
        let key = |revision: Revision| (revision.layout, revision.situation);
        // A clone of the graph may be in the same situation and yet have missed the last order.
        if self.revision.map(key) == Some(key(graph.revision)) && run.cost <= self.best {
            run.prove(self.lower_bound);
            self.local.distrust_times();
            return true;
        }
        self.revision = Some(graph.revision);
        self.situation = Situation::of(graph);
        let problem = Problem { graph, situation: &self.situation };
        let index_is_new = self.index.align(problem, (run.cost != INFINITE).then_some(&run.times));
        self.local.restart(problem, run.options.seed.wrapping_add((rank as u64) << 32), index_is_new);
        // A proof that has filled the memory would leave no room for the next.
        let may_carry_over = !mem::take(&mut self.is_full) && !index_is_new;
        self.rota = Rota::new(run.cost, may_carry_over && self.prover.has_proof());
        self.prover.restart(rank, may_carry_over);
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

    /// Notes what is known, for a solve that carries on from this one.
    pub fn remember(&mut self, run: &Run<'_>) {
        (self.best, self.lower_bound) = (run.cost, run.lower_bound);
    }

    /// Searches until the end of the present turn, but for about `most` work at most.
    pub fn take_turn(&mut self, graph: &Graph, role: Role, most: u64, run: &mut Run<'_>) -> Result<(), Stop> {
        // If the callback panics, what was found is never adopted, so the next solve must not carry on from here.
        let revision = self.revision.take();
        self.rota.role = role;
        let result = self.hold_memory(run).and_then(|()| self.search(graph, most, run));
        (self.revision, self.is_full) = (revision, self.is_full || result == Err(Stop::MemoryLimit));
        self.remember(run);
        if run.is_proved() { Err(Stop::Finished) } else { result }
    }

    /// Declares what earlier calls have built too.
    fn hold_memory(&self, run: &mut Run<'_>) -> Result<(), Stop> {
        run.hold_part(Part::Index, self.index.bytes())?;
        run.hold_part(Part::Local, self.local.bytes())?;
        run.hold_part(Part::Exact, self.prover.bytes())
    }

    fn search(&mut self, graph: &Graph, most: u64, run: &mut Run<'_>) -> Result<(), Stop> {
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
            rota.advance(run.available_work(), local.has_swept());
        }
        result.map(drop)
    }

    /// Improves the best order with parts of the valid schedule `other`.
    pub fn graft(&mut self, graph: &Graph, other: &[i64], run: &mut Run<'_>) -> Result<(), Stop> {
        self.local.graft(Problem { graph, situation: &self.situation }, &mut self.index, other, run)
    }
}
