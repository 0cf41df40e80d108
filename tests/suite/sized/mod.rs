//! Robots with size, zones, gaps, times on the clock, the makespan and rotations.

mod brute_force;
mod floor;
mod live;
mod optimum;
mod refusals;
mod replay;
mod right_values;
