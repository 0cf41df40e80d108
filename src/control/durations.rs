//! Changing what a route takes, when it may be driven and what its agent's time is worth, but not where it leads.

use super::Graph;
use crate::model::{AgentId, Error, Phase, Ticks, Vertex, limits};

impl Graph {
    /// Sets what each tick of the agent's arrival time costs.
    ///
    /// # Errors
    /// The agent is unknown or removed, or the weight is past a [limit](limits).
    pub fn set_weight(&mut self, agent: AgentId, weight: u32) -> Result<(), Error> {
        let old = self.model.present_span(agent)?.weight;
        limits::weight(weight, agent)?;
        self.model.check_cost_fits(0, i64::from(weight) - i64::from(old))?;
        if weight != old {
            self.model.routes.edit().set_weight(agent, weight);
        }
        Ok(())
    }

    /// Sets when the agent is due at its goal, on the [clock](Graph::clock). It then costs its weight times its
    /// lateness, and nothing if it is on time. The time outlasts changes of the route; `None` takes it away.
    /// Lateness that has already piled up counts as no more than the [longest duration](limits::MAX_DURATION).
    ///
    /// # Errors
    /// The agent is unknown or removed, or the time is negative or past a [limit](limits).
    pub fn set_due(&mut self, agent: AgentId, clock: impl Into<Option<Ticks>>) -> Result<(), Error> {
        let (model, clock) = (&mut self.model, clock.into().map(|clock| clock.0));
        model.present_span(agent)?;
        limits::due(clock, agent)?;
        model.check_cost_fits(if clock.is_some() { limits::MAX_DURATION.0 } else { 0 }, 0)?;
        if model.windows.due(agent) != clock {
            model.windows.edit().set_due(agent, clock);
        }
        Ok(())
    }

    /// Keeps the move into the vertex from starting before this time on the [clock](Graph::clock). It replaces the
    /// vertex's last such time, so 0 ends it. A vertex that has been reached is ignored.
    ///
    /// # Errors
    /// The vertex is unknown, its move has been [granted](Error::Granted), or the time is negative or more than the
    /// [longest duration](limits::MAX_DURATION) ahead.
    pub fn set_earliest(&mut self, vertex: Vertex, clock: Ticks) -> Result<(), Error> {
        let (now, model) = (self.model.clock(), &mut self.model);
        let node = model.unreached_node(vertex)?;
        limits::earliest(clock.0, now, vertex)?;
        let clock = Some(clock.0).filter(|&clock| clock > now && node.is_some());
        if clock.is_some() && node.is_some_and(|node| model.is_committed(node)) {
            return Err(Error::Granted { vertex });
        }
        if model.windows.earliest(vertex) != clock {
            model.windows.edit().set_earliest(vertex, clock);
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

    fn set_durations(&mut self, phase: Phase, first: Vertex, times: &[Ticks]) -> Result<(), Error> {
        let (model, agent) = (&mut self.model, first.agent);
        let more = u32::try_from(times.len().saturating_sub(1)).unwrap_or(u32::MAX);
        model.unreached_node(agent.at(first.index.saturating_add(more)))?;
        let (name, least) = if phase == Phase::Travel { ("travel", 1) } else { ("dwell", 0) };
        let first_to_come = model.state(agent).progress + u32::from(phase == Phase::Travel);
        let (mut changes, mut growth) = (Vec::new(), 0);
        for (&time, index) in times.iter().zip(first.index..) {
            let ticks =
                limits::duration(time, least, || format!("the {name} time of agent {agent} at vertex {index}"))?;
            let node = (index >= first_to_come).then(|| model.span(agent).node(index));
            if let Some(node) = node.filter(|&node| model.routes.duration(phase, node) != time.0) {
                growth += time.0 - model.routes.duration(phase, node);
                changes.push((node, ticks));
            }
        }
        model.check_cost_fits(growth, 0)?;
        model.change_durations(phase, &changes);
        Ok(())
    }
}
