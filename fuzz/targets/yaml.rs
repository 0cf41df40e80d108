//! The reader of YAML schedules.
#![no_main]

use stpg::format::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stpg_fuzz::plan(bytes, Some(Format::Yaml)));
