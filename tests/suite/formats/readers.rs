//! Files that must be read, and what is in them.

use stpg::format::{Format, Plan, ReadOptions, parse_graph, read_graph, write_state};
use stpg::{AgentId, Mode, Ticks};

use super::{CROSSING, CROSSING_STEPS, as_saved, parse, steps};
use crate::support::{expected, paper_example};

#[test]
fn every_format_is_told_apart_however_it_was_saved() {
    for (format, text) in CROSSING {
        for bytes in as_saved(text).into_iter().chain([text.into()]) {
            let plan = parse(bytes);
            assert_eq!((plan.format(), steps(&plan).as_str()), (Some(format), CROSSING_STEPS));
        }
    }
}

#[test]
fn typed_lines_read_like_written_ones() {
    for text in [
        "Agent 1:(1,0)->(1,0)->(1,0)->(1,1)->(1,2)\nAgent 0:(0,1)->(1,1)->(2,1)->(2,1)",
        "  agent  0 : ( 0 , 1 ) -> (1,\t1) -> (2, 1) # down\nAgent1:\u{a0}(1,0)→(1,0)→(1.0,0)→(+1,1)→(1,02)",
        "0: (1, 0), (0, 1)\n1: (1, 1), (0, 1)\n2: (1, 2), (0, 1)\n3: (1, 2), (1, 1)\n4: (1, 2), (2, 1)\nDone.",
    ] {
        assert_eq!(steps(&parse(text)), CROSSING_STEPS);
    }
}

