//! `stpg bench` on each layout of `expected.tsv`, and its scoreboard.

use std::fs;

use super::{CROSSING, Folder, ROTATION};

const PLAIN: &str = "plan situation original_cost lower_bound best_cost
../crossing ../late.json 16 9 9
../crossing ../late.json 16 2 12";
const STATES: &str = "state original_cost optimal_cost\n../state.json 16 9";
const BY_MODE: &str = "plan situation rotations following_original following_best following_bound rotating_original \
                       rotating_best strict_released strict_bound
../crossing ../late.json 0 15 9 9 16 9 unresolved 9
../rotation ../still.json 1 4 4 4 4 4 deadlock -";

fn write_set(folder: &Folder, name: &str, table: &str) {
    fs::create_dir_all(folder.path(name)).unwrap();
    fs::write(folder.path(name).join("expected.tsv"), table.replace(' ', "\t")).unwrap();
}

fn sets() -> Folder {
    let folder = Folder::with(&[
        ("crossing", CROSSING),
        ("rotation", ROTATION),
        ("late.json", r#"{"states": [0, 0], "delay_steps": [5, 0]}"#),
        ("still.json", r#"{"states": [0, 0, 0, 0], "delay_steps": [0, 0, 0, 0]}"#),
    ]);
    folder.ok("solve crossing --delay 0:5 --budget-ms 0 --out-state state.json");
    for (name, table) in [("plain", PLAIN), ("states", STATES), ("dense", BY_MODE), ("other", "file agents\nx 1")] {
        write_set(&folder, name, table);
    }
    folder
}

/// The lines that a command prints, with single spaces.
fn lines(folder: &Folder, arguments: &str) -> Vec<String> {
    folder.ok(arguments).lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect()
}

#[test]
fn each_layout_is_read_in_each_of_its_modes() {
    let folder = sets();
    for (arguments, expected) in [
        ("plain --every 2", "proved optimal 1 of 1"),
        ("states", "best known / cost 100.00% (mean of 1)"),
        ("states --budget-ms 0", "best known / cost 56.25% (mean of 1)"),
        ("dense --allow-following", "saving 100.0% of what the best known orders save"),
        ("dense --allow-rotations", "rotations left 1 of 1"),
        ("dense", "got an order 1 of 2; 1 proved to deadlock, 0 unresolved"),
        ("dense --only still --out-table table", "rotations left 1 of 1, in the plans that got no order"),
    ] {
        let printed = lines(&folder, &format!("bench {arguments}"));
        assert!(printed.iter().any(|line| line == expected), "{arguments}: {printed:#?}");
    }
    assert!(folder.read("table").unwrap().contains("still\tdeadlock\t-\t-\t-\t-\t"));
    folder.assert_fails("bench plain --allow-following", 1, "has no `following_` columns");
    folder.assert_fails("bench states --times uneven", 1, "a saved state has its own times");
    folder.assert_fails("bench dense --paper-tables", 2, "run in strict mode");
}

#[test]
fn a_contradiction_fails_the_bench_and_the_scoreboard() {
    let folder = sets();
    for (table, complaint) in [
        (STATES.replace("16 9", "17 9"), "costs 16, not 17"),
        (STATES.replace("16 9", "16 10"), "below the known bound 10"),
        (STATES.replace("16 9", "16 8"), "above the known cost 8"),
        (BY_MODE.replace("unresolved 9", "deadlock -"), "every order is known to deadlock"),
        (BY_MODE.replace("deadlock -", "7 4"), "one is known to cost 7"),
    ] {
        write_set(&folder, "wrong", &table);
        folder.assert_fails("bench wrong", 1, complaint);
        folder.assert_fails("bench . --scoreboard --sets wrong --budgets 9000", 1, complaint);
    }
}

#[test]
fn the_scoreboard_has_a_row_for_each_set_and_mode() {
    let folder = sets();
    let board = lines(&folder, "bench . --scoreboard --budgets 9000 --threads 2 --seed 3");
    let expected = [
        "set cases score | 9000 ms | overrun",
        "dense/following 2 saving | 100.0% (2) | 0.0",
        "dense/rotating 2 saving | 100.0% (2) | 0.0",
        "dense/strict 2 orders | 1 (2) | 0.0",
        // The second case saves 7 where 4 was the best known.
        "plain 2 saving | 137.5% (2) | 0.0",
        "states 1 best/cost | 100.00% (1) | 0.0",
    ];
    assert_eq!(board[1..], expected);
    let sample = lines(&folder, "bench . --scoreboard --budgets 0,9000 --sets plain --every 2");
    assert!(sample.len() == 3 && sample[2].starts_with("plain 1 saving | 0.0% (0) | 100.0% (1) |"), "{sample:#?}");

    folder.assert_fails("bench . --scoreboard --sets missing", 1, "has no set `missing`");
    for flags in ["--scoreboard --budget-ms 5", "--scoreboard --engine gses", "--budgets 5"] {
        assert_eq!(folder.run(&format!("bench . {flags}")).status, 2, "{flags}");
    }
}

#[cfg(unix)]
#[test]
fn another_build_gets_the_same_flags_and_a_dash_where_it_lacks_one() {
    let folder = sets();
    let stpg = env!("CARGO_BIN_EXE_stpg");
    let script = format!("#!/bin/sh\necho \"$@\" >> calls\n'{stpg}' \"$@\" | grep -v -e --allow-rotations\n");
    fs::write(folder.path("script"), script).unwrap();
    // A file that this process has written may be busy, if another test has just forked.
    assert!(folder.command_of("install", "script older").status().unwrap().success());
    let flags = "--against ./older --budgets 9000 --sets dense/following,dense/rotating --threads 2 --seed 3";
    let expected = [
        "dense/following 2 saving | 100.0% (2) / 100.0% (2) | 0.0 / 0.0",
        "dense/rotating 2 saving | 100.0% (2) / - | 0.0 / -",
    ];
    assert_eq!(lines(&folder, &format!("bench . --scoreboard {flags}"))[2..], expected);
    assert_eq!(folder.read("calls").unwrap().matches("--threads=2 --seed=3 --allow-following").count(), 2);
}
