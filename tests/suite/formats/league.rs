//! The League of Robot Runners' paths in segments of ticks.

use stpg::Mode;

use super::{parse, refusal, steps};

/// A file whose agents stand in row 0, from column 0 on, and face east. An action takes 4 ticks.
fn file(paths: &[&str]) -> String {
    let starts = Vec::from_iter((0..paths.len()).map(|column| serde_json::json!([0, column, "E"])));
    serde_json::json!({"actionModel": "MAPF_T", "agentMaxCounter": 4, "start": starts, "actualPaths": paths})
        .to_string()
}

#[test]
fn an_action_counts_once_it_is_finished() {
    for (path, expected) in [
        ("[(0,0,0,0,0):(F 8)]", "(0,0)@0 (0,1)@4 (0,2)@8"),
        ("[(0,0,0,0,0):(F 3,W 5,F 6)]", "(0,0)@0 (0,1)@9 (0,2)@13"),
        ("[(0,0,0,0,0):(R 4,F 1)][(5,0,0,0,0):(F 3,T 2)][(10,0,0,0,0):()][(15,0,0,0,0):()]", "(0,0)@0 (1,0)@8"),
        ("[(0,0,0,0,0):(C 13,W 1,C 7,F 4)]", "(0,0)@0 (-1,0)@25"),
        ("[(0,0,0,0,0):(F 2,R 6,F 4)]", "(0,0)@0 (0,1)@4 (1,1)@12"),
        (" [ (0, 0, 0, 0, 0) : (f4, w 0) ] ", "(0,0)@0 (0,1)@4"),
    ] {
        assert_eq!(steps(&parse(file(&[path]))), expected, "{path}");
    }
}

#[test]
fn turns_are_counted() {
    let plan = parse(file(&["[(0,0,0,0,0):(R 6,W 1,R 2,F 4,C 7)]"]));
    assert_eq!(Vec::from_iter(plan.paths().flatten().map(|step| step.turns)), [2, 1]);
}

#[test]
fn an_action_takes_ten_ticks_unless_the_file_says() {
    let text = file(&["[(0,0,0,0,0):(F 19)]"]).replace("agentMaxCounter", "other");
    assert_eq!(steps(&parse(text)), "(0,0)@0 (0,1)@10");
}

#[test]
fn a_small_robot_may_arrive_before_the_one_ahead_has() {
    let plan = parse(file(&["[(0,0,0,0,0):(F 4,W 2)]", "[(0,0,1,0,0):(F 3,W 2,F 1)]"]));
    assert_eq!(plan.to_graph(Mode::Following).unwrap().schedule().unwrap().cost(), 2);
}

#[test]
fn damaged_segments_are_refused() {
    for (path, cause) in [
        ("[(0,0,0,0,0):(F 4,W", "from tick 0 is garbled or cut off at `W`"),
        ("[(0,0,0,0,0):(F 4)", "from tick 0 is garbled or cut off"),
        ("[(0,0,0,0,0):(F -4)]", "from tick 0 is garbled or cut off at `F -4)]`"),
        ("[(0,0,0,0,0):(F 4)] F", "from tick 4 is garbled or cut off at `F`"),
        ("[(0,0,0,0,0):(F 4)][(8,0,0,0,0):(F 4)]", "from tick 4 says that it starts at tick 8"),
        ("[(0,0,0,0,0):(U 4)]", "from tick 0 has `U`, which is none of MAPF_T's"),
        ("[(0,0,0,0,0):(F 2000000000)]", "from tick 0 has `F`, which repeats a move 500000000 times"),
    ] {
        let message = refusal(file(&[path]));
        assert!(message.starts_with(&format!("the segment of agent 0 {cause}")), "{message}");
    }
    let timeless = file(&["[(0,0,0,0,0):(F 4)]"]).replace(":4", ":0");
    assert_eq!(refusal(timeless), "`agentMaxCounter` is 0, but must be at least 1");
}
