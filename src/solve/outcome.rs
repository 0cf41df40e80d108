//! What a solve reports.

use std::fmt;
use std::time::Duration;

use super::TreeStatistics;
use crate::model::{Cost, Deadlock};

/// What is known about the graph's order after a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// No order costs less.
    Optimal,
    /// The order is executable, and no order costs less than the lower bound.
    Feasible,
    /// Every order deadlocks.
    Deadlock,
    /// The order deadlocks, and the solve stopped before it found one that does not.
    Unresolved,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::Deadlock => "deadlock",
            Status::Unresolved => "unresolved",
        })
    }
}

/// Why a solve returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The engine had nothing left to search.
    Finished,
    /// The time was spent.
    Budget,
    /// The work limit was met.
    WorkLimit,
    /// The cost came within the requested gap of the bound.
    Gap,
    /// The search would have needed more memory than allowed.
    MemoryLimit,
    /// The caller cancelled it.
    Cancelled,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Stop::Finished => "finished",
            Stop::Budget => "budget",
            Stop::WorkLimit => "work_limit",
            Stop::Gap => "gap",
            Stop::MemoryLimit => "memory_limit",
            Stop::Cancelled => "cancelled",
        })
    }
}

/// How far a running solve has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The cost of the best order so far, if one is executable.
    pub cost: Option<Cost>,
    /// No order costs less.
    pub lower_bound: Cost,
    /// The time since the solve began.
    pub elapsed: Duration,
    /// The work done, in the unit of [`Options::work_limit`](super::Options::work_limit).
    pub work: u64,
}

/// What one solve did. A counter that means nothing to its engine is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The time from the call to the adopted order.
    pub elapsed: Duration,
    /// The work done, in the unit of [`Options::work_limit`](super::Options::work_limit).
    pub work: u64,
    /// The most memory that the search counted as its own, in bytes.
    pub peak_memory: usize,
    /// The groups of edges that the engine had to decide on.
    pub groups: u64,
    /// The branching decisions.
    pub decisions: u64,
    /// The dead ends.
    pub conflicts: u64,
    /// The cores that were found for the lower bound.
    pub cores: u64,
    /// How often a better order was found.
    pub improvements: u64,
    /// Whether the solve carried on from an earlier one.
    pub resumed: bool,
    /// The counters of a tree search, if the engine is one.
    pub tree: Option<TreeStatistics>,
}

/// The result of a solve. The order itself is in the graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// What is known about the order.
    pub status: Status,
    /// Why the solve returned.
    pub stop: Stop,
    /// The cost of the order that the graph now holds, unless it deadlocks.
    pub cost: Option<Cost>,
    /// The cost of the order that it held before, unless that deadlocked.
    pub original_cost: Option<Cost>,
    /// No order costs less. It is [`Cost::MAX`] if every order deadlocks.
    pub lower_bound: Cost,
    /// One cycle of waiting agents, if the order deadlocks.
    pub deadlock: Option<Deadlock>,
    /// Whether a [`SharedGraph`](crate::SharedGraph) changed during the solve, so that another one may gain more.
    pub graph_changed: bool,
    /// How many of the plan's [rotations](crate::Graph::rotations) the order has still to make.
    pub rotations_left: usize,
    /// What the solve did.
    pub statistics: Statistics,
}
