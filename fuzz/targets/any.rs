//! Unpacking, decoding and telling the format, and then whichever reader that chooses.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stpg_fuzz::plan(bytes, None));
