//! Carries a proof over to a later situation of the same plan.
//!
//! A schedule of the new situation, with what has happened since put in front of it, is a schedule of the old one. So
//! every clause and core still holds, and the reports only add facts: some meetings are decided, and some agents have
//! waited. Waits still count from where the proof began. The part that an agent has behind it is its *past wait*.

use super::meetings::Meetings;
use super::store::{Store, agent_of, position_of, route_of};
use crate::model::{AgentId, limits};
use crate::solve::conflicts::Index;
use crate::solve::problem::Problem;

/// Why a proof has to start over. The store is of no further use then.
pub(super) struct Outdated;

impl Meetings {
    /// The first step, on level 0: forces the sides that progress and commitments have decided.
    pub fn catch_up(&mut self, problem: Problem<'_>, index: &Index, store: &mut Store) -> Result<(), Outdated> {
        // Each sum that was dropped has left its variable behind.
        let most_chains = problem.params().most_carried_chains * (self.agents.len() + self.encoded.len());
        if store.bounds.chain_count() > most_chains || index.common_factor(problem) % self.unit != 0 {
            return Err(Outdated);
        }
        // A clone of the graph may be less far along, or have gone another way.
        for (known, own) in self.agents.iter_mut().zip(problem.snapshot.agents.iter()) {
            if own.next < std::mem::replace(&mut known.next, own.next) {
                return Err(Outdated);
            }
        }
        for encoded in &mut self.encoded {
            for ((when, side), was_allowed) in encoded.sides().into_iter().zip(&mut encoded.allowed) {
                match (side.is_allowed(problem), *was_allowed) {
                    (true, false) => return Err(Outdated),
                    (false, true) => self.forced.push(!when.chosen()),
                    _ => continue,
                }
                *was_allowed = false;
            }
        }
        store.work += 2 * self.encoded.len() as u64 + self.agents.len() as u64;
        self.post_pending(store).or(Err(Outdated))
    }

    /// The second step, once level 0 is propagated and so has the waits of the past: tells the store how late each
    /// agent is now.
    pub fn post_past_waits(&mut self, problem: Problem<'_>, store: &mut Store) -> Result<(), Outdated> {
        let elapsed = self.least_elapsed(problem, store);
        for (known, (agent, own)) in self.agents.iter_mut().zip(problem.snapshot.agents.entries()) {
            known.origin -= elapsed;
            let past_wait = if own.has_arrived() {
                store.bounds.extent(route_of(agent)).last
            } else {
                (own.offset - known.origin) / self.unit
            };
            if past_wait * self.unit > limits::MAX_DURATION.0 {
                return Err(Outdated);
            }
            known.past_wait = past_wait;
            let has_waited = route_of(agent).at_least(position_of(own.next.min(own.last)), past_wait);
            store.assert_fact(has_waited).or(Err(Outdated))?;
        }
        self.earliest.reset(problem);
        Ok(())
    }

    /// How much time to count as passed since the last situation.
    ///
    /// The more time has passed, the longer each agent must have waited to be where it is. Its past wait has to cover
    /// what the store demands because of nodes that are already reached, its own or a leader's. Otherwise the past
    /// would go on delaying it. This is the least time that does so for all agents. Say an agent is 7 ticks further
    /// along its route, and the store has it wait 3 on the way: then at least 10 have passed.
    ///
    /// If the fleet keeps to its schedule, the clock says the same, but this does not rely on it.
    fn least_elapsed(&self, problem: Problem<'_>, store: &mut Store) -> i64 {
        let is_past = |agent: AgentId, position: i32| position < position_of(problem.remainder(agent).next);
        let needed = |agent: AgentId, wait: i64| {
            let own = problem.remainder(agent);
            (!own.has_arrived()).then(|| self.agents[agent].origin + wait * self.unit - own.offset)
        };
        let along_routes = problem.agents().filter_map(|agent| {
            let so_far = store.bounds.value(route_of(agent), position_of(problem.remainder(agent).next) - 1);
            needed(agent, so_far.max(self.agents[agent].past_wait))
        });
        let sides = self.encoded.iter().flat_map(|encoded| [encoded.boolean, encoded.boolean.negation()]);
        let edges = sides
            .filter(|&side| store.bounds.is_chosen(side))
            .flat_map(|side| store.propagators.precedences.edges(side));
        let across = edges.flat_map(|edge| {
            let spent = (0..edge.length).take_while(|k| is_past(agent_of(edge.tail), edge.tail_at + k));
            let latest = spent.last().filter(|k| !is_past(agent_of(edge.head), edge.head_at + k))?;
            needed(agent_of(edge.head), store.bounds.value(edge.tail, edge.tail_at + latest) + edge.offset)
        });
        store.work += 4 * (self.encoded.len() + self.agents.len()) as u64;
        along_routes.chain(across).max().unwrap_or(0)
    }
}
