//! Dropping passed vertices, spent edges and locations that nobody visits any more. Vertex numbers stay as they are.
//!
//! It happens only in calls that add something, once storage has tripled, so each added vertex pays for a constant
//! share of it, and a fleet that only moves keeps its nodes.

use std::sync::Arc;

use super::added::AddedEdges;
use super::order::Order;
use super::{Arena, Graph, Visit};

/// Right after a compaction, giving every route room to grow takes storage to 2.5 times its size.
const GROWTH_BETWEEN_COMPACTIONS: usize = 3;
/// Less than this is not worth a compaction.
const SLACK: usize = 64;

impl Graph {
    /// Ends a call that added vertices or edges.
    pub(crate) fn layout_grew(&mut self) {
        if self.stored_size() > GROWTH_BETWEEN_COMPACTIONS * self.compacted_size + SLACK {
            // Only passing or cutting a vertex leaves anything to drop, so loading a plan never compacts.
            if self.remaining_vertices() < self.arena.node_count() {
                self.compact();
            }
            self.compacted_size = self.stored_size();
        }
        self.layout_changed();
    }

    /// How many vertices a compaction would keep.
    pub(crate) fn remaining_vertices(&self) -> usize {
        self.agents().map(|agent| self.span(agent).last.index() - self.current_node(agent).index() + 1).sum()
    }

    fn stored_size(&self) -> usize {
        self.arena.node_count() + self.added.list.len()
    }

    fn compact(&mut self) {
        let mut arena = Arena::default();
        for agent in self.agents() {
            let span = self.span(agent);
            let rest: Vec<Visit> = self.rest_of(agent).map(|node| self.visit_at(node)).collect();
            arena.push_route(agent, &rest, span.weight, span.leaves);
            arena.spans[agent.index()].first_index = self.states[agent.index()].progress;
        }
        arena.vacant = self.arena.vacant.clone();

        let mut order = Order::default();
        order.grow(arena.node_count(), arena.locations.len());
        for (old, new) in self.agents().flat_map(|agent| self.rest_of(agent).zip(arena.spans[agent.index()].nodes())) {
            // A visit without a location is nobody's visitor, but its turn is still its planned time.
            order.turn[new.index()] = self.order.turn[old.index()];
        }
        for &old in self.order.visitors.iter().flatten().filter(|&&old| old >= self.current_node(self.agent_of(old))) {
            let node = arena.node(self.arena.vertex(old));
            order.insert(arena.place[node.index()], node, self.order.turn[old.index()]);
        }

        let mut added = AddedEdges::default();
        for (id, &edge) in self.added.list.iter().enumerate() {
            if self.unspent(&self.added_edge(id)).is_some() {
                added.push(edge);
                order.reversed.push(self.order.reversed[id]);
            }
        }
        (self.arena, self.order, self.added) = (Arc::new(arena), Arc::new(order), Arc::new(added));
    }
}

#[cfg(test)]
mod tests {
    use crate::graph::{Edge, Graph, Route, RouteEnd, Ticks, Visit};

    /// The lengths of all that could grow.
    fn storage(graph: &Graph) -> usize {
        let visitors: usize = graph.order.visitors.iter().map(|visitors| visitors.len() + 1).sum();
        let by_node = graph.arena.node_count() + graph.order.turn.len();
        by_node + visitors + graph.arena.places.len() + graph.added.list.len() + graph.states.len()
    }

    #[test]
    fn storage_stays_bounded_while_routes_edges_locations_and_agents_come_and_go() {
        let mut graph = Graph::default();
        let resident = graph.add_path([0]).unwrap();
        let mut peaks = [0; 2];
        for round in 1..20_000 {
            let visits = |first: u64| (first..first + 4).map(|cell| Visit::at(100 * round + cell)).collect::<Vec<_>>();
            let guest = graph.add_route(&Route::new(visits(0)).end(RouteEnd::Leaves)).unwrap();
            graph.append_route(resident, &visits(10), RouteEnd::Parks).unwrap();
            let last = graph.replace_route(resident, &visits(1), RouteEnd::Parks).unwrap();
            graph.add_edges(&[Edge::fixed(guest.at(1), last, Ticks(1))]).unwrap();
            graph.report_progress(&[guest.at(3), last]).unwrap();
            graph.remove_agent(guest).unwrap();
            let peak = &mut peaks[usize::from(round > 1000)];
            *peak = storage(&graph).max(*peak);
        }
        assert!(peaks[1] <= peaks[0] && peaks[0] < 500, "{peaks:?}");
    }
}
