//! The MILP and CBS with delays.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use stpg::{Budget, Engine, Graph, Grouping, Milp, Progress, Solver, Status, Stop};

use super::limits::through_one_door;
use super::{Known, options_for, solve, varied_case};
use crate::support::checker::check_outcome;
use crate::support::{brute_force, paper_example, seeds};

fn both() -> [Engine; 2] {
    [Engine::Milp(Milp::default()), Engine::Cbs]
}

#[test]
fn the_milp_agrees_with_brute_force() {
    for seed in seeds(120) {
        let (case, mut milp) = (varied_case(seed), Milp::default());
        milp.grouping = Grouping::ALL[seed as usize % 4];
        milp.horizon = (seed % 5 == 0).then_some(2);
        let mut graph = case.graph();
        let outcome = solve(&mut graph, Engine::Milp(milp));
        check_outcome(&case, &graph, &outcome, brute_force::optimum(&case));
        assert!(matches!(outcome.status, Status::Optimal | Status::Deadlock) || milp.horizon.is_some(), "{seed}");
    }
}

#[test]
fn cbs_agrees_with_brute_force() {
    let mut options = options_for(Engine::Cbs);
    options.work_limit = Some(2_000_000);
    let mut unfinished = 0;
    for seed in seeds(1000) {
        let case = varied_case(seed);
        let mut graph = case.graph();
        let outcome = Solver::new().solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
        check_outcome(&case, &graph, &outcome, brute_force::optimum(&case));
        assert!(matches!(outcome.status, Status::Optimal | Status::Deadlock) || outcome.stop == Stop::WorkLimit);
        unfinished += u64::from(outcome.stop == Stop::WorkLimit);
    }
    // It sees a deadlock only by running out of waits, which can take very long.
    assert!(unfinished < seeds(1000).end / 10, "{unfinished}");
}

fn assert_both_prove(graph: &Graph, optimum: i64) {
    for engine in both() {
        let outcome = solve(&mut graph.clone(), engine);
        assert_eq!((outcome.status, outcome.cost), (Status::Optimal, Some(optimum)));
    }
}

#[test]
fn both_solve_the_papers_example() {
    assert_both_prove(&paper_example(), 9);
}

#[test]
#[cfg_attr(lacks = "data", ignore = "STPG_DATA is not set")]
fn both_find_a_known_cost_of_the_benchmark() {
    let small = |known: &Known| known.counts[0] < 1500 && known.igses_nodes.is_some_and(|nodes| nodes <= 30);
    let known = Known::all().into_iter().find(small).unwrap();
    assert_both_prove(&known.delay(known.read_plan()), known.best_cost);
}

#[test]
fn both_keep_to_their_limits() {
    for engine in both() {
        let stop_under = |budget: Budget, options: &_| {
            let outcome = Solver::new().solve(&mut through_one_door(16), budget, options).unwrap();
            assert!(outcome.status == Status::Feasible && outcome.cost <= outcome.original_cost);
            outcome.stop
        };
        let [mut work, mut memory, mut cancel] = [(); 3].map(|()| options_for(engine.clone()));
        work.work_limit = Some(100_000);
        memory.memory_limit = 200_000;
        let polls = Cell::new(0);
        let carry_on = |_: &Progress| polls.replace(polls.get() + 1) < 8;
        cancel.on_progress = Some(&carry_on);
        assert_eq!(stop_under(Budget::UNLIMITED, &work), Stop::WorkLimit);
        assert_eq!(stop_under(Budget::UNLIMITED, &memory), Stop::MemoryLimit);
        assert_eq!(stop_under(Budget::UNLIMITED, &cancel), Stop::Cancelled);
        assert_eq!(stop_under(Duration::from_millis(20).into(), &options_for(engine)), Stop::Budget);
    }
}

#[test]
fn a_panic_in_the_callback_does_not_unwind_through_highs() {
    let polls = Cell::new(0);
    let carry_on = |_: &Progress| polls.replace(polls.get() + 1) < 8 || panic::resume_unwind(Box::new("enough"));
    let mut options = options_for(Engine::Milp(Milp::default()));
    options.on_progress = Some(&carry_on);
    let solve = || Solver::new().solve(&mut through_one_door(16), Budget::UNLIMITED, &options);
    assert_eq!(panic::catch_unwind(AssertUnwindSafe(solve)).unwrap_err().downcast_ref(), Some(&"enough"));
}

/// HiGHS keeps a scheduler for each thread, and refuses to run there with another number of threads than at first.
#[test]
fn the_milp_leaves_nothing_of_highs_on_the_callers_thread() {
    let outcome = solve(&mut paper_example(), Engine::Milp(Milp::default()));
    assert_eq!((outcome.status, outcome.cost), (Status::Optimal, Some(9)));

    let mut own = highs::RowProblem::default();
    own.add_integer_column(1.0, 2..=3);
    let mut own = own.optimise(highs::Sense::Minimise);
    own.set_option("threads", 2);
    let own = own.try_solve().unwrap();
    assert_eq!(own.get_solution().columns(), [2.0]);
    assert_eq!(solve(&mut paper_example(), Engine::Milp(Milp::default())).cost, Some(9));
}
