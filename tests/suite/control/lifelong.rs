//! Routes that change while the fleet runs.

use stpg::{Activity, Edge, Error, Graph, Mode, Route, RouteEnd, Ticks, Visit, format};

use super::{FIRST, SECOND, THIRD, arrivals, order_at, solve, visits};
use crate::support::{graph_of, paper_example, refusal, saved, vertex};

#[test]
fn appended_visits_go_last_but_before_an_agent_that_parks() {
    let mut graph = graph_of(Mode::Strict, &["ab", "cccXd", "eeeeeeeeY"]);
    assert_eq!(graph.append_route(FIRST, &visits("bXYf"), RouteEnd::Parks), Ok(vertex(0, 4)));
    assert_eq!((order_at(&graph, 'X'), order_at(&graph, 'Y')), (vec![1, 0], vec![0, 2]));
    assert_eq!(arrivals(&graph, FIRST), [0, 1, 3, 4, 5]);
}

#[test]
fn a_route_gets_out_of_a_corridor_before_the_agent_that_comes_in() {
    let mut graph = graph_of(Mode::Strict, &["Xa", "bZYXc"]);
    graph.replace_route(FIRST, &visits("YZd"), RouteEnd::Parks).unwrap();
    assert_eq!(['X', 'Y', 'Z'].map(|letter| order_at(&graph, letter)), [[0, 1]; 3]);
    assert_eq!(graph.schedule().unwrap().cost(), 3 + 7);
}

#[test]
fn a_route_without_a_place_is_refused_with_the_reason() {
    let mut graph = graph_of(Mode::Strict, &["Xa", "bZYXc", "P"]);
    graph.commit(&[vertex(1, 1)]).unwrap();
    for (rest, expected) in [
        ("YZd", "by agent 1: it holds 90, and could leave only after the route has passed there"),
        ("Pe", "by agent 2: it parks on 80, and is there or committed to it"),
        ("ac", "by agent 1: both would park on 99"),
        ("Y", "by agent 1: it could pass 89 only after the route has ended there"),
        ("", "by agent 1: it could pass 88 only after the route has ended there"),
    ] {
        let message = refusal(&mut graph, |graph| graph.replace_route(FIRST, &visits(rest), RouteEnd::Parks));
        assert_eq!(message, format!("the route of agent 0 is blocked {expected}"));
    }
    let message = refusal(&mut graph, |graph| graph.add_route(&Route::new(visits("Zq"))));
    assert_eq!(message, "the route of agent 3 is blocked by agent 1: it is on 90 or committed to it");
    let bad = [Visit::at(1).travel(Ticks(0))];
    assert!(refusal(&mut graph, |graph| graph.append_route(FIRST, &bad, RouteEnd::Parks)).contains("travel time"));
}

#[test]
fn replacing_keeps_what_is_committed() {
    let mut graph = graph_of(Mode::Strict, &["ABCD"]);
    graph.commit(&[vertex(0, 1)]).unwrap();
    let rest = [Visit::at(u64::from('B')).dwell(Ticks(4)), Visit::at(9).travel(Ticks(3))];
    for _ in 0..2 {
        assert_eq!(graph.replace_route(FIRST, &rest, RouteEnd::Parks), Ok(vertex(0, 2)));
        assert_eq!((arrivals(&graph, FIRST), order_at(&graph, 'C')), (vec![0, 1, 8], vec![]));
    }
}

#[test]
fn replacing_keeps_only_the_edges_that_guard_the_committed_vertex() {
    let mut graph = graph_of(Mode::Strict, &["abcd", "wxyz"]);
    let guard = Edge::switchable(vertex(0, 1), vertex(1, 1), Ticks(2), Ticks(2));
    let others = [(vertex(0, 1), vertex(1, 2)), (vertex(0, 3), vertex(1, 3)), (vertex(1, 1), vertex(0, 2))];
    graph.add_edges(&others.map(|(from, to)| Edge::fixed(from, to, Ticks(5)))).unwrap();
    graph.add_edges(&[guard]).unwrap();
    let message = refusal(&mut graph, |graph| graph.replace_route(FIRST, &[], RouteEnd::Parks));
    assert!(message.contains("by the edge (0,1)->(1,1) it waits"), "{message}");
    graph.replace_route(FIRST, &visits("efg"), RouteEnd::Parks).unwrap();
    assert_eq!(graph.edges().map(|edge| edge.to_string()).collect::<Vec<_>>(), [guard.to_string()]);
    assert_eq!(arrivals(&graph, SECOND), [0, 3, 4, 5]);
}

