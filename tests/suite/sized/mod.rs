//! Robots with size, zones, gaps, times on the clock, the makespan and rotations.

mod brute_force;
mod changes;
mod floor;
mod live;
mod optimum;
mod points;
mod refusals;
mod replay;
mod right_values;
mod unruly;
