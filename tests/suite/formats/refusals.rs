//! Files that must be refused, and what the message says.

use stpg::Mode;
use stpg::format::{ErrorKind, Plan, Position, ReadOptions};

use super::{CROSSING, gzip, parse, refusal, steps};

fn assert_refused(cases: &[(&str, &str)]) {
    for (text, start) in cases {
        let message = refusal(text);
        assert!(message.starts_with(start), "{text:?} gave: {message}");
    }
}

#[test]
fn a_damaged_path_is_never_skipped() {
    assert_refused(&[
        ("Agent 0: (1,2)->(1,", "line 1, column 20: expected a coordinate, but the file ends"),
        ("Agent 0: (1,2)-\n", "line 1, column 15: expected `->`, but found `-`"),
        ("é\r\nAgent 0:\u{a0}(1,x)", "line 2, column 13: expected a coordinate, but found `x)`"),
        ("Agent 0: (1,2)(1,3)", "line 1, column 15: expected `->`"),
        ("Agent 0: (1,2.5)", "line 1, column 13: expected a coordinate that is a whole number"),
        ("Agent 0: (1,4294967296)", "line 1, column 13: expected a coordinate that is a whole number"),
        ("Agent 0 (1,2)", "line 1, column 9: expected `:`"),
        ("Agent 0: (1,2)\nAgent 1:\n", "line 2, column 9: expected `(`, but the line ends"),
        ("Agent 0: (1,2)\nAgent 1: no path", "line 2, column 10: expected `(`"),
        ("Agent 0: (1,2)\nAgent 1", "line 2, column 8: expected `:`"),
        ("Agent 0: (1,2)\nAge", "line 2, column 1: expected a path"),
        ("Agent 0: (1,2)\nAgnt 1: (3,3)\n", "line 2, column 1: expected a path"),
        ("Agent 0: (1,2)->\n(1,3)->(1,4)\n", "line 2, column 1: expected a path"),
        ("Agent 0: (1,2)->\n(1,3)\n", "line 2, column 1: expected a path"),
        ("Agent 0: (1,2)\n\0\0\0\0", "line 2, column 1: expected a path"),
        ("Agent 0: (1,2)\nAgent 0: (3,3)", "line 2, column 1: agent 0 is listed twice"),
        ("Agent 1: (1,2)", "agent 0 is missing: agents are numbered from 0"),
        ("Agent 0:(1,2,3)->(1,3,2.5)", "line 1, column 18: the time 2.5 of agent 0 is not after 3"),
        ("Agent 0:(1,2,0)->(1,3,0)", "line 1, column 18: the time 0 of agent 0 is not after 0"),
        ("Agent 0:(1,2,-1)", "line 1, column 9: the time is -1.0"),
    ]);
}

#[test]
fn a_path_that_is_cut_inside_an_entry_is_refused() {
    for (_, text) in &CROSSING[..3] {
        let is_inside = |&end: &usize| text[..end].rfind('(') > text[..end].rfind(')');
        for end in (0..text.len()).filter(is_inside) {
            let error = Plan::parse(&text.as_bytes()[..end], &ReadOptions::default()).unwrap_err();
            assert_eq!(error.position().unwrap().line, text[..end].lines().count());
        }
    }
}

#[test]
fn damaged_timesteps_are_refused() {
    assert_refused(&[
        ("0:(1,1),(2,2),\n1:(1,2),\n", "line 2, column 9: expected the cell of agent 1"),
        ("0:(1,1),\n1:(1,2),(2,2),", "line 2, column 9: this line has more agents than the 1 of timestep 0"),
        ("0:(1,1),\n2:(1,2),", "line 2, column 1: expected timestep 1"),
        ("0:(1,1),\nl:(1,2),", "line 2, column 1: expected timestep 1"),
        ("0:(1,1),\n1", "line 2, column 2: expected `:`"),
        ("0:(1,1,UP),", "line 1, column 8: expected a heading"),
        ("makespan=2\n0:(1,1),\n1:(1,2),\n", "line 4, column 1: the file is cut off after timestep 1"),
        ("agents=2\n0:(1,1),", "the header says agents=2, but each timestep lists 1"),
        ("agents=2\nsolved=0\nsolution=\n", "line 2, column 1: the planner wrote that it found no solution"),
        ("0:(1,1)->(2,2),", "line 1, column 15: expected `:`"),
        ("0:(1,1)->(2,2):", "line 1, column 16: expected a task's number, but the file ends"),
        ("task=\n0:(1,1)->(2,2):-1,\nl:(1,2)->(2,2):-1,", "line 3, column 1: expected timestep 1"),
        ("agents=2\nsolved=1\n", "there is no line like `0:(2,1),(4,4),`"),
    ]);
}

