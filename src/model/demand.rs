//! How far the others need an agent to drive its way out.
//!
//! A node on a way out is *needed* if some agent's goal waits for it, directly or through other ways out.

use rustc_hash::FxHashMap;

use super::{AgentId, Model, Node};

/// Answers for one version of the graph. What one search has ruled out, the next does not look at again.
#[derive(Default)]
pub(crate) struct Demand {
    /// By agent: the node from which on none is needed.
    unneeded: FxHashMap<AgentId, Node>,
}

impl Demand {
    /// The last node up to `limit` that [is due](Demand::is_due).
    #[inline]
    pub fn furthest(&mut self, model: &Model, limit: Node) -> Node {
        model.routes.span_of(limit).first.through(limit).rfind(|&node| self.is_due(model, node)).unwrap_or(limit)
    }

    /// Whether the agent has to reach the node: it is committed, needed, or not past the goal.
    #[inline]
    pub fn is_due(&mut self, model: &Model, node: Node) -> bool {
        node <= model.routes.span_of(node).goal() || model.is_committed(node) || self.is_needed(model, node)
    }

    fn is_needed(&mut self, model: &Model, node: Node) -> bool {
        let (mut open, mut undo) = (vec![node], Vec::new());
        while let Some(node) = open.pop() {
            let (agent, span) = (model.agent_of(node), model.routes.span_of(node));
            if node <= span.goal() {
                undo.into_iter().rev().for_each(|(agent, known)| _ = self.unneeded.insert(agent, known));
                return true;
            }
            let known = self.unneeded.get(&agent).copied().unwrap_or(span.last.next());
            if node < known {
                undo.push((agent, known));
                self.unneeded.insert(agent, node);
                node.through(known.previous()).for_each(|tail| model.each_waiting_for(tail, |head| open.push(head)));
            }
        }
        false
    }
}
