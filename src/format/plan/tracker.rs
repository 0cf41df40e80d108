//! MAPF Tracker's CSV: a row per solved instance, in which one field has a line of moves per agent, such as `3rdw`.
//!
//! The file has no cells. The starts come from the instance's scenario, whose goals tell which row is meant.

use super::Plan;
use super::builder::Builder;
use super::heading::Heading;
use super::walker::Walker;
use crate::format::number::whole;
use crate::format::scanner::{Scanner, quoted};
use crate::format::{Error, ReadOptions, Task};
use crate::model::Naming;

/// The Tracker writes commas, and a spreadsheet may make them one of the others.
const SEPARATORS: &[u8] = b",;\t";

/// Where the fields that matter are.
struct Header {
    separator: u8,
    agents: usize,
    moves: Option<usize>,
    flip: Option<usize>,
}

/// The fields that matter, without their quotes.
#[derive(Clone, Copy)]
struct Row<'a> {
    start: Scanner<'a>,
    agents: &'a [u8],
    moves: &'a [u8],
    flip: &'a [u8],
}

pub(super) fn is_header(line: Scanner<'_>) -> bool {
    Header::of(line).is_some()
}

pub(super) fn read(text: &[u8], options: &ReadOptions) -> Result<Plan, Error> {
    let rows = rows(text, options.agents)?;
    let Some(scenario) = &options.scenario else {
        return Err(Error::malformed(
            "MAPF Tracker's plans have no starts: give the .scen file as the option `scenario`",
        ));
    };
    let (mut found, mut refusal) = (None::<Plan>, None);
    for row in &rows {
        match row.plan(&scenario.tasks) {
            Ok(plan) if found.as_ref().is_none_or(|first| first.paths == plan.paths) => found = Some(plan),
            Ok(_) => return Err(row.start.error("this row fits the scenario, as does one above; keep only one")),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    match (found, refusal, rows.len()) {
        (Some(plan), ..) => Ok(plan),
        (_, Some(error), 1) => Err(error.at(rows[0].start.position())),
        (_, Some(error), count) => {
            let error = error.at(rows[0].start.position());
            Err(error
                .surrounded(format_args!("none of the {count} rows for so many agents fits the scenario; here, "), ""))
        }
        _ => Err(match options.agents {
            Some(agents) => Error::malformed(format_args!("no row has a plan for {agents} agents")),
            None => Error::malformed("no row has a `solution_plan` or a `path`: was it exported without solutions?"),
        }),
    }
}

/// The rows that have a plan for so many `agents`. If that is not given, there may be only one plan.
fn rows(text: &[u8], agents: Option<usize>) -> Result<Vec<Row<'_>>, Error> {
    let (mut scanner, mut header, mut rows) = (Scanner::new(text), None, Vec::new());
    while !scanner.is_done() {
        if let Some(new) = Header::of(scanner) {
            header = Some(new);
        } else if let Some(header) = header.as_ref().filter(|_| !{ scanner }.at_line_end_or_comment()) {
            let row = header.read_row(&mut scanner)?;
            // An instance that nobody has solved has an empty field, `null` or `undefined`.
            if !matches!(row.moves, b"" | b"null" | b"undefined") {
                let count = row.agent_count().map_err(|error| error.at(row.start.position()))?;
                if agents.is_none() && !rows.is_empty() {
                    return Err(row.start.error("there are several plans: choose one with the option `agents`"));
                } else if agents.is_none_or(|agents| agents == count) {
                    rows.try_reserve(1)?;
                    rows.push(row);
                }
            }
        }
        scanner.next_line();
    }
    header.map(|_| rows).ok_or_else(|| Error::malformed("no line names the columns `agents` and `solution_plan`"))
}

impl Header {
    fn of(line: Scanner<'_>) -> Option<Header> {
        let line = line.line();
        let separator = *line.iter().find(|byte| SEPARATORS.contains(byte))?;
        let (mut agents, mut moves, mut flip, mut has_cost) = (None, None, None, false);
        for (column, name) in line.split(|&byte| byte == separator).enumerate() {
            // `Solution Plan` is `solution_plan`.
            let mut letters = name.to_ascii_lowercase();
            letters.retain(u8::is_ascii_alphanumeric);
            match letters.as_slice() {
                b"agents" | b"agentcount" => agents = Some(column),
                b"solutionplan" | b"path" => moves = Some(column),
                b"flipupdown" => flip = Some(column),
                b"solutioncost" => has_cost = true,
                _ => {}
            }
        }
        (moves.is_some() || has_cost).then_some(Header { separator, agents: agents?, moves, flip })
    }

    /// Reads up to the end of the row's last line.
    fn read_row<'a>(&self, scanner: &mut Scanner<'a>) -> Result<Row<'a>, Error> {
        let mut row = Row { start: *scanner, agents: b"", moves: b"", flip: b"" };
        for column in 0.. {
            let field = self.read_field(scanner)?;
            match Some(column) {
                _ if column == self.agents => row.agents = field.trim_ascii(),
                column if column == self.moves => row.moves = field.trim_ascii_end(),
                column if column == self.flip => row.flip = field.trim_ascii(),
                _ => {}
            }
            if scanner.rest().first() != Some(&self.separator) {
                break;
            }
            scanner.advance(1);
        }
        Ok(row)
    }

    /// Reads up to a separator or a line end that is not in quotes.
    fn read_field<'a>(&self, scanner: &mut Scanner<'a>) -> Result<&'a [u8], Error> {
        let rest = scanner.rest();
        let opens_quote = rest.iter().find(|&&byte| byte != b' ') == Some(&b'"');
        let mut is_quoted = false;
        let ends_field = |&byte: &u8| {
            is_quoted ^= opens_quote && byte == b'"';
            !is_quoted && (byte == self.separator || byte == b'\r' || byte == b'\n')
        };
        let field = &rest[..rest.iter().position(ends_field).unwrap_or(rest.len())];
        if is_quoted {
            return Err(scanner.error("this quote is never closed: is the file cut off?"));
        }
        scanner.advance(field.len());
        Ok(if let [b'"', inside @ .., b'"'] = field.trim_ascii() { inside } else { field })
    }
}

