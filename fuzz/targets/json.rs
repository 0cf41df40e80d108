//! The two JSON readers: the League of Robot Runners' plans, and situations.
#![no_main]

use stpg::format::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    stpg_fuzz::plan(bytes, Some(Format::Lorr));
    stpg_fuzz::situation(bytes);
});
