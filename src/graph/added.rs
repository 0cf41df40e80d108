//! Edges that the caller adds, beside those that follow from locations.
//!
//! Fixed edges never form a cycle that takes time, and no edge in force leads from an uncommitted vertex to a
//! committed one. The vertices that a stored edge joins are stored too.

use std::collections::hash_map::Entry;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Error, Graph, Mode, Ticks, Vertex, limits};

/// Whether a solve may turn an [`Edge`] round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeKind {
    /// It always holds, like a hand-over.
    Fixed,
    /// Either it or its reverse holds. The reverse of `(a, p+1) -> (b, q)` is `(b, q+1) -> (a, p)`.
    Switchable {
        /// The cost of the reverse.
        reverse_cost: Ticks,
    },
}

/// The constraint `arrive(to) >= arrive(from) + cost`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The vertex that is reached first.
    pub from: Vertex,
    /// The vertex that waits for it.
    pub to: Vertex,
    /// The least time between the two arrivals: at least 1 in strict mode, and at least 0 in following mode.
    pub cost: Ticks,
    /// Whether it can be reversed.
    pub kind: EdgeKind,
}

impl Edge {
    /// An edge that always holds.
    pub fn fixed(from: Vertex, to: Vertex, cost: Ticks) -> Edge {
        Edge { from, to, cost, kind: EdgeKind::Fixed }
    }

    /// An edge that a solve may replace by its reverse.
    pub fn switchable(from: Vertex, to: Vertex, cost: Ticks, reverse_cost: Ticks) -> Edge {
        Edge { from, to, cost, kind: EdgeKind::Switchable { reverse_cost } }
    }

    /// The reverse of a checked switchable edge. Its `from` is past the route's end if `self.to` is the last vertex.
    pub(crate) fn reverse(&self) -> Option<Edge> {
        let EdgeKind::Switchable { reverse_cost } = self.kind else { return None };
        let (from, to) = (self.to.agent.at(self.to.index + 1), self.from.agent.at(self.from.index - 1));
        Some(Edge::switchable(from, to, reverse_cost, self.cost))
    }

    /// The vertices that the edge touches in either direction.
    fn ends(&self) -> impl Iterator<Item = Vertex> + use<> {
        [Some(*self), self.reverse()].into_iter().flatten().flat_map(|edge| [edge.from, edge.to])
    }

    /// Whether the edge has another agent wait until this vertex has been left.
    pub(super) fn keeps_clear_of(&self, vertex: Vertex) -> bool {
        self.kind != EdgeKind::Fixed && self.from == vertex.agent.at(vertex.index + 1)
    }

    fn largest_cost(&self) -> i64 {
        self.cost.max(self.reverse().map_or(self.cost, |reverse| reverse.cost)).0
    }
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}->{}", self.from, self.to)
    }
}

/// The added edges as the caller gave them. The order says which are reversed.
#[derive(Clone, Debug, Default)]
pub(crate) struct AddedEdges {
    pub list: Vec<Edge>,
    /// For each vertex, the positions in `list` of the edges that touch it in either direction.
    touching: FxHashMap<Vertex, SmallVec<[u32; 4]>>,
    pub total_ticks: i64,
}

impl AddedEdges {
    pub fn touching(&self, vertex: Vertex) -> &[u32] {
        self.touching.get(&vertex).map_or(&[], |ids| ids)
    }

    pub fn push(&mut self, edge: Edge) {
        for end in edge.ends() {
            self.touching.entry(end).or_default().push(self.list.len() as u32);
        }
        self.total_ticks += edge.largest_cost();
        self.list.push(edge);
    }

    /// Removes an edge, and gives its position to the last one.
    fn swap_remove(&mut self, id: usize) {
        let edge = self.list.swap_remove(id);
        self.total_ticks -= edge.largest_cost();
        for end in edge.ends() {
            if let Entry::Occupied(mut ids) = self.touching.entry(end) {
                ids.get_mut().retain(|other| *other as usize != id);
                if ids.get().is_empty() {
                    ids.remove();
                }
            }
        }
        for end in self.list.get(id).into_iter().flat_map(Edge::ends) {
            let ids = self.touching.get_mut(&end).into_iter().flatten();
            ids.filter(|other| **other as usize == self.list.len()).for_each(|other| *other = id as u32);
        }
    }

