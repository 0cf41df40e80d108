//! Replacing the order by the one that a schedule implies, and remembering what that reversed.

use std::sync::Arc;

use super::{Edge, Graph, Node, Place, Vertex};

/// What the last solve changed. It names vertices, not nodes, so that it outlives changes to the routes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    /// The uncommitted visitors of each rearranged place, in their old order, one place after the other.
    pub visitors: Vec<Vertex>,
    /// Where each place's visitors end.
    pub ends: Vec<usize>,
    /// The added edges that were turned round, in their new direction.
    pub edges: Vec<Edge>,
}

impl Graph {
    /// Makes the order the one in which `times`, by node, has the agents pass. The times must keep every constraint
    /// of some order that the commitments allow.
    pub(crate) fn reorder(&mut self, times: &[i64]) {
        let mut changes = Changes::default();
        for place in self.places_out_of_order(times) {
            let visitors = &self.order.visitors[place.index()];
            let open = visitors.partition_point(|&visitor| self.is_committed(visitor));
            changes.visitors.extend(visitors[open..].iter().map(|&visitor| self.arena.vertex(visitor)));
            changes.ends.push(changes.visitors.len());
            let order = Arc::make_mut(&mut self.order);
            order.visitors[place.index()][open..].sort_unstable_by_key(|visitor| times[visitor.index()]);
            order.relink(place);
        }
        for id in 0..self.added.list.len() {
            let edge = self.added_edge(id);
            let broken = self.unspent(&edge).is_some_and(|p| times[p.head.index()] < times[p.tail.index()] + p.cost);
            if let Some(reverse) = self.usable_reverse(&edge).filter(|_| broken) {
                Arc::make_mut(&mut self.order).reversed[id] ^= true;
                changes.edges.push(reverse);
            }
        }
        if !changes.ends.is_empty() || !changes.edges.is_empty() {
            self.plan_is_open = false;
            self.order_changed();
        }
        self.changes = Arc::new(changes);
    }

    /// Records that the last solve reversed nothing.
    pub(crate) fn keep_order(&mut self) {
        self.changes = Arc::default();
    }

    fn places_out_of_order(&self, times: &[i64]) -> Vec<Place> {
        let mut places = Vec::new();
        for agent in self.agents() {
            for node in (self.committed_node(agent).0 + 1..=self.span(agent).last.0).map(Node) {
                // Where no visitor is ahead, node 0 stands in, which is in the past. That saves a branch.
                let ahead = self.order.ahead[node.index()].0.wrapping_add(1).saturating_sub(1);
                if times[ahead as usize] > times[node.index()] {
                    places.push(self.arena.place[node.index()]);
                }
            }
        }
        places.sort_unstable();
        places.dedup();
        places
    }
}
