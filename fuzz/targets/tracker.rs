//! The reader of MAPF Tracker's CSV.
#![no_main]

use stpg::format::{Format, Scenario};

/// Two agents that cross, and one that starts on its goal.
const SCENARIO: &[u8] = b"0 m.map 3 3 1 0 1 2 2\n0 m.map 3 3 0 1 2 1 2\n0 m.map 3 3 2 2 2 2 0\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for agents in [None, Some(2)] {
        stpg_fuzz::plan_with(bytes, |options| {
            (options.format, options.agents) = (Some(Format::Tracker), agents);
            options.scenario = Scenario::parse(SCENARIO).ok();
        });
    }
});
