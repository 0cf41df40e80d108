//! From any file that holds a plan or a saved state to its graph.

use std::path::Path;

use super::plan::{Kind, detect};
use super::{Error, Plan, ReadOptions, parse_state, text};
use crate::Graph;
use crate::model::Mode;

/// What a file that describes a fleet holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// A plan in any [format](super::Format).
    Plan(Plan),
    /// A saved state.
    SavedState(Box<Graph>),
}

impl Content {
    /// Reads a plan file or a saved state.
    ///
    /// # Errors
    /// The file cannot be read, or as [`Content::parse`].
    pub fn read(file: impl AsRef<Path>, options: &ReadOptions) -> Result<Content, Error> {
        text::parse_file(file.as_ref(), |bytes| Content::parse(bytes, options))
    }

    /// Reads the content of a plan file or of a saved state.
    ///
    /// # Errors
    /// As [`Plan::parse`], or the saved state is invalid, or comes with options, which are for plans.
    pub fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Content, Error> {
        let text = text::decode(bytes)?;
        match detect(&text, options)? {
            Kind::Plan(format) => Plan::parse_text(&text, format, options).map(Content::Plan),
            Kind::SavedState if *options == ReadOptions::default() => {
                Ok(Content::SavedState(parse_state(&text)?.into()))
            }
            Kind::SavedState => {
                Err(Error::malformed("a saved state has its own move and turn times, and takes no options"))
            }
        }
    }

    /// The graph of the plan in this `mode`, or the saved graph in its own.
    ///
    /// # Errors
    /// As [`Plan::to_graph`].
    pub fn into_graph(self, mode: Mode) -> Result<Graph, Error> {
        match self {
            Content::Plan(plan) => plan.to_graph(mode),
            Content::SavedState(graph) => Ok(*graph),
        }
    }
}

/// The graph of a plan file in any [format](super::Format), or of a saved state, which keeps its own mode.
///
/// # Errors
/// As [`Content::read`] and [`Content::into_graph`].
pub fn read_graph(file: impl AsRef<Path>, mode: Mode, options: &ReadOptions) -> Result<Graph, Error> {
    Content::read(&file, options)?.into_graph(mode).map_err(|error| error.in_file(file))
}

/// As [`read_graph`], for the content of a file.
///
/// # Errors
/// As [`Content::parse`] and [`Content::into_graph`].
pub fn parse_graph(bytes: &[u8], mode: Mode, options: &ReadOptions) -> Result<Graph, Error> {
    Content::parse(bytes, options)?.into_graph(mode)
}
