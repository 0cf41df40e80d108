//! Printing that survives a closed pipe, and files that are written whole or not at all.

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use stpg::format;

/// Prints a line like `println!`, but returns an error where that would panic.
macro_rules! say {
    ($($argument:tt)*) => { $crate::output::print_line(format_args!($($argument)*)) };
}
pub(crate) use say;

pub fn print_line(line: fmt::Arguments<'_>) -> anyhow::Result<()> {
    unless_closed(writeln!(io::stdout(), "{line}"))
}

/// Prints a report. It goes to standard error if one of the command's `outputs` is standard output.
pub fn report<'a>(text: &str, outputs: impl IntoIterator<Item = &'a PathBuf>) -> anyhow::Result<()> {
    if outputs.into_iter().any(|output| is_standard_output(output)) {
        unless_closed(writeln!(io::stderr(), "{text}"))
    } else {
        say!("{text}")
    }
}

/// A reader that has gone, like `head`, wants no more. That is no failure, and the files still get written.
fn unless_closed(result: Result<(), impl Into<anyhow::Error>>) -> anyhow::Result<()> {
    let Err(error) = result.map_err(Into::into) else { return Ok(()) };
    let cause = match error.downcast_ref().map(format::Error::kind) {
        Some(format::ErrorKind::Io(cause)) => Some(cause),
        _ => error.downcast_ref::<io::Error>(),
    };
    match cause.map(io::Error::kind) {
        Some(io::ErrorKind::BrokenPipe) => Ok(()),
        _ => Err(error.context("cannot write the output")),
    }
}

/// Writes a file whole or not at all. The name `-` means standard output.
pub fn write_file(file: &Path, content: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
    if !is_standard_output(file) {
        return format::write_whole_file(file, content).with_context(|| format!("cannot write {}", file.display()));
    }
    let mut writer = BufWriter::new(io::stdout().lock());
    unless_closed(content(&mut writer).and_then(|()| Ok(writer.flush()?)))
}

fn is_standard_output(file: &Path) -> bool {
    file == Path::new("-") || format::is_standard_output(file)
}

/// Refuses outputs that would replace an input, or each other.
pub fn check_apart<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> anyhow::Result<()> {
    let resolved = |file: &PathBuf| file.canonicalize().or_else(|_| path::absolute(file)).unwrap_or(file.clone());
    let mut taken: Vec<PathBuf> = inputs.into_iter().map(resolved).collect();
    for output in outputs.into_iter().filter(|output| output.is_file() || !output.exists()) {
        if taken.contains(&resolved(output)) {
            return Err(usage(format!("{} is named twice, and would be overwritten", output.display())));
        }
        taken.push(resolved(output));
    }
    Ok(())
}

/// A time in milliseconds, to the microsecond.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}

/// A count with its noun, as in `1 agent` and `2 agents`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Flags that do not go together. It ends the command with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

pub fn usage(cause: impl fmt::Display) -> anyhow::Error {
    Usage(cause.to_string()).into()
}
