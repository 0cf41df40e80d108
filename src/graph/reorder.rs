//! Changing who passes first, by hand or to what a schedule implies, and remembering what the latter reversed.

use std::sync::Arc;

use super::{Edge, Error, Graph, Node, Place, Vertex};

/// What the last solve changed. It names vertices, not nodes, so that it outlives changes to the routes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    /// The uncommitted visitors of each rearranged place, in their old order, one place after the other.
    visitors: Vec<Vertex>,
    /// Where each place's visitors end.
    ends: Vec<usize>,
    /// The added edges that were turned round, in their new direction.
    pub edges: Vec<Edge>,
}

/// In place of the index of a vertex that is gone.
const FORGOTTEN: u32 = u32::MAX;

impl Changes {
    /// The old order of each rearranged place.
    pub fn places(&self) -> impl Iterator<Item = &[Vertex]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.visitors[start..end])
    }

    pub fn push_place(&mut self, visitors: impl IntoIterator<Item = Vertex>) {
        self.visitors.extend(visitors);
        self.ends.push(self.visitors.len());
    }
}

impl Graph {
    /// Lets the agent pass the vertex's location before all who are not committed to it, and before others elsewhere
    /// as far as that is needed to avoid a deadlock. It looks at no costs: it is for first come, first served, or for
    /// an operator's override. A later solve may undo what is not committed by then.
    ///
    /// # Errors
    /// The vertex is unknown, or the agent is [blocked](Error::Blocked): the others' order does not let it go first.
    pub fn go_first(&mut self, vertex: Vertex) -> Result<(), Error> {
        let Some(node) = self.unreached_node(vertex)? else { return Ok(()) };
        let visitors = self.visitors_at(node);
        let open = &visitors[visitors.partition_point(|&visitor| self.is_committed(visitor))..];
        let first = open.iter().find(|&&visitor| self.agent_of(visitor) != vertex.agent);
        let Some(&first) = first.filter(|&&first| self.order.precedes(first, node)) else { return Ok(()) };
        let behind = self.find_turns_before(node, first)?;
        let nodes = (self.committed_node(vertex.agent).0..).map(Node);
        let order = Arc::make_mut(&mut self.order);
        for (behind, node) in behind.into_iter().zip(nodes).filter(|(behind, _)| behind.is_some()) {
            order.remove(self.arena.place[node.index()], node);
            order.insert_before(self.arena.place[node.index()], node, behind);
        }
        self.plan_is_open = false;
        self.order_changed();
        Ok(())
    }

    /// Makes the order the one in which `times`, by node, has the agents pass. The times must keep every constraint
    /// of some order that the commitments allow.
    pub(crate) fn reorder(&mut self, times: &[i64]) {
        let mut changes = Changes::default();
        for place in self.places_out_of_order(times) {
            let visitors = &self.order.visitors[place.index()];
            let open = visitors.partition_point(|&visitor| self.is_committed(visitor));
            changes.push_place(visitors[open..].iter().map(|&visitor| self.arena.vertex(visitor)));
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

    /// Keeps new vertices that reuse the numbers from `first` on from showing as reversed by the last solve.
    pub(super) fn forget_changes_from(&mut self, first: Vertex) {
        let is_gone = |vertex: &Vertex| vertex.agent == first.agent && vertex.index >= first.index;
        if self.changes.visitors.iter().any(is_gone) {
            let visitors = Arc::make_mut(&mut self.changes).visitors.iter_mut();
            visitors.filter(|vertex| is_gone(vertex)).for_each(|vertex| vertex.index = FORGOTTEN);
        }
    }

    fn places_out_of_order(&self, times: &[i64]) -> Vec<Place> {
        let mut places = Vec::new();
        for agent in self.agents() {
            let open = self.committed_node(agent).index() + 1..self.span(agent).last.index() + 1;
            let visits = self.order.ahead[open.clone()].iter().zip(&times[open.clone()]).zip(&self.arena.place[open]);
            // Where no visitor is ahead, node 0 stands in, which is in the past. That saves a branch.
            let is_early = |ahead: Node, time: i64| times[ahead.0.wrapping_add(1).saturating_sub(1) as usize] > time;
            places.extend(visits.filter(|&((&ahead, &time), _)| is_early(ahead, time)).map(|(_, &place)| place));
        }
        places.sort_unstable();
        places.dedup();
        places
    }
}
