//! The saved-state loader, and using the graph that it accepted.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stpg_fuzz::state(bytes));
