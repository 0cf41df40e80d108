//! What the engine reads from the reports, once per solve.
//!
//! The engine works with shifts, not times: a node's shift is its arrival time less its unhindered time. It never
//! falls along a route, and it is constant wherever the agent does not wait, so a route's own edges cost nothing.

use std::cell::Cell;
use std::ops::Range;

use crate::graph::{Graph, Node, PAST};

/// What is left of one agent's route.
#[derive(Clone, Copy, Debug)]
pub(super) struct Remainder {
    /// The first node that is not reached. It is past `last` if the agent has arrived.
    pub next: Node,
    pub committed: Node,
    pub last: Node,
    /// The agent's shift if it never waits.
    pub offset: i64,
    pub weight: i64,
}

impl Remainder {
    pub fn nodes(&self) -> Range<usize> {
        self.next.index()..self.last.index() + 1
    }

    pub fn has_arrived(&self) -> bool {
        self.next > self.last
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Situation {
    pub agents: Vec<Remainder>,
    /// Whether any vertex is committed but not reached.
    pub has_commitments: bool,
    /// The cost if no agent waits.
    pub free_cost: i64,
    /// The mean duration of a move, which sets the scale of every margin.
    pub typical_move: i64,
    /// The edges of uneven stretches that were gone through, and that have not been counted as work yet.
    walked: Cell<u64>,
}

impl Situation {
    pub fn of(graph: &Graph) -> Situation {
        let mut situation = Situation::default();
        let (mut moves, mut ticks) = (0, 0);
        for (agent, offset) in graph.agents().zip(graph.offsets()) {
            let (span, here, committed) = (graph.span(agent), graph.current_node(agent), graph.committed_node(agent));
            let (end, weight) = (graph.arena.unhindered[span.last.index()], i64::from(span.weight));
            situation.agents.push(Remainder { next: here.next(), committed, last: span.last, offset, weight });
            situation.has_commitments |= committed > here;
            situation.free_cost += weight * (end + offset);
            moves += i64::from(span.last.0 - here.0);
            ticks += end - graph.arena.unhindered[here.index()];
        }
        situation.typical_move = (ticks / moves.max(1)).max(1);
        situation
    }
}

/// A graph together with its situation.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub graph: &'a Graph,
    pub situation: &'a Situation,
}

impl Problem<'_> {
    pub fn agent_count(&self) -> usize {
        self.situation.agents.len()
    }

    pub fn agent_of(&self, node: Node) -> usize {
        self.graph.arena.agent[node.index()].index()
    }

    pub fn remainder(&self, agent: usize) -> &Remainder {
        &self.situation.agents[agent]
    }

    pub fn note_walked_edge(&self) {
        self.situation.walked.set(self.situation.walked.get() + 1);
    }

    /// The work on uneven stretches since the last call. Whoever counts work for meetings has to add it.
    pub fn take_work(&self) -> u64 {
        self.situation.walked.take()
    }

    pub fn is_committed(&self, node: Node) -> bool {
        node <= self.remainder(self.agent_of(node)).committed
    }

    pub fn unhindered(&self, node: Node) -> i64 {
        self.graph.arena.unhindered[node.index()]
    }

    /// Sets an agent's shifts to those of never waiting.
    pub fn clear_shifts(&self, agent: usize, shifts: &mut [i64]) {
        let remainder = self.remainder(agent);
        shifts[self.graph.arena.spans[agent].first.index()..remainder.next.index()].fill(PAST);
        shifts[remainder.nodes()].fill(remainder.offset);
    }

    /// Sets an agent's shifts to those that arrival times stand for.
    pub fn read_times(&self, agent: usize, times: &[i64], shifts: &mut [i64]) {
        let nodes = self.remainder(agent).nodes();
        let sources = times[nodes.clone()].iter().zip(&self.graph.arena.unhindered[nodes.clone()]);
        shifts[nodes].iter_mut().zip(sources).for_each(|(shift, (time, unhindered))| *shift = time - unhindered);
    }

    /// Writes the arrival times that an agent's shifts stand for.
    pub fn write_times(&self, agent: usize, shifts: &[i64], times: &mut [i64]) {
        let nodes = self.remainder(agent).nodes();
        let sources = shifts[nodes.clone()].iter().zip(&self.graph.arena.unhindered[nodes.clone()]);
        times[nodes].iter_mut().zip(sources).for_each(|(time, (shift, unhindered))| *time = shift + unhindered);
    }
}
