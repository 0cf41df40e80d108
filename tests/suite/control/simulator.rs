//! The closed-loop simulator, and `stpg run`.

use std::process::Command;

use fastrand::Rng;
use stpg::sim::fleet::{self, Policy, Report, Settings};
use stpg::{Mode, Ticks, format};

use super::FIRST;
use crate::support::case::Case;
use crate::support::{checker, graph_of, paper_example, seeds};

const POLICIES: [Policy; 3] = [Policy::Never, Policy::FirstCome, Policy::Resolve];

fn calm() -> Settings {
    let mut settings = Settings::default();
    settings.delay_chance = 0.0;
    settings
}

#[test]
fn a_run_without_delays_costs_what_the_schedule_says() {
    for seed in seeds(1000) {
        // An edge is spent once its source is reached, so a run does not wait out what is left of its cost.
        let mut case = Case { edges: Vec::new(), ..Case::small(seed) };
        case.routes
            .iter_mut()
            .filter(|route| crate::support::leaves(route))
            .for_each(|r| r.visits.last_mut().unwrap().dwell = Ticks(0));
        let graph = case.graph();
        let (Ok(schedule), Mode::Strict) = (graph.schedule(), case.mode) else { continue };
        let report = fleet::run(&graph, Policy::Never, &calm()).unwrap();
        assert_eq!((report.cost, report.makespan), (schedule.cost(), schedule.makespan()), "seed {seed}");
    }
}

#[test]
fn every_policy_meets_the_same_delays_and_never_collides() {
    let mut totals = [0; 3];
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let mut case = Case::random(&mut rng, 6, 7, 12);
        case.routes.iter_mut().flat_map(|route| &mut route.visits).for_each(|visit| visit.travel.0 += 10);
        let (graph, mut settings) = (case.graph(), Settings::default());
        (settings.seed, settings.delay_chance, settings.look_ahead) = (seed, 0.1, rng.u32(1..=3));
        (settings.speed_spread, settings.speed_noise, settings.latency_moves) = (0.3, 0.2, rng.f64() * 2.0);
        settings.work_limit = 50_000;
        if graph.schedule().is_err() {
            continue;
        }
        let run = |policy| fleet::run(&graph, policy, &settings).unwrap();
        let reports: [Report; 3] = POLICIES.map(run);
        assert_eq!(run(Policy::Resolve).arrivals, reports[2].arrivals);
        for (report, total) in reports.iter().zip(&mut totals) {
            let from_start = |(own, &passed): (&Vec<Ticks>, &usize)| {
                [0].repeat(passed).into_iter().chain(own.iter().map(|time| time.0)).collect()
            };
            checker::check_positions(
                &case,
                &report.arrivals.iter().zip(&case.progress).map(from_start).collect::<Vec<_>>(),
            );
            assert_eq!(report.delays, reports[0].delays);
            *total += report.cost;
        }
    }
    assert!(totals[1] < totals[0] && totals[2] < totals[0], "{totals:?}");
}

#[test]
fn the_first_to_come_passes_first() {
    assert_eq!(POLICIES.map(|policy| fleet::run(&paper_example(), policy, &calm()).unwrap().cost), [11, 9, 11]);
}

#[test]
fn a_fleet_that_cannot_finish_is_an_error() {
    let mut graph = paper_example();
    graph.report_stuck(FIRST).unwrap();
    let message = |graph| fleet::run(graph, Policy::FirstCome, &calm()).unwrap_err().to_string();
    assert_eq!(message(&graph), "agent 0 never arrives, because an agent is stuck");
    assert!(message(&graph_of(Mode::Strict, &["AB", "BC", "CA"])).starts_with("the order deadlocks"));
}

#[test]
fn the_command_compares_the_policies() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("state.json");
    let run = |graph, flags: &str| {
        format::save_state(&graph, &file).unwrap();
        let output = Command::new(env!("CARGO_BIN_EXE_stpg")).arg("run").arg(&file).args(flags.split(' ')).output();
        let output = output.unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    let (code, text) = run(paper_example(), "--delay-chance 0");
    assert!(code == 0 && text.contains("first-come          9.0        5.0   18.18%"), "{text}");

    let (_, text) = run(graph_of(Mode::Strict, &["aABx", "bBCy", "cCAz"]), "--delay-chance 0.5 --runs 8 --json");
    let json: serde_json::Value = serde_json::from_str(&text).unwrap();
    let resolve = &json["policies"][2];
    assert!(json["repaired"] == true && resolve["costs"].as_array().unwrap().len() == 8, "{text}");
    assert!(resolve["saving"].as_f64() > Some(0.0) && resolve["solve_ms"]["p99"].is_f64(), "{text}");

    for (flags, expected) in [("--delay-chance 2", "from 0 to 1"), ("--speed-spread 0.2", "move time of at least 10")] {
        let (code, text) = run(paper_example(), flags);
        assert!(code == 2 && text.contains(expected), "{text}");
    }
    let (code, text) = run(graph_of(Mode::Strict, &["AB", "BC", "CA"]), "--runs 1");
    assert!(code == 1 && text.contains("following mode would run this plan"), "{text}");
}
