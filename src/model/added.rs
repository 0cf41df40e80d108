//! Edges that the caller adds, beside those that follow from locations.
//!
//! Fixed edges never form a cycle that takes time, and no edge in force leads from an uncommitted vertex to a
//! committed one. The vertices that a stored edge joins are stored too.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Edge, EdgeId, EdgeKind, Error, Key, Mode, Model, Node, Precedence, Table, Vertex, limits};

/// The added edges as the caller gave them. The order says which are reversed.
#[derive(Clone, Debug, Default)]
pub(crate) struct AddedEdges {
    list: Table<EdgeId, Edge>,
    /// For each vertex, the edges that touch it in either direction.
    touching: FxHashMap<Vertex, SmallVec<[EdgeId; 4]>>,
    total_ticks: i64,
}

impl AddedEdges {
    #[inline]
    pub fn list(&self) -> &Table<EdgeId, Edge> {
        &self.list
    }

    pub fn touching(&self, vertex: Vertex) -> &[EdgeId] {
        self.touching.get(&vertex).map_or(&[], |ids| ids)
    }

    /// The sum of all costs.
    pub fn total_ticks(&self) -> i64 {
        self.total_ticks
    }

    pub fn push(&mut self, edge: Edge) -> EdgeId {
        let id = self.list.add(edge);
        edge.ends().for_each(|end| self.touching.entry(end).or_default().push(id));
        self.total_ticks += edge.largest_cost();
        id
    }

    /// Removes an edge, and gives its position to the last one.
    pub fn swap_remove(&mut self, id: EdgeId) {
        let edge = self.list.swap_remove(id.position());
        self.total_ticks -= edge.largest_cost();
        for end in edge.ends() {
            if let Entry::Occupied(mut ids) = self.touching.entry(end) {
                let at = ids.get().iter().rposition(|&other| other == id);
                ids.get_mut().remove(at.expect("each end lists the edge"));
                if ids.get().is_empty() {
                    ids.remove();
                }
            }
        }
        for end in self.list.at(id).into_iter().flat_map(Edge::ends) {
            let ids = self.touching.get_mut(&end).into_iter().flatten();
            ids.filter(|other| other.position() == self.list.len()).for_each(|other| *other = id);
        }
    }

    pub fn truncate(&mut self, count: usize) {
        self.list.keys().skip(count).rev().for_each(|id| self.swap_remove(id));
    }

    /// Panics unless the lists by vertex and the total are those of the edges.
    pub fn validate(&self) {
        assert!(self.list.entries().all(|(id, edge)| edge.ends().all(|end| self.touching(end).contains(&id))));
        let ends: usize = self.list.iter().map(|edge| edge.ends().count()).sum();
        assert_eq!(ends, self.touching.values().map(|ids| ids.len()).sum::<usize>());
        assert!(self.touching.values().all(|ids| !ids.is_empty()));
        assert_eq!(self.total_ticks, self.list.iter().map(Edge::largest_cost).sum::<i64>());
    }
}

impl Model {
    /// An added edge, in the direction that is in force.
    #[inline]
    pub fn added_edge(&self, id: EdgeId) -> Edge {
        let edge = self.added.list[id];
        edge.reverse().filter(|_| self.order.is_reversed(id)).unwrap_or(edge)
    }

    /// The added edges that are not spent, in the direction that is in force.
    pub fn unspent_edges(&self) -> impl Iterator<Item = Edge> {
        self.added.list.keys().map(|id| self.added_edge(id)).filter(|edge| self.unspent(edge).is_some())
    }

    /// An added edge as a constraint between nodes, unless it is spent.
    #[inline]
    pub fn unspent(&self, edge: &Edge) -> Option<Precedence> {
        (edge.from.index > self.state(edge.from.agent).progress).then(|| Precedence {
            tail: self.routes.node(edge.from),
            head: self.routes.node(edge.to),
            cost: edge.cost.0,
        })
    }

    /// The added edges that touch `node` in either direction.
    #[inline]
    pub fn added_at(&self, node: Node) -> &[EdgeId] {
        if self.added.list.is_empty() { &[] } else { self.added.touching(self.routes.vertex(node)) }
    }

    /// The same as constraints in force, without the spent ones.
    #[inline]
    pub fn added_precedences_at(&self, node: Node) -> impl Iterator<Item = Precedence> {
        self.added_at(node).iter().filter_map(|&id| self.unspent(&self.added_edge(id)))
    }

    /// The reverse of an added edge, unless it is fixed or the reverse would start past the end of a route.
    pub fn existing_reverse(&self, edge: &Edge) -> Option<Edge> {
        edge.reverse().filter(|reverse| reverse.from.index <= self.span(reverse.from.agent).last_index())
    }

    /// The reverse of an added edge that is in force, if a solve may choose it now.
    pub fn usable_reverse(&self, edge: &Edge) -> Option<Edge> {
        self.existing_reverse(edge).filter(|reverse| reverse.to.index > self.state(reverse.to.agent).committed)
    }

    /// An added edge that makes this constraint, and that a solve may reverse now.
    pub fn switchable_as(&self, wait: Precedence) -> Option<EdgeId> {
        let is_it = |edge: Edge| self.unspent(&edge) == Some(wait) && self.usable_reverse(&edge).is_some();
        self.added_at(wait.head).iter().copied().find(|&id| is_it(self.added_edge(id)))
    }

    /// Stores a checked edge, which holds in the given direction.
    pub fn store_edge(&mut self, edge: Edge) -> EdgeId {
        self.order.edit().set_edge_count(self.added.list.len() + 1);
        self.added.edit().push(edge)
    }

    /// Checks what can be said of an edge without the order and the commitments.
    pub fn check_edge_alone(&self, edge: &Edge) -> Result<(), Error> {
        self.unreached_node(edge.from)?;
        self.unreached_node(edge.to)?;
        let invalid = |reason| Err(Error::InvalidEdge { from: edge.from, to: edge.to, reason });
        let least = i64::from(self.mode != Mode::Following);
        limits::duration(edge.cost, least, || format!("the cost of the edge {edge}"))?;
        if let EdgeKind::Switchable { reverse_cost } = edge.kind {
            limits::duration(reverse_cost, least, || format!("the reverse cost of the edge {edge}"))?;
            if edge.from.index == 0 {
                return invalid("an edge from the first vertex of a route has no reverse");
            }
        }
        if edge.from.agent == edge.to.agent {
            return invalid("both ends are on one route");
        }
        Ok(())
    }

    /// Takes out the added edges that touch `nodes`, and returns the unspent ones as they were in force.
    pub fn take_edges_at(&mut self, nodes: impl Iterator<Item = Node>) -> Vec<Edge> {
        let mut taken = Vec::new();
        for node in nodes {
            while let Some(&id) = self.added_at(node).last() {
                taken.extend(Some(self.added_edge(id)).filter(|edge| self.unspent(edge).is_some()));
                self.added.edit().swap_remove(id);
                self.order.edit().swap_remove_edge(id);
            }
        }
        taken
    }
}
