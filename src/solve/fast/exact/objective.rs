//! The cost as a lower bound plus terms that are never negative, rewritten with each core so that the bound rises.
//!
//! For every schedule, `cost = paid + sum of terms`. A core says that one of its terms must rise by some width. A
//! slice of that width is cut from each, the width is paid, and the sum of the slices becomes a new term.

use std::cmp::Reverse;

use smallvec::{SmallVec, smallvec};

use super::super::knob;
use super::super::situation::Problem;
use super::bounds::{Chain, Conflict, Literal, UNBOUNDED};
use super::search::Core;
use super::model::{Model, route_of};
use super::sums::{Slice, Sum};

/// From `from` on, each unit of the variable costs `weight` more.
#[derive(Clone, Copy, Debug)]
struct Stair {
    from: i64,
    weight: i64,
}

/// What is not yet paid of the last position of a variable.
#[derive(Clone, Debug)]
struct Term {
    chain: Chain,
    position: i32,
    /// Never empty, and sorted by `from`.
    stairs: SmallVec<[Stair; 2]>,
}

impl Term {
    fn at_most(&self, value: i64) -> Literal {
        !self.chain.at_least(self.position, value + 1)
    }

    fn add_stair(&mut self, stair: Stair) {
        match self.stairs.binary_search_by_key(&stair.from, |known| known.from) {
            Ok(at) => self.stairs[at].weight += stair.weight,
            Err(at) => self.stairs.insert(at, stair),
        }
    }

    /// Moves `weight` of the first stair up by `width`.
    fn cut(&mut self, width: i64, weight: i64) {
        self.add_stair(Stair { from: self.stairs[0].from + width, weight });
        self.stairs[0].weight -= weight;
        if self.stairs[0].weight == 0 {
            self.stairs.remove(0);
        }
    }
}

/// All amounts are in the model's unit of waiting, above the cost of never waiting.
#[derive(Clone, Debug, Default)]
pub(super) struct Objective {
    pub paid: i64,
    terms: Vec<Term>,
    /// By variable: its position in `terms`.
    term_of: Vec<usize>,
    /// The terms before this one are agents, and the rest are sums.
    agents: usize,
    /// The terms from here on are new sums, which are held back until the others can be satisfied. That finds
    /// disjoint cores first.
    assumed: usize,
    /// What each term may cost under the assumptions. Starting high finds wide and heavy cores first.
    tolerance: i64,
}

impl Objective {
    pub fn reset(&mut self, problem: Problem<'_>, unit: i64) {
        let agents = &problem.situation.agents;
        self.terms.clear();
        self.terms.extend(agents.iter().enumerate().map(|(agent, own)| Term {
            chain: route_of(agent),
            position: own.last.0 as i32,
            stairs: smallvec![Stair { from: 0, weight: own.weight }],
        }));
        self.term_of.clear();
        self.term_of.extend(0..agents.len());
        let heaviest = agents.iter().map(|own| own.weight).max().unwrap_or(1);
        (self.paid, self.agents, self.assumed) = (0, agents.len(), agents.len());
        self.tolerance = (problem.situation.typical_move / unit).max(1) * heaviest - 1;
    }

    fn term(&self, assumption: Literal) -> &Term {
        &self.terms[self.term_of[assumption.chain.variable()]]
    }

    pub fn is_sum(&self, assumption: Literal) -> bool {
        assumption.chain.variable() >= self.agents
    }

    /// How far some term has to rise above what is paid to break one of these assumptions.
    pub fn width(&self, assumptions: &[Literal]) -> i64 {
        let width = |&assumption: &Literal| (!assumption).value - self.term(assumption).stairs[0].from;
        assumptions.iter().map(width).fold(i64::MAX, i64::min)
    }

    /// The assumption about the same term that only a rise of `width` breaks, if that is weaker.
    pub fn widened(&self, assumption: Literal, width: i64) -> Literal {
        Literal { value: assumption.value - (width - self.width(&[assumption])).max(0), ..assumption }
    }

    /// That the term costs no more than the tolerance.
    fn assumption(&self, term: &Term) -> Literal {
        let Stair { from, weight } = term.stairs[0];
        term.at_most(if self.tolerance == 0 { from } else { from + self.tolerance / weight })
    }

