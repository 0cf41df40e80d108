//! Loads another search's schedule into the timetable, by finding the meetings that cause its waits. It also has the
//! crossover of two schedules.

use super::moves::time_of;
use super::timetable::Timetable;
use crate::model::{AgentId, Cost, Node, Sort, Table, Times};
use crate::solve::Stop;
use crate::solve::conflicts::{Index, Meeting, broken};
use crate::solve::problem::{Problem, Shifts};
use crate::solve::run::Run;

/// How far an import has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Import {
    covered: AgentId,
    linked: AgentId,
}

impl Import {
    pub fn begin(problem: Problem<'_>, table: &mut Timetable, times: &Times, cost: Cost) -> Import {
        table.clear(problem);
        problem.agents().for_each(|agent| problem.read_times(agent, times, &mut table.shifts));
        table.cost = cost;
        Import { covered: AgentId(0), linked: AgentId(0) }
    }

    /// It can be called again after a stop.
    pub fn finish(
        &mut self,
        problem: Problem<'_>,
        index: &mut Index,
        table: &mut Timetable,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        while let Some(own) = problem.snapshot.agents.at(self.covered) {
            index.cover(problem, self.covered, table.shifts[own.last], run)?;
            self.covered.0 += 1;
        }
        while let Some(own) = problem.snapshot.agents.at(self.linked) {
            let waits = table.shifts[own.last] > own.offset;
            let meetings = if waits { index.meetings_from(self.linked, own.next) } else { &[] };
            for side in meetings.iter().map(Meeting::flipped) {
                if side.worst_violation(&table.shifts) >= 0 && side.is_allowed(problem) && table.binds(problem, &side) {
                    table.link(problem, side);
                }
            }
            self.linked.0 += 1;
            run.spend(1 + 2 * meetings.len() as u64 + problem.take_work())?;
        }
        Ok(())
    }
}

/// The settled meetings at which somebody's wait begins, each with the length of that wait, earliest first.
pub(super) fn waits(problem: Problem<'_>, table: &Timetable) -> Vec<(Meeting, i64)> {
    let mut waits: Vec<_> = table.leads.iter().flatten().map(|side| (*side, table.wait_at(problem, side))).collect();
    waits.retain(|&(_, length)| length > 0);
    waits.sort_on_number(|(meeting, _)| time_of(problem, table, meeting));
    waits
}

/// Improves the valid schedule in `shifts` with parts of another one, and returns what that saved.
///
/// An agent that arrives sooner in `other` takes its times from there. So does every agent that it then collides with,
/// and so on. The set is kept if its total cost falls. Threads mostly improve different parts of the fleet, so their
/// gains add up.
pub(super) fn crossover(
    problem: Problem<'_>,
    index: &mut Index,
    shifts: &mut Shifts,
    other: &Times,
    run: &mut Run<'_>,
) -> Result<Cost, Stop> {
    let other_shift = |node: Node| other[node] - problem.unhindered(node);
    for (agent, own) in problem.snapshot.agents.entries() {
        index.cover(problem, agent, shifts[own.last].max(other_shift(own.last)), run)?;
    }
    let (mut saved, mut tried, mut taken, mut old) =
        (0, Table::filled(problem.agent_count(), false), Vec::new(), Vec::new());
    for (first, own) in problem.snapshot.agents.entries() {
        if tried[first] || own.is_past_goal() || other_shift(own.goal) >= shifts[own.goal] {
            continue;
        }
        let (mut gain, mut open) = (0, vec![first]);
        while let Some(agent) = open.pop() {
            let own = problem.remainder(agent);
            if own.next.through(own.last).all(|node| shifts[node] == other_shift(node)) {
                continue;
            }
            tried[agent] = true;
            taken.push(own.nodes());
            old.extend_from_slice(&shifts[own.nodes()]);
            gain += own.term.cost(shifts[own.goal]) - own.term.cost(other_shift(own.goal));
            problem.read_times(agent, other, shifts);
            let meetings = index.meetings_from(agent, own.next);
            open.extend(broken(problem, meetings, shifts).map(|meeting| problem.agent_of(meeting.follower.enter)));
            run.spend((meetings.len() + shifts[own.nodes()].len() / 4) as u64 + problem.take_work())?;
        }
        saved += gain.max(0);
        for nodes in taken.drain(..).rev().filter(|_| gain <= 0) {
            let kept = old.len() - shifts[nodes.clone()].len();
            shifts[nodes].copy_from_slice(&old[kept..]);
            old.truncate(kept);
        }
        old.clear();
    }
    Ok(saved)
}
