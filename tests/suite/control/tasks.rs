//! Handing out tasks: work, ways out, several routes at once, quotes, and refusals as values.

use stpg::{Activity, Cause, Edge, Error, Graph, Location, Mode, Route, RouteEnd, Ticks, Visit};

use super::{FIRST, SECOND, THIRD, arrival, cleared, fleet, restarted, stops};
use crate::support::{refusal, saved, solve, vertex};

const PARKS: RouteEnd = RouteEnd::Parks;

fn work(location: u64, ticks: i64) -> Visit {
    Visit::at(location).dwell(Ticks(ticks))
}

fn task(way: &[u64], way_out: &[u64]) -> Vec<Visit> {
    stops(way).into_iter().chain(stops(way_out).into_iter().map(Visit::way_out)).collect()
}

/// A robot that has reached its goal 2, with a way out over 3 and 4 to 5; and two that are parked.
fn idle() -> Graph {
    let mut graph = fleet(Mode::Strict, &[&[1], &[10], &[20]]);
    graph.append_route(FIRST, &task(&[2], &[3, 4, 5]), PARKS).unwrap();
    assert_eq!((cleared(&graph, 9), graph.schedule().unwrap().cost()), (vec![(0, 1)], 1));
    graph.report_progress(&[FIRST.at(1)]).unwrap();
    restarted(&graph)
}

#[test]
fn no_grant_goes_past_a_dwell() {
    let mut graph = Graph::default();
    graph.add_route(&Route::new([Visit::at(1), work(2, 3600), Visit::at(3), Visit::at(4)])).unwrap();
    assert_eq!(cleared(&graph, 3), [(0, 1)]);
    graph.commit(&[FIRST.at(1)]).unwrap();
    graph.add_route(&Route::new(stops(&[13, 3, 14]))).unwrap();
    assert_eq!(arrival(&graph, 1, 2), Some(2));
}

#[test]
fn work_where_a_robot_stands_counts_from_now() {
    let mut graph = fleet(Mode::Strict, &[&[2]]);
    graph.advance_clock(Ticks(100)).unwrap();
    let mut twice = graph.clone();
    graph.append_route(FIRST, &[work(2, 50), Visit::at(3)], PARKS).unwrap();
    assert_eq!((arrival(&graph, 0, 1), cleared(&graph, 1)), (Some(51), vec![]));

    // Giving it the rest of its route again does not start the work afresh, but more work after a wait does count.
    for (elapsed, ticks, expected) in [(20, 50, 31), (100, 50, 1), (0, 60, 11)] {
        graph.advance_clock(Ticks(elapsed)).unwrap();
        graph.replace_route(FIRST, &[work(2, ticks), Visit::at(3)], PARKS).unwrap();
        assert_eq!(arrival(&graph, 0, 1), Some(expected));
    }
    for ticks in [50, 50, 20] {
        twice.append_route(FIRST, &[work(2, ticks)], PARKS).unwrap();
        assert_eq!(twice.agent_info(FIRST).unwrap().dwell, Ticks(ticks));
        twice.advance_clock(Ticks(60)).unwrap();
    }
}

#[test]
fn a_way_out_is_not_driven_for_those_who_only_cross_it() {
    let mut graph = idle();
    let info = graph.agent_info(FIRST).unwrap();
    assert_eq!((info.activity, info.goal, info.last), (Activity::Arrived, 1, 4));
    graph.append_route(SECOND, &stops(&[11, 12, 13, 14, 15, 4, 16]), PARKS).unwrap();
    assert_eq!((cleared(&graph, 9), arrival(&graph, 1, 7)), (vec![(1, 7)], Some(7)));
    assert_eq!((solve(&mut graph).cost, cleared(&graph, 9)), (Some(7), vec![(1, 7)]));
}

#[test]
fn a_look_ahead_does_not_reach_into_a_way_out_that_nobody_needs() {
    let mut graph = fleet(Mode::Strict, &[]);
    graph.add_route(&Route::new(task(&[1, 2], &[3, 4, 5]))).unwrap();
    graph.add_route(&Route::new([Visit::at(11), Visit::at(12).travel(Ticks(9)), Visit::at(4), Visit::at(14)])).unwrap();
    assert_eq!(cleared(&graph, 5)[0], (0, 1));
    graph.commit(&[FIRST.at(1)]).unwrap();
    assert_eq!(cleared(&graph, 5), [(0, 1), (1, 3)]);
}

