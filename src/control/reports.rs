//! Reports from the fleet. The reached vertices always include everything that they had to wait for.

use rustc_hash::FxHashMap;

use crate::graph::{AgentId, Error, Graph, Node, Ticks, Vertex, limits};

impl Graph {
    /// Reports that the agent cannot move for `delay` ticks from now. It replaces the agent's last report.
    ///
    /// # Errors
    /// The agent is unknown, or the delay is negative or too long.
    pub fn report_delay(&mut self, agent: AgentId, delay: Ticks) -> Result<(), Error> {
        self.checked_span(agent)?;
        limits::duration(delay, 0, || format!("the delay of agent {agent}"))?;
        let state = &mut self.states[agent.index()];
        state.book_travel(self.clock);
        state.delayed_until = self.clock + delay.0;
        state.stuck = false;
        self.situation_changed();
        Ok(())
    }

    /// Reports that agents have reached these vertices. They are taken together, so their order does not matter.
    ///
    /// # Errors
    /// A vertex is unknown, lies behind its agent, or had to wait for one that is not reached.
    pub fn report_progress(&mut self, reached: &[Vertex]) -> Result<(), Error> {
        let mut furthest = FxHashMap::<AgentId, Node>::default();
        for &vertex in reached {
            let progress = self.progress(vertex.agent)?.index;
            if vertex.index < progress {
                return Err(Error::Backwards { vertex, reached: progress });
            }
            let node = self.checked_node(vertex)?;
            if vertex.index > progress {
                furthest.entry(vertex.agent).and_modify(|known| *known = node.max(*known)).or_insert(node);
            }
        }
        let will_be_reached = |node: Node| {
            self.is_reached(node) || furthest.get(&self.arena.agent[node.index()]).is_some_and(|&end| node <= end)
        };
        for (&agent, end) in &furthest {
            let mut needed = (self.current_node(agent).0 + 1..=end.0).flat_map(|n| self.precedences_into(Node(n)));
            if let Some(unmet) = needed.find(|precedence| !will_be_reached(precedence.tail)) {
                return Err(Error::ImpossibleProgress(self.wait(unmet)));
            }
        }
        for (agent, node) in furthest {
            self.arrive(agent, node);
        }
        Ok(())
    }

    fn arrive(&mut self, agent: AgentId, node: Node) {
        let span = *self.span(agent);
        let state = &mut self.states[agent.index()];
        state.progress = span.index_of(node);
        state.committed = state.committed.max(state.progress);
        state.dwells_until = self.clock + i64::from(self.arena.dwell[node.index()]);
        state.travel_left = if node < span.last { self.arena.travel[node.next().index()].into() } else { 0 };
        state.travel_since = self.clock;
        self.plan_is_open = false;
        self.situation_changed();
    }
}
