//! Makes Booleans of meetings, lazily: only a meeting that some earliest schedule breaks gets one.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::super::index::{Index, Meeting, broken};
use super::super::situation::{Problem, Remainder};
use super::bounds::{Chain, Conflict, Literal};
use super::model::{Model, route_of};
use super::precedences::Arc;
use crate::graph::Node;
use crate::solve::Stop;
use crate::solve::run::{INFINITE, Run};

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
    pub agents: Vec<Footing>,
    pub made: Vec<Made>,
    /// The ticks in one unit of waiting: every wait of an earliest schedule is a multiple of it.
    pub unit: i64,
    /// The schedule that was last looked at.
    pub shifts: Vec<i64>,
    /// By agent: where its waits rise in that schedule, and to what.
    stairs: Vec<Vec<(i32, i64)>>,
    /// The agents whose meetings have not been looked at since their shifts changed, each from a node on.
    unchecked: Vec<(usize, Node)>,
    known: FxHashSet<u32>,
    /// Sides that have to hold, and that the model has not been told of yet.
    pub forced: Vec<Literal>,
    scratch: Vec<(i32, i64)>,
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
        self.known.clear();
        self.forced.clear();
        self.look_afresh(problem);
    }

    /// Makes the next look one at all meetings.
    pub fn look_afresh(&mut self, problem: Problem<'_>) {
        self.shifts.resize(problem.graph.arena.node_count(), 0);
        self.stairs.resize_with(problem.agent_count(), Vec::new);
        self.unchecked.clear();
        for (agent, own) in problem.situation.agents.iter().enumerate() {
            problem.clear_shifts(agent, &mut self.shifts);
            self.stairs[agent].clear();
            self.unchecked.extend((!own.has_arrived()).then_some((agent, own.next)));
        }
        self.found = false;
    }

    pub fn bytes(&self) -> usize {
        self.shifts.len() * size_of::<i64>() + self.made.len() * size_of::<Made>()
    }

    /// Goes back to level 0, and tells the model of the sides that have to hold.
    pub fn assert_forced(&mut self, model: &mut Model) -> Result<(), Conflict> {
        model.backtrack(0);
        self.forced.drain(..).try_for_each(|side| model.assert_fact(side))
    }

    pub fn count(&self) -> usize {
        self.made.len()
    }

    /// Adds the meetings that the model's earliest schedule breaks, and says whether there were any.
    pub fn discover(
        &mut self,
        problem: Problem<'_>,
        index: &mut Index,
        model: &mut Model,
        run: &mut Run<'_>,
    ) -> Result<bool, Stop> {
        (0..problem.agent_count()).for_each(|agent| self.copy_waits(problem, model, agent));
        while let Some(&(agent, from)) = self.unchecked.last() {
            index.cover(problem, agent, self.shifts[problem.remainder(agent).last.index()], run)?;
            self.unchecked.pop();
            let meetings = index.meetings_from(agent, from);
            let new = broken(problem, meetings, &self.shifts).filter(|meeting| self.known.insert(meeting.id));
            let new: SmallVec<[Meeting; 8]> = new.copied().collect();
            self.found |= !new.is_empty();
            new.iter().for_each(|meeting| self.add(problem, model, meeting, run.cost == INFINITE));
            run.hold_part(super::super::EXACT_MEMORY, self.bytes() + model.bytes())?;
            run.spend(8 + meetings.len() as u64 + model.take_work())?;
        }
        Ok(std::mem::take(&mut self.found))
    }

    fn copy_waits(&mut self, problem: Problem<'_>, model: &mut Model, agent: usize) {
        model.work += 1;
        let (own, lag, stairs) = (problem.remainder(agent), self.agents[agent].lag, &mut self.scratch);
        if (model.bounds.extent(route_of(agent)).last == lag && self.stairs[agent].is_empty()) || own.has_arrived() {
            return;
        }
        let steps = model.bounds.steps(route_of(agent)).iter().filter(|step| step.value > lag);
        stairs.clear();
        stairs.extend(steps.map(|step| (step.position.max(own.next.0 as i32), step.value - lag)));
        stairs.sort_unstable_by_key(|&(position, wait)| (position, -wait));
        stairs.dedup_by(|later, earlier| later.1 <= earlier.1);
        model.work += 8;
        let old = &mut self.stairs[agent];
        let same = stairs.iter().zip(old.iter()).take_while(|(new, old)| new == old).count();
        let Some(from) = [stairs.get(same), old.get(same)].into_iter().flatten().map(|stair| stair.0).min() else {
            return;
        };
        let mut end = own.last.index() + 1;
        model.work += (end as u64 - from as u64) / 8;
        for &(position, wait) in stairs.iter().rev().chain([&(from, 0)]) {
            let start = position.max(from) as usize;
            self.shifts[start..end].fill(own.offset + wait * self.unit);
            end = start;
        }
        std::mem::swap(old, stairs);
        self.unchecked.push((agent, Node(from as u32)));
    }

    /// The search `keeps_order` at first if it is to repair a deadlock, because most of that order is sound.
    fn add(&mut self, problem: Problem<'_>, model: &mut Model, meeting: &Meeting, keeps_order: bool) {
        let time = meeting.enter.map(|node| self.shifts[node.index()] + problem.unhindered(node));
        let boolean = model.add_scalar((0, 1), Some(time[0].min(time[1]).max(0)));
        let allowed = [*meeting, meeting.flipped()].map(|side| side.is_allowed(problem.graph));
        let made = Made { meeting: *meeting, boolean, allowed };
        self.made.push(made);
        for ((when, side), is_allowed) in made.sides().into_iter().zip(allowed) {
            if is_allowed {
                model.precedences.add_side(when, self.arcs(problem, side, when));
                model.audit.add_arcs(model.precedences.arcs(when));
            } else {
                self.forced.push(!when.chosen());
            }
        }
        if keeps_order {
            model.branching.save_phase(if meeting.is_current(problem.graph) { boolean } else { boolean.mirror() });
        }
        model.branching.enqueue(boolean);
        model.work += 100;
    }

    fn arcs(&self, problem: Problem<'_>, side: Meeting, when: Chain) -> impl Iterator<Item = Arc> {
        let ([leader, follower], unit) = (side.agents(problem), self.unit);
        let lead = self.agents[leader].origin - self.agents[follower].origin;
        side.segments(problem).filter(|segment| segment.length > 0).map(move |segment| Arc {
            tail: route_of(leader),
            tail_at: segment.tail.0 as i32,
            head: route_of(follower),
            head_at: segment.head.0 as i32,
            length: segment.length as i32,
            when,
            // Rounding up only touches the one tick that keeps agents from swapping, which stands for "later".
            gap: (segment.gap + lead + unit - 1).div_euclid(unit),
        })
    }
}
