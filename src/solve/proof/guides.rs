//! What the terms of the objective are worth in a few of the best known schedules.
//!
//! A core whose terms rise by just its width in an optimal schedule is paid for in full. If several of its terms rise,
//! the rest has to be proved later by cores over its sum, which are larger and far harder. So the schedules at hand
//! tell which cores to pay for first.

use std::collections::VecDeque;

use super::objective::TermId;
use crate::model::Table;

/// A part of a sum: what a term has above `from`, up to `width`, times `weight`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summand {
    pub term: TermId,
    pub from: i64,
    pub width: i64,
    pub weight: i64,
}

#[derive(Clone, Debug)]
struct Guide {
    cost: i64,
    values: Table<TermId, i64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Guides {
    /// The newest first.
    schedules: VecDeque<Guide>,
    sums: Vec<Vec<Summand>>,
}

fn total(parts: &[Summand], values: &Table<TermId, i64>) -> i64 {
    parts.iter().map(|part| (values[part.term] - part.from).clamp(0, part.width) * part.weight).sum()
}

impl Guides {
    pub fn is_empty(&self) -> bool {
        self.schedules.is_empty()
    }

    pub fn forget_schedules(&mut self) {
        self.schedules.clear();
    }

    /// Takes an amount off each agent's term.
    pub fn subtract(&mut self, amounts: impl Iterator<Item = i64> + Clone) {
        for guide in &mut self.schedules {
            guide.values.iter_mut().zip(amounts.clone()).for_each(|(value, amount)| *value -= amount);
        }
    }

    /// Keeps the schedules, for an objective that starts again from the terms of the agents.
    pub fn forget_sums(&mut self) {
        for guide in &mut self.schedules {
            let agents = guide.values.len() - self.sums.len();
            guide.values.truncate(agents);
        }
        self.sums.clear();
    }

    /// Adds a schedule by each agent's wait, and drops those that cost more than `most` or have no `room`.
    pub fn add(&mut self, cost: i64, mut values: Table<TermId, i64>, most: i64, room: usize) {
        for parts in &self.sums {
            let value = total(parts, &values);
            values.push(value);
        }
        self.schedules.retain(|guide| guide.cost <= most && guide.values != values);
        self.schedules.truncate(room - 1);
        self.schedules.push_front(Guide { cost, values });
    }

    /// Adds the next term.
    pub fn add_sum(&mut self, parts: Vec<Summand>) {
        for guide in &mut self.schedules {
            let value = total(&parts, &guide.values);
            guide.values.push(value);
        }
        self.sums.push(parts);
    }

    /// In how many schedules the term is above `paid`.
    pub fn rises(&self, term: TermId, paid: i64) -> usize {
        self.schedules.iter().filter(|guide| guide.values[term] > paid).count()
    }

    /// How many of these terms rise besides the one that has to, in the schedule in which most do.
    pub fn excess(&self, terms: &[(TermId, i64)]) -> usize {
        let excess = |guide: &Guide| rising(guide, terms).count().saturating_sub(1);
        self.schedules.iter().map(excess).max().unwrap_or(0)
    }

    /// Those of these terms that rise in the schedule in which most do.
    pub fn rising_together(&self, terms: &[(TermId, i64)]) -> Vec<TermId> {
        let each = self.schedules.iter().map(|guide| rising(guide, terms).collect::<Vec<_>>());
        each.max_by_key(Vec::len).unwrap_or_default()
    }
}

/// Of terms, each with what is paid for it, those that rise above that.
fn rising<'a>(guide: &'a Guide, terms: &'a [(TermId, i64)]) -> impl Iterator<Item = TermId> + 'a {
    terms.iter().filter(|&&(term, paid)| guide.values[term] > paid).map(|&(term, _)| term)
}
