//! Solves that are raced by reports. A progress callback makes the reports, so that each race is the same every time.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Barrier;
use std::thread;

use stpg::{Budget, Error, Graph, Mode, Options, Outcome, Progress, RouteEnd, SharedGraph, Status, Stop, Ticks};

use super::{FIRST, SECOND, THIRD, order_at, visits};
use crate::support::case::Case;
use crate::support::{brute_force, checker, graph_of, paper_example, seeds, vertex};

/// Solves, and calls `meanwhile` once the search has begun, unless the order is optimal at a glance.
pub fn solve_while(graph: &SharedGraph, work_limit: Option<u64>, meanwhile: impl FnOnce()) -> Outcome {
    let meanwhile = Cell::new(Some(meanwhile));
    let on_progress = |_: &Progress| {
        meanwhile.take().into_iter().for_each(|meanwhile| meanwhile());
        true
    };
    let mut options = Options::default();
    options.on_progress = Some(&on_progress);
    options.work_limit = work_limit;
    graph.solve(Budget::UNLIMITED, &options).unwrap()
}

fn race(graph: Graph, meanwhile: impl FnOnce(&mut Graph) -> Result<(), Error>) -> (Graph, Outcome) {
    let graph = SharedGraph::new(graph);
    let outcome = solve_while(&graph, None, || graph.write(meanwhile).unwrap());
    (graph.into_inner(), outcome)
}

#[test]
fn a_solve_that_nothing_disturbs_proves_its_optimum() {
    let (graph, outcome) = race(paper_example(), |graph| {
        graph.advance_clock(Ticks(0))?;
        graph.report_delay(FIRST, Ticks(2))?;
        graph.report_progress(&[vertex(0, 0)])?;
        graph.commit(&[vertex(1, 0)])
    });
    assert_eq!((outcome.status, outcome.cost, outcome.lower_bound), (Status::Optimal, Some(9), 9));
    assert_eq!(order_at(&graph, 'G'), [1, 0]);
}

#[test]
fn the_outcome_describes_the_graph_at_adoption() {
    let (graph, outcome) = race(paper_example(), |graph| {
        graph.advance_clock(Ticks(1))?;
        graph.report_progress(&[vertex(1, 1)])
    });
    assert_eq!((outcome.status, outcome.lower_bound), (Status::Feasible, 6));
    assert_eq!((outcome.original_cost, outcome.cost), (Some(9), Some(7)));
    assert_eq!(graph.reversed_edges().map(|edge| edge.to_string()).collect::<Vec<_>>(), ["(1,3)->(0,1)"]);
}

#[test]
fn an_order_that_is_no_longer_better_is_dropped() {
    let (graph, outcome) = race(paper_example(), |graph| graph.report_delay(SECOND, Ticks(9)));
    assert_eq!((outcome.original_cost, outcome.cost, order_at(&graph, 'G')), (Some(17), Some(17), vec![0, 1]));
}

/// Two delayed agents, each first through a corridor of its own that another agent waits to enter.
fn two_corridors() -> Graph {
    let mut graph = graph_of(Mode::Strict, &["aXYZb", "cccccZYXd", "eUVWf", "gggggWVUh"]);
    [FIRST, THIRD].into_iter().for_each(|agent| graph.report_delay(agent, Ticks(9)).unwrap());
    graph
}

#[test]
fn a_commitment_costs_the_new_order_only_its_own_corridor() {
    let (graph, outcome) = race(two_corridors(), |graph| graph.commit(&[vertex(0, 1)]));
    assert_eq!(['X', 'Y', 'Z'].map(|letter| order_at(&graph, letter)), [[0, 1]; 3]);
    assert_eq!(['U', 'V', 'W'].map(|letter| order_at(&graph, letter)), [[3, 2]; 3]);
    assert_eq!((outcome.original_cost, outcome.cost), (Some(60), Some(30 + 17)));
}

#[test]
fn routes_that_change_meanwhile_do_not_void_the_new_order() {
    let (graph, outcome) = race(two_corridors(), |graph| {
        graph.replace_route(SECOND, &visits("ZY"), RouteEnd::Parks)?;
        graph.append_route(THIRD, &visits("gq"), RouteEnd::Parks).map(drop)
    });
    assert_eq!(['Y', 'Z'].map(|letter| order_at(&graph, letter)), [[0, 1]; 2]);
    assert_eq!((order_at(&graph, 'V'), outcome.cost), (vec![3, 2], Some(13 + 15 + 15 + 4)));
}

