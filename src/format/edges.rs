//! The settled order as a JSON list of edges, for an executor that knows nothing else of this library.

use std::io::{self, Write};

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
    let mode = graph.mode();
    write!(writer, r#"{{"format": "stpg-edges", "version": 1, "mode": "{mode}", "set": "{name}", "edges": ["#)?;
    for (i, Edge { from, to, cost, kind }) in edges.enumerate() {
        let location = graph.visit(to).ok().and_then(|visit| visit.location);
        let location = serde_json::to_string(&location.map(|location| graph.naming().name(location).name))
            .map_err(std::io::Error::from)?;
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
