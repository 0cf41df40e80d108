//! What is known about a case beforehand, and the check of a result against it.

use anyhow::ensure;
use stpg::{Cost, Outcome, Status};

/// The known answers of one case in one mode.
#[derive(Clone, Copy)]
pub struct Known {
    /// The cost of the order as given. It is missing if that may deadlock.
    pub original_cost: Option<Cost>,
    /// No order costs less. It is [`Cost::MAX`] if every order deadlocks.
    pub lower_bound: Cost,
    /// The cost of the best known order, if there is one.
    pub best_cost: Option<Cost>,
}

/// What a solve says of a case, whether it ran in this process or in another.
#[derive(Clone, Copy)]
pub struct Claim {
    pub original_cost: Option<Cost>,
    pub cost: Option<Cost>,
    /// As [`Known::lower_bound`].
    pub lower_bound: Cost,
}

impl Claim {
    pub fn of(outcome: &Outcome) -> Claim {
        let optimum = outcome.cost.filter(|_| outcome.status == Status::Optimal);
        let lower_bound = optimum.unwrap_or(outcome.lower_bound);
        Claim { original_cost: outcome.original_cost, cost: outcome.cost, lower_bound }
    }
}

impl Known {
    pub const NOTHING: Known = Known { original_cost: None, lower_bound: 0, best_cost: None };

    /// Checks that a claim does not contradict the known answers.
    pub fn check(&self, claim: Claim) -> anyhow::Result<()> {
        if let Some(expected) = self.original_cost {
            let original = claim.cost.and(claim.original_cost).ok_or(anyhow::anyhow!("the order deadlocks"))?;
            ensure!(original == expected, "the plan's order costs {original}, not {expected}");
        }
        if let Some(cost) = claim.cost {
            ensure!(self.lower_bound < Cost::MAX, "an order costs {cost}, but every order is known to deadlock");
            ensure!(cost >= self.lower_bound, "the cost {cost} is below the known bound {}", self.lower_bound);
        }
        if let Some(best) = self.best_cost {
            let bound = claim.lower_bound;
            ensure!(bound < Cost::MAX, "every order is said to deadlock, but one is known to cost {best}");
            ensure!(bound <= best, "the bound {bound} is above the known cost {best}");
        }
        Ok(())
    }

    /// What is known once a claim has been checked.
    pub fn with(self, claim: Claim) -> Known {
        Known {
            original_cost: self.original_cost.or(claim.original_cost),
            lower_bound: self.lower_bound.max(claim.lower_bound),
            best_cost: self.best_cost.into_iter().chain(claim.cost).min(),
        }
    }

    /// The share of the best known saving that an order of this cost gains. A new best gains more than 1.
    pub fn saving(&self, cost: Cost) -> f64 {
        match self.original_cost.zip(self.best_cost) {
            Some((original, best)) if best < original => (original - cost) as f64 / (original - best) as f64,
            _ => 1.0,
        }
    }

    /// The best known cost over this one.
    pub fn ratio(&self, cost: Cost) -> f64 {
        self.best_cost.filter(|_| cost > 0).map_or(1.0, |best| best as f64 / cost as f64)
    }
}
