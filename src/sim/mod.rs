//! A planner and simulators, for demonstrations, experiments and tests.

pub mod fleet;
pub mod planner;
pub mod replay;
pub mod warehouse;