impl Row<'_> {
    fn agent_count(&self) -> Result<usize, Error> {
        let mut field = Scanner::new(self.agents);
        let count = field.try_number().and_then(whole).filter(|&count| count > 0 && field.at_line_end());
        let refused = || Error::malformed(format_args!("`agents` is {}, not a count", quoted(self.agents)));
        count.map(|count| count as usize).ok_or_else(refused)
    }

    /// In the Tracker's exports `u` leads to the next row, and in what is submitted to it to the one before. Older
    /// files do not say which they are, so the goals have to.
    fn plan(&self, tasks: &[Task]) -> Result<Plan, Error> {
        let agents = self.agent_count()?;
        let too_few =
            || Error::malformed(format_args!("there are {agents} agents, and the scenario has {}", tasks.len()));
        let tasks = tasks.get(..agents).ok_or_else(too_few)?;
        match self.flip.to_ascii_lowercase().as_slice() {
            b"true" | b"1" => self.replay(tasks, Heading::South),
            b"false" | b"0" => self.replay(tasks, Heading::North),
            b"" => {
                self.replay(tasks, Heading::South).or_else(|error| self.replay(tasks, Heading::North).or(Err(error)))
            }
            _ => Err(Error::malformed(format_args!("`flip_up_down` is {}, not TRUE or FALSE", quoted(self.flip)))),
        }
    }

    fn replay(&self, tasks: &[Task], up: Heading) -> Result<Plan, Error> {
        let (mut plan, mut line) = (Builder::default(), Scanner::new(self.moves));
        for (agent, task) in tasks.iter().enumerate() {
            let mut walker = Walker::new(&mut plan, agent, task.start)?;
            // Only an agent that starts on its goal can have an empty line.
            while !line.is_done() && line.at_line_end() && task.start != task.goal {
                line.next_line();
            }
            if line.is_done() && task.start != task.goal {
                return Err(Error::malformed(format_args!("the moves of agent {agent} are missing")));
            }
            follow(&mut walker, &mut line, up).map_err(|error| error.surrounded(format_args!("agent {agent} "), ""))?;
            if walker.cell != task.goal {
                let [end, goal] = [walker.cell, task.goal].map(|cell| Naming::Cells.name(cell));
                return Err(Error::malformed(format_args!(
                    "agent {agent} ends at {end}, but the scenario's goal is {goal}"
                )));
            }
            line.next_line();
        }
        if !line.is_done() {
            return Err(Error::malformed(format_args!(
                "there are more lines of moves than the {} agents",
                tasks.len()
            )));
        }
        plan.finish(Naming::Cells)
    }
}

/// Makes the moves of one line. A number in front of a letter repeats it.
fn follow(walker: &mut Walker<'_>, line: &mut Scanner<'_>, up: Heading) -> Result<(), Error> {
    while !line.at_line_end() {
        let start = *line;
        let digits = line.take_while(|byte| byte.is_ascii_digit());
        let count = if digits.is_empty() { Some(1) } else { Scanner::new(digits).try_number().and_then(whole) };
        match (count.map(i64::from), line.peek().map(|letter| letter.to_ascii_lowercase())) {
            (Some(count), Some(b'w')) => walker.time += count,
            (Some(count), Some(b'u')) => walker.go(up, count, 1)?,
            (Some(count), Some(b'd')) => walker.go(up.turned(2), count, 1)?,
            (Some(count), Some(b'l')) => walker.go(Heading::West, count, 1)?,
            (Some(count), Some(b'r')) => walker.go(Heading::East, count, 1)?,
            _ => {
                return Err(Error::malformed(format_args!("has {} in place of u, d, l, r or w", quoted(start.line()))));
            }
        }
        line.advance(1);
    }
    Ok(())
}
