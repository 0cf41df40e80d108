//! Edges that the caller adds, and the current order spelled out as edges. Those are made as they are asked for: the
//! pairs can run to millions.

use rustc_hash::FxHashSet;

use super::Graph;
use crate::model::{Edge, EdgeKind, Error, Location, Model, Site, StayId, Ticks, Vertex, limits};
use crate::{edit, solve, timing};

impl Graph {
    /// Adds all of `edges`, or none. They hold in the given direction until a solve reverses them.
    ///
    /// A call with a fixed edge takes time in proportion to the plan, so add many at once. Edges that contradict the
    /// current order are accepted if some other order might keep them: the next solve looks for one.
    ///
    /// # Errors
    /// An edge names an unknown vertex, joins an agent to itself, has a cost out of range or would hold up a
    /// committed move, or fixed edges would form a cycle.
    pub fn add_edges(&mut self, edges: &[Edge]) -> Result<(), Error> {
        let (known, model) = (self.model.added.list().len(), &mut self.model);
        limits::count(known + edges.len(), limits::MAX_EDGES, "added edges")?;
        edges.iter().try_for_each(|edge| check_edge(model, edge))?;
        model.check_cost_fits(edges.iter().map(Edge::largest_cost).sum(), 0)?;

        let added = model.added.edit();
        let unspent = edges.iter().filter(|edge| edge.from.index > model.fleet.state(edge.from.agent).progress);
        unspent.for_each(|&edge| _ = added.push(edge));
        if edges.iter().any(|edge| edge.kind == EdgeKind::Fixed) {
            if let Err(cycle) = timing::check_fixed_edges(model) {
                model.added.edit().truncate(known);
                return Err(Error::FixedCycle(cycle));
            }
        }
        model.order.edit().set_edge_count(model.added.list().len());
        edit::tidy_up(model);
        Ok(())
    }

    /// Every edge in force that is not spent: one for each pair of agents' stays at a place, then the added ones.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let model = &self.model;
        let pairs = model.order.places().flat_map(move |(_, visitors)| {
            let pending = model.pending(visitors);
            pending
                .iter()
                .enumerate()
                .flat_map(|(i, &first)| pending[i + 1..].iter().map(move |&second| [first, second]))
        });
        edges_of(model, pairs).chain(model.unspent_edges().map(|edge| as_it_stands(model, &edge)))
    }

    /// The edges that imply all others: those between consecutive visitors of a place, then the added ones.
    pub fn minimal_edges(&self) -> impl Iterator<Item = Edge> {
        let model = &self.model;
        let pairs = model.order.places().flat_map(|(_, visitors)| model.pending(visitors).windows(2));
        let added = model.unspent_edges().map(|edge| as_it_stands(model, &edge));
        edges_of(model, pairs.map(|pair| [pair[0], pair[1]])).chain(added)
    }

    /// The edges that the last solve reversed, in their new direction, as far as they are not yet spent.
    pub fn reversed_edges(&self) -> impl Iterator<Item = Edge> {
        let model = &self.model;
        let pairs = model.reversals.places().flat_map(move |(site, old)| {
            let stay = move |i: usize| model.stay_entering(model.checked_node(old[i]).ok()?, site);
            (0..old.len()).flat_map(move |i| (i + 1..old.len()).filter_map(move |j| Some([stay(j)?, stay(i)?])))
        });
        let reversed = pairs.filter(|&[first, second]| model.order.precedes(first, second) && !model.has_left(first));
        let added = model.reversals.edges().iter().filter(|&edge| {
            model.added.touching(edge.from).iter().any(|&id| model.added_edge(id) == *edge)
                && model.unspent(edge).is_some()
        });
        edges_of(model, reversed).chain(added.map(|edge| as_it_stands(model, edge)))
    }

    /// The edges that a solve may reverse now, in the groups that the paper's engines settle together.
    ///
    /// # Errors
    /// The edges would need more than [`Options::DEFAULT_MEMORY_LIMIT`](crate::Options::DEFAULT_MEMORY_LIMIT).
    pub fn edge_groups(&self, grouping: solve::Grouping) -> Result<Vec<Vec<Edge>>, Error> {
        let (model, mut groups) = (&self.model, solve::edge_groups(&self.model, grouping)?);
        if !model.stays.is_empty() {
            let mut listed = FxHashSet::default();
            let mut once = |edge: Edge| match over_all_places(model, edge) {
                Some(edge) => (edge.kind != EdgeKind::Fixed && listed.insert(key(&edge))).then_some(edge),
                None => Some(edge),
            };
            groups.iter_mut().for_each(|group| *group = group.iter().copied().filter_map(&mut once).collect());
            groups.retain(|group| !group.is_empty());
        }
        Ok(groups)
    }

    /// The agents that hold `location` or still have to, first to last, each with the vertex at which it takes it.
    pub fn visitors(&self, location: impl Into<Location>) -> impl Iterator<Item = Vertex> {
        let (model, location) = (&self.model, location.into());
        let place = model.places.find(Site::Location(location));
        let strays = model.strays_at(location).map(|stray| model.current_node(stray));
        let pending = place.into_iter().flat_map(|place| model.pending(model.order.visitors(place)));
        strays.chain(pending.map(|&stay| model.stay(stay).enter)).map(|node| model.routes.vertex(node))
    }
}

fn check_edge(model: &Model, edge: &Edge) -> Result<(), Error> {
    model.check_edge_alone(edge)?;
    if edge.to.index <= model.state(edge.to.agent).committed && model.unreached_node(edge.from)?.is_some() {
        let reason = "it would hold up a vertex that is already reached or committed";
        return Err(Error::InvalidEdge { from: edge.from, to: edge.to, reason });
    }
    Ok(())
}

/// The edges by which the first of each pair passes before the second. Wide stays often give one edge at several
/// places, and it is listed once.
fn edges_of(model: &Model, pairs: impl Iterator<Item = [StayId; 2]>) -> impl Iterator<Item = Edge> {
    let mut listed = FxHashSet::default();
    let across = pairs.filter(|&[first, second]| model.owner(first) != model.owner(second));
    let edges = across.map(|[first, second]| model.edge_between(first, second));
    edges.filter_map(move |edge| match model.stays.is_empty() {
        true => Some(edge),
        false => listed.insert(key(&edge)).then(|| over_all_places(model, edge).unwrap_or(edge)),
    })
}

fn key(edge: &Edge) -> (Vertex, Vertex, Ticks) {
    (edge.from, edge.to, edge.cost)
}

/// The edge as all places that give it have it, if any does: fixed if it is at one of them, and otherwise with the
/// largest reverse cost.
fn over_all_places(model: &Model, edge: Edge) -> Option<Edge> {
    let (tail, head) = (model.routes.node(edge.from), model.routes.node(edge.to));
    let at_place = |second: StayId| {
        let first = model.released_by(tail).find(|&first| model.stay(first).place == model.stay(second).place)?;
        model.order.precedes(first, second).then(|| model.edge_between(first, second))
    };
    let firmness = |edge: &Edge| match edge.kind {
        EdgeKind::Fixed => i64::MAX,
        EdgeKind::Switchable { reverse_cost } => reverse_cost.0,
    };
    model.entering(head).filter_map(at_place).filter(|same| key(same) == key(&edge)).max_by_key(firmness)
}

/// An added edge, shown as fixed if it can no longer be reversed.
fn as_it_stands(model: &Model, edge: &Edge) -> Edge {
    if model.usable_reverse(edge).is_some() { *edge } else { Edge::fixed(edge.from, edge.to, edge.cost) }
}
