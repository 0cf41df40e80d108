//! MovingAI `.scen` files: a start and a goal per line.

use std::path::Path;

use super::number::{self, whole};
use super::scanner::{Scanner, quoted};
use super::{Error, text};
use crate::model::{Location, limits};

/// The fields of a line, in order.
const FIELDS: &str = "bucket, map, width, height, start x, start y, goal x, goal y, length";
const FIELD_COUNT: usize = 9;
/// Those that are read, from the third on.
const COUNTS: [&str; 6] = ["width", "height", "start x", "start y", "goal x", "goal y"];

/// Where an agent starts, and where it has to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Task {
    /// The cell that it starts on.
    pub start: Location,
    /// The cell that it ends on.
    pub goal: Location,
}

impl Task {
    /// The task of going from `start` to `goal`.
    pub fn new(start: Location, goal: Location) -> Task {
        Task { start, goal }
    }
}

/// The tasks of a fleet on one map.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scenario {
    /// The width of the map that it is for.
    pub width: usize,
    /// The height of the map that it is for.
    pub height: usize,
    /// One task per agent.
    pub tasks: Vec<Task>,
}

impl Scenario {
    /// Reads a `.scen` file.
    ///
    /// # Errors
    /// The file cannot be read, or as [`Scenario::parse`].
    pub fn read(file: impl AsRef<Path>) -> Result<Scenario, Error> {
        text::parse_file(file.as_ref(), Scenario::parse)
    }

    /// Reads the content of a `.scen` file.
    ///
    /// # Errors
    /// There is no task or too many, a line is cut off or garbled, or the lines are for different maps.
    pub fn parse(bytes: &[u8]) -> Result<Scenario, Error> {
        let text = text::decode(bytes)?;
        let mut scanner = Scanner::new(&text);
        let mut scenario = Scenario { width: 0, height: 0, tasks: Vec::new() };
        while !scanner.is_done() {
            let is_blank = scanner.at_line_end_or_comment() || scanner.line().iter().all(|byte| b",;\t".contains(byte));
            if !is_blank && (!scenario.tasks.is_empty() || !is_title(scanner.line())) {
                scenario.add(scanner.line()).map_err(|error| error.at(scanner.position()))?;
            }
            scanner.next_line();
        }
        if scenario.tasks.is_empty() {
            return Err(Error::malformed(format_args!("this is no MovingAI scenario: no line has {FIELDS}")));
        }
        Ok(scenario)
    }

    fn add(&mut self, line: &[u8]) -> Result<(), Error> {
        let line = String::from_utf8_lossy(line);
        let fields = fields(&line);
        if fields.len() != FIELD_COUNT {
            return Err(Error::malformed(format_args!("expected the {FIELD_COUNT} fields {FIELDS}")));
        }
        let mut numbers = [0; COUNTS.len()];
        for (i, (name, field)) in COUNTS.iter().zip(&fields[2..]).enumerate() {
            let number = number::parse(field.as_bytes()).and_then(whole).filter(|&number| number >= 0);
            numbers[i] =
                number.ok_or_else(|| Error::malformed(format_args!("the {name} is {}, not a count", quoted(field))))?;
        }
        let [width, height, start_x, start_y, goal_x, goal_y] = numbers;
        let size = (width as usize, height as usize);
        if !self.tasks.is_empty() && size != (self.width, self.height) {
            return Err(Error::malformed("this task is for a map of another size than those above it"));
        }
        (self.width, self.height) = size;
        limits::count(self.tasks.len() + 1, limits::MAX_AGENTS, "agents")?;
        self.tasks.push(Task { start: Location::cell(start_y, start_x), goal: Location::cell(goal_y, goal_x) });
        Ok(())
    }
}

/// The fields of a line. The standard separator is a tab; editors and spreadsheets make it something else.
fn fields(line: &str) -> Vec<&str> {
    let separates = |mark: &u8| line.bytes().filter(|byte| byte == mark).nth(FIELD_COUNT - 2).is_some();
    let separator = b"\t;,".iter().copied().find(separates).map(char::from);
    let mut fields = Vec::new();
    for piece in line.split(|next: char| separator.map_or(next.is_whitespace(), |mark| next == mark)) {
        let field = piece.trim().trim_matches('"');
        if !field.is_empty() && fields.len() <= FIELD_COUNT {
            fields.push(field);
        }
    }
    fields
}

/// Whether a line above the first task, such as `version 1`, is too unlike a task to be a damaged one.
fn is_title(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(line);
    let fields = fields(&line);
    let is_number = |field: &&str| number::parse(field.as_bytes()).is_some();
    let names_map = fields.get(1).is_some_and(|name| name.ends_with(".map"));
    !(names_map && is_number(&fields[0])) && fields.into_iter().filter(is_number).count() < 5
}
