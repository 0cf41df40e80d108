//! Routes that come, change and go.

use super::placement::{NewStays, find_turns, place_new_agent};
use super::refit::{Gets, Newcomer, Refit, check_claims_fit, drop_witnesses};
use super::widening::{Precede, widen};
use super::{check_room, planned, tidy_up};
use crate::model::{
    AgentId, AgentState, Body, Claim, Error, Extra, Itinerary, Model, Node, Phase, Route, RouteEnd, Span, StayId, Turn,
    Vertex, Visit, limits,
};
use crate::timing::{checked_times, keep_times_after_growth, kept_times};

/// Adds an agent, by its planned times if they can still place it.
pub(crate) fn add_route(model: &mut Model, route: &Route) -> Result<AgentId, Error> {
    let agent = model.routes.next_agent();
    let mut stops = Itinerary::of(agent, &route.visits)?;
    if stops.stops.is_empty() {
        return Err(Error::InvalidRoute { agent, reason: "it has no visits".into() });
    }
    limits::weight(route.weight, agent)?;
    limits::count(agent.index() + 1, limits::MAX_AGENTS, "agents")?;
    check_room(model, &stops, route.weight)?;

    if stops.is_located() && !(model.plan.is_open() && stops.stops[0].planned.is_some()) {
        with_witnesses_for(model, agent, &stops, |model| {
            let claims = model.shapes.claims(Body::POINT, &stops)?;
            check_claims_fit(model, &claims, stops.total_ticks(), route.weight)?;
            let (leaves, known) = (route.leaves(), &vec![None; claims.len()]);
            let new = NewStays { agent, kept: None, route: &stops, leaves, claims: &claims, known };
            let times = kept_times(model);
            let behind = place_new_agent(model, &new, times.as_deref())?;
            drop(times);
            model.plan.close();
            let span = store_route(model, agent, 0, &stops, route);
            take_turns(model, span.first, claims.iter().zip(behind));
            keep_times_after_growth(model, agent, None);
            Ok(())
        })?;
    } else {
        // The agent is on its first vertex from the start, whenever the plan first mentions it.
        stops.stops[0].planned = Some(0);
        planned::add_route(model, agent, &stops, route)?;
    }
    tidy_up(model);
    Ok(agent)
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
    model.grow_order();
    let next_travel = stops.stops.get(1).map_or(0, |next| next.travel.0);
    let state = AgentState::starting(model.clock(), stops.stops[0].dwell.0, next_travel);
    model.fleet.edit().set_state(agent, state);
    *model.span(agent)
}

/// Takes the agent off the map, and frees its number.
pub(crate) fn remove_agent(model: &mut Model, agent: AgentId) {
    let (span, stays) = (*model.span(agent), Vec::from_iter(model.stays_of(agent)));
    let is_held = |&stay: &StayId| model.is_committed(model.stay(stay).enter) && !model.has_left(stay);
    model.start_gaps(Vec::from_iter(stays.iter().copied().filter(is_held)));
    model.take_edges_at(span.nodes());
    model.leave_rotations(agent, 0);
    stays.into_iter().rev().for_each(|stay| _ = model.remove_stay(stay));
    model.routes.edit().vacate(agent);
    if model.shapes.body(agent) != Body::POINT {
        model.shapes.edit().set_body(agent, Body::POINT);
        if model.shapes.witnesses.is_some() && model.shapes.disc_count() == 0 {
            drop_witnesses(model);
        }
    }
    let state = AgentState::starting(model.clock(), 0, 0);
    model.fleet.edit().set_state(agent, state);
    model.windows.edit().forget_agent(agent);
    forget_reversals_from(model, agent.at(0));
}

