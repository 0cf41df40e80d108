//! Rules of the header that have one right answer each.

use super::*;
use crate::solve::{Branching, Engine, Grouping, Heuristic, TreeSearch};

#[test]
fn the_version_is_the_packages() {
    let parts = env!("CARGO_PKG_VERSION").split('.').map(|part| part.parse::<u32>().unwrap());
    assert_eq!(stpg_version(), parts.fold(0, |version, part| 100 * version + part));
}

#[test]
fn a_spent_budget_searches_nothing() {
    let graph = paper_example(ptr::null());
    for budget_us in [0, -1, i64::MIN] {
        let result = solve(graph, budget_us, &init()).unwrap();
        assert_eq!((result.outcome, result.stop, result.cost), (STPG_OUTCOME_FEASIBLE, STPG_STOP_BUDGET, 11));
    }
    assert_eq!(solve(graph, i64::MAX - 1, &init()).unwrap().cost, 9);
    ok(stpg_destroy(graph));
}

#[test]
fn a_callback_cancels_by_its_answer_by_cancel_or_by_destroy() {
    let ways: [fn(stpg_graph) -> i32; 3] = [|_| 1, |graph| stpg_cancel(graph), |graph| stpg_destroy(graph)];
    for way in ways {
        let graph = paper_example(ptr::null());
        let result = solve(graph, STPG_NO_LIMIT, &calling(&mut |_| way(graph))).unwrap();
        assert_eq!((result.stop, result.cost), (STPG_STOP_CANCELLED, 11));
        stpg_destroy(graph);
    }
}

#[test]
fn a_log_callback_may_fail_a_call_of_its_own() {
    unsafe extern "C-unwind" fn log(level: u32, message: *const c_char, context: *mut c_void) {
        let (graph, lines) = &mut *context.cast::<(stpg_graph, Vec<(u32, String)>)>();
        lines.push((level, CStr::from_ptr(message).to_str().unwrap().into()));
        assert_eq!(stpg_report_stuck(*graph, 8), STPG_ERROR_NOT_FOUND);
    }
    let context = Box::into_raw(Box::new((0, Vec::<(u32, String)>::new())));
    let settings = stpg_settings { log: Some(log), log_context: context.cast(), log_level: STPG_LOG_INFO, ..init() };
    let graph = paper_example(&settings);
    unsafe { (*context).0 = graph };

    assert_eq!(stpg_report_stuck(graph, 7), STPG_ERROR_NOT_FOUND);
    assert_eq!(last_error(), "there is no agent 7: the graph has 2");
    solve(graph, STPG_NO_LIMIT, &init()).unwrap();
    ok(stpg_destroy(graph));
    let [error, info] = unsafe { Box::from_raw(context) }.1.try_into().unwrap();
    assert_eq!(error, (STPG_LOG_ERROR, "there is no agent 7: the graph has 2".into()));
    assert!(info.0 == STPG_LOG_INFO && info.1.starts_with("optimal (finished): cost 9, bound 9"), "{info:?}");
}

#[test]
fn a_long_message_is_cut_at_a_whole_character() {
    Failure::argument("é".repeat(2000)).record();
    assert_eq!(last_error(), "é".repeat(1023));
}

#[test]
fn every_switch_reaches_the_engine() {
    let options = stpg_options {
        engine: STPG_ENGINE_GSES,
        grouping: STPG_GROUPING_MERGED,
        branching: STPG_BRANCHING_EARLIEST,
        heuristic: STPG_HEURISTIC_OWN_AGENTS,
        incremental: STPG_SWITCH_ON,
        early_termination: STPG_SWITCH_OFF,
        use_horizon: STPG_SWITCH_ON,
        focal_weight: 1.5,
        ..init()
    };
    let expected = TreeSearch {
        grouping: Grouping::Merged,
        branching: Branching::Earliest,
        heuristic: Heuristic::OwnAgents,
        incremental: true,
        early_termination: false,
        astar_weight: 1.0,
        focal_weight: 1.5,
        horizon: Some(0),
    };
    assert_eq!(options.translate().unwrap().engine, Engine::TreeSearch(expected));
    let refused = stpg_options { engine: STPG_ENGINE_DEFAULT, ..options }.translate().unwrap_err();
    assert_eq!(refused.message, "grouping is set, but this engine has no such switch");
}

#[test]
fn a_horizon_that_is_switched_off_is_refused() {
    let options = stpg_options { engine: STPG_ENGINE_IGSES, horizon: 5, use_horizon: STPG_SWITCH_OFF, ..init() };
    assert_eq!(options.translate().unwrap_err().message, "horizon is set, but use_horizon is off");
}

#[test]
fn structs_of_the_first_release_end_before_the_new_fields() {
    let graph = paper_example(ptr::null());
    let makespan = stpg_options { objective: STPG_OBJECTIVE_MAKESPAN.into(), ..init() };
    assert_eq!(solve(graph, STPG_NO_LIMIT, &makespan).unwrap().cost, 5);

    let options = stpg_options { struct_size: mem::offset_of!(stpg_options, objective) as u32, ..makespan };
    let struct_size = mem::offset_of!(stpg_result, rotations_left) as u32;
    let mut result = stpg_result { struct_size, rotations_left: 77, ..init() };
    ok(unsafe { stpg_solve(graph, STPG_NO_LIMIT, &options, &mut result) });
    assert_eq!((result.cost, result.rotations_left), (9, 77));

    let mut info = stpg_agent_info { struct_size: mem::offset_of!(stpg_agent_info, due) as u32, due: 77, ..init() };
    ok(unsafe { stpg_get_agent_info(graph, 0, &mut info) });
    assert_eq!((info.delay, info.due, info.length), (2, 77, 0));
    ok(stpg_destroy(graph));
}

#[test]
fn each_move_of_a_rotation_follows_the_next() {
    let mut graph = 0;
    ok(unsafe { stpg_create(&stpg_settings { mode: STPG_MODE_STRICT_WITH_ROTATIONS, ..init() }, &mut graph) });
    for path in [[1, 2], [2, 3], [3, 1]] {
        ok(unsafe { stpg_add_path(graph, path.as_ptr(), 2, ptr::null_mut()) });
    }
    let moves = list(|items, room, count| unsafe { stpg_get_rotations(graph, items, room, count) });
    assert_eq!(moves.len(), 3);
    for (one, next) in moves.iter().zip(moves.iter().cycle().skip(1)) {
        assert_eq!((next.rotation, next.agent, next.vertex), (one.rotation, (one.agent + 1) % 3, 1));
    }
    assert_eq!(solve(graph, STPG_NO_LIMIT, &init()).unwrap().rotations_left, 1);
    ok(stpg_destroy(graph));
}
