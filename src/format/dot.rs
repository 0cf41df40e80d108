//! The graph as Graphviz DOT: a row of vertices per agent, and the edges that imply the order.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use crate::Graph;
use crate::model::{EdgeKind, Vertex};

/// Writes what is left of the routes and the [minimal edges](Graph::minimal_edges). Switchable edges are dashed, and
/// those that the last solve reversed are red. Give it a buffered writer.
///
/// # Errors
/// The writer fails.
pub fn write_dot(graph: &Graph, mut writer: impl Write) -> io::Result<()> {
    writeln!(writer, "digraph stpg {{\n  rankdir=LR;\n  node [shape=box, style=rounded];")?;
    for agent in graph.agents() {
        writeln!(writer, "  subgraph cluster_{agent} {{\n    label=\"agent {agent}\";")?;
        let first = graph.progress(agent).map_err(io::Error::other)?.index;
        for (visit, index) in graph.remaining_route(agent).map_err(io::Error::other)?.stops().zip(first..) {
            let (node, location) = (id(agent.at(index)), visit.location.map(|location| graph.naming().name(location)));
            let name = location.map_or(String::new(), |location| format!(": {}", escaped(&location.name)));
            writeln!(writer, "    {node} [label=\"{index}{name}\"];")?;
            if index > first {
                writeln!(writer, "    {} -> {node};", id(agent.at(index - 1)))?;
            }
        }
        writeln!(writer, "  }}")?;
    }
    let mut reversed: FxHashMap<_, _> = graph.minimal_edges().map(|edge| ((edge.from, edge.to), false)).collect();
    for edge in graph.reversed_edges() {
        reversed.entry((edge.from, edge.to)).and_modify(|is_reversed| *is_reversed = true);
    }
    for edge in graph.minimal_edges() {
        let style = if edge.kind == EdgeKind::Fixed { "solid" } else { "dashed" };
        let colour = if reversed[&(edge.from, edge.to)] { "red" } else { "blue" };
        writeln!(writer, "  {} -> {} [style={style}, color={colour}];", id(edge.from), id(edge.to))?;
    }
    writeln!(writer, "}}")
}

fn id(vertex: Vertex) -> String {
    format!("a{}_{}", vertex.agent, vertex.index)
}

/// A name as it stands between quotes. Graphviz expands backslashes and HTML entities there.
fn escaped(name: &str) -> String {
    name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}
