//! The generated floor, and shortest paths on it.
//!
//! ```text
//! @b@@@b@@@@b@@@   b  a bay, which belongs to one robot
//! @............@
//! @............@   Two-lane roads run round the shelves, and between their blocks.
//! @..@@@@@@@@..@
//! S..@@@@@@@@..S   S  a station, which all share
//! @............@   An aisle has one lane. Picks are made from it.
//! @..@@@@@@@@..@
//! ```
//!
//! Bays and stations are dead ends off the outer road, so a robot that stands in one is in nobody's way. On a one-way
//! floor the roads keep to the right, and the aisles take turns.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::Location;

/// A block of shelves with the aisle below it and the road to its left.
const BLOCK_WIDTH: i32 = 10;
const BLOCK_HEIGHT: i32 = 3;
/// The bays or stations, and the outer road.
const MARGIN: i32 = 3;

/// A change of row and of column.
type Heading = (i32, i32);
const HEADINGS: [Heading; 4] = [(-1, 0), (0, 1), (1, 0), (0, -1)];

pub(super) struct Floor {
    width: i32,
    height: i32,
    one_way: bool,
    /// The cell of an aisle on which a robot has broken down.
    closed: Option<Location>,
    /// By robot.
    pub bays: Vec<Location>,
    pub stations: Vec<Location>,
    pub picks: Vec<Location>,
}

impl Floor {
    /// A floor that is just wide enough for a bay for each robot, along the top and the bottom.
    pub fn new(robots: u32, one_way: bool) -> Floor {
        let across = robots.div_ceil(2 * BLOCK_WIDTH as u32).max(2) as i32;
        let (width, height) = (across * BLOCK_WIDTH + 2 * MARGIN - 2, 2 * across * BLOCK_HEIGHT + 2 * MARGIN - 1);
        let (robots, per_side) = (robots as i32, robots.div_ceil(2) as i32);
        let bay = |robot: i32| Location::cell(robot % 2 * (height - 1), 1 + robot / 2 * (width - 2) / per_side);
        let station_rows = (MARGIN + 1..height - MARGIN).step_by(2 * BLOCK_HEIGHT as usize);
        let stations = station_rows.flat_map(|row| [0, width - 1].map(|column| Location::cell(row, column))).collect();
        let mut floor = Floor {
            width,
            height,
            one_way,
            closed: None,
            bays: (0..robots).map(bay).collect(),
            stations,
            picks: vec![],
        };
        for row in MARGIN..height - MARGIN {
            let columns = (MARGIN..width - MARGIN).filter(|&column| floor.column_flow(column).is_none());
            let picks =
                Vec::from_iter(columns.map(|column| Location::cell(row, column)).filter(|&at| floor.is_lane(at)));
            floor.picks.extend(picks);
        }
        floor
    }

    /// Takes a cell of an aisle out of use. What is left of the aisle is two dead ends, which can be driven both ways.
    pub fn close(&mut self, cell: Location) {
        self.closed = Some(cell);
    }

    pub fn is_closed(&self, cell: Location) -> bool {
        self.closed == Some(cell)
    }

    fn is_dead_end(&self, cell: Location) -> bool {
        let aisle =
            |(row, column): (i32, i32)| (row, (column - MARGIN).div_euclid(BLOCK_WIDTH), self.column_flow(column));
        self.closed.is_some_and(|closed| aisle(closed.row_and_column()) == aisle(cell.row_and_column()))
    }

    /// If a lane runs along this row: the change of column that one-way traffic makes on it.
    fn row_flow(&self, row: i32) -> Option<i32> {
        match (row, self.height - 1 - row) {
            (1, _) | (_, 2) => Some(-1),
            (2, _) | (_, 1) => Some(1),
            _ => (row % BLOCK_HEIGHT == 2).then_some(if row / BLOCK_HEIGHT % 2 == 0 { 1 } else { -1 }),
        }
    }

    /// If a lane runs along this column: the change of row that one-way traffic makes on it.
    fn column_flow(&self, column: i32) -> Option<i32> {
        match column % BLOCK_WIDTH {
            1 => Some(1),
            2 => Some(-1),
            _ => None,
        }
    }

