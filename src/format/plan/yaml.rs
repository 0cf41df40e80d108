//! The YAML `schedule:` of libMultiRobotPlanning: per agent a list of `x`, `y` and `t`, or of `v` and `t`.
//!
//! The file is read as a stream of events. No tree is built and no alias is expanded, and the parser may look
//! only so far ahead, so memory is that of the plan.

use std::borrow::Cow;
use std::cell::Cell;
use std::io::Write;
use std::iter::Chain;
use std::str::Chars;

use rustc_hash::FxHashMap;
use saphyr_parser::{BufferedInput, Event, Marker, Parser};

use super::Plan;
use super::builder::Builder;
use crate::format::limits::{MAX_LOOK_AHEAD, MAX_NESTING};
use crate::format::scanner::{Scanner, quoted, whole};
use crate::format::{Error, Position};
use crate::model::{Location, Naming};

/// Whether the line has the key `schedule`, with agents and no words after it.
pub(super) fn starts_schedule(mut line: Scanner<'_>) -> bool {
    line.take_while(|byte| b"{\"'".contains(&byte));
    line.eat("schedule") && {
        line.take_while(|byte| b"\"'".contains(&byte));
        line.eat(":") && (line.at_line_end_or_comment() || line.eat("{"))
    }
}

pub(super) fn read(text: &[u8]) -> Result<Plan, Error> {
    // What stands above an unindented `schedule:` is statistics or a log, and need not be YAML.
    let mut start = Scanner::at_first_line(text, |line| starts_schedule(line) && line.rest()[0].is_ascii_alphabetic());
    while !start.is_done() && { start }.at_line_end() {
        start.next_line();
    }
    let yaml = std::str::from_utf8(start.rest()).map_err(|error| {
        let mut fault = start;
        fault.advance(error.valid_up_to());
        fault.error("this is not UTF-8; save the file as UTF-8")
    })?;
    if let Some(zero) = yaml.find('\0') {
        // The parser would take it for the end of the file.
        start.advance(zero);
        return Err(start.error("there is a zero byte: the file is damaged"));
    }
    // A bracket at the very start might open a key, so the parser would hold all of a JSON file back until its end.
    let opening = if start.peek() == Some(b'{') { "--- " } else { "" };
    let (text, allowance) = (opening.chars().chain(yaml.trim_end_matches('\x1a').chars()), &Cell::new(0));
    let mut reader = Reader {
        parser: Parser::new_from_iter(Rationed { text, allowance }),
        allowance,
        opening: opening.len(),
        position: Position { line: 1, column: 1 },
        plan: Builder::default(),
        names: FxHashMap::default(),
        has_cells: false,
    };
    let placed = |error: Error, position| if error.position().is_some() { error } else { error.at(position) };
    reader.read_file().map_err(|error| placed(error, reader.position).below(start.position().line - 1))?;
    let mut names = vec![String::new(); reader.names.len()];
    reader.names.into_iter().for_each(|(name, index)| names[index] = name.into_owned());
    reader.plan.finish(if names.is_empty() { Naming::Cells } else { Naming::Names(names.into()) })
}

/// A text that seems to end once the allowance is used up.
struct Rationed<'a> {
    text: Chain<Chars<'static>, Chars<'a>>,
    allowance: &'a Cell<usize>,
}

impl Iterator for Rationed<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        self.allowance.set(self.allowance.get().checked_sub(1)?);
        self.text.next()
    }
}

