//! Keeps solves and new routes from starving an agent.
//!
//! Once an agent is *overdue*, a change is made on a copy first. It is taken only if the agent's next move comes no
//! later, and after no move of another agent that it did not have to wait for before. The engines know nothing of this.
//!
//! Gaps before the moves that it waits for stay open to others. Closing those too would put every new route behind the
//! whole of a jam, whose robots would then all become overdue in their turn.

use super::merge::{Proposal, merged_times};
use super::reorder::reorder;
use crate::model::{AgentId, Cause, Demand, Error, Model, Objective, StayId, Times, Vertex};
use crate::timing::{Forecast, kept_times};

/// After so many attempts to spare only the agents that an order would harm, all overdue ones are spared.
const ATTEMPTS: usize = 3;

/// The agents whose patience has run out.
pub(super) struct Overdue {
    /// The next vertex of each, sorted.
    pub next: Vec<Vertex>,
    /// When each is expected there, or `i64::MAX` if that is unknown.
    arrivals: Vec<i64>,
}

impl Overdue {
    /// There are none among `exempt`, or while the order deadlocks.
    pub fn of(model: &mut Model, exempt: &[AgentId]) -> Option<Overdue> {
        let (patience, now, mut demand) = (model.fleet.patience?, model.clock(), Demand::default());
        let is_overdue = |&next: &Vertex| {
            let state = model.state(next.agent);
            // It would be no use to keep the way free for an agent that will not take it for a long time.
            let is_ready = || state.delayed_until.max(model.windows.earliest(next).unwrap_or(0)) <= now + patience;
            state.committed == state.progress
                && !model.has_arrived(next.agent)
                && state.waiting_time(now) >= patience
                && state.dwells_until <= now
                && is_ready()
                && !exempt.contains(&next.agent)
                && demand.is_due(model, model.routes.node(next))
        };
        let next = model.agents().map(|agent| agent.at(model.state(agent).progress + 1));
        let mut next = Vec::from_iter(next.filter(is_overdue));
        let times = (!next.is_empty()).then(|| kept_times(model))??;
        // Nor is it for one that waits for an obstacle, or for an agent that has been stuck for long.
        let (mut lasting, forecasts) = (model.clone(), [Forecast::default(), Forecast::default()]);
        if model.fleet.has_stuck_agent() {
            lasting.fleet.edit().unstick_since(now - patience);
        }
        next.retain(|&vertex| has_time(&lasting, &forecasts[0], vertex));
        let arrival = |&vertex: &Vertex| {
            if has_time(model, &forecasts[1], vertex) { times[model.routes.node(vertex)] } else { i64::MAX }
        };
        Some(Overdue { arrivals: next.iter().map(arrival).collect(), next })
    }

    /// The next vertices of those that are worse off in `new` than in `old`, which this was made of.
    fn harmed(&self, old: &Model, new: &mut Model) -> Vec<Vertex> {
        let (times, mut demand) = (kept_times(new), Demand::default());
        let is_harmed = |&(&next, &arrival): &(&Vertex, &i64)| {
            let before = awaited(old, next);
            let is_known = |now: &Vertex| before.iter().any(|then| then.agent == now.agent && then.index >= now.index);
            times.as_ref().is_none_or(|times| times[new.routes.node(next)] > arrival)
                || !awaited(new, next).iter().all(is_known)
        };
        let harmed = self.next.iter().zip(&self.arrivals).filter(is_harmed).map(|(&next, _)| next);
        harmed.filter(|&next| demand.is_due(new, new.routes.node(next))).collect()
    }

    /// Refuses a new route of `agent` that harms anybody.
    pub fn check_route(&self, old: &Model, new: &mut Model, agent: AgentId) -> Result<(), Error> {
        self.harmed(old, new).first().map_or(Ok(()), |&next| {
            let (by, location) = (next.agent, old.location(old.routes.node(next)));
            let reason = "its patience has run out, and the route would make it wait for more".into();
            Err(Error::Blocked { agent, by, reason, cause: Cause::Patience, location })
        })
    }
}

/// Whether the arrival at the vertex depends on no stuck agent and no obstacle.
fn has_time(model: &Model, forecast: &Forecast, vertex: Vertex) -> bool {
    let node = model.routes.node(vertex);
    !model.has_unknown_waits() || forecast.up_to(model, node, |time_of| time_of(node).is_some()) == Ok(true)
}

/// The vertices that others have to reach before the move into `vertex`: to free its places, and by added edges.
fn awaited(model: &Model, vertex: Vertex) -> Vec<Vertex> {
    let node = model.routes.node(vertex);
    let ahead = |own: StayId| {
        let visitors = model.pending(model.order.visitors(model.stay(own).place)).iter();
        visitors.take_while(move |&&other| other != own).map(|&other| model.release_of(model.stay(other)).0)
    };
    let tails = model.added_precedences_at(node).filter(|edge| edge.head == node).map(|edge| edge.tail);
    model.entering(node).flat_map(ahead).chain(tails).map(|tail| model.routes.vertex(tail)).collect()
}

/// Adopts the order of the valid schedule `times`, as far as it harms no overdue agent and still pays. Says whether
/// that was all of it.
pub(crate) fn adopt_order(model: &mut Model, times: &Times, objective: Objective) -> bool {
    let Some(overdue) = Overdue::of(model, &[]) else {
        reorder(model, times);
        return true;
    };
    let (current, mut spared, mut merged) = (kept_times(model), Vec::new(), None);
    for attempt in 1..=ATTEMPTS + 1 {
        let mut trial = model.clone();
        reorder(&mut trial, merged.as_ref().unwrap_or(times));
        let harmed = overdue.harmed(model, &mut trial);
        if harmed.is_empty() {
            *model = trial;
            return merged.is_none();
        }
        spared.extend(if attempt < ATTEMPTS { &harmed } else { &overdue.next });
        merged =
            merged_times(model, &Proposal { searched: model, times, spared: &spared }, objective, current.as_deref());
        if merged.is_none() {
            break;
        }
    }
    model.reversals.replace(Default::default());
    false
}
