//! The default engine against brute force and known answers.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use fastrand::Rng;
use stpg::format::{ReadOptions, Situation, read_graph};
use stpg::{AgentId, Budget, CancelToken, Graph, Mode, Options, Outcome, Progress, Route, Solver, Status, Stop, Ticks};

use crate::support::case::Case;
use crate::support::{brute_force, checker, expected, graph_of, paper_example, seeds, tiny_params};

fn options(change: impl FnOnce(&mut Options<'static>)) -> Options<'static> {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn solve(graph: &mut Graph, options: &Options<'_>) -> Outcome {
    Solver::new().solve(graph, Budget::UNLIMITED, options).unwrap()
}

fn medium(seed: u64) -> Case {
    Case::random(&mut Rng::with_seed(seed), 5, 8, 10)
}

/// Too crowded to be proved within the limits that the tests use.
fn crowded(seed: u64) -> Case {
    let mut case = Case::random(&mut Rng::with_seed(seed), 12, 40, 40);
    (case.mode, case.edges) = (Mode::Following, Vec::new());
    case
}

fn assert_proves(case: &Case, options: &Options<'_>) {
    let mut graph = case.graph();
    let outcome = solve(&mut graph, options);
    checker::check_outcome(case, &graph, &outcome, brute_force::optimum(case));
    assert!(matches!(outcome.status, Status::Optimal | Status::Deadlock), "{outcome:?} {case:?}");
    assert_eq!(outcome.stop, Stop::Finished);
}

#[test]
fn small_cases_agree_with_brute_force() {
    seeds(6000).for_each(|seed| assert_proves(&Case::small(seed), &Options::default()));
}

#[test]
fn cases_with_commitments_agree_with_brute_force() {
    seeds(2000).for_each(|seed| assert_proves(&Case::small(seed).with_commitments(seed), &Options::default()));
}

#[test]
fn larger_cases_agree_with_brute_force() {
    seeds(300).for_each(|seed| assert_proves(&medium(seed), &Options::default()));
}

#[test]
fn cases_agree_with_brute_force_with_every_rare_path_forced() {
    for seed in seeds(400) {
        let case = if seed % 2 == 0 { medium(seed) } else { Case::small(seed).with_commitments(seed) };
        let (mut graph, mut solver) = (case.graph(), Solver::with_params(tiny_params(seed)));
        let outcome = solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap();
        checker::check_outcome(&case, &graph, &outcome, brute_force::optimum(&case));
        assert_eq!(outcome.stop, Stop::Finished);
    }
}

/// A small work limit puts local search first, and its turn is made to outlast that limit. The prover then runs only if
/// local search gives up, and such a case counts as a miss.
#[test]
fn local_search_alone_is_valid_and_mostly_optimal() {
    const WORK: u64 = 20_000;
    let params = stpg::Params { first_turn: 32 * WORK, ..Default::default() };
    let (mut improvable, mut optimal) = (0, 0);
    for seed in seeds(1500) {
        let case = if seed % 10 == 0 { medium(seed) } else { Case::small(seed) };
        let case = if seed % 3 == 0 { case.with_commitments(seed) } else { case };
        let (mut graph, optimum) = (case.graph(), brute_force::optimum(&case));
        let options = options(|options| options.work_limit = Some(WORK));
        let unsearched = Solver::new().solve(&mut graph.clone(), Budget::ZERO, &options).unwrap();
        let outcome = Solver::with_params(params).solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
        checker::check_outcome(&case, &graph, &outcome, optimum);
        let stpg::Statistics { decisions, conflicts, cores, .. } = outcome.statistics;
        let was_alone = decisions + conflicts + cores == 0 && outcome.lower_bound == unsearched.lower_bound;
        if outcome.original_cost != optimum {
            improvable += 1;
            optimal += usize::from(was_alone && outcome.cost == optimum);
        }
    }
    assert!(improvable > 300 && optimal * 10 >= improvable * 9, "{optimal} of {improvable}");
}

fn assert_solves_a_clone(solver: &mut Solver, plan: &Graph, case: &Case) {
    let mut graph = plan.clone();
    let progress = case.progress.iter().map(|&index| index as u32).collect();
    Situation::new(progress, case.delays.iter().copied().map(Ticks).collect()).apply(&mut graph).unwrap();
    let outcome = solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap();
    checker::check_outcome(case, &graph, &outcome, brute_force::optimum(case));
}

#[test]
fn a_solver_prepared_for_the_plan_serves_any_situation() {
    for seed in seeds(1000) {
        let (case, mut solver) = (Case::small(seed), Solver::new());
        let plan = case.plan();
        solver.prepare(&plan, &Options::default()).unwrap();
        for factor in [1, 50, 0] {
            let delays = case.delays.iter().map(|delay| delay * factor + 1).collect();
            let case = Case { delays, ..case.clone() };
            assert_solves_a_clone(&mut solver, &plan, &case);
        }
    }
}

#[test]
fn a_solver_that_has_seen_a_later_situation_serves_an_earlier_one() {
    for seed in seeds(1000) {
        let (later, mut solver) = (Case::small(seed), Solver::new());
        let earlier = Case { progress: vec![0; later.routes.len()], ..later.clone() };
        let plan = later.plan();
        for case in [later, earlier] {
            assert_solves_a_clone(&mut solver, &plan, &case);
        }
    }
}

#[test]
fn a_stop_at_any_point_leaves_a_valid_order_and_a_true_bound() {
    for case in seeds(12).map(medium) {
        let (optimum, start) = (brute_force::optimum(&case), case.graph());
        // A work limit makes a poll point of the first place that reaches it, and the callback cancels there.
        let whole = solve(&mut start.clone(), &Options::default()).statistics.work;
        for limit in (0..whole).step_by(1 + whole as usize / 150) {
            let mut graph = start.clone();
            let stops = |progress: &Progress| progress.work < limit;
            let mut options = Options::default();
            options.work_limit = Some(limit);
            options.on_progress = Some(&stops);
            let outcome = solve(&mut graph, &options);
            checker::check_outcome(&case, &graph, &outcome, optimum);
            assert!(matches!(outcome.stop, Stop::Cancelled | Stop::Finished));
        }
    }
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "the self-check is far too slow for this")]
fn cancelling_at_every_poll_point_leaves_a_valid_order() {
    let mut cancelled = 0;
    for case in seeds(40).map(medium) {
        let (optimum, start) = (brute_force::optimum(&case), case.graph());
        for polls in 0.. {
            let (left, mut graph) = (Cell::new(polls), start.clone());
            let carry_on = |_: &Progress| left.replace(left.get() - 1) > 0;
            let mut options = Options::default();
            options.on_progress = Some(&carry_on);
            let outcome = solve(&mut graph, &options);
            checker::check_outcome(&case, &graph, &outcome, optimum);
            if outcome.stop == Stop::Finished {
                break;
            }
            assert_eq!(outcome.stop, Stop::Cancelled);
            cancelled += 1;
        }
    }
    assert!(cancelled > 100, "{cancelled}");
}

#[test]
fn solves_of_one_unit_of_work_add_up_to_the_proof() {
    for case in seeds(4).map(medium) {
        let (mut graph, mut solver, optimum) = (case.graph(), Solver::new(), brute_force::optimum(&case));
        let options = options(|options| options.work_limit = Some(1));
        let mut outcome = solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
        while outcome.stop != Stop::Finished {
            let next = solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
            assert!(next.statistics.resumed && next.lower_bound >= outcome.lower_bound);
            assert_eq!(next.original_cost, outcome.cost);
            outcome = next;
        }
        assert_eq!(outcome.cost, optimum);
    }
}

#[test]
fn a_clone_that_missed_the_last_order_is_solved_afresh() {
    let (graph, mut solver) = (paper_example(), Solver::new());
    for _ in 0..2 {
        let outcome = solver.solve(&mut graph.clone(), Budget::UNLIMITED, &Options::default()).unwrap();
        assert_eq!((outcome.original_cost, outcome.cost, outcome.statistics.resumed), (Some(11), Some(9), false));
    }
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "the self-check is far too slow for this")]
fn a_work_limit_gives_the_same_result_every_time() {
    for (seed, threads) in [(0, 1), (1, 2), (2, 3)] {
        let case = crowded(seed);
        let options = options(|options| (options.threads, options.work_limit) = (threads, Some(1_500_000)));
        let [first, second] = [(); 2].map(|()| {
            let mut graph = case.graph();
            let outcome = solve(&mut graph, &options);
            assert_eq!(outcome.cost, Some(checker::replay(&case, &graph)));
            assert!(outcome.cost < outcome.original_cost);
            (outcome.lower_bound, outcome.statistics.work, graph.schedule())
        });
        assert_eq!(first, second);
    }
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "the self-check is far too slow for this")]
fn threads_agree_with_one_thread() {
    for seed in seeds(12) {
        let case = Case::random(&mut Rng::with_seed(seed), 8, 14, 14);
        let alone = solve(&mut case.graph(), &Options::default());
        // A limit this small starts the threads at once, and each solve resumes the last.
        let options = options(|options| (options.threads, options.work_limit) = (2, Some(600_000)));
        let (mut graph, mut solver) = (case.graph(), Solver::new());
        let mut solves = std::iter::repeat_with(|| solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap());
        let together = solves.find(|outcome| outcome.stop == Stop::Finished).unwrap();
        assert_eq!((together.status, together.cost), (alone.status, alone.cost));
        assert_eq!(together.cost.map(|_| checker::replay(&case, &graph)), alone.cost);
    }
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "the self-check is far too slow for this")]
fn the_next_solve_knows_the_bound_that_a_helper_proved() {
    for seed in seeds(4) {
        let (mut graph, mut solver) = (crowded(seed).graph(), Solver::new());
        let [first, second] = [1_000_000, 1].map(|limit| {
            let options = options(|options| (options.threads, options.work_limit) = (2, Some(limit)));
            solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap()
        });
        assert_eq!(second.lower_bound, first.lower_bound);
    }
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "the self-check is far too slow for this")]
fn limits_too_small_for_threads_search_as_one_thread_does() {
    let [alone, together] = [1, 2].map(|threads| {
        let (mut graph, mut solver) = (crowded(0).graph(), Solver::new());
        let options = options(|options| (options.threads, options.work_limit) = (threads, Some(10_000)));
        let outcomes = (0..200).map(|_| solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap());
        outcomes.map(|outcome| outcome.statistics.cores).sum::<u64>()
    });
    assert!(alone > 0 && 4 * together > 3 * alone, "{together} of {alone}");
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "the self-check is far too slow for this")]
fn a_preparation_that_meets_the_memory_limit_leaves_the_result_repeatable() {
    let works = [(); 6].map(|()| {
        let (mut graph, mut solver) = (crowded(2).graph(), Solver::new());
        solver.prepare(&graph, &options(|options| (options.threads, options.memory_limit) = (2, 200_000))).unwrap();
        let options = options(|options| (options.threads, options.work_limit) = (2, Some(600_000)));
        let outcome = solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
        (outcome.statistics.work, outcome.lower_bound)
    });
    assert_eq!(works, [works[0]; 6]);
}

