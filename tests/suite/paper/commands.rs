//! `simulate` and `generate`, called as the original's scripts call them.

use std::fs;

use serde_json::{Value, json};
use stpg::format::{Plan, ReadOptions, Situation};
use stpg::{Mode, Ticks};

use crate::support::data_folder;
use crate::support::folder::Folder;

/// The paper's example on a grid.
const PLAN: &str = "Agent 0: (0,2)->(1,2)->(2,2)->\nAgent 1: (1,0)->(1,1)->(1,1)->(1,2)->(1,3)->(1,4)->\n";
const IGSES: &str = "-t 16 -a search -b largest_diff -g all -h wcg_greedy -e true -i true --w_focal 1.0";

fn example() -> Folder {
    Folder::with(&[("map.v1.path", PLAN), ("sit.json", r#"{"states": [0, 0], "delay_steps": [2, 0]}"#)])
}

fn read(folder: &Folder, file: &str) -> String {
    folder.read(file).unwrap()
}

/// Simulates the example with these flags, and returns the statistics.
fn simulate(folder: &Folder, flags: &str) -> Value {
    folder.ok(&format!("simulate -p map.v1.path -o stats.json -n new.path {flags}"));
    serde_json::from_str(&read(folder, "stats.json")).unwrap()
}

fn assert_has(statistics: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(statistics.get(key), Some(value), "{key}");
    }
}

#[test]
fn simulate_writes_the_originals_statistics_and_the_new_paths() {
    let folder = example();
    let statistics = simulate(&folder, &format!("-s sit.json {IGSES}"));
    assert_has(
        &statistics,
        json!({
            "status": "Succ", "original_cost": 11, "cost": 9, "vertex": 8, "sw_edge": 1, "group": 1, "algo": "search",
            "branch_order": "largest_diff", "grouping_method": "all", "heuristic": "wcg_greedy", "incremental": true,
            "w_focal": 1.0, "horizon": -1, "random_seed": 10, "time_limit": 16_000_000, "sit_fp": "sit.json",
            "explored_node": 1, "added_node": 3, "pruned_node": 0, "dfs_time": null,
        }),
    );
    let paths = "Agent 0: (0,2)->(0,2)->(0,2)->(0,2)->(1,2)->(2,2)->\nAgent 1: (1,0)->(1,1)->(1,2)->(1,3)->(1,4)->\n";
    assert_eq!(read(&folder, "new.path"), paths);
}

#[test]
#[cfg_attr(lacks = "data", ignore = "STPG_DATA is not set")]
fn the_statistics_have_the_keys_of_a_file_that_the_original_wrote() {
    let statistics = simulate(&example(), &format!("-s sit.json {IGSES}"));
    let file = fs::read(data_folder().join("original_stats_example.json")).unwrap();
    let original: Value = serde_json::from_slice(&file).unwrap();
    assert!(original.as_object().unwrap().keys().eq(statistics.as_object().unwrap().keys()));
}

#[test]
fn simulate_runs_each_algorithm_and_setting() {
    let folder = example();
    let mut runs = vec![
        ("-a fast", json!({"status": "Succ", "cost": 9, "explored_node": null, "group": null})),
        ("-a none", json!({"status": "Succ", "cost": 11})),
        ("-t 0", json!({"status": "Timeout", "cost": 11})),
        ("--horizon 1", json!({"status": "Succ", "cost": 11, "sw_edge": 0})),
        ("--horizon -1 -e off -i 0 -g none -h zero -b default", json!({"cost": 9, "early_termination": false})),
        ("--time_limit=3 --w_astar 1.5 -m no.map -c no.scen", json!({"cost": 9, "time_limit": 3_000_000})),
    ];
    if cfg!(feature = "baselines") {
        runs.extend(["-a milp", "-a cg"].map(|flags| (flags, json!({"status": "Succ", "cost": 9}))));
    }
    for (flags, expected) in runs {
        assert_has(&simulate(&folder, &format!("-s sit.json {flags}")), expected);
    }
}

#[test]
fn simulate_without_a_situation_meets_the_same_delays_with_and_without_solving() {
    let folder = example();
    // Every move is delayed by 3. The first agent arrives at 8 and the second at 16, or at 17 behind it.
    let delays = "--delay_prob 1 --delay_steps_low 3 --delay_steps_high 3";
    assert_has(&simulate(&folder, &format!("-a none {delays}")), json!({"original_cost": 25, "cost": 25}));
    let mut saved = 0;
    for seed in 0..8 {
        let statistics = simulate(&folder, &format!("--delay_prob 0.3 -r {seed}"));
        let plan = Plan::read(folder.path("new.path"), &ReadOptions::default()).unwrap();
        assert!(plan.to_graph(Mode::Strict).is_ok());
        assert_eq!(statistics["cost"], plan.paths().map(|path| path.last().unwrap().time).sum::<i64>());
        assert_eq!(
            statistics["original_cost"],
            simulate(&folder, &format!("--delay_prob 0.3 -r {seed} -a none"))["cost"]
        );
        saved += statistics["original_cost"].as_i64().unwrap() - statistics["cost"].as_i64().unwrap();
    }
    assert!(saved > 0);
}

#[test]
fn simulate_exports_the_milp() {
    let folder = example();
    simulate(&folder, "-s sit.json -a none --lp_ofp model.lp");
    let model = read(&folder, "model.lp");
    // Unhindered, the agents cost 8. Keeping the edge holds up the second by 3, and reversing it the first by 1.
    for line in [
        " cost: 8 one",
        " c0: +1 wait_1_2 -1 wait_0_2 +6 reverse_0 >= 3",
        " c1: +1 wait_0_1 -1 wait_1_3 -4 reverse_0 >= -3",
        "Binaries\n reverse_0\nEnd",
    ] {
        assert!(model.contains(line), "{model}");
    }
}

#[test]
fn bad_flags_and_files_get_a_message_that_names_the_cause() {
    let folder = example();
    fs::write(folder.path("short.json"), r#"{"states": [0], "delay_steps": [2]}"#).unwrap();
    for (arguments, status, message) in [
        ("simulate -p map.v1.path -b biggest", 2, "default, largest_diff, earliest, random, conflict"),
        ("simulate -p map.v1.path -g most", 2, "none, simple, simple_merge, all"),
        ("simulate -p map.v1.path -h best", 2, "zero, wcg_greedy, cg_greedy, fast_wcg_greedy"),
        ("simulate -p map.v1.path -a cbs", 2, "search, fast, milp, cg, none"),
        ("simulate -p map.v1.path -e maybe", 2, "true, false"),
        ("simulate -p map.v1.path --w_astar 2 --w_focal 2", 2, "only one of"),
        ("simulate -p map.v1.path --delay_prob 3", 2, "from 0 to 1"),
        ("simulate -p map.v1.path -s short.json", 1, "short.json"),
        ("simulate -p missing.path", 1, "missing.path"),
        ("generate -p map.v1.path -n 1 -o out -l 5 -h 4", 2, "the longest delay"),
        ("generate -p map.v1.path -n 1 -o out -d 0", 1, "raise --delay_prob"),
        ("solve map.v1.path --heuristic zero", 2, "has no --heuristic"),
    ] {
        folder.assert_fails(arguments, status, message);
    }
}

#[test]
fn generate_writes_situations_at_the_first_delay() {
    let folder = example();
    let graph = Plan::parse(PLAN.as_bytes(), &ReadOptions::default()).unwrap().to_graph(Mode::Strict).unwrap();
    for out in ["a/b", "c"] {
        folder.ok(&format!("generate -p map.v1.path -n 12 -o {out} -d 0.5 -l 3 -h 5 -r 1"));
    }
    let mut has_moved = false;
    for i in 0..12 {
        let text = read(&folder, &format!("a/b/map.v1_sit_{i}.json"));
        assert_eq!(text, read(&folder, &format!("c/map.v1_sit_{i}.json")));
        let situation = Situation::parse(text.as_bytes()).unwrap();
        situation.apply(&mut graph.clone()).unwrap();
        assert_eq!(situation.plan_file.as_deref(), Some("map.v1.path"));
        assert!(situation.delays.iter().all(|delay| [0, 3, 4, 5].contains(&delay.0)));
        assert!(situation.delays.iter().any(|&delay| delay > Ticks(0)));
        has_moved |= situation.progress != [0, 0];
    }
    assert!(has_moved);
}

#[test]
fn bench_prints_the_papers_tables_and_checks_every_cost() {
    let folder = example();
    let bench = |best_cost| {
        let table = format!(
            "plan\tsituation\toriginal_cost\tlower_bound\tbest_cost\nmap.v1.path\tsit.json\t11\t8\t{best_cost}"
        );
        fs::write(folder.path("expected.tsv"), table).unwrap();
        folder.run("bench . --paper-tables --out-plot plot.svg")
    };
    let tables = bench(9).out;
    assert_eq!(
        tables.lines().filter(|row| row.ends_with(" / 1 / 1 |") && !row.contains("Default")).count(),
        8,
        "{tables}"
    );
    assert!(
        ["| Default engine | ", "| GSES | 1 |", "| IGSES | 1 |", "| Default | 1 |"]
            .iter()
            .all(|row| tables.contains(row))
    );
    assert!(read(&folder, "plot.svg").contains(">IGSES</text>"));
    assert!(bench(8).err.contains("above the known cost 8"));
}

#[cfg(unix)]
#[test]
fn links_with_the_originals_names_behave_as_the_subcommands() {
    let folder = example();
    for (name, arguments) in [
        ("generate", "-p map.v1.path -n 1 -o . -d 1 -l 2 -h 2".to_owned()),
        ("simulate", format!("-p map.v1.path -s map.v1_sit_0.json {IGSES} -o stats.json -n new.path")),
    ] {
        let link = folder.path(name);
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_stpg"), &link).unwrap();
        assert!(folder.command_of(&link, &arguments).output().unwrap().status.success());
    }
    assert_has(&serde_json::from_str(&read(&folder, "stats.json")).unwrap(), json!({"status": "Succ", "cost": 11}));
}

#[test]
fn generating_does_not_go_through_every_tick() {
    let folder = example();
    folder.ok("solve map.v1.path --move-time 100000000 --out-state fine.json");
    folder.assert_fails("generate -p fine.json -n 1 -o out -d 0", 1, "no agent was delayed");
    folder.ok("generate -p fine.json -n 1 -o out -d 0.000001 -r 1");
}
