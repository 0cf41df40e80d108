//! The settled order as a JSON list of edges, for an executor that knows nothing else of this library.

use std::io::{self, Write};

use crate::graph::{Edge, EdgeKind, Graph, Mode};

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

/// Writes edges as JSON, one to a line. Give it a buffered writer.
///
/// # Errors
/// The writer fails.
pub fn write_edges(graph: &Graph, set: EdgeSet, mut writer: impl Write) -> io::Result<()> {
    let (name, edges): (_, Box<dyn Iterator<Item = Edge>>) = match set {
        EdgeSet::Minimal => ("minimal", Box::new(graph.minimal_edges())),
        EdgeSet::All => ("all", Box::new(graph.edges())),
        EdgeSet::Reversed => ("reversed", Box::new(graph.reversed_edges())),
    };
    let mode = if graph.mode() == Mode::Strict { "strict" } else { "following" };
    write!(writer, r#"{{"mode": "{mode}", "set": "{name}", "edges": ["#)?;
    for (i, Edge { from, to, cost, kind }) in edges.enumerate() {
        let location = graph.visit(to).ok().and_then(|visit| visit.location);
        write!(
            writer,
            "{}\n  {{\"from\": [{}, {}], \"to\": [{}, {}], \"cost\": {cost}, \"switchable\": {}, \"location\": {}}}",
            if i > 0 { "," } else { "" },
            from.agent,
            from.index,
            to.agent,
            to.index,
            kind != EdgeKind::Fixed,
            serde_json::Value::from(location.map(|location| graph.naming().name(location).name)),
        )?;
    }
    writeln!(writer, "\n]}}")
}
