//! A line per timestep, `0:(x,y),(x,y),`, below an optional header of `key=value` lines. In PIBT2's log of
//! pickups and deliveries, an entry is `(x,y)->(x,y):task`, of which only the first cell is where the agent is.
//!
//! The header's `agents` and `makespan` are checked against the lines, so that a file cut off at a line's end is
//! noticed.

use std::io::Write;

use super::builder::Builder;
use super::heading::Heading;
use super::{Plan, arrival, locations};
use crate::format::number::whole;
use crate::format::scanner::Scanner;
use crate::format::{Error, Format};
use crate::model::{Location, Naming};

const HEADINGS: [(&str, Heading); 4] =
    [("X_PLUS", Heading::East), ("X_MINUS", Heading::West), ("Y_PLUS", Heading::South), ("Y_MINUS", Heading::North)];

/// Whether the line is one that every header has.
pub(super) fn is_header(line: Scanner<'_>) -> bool {
    value_of(line, "solution").or(value_of(line, "solved")).is_some()
}

pub(super) fn starts_timestep(mut line: Scanner<'_>) -> bool {
    !line.take_while(|byte| byte.is_ascii_digit()).is_empty() && line.eat(":") && line.eat("(")
}

/// The cursor at the value, if the line sets `key`.
fn value_of<'a>(mut line: Scanner<'a>, key: &str) -> Option<Scanner<'a>> {
    (line.eat(key) && line.eat("=")).then_some(line)
}

#[derive(Default)]
struct Reader {
    plan: Builder,
    /// By agent. The first timestep says how many there are.
    headings: Vec<Option<Heading>>,
    timesteps: i32,
    stated_agents: Option<i32>,
    stated_makespan: Option<i32>,
    /// Whether this is a log of pickups and deliveries.
    has_tasks: bool,
}

pub(super) fn read(text: &[u8]) -> Result<Plan, Error> {
    let mut scanner = Scanner::new(text);
    let header_end = Scanner::at_first_line(text, &|line| starts_timestep(line) || value_of(line, "task").is_some());
    let mut reader = Reader { has_tasks: value_of(header_end, "task").is_some(), ..Reader::default() };
    while !scanner.is_done() {
        if !scanner.at_line_end_or_comment() {
            let line = scanner.line();
            let after_cell = if reader.has_tasks { b")-" } else { b")," };
            let has_cells = || line.windows(2).any(|pair| pair == after_cell) && !line.contains(&b'=');
            let is_stump = || reader.timesteps > 0 && line.iter().all(|byte| b"0123456789:(), \0".contains(byte));
            if starts_timestep(scanner) || is_stump() || (reader.timesteps > 0 && has_cells()) {
                reader.read_timestep(&mut scanner)?;
            } else if reader.timesteps == 0 {
                reader.read_header_line(scanner)?;
            }
        }
        scanner.next_line();
    }
    let (agents, last) = (reader.headings.len(), reader.timesteps - 1);
    match (reader.stated_agents, reader.stated_makespan) {
        _ if agents == 0 => Err(Error::malformed("there is no line like `0:(2,1),(4,4),`: is this a short log?")),
        (Some(stated), _) if stated as usize != agents => {
            Err(Error::malformed(format_args!("the header says agents={stated}, but each timestep lists {agents}")))
        }
        (_, Some(stated)) if last < stated => {
            Err(scanner
                .error(format_args!("the file is cut off after timestep {last}: the header says makespan={stated}")))
        }
        _ => reader.plan.finish(Naming::Cells),
    }
}

impl Reader {
    fn read_header_line(&mut self, line: Scanner<'_>) -> Result<(), Error> {
        // `try_number` makes no error. Making one counts the lines above, which would take quadratic time here.
        let number = |key| value_of(line, key)?.try_number().and_then(whole);
        // With tasks, it means that some were still open at the last timestep. The moves are sound.
        if number("solved") == Some(0) && !self.has_tasks {
            return Err(line.error("the planner wrote that it found no solution"));
        }
        self.stated_agents = number("agents").or(self.stated_agents);
        self.stated_makespan = number("makespan").or(self.stated_makespan);
        Ok(())
    }

