//! Finding a better order: the limits and results that all engines share, and one folder per engine.

mod options;
mod outcome;
mod run;
mod solver;

pub use options::{Budget, CancelToken, Engine, Options};
pub use outcome::{Outcome, Progress, Statistics, Status, Stop};
pub use solver::Solver;