#[test]
fn a_title_that_resembles_another_format_does_not_decide() {
    for title in
        ["Schedule:", "solved=1", r#"{"level": "info"}"#, "Agent 1: replanned twice", "version 1.2", "Size: (3,3)"]
    {
        for (format, text) in &CROSSING[..3] {
            let plan = parse(format!("{title}\n{text}"));
            assert_eq!((plan.format(), steps(&plan).as_str()), (Some(*format), CROSSING_STEPS));
        }
    }
}

#[test]
fn a_chosen_format_overrides_the_content() {
    let mut options = ReadOptions::default();
    options.format = Some(Format::Paths);
    let error = Plan::parse(CROSSING[1].1.as_bytes(), &options).unwrap_err();
    assert_eq!(error.to_string(), "line 1, column 13: expected `)`, but found `,0)->(1,1,1)->(1,2,2)->`");
    let error = Plan::parse(CROSSING[2].1.as_bytes(), &options).unwrap_err();
    assert!(error.to_string().starts_with("line 1, column 1: expected a path to start with `Agent`"));
}

#[test]
fn fractional_times_keep_their_order() {
    let plan = parse("Agent 0:(0,1,0)->(1,1,1.75)->(2,1,3)\nAgent 1:(1,0,0)->(1,1,1.25)->(1,2,1.5)");
    assert_eq!(steps(&plan), "(1,0)@0 (1,1)@1.75 (1,2)@3; (0,1)@0 (1,1)@1.25 (2,1)@1.5");
    let first = plan.to_graph(Mode::Strict).unwrap().visitors(stpg::Location::cell(1, 1)).next();
    assert_eq!(first, Some(AgentId(1).at(1)));
}

#[test]
fn yaml_agents_keep_their_numbers_or_their_order() {
    let listed =
        |first, second| steps(&parse(format!("schedule:\n {first}: [{{v: a, t: 0}}]\n {second}: [{{v: b, t: 0}}]")));
    assert_eq!(listed("robot_1", "robot_0"), "b@0; a@0");
    assert_eq!(listed("red", "blue"), "a@0; b@0");
    assert_eq!(steps(&parse(r#"{"cost": 0, "schedule": {"agent0": [{"x": 2, "y": -3, "t": 0}]}}"#)), "(-3,2)@0");
}

#[test]
fn yaml_agents_need_no_key_above_them() {
    for text in [
        "statistics:\n  cost: 1\n  agent0:\n    - x: 2\n      y: 3\n      t: 0\n",
        "---\ncost: 1\n'red robot':  # fast\n\n-\n  t: 0\n  x: 2\n  y: 3\nstatistics:\n  cost: 1\n",
        r#"{"cost": 1, "agent0": [{"x": 2, "y": 3, "t": 0}]}"#,
        "{\n  \"agent0\": [\n    {\n      \"x\": 2, \"y\": 3, \"t\": 0\n    }\n  ]\n}",
    ] {
        assert_eq!(steps(&parse(text)), "(3,2)@0");
    }
    let other_list_first = r#"{"agent0": [{"x": 9, "y": 9, "t": 0}], "schedule": {"a": [{"x": 2, "y": 3, "t": 0}]}}"#;
    assert_eq!(steps(&parse(other_list_first)), "(3,2)@0");
}

/// A YAML schedule of these `(x, y, t)`.
fn schedule(paths: &[&[(f64, f64, f64)]]) -> Plan {
    let entry = |(x, y, t): &(f64, f64, f64)| format!("- {{x: {x}, y: {y}, t: {t}}}\n");
    let path = |(i, path): (usize, &&[_])| format!("agent{i}:\n{}", String::from_iter(path.iter().map(entry)));
    parse(String::from_iter(paths.iter().enumerate().map(path)))
}

#[test]
fn an_agent_may_arrive_while_the_one_before_it_is_under_way() {
    let slow = [(1.0, 0.0, 0.0), (1.2, 0.0, 1.0), (1.8, 0.0, 7.0), (2.0, 0.0, 8.5)];
    let quick = [(0.0, 0.0, 0.0), (1.0, 0.0, 2.0), (1.0, 1.0, 3.0)];
    let last = [(1.0, -1.0, 0.0), (1.0, 0.0, 4.0)];
    let plan = schedule(&[&last, &quick, &slow]);
    assert_eq!(steps(&plan), "(-1,1)@0 (0,1)@2; (0,0)@0 (0,1)@1 (1,1)@2; (0,1)@0 (0,2)@1");
    assert_eq!(plan.to_graph(Mode::Strict).unwrap().schedule().unwrap().cost(), 4 + 3 + 1);

    let at_once = [(1.0, -1.0, 0.0), (1.0, 0.0, 2.0)];
    let conflicts = schedule(&[&at_once, &quick, &slow]).conflicts();
    assert_eq!(conflicts[0].to_string(), "agents 0 and 1 are both at (0,1) at time 2");
}

#[test]
fn a_rotation_under_way_stays_one() {
    let plan = schedule(&[
        &[(0.0, 0.0, 0.0), (0.5, 0.0, 1.0), (1.0, 0.0, 2.0)],
        &[(1.0, 0.0, 0.0), (1.0, 1.0, 2.5)],
        &[(1.0, 1.0, 0.0), (0.0, 1.0, 3.0)],
        &[(0.0, 1.0, 0.0), (0.0, 0.0, 3.5)],
    ]);
    assert_eq!(steps(&plan), "(0,0)@0 (0,1)@1; (0,1)@0 (1,1)@1; (1,1)@0 (1,0)@1; (1,0)@0 (0,0)@1");
}

#[test]
fn a_delivery_log_with_open_tasks_is_read() {
    assert_eq!(steps(&parse("solved=0\ntask=\nsolution=\n0:(0,0)->(5,0):3,\n1:(1,0)->(5,0):3")), "(0,0)@0 (0,1)@1");
}

#[test]
fn the_quirks_of_league_files_are_read() {
    let stray_heading = r#"{"actionModel": "MAPF_T", "start": [[0, 1, "S", "W"]], "actualPaths": ["F"]}"#;
    assert_eq!(steps(&parse(stray_heading)), "(0,1)@0 (1,1)@1");
    let spare_start = r#"{"actionModel": "MAPF", "teamSize": 1, "start": [[4, 4], [0, 0]], "actualPaths": ["U,L"]}"#;
    assert_eq!(steps(&parse(spare_start)), "(4,4)@0 (3,4)@1 (3,3)@2");
}

#[test]
fn turns_take_time_only_if_asked() {
    let cost = |text: &str, turn_time| {
        let mut options = ReadOptions::default();
        (options.move_time, options.turn_time) = (Ticks(10), Ticks(turn_time));
        parse_graph(text.as_bytes(), Mode::Strict, &options).unwrap().schedule().unwrap().cost()
    };
    for (text, quarter_turns) in [
        ("0:(0,0,Y_MINUS),\n1:(0,0,X_PLUS),\n2:(1,0,X_PLUS),\n3:(1,0,X_MINUS),\n4:(0,0,X_MINUS),\n5:(0,0,Y_PLUS),", 3),
        (r#"{"actionModel": "MAPF_T", "start": [[0, 0, "N"]], "actualPaths": ["R,F,C,C,C,F,R"]}"#, 4),
        ("Agent 0: (0,0)->(0,1)->(0,1)->(1,1)", 1),
    ] {
        assert_eq!((cost(text, 0), cost(text, 3)), (20, 20 + 3 * quarter_turns));
    }
}

#[test]
fn a_saved_state_opens_in_place_of_a_plan() {
    let mut saved = Vec::new();
    write_state(&paper_example(), &mut saved).unwrap();
    let graph = parse_graph(&super::gzip(&saved), Mode::Following, &ReadOptions::default()).unwrap();
    assert_eq!((graph.mode(), graph.schedule().unwrap().cost()), (Mode::Strict, 11));
    assert_eq!(super::refusal(saved), "this is a saved state, not a plan");
}

#[test]
#[cfg_attr(lacks = "data", ignore = "STPG_DATA is not set")]
fn real_planners_files_give_the_known_plans_and_costs() {
    let ((folder, rows), options) = (expected("formats"), ReadOptions::default());
    for row in rows {
        let file = folder.join(&row["file"]);
        let same = Plan::read(folder.join("as_path").join(&row["file"]).with_extension("path"), &options).unwrap();
        assert_eq!(steps(&Plan::read(&file, &options).unwrap()), steps(&same), "{file:?}");
        for mode in [Mode::Strict, Mode::Following] {
            let graph = read_graph(&file, mode, &options).unwrap();
            let cost = graph.schedule().map_or("deadlock".into(), |schedule| schedule.cost().to_string());
            let found = [graph.agent_count().to_string(), graph.vertex_count().to_string(), cost];
            assert_eq!(found, ["agents", "vertices", &format!("original_{mode}")].map(|name| row[name].clone()));
        }
    }
}
