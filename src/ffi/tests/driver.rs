//! Drives the interface with random calls, and holds it against the model.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

use super::arguments::Arguments;
use super::calls::{Call, FUNCTIONS, Function, Handle, Twist, sequence};
use super::model::Fleet;
use super::*;
use crate::graph::limits::{MAX_CLOCK, MAX_WEIGHT};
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
    for &function in FUNCTIONS {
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
        let graph = self.handle(call.handle);
        let known = self.fleet(graph).cloned();
        let before = known.as_ref().map(|_| saved(graph));
        let mut fleet = known.unwrap_or_default();
        let mut arguments = Arguments::new(call, &fleet);
        let needs_graph =
            !matches!((call.function, graph), (Function::Create | Function::Load, _) | (Function::Destroy, 0));
        arguments.fault_if(needs_graph && before.is_none(), STPG_ERROR_HANDLE);

        let status = unsafe {
            query(call, graph, &mut arguments)
                .or_else(|| self.change(call, graph, &mut arguments, &mut fleet))
                .unwrap_or_else(|| self.manage(call, graph, &mut arguments, fleet, before.as_deref()))
        };
        arguments.judge(status);
        *self.tally.entry((call.function, status)).or_default() += 1;
        if before.is_some() && (status != STPG_OK || call.function <= Function::Save) {
            assert_eq!(Some(saved(graph)), before, "a query or a failed call changed the graph");
        }
        self.live.iter_mut().for_each(|(graph, fleet)| fleet.compare(*graph));
    }

    /// The calls that change routes or report, and what each does to the model.
    unsafe fn change(
        &mut self,
        call: &Call,
        graph: stpg_graph,
        a: &mut Arguments,
        fleet: &mut Fleet,
    ) -> Option<stpg_status> {
        const DEADLOCK: stpg_status = STPG_ERROR_DEADLOCK;
        let (locations, who) = (&call.locations[..], call.agent as usize);
        let visit = |&location: &u64| stpg_visit { location, planned: 0, travel: 0, dwell: 0, flags: 0 };
        let visits: Vec<stpg_visit> = locations.iter().map(visit).collect();
        let is_end = |end| end <= STPG_END_LEAVES;
        let reached = fleet.agents.get(who).map_or(0, |agent| agent.reached);

        // Makes the call, which may also fail with these statuses, and on success has this effect.
        macro_rules! run {
            ($call:expr, $risks:expr, $effect:expr) => {{
                let status = $call;
                a.risks.extend::<&[stpg_status]>(&$risks);
                if status == STPG_OK && a.faults.is_empty() {
                    $effect;
                    *self.fleet(graph).unwrap() = fleet.clone();
                }
                Some(status)
            }};
        }
        match call.function {
            Function::AddPath => {
                a.fault_if(locations.is_empty(), STPG_ERROR_ARGUMENT);
                let ((first, count), number) = (a.array(locations), a.optional());
                let risks = [STPG_ERROR_COLLISION, DEADLOCK];
                run!(
                    stpg_add_path(graph, first, count, number),
                    risks,
                    fleet.add(*number, locations, 1, STPG_END_PARKS)
                )
            }
            Function::AddRoute => {
                a.fault_if(locations.is_empty(), STPG_ERROR_ARGUMENT);
                let ((first, count), end, number) = (a.array(&visits), a.constant(is_end), a.optional());
                run!(
                    stpg_add_route(graph, first, count, 2, end, number),
                    [DEADLOCK],
                    fleet.add(*number, locations, 2, end)
                )
            }
            Function::Append | Function::Replace => {
                let (agent, (first, count), end, last) =
                    (a.active_agent(), a.array(&visits), a.constant(is_end), a.optional());
                let replacing = call.function == Function::Replace;
                let function = if replacing { stpg_replace_route } else { stpg_append_route };
                run!(function(graph, agent, first, count, end, last), [DEADLOCK], {
                    let agent = &mut fleet.agents[who];
                    agent.route.truncate(1 + if replacing { agent.committed } else { agent.last() } as usize);
                    agent.extend(locations, end);
                    assert_eq!(*last, agent.last());
                })
            }
            Function::Remove => run!(stpg_remove_agent(graph, a.active_agent()), [], {
                fleet.agents[who] = model::Agent { route: vec![0], removed: true, ..Default::default() };
            }),
            Function::SetEnd => {
                let (agent, end) = (a.active_agent(), a.constant(is_end));
                run!(stpg_set_route_end(graph, agent, end), [DEADLOCK], fleet.agents[who].extend(&[], end))
            }
            Function::SetWeight => {
                let weight = call.ticks as u32;
                a.fault_if(!(1..=MAX_WEIGHT).contains(&weight), STPG_ERROR_RANGE);
                run!(stpg_set_weight(graph, a.active_agent(), weight), [], fleet.agents[who].weight = weight.into())
            }
            Function::SetTravel | Function::SetDwell => {
                let travel = call.function == Function::SetTravel;
                let (agent, vertex, ticks) = (a.active_agent(), a.vertex(), a.duration(travel.into()));
                let (first, count) = a.array(&[ticks]);
                let function = if travel { stpg_set_travel_times } else { stpg_set_dwell_times };
                run!(function(graph, agent, vertex, first, count), [], {})
            }
            Function::AddEdge => {
                let (to_agent, to_vertex) =
                    (locations.len() as u32 % 3, locations.first().map_or(0, |&at| at as u32 % 4));
                let (from_agent, from_vertex, cost) =
                    (a.active_agent(), a.vertex(), a.duration((!fleet.following).into()));
                let flags = a.constant(|flags| flags <= 1).into();
                let edge = stpg_edge { from_agent, from_vertex, to_agent, to_vertex, cost, reverse_cost: 1, flags };
                let (first, count) = a.array(&[edge]);
                let single = count == 1 && call.ticks % 2 == 0;
                let add =
                    || if single { stpg_add_edge(graph, first) } else { stpg_add_edge_batch(graph, first, count) };
                run!(add(), [STPG_ERROR_ARGUMENT, STPG_ERROR_NOT_FOUND, DEADLOCK], {})
            }
            Function::Clock => {
                a.fault_if(!(0..=MAX_CLOCK.0).contains(&call.ticks), STPG_ERROR_RANGE);
                run!(stpg_advance_clock(graph, call.ticks), [], fleet.advance(call.ticks))
            }
            Function::Progress | Function::ProgressBatch | Function::Commit | Function::CommitBatch => {
                let (agent, vertex) = (a.active_agent(), a.vertex());
                let reporting = matches!(call.function, Function::Progress | Function::ProgressBatch);
                let mut batch = |function: unsafe extern "C" fn(_, _, _) -> _| {
                    let (first, count) = a.array(&[stpg_vertex { agent, vertex }; 2]);
                    function(graph, first, count)
                };
                let status = match call.function {
                    Function::Progress => stpg_report_progress(graph, agent, vertex),
                    Function::ProgressBatch => batch(stpg_report_progress_batch),
                    Function::Commit => stpg_commit(graph, agent, vertex),
                    _ => batch(stpg_commit_batch),
                };
                a.fault_if(reporting && vertex < reached, STPG_ERROR_STATE);
                // A move that was granted cannot be refused.
                let granted = fleet.agents.get(who).is_some_and(|agent| vertex <= agent.committed);
                a.risks.extend((!granted).then_some(STPG_ERROR_STATE));
                run!(
                    status,
                    [],
                    if reporting { fleet.agents[who].reach(vertex) } else { fleet.agents[who].commit(vertex) }
                )
            }
            Function::Delay | Function::Stuck => {
                let (agent, stuck) = (a.active_agent(), call.function == Function::Stuck);
                let ticks = if stuck { 0 } else { a.duration(0) };
                let status =
                    if stuck { stpg_report_stuck(graph, agent) } else { stpg_report_delay(graph, agent, ticks) };
                run!(status, [], fleet.agents[who].delay = ticks)
            }
            Function::TravelLeft => {
                let status = stpg_report_travel_left(graph, a.active_agent(), a.duration(0));
                run!(status, [STPG_ERROR_STATE], fleet.agents[who].commit(reached + 1))
            }
            Function::Situation => {
                let delays: Vec<i64> = locations.iter().map(|&number| number as i64).collect();
                a.fault_if(!delays.is_empty() && delays.len() != fleet.agents.len(), STPG_ERROR_FORMAT);
                let (first, size) = a.array(format!("{{\"delay_steps\": {delays:?}}}").as_bytes());
                run!(stpg_report_situation_buffer(graph, first.cast(), size), [], {
                    fleet.agents.iter_mut().zip(delays).for_each(|(agent, delay)| agent.delay = delay);
                })
            }
            Function::CommitClearances => {
                let (items, room, count) = a.list();
                run!(stpg_commit_clearances(graph, call.ahead as u32, items, room, count), [], {
                    for clearance in std::slice::from_raw_parts(items, *count) {
                        fleet.agents[clearance.agent as usize].commit(clearance.vertex);
                    }
                })
            }
            Function::GoFirst => run!(stpg_go_first(graph, a.active_agent(), a.vertex()), [DEADLOCK], {}),
            _ => None,
        }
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
                let (mode, made) = (a.constant(|mode| mode <= STPG_MODE_FOLLOWING), a.output());
                let status = stpg_create(a.settings(stpg_settings { mode, ..init() }), made);
                (made, status, Fleet { following: mode == STPG_MODE_FOLLOWING, ..Fleet::default() })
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
        let mut nested = call.nested.as_deref();
        let mut callback = |_: &stpg_progress| {
            if let Some(nested) = nested.take() {
                self.solving = graph;
                self.step(nested);
                self.solving = 0;
            }
            0
        };
        let options = a.settings(stpg_options { engine, threads: 1 + call.agent % 2, ..calling(&mut callback) });
        if call.function == Function::Prepare {
            return stpg_prepare(graph, options);
        }
        let (budget_us, result) = (if call.ticks > 0 { STPG_NO_LIMIT } else { call.ticks }, a.result());
        let status = stpg_solve(graph, budget_us, options, result);
        if let Some(fleet) = self.fleet(graph).filter(|_| status == STPG_OK) {
            let stpg_result { cost, original_cost, lower_bound, outcome, .. } = *result;
            assert_eq!(cost == STPG_UNKNOWN, outcome >= STPG_OUTCOME_DEADLOCK);
            assert!(original_cost == STPG_UNKNOWN || (0..=original_cost).contains(&cost), "the order got worse");
            if cost != STPG_UNKNOWN {
                assert!(lower_bound <= cost && (lower_bound == cost) == (outcome == STPG_OUTCOME_OPTIMAL));
                fleet.replay(graph, cost);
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
    if matches!(call.function, Function::Arrival | Function::Arrivals | Function::Schedule | Function::Save) {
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
        Function::Arrivals => listing!(stpg_get_arrivals(a.agent())),
        Function::Schedule => listing!(stpg_get_schedule()),
        Function::Route => listing!(stpg_get_route(a.agent())),
        Function::Visitors => listing!(stpg_get_visitors(location)),
        Function::Edges => listing!(stpg_get_edges(a.constant(|set| set <= STPG_EDGES_REVERSED))),
        Function::EdgeGroups => listing!(stpg_get_edge_groups(a.constant(|grouping| grouping <= STPG_GROUPING_FULL))),
        Function::LocationName => listing!(stpg_get_location_name(location)),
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
