//! The earliest schedule under a set of settled meetings, kept up to date as meetings are settled and reopened.
//!
//! The shifts always keep every settled meeting. All changes are logged, so that a move can be taken back.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::super::index::{Meeting, Segment};
use super::super::situation::Problem;
use crate::graph::{Cost, Node};

/// Why a meeting could not be settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    /// It closes the cycle that [`Timetable::cycle`] lists.
    Cycle,
    TooCostly,
}

#[derive(Clone, Copy, Debug)]
enum Change {
    /// The shifts from `start` on were the last `length` of the saved ones.
    Shifts {
        start: Node,
        length: u32,
    },
    Settled(Meeting),
    Reopened(Meeting),
}

/// A point in the log to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    changes: usize,
    pub cost: Cost,
}

/// An agent's shifts were raised to `shift` on `from..to`, by the meeting `cause` from the node `source`.
#[derive(Clone, Copy, Debug)]
struct Push {
    agent: usize,
    from: Node,
    to: Node,
    shift: i64,
    source: Node,
    cause: u32,
    /// The push that raised `source`.
    parent: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Timetable {
    pub shifts: Vec<i64>,
    pub cost: Cost,
    /// By agent: the settled meetings in which it leads.
    pub leads: Vec<Vec<Meeting>>,
    /// By agent: the settled meetings in which it follows.
    pub follows: Vec<Vec<Meeting>>,
    /// The last cycle that was refused, as meetings and their leaders.
    cycle: Vec<(u32, usize)>,
    pub work: u64,
    changes: Vec<Change>,
    saved: Vec<i64>,
    pushes: Vec<Push>,
    /// The agents whose shifts may be higher than their meetings require.
    slack: VecDeque<usize>,
    steps: Vec<(Node, i64)>,
}

impl Timetable {
    /// Forgets all meetings: no agent waits.
    pub fn clear(&mut self, problem: Problem<'_>) {
        self.shifts.resize(problem.graph.arena.node_count(), 0);
        for lists in [&mut self.leads, &mut self.follows] {
            lists.resize_with(problem.agent_count(), Vec::new);
            lists.iter_mut().for_each(Vec::clear);
        }
        (0..problem.agent_count()).for_each(|agent| problem.clear_shifts(agent, &mut self.shifts));
        self.cost = problem.situation.free_cost;
        self.work += self.shifts.len() as u64 / 8;
        self.slack.clear();
        self.forget_changes();
    }

    pub fn bytes(&self) -> usize {
        (self.shifts.len() + self.saved.capacity()) * size_of::<i64>() + self.changes.capacity() * size_of::<Change>()
    }

    pub fn mark(&self) -> Mark {
        Mark { changes: self.changes.len(), cost: self.cost }
    }

    /// Makes all changes final. Marks from before lose their meaning.
    pub fn forget_changes(&mut self) {
        self.changes.clear();
        self.saved.clear();
    }

    /// The first node of each change to the shifts since `mark`.
    pub fn moved_since(&self, mark: Mark) -> impl Iterator<Item = Node> {
        self.changes[mark.changes..].iter().filter_map(|change| match *change {
            Change::Shifts { start, .. } => Some(start),
            _ => None,
        })
    }

    pub fn undo(&mut self, problem: Problem<'_>, mark: Mark) {
        while self.changes.len() > mark.changes {
            match self.changes.pop() {
                Some(Change::Shifts { start, length }) => {
                    let kept = self.saved.len() - length as usize;
                    self.shifts[start.index()..][..length as usize].copy_from_slice(&self.saved[kept..]);
                    self.saved.truncate(kept);
                }
                Some(Change::Settled(meeting)) => self.unlink(problem, &meeting),
                Some(Change::Reopened(meeting)) => self.link(problem, meeting),
                None => {}
            }
            self.work += 4;
        }
        self.cost = mark.cost;
        self.slack.clear();
    }

    /// Records a meeting that the shifts already keep. This is not logged.
    pub fn link(&mut self, problem: Problem<'_>, meeting: Meeting) {
        let [leader, follower] = meeting.agents(problem);
        self.leads[leader].push(meeting);
        self.follows[follower].push(meeting);
    }

    fn unlink(&mut self, problem: Problem<'_>, meeting: &Meeting) {
        let [leader, follower] = meeting.agents(problem);
        for list in [&mut self.leads[leader], &mut self.follows[follower]] {
            if let Some(at) = list.iter().rposition(|settled| settled.id == meeting.id) {
                list.swap_remove(at);
            }
        }
    }

