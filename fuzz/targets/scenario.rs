//! The MovingAI scenario reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stpg_fuzz::scenario(bytes));
