//! All that makes a robot more than a point, and a location more than a spot: zones, lengths, discs, diagonals and
//! gaps. They apply to every route, and [`claims`] turns a route into the stays that follow from them.
//!
//! A clone shares each table until it changes, so a call can try new shapes out before it adopts them.

mod claims;
mod geometry;
mod spatial;
mod witnesses;

use std::sync::Arc;

pub(crate) use claims::{Claim, centre_between};
pub(crate) use geometry::Point;
use geometry::Sweep;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
pub(crate) use witnesses::Witnesses;

use super::{AgentId, Error, Itinerary, Location, Naming};

/// The size of an agent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Body {
    /// How many of its last vertices it holds.
    pub length: u32,
    pub radius: f64,
}

impl Body {
    pub const POINT: Body = Body { length: 1, radius: 0.0 };
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Shapes {
    /// The zones that each location is directly in. They form no cycle.
    zones: Arc<FxHashMap<Location, SmallVec<[Location; 1]>>>,
    /// Only those above 0.
    gaps: Arc<FxHashMap<Location, u32>>,
    /// Only those that are no points.
    bodies: Arc<FxHashMap<AgentId, Body>>,
    positions: Arc<FxHashMap<Location, Point>>,
    /// There are none until an agent has a radius.
    pub witnesses: Option<Arc<Witnesses>>,
    /// Whether a diagonal move between cells passes the centre of its square.
    pub has_diagonals: bool,
}

impl Shapes {
    pub fn body(&self, agent: AgentId) -> Body {
        self.bodies.get(&agent).copied().unwrap_or(Body::POINT)
    }

    pub fn set_body(&mut self, agent: AgentId, body: Body) {
        let bodies = Arc::make_mut(&mut self.bodies);
        if body == Body::POINT {
            bodies.remove(&agent)
        } else {
            bodies.insert(agent, body)
        };
    }

    pub fn disc_count(&self) -> usize {
        self.bodies.values().filter(|body| body.radius > 0.0).count()
    }

    pub fn gap(&self, location: Location) -> u32 {
        self.gaps.get(&location).copied().unwrap_or(0)
    }

    pub fn gaps(&self) -> impl Iterator<Item = (Location, u32)> {
        self.gaps.iter().map(|(&location, &gap)| (location, gap))
    }

    pub fn has_gaps(&self) -> bool {
        !self.gaps.is_empty()
    }

    pub fn set_gap(&mut self, location: Location, gap: u32) {
        let gaps = Arc::make_mut(&mut self.gaps);
        if gap == 0 {
            gaps.remove(&location)
        } else {
            gaps.insert(location, gap)
        };
    }

    pub fn position(&self, location: Location) -> Option<Point> {
        self.positions.get(&location).copied()
    }

    pub fn positions(&self) -> impl Iterator<Item = (Location, Point)> {
        self.positions.iter().map(|(&location, &point)| (location, point))
    }

    pub fn set_position(&mut self, location: Location, point: Point) {
        Arc::make_mut(&mut self.positions).insert(location, point);
    }

    /// Each location that is directly in a zone, with that zone.
    pub fn memberships(&self) -> impl Iterator<Item = (Location, Location)> {
        self.zones.iter().flat_map(|(&location, zones)| zones.iter().map(move |&zone| (location, zone)))
    }

    /// Puts locations into a zone.
    pub fn add_zone(&mut self, zone: Location, locations: &[Location], naming: &Naming) -> Result<(), Error> {
        let around: FxHashSet<Location> = self.zones_round(zone).into_iter().chain([zone]).collect();
        if let Some(&inside) = locations.iter().find(|location| around.contains(location)) {
            let through = if inside == zone { String::new() } else { format!(", as it is in {}", naming.name(inside)) };
            return Err(Error::InvalidShape(format!("the zone {} would be inside itself{through}", naming.name(zone))));
        }
        for &location in locations {
            let zones = Arc::make_mut(&mut self.zones).entry(location).or_default();
            if !zones.contains(&zone) {
                zones.push(zone);
            }
        }
        Ok(())
    }

    /// The zones that a location is in, directly or through others.
    fn zones_round(&self, location: Location) -> SmallVec<[Location; 4]> {
        let direct = |location| self.zones.get(&location).into_iter().flatten().copied();
        let (mut found, mut seen): (SmallVec<[Location; 4]>, _) = (direct(location).collect(), FxHashSet::default());
        let mut next = 0;
        while let Some(&zone) = found.get(next) {
            found.extend(direct(zone).filter(|&outer| seen.insert(outer)));
            next += 1;
        }
        found
    }

    /// What each stop's stand covers, and what the move into it does, as far as their locations have positions.
    fn sweeps(&self, radius: f64, route: &Itinerary) -> impl Iterator<Item = [Option<Sweep>; 2]> {
        let ends = route.stops.iter().map(|stop| stop.location.and_then(|at| Some((at, self.position(at)?))));
        ends.scan(None, move |before, here| {
            let from = std::mem::replace(before, here);
            Some([here, from].map(|from| Some(Sweep::new(from?, here?, radius))))
        })
    }

    /// Checks that a disc has a position at every stop.
    pub fn check_positions(&self, agent: AgentId, route: &Itinerary, naming: &Naming) -> Result<(), Error> {
        let mut locations = route.stops.iter().map(|stop| stop.location).filter(|_| self.body(agent).radius > 0.0);
        let lack = match locations.find(|location| location.and_then(|at| self.position(at)).is_none()) {
            None => return Ok(()),
            Some(None) => "it has a vertex without a location".into(),
            Some(Some(location)) => format!("its location {} has no position", naming.name(location)),
        };
        Err(Error::InvalidShape(format!("agent {agent} has a radius, but {lack}")))
    }

    /// Gives every clash of these routes, with each other and with those covered before, a witness. Returns the new
    /// ones.
    pub fn cover<'a>(
        &mut self,
        routes: impl IntoIterator<Item = (AgentId, &'a Itinerary)>,
    ) -> Result<Vec<Point>, Error> {
        let Some(witnesses) = &self.witnesses else { return Ok(Vec::new()) };
        let sweeps = routes.into_iter().flat_map(|(agent, route)| self.sweeps(self.body(agent).radius, route));
        let unknown: Vec<Sweep> = sweeps.flatten().flatten().filter(|sweep| !witnesses.knows(sweep)).collect();
        match &mut self.witnesses {
            Some(witnesses) if !unknown.is_empty() => Arc::make_mut(witnesses).cover(unknown),
            _ => Ok(Vec::new()),
        }
    }
}
