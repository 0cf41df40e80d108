//! The graph as Graphviz DOT: a row of vertices per agent, and the edges that imply the order.

use std::io::{self, Write};

use super::EdgeSet;
use super::scanner::printable;
use crate::Graph;
use crate::model::{EdgeKind, Error, Sort, Vertex};

/// Writes what is left of the routes and the [minimal edges](Graph::minimal_edges). Switchable edges are dashed, and
/// those that the last solve reversed are red. Give it a buffered writer.
///
/// # Errors
/// The writer fails.
pub fn write_dot(graph: &Graph, mut writer: impl Write) -> io::Result<()> {
    writeln!(writer, "digraph stpg {{\n  rankdir=LR;\n  node [shape=box, style=rounded];")?;
    for agent in graph.agents() {
        writeln!(writer, "  subgraph cluster_{agent} {{\n    label=\"agent {agent}\";")?;
        let first = graph.progress(agent).map_err(in_words)?.index;
        for (visit, index) in graph.remaining_route(agent).map_err(in_words)?.stops().zip(first..) {
            let (node, location) = (id(agent.at(index)), visit.location.map(|location| graph.naming().name(location)));
            let name = location.map_or(String::new(), |location| format!(": {}", escaped(&location.name)));
            writeln!(writer, "    {node} [label=\"{index}{name}\"];")?;
            if index > first {
                writeln!(writer, "    {} -> {node};", id(agent.at(index - 1)))?;
            }
        }
        writeln!(writer, "  }}")?;
    }
    // The reversed edges can be millions, so they are looked up among the minimal ones, and not the other way round.
    let mut lines = Vec::new();
    for edge in EdgeSet::Minimal.of(graph) {
        lines.push((edge, "blue"));
    }
    lines.sort_on(|(edge, _)| (edge.from, edge.to));
    for reversed in EdgeSet::Reversed.of(graph) {
        let ends = (reversed.from, reversed.to);
        let first = lines.partition_point(|(edge, _)| (edge.from, edge.to) < ends);
        let same = lines[first..].iter_mut().take_while(|(edge, _)| (edge.from, edge.to) == ends);
        same.for_each(|(_, colour)| *colour = "red");
    }
    for (edge, colour) in lines {
        let style = if edge.kind == EdgeKind::Fixed { "solid" } else { "dashed" };
        writeln!(writer, "  {} -> {} [style={style}, color={colour}];", id(edge.from), id(edge.to))?;
    }
    writeln!(writer, "}}")
}

/// Boxing the error itself would bring its `Debug` into the library.
fn in_words(error: Error) -> io::Error {
    io::Error::other(error.to_string())
}

fn id(vertex: Vertex) -> String {
    format!("a{}_{}", vertex.agent, vertex.index)
}

/// A name as it stands between quotes. Graphviz expands backslashes and HTML entities there.
fn escaped(name: &str) -> String {
    let mut escaped = String::new();
    for character in name.chars() {
        match character {
            '\\' => escaped += "\\\\",
            '"' => escaped += "\\\"",
            '&' => escaped += "&amp;",
            _ => escaped.push(printable(character)),
        }
    }
    escaped
}
