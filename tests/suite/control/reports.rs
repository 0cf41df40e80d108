//! The clock, reports, and what the queries make of them.

use fastrand::Rng;
use stpg::{Activity, AgentId, Error, Graph, Mode, Route, Ticks, Visit, limits};

use super::{FIRST, SECOND, THIRD, arrivals, order_at, solve};
use crate::support::case::Case;
use crate::support::{graph_of, paper_example, refusal, seeds, vertex};

/// One agent with two moves of 100 ticks, and a dwell of 30 between them.
fn slow_agent() -> Graph {
    let mut graph = Graph::default();
    let visit = |location: u64| Visit::at(location).travel(Ticks(100));
    graph.add_route(&Route::new([visit(0), visit(1).dwell(Ticks(30)), visit(2)])).unwrap();
    graph
}

fn activity(graph: &Graph, agent: AgentId) -> Activity {
    graph.agent_info(agent).unwrap().activity
}

#[test]
fn the_clock_counts_a_delay_down_and_a_new_report_replaces_it() {
    let mut graph = slow_agent();
    graph.report_delay(FIRST, Ticks(50)).unwrap();
    graph.advance_clock(Ticks(20)).unwrap();
    assert_eq!((arrivals(&graph, FIRST), activity(&graph, FIRST)), (vec![0, 130, 260], Activity::Delayed));
    assert_eq!((graph.agent_info(FIRST).unwrap().delay, graph.clearances(1)), (Ticks(30), vec![]));
    graph.report_delay(FIRST, Ticks(5)).unwrap();
    assert_eq!(arrivals(&graph, FIRST), [0, 105, 235]);
    graph.advance_clock(Ticks(500)).unwrap();
    assert_eq!((arrivals(&graph, FIRST), activity(&graph, FIRST)), (vec![0, 100, 230], Activity::Ready));
    assert_eq!(graph.clock(), Ticks(520));
}

#[test]
fn a_robot_in_mid_move_does_not_start_afresh() {
    let mut graph = slow_agent();
    graph.advance_clock(Ticks(7)).unwrap();
    graph.commit(&[vertex(0, 1)]).unwrap();
    graph.advance_clock(Ticks(40)).unwrap();
    assert_eq!((arrivals(&graph, FIRST), activity(&graph, FIRST)), (vec![0, 60, 190], Activity::Moving));
    graph.commit(&[vertex(0, 2)]).unwrap();
    assert_eq!(graph.schedule().unwrap().cost(), 190);

    graph.report_delay(FIRST, Ticks(25)).unwrap();
    graph.advance_clock(Ticks(35)).unwrap();
    assert_eq!(graph.agent_info(FIRST).unwrap().travel_left, Ticks(50));
    graph.report_travel_left(FIRST, Ticks(80)).unwrap();
    assert_eq!(arrivals(&graph, FIRST), [0, 80, 210]);
    graph.advance_clock(Ticks(1000)).unwrap();
    assert_eq!(arrivals(&graph, FIRST), [0, 1, 131]);

    graph.report_progress(&[vertex(0, 1)]).unwrap();
    graph.advance_clock(Ticks(10)).unwrap();
    assert_eq!((activity(&graph, FIRST), graph.agent_info(FIRST).unwrap().dwell), (Activity::Dwelling, Ticks(20)));
    graph.advance_clock(Ticks(30)).unwrap();
    assert_eq!(arrivals(&graph, FIRST), [0, 90]);
    graph.report_progress(&[vertex(0, 2)]).unwrap();
    assert_eq!((activity(&graph, FIRST), graph.schedule().unwrap().cost()), (Activity::Arrived, 0));
}

#[test]
fn reporting_travel_commits_the_move() {
    let mut graph = paper_example();
    graph.report_travel_left(FIRST, Ticks(1)).unwrap();
    assert_eq!((solve(&mut graph).cost, order_at(&graph, 'G')), (Some(11), vec![0, 1]));
    graph.report_progress(&[vertex(1, 1)]).unwrap();
    assert!(refusal(&mut graph, |graph| graph.report_travel_left(SECOND, Ticks(1))).contains("cannot be granted"));
    graph.report_progress(&[vertex(0, 2)]).unwrap();
    assert!(matches!(graph.report_travel_left(FIRST, Ticks(1)), Err(Error::NotMoving { agent: FIRST, .. })));
}

#[test]
fn progress_does_not_end_a_delay() {
    let mut graph = paper_example();
    graph.report_progress(&[vertex(0, 1)]).unwrap();
    assert_eq!(arrivals(&graph, FIRST), [0, 3]);
}

#[test]
fn others_are_ordered_round_a_stuck_agent_where_they_can() {
    let mut graph = graph_of(Mode::Strict, &["AGH", "EFFGCD", "xyAz"]);
    graph.report_stuck(FIRST).unwrap();
    let known = |graph: &Graph, agent| graph.arrivals(agent).unwrap().iter().flatten().count();
    assert_eq!([FIRST, SECOND, THIRD].map(|agent| known(&graph, agent)), [1, 2, 2]);
    solve(&mut graph);
    graph.advance_clock(Ticks(1_000_000)).unwrap();
    assert_eq!((arrivals(&graph, SECOND), graph.arrival(vertex(2, 2))), (vec![0, 1, 2, 3, 4], Ok(None)));
    assert_eq!(activity(&graph, FIRST), Activity::Stuck);

    let mut by_progress = graph.clone();
    by_progress.report_progress(&[vertex(0, 0), vertex(1, 3)]).unwrap();
    assert_eq!(activity(&by_progress, FIRST), Activity::Stuck);
    by_progress.report_progress(&[vertex(0, 1)]).unwrap();
    assert_eq!(arrivals(&by_progress, FIRST), [0, 1]);
    graph.report_delay(FIRST, Ticks(0)).unwrap();
    assert_eq!(arrivals(&graph, THIRD), [0, 1, 5, 6]);
}

