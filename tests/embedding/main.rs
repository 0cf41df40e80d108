//! The library as other languages see it: real C, C++, C# and Python programs, built against what Cargo has just made.
//!
//! A test that lacks a tool says so and passes, unless `STPG_ALL_TOOLS` is set. They are written for Linux.

#![cfg(target_os = "linux")]

mod bindings;
mod compatibility;
mod docs;
mod examples;
mod hosts;
mod interface;
mod released;
mod tools;