    fn is_lane(&self, cell: Location) -> bool {
        let (row, column) = cell.row_and_column();
        let is_inside = (1..self.height - 1).contains(&row) && (1..self.width - 1).contains(&column);
        is_inside && self.row_flow(row).or(self.column_flow(column)).is_some()
    }

    /// Whether a robot may move on from this cell with this heading, given that both cells are free.
    fn allows(&self, from: Location, heading: Heading) -> bool {
        let (row, column) = from.row_and_column();
        let to = step(from, heading);
        match (self.is_lane(from), self.is_lane(to)) {
            _ if self.is_closed(to) => false,
            (true, true) if self.one_way && !self.is_dead_end(from) && !self.is_dead_end(to) => {
                self.column_flow(column) == Some(heading.0) || self.row_flow(row) == Some(heading.1)
            }
            (from_lane, to_lane) => from_lane || to_lane,
        }
    }

    fn index(&self, cell: Location) -> Option<usize> {
        let (row, column) = cell.row_and_column();
        ((0..self.height).contains(&row) && (0..self.width).contains(&column))
            .then(|| (row * self.width + column) as usize)
    }

    /// The cells after `start` on a shortest path to `goal`. It goes straight on where it can, and else turns at
    /// random.
    pub fn path(&self, start: Location, goal: Location, rng: &mut Rng) -> Vec<Location> {
        let distances = self.distances(start, goal);
        let distance = |cell| self.index(cell).and_then(|index| distances[index]);
        let (mut path, mut here, mut last) = (Vec::new(), start, None);
        while here != goal {
            let is_nearer = |&heading: &Heading| {
                self.allows(here, heading) && distance(step(here, heading)).map(|rest| rest + 1) == distance(here)
            };
            let turns = HEADINGS.into_iter().cycle().skip(rng.u8(..4).into()).take(4);
            let heading = last.into_iter().chain(turns).find(is_nearer).expect("every cell leads to every other");
            (here, last) = (step(here, heading), Some(heading));
            path.push(here);
        }
        path
    }

    /// The moves to `goal` from `start` and from each nearer lane cell, by a breadth-first search backwards.
    fn distances(&self, start: Location, goal: Location) -> Vec<Option<u32>> {
        let mut distances = vec![None; (self.width * self.height) as usize];
        let mut queue = VecDeque::from([(goal, 0)]);
        while let Some((cell, distance)) = queue.pop_front() {
            let Some(index) = self.index(cell).filter(|&index| distances[index].is_none()) else { continue };
            distances[index] = Some(distance);
            if cell == start {
                break;
            }
            for heading in HEADINGS {
                let from = step(cell, (-heading.0, -heading.1));
                if (from == start || self.is_lane(from)) && self.allows(from, heading) {
                    queue.push_back((from, distance + 1));
                }
            }
        }
        distances
    }

    /// The floor as in [`Recording::floor`](super::recording::Recording::floor).
    pub fn rows(&self) -> Vec<String> {
        let sign = |cell| match cell {
            _ if self.is_lane(cell) => '.',
            _ if self.stations.contains(&cell) => 'S',
            _ if self.bays.contains(&cell) => 'b',
            _ => '@',
        };
        (0..self.height).map(|row| (0..self.width).map(|column| sign(Location::cell(row, column))).collect()).collect()
    }
}

fn step(from: Location, (down, right): Heading) -> Location {
    let (row, column) = from.row_and_column();
    Location::cell(row + down, column + right)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_robot_has_a_bay_and_every_cell_leads_to_every_other() {
        for (robots, one_way) in [(1, false), (1, true), (40, true), (41, true), (60, false)] {
            let (floor, mut rng) = (Floor::new(robots, one_way), Rng::with_seed(0));
            assert_eq!(floor.rows().concat().matches('b').count(), robots as usize);
            let cells =
                (0..floor.height).flat_map(|row| (0..floor.width).map(move |column| Location::cell(row, column)));
            let lanes = cells.filter(|&cell| floor.is_lane(cell));
            for cell in lanes.chain(floor.bays.iter().chain(&floor.stations).copied()) {
                for (start, goal) in [(cell, floor.picks[0]), (floor.picks[0], cell)] {
                    assert!(floor.path(start, goal, &mut rng).iter().rev().skip(1).all(|&cell| floor.is_lane(cell)));
                }
            }
        }
    }
}