#[test]
fn damaged_schedules_are_refused() {
    assert_refused(&[
        ("log\nschedule:\n  agent0:\n    []\n", "line 4, column 6: the planner failed for agent 0"),
        ("schedule:\n  agent0:\n  - x: 1\n    y: 1\n", "line 3, column 5: this entry has no `t`"),
        ("schedule:\n a: [{x: 1.5, y: 1, t: 0}]", "line 2, column 10: expected a whole number, but found `1.5`"),
        ("schedule:\n a: [{x: 1, y: 1, t: .nan}]", "line 2, column 22: expected a time"),
        ("schedule:\n a: [{x: 1, y: 1, t: nan}]", "line 2, column 22: expected a time, but found `nan`"),
        ("schedule:\n a: [{x: 1, y: 1, z: 1, t: 0}]", "line 2, column 6: this entry has a `z`"),
        ("schedule:\n a: [{x: 1, x: 2}]", "line 2, column 13: `x` is there twice"),
        ("schedule:\n a: [{v: p, t: 0}, {x: 1, y: 1, t: 1}]", "line 2, column 20: some entries have `v`"),
        ("schedule:\n a: &p [{v: p, t: 0}]\n b: *p", "line 3, column 5: expected the list of agent 1's entries"),
        ("schedule:\n a: [{v: p, t: 0}]\n a: []", "line 3, column 2: agent 0 is listed twice"),
        ("schedule:\n a: [{v: p, t: 0}]\nschedule: {}", "line 3, column 1: there is a second `schedule:`"),
        ("schedule:\n a: [{v: p, t: 0}]\n\0 b: []", "line 3, column 1: there is a zero byte"),
        ("schedule:\n a: [{v: p, t: 0}", "line 3, column 1: bad YAML"),
        ("a: [{v: p, t: 0}]\nb:\n", "line 2, column 2: expected the list of agent 1's entries, but found nothing"),
        ("a: []\nb: [{v: p, t: 0}]", "line 1, column 5: the planner failed for agent 0"),
        ("a: [{x: 0, y: 0, t: 0}, {x: 1.5, y: 0, t: 1}]", "line 1, column 29: expected a whole number"),
        ("a: [{x: 0, y: 0, t: 0}, {x: 0.5, y: 0, t: 1}]", "line 1, column 45: a point with a fraction must lie"),
        ("a:\n- {x: 0, y: 0, t: 0}\n- {x: 0.5, y: 0, t: 1}\n- {x: 0, y: 1, t: 2}", "line 4, column 3: a point with"),
        ("dynamic_obstacles:\n  cart:\n  - {x: 0, y: 0, t: 0}", "this is a planner's input"),
        ("statistics:\n  success: 0\n", "the planner wrote that it failed"),
    ]);
}

#[test]
fn damaged_league_files_are_refused() {
    let file = |model: &str, start: &str, actions: &str| {
        format!(r#"{{"actionModel": {model}, "start": [{start}], "actualPaths": [{actions}]}}"#)
    };
    assert_refused(&[
        (&file("null", "[0, 0]", r#""R""#), "there is no `actionModel`"),
        (&file(r#""MAPF""#, "[0, 0]", r#""R,F""#), "action 2 of agent 0, `F`, is none of MAPF's"),
        (&file(r#""MAPF""#, "[0, 0]", r#""R,,R""#), "action 2 of agent 0, ``, is none"),
        (&file(r#""MAPF""#, "[0, 2147483647]", r#""R""#), "action 1 of agent 0, `R`, leaves the range"),
        (&file(r#""MAPF""#, "[0, 0], [1, 1]", r#""R""#), "the team has 2 agents, 2 starts and 1 paths"),
        (&file(r#""MAPF_T""#, "[0, 0]", r#""F""#), "the start of agent 0 has no heading"),
        ("log\n{\"actionModel\": \"MAPF\",\n\"start\": [[0", "line 3, column 12: bad JSON: EOF"),
    ]);
}

#[test]
fn other_files_are_named() {
    assert_refused(&[
        (" \n", "the file is empty"),
        ("type octile\nheight 1\nwidth 1\nmap\n.", "this is a map, not a plan"),
        (r#"{"states": [0]}"#, "this is a situation, not a plan"),
        ("PK\x03\x04", "the file is a zip archive"),
        ("Dear reader", "this is no plan in a known format"),
    ]);
    let packed = gzip(CROSSING[0].1.as_bytes());
    assert!(refusal(&packed[..packed.len() - 1]).starts_with("the gzip data is damaged or cut off"));
    assert_eq!(refusal(b"\xff\xfeA\0g"), "the file starts as UTF-16, but is damaged or cut off");
}

#[test]
fn an_error_has_its_file_place_and_kind() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("plan.txt");
    let read = || Plan::read(&file, &ReadOptions::default()).map(|plan| steps(&plan)).unwrap_err();
    assert!(matches!(read().kind(), ErrorKind::Io(_)));
    std::fs::write(&file, "\nAgent 0: x\nAgent 1: (").unwrap();
    assert_eq!(read().file(), Some(&*file));
    assert!(matches!(read().position(), Some(Position { line: 3, column: 11, .. })));
    assert!(matches!(read().kind(), ErrorKind::Malformed(_)));
}

#[test]
fn conflicts_are_listed_with_the_files_times() {
    let plan = parse("Agent 0:(0,0,0)->(1,0,2)\nAgent 1:(0,1,0)->(0,0,0.5)->(0,1,1)\nAgent 2:(1,1,0)->(1,0,2.25)");
    let conflicts: Vec<String> = plan.conflicts().iter().map(ToString::to_string).collect();
    let parked = "agent 2 enters (0,1) at time 2.25, where agent 0 has parked for good";
    assert_eq!(conflicts, ["agents 0 and 1 are both at (0,0) at time 0.5", parked]);
    assert_eq!(plan.to_graph(Mode::Following).unwrap_err().to_string(), conflicts[0]);
}

#[test]
fn a_collision_at_a_fractional_time_is_a_collision() {
    let error = super::parse("Agent 0:(0,0,0)->(1,0,1.5)\nAgent 1:(2,0,0)->(1,0,1.5)")
        .to_graph(stpg::Mode::Strict)
        .unwrap_err();
    assert!(matches!(error.kind(), stpg::format::ErrorKind::Graph(stpg::Error::Collision { .. })));
    assert!(error.to_string().ends_with("are both at (0,1) at time 1.5"), "{error}");
}
