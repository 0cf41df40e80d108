//! Makes Booleans of meetings, lazily: only a meeting that some earliest schedule breaks gets one.
//!
//! Where two agents go the same way at different paces, each edge is a constraint of its own, and few ever matter. So
//! these are added lazily too. When a schedule breaks such a meeting, each allowed side gets an edge that the schedule
//! breaks, unless it has one. So the same schedule cannot come up again.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bounds::{Chain, Conflict, Literal};
use super::earliest::Earliest;
use super::propagators::Difference;
use super::store::{Store, position_of, route_of};
use crate::model::{AgentId, Node, Table};
use crate::solve::Stop;
use crate::solve::conflicts::{Index, Meeting, MeetingId, Pair, Segment, broken};
use crate::solve::problem::{Problem, Remainder};
use crate::solve::run::{Component, INFINITE, Run};

/// How far along the store takes an agent to be, and from where it counts its waits.
#[derive(Clone, Copy, Debug)]
pub(super) struct AgentProgress {
    /// Its first node that was not reached when the store last heard of it.
    pub next: Node,
    /// The shift that a wait of 0 stands for.
    pub origin: i64,
    /// How long it has waited since the proof began. It is 0 unless the proof was carried over.
    pub past_wait: i64,
}

/// A meeting that has a Boolean.
#[derive(Clone, Copy, Debug)]
pub(super) struct EncodedMeeting {
    meeting: Meeting,
    pub boolean: Chain,
    /// By side: whether it was allowed when the store last heard of it.
    pub allowed: [bool; 2],
}

