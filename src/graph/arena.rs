//! All routes in flat columns, indexed by [`Node`].
//!
//! Each agent owns one span of consecutive nodes. Nodes outside every span mean nothing.

use rustc_hash::FxHashMap;

use super::{AgentId, Location, Node, Place, Vertex, Visit};

/// Where an agent's route is kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub first: Node,
    pub last: Node,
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

    /// Stores a new agent's checked, non-empty route at the end of the arena.
    pub fn push_route(&mut self, vertices: &[Visit], weight: u32, leaves: bool) -> Span {
        let agent = AgentId(self.spans.len() as u32);
        let first = Node(self.node_count() as u32);
        let mut departure = 0;
        for visit in vertices {
            let place = self.place_for(visit.location);
            self.agent.push(agent);
            self.place.push(place);
            self.travel.push(visit.travel.0 as u32);
            self.dwell.push(visit.dwell.0 as u32);
            self.unhindered.push(departure + visit.travel.0);
            departure += visit.travel.0 + visit.dwell.0;
        }
        let span = Span { first, last: Node(self.node_count() as u32 - 1), first_index: 0, weight, leaves };
        self.spans.push(span);
        self.leaving += usize::from(leaves);
        self.total_ticks += departure;
        self.total_weight += i64::from(weight);
        span
    }
}
