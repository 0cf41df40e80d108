//! Turns discs into locations, exactly and with few of them.
//!
//! Two discs clash if and only if some point lies in both. So a few *witness* points can stand for all clashes: each
//! disc holds the witnesses that it covers, and every two stands or moves that clash are given one in common. Choosing
//! them is a hitting-set problem, which is solved greedily: the shallowest overlap first, because its witness tends to
//! lie in the deeper ones too. On a grid of half a diameter that takes one point per cell, where a raster that is
//! exact to a tenth would take forty.

use rstar::{AABB, RTree, RTreeObject};
use rustc_hash::FxHashSet;

use super::geometry::{Point, Sweep};
use crate::model::{Error, Location, limits};

/// Every two sweeps here that clash cover a common point here. That includes a disc's sweep and itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Witnesses {
    points: RTree<Point>,
    sweeps: RTree<Sweep>,
    known: FxHashSet<([Location; 2], u64)>,
    /// How often a radius has changed since the points were chosen. Each change leaves some that nothing needs.
    pub changes: usize,
}

impl Witnesses {
    /// These points, with no sweep covered yet.
    pub fn of(points: Vec<Point>) -> Witnesses {
        Witnesses { points: RTree::bulk_load(points), ..Witnesses::default() }
    }

    /// The points, in an order that does not depend on how they came about.
    pub fn points(&self) -> Vec<Point> {
        let mut points: Vec<Point> = self.points.iter().copied().collect();
        points.sort_unstable();
        points
    }

    pub(super) fn knows(&self, sweep: &Sweep) -> bool {
        self.known.contains(&sweep.key())
    }

    pub(super) fn inside(&self, sweep: Sweep) -> impl Iterator<Item = Point> {
        self.points.locate_in_envelope(&sweep.envelope()).copied().filter(move |&point| sweep.covers(point))
    }

    /// A location of each stand and move that covers the point.
    pub fn locations_near(&self, point: Point) -> impl Iterator<Item = Location> {
        let near = self.sweeps.locate_in_envelope_intersecting(&AABB::from_point([point.x, point.y]));
        near.filter(move |sweep| sweep.covers(point)).map(|sweep| sweep.locations[0])
    }

    /// Adds sweeps, and returns the points that their clashes needed.
    pub(super) fn cover(&mut self, mut sweeps: Vec<Sweep>) -> Result<Vec<Point>, Error> {
        sweeps.retain(|sweep| self.known.insert(sweep.key()));
        if self.sweeps.size() == 0 {
            self.sweeps = RTree::bulk_load(sweeps.clone());
        } else {
            sweeps.iter().for_each(|&sweep| self.sweeps.insert(sweep));
        }
        let mut added = Vec::new();
        for sweep in sweeps {
            let mut inside: Vec<Point> = self.inside(sweep).collect();
            let near: Vec<&Sweep> = self.sweeps.locate_in_envelope_intersecting(&sweep.envelope()).collect();
            let is_covered = |other: &Sweep, inside: &[Point]| inside.iter().any(|&point| other.covers(point));
            let (covered, open): (Vec<&Sweep>, Vec<&Sweep>) = near.iter().partition(|other| is_covered(other, &inside));
            let mut clashes: Vec<_> = open.into_iter().filter_map(|other| Some((sweep.clash(other)?, other))).collect();
            let what = "stands and moves within reach of one disc";
            limits::count(covered.len() + clashes.len(), limits::MAX_CLASHES, what)?;
            clashes.sort_by(|one, other| one.0.depth.total_cmp(&other.0.depth).then(one.1.key().cmp(&other.1.key())));
            let known = inside.len();
            for (clash, other) in clashes {
                if !is_covered(other, &inside[known..]) {
                    inside.push(clash.point);
                    self.points.insert(clash.point);
                }
            }
            added.extend_from_slice(&inside[known..]);
            limits::count(self.points.size(), limits::MAX_STAYS, "stays")?;
        }
        Ok(added)
    }
}
