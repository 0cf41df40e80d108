//! Local search.

mod reopening;

pub(super) use reopening::Reopening as LocalSearch;
