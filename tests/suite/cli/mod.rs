//! The `stpg` command, run as a user runs it.

mod bench;
mod check;
mod plan;
mod ses;
mod solve;
mod view;
mod warehouse;

use crate::support::folder::Folder;

/// Agent 0 crosses (1,1) first. If it is delayed by 5, that order costs 16 and the other one 9.
const CROSSING: &str = "Agent 0: (0,1)->(1,1)->(2,1)->\nAgent 1: (1,0)->(1,0)->(1,0)->(1,1)->(1,2)->\n";
/// Four agents that turn round a square together, which only following mode can run.
const ROTATION: &str = "0:(0,0),(1,0),(1,1),(0,1),\n1:(1,0),(1,1),(0,1),(0,0),\n";