    fn read_timestep(&mut self, line: &mut Scanner<'_>) -> Result<(), Error> {
        let (start, time) = (*line, self.timesteps);
        if line.integer("a timestep").ok() != Some(time) {
            return Err(start.expected(&format!("timestep {time}")));
        }
        line.expect(":")?;
        let mut agent = 0;
        while !line.at_line_end_or_comment() {
            let entry = *line;
            let (cell, heading) = read_entry(line)?;
            self.note(agent, cell, heading).map_err(|error| error.at(entry.position()))?;
            agent += 1;
            if !line.eat(",") {
                end_entry(line)?;
            }
        }
        if agent < self.headings.len() {
            return Err(line.expected(&format!("the cell of agent {agent}")));
        }
        self.timesteps += 1;
        Ok(())
    }

    fn note(&mut self, agent: usize, cell: Location, heading: Option<Heading>) -> Result<(), Error> {
        if self.timesteps == 0 {
            self.plan.begin(agent)?;
            self.headings.push(heading);
        }
        let Some(facing) = self.headings.get_mut(agent) else {
            return Err(Error::malformed(format_args!("this line has more agents than the {agent} of timestep 0")));
        };
        // An agent that turns and moves in one timestep turns first.
        if let Some((before, after)) = facing.zip(heading) {
            self.plan.turn(agent, before.turns_to(after));
        }
        *facing = heading.or(*facing);
        self.plan.reach(agent, cell, self.timesteps.into())
    }
}

fn read_entry(line: &mut Scanner<'_>) -> Result<(Location, Option<Heading>), Error> {
    line.expect("(")?;
    let x = line.integer("a coordinate")?;
    line.expect(",")?;
    let y = line.integer("a coordinate")?;
    if line.eat(")") {
        return Ok((Location::cell(y, x), None));
    } else if !line.eat(",") {
        return Err(line.expected("`)`"));
    }
    let named = HEADINGS.iter().find(|(name, _)| line.eat(name));
    let &(_, heading) = named.ok_or_else(|| line.expected("a heading: X_PLUS, X_MINUS, Y_PLUS or Y_MINUS"))?;
    line.expect(")")?;
    Ok((Location::cell(y, x), Some(heading)))
}

/// Moves past `->(x,y):task`, if it comes next, and past the comma, unless the line ends.
fn end_entry(line: &mut Scanner<'_>) -> Result<(), Error> {
    if line.eat("->") || line.eat("\u{2192}") {
        read_entry(line)?;
        line.expect(":")?;
        line.number("a task's number")?;
    }
    if line.at_line_end_or_comment() { Ok(()) } else { line.expect(",") }
}

pub(super) fn write(plan: &Plan, writer: &mut dyn Write) -> Result<(), Error> {
    let (agents, makespan) = (plan.agent_count(), plan.makespan());
    plan.check_timesteps(Format::Lacam, (agents as u64).saturating_mul(makespan as u64 + 1))?;
    let cost: i64 = plan.paths().map(arrival).sum();
    write!(writer, "agents={agents}\nsolver=stpg\nsolved=1\nsoc={cost}\nmakespan={makespan}\nstarts=")?;
    write_cells(plan.paths().map(|path| path[0].location), writer)?;
    write!(writer, "goals=")?;
    write_cells(plan.paths().map(|path| path[path.len() - 1].location), writer)?;
    writeln!(writer, "solution=")?;
    let mut fleet: Vec<_> = plan.paths().map(locations).collect();
    for time in 0..=makespan {
        write!(writer, "{time}:")?;
        write_cells(fleet.iter_mut().filter_map(Iterator::next), writer)?;
    }
    Ok(())
}

/// mapf-visualizer needs the comma after the last cell too.
fn write_cells(cells: impl Iterator<Item = Location>, writer: &mut dyn Write) -> std::io::Result<()> {
    cells.map(Location::row_and_column).try_for_each(|(y, x)| write!(writer, "({x},{y}),"))?;
    writeln!(writer)
}