    fn save(&mut self, start: Node, end: usize) {
        self.saved.extend_from_slice(&self.shifts[start.index()..end]);
        self.changes.push(Change::Shifts { start, length: (end - start.index()) as u32 });
        self.work += 8 + (end - start.index()) as u64 / 8;
    }

    /// Settles a meeting, and makes everyone wait who then has to. After a refusal the caller must undo.
    ///
    /// If it `displaces`, a settled meeting is reopened where turning it round takes less waiting than keeping it would.
    /// Returns the waiting that those will take.
    pub fn settle(
        &mut self,
        problem: Problem<'_>,
        meeting: Meeting,
        most: Cost,
        displaces: bool,
    ) -> Result<i64, Refusal> {
        self.link(problem, meeting);
        self.changes.push(Change::Settled(meeting));
        self.pushes.clear();
        for segment in meeting.segments(problem) {
            for edge in (0..segment.length).map(|k| segment.skip(k)) {
                self.push(problem, edge, self.shifts[edge.tail.index()], meeting.id, None)?;
            }
            self.work += 4 + u64::from(segment.length) / 2;
        }
        let (mut next, mut debt) = (0, 0);
        while let Some(&Push { agent, from, to, shift, .. }) = self.pushes.get(next) {
            if self.cost > most {
                return Err(Refusal::TooCostly);
            }
            self.work += self.leads[agent].len() as u64;
            for i in (0..self.leads[agent].len()).rev() {
                let led = self.leads[agent][i];
                if led.release[0] < from || led.enter[0] >= to || led.worst_violation(0, &self.shifts) <= 0 {
                    continue;
                }
                if let Some(wait) =
                    (displaces && led.id != meeting.id).then(|| self.shorter_wait(problem, &led)).flatten()
                {
                    debt += wait;
                    self.reopen(problem, led);
                    continue;
                }
                for segment in led.segments(problem) {
                    let edge = segment.skip(from.0.saturating_sub(segment.tail.0));
                    if edge.length > 0 && edge.tail < to {
                        self.push(problem, edge, shift, led.id, Some(next as u32))?;
                    }
                    self.work += 3;
                }
            }
            next += 1;
        }
        self.tighten(problem);
        Ok(debt)
    }

    /// The wait that the other side of a settled meeting would take, if that is less than this side's.
    fn shorter_wait(&self, problem: Problem<'_>, settled: &Meeting) -> Option<i64> {
        let turned = Some(settled.flipped()).filter(|turned| turned.is_allowed(problem.graph))?;
        Some(turned.violation(problem, &self.shifts).max(0))
            .filter(|&wait| wait < settled.violation(problem, &self.shifts))
    }

    /// The settled meetings of the last cycle that was refused.
    pub fn cycle(&self) -> impl Iterator<Item = Meeting> {
        self.cycle
            .iter()
            .filter_map(|&(id, leader)| self.leads[leader].iter().find(|settled| settled.id == id).copied())
    }

    /// Whether the side holds, and its follower could not be any earlier.
    pub fn binds(&self, problem: Problem<'_>, side: &Meeting) -> bool {
        side.violation(problem, &self.shifts) == 0
    }

    /// How long the follower of a settled meeting waits for it.
    pub fn wait_at(&self, problem: Problem<'_>, side: &Meeting) -> i64 {
        let (shifts, offset) = (&self.shifts, problem.remainder(problem.agent_of(side.enter[1])).offset);
        let edges = side.segments(problem).flat_map(|segment| (0..segment.length).map(move |k| segment.skip(k)));
        let tight = edges.filter(|edge| shifts[edge.tail.index()] + edge.gap == shifts[edge.head.index()]);
        tight.map(|edge| shifts[edge.head.index()] - shifts[edge.head.index() - 1].max(offset)).sum()
    }

    /// Forgets the agent's settled meetings that do not bind. This is not logged.
    pub fn drop_idle(&mut self, problem: Problem<'_>, agent: usize) {
        self.work += 8 * (self.leads[agent].len() + self.follows[agent].len()) as u64;
        let settled = self.leads[agent].iter().chain(&self.follows[agent]);
        let idle: SmallVec<[Meeting; 4]> = settled.filter(|side| !self.binds(problem, side)).copied().collect();
        idle.iter().for_each(|meeting| self.unlink(problem, meeting));
    }