#[test]
fn the_memory_limit_counts_what_was_prepared() {
    let solve = |prepares: bool, memory_limit: usize| {
        let (mut graph, mut solver) = (crowded(1).graph(), Solver::new());
        if prepares {
            solver.prepare(&graph, &Options::default()).unwrap();
        }
        // With so little work, the solve itself builds next to nothing.
        let options = options(|options| (options.work_limit, options.memory_limit) = (Some(1), memory_limit));
        solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap()
    };
    let [own, with_prepared] = [false, true].map(|prepares| solve(prepares, usize::MAX).statistics.peak_memory);
    assert!(own < with_prepared, "{own} and {with_prepared}");
    let stops = [false, true].map(|prepares| solve(prepares, (own + with_prepared) / 2).stop);
    assert_eq!(stops, [Stop::WorkLimit, Stop::MemoryLimit]);
}

#[test]
fn a_solve_that_carries_on_counts_the_memory_of_the_last() {
    let (mut graph, mut solver) = (crowded(1).graph(), Solver::new());
    let options = options(|options| options.work_limit = Some(50_000));
    let [first, second] = [(); 2].map(|()| solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap());
    assert!(second.statistics.resumed && 10 * second.statistics.peak_memory >= 9 * first.statistics.peak_memory);
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "the self-check is far too slow for this")]
fn a_solver_that_met_its_memory_limit_does_as_well_as_a_new_one_once_the_plan_fits() {
    for (seed, threads) in [(1, 1), (2, 1), (3, 2)] {
        let (mut graph, mut solver) = (crowded(seed).graph(), Solver::new());
        let limit =
            solve(&mut graph.clone(), &options(|options| options.work_limit = Some(300_000))).statistics.peak_memory;
        let limits = options(|options| (options.memory_limit, options.threads) = (threads * limit * 3 / 4, threads));
        assert_eq!(solver.solve(&mut graph, Budget::UNLIMITED, &limits).unwrap().stop, Stop::MemoryLimit);
        while solve(&mut graph.clone(), &limits).stop == Stop::MemoryLimit {
            let moves = Vec::from_iter(graph.clearances(4).iter().map(|clearance| clearance.up_to));
            graph.advance_clock(Ticks(5000)).and_then(|()| graph.report_progress(&moves)).unwrap();
        }
        let (fresh, kept) =
            (solve(&mut graph.clone(), &limits), solver.solve(&mut graph, Budget::UNLIMITED, &limits).unwrap());
        assert_eq!((kept.status, kept.cost), (Status::Optimal, fresh.cost));
    }
}

