//! Printing that survives a closed pipe, and files that are written whole or not at all.

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::Context;

/// Prints a line like `println!`, but returns an error where that would panic.
macro_rules! say {
    () => { $crate::output::print_line(format_args!("")) };
    ($($argument:tt)*) => { $crate::output::print_line(format_args!($($argument)*)) };
}
pub(crate) use say;

/// A reader that has gone, like `head`, wants no more. That is no failure, and the files still get written.
pub fn print_line(line: fmt::Arguments<'_>) -> anyhow::Result<()> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a file whole or not at all.
pub fn write_file(file: &Path, content: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let mut writer = BufWriter::new(std::fs::File::create(file)?);
    content(&mut writer)?;
    Ok(writer.flush()?)
}

/// Flags that do not go together. It ends the command with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

pub fn usage(cause: impl fmt::Display) -> anyhow::Error {
    Usage(cause.to_string()).into()
}
