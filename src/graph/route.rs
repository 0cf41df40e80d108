//! A route as the caller describes it, and the checks that need no other agent.

use super::{AgentId, Error, Location, Ticks, limits};

/// One stop on a [`Route`].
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
}

impl Visit {
    /// A visit without a location that takes one tick to reach.
    pub const NOWHERE: Visit = Visit { location: None, planned: None, travel: Ticks(1), dwell: Ticks(0) };

    /// A visit to `location` that takes one tick to reach.
    pub fn at(location: impl Into<Location>) -> Visit {
        Visit { location: Some(location.into()), ..Visit::NOWHERE }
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

    pub(crate) fn leaves(&self) -> bool {
        self.end == RouteEnd::Leaves
    }
}

/// Checks `visits` and merges the consecutive ones to one location, so that each is one vertex.
pub(crate) fn vertices_of(agent: AgentId, visits: &[Visit]) -> Result<Vec<Visit>, Error> {
    let invalid = |reason| Err(Error::InvalidRoute { agent, reason });
    let mut vertices: Vec<Visit> = Vec::with_capacity(visits.len().min(limits::MAX_VERTICES));
    for (i, visit) in visits.iter().enumerate() {
        let name = |field| move || format!("the {field} of agent {agent} at visit {i}");
        limits::duration(visit.travel, 1, name("travel time"))?;
        limits::duration(visit.dwell, 0, name("dwell time"))?;
        limits::within(visit.planned.unwrap_or(0), 0, limits::MAX_CLOCK.0, name("planned time"))?;
        match (i.checked_sub(1).map(|before| visits[before].planned), visit.planned) {
            (Some(Some(before)), Some(time)) if time <= before => {
                return invalid(format!("visit {i} is planned at {time}, which is not after {before}"));
            }
            (Some(Some(_)), None) | (Some(None), Some(_)) => {
                return invalid(format!("only one of visits {} and {i} has a planned time", i - 1));
            }
            _ => {}
        }
        match vertices.last_mut() {
            Some(last) if visit.location.is_some() && last.location == visit.location => {
                last.dwell = last.dwell + visit.dwell;
                limits::duration(last.dwell, 0, name("summed dwell time"))?;
            }
            _ => vertices.push(*visit),
        }
    }
    Ok(vertices)
}

/// The most that these vertices can add to any arrival time.
pub(crate) fn total_ticks(vertices: &[Visit]) -> i64 {
    vertices.iter().map(|visit| visit.travel.0 + visit.dwell.0).sum()
}
