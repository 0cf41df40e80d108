//! New times for a plan in continuous motion, in which an agent can reach a cell while the one before it is still on
//! its way to the next.
//!
//! A [`Plan`](super::Plan) has an agent stay until it arrives, so that would be a collision. The plan is therefore run
//! in timesteps, with each cell's visitors in the order of their arrivals, and every agent moving as soon as it may.

use super::Step;
use crate::model::Sort;

const NEVER: i64 = i64::MAX;

/// A step among those of all agents. The one after it in the list is the agent's next, unless it is the last.
struct Visit {
    step: Step,
    is_last: bool,
    /// The visits to the same cell before and after this one.
    leader: Option<usize>,
    follower: Option<usize>,
    timestep: i64,
}

/// Replaces the times by timesteps, and says whether it did. They stay if no visits overlap, or if the order cannot
/// be run, so that a conflict is reported with the file's times.
pub(super) fn separate(paths: &mut [Vec<Step>]) -> bool {
    let (mut visits, mut next_visits) = (Vec::new(), Vec::new());
    for path in &*paths {
        if path.len() > 1 {
            next_visits.push(visits.len() + 1);
        }
        for (i, &step) in path.iter().enumerate() {
            let (is_last, timestep) = (i + 1 == path.len(), if i == 0 { 0 } else { NEVER });
            visits.push(Visit { step, is_last, leader: None, follower: None, timestep });
        }
    }
    let is_separated = link(&mut visits) && run(&mut visits, next_visits);
    if is_separated {
        paths.iter_mut().flatten().zip(&visits).for_each(|(step, visit)| step.time = visit.timestep);
    }
    is_separated
}

/// Links the visits to each cell, and says whether some overlap although their arrivals put them in an order.
fn link(visits: &mut [Visit]) -> bool {
    let mut sorted = Vec::from_iter(0..visits.len());
    sorted.sort_on(|&i| (visits[i].step.location, visits[i].step.time));
    let mut has_overlap = false;
    for pair in sorted.windows(2) {
        let (leader, follower) = (pair[0], pair[1]);
        let Step { location, time, .. } = visits[follower].step;
        if visits[leader].step.location == location {
            if visits[leader].step.time == time {
                return false;
            }
            has_overlap |= !visits[leader].is_last && time < visits[leader + 1].step.time;
            (visits[leader].follower, visits[follower].leader) = (Some(follower), Some(leader));
        }
    }
    has_overlap
}

/// Gives each visit its timestep, from each agent's next visit on, and says whether all agents got to their ends.
fn run(visits: &mut [Visit], mut next_visits: Vec<usize>) -> bool {
    let mut now = 0;
    while !next_visits.is_empty() {
        now += 1;
        // Assume that all agents move, then take back those that are not free. Unlike the reverse, this lets a rotation
        // move.
        next_visits.iter().for_each(|&next| visits[next].timestep = now);
        for &next in &next_visits {
            let mut mover = Some(next);
            while let Some(held) = mover.filter(|&next| visits[next].timestep == now && !is_free(visits, next, now)) {
                visits[held].timestep = NEVER;
                mover = visits[held - 1].follower;
            }
        }
        let mut has_moved = false;
        next_visits.retain_mut(|next| {
            let Visit { timestep, is_last, .. } = visits[*next];
            has_moved |= timestep == now;
            *next += usize::from(timestep == now);
            timestep != now || !is_last
        });
        if !has_moved {
            return false;
        }
    }
    true
}

/// Whether the visit's leader is out of the way. One whose path ends there is taken to leave the map: if it parks, the
/// graph says so.
fn is_free(visits: &[Visit], visit: usize, now: i64) -> bool {
    visits[visit].leader.is_none_or(|leader| match visits[leader].is_last {
        true => visits[leader].timestep < now,
        false => visits[leader + 1].timestep <= now,
    })
}
