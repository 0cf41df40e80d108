//! Clause-learning search under assumptions. All assumptions share level 1, so a conflict there is a core.

use super::super::index::Index;
use super::super::knob;
use super::super::situation::Problem;
use super::analysis::Analysis;
use super::bounds::{Chain, Conflict, Literal, Reason};
use super::meetings::Meetings;
use super::model::Model;
use crate::solve::Stop;
use crate::solve::run::Run;

/// The conflicts between two restarts are this many times a number of Luby's sequence.
const RESTART_UNIT: u64 = 100;
/// Clauses are forgotten after this many were learned, and each time after some more.
const FIRST_CLAUSE_LIMIT: u64 = 4000;
const CLAUSE_LIMIT_GROWTH: u64 = 100;

/// The answer to a question.
#[derive(Clone, Debug)]
pub(super) enum Verdict {
    /// The assumptions hold in the valid schedule that is now in [`Meetings::shifts`].
    Satisfied,
    /// These assumptions, weakened, cannot all hold. If there are none, nothing is left to search.
    Refuted(Vec<Literal>),
    /// A probe found no refutation.
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    pub model: Model,
    pub meetings: Meetings,
    analysis: Analysis,
    assumptions: Vec<Literal>,
    /// How many of them are on level 1. Each is propagated before the next, so a core is found without the rest.
    pub assumed: usize,
    /// For a probe, the conflicts that it may still take.
    probe: Option<u64>,
    restarts: u64,
    until_restart: u64,
    until_forgetting: u64,
    forgettings: u64,
}

impl Search {
    pub fn reset(&mut self, problem: Problem<'_>, unit: i64) {
        self.model
            .reset(problem.situation.agents.iter().map(|own| (own.next.min(own.last).0 as i32, own.last.0 as i32)));
        self.meetings.reset(problem, unit);
        (self.until_forgetting, self.forgettings) = (knob!("CLAUSES", FIRST_CLAUSE_LIMIT as i64) as u64, 0);
    }

    /// Asks whether the assumptions can hold. A probe takes only a few conflicts, and decides only meetings that took
    /// part in a conflict since the last full question, so it can refute but not satisfy.
    pub fn ask(&mut self, assumptions: impl IntoIterator<Item = Literal>, probe: Option<u64>) {
        self.model.backtrack(0);
        self.assumptions.clear();
        super::super::stat(4 + usize::from(probe.is_some()), 1);
        self.assumptions.extend(assumptions);
        (self.probe, self.restarts, self.until_restart) = (probe, 1, knob!("RESTART", RESTART_UNIT as i64) as u64);
        if probe.is_none() {
            self.model.branching.forget_recent();
        }
    }

    /// Works on the last question. It can be called again after a stop.
    pub fn answer(&mut self, problem: Problem<'_>, index: &mut Index, run: &mut Run<'_>) -> Result<Verdict, Stop> {
        loop {
            run.spend(self.model.take_work())?;
            let step = if !self.model.is_propagated() {
                let n = self.model.bounds.trail.len();
                let r = self.model.propagate();
                super::super::stat(
                    usize::from(self.probe.is_some()) * 2 + usize::from(self.model.bounds.level() > 1),
                    self.model.bounds.trail.len().saturating_sub(n) as u64,
                );
                r
            } else if self.probe == Some(0) {
                return Ok(Verdict::Unknown);
            } else if !self.meetings.forced.is_empty() {
                self.model.backtrack(0);
                self.meetings.forced.drain(..).try_for_each(|side| self.model.bounds.raise(side, Reason::Given))
            } else if self.until_restart == 0 {
                self.restarts += 1;
                self.until_restart = knob!("RESTART", RESTART_UNIT as i64) as u64 * luby(self.restarts);
                self.model.backtrack(u32::from(self.until_forgetting > 0));
                run.hold_part(
                    super::super::EXACT_MEMORY,
                    self.meetings.shifts.len() * size_of::<i64>() + self.model.bytes(),
                )?;
                Ok(())
            } else if self.model.bounds.level() == 0 {
                self.begin_assuming();
                Ok(())
            } else if let Some(&assumption) = self.assumptions.get(self.assumed) {
                self.assumed += 1;
                let mut r = self.model.bounds.raise(assumption, Reason::Given);
                if knob!("ONEBYONE", 0) & (if self.probe.is_some() { 2 } else { 1 }) == 0 {
                    while r.is_ok() && self.assumed < self.assumptions.len() {
                        r = self.model.bounds.raise(self.assumptions[self.assumed], Reason::Given);
                        self.assumed += 1;
                    }
                }
                r
            } else if let Some(side) =
                if self.probe.is_some() && knob!("LOCALPROBE", 1) == 1 { self.choose_recent() } else { self.choose() }
            {
                run.statistics.decisions += 1;
                self.model.bounds.open_level();
                self.model.bounds.raise(side.chosen(), Reason::Given)
            } else if self.probe.is_some() {
                return Ok(Verdict::Unknown);
            } else if self.meetings.discover(problem, index, &mut self.model, run)? {
                Ok(())
            } else {
                return Ok(Verdict::Satisfied);
            };
            if let Some(core) = step.err().and_then(|conflict| self.recover(conflict, run)) {
                return Ok(Verdict::Refuted(core));
            }
        }
    }

