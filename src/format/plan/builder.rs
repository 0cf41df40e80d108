//! Collects the steps that a reader finds. It merges waits and keeps to the limits, so that no reader has to.

use super::{Plan, Step};
use crate::format::{Error, ReadOptions};
use crate::model::{Location, Naming, limits};

/// Fractional times are read to a millionth of a timestep.
const FINEST_SCALE: i64 = 1_000_000;
/// The latest time in a file. Its millionths are still exact in an `f64`.
const LATEST_TIME: f64 = 4e9;

#[derive(Default)]
pub(super) struct Builder {
    /// By agent. An agent that has not been listed yet has none.
    paths: Vec<Option<Vec<Step>>>,
    vertices: usize,
    /// Whether times are in millionths.
    is_timed: bool,
    has_headings: bool,
    /// Whether the agents are [under way](super::retime) between their steps.
    pub is_continuous: bool,
}

impl Builder {
    /// Starts the path of an agent. Agents can come in any order.
    pub fn begin(&mut self, agent: usize) -> Result<(), Error> {
        limits::count(agent.saturating_add(1), limits::MAX_AGENTS, "agents")?;
        if self.paths.len() <= agent {
            self.paths.resize(agent + 1, None);
        }
        match self.paths[agent].replace(Vec::new()) {
            None => Ok(()),
            Some(_) => Err(Error::malformed(format_args!("agent {agent} is listed twice"))),
        }
    }

    /// Notes where an agent is at a time that is later than the one noted before.
    #[inline]
    pub fn reach(&mut self, agent: usize, location: Location, time: i64) -> Result<(), Error> {
        let path = self.paths[agent].get_or_insert_default();
        if path.last().is_none_or(|last| last.location != location) {
            self.vertices += 1;
            limits::count(self.vertices, limits::MAX_VERTICES, "vertices")?;
            path.try_reserve(1)?;
            path.push(Step { location, time, turns: 0 });
        }
        Ok(())
    }

    /// As [`Builder::reach`], for a time that the file spells out. `before` is the time of the agent's last entry.
    pub fn reach_at(&mut self, agent: usize, location: Location, time: f64, before: &mut i64) -> Result<(), Error> {
        if !(0.0..=LATEST_TIME).contains(&time) {
            return Err(Error::malformed(format_args!("the time is {time:?}, but must be from 0 to {LATEST_TIME}")));
        }
        self.is_timed = true;
        let fine = (time * FINEST_SCALE as f64).round() as i64;
        let last = self.paths[agent].as_ref().and_then(|path| path.last());
        if last.is_some_and(|last| fine < *before || (fine == *before && last.location != location)) {
            let before = *before as f64 / FINEST_SCALE as f64;
            return Err(Error::malformed(format_args!("the time {time} of agent {agent} is not after {before}")));
        }
        *before = fine;
        self.reach(agent, location, fine)
    }

    /// Notes that an agent turns where it stands. Once this is called, turns are not worked out from the moves.
    pub fn turn(&mut self, agent: usize, quarters: u32) {
        self.has_headings = true;
        if let Some(step) = self.paths[agent].as_mut().and_then(|path| path.last_mut()) {
            step.turns = step.turns.saturating_add(quarters);
        }
    }

    pub fn finish(self, naming: Naming) -> Result<Plan, Error> {
        let (count, mut paths) = (self.paths.len(), Vec::with_capacity(self.paths.len()));
        for (agent, path) in self.paths.into_iter().enumerate() {
            match path {
                Some(path) if !path.is_empty() => paths.push(path),
                Some(_) => {
                    return Err(Error::malformed(format_args!("agent {agent} has no path: did the planner fail?")));
                }
                None => {
                    return Err(Error::malformed(format_args!(
                        "agent {agent} is missing: agents are numbered from 0, and there is an agent {}",
                        count - 1
                    )));
                }
            }
        }
        if naming == Naming::Cells && !self.has_headings {
            paths.iter_mut().for_each(|path| super::heading::turn_with_moves(path));
        }
        let is_retimed = self.is_continuous && super::retime::separate(&mut paths);
        let time_scale = if self.is_timed && !is_retimed { coarsen(&mut paths) } else { 1 };
        Ok(Plan { paths, naming, time_scale, options: ReadOptions::default() })
    }
}

/// Turns millionths into the coarsest decimal unit that loses nothing, and returns how many make a timestep.
fn coarsen(paths: &mut [Vec<Step>]) -> i64 {
    let mut unit = FINEST_SCALE;
    for step in paths.iter().flatten() {
        while step.time % unit != 0 {
            unit /= 10;
        }
    }
    paths.iter_mut().flatten().for_each(|step| step.time /= unit);
    FINEST_SCALE / unit
}
