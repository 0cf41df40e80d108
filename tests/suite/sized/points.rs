//! Robots without a radius among discs: they keep clear of the discs, and meet each other only at shared locations.

use stpg::{AgentId, Graph, Mode, RouteEnd, Ticks, Visit, format};

use crate::support::{saved, solve, vertex};

/// The last robot is a disc.
fn fleet(mode: Mode, paths: &[&[u64]], positions: &[(u64, (f64, f64))]) -> (Graph, AgentId) {
    let mut graph = Graph::new(mode);
    let disc = paths.iter().map(|path| graph.add_path(path.iter().copied()).unwrap()).max().unwrap();
    graph.set_positions(positions.iter().copied()).unwrap();
    graph.set_radius(disc, 0.2).unwrap();
    (graph, disc)
}

fn send(graph: &mut Graph, agent: AgentId, path: [u64; 2]) {
    graph.append_route(agent, &path.map(Visit::at), RouteEnd::Parks).unwrap();
    graph.validate();
    format::parse_state(saved(graph).as_bytes()).unwrap().validate();
}

fn commit_all(graph: &mut Graph, look_ahead: u32) -> usize {
    let moves = Vec::from_iter(graph.clearances(look_ahead).iter().map(|clearance| clearance.up_to));
    graph.commit(&moves).unwrap();
    moves.len()
}

#[test]
fn a_rotation_of_points_runs_before_a_disc_comes_through() {
    let ring = [(1, (0.0, 0.0)), (2, (1.0, 0.0)), (3, (0.0, 1.0))];
    let rest = [(8, (9.0, 0.0)), (9, (9.0, 1.0)), (11, (1.0, -5.0)), (12, (0.0, 6.0)), (13, (-5.0, 0.0))];
    for mode in [Mode::StrictWithRotations, Mode::Following] {
        for is_under_way in [false, true] {
            let paths: [&[u64]; 4] = [&[1, 2, 11], &[2, 3, 12], &[3, 1, 13], &[8]];
            let (mut graph, disc) = fleet(mode, &paths, &[&ring[..], &rest].concat());
            if is_under_way {
                assert_eq!(commit_all(&mut graph, 1), 3);
            }
            send(&mut graph, disc, [2, 9]);
            assert_eq!((graph.schedule().unwrap().cost(), solve(&mut graph).cost), (10, Some(10)));
            assert_eq!(graph.clearances(1).len(), 3);

            graph.remove_agent(disc).unwrap();
            graph.validate();
            assert!(saved(&graph).contains(r#""witnesses":null"#) && !saved(&graph).contains("point"));
            assert_eq!(solve(&mut graph).cost, Some(6));
        }
    }
}

#[test]
fn a_disc_goes_after_two_points_that_cross_between_nodes() {
    for centre in [(0.0, 0.0), (0.05, 0.05)] {
        let lanes = [(1, (-1.0, 0.0)), (2, (1.0, 0.0)), (3, (0.0, -1.0)), (4, (0.0, 1.0))];
        let way = [(7, (20.0, 20.0)), (8, centre), (9, (-20.0, 20.0))];
        let (mut graph, disc) = fleet(Mode::Strict, &[&[1, 2], &[3, 4], &[7]], &[&lanes[..], &way].concat());
        assert_eq!(commit_all(&mut graph, 1), 2);
        send(&mut graph, disc, [8, 9]);
        assert_eq!((graph.waits(disc).unwrap().len(), solve(&mut graph).cost), (2, Some(1 + 1 + 3)));
    }
}

#[test]
fn points_follow_each_other_closely_across_the_way_of_a_disc() {
    // The disc crosses their lane on a node, or between two.
    for x in [3.0, 3.5] {
        for is_granted in [false, true] {
            let lane = (1..=6).map(|at| (at, (at as f64, 0.0)));
            let positions = Vec::from_iter(lane.chain([(7, (x, -9.0)), (8, (x, 0.0)), (9, (x, 9.0))]));
            let (mut graph, disc) = fleet(Mode::Following, &[&[2, 3, 4, 5, 6], &[1, 2, 3, 4, 5], &[7]], &positions);
            if is_granted {
                commit_all(&mut graph, 4);
            }
            graph.report_delay(disc, Ticks(9)).unwrap();
            send(&mut graph, disc, [8, 9]);
            let cleared = Vec::from_iter(graph.clearances(4).iter().map(|clearance| clearance.up_to));
            assert_eq!((cleared, solve(&mut graph).cost), (vec![vertex(0, 4), vertex(1, 4)], Some(4 + 4 + 11)));
        }
    }
}

#[test]
fn two_points_may_park_on_one_position_after_a_disc_has_passed_it() {
    let positions = [(1, (0.0, 0.0)), (2, (0.0, 0.0)), (7, (-5.0, 0.0)), (8, (5.0, 0.0))];
    let (mut graph, _) = fleet(Mode::Strict, &[&[11, 1], &[12, 2], &[7, 8]], &positions);
    assert_eq!(solve(&mut graph).cost, Some(2 + 2 + 1));
}

#[test]
fn the_smallest_disc_still_takes_turns() {
    let mut graph = Graph::default();
    let disc = graph.add_path([1, 5, 2]).unwrap();
    graph.add_path([3, 3, 3, 5, 4]).unwrap();
    graph.set_positions([(1, (0.0, 10.0)), (5, (10.0, 10.0)), (2, (10.0, 0.0))]).unwrap();
    graph.set_radius(disc, 1.1e-8).unwrap();
    assert_eq!(solve(&mut graph).cost, Some(6));
}
