//! The invariants between the parts, as a check for the tests and the self-check.

use super::{Model, Stay};

impl Model {
    /// Panics at the first invariant that does not hold.
    pub fn validate(&self) {
        self.routes.validate();
        self.order.validate();
        self.stays.validate(&self.routes);
        self.added.validate();
        self.rotations.validate(&self.routes);
        self.fleet.validate(&self.routes);
        self.shapes.validate();
        for &(stray, _) in self.obstacles.strays() {
            let span = self.present_span(stray).expect("a stray is on the floor");
            assert!(span.first == span.last && !span.leaves && self.location(span.first).is_none());
        }
        let mut count = 0;
        for agent in self.agents() {
            let (span, body) = (self.span(agent), self.shapes.body(agent));
            let claims = self.shapes.claims(body, &self.stored_route(agent)).expect("the shapes fit");
            assert_eq!(claims.len(), self.stays_of(agent).count(), "the stays of agent {agent}");
            for claim in &claims {
                let stay = self.stay_entering(span.first.plus(claim.enter), claim.site);
                assert!(stay.is_some_and(|stay| self.claim_of(stay, span.first) == *claim), "{claim:?} of {agent}");
            }
            count += claims.len();
        }
        assert_eq!(count, self.order.places().map(|(_, visitors)| visitors.len()).sum::<usize>());
        for (place, visitors) in self.order.places() {
            assert!(visitors.iter().all(|&visitor| self.stay(visitor).place == place));
            let class = |&id| (!self.has_left(id), !self.is_committed(self.stay(id).enter));
            assert!(visitors.is_sorted_by_key(class), "stays that are over or committed come first");
            assert!(!visitors.iter().rev().skip(1).any(|&visitor| self.parks(visitor)), "one that parks comes last");
            let stays: Vec<Stay> = self.pending(visitors).iter().map(|&visitor| self.stay(visitor)).collect();
            for (i, stay) in stays.iter().enumerate() {
                let mut own = stays[..i].iter().filter(|other| self.agent_of(other.enter) == self.agent_of(stay.enter));
                assert!(
                    own.all(|earlier| earlier.release < stay.enter),
                    "an agent's stays keep the order of its route"
                );
            }
        }
    }
}
