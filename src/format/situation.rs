//! Situation files: `{"states": [...], "delay_steps": [...]}`, as the original GSES reads and writes them.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::json::{self, Whole};
use super::{Error, text};
use crate::graph::{Graph, Ticks, Vertex, limits};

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

#[derive(Deserialize, Serialize)]
#[serde(expecting = "an object with `states` and `delay_steps`")]
struct File {
    #[serde(default)]
    delay_steps: Vec<Whole>,
    #[serde(skip_serializing_if = "Option::is_none")]
    path_file: Option<String>,
    #[serde(default)]
    states: Vec<Whole>,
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
        let text = text::decode(bytes)?;
        let keys = json::keys(&text)?;
        let has = |wanted: &str| keys.iter().any(|key| key == wanted);
        // One list may be left out, but a key beside it could be that list misspelled.
        for (wanted, other) in [("states", "delay_steps"), ("delay_steps", "states")] {
            if !has(wanted) && (!has(other) || keys.iter().any(|key| key != other && key != "path_file")) {
                return Err(Error::malformed(format!("the situation has no `{wanted}`")));
            }
        }
        let file: File = json::parse(&text)?;
        let count = |key: &str, (agent, &Whole(value)): (usize, &Whole)| {
            u32::try_from(value)
                .map_err(|_| Error::malformed(format!("`{key}` is negative for agent {agent}: {value}")))
        };
        let progress = file.states.iter().enumerate().map(|entry| count("states", entry));
        let delays = file.delay_steps.iter().enumerate().map(|entry| Ok(Ticks(count("delay_steps", entry)?.into())));
        Ok(Situation {
            progress: progress.collect::<Result<_, Error>>()?,
            delays: delays.collect::<Result<_, Error>>()?,
            plan_file: file.path_file,
        })
    }

    /// Writes the content of a situation file.
    ///
    /// # Errors
    /// The writer fails.
    pub fn write(&self, mut writer: impl Write) -> io::Result<()> {
        let file = File {
            delay_steps: self.delays.iter().map(|delay| Whole(delay.0)).collect(),
            path_file: self.plan_file.clone(),
            states: self.progress.iter().map(|&index| Whole(index.into())).collect(),
        };
        serde_json::to_writer(&mut writer, &file)?;
        writeln!(writer)
    }

    /// Reports the progress and the delays to the graph: all of them, or none.
    ///
    /// # Errors
    /// The situation is for another number of agents, a delay is out of range, or the progress is impossible.
    pub fn apply(&self, graph: &mut Graph) -> Result<(), Error> {
        for (key, count) in [("states", self.progress.len()), ("delay_steps", self.delays.len())] {
            let agents = graph.agent_count();
            if count != 0 && count != agents {
                return Err(Error::malformed(format!("`{key}` has {count} entries, but the plan has {agents} agents")));
            }
        }
        for (agent, &delay) in graph.agents().zip(&self.delays) {
            limits::duration(delay, 0, || format!("the delay of agent {agent}"))?;
        }
        let reached: Vec<Vertex> = graph.agents().zip(&self.progress).map(|(agent, &index)| agent.at(index)).collect();
        graph.report_progress(&reached)?;
        for (agent, &delay) in graph.agents().zip(&self.delays) {
            graph.report_delay(agent, delay)?;
        }
        Ok(())
    }
}
