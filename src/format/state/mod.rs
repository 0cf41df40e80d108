//! The whole state of a graph as versioned JSON, to restart a controller or to send with a bug report.

mod document;
mod restore;
mod restore_sizes;
mod sizes;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Deserialize;

use super::{Error, json, text, write_whole_file};
use crate::Graph;
pub(super) use document::FORMAT;
use document::{Document, VERSIONS};

/// Saves the graph to a file, whole or not at all.
///
/// # Errors
/// The file cannot be written. If there was one, it is as it was.
pub fn save_state(graph: &Graph, file: impl AsRef<Path>) -> Result<(), Error> {
    write_whole_file(file.as_ref(), |writer| write_state(graph, writer)).map_err(|error| error.in_file(file))
}

/// Writes all that the graph holds: routes, shapes, order, added edges, progress, commitments, delays and the clock.
/// It writes the oldest version of the format that can hold the graph.
///
/// # Errors
/// The writer fails.
pub fn write_state(graph: &Graph, writer: impl Write) -> Result<(), Error> {
    let mut writer = BufWriter::new(writer);
    serde_json::to_writer(&mut writer, &Document::of(graph.model())).map_err(io::Error::from)?;
    writeln!(writer)?;
    Ok(writer.flush()?)
}

/// The graph that was saved to a file.
///
/// # Errors
/// The file cannot be read, or as [`parse_state`].
pub fn read_state(file: impl AsRef<Path>) -> Result<Graph, Error> {
    text::parse_file(file.as_ref(), parse_state)
}

/// The graph that was saved to a buffer.
///
/// # Errors
/// The content is no saved state, has a version that this library does not know, or describes a state that no graph
/// can be in.
pub fn parse_state(bytes: &[u8]) -> Result<Graph, Error> {
    #[derive(Deserialize)]
    #[serde(expecting = "a saved state")]
    struct Header {
        format: Option<String>,
        version: Option<u64>,
    }

    let text = text::decode(bytes)?;
    let header: Header = serde_json::from_slice(&text).map_err(json::error)?;
    if header.format.as_deref() != Some(FORMAT) {
        return Err(Error::malformed(format!("this is no saved state: its `format` is not \"{FORMAT}\"")));
    }
    if let Some(version) = header.version.filter(|version| !VERSIONS.contains(version)) {
        return Err(Error::malformed(format!("the state has version {version}, but only versions 1 and 2 are known")));
    }
    serde_json::from_slice::<Document>(&text).map_err(json::error)?.restore()
}
