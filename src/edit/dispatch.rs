//! What surrounds every change of routes: overdue agents are spared, idle ones make way, and several routes change as
//! one.

use super::continuation::{Continuation, continue_route, hold_open};
use super::lifelong;
use super::patience::Overdue;
use super::way_out::{hurry_ways_out, idle_on, yield_ways_out};
use crate::model::{AgentId, Error, Model, Route, RouteEnd, Vertex, Visit};

/// Each attempt at several routes places them all, so their number must not grow with the routes too.
const MOST_ATTEMPTS: usize = 32;

/// An agent's new visits, and how they end.
pub(crate) type NewRoute<'a> = (AgentId, &'a [Visit], RouteEnd);

/// A change of routes, which keeps behind the given vertices where it can.
type Change<'a> = dyn FnMut(&mut Model, &[Vertex]) -> Result<(), Error> + 'a;

pub(crate) fn add_route(model: &mut Model, route: &Route) -> Result<AgentId, Error> {
    let agent = model.routes.next_agent();
    change(model, &[(agent, &route.visits, route.end)], &mut |model, ahead| lifelong::add_route(model, route, ahead))?;
    Ok(agent)
}

/// Makes the visits follow the agent's goal, or its grant if that reaches further. Returns its last vertex.
pub(crate) fn append_route(model: &mut Model, route @ (agent, visits, end): NewRoute<'_>) -> Result<Vertex, Error> {
    change(model, &[route], &mut |model, ahead| {
        let span = model.span(agent);
        let kept = if visits.is_empty() { span.last } else { span.goal().max(model.committed_node(agent)) };
        continue_route(model, kept, Continuation { visits, end, ahead })?;
        if !visits.is_empty() {
            end_task_at_grant(model, agent);
        }
        Ok(())
    })?;
    Ok(agent.at(model.span(agent).last_index()))
}

/// Makes the visits follow each agent's grant. The agents must differ.
pub(crate) fn replace_routes(model: &mut Model, routes: &[NewRoute<'_>]) -> Result<(), Error> {
    change(model, routes, &mut |model, ahead| match *routes {
        [route] => replace(model, route, ahead),
        _ => replace_together(model, routes, ahead),
    })
}

fn replace(model: &mut Model, (agent, visits, end): NewRoute<'_>, ahead: &[Vertex]) -> Result<(), Error> {
    continue_route(model, model.committed_node(agent), Continuation { visits, end, ahead })?;
    end_task_at_grant(model, agent);
    Ok(())
}

/// A new task without a move has its goal where the grant ends, even if that is the end of the old way out.
fn end_task_at_grant(model: &mut Model, agent: AgentId) {
    let span = model.span(agent);
    if span.goal_index.is_some() && span.last == model.committed_node(agent) {
        model.routes.edit().set_goal(agent, None);
    }
}

/// First each agent gets a route that only leaves its place, so that the others' may lead there. Then they are placed
/// one by one, as in prioritised planning: one that finds no way goes first in the next attempt.
fn replace_together(model: &mut Model, routes: &[NewRoute<'_>], ahead: &[Vertex]) -> Result<(), Error> {
    let (mut open, mut routes) = (model.clone(), routes.to_vec());
    routes.iter().try_for_each(|&(agent, visits, _)| hold_open(&mut open, agent, visits))?;
    let mut attempts = MOST_ATTEMPTS.min(2 * routes.len());
    loop {
        let mut trial = open.clone();
        let place =
            |(i, &route): (usize, &NewRoute<'_>)| replace(&mut trial, route, ahead).err().map(|error| (i, error));
        match routes.iter().enumerate().find_map(place) {
            None => {
                *model = trial;
                return Ok(());
            }
            Some((i @ 1.., Error::Blocked { .. })) if attempts > 0 => routes[..=i].rotate_right(1),
            Some((_, error)) => return Err(error),
        }
        attempts -= 1;
    }
}

fn change(model: &mut Model, routes: &[NewRoute<'_>], change: &mut Change<'_>) -> Result<(), Error> {
    let (agents, mut idle) = (Vec::from_iter(routes.iter().map(|route| route.0)), Vec::new());
    routes.iter().filter(|_| !model.plan.is_open()).for_each(|route| idle_on(model, route.1, &mut idle));
    idle.retain(|agent| !agents.contains(agent));
    let overdue = agents.first().and_then(|_| Overdue::of(model, &agents));
    if overdue.is_none() && idle.is_empty() {
        return change(model, &[]).map(|()| yield_ways_out(model));
    }
    let mut trial = model.clone();
    hurry_ways_out(&mut trial, &idle);
    change(&mut trial, overdue.as_ref().map_or(&[], |overdue| &overdue.next))?;
    yield_ways_out(&mut trial);
    overdue.iter().try_for_each(|overdue| overdue.check_route(model, &mut trial, agents[0]))?;
    *model = trial;
    Ok(())
}
