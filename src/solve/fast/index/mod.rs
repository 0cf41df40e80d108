//! The meetings that can matter, by agent.
//!
//! Each agent has an envelope: the range of shifts that it is expected to have. The index holds every meeting in
//! which two visits could overlap while both agents are within their envelopes, so a schedule within the envelopes is
//! valid if it breaks no meeting here. An agent that leaves its envelope gets a wider one. A window of time holds
//! only so many visits to a place, so the index is linear in the plan unless agents wait for very long.
//!
//! The index depends on the routes, not on the reports or the order, so it serves solve after solve.

mod meeting;
mod stretch;

pub(super) use meeting::{Meeting, Segment};
use stretch::{Pair, Stretch};

use super::knob;
use super::situation::Problem;
use crate::graph::{AgentId, Graph, Mode, Node, Place};
use crate::solve::Stop;
use crate::solve::run::Run;

/// By how many typical moves an agent can be later than expected and stay within its first envelope.
const MARGIN_MOVES: i64 = 28;

/// A range of shifts or times, on the index's own clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Window {
    from: i64,
    to: i64,
}

impl Window {
    fn overlaps(self, other: Window) -> bool {
        self.from < other.to && other.from < self.to
    }
}

/// Work that a limit interrupted. The index is complete only without any.
#[derive(Clone, Debug, Default)]
enum Pending {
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

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    /// The layout of the graph that is indexed.
    layout: Option<u64>,
    /// By agent: its meetings, with itself as party 0, sorted by its release.
    meetings: Vec<Vec<Meeting>>,
    envelopes: Vec<Window>,
    /// By agent: where it stood when the index was built.
    floors: Vec<Node>,
    /// The present solve's "now" on the index's clock.
    epoch: i64,
    /// The greatest common divisor of all durations and edge costs.
    factor: i64,
    count: usize,
    count_when_built: usize,
    pending: Pending,
}

impl Index {
    /// Gets ready for a new situation, and says whether that took a new index. `times` are a hint at how long agents
    /// will wait.
    pub fn align(&mut self, problem: Problem<'_>, times: Option<&[i64]>) -> bool {
        let fits = self.layout == Some(problem.graph.revision.layout) && self.still_fits(problem);
        if !fits {
            self.start_afresh(problem, times);
        }
        !fits
    }

    /// Covers every agent as it is if it never waits. It can be called again after a stop.
    pub fn cover_unhindered(&mut self, problem: Problem<'_>, run: &mut Run<'_>) -> Result<(), Stop> {
        self.complete(problem.graph, run)?;
        let mut agents = problem.situation.agents.iter().enumerate();
        agents.try_for_each(|(agent, own)| self.cover(problem, agent, own.offset, run))
    }

    /// Sets the epoch so that most agents are within their envelopes, and says whether enough are.
    fn still_fits(&mut self, problem: Problem<'_>) -> bool {
        let moving = || (0..problem.agent_count()).filter(|&agent| !problem.remainder(agent).has_arrived());
        let mut least: Vec<i64> = moving().map(|a| self.envelopes[a].from - least_shift(problem, a)).collect();
        if least.is_empty() {
            return true;
        }
        let rank = least.len() - 1 - least.len() / 32;
        self.epoch = *least.select_nth_unstable(rank).1;
        let outside = moving().filter(|&agent| !self.covers(problem, agent, problem.remainder(agent).offset)).count();
        let building = matches!(self.pending, Pending::Build { .. } | Pending::Sort { .. });
        outside <= least.len() / 3 && (building || self.count <= 4 * self.count_when_built + problem.agent_count())
    }

    fn start_afresh(&mut self, problem: Problem<'_>, times: Option<&[i64]>) {
        let (graph, margin) = (problem.graph, knob!("MARGIN", MARGIN_MOVES) * problem.situation.typical_move);
        let envelope = |agent: usize| {
            let own = problem.remainder(agent);
            let waited = times.map_or(0, |times| times[own.last.index()] - problem.unhindered(own.last) - own.offset);
            Window {
                from: least_shift(problem, agent),
                to: own.offset + waited.clamp(0, knob!("WAITED", 20) * margin) + margin,
            }
        };
        *self = Index {
            layout: Some(graph.revision.layout),
            meetings: vec![Vec::new(); problem.agent_count()],
            envelopes: (0..problem.agent_count()).map(envelope).collect(),
            floors: graph.agents().map(|agent| graph.current_node(agent)).collect(),
            factor: durations(graph)
                .try_fold(0, |factor, ticks| Some(gcd(factor, ticks)).filter(|&f| f != 1))
                .unwrap_or(1),
            count: graph.added.list.len(),
            pending: Pending::Build { place: 0, visits: Vec::new() },
            ..Index::default()
        };
        for meeting in (0..graph.added.list.len()).filter_map(|id| Meeting::of_added_edge(graph, id)) {
            self.file(graph, meeting, false);
        }
    }

