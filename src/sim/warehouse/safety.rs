//! The safety check. It knows nothing of orders, only that no cell may belong to two robots.
//!
//! A cell belongs to a robot from the moment that it is granted until the robot has arrived on the next one. So a run
//! that passes would also have been safe at any other speeds.

use rustc_hash::FxHashMap;

use super::Error;
use crate::{AgentId, Location};

/// By cell: its robot, and how many of that robot's steps claim it. A robot that turns back has two.
#[derive(Default)]
pub(super) struct Claims(FxHashMap<Location, (AgentId, u32)>);

impl Claims {
    pub fn take(&mut self, robot: AgentId, cell: Location) -> Result<(), Error> {
        let (holder, count) = self.0.entry(cell).or_insert((robot, 0));
        if *holder != robot && *count > 0 {
            return Err(Error::Collision { robot, holder: *holder, cell });
        }
        (*holder, *count) = (robot, *count + 1);
        Ok(())
    }

    pub fn release(&mut self, cell: Location) {
        self.0.entry(cell).and_modify(|(_, count)| *count -= 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_free_once_its_last_claim_is_released() {
        let (mut claims, cell) = (Claims::default(), Location::cell(1, 2));
        for _ in 0..2 {
            claims.take(AgentId(0), cell).unwrap();
        }
        for _ in 0..2 {
            assert!(matches!(claims.take(AgentId(1), cell), Err(Error::Collision { holder: AgentId(0), .. })));
            claims.release(cell);
        }
        claims.take(AgentId(1), cell).unwrap();
    }
}
