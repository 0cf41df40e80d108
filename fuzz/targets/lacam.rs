//! The reader of LaCAM's text and of PIBT2's log of deliveries.
#![no_main]

use stpg::format::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stpg_fuzz::plan(bytes, Some(Format::Lacam)));
