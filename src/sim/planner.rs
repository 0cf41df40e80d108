//! A prioritized planner for grids.
