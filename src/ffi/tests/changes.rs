//! The calls that change routes or report, and what each does to the model.

use super::arguments::Arguments;
use super::calls::{Call, Function};
use super::model::Fleet;
use super::*;
use crate::model::limits::{MAX_CLOCK, MAX_WEIGHT};

/// Makes the call if it is one of those.
pub unsafe fn change(call: &Call, graph: stpg_graph, a: &mut Arguments, fleet: &mut Fleet) -> Option<stpg_status> {
    const DEADLOCK: stpg_status = STPG_ERROR_DEADLOCK;
    let (locations, who) = (&call.locations[..], call.agent as usize);
    let visit = |&location: &u64| stpg_visit { location, planned: 0, travel: 0, dwell: 0, flags: 0 };
    let stops: Vec<stpg_visit> = locations.iter().map(visit).collect();
    let mut visits = Vec::new();
    for position in 0..=stops.len() {
        let further = call.further.iter().filter(|further| further.0 == position);
        // Only the location of such an entry counts.
        visits.extend(further.map(|&(_, location, flags)| stpg_visit {
            location,
            planned: 9,
            travel: -1,
            dwell: -1,
            flags,
        }));
        visits.extend(stops.get(position));
    }
    if matches!(call.function, Function::AddRoute | Function::Append | Function::Replace) {
        let is_known = |visit: &stpg_visit| [0, STPG_VISIT_ALSO, STPG_VISIT_PASSING].contains(&visit.flags);
        a.fault_if(
            !visits.iter().all(is_known) || visits.first().is_some_and(|first| first.flags != 0),
            STPG_ERROR_ARGUMENT,
        );
        // What a stop also holds, another agent may be on.
        a.risks.extend((visits.len() > stops.len() || fleet.has_shapes()).then_some(STPG_ERROR_COLLISION));
    }
    let is_end = |end| end <= STPG_END_LEAVES;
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
        Function::AddPath => {
            a.fault_if(locations.is_empty(), STPG_ERROR_ARGUMENT);
            let ((first, count), number) = (a.array(locations), a.optional());
            let risks = [STPG_ERROR_COLLISION, DEADLOCK];
            run!(stpg_add_path(graph, first, count, number), risks, fleet.add(*number, &stops, 1, STPG_END_PARKS))
        }
        Function::AddRoute => {
            a.fault_if(locations.is_empty(), STPG_ERROR_ARGUMENT);
            // A single visit counts as planned.
            a.risks.extend((locations.len() == 1).then_some(STPG_ERROR_COLLISION));
            let ((first, count), end, number) = (a.array(&visits), a.constant(is_end), a.optional());
            run!(stpg_add_route(graph, first, count, 2, end, number), [DEADLOCK], fleet.add(*number, &visits, 2, end))
        }
        Function::Append | Function::Replace => {
            let (agent, (first, count), end, last) =
                (a.active_agent(), a.array(&visits), a.constant(is_end), a.optional());
            let is_disc = fleet.agents.get(who).is_some_and(|agent| agent.radius > 0.0);
            a.fault_if(is_disc && !locations.iter().all(|at| fleet.positions.contains_key(at)), STPG_ERROR_ARGUMENT);
            let replacing = call.function == Function::Replace;
            let function = if replacing { stpg_replace_route } else { stpg_append_route };
            run!(function(graph, agent, first, count, end, last), [DEADLOCK], {
                let agent = &mut fleet.agents[who];
                agent.route.truncate(1 + if replacing { agent.committed } else { agent.last() } as usize);
                agent.extend(&visits, end);
                assert_eq!(*last, agent.last());
            })
        }
        Function::Remove => run!(stpg_remove_agent(graph, a.active_agent()), [], {
            fleet.agents[who] = model::Agent { route: vec![Default::default()], removed: true, ..Default::default() };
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
            a.fault_if(
                reporting && fleet.agents.get(who).is_some_and(|agent| vertex < agent.reported),
                STPG_ERROR_STATE,
            );
            // A move that was granted cannot be refused.
            let granted = fleet.agents.get(who).is_some_and(|agent| vertex <= agent.committed);
            a.risks.extend((!granted).then_some(STPG_ERROR_STATE));
            run!(
                status,
                [],
                if reporting { fleet.agents[who].report(vertex) } else { fleet.agents[who].commit(vertex) }
            )
        }
        Function::Delay | Function::Stuck => {
            let (agent, stuck) = (a.active_agent(), call.function == Function::Stuck);
            let ticks = if stuck { 0 } else { a.duration(0) };
            let status = if stuck { stpg_report_stuck(graph, agent) } else { stpg_report_delay(graph, agent, ticks) };
            run!(status, [], fleet.agents[who].delay = ticks)
        }
        Function::TravelLeft => {
            let status = stpg_report_travel_left(graph, a.active_agent(), a.duration(0));
            run!(status, [STPG_ERROR_STATE], fleet.agents[who].commit(reached + 1))
        }
        Function::Situation => {
            let delays: Vec<i64> = locations.iter().map(|&number| number as i64).collect();
            a.fault_if(delays.is_empty() || delays.len() != fleet.agents.len(), STPG_ERROR_FORMAT);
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
