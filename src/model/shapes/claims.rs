//! What a route holds, and for how long: the one place where shapes become stays.
//!
//! A stop holds its location, its further locations, the zones round them and the witnesses under its disc, during
//! the move into it, the stand and the move away. A move also holds what it passes. A trailer holds all of that for as
//! many more moves as it is long. Holds on one site that have a move in common are one claim.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, Shapes, Sweep, Witnesses};
use crate::model::{Error, Itinerary, Location, Model, Node, Site, Sort, StayId, limits};

/// A [stay](crate::model::Stay) that is not stored yet. Its ends are positions in an itinerary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Claim {
    pub site: Site,
    pub enter: u32,
    /// The length of the itinerary if the site is still held at its last stop.
    pub release: u32,
    pub gap: u32,
    pub is_strict: bool,
    /// Whether it is no more than a visit to the stop's own location.
    pub is_plain: bool,
}

/// The square whose centre a move between cells passes, if it is a diagonal one.
pub(crate) fn centre_between(from: Location, to: Location) -> Option<Site> {
    let (from, to) = (from.row_and_column(), to.row_and_column());
    let is_diagonal = from.0.abs_diff(to.0) == 1 && from.1.abs_diff(to.1) == 1;
    is_diagonal.then(|| Site::Centre(Location::cell(from.0.min(to.0), from.1.min(to.1))))
}

/// Joins holds, which have to come stop by stop, into claims.
struct Claims<'a> {
    shapes: &'a Shapes,
    route: &'a Itinerary,
    trailer: u32,
    is_disc: bool,
    list: Vec<Claim>,
    /// By site: the position of its latest claim.
    latest: FxHashMap<Site, usize>,
}

impl Shapes {
    /// Whether each stop of the route is a plain stay, and it has no other. This is quick.
    pub fn is_plain(&self, body: Body, route: &Itinerary) -> bool {
        let locations = || route.stops.iter().map(|stop| stop.location);
        let is_shaped = |at: Location| self.zones.contains_key(&at) || self.gaps.contains_key(&at);
        let is_diagonal = |(from, to): (Option<Location>, _)| from.zip(to).and_then(|(a, b)| centre_between(a, b));
        body == Body::POINT
            && route.extras.is_empty()
            && self.witnesses.is_none()
            && ((self.zones.is_empty() && self.gaps.is_empty()) || !locations().flatten().any(is_shaped))
            && !(self.has_diagonals && locations().zip(locations().skip(1)).any(|ends| is_diagonal(ends).is_some()))
    }

    /// All claims of a route, by where they begin. The first stop has no move into it.
    pub fn claims(&self, body: Body, route: &Itinerary) -> Result<Vec<Claim>, Error> {
        if self.is_plain(body, route) {
            let stops = route.stops.iter().zip(0..).filter_map(|(stop, i)| Some((Site::Location(stop.location?), i)));
            let plain =
                |(site, enter)| Claim { site, enter, release: enter + 1, gap: 0, is_strict: false, is_plain: true };
            return Ok(stops.map(plain).collect());
        }
        let mut claims = Claims::new(self, body, route);
        let mut before = None;
        for (stop, i) in route.stops.iter().zip(0..) {
            stop.location.into_iter().for_each(|location| claims.hold_with_zones(location, i, false));
            for extra in route.extras_at(i).filter(|extra| i > 0 || !extra.is_passing) {
                claims.hold_with_zones(extra.location, i, extra.is_passing);
            }
            let ends = std::mem::replace(&mut before, stop.location).zip(stop.location).filter(|_| self.has_diagonals);
            if let Some(centre) =
                ends.and_then(|(from, to)| centre_between(from, to)).filter(|centre| !self.unguarded.contains(centre))
            {
                claims.hold(centre, i, true);
            }
            claims.check_count()?;
        }
        if let Some(witnesses) = &self.witnesses {
            claims.hold_points(witnesses, body.radius, None)?;
            claims.list.sort_on_number(|claim| claim.enter);
        }
        Ok(claims.finish())
    }

