//! Tells the formats apart by their content.

use super::{agent_lines, lacam, tracker, yaml};
use crate::format::scanner::Scanner;
use crate::format::{Error, Format, ReadOptions, json, state};

/// What a file holds.
pub(in crate::format) enum Kind {
    Plan(Format),
    SavedState,
}

/// What the text holds, unless the options say.
pub(in crate::format) fn detect(text: &[u8], options: &ReadOptions) -> Result<Kind, Error> {
    if let Some(format) = options.format {
        return Ok(Kind::Plan(format));
    }
    // A line with cells settles it. Any other sign could be a title or a log line, and counts only if none follows.
    let (mut likely, mut refusal, mut has_tried_json) = (None, None, false);
    let mut line = Scanner::new(text);
    while !line.is_done() {
        if let Some(format) = agent_lines::format_of(line) {
            return Ok(Kind::Plan(if options.headings { Format::Paths } else { format }));
        } else if lacam::starts_timestep(line) {
            return Ok(Kind::Plan(Format::Lacam));
        } else if !has_tried_json && json::opens_object(line) {
            has_tried_json = true;
            match Keys::kind_of(text) {
                Ok(kind) => return Ok(kind),
                Err(error) => refusal = Some(error),
            }
        } else if yaml::starts_schedule(line) || (refusal.is_none() && yaml::starts_path(line)) {
            likely = Some(Format::Yaml);
        } else if likely.is_none() && refusal.is_none() {
            likely = likely_format(line);
            refusal = other_file(line).map(Error::malformed);
        }
        line.next_line();
    }
    likely.map(Kind::Plan).ok_or_else(|| {
        refusal.unwrap_or_else(|| {
            Error::malformed(
                "this is no plan in a known format: it has no line like `Agent 0: (1,2)->(1,3)`, `0:(2,1),(4,4),` or \
                 `schedule:`, no JSON key `actualPaths` and no CSV column `solution_plan`",
            )
        })
    })
}

/// The format that this line suggests, for a file in which no line has cells. Its reader can then say what is wrong.
fn likely_format(line: Scanner<'_>) -> Option<Format> {
    match () {
        () if agent_lines::starts_path(line) => Some(Format::Paths),
        () if lacam::is_header(line) => Some(Format::Lacam),
        () => tracker::is_header(line).then_some(Format::Tracker),
    }
}

/// Names a file that is often given in place of a plan.
fn other_file(line: Scanner<'_>) -> Option<&'static str> {
    const SIGNS: [(&str, &str); 5] = [
        ("type octile", "this is a map, not a plan; `stpg plan` makes a plan for it"),
        ("version 1", "this looks like a scenario, not a plan; `stpg plan` makes a plan for it"),
        ("success: 0", "the planner wrote that it failed, and no schedule"),
        ("dynamic_obstacles:", "this is a planner's input, and has no `schedule:`"),
        ("obstacles:", "this is a planner's input, and has no `schedule:`"),
    ];
    SIGNS.into_iter().find(|(sign, _)| { line }.eat(sign)).map(|(_, verdict)| verdict)
}

/// The keys by which the JSON formats are told apart.
#[derive(Default)]
struct Keys {
    /// The value of `format`.
    name: Option<String>,
    is_situation: bool,
    format: Option<Format>,
}

impl json::Object for Keys {
    fn slot(&mut self, key: &str) -> Option<json::Slot<'_>> {
        match key {
            "format" => return Some(json::Slot::Text(&mut self.name)),
            "actualpaths" | "actionmodel" => self.format = Some(Format::Lorr),
            "schedule" | "agent0" => self.format = self.format.or(Some(Format::Yaml)),
            "states" | "delay_steps" => self.is_situation = true,
            _ => {}
        }
        None
    }
}

impl Keys {
    fn kind_of(text: &[u8]) -> Result<Kind, Error> {
        let mut keys = Keys::default();
        json::parse(text, &mut keys)?;
        match keys.format {
            _ if keys.name.as_deref() == Some(state::FORMAT) => Ok(Kind::SavedState),
            Some(format) => Ok(Kind::Plan(format)),
            None if keys.is_situation => Err(Error::malformed("this is a situation, not a plan")),
            None => Err(Error::malformed("this JSON is no plan: it has neither `actualPaths` nor `schedule`")),
        }
    }
}
