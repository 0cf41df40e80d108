//! What the last solve changed. It names vertices, not nodes, so that it outlives changes to the routes.

use super::{Edge, Site, Vertex};

/// In place of the index of a vertex that is gone.
const FORGOTTEN: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct Reversals {
    /// Where the uncommitted stays of each rearranged place begin, in their old order, one place after the other.
    visitors: Vec<Vertex>,
    /// Each place, and where its visitors end.
    places: Vec<(Site, usize)>,
    /// The added edges that were turned round, in their new direction.
    edges: Vec<Edge>,
}

impl Reversals {
    pub fn is_empty(&self) -> bool {
        self.places.is_empty() && self.edges.is_empty()
    }

    /// The old order of each rearranged place.
    pub fn places(&self) -> impl Iterator<Item = (Site, &[Vertex])> {
        let starts = [0].into_iter().chain(self.places.iter().map(|&(_, end)| end));
        starts.zip(&self.places).map(|(start, &(site, end))| (site, &self.visitors[start..end]))
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn push_place(&mut self, site: Site, visitors: impl IntoIterator<Item = Vertex>) {
        self.visitors.extend(visitors);
        self.places.push((site, self.visitors.len()));
    }

    pub fn push_edge(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    /// Whether it names a vertex of the agent from `first` on.
    pub fn mentions_from(&self, first: Vertex) -> bool {
        self.visitors.iter().any(|vertex| is_from(first, vertex))
    }

    /// Keeps new vertices that reuse the numbers from `first` on from showing as reversed.
    pub fn forget_from(&mut self, first: Vertex) {
        self.visitors.iter_mut().filter(|vertex| is_from(first, vertex)).for_each(|vertex| vertex.index = FORGOTTEN);
    }
}

fn is_from(first: Vertex, vertex: &Vertex) -> bool {
    vertex.agent == first.agent && vertex.index >= first.index
}
