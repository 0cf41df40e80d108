//! Agents that wait for each other, in the words that messages use.

use std::fmt;

use super::{Model, NamedLocation, Node, Obstacle, Precedence, StayId, Vertex};

/// One agent waiting for another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wait {
    /// The vertex that cannot be entered yet.
    pub waiting: Vertex,
    /// The vertex that has to be reached first.
    pub awaited: Vertex,
    /// The location of `waiting`, if it has one.
    pub location: Option<NamedLocation>,
    /// What the two cannot share, in words, if it is not that location: a zone, say, or a point between two discs.
    pub place: Option<String>,
}

impl fmt::Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "agent {} waits to enter ", self.waiting.agent)?;
        match &self.location {
            Some(location) => write!(f, "{location}")?,
            None => write!(f, "vertex {}", self.waiting.index)?,
        }
        self.place.iter().try_for_each(|place| write!(f, ", for which it needs {place},"))?;
        write!(f, " until agent {} reaches vertex {}", self.awaited.agent, self.awaited.index)
    }
}

/// A cycle of agents in which each waits for the next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deadlock {
    /// The waits. The last one awaits the agent of the first.
    pub cycle: Vec<Wait>,
    /// Whether the same order would run in [`Mode::Following`](super::Mode::Following).
    pub runs_if_following: bool,
    /// Whether it would run in [`Mode::StrictWithRotations`](super::Mode::StrictWithRotations).
    pub runs_with_rotations: bool,
}

impl fmt::Display for Deadlock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        for (i, wait) in self.cycle.iter().take(SHOWN).enumerate() {
            write!(f, "{}{wait}", if i > 0 { "; " } else { "" })?;
        }
        if self.cycle.len() > SHOWN {
            write!(f, "; and {} more", self.cycle.len() - SHOWN)?;
        }
        let modes = match (self.runs_with_rotations, self.runs_if_following) {
            (true, true) => "the strict mode with rotations or following mode",
            (true, false) => "the strict mode with rotations",
            (false, true) => "following mode",
            (false, false) => return Ok(()),
        };
        write!(f, ". These agents rotate, so {modes} would run this plan")
    }
}

impl std::error::Error for Deadlock {}

impl Model {
    pub fn wait(&self, precedence: Precedence) -> Wait {
        let is_cause =
            |&&stay: &&StayId| self.order.ahead(stay).is_some_and(|ahead| self.precedence(ahead, stay) == precedence);
        let cause = self.stays.entering(precedence.head).iter().find(is_cause).map(|&stay| self.stay(stay).place);
        let elsewhere = cause.filter(|&place| place != self.routes.place(precedence.head));
        Wait {
            place: elsewhere.map(|place| self.places.site(place).describe(&self.naming)),
            waiting: self.routes.vertex(precedence.head),
            awaited: self.routes.vertex(precedence.tail),
            location: self.location(precedence.head).map(|location| self.naming.name(location)),
        }
    }

    /// The wait of `node` for an obstacle's stray to make the first move of the route that it does not have yet.
    pub fn wait_for_stray(&self, node: Node, obstacle: Obstacle) -> Option<Wait> {
        let (stray, location) = (obstacle.stray?, self.location(node));
        Some(Wait {
            place: (location != Some(obstacle.location)).then(|| self.naming.name(obstacle.location).name),
            waiting: self.routes.vertex(node),
            awaited: stray.at(self.state(stray).progress + 1),
            location: location.map(|location| self.naming.name(location)),
        })
    }

    pub fn deadlock(&self, cycle: &[Precedence]) -> Deadlock {
        let cycle = cycle.iter().map(|&precedence| self.wait(precedence)).collect();
        Deadlock { cycle, runs_if_following: false, runs_with_rotations: false }
    }
}
