//! The reader of the League of Robot Runners' JSON.
#![no_main]

use stpg::format::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stpg_fuzz::plan(bytes, Some(Format::Lorr)));
