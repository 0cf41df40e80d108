//! The engines against brute force, on floors that mix everything.

use fastrand::Rng;
use stpg::{Budget, Engine, Error, Graph, Mode, Options, Outcome, Params, Solver, Status, Stop, format};

use super::brute_force::optimum;
use super::floor::Floor;
use super::replay::replay_schedule;
use crate::support::{saved, seeds, tiny_params};

/// A floor that has run for a while, and its graph. If the shapes are refused, no order may exist.
fn situation(seed: u64, robots: usize, steps: usize) -> Option<(Floor, Graph)> {
    let mut rng = Rng::with_seed(seed);
    let (side, robots, steps) = (rng.u64(4..=6), rng.usize(2..=robots), rng.usize(3..=steps));
    let mut floor = Floor::random(&mut rng, side, robots, steps);
    for robot in floor.robots.iter_mut().filter(|_| seed % 4 == 1) {
        robot.way_out = rng.usize(..robot.stops.len());
    }
    let mut graph = match floor.graph(&mut rng) {
        Ok(graph) => graph,
        Err(error) => {
            assert!(matches!(error, Error::Overlap { .. }), "seed {seed}: {error}");
            assert_eq!(optimum(&floor), None, "seed {seed}: {error}");
            return None;
        }
    };
    (0..rng.usize(..6).saturating_sub(2)).for_each(|_| floor.step(&mut graph));
    floor.delay_some(&mut graph, &mut rng);
    Some((floor, graph))
}

fn solve(
    floor: &Floor,
    graph: &mut Graph,
    solver: &mut Solver,
    change: impl FnOnce(&mut Options<'_>),
) -> Result<Outcome, Error> {
    let mut options = Options::default();
    options.objective = floor.objective;
    change(&mut options);
    solver.solve(graph, Budget::UNLIMITED, &options)
}

/// Checks all that an outcome claims.
fn check(seed: u64, floor: &Floor, graph: &Graph, outcome: &Outcome, best: Option<(i64, i64)>) {
    graph.validate();
    let found = outcome.cost.map(|_| replay_schedule(floor, graph));
    assert_eq!(
        (found.map(|found| found.0), outcome.rotations_left),
        (outcome.cost, graph.rotations().len()),
        "seed {seed}"
    );
    assert!(
        best.is_none_or(|(cost, _)| outcome.lower_bound <= cost),
        "seed {seed}: {} {best:?} {floor:?}",
        outcome.lower_bound
    );
    assert!(
        found.is_none_or(|found| best.is_some_and(|best| best <= found)),
        "seed {seed}: {found:?} {best:?} {floor:?}"
    );
    if outcome.stop == Stop::Finished {
        assert!(matches!(outcome.status, Status::Optimal | Status::Deadlock));
        assert_eq!(found, best, "seed {seed}: {floor:?}");
    }
}

#[test]
fn the_default_engine_proves_the_optimum() {
    let (mut improved, mut rotating, mut taken_apart) = (0, 0, 0);
    for (seed, (floor, mut graph)) in seeds(5000).filter_map(|seed| Some((seed, situation(seed, 5, 8)?))) {
        let rotations = graph.rotations().len();
        graph.schedule().is_ok().then(|| replay_schedule(&floor, &graph));
        let outcome = solve(&floor, &mut graph, &mut Solver::new(), |_| {}).unwrap();
        assert_eq!(outcome.stop, Stop::Finished);
        check(seed, &floor, &graph, &outcome, optimum(&floor));
        improved += usize::from(outcome.cost != outcome.original_cost);
        rotating += usize::from(outcome.cost.is_some() && outcome.rotations_left > 0);
        taken_apart += usize::from(outcome.rotations_left < rotations);
    }
    assert!(improved > 500 && rotating > 30 && taken_apart > 10, "{improved} {rotating} {taken_apart}");
}

#[test]
fn without_memory_for_a_search_agents_still_go_through_the_gaps() {
    let mut improved = 0;
    for (seed, (floor, mut graph)) in seeds(2000).filter_map(|seed| Some((seed, situation(seed, 5, 8)?))) {
        let outcome = solve(&floor, &mut graph, &mut Solver::new(), |options| options.memory_limit = 0).unwrap();
        check(seed, &floor, &graph, &outcome, optimum(&floor));
        assert!(outcome.cost <= outcome.original_cost && outcome.statistics.peak_memory == 0, "seed {seed}");
        improved += usize::from(outcome.cost != outcome.original_cost);
    }
    assert!(improved > 80, "{improved}");
}

#[test]
fn it_does_so_with_every_rare_path_forced() {
    for (seed, (floor, mut graph)) in seeds(1500).filter_map(|seed| Some((seed, situation(!seed, 6, 10)?))) {
        let outcome = solve(&floor, &mut graph, &mut Solver::with_params(tiny_params(seed)), |_| {}).unwrap();
        check(seed, &floor, &graph, &outcome, optimum(&floor));
    }
}

#[test]
fn small_limits_leave_valid_orders_and_true_bounds_and_add_up() {
    for (seed, (floor, mut graph)) in seeds(1000).filter_map(|seed| Some((seed, situation(seed << 20, 6, 9)?))) {
        let mut solver = Solver::with_params(Params { first_turn: 2000, ..Params::default() });
        let (best, limit) = (optimum(&floor), [400, 3000, 30_000][seed as usize % 3]);
        for round in 0.. {
            let limits = |options: &mut Options<'_>| {
                (options.work_limit, options.threads) = (Some(limit), 1 + usize::from(seed % 7 == 0))
            };
            let outcome = solve(&floor, &mut graph, &mut solver, limits).unwrap();
            check(seed, &floor, &graph, &outcome, best);
            assert!(round < 20_000, "seed {seed}");
            if outcome.stop == Stop::Finished {
                break;
            }
        }
    }
}

