//! The earliest arrival times that a set of constraints allows, or a cycle that allows none.
//!
//! Each agent runs along its route until it needs a time that is not known yet; then the agent that it waits for
//! runs. Meeting an agent that is itself waiting closes a cycle. A cycle that takes no time is a rotation, whose
//! agents arrive together.

use std::collections::VecDeque;
use std::iter;

use super::{Cost, Graph, Mode, Node, Precedence};

/// The time of a vertex that has been reached: so early that no constraint from it binds.
pub(crate) const PAST: i64 = i64::MIN / 2;
const UNKNOWN: i64 = i64::MAX;
const NOT_WAITING: u32 = u32::MAX;

/// The work space of the computation.
struct Timing<'a, F> {
    graph: &'a Graph,
    constraints: F,
    times: &'a mut [i64],
    /// By agent: its first node whose time is unknown.
    next: Vec<Node>,
    /// By agent: its time at the last known node, less that node's `unhindered`.
    shift: Vec<i64>,
    /// Why each running agent runs: entry `i` is the constraint by which an earlier entry's agent waits for it.
    stack: Vec<Precedence>,
    /// By agent: its position on `stack`.
    depth: Vec<u32>,
    /// Ranges of `stack` that rotate together, each up to the next one or to the first entry outside it.
    rotations: Vec<(usize, usize)>,
}

impl Graph {
    /// Fills `times`, by node, with the earliest arrivals under the current order. Reached nodes get [`PAST`].
    pub(crate) fn earliest_times(&self, times: &mut Vec<i64>) -> Result<(), Vec<Precedence>> {
        if self.added.list.is_empty() && self.arena.leaving == 0 && self.mode == Mode::Strict {
            // The same as below without a branch, which makes it twice as fast: where no visitor is ahead, the tail
            // wraps round to node 0, which is always in the past.
            let (ahead, travel) = (&self.order.ahead[..], &self.arena.travel[..]);
            self.times_under(times, |head| {
                let (tail, cost) = (Node(ahead[head.index()].0.wrapping_add(1)), travel[head.index()].into());
                iter::once(Precedence { tail, head, cost })
            })
        } else {
            self.times_under(times, |node| self.precedences_into(node))
        }
    }

    /// As [`Graph::earliest_times`], under the constraints that `constraints` lists as ending at each node.
    pub(crate) fn times_under<I: Iterator<Item = Precedence>>(
        &self,
        times: &mut Vec<i64>,
        constraints: impl Fn(Node) -> I,
    ) -> Result<(), Vec<Precedence>> {
        times.clear();
        times.extend((self.arena.node_count() > 0).then_some(PAST));
        times.resize(self.arena.node_count(), UNKNOWN);
        for agent in self.agents() {
            times[self.span(agent).first.index()..=self.current_node(agent).index()].fill(PAST);
        }
        let mut timing = Timing {
            graph: self,
            constraints,
            times,
            next: self.agents().map(|agent| self.current_node(agent).next()).collect(),
            shift: self.offsets(),
            stack: Vec::new(),
            depth: vec![NOT_WAITING; self.agent_count()],
            rotations: Vec::new(),
        };
        self.arena.spans.iter().try_for_each(|span| timing.run_to(span.last))
    }

    /// The cost of arrival times that are given by node.
    pub(crate) fn cost_of(&self, times: &[i64]) -> Cost {
        self.arena.spans.iter().map(|span| times[span.last.index()].max(0) * i64::from(span.weight)).sum()
    }
}

