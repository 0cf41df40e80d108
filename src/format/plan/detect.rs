//! Tells the formats apart by the first line that only one of them can have.

use super::agent_lines;
use crate::format::scanner::Scanner;
use crate::format::{Error, Format};

/// What a file holds.
pub(in crate::format) enum Content {
    Plan(Format),
    SavedState,
}

pub(in crate::format) fn detect(text: &[u8]) -> Result<Content, Error> {
    let mut line = Scanner::new(text);
    while !line.is_done() {
        if let Some(format) = agent_lines::format_of(line) {
            return Ok(Content::Plan(format));
        }
        line.next_line();
    }
    Err(Error::malformed("this is no plan in a known format"))
}
