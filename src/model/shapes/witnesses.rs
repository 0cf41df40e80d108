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

use rstar::{AABB, RTree, RTreeObject};
use rustc_hash::FxHashSet;

use super::geometry::{Sweep, Witness};
use crate::model::{Error, Location, Mode, limits};

/// A layer is merged with the next if it is not this many times as large.
const LAYER_RATIO: usize = 4;

#[derive(Debug, Default)]
struct Layer {
    points: RTree<Witness>,
    sweeps: RTree<Sweep>,
    known: FxHashSet<([Location; 2], u64)>,
}

impl Layer {
    fn new(points: Vec<Witness>, sweeps: Vec<Sweep>) -> Layer {
        let known = sweeps.iter().map(Sweep::key).collect();
        Layer { points: RTree::bulk_load(points), sweeps: RTree::bulk_load(sweeps), known }
    }

    fn inside(&self, sweep: Sweep) -> impl Iterator<Item = Witness> {
        self.points.locate_in_envelope(&sweep.envelope()).copied().filter(move |&point| sweep.holds(point))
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
        points.sort_unstable();
        points
    }

    pub(super) fn knows(&self, sweep: &Sweep) -> bool {
        self.layers.iter().any(|layer| layer.known.contains(&sweep.key()))
    }

    pub(super) fn inside(&self, sweep: Sweep) -> impl Iterator<Item = Witness> {
        self.layers.iter().flat_map(move |layer| layer.inside(sweep))
    }

    fn sweeps_near(&self, envelope: AABB<[f64; 2]>) -> impl Iterator<Item = &Sweep> {
        self.layers.iter().flat_map(move |layer| layer.sweeps.locate_in_envelope_intersecting(&envelope))
    }

    /// A location of each stand and move that holds the witness.
    pub fn locations_near(&self, point: Witness) -> impl Iterator<Item = Location> {
        let near = self.sweeps_near(point.envelope());
        near.filter(move |sweep| sweep.holds(point)).map(|sweep| sweep.locations[0])
    }

    /// Adds unknown sweeps, and returns the points that their clashes needed.
    pub(super) fn cover(&mut self, mut sweeps: Vec<Sweep>, mode: Mode) -> Result<Vec<Witness>, Error> {
        let mut layer = Layer::default();
        sweeps.retain(|sweep| layer.known.insert(sweep.key()));
        layer.sweeps = RTree::bulk_load(sweeps.clone());
        let mut added = Vec::new();
        for sweep in sweeps {
            let mut inside: Vec<Witness> = self.inside(sweep).chain(layer.inside(sweep)).collect();
            let own = layer.sweeps.locate_in_envelope_intersecting(&sweep.envelope());
            let near: Vec<&Sweep> = self.sweeps_near(sweep.envelope()).chain(own).collect();
            let is_covered = |other: &Sweep, inside: &[Witness]| inside.iter().any(|&point| other.holds(point));
            let (covered, open): (Vec<&Sweep>, Vec<&Sweep>) = near.iter().partition(|other| is_covered(other, &inside));
            // A stand is held during the moves to and from it, so in strict mode its witness guards those too.
            let is_guarded = |other: &Sweep| sweep.clashes_at_an_end(other) || other.clashes_at_an_end(&sweep);
            let open = open.into_iter().filter(|other| mode != Mode::Strict || !is_guarded(other));
            let mut clashes: Vec<_> = open.filter_map(|other| Some((sweep.clash(other)?, other))).collect();
            let what = "stands and moves within reach of one disc";
            limits::count(covered.len() + clashes.len(), limits::MAX_CLASHES, what)?;
            clashes.sort_by(|one, other| one.0.depth.total_cmp(&other.0.depth).then(one.1.key().cmp(&other.1.key())));
            let known = inside.len();
            for (clash, other) in clashes {
                if !is_covered(other, &inside[known..]) {
                    inside.push(clash.witness);
                    layer.points.insert(clash.witness);
                }
            }
            added.extend_from_slice(&inside[known..]);
            limits::stays(added.len())?;
        }
        self.push(layer);
        Ok(added)
    }

    /// Panics unless each layer knows exactly its sweeps, and no sweep is in two.
    pub(super) fn validate(&self) {
        for layer in &self.layers {
            assert_eq!(layer.known.len(), layer.sweeps.size());
            for key in layer.sweeps.iter().map(Sweep::key) {
                assert!(layer.known.contains(&key));
                assert_eq!(self.layers.iter().filter(|layer| layer.known.contains(&key)).count(), 1);
            }
        }
    }

    fn push(&mut self, mut layer: Layer) {
        let size = |layer: &Layer| layer.points.size() + layer.sweeps.size();
        while let Some(below) = self.layers.last().filter(|below| size(below) < LAYER_RATIO * size(&layer)) {
            let points = below.points.iter().chain(&layer.points).copied().collect();
            layer = Layer::new(points, below.sweeps.iter().chain(&layer.sweeps).copied().collect());
            self.layers.pop();
        }
        self.layers.push(Arc::new(layer));
    }
}
