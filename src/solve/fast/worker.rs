//! One thread's search: local search and the prover take turns on one index.

use super::exact::Prover;
use super::index::Index;
use super::local::LocalSearch;
use super::situation::{Problem, Situation};
use crate::graph::{Cost, Graph, Revision};
use crate::solve::Stop;
use crate::solve::run::{INFINITE, Run};

/// The work of the first turn, unless the limits are small: enough to prove most situations of a hundred agents.
const FIRST_TURN: u64 = 200_000;
/// While less than one part in this many of the limits is used, the prover comes first: a proof ends the solve, and
/// there is still time for a good order if none comes.
const PATIENCE: u64 = 16;
/// A proof that takes more work than this is better made with nearly optimal schedules at hand.
const MOST_PATIENT_WORK: u64 = 20_000_000;
/// Neither part gets less than one turn in two to the power of this.
const MOST_FAVOUR: i32 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Turn {
    /// The index is brought up to the situation.
    #[default]
    Index,
    Prove,
    Improve,
}

/// Whose turn it is.
#[derive(Clone, Copy, Debug, Default)]
struct Rota {
    turn: Turn,
    /// The work that is left of this turn.
    left: u64,
    /// The work of all turns so far.
    used: u64,
    /// The prover gets two to the power of this times as much work as local search.
    favour: i32,
    /// Whether local search has found a better order in its present turn.
    improved: bool,
    is_patient: bool,
    /// Whether, after a sweep, the prover comes first however small the limits are. Every second worker is like that, so
    /// that a team bounds and improves at once.
    is_prover: bool,
    /// The work used, and the best cost, when the prover last started.
    attempt: (u64, Cost),
}

impl Rota {
    /// Whether the prover should start over, at the end of a turn. It builds a far better proof once it knows nearly
    /// optimal schedules, so it does when local search has stalled well below what the prover started with.
    fn starts_over(&mut self, run: &Run<'_>) -> bool {
        let ((used, cost), stalled) = (self.attempt, self.turn == Turn::Improve && !self.improved && self.is_guided());
        let due = stalled && self.used >= 2 * used && cost - run.cost > (run.cost - run.lower_bound) / 2;
        if due {
            self.attempt = (self.used, run.cost);
        }
        due
    }

    /// Whether the proof is taking long enough for the best schedules to guide it, which slows a short one down.
    fn is_guided(&self) -> bool {
        !self.is_patient && self.used >= MOST_PATIENT_WORK / 2
    }

    fn advance(&mut self, available: u64) {
        let length = (available / PATIENCE).clamp(FIRST_TURN / 16, FIRST_TURN).max(self.used / 8);
        let patience = if self.is_prover && self.used >= 2 * FIRST_TURN { available } else { available / PATIENCE };
        let patient = self.used + length < patience.min(MOST_PATIENT_WORK);
        if self.turn == Turn::Improve {
            self.favour = (self.favour + if self.improved { -2 } else { 2 }).clamp(-MOST_FAVOUR, MOST_FAVOUR);
        }
        self.is_patient = patient;
        let favour = if patient { MOST_FAVOUR } else { self.favour };
        (self.turn, self.left) = match self.turn {
            Turn::Index if patient => (Turn::Prove, length),
            Turn::Improve => (Turn::Prove, length >> (-favour).max(0)),
            _ => (Turn::Improve, length >> favour.max(0)),
        };
        self.improved = false;
    }
}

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
        self.prover.restart(rank);
        (self.rota, self.best, self.lower_bound) = (
            Rota { favour: -MOST_FAVOUR, is_prover: rank % 2 == 1, attempt: (0, run.cost), ..Rota::default() },
            run.cost,
            0,
        );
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
        let is_starting = self.rota.turn != Turn::Improve && self.rota.used < FIRST_TURN;
        is_starting || run.available_work() < 2 * FIRST_TURN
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
            Turn::Improve => run.for_work(most.min(rota.left), |run| local.improve(problem, index, run)),
        };
        if rota.turn != Turn::Index {
            let spent = run.statistics.work - work;
            (rota.used, rota.left) = (rota.used + spent, rota.left.saturating_sub(spent));
            // A sweep that is under way will soon have something to show.
            rota.improved |= run.cost < cost || local.is_sweeping();
        }
        if result == Ok(true) || (rota.turn != Turn::Index && rota.left == 0) {
            if let Some(waits) = local.take_witness(run.cost).filter(|_| rota.is_guided()) {
                prover.witness(problem, index, &waits, run);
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
