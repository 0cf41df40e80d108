//! The cost as a lower bound plus terms that are never negative, rewritten with each core so that the bound rises.
//!
//! For every schedule, `cost = paid + sum of terms`. A core says that one of its terms must rise by some width. A
//! slice of that width is cut from each, the width is paid, and the sum of the slices becomes a new term.

use smallvec::{SmallVec, smallvec};

use super::super::knob;
use super::super::situation::Problem;
use super::bounds::{Chain, Conflict, Literal, Reason};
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
        (self.paid, self.assumed) = (0, agents.len());
        self.tolerance = (problem.situation.typical_move / unit).max(1) * heaviest - 1;
    }

    fn term(&self, assumption: Literal) -> &Term {
        &self.terms[self.term_of[assumption.chain.variable()]]
    }

    /// How far a term has to rise above what is paid to break this assumption about it.
    pub fn width(&self, assumption: Literal) -> i64 {
        (!assumption).value - self.term(assumption).stairs[0].from
    }

    /// The assumption about the same term that only a rise of `width` breaks, if that is weaker.
    pub fn widened(&self, assumption: Literal, width: i64) -> Literal {
        Literal { value: assumption.value - (width - self.width(assumption)).max(0), ..assumption }
    }

    /// That no term costs more than the tolerance. An agent that meets nobody needs no assumption yet.
    pub fn assumptions(&self) -> impl Iterator<Item = Literal> {
        self.terms[..self.assumed]
            .iter()
            .map(|term| term.at_most(term.stairs[0].from + self.tolerance / term.stairs[0].weight))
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

    /// Rules out what costs `best` or more, which must be above what is paid.
    pub fn harden(&self, model: &mut Model, best: i64) -> Result<(), Conflict> {
        let spare = best - self.paid - 1;
        if spare > knob!("HARDEN", 1000000000) {
            return Ok(());
        }
        for term in &self.terms {
            let room = spare / term.stairs[0].weight;
            // A bound that moves only a little is not worth propagating.
            if !model.bounds.is_true(term.at_most(term.stairs[0].from + room + room / 8)) {
                model.bounds.raise(term.at_most(term.stairs[0].from + room), Reason::Given)?;
            }
        }
        Ok(())
    }

    /// Pays for a core of two or more assumptions that are open on level 0. More than `most` is never needed.
    pub fn pay(&mut self, model: &mut Model, core: &[Literal], most: i64) -> Result<(), Conflict> {
        let clause: Vec<Literal> = core.iter().map(|&assumption| !assumption).collect();
        model.clauses.add(&clause, 0);
        let width = core.iter().map(|&assumption| self.width(assumption)).fold(most, i64::min);
        let weight = core.iter().map(|&assumption| self.term(assumption).stairs[0].weight).fold(i64::MAX, i64::min);
        let mut slices = Vec::with_capacity(core.len());
        for assumption in core {
            let term = &mut self.terms[self.term_of[assumption.chain.variable()]];
            slices.push(Slice { chain: term.chain, position: term.position, from: term.stairs[0].from, width });
            term.cut(width, weight);
        }
        let total = model.add_scalar((width, width.saturating_mul(core.len() as i64)), None);
        self.term_of.resize(total.variable() + 1, self.terms.len());
        self.terms.push(Term { chain: total, position: 0, stairs: smallvec![Stair { from: width, weight }] });
        self.paid = self.paid.saturating_add(width.saturating_mul(weight));
        model.sums.add(Sum { total, slices }, &mut model.bounds)
    }
}
