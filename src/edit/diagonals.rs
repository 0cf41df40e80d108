//! Turning the guard of diagonal moves on and off in a graph that may be running.
//!
//! Two agents that have both been granted the centre of a square cannot be made to take turns. That square stays
//! unguarded until a report finds it clear, and all others are guarded at once.

use super::agents_at;
use super::refit::Refit;
use crate::model::{Location, Model, Site};
use crate::timing::current_times;

/// Says whether diagonal moves pass the centres of their squares. Nothing changes if their stays are past the limit.
pub(crate) fn set_diagonals(model: &mut Model, has_diagonals: bool) {
    let mut shapes = (*model.shapes).clone();
    shapes.has_diagonals = has_diagonals;
    if let Ok(refit) = Refit::plan_diagonals(model, shapes, &Vec::from_iter(model.agents())) {
        refit.apply(model);
    }
}

/// Guards the squares that have become clear, unless that would make the order deadlock.
pub(crate) fn guard_remaining_squares(model: &mut Model) {
    // Each diagonal of a square has one end in its first row.
    let first_row = |site: &Site| {
        let Site::Centre(cell) = *site else { return None };
        let (row, column) = cell.row_and_column();
        Some([cell, Location::cell(row, column.wrapping_add(1))])
    };
    let agents = Vec::from_iter(agents_at(model, model.shapes.unguarded.iter().filter_map(first_row).flatten()));
    let Ok(refit) = Refit::plan_diagonals(model, (*model.shapes).clone(), &agents) else { return };
    if !refit.changes_stays() {
        return refit.apply(model);
    }
    let mut trial = model.clone();
    refit.apply(&mut trial);
    if current_times(&trial).is_some() || current_times(model).is_none() {
        *model = trial;
    }
}
