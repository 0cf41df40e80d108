//! The meetings that can matter, by agent.
//!
//! Each agent has an envelope: the range of shifts that it is expected to have. The index holds every meeting in
//! which two visits could overlap while both agents are within their envelopes, so a schedule within the envelopes is
//! valid if it breaks no meeting here. An agent that leaves its envelope gets a wider one. A window of time holds
//! only so many visits to a place, so the index is linear in the plan unless agents wait for very long.
//!
//! The index depends on the routes, not on the reports or the order, so it serves solve after solve.

mod filing;
mod meeting;
mod scan;
mod stretch;

use filing::Pending;
pub(super) use meeting::{Meeting, Segment};
pub(super) use scan::broken;

use super::situation::Problem;
use crate::graph::{Graph, Mode, Node};
use crate::solve::Stop;
use crate::solve::run::Run;

/// By how many typical moves an agent can be later than expected and stay within its first envelope.
const MARGIN_MOVES: i64 = 28;
/// The first envelope allows for an expected wait of up to this many margins. A longer one may well be avoided.
const MOST_MARGINS: i64 = 20;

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
        // A clone of the graph may be less far along than the one that was indexed.
        if self.floors.iter().zip(&problem.situation.agents).any(|(&floor, own)| own.next <= floor) {
            return false;
        }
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
        let (graph, margin) = (problem.graph, MARGIN_MOVES * problem.situation.typical_move);
        let envelope = |agent: usize| {
            let own = problem.remainder(agent);
            let waited = times.map_or(0, |times| times[own.last.index()] - problem.unhindered(own.last) - own.offset);
            Window {
                from: least_shift(problem, agent),
                to: own.offset + waited.clamp(0, MOST_MARGINS * margin) + margin,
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
}

/// The lowest shift that an agent's envelope has to reach. Its committed vertices count as held from now on, so that
/// whoever could slip in before it meets it.
fn least_shift(problem: Problem<'_>, agent: usize) -> i64 {
    let own = problem.remainder(agent);
    own.offset.min(-problem.unhindered(own.committed))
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
