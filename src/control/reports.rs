//! Reports from the fleet. The reached vertices always include everything that they had to wait for.
//!
//! A report that says nothing new leaves the revision alone, so that a solve can carry on from the last one.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Graph;
use crate::edit;
use crate::model::{AgentId, AgentState, Error, Model, Node, Ticks, Vertex, limits};

impl Graph {
    /// Reports that time has passed. Delays, dwell times and committed moves run down by it, but nobody arrives
    /// without a [report](Graph::report_progress): an agent whose travel time is up is expected in one tick.
    ///
    /// # Errors
    /// The time is negative, or would take the clock past its [limit](limits::MAX_CLOCK).
    pub fn advance_clock(&mut self, elapsed: Ticks) -> Result<(), Error> {
        limits::within(elapsed.0, 0, limits::MAX_CLOCK.0 - self.model.clock(), || "the elapsed time".into())?;
        if elapsed.0 > 0 {
            self.model.advance_clock(elapsed.0);
        }
        Ok(())
    }

    /// Reports that the agent cannot move for `delay` ticks from now. It replaces the agent's last delay, so 0 ends
    /// it. An agent in mid-move pauses, and keeps the travel that it has made.
    ///
    /// # Errors
    /// The agent is unknown or removed, or the delay is negative or too long.
    pub fn report_delay(&mut self, agent: AgentId, delay: Ticks) -> Result<(), Error> {
        self.model.present_span(agent)?;
        limits::duration(delay, 0, || format!("the delay of agent {agent}"))?;
        self.revise(agent, |state, now| (state.delayed_until, state.stuck) = (now + delay.0, false));
        Ok(())
    }

    /// Reports that the agent does not move for an unknown time. Solves let the others pass first where their routes
    /// allow. It replaces the agent's delay, and ends with a new one or when the agent reaches another vertex.
    ///
    /// # Errors
    /// The agent is unknown or removed.
    pub fn report_stuck(&mut self, agent: AgentId) -> Result<(), Error> {
        self.model.present_span(agent)?;
        self.revise(agent, |state, now| (state.delayed_until, state.stuck) = (now, true));
        Ok(())
    }

    /// Reports that the agent is on its way to its next vertex, and has `left` ticks of travel to go, not counting
    /// any delay. The move is [committed](Graph::commit) if it was not.
    ///
    /// # Errors
    /// The agent is unknown or at its last vertex, the time is negative or too long, or the move is not free to go.
    pub fn report_travel_left(&mut self, agent: AgentId, left: Ticks) -> Result<(), Error> {
        if self.model.present_span(agent)?.last == self.model.current_node(agent) {
            return Err(Error::NotMoving { agent });
        }
        limits::duration(left, 0, || format!("the travel left to agent {agent}"))?;
        self.commit(&[self.model.routes.vertex(self.model.current_node(agent).next())])?;
        self.revise(agent, |state, now| {
            (state.travel_left, state.dwells_until) = (left.0.max(1), state.dwells_until.min(now));
        });
        Ok(())
    }

    /// Changes an agent's state as of now.
    fn revise(&mut self, agent: AgentId, change: impl FnOnce(&mut AgentState, i64)) {
        let (mut state, now) = (*self.model.state(agent), self.model.clock());
        state.book_travel(now);
        let matters = |s: &AgentState| (s.delayed_until.max(now), s.dwells_until.max(now), s.travel_left, s.stuck);
        let (before, waited) = (matters(&state), self.model.fleet.patience.map_or(0, |_| state.waiting_time(now)));
        change(&mut state, now);
        if matters(&state) != before {
            (state.waited, state.delayed_until) = (waited, state.delayed_until.max(now));
            self.model.fleet.edit().set_state(agent, state);
        }
    }

    /// Reports that agents have reached these vertices. They are taken together, so their order does not matter.
    /// Repeating a report is harmless, and so is one from before the agent was [found](Graph::report_position)
    /// elsewhere. A report does not end a delay. An agent that
    /// [leaves](crate::RouteEnd::Leaves) is off the map once its last vertex is reported.
    ///
    /// An arrival proves that of the agents that it followed or rotated with. Their committed moves
    /// are recorded too, so reports may come one by one.
    ///
    /// # Errors
    /// A vertex is unknown, lies behind its agent's last report, or had to wait for one that is not reached.
    pub fn report_progress(&mut self, reached: &[Vertex]) -> Result<(), Error> {
        let mut claimed = SmallVec::<[Node; 8]>::new();
        for &vertex in reached {
            claimed.extend(self.model.unreached_node(vertex)?);
            let state = self.model.state(vertex.agent);
            if (state.found_at..state.reported).contains(&vertex.index) {
                return Err(Error::Backwards { vertex, reached: state.progress });
            }
        }
        let waits = |&node: &Node| {
            self.model.first_waiting(self.model.current_node(self.model.agent_of(node)).next(), node).is_some()
        };
        if claimed.iter().any(waits) {
            claimed = self.proved_by(&claimed)?.into_values().collect();
        }
        let retries = !self.model.shapes.unguarded.is_empty() && !claimed.is_empty();
        edit::advance_to(&mut self.model, &claimed, arrive);
        for vertex in reached {
            let state = self.model.state(vertex.agent);
            if vertex.index > state.reported && vertex.index >= state.found_at {
                self.model.fleet.edit().state_mut(vertex.agent).reported = vertex.index;
            }
        }
        if retries {
            edit::guard_remaining_squares(&mut self.model);
        }
        Ok(())
    }

    /// The furthest node of each agent that has moved, given that the `claimed` ones are reached.
    fn proved_by(&self, claimed: &[Node]) -> Result<FxHashMap<AgentId, Node>, Error> {
        let mut furthest = FxHashMap::default();
        let mut needed = Vec::new();
        let reach = |node: Node, furthest: &mut FxHashMap<AgentId, Node>, needed: &mut Vec<_>| {
            let agent = self.model.agent_of(node);
            let known = furthest.entry(agent).or_insert_with(|| self.model.current_node(agent));
            needed.extend(known.next().through(node).flat_map(|node| self.model.waits_of(node)));
            *known = node.max(*known);
        };
        claimed.iter().for_each(|&node| reach(node, &mut furthest, &mut needed));
        while let Some(wait) = needed.pop() {
            if furthest.get(&self.model.agent_of(wait.tail)).is_none_or(|&end| end < wait.tail) {
                if !self.model.is_met_by_commitment(wait) {
                    return Err(Error::ImpossibleProgress(self.model.wait(wait)));
                }
                reach(wait.tail, &mut furthest, &mut needed);
            }
        }
        Ok(furthest)
    }
}

fn arrive(model: &mut Model, agent: AgentId, node: Node) {
    if model.is_reached(node) {
        return;
    }
    if model.shapes.has_gaps() {
        let passed = model.current_node(agent).next().through(node);
        model.start_gaps(Vec::from_iter(passed.flat_map(|node| model.released_by(node))));
    }
    let span = *model.span(agent);
    let next_travel = if node < span.last { model.routes.travel(node.next()) } else { 0 };
    model.fleet.edit().arrive(agent, span.index_of(node), model.routes.dwell(node), next_travel);
    model.plan.close();
}
