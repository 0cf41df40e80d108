//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, Science 1983), in arithmetic that is the same on every machine.

use fastrand::Rng;

use crate::solve::problem::Problem;

/// From 1 down to 0 within each cycle. Each cycle is as long as all before it, so whenever the budget ends, a cool end
/// lies no further back than half of it.
pub(super) fn heat(work: u64, problem: Problem<'_>) -> f32 {
    let first = problem.params().first_turn * problem.params().first_cooling_turns;
    let length = first << (work / first).checked_ilog2().unwrap_or(0);
    let left = 1.0 - (work % length) as f32 / length as f32;
    left * left
}

/// How much worse a move may be: `scale` on average, and seldom several times that.
pub(super) fn allowance(rng: &mut Rng, scale: f32) -> f32 {
    // Minus the logarithm of an even draw, with straight lines between the powers of two.
    let draw = rng.u32(1..);
    let rest = (draw << draw.leading_zeros()) as f32 / (1u32 << 31) as f32;
    scale * std::f32::consts::LN_2 * (draw.leading_zeros() as f32 + 2.0 - rest)
}