#[test]
fn the_papers_engine_agrees_or_refuses_by_name() {
    let mut agreed = 0;
    for (seed, (floor, mut graph)) in seeds(3000).filter_map(|seed| Some((seed, situation(seed, 4, 7)?))) {
        let before = saved(&graph);
        match solve(&floor, &mut graph, &mut Solver::new(), |options| options.engine = Engine::IGSES) {
            Ok(outcome) => {
                check(seed, &floor, &graph, &outcome, optimum(&floor));
                agreed += 1;
            }
            Err(error) => {
                let names = ["makespan", "due times", "gaps", "earliest times", "rotations", "ways out"];
                assert!(names.iter().any(|name| error.to_string().contains(name)), "{error}");
                assert_eq!(saved(&graph), before);
            }
        }
    }
    assert!(agreed > 500, "{agreed}");
}

#[test]
fn a_saved_state_loads_whole_before_and_after_a_solve() {
    let mut versions = [0; 2];
    for (seed, (floor, mut graph)) in seeds(2000).filter_map(|seed| Some((seed, situation(seed, 5, 8)?))) {
        for _ in 0..2 {
            let text = saved(&graph);
            let loaded = format::parse_state(text.as_bytes()).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            loaded.validate();
            let observe = |graph: &Graph| {
                let sorted = |edges: Vec<stpg::Edge>| {
                    std::collections::BTreeSet::from_iter(edges.iter().map(|e| (e.from, e.to, e.cost)))
                };
                let edges = [graph.edges().collect(), graph.reversed_edges().collect()].map(sorted);
                (graph.schedule().ok(), edges, graph.clearances(2), graph.rotations(), saved(graph))
            };
            assert_eq!(observe(&loaded), observe(&graph), "seed {seed}");
            versions[usize::from(text.contains(r#""version":2"#))] += 1;
            assert!(floor.mode != Mode::StrictWithRotations || text.contains(r#""version":2"#));
            solve(&floor, &mut graph, &mut Solver::new(), |_| {}).unwrap();
        }
    }
    assert!(versions.iter().all(|&count| count > 100), "{versions:?}");
}
