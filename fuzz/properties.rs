//! What must hold for any bytes: no panic, an error that says something, and what is accepted survives a round trip.

use std::io;

use stpg::format::{self, Axes, EdgeSet, Error, ErrorKind, Format, Map, Plan, ReadOptions, Scenario, Situation};
use stpg::{Budget, Graph, Mode, Options, RouteEnd, Solver, Ticks};

/// Plans that run longer than this are not written out timestep by timestep.
const LONGEST_WRITTEN: i64 = 1000;
/// Counts of moves let a short file hold a plan that is slow to make a graph of.
const MOST_VERTICES: usize = 5000;
/// So many agents of a saved state get a new route.
const MOST_DISPATCHED: usize = 4;

fn accepted<T>(result: Result<T, Error>) -> Option<T> {
    result.inspect_err(|error| assert!(!error.to_string().is_empty())).ok()
}

/// Each agent's locations by name, and its times.
fn spelled(plan: &Plan) -> Vec<Vec<(String, i64)>> {
    let step = |step: &format::Step| (plan.naming().name(step.location).name, step.time);
    plan.paths().map(|path| path.iter().map(step).collect()).collect()
}

pub fn plan(bytes: &[u8], format: Option<Format>) {
    plan_with(bytes, |options| options.format = format);
}

/// The length of the input chooses the options that go with every format.
pub fn plan_with(bytes: &[u8], set: impl FnOnce(&mut ReadOptions)) {
    let mut options = ReadOptions::default();
    options.turn_time = Ticks(bytes.len() as i64 % 2);
    options.end = if bytes.len() % 3 == 0 { RouteEnd::Leaves } else { RouteEnd::Parks };
    options.axes = (bytes.len() % 5 == 0).then_some(Axes::Yx);
    set(&mut options);
    let Some(plan) = accepted(Plan::parse(bytes, &options)) else { return };
    assert!(plan.paths().all(|path| path.is_sorted_by(|one, next| one.time < next.time)));
    if plan.paths().map(<[_]>::len).sum::<usize>() > MOST_VERTICES {
        return;
    }
    let graph = accepted(plan.to_graph(Mode::Strict));
    let is_crossing = |error: &Error| matches!(error.kind(), ErrorKind::Graph(stpg::Error::Crossing { .. }));
    assert_eq!(graph.is_some(), plan.conflicts().iter().all(is_crossing));
    graph.inspect(|graph| drop(graph.schedule()));
    if plan.paths().any(|path| path[0].time != 0 || path[path.len() - 1].time > LONGEST_WRITTEN) {
        return;
    }
    for &format in Format::ALL {
        let mut written = Vec::new();
        if plan.write(format, &mut written).is_ok() {
            let again = Plan::parse(&written, &ReadOptions::default()).expect("what was written can be read");
            assert_eq!((again.format(), spelled(&again)), (Some(format), spelled(&plan)));
        }
    }
}

fn saved(graph: &Graph) -> Vec<u8> {
    let mut written = Vec::new();
    format::write_state(graph, &mut written).unwrap();
    written
}

pub fn situation(bytes: &[u8]) {
    let Some(situation) = accepted(Situation::parse(bytes)) else { return };
    let mut written = Vec::new();
    situation.write(&mut written).unwrap();
    assert_eq!(Situation::parse(&written).unwrap(), situation);

    let mut graph = Graph::new(Mode::Strict);
    for path in ["AGH", "EFFGCD"] {
        graph.add_path(path.bytes().map(u64::from)).unwrap();
    }
    let before = saved(&graph);
    match accepted(situation.apply(&mut graph)) {
        Some(()) => assert!(graph.schedule().is_ok()),
        None => assert_eq!(saved(&graph), before),
    }
}

pub fn map(bytes: &[u8]) {
    let Some(map) = accepted(Map::parse(bytes)) else { return };
    assert!(map.free_cells().all(|cell| map.is_free(cell)));
    let mut written = Vec::new();
    map.write(&mut written).unwrap();
    assert_eq!(Map::parse(&written).unwrap(), map);
}

pub fn scenario(bytes: &[u8]) {
    assert!(accepted(Scenario::parse(bytes)).is_none_or(|scenario| !scenario.tasks.is_empty()));
}

pub fn state(bytes: &[u8]) {
    let Some(mut graph) = accepted(format::parse_state(bytes)) else { return };
    let written = saved(&graph);
    assert_eq!(saved(&format::parse_state(&written).expect("what was saved can be loaded")), written);

    let mut options = Options::default();
    options.work_limit = Some(10_000);
    let outcome = Solver::new().solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
    assert_eq!(outcome.cost, graph.schedule().ok().map(|schedule| schedule.cost()));
    format::write_dot(&graph, io::sink()).unwrap();
    format::write_edges(&graph, EdgeSet::All, io::sink()).unwrap();
    let granted: Vec<_> = graph.clearances(2).iter().map(|clearance| clearance.up_to).collect();
    graph.commit(&granted).expect("what is clear can be committed");
    graph.report_progress(&granted).expect("what is committed can be reached");
    format::parse_state(&saved(&graph)).expect("a state that was moved on can be loaded");
    dispatch(&mut graph);
}

/// What a dispatcher does about obstacles. Whichever calls are refused, the state can still be loaded.
fn dispatch(graph: &mut Graph) {
    assert!(graph.held_up().iter().all(|held| graph.visit(held.vertex).is_ok()));
    graph.blocked().into_iter().take(1).for_each(|location| graph.unblock(location));
    let present = Vec::from_iter(graph.agents().filter(|&agent| graph.agent_info(agent).is_ok()));
    for &agent in present.iter().take(MOST_DISPATCHED) {
        let route = graph.remaining_route(agent).unwrap();
        let _ = graph.revoke(graph.progress(agent).unwrap());
        if graph.replace_route(agent, &route.visits, route.end).is_err() {
            let _ = route.visits[0].location.map(|location| graph.report_position(agent, location));
        }
        let granted: Vec<_> = graph.clearances(1).iter().map(|clearance| clearance.up_to).collect();
        graph.commit(&granted).expect("what is clear can be committed");
        format::parse_state(&saved(graph)).expect("a state with new routes can be loaded");
    }
}
