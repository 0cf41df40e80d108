//! Chooses the next operator, as a multi-armed bandit in which each operator is an arm.
//!
//! An operator's share of the work grows with the square of its recent gain per unit of work, and has a floor so that
//! none starves. Shares are kept by credit, as in deficit round robin: a turn's work is charged to the operator that
//! made it, and credited to all by their shares.

use crate::model::Cost;
use crate::solve::Params;

#[derive(Clone, Copy, Debug, Default)]
struct Arm {
    /// The gain and the work of its turns, as exponentially decaying sums.
    gain: f64,
    work: f64,
    /// The work that it is owed. The one that is owed most goes next.
    credit: f64,
    /// Whether it suits the plan, and has had no turn yet.
    is_due: bool,
    suits: bool,
    /// Whether it gets half of all work, whatever it gains.
    gets_half: bool,
    /// The best cost at which it found nothing to do.
    idle_at: Option<Cost>,
}

impl Arm {
    fn is_awake(&self) -> bool {
        self.idle_at.is_none()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bandit {
    arms: Vec<Arm>,
}

impl Bandit {
    /// By operator: whether it suits the plan. One that does not has to earn the `debt` before its first turn.
    pub fn new(suits: impl Iterator<Item = bool>, debt: u64) -> Bandit {
        let arm =
            |suits| Arm { is_due: suits, suits, credit: if suits { 0.0 } else { -(debt as f64) }, ..Arm::default() };
        Bandit { arms: suits.map(arm).collect() }
    }

    /// Sets whether an operator gets half of all work.
    pub fn reserve_half(&mut self, operator: usize, gets_half: bool) {
        self.arms[operator].gets_half = gets_half;
    }

    pub fn is_starting(&self) -> bool {
        self.arms.iter().any(|arm| arm.is_due)
    }

    /// How long a turn is at least, after so much work in all.
    pub fn turn_length(&self, work: u64, params: &Params) -> u64 {
        (work / params.operator_turns).max(params.first_turn / 2)
    }

    /// The operator that goes next, unless all are idle.
    pub fn choose(&self) -> Option<usize> {
        let awake = self.arms.iter().enumerate().rev().filter(|(_, arm)| arm.is_awake());
        let claim = |arm: &Arm| if arm.is_due { f64::INFINITY } else { arm.credit };
        awake.max_by(|one, other| claim(one.1).total_cmp(&claim(other.1))).map(|(i, _)| i)
    }

    /// Charges a turn's work to the chosen operator, and credits it to all that are awake, by their shares.
    pub fn report(&mut self, chosen: usize, work: u64, gain: f64, params: &Params) {
        let (arm, decay) = (&mut self.arms[chosen], params.gain_decay);
        (arm.gain, arm.work, arm.is_due) = (arm.gain * decay + gain, arm.work * decay + work as f64, false);
        arm.credit -= work as f64;
        let rate = |arm: &Arm| arm.gain / arm.work.max(1.0);
        let awake = || self.arms.iter().filter(|arm| arm.is_awake());
        let best = awake().map(rate).fold(f64::MIN_POSITIVE, f64::max);
        let earned = |arm: &Arm| (rate(arm) / best).powi(2) + params.least_shares[usize::from(arm.suits)];
        let all_shares = awake().map(earned).sum::<f64>();
        let weight = |arm: &Arm| if arm.gets_half { all_shares } else { earned(arm) };
        let total: f64 = awake().map(weight).sum();
        for arm in self.arms.iter_mut().filter(|arm| arm.is_awake()) {
            arm.credit += work as f64 * weight(arm) / total;
        }
    }

    /// Leaves an operator out until the best order has changed.
    pub fn suspend(&mut self, chosen: usize, cost: Cost) {
        (self.arms[chosen].idle_at, self.arms[chosen].is_due) = (Some(cost), false);
    }

    pub fn wake_if_changed(&mut self, cost: Cost) {
        self.arms.iter_mut().for_each(|arm| _ = arm.idle_at.take_if(|idle_at| *idle_at != cost));
    }
}
