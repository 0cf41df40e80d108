//! Running a live fleet.

mod closed_loop;
mod commitments;
mod floor;
mod lifelong;
mod patience;
mod placement;
mod reports;
mod robots;
mod saved_state;
mod shared;
mod simulator;
mod tasks;

use stpg::{AgentId, Graph, Mode, Route, Visit, format};

use crate::support::{saved, solve};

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

fn stops(locations: &[u64]) -> Vec<Visit> {
    locations.iter().copied().map(Visit::at).collect()
}

/// A running fleet in which each route has been placed after those before it.
fn fleet(mode: Mode, routes: &[&[u64]]) -> Graph {
    let mut graph = Graph::new(mode);
    graph.advance_clock(stpg::Ticks(1)).unwrap();
    routes.iter().for_each(|route| _ = graph.add_route(&Route::new(stops(route))).unwrap());
    graph
}

/// Each agent that is cleared, and how far.
fn cleared(graph: &Graph, look_ahead: u32) -> Vec<(u32, u32)> {
    graph.clearances(look_ahead).iter().map(|clearance| (clearance.up_to.agent.0, clearance.up_to.index)).collect()
}

fn arrival(graph: &Graph, agent: u32, index: u32) -> Option<i64> {
    graph.arrival(AgentId(agent).at(index)).unwrap().map(|ticks| ticks.0)
}

/// The graph after saving and loading it.
fn restarted(graph: &Graph) -> Graph {
    let loaded = format::parse_state(saved(graph).as_bytes()).unwrap();
    [graph, &loaded].into_iter().for_each(Graph::validate);
    assert_eq!(saved(&loaded), saved(graph));
    loaded
}
