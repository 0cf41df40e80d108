//! Generated maps, and random tasks on any map.

use std::mem;

use fastrand::Rng;

use super::Error;
use super::grid::{Grid, UNREACHED};
use crate::format::{self, Map, Task};

const SHELF_ROWS: usize = 2;
const SHELF_COLUMNS: usize = 8;
/// Two lanes, so that a parked agent does not close an aisle.
const AISLE: usize = 2;

/// A warehouse: blocks of shelves between two-lane aisles, and open floor around them.
///
/// # Errors
/// The map has no cells, or too many.
pub fn warehouse_map(width: usize, height: usize) -> Result<Map, format::Error> {
    // As many whole shelves as fit, centred.
    let is_shelf = |position: usize, length: usize, shelf: usize| {
        let used = length.saturating_sub(AISLE) / (shelf + AISLE) * (shelf + AISLE);
        let first = (length - used + AISLE) / 2;
        (first..first + used).contains(&position) && (position - first) % (shelf + AISLE) < shelf
    };
    Map::new(width, height, |row, column| {
        !(is_shelf(row, height, SHELF_ROWS) && is_shelf(column, width, SHELF_COLUMNS))
    })
}

/// A map on which each cell is blocked with the probability `obstacle_share`.
///
/// # Errors
/// The map has no cells, or too many.
pub fn random_map(width: usize, height: usize, obstacle_share: f64, seed: u64) -> Result<Map, format::Error> {
    let mut rng = Rng::with_seed(seed);
    Map::new(width, height, |_, _| rng.f64() >= obstacle_share)
}

/// Tasks with distinct starts and distinct goals, all in the largest connected part of the map.
///
/// # Errors
/// That part has fewer cells than there are agents.
pub fn random_tasks(map: &Map, agents: usize, seed: u64) -> Result<Vec<Task>, Error> {
    let (grid, mut rng) = (Grid::new(map), Rng::with_seed(seed));
    let (mut distances, mut part, mut largest) = (Vec::new(), Vec::new(), Vec::new());
    grid.clear(&mut distances);
    for cell in 0..grid.cell_count() {
        if distances[cell] == UNREACHED {
            grid.flood(cell, &mut distances, &mut part);
            if part.len() > largest.len() {
                mem::swap(&mut part, &mut largest);
            }
        }
    }
    if agents > largest.len() {
        return Err(Error::NoRoom { agents, cells: largest.len() });
    }
    let mut draw = || {
        rng.shuffle(&mut largest);
        largest[..agents].iter().map(|&cell| grid.location(cell)).collect::<Vec<_>>()
    };
    Ok(draw().into_iter().zip(draw()).map(|(start, goal)| Task { start, goal }).collect())
}
