//! Saving and loading. The closed-loop tests restart from saved states too.

use std::{fs, io};

use fastrand::Rng;
use serde_json::{Value, json};
use stpg::format::{self, parse_state};
use stpg::{Activity, AgentId, Budget, Graph, Mode, Options, RouteEnd, Solver, Ticks};

use super::{FIRST, SECOND, THIRD, arrivals, order_at, visits};
use crate::support::{graph_of, paper_example, saved, seeds, vertex};

/// This file must never change: every later version of the library has to read it.
const VERSION_1: &str = include_str!("state-v1.json");

#[test]
fn version_1_is_read_and_written() {
    let graph = parse_state(VERSION_1.as_bytes()).unwrap();
    assert_eq!((graph.mode(), graph.clock(), graph.agent_count()), (Mode::Strict, Ticks(500), 4));
    let activities: Vec<_> = graph.agents().map(|agent| graph.agent_info(agent).unwrap().activity).collect();
    assert_eq!(activities, [Activity::Delayed, Activity::Moving, Activity::Removed, Activity::Stuck]);
    assert_eq!((arrivals(&graph, SECOND), arrivals(&graph, FIRST)), (vec![0, 6, 16, 31], vec![0, 41, 51]));
    assert_eq!(graph.arrivals(AgentId(3)), Ok(vec![Some(Ticks(0)), None]));
    assert_eq!(graph.visitors(1).collect::<Vec<_>>(), [vertex(1, 41), vertex(0, 1)]);
    assert_eq!(graph.reversed_edges().map(|edge| edge.to_string()).collect::<Vec<_>>(), ["(1,42)->(0,1)"]);
    assert_eq!(graph.naming().name(1.into()).name, "crossing");
    assert_eq!(as_json(&saved(&graph)), as_json(VERSION_1));
}

fn as_json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn an_open_plan_still_takes_routes_by_their_times() {
    let mut graph = parse_state(saved(&graph_of(Mode::Strict, &["aaaXb"])).as_bytes()).unwrap();
    graph.add_path("cXd".bytes().map(u64::from)).unwrap();
    assert_eq!(order_at(&graph, 'X'), [1, 0]);
}

#[test]
fn states_that_no_graph_can_be_in_are_refused() {
    let edge =
        |from, to| json!({"from": from, "to": to, "cost": 1, "reverse_cost": null, "reversed_by_last_solve": false});
    for (pointer, value, expected) in [
        ("/format", json!("other"), "no saved state"),
        ("/version", json!(3), "has version 3, but only versions 1 and 2"),
        ("/mode", json!("loose"), "unknown variant `loose`"),
        ("/clock", json!(-1), "the clock is -1"),
        ("/plan_is_open", json!(true), "the plan is open, but agent 1 is not at its start"),
        ("/agents/0/weight", json!(0), "the weight of agent 0 is 0"),
        ("/agents/0/dwell", json!([0]), "must be equally long"),
        ("/agents/0/travel/1", json!(0), "the travel time of agent 0 at visit 1"),
        ("/agents/0/locations/2", json!(1), "two consecutive vertices"),
        ("/agents/0/locations/2", json!(4), "though the first parks"),
        ("/agents/0/turns/1", json!(0), "have the same turn at crossing"),
        ("/agents/0/reached", json!(3), "`reached` of agent 0 is 3"),
        ("/agents/0/committed", json!(1), "agent 0 cannot be granted vertex 1"),
        ("/agents/0/travel_since", json!(501), "`travel_since` of agent 0"),
        ("/agents/1/first_vertex", json!(u32::MAX), "`first_vertex` of agent 1"),
        ("/edges/0/to", json!([2, 0]), "agent 2 was removed"),
        ("/edges/0/from", json!([1, 40]), "already reached"),
        ("/edges", json!([edge([0, 2], [1, 42]), edge([1, 43], [0, 1])]), "fixed edges would form a cycle"),
        ("/before_last_solve/0/0", json!([7, 0]), "there is no agent 7"),
    ] {
        let mut state = as_json(VERSION_1);
        *state.pointer_mut(pointer).unwrap() = value;
        let message = parse_state(state.to_string().as_bytes()).unwrap_err().to_string();
        assert!(message.contains(expected), "{pointer}: {message}");
    }
    let cut_off = parse_state(&VERSION_1.as_bytes()[..200]).unwrap_err();
    assert!(cut_off.position().is_some() && cut_off.to_string().contains("EOF"), "{cut_off}");
}

