//! Turns a timetable into a valid schedule: it settles the broken meetings greedily, earliest first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::super::index::{Index, Meeting};
use super::super::knob;
use super::super::situation::Problem;
use super::timetable::{Mark, Refusal, Timetable};
use crate::graph::{Cost, Node};
use crate::solve::Stop;
use crate::solve::run::Run;

/// A meeting that was broken when it was queued, and the time at which it began then.
#[derive(Clone, Copy, Debug)]
struct Broken(i64, Meeting);

impl Broken {
    fn at(problem: Problem<'_>, shifts: &[i64], meeting: Meeting) -> Broken {
        let [one, other] = meeting.enter.map(|node| shifts[node.index()] + problem.unhindered(node));
        Broken(if knob!("KEYMAX", 0) == 1 { one.max(other) } else { one.min(other) }, meeting)
    }
}

impl Ord for Broken {
    fn cmp(&self, other: &Broken) -> Ordering {
        (other.0, other.1.id).cmp(&(self.0, self.1.id))
    }
}

impl PartialOrd for Broken {
    fn partial_cmp(&self, other: &Broken) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Broken {
    fn eq(&self, other: &Broken) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Broken {}

/// How to repair.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Policy {
    /// Give up above this cost.
    pub most: Cost,
    /// Never give up at a deadlock, but go back to the graph's order there. The changes cannot be undone.
    pub persists: bool,
    /// The size of the random error added to the cost of each side.
    pub noise: Cost,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Repair {
    policy: Policy,
    broken: BinaryHeap<Broken>,
    /// The agents whose meetings have to be looked at again, and by agent the node from which on.
    unchecked: Vec<usize>,
    unchecked_from: Vec<Node>,
    /// The meetings that have to keep the graph's side, because another one led to a deadlock.
    locked: FxHashSet<u32>,
}

impl Repair {
    pub fn begin(&mut self, problem: Problem<'_>, policy: Policy) {
        self.policy = policy;
        self.broken.clear();
        self.locked.clear();
        for agent in self.unchecked.drain(..) {
            self.unchecked_from[agent] = Node::NONE;
        }
        self.unchecked_from.resize(problem.agent_count(), Node::NONE);
    }

    pub fn bytes(&self) -> usize {
        self.broken.capacity() * size_of::<Broken>()
    }

    /// Asks for a look at the meetings of the node's agent from there on.
    pub fn check_from(&mut self, problem: Problem<'_>, node: Node) {
        let agent = problem.agent_of(node);
        if self.unchecked_from[agent] == Node::NONE {
            self.unchecked.push(agent);
        }
        self.unchecked_from[agent] = self.unchecked_from[agent].min(node);
    }

    pub fn check_changes(&mut self, problem: Problem<'_>, table: &Timetable, since: Mark) {
        table.moved_since(since).for_each(|node| self.check_from(problem, node));
    }

    /// Goes on until the schedule is valid (`true`) or the policy says to give up. It can be called again after a stop.
    pub fn finish(
        &mut self,
        problem: Problem<'_>,
        index: &mut Index,
        table: &mut Timetable,
        rng: &mut Rng,
        run: &mut Run<'_>,
    ) -> Result<bool, Stop> {
        loop {
            run.spend(std::mem::take(&mut table.work))?;
            if let Some(&agent) = self.unchecked.last() {
                index.cover(problem, agent, table.shifts[problem.remainder(agent).last.index()], run)?;
                self.unchecked.pop();
                let meetings =
                    index.meetings_from(agent, std::mem::replace(&mut self.unchecked_from[agent], Node::NONE));
                let broken = meetings.iter().filter(|meeting| meeting.is_broken(problem, &table.shifts));
                broken.for_each(|&meeting| self.broken.push(Broken::at(problem, &table.shifts, meeting)));
                table.work += 16 + meetings.len() as u64;
                continue;
            }
            let Some(Broken(time, meeting)) = self.broken.pop() else { return Ok(true) };
            table.work += 16;
            // If the time has changed, the meeting has been queued again.
            if time == Broken::at(problem, &table.shifts, meeting).0 && meeting.is_broken(problem, &table.shifts) {
                if self.policy.persists {
                    table.forget_changes();
                }
                let before = table.mark();
                match self.settle_cheaper_side(problem, table, meeting, rng) {
                    Ok(()) => {}
                    Err(Refusal::Cycle) if self.policy.persists && self.fall_back(problem, table, meeting) => {}
                    Err(_) => return Ok(false),
                }
                self.check_changes(problem, table, before);
            }
        }
    }

    fn settle_cheaper_side(
        &mut self,
        problem: Problem<'_>,
        table: &mut Timetable,
        meeting: Meeting,
        rng: &mut Rng,
    ) -> Result<(), Refusal> {
        let locked = !self.locked.is_empty() && self.locked.contains(&meeting.id);
        let allowed = |side: &Meeting| side.is_allowed(problem.graph) && (!locked || side.is_current(problem.graph));
        // What a side costs is at least its follower's own delay, and its handicap.
        let mut sides = [meeting, meeting.flipped()].map(|side| {
            allowed(&side).then(|| {
                let own = problem.remainder(problem.agent_of(side.enter[1]));
                let violation = side.violation(problem, &table.shifts);
                let spare = table.shifts[own.last.index()] - table.shifts[side.enter[1].index()].max(own.offset);
                let mut handicap = rng.i64(0..=self.policy.noise);
                handicap += violation * knob!("VIOL", 0) / 8;
                if !side.is_current(problem.graph) {
                    handicap += knob!("BIAS", 0);
                }
                (own.weight * (violation - spare).max(0) + handicap, handicap, side)
            })
        });
        sides.sort_by_key(|side| side.map_or(Cost::MAX, |side| side.0));
        let before = table.mark();
        let mut attempt = |side: Meeting, most: Cost| {
            table.undo(problem, before);
            table.settle(problem, side, most).map(|()| table.cost - before.cost)
        };
        let most = self.policy.most;
        match sides {
            [Some((_, handicap, first)), Some((least, other_handicap, second))] => match attempt(first, most) {
                Ok(rise) if rise + handicap <= least => Ok(()),
                Ok(rise) => attempt(second, most.min(before.cost + rise + handicap - other_handicap - 1))
                    .or_else(|_| attempt(first, most))
                    .map(drop),
                Err(refusal) => attempt(second, most)
                    .map(drop)
                    .map_err(|other| if refusal == Refusal::Cycle { refusal } else { other }),
            },
            [Some((.., only)), _] => attempt(only, most).map(drop),
            _ => Err(Refusal::Cycle),
        }
        .inspect_err(|_| table.undo(problem, before))
    }

    /// Settles the meeting as the graph has it, and reopens other meetings until that closes no cycle. This ends,
    /// because the graph's own order has none.
    fn fall_back(&mut self, problem: Problem<'_>, table: &mut Timetable, meeting: Meeting) -> bool {
        let side = if meeting.is_current(problem.graph) { meeting } else { meeting.flipped() };
        self.locked.insert(side.id);
        loop {
            let before = table.mark();
            match table.settle(problem, side, self.policy.most) {
                Ok(()) => return true,
                Err(Refusal::TooCostly) => return false,
                Err(Refusal::Cycle) => table.undo(problem, before),
            }
            let settled =
                table.cycle.iter().filter_map(|&(id, leader)| table.leads[leader].iter().find(|m| m.id == id));
            let Some(&reversed) = settled
                .filter(|m| !m.is_current(problem.graph))
                .max_by_key(|m| Broken::at(problem, &table.shifts, **m).0)
            else {
                return false;
            };
            self.locked.insert(reversed.id);
            table.reopen(problem, reversed);
            table.tighten(problem);
        }
    }
}
