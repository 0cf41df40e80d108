//! Keeping the ways out of idle agents out of everybody's way.
//!
//! While an agent is under way, its way out has turns in the gaps of the schedule like any route, so it can make room at
//! once. When it is *idle*, which is from the grant of its goal on, those turns would have others wait for moves that
//! it has no reason to make. So each idle agent gets a stand: the first node from its goal on where nobody else has
//! to pass. All that comes after the stands goes last, in the order that it had. Nothing else waits for it then, so
//! that cannot deadlock, and nobody arrives later.

use super::gaps::earliest_way;
use super::reorder::sort_by_times;
use crate::model::{AgentId, Demand, Location, Model, Node, Site, StayId, Table, Visit};
use crate::timing::current_times;

/// By agent: its stand, or its last node if it is not idle.
struct Stands<'a> {
    model: &'a Model,
    nodes: Table<AgentId, Node>,
    has_grown: bool,
}

/// Whether the agent has been granted its goal, and has more of a way out than it has been granted.
pub(crate) fn is_idle(model: &Model, agent: AgentId) -> bool {
    (model.span(agent).goal()..model.span(agent).last).contains(&model.committed_node(agent))
}

/// Lets everybody pass before the parts of the idle agents' ways out that nobody needs.
pub(crate) fn yield_ways_out(model: &mut Model) {
    // While planned times are the turns, they say who passes first.
    if !model.routes.has_ways_out() || model.plan.is_open() || !model.agents().any(|agent| is_idle(model, agent)) {
        return;
    }
    let stands = Stands::find(model);
    let mut changes = Vec::new();
    for (agent, &stand) in stands.nodes.entries() {
        for stay in stand.next().through(model.span(agent).last).flat_map(|node| model.entering(node)) {
            if model.behind(stay).first().is_some_and(|&behind| stands.is_before_stand(behind)) {
                let visitors = model.order.visitors(model.stay(stay).place).iter().copied();
                let (mut first, last): (Vec<StayId>, Vec<_>) = visitors.partition(|&stay| stands.is_before_stand(stay));
                first.extend(last);
                changes.push((model.stay(stay).place, first));
            }
        }
    }
    for (place, sorted) in changes {
        model.order.edit().rearrange(place, |visitors| visitors.copy_from_slice(&sorted));
    }
}

impl Stands<'_> {
    fn find(model: &Model) -> Stands<'_> {
        let least = |agent| if is_idle(model, agent) { model.committed_node(agent) } else { model.span(agent).last };
        let mut stands = Stands { model, nodes: model.agents().map(least).collect(), has_grown: true };
        while std::mem::take(&mut stands.has_grown) {
            model.agents().for_each(|agent| stands.check(agent));
        }
        stands
    }

    fn is_before_stand(&self, stay: StayId) -> bool {
        self.model.stay(stay).enter <= self.nodes[self.model.owner(stay)]
    }

    fn move_on(&mut self, node: Node) {
        let stand = &mut self.nodes[self.model.agent_of(node)];
        self.has_grown |= node > *stand;
        *stand = node.max(*stand);
    }

    /// Moves the stands on that cannot stay where they are because of this agent's.
    fn check(&mut self, agent: AgentId) {
        let (model, stand) = (self.model, self.nodes[agent]);
        for held in model.held_at(stand).filter(|&held| stand < model.span(agent).last || model.parks(held)) {
            let visitors = model.pending(model.order.visitors(model.stay(held).place));
            for &other in visitors.iter().filter(|&&other| model.owner(other) != agent) {
                // Who comes first has to be through before the agent stands there, and who comes later needs the room.
                if model.order.precedes(other, held) {
                    self.move_on(model.release_of(model.stay(other)).0);
                } else if self.is_before_stand(other) {
                    self.move_on(model.release_of(model.stay(held)).0);
                }
            }
        }
        for node in stand.next().through(model.span(agent).last) {
            let is_awaited = |head: Node| head <= self.nodes[model.agent_of(head)];
            let mut edges = model.added_precedences_at(node).filter(|edge| edge.tail == node);
            if edges.any(|edge| is_awaited(edge.head)) {
                self.move_on(node);
            }
            // A rotation runs only in the order that it has.
            if model.rotations.of(node).is_some_and(|rotation| model.is_whole(rotation)) {
                self.move_on(node);
            }
        }
    }
}

/// The idle agents that nobody needs to move, and that stand where one of these visits leads.
pub(super) fn idle_on(model: &Model, visits: &[Visit], found: &mut Vec<AgentId>) {
    let (mut demand, locations) = (Demand::default(), visits.iter().filter_map(|visit| visit.location));
    let taken = locations.filter(|_| model.routes.has_ways_out()).flat_map(|at: Location| model.shapes.with_zones(at));
    for place in taken.filter_map(|location| model.places.find(Site::Location(location))) {
        let Some(&holder) = model.pending(model.order.visitors(place)).first() else { continue };
        let (agent, stand) = (model.owner(holder), model.committed_node(model.owner(holder)));
        let is_there = model.stay(holder).enter <= stand && stand < model.stay(holder).release;
        if is_there && is_idle(model, agent) && !found.contains(&agent) && demand.furthest(model, stand.next()) == stand
        {
            found.push(agent);
        }
    }
}

/// Gives these agents' ways out the earliest gaps again, since somebody is about to wait for them.
pub(super) fn hurry_ways_out(model: &mut Model, agents: &[AgentId]) {
    let Some(mut times) = (!agents.is_empty()).then(|| current_times(model)).flatten() else { return };
    for &agent in agents {
        if let (Some(way), _) = earliest_way(model, agent, &times) {
            times[model.committed_node(agent).next()..=model.span(agent).last].copy_from_slice(&way);
        }
    }
    sort_by_times(model, &times);
}
