//! The counters of the paper's engines.

/// What a tree search did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeStatistics {
    /// The search nodes that were expanded.
    pub expanded: u64,
}
