//! Building a graph, and what its order costs.

use stpg::{AgentId, Budget, Edge, Graph, Mode, Options, Route, RouteEnd, Solver, Ticks, Visit, limits};

use crate::support::case::Case;
use crate::support::{brute_force, checker, graph_of, paper_example, refusal, seeds, vertex};

#[test]
fn the_plans_order_costs_what_the_definition_says() {
    let mut deadlocks = 0;
    for seed in seeds(5000) {
        let case = Case::small(seed);
        let mut graph = case.graph();
        let outcome = Solver::new().solve(&mut graph, Budget::ZERO, &Options::default()).unwrap();
        checker::check_outcome(&case, &graph, &outcome, brute_force::optimum(&case));
        assert_eq!(outcome.cost, outcome.original_cost);
        assert_eq!(graph.edges().count(), brute_force::choices(&case).len(), "seed {seed}");
        if let Some(deadlock) = outcome.deadlock {
            assert!(deadlock.cycle.windows(2).all(|pair| pair[0].awaited.agent == pair[1].waiting.agent));
            deadlocks += 1;
        }
    }
    assert!(deadlocks > 10);
}

#[test]
fn the_papers_example_is_spelled_out() {
    let graph = paper_example();
    let schedule = graph.schedule().unwrap();
    assert_eq!((schedule.cost(), schedule.makespan()), (11, Ticks(7)));
    assert_eq!(schedule.arrivals(AgentId(1)), [0, 1, 5, 6, 7].map(Ticks));
    assert_eq!(graph.edges().collect::<Vec<_>>(), [Edge::switchable(vertex(0, 2), vertex(1, 2), Ticks(1), Ticks(1))]);
    assert_eq!(graph.visitors(u64::from(b'G')).collect::<Vec<_>>(), [vertex(0, 1), vertex(1, 2)]);
    assert_eq!(graph.vertex_count(), 8);
}

#[test]
fn minimal_edges_join_only_consecutive_visitors() {
    let graph = graph_of(Mode::Strict, &["aXb", "cccXd", "eeeeeXf"]);
    let minimal: Vec<String> = graph.minimal_edges().map(|edge| edge.to_string()).collect();
    assert_eq!(minimal, ["(0,2)->(1,1)", "(1,2)->(2,1)"]);
    assert_eq!(graph.edges().count(), 3);
}

#[test]
fn a_rotation_runs_only_in_following_mode() {
    let rotation = ["AB", "BC", "CA"];
    assert_eq!(graph_of(Mode::Following, &rotation).schedule().unwrap().cost(), 3);
    let deadlock = graph_of(Mode::Strict, &rotation).schedule().unwrap_err();
    assert_eq!((deadlock.cycle.len(), deadlock.runs_if_following), (3, true));
    assert!(deadlock.to_string().starts_with("agent 0 waits to enter 66 until agent 1 reaches vertex 1; "));
}

#[test]
fn in_following_mode_an_agent_may_arrive_a_tick_after_another_has_left_the_map() {
    let mut graph = Graph::new(Mode::Following);
    let slowly = |location: u64| Visit::at(location).travel(Ticks(10));
    graph.add_route(&Route::new([slowly(1), slowly(0).dwell(Ticks(5))]).end(RouteEnd::Leaves)).unwrap();
    let second = graph.add_route(&Route::new([slowly(2), slowly(0)])).unwrap();
    assert_eq!(graph.schedule().unwrap().arrivals(second), [0, 16].map(Ticks));
}

#[test]
fn plans_that_collide_are_refused_in_either_order() {
    for (paths, expected) in [
        (["ABC", "DBE"], "are both at 66 at time 1"),
        (["ABBC", "DDBE"], "are both at 66 at time 2"),
        (["AB", "AC"], "are both at 65 at time 0"),
        (["AB", "BA"], "swap places between 6"),
        (["AB", "CDBE"], "enters 66 at time 2, where agent"),
    ] {
        for [first, second] in [paths, [paths[1], paths[0]]] {
            let message = refusal(&mut graph_of(Mode::Strict, &[first]), |g| g.add_path(second.bytes().map(u64::from)));
            assert!(message.contains(expected), "{message}");
        }
    }
}

#[test]
fn bad_routes_are_refused() {
    let visit = Visit::at(1).planned(0);
    for (route, expected) in [
        (Route::new([]), "it has no visits"),
        (Route::new([visit]).weight(0), "the weight of agent 2 is 0"),
        (Route::new([visit.travel(Ticks(0))]), "the travel time of agent 2 at visit 0 is 0"),
        (Route::new([visit.dwell(Ticks(i64::MAX))]), "the dwell time of agent 2 at visit 0"),
        (Route::new([visit, Visit::at(2).planned(0)]), "visit 1 is planned at 0, which is not after 0"),
        (Route::new([visit, Visit::at(2)]), "only one of visits 0 and 1 has a planned time"),
        (
            Route::new(vec![Visit::NOWHERE.travel(limits::MAX_DURATION); 50_000]).weight(limits::MAX_WEIGHT),
            "costs could overflow",
        ),
    ] {
        let message = refusal(&mut paper_example(), |graph| graph.add_route(&route));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn bad_edges_are_refused() {
    let fixed = |from, to| Edge::fixed(from, to, Ticks(1));
    for (edges, expected) in [
        (vec![fixed(vertex(0, 1), vertex(1, 1)), fixed(vertex(1, 2), vertex(0, 1))], "fixed edges would form a cycle"),
        (vec![fixed(vertex(0, 3), vertex(1, 1))], "agent 0 has no vertex 3"),
        (vec![fixed(vertex(0, 1), vertex(2, 1))], "there is no agent 2"),
        (vec![fixed(vertex(0, 1), vertex(0, 2))], "both ends are on one route"),
        (vec![fixed(vertex(0, 1), vertex(1, 0))], "already reached or committed"),
        (vec![Edge::fixed(vertex(0, 1), vertex(1, 1), Ticks(0))], "the cost of the edge (0,1)->(1,1) is 0"),
        (vec![Edge::switchable(vertex(0, 0), vertex(1, 1), Ticks(1), Ticks(1))], "has no reverse"),
    ] {
        let message = refusal(&mut paper_example(), |graph| graph.add_edges(&edges));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn impossible_reports_are_refused() {
    let mut graph = paper_example();
    let message = refusal(&mut graph, |graph| graph.report_progress(&[vertex(0, 1), vertex(1, 2)]));
    assert!(message.contains("agent 1 waits to enter 71 until agent 0 reaches vertex 2"), "{message}");
    graph.report_progress(&[vertex(1, 2), vertex(0, 2)]).unwrap();
    assert!(refusal(&mut graph, |graph| graph.report_progress(&[vertex(1, 1)])).contains("cannot go back"));
    assert!(refusal(&mut graph, |graph| graph.report_delay(AgentId(1), Ticks(-1))).contains("delay of agent 1 is -1"));
}