    /// The claims of a route on these witnesses alone. Each stand and move that holds one has a location in `near`.
    pub fn claims_on(
        &self,
        witnesses: &Witnesses,
        near: &FxHashSet<Location>,
        body: Body,
        route: &Itinerary,
    ) -> Result<Vec<Claim>, Error> {
        let mut claims = Claims::new(self, body, route);
        claims.hold_points(witnesses, body.radius, Some(near))?;
        Ok(claims.finish())
    }
}

impl<'a> Claims<'a> {
    fn new(shapes: &'a Shapes, body: Body, route: &'a Itinerary) -> Claims<'a> {
        Claims {
            shapes,
            route,
            trailer: body.length - 1,
            is_disc: body.radius > 0.0,
            list: Vec::new(),
            latest: FxHashMap::default(),
        }
    }

    fn hold_with_zones(&mut self, location: Location, stop: u32, is_passing: bool) {
        for location in self.shapes.with_zones(location) {
            self.hold(Site::Location(location), stop, is_passing);
        }
    }

    fn hold_points(
        &mut self,
        witnesses: &Witnesses,
        radius: f64,
        near: Option<&FxHashSet<Location>>,
    ) -> Result<(), Error> {
        let is_near = |sweep: &Sweep| near.is_none_or(|near| near.contains(&sweep.locations[0]));
        let mut points = Vec::new();
        for ([stand, approach], stop) in self.shapes.sweeps(radius, self.route).zip(0..) {
            let inside = |sweep: Option<_>| sweep.filter(is_near).into_iter().flat_map(|sweep| witnesses.inside(sweep));
            points.extend(inside(stand).map(|point| (point, false)).chain(inside(approach).map(|point| (point, true))));
            points.sort_with(Ord::cmp);
            points.drain(..).for_each(|(point, is_passing)| self.hold(point.into(), stop, is_passing));
            self.check_count()?;
        }
        Ok(())
    }

    fn hold(&mut self, site: Site, stop: u32, is_passing: bool) {
        let release = (stop + u32::from(!is_passing) + self.trailer).min(self.route.len());
        let (gap, is_strict) = match site {
            Site::Location(location) => (self.shapes.gap(location), is_passing),
            Site::Centre(_) => (0, true),
            // Points may follow each other closely through a stand. Behind a disc, the move into it keeps the distance.
            Site::Point(..) => (0, is_passing || self.is_disc),
        };
        let is_strict = is_strict || gap > 0;
        match self.latest.get(&site).map(|&i| &mut self.list[i]).filter(|latest| latest.release >= stop) {
            Some(latest) => {
                latest.release = latest.release.max(release);
                // Only how it begins counts, so that a longer route leaves the earlier constraints as they are.
                latest.is_strict &= is_strict || stop > latest.enter;
            }
            None => {
                self.latest.insert(site, self.list.len());
                self.list.push(Claim { site, enter: stop, release, gap, is_strict, is_plain: false });
            }
        }
    }

    fn check_count(&self) -> Result<(), Error> {
        limits::stays(self.list.len().saturating_sub(self.route.stops.len()))
    }

    fn finish(mut self) -> Vec<Claim> {
        for claim in &mut self.list {
            let own = self.route.from(claim.enter)[0].location.map(Site::Location);
            claim.is_plain = own == Some(claim.site) && claim.release == claim.enter + 1 && !claim.is_strict;
        }
        self.list
    }
}

impl Model {
    /// A stay as a claim whose stops count from `start`. If it began earlier, it begins there.
    pub fn claim_of(&self, id: StayId, start: Node) -> Claim {
        let stay = self.stay(id);
        let (enter, release) = (stay.enter.max(start).since(start), stay.release.since(start));
        let (site, is_plain) = (self.places.site(stay.place), id.node().is_some());
        Claim { site, enter, release, gap: stay.gap, is_strict: stay.is_strict, is_plain }
    }
}