#[test]
fn a_followers_report_proves_its_leaders_arrival() {
    let mut graph = graph_of(Mode::Following, &["CDE", "BCD", "ABC"]);
    assert!(refusal(&mut graph, |graph| graph.report_progress(&[vertex(2, 1)])).contains("cannot have reached"));
    graph.commit(&[vertex(0, 2), vertex(1, 2), vertex(2, 2)]).unwrap();
    graph.report_progress(&[vertex(1, 2)]).unwrap();
    let progress = |graph: &Graph| [FIRST, SECOND, THIRD].map(|agent| graph.progress(agent).unwrap().index);
    assert_eq!(progress(&graph), [2, 2, 0]);
    // The leader's own reports are still on their way.
    graph.report_progress(&[vertex(0, 1)]).unwrap();
    graph.report_progress(&[vertex(0, 2)]).unwrap();
    assert_eq!(progress(&graph), [2, 2, 0]);
    assert!(refusal(&mut graph, |graph| graph.report_progress(&[vertex(0, 1)])).contains("cannot go back"));
}

#[test]
fn durations_and_weights_can_be_revised() {
    let mut graph = slow_agent();
    graph.commit(&[vertex(0, 1)]).unwrap();
    graph.advance_clock(Ticks(40)).unwrap();
    graph.set_travel_times(vertex(0, 0), &[9, 150, 10].map(Ticks)).unwrap();
    // The agent is past its dwell, even while it is paused on its way.
    graph.report_delay(FIRST, Ticks(0)).unwrap();
    graph.set_dwell_times(vertex(0, 0), &[500, 5].map(Ticks)).unwrap();
    graph.set_weight(FIRST, 3).unwrap();
    assert_eq!((arrivals(&graph, FIRST), graph.schedule().unwrap().cost()), (vec![0, 110, 125], 375));
    graph.report_progress(&[vertex(0, 1)]).unwrap();
    graph.advance_clock(Ticks(2)).unwrap();
    graph.set_dwell_times(vertex(0, 1), &[Ticks(20)]).unwrap();
    assert_eq!(arrivals(&graph, FIRST), [0, 28]);
}

#[test]
fn bad_reports_are_refused() {
    type Call = fn(&mut Graph) -> Result<(), Error>;
    let calls: [(Call, &str); 11] = [
        (|graph| graph.advance_clock(Ticks(-1)), "the elapsed time is -1"),
        (|graph| graph.advance_clock(Ticks(i64::MAX)), "the elapsed time is"),
        (|graph| graph.report_stuck(THIRD), "there is no agent 2"),
        (|graph| graph.report_travel_left(FIRST, Ticks(-1)), "the travel left to agent 0 is -1"),
        (|graph| graph.commit(&[vertex(1, 1), vertex(0, 3)]), "agent 0 has no vertex 3"),
        (|graph| graph.set_weight(FIRST, 0), "the weight of agent 0 is 0"),
        (|graph| graph.set_travel_times(vertex(0, 1), &[Ticks(2), Ticks(0)]), "travel time of agent 0 at vertex 2"),
        (|graph| graph.set_travel_times(vertex(0, 2), &[Ticks(2); 2]), "agent 0 has no vertex 3"),
        (|graph| graph.set_travel_times(vertex(0, u32::MAX), &[Ticks(2); 2]), "agent 0 has no vertex"),
        (|graph| graph.set_dwell_times(vertex(0, 1), &[limits::MAX_DURATION + Ticks(1)]), "the dwell time"),
        (|graph| graph.arrival(vertex(0, 3)).map(drop), "agent 0 has no vertex 3"),
    ];
    for (call, expected) in calls {
        let message = refusal(&mut paper_example(), call);
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn each_agents_arrivals_are_those_of_the_schedule() {
    let mut deadlocks = 0;
    for seed in seeds(3000) {
        // In a large case the whole plan is evaluated part of the way through.
        let case = if seed % 10 == 0 { Case::random(&mut Rng::with_seed(seed), 8, 12, 20) } else { Case::small(seed) };
        let mut graph = case.with_commitments(seed).graph();
        // Times that were asked for before a change must not be given after it.
        let _ = graph.arrivals(SECOND);
        graph.advance_clock(Ticks(seed as i64 % 3)).unwrap();
        let Ok(schedule) = graph.schedule() else {
            assert!(graph.agents().any(|agent| matches!(graph.arrivals(agent), Err(Error::Deadlock(_)))));
            deadlocks += 1;
            continue;
        };
        for agent in graph.agents() {
            let expected: Vec<_> = schedule.arrivals(agent).iter().copied().map(Some).collect();
            let next = graph.progress(agent).unwrap().index + 1;
            assert_eq!(graph.arrival(agent.at(next)).ok(), expected.get(1).copied(), "seed {seed}");
            assert_eq!(graph.arrivals(agent).unwrap(), expected, "seed {seed}");
        }
    }
    assert!(deadlocks > 10);
}
