//! The calls that give robots size and set times on the clock, and what each does to the model.

use super::arguments::Arguments;
use super::calls::{Call, Function};
use super::model::Fleet;
use super::*;
use crate::model::limits::{MAX_CLOCK, MAX_DISTANCE, MAX_DURATION, MAX_LENGTH, MIN_RADIUS};

/// Routes visit the locations below this. The next few are only ever zones or further locations.
pub const LOCATIONS: u64 = 10;

/// Makes the call if it is one of those.
pub unsafe fn shape(call: &Call, graph: stpg_graph, a: &mut Arguments, fleet: &mut Fleet) -> Option<stpg_status> {
    let (who, ticks) = (call.agent as usize, call.ticks);
    // The model follows each call in a copy, which counts if the library accepts the call too.
    let (mut changed, mut nobody) = (fleet.clone(), model::Agent::default());
    let agent = changed.agents.get_mut(who).unwrap_or(&mut nobody);
    let status = match call.function {
        Function::AddZone => {
            let members = &call.locations[..call.locations.len().min(2)];
            let is_in_itself = members.iter().any(|member| fleet.with_zones([call.place]).contains(member));
            a.fault_if(is_in_itself, STPG_ERROR_ARGUMENT);
            changed.zones.extend(members.iter().map(|&member| (member, call.place)));
            let (first, count) = a.array(members);
            stpg_add_zone(graph, call.place, first, count)
        }
        Function::SetLength => {
            let length = ticks as u32;
            a.fault_if(!(1..=MAX_LENGTH).contains(&length), STPG_ERROR_RANGE);
            (agent.trailers, agent.hitched_at) = (length.wrapping_sub(1), agent.reached);
            stpg_set_length(graph, a.active_agent(), length)
        }
        Function::SetPositions => {
            // All locations on a grid, or only some of them.
            let locations = if call.constant <= 1 { (0..LOCATIONS).collect() } else { call.locations.clone() };
            let place = |&location: &u64| stpg_position {
                location,
                x: (location % 3) as f64 + call.distance,
                y: (location / 3) as f64,
            };
            let positions: Vec<stpg_position> = locations.iter().map(place).collect();
            a.fault_if(!positions.iter().all(|at| at.x.abs() <= MAX_DISTANCE), STPG_ERROR_ARGUMENT);
            changed.positions.extend(positions.iter().map(|at| (at.location, (at.x, at.y))));
            let (first, count) = a.array(&positions);
            stpg_set_positions(graph, first, count)
        }
        Function::SetRadius => {
            a.fault_if(!(0.0..=MAX_DISTANCE).contains(&call.distance), STPG_ERROR_ARGUMENT);
            agent.radius = call.distance;
            if agent.radius > 0.0 {
                let is_placed = |stop: &model::Stop| fleet.positions.contains_key(&stop.location);
                let rest = &agent.route[agent.reached as usize..];
                a.fault_if(!agent.is_gone() && !rest.iter().all(is_placed), STPG_ERROR_ARGUMENT);
                // The same goes for those that its trailers are on.
                a.risks.extend((!agent.route.iter().all(is_placed)).then_some(STPG_ERROR_ARGUMENT));
            }
            stpg_set_radius(graph, a.active_agent(), call.distance)
        }
        Function::SetGap => {
            changed.gaps.insert(call.place, ticks);
            stpg_set_gap(graph, call.place, a.duration(0))
        }
        Function::SetEarliest => {
            let (number, vertex) = (a.active_agent(), a.vertex());
            a.fault_if(!(0..=fleet.clock + MAX_DURATION.0).contains(&ticks), STPG_ERROR_RANGE);
            a.fault_if(ticks > fleet.clock && vertex > agent.reached && vertex <= agent.committed, STPG_ERROR_STATE);
            agent.route.get_mut(vertex as usize).into_iter().for_each(|stop| stop.earliest = ticks);
            stpg_set_earliest(graph, number, vertex, ticks)
        }
        Function::SetDue => {
            a.fault_if(!(STPG_UNKNOWN..=MAX_CLOCK.0).contains(&ticks), STPG_ERROR_RANGE);
            agent.due = (ticks != STPG_UNKNOWN).then_some(ticks);
            stpg_set_due(graph, a.active_agent(), ticks)
        }
        _ => return None,
    };
    let extent = changed.positions.values().fold(1.0, |most, at| at.0.abs().max(at.1.abs()).max(most));
    let is_too_small = |agent: &model::Agent| agent.radius > 0.0 && agent.radius < MIN_RADIUS * extent;
    a.fault_if(changed.agents.iter().any(is_too_small), STPG_ERROR_ARGUMENT);
    if !matches!(call.function, Function::SetEarliest | Function::SetDue) {
        a.risks.push(STPG_ERROR_COLLISION);
        a.risks.extend(fleet.has_obstacles().then_some(STPG_ERROR_STATE));
    }
    if status == STPG_OK {
        *fleet = changed;
    }
    Some(status)
}
