//! The current order spelled out as edges. They are made as they are asked for: the pairs can run to millions.

use super::{Edge, Graph, Location, Node, Vertex};

impl Graph {
    /// Every edge in force that is not spent: one for each pair of agents' visits to a location, then the added ones.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let pairs = self.order.visitors.iter().flat_map(move |visitors| {
            let pending = self.pending(visitors);
            pending.iter().enumerate().flat_map(move |(i, &first)| {
                pending[i + 1..].iter().filter_map(move |&second| self.edge_across(first, second))
            })
        });
        pairs.chain(self.unspent_added_edges())
    }

    /// The edges that imply all others: those between consecutive visitors of a location, then the added ones.
    pub fn minimal_edges(&self) -> impl Iterator<Item = Edge> {
        let pairs = self.order.visitors.iter().flat_map(|visitors| self.pending(visitors).windows(2));
        pairs.filter_map(|pair| self.edge_across(pair[0], pair[1])).chain(self.unspent_added_edges())
    }

    /// The edges that the last solve reversed, in their new direction, as far as they are not yet spent.
    pub fn reversed_edges(&self) -> impl Iterator<Item = Edge> {
        let pairs = self.changes.places().flat_map(move |old| {
            let node = move |i: usize| self.checked_node(old[i]).ok();
            (0..old.len()).flat_map(move |i| (i + 1..old.len()).filter_map(move |j| node(j).zip(node(i))))
        });
        let reversed = pairs.filter(|&(first, second)| {
            self.arena.location(first).is_some_and(|location| self.arena.location(second) == Some(location))
                && self.order.precedes(first, second)
                && !self.has_left(first)
        });
        let added = self.changes.edges.iter().filter(|&edge| {
            self.added.touching(edge.from).iter().any(|&id| self.added_edge(id as usize) == *edge)
                && self.unspent(edge).is_some()
        });
        reversed
            .filter_map(|(first, second)| self.edge_across(first, second))
            .chain(added.map(|e| self.as_it_stands(e)))
    }

    /// The agents that are at `location` or still have to pass it, first to last.
    pub fn visitors(&self, location: impl Into<Location>) -> impl Iterator<Item = Vertex> {
        let visitors = self.arena.places.get(&location.into()).map(|place| &self.order.visitors[place.index()]);
        visitors.into_iter().flat_map(|visitors| self.pending(visitors)).map(|&node| self.arena.vertex(node))
    }

    /// Those of a place's visitors that have not left it yet.
    pub(crate) fn pending<'a>(&self, visitors: &'a [Node]) -> &'a [Node] {
        &visitors[visitors.partition_point(|&visitor| self.has_left(visitor))..]
    }

    fn edge_across(&self, first: Node, second: Node) -> Option<Edge> {
        (self.arena.agent[first.index()] != self.arena.agent[second.index()]).then(|| self.edge_between(first, second))
    }

    fn unspent_added_edges(&self) -> impl Iterator<Item = Edge> {
        let in_force = (0..self.added.list.len()).map(|id| self.added_edge(id));
        in_force.filter(|edge| self.unspent(edge).is_some()).map(|edge| self.as_it_stands(&edge))
    }

    /// An added edge, shown as fixed if it can no longer be reversed.
    fn as_it_stands(&self, edge: &Edge) -> Edge {
        if self.usable_reverse(edge).is_some() { *edge } else { Edge::fixed(edge.from, edge.to, edge.cost) }
    }
}
