//! Running a live fleet.

mod closed_loop;
mod commitments;
mod lifelong;
mod placement;
mod reports;
mod robots;
mod saved_state;
mod shared;
mod simulator;

use stpg::{AgentId, Graph, Visit};

use crate::support::solve;

const FIRST: AgentId = AgentId(0);
const SECOND: AgentId = AgentId(1);
const THIRD: AgentId = AgentId(2);

/// Visits without planned times, one for each letter.
fn visits(letters: &str) -> Vec<Visit> {
    letters.bytes().map(|letter| Visit::at(u64::from(letter))).collect()
}

/// The agents that still have to pass a letter's location, first to last.
fn order_at(graph: &Graph, letter: char) -> Vec<u32> {
    graph.visitors(u64::from(letter)).map(|vertex| vertex.agent.0).collect()
}

/// The agent's expected arrivals, none of which may depend on a stuck agent.
fn arrivals(graph: &Graph, agent: AgentId) -> Vec<i64> {
    graph.arrivals(agent).unwrap().into_iter().map(|ticks| ticks.unwrap().0).collect()
}
