//! Keeps solves and new routes from starving an agent.
//!
//! What is *in an agent's way* is all that its next move waits for, directly or through others. Once the agent is
//! *overdue*, a change is made on a copy first, and taken only if that set has not grown. Every move that is made then
//! shrinks it, so the agent gets its turn. The engines know nothing of this.

use super::merge::{Proposal, merged_times};
use super::reorder::reorder;
use crate::model::{AgentId, Cause, Error, Frontier, Model, Objective, Times, Vertex};
use crate::timing::{Forecast, current_times};

/// After so many attempts to spare only the agents that an order would harm, all overdue ones are spared.
const ATTEMPTS: usize = 3;

/// The agents whose patience has run out.
pub(super) struct Overdue {
    /// The next vertex of each.
    next: Vec<Vertex>,
    /// What is in the way of any of them.
    pub in_the_way: Frontier,
}

impl Overdue {
    /// There are none among `exempt`.
    pub fn of(model: &Model, exempt: &[AgentId]) -> Option<Overdue> {
        let (patience, now, forecast) = (model.fleet.patience?, model.clock(), Forecast::default());
        let is_overdue = |&agent: &AgentId| {
            let (state, next) = (model.state(agent), model.current_node(agent).next());
            let earliest = || model.windows.earliest(model.routes.vertex(next)).unwrap_or(0);
            // It would be no use to keep the way free for an agent that will not take it for a long time.
            let is_ready = || state.delayed_until.max(earliest()) <= now + patience;
            state.committed == state.progress
                && next <= model.span(agent).goal()
                && state.waiting_time(now) >= patience
                && state.dwells_until <= now
                && is_ready()
                && !exempt.contains(&agent)
        };
        let mut next =
            Vec::from_iter(model.agents().filter(is_overdue).map(|agent| agent.at(model.state(agent).progress + 1)));
        // One that waits for a stuck agent or an obstacle can only gain from a change.
        if model.has_unknown_waits() {
            let has_time = |node| forecast.up_to(model, node, |time_of| time_of(node).is_some()) == Ok(true);
            next.retain(|&vertex| has_time(model.routes.node(vertex)));
        }
        (!next.is_empty()).then(|| Overdue { in_the_way: Frontier::of(model, &next), next })
    }

    /// The next vertices of those that have more in their way in `new` than in `old`, which this was made of.
    fn harmed<'a>(&'a self, old: &'a Model, new: &'a Model) -> impl Iterator<Item = Vertex> + 'a {
        self.next.iter().copied().filter(move |&next| {
            let [before, after] = [old, new].map(|model| Frontier::of(model, &[next]));
            after.open_ends().any(|end| old.present_span(end.agent).is_err() || !before.contains(old, end))
        })
    }

    /// Refuses new routes of these agents that harm anybody.
    pub fn check_routes(&self, old: &Model, new: &Model, agents: &[AgentId]) -> Result<(), Error> {
        let in_the_way = Frontier::of(new, &self.next);
        // The others keep their order, so only a route that is in somebody's way can have done harm.
        let Some(&agent) = agents.iter().find(|&&agent| in_the_way.end(new, agent) > new.state(agent).committed) else {
            return Ok(());
        };
        self.harmed(old, new).next().map_or(Ok(()), |next| {
            let (by, location) = (next.agent, old.location(old.routes.node(next)));
            let reason = "its patience has run out, and the route would put more in its way".into();
            Err(Error::Blocked { agent, by, reason, cause: Cause::Patience, location })
        })
    }
}

/// Adopts the order of the valid schedule `times`, as far as it harms no overdue agent and still pays. Says whether that
/// was all of it.
pub(crate) fn adopt_order(model: &mut Model, times: &Times, objective: Objective) -> bool {
    let overdue = Overdue::of(model, &[]).and_then(|overdue| Some((overdue, current_times(model)?)));
    let Some((overdue, current)) = overdue else {
        reorder(model, times);
        return true;
    };
    let (mut spared, mut merged) = (Vec::new(), None);
    for attempt in 1..=ATTEMPTS + 1 {
        let mut trial = model.clone();
        reorder(&mut trial, merged.as_ref().unwrap_or(times));
        let known = spared.len();
        spared.extend(overdue.harmed(model, &trial));
        if spared.len() == known {
            *model = trial;
            return merged.is_none();
        }
        let proposal =
            Proposal { searched: model, times, spared: if attempt < ATTEMPTS { &spared } else { &overdue.next } };
        merged = merged_times(model, &proposal, objective, Some(&current));
        if merged.is_none() {
            break;
        }
    }
    model.reversals.replace(Default::default());
    false
}
