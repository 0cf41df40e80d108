//! The League of Robot Runners' JSON: a start per agent, and the actions that it really made.
//!
//! Up to 2024 a path is a letter per timestep: `F,R,W`. From 2026 on it is in segments of ticks,
//! `[(0,14,55,0,0):(F 20,W 3)]`, where a move or a turn takes `agentMaxCounter` ticks and a wait can interrupt it.

use std::fmt;

use serde::de::{self, IgnoredAny, SeqAccess};
use serde::{Deserialize, Deserializer};

use super::Plan;
use super::builder::Builder;
use super::heading::Heading;
use super::walker::Walker;
use crate::format::Error;
use crate::format::json::{self, Agents, Slot, Whole};
use crate::format::number::whole;
use crate::format::scanner::{Scanner, quoted};
use crate::model::{Location, Naming};

/// The ticks of a move or a turn in a file that does not say, as in the League's start kit and in PlanViz.
const USUAL_TICKS: i32 = 10;

#[derive(Default)]
struct File {
    action_model: Option<String>,
    team_size: Option<Whole>,
    action_ticks: Option<Whole>,
    starts: Option<Agents<Start>>,
    actions: Option<Agents<String>>,
}

impl json::Object for File {
    fn slot(&mut self, key: &str) -> Option<Slot<'_>> {
        match key {
            "actionmodel" => Some(Slot::Text(&mut self.action_model)),
            "teamsize" => Some(Slot::Whole(&mut self.team_size)),
            "agentmaxcounter" => Some(Slot::Whole(&mut self.action_ticks)),
            "start" => Some(Slot::Starts(&mut self.starts)),
            "actualpaths" => Some(Slot::Texts(&mut self.actions)),
            _ => None,
        }
    }
}

pub(in crate::format) struct Start {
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
    let mut file = File::default();
    json::parse(text, &mut file)?;
    let missing = |key| Error::malformed(format_args!("there is no `{key}`: was the run made with a reduced output?"));
    let (starts, actions) =
        (file.starts.ok_or_else(|| missing("start"))?, file.actions.ok_or_else(|| missing("actualPaths"))?);
    // PlanViz's converters list a whole scenario's starts, of which the team is the first so many.
    let agents = file.team_size.map_or(starts.len() as i64, |size| size.0.into());
    if actions.len() as i64 != agents || starts.len() < actions.len() {
        let (starts, paths) = (starts.len(), actions.len());
        return Err(Error::malformed(format_args!("the team has {agents} agents, {starts} starts and {paths} paths")));
    }
    // `R` is a turn in one model and a move in the other, so the model is never guessed.
    let turns = match file.action_model.map(|model| model.trim().to_ascii_uppercase()).as_deref() {
        Some("MAPF_T") => true,
        Some("MAPF") => false,
        Some(other) => {
            return Err(Error::malformed(format_args!("`actionModel` is {}, not MAPF or MAPF_T", quoted(other))));
        }
        None => return Err(Error::malformed("there is no `actionModel`: it must be MAPF or MAPF_T")),
    };
    let action_ticks = file.action_ticks.map_or(USUAL_TICKS, |ticks| ticks.0);
    let mut plan = Builder::default();
    for (agent, (start, actions)) in starts.iter().zip(actions.iter()).enumerate() {
        let no_heading = || Error::malformed(format_args!("the start of agent {agent} has no heading N, E, S or W"));
        let heading = if turns { Some(start.heading.ok_or_else(no_heading)?) } else { None };
        let has_segments = actions.trim_start().starts_with('[');
        plan.is_continuous |= has_segments;
        let walker = Walker::new(&mut plan, agent, start.cell)?;
        let mut robot = Robot { walker, heading, action_ticks: 1, action: b'W', ticks_done: 0 };
        if !has_segments {
            robot.follow_letters(agent, actions)?;
        } else if action_ticks < 1 {
            return Err(Error::malformed(format_args!("`agentMaxCounter` is {action_ticks}, but must be at least 1")));
        } else {
            robot.action_ticks = action_ticks.into();
            robot.follow_segments(agent, actions)?;
        }
    }
    plan.finish(Naming::Cells)
}

/// An agent as the League's simulator moves it. It is on a cell until it has finished the move to the next.
struct Robot<'a> {
    walker: Walker<'a>,
    /// It has none in the model without turns.
    heading: Option<Heading>,
    action_ticks: i64,
    /// The last move or turn, and how far it has got if it is not finished.
    action: u8,
    ticks_done: i64,
}

