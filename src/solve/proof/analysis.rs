//! Conflict analysis: follows reasons back to the first unique implication point, or to the assumptions
//! (Marques-Silva and Sakallah, "GRASP", 1999). Learned clauses are minimised as by Sörensson and Biere (SAT 2009).

use std::collections::BinaryHeap;

use super::bounds::{Literal, ROOT, Reason, TrailIndex};
use super::propagators::Inference;
use super::store::Store;
use crate::model::Sort;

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
    seen: Vec<TrailIndex>,
    /// The needed events on the level under analysis that are still to be resolved.
    open: BinaryHeap<TrailIndex>,
    premises: Vec<Literal>,
    /// The last learned clause. Its first literal is the one it asserts, and its second is on the highest other level.
    pub clause: Vec<Literal>,
}

/// Where a learned clause leads.
pub(super) struct Backjump {
    pub level: u32,
    pub lbd: u32,
}

impl Analysis {
    /// The highest level that the conflict rests on.
    pub fn conflict_level(&self, store: &Store) -> u32 {
        let events =
            self.conflict.iter().filter_map(|&literal| store.bounds.trail.get(store.bounds.cause(literal) as usize));
        events.map(|event| event.level).max().unwrap_or(0)
    }

    fn begin(&mut self, store: &mut Store, level: u32) {
        self.seen.drain(..).for_each(|at| self.marks[at as usize] = (State::Unseen, None));
        if self.marks.len() < store.bounds.trail.len() {
            self.marks.resize(2 * store.bounds.trail.len(), (State::Unseen, None));
        }
        self.open.clear();
        self.premises.clone_from(&self.conflict);
        self.mark_premises(store, level);
    }

    fn mark_premises(&mut self, store: &mut Store, level: u32) {
        store.work += 6 * self.premises.len() as u64;
        for literal in self.premises.drain(..) {
            let at = store.bounds.cause(literal);
            match self.marks.get_mut(at as usize) {
                None => debug_assert_eq!(at, ROOT),
                Some((_, Some(need))) => {
                    (need.position, need.value) = (need.position.min(literal.position), need.value.max(literal.value));
                }
                Some(mark) => {
                    *mark = (State::Needed, Some(literal));
                    self.seen.push(at);
                    if store.bounds.trail[at as usize].level >= level {
                        self.open.push(at);
                    }
                    store.vsids.bump(literal.chain);
                }
            }
        }
    }

    /// Takes the latest open event, and what is needed of it.
    #[inline(always)]
    fn take_open(&mut self) -> Option<(TrailIndex, Literal)> {
        let at = self.open.pop()?;
        Some((at, self.marks[at as usize].1?))
    }

    #[inline]
    fn resolve(&mut self, store: &mut Store, at: TrailIndex, need: Literal, level: u32) {
        let event = store.bounds.trail[at as usize];
        self.marks[at as usize].0 = State::Resolved;
        store.explain(Inference { literal: event.literal, reason: event.reason, need, at }, &mut self.premises);
        self.mark_premises(store, level);
    }

    /// The assumptions that a conflict on level 1 rests on, each as weak as it can be.
    pub fn core(&mut self, store: &mut Store) -> Vec<Literal> {
        self.begin(store, 0);
        let mut core = Vec::new();
        while let Some((at, need)) = self.take_open() {
            match store.bounds.trail[at as usize].reason {
                Reason::Given => core.push(need),
                _ => self.resolve(store, at, need, 0),
            }
        }
        core
    }

    /// Learns [`Analysis::clause`] from a conflict on `level`.
    pub fn learn(&mut self, store: &mut Store, level: u32) -> Backjump {
        self.begin(store, level);
        let (at, need) = loop {
            let (at, need) = self.take_open().expect("the conflict rests on its own level");
            if self.open.is_empty() {
                break (at, need);
            }
            self.resolve(store, at, need, level);
        };
        self.clause.clear();
        self.clause.push(!need);
        self.seen.sort_on_number(|&index| index);
        let (mut backjump, mut last_level) = (Backjump { level: 0, lbd: 1 }, 0);
        for i in (0..self.seen.partition_point(|&earlier| earlier < at)).rev() {
            let earlier = self.seen[i];
            let (State::Needed, Some(literal)) = self.marks[earlier as usize] else { continue };
            if self.clause.iter().any(|&kept| (!kept).implies(literal))
                || self.is_implied(store, literal, earlier, store.params.minimise_depth)
            {
                continue;
            }
            self.clause.push(!literal);
            let level = store.bounds.trail[earlier as usize].level;
            backjump.level = backjump.level.max(level);
            backjump.lbd += u32::from(level != last_level);
            last_level = level;
        }
        backjump
    }

    /// Whether the other needed literals imply this one, which the event `at` made true.
    fn is_implied(&mut self, store: &mut Store, literal: Literal, at: TrailIndex, depth: usize) -> bool {
        let event = store.bounds.trail[at as usize];
        if depth == 0 || matches!(event.reason, Reason::Given) {
            return false;
        }
        let start = self.premises.len();
        store
            .explain(Inference { literal: event.literal, reason: event.reason, need: literal, at }, &mut self.premises);
        let implied = (start..self.premises.len()).all(|i| {
            let premise = self.premises[i];
            let cause = store.bounds.cause(premise);
            store.work += 5;
            match self.marks.get(cause as usize) {
                None => true,
                Some(&(State::Needed, Some(need))) if need.implies(premise) => true,
                _ => self.is_implied(store, premise, cause, depth - 1),
            }
        });
        self.premises.truncate(start);
        implied
    }
}
