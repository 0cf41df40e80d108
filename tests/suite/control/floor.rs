//! When the floor disagrees with the plan: positions, revocations, blocks, and who is held up.

use stpg::{Activity, AgentId, Cause, Edge, Error, Graph, Location, Mode, RouteEnd, Ticks, Visit};

use super::{FIRST, SECOND, THIRD, arrival, cleared, fleet, restarted, stops};
use crate::support::{refusal, saved, solve, vertex};

/// Routes 1 to 5 and 10 to 12, with both robots on vertex 1.
fn two_lanes() -> Graph {
    let mut graph = fleet(Mode::Strict, &[&[1, 2, 3, 4, 5], &[10, 11, 12]]);
    graph.report_progress(&[FIRST.at(1), SECOND.at(1)]).unwrap();
    graph
}

fn held_up(graph: &Graph) -> Vec<(u32, u32, Option<u32>, u64)> {
    let each = graph.held_up().into_iter();
    each.map(|it| (it.vertex.agent.0, it.vertex.index, it.by.map(|by| by.0), it.location.unwrap().0)).collect()
}

#[test]
fn nobody_is_cleared_into_a_robot_that_was_found_elsewhere() {
    let mut graph = two_lanes();
    assert_eq!(graph.report_position(SECOND, 4), Ok(vec![]));
    for mut graph in [restarted(&graph), graph] {
        assert_eq!((graph.progress(SECOND), graph.visit(SECOND.at(3))), (Ok(SECOND.at(3)), Ok(Visit::at(4))));
        assert_eq!((cleared(&graph, 9), held_up(&graph)), (vec![(0, 2)], vec![(0, 3, Some(1), 4)]));
        assert_eq!(Vec::from_iter(graph.visitors(4)), [SECOND.at(3), FIRST.at(3)]);
        assert_eq!((arrival(&graph, 0, 2), arrival(&graph, 0, 3)), (Some(1), None));
        assert!(refusal(&mut graph, |graph| graph.commit(&[FIRST.at(3)])).contains("until agent 1 reaches vertex 4"));
        graph.commit(&[FIRST.at(2)]).unwrap();
        assert_eq!(graph.waits(FIRST).unwrap()[0].awaited, SECOND.at(4));

        assert_eq!(graph.replace_route(SECOND, &stops(&[4, 11, 12]), RouteEnd::Parks), Ok(SECOND.at(5)));
        assert_eq!((graph.schedule().unwrap().cost(), held_up(&graph)), (3 + 2, vec![]));
    }
}

#[test]
fn a_grant_that_leads_into_a_found_robot_is_cut_and_named() {
    let mut graph = two_lanes();
    graph.commit(&[FIRST.at(4)]).unwrap();
    assert_eq!(graph.report_position(SECOND, 4), Ok(vec![FIRST.at(2)]));
    assert_eq!((graph.agent_info(FIRST).unwrap().committed, cleared(&graph, 9)), (2, vec![(0, 2)]));
}

#[test]
fn a_robot_that_rolled_back_is_not_run_into_and_its_late_reports_are_harmless() {
    let mut graph = Graph::default();
    graph.add_path([1, 2, 3, 4]).unwrap();
    graph.add_path([0, 0, 0, 1, 2]).unwrap();
    graph.report_progress(&[FIRST.at(2)]).unwrap();
    graph.report_position(FIRST, 2).unwrap();
    assert_eq!(cleared(&graph, 9), [(1, 1)]);

    let before = saved(&graph);
    graph.report_progress(&[FIRST.at(2), FIRST.at(1), FIRST.at(3)]).unwrap();
    assert_eq!((graph.report_position(FIRST, 2), saved(&graph)), (Ok(vec![]), before));
    let last = graph.append_route(FIRST, &stops(&[3, 4]), RouteEnd::Parks).unwrap();
    graph.report_progress(&[last]).unwrap();
    assert_eq!((restarted(&graph).report_progress(&[FIRST.at(2)]), graph.progress(FIRST)), (Ok(()), Ok(FIRST.at(6))));
}

#[test]
fn two_robots_on_one_spot_stand_until_one_is_moved() {
    for mode in [Mode::Strict, Mode::Following] {
        let mut graph = fleet(mode, &[&[1, 2, 3, 4], &[10, 11], &[20, 21]]);
        graph.commit(&[FIRST.at(3)]).unwrap();
        assert_eq!(graph.report_position(SECOND, 1), Ok(vec![FIRST.at(1)]));
        graph.report_position(THIRD, 1).unwrap();
        assert_eq!(
            (cleared(&restarted(&graph), 9), graph.agent_info(FIRST).unwrap().activity),
            (vec![], Activity::Waiting)
        );
        refusal(&mut graph, |graph| graph.replace_route(SECOND, &stops(&[10]), RouteEnd::Parks));
        graph.remove_agent(THIRD).unwrap();
        refusal(&mut graph, |graph| graph.replace_route(SECOND, &stops(&[10]), RouteEnd::Parks));
        graph.report_position(SECOND, 10).unwrap();
        assert_eq!(cleared(&graph, 9), [(0, 3)]);
    }
}

