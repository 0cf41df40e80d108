//! Nobody starves.

use stpg::{AgentId, Cause, Error, Graph, Mode, Route, RouteEnd, Status, Ticks, Vertex};

use super::{FIRST, SECOND, arrival, fleet, order_at, restarted, stops};
use crate::support::solve;

/// Four robots circle through the lane 0 to 5, and a fifth wants it the other way. Returns when that one arrives.
fn against_the_stream(patience: Option<Ticks>) -> Option<i64> {
    let (mut graph, cell) = (Graph::default(), |agent: u32, vertex: u32| u64::from((4 * agent + vertex) % 16));
    (0..4).for_each(|agent| _ = graph.add_path((0..=14).map(|vertex| cell(agent, vertex))).unwrap());
    let fifth = graph.add_route(&Route::new(stops(&[100, 5, 4, 3, 2, 1, 0, 101]))).unwrap();
    graph.set_patience(patience).unwrap();
    for _ in 0..300 {
        for agent in (0..4).map(AgentId) {
            let info = graph.agent_info(agent).unwrap();
            let more = Vec::from_iter((info.last + 1..=info.reached + 14).map(|vertex| cell(agent.0, vertex)));
            graph.append_route(agent, &stops(&more), RouteEnd::Parks).unwrap();
        }
        solve(&mut graph);
        let moves: Vec<Vertex> = graph.clearances(1).iter().map(|clearance| clearance.up_to).collect();
        graph.commit(&moves).unwrap();
        graph.advance_clock(Ticks(1)).unwrap();
        graph.report_progress(&moves).unwrap();
        if graph.progress(fifth).unwrap().index == 7 {
            return Some(graph.clock().0);
        }
    }
    None
}

#[test]
fn a_robot_that_solves_would_starve_arrives_under_a_patience() {
    assert_eq!(against_the_stream(None), None);
    assert!(against_the_stream(Some(Ticks(20))).is_some_and(|arrival| arrival <= 100));
}

/// The second robot has waited 10 ticks for the first to leave X, and a third, heavy one comes after it.
fn queue(patience: i64) -> Graph {
    let x = u64::from('X');
    let mut graph = fleet(Mode::Strict, &[&[x, 1], &[10, x, 11], &[20]]);
    graph.set_patience(Ticks(patience)).unwrap();
    graph.report_delay(FIRST, Ticks(15)).unwrap();
    graph.append_route(AgentId(2), &stops(&[x, 21]), RouteEnd::Parks).unwrap();
    graph.set_weight(AgentId(2), 9).unwrap();
    graph.advance_clock(Ticks(10)).unwrap();
    restarted(&graph)
}

#[test]
fn a_solve_passes_a_robot_over_only_until_its_patience_runs_out() {
    for (patience, order, status) in [(11, [0, 2, 1], Status::Optimal), (10, [0, 1, 2], Status::Feasible)] {
        let mut graph = queue(patience);
        let outcome = solve(&mut graph);
        assert_eq!((order_at(&graph, 'X'), outcome.status), (order.to_vec(), status));
        assert_eq!((outcome.cost, outcome.lower_bound), (Some(graph.schedule().unwrap().cost()), 6 + 9 * 8 + 10));
    }
}

#[test]
fn a_robots_own_delay_neither_counts_as_waiting_nor_wipes_it_out() {
    let mut graph = queue(12);
    graph.report_delay(SECOND, Ticks(3)).unwrap();
    graph.advance_clock(Ticks(4)).unwrap();
    assert_eq!(restarted(&graph).agent_info(SECOND).unwrap().waited, Ticks(11));
}

#[test]
fn an_overdue_robot_may_still_overtake() {
    let mut graph = fleet(Mode::Strict, &[&[1, 2, 3], &[10, 2, 11]]);
    graph.set_patience(Ticks(5)).unwrap();
    graph.report_delay(FIRST, Ticks(3600)).unwrap();
    graph.advance_clock(Ticks(30)).unwrap();
    assert_eq!((solve(&mut graph).status, arrival(&graph, 1, 2)), (Status::Optimal, Some(2)));
}

#[test]
fn a_new_route_keeps_behind_an_overdue_robot_or_is_refused() {
    for (patience, expected) in [(11, 2), (10, 10)] {
        let mut graph = fleet(Mode::Strict, &[&[1, 2, 3], &[10, 2, 11], &[20]]);
        graph.set_patience(Ticks(patience)).unwrap();
        graph.report_delay(FIRST, Ticks(14)).unwrap();
        graph.advance_clock(Ticks(10)).unwrap();
        let standing = graph.clone().add_route(&Route::new(stops(&[2, 30])));
        assert_eq!(matches!(standing, Err(Error::Blocked { by: SECOND, cause: Cause::Patience, .. })), patience == 10);
        graph.append_route(AgentId(2), &stops(&[2, 21]), RouteEnd::Parks).unwrap();
        assert_eq!(arrival(&graph, 2, 2), Some(expected));
    }
}

#[test]
fn patience_keeps_nobody_from_a_detour_round_a_stuck_robot() {
    let mut graph = fleet(Mode::Strict, &[&[3, 4], &[2, 3, 20], &[1, 2, 30], &[40, 41]]);
    graph.set_patience(Ticks(5)).unwrap();
    graph.report_stuck(FIRST).unwrap();
    graph.report_delay(AgentId(3), Ticks(12)).unwrap();
    graph.advance_clock(Ticks(10)).unwrap();
    graph.replace_route(SECOND, &stops(&[40, 20]), RouteEnd::Parks).unwrap();
    assert_eq!(arrival(&graph, 2, 2), Some(6));
}
