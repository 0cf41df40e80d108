//! Queues and fine ticks, on which cores alone gain a few ticks each.

use fastrand::Rng;
use stpg::format::read_state;
use stpg::{Budget, Engine, Graph, Mode, Options, Outcome, Route, Solver, Status, Ticks, Visit};

use crate::support::case::Case;
use crate::support::{brute_force, checker, expected, leaves, random_end, seeds, tiny_params};

/// What a tenth of a second allows on a slow machine.
const WORK: u64 = 4_000_000;

fn solve_with(engine: Engine, work_limit: u64, graph: &Graph) -> Outcome {
    let mut options = Options::default();
    (options.engine, options.work_limit) = (engine, Some(work_limit));
    Solver::new().solve(&mut graph.clone(), Budget::UNLIMITED, &options).unwrap()
}

/// Gives the case ticks and weights of any scale and spread.
fn retime(mut case: Case, rng: &mut Rng) -> Case {
    let scale = [1, 10, 1000, 100_000][rng.usize(..4)];
    let (spread, weights) =
        ([scale / 10, scale][rng.usize(..2)], &[1..=1, 1..=5, 995..=1005, 1..=1000][rng.usize(..4)]);
    for (route, delay) in case.routes.iter_mut().zip(&mut case.delays) {
        (route.weight, *delay) = (rng.u32(weights.clone()), if rng.bool() { rng.i64(0..=4 * scale) } else { 0 });
        route.visits.iter_mut().for_each(|visit| visit.travel = Ticks(scale + rng.i64(0..=spread)));
    }
    case
}

/// Each agent passes some of the doors, in an order of its own.
fn through_doors(rng: &mut Rng, agents: u64, doors: u64) -> Case {
    let route = |agent: u64| {
        let mut passed = Vec::from_iter(0..doors);
        rng.shuffle(&mut passed);
        passed.truncate(rng.usize(1..=passed.len()));
        let cells = passed.iter().flat_map(|&door| [door, 1000 + 10 * agent + door]);
        let times = [0].into_iter().chain(1 + 10 * agent as i64..);
        let mut route = Route::new(
            [100 + agent].into_iter().chain(cells).zip(times).map(|(cell, time)| Visit::at(cell).planned(time)),
        );
        route.end = random_end(rng, 4);
        route.visits.truncate(route.visits.len() - usize::from(leaves(&route)));
        route
    };
    let (routes, count) = ((0..agents).map(route).collect(), agents as usize);
    let mode = if rng.bool() { Mode::Strict } else { Mode::Following };
    let (progress, delays) = (vec![0; count], vec![0; count]);
    retime(Case { mode, routes, edges: Vec::new(), progress, delays, commitments: Vec::new() }, rng)
}

#[test]
fn doors_agree_with_brute_force_with_every_rare_path_forced() {
    for seed in seeds(400) {
        let mut rng = Rng::with_seed(seed);
        let (agents, doors) = [(5, 1), (4, 2), (3, 3)][rng.usize(..3)];
        let case = through_doors(&mut rng, agents, doors);
        let case = if seed % 4 == 0 { case.with_commitments(seed) } else { case };
        let (mut graph, mut params) = (case.graph(), tiny_params(seed));
        (params.first_core_turn, params.most_branched_agents) = (20, 100);
        let outcome = Solver::with_params(params).solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap();
        checker::check_outcome(&case, &graph, &outcome, brute_force::optimum(&case));
        assert_eq!(outcome.status, Status::Optimal, "{case:?}");
    }
}

