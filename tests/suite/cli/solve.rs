//! `stpg solve`.

use std::process::Stdio;

use serde_json::json;

use super::{CROSSING, Folder, ROTATION};

fn folder() -> Folder {
    let situation = r#"{"states": [0, 0], "delay_steps": [5, 0]}"#;
    Folder::with(&[("plan", CROSSING), ("late.json", situation), ("rotation", ROTATION), ("cut", "Agent 0: (1,")])
}

#[test]
fn the_json_has_the_promised_keys() {
    let found = folder().json("solve plan --situation late.json");
    let keys = ["status", "cost", "lower_bound", "original_cost", "agents", "vertices"];
    assert_eq!(json!(keys.map(|key| &found[key])), json!(["optimal", 9, 9, 16, 2, 6]));
    assert!(found["load_ms"].is_number() && found["solve_ms"].is_number());
}

#[test]
fn flags_change_the_result() {
    let folder = folder();
    for (flags, status, cost) in [
        ("--delay 0:5", "optimal", 9),
        ("--delay 0:5,1:1 --delay 1:2", "optimal", 11),
        ("--situation late.json --delay 0:0", "optimal", 6),
        ("--delay 0:5 --budget-ms 0", "feasible", 16),
        ("--delay 0:5 --budget-ms inf --threads 2 --seed 3", "optimal", 9),
        ("--delay 0:5 --engine igses", "optimal", 9),
        ("--delay 0:5 --engine gses --grouping full --heuristic wcg_greedy", "optimal", 9),
        ("--delay 0:50 --move-time 10", "optimal", 90),
        ("--allow-following", "optimal", 5),
    ] {
        let found = folder.json(&format!("solve plan {flags}"));
        assert_eq!((&found["status"], &found["cost"]), (&json!(status), &json!(cost)), "{flags}");
    }
}