#[test]
fn raced_solves_keep_commitments_and_claim_only_what_is_true() {
    let (mut could_gain, mut gained) = (0, 0);
    for seed in seeds(6000) {
        let start = Case::small(seed);
        let mut now = start.clone().with_commitments(seed);
        let (graph, raced) = (SharedGraph::new(start.graph()), Cell::new(false));
        let outcome = solve_while(&graph, None, || raced.set(graph.write(|g| g.commit(&now.commitments)).is_ok()));
        now.commitments.retain(|_| raced.get());
        let optimum = brute_force::optimum(&now);
        checker::check_outcome(&now, &graph.into_inner(), &outcome, optimum);
        could_gain += usize::from(optimum < outcome.original_cost);
        gained += usize::from(outcome.cost < outcome.original_cost);
    }
    assert!(could_gain > 200 && gained * 10 > could_gain * 9, "{gained} of {could_gain}");
}

#[test]
fn a_clone_is_independent_even_during_a_solve() {
    let graph = SharedGraph::new(paper_example());
    solve_while(&graph, None, || {
        assert_eq!(graph.clone().solve(Budget::UNLIMITED, &Options::default()).unwrap().cost, Some(9));
        assert_eq!(graph.read(|graph| order_at(graph, 'G')), [0, 1]);
    });
}

#[test]
fn a_callback_can_query_but_not_solve() {
    let graph = SharedGraph::new(paper_example());
    let outcome = solve_while(&graph, None, || {
        assert_eq!(graph.read(|graph| graph.arrival(vertex(1, 4))), Ok(Some(Ticks(7))));
        assert_eq!(graph.solve(Budget::ZERO, &Options::default()), Err(Error::SolveInProgress));
        assert_eq!(graph.prepare(&Options::default()), Err(Error::SolveInProgress));
    });
    assert_eq!(outcome.cost, Some(9));
}

#[test]
fn another_thread_can_cancel_the_running_solve_and_no_later_one() {
    let (graph, meeting) = (SharedGraph::new(paper_example()), Barrier::new(2));
    let outcome = thread::scope(|scope| {
        let pause = || {
            meeting.wait();
            meeting.wait();
        };
        let graph = &graph;
        let solve = scope.spawn(move || solve_while(graph, None, pause));
        meeting.wait();
        let was_running = graph.cancel();
        meeting.wait();
        assert!(was_running);
        solve.join().unwrap()
    });
    assert_eq!((outcome.stop, outcome.cost), (Stop::Cancelled, Some(11)));
    assert!(!graph.cancel());
    assert_eq!(graph.solve(Budget::UNLIMITED, &Options::default()).unwrap().cost, Some(9));
}

#[test]
fn a_panic_in_a_solve_leaves_the_graph_usable() {
    let graph = SharedGraph::new(paper_example());
    let fail = || graph.write(|_| panic::resume_unwind(Box::new("in a callback")));
    assert!(panic::catch_unwind(AssertUnwindSafe(|| solve_while(&graph, None, fail))).is_err());
    assert_eq!(graph.solve(Budget::UNLIMITED, &Options::default()).unwrap().cost, Some(9));
}

#[test]
fn a_spent_solve_carries_on_when_the_reports_say_nothing_new() {
    let (graph, mut options) = (SharedGraph::new(two_corridors()), Options::default());
    options.work_limit = Some(20);
    let frame = |_| {
        graph.write(|graph| graph.report_delay(FIRST, Ticks(9)).and_then(|()| graph.advance_clock(Ticks(0)))).unwrap();
        graph.solve(Budget::UNLIMITED, &options).unwrap()
    };
    let last = (0..10_000).map(frame).find(|outcome| outcome.status == Status::Optimal).unwrap();
    assert_eq!((last.cost, last.statistics.resumed), (Some(34), true));
}

#[test]
fn the_outcome_says_if_the_graph_changed_meanwhile() {
    assert!(!race(paper_example(), |_| Ok(())).1.graph_changed);
    assert!(race(paper_example(), |graph| graph.report_delay(FIRST, Ticks(3))).1.graph_changed);
}

#[test]
fn a_solver_outlives_a_callback_that_panics_while_it_prepares() {
    let (mut graph, mut solver, mut options) = (paper_example(), stpg::Solver::new(), Options::default());
    options.on_progress = Some(&|_| panic::resume_unwind(Box::new(())));
    assert!(panic::catch_unwind(AssertUnwindSafe(|| solver.prepare(&graph, &options))).is_err());
    assert_eq!(solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap().cost, Some(9));
}
