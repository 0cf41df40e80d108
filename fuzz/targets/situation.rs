//! The situation reader, and applying what it read.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stpg_fuzz::situation(bytes));