    fn truncate(&mut self, count: usize) {
        for edge in self.list.drain(count..) {
            self.total_ticks -= edge.largest_cost();
            for end in edge.ends() {
                if self.touching.get_mut(&end).is_some_and(|ids| ids.pop().is_some() && ids.is_empty()) {
                    self.touching.remove(&end);
                }
            }
        }
    }
}

impl Graph {
    /// Adds all of `edges`, or none. They hold in the given direction until a solve reverses them.
    ///
    /// A call with a fixed edge takes time in proportion to the plan, so add many at once. Edges that contradict the
    /// current order are accepted if some other order might keep them: the next solve looks for one.
    ///
    /// # Errors
    /// An edge names an unknown vertex, joins an agent to itself, has a cost out of range or would hold up a
    /// committed move, or fixed edges would form a cycle.
    pub fn add_edges(&mut self, edges: &[Edge]) -> Result<(), Error> {
        let known = self.added.list.len();
        limits::count(known + edges.len(), limits::MAX_EDGES, "added edges")?;
        edges.iter().try_for_each(|edge| self.check_edge(edge))?;
        let ticks = self.total_ticks() + edges.iter().map(Edge::largest_cost).sum::<i64>();
        limits::cost_fits(ticks, self.arena.total_weight)?;

        let added = Arc::make_mut(&mut self.added);
        let unspent = edges.iter().filter(|edge| edge.from.index > self.states[edge.from.agent.index()].progress);
        unspent.for_each(|&edge| added.push(edge));
        if edges.iter().any(|edge| edge.kind == EdgeKind::Fixed) {
            if let Err(cycle) = self.check_fixed_edges() {
                Arc::make_mut(&mut self.added).truncate(known);
                return Err(Error::FixedCycle(cycle));
            }
        }
        Arc::make_mut(&mut self.order).reversed.resize(self.added.list.len(), false);
        self.layout_grew();
        Ok(())
    }

    /// Takes out the added edges that touch `vertices`, and returns the unspent ones as they were in force.
    pub(crate) fn take_edges_at(&mut self, vertices: impl Iterator<Item = Vertex>) -> Vec<Edge> {
        let mut taken = Vec::new();
        for vertex in vertices {
            while let Some(id) = self.added.touching(vertex).last().map(|&id| id as usize) {
                taken.extend(Some(self.added_edge(id)).filter(|edge| self.unspent(edge).is_some()));
                Arc::make_mut(&mut self.added).swap_remove(id);
                Arc::make_mut(&mut self.order).reversed.swap_remove(id);
            }
        }
        taken
    }

    /// Stores a checked edge, which holds in the given direction.
    pub(crate) fn store_edge(&mut self, edge: Edge) {
        Arc::make_mut(&mut self.added).push(edge);
        Arc::make_mut(&mut self.order).reversed.push(false);
    }

    /// Checks what can be said of an edge without the order and the commitments.
    pub(crate) fn check_edge_alone(&self, edge: &Edge) -> Result<(), Error> {
        self.unreached_node(edge.from)?;
        self.unreached_node(edge.to)?;
        let invalid = |reason| Err(Error::InvalidEdge { from: edge.from, to: edge.to, reason });
        let least = i64::from(self.mode == Mode::Strict);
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

    fn check_edge(&self, edge: &Edge) -> Result<(), Error> {
        self.check_edge_alone(edge)?;
        if edge.to.index <= self.states[edge.to.agent.index()].committed && self.unreached_node(edge.from)?.is_some() {
            let reason = "it would hold up a vertex that is already reached or committed";
            return Err(Error::InvalidEdge { from: edge.from, to: edge.to, reason });
        }
        Ok(())
    }

    /// The added edge at position `id`, in the direction that is in force.
    pub(crate) fn added_edge(&self, id: usize) -> Edge {
        let edge = self.added.list[id];
        edge.reverse().filter(|_| self.order.reversed[id]).unwrap_or(edge)
    }

    /// The reverse of an added edge, unless it is fixed or the reverse would start past the end of a route.
    pub(crate) fn existing_reverse(&self, edge: &Edge) -> Option<Edge> {
        edge.reverse().filter(|reverse| reverse.from.index <= self.span(reverse.from.agent).last_index())
    }

    /// The reverse of an added edge that is in force, if a solve may choose it now.
    pub(crate) fn usable_reverse(&self, edge: &Edge) -> Option<Edge> {
        self.existing_reverse(edge).filter(|reverse| reverse.to.index > self.states[reverse.to.agent.index()].committed)
    }
}
