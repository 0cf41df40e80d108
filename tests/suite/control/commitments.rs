//! Who may move, what can be committed, and what a solve makes of it.

use stpg::format::{self, ReadOptions};
use stpg::{Activity, Budget, Edge, Graph, Mode, Options, Route, Solver, Status, Ticks, Visit};

use super::{FIRST, SECOND, THIRD, order_at, solve};
use crate::support::brute_force::{self, Rule};
use crate::support::case::Case;
use crate::support::{checker, expected, graph_of, paper_example, refusal, seeds, vertex};

/// Each clearance as its agent, its vertex, whom it follows and its rotation.
fn cleared(graph: &Graph, look_ahead: u32) -> Vec<(u32, u32, Option<u32>, Option<u32>)> {
    let all = graph.clearances(look_ahead).into_iter();
    all.map(|c| (c.up_to.agent.0, c.up_to.index, c.follows.map(|a| a.0), c.rotation.map(|a| a.0))).collect()
}

#[test]
fn agents_are_cleared_up_to_their_first_wait() {
    let mut graph = graph_of(Mode::Strict, &["AGH", "EFFGCD"]);
    assert_eq!(cleared(&graph, u32::MAX), [(0, 2, None, None), (1, 1, None, None)]);
    assert_eq!((cleared(&graph, 1).len(), cleared(&graph, 0).len()), (2, 0));
    graph.commit(&[vertex(0, 2), vertex(1, 1)]).unwrap();
    let message = refusal(&mut graph, |graph| graph.commit(&[vertex(1, 2)]));
    assert_eq!(
        message,
        "agent 1 cannot be granted vertex 2 yet: agent 1 waits to enter 71 until agent 0 reaches vertex 2"
    );
    graph.report_progress(&[vertex(1, 1)]).unwrap();
    assert_eq!(graph.agent_info(SECOND).unwrap().activity, Activity::Waiting);
    assert_eq!(graph.waits(SECOND).unwrap().iter().map(|wait| wait.awaited).collect::<Vec<_>>(), [vertex(0, 2)]);
    graph.report_progress(&[vertex(0, 2)]).unwrap();
    assert_eq!((cleared(&graph, 2), graph.waits(SECOND)), (vec![(1, 3, None, None)], Ok(vec![])));
}

#[test]
fn an_agent_does_not_wait_for_itself() {
    assert_eq!(cleared(&graph_of(Mode::Strict, &["ABABA"]), 9), [(0, 4, None, None)]);
}

#[test]
fn a_rotation_moves_together_or_not_at_all() {
    let mut graph = graph_of(Mode::Following, &["xy", "AB", "BC", "CA", "wx"]);
    let convoy = [(0, 1, None, None), (4, 1, Some(0), None)];
    let rotation = [(1, 1, Some(2), Some(1)), (2, 1, Some(3), Some(1)), (3, 1, Some(1), Some(1))];
    assert_eq!(cleared(&graph, 1), [&convoy[..1], &rotation, &convoy[1..]].concat());
    assert!(refusal(&mut graph, |graph| graph.commit(&[vertex(1, 1), vertex(2, 1)])).contains("agent 2 cannot"));
    graph.commit(&[vertex(3, 1), vertex(1, 1), vertex(2, 1)]).unwrap();
    graph.report_delay(THIRD, Ticks(1)).unwrap();
    assert_eq!(cleared(&graph, 1), convoy);
    graph.report_progress(&[vertex(1, 1)]).unwrap();
    assert_eq!(graph.progress(THIRD), Ok(vertex(2, 1)));
}

#[test]
fn moves_that_would_deadlock_cannot_be_committed_together() {
    let mut graph = Graph::new(Mode::Following);
    (0..2).for_each(|_| assert!(graph.add_route(&Route::new([Visit::NOWHERE; 4])).is_ok()));
    let edge = |from, to| Edge::switchable(vertex(from, 2), vertex(to, 1), Ticks(0), Ticks(0));
    graph.add_edges(&[edge(0, 1), edge(1, 0)]).unwrap();
    assert_eq!(cleared(&graph, 3), []);
    assert!(refusal(&mut graph, |graph| graph.commit(&[vertex(0, 3), vertex(1, 3)])).contains("cannot be granted"));
}