struct Reader<'a> {
    parser: Parser<'a, BufferedInput<Rationed<'a>>>,
    /// How many more characters the parser may read before its next event.
    allowance: &'a Cell<usize>,
    /// How many were put in front of the first line.
    opening: usize,
    /// Of the last event. An error without a place of its own is there.
    position: Position,
    plan: Builder,
    /// The number of each roadmap vertex.
    names: FxHashMap<Cow<'a, str>, usize>,
    has_cells: bool,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<Event<'a>, Error> {
        let position = |marker: &Marker| match marker.line() {
            0 | 1 => Position { line: 1, column: marker.col().saturating_sub(self.opening) + 1 },
            line => Position { line, column: marker.col() + 1 },
        };
        self.allowance.set(MAX_LOOK_AHEAD);
        match self.parser.next_event() {
            _ if self.allowance.get() == 0 => Err(Error::too_large(format!(
                "what follows is a value, a comment or a pair of brackets past the limit of {MAX_LOOK_AHEAD} characters"
            ))),
            Some(Ok((event, span))) => {
                self.position = position(&span.start);
                Ok(event)
            }
            Some(Err(error)) => {
                Err(Error::malformed(format!("bad YAML: {}", error.info())).at(position(error.marker())))
            }
            None => Err(Error::malformed("the file ends too early")),
        }
    }

    /// The next key of a mapping, or `None` at its end.
    fn key(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        match self.next()? {
            Event::Scalar(key, ..) => Ok(Some(key)),
            Event::MappingEnd => Ok(None),
            other => Err(unexpected(&other, "a key")),
        }
    }

    fn skip_value(&mut self) -> Result<(), Error> {
        let mut depth = 0usize;
        loop {
            match self.next()? {
                Event::MappingStart(..) | Event::SequenceStart(..) => depth += 1,
                Event::MappingEnd | Event::SequenceEnd => depth = depth.saturating_sub(1),
                _ => {}
            }
            match depth {
                0 => return Ok(()),
                1..=MAX_NESTING => {}
                _ => return Err(Error::too_large(format!("the nesting is past the limit of {MAX_NESTING} levels"))),
            }
        }
    }

    fn read_file(&mut self) -> Result<(), Error> {
        let mut found = false;
        loop {
            match self.next()? {
                Event::MappingStart(..) => {}
                Event::StreamEnd if found => return Ok(()),
                Event::StreamEnd => return Err(Error::malformed("there is no `schedule:`")),
                other @ Event::SequenceStart(..) => return Err(unexpected(&other, "a mapping with `schedule:`")),
                _ => continue,
            }
            while let Some(key) = self.key()? {
                match key.eq_ignore_ascii_case("schedule") {
                    true if found => return Err(Error::malformed("there is a second `schedule:`")),
                    true => self.read_schedule().map(|()| found = true)?,
                    false => self.skip_value()?,
                }
            }
        }
    }

    /// If the first agent's name ends in a number, all keep theirs. Otherwise they are numbered as listed.
    fn read_schedule(&mut self) -> Result<(), Error> {
        match self.next()? {
            Event::MappingStart(..) => {}
            other => return Err(unexpected(&other, "agents below `schedule:`")),
        }
        let (mut listed, mut are_numbered) = (FxHashMap::default(), None);
        while let Some(name) = self.key()? {
            let number = name[name.trim_end_matches(|last: char| last.is_ascii_digit()).len()..].parse().ok();
            let agent = if *are_numbered.get_or_insert(number.is_some()) {
                number.ok_or_else(|| Error::malformed(format!("{} has no number, unlike the first", quoted(&*name))))?
            } else {
                let next = listed.len();
                *listed.entry(name).or_insert(next)
            };
            self.plan.begin(agent)?;
            self.read_path(agent)?;
        }
        Ok(())
    }

    fn read_path(&mut self, agent: usize) -> Result<(), Error> {
        match self.next()? {
            Event::SequenceStart(..) => {}
            other => return Err(unexpected(&other, &format!("the list of agent {agent}'s entries"))),
        }
        let mut time_before = None;
        loop {
            match self.next()? {
                Event::MappingStart(..) => {}
                Event::SequenceEnd if time_before.is_some() => return Ok(()),
                Event::SequenceEnd => return Err(Error::malformed(format!("the planner failed for agent {agent}"))),
                other => return Err(unexpected(&other, "an entry with `x`, `y` and `t`")),
            }
            let entry = self.position;
            let (location, time) = self.read_entry()?;
            let noted = self.plan.reach_at(agent, location, time, time_before.get_or_insert(0));
            noted.map_err(|error| error.at(entry))?;
        }
    }

    fn read_entry(&mut self) -> Result<(Location, f64), Error> {
        const KEYS: [&str; 5] = ["x", "y", "z", "t", "v"];
        let (entry, mut values) = (self.position, [const { None }; KEYS.len()]);
        while let Some(key) = self.key()? {
            match KEYS.iter().position(|known| known.eq_ignore_ascii_case(&key)).map(|i| &mut values[i]) {
                None => self.skip_value()?,
                Some(Some(_)) => return Err(Error::malformed(format!("`{key}` is there twice: is a `-` missing?"))),
                Some(value) => match self.next()? {
                    Event::Scalar(text, ..) => *value = Some((text, self.position)),
                    other => return Err(unexpected(&other, &format!("the value of `{key}`"))),
                },
            }
        }
        let [x, y, z, t, v] = values;
        let refused = |cause: &str| Error::malformed(cause).at(entry);
        let location = match (v, x.zip(y)) {
            (Some((name, _)), _) => {
                let next = self.names.len();
                Location(*self.names.entry(name).or_insert(next) as u64)
            }
            _ if z.is_some() => return Err(refused("this entry has a `z`; name such locations with `v` instead")),
            (None, Some((x, y))) => {
                self.has_cells = true;
                Location::cell(number(y, "a whole number", whole)?, number(x, "a whole number", whole)?)
            }
            (None, None) => return Err(refused("this entry needs `x` and `y`, or `v`")),
        };
        if self.has_cells && !self.names.is_empty() {
            return Err(refused("some entries have `v` and some have not"));
        }
        Ok((location, number(t.ok_or_else(|| refused("this entry has no `t`"))?, "a time", Some)?))
    }
}

