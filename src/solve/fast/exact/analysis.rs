//! Conflict analysis: follows reasons back to the first unique implication point, or to the assumptions.

use std::collections::BinaryHeap;

use super::bounds::{Literal, ROOT, Reason};
use super::model::Model;

/// How many reasons deep a literal is followed to see whether the rest of a clause implies it.
const MINIMISE_DEPTH: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Unseen,
    Needed,
    Resolved,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    /// True literals that cannot all hold. The caller sets them.
    pub conflict: Vec<Literal>,
    /// By event: whether the conflict rests on it, and on how much of it.
    marks: Vec<(State, Option<Literal>)>,
    seen: Vec<u32>,
    /// The needed events on the level under analysis that are still to be resolved.
    open: BinaryHeap<u32>,
    premises: Vec<Literal>,
    /// The last learned clause. Its first literal is the one it asserts, and its second is on the highest other level.
    pub clause: Vec<Literal>,
}

/// Where a learned clause leads.
pub(super) struct Lesson {
    pub level: u32,
    pub glue: u32,
}

impl Analysis {
    /// The highest level that the conflict rests on.
    pub fn conflict_level(&self, model: &Model) -> u32 {
        let events =
            self.conflict.iter().filter_map(|&literal| model.bounds.trail.get(model.bounds.cause(literal) as usize));
        events.map(|event| event.level).max().unwrap_or(0)
    }

    fn begin(&mut self, model: &mut Model, level: u32) {
        self.seen.drain(..).for_each(|moment| self.marks[moment as usize] = (State::Unseen, None));
        if self.marks.len() < model.bounds.trail.len() {
            self.marks.resize(2 * model.bounds.trail.len(), (State::Unseen, None));
        }
        self.open.clear();
        self.premises.clone_from(&self.conflict);
        self.mark_premises(model, level);
    }

    fn mark_premises(&mut self, model: &mut Model, level: u32) {
        model.work += 6 * self.premises.len() as u64;
        for literal in self.premises.drain(..) {
            let moment = model.bounds.cause(literal);
            match self.marks.get_mut(moment as usize) {
                None => debug_assert_eq!(moment, ROOT),
                Some((_, Some(need))) => {
                    (need.position, need.value) = (need.position.min(literal.position), need.value.max(literal.value));
                }
                Some(mark) => {
                    *mark = (State::Needed, Some(literal));
                    self.seen.push(moment);
                    if model.bounds.trail[moment as usize].level >= level {
                        self.open.push(moment);
                    }
                    model.branching.bump(literal.chain);
                }
            }
        }
    }

    /// Takes the latest open event, and what is needed of it.
    fn take_open(&mut self) -> Option<(u32, Literal)> {
        let moment = self.open.pop()?;
        Some((moment, self.marks[moment as usize].1?))
    }

    fn resolve(&mut self, model: &mut Model, moment: u32, need: Literal, level: u32) {
        let event = model.bounds.trail[moment as usize];
        self.marks[moment as usize].0 = State::Resolved;
        model.explain(event.literal, event.reason, need, moment, &mut self.premises);
        self.mark_premises(model, level);
    }

    /// The assumptions that a conflict on level 1 rests on, each as weak as it can be.
    pub fn core(&mut self, model: &mut Model) -> Vec<Literal> {
        self.begin(model, 0);
        let mut core = Vec::new();
        while let Some((moment, need)) = self.take_open() {
            match model.bounds.trail[moment as usize].reason {
                Reason::Given => core.push(need),
                _ => self.resolve(model, moment, need, 0),
            }
        }
        core
    }

    /// Learns [`Analysis::clause`] from a conflict on `level`.
    pub fn learn(&mut self, model: &mut Model, level: u32) -> Lesson {
        self.begin(model, level);
        let (moment, need) = loop {
            let (moment, need) = self.take_open().expect("the conflict rests on its own level");
            if self.open.is_empty() {
                break (moment, need);
            }
            self.resolve(model, moment, need, level);
        };
        self.clause.clear();
        self.clause.push(!need);
        self.seen.sort_unstable();
        let (mut lesson, mut last_level) = (Lesson { level: 0, glue: 1 }, 0);
        for i in (0..self.seen.partition_point(|&earlier| earlier < moment)).rev() {
            let earlier = self.seen[i];
            let (State::Needed, Some(literal)) = self.marks[earlier as usize] else { continue };
            if self.clause.iter().any(|&kept| (!kept).implies(literal))
                || self.is_implied(model, literal, earlier, MINIMISE_DEPTH)
            {
                continue;
            }
            self.clause.push(!literal);
            let level = model.bounds.trail[earlier as usize].level;
            lesson.level = lesson.level.max(level);
            lesson.glue += u32::from(level != last_level);
            last_level = level;
        }
        lesson
    }

    /// Whether the other needed literals imply this one, which the event at `moment` made true.
    fn is_implied(&mut self, model: &mut Model, literal: Literal, moment: u32, depth: usize) -> bool {
        let event = model.bounds.trail[moment as usize];
        if depth == 0 || matches!(event.reason, Reason::Given) {
            return false;
        }
        let start = self.premises.len();
        model.explain(event.literal, event.reason, literal, moment, &mut self.premises);
        let implied = (start..self.premises.len()).all(|i| {
            let premise = self.premises[i];
            let cause = model.bounds.cause(premise);
            model.work += 5;
            match self.marks.get(cause as usize) {
                None => true,
                Some(&(State::Needed, Some(need))) if need.implies(premise) => true,
                _ => self.is_implied(model, premise, cause, depth - 1),
            }
        });
        self.premises.truncate(start);
        implied
    }
}
