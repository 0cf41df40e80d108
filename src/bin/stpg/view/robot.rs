//! What the page knows of a robot whatever the order. Its vertices count from the one that it last reached.

use std::collections::BTreeMap;

use serde::Serialize;
use stpg::{Activity, AgentId, Graph, Role, RouteEnd};

use super::places::Places;

#[derive(Serialize)]
pub struct Robot {
    /// The place of each vertex that is left. A removed robot has none.
    route: Vec<usize>,
    travel: Durations,
    dwell: Durations,
    /// Missing if the robot is stuck.
    delay: Option<i64>,
    leaves: bool,
    /// In ticks from now.
    #[serde(skip_serializing_if = "Option::is_none")]
    due: Option<i64>,
    /// Missing for a robot that holds only the location that it is on.
    #[serde(skip_serializing_if = "Option::is_none")]
    body: Option<Body>,
}

#[derive(Serialize)]
struct Body {
    length: u32,
    radius: f64,
    /// The passed places that its trailer is still on, nearest first.
    behind: Vec<usize>,
    /// By vertex: the further places that it holds, and those that only the move into it holds.
    also: BTreeMap<usize, Vec<usize>>,
    passing: BTreeMap<usize, Vec<usize>>,
}

/// One duration per vertex, or one for all of them.
#[derive(Serialize)]
#[serde(untagged)]
enum Durations {
    Same(i64),
    Each(Vec<i64>),
}

impl Robot {
    pub fn new(graph: &Graph, agent: AgentId, places: &mut Places) -> anyhow::Result<Robot> {
        let (route, status, naming) = (graph.remaining_route(agent)?, graph.agent_info(agent)?, graph.naming());
        let (length, radius) = (graph.length(agent)?, graph.radius(agent)?);
        let mut body = Body { length, radius, behind: Vec::new(), also: BTreeMap::new(), passing: BTreeMap::new() };
        for vertex in (0..status.reached).rev().take(length as usize - 1).map(|index| agent.at(index)) {
            let Ok(visit) = graph.visit(vertex) else { break };
            body.behind.push(places.of_vertex(visit.location, vertex, naming));
        }
        let mut stops = Vec::new();
        for visit in route.visits.iter().filter(|_| status.activity != Activity::Removed) {
            let place = places.of_vertex(visit.location, agent.at(status.reached + stops.len() as u32), naming);
            match visit.role {
                Role::Stop => stops.push(place),
                Role::Passing => body.passing.entry(stops.len() - 1).or_default().push(place),
                _ => body.also.entry(stops.len() - 1).or_default().push(place),
            }
        }
        let is_point = length == 1 && radius == 0.0 && body.also.is_empty() && body.passing.is_empty();
        Ok(Robot {
            route: stops,
            travel: Durations::new(route.stops().map(|visit| visit.travel.0).collect()),
            dwell: Durations::new(route.stops().map(|visit| visit.dwell.0).collect()),
            delay: (status.activity != Activity::Stuck).then_some(status.delay.0),
            leaves: route.end == RouteEnd::Leaves,
            due: status.due.filter(|_| status.reached < status.last).map(|due| due.0 - graph.clock().0),
            body: (!is_point).then_some(body),
        })
    }
}

impl Durations {
    fn new(each: Vec<i64>) -> Durations {
        match each.first() {
            Some(&first) if each.iter().all(|&other| other == first) => Durations::Same(first),
            _ => Durations::Each(each),
        }
    }
}