#[test]
fn a_way_out_that_meets_a_stuck_robot_is_held_up_only_if_it_matters() {
    for (way_out, expected) in [([1, 11], vec![SECOND.at(2)]), ([20, 1], vec![])] {
        let mut graph = fleet(Mode::Strict, &[&[1, 2, 3]]);
        graph.add_route(&Route::new(task(&[12, 2], &way_out))).unwrap();
        graph.report_stuck(FIRST).unwrap();
        solve(&mut graph);
        assert_eq!(Vec::from_iter(graph.held_up().iter().map(|held| held.vertex)), expected);
    }
}

#[test]
fn a_way_out_is_driven_as_far_as_others_need_the_room() {
    for (route, furthest) in [(&[11, 2, 12][..], 2), (&[11, 2, 3, 12], 3), (&[11, 4], 4)] {
        let mut graph = idle();
        graph.append_route(SECOND, &stops(route), PARKS).unwrap();
        assert_eq!(cleared(&restarted(&graph), 9)[0], (0, furthest), "{route:?}");
    }
}

#[test]
fn a_robot_that_has_to_make_room_does_not_wait_for_distant_traffic() {
    let mut graph = idle();
    graph.append_route(THIRD, &[work(21, 100), Visit::at(3), Visit::at(22)], PARKS).unwrap();
    graph.append_route(SECOND, &stops(&[11, 2, 12]), PARKS).unwrap();
    assert_eq!((arrival(&graph, 1, 3), arrival(&graph, 2, 3)), (Some(3), Some(103)));
}

#[test]
fn a_task_without_a_move_has_its_goal_where_the_grant_ends() {
    for granted in 1..=4 {
        let mut start = idle();
        start.commit(&[FIRST.at(granted)]).unwrap();
        let [mut alone, mut together, mut on_the_spot] = [(); 3].map(|()| start.clone());
        alone.replace_route(FIRST, &[], PARKS).unwrap();
        together.replace_routes(&[(FIRST, &[], PARKS), (SECOND, &[], PARKS)]).unwrap();
        on_the_spot.append_route(FIRST, &stops(&[u64::from(granted) + 1]), PARKS).unwrap();
        for graph in [alone, together, on_the_spot] {
            let info = graph.agent_info(FIRST).unwrap();
            assert_eq!((info.goal, info.last), (granted, granted));
            assert_eq!(graph.schedule().unwrap().cost(), i64::from(granted) - 1);
        }
        // Saying how the route ends is no new task.
        start.set_route_end(FIRST, PARKS).unwrap();
        assert_eq!(start.agent_info(FIRST).unwrap().goal, 1);
    }
}

#[test]
fn the_next_task_replaces_the_way_out() {
    let mut graph = idle();
    graph.set_route_end(FIRST, RouteEnd::Leaves).unwrap();
    assert_eq!(graph.remaining_route(FIRST).unwrap().visits, task(&[2], &[3, 4, 5]));
    assert_eq!(graph.append_route(FIRST, &task(&[7, 8], &[9]), PARKS), Ok(FIRST.at(4)));
    assert_eq!(graph.remaining_route(FIRST).unwrap().visits, task(&[2, 7, 8], &[9]));
    graph.commit(&[FIRST.at(4)]).unwrap();
    graph.append_route(FIRST, &stops(&[6]), PARKS).unwrap();
    assert_eq!(graph.remaining_route(FIRST).unwrap().visits, stops(&[2, 7, 8, 9, 6]));
    assert!(refusal(&mut graph, |graph| graph.add_route(&Route::new(task(&[], &[30])))).contains("no goal"));
}

#[test]
fn two_robots_change_places_together() {
    let mut graph = fleet(Mode::Strict, &[&[1], &[9], &[30]]);
    let (there, back, parked) = (stops(&[2, 3, 4, 9]), stops(&[8, 7, 6, 1]), stops(&[8, 30, 1]));
    refusal(&mut graph, |graph| graph.replace_route(FIRST, &there, PARKS));
    refusal(&mut graph, |graph| graph.replace_routes(&[(FIRST, &there, PARKS), (SECOND, &parked, PARKS)]));
    assert!(refusal(&mut graph, |graph| graph.replace_routes(&[(FIRST, &there[..], PARKS); 2])).contains("twice"));
    let mut found = graph.clone();
    found.report_position(SECOND, 9).unwrap();
    for mut graph in [graph, found] {
        graph.replace_routes(&[(FIRST, &there, PARKS), (SECOND, &back, PARKS)]).unwrap();
        assert_eq!(restarted(&graph).schedule().unwrap().cost(), 8);
    }
}