/// Makes `visits` follow `kept` in place of whatever does now, and returns the new last vertex.
pub(crate) fn continue_route(model: &mut Model, kept: Node, visits: &[Visit], end: RouteEnd) -> Result<Vertex, Error> {
    let Vertex { agent, index } = model.routes.vertex(kept);
    if model.is_off_the_map(agent) {
        return Err(Error::OffTheMap { agent });
    }
    let given = Itinerary::of(agent, visits)?;
    check_room(model, &given, 0)?;
    let mut rest = model.itinerary(kept, kept);
    let repeat = given.stops.first().filter(|first| first.location.is_some() && first.location == model.location(kept));
    rest.stops[0].dwell = repeat.iter().fold(rest.stops[0].dwell, |dwell, first| dwell.max(first.dwell));
    rest.extend(&given, repeat.is_some().into());
    let last = i64::from(index) + i64::from(rest.len()) - 1;
    limits::within(last, 0, limits::MAX_VERTEX_INDEX.into(), || format!("the last vertex of agent {agent}"))?;
    model.shapes.check_positions(agent, &rest, &model.naming)?;

    // A repeated stop has no move of its own, so it holds what it passes, as in the middle of a route.
    let repeated = given.extras_at(0).filter(|_| repeat.is_some()).map(|extra| Extra { is_passing: false, ..extra });
    let more: Vec<Extra> = repeated.filter(|extra| !model.routes.extras(kept).contains(extra)).collect();
    let change = |model: &mut Model| replace_after(model, kept, &rest, end == RouteEnd::Leaves);
    if more.is_empty() {
        with_witnesses_for(model, agent, &rest, change)?;
    } else {
        let attempt = |model: &mut Model, precede| {
            let mut trial = model.clone();
            with_witnesses_for(&mut trial, agent, &rest, |trial| {
                widen(trial, kept, &more, precede)?;
                change(trial)
            })?;
            check_still_runs(model, &trial, agent).map(|()| *model = trial)
        };
        attempt(model, Precede::Later).or_else(|_| attempt(model, Precede::Uncommitted))?;
    }
    tidy_up(model);
    Ok(agent.at(last as u32))
}

/// Refuses a change for the route of `agent` that has made the order deadlock.
fn check_still_runs(before: &Model, after: &Model, agent: AgentId) -> Result<(), Error> {
    let Some(deadlock) = checked_times(after).err().filter(|_| checked_times(before).is_ok()) else { return Ok(()) };
    let by = deadlock.cycle.iter().map(|wait| wait.waiting.agent).find(|&other| other != agent).unwrap_or(agent);
    Err(Error::Blocked { agent, by, reason: format!("the order would deadlock: {deadlock}") })
}