/// Changes one value somewhere in `state` to one of its kind.
fn mutate(state: &mut Value, rng: &mut Rng) {
    match state {
        Value::Object(fields) => mutate(rng.choice(fields.values_mut()).unwrap(), rng),
        Value::Array(items) => rng.choice(items).into_iter().for_each(|item| mutate(item, rng)),
        Value::Bool(flag) => *flag = !*flag,
        Value::String(text) if text == "strict" => *text = "following".into(),
        Value::Number(number) => {
            let near = number.as_i64().unwrap().saturating_add(rng.i64(-2..=2));
            *state = json!([near, near, rng.i64(0..6), u32::MAX.into(), i64::MAX][rng.usize(..5)]);
        }
        _ => {}
    }
}

#[test]
fn any_state_that_loads_can_be_used() {
    let mut loaded = 0;
    for mut rng in seeds(5000).map(Rng::with_seed) {
        let mut state = if rng.bool() { as_json(VERSION_1) } else { as_json(&saved(&paper_example())) };
        mutate(&mut state, &mut rng);
        (0..rng.usize(..4)).for_each(|_| mutate(&mut state["agents"], &mut rng));
        let Ok(mut graph) = parse_state(state.to_string().as_bytes()) else { continue };
        assert!(graph.edges().count() >= graph.reversed_edges().count());
        let outcome = Solver::new().solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap();
        assert_eq!(outcome.cost, graph.schedule().ok().map(|schedule| schedule.cost()));
        let cleared: Vec<_> = graph.clearances(2).iter().map(|clearance| clearance.up_to).collect();
        graph.commit(&cleared).and_then(|()| graph.report_progress(&cleared)).unwrap();
        let _ = (graph.replace_route(FIRST, &visits("GF"), RouteEnd::Leaves), graph.remove_agent(THIRD));
        parse_state(saved(&graph).as_bytes()).unwrap();
        loaded += 1;
    }
    assert!(loaded > 500, "{loaded}");
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state.json");
    format::save_state(&Graph::default(), &file).unwrap();
    format::save_state(&paper_example(), &file).unwrap();
    let failed = format::write_whole_file(&file, |writer| {
        writer.write_all(&[b'x'; 100_000])?;
        Err(io::Error::other("the disk is full"))
    });
    assert_eq!(failed.unwrap_err().to_string(), "the disk is full");
    assert_eq!(format::read_state(&file).unwrap().schedule().unwrap().cost(), 11);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

    let nowhere = folder.path().join("missing/state.json");
    assert_eq!(format::save_state(&paper_example(), &nowhere).unwrap_err().file(), Some(nowhere.as_path()));
    assert!(format::save_state(&paper_example(), folder.path()).is_err());
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("state.json"), folder.path().join("latest"));
    symlink("state.json", &link).unwrap();
    format::save_state(&Graph::default(), &link).unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    format::save_state(&paper_example(), &link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(format::read_state(&file).unwrap().agent_count(), 2);
}

#[test]
fn a_vertex_that_the_last_solve_moved_twice_is_refused() {
    let state = saved(&crate::support::paper_example());
    let twice = state.replace(r#""before_last_solve":[]"#, r#""before_last_solve":[[[0,1],[1,2]],[[0,1]]]"#);
    let error = format::parse_state(twice.as_bytes()).unwrap_err();
    assert_eq!(error.to_string(), "`before_last_solve` has the vertex (0,1) twice");
}
