//! A constraint between two agents' vertices, as callers see it.

use std::fmt;

use super::{Ticks, Vertex};

/// Whether a solve may turn an [`Edge`] round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeKind {
    /// It always holds, like a hand-over.
    Fixed,
    /// Either it or its reverse holds. The reverse of `(a, p+1) -> (b, q)` is `(b, q+1) -> (a, p)`. Between stays of
    /// several vertices it is from where `b` gives the location up to where `a` takes it.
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
    /// The least time between the two arrivals: at least 0 in following mode, and otherwise at least 1. Only the
    /// edges within a rotation, which the library makes, have 0 there too.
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
    pub(super) fn ends(&self) -> impl Iterator<Item = Vertex> + use<> {
        [Some(*self), self.reverse()].into_iter().flatten().flat_map(|edge| [edge.from, edge.to])
    }

    /// Whether the edge has another agent wait until this vertex has been left.
    pub(crate) fn keeps_clear_of(&self, vertex: Vertex) -> bool {
        self.kind != EdgeKind::Fixed && self.from == vertex.agent.at(vertex.index + 1)
    }

    pub(crate) fn largest_cost(&self) -> i64 {
        self.cost.max(self.reverse().map_or(self.cost, |reverse| reverse.cost)).0
    }
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}->{}", self.from, self.to)
    }
}
