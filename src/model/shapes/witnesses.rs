//! Turns discs into locations, exactly and with few of them.
//!
//! Two discs clash if and only if some point lies in both. So a few *witness* points can stand for all clashes: each
//! disc holds the witnesses that it covers, and every two stands or moves that clash are given one in common. Choosing
//! them is a hitting-set problem, which is solved greedily: the shallowest overlap first, because its witness tends to
//! lie in the deeper ones too. On a grid of half a diameter that takes one point per cell, where a raster that is
//! exact to a tenth would take forty.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::geometry::{Point, Sweep};
use super::spatial::{Bounds, SpatialIndex};
use crate::model::{Error, Location, Sort, limits};

/// A layer is merged with the next if it is not this many times as large.
const LAYER_RATIO: usize = 4;

#[derive(Debug, Default)]
struct Layer {
    points: Vec<Point>,
    sweeps: Vec<Sweep>,
    point_index: SpatialIndex,
    sweep_index: SpatialIndex,
    known: FxHashSet<([Location; 2], u64)>,
}

impl Layer {
    fn new(points: Vec<Point>, sweeps: Vec<Sweep>) -> Layer {
        let point_index = SpatialIndex::new(&mut points.iter().map(|point| point.bounds()));
        let sweep_index = SpatialIndex::new(&mut sweeps.iter().map(Sweep::bounds));
        Layer { known: sweeps.iter().map(Sweep::key).collect(), points, sweeps, point_index, sweep_index }
    }
}

/// Every two sweeps here that clash cover a common point here. That includes a disc's sweep and itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Witnesses {
    /// From the largest to the smallest. None ever changes, so a call that tries new sweeps out copies nothing.
    layers: Vec<Arc<Layer>>,
    /// How often a radius has changed since the points were chosen. Each change leaves some that nothing needs.
    pub changes: usize,
}

impl Witnesses {
    /// These points, with no sweep covered yet.
    pub fn of(points: Vec<Point>) -> Witnesses {
        Witnesses { layers: vec![Arc::new(Layer::new(points, Vec::new()))], changes: 0 }
    }

    /// The points, in an order that does not depend on how they came about.
    pub fn points(&self) -> Vec<Point> {
        let mut points: Vec<Point> = self.layers.iter().flat_map(|layer| &layer.points).copied().collect();
        points.sort_with(Ord::cmp);
        points
    }

    pub(super) fn knows(&self, sweep: &Sweep) -> bool {
        self.layers.iter().any(|layer| layer.known.contains(&sweep.key()))
    }

    pub(super) fn inside(&self, sweep: Sweep) -> Vec<Point> {
        let mut points = Vec::new();
        for layer in &self.layers {
            layer.point_index.touching(&sweep.bounds(), &mut |i| points.push(layer.points[i]));
        }
        points.retain(|&point| sweep.covers(point));
        points
    }

    fn sweeps_near(&self, bounds: Bounds) -> Vec<&Sweep> {
        let mut sweeps = Vec::new();
        self.layers
            .iter()
            .for_each(|layer| layer.sweep_index.touching(&bounds, &mut |i| sweeps.push(&layer.sweeps[i])));
        sweeps
    }

    /// A location of each stand and move that covers the point.
    pub fn locations_near(&self, point: Point) -> impl Iterator<Item = Location> {
        let near = self.sweeps_near(point.bounds()).into_iter();
        near.filter(move |sweep| sweep.covers(point)).map(|sweep| sweep.locations[0])
    }

    /// Adds unknown sweeps, and returns the points that their clashes needed.
    pub(super) fn cover(&mut self, mut sweeps: Vec<Sweep>) -> Result<Vec<Point>, Error> {
        let mut seen = FxHashSet::default();
        sweeps.retain(|sweep| seen.insert(sweep.key()));
        let layer = Layer::new(Vec::new(), sweeps);
        // By new sweep: the new points that it covers.
        let (mut added, mut added_inside) = (Vec::new(), vec![Vec::new(); layer.sweeps.len()]);
        for (turn, &sweep) in layer.sweeps.iter().enumerate() {
            let (mut inside, mut near) = (self.inside(sweep), self.sweeps_near(sweep.bounds()));
            inside.append(&mut added_inside[turn]);
            layer.sweep_index.touching(&sweep.bounds(), &mut |i| near.push(&layer.sweeps[i]));
            let is_covered = |other: &Sweep, inside: &[Point]| inside.iter().any(|&point| other.covers(point));
            let (covered, open): (Vec<&Sweep>, Vec<&Sweep>) = near.iter().partition(|other| is_covered(other, &inside));
            let mut clashes: Vec<_> = open.into_iter().filter_map(|other| Some((sweep.clash(other)?, other))).collect();
            let what = "stands and moves within reach of one disc";
            limits::count(covered.len() + clashes.len(), limits::MAX_CLASHES, what)?;
            clashes.sort_with(|one, other| one.0.depth.total_cmp(&other.0.depth).then(one.1.key().cmp(&other.1.key())));
            let known = inside.len();
            for (clash, other) in clashes {
                if !is_covered(other, &inside[known..]) {
                    inside.push(clash.point);
                    layer.sweep_index.touching(&clash.point.bounds(), &mut |i| {
                        added_inside[i]
                            .extend((i > turn && layer.sweeps[i].covers(clash.point)).then_some(clash.point));
                    });
                }
            }
            added.extend_from_slice(&inside[known..]);
            limits::count(added.len(), limits::MAX_STAYS, "stays")?;
        }
        self.push(added.clone(), layer.sweeps);
        Ok(added)
    }

    fn push(&mut self, mut points: Vec<Point>, mut sweeps: Vec<Sweep>) {
        let size = |points: &[Point], sweeps: &[Sweep]| points.len() + sweeps.len();
        while let Some(below) =
            self.layers.last().filter(|below| size(&below.points, &below.sweeps) < LAYER_RATIO * size(&points, &sweeps))
        {
            points.extend_from_slice(&below.points);
            sweeps.extend_from_slice(&below.sweeps);
            self.layers.pop();
        }
        self.layers.push(Arc::new(Layer::new(points, sweeps)));
    }
}
