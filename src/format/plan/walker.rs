//! Replays the moves of an agent, for the formats that have a start and actions in place of cells.

use super::builder::Builder;
use super::heading::Heading;
use crate::format::Error;
use crate::format::limits::MAX_REPEATED_MOVES;
use crate::model::Location;

pub(super) struct Walker<'a> {
    plan: &'a mut Builder,
    agent: usize,
    pub cell: Location,
    /// The agent's clock. The reader adds waits to it directly.
    pub time: i64,
}

impl<'a> Walker<'a> {
    /// Starts the agent's path on `cell`, at time 0.
    pub fn new(plan: &'a mut Builder, agent: usize, cell: Location) -> Result<Walker<'a>, Error> {
        plan.begin(agent)?;
        plan.reach(agent, cell, 0)?;
        Ok(Walker { plan, agent, cell, time: 0 })
    }

    /// Makes `count` moves in one direction, which take `duration` each. The caller puts the action's name in front of
    /// an error's message.
    pub fn go(&mut self, direction: Heading, count: i64, duration: i64) -> Result<(), Error> {
        if count > MAX_REPEATED_MOVES as i64 {
            return Err(Error::too_large(format_args!(
                "repeats a move {count} times; the limit is {MAX_REPEATED_MOVES}"
            )));
        }
        for _ in 0..count {
            let ahead = direction.ahead_of(self.cell);
            self.cell = ahead.ok_or_else(|| Error::malformed("leaves the range of coordinates"))?;
            self.time += duration;
            self.plan.reach(self.agent, self.cell, self.time)?;
        }
        Ok(())
    }

    /// Makes `count` quarter turns on the spot, which take `duration` each.
    pub fn turn(&mut self, count: i64, duration: i64) {
        self.plan.turn(self.agent, count.try_into().unwrap_or(u32::MAX));
        self.time += count * duration;
    }
}
