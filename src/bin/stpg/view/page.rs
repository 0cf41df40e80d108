//! The page's data, and its assembly with the markup, the style and the script.
//!
//! Whatever comes from a user's file is in one JSON block without a `<`, and the script shows it only as text.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use serde::Serialize;
use stpg::format::Map;
use stpg::{Activity, AgentId, Graph, Location, Naming, Outcome, RouteEnd, Schedule, Vertex, Visit};

use crate::output::{milliseconds, write_file};
use crate::summary::verdict;

/// One fleet in one situation, under two orders.
pub struct Page<'a> {
    pub title: &'a str,
    pub map: Option<&'a Map>,
    pub before: &'a Graph,
    pub after: &'a Graph,
    pub outcome: &'a Outcome,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data<'a> {
    title: &'a str,
    verdict: String,
    solve_ms: f64,
    /// The rows of the map, with `@` for a blocked cell.
    map: Option<Vec<String>>,
    places: Places,
    robots: Vec<Robot>,
    /// Missing if the order deadlocks.
    before: Option<Timing>,
    after: Option<Timing>,
}

/// The locations in use. Either all are cells, or the page lays them out and shows their names.
#[derive(Default, Serialize)]
struct Places {
    /// The column and the row of each.
    cells: Vec<[i32; 2]>,
    names: Vec<String>,
    #[serde(skip)]
    numbers: BTreeMap<Location, usize>,
}

#[derive(Serialize)]
struct Robot {
    /// The place of each vertex that is left. A removed robot has none.
    route: Vec<usize>,
    travel: Durations,
    dwell: Durations,
    /// Missing if the robot is stuck.
    delay: Option<i64>,
    leaves: bool,
}

/// One duration per vertex, or one for all of them.
#[derive(Serialize)]
#[serde(untagged)]
enum Durations {
    Same(i64),
    Each(Vec<i64>),
}

#[derive(Serialize)]
struct Timing {
    cost: i64,
    /// By agent and vertex.
    arrivals: Vec<Vec<i64>>,
    /// By agent: for the vertices that it has to wait for, the agent that holds it up longest.
    awaits: Vec<BTreeMap<usize, u32>>,
}

impl Page<'_> {
    pub fn write(&self, file: &Path) -> anyhow::Result<()> {
        let mut places = Places::default();
        let robots = self.before.agents().map(|agent| Robot::new(self.before, agent, &mut places));
        let data = Data {
            title: self.title,
            verdict: verdict(self.outcome),
            solve_ms: milliseconds(self.outcome.statistics.elapsed),
            map: self.map.map(rows),
            robots: robots.collect::<Result<_, _>>()?,
            places,
            before: Timing::of(self.before)?,
            after: Timing::of(self.after)?,
        };
        let json = serde_json::to_string(&data)?.replace('<', "\\u003c");
        write_file(file, |writer: &mut dyn Write| {
            let style = include_str!("page.css");
            let script = concat!(include_str!("fleet.js"), include_str!("draw.js"), include_str!("player.js"));
            Ok(write!(writer, include_str!("page.html"), style = style, data = json, script = script)?)
        })
    }
}

fn rows(map: &Map) -> Vec<String> {
    let cell = |row, column| if map.is_free(Location::cell(row as i32, column as i32)) { '.' } else { '@' };
    (0..map.height()).map(|row| (0..map.width()).map(|column| cell(row, column)).collect()).collect()
}

impl Places {
    /// The number of a vertex's place. A vertex without a location has a place of its own.
    fn number(&mut self, location: Option<Location>, vertex: Vertex, naming: &Naming) -> usize {
        let next = self.cells.len() + self.names.len();
        let number = location.map_or(next, |location| *self.numbers.entry(location).or_insert(next));
        match location {
            _ if number != next => {}
            Some(cell) if *naming == Naming::Cells && self.names.is_empty() => {
                let (row, column) = cell.row_and_column();
                self.cells.push([column, row]);
            }
            _ => {
                self.names.extend(self.cells.drain(..).map(|[column, row]| format!("({row},{column})")));
                self.names.push(location.map_or_else(|| format!("vertex {vertex}"), |named| naming.name(named).name));
            }
        }
        number
    }
}

impl Robot {
    fn new(graph: &Graph, agent: AgentId, places: &mut Places) -> anyhow::Result<Robot> {
        let (route, status) = (graph.remaining_route(agent)?, graph.agent_info(agent)?);
        let visits = || route.stops();
        let removed = status.activity == Activity::Removed;
        let place = |(visit, i): (&Visit, _)| places.number(visit.location, agent.at(i), graph.naming());
        Ok(Robot {
            route: if removed { Vec::new() } else { visits().zip(status.reached..).map(place).collect() },
            travel: Durations::new(visits().map(|visit| visit.travel.0).collect()),
            dwell: Durations::new(visits().map(|visit| visit.dwell.0).collect()),
            delay: (status.activity != Activity::Stuck).then_some(status.delay.0),
            leaves: route.end == RouteEnd::Leaves,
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

impl Timing {
    fn of(graph: &Graph) -> anyhow::Result<Option<Timing>> {
        let Ok(schedule) = graph.schedule() else { return Ok(None) };
        let arrivals = |agent| schedule.arrivals(agent).iter().map(|time| time.0).collect();
        let awaits = awaited_agents(graph, &schedule)?;
        Ok(Some(Timing { cost: schedule.cost(), arrivals: graph.agents().map(arrivals).collect(), awaits }))
    }
}

/// An agent waits for another where the edge between them decides its arrival.
fn awaited_agents(graph: &Graph, schedule: &Schedule) -> anyhow::Result<Vec<BTreeMap<usize, u32>>> {
    let steps_to =
        |vertex: Vertex| graph.progress(vertex.agent).map(|here| vertex.index.wrapping_sub(here.index) as usize);
    let mut awaits = vec![BTreeMap::new(); graph.agent_count()];
    for edge in graph.minimal_edges() {
        let (from, to) = (steps_to(edge.from)?, steps_to(edge.to)?);
        let cleared = schedule.arrivals(edge.from.agent).get(from).map(|&time| time + edge.cost);
        if cleared.is_some() && cleared.as_ref() == schedule.arrivals(edge.to.agent).get(to) {
            awaits[edge.to.agent.index()].insert(to, edge.from.agent.0);
        }
    }
    Ok(awaits)
}
