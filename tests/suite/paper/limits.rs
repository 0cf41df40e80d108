//! Work limits, memory caps and cancelling, also where the pairs explode.

use std::cell::Cell;

use fastrand::Rng;
use stpg::{
    AgentId, Budget, Engine, Graph, Grouping, Mode, Options, Outcome, Progress, Route, Solver, Status, Stop, Ticks,
    TreeSearch, Visit,
};

use super::{options_for, solve};
use crate::support::case::Case;
use crate::support::checker::check_outcome;
use crate::support::{brute_force, seeds};

/// The most work between two looks at the limits. It takes well under a millisecond.
const LONGEST_SILENCE: u64 = 60_000;

/// Agents that each pass one door, the first of them delayed.
pub fn through_one_door(agents: u64) -> Graph {
    let mut graph = Graph::new(Mode::Strict);
    for agent in 0..agents {
        let turn = 2 * agent as i64;
        let visits = [(1 + 2 * agent, 0), (0, turn + 1), (2 + 2 * agent, turn + 2)];
        graph.add_route(&Route::new(visits.map(|(location, time)| Visit::at(location).planned(time)))).unwrap();
    }
    graph.report_delay(AgentId(0), Ticks(50)).unwrap();
    graph
}

/// Two agents that circle the same six cells, the first of them delayed.
pub fn in_circles(steps: u64) -> Graph {
    let mut graph = Graph::new(Mode::Strict);
    for start in [0, 3] {
        graph.add_path((start..start + steps).map(|step| step % 6)).unwrap();
    }
    graph.report_delay(AgentId(0), Ticks(50)).unwrap();
    graph
}

fn solve_under(graph: &Graph, options: &Options<'_>) -> Outcome {
    let outcome = Solver::new().solve(&mut graph.clone(), Budget::UNLIMITED, options).unwrap();
    assert!(outcome.cost.unwrap() <= outcome.original_cost.unwrap());
    outcome
}

#[test]
fn a_search_that_is_stopped_anywhere_leaves_a_good_order_and_a_true_bound() {
    for seed in seeds(40) {
        let case = Case::random(&mut Rng::with_seed(seed), 4, 5, 9);
        let (optimum, engine) = (brute_force::optimum(&case), if seed % 2 == 0 { Engine::IGSES } else { Engine::GSES });
        let all_work = solve(&mut case.graph(), engine.clone()).statistics.work;
        // One solver throughout, so that it has to carry on with groups that were left half done.
        let (plan, mut solver, mut options) = (case.graph(), Solver::new(), options_for(engine));
        for limit in (0..all_work).step_by(1 + all_work as usize / 100).chain([u64::MAX]) {
            options.work_limit = Some(limit);
            let mut graph = plan.clone();
            let outcome = solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
            check_outcome(&case, &graph, &outcome, optimum);
            assert!(outcome.stop == Stop::Finished || (outcome.stop == Stop::WorkLimit && limit != u64::MAX));
        }
    }
}

#[test]
fn the_limits_are_looked_at_all_the_time_where_pairs_explode() {
    let mut horizon = TreeSearch::IGSES;
    horizon.horizon = Some(0);
    for graph in [through_one_door(300), in_circles(600)] {
        for engine in [Engine::GSES, Engine::IGSES, Engine::TreeSearch(horizon)] {
            let (last, silence) = (Cell::new(0), Cell::new(0));
            let carry_on = |progress: &Progress| {
                silence.set(silence.get().max(progress.work - last.replace(progress.work)));
                progress.work < 8_000_000
            };
            let mut options = options_for(engine);
            options.on_progress = Some(&carry_on);
            assert!(matches!(solve_under(&graph, &options).stop, Stop::Cancelled | Stop::Finished));
            assert!((1..LONGEST_SILENCE).contains(&silence.get()), "{}", silence.get());
        }
    }
}

#[test]
fn pairs_that_cannot_fit_are_refused_before_they_are_made() {
    for graph in [through_one_door(20_000), in_circles(60_000)] {
        let outcome = solve_under(&graph, &options_for(Engine::IGSES));
        assert_eq!((outcome.status, outcome.stop), (Status::Feasible, Stop::MemoryLimit));
        assert!(outcome.statistics.peak_memory < 1 << 20 && outcome.statistics.work < 1 << 20);
        assert!(graph.edge_groups(Grouping::Full).unwrap_err().to_string().contains("switchable edges"));
    }
}

#[test]
fn a_growing_tree_stops_at_the_memory_cap() {
    for limit in [0, 10_000, 100_000, 400_000] {
        let mut options = options_for(Engine::IGSES);
        options.memory_limit = limit;
        let outcome = solve_under(&through_one_door(20), &options);
        assert_eq!(outcome.stop, Stop::MemoryLimit);
        assert!((limit / 2..=limit).contains(&outcome.statistics.peak_memory));
    }
}

#[test]
fn preparing_stays_linear_where_pairs_explode() {
    let (graph, work) = (in_circles(2000), Cell::new(0));
    let carry_on = |progress: &Progress| work.replace(progress.work) <= progress.work;
    let mut options = options_for(Engine::IGSES);
    options.on_progress = Some(&carry_on);
    Solver::new().prepare(&graph, &options).unwrap();
    assert!((1..4200 * graph.vertex_count() as u64).contains(&work.get()), "{}", work.get());
}

#[test]
fn groups_are_made_once_per_plan() {
    let (plan, options) = (in_circles(200), options_for(Engine::IGSES));
    let mut prepared = Solver::new();
    prepared.prepare(&plan, &options).unwrap();
    let work =
        |solver: &mut Solver| solver.solve(&mut plan.clone(), Budget::UNLIMITED, &options).unwrap().statistics.work;
    let mut cold = Solver::new();
    let (first, second) = (work(&mut cold), work(&mut cold));
    assert!(second < first / 2, "{first} {second}");
    assert_eq!(work(&mut prepared), second);
}
