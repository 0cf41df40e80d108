//! Running a fleet: what the agents report, what they may do next, and solving while they move.

mod clearance;
mod commit;
mod lockstep;
mod merge;
mod reports;
mod shared;
mod status;

pub use clearance::Clearance;
pub use shared::SharedGraph;
pub use status::{Activity, AgentStatus};
