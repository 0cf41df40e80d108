//! Finds the things whose boxes touch a box, with an R-tree (Guttman, SIGMOD 1984) that is packed once.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// A box whose sides are parallel to the axes.
pub(super) type Bounds = AABB<[f64; 2]>;

/// The positions of things in a list. It does not know their type, so that the library holds the tree's code once.
#[derive(Debug, Default)]
pub(super) struct SpatialIndex(RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>);

impl SpatialIndex {
    pub fn new(boxes: &mut dyn Iterator<Item = Bounds>) -> SpatialIndex {
        let entries = boxes.enumerate().map(|(position, bounds)| GeomWithData::new(bounds.into(), position));
        SpatialIndex(RTree::bulk_load(entries.collect()))
    }

    #[inline(never)]
    pub fn touching(&self, bounds: &Bounds, visit: &mut dyn FnMut(usize)) {
        self.0.locate_in_envelope_intersecting(bounds).for_each(|entry| visit(entry.data));
    }
}
