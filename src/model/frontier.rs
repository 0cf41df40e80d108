//! A set of vertices that includes all that they wait for, kept as the last one on each route.

use rustc_hash::FxHashMap;

use super::{AgentId, Model, Vertex};

/// It always has the committed vertices, and takes memory only for the agents of which it has more. It names vertices
/// by their numbers, so it can be compared with a changed copy of the graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frontier {
    ends: FxHashMap<AgentId, u32>,
}

impl Frontier {
    /// These unreached vertices, and all that they wait for.
    pub fn of(model: &Model, vertices: &[Vertex]) -> Frontier {
        let mut frontier = Frontier::default();
        let mut open = Vec::from_iter(vertices.iter().map(|&vertex| model.routes.node(vertex)));
        while let Some(node) = open.pop() {
            let (vertex, span) = (model.routes.vertex(node), model.routes.span_of(node));
            let end = span.node(frontier.end(model, vertex.agent));
            if node > end {
                end.next().through(node).for_each(|new| model.waits_of(new).for_each(|wait| open.push(wait.tail)));
                frontier.ends.insert(vertex.agent, vertex.index);
            }
        }
        frontier
    }

    /// The index of the agent's last vertex in the set.
    pub fn end(&self, model: &Model, agent: AgentId) -> u32 {
        self.ends.get(&agent).copied().unwrap_or_else(|| model.state(agent).committed)
    }

    /// The ends that are not committed.
    pub fn open_ends(&self) -> impl Iterator<Item = Vertex> {
        self.ends.iter().map(|(agent, &index)| agent.at(index))
    }

    pub fn contains(&self, model: &Model, vertex: Vertex) -> bool {
        vertex.index <= self.end(model, vertex.agent)
    }
}
