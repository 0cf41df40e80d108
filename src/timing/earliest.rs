//! The earliest arrival times that a set of constraints allows, or a cycle that allows none.
//!
//! It is a longest-path computation by depth-first search. Each agent runs along its route until it needs a time that
//! is not known yet; then the agent that it waits for runs. Meeting an agent that is itself waiting closes a cycle. A
//! cycle that takes no time is a rotation, whose agents arrive together.

use std::collections::VecDeque;
use std::iter;

use crate::model::{AgentId, Mode, Model, Node, PAST, Place, Precedence, StayId, Table, Times};

const UNKNOWN: i64 = i64::MAX;
const NOT_WAITING: u32 = u32::MAX;

/// The work space of the computation.
struct Timing<'a, F> {
    model: &'a Model,
    constraints: F,
    times: &'a mut Times,
    /// Each agent's first node whose time is unknown.
    next: Table<AgentId, Node>,
    /// Each agent's time at the last known node, less that node's `unhindered`.
    shift: Table<AgentId, i64>,
    /// Why each running agent runs: entry `i` is the constraint by which an earlier entry's agent waits for it.
    stack: Vec<Precedence>,
    /// Each agent's position on `stack`.
    depth: Table<AgentId, u32>,
    /// Ranges of `stack` that rotate together, each up to the next one or to the first entry outside it.
    rotations: Vec<(usize, usize)>,
}

/// Fills `times` with the earliest arrivals under the current order. Reached nodes get [`PAST`].
pub(crate) fn earliest_times(model: &Model, times: &mut Times) -> Result<(), Vec<Precedence>> {
    // Node 0 is always in the past, so a constraint from it can stand for none, or for a bound on the time itself.
    const ORIGIN: Node = Node(0);
    let has_only_stays = model.rotations.is_empty() && !model.has_release_times();
    // In the uniform case the rule of `model::rule` is simply that the move into a stay starts at the release of the
    // one ahead.
    let only_moves_release = model.added.list().is_empty() && !model.routes.has_leavers();
    let is_uniform = only_moves_release && model.mode() != Mode::Following;
    let (ahead, travel) = (model.order.ahead_of_plain(), model.routes.travel_times());
    if has_only_stays && is_uniform && !model.stays.is_empty() && !model.shapes.has_gaps() {
        return times_under(model, times, |head| {
            let wide = model.stays.entering(head).iter().map(|&stay| model.order.ahead(stay));
            let leaders = iter::once(model.order.ahead(StayId::plain(head))).chain(wide).flatten();
            leaders.map(move |leader| Precedence { tail: model.stay(leader).release, head, cost: travel[head].into() })
        });
    }
    if !has_only_stays || !model.stays.is_empty() {
        return times_under(model, times, |head| {
            let bound = |time: i64| Precedence { tail: ORIGIN, head, cost: time + model.lag(head) - PAST };
            model.waits_of(head).chain(model.release_time(head).map(bound))
        });
    }
    if is_uniform {
        // The general case at the end gives the same times. Without its branch this is twice as fast: `StayId::NONE`
        // wraps round to the origin.
        return times_under(model, times, |head| {
            iter::once(Precedence { tail: Node(ahead[head].0.wrapping_add(1)), head, cost: travel[head].into() })
        });
    }
    if only_moves_release {
        // A follower arrives with the release, or a tick later if the two meet head-on.
        let places = model.routes.places();
        return times_under(model, times, |head| {
            let tail = Node(ahead[head].0.wrapping_add(1));
            let is_head_on = (places[tail] == places[head.previous()]) & (places[tail] != Place::NOWHERE);
            iter::once(Precedence { tail, head, cost: is_head_on.into() })
        });
    }
    let added = model.added_waits();
    times_under(model, times, |head| {
        let rule = |leader: Node| model.least_precedence(model.plain_stay(leader), model.plain_stay(head));
        StayId::node(ahead[head]).map(rule).into_iter().chain(added.before(head))
    })
}

/// The same times, unless the order deadlocks.
pub(crate) fn current_times(model: &Model) -> Option<Times> {
    let mut times = Times::default();
    earliest_times(model, &mut times).is_ok().then_some(times)
}