impl Robot<'_> {
    fn follow_letters(&mut self, agent: usize, actions: &str) -> Result<(), Error> {
        for (action, time) in actions.trim().split_terminator(',').map(str::trim).zip(1..) {
            let done = self.act(action.as_bytes(), 1);
            done.map_err(|error| {
                error.surrounded(format_args!("action {time} of agent {agent}, {}, ", quoted(action)), "")
            })?;
        }
        Ok(())
    }

    fn follow_segments(&mut self, agent: usize, segments: &str) -> Result<(), Error> {
        let mut path = Scanner::new(segments.as_bytes());
        while path.peek().is_some() {
            let time = self.walker.time;
            let done = self.follow_segment(&mut path);
            done.map_err(|error| error.surrounded(format_args!("the segment of agent {agent} from tick {time} "), ""))?;
        }
        Ok(())
    }

    fn follow_segment(&mut self, path: &mut Scanner<'_>) -> Result<(), Error> {
        let garbled =
            |at: Scanner<'_>| Error::malformed(format_args!("is garbled or cut off at {}", quoted(at.rest())));
        let start = *path;
        let first_tick = (path.eat("[") && path.eat("(")).then(|| path.try_number()).flatten();
        // The cell and the heading that follow are of no use: the start kit writes the first segment's into all.
        path.take_while(|byte| byte.is_ascii_digit() || b"-, ".contains(&byte));
        let Some(first_tick) = first_tick.filter(|_| path.eat(")") && path.eat(":") && path.eat("(")) else {
            return Err(garbled(start));
        };
        // A run that ends early has empty segments, whose ticks were never reached.
        if path.peek() != Some(b')') && first_tick != self.walker.time as f64 {
            return Err(Error::malformed(format_args!("says that it starts at tick {first_tick}")));
        }
        while !path.eat(")") {
            let run = *path;
            let action = path.take_while(|byte| byte.is_ascii_alphabetic());
            let ticks = path.try_number().and_then(whole).filter(|&ticks| ticks >= 0).ok_or_else(|| garbled(run))?;
            self.act(action, ticks.into())
                .map_err(|error| error.surrounded(format_args!("has {}, which ", quoted(action)), ""))?;
            path.eat(",");
        }
        if path.eat("]") { Ok(()) } else { Err(garbled(*path)) }
    }

    /// Spends so many ticks on an action. The caller puts the action's name in front of an error's message.
    fn act(&mut self, action: &[u8], ticks: i64) -> Result<(), Error> {
        let letter = if let &[letter] = action { letter.to_ascii_uppercase() } else { 0 };
        match (letter, self.heading) {
            (b'W' | b'T', _) => self.walker.time += ticks,
            (b'F' | b'R' | b'C', Some(_)) | (b'U' | b'D' | b'L' | b'R', None) => {
                // An unfinished move or turn is finished first, whatever the new action is.
                let to_finish = ticks.min((self.action_ticks - self.ticks_done) % self.action_ticks);
                self.carry_on(to_finish)?;
                if ticks > to_finish {
                    self.action = letter;
                    self.carry_on(ticks - to_finish)?;
                }
            }
            (_, Some(_)) => return Err(Error::malformed("is none of MAPF_T's F, R, C, W and T")),
            (_, None) => return Err(Error::malformed("is none of MAPF's U, D, L, R, W and T")),
        }
        Ok(())
    }

    /// Repeats the last move or turn for so many ticks.
    fn carry_on(&mut self, ticks: i64) -> Result<(), Error> {
        let (each, total) = (self.action_ticks, self.ticks_done + ticks);
        let count = total / each;
        self.walker.time -= self.ticks_done;
        match (self.action, self.heading) {
            (b'R' | b'C', Some(facing)) => {
                self.heading = Some(facing.turned((count % 4) as usize * if self.action == b'R' { 1 } else { 3 }));
                self.walker.turn(count, each);
            }
            (_, Some(facing)) => self.walker.go(facing, count, each)?,
            (b'U', None) => self.walker.go(Heading::North, count, each)?,
            (b'R', None) => self.walker.go(Heading::East, count, each)?,
            (b'D', None) => self.walker.go(Heading::South, count, each)?,
            (_, None) => self.walker.go(Heading::West, count, each)?,
        }
        self.ticks_done = total % each;
        self.walker.time += self.ticks_done;
        Ok(())
    }
}
