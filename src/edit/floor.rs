//! Facts about the floor that no plan foresaw: a robot off its route, and a blocked location. Each becomes an
//! [obstacle](crate::model::Obstacles), and ends the grants that lead into it.

use super::lifelong::{clear_route, store_route};
use super::{check_room, tidy_up, withdraw};
use crate::model::{
    AgentId, AgentState, Cause, Claim, Error, Itinerary, Location, Model, Node, Obstacle, Route, Sort, Vertex, Visit,
    limits,
};

/// Makes the agent a stray at `location`. Returns where the others that have to be stopped may still go.
pub(crate) fn report_position(model: &mut Model, agent: AgentId, location: Location) -> Result<Vec<Vertex>, Error> {
    if model.obstacles.stray(agent) == Some(location) {
        return Ok(Vec::new());
    }
    let (span, state) = (*model.span(agent), *model.state(agent));
    let [stand, nowhere] =
        [Visit::at(location), Visit::NOWHERE].map(|stop| Itinerary { stops: vec![stop], extras: Vec::new() });
    let index = limits::last_vertex(agent, span.last_index(), 1)?;
    model.shapes.check_positions(agent, &stand, &model.naming)?;
    check_room(model, &nowhere, 0)?;

    model.plan.close();
    clear_route(model, agent);
    store_route(model, agent, index, &nowhere, &Route::new([]).weight(span.weight));
    *model.fleet.edit().state_mut(agent) =
        AgentState { delayed_until: state.delayed_until, found_at: index, ..*model.state(agent) };
    model.obstacles.edit().set_stray(agent, Some(location), &model.shapes);
    tidy_up(model);

    let is_cause = |obstacle: Obstacle| obstacle.stray == Some(agent);
    let is_moving = |&other: &AgentId| model.committed_node(other) > model.current_node(other);
    let overlapped =
        Vec::from_iter(model.agents().filter(is_moving).filter(|&other| model.stray_on(other).is_some_and(is_cause)));
    let mut stops = stop_before_obstacles(model);
    stops.retain(|stop| !overlapped.contains(&stop.agent));
    stops.extend(overlapped.into_iter().map(|other| other.at(model.state(other).committed)));
    stops.sort_on_number(|stop| stop.agent.0);
    Ok(stops)
}

/// Blocks the location. Returns where those that have to be stopped may still go.
pub(crate) fn block(model: &mut Model, location: Location) -> Vec<Vertex> {
    if model.obstacles.is_blocked(location) {
        return Vec::new();
    }
    model.obstacles.edit().set_blocked(location, true);
    stop_before_obstacles(model)
}

fn stop_before_obstacles(model: &mut Model) -> Vec<Vertex> {
    let lost = model.agents().filter_map(|agent| first_unsafe_move(model, agent)).collect();
    withdraw(model, lost)
}

/// Refuses a change after which a grant would have to be cut.
pub(super) fn check_grants_clear(model: &Model) -> Result<(), Error> {
    let lost =
        model.agents().take_while(|_| !model.obstacles.is_empty()).find_map(|agent| first_unsafe_move(model, agent));
    lost.map_or(Ok(()), |node| Err(Error::Granted { vertex: model.routes.vertex(node) }))
}

/// The first of the agent's granted moves that an obstacle rules out.
fn first_unsafe_move(model: &Model, agent: AgentId) -> Option<Node> {
    let mut granted = model.current_node(agent).next().through(model.committed_node(agent));
    // A robot on a stray's spot may have left it already, so the place that it was heading for stays its own.
    let most = if model.stray_on(agent).is_some() { model.current_node(agent).next() } else { Node::NONE };
    granted.find(|&node| node > most || model.obstacle_in(node).is_some())
}

/// Refuses a route that meets a stray, from the stop `first` on, as it would one that meets a parked agent.
pub(super) fn check_clear_of_strays(
    model: &Model,
    agent: AgentId,
    route: &Itinerary,
    claims: &[Claim],
    first: u32,
) -> Result<(), Error> {
    if model.obstacles.strays().is_empty() {
        return Ok(());
    }
    let location = |stop: u32| route.from(stop)[0].location;
    let near = |stop: u32| model.stray_near(agent, [location(stop.saturating_sub(1)), location(stop)]);
    let mut taken = claims.iter().filter(|claim| claim.enter >= first).map(|claim| claim.site);
    let obstacle = taken.find_map(|site| model.stray_at(agent, site)).or_else(|| (first..route.len()).find_map(near));
    let Some((by, location)) = obstacle.and_then(|obstacle| Some((obstacle.stray?, obstacle.location))) else {
        return Ok(());
    };
    let reason = format!("it was found on {}, and has no route yet", model.naming.name(location));
    Err(Error::Blocked { agent, by, reason, cause: Cause::Parks, location: Some(location) })
}
