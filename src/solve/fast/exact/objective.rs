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
    /// The terms of the sums that have a slice of it.
    sums: SmallVec<[u32; 4]>,
    parts: Vec<(usize, i64, i64)>,
    best: i64,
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
    /// The assumed terms, in the order in which to assume them.
    queue: Vec<u32>,
    pub limit: usize,
    pub postponed: usize,
}

impl Objective {
    pub fn reset(&mut self, problem: Problem<'_>, unit: i64) {
        let agents = &problem.situation.agents;
        self.terms.clear();
        self.terms.extend(agents.iter().enumerate().map(|(agent, own)| Term {
            chain: route_of(agent),
            position: own.last.0 as i32,
            stairs: smallvec![Stair { from: 0, weight: own.weight }],
            sums: SmallVec::new(),
            parts: Vec::new(),
            best: 0,
        }));
        self.term_of.clear();
        self.queue.clear();
        self.limit = knob!("SMALL", 100000) as usize;
        self.postponed = usize::MAX;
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
        let terms = self.queue.iter().map(|&id| &self.terms[id as usize]);
        terms.map(|term| {
            term.at_most(
                term.stairs[0].from + if self.tolerance == 0 { 0 } else { self.tolerance / term.stairs[0].weight },
            )
        })
    }

    /// Puts terms that may form a core next to each other: the agents of each meeting, and the sums they are in.
    pub fn arrange(&mut self, parties: &[[usize; 2]]) {
        if !self.queue.is_empty() {
            return;
        }
        let mut queued = vec![false; self.assumed];
        for first in parties.iter().flatten().copied().chain(0..self.assumed) {
            let mut next = self.queue.len();
            let mut enqueue = |queue: &mut Vec<u32>, id: u32| {
                if queued.get_mut(id as usize).is_some_and(|queued| !std::mem::replace(queued, true)) {
                    queue.push(id);
                }
            };
            enqueue(&mut self.queue, first as u32);
            while let Some(&id) = self.queue.get(next) {
                self.terms[id as usize].sums.iter().for_each(|&sum| enqueue(&mut self.queue, sum));
                next += 1;
            }
        }
    }

    /// Lets the next question start with the terms of the last core, and go on where the last question ended.
    pub fn rotate(&mut self, assumed: usize, core: &[Literal]) {
        let in_core: Vec<u32> =
            core.iter().map(|assumption| self.term_of[assumption.chain.variable()] as u32).collect();
        let count = self.queue.len();
        if knob!("ROT", 0) == 1 {
            self.queue.rotate_left(assumed.min(count));
        }
        if knob!("FRONT", 0) == 1 {
            self.queue.retain(|id| !in_core.contains(id));
            self.queue.splice(..0, in_core);
        }
    }

    pub fn evaluate(&mut self, problem: Problem<'_>, times: &[i64], unit: i64) {
        for i in 0..self.terms.len() {
            self.terms[i].best = match problem.situation.agents.get(i) {
                Some(own) => (times[own.last.index()] - problem.unhindered(own.last) - own.offset).max(0) / unit,
                None => self.terms[i]
                    .parts
                    .iter()
                    .map(|&(t, from, width)| (self.terms[t].best - from).clamp(0, width))
                    .sum(),
            };
        }
    }
    pub fn residual(&self, assumption: Literal) -> i64 {
        let t = self.term(assumption);
        (t.best - t.stairs[0].from).max(0)
    }
    pub fn is_sum(&self, assumption: Literal) -> bool {
        !self.term(assumption).parts.is_empty()
    }

    /// Asks for more after the assumptions were satisfied.
    pub fn postpone(&mut self, core: &[Literal]) -> bool {
        if core.len() <= self.limit {
            return false;
        }
        self.postponed = self.postponed.min(core.len());
        let ids: Vec<u32> =
            core.iter().take(knob!("SKIP", 1) as usize).map(|a| self.term_of[a.chain.variable()] as u32).collect();
        self.queue.retain(|id| !ids.contains(id));
        true
    }
    pub fn tighten(&mut self) {
        if self.postponed != usize::MAX {
            self.limit = self.postponed.max(self.limit * knob!("GROW", 15) as usize / 10);
            self.postponed = usize::MAX;
            self.queue.clear();
            if knob!("RELEASE", 0) == 0 {
                return;
            }
        }
        if self.assumed == self.terms.len() {
            self.tolerance /= knob!("TOLDIV", 4);
        }
        self.assumed = self.terms.len();
        self.queue.clear();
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
        if spare > knob!("HARDEN", 0) {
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
        let id = self.terms.len() as u32;
        let mut slices = Vec::with_capacity(core.len());
        for assumption in core {
            let term = &mut self.terms[self.term_of[assumption.chain.variable()]];
            slices.push(Slice { chain: term.chain, position: term.position, from: term.stairs[0].from, width });
            term.cut(width, weight);
            term.sums.push(id);
        }
        let total = model.add_scalar((width, width.saturating_mul(core.len() as i64)), None);
        self.term_of.resize(total.variable() + 1, self.terms.len());
        self.terms.push(Term {
            chain: total,
            position: 0,
            stairs: smallvec![Stair { from: width, weight }],
            sums: SmallVec::new(),
            best: 0,
            parts: slices.iter().map(|s| (self.term_of[s.chain.variable()], s.from, s.width)).collect(),
        });
        self.paid = self.paid.saturating_add(width.saturating_mul(weight));
        model.sums.add(Sum { total, slices }, &mut model.bounds)
    }
}
