//! Clause-learning search under assumptions.
//!
//! All assumptions share level 1, so a conflict there is a core. They are propagated together and breadth first, which
//! finds the smallest cores first; small cores early keep the late ones small.

use super::super::index::Index;
use super::super::situation::Problem;
use super::analysis::Analysis;
use super::bounds::{Chain, Conflict, Literal, Reason};
use super::meetings::Meetings;
use super::model::Model;
use crate::solve::Stop;
use crate::solve::run::{Part, Run};

/// The conflicts between two restarts are this many times a number of Luby's sequence.
const RESTART_UNIT: u64 = 50;
/// Clauses are forgotten after this many were learned, and each time after some more.
const FIRST_CLAUSE_LIMIT: u64 = 1500;
const CLAUSE_LIMIT_GROWTH: u64 = 50;
/// The conflicts that a probe may take. Longer probes find hardly any more.
const PROBE_CONFLICTS: u64 = 5;

/// Assumptions, weakened, that cannot all hold. If there are none, no order is left.
#[derive(Clone, Debug, Default)]
pub(super) struct Core {
    pub assumptions: Vec<Literal>,
    /// The meetings that took part in refuting them.
    pub meetings: Vec<Chain>,
}

/// The answer to a question.
#[derive(Clone, Debug)]
pub(super) enum Verdict {
    /// The assumptions hold in the valid schedule that is now in [`Meetings::earliest`].
    Satisfied,
    /// One or more cores.
    Refuted(Vec<Core>),
    /// The search gave up, or a probe found no refutation.
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    pub model: Model,
    pub meetings: Meetings,
    /// The conflicts so far in the present situation.
    pub conflicts: u64,
    analysis: Analysis,
    assumptions: Vec<Literal>,
    /// Those that are not on level 1, because their agents have met nobody and so never wait.
    idle: Vec<Literal>,
    /// The cores of the present question. Level 1 is propagated to its end, past conflicts, to find many at once.
    cores: Vec<Core>,
    is_probe: bool,
    /// The conflicts that the question may still take.
    patience: u64,
    restarts: u64,
    until_restart: u64,
    until_forgetting: u64,
    forgettings: u64,
}

impl Search {
    pub fn reset(&mut self, problem: Problem<'_>, unit: i64) {
        let routes = problem.situation.agents.iter().map(|own| (own.next.min(own.last).0 as i32, own.last.0 as i32));
        self.model.reset(routes);
        self.meetings.reset(problem, unit);
        (self.until_forgetting, self.forgettings) = (FIRST_CLAUSE_LIMIT, 0);
    }

    /// Asks whether the assumptions can hold, and gives up after so many conflicts.
    pub fn ask(&mut self, assumptions: impl IntoIterator<Item = Literal>, conflicts: u64) {
        self.model.backtrack(0);
        self.model.branching.take_focus();
        self.assumptions.clear();
        self.assumptions.extend(assumptions);
        self.cores.clear();
        (self.is_probe, self.patience, self.restarts, self.until_restart) = (false, conflicts, 1, RESTART_UNIT);
    }

    /// Asks whether the assumptions can be refuted in a few conflicts, by deciding only meetings near `core`.
    pub fn probe(&mut self, assumptions: impl IntoIterator<Item = Literal>, core: &Core) {
        self.ask(assumptions, PROBE_CONFLICTS);
        core.meetings.iter().for_each(|&meeting| self.model.branching.focus_on(meeting));
        self.is_probe = true;
    }