impl<I: Iterator<Item = Precedence>, F: Fn(Node) -> I> Timing<'_, F> {
    fn agent_of(&self, node: Node) -> usize {
        self.graph.arena.agent[node.index()].index()
    }

    fn run_to(&mut self, goal: Node) -> Result<(), Vec<Precedence>> {
        self.push(Precedence { tail: goal, head: goal, cost: 0 });
        while let Some(top) = self.stack.last() {
            let awaited = match self.rotations.last() {
                Some(&(start, end)) if end == self.stack.len() => self.rotate(start)?,
                _ => self.advance(top.tail),
            };
            if let Some(precedence) = awaited {
                self.wait_for(precedence)?;
            }
        }
        Ok(())
    }

    fn push(&mut self, precedence: Precedence) {
        let agent = self.agent_of(precedence.tail);
        self.depth[agent] = self.stack.len() as u32;
        self.stack.push(precedence);
    }

    fn pop_to(&mut self, length: usize) {
        for precedence in self.stack.drain(length..) {
            self.depth[self.graph.arena.agent[precedence.tail.index()].index()] = NOT_WAITING;
        }
    }

    /// Runs the agent on top as far as it can. Returns the constraint that stops it before `target`, if one does.
    fn advance(&mut self, target: Node) -> Option<Precedence> {
        let (arena, agent) = (&*self.graph.arena, self.agent_of(target));
        let (mut node, mut shift, last) = (self.next[agent], self.shift[agent], arena.spans[agent].last);
        let mut awaited = None;
        'route: while node <= last {
            let unhindered = arena.unhindered[node.index()];
            for precedence in (self.constraints)(node) {
                let released = self.times[precedence.tail.index()];
                if released == UNKNOWN {
                    awaited = Some(precedence);
                    break 'route;
                }
                shift = shift.max(released + precedence.cost - unhindered);
            }
            self.times[node.index()] = unhindered + shift;
            node = node.next();
        }
        (self.next[agent], self.shift[agent]) = (node, shift);
        if node > target {
            self.pop_to(self.stack.len() - 1);
            return None;
        }
        awaited
    }

    fn wait_for(&mut self, precedence: Precedence) -> Result<(), Vec<Precedence>> {
        let depth = self.depth[self.agent_of(precedence.tail)];
        if depth == NOT_WAITING {
            self.push(precedence);
            return Ok(());
        }
        let mut start = depth as usize;
        if let Some(&slow) = self.stack[start + 1..].iter().chain([&precedence]).find(|&&p| !self.takes_no_time(p)) {
            return Err(self.cycle_through(slow));
        }
        while let Some((joined, _)) = self.rotations.last().copied().filter(|&(_, end)| end > start) {
            start = start.min(joined);
            self.rotations.pop();
        }
        self.rotations.push((start, self.stack.len()));
        Ok(())
    }

    fn takes_no_time(&self, precedence: Precedence) -> bool {
        precedence.cost == 0 && precedence.tail == self.next[self.agent_of(precedence.tail)]
    }

    /// The shortest cycle of waits that contains `link`, which must lie on one.
    fn cycle_through(&self, link: Precedence) -> Vec<Precedence> {
        let mut reached_by = vec![None; self.next.len()];
        let mut queue = VecDeque::from([link]);
        while let Some(wait) = queue.pop_front() {
            let agent = self.agent_of(wait.tail);
            if reached_by[agent].is_none() {
                reached_by[agent] = Some(wait);
                queue.extend((self.constraints)(self.next[agent]).filter(|p| self.times[p.tail.index()] == UNKNOWN));
            }
        }
        let before = |wait: &Precedence| reached_by[self.agent_of(wait.head)].filter(|&earlier| earlier != link);
        let mut cycle: Vec<Precedence> = iter::successors(Some(link), before).collect();
        cycle[1..].reverse();
        cycle
    }

    /// Moves the agents from `start` up on by one vertex, together. Returns a constraint that stops them, if one does.
    fn rotate(&mut self, start: usize) -> Result<Option<Precedence>, Vec<Precedence>> {
        let unhindered = &self.graph.arena.unhindered;
        let mut time = PAST;
        for member in &self.stack[start..] {
            let agent = self.agent_of(member.tail);
            time = time.max(unhindered[self.next[agent].index()] + self.shift[agent]);
            for precedence in (self.constraints)(self.next[agent]) {
                let released = self.times[precedence.tail.index()];
                let depth = self.depth[self.agent_of(precedence.tail)];
                if released != UNKNOWN {
                    time = time.max(released + precedence.cost);
                } else if depth == NOT_WAITING || (depth as usize) < start {
                    return Ok(Some(precedence));
                } else if !self.takes_no_time(precedence) {
                    return Err(self.cycle_through(precedence));
                }
            }
        }
        for i in start..self.stack.len() {
            let agent = self.agent_of(self.stack[i].tail);
            let node = self.next[agent];
            self.times[node.index()] = time;
            (self.next[agent], self.shift[agent]) = (node.next(), time - unhindered[node.index()]);
        }
        self.rotations.pop();
        self.pop_to(start + 1);
        Ok(None)
    }
}
