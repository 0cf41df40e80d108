//! Shapes that change while the fleet runs, and saved states that were running without them.

use fastrand::Rng;
use stpg::{
    AgentId, Edge, EdgeKind, Error, Graph, Grouping, Location, Mode, Naming, Route, RouteEnd, Ticks, Vertex, Visit,
    format, limits,
};

use super::floor::Floor;
use crate::support::{graph_of, refusal, saved, seeds, solve, vertex};

const FIRST: AgentId = AgentId(0);
const SECOND: AgentId = AgentId(1);

fn graph_with(paths: &[&[u64]]) -> Graph {
    let mut graph = Graph::default();
    paths.iter().for_each(|path| _ = graph.add_path(path.iter().copied()).unwrap());
    graph
}

fn append(graph: &mut Graph, agent: AgentId, visits: &[Visit]) -> Result<Vertex, Error> {
    graph.append_route(agent, visits, RouteEnd::Parks).inspect(|_| graph.validate())
}

fn reloaded(graph: &Graph) -> Graph {
    let loaded = format::parse_state(saved(graph).as_bytes()).unwrap();
    loaded.validate();
    loaded
}

fn visitors(graph: &Graph, location: u64) -> Vec<Vertex> {
    graph.visitors(location).collect()
}

#[test]
fn a_robot_takes_a_further_location_where_it_stands_and_drives_on() {
    let mut graph = graph_with(&[&[1], &[8, 9, 10]]);
    assert!(refusal(&mut graph, |graph| append(graph, FIRST, &[Visit::at(1), Visit::also(9)])).contains("blocked"));
    append(&mut graph, FIRST, &[Visit::at(1), Visit::also(9), Visit::at(2)]).unwrap();
    assert_eq!((visitors(&graph, 9), graph.schedule().unwrap().cost()), (vec![vertex(0, 0), vertex(1, 1)], 1 + 3));
}

#[test]
fn a_further_location_of_a_vertex_to_come_takes_its_turn() {
    let mut graph = graph_with(&[&[1, 2, 3], &[9, 10]]);
    append(&mut graph, FIRST, &[Visit::at(3), Visit::also(9), Visit::at(4)]).unwrap();
    assert_eq!((visitors(&graph, 9), graph.schedule().unwrap().cost()), (vec![vertex(1, 0), vertex(0, 2)], 3 + 1));
}

#[test]
fn a_robot_takes_back_the_location_that_it_has_just_left() {
    let mut graph = graph_with(&[&[1, 2], &[7, 7, 7, 1, 8], &[5, 5, 5, 5, 5, 1, 6]]);
    graph.report_progress(&[vertex(0, 1), vertex(1, 2)]).unwrap();
    append(&mut graph, FIRST, &[Visit::at(2), Visit::also(1), Visit::at(3)]).unwrap();
    assert_eq!(reloaded(&graph).arrival(vertex(2, 1)), Ok(Some(Ticks(2))));
}

#[test]
fn further_locations_on_kept_vertices_never_break_a_running_order() {
    let mut accepted = 0;
    for seed in seeds(1000) {
        let mut rng = Rng::with_seed(seed);
        let mut floor = Floor::random(&mut rng, 5, 4, 6);
        let Some(mut graph) = floor.graph(&mut rng).ok().filter(|graph| graph.schedule().is_ok()) else { continue };
        (0..rng.u8(..4)).for_each(|_| floor.step(&mut graph));
        for _ in 0..8 {
            let (agent, replaces) = (AgentId(rng.u32(..graph.agent_count() as u32)), rng.bool());
            graph.commit(&Vec::from_iter(graph.clearance(agent, 1).unwrap().map(|clearance| clearance.up_to))).ok();
            let (info, before) = (graph.agent_info(agent).unwrap(), saved(&graph));
            let kept = graph.visit(agent.at(if replaces { info.committed } else { info.last })).unwrap();
            let visits = [kept, Visit::also(floor.cell(&mut rng)), Visit::at(floor.cell(&mut rng))];
            let call = if replaces { Graph::replace_route } else { Graph::append_route };
            match call(&mut graph, agent, &visits[..rng.usize(2..=3)], RouteEnd::Parks) {
                Ok(_) => accepted += 1,
                Err(Error::Blocked { .. } | Error::TooEarly { .. } | Error::OffTheMap { .. }) => {
                    assert_eq!(saved(&graph), before, "seed {seed}");
                }
                Err(error) => panic!("seed {seed}: {error}"),
            }
            graph.validate();
            assert_eq!(reloaded(&graph).schedule(), Ok(graph.schedule().unwrap()), "seed {seed}");
        }
    }
    assert!(accepted > 1000, "{accepted}");
}

