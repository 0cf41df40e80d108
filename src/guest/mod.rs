//! What it takes to run in someone else's process: panics that print nothing, and threads that leave nothing behind.
//!
//! A host may unload the library while its own threads live on, so no thread-local may have a destructor. That rules
//! out `std::thread::{spawn, scope, current, park}`, channels, and waiting for a `parking_lot` lock, which all register
//! one. Atomics, `thread::{sleep, yield_now}` and the locks of `std::sync` do not.

#[cfg(any(feature = "baselines", test))]
pub mod delegate;
pub mod panics;
pub mod threads;
