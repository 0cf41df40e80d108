//! Who may move now, how far, and with whom.

use rustc_hash::FxHashMap;

use super::Graph;
use super::lockstep::Lockstep;
use crate::model::{AgentId, Demand, Error, Mode, Model, Node, Vertex};
use crate::timing::Components;

/// An agent that may move now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clearance {
    /// The agent, and the furthest vertex that it may go to. Pass it to [`Graph::commit`].
    pub up_to: Vertex,
    /// In following mode and in a rotation: the agent that is still on its next vertex. It must not arrive there before
    /// that agent has arrived further on. If added edges make it follow several, [`Graph::waits`] lists them all.
    pub follows: Option<AgentId>,
    /// Unless the mode is strict: the lowest number among the agents that it rotates with, itself included. Their next
    /// moves can only be committed and made together.
    pub rotation: Option<AgentId>,
}

impl Graph {
    /// The agents that may move now, by number, each for up to `look_ahead` vertices from the one that it last
    /// reached. Moves that are already committed are included. An agent that is delayed, stuck or dwelling is left
    /// out, and so is one that follows it. No move is cleared before its earliest time, during a gap, or
    /// into an obstacle. A clearance ends at a vertex with a dwell time, and on a [way out](crate::Visit::way_out)
    /// where the agent is in nobody's way.
    ///
    /// In the strict modes each agent may make its moves at any speed, but for the one move of a rotation. In following
    /// mode the moves are safe if all these agents make them in step, one vertex at a time; agents at their own speeds
    /// have to ask again at each vertex.
    ///
    /// It takes time in proportion to the agents and their free moves.
    pub fn clearances(&self, look_ahead: u32) -> Vec<Clearance> {
        let mut demand = Demand::default();
        let goals = self.agents().filter_map(|agent| self.goal(agent, look_ahead, &mut demand));
        if self.mode() == Mode::Strict {
            return goals.filter_map(|goal| self.clear_alone(goal)).collect();
        }
        let mut lockstep = Lockstep::new(&self.model, Model::current_node, self.agent_count());
        for goal in goals {
            lockstep.aim_at(goal);
        }
        self.clear(lockstep)
    }

    /// This agent's entry in [`Graph::clearances`], if it has one. Only the agents that it follows are looked at.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn clearance(&self, agent: AgentId, look_ahead: u32) -> Result<Option<Clearance>, Error> {
        self.model.checked_span(agent)?;
        let demand = &mut Demand::default();
        if self.mode() == Mode::Strict {
            return Ok(self.goal(agent, look_ahead, demand).and_then(|goal| self.clear_alone(goal)));
        }
        let mut lockstep = Lockstep::new(&self.model, Model::current_node, 1);
        let mut involved = vec![agent];
        while let Some(agent) = involved.pop() {
            if let Some(goal) = self.goal(agent, look_ahead, demand).filter(|&goal| lockstep.aim_at(goal)) {
                let waits =
                    self.model.current_node(agent).next().through(goal).flat_map(|node| self.model.waits_of(node));
                involved.extend(waits.take_while(|wait| wait.cost == 0).map(|wait| self.model.agent_of(wait.tail)));
            }
        }
        Ok(self.clear(lockstep).into_iter().find(|clearance| clearance.up_to.agent == agent))
    }

    /// How far the agent would go if it were alone, unless it stays where it is.
    fn goal(&self, agent: AgentId, look_ahead: u32, demand: &mut Demand) -> Option<Node> {
        let (model, here) = (&self.model, self.model.current_node(agent));
        if model.state(agent).is_held(model.clock()) || model.is_stuck(agent) {
            return None;
        }
        let most = Node(here.0.saturating_add(look_ahead)).min(model.span(agent).last);
        // A grant beyond a dwell would keep others out for as long as that lasts.
        let dwell = here.next().through(most).find(|&node| model.routes.dwell(node) > 0);
        let most = dwell.map_or(most, |dwell| dwell.max(model.committed_node(agent)).min(most));
        // Who has to wait for its way out is settled only once its goal is granted.
        let goal = model.span(agent).goal();
        let most = if goal <= model.committed_node(agent) { most } else { most.min(goal) };
        Some(demand.furthest(model, most)).filter(|&end| end > here)
    }

    /// In strict mode no move depends on one that is still to be made, and committed ones wait for nothing.
    fn clear_alone(&self, goal: Node) -> Option<Clearance> {
        let first_open = self.model.committed_node(self.model.agent_of(goal)).next();
        let end = first_open.through(goal).find(|&node| !self.model.is_unhindered(node)).map_or(goal, Node::previous);
        (!self.model.is_reached(end)).then(|| Clearance {
            up_to: self.model.routes.vertex(end),
            follows: None,
            rotation: None,
        })
    }

    fn clear(&self, mut lockstep: Lockstep<'_>) -> Vec<Clearance> {
        let cleared = lockstep.step(&lockstep.unfinished(0..lockstep.movers.len()));
        let mut moving = lockstep.unfinished(cleared.iter().copied());
        while !moving.is_empty() {
            let moved = lockstep.step(&moving);
            moving = lockstep.unfinished(moved);
        }
        let mut rotations = RotationFinder::default();
        let clearance = |i: usize| {
            let up_to = self.model.routes.vertex(lockstep.movers[i].at);
            let next = self.model.current_node(up_to.agent).next();
            let follows = self.model.waits_of(next).next().map(|wait| self.model.agent_of(wait.tail));
            Clearance { up_to, follows, rotation: follows.and_then(|_| rotations.of(&self.model, next)) }
        };
        cleared.into_iter().map(clearance).collect()
    }
}

/// Finds the cycles among next moves that are free to go.
#[derive(Default)]
struct RotationFinder {
    search: Components,
    found: FxHashMap<Node, Option<AgentId>>,
}

impl RotationFinder {
    fn of(&mut self, model: &Model, node: Node) -> Option<AgentId> {
        self.search.start_at(node);
        let leaders = |node| model.waits_of(node).map(|wait| wait.tail);
        while let Some(together) = self.search.next(leaders, |node| self.found.contains_key(&node)) {
            let lowest = together.iter().map(|&node| model.agent_of(node)).min().filter(|_| together.len() > 1);
            self.found.extend(together.into_iter().map(|node| (node, lowest)));
        }
        self.found[&node]
    }
}
