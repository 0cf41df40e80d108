//! Agents that come and go.

use super::floor::check_clear_of_strays;
use super::placement::{NewStays, place_new_agent};
use super::refit::{Gets, Newcomer, Refit, check_claims_fit, drop_witnesses};
use super::way_out::yield_ways_out;
use super::{check_room, planned, tidy_up};
use crate::model::{
    AgentId, AgentState, Body, Cause, Claim, Error, Itinerary, Model, Node, Route, RunningGap, Span, StayId, Turn,
    Vertex, limits,
};
use crate::timing::{checked_times, keep_times_after_growth, kept_times};

/// Adds an agent, by its planned times if they can still place it.
pub(super) fn add_route(model: &mut Model, route: &Route, ahead: &[Vertex]) -> Result<(), Error> {
    let agent = model.routes.next_agent();
    let mut stops = Itinerary::of(agent, &route.visits)?;
    if stops.stops.first().is_none_or(|first| first.way_out) {
        let reason = if route.visits.is_empty() { "it has no visits" } else { "it has no goal before its way out" };
        return Err(Error::InvalidRoute { agent, reason: reason.into() });
    }
    limits::weight(route.weight, agent)?;
    limits::count(agent.index() + 1, limits::MAX_AGENTS, "agents")?;
    check_room(model, &stops, route.weight)?;

    if stops.is_located() && !(model.plan.is_open() && stops.stops[0].planned.is_some()) {
        place_whole_route(model, agent, &stops, route, ahead)?;
    } else {
        // The agent is on its first vertex from the start, whenever the plan first mentions it.
        stops.stops[0].planned = Some(0);
        planned::add_route(model, agent, &stops, route)?;
    }
    tidy_up(model);
    Ok(())
}

/// Gives a new agent or a stray its checked stops, from the one that it stands on, with the weight and end of `route`.
pub(super) fn place_whole_route(
    model: &mut Model,
    agent: AgentId,
    stops: &Itinerary,
    route: &Route,
    ahead: &[Vertex],
) -> Result<(), Error> {
    with_witnesses_for(model, agent, stops, &|model| {
        let claims = model.shapes.claims(model.shapes.body(agent), stops)?;
        let stray = model.obstacles.stray(agent).map(|_| *model.state(agent));
        check_claims_fit(model, &claims, stops.total_ticks(), if stray.is_some() { 0 } else { route.weight })?;
        check_clear_of_strays(model, agent, stops, &claims, 0)?;
        let (leaves, known) = (route.leaves(), &vec![None; claims.len()]);
        let new =
            NewStays { agent, kept: None, route: stops, leaves, claims: &claims, known, ahead, dwells_until: None };
        let times = kept_times(model);
        let behind = place_new_agent(model, &new, times.as_deref())?;
        drop(times);
        model.plan.close();
        if stray.is_some() {
            model.obstacles.edit().set_stray(agent, None, &model.shapes);
            model.routes.edit().vacate(agent);
        }
        let span = store_route(model, agent, stray.map_or(0, |state| state.progress), stops, route);
        take_turns(model, span.first, claims.iter().zip(behind));
        match stray {
            Some(AgentState { found_at, delayed_until, stuck, .. }) => {
                let state = model.fleet.edit().state_mut(agent);
                (state.found_at, state.delayed_until, state.stuck) = (found_at, delayed_until, stuck);
            }
            None => keep_times_after_growth(model, agent, None),
        }
        Ok(())
    })
}

/// Stores checked stops with the weight and end of `route`. They have no stays yet.
pub(crate) fn store_route(
    model: &mut Model,
    agent: AgentId,
    first_index: u32,
    stops: &Itinerary,
    route: &Route,
) -> Span {
    let routes = model.routes.edit();
    routes.push_route(agent, first_index, stops, model.places.edit());
    routes.set_weight(agent, route.weight);
    routes.set_leaves(agent, route.leaves());
    routes.set_goal(agent, stops.goal().map(|goal| first_index + goal));
    model.grow_order();
    let next_travel = stops.stops.get(1).map_or(0, |next| next.travel.0);
    let state = AgentState::starting(model.clock(), stops.stops[0].dwell.0, next_travel);
    model.fleet.edit().set_state(agent, AgentState { progress: first_index, committed: first_index, ..state });
    *model.span(agent)
}

