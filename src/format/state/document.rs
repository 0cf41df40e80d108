//! The saved state, as docs/saved-state.md describes it. It is a format, so it shares no type with the
//! graph: changing a field here needs a new version.

use serde::{Deserialize, Serialize};

use super::sizes::{SavedFloor, SavedSize, needs_version_2};
use crate::format::json::{Agents, List};
use crate::model::{AgentId, Edge, EdgeKind, Mode, Model, Naming, StayId, Vertex};

pub(in crate::format) const FORMAT: &str = "stpg-state";
pub(super) const VERSIONS: [u64; 2] = [1, 2];

/// An agent's number and a vertex index.
pub(super) type SavedVertex = (u32, u32);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    format: String,
    pub version: u64,
    pub mode: SavedMode,
    pub naming: SavedNaming,
    pub clock: i64,
    pub plan_is_open: bool,
    /// `None` for a number that is free.
    pub agents: Agents<Option<SavedAgent>>,
    pub edges: List<SavedEdge>,
    pub before_last_solve: List<List<SavedVertex>>,
    /// From version 2 on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub floor: Option<SavedFloor>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum SavedMode {
    Strict,
    Following,
    /// From version 2 on.
    StrictWithRotations,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum SavedNaming {
    Numbers,
    Cells,
    Names(List<String>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedAgent {
    pub weight: u32,
    pub leaves: bool,
    pub first_vertex: u32,
    pub locations: List<Option<u64>>,
    pub turns: List<i64>,
    pub travel: List<i64>,
    pub dwell: List<i64>,
    pub reported: u32,
    pub reached: u32,
    pub committed: u32,
    pub delayed_until: i64,
    pub dwells_until: i64,
    pub travel_left: i64,
    pub travel_since: i64,
    pub stuck: bool,
    /// From version 2 on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<SavedSize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedEdge {
    pub from: SavedVertex,
    pub to: SavedVertex,
    pub cost: i64,
    /// `None` for a fixed edge.
    pub reverse_cost: Option<i64>,
    pub reversed_by_last_solve: bool,
}

impl Document {
    pub fn of(model: &Model) -> Document {
        // Two edges may be alike in all but that a solve reversed one, so each reversal marks one edge.
        let mut reversed = vec![false; model.added.list().len()];
        for edge in model.reversals.edges() {
            let mut alike = model.added.touching(edge.from).iter().filter(|&&id| model.added_edge(id) == *edge);
            alike.find(|id| !reversed[id.0 as usize]).into_iter().for_each(|id| reversed[id.0 as usize] = true);
        }
        let edges = model.added.list().keys().map(|id| model.added_edge(id)).zip(reversed);
        let is_sized = needs_version_2(model);
        let still_stored = |(_, visitors): (_, &[Vertex])| {
            visitors.iter().filter(|&&visitor| model.checked_node(visitor).is_ok()).map(saved_vertex).collect()
        };
        Document {
            format: FORMAT.into(),
            version: VERSIONS[usize::from(is_sized)],
            mode: match model.mode() {
                Mode::Strict => SavedMode::Strict,
                Mode::Following => SavedMode::Following,
                Mode::StrictWithRotations => SavedMode::StrictWithRotations,
            },
            naming: match &model.naming {
                Naming::Numbers => SavedNaming::Numbers,
                Naming::Cells => SavedNaming::Cells,
                Naming::Names(names) => SavedNaming::Names(names.iter().cloned().collect()),
            },
            clock: model.clock(),
            plan_is_open: model.plan.is_open(),
            agents: model.agents().map(|agent| saved_agent(model, agent, is_sized)).collect(),
            edges: edges
                .filter(|(edge, _)| model.unspent(edge).is_some())
                .map(|(edge, reversed)| saved_edge(&edge, reversed))
                .collect(),
            before_last_solve: model.reversals.places().map(still_stored).collect(),
            floor: is_sized.then(|| SavedFloor::of(model)),
        }
    }
}

fn saved_vertex(vertex: &Vertex) -> SavedVertex {
    (vertex.agent.0, vertex.index)
}

fn saved_agent(model: &Model, agent: AgentId, is_sized: bool) -> Option<SavedAgent> {
    let (span, state) = (model.present_span(agent).ok()?, model.state(agent));
    // A vertex whose location a wide stay holds has no turn of its own.
    let turn = |node| if model.stays.is_absorbed(node) { 0 } else { model.order.turn(StayId::plain(node)) };
    Some(SavedAgent {
        weight: span.weight,
        leaves: span.leaves,
        first_vertex: span.first_index,
        locations: span.nodes().map(|node| model.location(node).map(|location| location.0)).collect(),
        turns: span.nodes().map(turn).collect(),
        travel: span.nodes().map(|node| model.routes.travel(node)).collect(),
        dwell: span.nodes().map(|node| model.routes.dwell(node)).collect(),
        reported: state.reported,
        reached: state.progress,
        committed: state.committed,
        delayed_until: state.delayed_until,
        dwells_until: state.dwells_until,
        travel_left: state.travel_left,
        travel_since: state.travel_since,
        stuck: state.stuck,
        size: is_sized.then(|| SavedSize::of(model, agent)),
    })
}

fn saved_edge(edge: &Edge, reversed_by_last_solve: bool) -> SavedEdge {
    SavedEdge {
        from: saved_vertex(&edge.from),
        to: saved_vertex(&edge.to),
        cost: edge.cost.0,
        reverse_cost: match edge.kind {
            EdgeKind::Fixed => None,
            EdgeKind::Switchable { reverse_cost } => Some(reverse_cost.0),
        },
        reversed_by_last_solve,
    }
}
