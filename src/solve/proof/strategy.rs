//! Which way the prover works, by how much the cores have gained lately.
//!
//! Cores are best while each closes a good part of the gap. With fine ticks or uneven weights they can come to gain a few
//! ticks each, and then it is quicker to look for queues, or to go through the cheaper orders by branch and bound.

use crate::model::Cost;
use crate::solve::Params;
use crate::solve::problem::Snapshot;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Method {
    #[default]
    Cores,
    Queues,
    BranchAndBound,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strategy {
    pub method: Method,
    /// The work on the present situation.
    pub used: u64,
    turn_ends: u64,
    /// The lower bound when the cores' present turn began. The first turn is not measured: it has the easy gains.
    bound: Option<Cost>,
    /// Queues are looked for again once this much work is used. A better order may have made one tight.
    next_queue_search: u64,
}

impl Strategy {
    /// The work that is left of the present turn.
    pub fn left(&self, Snapshot { params, moves, .. }: &Snapshot) -> u64 {
        let first_turn = params.first_core_turn + params.core_turn_per_move * *moves as u64;
        self.turn_ends.max(first_turn).saturating_sub(self.used)
    }

    /// Begins the next turn.
    pub fn advance(&mut self, cost: Cost, lower_bound: Cost, params: &Params) {
        let (gap, gain, turn) = (cost - lower_bound, lower_bound - self.bound.unwrap_or(lower_bound), self.used / params.core_turn_growth);
        let has_stalled = gain.saturating_mul(params.most_core_turns) < gap;
        let (method, length) = match self.method {
            Method::Cores if has_stalled && self.used >= self.next_queue_search => {
                self.next_queue_search = self.used * params.queue_search_growth;
                (Method::Queues, u64::MAX)
            }
            Method::Cores | Method::Queues if has_stalled && params.branching_share > 0 => (Method::BranchAndBound, turn * params.branching_share / 16),
            _ => {
                self.bound = Some(lower_bound);
                (Method::Cores, turn)
            }
        };
        (self.method, self.turn_ends) = (method, self.used.saturating_add(length.max(1)));
    }
}
