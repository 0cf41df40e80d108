//! Version 1 of the saved state, as docs/saved-state.md describes it. It is a format, so it shares no type with the
//! graph: changing a field here needs a new version.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::format::json::{Agents, List};
use crate::graph::{AgentId, Edge, EdgeKind, Graph, Mode, Naming, Vertex};

pub(in crate::format) const FORMAT: &str = "stpg-state";
pub(super) const VERSION: u64 = 1;

/// An agent's number and a vertex index.
pub(super) type SavedVertex = (u32, u32);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    format: String,
    version: u64,
    pub mode: SavedMode,
    pub naming: SavedNaming,
    pub clock: i64,
    pub plan_is_open: bool,
    /// `None` for a number that is free.
    pub agents: Agents<Option<SavedAgent>>,
    pub edges: List<SavedEdge>,
    pub before_last_solve: List<List<SavedVertex>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum SavedMode {
    Strict,
    Following,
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
    pub fn of(graph: &Graph) -> Document {
        let reversed: FxHashSet<_> = graph.changes.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let in_force = (0..graph.added.list.len()).map(|id| graph.added_edge(id));
        let still_stored = |visitors: &[Vertex]| {
            visitors.iter().filter(|&&visitor| graph.checked_node(visitor).is_ok()).map(saved_vertex).collect()
        };
        Document {
            format: FORMAT.into(),
            version: VERSION,
            mode: match graph.mode {
                Mode::Strict => SavedMode::Strict,
                Mode::Following => SavedMode::Following,
            },
            naming: match &graph.naming {
                Naming::Numbers => SavedNaming::Numbers,
                Naming::Cells => SavedNaming::Cells,
                Naming::Names(names) => SavedNaming::Names(names.iter().cloned().collect()),
            },
            clock: graph.clock,
            plan_is_open: graph.plan_is_open,
            agents: graph.agents().map(|agent| saved_agent(graph, agent)).collect(),
            edges: in_force
                .filter(|edge| graph.unspent(edge).is_some())
                .map(|edge| saved_edge(&edge, reversed.contains(&(edge.from, edge.to))))
                .collect(),
            before_last_solve: graph.changes.places().map(still_stored).collect(),
        }
    }
}

fn saved_vertex(vertex: &Vertex) -> SavedVertex {
    (vertex.agent.0, vertex.index)
}

fn saved_agent(graph: &Graph, agent: AgentId) -> Option<SavedAgent> {
    let (span, state) = (graph.present_span(agent).ok()?, &graph.states[agent.index()]);
    let nodes = span.first.index()..=span.last.index();
    let widen = |column: &[u32]| column[nodes.clone()].iter().map(|&ticks| ticks.into()).collect();
    Some(SavedAgent {
        weight: span.weight,
        leaves: span.leaves,
        first_vertex: span.first_index,
        locations: span.nodes().map(|node| graph.arena.location(node).map(|location| location.0)).collect(),
        turns: graph.order.turn[nodes.clone()].iter().copied().collect(),
        travel: widen(&graph.arena.travel),
        dwell: widen(&graph.arena.dwell),
        reported: state.reported,
        reached: state.progress,
        committed: state.committed,
        delayed_until: state.delayed_until,
        dwells_until: state.dwells_until,
        travel_left: state.travel_left,
        travel_since: state.travel_since,
        stuck: state.stuck,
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
