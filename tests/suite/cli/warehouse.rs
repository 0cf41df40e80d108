//! `stpg run --warehouse`, and `stpg view` of its recording.

use std::collections::BTreeMap;
use std::fs;

use serde_json::json;
use stpg::sim::warehouse::recording::{Move, Recording, Run, Track};

use super::view::seen;
use super::{CROSSING, Folder};

const SMALL: &str = "run --warehouse --robots 6 --minutes 3 --work-limit 20000";

/// One robot that moves, picks, is delayed, waits, and drops; without solves it stays in its bay.
const RECORDING: &str = r#"{"format": "stpg-recording", "version": 1, "duration": 20000, "floor": ["b.S"],
  "before": {"robots": [{"start": [0, 0], "moves": [], "pauses": [], "tasks": []}]},
  "after": {"robots": [{"start": [0, 0], "moves": [[0, 1000, 0, 1], [8000, 9000, 0, 2]],
    "pauses": [[1000, 4000, "working"], [4000, 6000, "delayed"], [9000, 12000, "working"]], "tasks": [9000]}]}}"#;

/// Checks that robots move to neighbours, and that each has left a cell wholly before the next sets off into it.
fn assert_safe(run: &Run) {
    let mut stays = BTreeMap::<_, Vec<_>>::new();
    for track in &run.robots {
        let (mut cell, mut since) = (track.start, 0);
        for &Move(departure, arrival, row, column) in &track.moves {
            assert_eq!((row - cell.0).abs() + (column - cell.1).abs(), 1);
            stays.entry(cell).or_default().push((since, arrival));
            (cell, since) = ((row, column), departure);
        }
        stays.entry(cell).or_default().push((since, i64::MAX));
    }
    for (cell, mut stays) in stays {
        stays.sort_unstable();
        assert!(stays.windows(2).all(|pair| pair[0].1 <= pair[1].0), "{cell:?}: {stays:?}");
    }
}

#[test]
fn tasks_get_done_safely_and_a_seed_repeats_its_run() {
    let folder = Folder::with(&[]);
    for flags in ["--seed 1", "--one-way --delay-chance 0.05"] {
        let report = folder.json(&format!("{SMALL} {flags} --out-recording run.json"));
        let text = folder.read("run.json").unwrap();
        assert!(folder.ok(&format!("{SMALL} {flags} --out-recording -")) == text, "the run differs");
        let recording: Recording = serde_json::from_str(&text).unwrap();
        assert_eq!(recording.check(), Ok(()));
        for (run, summary) in [&recording.before, &recording.after].iter().zip(report["policies"].as_array().unwrap()) {
            assert!(run.tasks() > 0 && summary["tasks"] == run.tasks(), "{report}");
            assert_safe(run);
        }
        assert_eq!([0, 1].map(|policy| &report["policies"][policy]["solves"]), [0, 36]);
        assert!(folder.ok("view run.json --out -").contains(r#""duration":180000"#));
    }
}

#[test]
fn the_saved_state_is_that_of_the_fleet_when_the_run_with_solves_ends() {
    let folder = Folder::with(&[]);
    let recording = folder.ok(&format!("{SMALL} --out-recording - --out-state state.json"));
    let recording: Recording = serde_json::from_str(&recording).unwrap();
    let graph = stpg::format::read_state(folder.path("state.json")).unwrap();
    assert_eq!((graph.clock().0, graph.agent_count()), (180_000, 6));
    for (robot, track) in graph.agents().zip(&recording.after.robots) {
        let &Move(_, _, row, column) = track.moves.iter().rfind(|step| step.1 <= 180_000).unwrap();
        let reached = graph.visit(graph.progress(robot).unwrap()).unwrap().location;
        assert_eq!(reached, Some(stpg::Location::cell(row, column)));
    }
    folder.assert_fails(&format!("{SMALL} --out-recording same --out-state same"), 2, "named twice");
}

#[test]
fn after_a_breakdown_all_other_robots_work_on() {
    let folder = Folder::with(&[]);
    for flags in ["--seed 1", "--seed 2 --one-way"] {
        let run = "run --warehouse --robots 20 --minutes 15 --breakdown 2 --work-limit 20000 --out-recording -";
        let recording: Recording = serde_json::from_str(&folder.ok(&format!("{run} {flags}"))).unwrap();
        for run in [&recording.before, &recording.after] {
            assert_safe(run);
            let has_stopped = |track: &&Track| track.tasks.last().is_none_or(|&last| last < 8 * 60_000);
            assert_eq!(run.robots.iter().filter(has_stopped).count(), 1, "{flags}");
        }
    }
}

#[test]
fn the_flags_of_a_plan_and_of_a_warehouse_do_not_mix() {
    let folder = Folder::with(&[("plan", CROSSING)]);
    let mixed = ["plan --warehouse", "plan --robots 3", "--robots 3", "--json", "--warehouse --allow-following"];
    for arguments in mixed.into_iter().chain(["--warehouse --runs 2", "--warehouse --robots 0"]) {
        assert_eq!(folder.run(&format!("run {arguments}")).status, 2, "{arguments}");
    }
    assert_eq!(folder.json("run plan --allow-following")["agents"], 2);
}

#[test]
fn a_recording_that_cannot_be_played_is_refused() {
    let folder = Folder::with(&[("good", RECORDING)]);
    folder.assert_fails("view good --delay 0:1", 2, "played as it is");
    for (from, to, complaint) in [
        (r#""version": 1"#, r#""version": 2"#, "it has version 2"),
        ("b.S", "b@S", "must stay on free cells"),
        ("[8000, 9000", "[500, 9000", "in the order of time"),
        (r#"["b.S"]"#, "[]", "must be a rectangle"),
    ] {
        fs::write(folder.path("bad"), RECORDING.replace(from, to)).unwrap();
        folder.assert_fails("view bad", 1, complaint);
    }
}

#[test]
#[cfg_attr(lacks = "chromium", ignore = "chromium is not installed")]
fn a_recording_plays_in_a_browser() {
    let probe = "[[0.5, 2, 5, 7, 10].map((time) => (told(0, time), [panels[1].poses[0].x, text('#after .story')])), \
                 text('#after .counts'), text('#after .cost'), legend()]";
    let seen = seen(&Folder::with(&[("run", RECORDING)]), "run", probe);
    let stories = json!([
        [0.5, "Robot 0 moves on from (0,0). Tasks done: 0 of 1."],
        [1, "Robot 0 picks at (0,1). Tasks done: 0 of 1."],
        [1, "Robot 0 is delayed at (0,1). Tasks done: 0 of 1."],
        [1, "Robot 0 waits at (0,1). Tasks done: 0 of 1."],
        [2, "Robot 0 drops at (0,2). Tasks done: 1 of 1."],
    ]);
    let legend = ["moving", "waiting", "picking or dropping", "delayed", "station"];
    assert_eq!(seen, json!([stories, "0 waiting, 1 done", "180 tasks per hour", legend]));
}
