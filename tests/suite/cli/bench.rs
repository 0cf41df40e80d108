//! `stpg bench` on each layout of `expected.tsv` and on folders without one, and its scoreboard.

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

const LATE: &str = r#"{"states": [0, 0], "delay_steps": [5, 0], "path_file": "data/somewhere/else.path"}"#;

/// The layout of the original's `data/benchmark`, with the files that are no cases.
fn published() -> Folder {
    let folder = Folder::with(&[]);
    for rate in ["data/test_p01", "data/test_p03"] {
        for (name, text) in [
            ("path/map_cross_ins_1_an_2.path", CROSSING),
            ("path/map_cross_ins_2_an_2.path", "a plan without situations is never read"),
            ("path_fail/map_cross_ins_3_an_2.fail", ""),
            ("path_stats.csv", "index,map_name"),
            ("sit/map_cross_ins_1_an_2_sit_0.json", LATE),
            ("sit/map_cross_ins_1_an_2_sit_1.json", r#"{"states": [0, 0], "delay_steps": [0, 5]}"#),
        ] {
            let file = folder.path(rate).join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text).unwrap();
        }
    }
    folder
}

#[track_caller]
fn assert_prints(folder: &Folder, arguments: &str, expected: &[&str]) {
    let printed = lines(folder, arguments);
    assert!(expected.iter().all(|&wanted| printed.iter().any(|line| line == wanted)), "{arguments}: {printed:#?}");
}

/// The first four columns of each row that `--out-table` writes.
fn results(folder: &Folder, arguments: &str) -> Vec<String> {
    folder.ok(&format!("bench {arguments} --out-table table"));
    let table = folder.read("table").unwrap();
    table.lines().skip(1).map(|row| Vec::from_iter(row.split('\t').take(4)).join(" ")).collect()
}

#[test]
fn the_originals_folder_is_read_as_it_is_published() {
    let folder = published();
    let one_rate = ["map_cross_ins_1_an_2_sit_0 optimal 16 9", "map_cross_ins_1_an_2_sit_1 optimal 9 9"];
    assert_eq!(results(&folder, "data/test_p01"), one_rate);
    let both_rates = ["test_p01", "test_p03"].map(|rate| one_rate.map(|row| format!("{rate}/{row}"))).concat();
    assert_eq!(results(&folder, "data"), both_rates);
    assert_eq!(results(&folder, "data --only p03 --every 2"), both_rates[2..3]);
    assert_prints(&folder, "bench data --only sit_0", &["proved optimal 2 of 2", "cost lowered by 43.75% (mean)"]);
    assert_prints(&folder, "bench data --paper-tables", &["| Engine | cross (of 4) |", "| IGSES | 4 |"]);

    fs::remove_file(folder.path("data/test_p03/path/map_cross_ins_1_an_2.path")).unwrap();
    folder.assert_fails("bench data", 1, "map_cross_ins_1_an_2_sit_0.json has no plan named map_cross_ins_1_an_2");
}

#[cfg(unix)]
#[test]
fn a_peer_is_scored_without_known_answers() {
    let folder = published();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_stpg"), folder.path("simulate")).unwrap();
    let bench = "bench data --only sit_0 --peer ./simulate --peer-interface simulate";
    assert_prints(&folder, bench, &["peer proved 2 optimal, saving 100.0%"]);
}

#[test]
fn what_plan_generate_and_run_write_is_solved_as_solve_does() {
    let folder = Folder::with(&[("notes.md", "no case"), (".hidden.txt", "no case")]);
    folder.ok("plan --agents 12 --out delayed.txt --out-map floor.map");
    folder.ok("generate -p delayed.txt -n 2 -o . -d 0.3 -r 1");
    folder.ok("plan --agents 8 --format yaml --out on_time.yaml");
    folder.ok("run --warehouse --robots 6 --minutes 1 --work-limit 0 --out-state fleet.json");
    let solved = [
        ("delayed_sit_0", "delayed.txt --situation delayed_sit_0.json"),
        ("delayed_sit_1", "delayed.txt --situation delayed_sit_1.json"),
        ("fleet", "fleet.json"),
        ("on_time", "on_time.yaml"),
    ];
    let solved = solved.map(|(name, arguments)| {
        let found = folder.json(&format!("solve {arguments}"));
        format!("{name} optimal {} {}", found["original_cost"], found["cost"])
    });
    assert_eq!(results(&folder, "."), solved);
    assert_eq!(results(&folder, "fleet.json"), solved[2..3]);
    assert_prints(&folder, "bench on_time.yaml --times mixed-speeds", &["proved optimal 1 of 1"]);
    folder.assert_fails("bench fleet.json --allow-following", 1, "fleet: it was saved in strict mode");

    folder.ok("bench . --out-expected expected.tsv");
    assert!(folder.read("expected.tsv").unwrap().contains("\nfleet.json\t-\t"));
    assert_eq!(results(&folder, "."), solved);
}

#[test]
fn a_folder_without_clear_cases_is_refused() {
    Folder::with(&[("plan", CROSSING)]).assert_fails("bench .", 1, "has no expected.tsv, and no file that ends in");
    let folder = Folder::with(&[("plan.txt", CROSSING), ("plan.path", CROSSING)]);
    folder.assert_fails("bench .", 1, "differ only in their endings");
    folder.assert_fails("bench plan.txt --out-expected plan.txt", 2, "would be overwritten");
    folder.assert_fails("bench plan.txt --out-expected missing/expected.tsv", 1, "cannot write missing/expected.tsv");
    Folder::with(&[("notes.txt", "no plan")]).assert_fails("bench .", 1, "notes.txt");
}

#[test]
fn the_results_of_one_run_are_the_known_answers_of_the_next() {
    let folder = Folder::with(&[("cross.txt", CROSSING), ("cross_sit_0.json", LATE), ("turn.txt", ROTATION)]);
    let table = |arguments: &str| {
        folder.ok(&format!("bench {arguments} --out-expected expected.tsv"));
        folder.read("expected.tsv").unwrap().replace('\t', " ")
    };
    let forget = || fs::remove_file(folder.path("expected.tsv")).unwrap();

    let strict = "plan situation strict_original strict_bound strict_best\n";
    assert_eq!(table("."), format!("{strict}cross.txt cross_sit_0.json 16 9 9\nturn.txt - - - deadlock\n"));
    assert_prints(&folder, "bench .", &["got an order 1 of 2; 1 proved to deadlock, 0 unresolved"]);
    forget();
    let rotating = "state rotating_original rotating_bound rotating_best\nturn.txt 4 4 4\n";
    assert_eq!(table(". --only turn --allow-rotations"), rotating);
    assert_prints(&folder, "bench . --allow-rotations", &["best known / cost 100.00% (mean of 1)"]);
    forget();
    let plain = "plan situation original_cost lower_bound best_cost\ncross.txt cross_sit_0.json 16 9 9\n";
    assert_eq!(table(". --only cross"), plain);
    assert_prints(&folder, "bench . --budget-ms 0", &["saving 0.0% of what the best known orders save"]);
    folder.assert_fails("bench . --out-expected expected.tsv", 2, "would be overwritten");

    // A table elsewhere still finds the files, and keeps what a poorer run does not find again.
    fs::create_dir(folder.path("copy")).unwrap();
    folder.ok("bench . --budget-ms 0 --out-expected copy/expected.tsv");
    assert!(folder.read("copy/expected.tsv").unwrap().ends_with("cross_sit_0.json\t16\t9\t9\n"));
    assert_prints(&folder, "bench copy", &["saving 100.0% of what the best known orders save"]);
}