#[test]
fn robots_that_meet_in_a_corridor_pass_at_a_siding() {
    let (through, aside) = (stops(&[2, 3, 4, 5]), stops(&[4, 3, 30, 3, 2, 1]));
    for routes in
        [[(FIRST, &through[..], PARKS), (SECOND, &aside, PARKS)], [(SECOND, &aside, PARKS), (FIRST, &through, PARKS)]]
    {
        let mut graph = fleet(Mode::Strict, &[&[1], &[5]]);
        graph.replace_routes(&routes).unwrap();
        assert_eq!(graph.schedule().unwrap().cost(), 6 + 8);
    }
}

#[test]
fn a_quote_is_the_arrival_that_the_route_would_have() {
    let mut graph = fleet(Mode::Strict, &[&[1, 2, 3], &[10]]);
    graph.report_delay(FIRST, Ticks(5)).unwrap();
    let (before, visits) = (saved(&graph), task(&[1, 11], &[12, 13]));
    assert_eq!((graph.quote_route(SECOND, &visits, PARKS), saved(&graph)), (Ok(Some(Ticks(8))), before));
    assert!(matches!(graph.quote_route(SECOND, &stops(&[3]), PARKS), Err(Error::Blocked { by: FIRST, .. })));
    graph.replace_route(SECOND, &visits, PARKS).unwrap();
    assert_eq!(arrival(&graph, 1, 2), Some(8));
    graph.report_stuck(FIRST).unwrap();
    assert_eq!(graph.quote_route(SECOND, &visits, PARKS), Ok(None));
}

#[test]
fn a_refusal_names_the_agent_the_location_and_the_cause() {
    let cause = |other: &[u64], route: &[u64]| match fleet(Mode::Strict, &[other]).add_route(&Route::new(stops(route)))
    {
        Err(Error::Blocked { agent: SECOND, by: FIRST, cause, location: Some(Location(at)), .. }) => (cause, at),
        other => panic!("{other:?}"),
    };
    assert_eq!(cause(&[1, 2], &[1, 3]), (Cause::Occupies, 1));
    assert_eq!(cause(&[2], &[1, 2, 3]), (Cause::Parks, 2));
    assert_eq!(cause(&[3, 2, 1, 0], &[1, 2, 3, 4]), (Cause::Oncoming, 3));
    assert_eq!(cause(&[1, 2], &[3, 2]), (Cause::SameEnd, 2));
    assert_eq!(cause(&[0, 1, 2, 3], &[1, 2]), (Cause::PassesEnd, 2));
}

#[test]
fn going_first_turns_added_edges() {
    let mut graph = fleet(Mode::Strict, &[&[1, 2, 3, 4], &[11, 12, 13, 14]]);
    let edge = |from, to| Edge::switchable(from, to, Ticks(1), Ticks(1));
    graph.add_edges(&[edge(FIRST.at(2), SECOND.at(1))]).unwrap();
    let (mut corridor, mut fixed) = (graph.clone(), graph.clone());
    graph.go_first(SECOND.at(1)).unwrap();
    assert_eq!(Vec::from_iter(graph.edges()), [edge(SECOND.at(2), FIRST.at(1))]);

    // An edge further on has to turn with it.
    corridor.add_edges(&[edge(FIRST.at(3), SECOND.at(2))]).unwrap();
    corridor.go_first(SECOND.at(1)).unwrap();
    assert_eq!(Vec::from_iter(corridor.edges()), [edge(SECOND.at(2), FIRST.at(1)), edge(SECOND.at(3), FIRST.at(2))]);
    fixed.add_edges(&[Edge::fixed(FIRST.at(3), SECOND.at(2), Ticks(1))]).unwrap();
    assert!(refusal(&mut fixed, |graph| graph.go_first(SECOND.at(1))).contains("would deadlock"));
}

#[test]
fn only_the_twin_that_was_reversed_is_saved_as_reversed() {
    for reverse_costs in [[6, 4], [4, 1]] {
        let mut graph = fleet(Mode::Strict, &[&[1, 2, 3], &[11, 12, 13]]);
        let twin =
            |a: u32| Edge::switchable(vertex(a, 2), vertex(1 - a, 1), Ticks(1), Ticks(reverse_costs[a as usize]));
        graph.add_edges(&[twin(0), twin(1)]).unwrap();
        solve(&mut graph);
        let reversed = Vec::from_iter(graph.reversed_edges());
        assert_eq!((reversed.len(), Vec::from_iter(restarted(&graph).reversed_edges())), (1, reversed));
    }
}
