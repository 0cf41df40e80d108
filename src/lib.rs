//! Re-orders delayed robots on a multi-agent plan.
//!
//! A [`Graph`] holds every agent's route and who passes each shared location first. When agents are delayed, a
//! [`Solver`] finds the order with the least sum of arrival times that keeps all routes and cannot collide or deadlock.
//!
//! ```
//! use stpg::{Budget, Graph, Mode, Options, Solver, Ticks};
//!
//! let mut graph = Graph::new(Mode::Strict);
//! let first = graph.add_path("AGH".bytes().map(u64::from))?;
//! graph.add_path("EFFGCD".bytes().map(u64::from))?;
//! graph.report_delay(first, Ticks(2))?;
//!
//! let outcome = Solver::new().solve(&mut graph, Budget::UNLIMITED, &Options::default())?;
//! assert_eq!((outcome.original_cost, outcome.cost), (Some(11), Some(9)));
//! assert_eq!(graph.reversed_edges().next().unwrap().to_string(), "(1,3)->(0,1)");
//! # Ok::<(), stpg::Error>(())
//! ```

mod control;
mod ffi;
pub mod format;
mod graph;
mod guest;
#[cfg(feature = "sim")]
pub mod sim;
mod solve;

pub use control::*;
pub use graph::*;
pub use solve::*;
