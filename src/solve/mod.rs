//! Finding a better order: the limits and results that all engines share, and one folder per engine.

mod engine;
mod fast;
mod options;
mod outcome;
mod paper;
mod run;
mod settings;
mod solver;
mod tree_statistics;

pub use engine::Engine;
pub use options::{Budget, CancelToken, Options};
pub use outcome::{Outcome, Progress, Statistics, Status, Stop};
pub use settings::{Branching, Grouping, Heuristic, Milp, TreeSearch};
pub(crate) use solver::Proposal;
pub use solver::Solver;
pub use tree_statistics::TreeStatistics;
