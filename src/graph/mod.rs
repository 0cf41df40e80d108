//! The graph: routes, who passes each location first, added edges, and where the agents are now.
//!
//! Memory is linear in the vertices and added edges, because a location stores its visitors and not their pairs.
//! The large parts are shared between clones until one of them changes, so a solve can work on a snapshot for free.

mod added;
mod arena;
mod compact;
mod components;
mod deadlock;
mod durations;
mod edges;
mod error;
mod forecast;
mod ids;
mod lifelong;
pub mod limits;
mod order;
mod placement;
mod plan;
mod precedence;
mod reorder;
mod route;
mod schedule;
mod soundness;
mod state;
mod timing;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use added::{Edge, EdgeKind};
pub(crate) use arena::{Arena, Span};
pub(crate) use components::Components;
pub use deadlock::{Deadlock, Wait};
pub use error::Error;
pub use ids::{AgentId, Cost, Location, NamedLocation, Naming, Ticks, Vertex};
pub(crate) use ids::{Node, Place};
pub(crate) use precedence::Precedence;
pub(crate) use route::vertices_of;
pub use route::{Route, RouteEnd, Visit};
pub use schedule::Schedule;
pub(crate) use state::AgentState;
pub(crate) use timing::PAST;

/// How closely one agent may come after another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// An agent starts to move into a location only once the one before it has arrived further on. Safe under any
    /// delay.
    #[default]
    Strict,
    /// An agent may arrive at a location at the moment the one before it arrives further on. Three or more agents
    /// may rotate together; two never swap. For lock-step games and simulators.
    Following,
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Mode::Strict => "strict",
            Mode::Following => "following",
        })
    }
}

/// Tells versions of a graph apart. Equal stamps mean equal contents, even across graphs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Revision {
    /// Changes with the routes, their nodes and the added edges.
    pub layout: u64,
    /// Changes with the layout and with every report.
    pub situation: u64,
    /// Changes with the layout and with who passes first.
    pub order: u64,
}

fn fresh_stamp() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

/// A multi-agent plan under execution. It always holds one complete order: the plan's at first, then the best one
/// that a [`Solver`](crate::Solver) found.
///
/// Cloning takes time in proportion to the agents, not to their routes.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(crate) mode: Mode,
    pub(crate) naming: Naming,
    pub(crate) arena: Arc<Arena>,
    pub(crate) added: Arc<added::AddedEdges>,
    pub(crate) order: Arc<order::Order>,
    pub(crate) changes: Arc<reorder::Changes>,
    pub(crate) states: Vec<AgentState>,
    pub(crate) clock: i64,
    /// Whether the graph holds nothing but a plan, so that planned times can still place a new route.
    pub(crate) plan_is_open: bool,
    pub(crate) revision: Revision,
    /// How many nodes and added edges were stored when a compaction was last considered.
    compacted_size: usize,
    forecast: forecast::Cache,
}

impl Default for Graph {
    fn default() -> Graph {
        Graph::new(Mode::default())
    }
}

impl Graph {
    /// A graph without agents.
    pub fn new(mode: Mode) -> Graph {
        Graph {
            mode,
            naming: Naming::default(),
            arena: Arc::default(),
            added: Arc::default(),
            order: Arc::default(),
            changes: Arc::default(),
            states: Vec::new(),
            clock: 0,
            plan_is_open: true,
            revision: Revision::default(),
            compacted_size: 0,
            forecast: forecast::Cache::default(),
        }
    }

    /// How closely agents may follow each other.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// How locations are spelled in messages and files.
    pub fn naming(&self) -> &Naming {
        &self.naming
    }

    /// Sets how locations are spelled in messages and files.
    pub fn set_naming(&mut self, naming: Naming) {
        self.naming = naming;
    }

    /// The time that has passed since the graph was made, by the caller's reports.
    pub fn clock(&self) -> Ticks {
        Ticks(self.clock)
    }

    /// How many agent numbers are in use. A [removed](Graph::remove_agent) agent counts until its number is reused,
    /// and has one vertex without a location.
    pub fn agent_count(&self) -> usize {
        self.states.len()
    }

    /// All agents, by number.
    pub fn agents(&self) -> impl ExactSizeIterator<Item = AgentId> + use<> {
        (0..self.agent_count() as u32).map(AgentId)
    }

    /// How many vertices all routes have, passed ones included.
    pub fn vertex_count(&self) -> usize {
        self.arena.spans.iter().map(|span| span.last_index() as usize + 1).sum()
    }

