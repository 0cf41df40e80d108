//! The default engine against brute force and known answers.

use fastrand::Rng;
use stpg::{Budget, Options, Solver, Status};

use crate::support::case::Case;
use crate::support::{brute_force, checker, seeds};

fn solve_and_check(case: &Case, options: &Options<'_>) -> Status {
    let mut graph = case.graph();
    let outcome = Solver::new().solve(&mut graph, Budget::UNLIMITED, options).unwrap();
    checker::check_outcome(case, &graph, &outcome, brute_force::optimum(case));
    outcome.status
}

#[test]
fn small_cases_agree_with_brute_force() {
    for seed in seeds(5000) {
        let status = solve_and_check(&Case::small(seed), &Options::default());
        assert!(matches!(status, Status::Optimal | Status::Deadlock), "seed {seed}");
    }
}

#[test]
fn larger_cases_agree_with_brute_force() {
    for seed in seeds(300) {
        let status = solve_and_check(&Case::random(&mut Rng::with_seed(seed), 5, 8, 10), &Options::default());
        assert!(matches!(status, Status::Optimal | Status::Deadlock), "seed {seed}");
    }
}