    fn begin_assuming(&mut self) {
        if self.until_forgetting == 0 {
            self.model.clauses.forget(&self.model.bounds);
            self.forgettings += 1;
            self.until_forgetting =
                knob!("CLAUSES", FIRST_CLAUSE_LIMIT as i64) as u64 + CLAUSE_LIMIT_GROWTH * self.forgettings;
        }
        self.model.bounds.open_level();
        self.assumed = 0;
    }

    /// Learns from a conflict and jumps back. Returns a core if the conflict rests on the assumptions alone.
    fn recover(&mut self, mut conflict: Conflict, run: &mut Run<'_>) -> Option<Vec<Literal>> {
        let (model, analysis) = (&mut self.model, &mut self.analysis);
        loop {
            run.statistics.conflicts += 1;
            if model.bounds.level() == 0 {
                return Some(Vec::new());
            }
            model.explain_conflict(&conflict, &mut analysis.conflict);
            let level = analysis.conflict_level(model);
            if level <= 1 {
                let mut core = analysis.core(model);
                if let Conflict::Clash(_, Reason::Given) = conflict {
                    core.push(!analysis.conflict[0]);
                }
                return Some(core);
            }
            let lesson = analysis.learn(model, level);
            model.backtrack(lesson.level);
            super::super::stat(16, analysis.clause.len() as u64);
            super::super::stat(17, 1);
            model.branching.decay();
            for counter in [&mut self.until_restart, &mut self.until_forgetting].into_iter().chain(&mut self.probe) {
                *counter = counter.saturating_sub(1);
            }
            let reason = match analysis.clause[..] {
                [_] => Reason::Given,
                _ => Reason::Clause(model.clauses.add(&analysis.clause, lesson.glue)),
            };
            conflict = model.bounds.raise(analysis.clause[0], reason).err()?;
        }
    }

    /// The side to try, if the meeting is open and the earliest schedule breaks it both ways.
    fn side_to_try(&mut self, meeting: Chain) -> Option<Chain> {
        let Model { bounds, precedences, branching, work, .. } = &mut self.model;
        *work += 3;
        if bounds.is_chosen(meeting) || bounds.is_chosen(meeting.mirror()) {
            return None;
        }
        *work += 8;
        let violation = |side| Some(precedences.violation(side, bounds)).filter(|&violation| violation > 0);
        let lesser = if violation(meeting)? <= violation(meeting.mirror())? { meeting } else { meeting.mirror() };
        Some(branching.phase(meeting).unwrap_or(lesser))
    }

    fn choose(&mut self) -> Option<Chain> {
        loop {
            let meeting = self.model.branching.take(self.model.bounds.level())?;
            self.model.work += 10;
            if let Some(side) = self.side_to_try(meeting) {
                self.model.branching.decided();
                return Some(side);
            }
        }
    }

    fn choose_recent(&mut self) -> Option<Chain> {
        let mut best: Option<(f64, Chain)> = None;
        for i in 0..self.model.branching.recent.len() {
            let meeting = self.model.branching.recent[i];
            let activity = self.model.branching.activity(meeting);
            if best.is_none_or(|(most, _)| activity > most) {
                best = self.side_to_try(meeting).map(|side| (activity, side)).or(best);
            }
        }
        self.model.work += self.model.branching.recent.len() as u64 / 2;
        best.map(|(_, side)| side)
    }
}

/// The `n`-th number, from 1, of 1 1 2 1 1 2 4 1 1 2 ...
fn luby(mut n: u64) -> u64 {
    while !(n + 1).is_power_of_two() {
        n -= (1 << n.ilog2()) - 1;
    }
    n.div_ceil(2)
}