fn number<T>((text, at): (Cow<'_, str>, Position), what: &str, convert: fn(f64) -> Option<T>) -> Result<T, Error> {
    let refused = || Error::malformed(format!("expected {what}, but found {}", quoted(&*text))).at(at);
    text.trim().parse().ok().and_then(convert).ok_or_else(refused)
}

fn unexpected(event: &Event<'_>, expected: &str) -> Error {
    let found = match event {
        Event::Scalar(text, ..) if text.is_empty() || text == "~" => "nothing".into(),
        Event::Scalar(text, ..) => quoted(&**text),
        Event::Alias(_) => "an alias, which is not followed".into(),
        Event::SequenceStart(..) => "a list".into(),
        Event::MappingStart(..) => "a mapping".into(),
        _ => "nothing".into(),
    };
    Error::malformed(format!("expected {expected}, but found {found}"))
}

/// Writes arrivals, and the last timestep of each wait, so that a player that interpolates shows the agent waiting.
pub(super) fn write(plan: &Plan, writer: &mut dyn Write) -> Result<(), Error> {
    let timesteps = |time: i128| time as f64 / plan.time_scale as f64;
    let cost = timesteps(plan.paths().map(|path| i128::from(super::arrival(path))).sum());
    writeln!(writer, "statistics:\n  cost: {cost}\n  makespan: {}\nschedule:", timesteps(plan.makespan().into()))?;
    for (agent, path) in plan.paths().enumerate() {
        writeln!(writer, "  agent{agent}:")?;
        for (i, step) in path.iter().enumerate() {
            let place = match (&plan.naming, step.location.row_and_column()) {
                (Naming::Cells, (y, x)) => format!("x: {x}\n      y: {y}"),
                // A JSON string is a YAML string.
                (naming, _) => {
                    format!("v: {}", serde_json::to_string(&naming.name(step.location).name).expect("a string is JSON"))
                }
            };
            let last = path.get(i + 1).map_or(step.time, |next| next.time - plan.time_scale);
            for time in [step.time].into_iter().chain((last > step.time).then_some(last)) {
                writeln!(writer, "    - {place}\n      t: {}", timesteps(time.into()))?;
            }
        }
    }
    Ok(())
}
