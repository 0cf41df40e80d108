//! When each agent arrives where, if all follow the current order and nothing else goes wrong.

use super::{earliest_times, explain_cycle};
use crate::model::{AgentId, Cost, Deadlock, Model, Objective, Ticks, Times};

/// The earliest arrival times under one order, counted from the moment it was computed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    arrivals: Vec<Ticks>,
    /// Where each agent's arrivals start, and where the last one's end.
    starts: Vec<usize>,
    cost: Cost,
    makespan: Ticks,
}

impl Schedule {
    /// The agent's arrival times, from the vertex that it stands on (at 0) to its last. Empty for an unknown agent.
    pub fn arrivals(&self, agent: AgentId) -> &[Ticks] {
        self.starts.get(agent.index()..agent.index() + 2).map_or(&[], |range| &self.arrivals[range[0]..range[1]])
    }

    /// The weighted sum of the arrival times at the goals, or of the lateness where there are due times.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// When the last agent reaches its goal.
    pub fn makespan(&self) -> Ticks {
        self.makespan
    }
}

pub(crate) fn schedule(model: &Model) -> Result<Schedule, Deadlock> {
    let times = checked_times(model)?;
    let [cost, makespan] = [Objective::Sum, Objective::Makespan].map(|objective| model.cost_of(objective, &times));
    let mut schedule = Schedule { arrivals: Vec::new(), starts: vec![0], cost, makespan: Ticks(makespan) };
    for agent in model.agents() {
        let remaining = &times[model.current_node(agent)..=model.span(agent).last];
        schedule.arrivals.extend(remaining.iter().map(|&time| Ticks(time.max(0))));
        schedule.starts.push(schedule.arrivals.len());
    }
    Ok(schedule)
}

/// The earliest times of the current order.
pub(crate) fn checked_times(model: &Model) -> Result<Times, Deadlock> {
    let mut times = Times::default();
    earliest_times(model, &mut times).map_err(|cycle| explain_cycle(model, &cycle))?;
    Ok(times)
}
