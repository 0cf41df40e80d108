//! Replacing the part of a route that follows one of its nodes.

use super::floor::{check_clear_of_strays, check_grants_clear};
use super::lifelong::{check_still_runs, forget_reversals_from, place_whole_route, take_turns, with_witnesses_for};
use super::placement::{NewStays, find_turns};
use super::refit::check_claims_fit;
use super::widening::{Precede, widen};
use super::{check_room, tidy_up};
use crate::model::{
    AgentId, Claim, Error, Extra, Itinerary, Model, Node, Phase, Route, RouteEnd, StayId, Ticks, Turn, Vertex, Visit,
    limits,
};
use crate::timing::{keep_times_after_growth, kept_times};

/// What is to follow a node, as the caller gave it.
#[derive(Clone, Copy)]
pub(super) struct Continuation<'a> {
    pub visits: &'a [Visit],
    pub end: RouteEnd,
    /// The vertices that it should not pass before, sorted.
    pub ahead: &'a [Vertex],
}

/// Makes the continuation follow `kept` in place of whatever does now.
pub(super) fn continue_route(model: &mut Model, kept: Node, new: Continuation<'_>) -> Result<(), Error> {
    let agent = model.agent_of(kept);
    let given = Itinerary::of(agent, new.visits)?;
    model.shapes.check_positions(agent, &given, &model.naming)?;
    continue_with(model, kept, &given, new)
}

/// Replaces all after the agent's grant by moves that lead nowhere, so that it gives up every place at once. Of
/// `visits`, it takes on only a stop where it is.
pub(super) fn hold_open(model: &mut Model, agent: AgentId, visits: &[Visit]) -> Result<(), Error> {
    let (kept, mut given) = (model.committed_node(agent), Itinerary::of(agent, visits)?);
    given.stops.truncate(repeat_of(model, kept, &given).is_some().into());
    given.extras.clear();
    given.stops.resize(given.stops.len() + model.shapes.body(agent).length as usize, Visit::NOWHERE);
    given.stops[0].way_out = false;
    continue_with(model, kept, &given, Continuation { visits, end: RouteEnd::Parks, ahead: &[] })
}

/// The first of the given stops, if it is where `kept` is.
fn repeat_of<'a>(model: &Model, kept: Node, given: &'a Itinerary) -> Option<&'a Visit> {
    given.stops.first().filter(|first| first.location.is_some() && first.location == model.shown_visit(kept).location)
}

fn continue_with(model: &mut Model, kept: Node, given: &Itinerary, new: Continuation<'_>) -> Result<(), Error> {
    let Vertex { agent, index } = model.routes.vertex(kept);
    if model.is_off_the_map(agent) {
        return Err(Error::OffTheMap { agent });
    }
    check_room(model, given, 0)?;
    let (mut rest, repeat) = (model.itinerary(kept, kept), repeat_of(model, kept, given));
    let work = repeat.map_or(Ticks(0), |first| first.dwell);
    rest.stops[0] = Visit { dwell: rest.stops[0].dwell.max(work), ..model.shown_visit(kept) };
    rest.extend(given, repeat.is_some().into());
    limits::last_vertex(agent, index, rest.len() - 1)?;

    // A repeated stop has no move of its own, so it holds what it passes, as in the middle of a route.
    let repeated = given.extras_at(0).filter(|_| repeat.is_some()).map(|extra| Extra { is_passing: false, ..extra });
    let more: Vec<Extra> = repeated.filter(|extra| !model.routes.extras(kept).contains(extra)).collect();
    let dwells_until = end_of_dwell(model, kept, work.0, rest.len() > 1);
    let change = |model: &mut Model| replace_after(model, kept, &rest, new, dwells_until);
    if model.obstacles.stray(agent).is_some() {
        let mut whole = rest.clone();
        whole.extras.splice(..0, more.iter().map(|&extra| (0, extra)));
        let route = Route::new([]).weight(model.span(agent).weight).end(new.end);
        place_whole_route(model, agent, &whole, &route, new.ahead)?;
    } else if more.is_empty() {
        with_witnesses_for(model, agent, &rest, &change)?;
    } else {
        let attempt = |model: &mut Model, precede| {
            let mut trial = model.clone();
            with_witnesses_for(&mut trial, agent, &rest, &|trial| {
                widen(trial, kept, &more, precede)?;
                change(trial)
            })?;
            check_grants_clear(&trial)?;
            check_still_runs(model, &trial, agent).map(|()| *model = trial)
        };
        attempt(model, Precede::Later).or_else(|_| attempt(model, Precede::Uncommitted))?;
    }
    tidy_up(model);
    Ok(())
}

/// When an agent that stands on `kept` can leave, if it is given this much work there and that changes it.
fn end_of_dwell(model: &Model, kept: Node, work: i64, goes_on: bool) -> Option<i64> {
    let (agent, now) = (model.agent_of(kept), model.clock());
    let (until, growth) = (model.state(agent).dwells_until, work - model.routes.dwell(kept));
    match () {
        () if !model.is_reached(kept) => None,
        // Its task is done, so the work is new, however long the last took.
        () if model.has_reached_goal(agent) && until <= now => (goes_on || work > 0).then_some(now + work),
        () => (growth > 0).then_some(until.max(now) + growth),
    }
}

/// The first stop of `rest` is `kept`.
fn replace_after(
    model: &mut Model,
    kept: Node,
    rest: &Itinerary,
    Continuation { end, ahead, .. }: Continuation<'_>,
    dwells_until: Option<i64>,
) -> Result<(), Error> {
    let leaves = end == RouteEnd::Leaves;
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
    check_clear_of_strays(model, agent, &route, &claims, stop + 1)?;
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
    let new = NewStays {
        agent,
        kept: Some((kept, stop)),
        route: &route,
        leaves,
        claims: &claims,
        known: &known,
        ahead,
        dwells_until,
    };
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
    if rest.len() > 1 {
        routes.set_goal(agent, rest.goal().map(|goal| span.index_of(kept) + goal));
    }
    model.grow_order();
    // The claims that keep their turns come first, so no turn is renumbered before they are back.
    turns.iter().for_each(|(claim, turn)| _ = model.add_stay(start, claim, Turn::At(*turn)));
    let placed = claims.iter().zip(behind).zip(&known).filter(|(_, known)| known.is_none());
    take_turns(model, start, placed.map(|(new, _)| new));
    let kept = start.plus(stop);
    if model.is_reached(kept) {
        let state = model.fleet.edit().state_mut(agent);
        state.travel_left = rest.stops.get(1).map_or(0, |next| next.travel.0);
        if let Some(until) = dwells_until {
            (state.dwells_until, state.waited) = (until, 0);
        }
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
