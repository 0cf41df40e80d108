//! What the order means in time. Every part of the library that turns two visits into a constraint does it here.

use super::{AgentId, Cost, Edge, Graph, Mode, Node, Place, Ticks, limits};

/// The constraint `arrive(head) >= arrive(tail) + cost`, between nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Precedence {
    pub tail: Node,
    pub head: Node,
    pub cost: i64,
}

/// A stuck agent counts as delayed by this many times the longest remaining route, so that waiting for it is the
/// last resort.
const STUCK_FACTOR: i64 = 16;

impl Graph {
    /// The constraint that lets `first` pass a place before `second`. `first` must not park there.
    #[inline]
    pub(crate) fn precedence(&self, first: Node, second: Node) -> Precedence {
        let arena = &*self.arena;
        let travel = i64::from(arena.travel[second.index()]);
        if arena.leaving > 0 && arena.span_of(first).last == first {
            // In following mode the whole travel time would not be implied by a quicker visitor in between.
            let entering = if self.mode == Mode::Strict { travel } else { 1 };
            return Precedence { tail: first, head: second, cost: i64::from(arena.dwell[first.index()]) + entering };
        }
        let cost = match self.mode {
            Mode::Strict => travel,
            // One tick between agents that meet head-on turns a swap into a cycle that takes time.
            Mode::Following => i64::from(self.comes_from(second, arena.place[first.next().index()])),
        };
        Precedence { tail: first.next(), head: second, cost }
    }

    fn comes_from(&self, node: Node, place: Place) -> bool {
        place != Place::NOWHERE
            && node != self.arena.span_of(node).first
            && self.arena.place[node.previous().index()] == place
    }

    /// Whether a solve may let `second` pass before `first`, which now precedes it at their place.
    pub(crate) fn can_switch(&self, first: Node, second: Node) -> bool {
        !self.is_committed(first) && !self.arena.parks(second)
    }

    /// An added edge as a constraint between nodes, unless it is spent.
    pub(crate) fn unspent(&self, edge: &Edge) -> Option<Precedence> {
        (edge.from.index > self.states[edge.from.agent.index()].progress).then(|| Precedence {
            tail: self.arena.node(edge.from),
            head: self.arena.node(edge.to),
            cost: edge.cost.0,
        })
    }

    /// The constraints in force that end at `node`. The one from its place may be spent; the added ones are not.
    pub(crate) fn precedences_into(&self, node: Node) -> impl Iterator<Item = Precedence> {
        let ahead = self.order.ahead[node.index()];
        let at_place = (ahead != Node::NONE).then(|| self.precedence(ahead, node));
        at_place.into_iter().chain(self.added_precedences_at(node).filter(move |precedence| precedence.head == node))
    }

    /// What other agents have to reach, and have not, before `node` can be.
    #[inline]
    pub(crate) fn waits_of(&self, node: Node) -> impl Iterator<Item = Precedence> {
        let ahead = self.order.ahead[node.index()];
        let waits = ahead != Node::NONE && !self.has_left(ahead) && self.agent_of(ahead) != self.agent_of(node);
        let at_place = waits.then(|| self.precedence(ahead, node));
        at_place.into_iter().chain(self.added_precedences_at(node).filter(move |precedence| precedence.head == node))
    }

    /// The first node from `first` to `last` of one route that waits for another agent.
    pub(crate) fn first_waiting(&self, first: Node, last: Node) -> Option<Node> {
        (first.0..last.0 + 1).map(Node).find(|&node| self.waits_of(node).next().is_some())
    }

    /// The unspent added edges that touch `node` in either direction, as they are in force.
    pub(crate) fn added_precedences_at(&self, node: Node) -> impl Iterator<Item = Precedence> {
        self.added_at(node).iter().filter_map(|&id| self.unspent(&self.added_edge(id as usize)))
    }

    /// The positions of the added edges that touch `node` in either direction.
    pub(crate) fn added_at(&self, node: Node) -> &[u32] {
        if self.added.list.is_empty() { &[] } else { self.added.touching(self.arena.vertex(node)) }
    }

    /// All visitors of the node's place, first to last.
    pub(crate) fn visitors_at(&self, node: Node) -> &[Node] {
        self.order.visitors.get(self.arena.place[node.index()].index()).map_or(&[], |visitors| visitors)
    }

    /// The visits whose locations are free once the unreached `node` is reached: the one before it, and itself if its
    /// agent leaves the map there.
    pub(crate) fn released_by(&self, node: Node) -> impl Iterator<Item = Node> + use<> {
        let span = self.arena.span_of(node);
        [node.previous()].into_iter().chain((span.leaves && span.last == node).then_some(node))
    }

    /// The visitors that come after `node` at its place, first to last.
    pub(crate) fn behind(&self, node: Node) -> &[Node] {
        let place = self.arena.place[node.index()];
        let visitors = self.order.visitors.get(place.index());
        visitors.map_or(&[], |visitors| &visitors[self.order.position(place, node) + 1..])
    }

    /// The edge by which `first` passes a place before `second`, as callers see it.
    pub(crate) fn edge_between(&self, first: Node, second: Node) -> Edge {
        let Precedence { tail, head, cost } = self.precedence(first, second);
        let (from, to) = (self.arena.vertex(tail), self.arena.vertex(head));
        if self.can_switch(first, second) {
            Edge::switchable(from, to, Ticks(cost), Ticks(self.precedence(second, first).cost))
        } else {
            Edge::fixed(from, to, Ticks(cost))
        }
    }

    /// By agent: what to add to `unhindered` to get its earliest arrival, from now, at any vertex that is still ahead.
    pub(crate) fn offsets(&self) -> Vec<i64> {
        let stuck_for = if self.states.iter().any(|state| state.stuck) { self.stuck_ticks() } else { 0 };
        let offset = |agent: AgentId| {
            let (state, here) = (&self.states[agent.index()], self.current_node(agent));
            if here == self.span(agent).last {
                return -self.arena.unhindered[here.index()];
            }
            let to_next = if state.stuck { stuck_for + state.travel_left } else { state.time_to_next(self.clock) };
            to_next - self.arena.unhindered[here.next().index()]
        };
        self.agents().map(offset).collect()
    }

    /// The cost if no agent ever had to wait for another.
    pub(crate) fn unhindered_cost(&self) -> Cost {
        let spans = self.arena.spans.iter().zip(self.offsets());
        spans.map(|(span, offset)| (self.arena.unhindered[span.last.index()] + offset) * i64::from(span.weight)).sum()
    }

    /// The delay that stands in for an unknown one.
    fn stuck_ticks(&self) -> i64 {
        let remaining = |agent: AgentId| {
            let unhindered = |node: Node| self.arena.unhindered[node.index()];
            let delay = self.states[agent.index()].delayed_until - self.clock;
            unhindered(self.span(agent).last) - unhindered(self.current_node(agent)) + delay.max(0)
        };
        self.agents().map(remaining).max().unwrap_or(0).saturating_mul(STUCK_FACTOR).min(limits::MAX_DURATION.0)
    }
}
