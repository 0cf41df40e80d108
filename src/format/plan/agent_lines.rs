//! A line per agent: `Agent 0: (row,col)->(row,col)->`, or SMART's `Agent 0:(x,y,t)->(x,y,t)->`. With the option
//! `headings`, an entry is `(row,col,heading)`.
//!
//! Other lines are skipped, unless they look like a path or what is left of one.

use std::io::Write;

use super::builder::Builder;
use super::heading::Heading;
use super::{Plan, arrival, locations};
use crate::format::number::whole;
use crate::format::scanner::Scanner;
use crate::format::{Error, Format};
use crate::model::{Location, Naming};

const MAY_BE_HEADING: &str = "; if the third number is a heading, set the option `headings`";

/// The format of the path that starts at the cursor, if one does.
pub(super) fn format_of(line: Scanner<'_>) -> Option<Format> {
    let first_entry = after_name(line).and_then(|mut rest| {
        rest.eat(":");
        rest.eat("(").then(|| rest.take_while(|byte| !b")\r\n".contains(&byte)))
    })?;
    Some(if first_entry.iter().filter(|&&byte| byte == b',').count() == 2 { Format::Smart } else { Format::Paths })
}

/// The cursor after `Agent` and a number.
fn after_name(mut line: Scanner<'_>) -> Option<Scanner<'_>> {
    (line.eat("Agent") && !line.take_while(|byte| byte.is_ascii_digit()).is_empty()).then_some(line)
}

/// Whether the line starts with `Agent`, a number and a colon, or would if it were not damaged.
pub(super) fn starts_path(line: Scanner<'_>) -> bool {
    after_name(line).is_some_and(|mut rest| rest.eat(":") || rest.eat("(") || rest.at_line_end())
}

/// Whether the line is like `Agent 3: replanned twice`.
fn is_about_agent(line: Scanner<'_>) -> bool {
    after_name(line).is_some_and(|mut rest| rest.eat(":") && rest.peek().is_some_and(|next| next.is_ascii_alphabetic()))
}

/// Whether the line holds a piece of a path: an arrow at a bracket, a cell after a number, or a cut-off start or end.
fn holds_piece_of_path(scanner: Scanner<'_>) -> bool {
    let line = scanner.line();
    let opens = |i: usize| line[i..].trim_ascii_start().starts_with(b"(");
    let is_piece = |(i, pair): (usize, &[u8])| match pair {
        b"->" => line[..i].trim_ascii_end().ends_with(b")") || opens(i + 2),
        [b'0'..=b'9', b':'] => opens(i + 2),
        _ => false,
    };
    let ends_file = line.len() == scanner.rest().len();
    line.windows(2).enumerate().any(is_piece)
        || (ends_file && b"Agent ".get(..line.len()).is_some_and(|start| start.eq_ignore_ascii_case(line)))
        || line.iter().all(|byte| b"0123456789(), \0".contains(byte)) && line.iter().any(|byte| b"()\0".contains(byte))
}

pub(super) fn read(text: &[u8], format: Format, has_headings: bool) -> Result<Plan, Error> {
    let (mut scanner, mut plan) = (Scanner::new(text), Builder::default());
    let mut is_above_paths = true;
    while !scanner.is_done() {
        if starts_path(scanner) && !(is_above_paths && is_about_agent(scanner)) {
            is_above_paths = false;
            read_path(&mut scanner, format, has_headings, &mut plan)?;
        } else if !scanner.at_line_end_or_comment() && holds_piece_of_path(scanner) {
            return Err(scanner.expected("a path to start with `Agent`, its number and `:`"));
        }
        scanner.next_line();
    }
    plan.finish(Naming::Cells)
}

fn read_path(scanner: &mut Scanner<'_>, format: Format, has_headings: bool, plan: &mut Builder) -> Result<(), Error> {
    // A copy of the cursor stays in registers.
    let mut line = *scanner;
    line.expect("Agent")?;
    let agent = line.integer("an agent's number")? as usize;
    plan.begin(agent).map_err(|error| error.at(scanner.position()))?;
    line.expect(":")?;
    let (mut timestep, mut time_before, mut facing) = (0, 0, None);
    loop {
        let entry = line;
        line.expect("(")?;
        let first = line.integer("a coordinate")?;
        line.expect(",")?;
        let second = line.integer("a coordinate")?;
        let noted = if format == Format::Smart {
            line.expect(",")?;
            let time = line.number("a time")?;
            let noted = plan.reach_at(agent, Location::cell(second, first), time, &mut time_before);
            noted.map_err(|error| if heading_of(time).is_some() { error.surrounded("", MAY_BE_HEADING) } else { error })
        } else {
            if has_headings {
                let heading;
                (line, heading) = read_heading(line)?;
                // An agent that turns and moves in one timestep turns first.
                plan.turn(agent, facing.replace(heading).map_or(0, |before: Heading| before.turns_to(heading)));
            }
            plan.reach(agent, Location::cell(first, second), timestep)
        };
        noted.map_err(|error| error.at(entry.position()))?;
        line.expect(")")?;
        timestep += 1;
        let has_arrow = line.eat("->") || line.eat("\u{2192}");
        if line.at_line_end_or_comment() {
            *scanner = line;
            return Ok(());
        } else if !has_arrow {
            return Err(line.expected("`->`"));
        }
    }
}

/// The heading that comes next, and the cursor after it.
fn read_heading(mut line: Scanner<'_>) -> Result<(Scanner<'_>, Heading), Error> {
    if !line.eat(",") {
        return Err(line.expected("`,` and a heading"));
    }
    let start = line;
    match line.try_number().and_then(heading_of) {
        Some(heading) => Ok((line, heading)),
        None => Err(start.expected("a heading: a multiple of 90 degrees, or 0 to 3 quarter turns")),
    }
}

/// Only turns count, so it does not matter where 0 points or which way round the numbers go.
fn heading_of(number: f64) -> Option<Heading> {
    let quarters = match whole(number)? {
        quarters @ 0..4 => quarters,
        degrees if degrees % 90 == 0 => (degrees / 90).rem_euclid(4),
        _ => return None,
    };
    Some(Heading::North.turned(quarters as usize))
}

pub(super) fn write(plan: &Plan, format: Format, writer: &mut dyn Write) -> Result<(), Error> {
    plan.check_timesteps(format, plan.paths().map(|path| arrival(path) as u64 + 1).fold(0, u64::saturating_add))?;
    for (agent, path) in plan.paths().enumerate() {
        write!(writer, "Agent {agent}:{}", if format == Format::Smart { "" } else { " " })?;
        for (time, location) in (0..=arrival(path)).zip(locations(path)) {
            let (row, column) = location.row_and_column();
            match format {
                Format::Smart => write!(writer, "({column},{row},{time})->")?,
                _ => write!(writer, "({row},{column})->")?,
            }
        }
        writeln!(writer)?;
    }
    Ok(())
}
