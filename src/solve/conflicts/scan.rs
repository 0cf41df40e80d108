//! Finds the broken meetings among many. Most of a short solve is spent here.

use super::Meeting;
use crate::solve::problem::{Problem, Shifts};

/// Those of `meetings` of which the shifts keep neither side.
pub(in crate::solve) fn broken<'a>(
    problem: Problem<'a>,
    meetings: &'a [Meeting],
    shifts: &'a Shifts,
) -> impl Iterator<Item = &'a Meeting> {
    let suspects = meetings.chunks(u64::BITS as usize).flat_map(move |chunk| {
        let mut bits = suspects(problem, chunk, shifts);
        std::iter::from_fn(move || {
            let next = chunk.get(bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            Some(next)
        })
    });
    suspects.filter(move |meeting| meeting.is_broken(problem, shifts))
}

/// A bit for each meeting that may be broken. Few are, and without a branch their reads overlap.
fn suspects(problem: Problem<'_>, meetings: &[Meeting], shifts: &Shifts) -> u64 {
    let close =
        bits(meetings, |meeting| meeting.worst_violation(shifts).min(meeting.flipped().worst_violation(shifts)) > 0);
    if !problem.snapshot.has_commitments {
        return close;
    }
    // Keeping clear of an agent is not enough where it must not be overtaken.
    close
        | bits(meetings, |meeting| {
            problem.is_committed(meeting.leader.enter) | problem.is_committed(meeting.follower.enter)
        })
}

fn bits(meetings: &[Meeting], is_set: impl Fn(&Meeting) -> bool) -> u64 {
    meetings.iter().rev().fold(0, |bits, meeting| bits << 1 | u64::from(is_set(meeting)))
}