#[test]
fn replaced_vertices_do_not_show_as_reversed() {
    let mut graph = paper_example();
    solve(&mut graph);
    assert_eq!(graph.reversed_edges().count(), 1);
    graph.replace_route(FIRST, &visits("GI"), RouteEnd::Parks).unwrap();
    assert_eq!((order_at(&graph, 'G'), graph.reversed_edges().count()), (vec![1, 0], 0));
}

#[test]
fn an_agent_that_leaves_frees_its_last_location() {
    let mut graph = graph_of(Mode::Strict, &["aX", "b"]);
    graph.set_route_end(FIRST, RouteEnd::Leaves).unwrap();
    graph.append_route(SECOND, &visits("X"), RouteEnd::Parks).unwrap();
    assert!(refusal(&mut graph, |graph| graph.set_route_end(FIRST, RouteEnd::Parks)).contains("both would park"));
    assert_eq!((graph.clearance(SECOND, 1), arrivals(&graph, SECOND)), (Ok(None), vec![0, 2]));
    graph.report_progress(&[vertex(0, 1)]).unwrap();
    assert_eq!((graph.agent_info(FIRST).unwrap().activity, order_at(&graph, 'X')), (Activity::Left, vec![1]));
    assert!(matches!(
        graph.append_route(FIRST, &visits("c"), RouteEnd::Parks),
        Err(Error::OffTheMap { agent: FIRST, .. })
    ));
    assert_eq!(graph.clearances(1)[0].up_to, vertex(1, 1));
}

#[test]
fn a_removed_agent_holds_nobody_up_and_its_number_is_reused() {
    let mut graph = graph_of(Mode::Strict, &["AGH", "EFFGCD", "xy"]);
    graph.add_edges(&[Edge::fixed(vertex(0, 2), vertex(2, 1), Ticks(9))]).unwrap();
    graph.report_progress(&[vertex(0, 1)]).unwrap();
    graph.remove_agent(FIRST).unwrap();
    assert_eq!((graph.schedule().unwrap().cost(), graph.edges().count()), (5, 0));
    assert_eq!(graph.agent_info(FIRST).unwrap().activity, Activity::Removed);
    for refused in [graph.remove_agent(FIRST), graph.report_stuck(FIRST), graph.commit(&[vertex(0, 0)])] {
        assert!(matches!(refused, Err(Error::Removed { agent: FIRST, .. })));
    }
    assert_eq!(graph.add_route(&Route::new(visits("GH"))), Ok(FIRST));
    assert_eq!((graph.agent_count(), order_at(&graph, 'G'), arrivals(&graph, THIRD)), (3, vec![0, 1], vec![0, 1]));
}

#[test]
fn routes_without_times_on_a_fresh_graph_work_if_they_can() {
    let mut graph = Graph::default();
    // Agent 1 goes last at X, so it frees B too late for agent 2, which has to be out of agent 0's way by then.
    let routes = ["aAXp", "BXq", "ABr"].map(|route| Route::new(visits(route)));
    assert!(routes[..2].iter().all(|route| graph.add_route(route).is_ok()));
    let mut running = graph.clone();
    running.advance_clock(Ticks(1)).unwrap();
    assert!(matches!(running.add_route(&routes[2]), Err(Error::Blocked { .. })));
    graph.add_route(&routes[2]).unwrap();
    assert!(graph.schedule().is_err());
    assert_eq!(solve(&mut graph).cost, Some(2 + 3 + 5));
    assert!(refusal(&mut graph, |graph| graph.add_route(&Route::new(visits("XB")))).contains("blocked by agent 1"));
}

