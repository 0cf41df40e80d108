//! From any file that holds a plan or a saved state to its graph.

use std::path::Path;

use super::plan::{Content, detect};
use super::{Error, Plan, ReadOptions, text};
use crate::graph::{Graph, Mode};

/// The graph of a plan file in any [format](super::Format), or of a saved state.
///
/// # Errors
/// The file cannot be read, or as [`parse_graph`].
pub fn read_graph(file: impl AsRef<Path>, mode: Mode, options: &ReadOptions) -> Result<Graph, Error> {
    text::parse_file(file.as_ref(), |bytes| parse_graph(bytes, mode, options))
}

/// The graph of the content of a plan file, or of a saved state. A saved state keeps its own mode and times.
///
/// # Errors
/// As [`Plan::parse`] and [`Plan::to_graph`], or the saved state is invalid.
pub fn parse_graph(bytes: &[u8], mode: Mode, options: &ReadOptions) -> Result<Graph, Error> {
    let text = text::decode(bytes)?;
    match options.format.map_or_else(|| detect(&text), |format| Ok(Content::Plan(format)))? {
        Content::Plan(format) => Plan::parse_text(&text, format, options)?.to_graph(mode),
        Content::SavedState => Err(Error::malformed("saved state")),
    }
}
