//! Who needs a new route, because no order gets it past a stuck agent or an obstacle.

use std::cell::LazyCell;

use super::Graph;
use crate::model::{AgentId, Demand, Location, Model, Node, Obstacle, StayId, Table, Vertex};

/// An agent whose route meets something that does not move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeldUp {
    /// The agent, and the first vertex that it cannot reach.
    pub vertex: Vertex,
    /// The agent that is stuck, or was found off its route. Without one, the location is blocked.
    pub by: Option<AgentId>,
    /// The location or zone that a new route has to avoid. There is none for an added edge at a vertex without one.
    pub location: Option<Location>,
}

impl Graph {
    /// The agents that cannot arrive in any order, because their own routes meet a [stuck](Graph::report_stuck) agent,
    /// one that was [found](Graph::report_position) and has no route, or a [blocked](Graph::block) location. They need
    /// new routes. So does one that is to park where a stuck agent has still to pass.
    ///
    /// Those that merely wait behind them are left out, and so are stuck agents themselves. A way out counts only as
    /// far as others need it, or if the goal cannot be reached either. It takes time in proportion to the plan at most.
    pub fn held_up(&self) -> Vec<HeldUp> {
        let (model, mut demand) = (&self.model, Demand::default());
        let mut first =
            Table::<AgentId, Option<(Node, Option<AgentId>, Option<Location>)>>::filled(model.agent_count(), None);
        let mut note = |node: Node, by: Option<AgentId>, location: Option<Location>| {
            let (agent, found) = (model.agent_of(node), (node, by, location.or(model.location(node))));
            if first[agent].is_none_or(|known| found < known) && !model.state(agent).stuck {
                first[agent] = Some(found);
            }
        };
        let (obstructed, mut causes) = (model.obstructed_places(), Vec::new());
        for agent in model.agents() {
            if model.state(agent).stuck {
                each_behind_stuck(model, agent, &mut |node, location| note(node, Some(agent), location));
                causes.extend((!model.has_arrived(agent)).then(|| model.current_node(agent).next()));
            }
            if let Some((node, Obstacle { location, stray })) = model.first_obstacle(agent, &obstructed) {
                note(node, stray, Some(location));
                causes.push(node);
            }
        }
        // A way out that nobody needs can still force an order, as when it leads head-on to the stuck agent.
        let unreachable = LazyCell::new(|| first_unreachable(model, causes));
        let is_trapped = |node: Node| unreachable[model.agent_of(node)] <= model.routes.span_of(node).goal();
        let needed = first.iter().flatten().filter(|&&(node, ..)| demand.is_due(model, node) || is_trapped(node));
        needed.map(|&(node, by, location)| HeldUp { vertex: model.routes.vertex(node), by, location }).collect()
    }
}

/// By agent: its first node that is one of `open` or waits for one in the current order, or the node past its last.
fn first_unreachable(model: &Model, mut open: Vec<Node>) -> Table<AgentId, Node> {
    let mut first = Table::from_iter(model.agents().map(|agent| model.span(agent).last.next()));
    while let Some(node) = open.pop() {
        let agent = model.agent_of(node);
        let known = first[agent];
        first[agent] = known.min(node);
        node.through(known.previous()).for_each(|tail| model.each_waiting_for(tail, |head| open.push(head)));
    }
    first
}

/// Shows each node that has to wait for the stuck agent in every order, with the location that they share.
fn each_behind_stuck(model: &Model, stuck: AgentId, visit: &mut dyn FnMut(Node, Option<Location>)) {
    let here = model.current_node(stuck);
    for own in model.stays_beyond(here).filter(|&own| !model.has_left(own)) {
        let (stay, behind) = (model.stay(own), model.behind(own));
        let is_bound = |&&other: &&StayId| model.owner(other) != stuck && !model.can_switch(own, other);
        let location = model.places.site(stay.place).location().or(model.location(stay.enter.max(here)));
        behind.iter().filter(is_bound).for_each(|&other| visit(model.stay(other).enter, location));
    }
    for node in here.next().through(model.span(stuck).last) {
        let edges = model.added_precedences_at(node).filter(|edge| edge.tail == node);
        edges.filter(|&edge| model.switchable_as(edge).is_none()).for_each(|edge| visit(edge.head, None));
    }
}
