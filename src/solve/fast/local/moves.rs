//! The start of a move: which meetings to reopen, and how to repair what that breaks.

use fastrand::Rng;

use super::super::knob;
use super::super::situation::Problem;
use super::choice::Policy;
use super::timetable::Timetable;

/// Reopens one wait of `agent` and the meetings of a few agents near it, and mostly turns that wait round. Returns how
/// to repair, or `None` if the move is hopeless already.
pub(super) fn ruin(problem: Problem<'_>, table: &mut Timetable, agent: usize, rng: &mut Rng) -> Option<Policy> {
    let wait = *rng.choice(&table.follows[agent])?;
    let one_move = problem.situation.typical_move * problem.remainder(agent).weight;
    // A move may now and then end a little worse, which lets the search leave a local optimum.
    let tolerance = one_move * i64::from(rng.u32(..).trailing_zeros()) * knob!("TEMP", 4) / 8;
    let policy = Policy {
        most: table.cost + tolerance,
        is_sweep: false,
        bias: one_move * rng.i64(0..=knob!("BIAS", 6)),
        noise: one_move * rng.i64(0..=knob!("NOISE", 4)),
    };
    table.reopen(problem, wait);
    let time = |table: &Timetable, m: &super::super::index::Meeting| {
        table.shifts[m.release[0].index()] + problem.unhindered(m.release[0])
    };
    let now = time(table, &wait);
    let (back, forth) = (
        knob!("BACK", 100000) * problem.situation.typical_move,
        knob!("FORTH", 100000) * problem.situation.typical_move,
    );
    let mut near = wait.agents(problem);
    for _ in 0..rng.usize(..=knob!("RUIN", 3) as usize) {
        let agent = near[rng.usize(..2)];
        let mut count = 0;
        loop {
            let found = table.leads[agent]
                .iter()
                .chain(&table.follows[agent])
                .find(|m| (-back..=forth).contains(&(time(table, m) - now)))
                .copied();
            let Some(settled) = found else { break };
            table.reopen(problem, settled);
            count += 1;
            if rng.usize(..count) == 0 {
                near = settled.agents(problem);
            }
        }
    }
    table.tighten(problem);
    let turned = wait.flipped();
    if turned.is_allowed(problem.graph) && rng.i64(0..100) < knob!("FLIP", 80) {
        table.settle(problem, turned, policy.most, false).ok()?;
    }
    Some(policy)
}
