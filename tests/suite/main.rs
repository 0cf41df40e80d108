//! The tests of the Rust API and the command, in one program because each program is slow to link.

mod added_edges;
mod carrying_over;
mod cli;
mod control;
mod crowds;
mod default_engine;
mod formats;
mod graph;
mod paper;
mod queues;
mod sized;
mod support;
