//! Why a file could not be read or written, and where in it the fault is.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::model;

pub(super) const NO_MEMORY: &str = "there is not enough memory to read it";

/// Why a file or buffer was refused. It displays as `file, line 3, column 7: cause`, as far as those are known.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    position: Option<Position>,
    /// How many of the graph's units of planned time make one of the file's.
    time_scale: i64,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write the file.
    #[error("{0}")]
    Io(io::Error),
    /// The content breaks the rules of its format, or does not go with the graph or the options.
    #[error("{0}")]
    Malformed(String),
    /// The content is past one of the [limits](super::limits), or does not fit in memory.
    #[error("{0}")]
    TooLarge(String),
    /// The content was read, but the graph refuses it.
    #[error("{0}")]
    Graph(model::Error),
}

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The character in the line, from 1.
    pub column: usize,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The file, unless the fault is in a buffer.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// Where in the text the fault is, if it has one place.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }

    /// Names the file that the fault is in.
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Error {
        self.0.file = Some(file.as_ref().to_owned());
        self
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn malformed(cause: impl fmt::Display) -> Error {
        ErrorKind::Malformed(cause.to_string()).into()
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn too_large(cause: impl fmt::Display) -> Error {
        ErrorKind::TooLarge(cause.to_string()).into()
    }

    pub(crate) fn at(mut self, position: Position) -> Error {
        self.0.position = Some(position);
        self
    }

    /// The same error, with text before and after its message. An error of the system or the graph stays as it is.
    #[cold]
    pub(crate) fn surrounded(mut self, before: impl fmt::Display, after: &str) -> Error {
        if let ErrorKind::Malformed(cause) | ErrorKind::TooLarge(cause) = &mut self.0.kind {
            *cause = format!("{before}{cause}{after}");
        }
        self
    }

    /// The same error, for a plan whose times were multiplied by `time_scale` to make them whole.
    pub(crate) fn scaled(mut self, time_scale: i64) -> Error {
        self.0.time_scale = time_scale;
        self
    }

    /// The same error, for a text that has so many more lines on top.
    pub(crate) fn below(mut self, lines: usize) -> Error {
        self.0.position.iter_mut().for_each(|position| position.line += lines);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "{}{}", file.display(), if self.position().is_some() { ", " } else { ": " })?;
        }
        if let Some(Position { line, column }) = self.position() {
            write!(f, "line {line}, column {column}: ")?;
        }
        match self.kind() {
            ErrorKind::Graph(cause) => f.write_str(&cause.with_time_scale(self.0.time_scale)),
            kind => kind.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

impl From<ErrorKind> for Error {
    #[cold]
    #[inline(never)]
    fn from(kind: ErrorKind) -> Error {
        Error(Box::new(Details { kind, file: None, position: None, time_scale: 1 }))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        ErrorKind::Io(error).into()
    }
}

impl From<model::Error> for Error {
    fn from(error: model::Error) -> Error {
        ErrorKind::Graph(error).into()
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Error {
        Error::too_large(NO_MEMORY)
    }
}
