//! All routes in flat columns, indexed by [`Node`].
//!
//! Each agent owns one span of consecutive nodes. Nodes outside every span mean nothing.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{AgentId, Location, Node, Place, RouteEnd, Vertex, Visit};

/// Where an agent's route is kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub first: Node,
    pub last: Node,
    /// The last node that is set aside for the route to grow into.
    pub room: Node,
    /// The vertex index of `first`: above 0 once passed vertices have been dropped.
    pub first_index: u32,
    pub weight: u32,
    pub leaves: bool,
}

impl Span {
    pub fn node(&self, index: u32) -> Node {
        Node(self.first.0 + (index - self.first_index))
    }

    pub fn index_of(&self, node: Node) -> u32 {
        self.first_index + (node.0 - self.first.0)
    }

    pub fn last_index(&self) -> u32 {
        self.index_of(self.last)
    }

    pub fn end(&self) -> RouteEnd {
        if self.leaves { RouteEnd::Leaves } else { RouteEnd::Parks }
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + use<> {
        (self.first.0..self.last.0 + 1).map(Node)
    }
}

/// The routes, and the locations that they visit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Arena {
    pub spans: Vec<Span>,
    pub agent: Vec<AgentId>,
    pub place: Vec<Place>,
    pub travel: Vec<u32>,
    pub dwell: Vec<u32>,
    /// The running sum of dwell and travel times along the route. Only differences within a route have a meaning.
    pub unhindered: Vec<i64>,
    pub locations: Vec<Location>,
    pub places: FxHashMap<Location, Place>,
    /// How many agents leave the map. While none does, a location is always released by the next vertex.
    pub leaving: usize,
    /// The sum of all travel and dwell times.
    pub total_ticks: i64,
    pub total_weight: i64,
    /// The agents that were removed. Each has one vertex without a location until its number is reused.
    pub vacant: BTreeSet<AgentId>,
}

impl Arena {
    /// The length of every column.
    pub fn node_count(&self) -> usize {
        self.agent.len()
    }

    pub fn span_of(&self, node: Node) -> &Span {
        &self.spans[self.agent[node.index()].index()]
    }

    pub fn node(&self, vertex: Vertex) -> Node {
        self.spans[vertex.agent.index()].node(vertex.index)
    }

    pub fn vertex(&self, node: Node) -> Vertex {
        self.agent[node.index()].at(self.span_of(node).index_of(node))
    }

    pub fn location(&self, node: Node) -> Option<Location> {
        self.locations.get(self.place[node.index()].index()).copied()
    }

    /// Whether the node's agent stays on it for good.
    pub fn parks(&self, node: Node) -> bool {
        let span = self.span_of(node);
        span.last == node && !span.leaves
    }

    /// The place of `location`, which is made if it is new.
    pub fn place_for(&mut self, location: Option<Location>) -> Place {
        location.map_or(Place::NOWHERE, |location| {
            *self.places.entry(location).or_insert_with(|| {
                self.locations.push(location);
                Place(self.locations.len() as u32 - 1)
            })
        })
    }

    /// The number that the next new agent gets.
    pub fn next_agent(&self) -> AgentId {
        self.vacant.first().copied().unwrap_or(AgentId(self.spans.len() as u32))
    }

    /// Stores the checked, non-empty route of a new agent, or of a vacant one, at the end of the arena.
    pub fn push_route(&mut self, agent: AgentId, vertices: &[Visit], weight: u32, leaves: bool) -> Span {
        let (first, room) = self.set_aside(agent, vertices.len());
        let span = Span { first, last: room, room, first_index: 0, weight, leaves };
        if self.vacant.remove(&agent) {
            let old = std::mem::replace(&mut self.spans[agent.index()], span);
            self.total_ticks -= self.ticks_of(old.first);
            self.total_weight -= i64::from(old.weight);
        } else {
            self.spans.push(span);
        }
        self.write(first, vertices, 0);
        self.leaving += usize::from(leaves);
        self.total_weight += i64::from(weight);
        span
    }

    /// Adds checked vertices to a route that has room for them.
    pub fn extend_route(&mut self, agent: AgentId, vertices: &[Visit]) {
        let last = self.spans[agent.index()].last;
        self.write(last.next(), vertices, self.unhindered[last.index()] + i64::from(self.dwell[last.index()]));
        self.spans[agent.index()].last = Node(last.0 + vertices.len() as u32);
    }

    /// Makes `last` the end of its route.
    pub fn cut_route(&mut self, last: Node) {
        let agent = self.agent[last.index()];
        for node in (last.0 + 1..=self.spans[agent.index()].last.0).map(Node) {
            self.total_ticks -= self.ticks_of(node);
            self.place[node.index()] = Place::NOWHERE;
        }
        self.spans[agent.index()].last = last;
    }

    /// Moves a route to the end of the arena, with room for `length` vertices in all.
    pub fn move_route(&mut self, agent: AgentId, length: usize) -> Span {
        let old = self.spans[agent.index()];
        let (first, room) = self.set_aside(agent, length);
        let from = old.first.index()..old.last.index() + 1;
        self.place.copy_within(from.clone(), first.index());
        self.travel.copy_within(from.clone(), first.index());
        self.dwell.copy_within(from.clone(), first.index());
        self.unhindered.copy_within(from.clone(), first.index());
        self.place[from].fill(Place::NOWHERE);
        self.spans[agent.index()] = Span { first, last: Node(first.0 + (old.last.0 - old.first.0)), room, ..old };
        self.spans[agent.index()]
    }

    pub fn set_leaves(&mut self, agent: AgentId, leaves: bool) {
        let span = &mut self.spans[agent.index()];
        self.leaving = self.leaving + usize::from(leaves) - usize::from(span.leaves);
        span.leaves = leaves;
    }

    pub fn set_weight(&mut self, agent: AgentId, weight: u32) {
        let span = &mut self.spans[agent.index()];
        self.total_weight += i64::from(weight) - i64::from(span.weight);
        span.weight = weight;
    }

    /// Renews the running sums from `first` to the end of its route, after times were changed there.
    pub fn sum_up_from(&mut self, first: Node) {
        let span = *self.span_of(first);
        for node in first.index().max(span.first.index() + 1)..=span.last.index() {
            self.unhindered[node] = self.unhindered[node - 1] + i64::from(self.dwell[node - 1] + self.travel[node]);
        }
    }

    fn ticks_of(&self, node: Node) -> i64 {
        i64::from(self.travel[node.index()] + self.dwell[node.index()])
    }

    /// Adds `count` nodes for `agent`, and returns the first and the last.
    fn set_aside(&mut self, agent: AgentId, count: usize) -> (Node, Node) {
        let (first, length) = (self.node_count(), self.node_count() + count);
        self.agent.resize(length, agent);
        self.place.resize(length, Place::NOWHERE);
        self.travel.resize(length, 1);
        self.dwell.resize(length, 0);
        self.unhindered.resize(length, 0);
        (Node(first as u32), Node(length as u32 - 1))
    }

    fn write(&mut self, first: Node, vertices: &[Visit], mut departure: i64) {
        for (visit, node) in vertices.iter().zip(first.index()..) {
            self.place[node] = self.place_for(visit.location);
            self.travel[node] = visit.travel.0 as u32;
            self.dwell[node] = visit.dwell.0 as u32;
            self.unhindered[node] = departure + visit.travel.0;
            departure += visit.travel.0 + visit.dwell.0;
            self.total_ticks += visit.travel.0 + visit.dwell.0;
        }
    }
}
