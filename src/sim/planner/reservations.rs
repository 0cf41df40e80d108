//! Which agent is on each cell when. Two agents' stays on one cell always have an empty timestep between them.

use std::mem;

use super::grid::Cell;

/// The end of the stay on a goal. Adding a few timesteps to it does not overflow.
pub(super) const FOREVER: u32 = u32::MAX / 2;
/// The least time from one agent's last timestep on a cell to another's first.
pub(super) const HEADWAY: u32 = 2;

/// An agent's timesteps on one cell, both ends included.
#[derive(Clone, Copy)]
pub(super) struct Stay {
    pub agent: usize,
    pub cell: Cell,
    pub from: u32,
    pub to: u32,
}

impl Stay {
    /// The last timestep that a plan lists for this stay.
    pub fn timed_end(self) -> u32 {
        if self.to == FOREVER { self.from } else { self.to }
    }
}

pub(super) struct Reservations {
    /// In order of time.
    by_cell: Vec<Vec<Stay>>,
    by_agent: Vec<Vec<Stay>>,
}

impl Reservations {
    pub fn new(cells: usize, agents: usize) -> Reservations {
        Reservations { by_cell: vec![Vec::new(); cells], by_agent: vec![Vec::new(); agents] }
    }

    pub fn on(&self, cell: Cell) -> &[Stay] {
        &self.by_cell[cell]
    }

    /// Reserves the agent's path, and returns the agents that lose theirs because they were in its way.
    pub fn take_over(&mut self, agent: usize, path: Vec<Stay>) -> Vec<usize> {
        let mut displaced = Vec::new();
        for stay in &path {
            let clashes = |other: &&Stay| other.from < stay.to + HEADWAY && stay.from < other.to + HEADWAY;
            while let Some(other) = self.on(stay.cell).iter().find(clashes).map(|other| other.agent) {
                for lost in mem::take(&mut self.by_agent[other]) {
                    self.by_cell[lost.cell].retain(|kept| kept.agent != other);
                }
                displaced.push(other);
            }
        }
        for &stay in &path {
            let stays = &mut self.by_cell[stay.cell];
            stays.insert(stays.partition_point(|other| other.from < stay.from), stay);
        }
        self.by_agent[agent] = path;
        displaced
    }

    pub fn into_paths(self) -> Vec<Vec<Stay>> {
        self.by_agent
    }
}
