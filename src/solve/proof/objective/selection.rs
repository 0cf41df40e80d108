//! Which cores to pay for first. Any choice is sound, but a poor one early makes the late cores large and hard.

use std::cmp::Reverse;

use super::super::bounds::Literal;
use super::super::search::Core;
use super::Reformulation;
use crate::model::{Key, Sort};

impl Reformulation {
    /// Whether the proof may well be a short one, and has so few sums that its cores are not worth shrinking.
    pub fn is_young(&self) -> bool {
        self.terms.len() - self.agents < self.params.young_sums && self.guides.is_empty() && !self.is_long
    }

    /// The higher this is, the sooner shrinking tries to drop the assumption: first terms that rise in many guides,
    /// then the latest sums.
    pub fn burden(&self, assumption: Literal) -> impl Ord + use<> {
        let term = self.term_of[assumption.chain.variable()];
        (self.guides.rises(term, self.terms[term].stairs[0].from), term.position())
    }

    /// How many of the core's terms rise together in a guide, less the one that has to. At 0, no guide has a second
    /// rise that would be left for a later core to prove.
    fn flaw(&self, core: &[Literal]) -> usize {
        self.guides.excess(&self.paid_terms(core))
    }

    /// Picks the cores that are worth paying for now, and puts the best last. Small ones are best, and of those the
    /// ones that share the fewest terms with others, since paying for a core may make those useless.
    pub fn rank(&self, mut cores: Vec<Core>) -> Vec<Core> {
        let merit = |core: &Core| (self.flaw(&core.assumptions), core.assumptions.len());
        let (flaw, size) = cores.iter().map(merit).min().unwrap_or_default();
        cores.retain(|core| merit(core).0 == flaw && core.assumptions.len() <= size + self.params.size_slack);
        let mut uses = vec![0; self.term_of.len()];
        cores.iter().flat_map(|core| &core.assumptions).for_each(|assumption| uses[assumption.chain.variable()] += 1);
        cores.reverse();
        let rank = |Core { assumptions, .. }: &Core| {
            let rivals: i64 = assumptions.iter().map(|assumption| uses[assumption.chain.variable()]).sum();
            Reverse((self.flaw(assumptions), assumptions.len(), rivals, Reverse(self.width(assumptions))))
        };
        let mut ranked = Vec::from_iter(cores.into_iter().map(|core| (rank(&core), core)));
        ranked.sort_on(|&(rank, _)| rank);
        ranked.into_iter().map(|(_, core)| core).collect()
    }

    /// Whether any core with these assumptions would be put off.
    pub fn is_too_flawed(&self, assumptions: &[Literal]) -> bool {
        self.flaw(assumptions) > self.flaw_allowed
    }

    /// If the core is too flawed for now, excuses all but one of its rising terms, so that other cores are found.
    pub(super) fn put_off(&mut self, core: &[Literal]) -> bool {
        let flaw = self.flaw(core);
        if flaw <= self.flaw_allowed {
            return false;
        }
        self.least_put_off = Some(self.least_put_off.map_or(flaw, |least| least.min(flaw)));
        self.put_off_count += 1;
        let mut rising = self.guides.rising_together(&self.paid_terms(core));
        rising.swap_remove(self.put_off_count % rising.len());
        rising.into_iter().for_each(|term| self.terms[term].is_excused = true);
        true
    }
}