#[test]
fn a_trailer_that_is_uncoupled_in_a_lift_starts_its_gap() {
    let mut graph = graph_with(&[&[1, 50, 2, 3], &[7, 7, 7, 7, 7, 50, 8]]);
    graph.set_length(FIRST, 2).unwrap();
    graph.set_gap(50, Ticks(30)).unwrap();
    graph.report_progress(&[vertex(0, 2)]).unwrap();
    graph.advance_clock(Ticks(100)).unwrap();
    graph.set_length(FIRST, 1).unwrap();
    assert_eq!((graph.arrival(vertex(1, 1)), graph.clearance(SECOND, 1)), (Ok(Some(Ticks(31))), Ok(None)));
}

#[test]
fn a_running_gap_keeps_a_further_location_out_but_not_a_new_robot() {
    let mut graph = graph_with(&[&[1, 50, 2], &[5]]);
    graph.set_gap(50, Ticks(30)).unwrap();
    graph.report_progress(&[vertex(0, 2)]).unwrap();
    let visits = [Visit::at(5), Visit::also(50), Visit::at(6)];
    assert!(refusal(&mut graph, |graph| append(graph, SECOND, &visits)).contains("before the clock is at 30"));
    graph.clone().add_path([50, 9]).unwrap();
    graph.advance_clock(Ticks(30)).unwrap();
    append(&mut graph, SECOND, &visits).unwrap();
}

#[test]
fn what_a_repeated_stop_passes_is_held_with_the_stop_however_the_route_is_given() {
    let visits = [Visit::at(1), Visit::at(2), Visit::at(2), Visit::passing(9), Visit::at(3)];
    for split in [2, visits.len()] {
        let mut graph = Graph::default();
        graph.add_route(&Route::new(visits[..split].iter().copied())).unwrap();
        append(&mut graph, FIRST, &visits[split..]).unwrap();
        let held = [Visit::at(1), Visit::at(2), Visit::also(9), Visit::at(3)];
        assert_eq!(graph.remaining_route(FIRST).unwrap().visits, held);
    }
}

#[test]
fn an_edge_that_several_places_give_is_as_firm_as_the_firmest() {
    let (at, also) = (|location: u64, time| Visit::at(location).planned(time), |location: u64| Visit::also(location));
    for further in [[7, 8], [8, 7]] {
        let (from, to, [one, other]) = (vertex(0, 2), vertex(1, 1), further.map(also));
        let second = Route::new([at(4, 0), at(5, 5), one, other, at(6, 6)]);
        // The first robot starts on 8, so the second can never go first.
        let mut graph = Graph::default();
        graph.add_route(&Route::new([at(1, 0), also(8), at(2, 1), one, other, at(3, 2)])).unwrap();
        graph.add_route(&second).unwrap();
        for graph in [&graph, &reloaded(&graph)] {
            assert_eq!(Vec::from_iter(graph.edges()), [Edge::fixed(from, to, Ticks(1))]);
            assert!(graph.edges().eq(graph.minimal_edges()) && graph.edge_groups(Grouping::Full).unwrap().is_empty());
        }

        let mut graph = Graph::default();
        graph.add_route(&Route::new([at(1, 0), at(2, 1), one, other, at(3, 2)])).unwrap();
        graph.add_route(&second).unwrap();
        graph.set_travel_times(vertex(0, 1), &[Ticks(4)]).unwrap();
        graph.add_zone(60, [2, 5]).unwrap();
        let edges = Vec::from_iter(graph.edges());
        assert!(matches!(edges[..], [Edge { kind: EdgeKind::Switchable { reverse_cost: Ticks(4) }, .. }]));
        assert_eq!(graph.edge_groups(Grouping::Full).unwrap(), [edges]);
    }
}

#[test]
fn an_edge_has_the_largest_reverse_cost_of_its_places() {
    let (at, also) = (|location: u64, time| Visit::at(location).planned(time), |location: u64| Visit::also(location));
    for (short, long) in [(7, 8), (8, 7)] {
        let mut graph = Graph::default();
        graph.add_route(&Route::new([at(1, 0), at(2, 1), also(long), at(3, 2), also(7), also(8), at(9, 3)])).unwrap();
        graph.add_route(&Route::new([at(4, 0), at(5, 5), also(short), also(long), at(6, 6)])).unwrap();
        for times in [[2, 5], [5, 2]] {
            graph.set_travel_times(vertex(0, 1), &times.map(Ticks)).unwrap();
            let edge = Edge::switchable(vertex(0, 3), vertex(1, 1), Ticks(1), Ticks(5));
            assert_eq!(Vec::from_iter(graph.edges()), [edge]);
            assert_eq!(graph.edge_groups(Grouping::None).unwrap(), [[edge]]);
        }
    }
}

