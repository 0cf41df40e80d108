//! A route as the caller describes it.

use super::{Location, Ticks};

/// What an entry of a [`Route`] stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The agent goes there.
    #[default]
    Stop,
    /// The stop before it holds this location too.
    Also,
    /// The move into the stop before it holds this location, and gives it up on arrival.
    Passing,
}

/// One stop on a [`Route`], or a further location that the stop before it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Visit {
    /// Where the agent is. A visit without a location clashes with others only through added edges.
    pub location: Option<Location>,
    /// When the plan has the agent arrive. It decides who passes first, and nothing else, so it may be in any unit.
    pub planned: Option<i64>,
    /// How long the move to here takes; at least 1.
    pub travel: Ticks,
    /// How long the agent stays before it can move on.
    pub dwell: Ticks,
    /// Whether it is a stop. Of any other entry only the location counts.
    pub role: Role,
    /// Whether the route's goal lies before it: see [`Visit::way_out`].
    pub way_out: bool,
}

impl Visit {
    /// A visit without a location that takes one tick to reach.
    pub const NOWHERE: Visit =
        Visit { location: None, planned: None, travel: Ticks(1), dwell: Ticks(0), role: Role::Stop, way_out: false };

    /// A visit to `location` that takes one tick to reach.
    pub fn at(location: impl Into<Location>) -> Visit {
        Visit { location: Some(location.into()), ..Visit::NOWHERE }
    }

    /// An entry by which the stop before it holds `location` too, like a wide load.
    pub fn also(location: impl Into<Location>) -> Visit {
        Visit { role: Role::Also, ..Visit::at(location) }
    }

    /// An entry by which the move into the stop before it holds `location`, like the corner that a turn sweeps.
    /// A stop that repeats the one before it has no move of its own, so there it counts as [`Visit::also`].
    pub fn passing(location: impl Into<Location>) -> Visit {
        Visit { role: Role::Passing, ..Visit::at(location) }
    }

    /// Sets the planned time of arrival.
    pub fn planned(self, time: i64) -> Visit {
        Visit { planned: Some(time), ..self }
    }

    /// Sets the travel time.
    pub fn travel(self, travel: Ticks) -> Visit {
        Visit { travel, ..self }
    }

    /// Sets the dwell time.
    pub fn dwell(self, dwell: Ticks) -> Visit {
        Visit { dwell, ..self }
    }

    /// Makes the stop before it the route's goal, which the cost counts. This stop and all later ones are a way to
    /// somewhere safe to park. The agent is cleared for it only as far as others need the room, and its next route
    /// replaces it.
    pub fn way_out(self) -> Visit {
        Visit { way_out: true, ..self }
    }
}

/// What an agent does at the end of its route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouteEnd {
    /// It stays on its last vertex, so nobody can pass there after it.
    #[default]
    Parks,
    /// It leaves the map there, after that vertex's dwell time. The location is free as soon as the vertex is
    /// reported, so report it only once the agent is gone.
    Leaves,
}

/// Where an agent goes. It stands on the first visit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The visits. Consecutive visits to one location become one vertex, with their dwell times added up.
    pub visits: Vec<Visit>,
    /// What each tick of this agent's arrival time costs; at least 1.
    pub weight: u32,
    /// What the agent does at its last visit.
    pub end: RouteEnd,
}

impl Route {
    /// A route of weight 1 whose agent stays on its last visit.
    pub fn new(visits: impl IntoIterator<Item = Visit>) -> Route {
        Route { visits: visits.into_iter().collect(), weight: 1, end: RouteEnd::Parks }
    }

    /// The route of a path that has one location per timestep.
    pub fn from_path(path: impl IntoIterator<Item = impl Into<Location>>) -> Route {
        Route::new(path.into_iter().zip(0..).map(|(location, time)| Visit::at(location).planned(time)))
    }

    /// Sets the weight.
    pub fn weight(self, weight: u32) -> Route {
        Route { weight, ..self }
    }

    /// Sets what the agent does at its last visit.
    pub fn end(self, end: RouteEnd) -> Route {
        Route { end, ..self }
    }

    /// The visits to which the agent goes, without the further locations that they hold.
    pub fn stops(&self) -> impl Iterator<Item = &Visit> {
        self.visits.iter().filter(|visit| visit.role == Role::Stop)
    }

    pub(crate) fn leaves(&self) -> bool {
        self.end == RouteEnd::Leaves
    }
}
