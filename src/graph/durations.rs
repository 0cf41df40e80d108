//! Changing what a route takes and what its agent's time is worth, without changing where it leads.

use std::sync::Arc;

use super::{AgentId, Error, Graph, Node, Ticks, Vertex, limits};

/// One of the two times of a vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Travel,
    Dwell,
}

impl Graph {
    /// Sets what each tick of the agent's arrival time costs.
    ///
    /// # Errors
    /// The agent is unknown or removed, or the weight is past a [limit](limits).
    pub fn set_weight(&mut self, agent: AgentId, weight: u32) -> Result<(), Error> {
        let old = self.present_span(agent)?.weight;
        limits::weight(weight, agent)?;
        limits::cost_fits(self.total_ticks(), self.arena.total_weight + i64::from(weight) - i64::from(old))?;
        if weight != old {
            Arc::make_mut(&mut self.arena).set_weight(agent, weight);
            self.layout_changed();
        }
        Ok(())
    }

    /// Sets the travel times to `first` and the vertices after it. Times of moves that have been made are ignored, and
    /// a move that is under way gains or loses the difference.
    ///
    /// # Errors
    /// A vertex is unknown, or a time is below 1 or past a [limit](limits).
    pub fn set_travel_times(&mut self, first: Vertex, times: &[Ticks]) -> Result<(), Error> {
        self.set_durations(Phase::Travel, first, times)
    }

    /// Sets the dwell times at `first` and the vertices after it. Times at vertices that have been left are ignored,
    /// and an agent that is on its vertex and not yet moving gains or loses the difference.
    ///
    /// # Errors
    /// A vertex is unknown, or a time is negative or past a [limit](limits).
    pub fn set_dwell_times(&mut self, first: Vertex, times: &[Ticks]) -> Result<(), Error> {
        self.set_durations(Phase::Dwell, first, times)
    }

    fn set_durations(&mut self, kind: Phase, first: Vertex, times: &[Ticks]) -> Result<(), Error> {
        let agent = first.agent;
        let more = u32::try_from(times.len().saturating_sub(1)).unwrap_or(u32::MAX);
        self.unreached_node(agent.at(first.index.saturating_add(more)))?;
        let (name, least, column) = match kind {
            Phase::Travel => ("travel", 1, &self.arena.travel),
            Phase::Dwell => ("dwell", 0, &self.arena.dwell),
        };
        let first_to_come = self.states[agent.index()].progress + u32::from(kind == Phase::Travel);
        let (mut changes, mut growth) = (Vec::new(), 0);
        for (&time, index) in times.iter().zip(first.index..) {
            let time = limits::duration(time, least, || format!("the {name} time of agent {agent} at vertex {index}"))?;
            let node = (index >= first_to_come).then(|| self.span(agent).node(index));
            if let Some(node) = node.filter(|node| column[node.index()] != time) {
                growth += i64::from(time) - i64::from(column[node.index()]);
                changes.push((node, time));
            }
        }
        limits::cost_fits(self.total_ticks() + growth, self.arena.total_weight)?;
        for &(node, time) in &changes {
            match kind {
                Phase::Travel => self.change_travel(node, time),
                Phase::Dwell => self.change_dwell(node, time),
            }
        }
        if let Some(&(node, _)) = changes.first() {
            Arc::make_mut(&mut self.arena).sum_up_from(node);
            self.layout_changed();
        }
        Ok(())
    }

    /// The caller renews the running sums.
    fn change_travel(&mut self, node: Node, travel: u32) {
        let arena = Arc::make_mut(&mut self.arena);
        let growth = i64::from(travel) - i64::from(std::mem::replace(&mut arena.travel[node.index()], travel));
        arena.total_ticks += growth;
        let agent = self.agent_of(node);
        if node == self.current_node(agent).next() {
            let state = &mut self.states[agent.index()];
            state.travel_left = (state.travel_left + growth).clamp(1, limits::MAX_DURATION.0);
        }
    }

    /// The caller renews the running sums.
    pub(super) fn change_dwell(&mut self, node: Node, dwell: u32) {
        let arena = Arc::make_mut(&mut self.arena);
        let growth = i64::from(dwell) - i64::from(std::mem::replace(&mut arena.dwell[node.index()], dwell));
        arena.total_ticks += growth;
        let agent = self.agent_of(node);
        if node == self.current_node(agent) {
            let whole = (node < self.span(agent).last).then(|| i64::from(self.arena.travel[node.next().index()]));
            let (state, now) = (&mut self.states[agent.index()], self.clock);
            if state.departure(now) >= now && whole.is_none_or(|whole| state.travel_left >= whole) {
                state.book_travel(now);
                state.dwells_until = (state.dwells_until + growth).clamp(0, now + i64::from(dwell));
            }
        }
    }
}
