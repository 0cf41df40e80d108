//! The `Agent i:` reader, with cells, with times and with headings.
#![no_main]

use stpg::format::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    stpg_fuzz::plan(bytes, Some(Format::Paths));
    stpg_fuzz::plan(bytes, Some(Format::Smart));
    stpg_fuzz::plan_with(bytes, |options| options.headings = true);
});