    /// The last vertex of the agent's route.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn last_vertex(&self, agent: AgentId) -> Result<Vertex, Error> {
        Ok(agent.at(self.checked_span(agent)?.last_index()))
    }

    /// The vertex that the agent last reached.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn progress(&self, agent: AgentId) -> Result<Vertex, Error> {
        self.checked_span(agent)?;
        Ok(agent.at(self.states[agent.index()].progress))
    }

    /// What is left of the agent's route, from the vertex that it last reached, without planned times.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn remaining_route(&self, agent: AgentId) -> Result<Route, Error> {
        let span = self.checked_span(agent)?;
        let visits = self.rest_of(agent).map(|node| self.visit_at(node)).collect();
        Ok(Route { visits, weight: span.weight, end: span.end() })
    }

    /// The location and times of a vertex.
    ///
    /// # Errors
    /// The vertex is unknown, or was passed and has been dropped to save memory.
    pub fn visit(&self, vertex: Vertex) -> Result<Visit, Error> {
        Ok(self.visit_at(self.checked_node(vertex)?))
    }

    pub(crate) fn visit_at(&self, node: Node) -> Visit {
        Visit {
            location: self.arena.location(node),
            planned: None,
            travel: Ticks(self.arena.travel[node.index()].into()),
            dwell: Ticks(self.arena.dwell[node.index()].into()),
        }
    }

    pub(crate) fn checked_span(&self, agent: AgentId) -> Result<&Span, Error> {
        self.arena.spans.get(agent.index()).ok_or(Error::UnknownAgent { agent, count: self.agent_count() })
    }

    /// The span of an agent that has not been removed.
    pub(crate) fn present_span(&self, agent: AgentId) -> Result<&Span, Error> {
        let span = self.checked_span(agent)?;
        if self.arena.vacant.contains(&agent) { Err(Error::Removed { agent }) } else { Ok(span) }
    }

    /// The vertex's node, unless it has been reached. A vertex that was dropped is no error.
    pub(crate) fn unreached_node(&self, vertex: Vertex) -> Result<Option<Node>, Error> {
        self.present_span(vertex.agent)?;
        (vertex.index > self.states[vertex.agent.index()].progress).then(|| self.checked_node(vertex)).transpose()
    }

    pub(crate) fn checked_node(&self, vertex: Vertex) -> Result<Node, Error> {
        let span = self.checked_span(vertex.agent)?;
        let (first, last) = (span.first_index, span.last_index());
        if (first..=last).contains(&vertex.index) {
            Ok(span.node(vertex.index))
        } else {
            Err(Error::UnknownVertex { vertex, first, last })
        }
    }

    pub(crate) fn span(&self, agent: AgentId) -> &Span {
        &self.arena.spans[agent.index()]
    }

    pub(crate) fn current_node(&self, agent: AgentId) -> Node {
        self.span(agent).node(self.states[agent.index()].progress)
    }

    pub(crate) fn committed_node(&self, agent: AgentId) -> Node {
        self.span(agent).node(self.states[agent.index()].committed)
    }

    /// The nodes from the one that the agent last reached to its last.
    pub(crate) fn rest_of(&self, agent: AgentId) -> impl Iterator<Item = Node> + use<> {
        (self.current_node(agent).0..self.span(agent).last.0 + 1).map(Node)
    }

    pub(crate) fn agent_of(&self, node: Node) -> AgentId {
        self.arena.agent[node.index()]
    }

    pub(crate) fn is_reached(&self, node: Node) -> bool {
        node <= self.current_node(self.agent_of(node))
    }

    pub(crate) fn is_committed(&self, node: Node) -> bool {
        node <= self.committed_node(self.agent_of(node))
    }

    /// Whether the node's agent has been there and is gone, so that the edges from this visit are spent.
    pub(crate) fn has_left(&self, node: Node) -> bool {
        let (span, here) = (self.arena.span_of(node), self.current_node(self.agent_of(node)));
        node < here || (span.leaves && here == span.last)
    }

    /// The sum of all durations and edge costs.
    pub(crate) fn total_ticks(&self) -> i64 {
        self.arena.total_ticks + self.added.total_ticks
    }

    pub(crate) fn layout_changed(&mut self) {
        let stamp = fresh_stamp();
        self.revision = Revision { layout: stamp, situation: stamp, order: stamp };
    }

    pub(crate) fn situation_changed(&mut self) {
        self.revision.situation = fresh_stamp();
    }

    pub(crate) fn order_changed(&mut self) {
        self.revision.order = fresh_stamp();
    }
}
