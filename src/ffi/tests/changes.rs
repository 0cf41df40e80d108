//! The calls that report, commit or change times and edges, and what each does to the model.

use super::arguments::Arguments;
use super::calls::{Call, Function};
use super::model::Fleet;
use super::*;
use crate::model::limits::{MAX_CLOCK, MAX_WEIGHT};

/// Makes the call if it is one of those.
pub unsafe fn change(call: &Call, graph: stpg_graph, a: &mut Arguments, fleet: &mut Fleet) -> Option<stpg_status> {
    const DEADLOCK: stpg_status = STPG_ERROR_DEADLOCK;
    let (locations, who) = (&call.locations[..], call.agent as usize);
    let reached = fleet.agents.get(who).map_or(0, |agent| agent.reached);

    // Makes the call, which may also fail with these statuses, and on success has this effect.
    macro_rules! run {
        ($call:expr, $risks:expr, $effect:expr) => {{
            let status = $call;
            a.risks.extend::<&[stpg_status]>(&$risks);
            if status == STPG_OK && a.faults.is_empty() {
                $effect;
            }
            Some(status)
        }};
    }
    match call.function {
        Function::Remove => run!(stpg_remove_agent(graph, a.active_agent()), [], {
            fleet.agents[who] = model::Agent { route: vec![Default::default()], removed: true, ..Default::default() };
        }),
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
            let (to_agent, to_vertex) = (locations.len() as u32 % 3, locations.first().map_or(0, |&at| at as u32 % 4));
            let (from_agent, from_vertex, cost) =
                (a.active_agent(), a.vertex(), a.duration((fleet.mode != STPG_MODE_FOLLOWING).into()));
            let flags = a.constant(|flags| flags <= 1).into();
            let edge = stpg_edge { from_agent, from_vertex, to_agent, to_vertex, cost, reverse_cost: 1, flags };
            let (first, count) = a.array(&[edge]);
            let single = count == 1 && call.ticks % 2 == 0;
            let add = || if single { stpg_add_edge(graph, first) } else { stpg_add_edge_batch(graph, first, count) };
            run!(add(), [STPG_ERROR_ARGUMENT, STPG_ERROR_NOT_FOUND, DEADLOCK], {})
        }
        Function::Clock => {
            a.fault_if(!(0..=MAX_CLOCK.0).contains(&call.ticks), STPG_ERROR_RANGE);
            run!(stpg_advance_clock(graph, call.ticks), [], fleet.advance(call.ticks))
        }
        Function::Progress | Function::ProgressBatch | Function::LateProgress => {
            let is_late = call.function == Function::LateProgress;
            let vertex = if is_late { call.place as u32 % (reached + 1) } else { a.known_vertex() };
            let number = a.active_agent();
            if let Some(agent) = fleet.agents.get(who) {
                a.fault_if((agent.found_at..agent.reported).contains(&vertex), STPG_ERROR_STATE);
                a.is_inert |= vertex < agent.found_at || (vertex > agent.found_at && vertex == agent.reported);
                // A move that was granted cannot be refused.
                a.risks.extend((vertex > agent.committed).then_some(STPG_ERROR_STATE));
            }
            let status = if call.function == Function::ProgressBatch {
                let (first, count) = a.array(&[stpg_vertex { agent: number, vertex }; 2]);
                stpg_report_progress_batch(graph, first, count)
            } else {
                stpg_report_progress(graph, number, vertex)
            };
            run!(status, [], fleet.agents[who].report(vertex))
        }
        Function::Commit | Function::CommitBatch => {
            let (agent, vertex) = (a.active_agent(), a.vertex());
            let is_granted = fleet.agents.get(who).is_some_and(|agent| vertex <= agent.committed);
            a.risks.extend((!is_granted).then_some(STPG_ERROR_STATE));
            let status = if call.function == Function::CommitBatch {
                let (first, count) = a.array(&[stpg_vertex { agent, vertex }; 2]);
                stpg_commit_batch(graph, first, count)
            } else {
                stpg_commit(graph, agent, vertex)
            };
            run!(status, [], fleet.grant(agent, vertex))
        }
        Function::Delay | Function::Stuck => {
            let (agent, stuck) = (a.active_agent(), call.function == Function::Stuck);
            let ticks = if stuck { 0 } else { a.duration(0) };
            let status = if stuck { stpg_report_stuck(graph, agent) } else { stpg_report_delay(graph, agent, ticks) };
            run!(status, [], (fleet.agents[who].delay, fleet.agents[who].is_stuck) = (ticks, stuck))
        }
        Function::TravelLeft => {
            let status = stpg_report_travel_left(graph, a.active_agent(), a.duration(0));
            run!(status, [STPG_ERROR_STATE], fleet.grant(call.agent, reached + 1))
        }
        Function::Situation => {
            let delays: Vec<i64> = locations.iter().map(|&number| number as i64).collect();
            a.fault_if(delays.is_empty() || delays.len() != fleet.agents.len(), STPG_ERROR_FORMAT);
            let (first, size) = a.array(format!("{{\"delay_steps\": {delays:?}}}").as_bytes());
            run!(stpg_report_situation_buffer(graph, first.cast(), size), [], {
                fleet
                    .agents
                    .iter_mut()
                    .zip(delays)
                    .for_each(|(agent, delay)| (agent.delay, agent.is_stuck) = (delay, false));
            })
        }
        Function::CommitClearances => {
            let (items, room, count) = a.list();
            run!(stpg_commit_clearances(graph, call.ahead as u32, items, room, count), [], {
                for clearance in std::slice::from_raw_parts(items, *count) {
                    fleet.grant(clearance.agent, clearance.vertex);
                }
            })
        }
        Function::GoFirst => run!(stpg_go_first(graph, a.active_agent(), a.vertex()), [DEADLOCK], {}),
        _ => None,
    }
}