/// As [`earliest_times`], under the constraints that `constraints` lists as ending at each node.
pub(crate) fn times_under<I: Iterator<Item = Precedence>>(
    model: &Model,
    times: &mut Times,
    constraints: impl Fn(Node) -> I,
) -> Result<(), Vec<Precedence>> {
    times.clear();
    times.extend((model.routes.node_count() > 0).then_some(PAST));
    times.resize(model.routes.node_count(), UNKNOWN);
    for agent in model.agents() {
        times[model.span(agent).first..=model.current_node(agent)].fill(PAST);
    }
    let mut timing = Timing {
        model,
        constraints,
        times,
        next: model.agents().map(|agent| model.current_node(agent).next()).collect(),
        shift: model.offsets(),
        stack: Vec::new(),
        depth: Table::filled(model.agent_count(), NOT_WAITING),
        rotations: Vec::new(),
    };
    model.routes.spans().iter().try_for_each(|span| timing.run_to(span.last))
}

impl<I: Iterator<Item = Precedence>, F: Fn(Node) -> I> Timing<'_, F> {
    fn agent_of(&self, node: Node) -> AgentId {
        self.model.agent_of(node)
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

    #[inline]
    fn push(&mut self, precedence: Precedence) {
        let agent = self.agent_of(precedence.tail);
        self.depth[agent] = self.stack.len() as u32;
        self.stack.push(precedence);
    }

    #[inline]
    fn pop_to(&mut self, length: usize) {
        for precedence in self.stack.drain(length..) {
            self.depth[self.model.agent_of(precedence.tail)] = NOT_WAITING;
        }
    }

    /// Runs the agent on top as far as it can. Returns the constraint that stops it before `target`, if one does.
    fn advance(&mut self, target: Node) -> Option<Precedence> {
        let (unhindered, agent) = (self.model.routes.unhindered(), self.agent_of(target));
        let (mut node, mut shift, last) = (self.next[agent], self.shift[agent], self.model.span(agent).last);
        let mut awaited = None;
        'route: while node <= last {
            let mut time = unhindered[node] + shift;
            for precedence in (self.constraints)(node) {
                let released = self.times[precedence.tail];
                if released == UNKNOWN {
                    awaited = Some(precedence);
                    break 'route;
                }
                time = time.max(released + precedence.cost);
            }
            (self.times[node], shift) = (time, time - unhindered[node]);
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
    #[cold]
    fn cycle_through(&self, link: Precedence) -> Vec<Precedence> {
        let mut reached_by = Table::<AgentId, _>::filled(self.next.len(), None);
        let mut queue = VecDeque::from([link]);
        while let Some(wait) = queue.pop_front() {
            let agent = self.agent_of(wait.tail);
            if reached_by[agent].is_none() {
                reached_by[agent] = Some(wait);
                queue.extend((self.constraints)(self.next[agent]).filter(|p| self.times[p.tail] == UNKNOWN));
            }
        }
        let before = |wait: &Precedence| reached_by[self.agent_of(wait.head)].filter(|&earlier| earlier != link);
        let mut cycle: Vec<Precedence> = iter::successors(Some(link), before).collect();
        cycle[1..].reverse();
        cycle
    }

    /// Moves the agents from `start` up on by one vertex, together. Returns a constraint that stops them, if one does.
    fn rotate(&mut self, start: usize) -> Result<Option<Precedence>, Vec<Precedence>> {
        let unhindered = self.model.routes.unhindered();
        let mut time = PAST;
        for member in &self.stack[start..] {
            let agent = self.agent_of(member.tail);
            time = time.max(unhindered[self.next[agent]] + self.shift[agent] + self.model.lag(self.next[agent]));
            for precedence in (self.constraints)(self.next[agent]) {
                let released = self.times[precedence.tail];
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
            self.times[node] = time;
            (self.next[agent], self.shift[agent]) = (node.next(), time - unhindered[node]);
        }
        self.rotations.pop();
        self.pop_to(start + 1);
        Ok(None)
    }
}