/// Runs `change` once all clashes of discs with `route` have their witnesses.
fn with_witnesses_for(
    model: &mut Model,
    agent: AgentId,
    route: &Itinerary,
    change: impl FnOnce(&mut Model) -> Result<(), Error>,
) -> Result<(), Error> {
    if model.shapes.witnesses.is_none() {
        return change(model);
    }
    let refit = Refit::plan(model, (*model.shapes).clone(), [], Some(Newcomer { agent, route, gets: Gets::Witnesses }));
    let refit = refit.map_err(|error| match error {
        Error::Overlap { first, .. } => Error::Blocked { agent, by: first, reason: error.to_string() },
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

/// The first stop of `rest` is `kept`.
fn replace_after(model: &mut Model, kept: Node, rest: &Itinerary, leaves: bool) -> Result<(), Error> {
    let (agent, span) = (model.agent_of(kept), *model.routes.span_of(kept));
    let body = model.shapes.body(agent);
    let is_plain = model.stays.is_empty() && model.routes.extras(kept).is_empty() && model.shapes.is_plain(body, rest);
    let start = if is_plain { kept } else { model.start_of_holds(kept) };
    let (mut route, stop) = (model.itinerary(start, kept), kept.since(start));
    route.stops[stop as usize].dwell = rest.stops[0].dwell;
    route.extend(rest, 1);
    let mut claims = model.shapes.claims(body, &route)?;
    claims.retain(|claim| claim.release > stop);
    check_claims_fit(model, &claims, rest.total_ticks(), 0)?;
    let held =
        |claim: &Claim| (claim.enter <= stop).then(|| model.stay_entering(start.plus(claim.enter), claim.site))?;
    let mut known: Vec<Option<StayId>> = claims.iter().map(held).collect();
    // A further location of `kept` can prolong a stay that ended there. If that is over, it needs a new turn.
    let mut prolonged = Vec::new();
    for known in &mut known {
        if let Some(stay) = known.filter(|&stay| model.stay(stay).release == kept) {
            prolonged.push(stay);
            known.take_if(|_| model.has_left(stay));
        }
    }
    let new = NewStays { agent, kept: Some((kept, stop)), route: &route, leaves, claims: &claims, known: &known };
    let times = (rest.len() > 1).then(|| kept_times(model)).flatten();
    let behind = find_turns(model, &new, times.as_deref())?;
    let only_grows = kept == span.last && !span.leaves && rest.len() > 1;
    drop(times);

    if kept < span.last || rest.len() > 1 {
        model.plan.close();
    }
    let turn = |(claim, stay): (&Claim, &Option<StayId>)| Some((*claim, model.order.turn((*stay)?)));
    let turns: Vec<(Claim, i64)> = claims.iter().zip(&known).filter_map(turn).collect();
    prolonged.into_iter().for_each(|stay| _ = model.remove_stay(stay));
    cut_after(model, kept, rest.len() > 1);
    model.change_durations(Phase::Dwell, &[(kept, rest.stops[0].dwell.0 as u32)]);
    let start = model.make_room(agent, rest.len() - 1).first.plus(start.since(span.first));
    let routes = model.routes.edit();
    routes.extend_route(agent, rest, model.places.edit());
    routes.set_leaves(agent, leaves);
    model.grow_order();
    // The claims that keep their turns come first, so no turn is renumbered before they are back.
    turns.iter().for_each(|(claim, turn)| _ = model.add_stay(start, claim, Turn::At(*turn)));
    let placed = claims.iter().zip(behind).zip(&known).filter(|(_, known)| known.is_none());
    take_turns(model, start, placed.map(|(new, _)| new));
    let kept = start.plus(stop);
    if model.is_reached(kept) {
        model.fleet.edit().state_mut(agent).travel_left = rest.stops.get(1).map_or(0, |next| next.travel.0);
    }
    if model.is_off_the_map(agent) {
        model.start_gaps(Vec::from_iter(model.held_at(kept)));
    }
    if only_grows {
        keep_times_after_growth(model, agent, Some(span));
    }
    Ok(())
}

/// Removes the vertices after `kept` with their edges, and every stay that lasts beyond it. `goes_on` says whether
/// other vertices will take their place.
fn cut_after(model: &mut Model, kept: Node, goes_on: bool) {
    let (Vertex { agent, index }, last) = (model.routes.vertex(kept), model.routes.span_of(kept).last);
    Vec::from_iter(model.stays_beyond(kept)).into_iter().rev().for_each(|stay| _ = model.remove_stay(stay));
    if kept == last {
        return;
    }
    let is_cut = |vertex: Vertex| vertex.agent == agent && vertex.index > index;
    for edge in model.take_edges_at(kept.next().through(last)) {
        if !(is_cut(edge.from) || is_cut(edge.to)) || (goes_on && edge.keeps_clear_of(agent.at(index))) {
            model.store_edge(edge);
        }
    }
    model.leave_rotations(agent, index + 1);
    model.routes.edit().cut_route(kept);
    model.windows.edit().forget_from(agent.at(index + 1));
    forget_reversals_from(model, agent.at(index + 1));
}

/// Makes stays of claims: each just before the visitor that comes with it, or else last.
fn take_turns<'a>(model: &mut Model, start: Node, claims: impl Iterator<Item = (&'a Claim, Option<StayId>)>) {
    claims.for_each(|(claim, behind)| _ = model.add_stay(start, claim, Turn::Before(behind)));
}

fn forget_reversals_from(model: &mut Model, first: Vertex) {
    if model.reversals.mentions_from(first) {
        model.reversals.edit().forget_from(first);
    }
}
