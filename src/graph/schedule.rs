//! When each agent arrives where, if all follow the current order and nothing else goes wrong.

use super::{AgentId, Cost, Deadlock, EdgeKind, Graph, Mode, Node, Precedence, Ticks};

/// The earliest arrival times under one order, counted from the moment it was computed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    arrivals: Vec<Ticks>,
    /// Where each agent's arrivals start, and where the last one's end.
    starts: Vec<usize>,
    cost: Cost,
}

impl Schedule {
    /// The agent's arrival times, from the vertex that it stands on (at 0) to its last. Empty for an unknown agent.
    pub fn arrivals(&self, agent: AgentId) -> &[Ticks] {
        self.starts.get(agent.index()..agent.index() + 2).map_or(&[], |range| &self.arrivals[range[0]..range[1]])
    }

    /// The weighted sum of the arrival times at the last vertices.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// When the last agent arrives.
    pub fn makespan(&self) -> Ticks {
        self.starts[1..].iter().map(|&end| self.arrivals[end - 1]).max().unwrap_or_default()
    }
}

impl Graph {
    /// The earliest arrival times under the current order. A [stuck](Graph::report_stuck) agent counts as delayed for
    /// much longer than any route takes; [`Graph::arrivals`] tells which times depend on that.
    ///
    /// # Errors
    /// The order deadlocks. A solve may find one that does not.
    pub fn schedule(&self) -> Result<Schedule, Deadlock> {
        let mut times = Vec::new();
        self.earliest_times(&mut times).map_err(|cycle| self.explain_cycle(&cycle))?;
        let mut schedule = Schedule { arrivals: Vec::new(), starts: vec![0], cost: self.cost_of(&times) };
        for agent in self.agents() {
            let remaining = &times[self.current_node(agent).index()..=self.span(agent).last.index()];
            schedule.arrivals.extend(remaining.iter().map(|&time| Ticks(time.max(0))));
            schedule.starts.push(schedule.arrivals.len());
        }
        Ok(schedule)
    }

    /// Describes a cycle in the current order.
    pub(crate) fn explain_cycle(&self, cycle: &[Precedence]) -> Deadlock {
        let following = || Graph { mode: Mode::Following, ..self.clone() };
        self.deadlock(cycle, self.mode == Mode::Strict && following().earliest_times(&mut Vec::new()).is_ok())
    }

    /// Checks that the fixed edges alone allow a schedule.
    pub(crate) fn check_fixed_edges(&self) -> Result<(), Deadlock> {
        let fixed_into = |node: Node| {
            let vertex = self.arena.vertex(node);
            let edges = self.added.touching(vertex).iter().map(|&id| &self.added.list[id as usize]);
            edges.filter(move |edge| edge.kind == EdgeKind::Fixed && edge.to == vertex).filter_map(|e| self.unspent(e))
        };
        self.times_under(&mut Vec::new(), fixed_into).map_err(|cycle| self.deadlock(&cycle, false))
    }
}
