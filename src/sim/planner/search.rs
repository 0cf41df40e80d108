//! One agent's path, by safe-interval path planning: A* over the gaps between the stays that others have reserved.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::grid::{Cell, Grid, UNREACHED};
use super::reservations::{FOREVER, HEADWAY, Reservations, Stay};

/// An arrival in a gap: the time on a cell before the stay with that index, or after the last.
#[derive(Clone, Copy)]
struct Arrival {
    cell: Cell,
    gap: usize,
    time: u32,
    parent: Option<usize>,
}

pub(super) struct Search<'a> {
    grid: &'a Grid,
    /// Whether an agent starts on the cell. It may not be planned yet, so everyone leaves it its first timestep.
    is_start: Vec<bool>,
    agent: usize,
    start: Cell,
    goal: Cell,
    /// To the goal, by cell.
    distances: Vec<u32>,
    flooded: Vec<Cell>,
    arrivals: Vec<Arrival>,
    earliest: FxHashMap<(Cell, usize), u32>,
    /// The estimated finish, the distance to go, the time, and the index of the arrival.
    open: BinaryHeap<Reverse<(u32, u32, u32, usize)>>,
}

impl<'a> Search<'a> {
    pub fn new(grid: &'a Grid, starts: impl Iterator<Item = Cell>) -> Search<'a> {
        let mut is_start = vec![false; grid.cell_count()];
        starts.for_each(|start| is_start[start] = true);
        let (distances, flooded, arrivals, earliest, open) = Default::default();
        Search { grid, is_start, agent: 0, start: 0, goal: 0, distances, flooded, arrivals, earliest, open }
    }

    /// Sets the task that [`Search::path`] solves.
    pub fn aim(&mut self, agent: usize, start: Cell, goal: Cell) {
        (self.agent, self.start, self.goal) = (agent, start, goal);
        self.grid.clear(&mut self.distances);
        self.grid.flood(goal, &mut self.distances, &mut self.flooded);
    }

    /// The quickest path that keeps clear of `others` and stays on the start until the time `wait`.
    pub fn path(&mut self, others: Option<&Reservations>, wait: u32) -> Option<Vec<Stay>> {
        if self.distances[self.start] == UNREACHED {
            return None;
        }
        let stays = |cell: Cell| others.map_or(&[][..], |others| others.on(cell));
        // No path finishes before the last visitor has left the goal. Knowing that spares a search of the whole map.
        let goal_is_free = gap_times(stays(self.goal), stays(self.goal).len()).0;
        self.arrivals.clear();
        self.earliest.clear();
        self.open.clear();
        self.offer(Arrival { cell: self.start, gap: 0, time: wait, parent: None }, goal_is_free);
        while let Some(Reverse((.., index))) = self.open.pop() {
            let Arrival { cell, gap, time, .. } = self.arrivals[index];
            if self.earliest[&(cell, gap)] < time {
                continue;
            } else if cell == self.goal && gap == stays(cell).len() {
                return Some(self.trace(index));
            }
            let latest = gap_times(stays(cell), gap).1;
            for next in self.grid.free_neighbours(cell) {
                let (stays, soonest) = (stays(next), (time + 1).max(if self.is_start[next] { HEADWAY } else { 0 }));
                for gap in stays.partition_point(|stay| stay.from <= soonest)..=stays.len() {
                    let (opens, closed) = gap_times(stays, gap);
                    let time = soonest.max(opens);
                    if time > latest {
                        break;
                    } else if time < closed {
                        self.offer(Arrival { cell: next, gap, time, parent: Some(index) }, goal_is_free);
                    }
                }
            }
        }
        None
    }

    fn offer(&mut self, arrival: Arrival, goal_is_free: u32) {
        let earliest = self.earliest.entry((arrival.cell, arrival.gap)).or_insert(FOREVER);
        if arrival.time < *earliest {
            *earliest = arrival.time;
            let distance = self.distances[arrival.cell];
            let finish = (arrival.time + distance).max(goal_is_free);
            self.open.push(Reverse((finish, distance, arrival.time, self.arrivals.len())));
            self.arrivals.push(arrival);
        }
    }

    fn trace(&self, last: usize) -> Vec<Stay> {
        let (mut path, mut next, mut to) = (Vec::new(), Some(last), FOREVER);
        while let Some(Arrival { cell, time, parent, .. }) = next.map(|index| self.arrivals[index]) {
            path.push(Stay { agent: self.agent, cell, from: if parent.is_some() { time } else { 0 }, to });
            (next, to) = (parent, time.saturating_sub(1));
        }
        path.reverse();
        path
    }
}

/// The first timestep of a gap, and the first one after it.
fn gap_times(stays: &[Stay], gap: usize) -> (u32, u32) {
    let opens = gap.checked_sub(1).map_or(0, |before| stays[before].to + HEADWAY);
    (opens, stays.get(gap).map_or(FOREVER, |next| (next.from + 1).saturating_sub(HEADWAY)))
}
