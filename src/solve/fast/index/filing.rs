//! Finds the meetings whose visits overlap within the envelopes, in steps that a limit can interrupt.
//!
//! A meeting is filed for the first of its pairs that overlaps, so none is filed twice and no set of pairs is needed.

use super::stretch::{Pair, Stretch};
use super::{Index, Meeting, Window};
use crate::graph::{AgentId, Graph, Node, Place};
use crate::solve::Stop;
use crate::solve::run::{Part, Run};

/// Work that a limit interrupted. The index is complete only without any.
#[derive(Clone, Debug, Default)]
pub(super) enum Pending {
    #[default]
    Nothing,
    /// The places before `place` are done, and so are the visits to the last of them that are not in `visits`.
    Build {
        place: usize,
        visits: Vec<(Window, Node)>,
    },
    Sort {
        agent: usize,
    },
    /// The meetings that `agent` has gained since its envelope was `old` are in, up to `node`.
    Widen {
        agent: usize,
        old: Window,
        node: Node,
    },
}

impl Index {
    /// Does the pending work.
    pub(super) fn complete(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        loop {
            let work = match std::mem::take(&mut self.pending) {
                Pending::Nothing => return Ok(()),
                Pending::Build { place, visits } => self.build_step(graph, place, visits),
                Pending::Sort { agent } => self.sort_step(agent),
                Pending::Widen { agent, old, node } => self.widen_step(graph, agent, old, node),
            };
            run.hold_part(Part::Index, self.bytes())?;
            run.spend(work)?;
        }
    }

    /// Sweeps over one place's visits, from the last to start to the first.
    fn build_step(&mut self, graph: &Graph, mut place: usize, mut visits: Vec<(Window, Node)>) -> u64 {
        let mut work = 1;
        if visits.len() < 2 {
            let Some(visitors) = graph.order.visitors.get(place) else {
                self.pending = Pending::Sort { agent: 0 };
                return work;
            };
            visits.clear();
            visits.extend(self.counted(graph, visitors).map(|node| (self.window(graph, node, None), node)));
            visits.sort_unstable_by_key(|&(window, node)| (std::cmp::Reverse(window.from), node));
            place += 1;
            work += 4 * visitors.len() as u64;
        }
        while let Some((window, node)) = if work < 4096 { visits.pop() } else { None } {
            for &(_, other) in visits.iter().rev().take_while(|(later, _)| later.from < window.to) {
                work += self.consider(graph, node, other, None);
            }
        }
        self.pending = Pending::Build { place, visits };
        work
    }

    fn sort_step(&mut self, agent: usize) -> u64 {
        let Some(meetings) = self.meetings.get_mut(agent) else {
            self.count_when_built = self.count;
            return 1;
        };
        meetings.sort_by_cached_key(|meeting| meeting.release[0]);
        self.pending = Pending::Sort { agent: agent + 1 };
        8 * meetings.len() as u64 + 1
    }

    fn widen_step(&mut self, graph: &Graph, agent: usize, old: Window, node: Node) -> u64 {
        if node < graph.span(AgentId(agent as u32)).last {
            self.pending = Pending::Widen { agent, old, node: node.next() };
        }
        let place = graph.arena.place[node.index()];
        if place == Place::NOWHERE {
            return 1;
        }
        let (before, now) = (self.window(graph, node, Some((agent, old))), self.window(graph, node, None));
        let mut work = 4;
        for &other in &graph.order.visitors[place.index()] {
            let window = self.window(graph, other, None);
            if window.overlaps(now) && !window.overlaps(before) && self.counts(graph, other) {
                work += self.consider(graph, node, other, Some((agent, old)));
            }
            work += 2;
        }
        work
    }

    fn counts(&self, graph: &Graph, node: Node) -> bool {
        node >= self.floors[graph.arena.agent[node.index()].index()]
    }

    fn counted<'a>(&'a self, graph: &'a Graph, visitors: &'a [Node]) -> impl Iterator<Item = Node> + 'a {
        visitors.iter().copied().filter(move |&node| self.counts(graph, node))
    }

    /// When the visit can hold its place. `instead` gives one agent another envelope.
    #[inline]
    fn window(&self, graph: &Graph, node: Node, instead: Option<(usize, Window)>) -> Window {
        let (arena, agent) = (&*graph.arena, graph.arena.agent[node.index()].index());
        let envelope = instead.filter(|&(other, _)| other == agent).map_or(self.envelopes[agent], |(_, old)| old);
        let (span, arrival) = (&arena.spans[agent], arena.unhindered[node.index()]);
        let to = match (node == span.last, span.leaves) {
            (false, _) => arena.unhindered[node.index() + 1] + envelope.to,
            (true, true) => arrival + i64::from(arena.dwell[node.index()]) + envelope.to,
            (true, false) => i64::MAX,
        };
        Window { from: arrival - i64::from(arena.travel[node.index()]) + envelope.from, to }
    }

    /// Files the meeting of two visits whose windows overlap, if it is new and this is its first such pair. Returns
    /// the work done.
    fn consider(&mut self, graph: &Graph, one: Node, other: Node, widened: Option<(usize, Window)>) -> u64 {
        if graph.arena.agent[one.index()] == graph.arena.agent[other.index()] {
            return 1;
        }
        let pair = [one.min(other), one.max(other)];
        let stretch = Stretch::through(graph, &self.floors, pair);
        let near = |[a, b]: Pair, instead| self.window(graph, a, instead).overlaps(self.window(graph, b, instead));
        let (mut first, mut last, mut work) = (pair, pair, 8);
        for earlier in stretch.walk(pair, -1) {
            if near(earlier, None) {
                return work;
            }
            (first, work) = (earlier, work + 4);
        }
        for later in stretch.walk(pair, 1) {
            if widened.is_some() && near(later, widened) {
                return work;
            }
            (last, work) = (later, work + 4);
        }
        let length = last[0].0 - first[0].0 + 1;
        for done in (0..length).step_by(Meeting::MAX_LENGTH as usize) {
            let part = (length - done).min(Meeting::MAX_LENGTH);
            let second = if stretch.head_on { first[1].0 + 1 - done - part } else { first[1].0 + done };
            let enter = [Node(first[0].0 + done), Node(second)];
            self.file(
                graph,
                Meeting::on_stretch(graph, self.count as u32, enter, part, stretch.head_on),
                widened.is_some(),
            );
            self.count += 1;
        }
        work + 16
    }

    /// While the index is being built, the lists are not kept `sorted`.
    pub(super) fn file(&mut self, graph: &Graph, meeting: Meeting, sorted: bool) {
        for side in [meeting, meeting.flipped()] {
            let list = &mut self.meetings[graph.arena.agent[side.enter[0].index()].index()];
            let at =
                if sorted { list.partition_point(|known| known.release[0] <= side.release[0]) } else { list.len() };
            list.insert(at, side);
        }
    }
}
