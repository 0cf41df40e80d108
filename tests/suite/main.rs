//! The tests of the Rust API and the command, in one program because each program is slow to link.

mod graph;
mod support;
