//! A solver that is kept from solve to solve, against a new one each time.

use fastrand::Rng;
use stpg::{AgentId, Budget, Graph, Options, Solver, Status, Ticks, Vertex};

use crate::support::case::Case;
use crate::support::{seeds, solve};

/// Runs the fleet by its schedule for some ticks, and maybe tells the clock of them.
fn move_on(graph: &mut Graph, elapsed: Ticks, keeps_clock: bool) {
    let schedule = graph.schedule().unwrap();
    let reached = |agent: AgentId| {
        let moves = schedule.arrivals(agent)[1..].partition_point(|&time| time <= elapsed) as u32;
        agent.at(graph.progress(agent).unwrap().index + moves)
    };
    let reached: Vec<Vertex> = graph.agents().map(reached).collect();
    graph.advance_clock(if keeps_clock { elapsed } else { Ticks(0) }).unwrap();
    graph.report_progress(&reached).unwrap();
}

/// One report of any kind that leaves the routes as they are.
fn report(graph: &mut Graph, one_move: i64, rng: &mut Rng) {
    let agent = AgentId(rng.u32(..graph.agent_count() as u32));
    let mut moves: Vec<Vertex> = graph.clearances(rng.u32(1..3)).iter().map(|clearance| clearance.up_to).collect();
    moves.retain(|_| rng.u8(..3) > 0);
    // In following mode these may be refused, because they leave out an agent that is followed.
    match rng.u8(..12) {
        0..4 => graph.report_delay(agent, Ticks(one_move * rng.i64(0..6))).unwrap(),
        4..8 => move_on(graph, Ticks(rng.i64(1..=2 * one_move)), rng.u8(..4) > 0),
        8 => drop(graph.commit(&moves)),
        9 => drop(graph.commit(&moves).and_then(|()| graph.report_progress(&moves))),
        10 => graph.advance_clock(Ticks(rng.i64(0..=one_move))).unwrap(),
        _ if rng.bool() => graph.report_stuck(agent).unwrap(),
        _ => drop(graph.go_first(agent.at(graph.progress(agent).unwrap().index + 1))),
    }
}

#[test]
fn a_kept_solver_proves_the_same_optimum_after_any_reports() {
    for seed in seeds(if cfg!(feature = "self-check") { 12 } else { 600 }) {
        let mut rng = Rng::with_seed(seed);
        let case = Case::random(&mut rng, 5, 7, 10);
        let one_move = case.routes[0].visits[0].travel.0;
        let (mut graph, mut solver, mut earlier) = (case.graph(), Solver::new(), None::<Graph>);
        if solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()).unwrap().cost.is_none() {
            continue;
        }
        for step in 0..12 {
            // Now and then the solver is given a clone that has gone another way.
            if rng.u8(..8) == 0 {
                graph = earlier.replace(graph.clone()).unwrap_or(graph);
            }
            (0..rng.usize(1..=3)).for_each(|_| report(&mut graph, one_move, &mut rng));
            let (optimum, mut options) = (solve(&mut graph.clone()).cost, Options::default());
            options.work_limit = (rng.u8(..4) == 0).then(|| rng.u64(1..5000));
            let outcome = solver.solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
            assert_eq!(outcome.cost, Some(graph.schedule().unwrap().cost()), "seed {seed}, step {step}");
            assert!(Some(outcome.lower_bound) <= optimum && optimum <= outcome.cost, "seed {seed}, step {step}");
            assert!(options.work_limit.is_some() || outcome.status == Status::Optimal, "seed {seed}, step {step}");
        }
    }
}

#[test]
fn a_fleet_that_keeps_to_its_schedule_keeps_most_of_its_cores() {
    let (mut kept, mut new) = (0, 0);
    for seed in seeds(40) {
        let case = Case::random(&mut Rng::with_seed(seed), 7, 9, 14);
        let (mut graph, mut solver) = (case.graph(), Solver::new());
        let mut cores =
            |graph: &mut Graph| solver.solve(graph, Budget::UNLIMITED, &Options::default()).unwrap().statistics.cores;
        if case.routes[0].visits.iter().all(|visit| visit.travel == Ticks(1)) && graph.schedule().is_ok() {
            cores(&mut graph);
            move_on(&mut graph, Ticks(1), true);
            new += solve(&mut graph.clone()).statistics.cores;
            kept += cores(&mut graph);
        }
    }
    assert!(new > 50 && 2 * kept < new, "{kept} of {new}");
}
