//! The switches of the paper's engines. Each value has a name of ours, and one in the original's flags.

use std::fmt;
use std::str::FromStr;

use crate::model::Error;

/// The value that has this name, or an error that lists the names.
pub(super) fn by_name<T: Clone>(what: &str, name: &str, names: &[&str], values: &[T]) -> Result<T, Error> {
    names
        .iter()
        .position(|&known| known == name)
        .map(|i| values[i].clone())
        .ok_or_else(|| Error::InvalidOptions(format!("unknown {what} \"{name}\": the values are {}", names.join(", "))))
}

/// Declares an enum that is shown by the first name of each variant, and parsed from either.
macro_rules! switch {
    (
        $(#[$doc:meta])* $type:ident, $what:literal
        { $($(#[$variant_doc:meta])* $variant:ident = $name:literal | $original:literal,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$variant_doc])* #[doc = concat!("Named `", $name, "`.")] $variant,)*
        }

        impl $type {
            /// Every value.
            pub const ALL: &[$type] = &[$($type::$variant),*];
            /// The name of each of [`Self::ALL`].
            pub const NAMES: &[&str] = &[$($name),*];
            /// What the original's `simulate` calls each. [`str::parse`] takes these too.
            pub const ORIGINAL_NAMES: &[&str] = &[$($original),*];
        }

        impl FromStr for $type {
            type Err = Error;
            fn from_str(name: &str) -> Result<$type, Error> {
                by_name($what, name, $type::ORIGINAL_NAMES, $type::ALL)
                    .or_else(|_| by_name($what, name, $type::NAMES, $type::ALL))
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad($type::NAMES[*self as usize])
            }
        }
    };
}

switch! {
    /// Which switchable edges are settled together, because any other choice would deadlock.
    Grouping, "grouping" {
        /// Each edge on its own.
        None = "none" | "none",
        /// Runs of locations that two agents pass in the same or in opposite directions.
        Simple = "simple" | "simple",
        /// Simple groups that share an edge, joined.
        Merged = "merged" | "simple_merge",
        /// The maximal groups.
        Full = "full" | "all",
    }
}

switch! {
    /// Which conflicting edge a search node branches on.
    Branching, "branching order" {
        /// The first one by agent and vertex.
        AgentFirst = "agent_first" | "default",
        /// The one with the smallest slack.
        SmallestSlack = "smallest_slack" | "largest_diff",
        /// The one whose head is reached first.
        Earliest = "earliest" | "earliest",
        /// Any, at random.
        Random = "random" | "random",
        /// The first one that conflicts in both directions.
        BothWays = "both_ways" | "conflict",
    }
}

switch! {
    /// The lower bound on what the open edges will still cost.
    Heuristic, "heuristic" {
        /// Nothing.
        Zero = "zero" | "zero",
        /// The paper's: what each pair of agents must lose, by backward longest paths, summed over a greedy matching.
        Pairwise = "pairwise" | "wcg_greedy",
        /// The same, with every pair counted as 1.
        Unweighted = "unweighted" | "cg_greedy",
        /// Only what an edge's own two agents must lose, which needs no backward longest paths.
        OwnAgents = "own_agents" | "fast_wcg_greedy",
    }
}

/// The settings of Graph-Based Switchable Edge Search. Start from [`TreeSearch::GSES`] or [`TreeSearch::IGSES`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TreeSearch {
    /// Which edges are settled together.
    pub grouping: Grouping,
    /// Which edge to branch on.
    pub branching: Branching,
    /// The bound on the cost to come.
    pub heuristic: Heuristic,
    /// Update longest paths from the parent node's, instead of computing them afresh.
    pub incremental: bool,
    /// Stop once no edge conflicts in both directions, instead of once none conflicts in its current one.
    pub early_termination: bool,
    /// Weighted A*: the factor on the heuristic, at least 1. The cost is within this factor of the optimum.
    pub astar_weight: f64,
    /// Focal search: among the nodes within this factor of the best bound, expand the one with the fewest open
    /// groups. At least 1, and not above 1 together with `astar_weight`.
    pub focal_weight: f64,
    /// Switch only the groups that have an edge within this many vertices of its agent.
    pub horizon: Option<u32>,
}

impl TreeSearch {
    /// The baseline of Feng et al. (ICAPS 2024).
    pub const GSES: TreeSearch = TreeSearch {
        grouping: Grouping::None,
        branching: Branching::AgentFirst,
        heuristic: Heuristic::Zero,
        incremental: false,
        early_termination: true,
        astar_weight: 1.0,
        focal_weight: 1.0,
        horizon: None,
    };

    /// Improved GSES, of Jiang, Lin and Li (AAAI 2025).
    pub const IGSES: TreeSearch = TreeSearch {
        grouping: Grouping::Full,
        branching: Branching::SmallestSlack,
        heuristic: Heuristic::Pairwise,
        incremental: true,
        ..TreeSearch::GSES
    };

    pub(super) fn check(&self) -> Result<(), Error> {
        for (what, weight) in [("A*", self.astar_weight), ("focal", self.focal_weight)] {
            if !(weight >= 1.0 && weight.is_finite()) {
                let problem = format!("the {what} weight is {weight}, but must be finite and at least 1");
                return Err(Error::InvalidOptions(problem));
            }
        }
        if self.astar_weight > 1.0 && self.focal_weight > 1.0 {
            return Err(Error::InvalidOptions("only one of the A* weight and the focal weight can be above 1".into()));
        }
        Ok(())
    }
}

/// The settings of the mixed-integer program. The default is the paper's: simple groups and no horizon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Milp {
    /// Which edges share a binary variable.
    pub grouping: Grouping,
    /// As [`TreeSearch::horizon`].
    pub horizon: Option<u32>,
}

impl Default for Milp {
    fn default() -> Milp {
        Milp { grouping: Grouping::Simple, horizon: None }
    }
}
