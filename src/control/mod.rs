//! The public face of a graph. Each file adds the methods for one job to [`Graph`], which checks the caller's arguments
//! and leaves the work to the parts of the model.

mod clearance;
mod commit;
mod durations;
mod edges;
mod floor;
mod graph;
mod held_up;
mod info;
mod lockstep;
mod reports;
mod routes;
mod shapes;
mod shared;
mod solver;

pub use clearance::Clearance;
pub use graph::Graph;
pub use held_up::HeldUp;
pub use info::{Activity, AgentInfo};
pub use shared::SharedGraph;
pub use solver::Solver;
