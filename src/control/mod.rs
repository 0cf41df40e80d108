//! Running a fleet: what the agents report, and what they may do next.

mod reports;