impl EncodedMeeting {
    pub fn sides(&self) -> [(Chain, Meeting); 2] {
        [(self.boolean, self.meeting), (self.boolean.negation(), self.meeting.flipped())]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Meetings {
    /// The part as which the attempt's memory is declared.
    pub component: Component,
    /// The ticks in one unit of waiting: every wait of an earliest schedule is a multiple of it.
    pub unit: i64,
    pub agents: Table<AgentId, AgentProgress>,
    pub encoded: Vec<EncodedMeeting>,
    /// Each meeting's position in `encoded`.
    positions: FxHashMap<MeetingId, u32>,
    pub earliest: Earliest,
    /// Sides and bounds that have to hold, and that the store has not been told of yet.
    pub forced: Vec<Literal>,
    /// Clauses of the problem that the store has not been told of yet.
    pub(super) pending_clauses: Vec<Vec<Literal>>,
    /// Sides that have gained edges while they were chosen, and that the store has not enforced yet.
    grown: Vec<Chain>,
    /// Whether [`Meetings::discover`] has added anything since it last finished. A limit may interrupt it.
    found: bool,
}

impl Meetings {
    pub fn reset(&mut self, problem: Problem<'_>, unit: i64) {
        let progress = |own: &Remainder| AgentProgress { next: own.next, origin: own.offset, past_wait: 0 };
        self.unit = unit;
        self.agents.clear();
        self.agents.extend(problem.snapshot.agents.iter().map(progress));
        self.encoded.clear();
        self.positions.clear();
        self.earliest.reset(problem);
        self.forced.clear();
        self.grown.clear();
        self.pending_clauses.clear();
        self.found = false;
        for (agent, own) in problem.moving() {
            let wait =
                |&(node, shift): &(Node, i64)| route_of(agent).at_least(position_of(node), self.wait_for(agent, shift));
            let is_late = |deadline: i64| (position_of(own.goal), (deadline - own.offset).div_euclid(unit) + 1);
            let late = problem.snapshot.goal.deadline.filter(|_| !own.is_past_goal()).map(|_| is_late(own.latest));
            let in_time = late.map(|(position, wait)| !route_of(agent).at_least(position, wait));
            let facts: Vec<Literal> = problem.release_shifts(agent).iter().map(wait).chain(in_time).collect();
            self.forced.extend(facts);
        }
    }

    /// The least wait that gives the agent this shift.
    pub fn wait_for(&self, agent: AgentId, shift: i64) -> i64 {
        self.in_units(shift - self.agents[agent].origin)
    }

    /// Rounds up. All times are multiples of the unit, except for the one tick that keeps two agents from swapping.
    /// That tick only means "later", so a whole unit does as well.
    fn in_units(&self, ticks: i64) -> i64 {
        (ticks + self.unit - 1).div_euclid(self.unit)
    }

    pub fn find(&self, id: MeetingId) -> Option<EncodedMeeting> {
        self.positions.get(&id).map(|&position| self.encoded[position as usize])
    }

    /// The memory of the whole prover.
    pub fn bytes(&self, store: &Store) -> usize {
        self.earliest.shifts.len() * size_of::<i64>() + self.encoded.len() * size_of::<EncodedMeeting>() + store.bytes()
    }

    /// Whether there is anything for [`Meetings::post_pending`] to do.
    pub fn has_pending(&self) -> bool {
        !self.forced.is_empty() || !self.grown.is_empty() || !self.pending_clauses.is_empty()
    }

    /// Goes back to level 0, and tells the store of the sides and edges that have to hold there.
    pub fn post_pending(&mut self, store: &mut Store) -> Result<(), Conflict> {
        store.backtrack(0);
        self.forced.drain(..).try_for_each(|side| store.assert_fact(side))?;
        self.pending_clauses.drain(..).try_for_each(|clause| store.require(&clause))?;
        self.grown.retain(|&side| store.bounds.is_chosen(side));
        self.grown.drain(..).try_for_each(|side| store.propagators.precedences.enforce(side, &mut store.bounds))
    }

    /// Adds the meetings and edges that the store's earliest schedule breaks, and says whether there were any.
    pub fn discover(
        &mut self,
        problem: Problem<'_>,
        index: &mut Index,
        store: &mut Store,
        run: &mut Run<'_>,
    ) -> Result<bool, Stop> {
        for (agent, known) in self.agents.entries() {
            store.work += self.earliest.update(problem, &store.bounds, agent, known.past_wait, self.unit);
        }
        while let Some(&(agent, from)) = self.earliest.unchecked.last() {
            index.cover(problem, agent, self.earliest.shifts[problem.remainder(agent).last], run)?;
            self.earliest.unchecked.pop();
            let meetings = index.meetings_from(agent, from);
            for meeting in broken(problem, meetings, &self.earliest.shifts).copied().collect::<SmallVec<[_; 8]>>() {
                match self.find(meeting.id) {
                    None => _ = self.add(problem, store, meeting, run.cost == INFINITE),
                    Some(encoded) if meeting.is_uneven() => self.grow(problem, store, encoded),
                    Some(_) => {}
                }
            }
            run.hold_part(self.component, self.bytes(store))?;
            run.spend(8 + meetings.len() as u64 + store.take_work() + problem.take_work())?;
        }
        Ok(std::mem::take(&mut self.found))
    }

    /// Gives the meeting a Boolean. With `keeps_order`, the search tries the graph's own side first. That helps to
    /// repair a deadlock, because most of that order is sound.
    pub fn add(
        &mut self,
        problem: Problem<'_>,
        store: &mut Store,
        meeting: Meeting,
        keeps_order: bool,
    ) -> EncodedMeeting {
        let boolean = store.add_scalar((0, 1), Some(meeting.start_time(problem, &self.earliest.shifts).max(0)));
        let allowed = [meeting, meeting.flipped()].map(|side| side.is_allowed(problem));
        let encoded = EncodedMeeting { meeting, boolean, allowed };
        self.positions.insert(meeting.id, self.encoded.len() as u32);
        self.encoded.push(encoded);
        for ((when, side), is_allowed) in encoded.sides().into_iter().zip(allowed) {
            if is_allowed {
                self.add_side(problem, store, when, side);
            } else {
                self.forced.push(!when.chosen());
            }
        }
        if keeps_order {
            store.vsids.save_phase(if meeting.is_current(problem) { boolean } else { boolean.negation() });
        }
        store.vsids.enqueue(boolean);
        self.found = true;
        encoded
    }

    /// The side on which the first stay of the pair precedes the second.
    pub fn side_of_pair(&mut self, problem: Problem<'_>, store: &mut Store, pair: Pair) -> Chain {
        let side = problem.regions.single_pair(problem.model, pair);
        let encoded = self.find(side.id).unwrap_or_else(|| self.add(problem, store, side, false));
        let [(one, first), (other, _)] = encoded.sides();
        if first.is_same_side(&side) { one } else { other }
    }

    /// Adds edges to each allowed side of a broken meeting whose edges so far all hold.
    fn grow(&mut self, problem: Problem<'_>, store: &mut Store, encoded: EncodedMeeting) {
        for ((when, side), is_allowed) in encoded.sides().into_iter().zip(encoded.allowed) {
            if is_allowed && store.propagators.precedences.violation(when, &store.bounds) == 0 {
                self.add_side(problem, store, when, side);
                self.grown.extend(store.bounds.is_chosen(when).then_some(when));
                store.vsids.enqueue(when);
                self.found = true;
            }
        }
    }

    fn add_side(&self, problem: Problem<'_>, store: &mut Store, when: Chain, side: Meeting) {
        let mut segments: SmallVec<[Segment; 4]> =
            side.segments(problem).filter(|segment| segment.length > 0).collect();
        if side.is_uneven() {
            self.thin_out_edges(problem, &mut segments);
        }
        self.add_edges(problem, store, when, segments);
    }

    /// Makes the segments hold if `when` is chosen.
    pub fn add_edges(
        &self,
        problem: Problem<'_>,
        store: &mut Store,
        when: Chain,
        segments: impl IntoIterator<Item = Segment>,
    ) {
        let edges = segments.into_iter().map(|segment| {
            let (leader, follower) = (problem.agent_of(segment.tail), problem.agent_of(segment.head));
            Difference {
                tail: route_of(leader),
                tail_at: position_of(segment.tail),
                head: route_of(follower),
                head_at: position_of(segment.head),
                length: segment.length as i32,
                when,
                offset: self.in_units(segment.offset + self.agents[leader].origin - self.agents[follower].origin),
            }
        });
        store.work += 50;
        store.propagators.precedences.add_to_side(when, edges);
        store.audit.add_edges(store.propagators.precedences.edges(when));
    }

    /// Thins out the edges of an uneven side, which come singly and in route order, since each one slows propagation.
    ///
    /// Each broken edge demands a shift of the follower. This keeps the first of them, the first with the highest
    /// demand, and between those each that demands over a move more than the last one kept. If a move takes 10 and the
    /// demands are 3, 8, 15, 18 and 12, it keeps 3, 15 and 18. The others are added later if they are still broken.
    fn thin_out_edges(&self, problem: Problem<'_>, edges: &mut SmallVec<[Segment; 4]>) {
        let shifts = &self.earliest.shifts;
        let demand = |edge: &Segment| shifts[edge.tail] + edge.offset;
        edges.retain(|edge| demand(edge) > shifts[edge.head]);
        let (most, mut last_kept) = (edges.iter().map(demand).max(), i64::MIN);
        edges.retain(|edge| {
            let demanded = demand(edge);
            let is_kept = demanded > last_kept
                && (Some(demanded) == most || demanded - problem.snapshot.typical_move > last_kept);
            last_kept = if is_kept { demanded } else { last_kept };
            is_kept
        });
    }
}