/// Robots that are all one move from a door, and the least that they cost, by Smith's rule.
fn queue(rng: &mut Rng, robots: u64, scale: i64, weight: u32) -> (Graph, i64) {
    let (mut graph, mut jobs) = (Graph::default(), Vec::new());
    for robot in 0..robots {
        let [enter, leave] = [(); 2].map(|()| scale + rng.i64(0..=scale / 5));
        let through = [Visit::at(0).travel(Ticks(enter)), Visit::at(1000 + robot).travel(Ticks(leave))];
        let mut route = Route::new([Visit::at(100 + robot)].into_iter().chain(through));
        route.weight = weight + rng.u32(0..=weight / 100);
        graph.add_route(&route).unwrap();
        jobs.push((enter + leave, i64::from(route.weight)));
    }
    jobs.sort_by(|one, other| (one.0 * other.1).cmp(&(other.0 * one.1)));
    let run = |(end, cost), &(length, weight): &(i64, i64)| (end + length, cost + (end + length) * weight);
    (graph, jobs.iter().fold((0, 0), run).1)
}

#[test]
fn a_queue_for_one_door_is_proved_at_once() {
    let mut rng = Rng::with_seed(0);
    for robots in [5, 7, 8, 12, 20, 30] {
        for (scale, weight) in [(1, 1), (1000, 1), (1, 1000), (1000, 1000)] {
            let (graph, optimum) = queue(&mut rng, robots, scale, weight);
            let outcome = solve_with(Engine::Default, WORK, &graph);
            assert_eq!((outcome.status, outcome.cost), (Status::Optimal, Some(optimum)), "{robots} {scale} {weight}");
        }
    }
}

#[test]
fn a_queue_behind_a_late_robot_is_proved_beside_other_meetings() {
    let (mut graph, optimum) = queue(&mut Rng::with_seed(1), 12, 1000, 1);
    let path = |cells: [u64; 3]| Route::new(cells.map(|cell| Visit::at(cell).travel(Ticks(1000))));
    for pair in 0..20 {
        let crossing = 5000 + 10 * pair;
        graph.add_route(&path([crossing + 1, crossing, crossing + 2])).unwrap();
        graph.add_route(&path([crossing + 3, crossing, crossing + 4])).unwrap();
    }
    let late = graph.add_route(&Route::new([Visit::at(0), Visit::at(1)])).unwrap();
    graph.report_delay(late, Ticks(4999)).unwrap();
    let outcome = solve_with(Engine::Default, WORK, &graph);
    assert_eq!((outcome.status, outcome.cost), (Status::Optimal, Some(optimum + 13 * 5000 + 20 * (2000 + 4000))));
}

#[test]
#[cfg_attr(lacks = "data", ignore = "STPG_DATA is not set")]
fn the_saved_queues_are_proved_at_their_known_costs() {
    let (folder, rows) = expected("queues");
    for row in rows {
        let outcome = solve_with(Engine::Default, WORK, &read_state(folder.join(&row["state"])).unwrap());
        assert_eq!((outcome.status, outcome.cost), (Status::Optimal, row["optimal_cost"].parse().ok()));
    }
}

#[test]
fn small_cases_never_take_much_more_work_than_igses() {
    const START_UP: u64 = 200_000;
    let mut compared = 0;
    for seed in seeds(600) {
        let mut rng = Rng::with_seed(seed);
        let (agents, doors) = (rng.u64(3..=7), rng.u64(1..=3));
        let case = match seed % 3 {
            0 => through_doors(&mut rng, agents, doors),
            1 => retime(Case::random(&mut rng, 4, agents as usize, 9), &mut rng),
            _ => retime(Case::random(&mut rng, 6, agents as usize + 5, 12), &mut rng),
        };
        let graph = case.graph();
        let igses = solve_with(Engine::IGSES, WORK, &graph);
        if matches!(igses.status, Status::Optimal | Status::Deadlock) {
            // A tight limit would give most of the work to local search.
            let ours = solve_with(Engine::Default, 100 * WORK, &graph);
            assert_eq!((ours.status, ours.cost), (igses.status, igses.cost), "seed {seed}");
            assert!(ours.statistics.work <= START_UP + 3 * igses.statistics.work, "seed {seed}: {ours:?} {igses:?}");
            compared += 1;
        }
    }
    assert!(compared >= 500, "{compared}");
}