    /// Enforces the first edge of `edge`, whose tail has at least the shift `released`.
    #[inline]
    fn push(
        &mut self,
        problem: Problem<'_>,
        edge: Segment,
        released: i64,
        cause: u32,
        parent: Option<u32>,
    ) -> Result<(), Refusal> {
        let (from, shift) = (edge.head, released + edge.gap);
        if self.shifts[from.index()] >= shift {
            return Ok(());
        }
        let agent = problem.agent_of(from);
        let (own, push) =
            (problem.remainder(agent), Push { agent, from, to: from, shift, source: edge.tail, cause, parent });
        let ancestry = std::iter::successors(Some(&push), |push| push.parent.map(|i| &self.pushes[i as usize]));
        // A push that comes back to a route at or before the node it started from would go round for ever.
        if let Some(length) = ancestry.clone().position(|push| from <= push.source && push.source <= own.last) {
            self.cycle.clear();
            self.cycle.extend(ancestry.take(length + 1).map(|push| (push.cause, problem.agent_of(push.source))));
            return Err(Refusal::Cycle);
        }
        let ahead = &self.shifts[from.index()..=own.last.index()];
        let last = ahead[ahead.len() - 1];
        let end = from.index() + if last < shift { ahead.len() } else { ahead.partition_point(|&old| old < shift) };
        self.cost += own.weight * (shift - last).max(0);
        self.save(from, end);
        self.shifts[from.index()..end].fill(shift);
        self.pushes.push(Push { to: Node(end as u32), ..push });
        Ok(())
    }

    /// Takes back a settled meeting. The shifts stay as they are until [`Timetable::tighten`].
    pub fn reopen(&mut self, problem: Problem<'_>, meeting: Meeting) {
        self.note_slack(problem.agent_of(meeting.enter[1]));
        self.unlink(problem, &meeting);
        self.changes.push(Change::Reopened(meeting));
        self.work += 8;
    }

    fn note_slack(&mut self, agent: usize) {
        if self.slack.iter().rev().take(8).all(|&queued| queued != agent) {
            self.slack.push_back(agent);
        }
    }

    /// Removes the waits that no settled meeting needs any more.
    pub fn tighten(&mut self, problem: Problem<'_>) {
        while let Some(agent) = self.slack.pop_front() {
            let Some(from) = self.tighten_agent(problem, agent) else { continue };
            for i in 0..self.leads[agent].len() {
                if self.leads[agent][i].release[0] >= from {
                    self.note_slack(problem.agent_of(self.leads[agent][i].enter[1]));
                }
            }
        }
    }

    /// Returns the first node whose shift fell.
    fn tighten_agent(&mut self, problem: Problem<'_>, agent: usize) -> Option<Node> {
        let own = problem.remainder(agent);
        let mut steps = std::mem::take(&mut self.steps);
        steps.clear();
        steps.push((own.next, own.offset));
        for meeting in &self.follows[agent] {
            let mut highest = own.offset;
            for segment in meeting.segments(problem) {
                let released = &self.shifts[segment.tail.index()..][..segment.length as usize];
                for (shift, head) in released.iter().map(|shift| shift + segment.gap).zip(segment.head.0..) {
                    if shift > highest {
                        highest = shift;
                        steps.push((Node(head), shift));
                    }
                }
                self.work += 4 + u64::from(segment.length) / 2;
            }
        }
        steps.sort_unstable_by_key(|&(node, shift)| (node, -shift));
        steps.dedup_by(|later, earlier| later.1 <= earlier.1);
        let ends = || steps.iter().skip(1).map(|step| step.0).chain([own.last.next()]);
        let stairs = || steps.iter().zip(ends()).map(|(&(start, shift), end)| (start.index()..end.index(), shift));
        let first = stairs().find(|(nodes, shift)| !nodes.is_empty() && self.shifts[nodes.end - 1] > *shift);
        let from = first.map(|(nodes, shift)| nodes.start + self.shifts[nodes].partition_point(|&old| old <= shift));
        if let Some(from) = from {
            let before = self.shifts[own.last.index()];
            self.save(Node(from as u32), own.last.index() + 1);
            stairs().filter(|(nodes, _)| nodes.end > from).for_each(|(nodes, shift)| {
                self.shifts[nodes.start.max(from)..nodes.end].fill(shift);
            });
            self.cost -= own.weight * (before - self.shifts[own.last.index()]);
        }
        self.work += 12;
        self.steps = steps;
        from.map(|from| Node(from as u32))
    }
}