#[test]
fn next_moves_are_free_exactly_when_the_definition_says() {
    let mut rotations = 0;
    for seed in seeds(4000) {
        let case = Case::small(seed).with_commitments(seed);
        let graph = case.graph();
        let rules: Vec<Rule> = brute_force::choices(&case).iter().filter_map(|choice| choice[0]).collect();
        let is_ready = |&(a, p): &(usize, usize)| {
            p < case.routes[a].visits.len() && case.delays[a] == 0 && case.routes[a].visits[p - 1].dwell.0 == 0
        };
        let mut free: Vec<_> = case.progress.iter().map(|p| p + 1).enumerate().filter(is_ready).collect();
        while let Some(rule) = rules.iter().find(|r| free.contains(&r.to) && (r.cost > 0 || !free.contains(&r.from))) {
            free.retain(|&at| at != rule.to);
        }
        let found: Vec<_> = cleared(&graph, 1).iter().map(|c| (c.0 as usize, c.1 as usize)).collect();
        assert_eq!(found, free, "seed {seed}");

        let all = graph.clearances(4);
        let singly: Vec<_> = graph.agents().filter_map(|agent| graph.clearance(agent, 4).unwrap()).collect();
        assert_eq!(singly, all, "seed {seed}");
        graph.clone().commit(&all.iter().map(|clearance| clearance.up_to).collect::<Vec<_>>()).unwrap();
        rotations += all.iter().filter(|clearance| clearance.rotation.is_some()).count();
    }
    assert!(rotations > 0);
}

#[test]
fn a_committed_move_keeps_its_turn() {
    let mut graph = paper_example();
    graph.commit(&[vertex(0, 1)]).unwrap();
    let outcome = solve(&mut graph);
    assert_eq!((outcome.status, outcome.cost, order_at(&graph, 'G')), (Status::Optimal, Some(11), vec![0, 1]));
    assert_eq!(graph.waits(FIRST), Ok(vec![]));
}

#[test]
fn solves_find_the_optimum_that_the_commitments_allow() {
    let (mut dearer, mut repaired, mut hopeless, mut following) = (0, 0, 0, 0);
    for seed in seeds(4000) {
        let free = Case::small(seed);
        let case = free.clone().with_commitments(seed);
        let (mut graph, optimum) = (case.graph(), brute_force::optimum(&case));
        let outcome = solve(&mut graph);
        checker::check_outcome(&case, &graph, &outcome, optimum);
        assert_eq!(outcome.cost, optimum, "seed {seed}");
        dearer += usize::from(optimum != brute_force::optimum(&free));
        repaired += usize::from(outcome.original_cost.is_none() && optimum.is_some());
        hopeless += usize::from(outcome.status == Status::Deadlock);
        following += usize::from(case.mode == Mode::Following && outcome.cost < outcome.original_cost);
    }
    assert!([dearer, repaired, hopeless, following].iter().all(|&count| count >= 10));
}

#[test]
fn a_rotation_is_repaired_in_strict_mode_if_some_order_works() {
    let mut graph = graph_of(Mode::Strict, &["aABx", "bBCy", "cCAz"]);
    let outcome = solve(&mut graph);
    assert_eq!((outcome.status, outcome.original_cost, outcome.cost), (Status::Optimal, None, Some(13)));

    let outcome = solve(&mut graph_of(Mode::Strict, &["AB", "BC", "CA"]));
    assert_eq!(outcome.status, Status::Deadlock);
    assert!(outcome.deadlock.unwrap().to_string().ends_with("following mode would run this plan"));
}

#[test]
#[cfg_attr(lacks = "data", ignore = "STPG_DATA is not set")]
fn real_planners_plans_cost_what_is_known_in_both_modes() {
    let (folder, rows) = expected("formats");
    for row in rows {
        for mode in [Mode::Strict, Mode::Following] {
            let (original, optimum) = (&*row[&format!("original_{mode}")], &row[&format!("optimal_{mode}")]);
            let file = folder.join("as_path").join(&row["file"]).with_extension("path");
            let mut graph = format::read_graph(file, mode, &ReadOptions::default()).unwrap();
            assert_eq!(graph.vertex_count().to_string(), row["vertices"]);
            let (known, mut options) = (optimum.parse::<i64>().ok(), Options::default());
            options.work_limit = known.is_none().then_some(20_000_000);
            let outcome = Solver::new().solve(&mut graph, Budget::UNLIMITED, &options).unwrap();
            assert_eq!(outcome.original_cost.map_or("deadlock".into(), |cost| cost.to_string()), original);
            assert_eq!(outcome.cost, graph.schedule().ok().map(|schedule| schedule.cost()));
            if let Some((least, most)) = optimum.split_once("..") {
                assert!(outcome.cost >= least.parse().ok() && Some(outcome.lower_bound) <= most.parse().ok());
            } else if known.is_some() {
                assert_eq!((outcome.status, outcome.cost), (Status::Optimal, known), "{} {mode:?}", row["file"]);
            }
        }
    }
}
