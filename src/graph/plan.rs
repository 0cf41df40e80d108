//! Adding agents to the plan: planned times decide who passes first, and a plan that collides is refused.

use std::sync::Arc;

use super::route::{total_ticks, vertices_of};
use super::{AgentId, AgentState, Error, Graph, Location, Node, Place, Route, Visit, limits};

/// The time at which an agent that parks leaves.
const NEVER: i64 = i64::MAX;

/// The planned times from which, and until which, an agent holds a location.
#[derive(Clone, Copy)]
struct Stay {
    agent: AgentId,
    enters: i64,
    leaves: i64,
}

impl Graph {
    /// Adds an agent whose path has one location per timestep, and returns its number.
    ///
    /// # Errors
    /// As [`Graph::add_route`].
    pub fn add_path(&mut self, path: impl IntoIterator<Item = impl Into<Location>>) -> Result<AgentId, Error> {
        self.add_route(&Route::from_path(path))
    }

    /// Adds an agent, and returns its number.
    ///
    /// # Errors
    /// The route is empty or past a [limit](limits), or by its planned times it collides or swaps places with
    /// another agent, or passes through one that has parked.
    pub fn add_route(&mut self, route: &Route) -> Result<AgentId, Error> {
        let agent = AgentId(self.agent_count() as u32);
        let mut vertices = vertices_of(agent, &route.visits)?;
        self.check_room(agent, &vertices, route.weight)?;
        let located = vertices.iter().any(|visit| visit.location.is_some());
        if located && !(self.plan_is_open && vertices[0].planned.is_some()) {
            return Err(Error::InvalidRoute { agent, reason: "it has no place in the plan".into() });
        }
        // The agent is on its first vertex from the start, whenever the plan first mentions it.
        vertices[0].planned = Some(0);
        self.check_against_plan(agent, &vertices, route.leaves)?;

        let (arena, order) = (Arc::make_mut(&mut self.arena), Arc::make_mut(&mut self.order));
        let span = arena.push_route(&vertices, route.weight, route.leaves);
        order.grow(arena.node_count(), arena.locations.len());
        for (visit, node) in vertices.iter().zip((span.first.0..).map(Node)) {
            order.insert(arena.place[node.index()], node, visit.planned.unwrap_or(0));
        }
        let next_travel = vertices.get(1).map_or(0, |next| next.travel.0);
        self.states.push(AgentState::starting(self.clock, vertices[0].dwell.0, next_travel));
        self.layout_changed();
        Ok(agent)
    }

    fn check_room(&self, agent: AgentId, vertices: &[Visit], weight: u32) -> Result<(), Error> {
        if vertices.is_empty() {
            return Err(Error::InvalidRoute { agent, reason: "it has no visits".into() });
        }
        limits::within(weight.into(), 1, limits::MAX_WEIGHT.into(), || format!("the weight of agent {agent}"))?;
        limits::count(self.agent_count() + 1, limits::MAX_AGENTS, "agents")?;
        limits::count(self.arena.node_count() + vertices.len(), limits::MAX_VERTICES, "vertices")?;
        limits::cost_fits(self.total_ticks() + total_ticks(vertices), self.arena.total_weight + i64::from(weight))
    }

    fn check_against_plan(&self, agent: AgentId, vertices: &[Visit], leaves_map: bool) -> Result<(), Error> {
        for (i, visit) in vertices.iter().enumerate() {
            let (Some(location), Some(enters)) = (visit.location, visit.planned) else { continue };
            let Some(&place) = self.arena.places.get(&location) else { continue };
            let at_end = if leaves_map { enters + 1 } else { NEVER };
            let stay = Stay { agent, enters, leaves: vertices.get(i + 1).and_then(|v| v.planned).unwrap_or(at_end) };
            let (earlier, later) = self.order.visitors[place.index()].split_at(self.order.count_up_to(place, enters));
            if let Some(&ahead) = earlier.last() {
                let before = self.planned_stay(ahead);
                self.check_apart(before, stay, place)?;
                let from = i.checked_sub(1).and_then(|previous| vertices[previous].location);
                let crosses = |&from: &Location| {
                    before.leaves == enters
                        && ahead != self.arena.span_of(ahead).last
                        && self.arena.location(ahead.next()) == Some(from)
                };
                if let Some(from) = from.filter(crosses) {
                    let (from, to) = (self.naming.name(from), self.naming.name(location));
                    return Err(Error::Swap { first: before.agent, second: agent, from, to, time: enters });
                }
            }
            if let Some(&behind) = later.first() {
                self.check_apart(stay, self.planned_stay(behind), place)?;
            }
        }
        Ok(())
    }

    fn planned_stay(&self, node: Node) -> Stay {
        let span = self.arena.span_of(node);
        let enters = self.order.turn[node.index()];
        let leaves = match (node == span.last, span.leaves) {
            (false, _) => self.order.turn[node.next().index()],
            (true, true) => enters + 1,
            (true, false) => NEVER,
        };
        Stay { agent: self.arena.agent[node.index()], enters, leaves }
    }

    fn check_apart(&self, first: Stay, second: Stay, place: Place) -> Result<(), Error> {
        if second.enters >= first.leaves {
            return Ok(());
        }
        let (location, time) = (self.naming.name(self.arena.locations[place.index()]), second.enters);
        Err(if first.leaves == NEVER && first.enters < time {
            Error::ThroughParked { parked: first.agent, passing: second.agent, location, time }
        } else {
            Error::Collision { first: first.agent, second: second.agent, location, time }
        })
    }
}
