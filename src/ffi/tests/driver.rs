//! Drives the interface with random calls, and holds it against the model.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

use super::arguments::Arguments;
use super::calls::{Call, FUNCTIONS, Function, Handle, Twist, sequence};
use super::changes::change;
use super::model::Fleet;
use super::obstacles::obstruct;
use super::routing::{check_refusal, route};
use super::shaping::shape;
use super::*;
use crate::guest::panics;

/// How often each function ended with each status.
type Tally = BTreeMap<(Function, stpg_status), u64>;

#[derive(Default)]
struct World {
    live: Vec<(stpg_graph, Fleet)>,
    stale: Vec<stpg_graph>,
    /// The graph whose progress callback is running.
    solving: stpg_graph,
    tally: Tally,
}

#[test]
fn random_calls_agree_with_the_model() {
    let effort: u32 = std::env::var("STPG_EFFORT").map_or(1, |effort| effort.parse().unwrap());
    let config =
        Config { cases: 1000 * effort, failure_persistence: None, max_shrink_iters: 3000, ..Config::default() };
    let tally = RefCell::new(Tally::new());
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift));
    let play = |calls: &[Call]| {
        panics::catch(true, || {
            let mut world = World { tally: tally.take(), ..World::default() };
            calls.iter().for_each(|call| world.step(call));
            world.live.iter().for_each(|&(graph, _)| ok(stpg_destroy(graph)));
            tally.replace(world.tally);
        })
        .map_err(|payload| TestCaseError::fail(panics::message(&*payload).to_owned()))
    };
    if let Err(failure) = runner.run(&sequence(), |calls| play(&calls)) {
        let TestError::Fail(_, mut calls) = failure else { panic!("{failure}") };
        // Once the arguments have shrunk, more calls can go.
        for index in (0..calls.len()).rev() {
            let call = calls.remove(index);
            if play(&calls).is_ok() {
                calls.insert(index, call);
            }
        }
        calls.iter().for_each(|call| println!("{call:?}"));
        panic!("{}", play(&calls).unwrap_err());
    }

    let tally = tally.into_inner();
    for &function in FUNCTIONS.iter().filter(|&&function| function != Function::AddRing) {
        assert!(tally.contains_key(&(function, STPG_OK)), "{function:?} never succeeded");
    }
    for status in (STPG_ERROR_HANDLE..STPG_ERROR_INTERNAL).filter(|&status| status != STPG_ERROR_IO) {
        assert!(tally.keys().any(|key| key.1 == status), "no call failed with {status}");
    }
    let refused: u64 = tally.iter().filter(|(key, _)| key.1 != STPG_OK).map(|(_, count)| count).sum();
    println!("{} calls, of which {refused} were refused", tally.values().sum::<u64>());
}

impl World {
    fn fleet(&mut self, graph: stpg_graph) -> Option<&mut Fleet> {
        self.live.iter_mut().find(|(handle, _)| *handle == graph).map(|(_, fleet)| fleet)
    }

    fn handle(&self, handle: Handle) -> stpg_graph {
        let live = |back| self.live.iter().rev().cycle().nth(back).map_or(0, |&(graph, _)| graph);
        match handle {
            Handle::Live(back) => live(back),
            Handle::Stale(back) => self.stale.iter().rev().cycle().nth(back).copied().unwrap_or(0),
            Handle::Flipped(bit) => live(0) ^ 1 << bit,
            Handle::MadeUp(number) => number,
        }
    }

    fn step(&mut self, call: &Call) {
        if call.function == Function::AddRing {
            for first in 0..3 {
                let locations = vec![first, (first + 1) % 3, 3 + first];
                self.step(&Call { function: Function::AddPath, locations, ..call.clone() });
            }
            return;
        }
        if let (STPG_OK, Some(repeat)) = (self.make(call, false), call.repeat()) {
            self.make(&repeat, true);
        }
    }

