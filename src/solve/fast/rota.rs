//! Whose turn it is, the prover's or local search's, and for how long.

use crate::graph::Cost;
use crate::solve::run::Run;

/// The work of the first turn, unless the limits are small: enough to prove most situations of a hundred agents.
pub(super) const FIRST_TURN: u64 = 200_000;
/// While less than one part in this many of the limits is used, the prover comes first: a proof ends the solve, and
/// there is still time for a good order if none comes.
const PATIENCE: u64 = 16;
/// The same if the last situation was proved, since most of that proof carries over.
const PATIENCE_AFTER_PROOF: u64 = 2;
/// A proof that takes more work than this is better made with nearly optimal schedules at hand.
const MOST_PATIENT_WORK: u64 = 20_000_000;
/// Neither part gets less than one turn in two to the power of this.
const MOST_FAVOUR: i32 = 3;
/// The same for a part that another thread sees to.
const SPECIALIST_FAVOUR: i32 = 6;
/// A sweep that has taken one part in this many of the limits hurries, because it gains nothing unless it ends.
const SWEEP_SHARE: u64 = 3;

/// What a thread is for, until the proof is long enough to need both parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Alone,
    Improver,
    /// It makes one hurried sweep first, which often ends when a careful one does not.
    Prover,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Turn {
    /// The index is brought up to the situation.
    #[default]
    Index,
    Prove,
    Improve,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rota {
    pub turn: Turn,
    /// The work that is left of this turn.
    pub left: u64,
    /// The work on the index before the first turn.
    indexed: u64,
    /// The work of all turns so far.
    pub used: u64,
    /// The prover gets two to the power of this times as much work as local search.
    favour: i32,
    /// Whether local search has found a better order in its present turn.
    improved: bool,
    /// Whether the prover still comes first.
    is_patient: bool,
    follows_proof: bool,
    pub role: Role,
    /// The work used, and the best cost, when the prover last started.
    attempt: (u64, Cost),
}

impl Rota {
    /// The rota of a new situation, whose order has this cost.
    pub fn new(cost: Cost, follows_proof: bool) -> Rota {
        Rota { favour: -MOST_FAVOUR, follows_proof, attempt: (0, cost), ..Rota::default() }
    }

    /// Counts work of the present turn, and says whether that has ended it.
    pub fn spend(&mut self, work: u64, improved: bool) -> bool {
        if self.turn == Turn::Index {
            self.indexed += work;
            return false;
        }
        (self.used, self.left) = (self.used + work, self.left.saturating_sub(work));
        self.improved |= improved;
        self.left == 0
    }

    /// Whether the prover should start over, at the end of a turn. It builds a far better proof once it knows nearly
    /// optimal schedules, so it does when local search has stalled well below what the prover started with.
    pub fn starts_over(&mut self, run: &Run<'_>) -> bool {
        let ((used, cost), stalled) = (self.attempt, self.turn == Turn::Improve && !self.improved && self.is_guided());
        let due = stalled && self.used >= 2 * used && cost - run.cost > (run.cost - run.lower_bound) / 2;
        if due {
            self.attempt = (self.used, run.cost);
        }
        due
    }

    /// Whether the proof is taking long enough for the best schedules to guide it, which slows a short one down.
    pub fn is_guided(&self) -> bool {
        !self.is_patient && self.used >= MOST_PATIENT_WORK / 2
    }

    /// Whether a sweep that is under way has to hurry.
    pub fn hurries(&self, available: u64) -> bool {
        self.role == Role::Prover || self.used > available.saturating_sub(self.indexed) / SWEEP_SHARE
    }

    /// Begins the next turn. `available` is the work that the limits allow in all.
    pub fn advance(&mut self, available: u64, has_swept: bool) {
        let length = (available / PATIENCE).clamp(FIRST_TURN / 16, FIRST_TURN).max(self.used / 8);
        let patience = match self.role {
            Role::Prover if has_swept => u64::MAX,
            _ if self.follows_proof => available / PATIENCE_AFTER_PROOF,
            _ => available / PATIENCE,
        };
        self.is_patient = self.used + length < patience.min(MOST_PATIENT_WORK);
        if self.turn == Turn::Improve {
            self.favour = (self.favour + if self.improved { -2 } else { 2 }).clamp(-MOST_FAVOUR, MOST_FAVOUR);
        }
        let favour = match self.role {
            Role::Prover if self.is_patient => SPECIALIST_FAVOUR,
            _ if self.is_patient => MOST_FAVOUR,
            Role::Improver | Role::Prover if !self.is_guided() => -SPECIALIST_FAVOUR,
            _ => self.favour,
        };
        (self.turn, self.left) = match self.turn {
            Turn::Index if self.is_patient => (Turn::Prove, length),
            Turn::Improve => (Turn::Prove, length >> (-favour).max(0)),
            _ => (Turn::Improve, length >> favour.max(0)),
        };
        self.improved = false;
    }
}
