//! `stpg check`.

use serde_json::json;

use super::{CROSSING, Folder, ROTATION};

#[test]
fn a_sound_plan_is_described() {
    let said = Folder::with(&[("plan", CROSSING)]).ok("check plan --delay 0:5");
    assert_eq!(said, "plan is valid: format paths, 2 agents, 6 vertices; in strict mode, cost 16 and makespan 9\n");
}

#[test]
fn every_problem_is_listed_with_its_place() {
    let plan = "Agent 0: (0,0)->(0,1)\nAgent 1: (0,1)->(0,0)\nAgent 2: (1,0)->(1,2)\nAgent 3: (1,1)->(1,1)->(0,1)";
    let folder = Folder::with(&[("plan", plan), ("map", "height 2\nwidth 3\nmap\n...\n..@")]);
    let problems = json!([
        "agent 2 jumps from (1,0) to (1,2) at time 1",
        "agent 2 is at (1,2) at time 1, which is blocked or off the map",
        "agents 0 and 1 swap places between (0,1) and (0,0) at time 1",
        "agent 3 enters (0,1) at time 2, where agent 0 has parked for good",
    ]);
    assert_eq!(folder.json("check plan --map map")["problems"], problems);
    let ran = folder.run("check plan");
    assert!(ran.status == 1 && ran.out.starts_with("plan has 3 problems:\n  agent 2 jumps"));
}

#[test]
fn deadlocks_and_garbled_files_are_problems() {
    let folder = Folder::with(&[("rotation", ROTATION), ("cut", "Agent 0: (1,")]);
    let ran = folder.run("check rotation");
    assert!(ran.status == 1 && ran.out.contains("the order deadlocks") && ran.out.contains("--allow-following"));
    assert_eq!(folder.json("check rotation --allow-following")["valid"], true);
    let garbled = "cut, line 1, column 13: expected a coordinate, but the file ends";
    assert_eq!(folder.json("check cut")["problems"], json!([garbled]));
}

#[test]
fn a_map_that_fits_the_other_way_round_gives_a_hint() {
    let folder = Folder::with(&[("yx", "Agent 0:(0,1,0)->(0,2,1)"), ("map", "height 1\nwidth 3\nmap\n...")]);
    let hint = "the plan fits the map with its rows and columns swapped: pass --axes yx";
    assert_eq!(folder.json("check yx --map map")["hints"], json!([hint]));
    assert!(folder.run("check yx --map map").out.ends_with(&format!("hint: {hint}\n")));
    assert!(folder.run("view yx --map map").err.contains(hint));
    let found = folder.json("check yx --map map --axes yx");
    assert_eq!((&found["valid"], &found["hints"]), (&json!(true), &json!([])));

    let folder = Folder::with(&[("yx", "Agent 0:(0,1,0)->(0,2,1)"), ("map", "height 1\nwidth 3\nmap\n..@")]);
    assert_eq!(folder.json("check yx --map map")["hints"], json!([]));
}
