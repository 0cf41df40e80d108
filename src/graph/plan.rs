//! Adding agents to the plan: planned times decide who passes first, and a plan that collides is refused.

use std::sync::Arc;

use super::route::{total_ticks, vertices_of};
use super::{AgentId, AgentState, Error, Graph, Location, Node, Place, Route, Span, Visit, limits};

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
    /// Planned times decide who passes first as long as the graph holds nothing but the plan: until the first
    /// commitment, progress, re-ordering, changed route or route without planned times. Any other route is placed as
    /// by [`Graph::append_route`], and its agent stands on its first visit from now on.
    ///
    /// Before the clock or any agent has moved, such a route is also accepted if it might fit once the others are
    /// re-ordered. The order then deadlocks, and the next solve looks for one that does not.
    ///
    /// # Errors
    /// The route is empty or past a [limit](limits). By its planned times it collides or swaps places with another
    /// agent, or passes through one that has parked. Placed without them, it is [blocked](Error::Blocked).
    pub fn add_route(&mut self, route: &Route) -> Result<AgentId, Error> {
        let agent = self.arena.next_agent();
        let mut vertices = vertices_of(agent, &route.visits)?;
        if vertices.is_empty() {
            return Err(Error::InvalidRoute { agent, reason: "it has no visits".into() });
        }
        limits::weight(route.weight, agent)?;
        limits::count(agent.index() + 1, limits::MAX_AGENTS, "agents")?;
        self.check_room(&vertices, route.weight)?;

        let located = vertices.iter().any(|visit| visit.location.is_some());
        if located && !(self.plan_is_open && vertices[0].planned.is_some()) {
            let behind = self.place_new_agent(agent, &vertices, route.leaves())?;
            let span = self.store_route(agent, &vertices, route);
            self.take_turns(span.first, &behind);
            self.plan_is_open = false;
        } else {
            // The agent is on its first vertex from the start, whenever the plan first mentions it.
            vertices[0].planned = Some(0);
            self.check_against_plan(agent, &vertices, route.leaves())?;
            let span = self.store_route(agent, &vertices, route);
            let order = Arc::make_mut(&mut self.order);
            for (visit, node) in vertices.iter().zip(span.nodes()) {
                order.insert(self.arena.place[node.index()], node, visit.planned.unwrap_or(0));
            }
        }
        self.layout_grew();
        Ok(agent)
    }

    /// Stores a checked route, whose visits have no turns yet.
    pub(crate) fn store_route(&mut self, agent: AgentId, vertices: &[Visit], route: &Route) -> Span {
        let arena = Arc::make_mut(&mut self.arena);
        let span = arena.push_route(agent, vertices, route.weight, route.leaves());
        Arc::make_mut(&mut self.order).grow(arena.node_count(), arena.locations.len());
        let next_travel = vertices.get(1).map_or(0, |next| next.travel.0);
        let state = AgentState::starting(self.clock, vertices[0].dwell.0, next_travel);
        self.states.resize(arena.spans.len(), state);
        self.states[agent.index()] = state;
        span
    }

    /// Checks that the graph can take these vertices, and this much more weight.
    pub(crate) fn check_room(&self, vertices: &[Visit], weight: u32) -> Result<(), Error> {
        if self.arena.node_count() + vertices.len() > limits::MAX_VERTICES {
            limits::count(self.remaining_vertices() + vertices.len(), limits::MAX_VERTICES, "vertices")?;
        }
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