#[test]
fn every_output_holds_the_new_order() {
    let folder = folder();
    let outputs = "--out-paths p --out-lacam l --out-yaml y --out-state s --out-edges e --edges reversed --out-dot d";
    assert!(folder.ok(&format!("solve plan --delay 0:5 {outputs}")).contains("new order  cost 9, which saves 7\n"));
    for schedule in ["p", "l", "y", "s"] {
        let again = folder.run(&format!("solve {schedule} --budget-ms 0 --out-edges -"));
        assert!(again.out.contains(r#"{"from": [1, 2], "to": [0, 1]"#), "{schedule}: {}", again.err);
    }
    assert_eq!(folder.json("solve s")["original_cost"], 9);
    assert!(folder.read("e").unwrap().contains(r#""from": [1, 2]"#) && folder.read("d").unwrap().contains("red"));
}

#[test]
fn a_deadlock_is_explained_and_leaves_no_schedule() {
    let folder = folder();
    let ran = folder.run("solve rotation --out-paths p");
    assert!(ran.status == 1 && ran.out.contains("pass --allow-following") && folder.read("p").is_none());
    assert!(ran.out.contains("rotations  1 left, at ("), "{}", ran.out);
    let found = folder.json("solve rotation");
    assert_eq!(json!([found["status"], found["cost"], found["original_cost"]]), json!(["deadlock", null, null]));
    assert_eq!(folder.json("solve rotation --allow-following")["cost"], 4);
}

#[test]
fn bad_input_is_status_1_and_bad_usage_is_status_2() {
    let folder = folder();
    folder.assert_fails("solve missing", 1, "missing: No such file");
    folder.assert_fails("solve cut", 1, "cut, line 1, column 13: expected a coordinate");
    folder.assert_fails("solve rotation --situation late.json", 1, "late.json: `states` has 2 entries");
    folder.assert_fails("solve plan --delay 7:15", 1, "--delay 7:15: there is no agent 7");
    folder.assert_fails("solve plan --out-paths no/folder", 1, "cannot write no/folder");
    folder.assert_fails("solve plan --delay 7", 2, "as in 7:15");
    folder.assert_fails("solve plan --budget-ms nan", 2, "a number from 0 up");
    folder.assert_fails("solve plan --format xml", 2, "paths, smart, lacam, yaml, lorr");
    folder.assert_fails("solve plan --heuristic zero", 2, "heuristic");
    folder.assert_fails("solve plan --engine igses --astar-weight 0.5", 2, "at least 1");
    folder.assert_fails("solve plan --move-time 200000000", 2, "--move-time");
    folder.assert_fails("plan --obstacles 0.5", 2, "--generate random");
    folder.assert_fails("check plan --map missing", 1, "missing: No such file");
    for command in ["solve plan --out-paths ./plan", "simulate -p plan -o plan", "simulate -p plan -n plan"] {
        folder.assert_fails(command, 2, "would be overwritten");
    }
    assert_eq!(folder.read("plan").unwrap(), CROSSING);
}

#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let folder = Folder::with(&[("roadmap", "schedule: {a: [{v: dock, t: 0}]}"), ("out", "old")]);
    folder.assert_fails("solve roadmap --out-lacam out", 1, "cannot hold named locations");
    assert_eq!(folder.read("out").unwrap(), "old");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = folder();
    // The schedule is longer than a pipe holds, so that the command is still writing when the pipe closes.
    let mut command = folder.command("solve plan --delay 0:100000 --out-paths - --out-dot d");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop((child.stdout.take(), child.stderr.take()));
    assert!(child.wait().unwrap().success() && folder.read("d").is_some());
}

#[test]
fn refused_input_is_one_json_object_too() {
    let found = folder().json("solve cut");
    assert_eq!(json!([found["status"], found["cost"]]), json!(["invalid", null]));
    assert!(found["error"].as_str().unwrap().starts_with("cut, line 1, column 13"));
}

#[test]
fn standard_output_takes_a_file_and_nothing_else() {
    let folder = folder();
    let statistics: serde_json::Value = serde_json::from_str(&folder.ok("simulate -p plan -s late.json -o -")).unwrap();
    assert_eq!(json!([statistics["cost"], statistics["grouping_method"]]), json!([9, "all"]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_standard_output_is_appended_to_is_not_replaced() {
    for name in ["/dev/stdout", "/dev/fd/1"] {
        let folder = Folder::with(&[("plan", CROSSING), ("log", "earlier\n")]);
        let log = std::fs::File::options().append(true).open(folder.path("log")).unwrap();
        assert!(
            folder.command(&format!("solve plan --out-paths {name}")).stdout(log).output().unwrap().status.success()
        );
        assert!(folder.read("log").unwrap().starts_with("earlier\nAgent 0: (0,1)->"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn every_name_of_standard_output_sends_the_report_to_standard_error() {
    let folder = folder();
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    let schedule = folder.ok("solve plan --out-paths -");
    for name in ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"] {
        let ran = folder.run(&format!("solve plan --out-paths {name}"));
        assert!(ran.status == 0 && ran.out == schedule && !ran.err.is_empty(), "{name}: {}", ran.out);
    }
    assert!(folder.run("solve plan --out-paths /dev/fd/2").err == schedule);
}

#[test]
fn smarts_form_is_written_with_either_axes() {
    let (xy, yx) = ("Agent 0:(5,16,0)->(5,17,1)->\n", "Agent 0:(16,5,0)->(17,5,1)->\n");
    let folder = Folder::with(&[("paths", "Agent 0: (16,5)->(17,5)"), ("yx", yx)]);
    for (arguments, written) in [
        ("paths --out-smart -", xy),
        ("paths --out-smart - --out-axes yx", yx),
        ("yx --axes yx --out-smart -", yx),
        ("yx --axes yx --out-smart - --out-axes xy", xy),
        ("yx --axes yx --out-paths -", "Agent 0: (16,5)->(17,5)->\n"),
    ] {
        assert_eq!(folder.run(&format!("solve {arguments}")).out, written, "{arguments}");
    }
}

#[test]
fn agents_that_vanish_are_solved_and_written() {
    let folder = Folder::with(&[("plan", "Agent 0: (0,1)->(1,1)\nAgent 1: (1,0)->(1,0)->(1,1)->(1,2)")]);
    assert!(
        folder.run("solve plan").err.contains("for good; if the agents vanish at their goals, pass --leave-at-goal")
    );
    assert!(folder.run("check plan").out.contains("hint: if the agents vanish"));
    let found = folder.json("solve plan --leave-at-goal --delay 0:5");
    assert_eq!((&found["original_cost"], &found["cost"]), (&json!(14), &json!(8)));
    folder.ok("solve plan --leave-at-goal --out-paths again");
    assert_eq!(folder.json("check again --leave-at-goal")["cost"], 4);
}

#[test]
fn headings_and_tracker_plans_have_their_flags() {
    let folder = Folder::with(&[
        ("turning", "Agent 0: (0,0,0)->(0,1,0)->(1,1,90)->"),
        ("results.csv", "agents,solution_plan\n1,uu\n2,\"uu\nwwrr\"\n"),
        ("tasks.scen", "version 1\n0 m.map 3 3 1 0 1 2 2\n0 m.map 3 3 0 1 2 1 2\n"),
    ]);
    assert_eq!(folder.json("solve turning --headings --move-time 10 --turn-time 3")["cost"], 23);
    let tracker = "solve results.csv --scenario tasks.scen --agents 2";
    assert_eq!(folder.json(&format!("{tracker} --delay 0:5"))["cost"], 9);
    assert_eq!(folder.run(&format!("{tracker} --out-paths tasks.scen")).status, 2);
    assert_eq!(folder.run("run --warehouse --leave-at-goal").status, 2);
}