    /// Makes one call, and compares every graph with its model. A repeat has to change nothing.
    fn make(&mut self, call: &Call, is_repeat: bool) -> stpg_status {
        let graph = self.handle(call.handle);
        let known = self.fleet(graph).cloned();
        let before = known.as_ref().map(|_| saved(graph));
        let fleet = known.unwrap_or_default();
        let mut arguments = Arguments::new(call, &fleet);
        let needs_graph = !matches!(
            (call.function, graph),
            (Function::Create | Function::Load | Function::LastRefusal, _) | (Function::Destroy, 0)
        );
        arguments.fault_if(needs_graph && before.is_none(), STPG_ERROR_HANDLE);

        let status = unsafe {
            let on_fleet = |make: &unsafe fn(&Call, stpg_graph, &mut Arguments, &mut Fleet) -> _| {
                make(call, graph, &mut arguments, self.fleet(graph).unwrap_or(&mut Fleet::default()))
            };
            [route, change, shape, obstruct]
                .iter()
                .find_map(on_fleet)
                .or_else(|| query(call, graph, &mut arguments))
                .unwrap_or_else(|| self.manage(call, graph, &mut arguments, fleet, before.as_deref()))
        };
        arguments.judge(status);
        if status != STPG_OK {
            check_refusal(call, status, self.fleet(graph).unwrap_or(&mut Fleet::default()));
        }
        assert!(!is_repeat || status == STPG_OK, "a repeat failed: {}", last_error());
        *self.tally.entry((call.function, status)).or_default() += 1;
        if before.is_some() && (status != STPG_OK || is_repeat || arguments.is_inert) {
            assert_eq!(Some(saved(graph)), before, "a query, a repeat or a failed call changed the graph");
        }
        self.live.iter_mut().for_each(|(graph, fleet)| fleet.compare(*graph));
        status
    }

    /// The calls that make, destroy and solve graphs.
    unsafe fn manage(
        &mut self,
        call: &Call,
        graph: stpg_graph,
        a: &mut Arguments,
        fleet: Fleet,
        state: Option<&str>,
    ) -> stpg_status {
        let (made, status, fleet) = match call.function {
            Function::Create => {
                let (mode, made) = (a.constant(|mode| mode <= STPG_MODE_STRICT_WITH_ROTATIONS), a.output());
                // The usual constants are 0 and 1, so the third mode takes its share from them.
                let mode = if mode < 2 && call.agent == 2 { STPG_MODE_STRICT_WITH_ROTATIONS } else { mode };
                let status = stpg_create(a.settings(stpg_settings { mode, ..init() }), made);
                (made, status, Fleet { mode, ..Fleet::default() })
            }
            Function::Clone => {
                let made = a.output();
                (made, stpg_clone(graph, made), fleet)
            }
            Function::Load => {
                let whole = state.unwrap_or("").trim_end().as_bytes();
                let cut = a.fault_if(whole.is_empty() || call.twist == Twist::ShortBuffer, STPG_ERROR_FORMAT);
                let ((first, size), made) = (a.array(&whole[..whole.len() >> u8::from(cut)]), a.output());
                (made, stpg_load_buffer(first.cast(), size, ptr::null(), a.settings(init()), made), fleet)
            }
            Function::Destroy => {
                self.stale.extend(state.map(|_| graph));
                self.live.retain(|&(handle, _)| handle != graph);
                return stpg_destroy(graph);
            }
            Function::Cancel => return stpg_cancel(graph),
            _ => return self.solve(call, graph, a),
        };
        if status == STPG_OK {
            assert!(*made != 0 && self.fleet(*made).is_none() && !self.stale.contains(&*made), "a handle came twice");
            self.live.push((*made, fleet));
        }
        status
    }

