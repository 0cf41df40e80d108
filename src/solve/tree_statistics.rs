//! The counters of the paper's engines.

/// What one of the paper's engines did. A counter that means nothing to the engine is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeStatistics {
    /// The search nodes that were branched on.
    pub expanded: u64,
    /// The search nodes that were evaluated, the root included.
    pub generated: u64,
    /// The children that were dropped because they deadlock.
    pub pruned: u64,
    /// The edges that could be switched when the search began. [`Statistics::groups`](super::Statistics::groups)
    /// counts the groups that hold one.
    pub switchable_edges: u64,
}
