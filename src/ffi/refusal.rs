//! Why a route was refused, as a struct that a host can act on.

use std::cell::Cell;

use super::guard::guard;
use super::pointers::{Extensible, Output};
use super::status::stpg_status;
use crate::model::{Cause, Error};

/// Cause: the last failed call was not a refused route.
pub const STPG_CAUSE_NONE: u32 = 0;
/// Cause: the other agent is where the route begins, or has been granted that place.
pub const STPG_CAUSE_OCCUPIES: u32 = 1;
/// Cause: it has parked on the route, or has been granted the place where it will, or was found there and has no route.
pub const STPG_CAUSE_PARKS: u32 = 2;
/// Cause: it holds a place on the route, and could leave only after the route has passed there.
pub const STPG_CAUSE_ONCOMING: u32 = 3;
/// Cause: both would park on one place.
pub const STPG_CAUSE_SAME_END: u32 = 4;
/// Cause: it has to pass the place where the route ends, and could do so only afterwards.
pub const STPG_CAUSE_PASSES_END: u32 = 5;
/// Cause: the two would wait for each other in some other way, as through an added edge.
pub const STPG_CAUSE_DEADLOCK: u32 = 6;
/// Cause: it has waited for longer than the patience, and the route would hold it up further.
pub const STPG_CAUSE_PATIENCE: u32 = 7;

/// Why a route, or stpg_go_first, was refused with STPG_ERROR_DEADLOCK. Start from STPG_REFUSAL_INIT.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct stpg_refusal {
    pub struct_size: u32,
    /// An STPG_CAUSE_*. Later versions may add more. With STPG_CAUSE_NONE, all that follows is 0.
    pub cause: u32,
    /// The agent whose route was refused.
    pub agent: u32,
    /// The agent in its way.
    pub by: u32,
    /// The location or zone at which the two meet.
    pub location: u64,
    /// 0 if they meet at none, and otherwise 1.
    pub has_location: u64,
}

// SAFETY: integers, in an order that needs no padding.
unsafe impl Extensible for stpg_refusal {
    const NAME: &str = "stpg_refusal";
}

thread_local! {
    static LAST: Cell<stpg_refusal> = const { Cell::new(stpg_refusal::NONE) };
}

impl stpg_refusal {
    pub(super) const NONE: stpg_refusal =
        stpg_refusal { struct_size: 0, cause: STPG_CAUSE_NONE, agent: 0, by: 0, location: 0, has_location: 0 };

    pub(super) fn of(error: &Error) -> stpg_refusal {
        let &Error::Blocked { agent, by, cause, location, .. } = error else { return stpg_refusal::NONE };
        let cause = match cause {
            Cause::Occupies => STPG_CAUSE_OCCUPIES,
            Cause::Parks => STPG_CAUSE_PARKS,
            Cause::Oncoming => STPG_CAUSE_ONCOMING,
            Cause::SameEnd => STPG_CAUSE_SAME_END,
            Cause::PassesEnd => STPG_CAUSE_PASSES_END,
            Cause::Deadlock => STPG_CAUSE_DEADLOCK,
            Cause::Patience => STPG_CAUSE_PATIENCE,
        };
        let (has_location, location) = (location.is_some().into(), location.map_or(0, |location| location.0));
        stpg_refusal { struct_size: 0, cause, agent: agent.0, by: by.0, location, has_location }
    }

    pub(super) fn record(self) {
        LAST.set(self);
    }
}

/// Gives the cause and the agent in the way, if this thread's last failed call was a refused route or stpg_go_first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_last_refusal(refusal: *mut stpg_refusal) -> stpg_status {
    guard(|_| Output::extensible(refusal).map(|output| output.set(LAST.get())))
}
