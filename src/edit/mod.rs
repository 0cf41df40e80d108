//! The changes that touch several parts of a [`Model`](crate::model::Model) at once: new and changed routes, new
//! shapes, new orders, and dropping the past. Each checks first and changes afterwards.

mod compact;
mod diagonals;
mod gaps;
mod leeway;
mod lifelong;
mod merge;
mod placement;
mod planned;
mod refit;
mod reorder;
mod soundness;
mod widening;

pub(crate) use compact::{check_room, tidy_up};
pub(crate) use diagonals::{guard_remaining_squares, set_diagonals};
pub(crate) use lifelong::{add_route, continue_route, remove_agent, store_route};
pub(crate) use merge::merged_times;
pub(crate) use refit::{agents_at, refit};
pub(crate) use reorder::{earliest_way, go_first, reorder};
pub(crate) use soundness::{check_commitments, check_planned_times};
