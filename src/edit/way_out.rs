//! Keeping the ways out of idle agents out of everybody's way.
//!
//! While an agent is under way, its way out has turns in the gaps of the schedule like any route, so it can make room
//! at once. When it is *idle*, which is from the grant of its goal on, those turns would have others wait for moves
//! that it has no reason to make. So each idle agent gets a stand: the first node from its goal on where nobody else
//! has to pass. All that comes after the stands goes last, in the order that it had. Nothing else waits for it then, so
//! that cannot deadlock, and nobody arrives later.

use super::gaps::earliest_way;
use super::reorder::sort_by_times;
use crate::model::{AgentId, Demand, Location, Model, Node, Site, StayId, Table, Visit};
use crate::timing::current_times;

struct Stands<'a> {
    model: &'a Model,
    /// The idle agents that give way.
    agents: Vec<AgentId>,
    /// By agent: its stand, if it is one of them.
    nodes: Table<AgentId, Option<Node>>,
    has_grown: bool,
}

/// Whether the agent has been granted its goal, and has more of a way out than it has been granted.
pub(super) fn is_idle(model: &Model, agent: AgentId) -> bool {
    (model.span(agent).goal()..model.span(agent).last).contains(&model.committed_node(agent))
}

/// Lets `advance` commit or reach each of the nodes. The agents that turn idle by that then give way.
pub(crate) fn advance_to(model: &mut Model, nodes: &[Node], advance: fn(&mut Model, AgentId, Node)) {
    let mut turned_idle = Vec::new();
    for &node in nodes {
        let agent = model.agent_of(node);
        let was_idle = is_idle(model, agent);
        advance(model, agent, node);
        turned_idle.extend((!was_idle && is_idle(model, agent)).then_some(agent));
    }
    yield_ways_out_of(model, turned_idle);
}

/// Lets everybody pass before the parts of the idle agents' ways out that nobody needs.
pub(super) fn yield_ways_out(model: &mut Model) {
    let idle = model.agents().take_while(|_| model.routes.has_ways_out()).filter(|&agent| is_idle(model, agent));
    yield_ways_out_of(model, idle.collect());
}

/// The same for these idle agents, and for those whose ways out lead through their stands.
fn yield_ways_out_of(model: &mut Model, agents: Vec<AgentId>) {
    // While planned times are the turns, they say who passes first.
    if agents.is_empty() || model.plan.is_open() {
        return;
    }
    let stands = Stands::find(model, agents);
    let mut changes = Vec::new();
    for &agent in &stands.agents {
        for stay in stands.after_stand(agent).flat_map(|node| model.entering(node)) {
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
    fn find(model: &Model, agents: Vec<AgentId>) -> Stands<'_> {
        let mut stands =
            Stands { model, agents: Vec::new(), nodes: Table::filled(model.agent_count(), None), has_grown: false };
        agents.into_iter().for_each(|agent| stands.include(agent));
        while std::mem::take(&mut stands.has_grown) {
            (0..stands.agents.len()).for_each(|i| stands.check(stands.agents[i]));
        }
        stands
    }

    fn include(&mut self, agent: AgentId) {
        if self.nodes[agent].is_none() && is_idle(self.model, agent) {
            (self.nodes[agent], self.has_grown) = (Some(self.model.committed_node(agent)), true);
            self.agents.push(agent);
        }
    }

    fn stand(&self, agent: AgentId) -> Node {
        self.nodes[agent].unwrap_or(self.model.span(agent).last)
    }

    fn after_stand(&self, agent: AgentId) -> impl Iterator<Item = Node> + use<> {
        self.stand(agent).next().through(self.model.span(agent).last)
    }

    fn is_before_stand(&self, stay: StayId) -> bool {
        self.model.stay(stay).enter <= self.stand(self.model.owner(stay))
    }

    fn move_on(&mut self, node: Node) {
        let agent = self.model.agent_of(node);
        if node > self.stand(agent) {
            (self.nodes[agent], self.has_grown) = (Some(node), true);
        }
    }

    /// Moves the stands on that cannot stay where they are because of this agent's.
    fn check(&mut self, agent: AgentId) {
        let (model, stand) = (self.model, self.stand(agent));
        for held in model.held_at(stand).filter(|_| stand < model.span(agent).last) {
            let visitors = model.pending(model.order.visitors(model.stay(held).place));
            for &other in visitors.iter().filter(|&&other| model.owner(other) != agent) {
                self.include(model.owner(other));
                // Who comes first has to be through before the agent stands there, and who comes later needs the room.
                if model.order.precedes(other, held) {
                    self.move_on(model.release_of(model.stay(other)).0);
                } else if self.is_before_stand(other) {
                    self.move_on(model.release_of(model.stay(held)).0);
                }
            }
        }
        for node in self.after_stand(agent) {
            for stay in model.entering(node) {
                let last = model.order.visitors(model.stay(stay).place).last();
                // It has to be through before another parks there.
                if let Some(&last) = last.filter(|&&last| last != stay && model.parks(last)) {
                    self.include(model.owner(last));
                    if self.is_before_stand(last) {
                        self.move_on(model.release_of(model.stay(stay)).0);
                    }
                }
            }
            let is_awaited = |head: Node| head <= self.stand(model.agent_of(head));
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
        if is_there && is_idle(model, agent) && !found.contains(&agent) && !demand.is_due(model, stand.next()) {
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
