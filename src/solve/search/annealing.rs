//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, Science 1983), in arithmetic that is the same on every machine.

use fastrand::Rng;

use crate::solve::problem::Problem;

/// The temperature, which falls from 1 to 0 within each cooling cycle. Each cycle is as long as all earlier ones
/// together. So wherever the budget ends, the last complete cycle ended in its second half.
pub(super) fn heat(work: u64, problem: Problem<'_>) -> f32 {
    let first = problem.params().first_turn * problem.params().first_cooling_turns;
    let length = first << (work / first).checked_ilog2().unwrap_or(0);
    let left = 1.0 - (work % length) as f32 / length as f32;
    left * left
}

/// How much worse a move may be and still be taken. It is drawn from an exponential distribution with the mean `scale`,
/// which gives the Metropolis rule.
pub(super) fn allowance(rng: &mut Rng, scale: f32) -> f32 {
    // -ln(u) for a uniform u, interpolated linearly between powers of two. `ln` itself differs between platforms.
    let draw = rng.u32(1..);
    let rest = (draw << draw.leading_zeros()) as f32 / (1u32 << 31) as f32;
    scale * std::f32::consts::LN_2 * (draw.leading_zeros() as f32 + 2.0 - rest)
}
