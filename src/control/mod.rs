//! Running a fleet: what the agents report, what they may do next, and solving while they move.

mod clearance;
mod commit;
mod info;
mod lockstep;
mod merge;
mod reports;
mod shared;

pub use clearance::Clearance;
pub use info::{Activity, AgentInfo};
pub use shared::SharedGraph;
