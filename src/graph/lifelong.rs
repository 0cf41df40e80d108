//! Routes that change while the fleet runs: longer ones, different ones, and agents that go.

use std::sync::Arc;

use super::placement::NewVisits;
use super::route::vertices_of;
use super::{AgentId, AgentState, Error, Graph, Node, Place, RouteEnd, Vertex, Visit, limits};

impl Graph {
    /// Adds visits to the end of the agent's route, and returns its new last vertex. If the first visit is to the
    /// location at which the route ends, it is that vertex, which keeps the longer of the two dwell times.
    ///
    /// Planned times are ignored. Each visit goes as late as it can: last at its location, unless it has to pass
    /// before an agent that parks there, or before one that would otherwise wait for it in a cycle. That cannot
    /// deadlock but may be slow, so solve afterwards.
    ///
    /// # Errors
    /// The agent is unknown or has left, or a visit is invalid. The route is [blocked](Error::Blocked) if the others'
    /// current order leaves no place for it; it may fit once they have moved on.
    pub fn append_route(&mut self, agent: AgentId, visits: &[Visit], end: RouteEnd) -> Result<Vertex, Error> {
        self.continue_route(self.present_span(agent)?.last, visits, end)
    }

    /// Replaces all that follows the agent's last committed vertex, as [`Graph::append_route`] would if the route
    /// ended there. The new vertices take over the numbers of the old.
    ///
    /// Added edges to or from a replaced vertex are removed. Only switchable edges from the first of them stay, for
    /// they keep others clear of the committed vertex.
    ///
    /// # Errors
    /// As [`Graph::append_route`]. The old route is then kept.
    pub fn replace_route(&mut self, agent: AgentId, visits: &[Visit], end: RouteEnd) -> Result<Vertex, Error> {
        self.present_span(agent)?;
        self.continue_route(self.committed_node(agent), visits, end)
    }

    /// Says whether the agent parks on its last vertex or leaves the map there. One that is already there leaves at
    /// once.
    ///
    /// # Errors
    /// The agent is unknown or has left, or it is to park where another passes after it.
    pub fn set_route_end(&mut self, agent: AgentId, end: RouteEnd) -> Result<(), Error> {
        self.append_route(agent, &[], end).map(drop)
    }

    /// Takes the agent off the map at once, wherever it is, with its commitments and its added edges. Its number goes
    /// to a later new agent, so remove agents that have left to keep memory flat.
    ///
    /// # Errors
    /// The agent is unknown or already removed.
    pub fn remove_agent(&mut self, agent: AgentId) -> Result<(), Error> {
        let span = *self.present_span(agent)?;
        self.take_edges_at((span.first_index..=span.last_index()).map(|index| agent.at(index)));
        self.give_up_turns(span.nodes());
        let arena = Arc::make_mut(&mut self.arena);
        arena.cut_route(span.first);
        arena.place[span.first.index()] = Place::NOWHERE;
        arena.spans[agent.index()].first_index = 0;
        arena.set_leaves(agent, false);
        arena.set_weight(agent, 1);
        arena.vacant.insert(agent);
        self.states[agent.index()] = AgentState::starting(self.clock, 0, 0);
        self.forget_changes_from(agent.at(0));
        self.layout_changed();
        Ok(())
    }

    /// Makes `visits` follow `kept` in place of whatever does now.
    fn continue_route(&mut self, kept: Node, visits: &[Visit], end: RouteEnd) -> Result<Vertex, Error> {
        let (Vertex { agent, index }, leaves) = (self.arena.vertex(kept), end == RouteEnd::Leaves);
        if self.has_left(kept) {
            return Err(Error::OffTheMap { agent });
        }
        let mut vertices = vertices_of(agent, visits)?;
        self.check_room(&vertices, 0)?;
        let mut start = self.visit_at(kept);
        match vertices.first_mut().filter(|first| first.location.is_some() && first.location == start.location) {
            Some(first) => start.dwell = start.dwell.max(first.dwell),
            None => vertices.insert(0, start),
        }
        let last = i64::from(index) + vertices.len() as i64 - 1;
        limits::within(last, 0, limits::MAX_VERTEX_INDEX.into(), || format!("the last vertex of agent {agent}"))?;
        let behind = self.find_turns(&NewVisits { agent, kept: Some(kept), vertices: &vertices, leaves })?;

        self.plan_is_open &= kept == self.span(agent).last && vertices.len() == 1;
        self.cut_after(kept, vertices.len() > 1);
        self.change_dwell(kept, start.dwell.0 as u32);
        let kept = self.make_room(agent, vertices.len() - 1);
        let arena = Arc::make_mut(&mut self.arena);
        arena.extend_route(agent, &vertices[1..]);
        arena.set_leaves(agent, leaves);
        Arc::make_mut(&mut self.order).grow(arena.node_count(), arena.locations.len());
        self.take_turns(kept.next(), &behind[1..]);
        if self.is_reached(kept) {
            self.states[agent.index()].travel_left = vertices.get(1).map_or(0, |next| next.travel.0);
        }
        self.layout_grew();
        Ok(agent.at(last as u32))
    }

    /// Removes the vertices after `kept`, and their edges. `goes_on` says whether others will take their place.
    fn cut_after(&mut self, kept: Node, goes_on: bool) {
        let (Vertex { agent, index }, span) = (self.arena.vertex(kept), *self.arena.span_of(kept));
        if kept == span.last {
            return;
        }
        let is_cut = |vertex: Vertex| vertex.agent == agent && vertex.index > index;
        for edge in self.take_edges_at((index + 1..=span.last_index()).map(|index| agent.at(index))) {
            if !(is_cut(edge.from) || is_cut(edge.to)) || (goes_on && edge.keeps_clear_of(agent.at(index))) {
                self.store_edge(edge);
            }
        }
        self.give_up_turns(span.nodes().filter(|&node| node > kept));
        Arc::make_mut(&mut self.arena).cut_route(kept);
        self.forget_changes_from(agent.at(index + 1));
    }

    /// Lets a route grow by `count` vertices, and returns its last node, which may have moved.
    fn make_room(&mut self, agent: AgentId, count: usize) -> Node {
        let old = *self.span(agent);
        if old.last.index() + count > old.room.index() {
            let length = old.last.index() - old.first.index() + 1 + count;
            let (arena, order) = (Arc::make_mut(&mut self.arena), Arc::make_mut(&mut self.order));
            let new = arena.move_route(agent, length + length / 2);
            order.grow(arena.node_count(), arena.locations.len());
            for (old, new) in old.nodes().zip(new.nodes()) {
                order.rename(arena.place[new.index()], old, new);
            }
        }
        self.span(agent).last
    }

    /// Gives the nodes from `first` on their turns: each just before its entry in `behind`, or else last.
    pub(super) fn take_turns(&mut self, first: Node, behind: &[Option<Node>]) {
        let order = Arc::make_mut(&mut self.order);
        for (&behind, node) in behind.iter().zip((first.0..).map(Node)) {
            order.insert_before(self.arena.place[node.index()], node, behind);
        }
    }

    fn give_up_turns(&mut self, nodes: impl DoubleEndedIterator<Item = Node>) {
        let order = Arc::make_mut(&mut self.order);
        nodes.rev().for_each(|node| order.remove(self.arena.place[node.index()], node));
    }
}
