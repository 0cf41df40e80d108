//! What version 2 of the saved state adds to version 1: shapes, wide stays, times on the clock, rotations, obstacles,
//! ways out and patience.

use serde::{Deserialize, Serialize};

use super::document::SavedVertex;
use crate::format::json::List;
use crate::model::{AgentId, Body, Lane, Location, Model, Node, Point, Site, Sort};

/// A place.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum SavedSite {
    Location(u64),
    Centre(u64),
    Point(f64, f64, u32),
}

impl From<Site> for SavedSite {
    fn from(site: Site) -> SavedSite {
        match site {
            Site::Location(location) => SavedSite::Location(location.0),
            Site::Centre(cell) => SavedSite::Centre(cell.0),
            Site::Point(Point { x, y }, lane) => SavedSite::Point(x, y, lane.0),
        }
    }
}

impl From<SavedSite> for Site {
    fn from(site: SavedSite) -> Site {
        match site {
            SavedSite::Location(location) => Site::Location(Location(location)),
            SavedSite::Centre(cell) => Site::Centre(Location(cell)),
            SavedSite::Point(x, y, lane) => Site::Point(Point { x, y }, Lane(lane)),
        }
    }
}

/// The part that concerns the whole graph.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedFloor {
    /// A zone, and a location in it.
    pub zones: List<(u64, u64)>,
    pub gaps: List<(u64, i64)>,
    /// A location, when it was last released, and by whom.
    pub released: List<(u64, i64, Option<u32>)>,
    pub positions: List<(u64, f64, f64)>,
    /// A point, and its lane.
    pub witnesses: Option<List<(f64, f64, u32)>>,
    pub diagonals: bool,
    /// The centres that diagonal moves do not hold yet.
    pub unguarded: List<SavedSite>,
    pub rotations: List<List<SavedVertex>>,
    /// The place of each entry of `before_last_solve`.
    pub last_solve_places: List<SavedSite>,
    pub blocked: Option<List<u64>>,
    pub patience: Option<i64>,
}

/// The part that concerns one agent. Vertices are given by their index.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedSize {
    pub length: u32,
    pub radius: f64,
    pub due: Option<i64>,
    pub earliest: List<(u32, i64)>,
    /// A vertex, a further location, and whether it is only passed.
    pub further: List<(u32, u64, bool)>,
    /// The vertex at which a wide stay begins, its place and its turn.
    pub stays: List<(u32, SavedSite, i64)>,
    /// By vertex, while the plan is open.
    pub planned: Option<List<i64>>,
    /// The vertex before its way out.
    pub goal: Option<u32>,
    /// The vertex at which it was last found off its route, or 0.
    #[serde(default)]
    pub found_at: u32,
    /// Where that was, while it has no new route.
    pub found_on: Option<u64>,
    #[serde(default)]
    pub waited: i64,
}

/// Whether version 1 would lose anything.
pub(super) fn needs_version_2(model: &Model) -> bool {
    let shapes = &model.shapes;
    let is_sized = |agent| shapes.body(agent) != Body::POINT || earliest_times(model, agent).next().is_some();
    let is_elsewhere = |(site, visitors): (Site, &[_])| {
        let mut nodes = visitors.iter().filter_map(|&visitor| model.checked_node(visitor).ok());
        nodes.any(|node| model.location(node).map(Site::Location) != Some(site))
    };
    model.mode() == crate::Mode::StrictWithRotations
        || !model.stays.is_empty()
        || model.routes.has_extras()
        || model.plan.is_apart()
        || model.windows.has_due_times()
        || !model.obstacles.is_empty()
        || model.routes.has_ways_out()
        || model.fleet.patience.is_some()
        || model.agents().any(|agent| model.state(agent).found_at > 0)
        || shapes.has_gaps()
        || shapes.witnesses.is_some()
        || shapes.memberships().next().is_some()
        || shapes.positions().next().is_some()
        || model.agents().any(is_sized)
        || model.reversals.places().any(is_elsewhere)
}

/// Those that still hold a move back.
fn earliest_times(model: &Model, agent: AgentId) -> impl Iterator<Item = (u32, i64)> {
    let times = model.windows.earliest_from(agent.at(model.state(agent).committed + 1));
    times.filter(|&(_, clock)| clock > model.clock()).map(|(vertex, clock)| (vertex.index, clock))
}

fn sorted<T, K: Ord>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> K) -> List<T> {
    let mut items = Vec::from_iter(items);
    items.sort_on(key);
    items.into_iter().collect()
}

impl SavedFloor {
    pub fn of(model: &Model) -> SavedFloor {
        let shapes = &model.shapes;
        let released = shapes.gaps().filter_map(|(location, _)| {
            let gap = model.windows.running_gap(location)?;
            Some((location.0, gap.since, gap.released_by.map(|agent| agent.0)))
        });
        let rings = model.rings_without(|member| model.is_reached(model.routes.node(member)));
        let blocked = sorted(model.obstacles.blocked().map(|location| location.0), |&location| location);
        SavedFloor {
            zones: sorted(shapes.memberships().map(|(location, zone)| (zone.0, location.0)), |&pair| pair),
            gaps: sorted(shapes.gaps().map(|(location, gap)| (location.0, gap.into())), |gap| gap.0),
            released: sorted(released, |gap| gap.0),
            positions: sorted(shapes.positions().map(|(location, at)| (location.0, at.x, at.y)), |at| at.0),
            witnesses: shapes
                .witnesses
                .as_ref()
                .map(|all| all.points().iter().map(|at| (at.point.x, at.point.y, at.lane.0)).collect()),
            diagonals: shapes.has_diagonals,
            unguarded: shapes.unguarded.iter().map(|&site| site.into()).collect(),
            rotations: rings
                .iter()
                .map(|ring| ring.iter().map(|member| (member.agent.0, member.index)).collect())
                .collect(),
            last_solve_places: model.reversals.places().map(|(site, _)| site.into()).collect(),
            blocked: Some(blocked).filter(|blocked| !blocked.is_empty()),
            patience: model.fleet.patience,
        }
    }
}

impl SavedSize {
    pub fn of(model: &Model, agent: AgentId) -> SavedSize {
        let (span, Body { length, radius }) = (model.span(agent), model.shapes.body(agent));
        let further = |node: Node| {
            model.routes.extras(node).iter().map(move |extra| (span.index_of(node), extra.location.0, extra.is_passing))
        };
        let stays = model.stays_of(agent).filter(|stay| stay.node().is_none()).map(|id| {
            let stay = model.stay(id);
            (span.index_of(stay.enter), model.places.site(stay.place).into(), model.order.turn(id))
        });
        SavedSize {
            length,
            radius,
            due: model.windows.due(agent),
            earliest: earliest_times(model, agent).collect(),
            further: span.nodes().flat_map(further).collect(),
            stays: sorted(stays, |&(index, site, _)| (index, Site::from(site))),
            planned: model.plan.is_open().then(|| span.nodes().map(|node| model.planned(node)).collect()),
            goal: span.goal_index,
            found_at: model.state(agent).found_at,
            found_on: model.obstacles.stray(agent).map(|location| location.0),
            waited: model.state(agent).waited,
        }
    }
}