#[test]
fn a_solve_after_a_callback_has_panicked_starts_afresh() {
    let (case, mut solver) = (medium(1), Solver::new());
    let (mut graph, mut panicking) = (case.graph(), options(|options| options.work_limit = Some(500)));
    panicking.on_progress = Some(&|progress| progress.work == 0 || panic::resume_unwind(Box::new(())));
    assert!(panic::catch_unwind(AssertUnwindSafe(|| solver.solve(&mut graph, Budget::UNLIMITED, &panicking))).is_err());
    let outcome = solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap();
    assert_eq!((outcome.statistics.resumed, outcome.cost), (false, brute_force::optimum(&case)));
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "the self-check is far too slow for this")]
fn each_edge_of_an_uneven_stretch_counts_as_work() {
    let work = |length: u64| {
        let mut graph = Graph::default();
        for agent in 0..2 {
            let start = std::iter::repeat_n(1_000_000 + agent, 1 + 2 * agent as usize);
            let mut route = Route::from_path(start.chain(0..length).chain([2_000_000 + agent]));
            route.visits.iter_mut().zip(0..).for_each(|(visit, i)| visit.travel = Ticks(1000 + (i + agent as i64) % 2));
            graph.add_route(&route).unwrap();
        }
        let mut solver = Solver::new();
        solver.prepare(&graph, &Options::default()).unwrap();
        graph.report_delay(AgentId(0), Ticks(500)).unwrap();
        solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap().statistics.work
    };
    assert!(work(20_000) > work(10_000) + 2 * 10_000);
}

