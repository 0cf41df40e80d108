//! The settled order as a JSON list of edges, for an executor that knows nothing else of this library.

use std::io::{self, Write};
use std::iter;

use super::json;
use crate::Graph;
use crate::model::{Edge, EdgeKind};

/// Which of a graph's edges to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeSet {
    /// [`Graph::minimal_edges`]: enough to execute the order.
    #[default]
    Minimal,
    /// [`Graph::edges`]: one for each pair of visits to a location, which can be many millions.
    All,
    /// [`Graph::reversed_edges`]: what the last solve changed.
    Reversed,
}

impl EdgeSet {
    /// Every writer goes through this, so that the library has one copy of each iterator.
    #[inline(never)]
    pub(super) fn of(self, graph: &Graph) -> impl Iterator<Item = Edge> {
        fn boxed<'a>(mut edges: impl Iterator<Item = Edge> + 'a) -> Box<dyn FnMut() -> Option<Edge> + 'a> {
            Box::new(move || edges.next())
        }
        iter::from_fn(match self {
            EdgeSet::Minimal => boxed(graph.minimal_edges()),
            EdgeSet::All => boxed(graph.edges()),
            EdgeSet::Reversed => boxed(graph.reversed_edges()),
        })
    }
}

/// Writes edges as JSON, one to a line. Give it a buffered writer.
///
/// # Errors
/// The writer fails.
pub fn write_edges(graph: &Graph, set: EdgeSet, mut writer: impl Write) -> io::Result<()> {
    let name = match set {
        EdgeSet::Minimal => "minimal",
        EdgeSet::All => "all",
        EdgeSet::Reversed => "reversed",
    };
    let mode = graph.mode();
    write!(writer, r#"{{"format": "stpg-edges", "version": 1, "mode": "{mode}", "set": "{name}", "edges": ["#)?;
    for (i, Edge { from, to, cost, kind }) in set.of(graph).enumerate() {
        let location = graph.visit(to).ok().and_then(|visit| visit.location);
        let location = location.map_or("null".into(), |location| json::string(&graph.naming().name(location).name));
        let reverse_cost = match kind {
            EdgeKind::Fixed => "null".into(),
            EdgeKind::Switchable { reverse_cost } => reverse_cost.0.to_string(),
        };
        writeln!(writer, "{}", if i > 0 { "," } else { "" })?;
        write!(writer, r#"  {{"from": [{}, {}], "to": [{}, {}], "#, from.agent, from.index, to.agent, to.index)?;
        write!(writer, r#""cost": {cost}, "switchable": {}, "#, kind != EdgeKind::Fixed)?;
        write!(writer, r#""reverse_cost": {reverse_cost}, "location": {location}}}"#)?;
    }
    writeln!(writer, "\n]}}")
}
