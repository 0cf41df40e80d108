//! The `Agent i:` reader, with cells and with times.
#![no_main]

use stpg::format::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    stpg_fuzz::plan(bytes, Some(Format::Paths));
    stpg_fuzz::plan(bytes, Some(Format::Smart));
});
