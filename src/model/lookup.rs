//! From what callers name to what is stored, with an error if there is no such thing, and back.

use super::{AgentId, Error, Itinerary, Location, Model, Node, Role, Span, Ticks, Vertex, Visit, limits};

impl Model {
    pub fn checked_span(&self, agent: AgentId) -> Result<&Span, Error> {
        self.routes.spans().at(agent).ok_or_else(|| Error::UnknownAgent { agent, count: self.agent_count() })
    }

    /// The span of an agent that has not been removed.
    pub fn present_span(&self, agent: AgentId) -> Result<&Span, Error> {
        let span = self.checked_span(agent)?;
        if self.routes.is_vacant(agent) { Err(Error::Removed { agent }) } else { Ok(span) }
    }

    pub fn checked_node(&self, vertex: Vertex) -> Result<Node, Error> {
        let span = self.checked_span(vertex.agent)?;
        let (first, last) = (span.first_index, span.last_index());
        if (first..=last).contains(&vertex.index) {
            Ok(span.node(vertex.index))
        } else {
            Err(Error::UnknownVertex { vertex, first, last })
        }
    }

    /// The vertex's node, unless it has been reached. A vertex that was dropped is no error.
    pub fn unreached_node(&self, vertex: Vertex) -> Result<Option<Node>, Error> {
        self.present_span(vertex.agent)?;
        (vertex.index > self.state(vertex.agent).progress).then(|| self.checked_node(vertex)).transpose()
    }

    pub fn location(&self, node: Node) -> Option<Location> {
        self.places.location(self.routes.place(node))
    }

    pub fn visit_at(&self, node: Node) -> Visit {
        let (travel, dwell) = (Ticks(self.routes.travel(node)), Ticks(self.routes.dwell(node)));
        let span = self.routes.span_of(node);
        let way_out = span.goal_index.is_some_and(|goal| span.index_of(node) > goal);
        Visit { location: self.location(node), planned: None, travel, dwell, role: Role::Stop, way_out }
    }

    /// A part of one route, without planned times.
    pub fn itinerary(&self, first: Node, last: Node) -> Itinerary {
        let extras = |node: Node| self.routes.extras(node).iter().map(move |&extra| (node.since(first), extra));
        Itinerary {
            stops: first.through(last).map(|node| self.visit_at(node)).collect(),
            extras: first.through(last).flat_map(extras).collect(),
        }
    }

    /// All that is stored of the agent's route, without planned times.
    pub fn stored_route(&self, agent: AgentId) -> Itinerary {
        self.itinerary(self.span(agent).first, self.span(agent).last)
    }

    /// The first node that still bears on what the agent holds at `node`: as far back as it is long.
    pub fn rear_of(&self, node: Node) -> Node {
        let trailer = self.shapes.body(self.agent_of(node)).length - 1;
        Node(node.0.saturating_sub(trailer)).max(self.routes.span_of(node).first)
    }

    /// The sum of all durations, gaps and edge costs, and what an agent can be overdue by.
    pub fn total_ticks(&self) -> i64 {
        let overdue = if self.windows.has_due_times() { limits::MAX_DURATION.0 } else { 0 };
        self.routes.total_ticks() + self.stays.total_ticks() + self.added.total_ticks() + overdue
    }

    /// Checks that no cost can overflow with so many more ticks and this much more weight.
    pub fn check_cost_fits(&self, ticks: i64, weight: i64) -> Result<(), Error> {
        limits::cost_fits(self.total_ticks() + ticks, self.routes.total_weight() + weight)
    }
}