#[test]
fn diagonals_that_are_being_crossed_leave_only_their_own_square_unguarded_and_only_for_now() {
    let mut graph = Graph::default();
    let paths = [[(0, 0), (1, 1)], [(0, 1), (1, 0)], [(5, 0), (6, 1)], [(5, 1), (6, 0)]];
    let paths = paths.map(|path| path.map(|(row, column)| Location::cell(row, column)));
    paths.iter().for_each(|&path| _ = graph.add_path(path).unwrap());
    let crossing = [vertex(0, 1), vertex(1, 1)];
    graph.commit(&crossing).unwrap();
    let version_1 = saved(&graph).replace(r#""naming":"numbers""#, r#""naming":"cells""#);
    graph.set_naming(Naming::Cells);
    for mut graph in [reloaded(&graph), format::parse_state(version_1.as_bytes()).unwrap(), graph] {
        assert_eq!(graph.schedule().unwrap().cost(), 1 + 1 + 1 + 2);
        crossing.iter().rev().for_each(|&arrived| graph.report_progress(&[arrived]).unwrap());
        for agent in [FIRST, SECOND] {
            append(&mut graph, agent, &[Visit::at(paths[agent.index()][0])]).unwrap();
        }
        assert_eq!(solve(&mut graph).cost, Some(2 * (1 + 2)));
    }
}

#[test]
fn a_loaded_commitment_must_have_been_free_to_go_in_following_mode() {
    let mut with_edge = graph_of(Mode::Following, &["AB", "CD"]);
    with_edge.add_edges(&[Edge::fixed(vertex(0, 1), vertex(1, 1), Ticks(1))]).unwrap();
    let mut with_gap = graph_of(Mode::Following, &["AB", "CA"]);
    with_gap.set_gap(u64::from(b'A'), Ticks(5)).unwrap();
    for mut graph in [with_edge, with_gap] {
        graph.commit(&[vertex(0, 1)]).unwrap();
        assert!(matches!(graph.commit(&[vertex(1, 1)]), Err(Error::NotFree(_))));
        let text = saved(&graph).replace(r#""committed":0"#, r#""committed":1"#);
        assert!(format::parse_state(text.as_bytes()).unwrap_err().to_string().contains("cannot be granted vertex 1"));
    }

    // Without the second robot, the third is committed head-on behind the first.
    let mut graph = graph_of(Mode::Following, &["LXP", "ALQ", "BBXLR"]);
    graph.commit(&[vertex(0, 2), vertex(1, 2), vertex(2, 2)]).unwrap();
    graph.remove_agent(SECOND).unwrap();
    assert!(graph.edges().any(|edge| edge.cost == Ticks(1) && edge.to == vertex(2, 2)));
    assert_eq!(reloaded(&graph).schedule(), graph.schedule());
}

#[test]
fn a_refused_shape_leaves_the_tables_as_they_were() {
    let mut graph = graph_of(Mode::Following, &["ABC", "DAB"]);
    let [a, b, d] = [b'A', b'B', b'D'].map(u64::from);
    graph.add_zone(50, [a]).unwrap();
    graph.commit(&[vertex(0, 1), vertex(1, 1)]).unwrap();
    refusal(&mut graph, |graph| graph.add_zone(50, [a, b, d]));
    refusal(&mut graph, |graph| graph.set_gap(a, Ticks(3)));
    refusal(&mut graph, |graph| graph.set_length(FIRST, 3));
    graph.validate();
}

#[test]
fn lateness_that_has_piled_up_is_capped() {
    let mut graph = graph_with(&[&[1, 2, 3]]);
    graph.set_due(FIRST, Ticks(0)).unwrap();
    graph.advance_clock(Ticks(10 * limits::MAX_DURATION.0)).unwrap();
    assert_eq!(graph.schedule().unwrap().cost(), limits::MAX_DURATION.0 + 2);
}

#[test]
fn a_rotation_follows_a_route_that_grows() {
    let mut graph = graph_of(Mode::StrictWithRotations, &["AB", "BC", "CA"]);
    (1..20).for_each(|location| _ = append(&mut graph, SECOND, &[Visit::at(location)]).unwrap());
    assert_eq!((graph.rotations().len(), graph.schedule().unwrap().cost()), (1, 1 + 20 + 1));
}
