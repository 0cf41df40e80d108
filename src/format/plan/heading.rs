//! Which way an agent faces on a grid, and how far it turns.

use super::Step;
use crate::model::Location;

/// In clockwise order. Rows grow to the south and columns to the east.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Heading {
    North,
    East,
    South,
    West,
}

impl Heading {
    const ALL: [Heading; 4] = [Heading::North, Heading::East, Heading::South, Heading::West];

    /// The heading after so many quarter turns to the right.
    pub fn turned(self, quarters: usize) -> Heading {
        Heading::ALL[(self as usize + quarters) % 4]
    }

    /// The fewest quarter turns that lead to `other`.
    pub fn turns_to(self, other: Heading) -> u32 {
        [0, 1, 2, 1][(self as usize + 4 - other as usize) % 4]
    }

    /// The cell ahead, unless it is past the range of coordinates.
    pub fn ahead_of(self, cell: Location) -> Option<Location> {
        let (row, column) = cell.row_and_column();
        let (down, right) = [(-1, 0), (0, 1), (1, 0), (0, -1)][self as usize];
        Some(Location::cell(row.checked_add(down)?, column.checked_add(right)?))
    }

    /// The heading of a move along a row or a column.
    fn of_move(from: Location, to: Location) -> Option<Heading> {
        let (from, to) = (from.row_and_column(), to.row_and_column());
        match (from.0 == to.0, from.1 == to.1) {
            (true, _) => Some(if to.1 > from.1 { Heading::East } else { Heading::West }),
            (_, true) => Some(if to.0 > from.0 { Heading::South } else { Heading::North }),
            _ => None,
        }
    }
}

/// Sets the turns of an agent that faces the way it moves, and starts out facing its first move.
pub(super) fn turn_with_moves(path: &mut [Step]) {
    let mut heading = None;
    for i in 1..path.len() {
        let next = Heading::of_move(path[i - 1].location, path[i].location);
        path[i - 1].turns = heading.zip(next).map_or(0, |(from, to): (Heading, _)| from.turns_to(to));
        heading = next.or(heading);
    }
}
