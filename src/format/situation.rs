//! Situation files: `{"states": [...], "delay_steps": [...]}`, as the original GSES reads and writes them.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::json::{self, Agents, Slot, Whole};
use super::{Error, text};
use crate::Graph;
use crate::model::{Ticks, limits};

/// Where every agent is, and how long it is delayed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Situation {
    /// The vertex that each agent has reached. If empty, the agents stay where they are.
    pub progress: Vec<u32>,
    /// Each agent's delay. If empty, the delays stay as they are.
    pub delays: Vec<Ticks>,
    /// The plan that it was made for. This is a note: nothing opens it.
    pub plan_file: Option<String>,
}

#[derive(Default)]
struct File {
    states: Option<Agents<Whole>>,
    delay_steps: Option<Agents<Whole>>,
    path_file: Option<String>,
    has_other_keys: bool,
}

impl json::Object for File {
    fn slot(&mut self, key: &str) -> Option<Slot<'_>> {
        match key {
            "states" => Some(Slot::Wholes(&mut self.states)),
            "delay_steps" => Some(Slot::Wholes(&mut self.delay_steps)),
            "path_file" => Some(Slot::Text(&mut self.path_file)),
            _ => {
                self.has_other_keys = true;
                None
            }
        }
    }
}

impl Situation {
    /// A situation with one entry per agent in each list.
    pub fn new(progress: Vec<u32>, delays: Vec<Ticks>) -> Situation {
        Situation { progress, delays, plan_file: None }
    }

    /// Reads a situation file.
    ///
    /// # Errors
    /// The file cannot be read, or as [`Situation::parse`].
    pub fn read(file: impl AsRef<Path>) -> Result<Situation, Error> {
        text::parse_file(file.as_ref(), Situation::parse)
    }

    /// Reads the content of a situation file.
    ///
    /// # Errors
    /// It is no JSON object with `states` or `delay_steps`, or one of their entries is no whole number from 0.
    pub fn parse(bytes: &[u8]) -> Result<Situation, Error> {
        let mut file = File::default();
        json::parse(&text::decode(bytes)?, &mut file)?;
        // One list may be left out, unless some other key could be that list misspelled.
        let needs_both = file.has_other_keys || (file.states.is_none() && file.delay_steps.is_none());
        let counts = |key: &str, list: Option<Agents<Whole>>| -> Result<Vec<u32>, Error> {
            if needs_both && list.is_none() {
                return Err(Error::malformed(format_args!("the situation has no `{key}`")));
            }
            if list.as_ref().is_some_and(|list| list.is_empty()) {
                return Err(Error::malformed(format_args!("`{key}` is empty")));
            }
            let list = list.as_deref().unwrap_or_default();
            match list.iter().position(|count| count.0 < 0) {
                Some(agent) => Err(Error::malformed(format_args!("`{key}` is negative for agent {agent}"))),
                None => Ok(list.iter().map(|count| count.0.unsigned_abs()).collect()),
            }
        };
        Ok(Situation {
            progress: counts("states", file.states)?,
            delays: counts("delay_steps", file.delay_steps)?.into_iter().map(|delay| Ticks(delay.into())).collect(),
            plan_file: file.path_file,
        })
    }

    /// Writes the content of a situation file, without a list that is empty.
    ///
    /// # Errors
    /// The writer fails.
    pub fn write(&self, mut writer: impl Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct File<'a> {
            #[serde(skip_serializing_if = "Vec::is_empty")]
            delay_steps: Vec<i64>,
            #[serde(skip_serializing_if = "Option::is_none")]
            path_file: Option<&'a str>,
            #[serde(skip_serializing_if = "<[u32]>::is_empty")]
            states: &'a [u32],
        }

        let delay_steps = self.delays.iter().map(|delay| delay.0).collect();
        let file = File { delay_steps, path_file: self.plan_file.as_deref(), states: &self.progress };
        writeln!(writer, "{}", serde_json::to_string(&file)?)
    }

    /// Reports the progress and the delays to the graph: all of them, or none. Those of removed agents are ignored.
    ///
    /// # Errors
    /// The situation is for another number of agents, a delay is out of range, or the progress is impossible.
    pub fn apply(&self, graph: &mut Graph) -> Result<(), Error> {
        for (key, count) in [("states", self.progress.len()), ("delay_steps", self.delays.len())] {
            let agents = graph.agent_count();
            if count != 0 && count != agents {
                return Err(Error::malformed(format_args!(
                    "`{key}` has {count} entries, but the plan has {agents} agents"
                )));
            }
        }
        let (mut reached, mut delays) = (Vec::new(), Vec::new());
        for agent in graph.agents().filter(|&agent| graph.model().present_span(agent).is_ok()) {
            if let Some(&index) = self.progress.get(agent.index()) {
                reached.push(agent.at(index));
            }
            if let Some(&delay) = self.delays.get(agent.index()) {
                // Once the progress is in, nothing may fail.
                limits::duration(delay, 0, || format!("the delay of agent {agent}"))?;
                delays.push((agent, delay));
            }
        }
        graph.report_progress(&reached)?;
        Ok(delays.into_iter().try_for_each(|(agent, delay)| graph.report_delay(agent, delay))?)
    }
}
