//! What one agent is doing, and whom it waits for.

use super::Graph;
use crate::model::{AgentId, Demand, Error, RouteEnd, Ticks, Wait};

/// What an agent is doing. Where several apply, it is the one listed last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// Its next move is free to go, and not yet committed.
    Ready,
    /// Its next move is committed.
    Moving,
    /// Another agent has to move first, which [`Graph::waits`] names, or an earliest time or a gap is not over, or a
    /// location is blocked.
    Waiting,
    /// Its dwell time is not over.
    Dwelling,
    /// Its delay is not over.
    Delayed,
    /// It does not move for an unknown time.
    Stuck,
    /// It is parked on its last vertex, or has reached its goal and nobody needs it to drive its way out.
    Arrived,
    /// It has left the map at its last vertex.
    Left,
    /// It was removed, and its number is free.
    Removed,
    /// It was [found](Graph::report_position) off its route, and has no new one.
    Found,
}

/// Where an agent is, and what it is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AgentInfo {
    /// What it is doing.
    pub activity: Activity,
    /// The index of the vertex that it last reached.
    pub reached: u32,
    /// The index of the last vertex that it was granted.
    pub committed: u32,
    /// The index of its last vertex.
    pub last: u32,
    /// What is left of its delay.
    pub delay: Ticks,
    /// What is left of its dwell time. It runs down during a delay too.
    pub dwell: Ticks,
    /// The travel that its next move still needs, or 0 at its last vertex.
    pub travel_left: Ticks,
    /// What each tick of its arrival time costs.
    pub weight: u32,
    /// What it does at its last vertex.
    pub end: RouteEnd,
    /// When it is [due](Graph::set_due), on the clock.
    pub due: Option<Ticks>,
    /// The index of its goal, which is its last vertex unless it has a [way out](crate::Visit::way_out).
    pub goal: u32,
    /// For how long it has been on its vertex, apart from its own dwell and delays. It is 0 while it has a grant, and
    /// from its goal on. Without a [patience](Graph::set_patience), it counts from its last delay.
    pub waited: Ticks,
}

impl Graph {
    /// Where the agent is, and what it is doing.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn agent_info(&self, agent: AgentId) -> Result<AgentInfo, Error> {
        let span = self.model.checked_span(agent)?;
        let mut state = *self.model.state(agent);
        state.book_travel(self.model.clock());
        let at_end = state.progress == span.last_index();
        let next = self.model.current_node(agent).next();
        let is_alone = || self.model.is_unhindered(next) && self.model.stray_on(agent).is_none();
        let is_free = || is_alone() || matches!(self.clearance(agent, 1), Ok(Some(_)));
        let is_waiting = state.committed == state.progress && !self.model.has_reached_goal(agent);
        let activity = match () {
            () if self.model.obstacles.stray(agent).is_some() => Activity::Found,
            () if self.model.routes.is_vacant(agent) => Activity::Removed,
            () if at_end && span.leaves => Activity::Left,
            () if at_end || Demand::default().furthest(&self.model, next) < next => Activity::Arrived,
            () if state.stuck => Activity::Stuck,
            () if state.delayed_until > self.model.clock() => Activity::Delayed,
            () if state.dwells_until > self.model.clock() => Activity::Dwelling,
            () if !is_free() => Activity::Waiting,
            () if state.committed > state.progress => Activity::Moving,
            () => Activity::Ready,
        };
        Ok(AgentInfo {
            activity,
            reached: state.progress,
            committed: state.committed,
            last: span.last_index(),
            delay: Ticks((state.delayed_until - self.model.clock()).max(0)),
            dwell: Ticks((state.dwells_until - self.model.clock()).max(0)),
            travel_left: Ticks(if at_end { 0 } else { state.travel_left }),
            weight: span.weight,
            end: span.end(),
            due: self.model.windows.due(agent).map(Ticks),
            goal: span.goal_index.unwrap_or(span.last_index()),
            waited: Ticks(if is_waiting { state.waiting_time(self.model.clock()) } else { 0 }),
        })
    }

    /// Whom the agent waits for before its first move that is not committed, and whom it follows on the way there.
    /// Of the agents that pass a location before it, only the last is named. One that was
    /// [found](Graph::report_position) in its way is awaited at the vertex after the one that it stands on.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn waits(&self, agent: AgentId) -> Result<Vec<Wait>, Error> {
        let last = self.model.checked_span(agent)?.last.min(self.model.committed_node(agent).next());
        let waits = self.model.current_node(agent).next().through(last).flat_map(|node| self.model.waits_of(node));
        let for_stray = self.model.obstacle_before(last).and_then(|obstacle| self.model.wait_for_stray(last, obstacle));
        Ok(waits.map(|wait| self.model.wait(wait)).chain(for_stray).collect())
    }
}
