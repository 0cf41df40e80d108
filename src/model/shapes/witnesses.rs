//! Turns discs into locations, exactly and with few of them.
//!
//! Two discs clash if and only if some point lies in both. So a few *witness* points can stand for all clashes: each
//! disc holds the witnesses that it covers, and every two stands or moves that clash are given one in common. Choosing
//! them is a hitting-set problem, which is solved greedily: the shallowest overlap first, because its witness tends to
//! lie in the deeper ones too. On a grid of half a diameter that takes one point per cell, where a raster that is
//! exact to a tenth would take forty.
//!
//! A robot without a radius must keep clear of discs, but not of others like it. So each of its stands and moves gets
//! witnesses of its own, which no other stand or move without a radius holds.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::geometry::{Sweep, Witness};
use super::spatial::{Bounds, SpatialIndex};
use crate::model::{Error, Location, Mode, Sort, limits};

/// A layer is merged with the next if it is not this many times as large.
const LAYER_RATIO: usize = 4;

#[derive(Debug, Default)]
struct Layer {
    points: Vec<Witness>,
    sweeps: Vec<Sweep>,
    point_index: SpatialIndex,
    sweep_index: SpatialIndex,
    known: FxHashSet<([Location; 2], u64)>,
}

impl Layer {
    fn new(points: Vec<Witness>, sweeps: Vec<Sweep>) -> Layer {
        let point_index = SpatialIndex::new(&mut points.iter().map(|witness| witness.point.bounds()));
        let sweep_index = SpatialIndex::new(&mut sweeps.iter().map(Sweep::bounds));
        Layer { known: sweeps.iter().map(Sweep::key).collect(), points, sweeps, point_index, sweep_index }
    }
}

/// Every two sweeps here that clash hold a common witness here. That includes a disc's sweep and itself. In strict
/// mode, the stand at one end may do so for the move of a point.
#[derive(Clone, Debug, Default)]
pub(crate) struct Witnesses {
    /// From the largest to the smallest. None ever changes, so a call that tries new sweeps out copies nothing.
    layers: Vec<Arc<Layer>>,
    /// How often a radius has changed since the points were chosen. Each change leaves some that nothing needs.
    pub changes: usize,
}

impl Witnesses {
    /// These points, with no sweep covered yet.
    pub fn of(points: Vec<Witness>) -> Witnesses {
        Witnesses { layers: vec![Arc::new(Layer::new(points, Vec::new()))], changes: 0 }
    }

    /// The points, in an order that does not depend on how they came about.
    pub fn points(&self) -> Vec<Witness> {
        let mut points: Vec<Witness> = self.layers.iter().flat_map(|layer| &layer.points).copied().collect();
        points.sort_with(Ord::cmp);
        points
    }

    pub(super) fn knows(&self, sweep: &Sweep) -> bool {
        self.layers.iter().any(|layer| layer.known.contains(&sweep.key()))
    }

    pub(super) fn inside(&self, sweep: Sweep) -> Vec<Witness> {
        let mut points = Vec::new();
        for layer in &self.layers {
            layer.point_index.touching(&sweep.bounds(), &mut |i| points.push(layer.points[i]));
        }
        points.retain(|&point| sweep.holds(point));
        points
    }

    fn sweeps_near(&self, bounds: Bounds) -> Vec<&Sweep> {
        let mut sweeps = Vec::new();
        self.layers
            .iter()
            .for_each(|layer| layer.sweep_index.touching(&bounds, &mut |i| sweeps.push(&layer.sweeps[i])));
        sweeps
    }

    /// A location of each stand and move that holds the witness.
    pub fn locations_near(&self, witness: Witness) -> impl Iterator<Item = Location> {
        let near = self.sweeps_near(witness.point.bounds()).into_iter();
        near.filter(move |sweep| sweep.holds(witness)).map(|sweep| sweep.locations[0])
    }

    /// Adds unknown sweeps, and returns the points that their clashes needed.
    pub(super) fn cover(&mut self, mut sweeps: Vec<Sweep>, mode: Mode) -> Result<Vec<Witness>, Error> {
        let mut seen = FxHashSet::default();
        sweeps.retain(|sweep| seen.insert(sweep.key()));
        let layer = Layer::new(Vec::new(), sweeps);
        // By new sweep: the new points that it covers.
        let (mut added, mut added_inside) = (Vec::new(), vec![Vec::new(); layer.sweeps.len()]);
        for (turn, &sweep) in layer.sweeps.iter().enumerate() {
            let (mut inside, mut near) = (self.inside(sweep), self.sweeps_near(sweep.bounds()));
            inside.append(&mut added_inside[turn]);
            layer.sweep_index.touching(&sweep.bounds(), &mut |i| near.push(&layer.sweeps[i]));
            let is_covered = |other: &Sweep, inside: &[Witness]| inside.iter().any(|&point| other.holds(point));
            let (covered, open): (Vec<&Sweep>, Vec<&Sweep>) = near.iter().partition(|other| is_covered(other, &inside));
            // A stand is held during the moves to and from it, so in strict mode its witness guards those too.
            let is_guarded = |other: &Sweep| sweep.clashes_at_an_end(other) || other.clashes_at_an_end(&sweep);
            let open = open.into_iter().filter(|other| mode != Mode::Strict || !is_guarded(other));
            let mut clashes: Vec<_> = open.filter_map(|other| Some((sweep.clash(other)?, other))).collect();
            let what = "stands and moves within reach of one disc";
            limits::count(covered.len() + clashes.len(), limits::MAX_CLASHES, what)?;
            clashes.sort_with(|one, other| one.0.depth.total_cmp(&other.0.depth).then(one.1.key().cmp(&other.1.key())));
            let known = inside.len();
            for (clash, other) in clashes {
                if !is_covered(other, &inside[known..]) {
                    inside.push(clash.witness);
                    layer.sweep_index.touching(&clash.witness.point.bounds(), &mut |i| {
                        added_inside[i]
                            .extend((i > turn && layer.sweeps[i].holds(clash.witness)).then_some(clash.witness));
                    });
                }
            }
            added.extend_from_slice(&inside[known..]);
            limits::stays(added.len())?;
        }
        self.push(added.clone(), layer.sweeps);
        Ok(added)
    }

    /// Panics unless each layer knows exactly its sweeps, and no sweep is in two.
    pub(super) fn validate(&self) {
        for layer in &self.layers {
            assert_eq!(layer.known.len(), layer.sweeps.len());
            for key in layer.sweeps.iter().map(Sweep::key) {
                assert!(layer.known.contains(&key));
                assert_eq!(self.layers.iter().filter(|layer| layer.known.contains(&key)).count(), 1);
            }
        }
    }

    fn push(&mut self, mut points: Vec<Witness>, mut sweeps: Vec<Sweep>) {
        let size = |points: &[Witness], sweeps: &[Sweep]| points.len() + sweeps.len();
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
