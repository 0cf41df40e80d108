//! Schedules, edges and pictures, written out.

use serde_json::json;
use stpg::format::{EdgeSet, Format, Plan, write_dot, write_edges};
use stpg::{AgentId, Budget, Graph, Mode, Options, Solver, Ticks};

use super::{CROSSING, CROSSING_STEPS, parse, steps};

const ROADMAP: &str = r#"schedule: {a0: [{v: 'a: "b" #\', t: 0}, {v: "&é\n", t: 2.5}], a1: [{v: "null", t: 0}]}"#;

fn written(plan: &Plan, format: Format) -> Result<String, String> {
    let mut bytes = Vec::new();
    let result = plan.write(format, &mut bytes).map_err(|error| error.to_string());
    assert_eq!(result.is_err(), bytes.is_empty());
    result.map(|()| String::from_utf8(bytes).unwrap())
}

/// The crossing, with agent 0 so late that agent 1 goes first.
fn solved_crossing() -> Graph {
    let mut graph = parse(CROSSING[0].1).to_graph(Mode::Strict).unwrap();
    graph.report_delay(AgentId(0), Ticks(3)).unwrap();
    Solver::new().solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap();
    graph
}

#[test]
fn what_is_written_reads_back() {
    for format in [Format::Paths, Format::Smart, Format::Lacam, Format::Yaml] {
        let again = parse(written(&parse(CROSSING[0].1), format).unwrap());
        assert_eq!((again.format(), steps(&again).as_str()), (Some(format), CROSSING_STEPS));
    }
    assert_eq!(steps(&parse(written(&parse(ROADMAP), Format::Yaml).unwrap())), steps(&parse(ROADMAP)));
}

#[test]
fn a_solved_schedule_is_written_as_its_readers_expect() {
    let plan = Plan::from_schedule(&solved_crossing()).unwrap();
    let paths = "Agent 0: (0,1)->(0,1)->(0,1)->(0,1)->(1,1)->(2,1)->\nAgent 1: (1,0)->(1,1)->(1,2)->\n";
    assert_eq!(written(&plan, Format::Paths).unwrap(), paths);
    let lacam = "agents=2\nsolver=stpg\nsolved=1\nsoc=7\nmakespan=5\nstarts=(1,0),(0,1),\ngoals=(1,2),(2,1),\nsolution=\n\
                 0:(1,0),(0,1),\n1:(1,0),(1,1),\n2:(1,0),(2,1),\n3:(1,0),(2,1),\n4:(1,1),(2,1),\n5:(1,2),(2,1),\n";
    assert_eq!(written(&plan, Format::Lacam).unwrap(), lacam);
    let yaml = "statistics:\n  cost: 7\n  makespan: 5\nschedule:\n  agent0:\n    - x: 1\n      y: 0\n      t: 0\n    \
                - x: 1\n      y: 0\n      t: 3\n    - x: 1\n      y: 1\n      t: 4\n";
    assert!(written(&plan, Format::Yaml).unwrap().starts_with(yaml));
}

#[test]
fn a_format_that_cannot_hold_the_plan_says_so() {
    let refusal = |text, format| written(&parse(text), format).unwrap_err();
    assert_eq!(refusal(ROADMAP, Format::Lacam), "the format `lacam` cannot hold named locations; `yaml` can");
    assert!(refusal("Agent 0:(0,0,0)->(0,1,0.5)", Format::Paths).contains("cannot hold fractional times"));
    assert!(refusal("Agent 0:(0,0,0)->(0,1,3e9)", Format::Paths).contains("would list 3000000001 timesteps"));
}

#[test]
fn edges_are_written_as_json() {
    let edges = |graph: &Graph, set| {
        let mut bytes = Vec::new();
        write_edges(graph, set, &mut bytes).unwrap();
        serde_json::from_slice::<serde_json::Value>(&bytes).unwrap()
    };
    let edge =
        json!({"from": [1, 2], "to": [0, 1], "cost": 1, "switchable": true, "reverse_cost": 1, "location": "(1,1)"});
    for (set, name) in [(EdgeSet::Minimal, "minimal"), (EdgeSet::All, "all"), (EdgeSet::Reversed, "reversed")] {
        let file = json!({"format": "stpg-edges", "version": 1, "mode": "strict", "set": name, "edges": [edge]});
        assert_eq!(edges(&solved_crossing(), set), file);
        assert_eq!(edges(&Graph::default(), set)["edges"], json!([]));
    }
}

#[test]
fn dot_marks_reversed_edges_and_keeps_names_as_text() {
    let dot = |graph: &Graph| {
        let mut bytes = Vec::new();
        write_dot(graph, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    assert!(
        dot(&solved_crossing()).ends_with("    a1_1 -> a1_2;\n  }\n  a1_2 -> a0_1 [style=dashed, color=red];\n}\n")
    );
    let named = dot(&parse(ROADMAP).to_graph(Mode::Strict).unwrap());
    assert!(named.contains(r#"a0_0 [label="0: a: \"b\" #\\"];"#) && named.contains(r#"[label="1: &amp;é "]"#));
}