    /// Works on the last question. It can be called again after a stop.
    pub fn answer(&mut self, problem: Problem<'_>, index: &mut Index, run: &mut Run<'_>) -> Result<Verdict, Stop> {
        loop {
            run.spend(self.model.take_work())?;
            let step = if !self.model.is_propagated() {
                self.model.propagate()
            } else if !self.cores.is_empty() {
                break;
            } else if self.patience == 0 {
                return Ok(Verdict::Unknown);
            } else if self.meetings.has_news() {
                self.meetings.tell_news(&mut self.model)
            } else if self.until_restart == 0 {
                self.restart();
                run.hold_part(Part::Exact, self.meetings.bytes() + self.model.bytes())?;
                Ok(())
            } else if self.model.bounds.level() == 0 {
                self.assume()
            } else if let Some(side) = if self.is_probe { self.choose_in_focus() } else { self.choose() } {
                run.statistics.decisions += 1;
                self.model.bounds.open_level();
                self.model.bounds.raise(side.chosen(), Reason::Given)
            } else if self.is_probe {
                return Ok(Verdict::Unknown);
            } else if self.meetings.discover(problem, index, &mut self.model, run)? {
                self.assume_late()
            } else {
                return Ok(Verdict::Satisfied);
            };
            if let Some(assumptions) = step.err().and_then(|conflict| self.recover(conflict, run)) {
                let is_last = self.is_probe || self.model.bounds.level() != 1 || assumptions.is_empty();
                self.cores.push(Core { assumptions, meetings: self.model.branching.take_focus() });
                if is_last {
                    break;
                }
            }
        }
        Ok(Verdict::Refuted(std::mem::take(&mut self.cores)))
    }

    fn restart(&mut self) {
        self.restarts += 1;
        self.until_restart = RESTART_UNIT * luby(self.restarts);
        self.model.backtrack(u32::from(self.until_forgetting > 0));
    }

    /// Opens level 1.
    fn assume(&mut self) -> Result<(), Conflict> {
        if self.until_forgetting == 0 {
            self.model.clauses.forget(&self.model.bounds);
            self.forgettings += 1;
            self.until_forgetting = FIRST_CLAUSE_LIMIT + CLAUSE_LIMIT_GROWTH * self.forgettings;
        }
        self.model.bounds.open_level();
        self.idle.clear();
        for &assumption in &self.assumptions {
            if self.model.precedences.is_idle(assumption.chain) && !self.is_probe {
                self.idle.push(assumption);
            } else {
                self.model.bounds.raise(assumption, Reason::Given)?;
            }
        }
        Ok(())
    }

    /// Makes the assumptions about the agents that have now met somebody.
    fn assume_late(&mut self) -> Result<(), Conflict> {
        while let Some(i) = self.idle.iter().position(|assumption| !self.model.precedences.is_idle(assumption.chain)) {
            self.model.backtrack(1);
            self.model.bounds.raise(self.idle.swap_remove(i), Reason::Given)?;
        }
        Ok(())
    }

    /// Learns from a conflict and jumps back. Returns a core if the conflict rests on the assumptions alone.
    fn recover(&mut self, mut conflict: Conflict, run: &mut Run<'_>) -> Option<Vec<Literal>> {
        let (model, analysis) = (&mut self.model, &mut self.analysis);
        loop {
            run.statistics.conflicts += 1;
            self.conflicts += 1;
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
                model.audit.refutes(core.iter().copied());
                return Some(core);
            }
            let lesson = analysis.learn(model, level);
            model.backtrack(lesson.level);
            model.branching.decay();
            for counter in [&mut self.until_restart, &mut self.until_forgetting, &mut self.patience] {
                *counter = counter.saturating_sub(1);
            }
            conflict = model.assert_clause(&analysis.clause, lesson.glue).err()?;
        }
    }

    /// The side to try, if the meeting is open and needs deciding: as a rule, if the earliest schedule breaks it.
    fn side_to_try(&mut self, meeting: Chain) -> Option<Chain> {
        let Model { bounds, precedences, branching, work, .. } = &mut self.model;
        *work += 2;
        if bounds.is_chosen(meeting) || bounds.is_chosen(meeting.mirror()) {
            return None;
        }
        *work += 8;
        // A question that outlasts a restart is likely to be refuted, and sooner on the meetings of its conflicts.
        if let Some(side) = branching.phase(meeting).filter(|_| self.restarts > 1 && branching.activity(meeting) > 0.0)
        {
            return Some(side);
        }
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

    fn choose_in_focus(&mut self) -> Option<Chain> {
        let mut best: Option<(f64, Chain)> = None;
        for i in 0..self.model.branching.focus().len() {
            let meeting = self.model.branching.focus()[i];
            let activity = self.model.branching.activity(meeting);
            if best.is_none_or(|(most, _)| activity > most) {
                best = self.side_to_try(meeting).map(|side| (activity, side)).or(best);
            }
        }
        self.model.work += self.model.branching.focus().len() as u64 / 2;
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
