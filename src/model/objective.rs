//! What an order costs. Every part of the library that puts a price on arrival times does it here.

use std::fmt;

use super::{AgentId, Cost, Model, Times, limits};

/// What a solve minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The sum of the agents' arrival times, each times its weight. An agent with a
    /// [due time](crate::Graph::set_due) counts with its lateness.
    #[default]
    Sum,
    /// The last arrival. Of the orders that are equal in that, one with a lower [`Objective::Sum`] is preferred.
    Makespan,
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Objective::Sum => "sum",
            Objective::Makespan => "makespan",
        })
    }
}

/// One agent's share of the cost: each tick after `due` costs `weight`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    pub weight: i64,
    pub due: i64,
}

impl Term {
    #[inline]
    pub fn cost(self, arrival: i64) -> Cost {
        self.weight * (arrival - self.due).max(0)
    }
}

impl Objective {
    /// The cost of the fleet, from those of its agents.
    pub(crate) fn total(self, costs: impl Iterator<Item = Cost>) -> Cost {
        match self {
            Objective::Sum => costs.sum(),
            Objective::Makespan => costs.max().unwrap_or(0),
        }
    }

    /// The total after one agent's cost has gone from `old` to `new`, if that tells it.
    #[inline]
    pub(crate) fn updated(self, total: Cost, old: Cost, new: Cost) -> Option<Cost> {
        match self {
            Objective::Sum => Some(total + new - old),
            Objective::Makespan => (new >= old || old < total).then_some(total.max(new)),
        }
    }
}

impl Model {
    /// The agent's term, for arrival times that count from now.
    pub fn term(&self, objective: Objective, agent: AgentId) -> Term {
        if objective == Objective::Makespan {
            return Term { weight: 1, due: 0 };
        }
        // Lateness that has piled up is the same under every order, so capping it only keeps the cost in range.
        let due = self.windows.due(agent).filter(|_| !self.has_reached_goal(agent));
        let due = due.map_or(0, |due| (due - self.clock()).max(-limits::MAX_DURATION.0));
        Term { weight: self.span(agent).weight.into(), due }
    }

    pub fn cost_of(&self, objective: Objective, times: &Times) -> Cost {
        self.cost_if(objective, |agent| times[self.span(agent).goal()].max(0))
    }

    /// The cost if no agent ever had to wait.
    pub fn unhindered_cost(&self, objective: Objective) -> Cost {
        let offsets = self.offsets();
        let arrival = |agent: AgentId| self.routes.unhindered()[self.span(agent).goal()] + offsets[agent];
        self.cost_if(objective, |agent| if self.has_reached_goal(agent) { 0 } else { arrival(agent) })
    }

    fn cost_if(&self, objective: Objective, arrival: impl Fn(AgentId) -> i64) -> Cost {
        objective.total(self.agents().map(|agent| self.term(objective, agent).cost(arrival(agent))))
    }
}