#[test]
fn a_found_robot_takes_up_its_zones_and_its_disc() {
    let mut graph = two_lanes();
    graph.report_position(SECOND, 40).unwrap();
    graph.add_zone(99, [4, 40]).unwrap();
    assert_eq!((cleared(&restarted(&graph), 9), held_up(&graph)), (vec![(0, 2)], vec![(0, 3, Some(1), 99)]));

    let mut graph = two_lanes();
    let lanes = (1..13).map(|at: u64| (at, (at as f64, 0.0)));
    graph.set_positions(lanes.chain([(40, (3.5, 0.4))])).unwrap();
    graph.report_position(SECOND, 40).unwrap();
    assert_eq!(cleared(&graph, 9), [(0, 4)]);
    // It reaches the lane between 3 and 4, but neither of them.
    graph.set_radius(SECOND, 0.5).unwrap();
    assert_eq!(cleared(&restarted(&graph), 9), [(0, 2)]);
    assert!(refusal(&mut graph, |graph| graph.report_position(SECOND, 50)).contains("has no position"));
}

#[test]
fn no_new_shape_makes_a_grant_lead_into_an_obstacle() {
    let mut graph = two_lanes();
    graph.commit(&[FIRST.at(2)]).unwrap();
    graph.block(99);
    graph.report_position(SECOND, 40).unwrap();
    graph.set_positions([(2, (2.0, 0.0)), (3, (3.0, 0.0)), (40, (3.0, 0.4))]).unwrap();
    assert!(refusal(&mut graph, |graph| graph.add_zone(99, [3])).contains("has been granted vertex 2"));
    assert!(refusal(&mut graph, |graph| graph.add_zone(98, [3, 40])).contains("has been granted vertex 2"));
    assert!(refusal(&mut graph, |graph| graph.set_radius(SECOND, 0.5)).contains("has been granted vertex 2"));
    let wider = [Visit::at(3), Visit::also(40), Visit::at(4)];
    assert!(
        refusal(&mut graph, |graph| graph.replace_route(FIRST, &wider, RouteEnd::Parks)).contains("granted vertex 2")
    );
    assert_eq!(graph.agent_info(SECOND).unwrap().activity, Activity::Found);
}

#[test]
fn a_new_route_through_a_found_robot_is_refused() {
    let mut graph = two_lanes();
    graph.report_position(SECOND, 7).unwrap();
    let refused = graph.append_route(FIRST, &stops(&[6, 7, 8]), RouteEnd::Parks);
    assert!(matches!(
        refused,
        Err(Error::Blocked { by: SECOND, cause: Cause::Parks, location: Some(Location(7)), .. })
    ));
}

#[test]
fn a_revoked_grant_is_free_for_others() {
    let mut graph = fleet(Mode::Strict, &[&[1, 2, 3, 4, 5, 6]]);
    graph.commit(&[FIRST.at(4)]).unwrap();
    graph.report_progress(&[FIRST.at(1)]).unwrap();
    graph.add_route(&stpg::Route::new(stops(&[13, 4, 14]))).unwrap();
    assert_eq!(graph.revoke(FIRST.at(1)), Ok(vec![]));
    assert_eq!(graph.revoke(FIRST.at(3)), Ok(vec![]));
    graph.report_stuck(FIRST).unwrap();
    solve(&mut graph);
    assert_eq!((arrival(&graph, 1, 2), graph.agent_info(FIRST).unwrap().committed), (Some(2), 1));
}

#[test]
fn a_revocation_stops_those_who_follow_or_rotate() {
    let mut graph = fleet(Mode::Following, &[&[2, 3, 4, 5], &[1, 2, 3, 4]]);
    graph.commit(&[FIRST.at(3), SECOND.at(3)]).unwrap();
    assert_eq!(graph.revoke(FIRST.at(1)), Ok(vec![SECOND.at(1)]));

    let mut graph = Graph::new(Mode::StrictWithRotations);
    (0..4).for_each(|cell: u64| _ = graph.add_path([cell, (cell + 1) % 4]).unwrap());
    graph.commit(&[0, 1, 2, 3].map(|agent| vertex(agent, 1))).unwrap();
    let mut broken = graph.clone();
    assert_eq!(graph.revoke(THIRD.at(0)), Ok(vec![vertex(0, 0), vertex(1, 0), vertex(3, 0)]));
    assert_eq!(cleared(&restarted(&graph), 1).len(), 4);
    broken.remove_agent(FIRST).unwrap();
    broken.revoke(THIRD.at(0)).unwrap();
    assert_eq!(cleared(&restarted(&broken), 1), [(3, 1)]);
}

