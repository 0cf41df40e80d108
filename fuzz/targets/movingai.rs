//! The readers of MovingAI maps and scenarios.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    stpg_fuzz::map(bytes);
    stpg_fuzz::scenario(bytes);
});