/// Takes the agent off the map, and frees its number.
pub(crate) fn remove_agent(model: &mut Model, agent: AgentId) {
    clear_route(model, agent);
    if model.shapes.body(agent) != Body::POINT {
        model.shapes.edit().set_body(agent, Body::POINT);
        if model.shapes.witnesses.is_some() && model.shapes.disc_count() == 0 {
            drop_witnesses(model);
        }
    }
    let state = AgentState::starting(model.clock(), 0, 0);
    model.fleet.edit().set_state(agent, state);
    model.windows.edit().forget_agent(agent);
    yield_ways_out(model);
}

/// Takes the agent's route away with all that refers to it, and leaves its number vacant.
pub(super) fn clear_route(model: &mut Model, agent: AgentId) {
    let (span, stays) = (*model.span(agent), Vec::from_iter(model.stays_of(agent)));
    let is_held = |&stay: &StayId| model.is_committed(model.stay(stay).enter) && !model.has_left(stay);
    model.start_gaps(Vec::from_iter(stays.iter().copied().filter(is_held)));
    if let Some(stand) = model.obstacles.stray(agent) {
        let gap = RunningGap { since: model.clock(), released_by: Some(agent) };
        for location in model.shapes.with_zones(stand) {
            if model.shapes.gap(location) > 0 {
                model.run_gap(location, gap);
            }
        }
        model.obstacles.edit().set_stray(agent, None, &model.shapes);
    }
    model.take_edges_at(span.nodes());
    model.leave_rotations(agent, 0);
    stays.into_iter().rev().for_each(|stay| _ = model.remove_stay(stay));
    model.routes.edit().vacate(agent);
    model.windows.edit().forget_from(agent.at(0));
    forget_reversals_from(model, agent.at(0));
}

/// Refuses a change for the route of `agent` that has made the order deadlock.
pub(super) fn check_still_runs(before: &Model, after: &Model, agent: AgentId) -> Result<(), Error> {
    let Some(deadlock) = checked_times(after).err().filter(|_| checked_times(before).is_ok()) else { return Ok(()) };
    let by = deadlock.cycle.iter().map(|wait| wait.waiting.agent).find(|&other| other != agent).unwrap_or(agent);
    let location = deadlock.cycle.iter().find_map(|wait| after.location(after.routes.node(wait.waiting)));
    Err(Error::Blocked {
        agent,
        by,
        reason: format!("the order would deadlock: {deadlock}"),
        cause: Cause::Deadlock,
        location,
    })
}

/// Runs `change` once all clashes of discs with `route` have their witnesses.
pub(super) fn with_witnesses_for(
    model: &mut Model,
    agent: AgentId,
    route: &Itinerary,
    change: &dyn Fn(&mut Model) -> Result<(), Error>,
) -> Result<(), Error> {
    if model.shapes.witnesses.is_none() {
        return change(model);
    }
    let refit = Refit::plan(model, (*model.shapes).clone(), [], Some(Newcomer { agent, route, gets: Gets::Witnesses }));
    let refit = refit.map_err(|error| match error {
        Error::Overlap { first, .. } => {
            Error::Blocked { agent, by: first, reason: error.to_string(), cause: Cause::Occupies, location: None }
        }
        other => other,
    })?;
    if refit.changes_stays() {
        // The change may fail after the others have got their new stays, so both are made on a copy.
        let mut trial = model.clone();
        refit.apply(&mut trial);
        check_still_runs(model, &trial, agent)?;
        return change(&mut trial).map(|()| *model = trial);
    }
    let before = model.shapes.clone();
    refit.apply(model);
    change(model).inspect_err(|_| model.shapes = before)
}

/// Makes stays of claims: each just before the visitor that comes with it, or else last.
pub(super) fn take_turns<'a>(
    model: &mut Model,
    start: Node,
    claims: impl Iterator<Item = (&'a Claim, Option<StayId>)>,
) {
    claims.for_each(|(claim, behind)| _ = model.add_stay(start, claim, Turn::Before(behind)));
}

pub(super) fn forget_reversals_from(model: &mut Model, first: Vertex) {
    if model.reversals.mentions_from(first) {
        model.reversals.edit().forget_from(first);
    }
}
