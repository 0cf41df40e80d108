//! Replays a schedule against a case.

use stpg::{AgentId, Graph, Outcome, Status};

use super::brute_force::{self, At};
use super::case::Case;

/// Replays the graph's schedule and returns its cost. Panics at the first rule that it breaks.
pub fn replay(case: &Case, graph: &Graph) -> i64 {
    let schedule = graph.schedule().unwrap();
    let mut times = Vec::new();
    for (a, route) in case.routes.iter().enumerate() {
        let mut own = vec![0; case.progress[a]];
        own.extend(schedule.arrivals(AgentId(a as u32)).iter().map(|ticks| ticks.0));
        assert_eq!((own.len(), own[case.progress[a]]), (route.visits.len(), 0));
        for p in case.progress[a] + 1..own.len() {
            let departure = own[p] - route.visits[p].travel.0;
            assert!(departure >= own[p - 1] + route.visits[p - 1].dwell.0, "agent {a} is too fast at {p}");
            assert!(departure >= case.delays[a], "agent {a} moves during its delay");
        }
        times.push(own);
    }
    for choice in brute_force::choices(case) {
        assert!(choice.iter().flatten().any(|rule| brute_force::holds(rule, &times)), "neither way of {choice:?}");
    }
    check_positions(case, &times);
    assert_eq!(schedule.cost(), brute_force::cost(case, &times));
    schedule.cost()
}

/// No two agents are in one place, and none swap. This does not rest on the model's edges.
pub fn check_positions(case: &Case, times: &[Vec<i64>]) {
    let location = |(a, p): At| case.routes[a].visits.get(p).and_then(|visit| visit.location);
    let leaves = |(a, p): At| match times[a].get(p + 1) {
        Some(&next) => next,
        None if super::leaves(&case.routes[a]) => times[a][p] + i64::from(p > case.progress[a]),
        None => i64::MAX,
    };
    let all: Vec<At> = (0..times.len()).flat_map(|a| (case.progress[a]..times[a].len()).map(move |p| (a, p))).collect();
    for &x in all.iter().filter(|&&x| location(x).is_some()) {
        for &y in all.iter().filter(|&&y| y.0 != x.0 && location(y) == location(x)) {
            assert!(leaves(x) <= times[y.0][y.1] || leaves(y) <= times[x.0][x.1], "{x:?} and {y:?} collide");
            let onward = location((x.0, x.1 + 1));
            let head_on = y.1 > case.progress[y.0] && onward.is_some() && onward == location((y.0, y.1 - 1));
            assert!(!head_on || leaves(x) != times[y.0][y.1], "{x:?} and {y:?} swap");
        }
    }
}

/// Checks all that an outcome claims, given the true optimum. The graph held the plan's order before the solve.
pub fn check_outcome(case: &Case, graph: &Graph, outcome: &Outcome, optimum: Option<i64>) {
    assert_eq!(outcome.original_cost, brute_force::planned_cost(case), "{case:?}");
    assert!(optimum.is_none_or(|optimum| outcome.lower_bound <= optimum), "{outcome:?} {optimum:?} {case:?}");
    assert_eq!(outcome.cost.is_none(), outcome.deadlock.is_some());
    if let Some(cost) = outcome.cost {
        assert_eq!(replay(case, graph), cost, "{case:?}");
    }
    assert!(outcome.original_cost.is_none_or(|original| outcome.cost.unwrap() <= original));
    match outcome.status {
        Status::Optimal => assert_eq!((outcome.cost, Some(outcome.lower_bound)), (optimum, optimum), "{case:?}"),
        Status::Deadlock => assert_eq!((outcome.cost, optimum), (None, None), "{case:?}"),
        Status::Feasible => assert!(outcome.cost.unwrap() > outcome.lower_bound),
        _ => assert_eq!(outcome.cost, None),
    }
}