    unsafe fn solve(&mut self, call: &Call, graph: stpg_graph, a: &mut Arguments) -> stpg_status {
        a.fault_if(graph != 0 && self.solving == graph, STPG_ERROR_BUSY);
        let engine = match a.constant(|engine| engine <= STPG_ENGINE_CBS) {
            STPG_ENGINE_MILP | STPG_ENGINE_CBS => STPG_ENGINE_GSES,
            engine => engine,
        };
        let objective = match call.ahead {
            2 | 3 => STPG_OBJECTIVE_MAKESPAN.into(),
            9 => 2,
            -1 => 1 << 32,
            _ => STPG_OBJECTIVE_SUM.into(),
        };
        // A struct that ends before the field, like that of 1.0.0, asks for the sum.
        let is_cut = matches!(call.twist, Twist::StructSize(..0));
        a.fault_if(!is_cut && objective > STPG_OBJECTIVE_MAKESPAN.into(), STPG_ERROR_ARGUMENT);
        let is_makespan = !is_cut && objective == u64::from(STPG_OBJECTIVE_MAKESPAN);
        if engine != STPG_ENGINE_DEFAULT {
            a.fault_if(is_makespan, STPG_ERROR_ARGUMENT);
            let may_lack = self.fleet(graph).is_some_and(|fleet| fleet.may_need_the_default_engine());
            a.risks.extend(may_lack.then_some(STPG_ERROR_ARGUMENT));
        }
        let mut nested = call.nested.as_deref();
        let mut callback = |_: &stpg_progress| {
            if let Some(nested) = nested.take() {
                self.solving = graph;
                self.step(nested);
                self.solving = 0;
            }
            0
        };
        let options =
            a.settings(stpg_options { engine, objective, threads: 1 + call.agent % 2, ..calling(&mut callback) });
        if call.function == Function::Prepare {
            return stpg_prepare(graph, options);
        }
        let (budget_us, result) = (if call.ticks > 0 { STPG_NO_LIMIT } else { call.ticks }, a.result());
        let status = stpg_solve(graph, budget_us, options, result);
        if let Some(fleet) = self.fleet(graph).filter(|_| status == STPG_OK) {
            let stpg_result { cost, original_cost, lower_bound, outcome, flags, rotations_left, .. } = *result;
            assert!(
                flags & STPG_RESULT_RUNS_WITH_ROTATIONS == 0 || (cost, fleet.mode) == (STPG_UNKNOWN, STPG_MODE_STRICT)
            );
            if !is_cut && flags & STPG_RESULT_GRAPH_CHANGED == 0 {
                assert_eq!(rotations_left, fleet.rotations(graph));
            }
            assert_eq!(cost == STPG_UNKNOWN, outcome >= STPG_OUTCOME_DEADLOCK);
            assert!(original_cost == STPG_UNKNOWN || (0..=original_cost).contains(&cost), "the order got worse");
            if cost != STPG_UNKNOWN {
                assert!(lower_bound <= cost && (lower_bound == cost) == (outcome == STPG_OUTCOME_OPTIMAL));
                fleet.replay(graph, cost, is_makespan);
            }
        }
        status
    }
}

/// The calls that change nothing.
unsafe fn query(call: &Call, graph: stpg_graph, a: &mut Arguments) -> Option<stpg_status> {
    macro_rules! listing {
        ($function:ident($($argument:expr),*)) => {{
            let (items, room, count) = a.list();
            $function(graph, $($argument,)* items, room, count)
        }};
    }
    let (look_ahead, location) = (call.ahead as u32, call.ticks as u64);
    if matches!(
        call.function,
        Function::Arrival | Function::Arrivals | Function::Schedule | Function::Cost | Function::Save
    ) {
        a.risks.push(STPG_ERROR_DEADLOCK);
    }
    Some(match call.function {
        Function::GraphInfo => stpg_get_graph_info(graph, a.result()),
        Function::AgentInfo => stpg_get_agent_info(graph, a.agent(), a.result()),
        Function::Clearances => listing!(stpg_get_clearances(look_ahead)),
        Function::Clearance => stpg_get_clearance(graph, a.agent(), look_ahead, a.output()),
        Function::Waits => listing!(stpg_get_waits(a.agent())),
        Function::Deadlock => listing!(stpg_get_deadlock()),
        Function::Arrival => stpg_get_arrival(graph, a.agent(), a.vertex(), a.output()),
        Function::Cost => stpg_get_cost(graph, a.output()),
        Function::Arrivals => listing!(stpg_get_arrivals(a.agent())),
        Function::Schedule => listing!(stpg_get_schedule()),
        Function::Route => listing!(stpg_get_route(a.agent())),
        Function::Visitors => listing!(stpg_get_visitors(location)),
        Function::Edges => listing!(stpg_get_edges(a.constant(|set| set <= STPG_EDGES_REVERSED))),
        Function::EdgeGroups => listing!(stpg_get_edge_groups(a.constant(|grouping| grouping <= STPG_GROUPING_FULL))),
        Function::LocationName => listing!(stpg_get_location_name(location)),
        Function::Rotations => listing!(stpg_get_rotations()),
        Function::Blocked => listing!(stpg_get_blocked()),
        Function::HeldUp => listing!(stpg_get_held_up()),
        Function::LastRefusal => stpg_last_refusal(a.result()),
        Function::Save => {
            // A format with a cell per timestep would take long to write a long delay.
            let format = [STPG_FORMAT_STATE, STPG_FORMAT_YAML].get(call.constant as usize).copied();
            let format = format.unwrap_or_else(|| call.constant.max(99));
            a.fault_if(!matches!(format, STPG_FORMAT_YAML | STPG_FORMAT_STATE..=STPG_FORMAT_DOT), STPG_ERROR_ARGUMENT);
            a.risks.push(STPG_ERROR_FORMAT);
            listing!(stpg_save_buffer(format))
        }
        _ => return None,
    })
}