#[test]
fn each_limit_is_named_and_keeps_the_order_valid() {
    let (case, cancelled) = (crowded(1), CancelToken::new());
    cancelled.cancel();
    for (options, stop) in [
        (options(|options| options.memory_limit = 100_000), Stop::MemoryLimit),
        (options(|options| options.work_limit = Some(1000)), Stop::WorkLimit),
        (options(|options| options.gap = 0.5), Stop::Gap),
        (options(|options| options.cancel = Some(cancelled)), Stop::Cancelled),
    ] {
        let mut graph = case.graph();
        let outcome = solve(&mut graph, &options);
        assert_eq!((outcome.stop, outcome.cost), (stop, Some(checker::replay(&case, &graph))));
        assert!(outcome.statistics.peak_memory <= options.memory_limit);
        assert!(stop != Stop::Gap || 2 * outcome.cost.unwrap() <= 3 * outcome.lower_bound);
    }
}

#[test]
fn a_rotation_is_repaired_if_some_order_runs() {
    // Agent 2 can wait at z until the others have passed. In the second plan all start on the ring.
    let mut repairable = graph_of(Mode::Strict, &["xABp", "yBCq", "zCAr"]);
    let outcome = solve(&mut repairable, &Options::default());
    assert_eq!((outcome.status, outcome.original_cost, outcome.cost), (Status::Optimal, None, Some(13)));
    let outcome = solve(&mut graph_of(Mode::Strict, &["AB", "BC", "CA"]), &Options::default());
    assert_eq!((outcome.status, outcome.deadlock.unwrap().runs_if_following), (Status::Deadlock, true));
}

#[test]
fn the_longest_delay_and_the_largest_weight_do_not_overflow() {
    let mut graph = Graph::new(Mode::Strict);
    for path in ["AGH", "EFFGCD"] {
        graph.add_route(&Route::from_path(path.bytes().map(u64::from)).weight(stpg::limits::MAX_WEIGHT)).unwrap();
    }
    graph.report_delay(AgentId(0), stpg::limits::MAX_DURATION).unwrap();
    assert_eq!(solve(&mut graph, &Options::default()).cost, Some((100_000_002 + 4) * 1_000_000));
}

#[test]
#[cfg_attr(lacks = "data", ignore = "STPG_DATA is not set")]
#[cfg_attr(all(feature = "self-check", not(lacks = "data")), ignore = "the self-check is far too slow for real plans")]
fn the_papers_situations_are_proved_at_their_known_costs() {
    let (folder, rows) = expected("paper");
    for rows in rows.chunk_by(|one, other| one["plan"] == other["plan"]) {
        let plan = read_graph(folder.join(&rows[0]["plan"]), Mode::Strict, &ReadOptions::default()).unwrap();
        let mut solver = Solver::new();
        for row in rows {
            let mut graph = plan.clone();
            Situation::read(folder.join(&row["situation"])).unwrap().apply(&mut graph).unwrap();
            let outcome = solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap();
            let expected = (Status::Optimal, row["original_cost"].parse().ok(), row["best_cost"].parse().ok());
            assert_eq!((outcome.status, outcome.original_cost, outcome.cost), expected, "{}", row["situation"]);
            assert_eq!(Some(graph.schedule().unwrap().cost()), outcome.cost);
        }
    }
}
