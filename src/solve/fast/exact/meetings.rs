//! Makes Booleans of meetings, lazily: only a meeting that some earliest schedule breaks gets one.
//!
//! Where two agents go the same way at different paces, each edge is an arc of its own, and few ever matter. So these
//! come lazily too. Each side of a meeting that a checked schedule breaks has an arc that this schedule breaks.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::index::{Index, Meeting, Segment, broken};
use super::super::situation::{Problem, Remainder};
use super::bounds::{Chain, Conflict, Literal};
use super::earliest::Earliest;
use super::model::{Model, route_of};
use super::precedences::Arc;
use crate::graph::Node;
use crate::solve::Stop;
use crate::solve::run::{INFINITE, Part, Run};

/// How the model sees an agent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footing {
    /// Its first node that was not reached when the model last heard of it.
    pub next: Node,
    /// The shift that a wait of 0 stands for.
    pub origin: i64,
    /// The wait that lies behind it. It is 0 unless the proof was carried over.
    pub lag: i64,
}

/// A meeting that has a Boolean.
#[derive(Clone, Copy, Debug)]
pub(super) struct Made {
    meeting: Meeting,
    pub boolean: Chain,
    /// By side: whether it was allowed when the model last heard of it.
    pub allowed: [bool; 2],
}

impl Made {
    pub fn sides(&self) -> [(Chain, Meeting); 2] {
        [(self.boolean, self.meeting), (self.boolean.mirror(), self.meeting.flipped())]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Meetings {
    /// The ticks in one unit of waiting: every wait of an earliest schedule is a multiple of it.
    pub unit: i64,
    pub agents: Vec<Footing>,
    pub made: Vec<Made>,
    /// By the number of a meeting: its position in `made`.
    positions: FxHashMap<u32, u32>,
    pub earliest: Earliest,
    /// Sides that have to hold, and that the model has not been told of yet.
    pub forced: Vec<Literal>,
    /// Sides that have gained arcs while they were chosen, and that the model has not enforced yet.
    grown: Vec<Chain>,
    /// Whether the look in progress has found anything.
    found: bool,
}

impl Meetings {
    pub fn reset(&mut self, problem: Problem<'_>, unit: i64) {
        let footing = |own: &Remainder| Footing { next: own.next, origin: own.offset, lag: 0 };
        self.unit = unit;
        self.agents.clear();
        self.agents.extend(problem.situation.agents.iter().map(footing));
        self.made.clear();
        self.positions.clear();
        self.earliest.reset(problem);
        self.forced.clear();
        self.grown.clear();
        self.found = false;
    }

    pub fn bytes(&self) -> usize {
        self.earliest.shifts.len() * size_of::<i64>() + self.made.len() * size_of::<Made>()
    }

    /// Whether there is anything for [`Meetings::tell_news`] to do.
    pub fn has_news(&self) -> bool {
        !self.forced.is_empty() || !self.grown.is_empty()
    }

    /// Goes back to level 0, and tells the model of the sides and arcs that have to hold there.
    pub fn tell_news(&mut self, model: &mut Model) -> Result<(), Conflict> {
        model.backtrack(0);
        self.forced.drain(..).try_for_each(|side| model.assert_fact(side))?;
        self.grown.retain(|&side| model.bounds.is_chosen(side));
        self.grown.drain(..).try_for_each(|side| model.precedences.enforce(side, &mut model.bounds))
    }

    /// Adds the meetings and edges that the model's earliest schedule breaks, and says whether there were any.
    pub fn discover(
        &mut self,
        problem: Problem<'_>,
        index: &mut Index,
        model: &mut Model,
        run: &mut Run<'_>,
    ) -> Result<bool, Stop> {
        for (agent, known) in self.agents.iter().enumerate() {
            model.work += self.earliest.update(problem, &model.bounds, agent, known.lag, self.unit);
        }
        while let Some(&(agent, from)) = self.earliest.unchecked.last() {
            index.cover(problem, agent, self.earliest.shifts[problem.remainder(agent).last.index()], run)?;
            self.earliest.unchecked.pop();
            let meetings = index.meetings_from(agent, from);
            for meeting in broken(problem, meetings, &self.earliest.shifts).copied().collect::<SmallVec<[_; 8]>>() {
                match self.positions.get(&meeting.id) {
                    None => self.add(problem, model, meeting, run.cost == INFINITE),
                    Some(&position) if meeting.is_uneven() => self.grow(problem, model, self.made[position as usize]),
                    Some(_) => {}
                }
            }
            run.hold_part(Part::Exact, self.bytes() + model.bytes())?;
            run.spend(8 + meetings.len() as u64 + model.take_work() + problem.take_work())?;
        }
        Ok(std::mem::take(&mut self.found))
    }

    /// The search `keeps_order` at first if it is to repair a deadlock, because most of that order is sound.
    fn add(&mut self, problem: Problem<'_>, model: &mut Model, meeting: Meeting, keeps_order: bool) {
        let time = meeting.enter.map(|node| self.earliest.shifts[node.index()] + problem.unhindered(node));
        let boolean = model.add_scalar((0, 1), Some(time[0].min(time[1]).max(0)));
        let allowed = [meeting, meeting.flipped()].map(|side| side.is_allowed(problem.graph));
        let made = Made { meeting, boolean, allowed };
        self.positions.insert(meeting.id, self.made.len() as u32);
        self.made.push(made);
        for ((when, side), is_allowed) in made.sides().into_iter().zip(allowed) {
            if is_allowed {
                self.add_arcs(problem, model, when, side);
            } else {
                self.forced.push(!when.chosen());
            }
        }
        if keeps_order {
            model.branching.save_phase(if meeting.is_current(problem.graph) { boolean } else { boolean.mirror() });
        }
        model.branching.enqueue(boolean);
        self.found = true;
    }

    /// Adds arcs to each side of a broken meeting that the model takes to hold.
    fn grow(&mut self, problem: Problem<'_>, model: &mut Model, made: Made) {
        for ((when, side), is_allowed) in made.sides().into_iter().zip(made.allowed) {
            if is_allowed && model.precedences.violation(when, &model.bounds) == 0 {
                self.add_arcs(problem, model, when, side);
                self.grown.extend(model.bounds.is_chosen(when).then_some(when));
                model.branching.enqueue(when);
                self.found = true;
            }
        }
    }

    fn add_arcs(&self, problem: Problem<'_>, model: &mut Model, when: Chain, side: Meeting) {
        let ([leader, follower], unit) = (side.agents(problem), self.unit);
        let lead = self.agents[leader].origin - self.agents[follower].origin;
        let mut segments: SmallVec<[Segment; 4]> =
            side.segments(problem).filter(|segment| segment.length > 0).collect();
        model.work += 50;
        if side.is_uneven() {
            self.keep_telling_edges(problem, &mut segments);
        }
        let arcs = segments.into_iter().map(|segment| Arc {
            tail: route_of(leader),
            tail_at: segment.tail.0 as i32,
            head: route_of(follower),
            head_at: segment.head.0 as i32,
            length: segment.length as i32,
            when,
            // Rounding up only touches the one tick that keeps agents from swapping, which stands for "later".
            gap: (segment.gap + lead + unit - 1).div_euclid(unit),
        });
        model.precedences.add_to_side(when, arcs);
        model.audit.add_arcs(model.precedences.arcs(when));
    }

    /// Of single edges in route order, keeps the broken one that asks for most, and each on the way there that asks for
    /// a move more than the last.
    fn keep_telling_edges(&self, problem: Problem<'_>, edges: &mut SmallVec<[Segment; 4]>) {
        let shifts = &self.earliest.shifts;
        let asks = |edge: &Segment| shifts[edge.tail.index()] + edge.gap;
        edges.retain(|edge| asks(edge) > shifts[edge.head.index()]);
        let (most, mut met) = (edges.iter().map(asks).max(), i64::MIN);
        edges.retain(|edge| {
            let asked = asks(edge);
            let is_telling = asked > met && (Some(asked) == most || asked - problem.situation.typical_move > met);
            met = if is_telling { asked } else { met };
            is_telling
        });
    }
}