#[test]
fn a_solve_orders_the_fleet_round_those_who_wait_for_a_block() {
    let mut graph = fleet(Mode::Strict, &[&[1, 2, 3, 4, 5], &[10, 11, 12, 13, 14, 15, 4, 16], &[0, 1, 2]]);
    graph.commit(&[FIRST.at(4)]).unwrap();
    assert_eq!((graph.block(3), graph.block(3)), (vec![FIRST.at(1)], vec![]));
    let mut graph = restarted(&graph);
    assert_eq!((graph.blocked(), held_up(&graph)), (vec![Location(3)], vec![(0, 2, None, 3)]));
    assert!(refusal(&mut graph, |graph| graph.commit(&[FIRST.at(2)])).ends_with("3 is blocked"));
    assert_eq!(arrival(&graph, 1, 7), None);
    solve(&mut graph);
    assert_eq!((arrival(&graph, 1, 7), arrival(&graph, 0, 4), arrival(&graph, 2, 2)), (Some(7), None, None));
    graph.unblock(3);
    assert_eq!((arrival(&graph, 0, 2), held_up(&graph)), (Some(2), vec![]));
}

#[test]
fn a_robot_may_leave_a_blocked_zone_but_not_enter_it() {
    let mut graph = fleet(Mode::Strict, &[&[1, 2, 3], &[10, 11, 2, 12]]);
    graph.add_zone(99, [1, 2]).unwrap();
    graph.block(99);
    graph.report_progress(&[FIRST.at(2)]).unwrap();
    assert_eq!((cleared(&graph, 9), held_up(&graph)), (vec![(1, 1)], vec![(1, 2, None, 99)]));
}

#[test]
fn a_robot_does_not_drive_into_a_block_that_its_load_is_over() {
    let mut graph = Graph::default();
    graph.add_route(&stpg::Route::new([Visit::at(1), Visit::also(2), Visit::at(2), Visit::at(3)])).unwrap();
    graph.block(2);
    assert_eq!((cleared(&graph, 9), held_up(&graph)), (vec![], vec![(0, 1, None, 2)]));
}

#[test]
fn a_route_that_cannot_start_holds_nobody_up() {
    for is_stuck in [false, true] {
        let mut graph = fleet(Mode::Strict, &[&[10, 11, 12, 13, 14, 3, 15], &[1]]);
        if is_stuck {
            graph.report_stuck(SECOND).unwrap()
        } else {
            _ = graph.block(2)
        }
        graph.append_route(SECOND, &stops(&[2, 3, 4]), RouteEnd::Parks).unwrap();
        assert_eq!((arrival(&graph, 0, 6), arrival(&graph, 1, 3)), (Some(6), None));
    }
}

#[test]
fn only_those_who_need_a_new_route_are_held_up() {
    // The stuck robot, one that has to pass it, one that waits behind that, one that crosses and one that parks ahead.
    let routes: [&[u64]; 6] = [&[3, 4, 5, 6], &[2, 3, 20], &[1, 2, 30], &[40, 4, 41], &[50, 5], &[60, 61]];
    let mut graph = fleet(Mode::Strict, &routes);
    graph.add_edges(&[Edge::fixed(FIRST.at(1), vertex(5, 1), Ticks(1))]).unwrap();
    graph.report_stuck(FIRST).unwrap();
    assert_eq!(held_up(&graph), [(1, 1, Some(0), 3), (4, 1, Some(0), 5), (5, 1, Some(0), 61)]);
}

#[test]
fn what_makes_no_sense_is_refused() {
    let mut graph = two_lanes();
    assert!(refusal(&mut graph, |graph| graph.report_position(AgentId(7), 1)).contains("no agent 7"));
    assert!(refusal(&mut graph, |graph| graph.revoke(vertex(7, 1))).contains("no agent 7"));
    assert!(refusal(&mut graph, |graph| graph.revoke(FIRST.at(0))).contains("it has reached vertex 1"));
    assert!(refusal(&mut graph, |graph| graph.revoke(FIRST.at(5))).contains("has no vertex 5"));
    assert!(refusal(&mut graph, |graph| graph.set_patience(Ticks(-1))).contains("the patience is -1"));
    graph.remove_agent(SECOND).unwrap();
    assert!(refusal(&mut graph, |graph| graph.report_position(SECOND, 1)).contains("was removed"));
}