    /// The assumptions of all terms that are not held back. They start at a different one for each `rank`.
    pub fn assumptions(&self, rank: usize) -> impl Iterator<Item = Literal> {
        let (before, after) = self.terms[..self.assumed].split_at(rank * 61 % self.assumed.max(1));
        after.iter().chain(before).map(|term| self.assumption(term))
    }

    /// Whether a core still refutes the assumptions, whatever has been paid since it was found.
    pub fn is_unpaid(&self, core: &[Literal]) -> bool {
        core.iter().all(|&weakened| self.assumption(self.term(weakened)).implies(weakened))
    }

    /// Picks the cores that are worth paying for now, and puts the best last. Small ones are best, and of those the
    /// ones that spoil the fewest others.
    pub fn rank(&self, mut cores: Vec<Core>) -> Vec<Core> {
        let smallest = cores.iter().map(|core| core.assumptions.len()).min().unwrap_or(0);
        cores.retain(|core| core.assumptions.len() <= smallest + knob!("SLACK", 3) as usize);
        let mut uses = vec![0; self.term_of.len()];
        cores.iter().flat_map(|core| &core.assumptions).for_each(|assumption| uses[assumption.chain.variable()] += 1);
        cores.reverse();
        cores.sort_by_cached_key(|Core { assumptions, .. }| {
            let rivals: i64 = assumptions.iter().map(|assumption| uses[assumption.chain.variable()]).sum();
            let w = self.width(assumptions);
            Reverse((assumptions.len(), match knob!("RANK", 1) { 0 => (0, 0), 1 => (rivals, -w), 2 => (-w, rivals), 3 => (rivals * 1000 / w, 0), _ => (w, rivals) }))
        });
        cores
    }

    /// Asks for more after the assumptions were satisfied.
    pub fn tighten(&mut self) {
        if self.assumed == self.terms.len() {
            self.tolerance /= knob!("TOLDIV", 4);
        }
        self.assumed = self.terms.len();
    }

    /// Pays what the terms have on level 0.
    pub fn collect(&mut self, model: &mut Model) {
        model.work += self.terms.len() as u64 / 2;
        for term in &mut self.terms {
            let least = model.bounds.extent(term.chain).last;
            while let Some(&Stair { from, weight }) = term.stairs.first().filter(|stair| stair.from < least) {
                self.paid += weight * (least - from);
                term.cut(least - from, weight);
            }
        }
    }

    /// Pays for a core, on level 0. A width of more than `most` is never needed.
    pub fn pay(&mut self, model: &mut Model, core: &[Literal], most: i64) -> Result<(), Conflict> {
        if core.iter().any(|&assumption| model.bounds.is_false(assumption)) {
            return Ok(());
        }
        let open: Vec<Literal> = core.iter().copied().filter(|&assumption| !model.bounds.is_true(assumption)).collect();
        let clause: Vec<Literal> = open.iter().map(|&assumption| !assumption).collect();
        if clause.len() < 2 {
            // If no assumption is open, any of them gives the conflict.
            return model.assert_fact(clause.first().copied().unwrap_or(!core[0]));
        }
        model.add_clause(&clause, 0);
        let width = self.width(&open).min(most);
        let weight = open.iter().map(|&assumption| self.term(assumption).stairs[0].weight).fold(i64::MAX, i64::min);
        let mut slices = Vec::with_capacity(open.len());
        for assumption in &open {
            let term = &mut self.terms[self.term_of[assumption.chain.variable()]];
            slices.push(Slice { chain: term.chain, position: term.position, from: term.stairs[0].from, width });
            term.cut(width, weight);
        }
        let total = model.add_scalar((width, width.saturating_mul(open.len() as i64).min(UNBOUNDED)), None);
        self.term_of.resize(total.variable() + 1, self.terms.len());
        self.terms.push(Term { chain: total, position: 0, stairs: smallvec![Stair { from: width, weight }] });
        self.paid = self.paid.saturating_add(width.saturating_mul(weight));
        model.add_sum(Sum { total, slices })
    }
}
