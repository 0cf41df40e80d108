//! Where the robots really are, and what they believe that they may do. The checks know nothing of the graph.

use crate::sized::brute_force::distance;
use crate::sized::floor::{Floor, Robot, Stop};

pub struct Vehicle {
    /// Its size, and its stops from the vertex `first` on.
    pub robot: Robot,
    pub first: usize,
    pub at: usize,
    pub granted: usize,
    pub is_removed: bool,
}

/// What a robot covers on some part of its route.
#[derive(Default)]
pub struct Cover {
    pub locations: Vec<u64>,
    moves: Vec<[u64; 2]>,
    radius: f64,
}

impl Vehicle {
    pub fn new(robot: &Robot) -> Vehicle {
        Vehicle { robot: robot.clone(), first: 0, at: 0, granted: 0, is_removed: false }
    }

    pub fn stop(&self, vertex: usize) -> &Stop {
        &self.robot.stops[vertex - self.first]
    }

    pub fn last(&self) -> usize {
        self.first + self.robot.stops.len() - 1
    }

    /// Puts it on a cell, with its trailer rolled up, as the vertex with this number.
    pub fn put(&mut self, cell: u64, vertex: usize) {
        (self.robot.stops, self.robot.leaves) = (vec![Stop { cell, ..Stop::default() }], false);
        (self.first, self.at, self.granted) = (vertex, vertex, vertex);
    }

    /// What it covers while it stands on `from`, and on its way from there to `to`.
    pub fn cover(&self, floor: &Floor, from: usize, to: usize) -> Cover {
        let mut cover = Cover { radius: self.robot.radius, ..Cover::default() };
        let rear = (from + 1).saturating_sub(self.robot.length).max(self.first);
        let is_gone = self.is_removed || (self.robot.leaves && from == self.last());
        for vertex in (rear..=to).filter(|_| !is_gone) {
            let (stop, before) = (self.stop(vertex), self.stop(vertex.max(rear + 1) - 1));
            let held = stop.also.iter().chain([&stop.cell]).chain(stop.passing.iter().filter(|_| vertex > rear));
            cover.locations.extend(held.flat_map(|&location| floor.with_zones(location)));
            cover.moves.push([before.cell, stop.cell]);
        }
        cover
    }

    pub fn stand(&self, floor: &Floor) -> Cover {
        self.cover(floor, self.at, self.at)
    }
}

impl Cover {
    pub fn meets(&self, other: &Cover) -> bool {
        let reach = self.radius + other.radius - 1e-9;
        self.locations.iter().any(|location| other.locations.contains(location))
            || self.moves.iter().any(|&own| other.moves.iter().any(|&others| distance(own, others) < reach))
    }
}

/// In strict mode, a robot may use its grants at any time, so no two may have anything in common.
pub fn assert_grants_apart(floor: &Floor, vehicles: &[Vehicle]) {
    let covers = Vec::from_iter(vehicles.iter().map(|own| own.cover(floor, own.at, own.granted)));
    for a in (0..vehicles.len()).filter(|&a| vehicles[a].granted > vehicles[a].at) {
        (0..vehicles.len()).for_each(|b| assert!(a == b || !covers[a].meets(&covers[b]), "{a} may run into {b}"));
    }
}

/// Moves these robots on by one vertex, in step.
pub fn step(floor: &Floor, vehicles: &mut [Vehicle], movers: &[usize], blocked: &[u64]) {
    let before = Vec::from_iter(vehicles.iter().map(|own| own.stand(floor)));
    let ways = Vec::from_iter(movers.iter().map(|&a| vehicles[a].cover(floor, vehicles[a].at, vehicles[a].at + 1)));
    movers.iter().for_each(|&a| vehicles[a].at += 1);
    for (&a, way) in movers.iter().zip(ways) {
        let is_new = |location: &&u64| !before[a].locations.contains(location);
        assert!(
            !way.locations.iter().filter(is_new).any(|location| blocked.contains(location)),
            "{a} hits an obstacle"
        );
        for b in (0..vehicles.len()).filter(|&b| b != a) {
            let own = if movers.contains(&b) { &vehicles[a].stand(floor) } else { &way };
            assert!(!own.meets(&vehicles[b].stand(floor)), "{a} runs into {b}");
            let cells = |v: &Vehicle| [v.at - 1, v.at].map(|vertex| v.stop(vertex).cell);
            assert!(!movers.contains(&b) || !cells(&vehicles[a]).iter().eq(cells(&vehicles[b]).iter().rev()), "a swap");
        }
    }
}
