//! The library as other languages see it: real C, C++, C# and Python programs, built against what Cargo has just made.
//!
//! A test that lacks a tool is ignored, or fails if `STPG_ALL_TOOLS` is set: see `build.rs`. They are for Linux.

#![cfg(target_os = "linux")]

mod bindings;
mod compatibility;
mod docs;
mod examples;
mod hosts;
mod interface;
mod released;
mod tools;
