//! Dropping passed vertices, spent edges and places that nobody visits any more. Vertex numbers stay as they are.
//!
//! It happens only in calls that add something, once storage has tripled, so each added vertex pays for a constant
//! share of it, and a fleet that only moves keeps its nodes.

use rustc_hash::FxHashMap;

use crate::model::{
    AddedEdges, AgentId, Error, Itinerary, Model, Node, Order, Place, Places, PlannedTimes, Rotations, Routes, StayId,
    Stays, Turn, limits,
};

/// Right after a compaction, giving every route room to grow takes storage to 2.5 times its size.
const GROWTH_BETWEEN_COMPACTIONS: usize = 3;
/// Less than this is not worth a compaction.
const SLACK: usize = 64;

/// Ends a call that added vertices or edges.
pub(crate) fn tidy_up(model: &mut Model) {
    if stored_size(model) > GROWTH_BETWEEN_COMPACTIONS * model.compacted_size + SLACK {
        // Only passing or cutting a vertex leaves anything to drop, so loading a plan never compacts.
        if remaining_vertices(model) < model.routes.node_count() {
            compact(model);
        }
        model.compacted_size = stored_size(model);
    }
}

/// Checks that the graph can take these vertices, and this much more weight.
pub(crate) fn check_room(model: &Model, route: &Itinerary, weight: u32) -> Result<(), Error> {
    if model.routes.node_count() + route.stops.len() > limits::MAX_VERTICES {
        limits::count(remaining_vertices(model) + route.stops.len(), limits::MAX_VERTICES, "vertices")?;
    }
    model.check_cost_fits(route.total_ticks(), weight.into())
}

/// The agent's first node that a compaction keeps.
fn first_kept(model: &Model, agent: AgentId) -> Node {
    model.rear_of(model.current_node(agent))
}

fn remaining_vertices(model: &Model) -> usize {
    model.agents().map(|agent| first_kept(model, agent).through(model.span(agent).last).len()).sum()
}

fn stored_size(model: &Model) -> usize {
    model.routes.node_count() + model.added.list().len()
}

fn compact(model: &mut Model) {
    let old = model.clone();
    model.places.replace(Places::default());
    model.routes.replace(Routes::default());
    model.stays.replace(Stays::default());
    model.order.replace(Order::default());
    model.added.replace(AddedEdges::default());
    if old.plan.is_apart() {
        model.plan = PlannedTimes::Apart(Default::default());
    }
    old.agents().for_each(|agent| copy_route(&old, model, agent));
    old.agents().filter(|&agent| old.routes.is_vacant(agent)).for_each(|agent| model.routes.edit().vacate(agent));
    for (id, &edge) in old.added.list().entries().filter(|&(id, _)| old.unspent(&old.added_edge(id)).is_some()) {
        let copy = model.store_edge(edge);
        if old.order.is_reversed(id) {
            model.order.edit().turn_round(copy);
        }
    }
    let is_reached = |vertex| old.unreached_node(vertex).is_ok_and(|node| node.is_none());
    model.rotations.replace(Rotations::new(old.rings_without(is_reached), &model.routes));
    model.windows.edit().retain_earliest(|vertex, clock| clock > old.clock() && !is_reached(vertex));
}

fn copy_route(old: &Model, model: &mut Model, agent: AgentId) {
    let (span, first) = (old.span(agent), first_kept(old, agent));
    let route = old.itinerary(first, span.last);
    let routes = model.routes.edit();
    let start = routes.push_route(agent, span.index_of(first), &route, model.places.edit()).first;
    routes.set_weight(agent, span.weight);
    routes.set_leaves(agent, span.leaves);
    routes.set_goal(agent, span.goal_index);
    model.grow_order();
    if old.plan.is_open() {
        model.plan.note(start, first.through(span.last).map(|node| old.planned(node)));
        // A visit without a location is nobody's visitor, but its turn is still its planned time.
        for node in first.through(span.last) {
            model.order.edit().insert(Place::NOWHERE, StayId::plain(start.plus(node.since(first))), old.planned(node));
        }
    }
    // Dropping the start of a route can make a stay begin later, but not end elsewhere.
    let ending = old.stays_beyond(first).map(|stay| (old.claim_of(stay, first), old.order.turn(stay)));
    let turns: FxHashMap<_, i64> = ending.map(|(claim, turn)| ((claim.site, claim.release), turn)).collect();
    for claim in old.shapes.claims(old.shapes.body(agent), &route).expect("the whole route was within the limits") {
        model.add_stay(start, &claim, Turn::At(turns[&(claim.site, claim.release)]));
    }
}

#[cfg(test)]
mod tests {
    use crate::{Edge, Graph, Route, RouteEnd, Ticks, Visit};

    /// The lengths of all that could grow.
    fn storage(graph: &Graph) -> usize {
        let model = graph.model();
        let visitors: usize = model.order.places().map(|(_, visitors)| visitors.len() + 1).sum();
        let by_node = model.routes.node_count() + model.order.ahead_of_plain().len();
        let others = model.places.count() + model.added.list().len() + model.agent_count() + model.stays.slot_count();
        by_node + visitors + others
    }

    #[test]
    fn storage_stays_bounded_while_routes_edges_locations_and_agents_come_and_go() {
        for length in [1, 3] {
            let mut graph = Graph::default();
            let resident = graph.add_path([0]).unwrap();
            graph.set_length(resident, length).unwrap();
            let mut peaks = [0; 2];
            for round in 1..20_000 {
                let visits = |first: u64| Vec::from_iter((first..first + 4).map(|cell| Visit::at(100 * round + cell)));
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
}
