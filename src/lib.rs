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
//!
//! | To | Start at |
//! |---|---|
//! | Read a planner's file, or save a graph | [`mod@format`] |
//! | Drive a fleet | [`Graph::clearances`], [`Graph::commit`], [`Graph::report_progress`] |
//! | Give robots new tasks | [`Graph::append_route`], [`Visit::way_out()`] |
//! | Give robots size | [`Graph::add_zone`], [`Graph::set_length`], [`Graph::set_radius`] |
//! | Handle lost robots and obstacles | [`Graph::report_position`], [`Graph::block`], [`Graph::held_up`] |
//! | Solve on one thread while others report | [`SharedGraph`] |

mod control;
mod edit;
mod ffi;
pub mod format;
mod guest;
mod model;
// It is public for the command and the benchmarks, and no part of the library's interface.
#[cfg(feature = "sim")]
#[doc(hidden)]
pub mod sim;
mod solve;
mod timing;

pub use control::{Activity, AgentInfo, Clearance, Graph, HeldUp, SharedGraph, Solver};
pub use model::{
    AgentId, Cause, Cost, Deadlock, Edge, EdgeKind, Error, Location, Mode, NamedLocation, Naming, Objective, Role,
    Route, RouteEnd, Ticks, Vertex, Visit, Wait, limits,
};
pub use solve::{
    Branching, Budget, CancelToken, Engine, Grouping, Heuristic, Milp, Options, Outcome, Progress, Statistics, Status,
    Stop, TreeSearch, TreeStatistics,
};
// It is public for the tests, and no part of the library's interface.
#[doc(hidden)]
pub use solve::Params;
pub use timing::Schedule;