    /// A number of ticks of which every wait in an earliest schedule is a multiple.
    pub fn common_factor(&self, problem: Problem<'_>) -> i64 {
        let moving = problem.situation.agents.iter().filter(|own| !own.has_arrived());
        moving.fold(self.factor, |factor, own| gcd(factor, own.offset + problem.unhindered(own.next))).max(1)
    }

    /// The memory that the index holds.
    pub fn bytes(&self) -> usize {
        // Each meeting is filed twice, in lists that have room to grow.
        self.count * 3 * size_of::<Meeting>() + self.meetings.len() * 48
    }

    /// The agent's meetings that it has not cleared before `node`. [`Index::cover`] must have succeeded for it.
    pub fn meetings_from(&self, agent: usize, node: Node) -> &[Meeting] {
        let meetings = &self.meetings[agent];
        &meetings[meetings.partition_point(|meeting| meeting.release[0] < node)..]
    }

    fn covers(&self, problem: Problem<'_>, agent: usize, shift: i64) -> bool {
        let envelope = self.envelopes[agent];
        envelope.from <= least_shift(problem, agent) + self.epoch && shift + self.epoch <= envelope.to
    }

    /// Makes the agent's envelope reach up to `shift`. Any meeting that this adds is one of this agent's.
    #[inline]
    pub fn cover(&mut self, problem: Problem<'_>, agent: usize, shift: i64, run: &mut Run<'_>) -> Result<(), Stop> {
        if matches!(self.pending, Pending::Nothing) && self.covers(problem, agent, shift) {
            return Ok(());
        }
        self.complete(problem.graph, run)?;
        if !self.covers(problem, agent, shift) && !problem.remainder(agent).has_arrived() {
            let (old, least, shift) =
                (self.envelopes[agent], least_shift(problem, agent) + self.epoch, shift + self.epoch);
            let spare = MARGIN_MOVES * problem.situation.typical_move / 2;
            let from = if least < old.from { least - spare / 2 } else { old.from };
            let to = if shift > old.to { shift + spare.max((shift - from) / 2) } else { old.to };
            self.envelopes[agent] = Window { from, to };
            self.pending = Pending::Widen { agent, old, node: self.floors[agent] };
        }
        self.complete(problem.graph, run)
    }

    /// Does the pending work.
    fn complete(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        loop {
            let work = match std::mem::take(&mut self.pending) {
                Pending::Nothing => return Ok(()),
                Pending::Build { place, visits } => self.build_step(graph, place, visits),
                Pending::Sort { agent } => self.sort_step(agent),
                Pending::Widen { agent, old, node } => self.widen_step(graph, agent, old, node),
            };
            run.hold_part(super::INDEX_MEMORY, self.bytes())?;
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
    fn file(&mut self, graph: &Graph, meeting: Meeting, sorted: bool) {
        for side in [meeting, meeting.flipped()] {
            let list = &mut self.meetings[graph.arena.agent[side.enter[0].index()].index()];
            let at =
                if sorted { list.partition_point(|known| known.release[0] <= side.release[0]) } else { list.len() };
            list.insert(at, side);
        }
    }
}

/// The lowest shift that an agent's envelope has to reach. Its committed vertices count as held from now on, so that
/// whoever could slip in before it meets it.
fn least_shift(problem: Problem<'_>, agent: usize) -> i64 {
    let committed = problem.graph.committed_node(AgentId(agent as u32));
    problem.remainder(agent).offset.min(-problem.unhindered(committed))
}

/// Every duration that an arrival time can be made of, apart from each agent's next move.
fn durations(graph: &Graph) -> impl Iterator<Item = i64> {
    let nodes = graph.agents().flat_map(|agent| graph.current_node(agent).index() + 1..=graph.span(agent).last.index());
    let of_routes = nodes.flat_map(|node| [graph.arena.travel[node], graph.arena.dwell[node]]).map(i64::from);
    let of_edges = graph.added.list.iter().flat_map(|edge| [Some(*edge), edge.reverse()]).flatten().map(|e| e.cost.0);
    // In following mode a place is free one tick after an agent has left the map there.
    of_routes.chain(of_edges).chain((graph.mode == Mode::Following && graph.arena.leaving > 0).then_some(1))
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
