//! Builds the objective again for a proof that is carried over.
//!
//! Every old core still holds. But one that the new facts satisfy adds nothing to the bound, and its sum would only
//! make later cores large. Such sums are dropped, as are the sums that contain them. The others are paid for again,
//! which takes no search.

use super::super::bounds::Bounds;
use super::super::meetings::Meetings;
use super::super::propagators::{Slice, Sum};
use super::super::store::Store;
use super::Reformulation;
use crate::solve::problem::Problem;

impl Reformulation {
    /// Level 0 must be propagated, and have the agents' past waits.
    pub fn renew(&mut self, problem: Problem<'_>, meetings: &Meetings, store: &mut Store) {
        self.set_up_agents(problem, meetings.unit);
        let agents = problem.snapshot.agents.iter().zip(meetings.agents.iter());
        self.paid = -agents.map(|(own, known)| own.term.weight * known.past_wait).sum::<i64>();
        store
            .propagators
            .sums
            .retain(|sum| self.rebook(sum, &store.bounds).then(|| store.audit.add_sum(sum)).is_some());
        self.begin(problem, meetings.unit);
    }

    /// Pays for an old sum again if it is still worth having, and says whether it was.
    fn rebook(&mut self, sum: &mut Sum, bounds: &Bounds) -> bool {
        let least = |slice: &Slice| slice.least(bounds);
        let is_unpaid = |slice: &Slice| {
            let term = self.term_of.get(slice.chain.variable()).and_then(|&term| self.terms.at(term));
            term.is_some_and(|term| term.stairs[0].from <= slice.from)
        };
        let shares: i64 = sum.slices.iter().map(|slice| slice.share(least(slice))).sum();
        if shares >= sum.width() || !sum.slices.iter().all(is_unpaid) {
            return false;
        }
        for slice in &mut sum.slices {
            let term = &mut self.terms[self.term_of[slice.chain.variable()]];
            self.paid += term.collect(slice.from.min(least(slice)));
            // A dropped sum may have freed a lower part of the term, and the slice moves down to it: say from the
            // waits 3..5 to 1..3. A lower slice fills sooner, so the new sum implies the old, and its clauses hold.
            slice.from = term.stairs[0].from;
        }
        self.book(sum);
        true
    }
}
