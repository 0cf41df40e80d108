//! The League of Robot Runners' JSON: a start per agent, and the actions that it really made.

use std::fmt;

use serde::de::{self, IgnoredAny, MapAccess, SeqAccess};
use serde::{Deserialize, Deserializer};

use super::Plan;
use super::builder::Builder;
use super::heading::Heading;
use crate::format::Error;
use crate::format::json::{self, Agents, Whole};
use crate::format::scanner::quoted;
use crate::model::{Location, Naming};

#[derive(Default)]
struct File {
    action_model: Option<String>,
    team_size: Option<Whole>,
    starts: Option<Agents<Start>>,
    actions: Option<Agents<String>>,
}

impl json::Object for File {
    fn take<'de, A: MapAccess<'de>>(&mut self, key: &str, value: &mut A) -> Result<bool, A::Error> {
        match key {
            "actionmodel" => self.action_model = value.next_value()?,
            "teamsize" => self.team_size = value.next_value()?,
            "start" => self.starts = value.next_value()?,
            "actualpaths" => self.actions = value.next_value()?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

struct Start {
    cell: Location,
    heading: Option<Heading>,
}

impl<'de> Deserialize<'de> for Start {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Start, D::Error> {
        deserializer.deserialize_seq(StartVisitor)
    }
}

struct StartVisitor;

impl<'de> de::Visitor<'de> for StartVisitor {
    type Value = Start;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a start: [row, column, heading]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Start, A::Error> {
        let mut coordinate = |i| fields.next_element::<Whole>()?.ok_or_else(|| de::Error::invalid_length(i, &self));
        let cell = Location::cell(coordinate(0)?.0, coordinate(1)?.0);
        let heading = match fields.next_element::<String>()?.unwrap_or_default().trim() {
            "N" | "n" => Some(Heading::North),
            "E" | "e" => Some(Heading::East),
            "S" | "s" => Some(Heading::South),
            "W" | "w" => Some(Heading::West),
            _ => None,
        };
        // The League's start kit writes a stray "W" after "S".
        fields.next_element::<IgnoredAny>()?;
        Ok(Start { cell, heading })
    }
}

pub(super) fn read(text: &[u8]) -> Result<Plan, Error> {
    let file: File = json::parse(text)?;
    let missing = |key| Error::malformed(format!("there is no `{key}`: was the run made with a reduced output?"));
    let (starts, actions) = (file.starts.ok_or(missing("start"))?, file.actions.ok_or(missing("actualPaths"))?);
    // PlanViz's converters list a whole scenario's starts, of which the team is the first so many.
    let agents = file.team_size.map_or(starts.len() as i64, |size| size.0.into());
    if actions.len() as i64 != agents || starts.len() < actions.len() {
        let (starts, paths) = (starts.len(), actions.len());
        return Err(Error::malformed(format!("the team has {agents} agents, {starts} starts and {paths} paths")));
    }
    // `R` is a turn in one model and a move in the other, so the model is never guessed.
    let turns = match file.action_model.map(|model| model.trim().to_ascii_uppercase()).as_deref() {
        Some("MAPF_T") => true,
        Some("MAPF") => false,
        Some(other) => return Err(Error::malformed(format!("`actionModel` is {}, not MAPF or MAPF_T", quoted(other)))),
        None => return Err(Error::malformed("there is no `actionModel`: it must be MAPF or MAPF_T")),
    };
    let mut plan = Builder::default();
    for (agent, (start, actions)) in starts.iter().zip(actions.iter()).enumerate() {
        let no_heading = || Error::malformed(format!("the start of agent {agent} has no heading N, E, S or W"));
        let heading = if turns { Some(start.heading.ok_or_else(no_heading)?) } else { None };
        follow(&mut plan, agent, Start { heading, ..*start }, actions)?;
    }
    plan.finish(Naming::Cells)
}

/// Replays the actions of an agent, which turns if it has a heading.
fn follow(plan: &mut Builder, agent: usize, start: Start, actions: &str) -> Result<(), Error> {
    let Start { mut cell, mut heading } = start;
    if actions.starts_with("[(") {
        return Err(Error::malformed("`actualPaths` is in segments of ticks; only the 2023 and 2024 layouts are read"));
    }
    plan.begin(agent)?;
    plan.reach(agent, cell, 0)?;
    for (action, time) in actions.trim().split_terminator(',').map(str::trim).zip(1..) {
        let refused = |why| Error::malformed(format!("action {time} of agent {agent}, {}, {why}", quoted(action)));
        let letter = if let &[letter] = action.as_bytes() { letter.to_ascii_uppercase() } else { 0 };
        let direction = match (letter, heading) {
            (b'W' | b'T', _) => continue,
            (b'R' | b'C', Some(facing)) => {
                heading = Some(facing.turned(if letter == b'R' { 1 } else { 3 }));
                plan.turn(agent, 1);
                continue;
            }
            (b'F', Some(facing)) => facing,
            (b'U', None) => Heading::North,
            (b'R', None) => Heading::East,
            (b'D', None) => Heading::South,
            (b'L', None) => Heading::West,
            (_, Some(_)) => return Err(refused("is none of MAPF_T's F, R, C, W and T")),
            (_, None) => return Err(refused("is none of MAPF's U, D, L, R, W and T")),
        };
        cell = direction.ahead_of(cell).ok_or_else(|| refused("leaves the range of coordinates"))?;
        plan.reach(agent, cell, time)?;
    }
    Ok(())
}