#[test]
fn going_first_takes_a_whole_corridor_or_is_refused() {
    let mut graph = graph_of(Mode::Strict, &["aXYZb", "cccccZYXd"]);
    let mut late = graph.clone();
    graph.go_first(vertex(1, 1)).unwrap();
    assert_eq!(['X', 'Y', 'Z'].map(|letter| order_at(&graph, letter)), [[1, 0]; 3]);
    late.commit(&[vertex(0, 1)]).unwrap();
    assert!(refusal(&mut late, |graph| graph.go_first(vertex(1, 1))).contains("it holds 88"));
}

#[test]
fn vertex_numbers_outlive_the_passed_vertices() {
    let mut graph = graph_of(Mode::Strict, &["a", "z"]);
    for lap in 0..1000 {
        let last = graph.append_route(FIRST, &visits("bcda"), RouteEnd::Parks).unwrap();
        assert_eq!(last, vertex(0, 4 * lap + 4));
        graph.report_progress(&[last]).unwrap();
    }
    assert!(saved(&graph).len() < 4000);
    assert!(matches!(graph.visit(vertex(0, 1)), Err(Error::UnknownVertex { last: 4000, .. })));
    graph.append_route(SECOND, &visits("b"), RouteEnd::Parks).unwrap();
    graph.commit(&[vertex(0, 1)]).unwrap();
    graph.set_travel_times(vertex(0, 1), &[Ticks(5)]).unwrap();
    graph.add_edges(&[Edge::switchable(vertex(0, 1), vertex(1, 1), Ticks(7), Ticks(7))]).unwrap();
    assert_eq!((graph.arrival(vertex(0, 1)), arrivals(&graph, SECOND)), (Ok(Some(Ticks(0))), vec![0, 1]));
    assert!(matches!(graph.report_progress(&[vertex(0, 1)]), Err(Error::Backwards { reached: 4000, .. })));
}

#[test]
fn dropping_what_has_passed_keeps_the_planned_times_of_visits_without_a_location() {
    let mut graph = Graph::default();
    let visits =
        [Visit::at(1).planned(0), Visit::at(2).planned(1), Visit::NOWHERE.planned(10), Visit::at(3).planned(11)];
    graph.add_route(&Route::new(visits)).unwrap();
    for _ in 0..5 {
        let guest = graph.add_path(100..150).unwrap();
        graph.remove_agent(guest).unwrap();
    }
    assert_eq!(saved(&format::parse_state(saved(&graph).as_bytes()).unwrap()), saved(&graph));
    assert_eq!(refusal(&mut graph, |graph| graph.add_path([7, 7, 2, 8])), "agents 0 and 1 are both at 2 at time 2");
}

#[test]
fn cutting_a_route_ends_the_plan_and_changing_nothing_does_not() {
    let mut graph = graph_of(Mode::Strict, &["ABC"]);
    graph.append_route(FIRST, &[], RouteEnd::Parks).unwrap();
    assert!(saved(&graph).contains(r#""plan_is_open":true"#));
    graph.replace_route(FIRST, &[], RouteEnd::Parks).unwrap();
    assert!(saved(&graph).contains(r#""plan_is_open":false"#));
}

#[test]
fn a_plan_is_not_written_if_it_would_read_back_as_another() {
    let mut graph = Graph::default();
    graph.add_route(&Route::from_path([1, 2]).end(RouteEnd::Leaves)).unwrap();
    assert_eq!(format::Plan::from_schedule(&graph).unwrap().agent_count(), 1);
    graph.add_path([3, 3, 3, 2]).unwrap();
    let cause = |graph: &Graph| format::Plan::from_schedule(graph).unwrap_err().to_string();
    assert!(cause(&graph).starts_with("agent 0 leaves the map where agent 1 comes later"));
    graph.remove_agent(FIRST).unwrap();
    assert_eq!(cause(&graph), "agent 0 was removed, and a plan cannot skip a number");
}

#[test]
fn in_following_mode_a_new_route_follows_closely_in_the_gaps() {
    let mut graph = super::fleet(stpg::Mode::Following, &[&[1, 2, 3, 4], &[10, 11, 12, 2, 13]]);
    let third = graph.add_route(&Route::new(super::stops(&[0, 1, 2, 20]))).unwrap();
    assert_eq!([third, SECOND].map(|agent| arrivals(&graph, agent)), [vec![0, 1, 2, 3], vec![0, 1, 2, 3, 4]]);
}
