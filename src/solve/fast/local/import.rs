//! Takes over a schedule that was found elsewhere: finds the meetings that explain its waits.

use super::super::index::{Index, Meeting, broken};
use super::super::situation::Problem;
use super::moves::time_of;
use super::timetable::Timetable;
use crate::graph::{Cost, Node};
use crate::solve::Stop;
use crate::solve::run::Run;

/// How far an import has come.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Import {
    covered: usize,
    linked: usize,
}

impl Import {
    pub fn begin(problem: Problem<'_>, table: &mut Timetable, times: &[i64], cost: Cost) -> Import {
        table.clear(problem);
        (0..problem.agent_count()).for_each(|agent| problem.read_times(agent, times, &mut table.shifts));
        table.cost = cost;
        Import::default()
    }

    /// It can be called again after a stop.
    pub fn finish(
        &mut self,
        problem: Problem<'_>,
        index: &mut Index,
        table: &mut Timetable,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        while let Some(own) = problem.situation.agents.get(self.covered) {
            index.cover(problem, self.covered, table.shifts[own.last.index()], run)?;
            self.covered += 1;
        }
        while let Some(own) = problem.situation.agents.get(self.linked) {
            let waits = table.shifts[own.last.index()] > own.offset;
            let meetings = if waits { index.meetings_from(self.linked, own.next) } else { &[] };
            for side in meetings.iter().map(Meeting::flipped) {
                if side.worst_violation(0, &table.shifts) >= 0
                    && side.is_allowed(problem.graph)
                    && table.binds(problem, &side)
                {
                    table.link(problem, side);
                }
            }
            self.linked += 1;
            run.spend(1 + 2 * meetings.len() as u64 + problem.take_work())?;
        }
        Ok(())
    }
}

/// The settled meetings at which somebody's wait begins, each with the length of that wait, earliest first.
pub(super) fn waits(problem: Problem<'_>, table: &Timetable) -> Vec<(Meeting, i64)> {
    let mut waits: Vec<_> = table.leads.iter().flatten().map(|side| (*side, table.wait_at(problem, side))).collect();
    waits.retain(|&(_, length)| length > 0);
    waits.sort_by_key(|(meeting, _)| time_of(problem, table, meeting));
    waits
}

/// Improves the valid schedule in `shifts` with parts of another one, and returns what that saved.
///
/// An agent that is better off there takes its times from there, and so must everyone whom it then runs into. Searches
/// that ran side by side mostly improve different parts of the fleet, and so their gains add up.
pub(super) fn graft(
    problem: Problem<'_>,
    index: &mut Index,
    shifts: &mut [i64],
    other: &[i64],
    run: &mut Run<'_>,
) -> Result<Cost, Stop> {
    let other_shift = |node: Node| other[node.index()] - problem.unhindered(node);
    for (agent, own) in problem.situation.agents.iter().enumerate() {
        index.cover(problem, agent, shifts[own.last.index()].max(other_shift(own.last)), run)?;
    }
    let (mut saved, mut tried, mut taken, mut old) = (0, vec![false; problem.agent_count()], Vec::new(), Vec::new());
    for (first, own) in problem.situation.agents.iter().enumerate() {
        if tried[first] || other_shift(own.last) >= shifts[own.last.index()] {
            continue;
        }
        let (mut gain, mut open) = (0, vec![first]);
        while let Some(agent) = open.pop() {
            let own = problem.remainder(agent);
            if own.nodes().all(|node| shifts[node] == other_shift(Node(node as u32))) {
                continue;
            }
            tried[agent] = true;
            taken.push(own.nodes());
            old.extend_from_slice(&shifts[own.nodes()]);
            gain += own.weight * (shifts[own.last.index()] - other_shift(own.last));
            problem.read_times(agent, other, shifts);
            let meetings = index.meetings_from(agent, own.next);
            open.extend(broken(problem, meetings, shifts).map(|meeting| problem.agent_of(meeting.enter[1])));
            run.spend((meetings.len() + own.nodes().len() / 4) as u64 + problem.take_work())?;
        }
        saved += gain.max(0);
        for nodes in taken.drain(..).rev().filter(|_| gain <= 0) {
            let kept = old.len() - nodes.len();
            shifts[nodes].copy_from_slice(&old[kept..]);
            old.truncate(kept);
        }
        old.clear();
    }
    Ok(saved)
}
