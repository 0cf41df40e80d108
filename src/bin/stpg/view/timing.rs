//! One order as the page plays it: when each robot arrives where, and why it waits. An agent's steps are its
//! vertices, counted from the one that it last reached.

use std::collections::BTreeMap;

use serde::Serialize;
use stpg::{Activity, AgentId, Edge, Graph, Role, RouteEnd, Schedule, Vertex, Visit};

use super::places::Zones;

#[derive(Serialize)]
pub struct Timing {
    cost: i64,
    /// By agent and step.
    arrivals: Vec<Vec<i64>>,
    /// By agent: for the steps that it has to wait for, the agent that holds it up longest.
    awaits: Vec<BTreeMap<usize, u32>>,
    /// By agent and step, where it is the clock that holds the move up last.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    clocks: BTreeMap<u32, BTreeMap<usize, ClockWait>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rotations: Vec<Rotation>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case", tag = "reason")]
enum ClockWait {
    Earliest,
    /// Before `since`, the agent waits for the one that has the location.
    Gap {
        since: i64,
    },
}

#[derive(Serialize)]
struct Rotation {
    /// The travel time of the slowest member.
    pace: i64,
    /// Each member's agent and step.
    moves: Vec<(u32, usize)>,
}

/// A graph with its schedule.
struct Timed<'a> {
    graph: &'a Graph,
    schedule: Schedule,
    /// For each move of a rotation: which rotation it is, and its pace.
    rotating: BTreeMap<Vertex, (usize, i64)>,
}

impl Timing {
    /// There is none if the order deadlocks.
    pub fn of(graph: &Graph, zones: &Zones) -> anyhow::Result<Option<Timing>> {
        let Ok(schedule) = graph.schedule() else { return Ok(None) };
        let mut timed = Timed { graph, schedule, rotating: BTreeMap::new() };
        let rotations = graph.rotations().into_iter().enumerate().map(|(number, ring)| timed.add(number, ring));
        let rotations = rotations.collect::<Result<_, _>>()?;
        let (deciding, mut clocks) = (timed.deciding_edges(), BTreeMap::new());
        let mut awaits = vec![BTreeMap::new(); graph.agent_count()];
        for (&vertex, edge) in &deciding {
            awaits[vertex.agent.index()].extend(timed.step(vertex).map(|step| (step, edge.from.agent.0)));
        }
        for agent in graph.agents() {
            let waits = timed.clock_waits(agent, zones, &deciding)?;
            clocks.extend((!waits.is_empty()).then_some((agent.0, waits)));
        }
        let arrivals = |agent| timed.schedule.arrivals(agent).iter().map(|time| time.0).collect();
        let arrivals = graph.agents().map(arrivals).collect();
        Ok(Some(Timing { cost: timed.schedule.cost(), arrivals, awaits, clocks, rotations }))
    }
}

impl Timed<'_> {
    fn step(&self, vertex: Vertex) -> Option<usize> {
        vertex.index.checked_sub(self.graph.progress(vertex.agent).ok()?.index).map(|step| step as usize)
    }

    fn arrival(&self, vertex: Vertex) -> Option<i64> {
        self.schedule.arrivals(vertex.agent).get(self.step(vertex)?).map(|time| time.0)
    }

    fn add(&mut self, number: usize, mut ring: Vec<Vertex>) -> anyhow::Result<Rotation> {
        ring.retain(|&member| self.step(member) > Some(0));
        let mut pace = 1;
        for &member in &ring {
            pace = pace.max(self.graph.visit(member)?.travel.0);
        }
        self.rotating.extend(ring.iter().map(|&member| (member, (number, pace))));
        let moves = ring.iter().filter_map(|&member| Some((member.agent.0, self.step(member)?))).collect();
        Ok(Rotation { pace, moves })
    }

    fn is_within_rotation(&self, edge: &Edge) -> bool {
        self.rotating.get(&edge.to).is_some_and(|rotation| self.rotating.get(&edge.from) == Some(rotation))
    }

    /// By vertex, an edge that decides its arrival. Those within a rotation always do, so any other says more.
    fn deciding_edges(&self) -> BTreeMap<Vertex, Edge> {
        let mut deciding = BTreeMap::new();
        for edge in self.graph.minimal_edges() {
            let decides = self.arrival(edge.from).is_some_and(|time| Some(time + edge.cost.0) == self.arrival(edge.to));
            if decides && !(self.is_within_rotation(&edge) && deciding.contains_key(&edge.to)) {
                deciding.insert(edge.to, edge);
            }
        }
        deciding
    }

    fn pace(&self, vertex: Vertex, visit: &Visit) -> i64 {
        self.rotating.get(&vertex).map_or(visit.travel.0, |&(_, pace)| pace)
    }

    /// By step, where the agent is ready to move and the clock holds it up.
    fn clock_waits(
        &self,
        agent: AgentId,
        zones: &Zones,
        deciding: &BTreeMap<Vertex, Edge>,
    ) -> anyhow::Result<BTreeMap<usize, ClockWait>> {
        let (graph, status, mut waits) = (self.graph, self.graph.agent_info(agent)?, BTreeMap::new());
        let (route, arrivals) = (graph.remaining_route(agent)?, self.schedule.arrivals(agent));
        let mut ready = if status.activity == Activity::Stuck { i64::MAX } else { status.delay.max(status.dwell).0 };
        for (step, visits) in route.visits.chunk_by(|_, next| next.role != Role::Stop).enumerate().skip(1) {
            let vertex = agent.at(status.reached + step as u32);
            let pace = self.pace(vertex, &visits[0]);
            let start = arrivals[step].0 - pace;
            if start > std::mem::replace(&mut ready, arrivals[step].0 + visits[0].dwell.0) {
                let held = visits.iter().filter_map(|visit| visit.location).flat_map(|at| zones.held_at(at));
                let gaps = Vec::from_iter(held.map(|location| graph.gap(location).0).filter(|&gap| gap > 0));
                let wait = match graph.earliest(vertex)? {
                    Some(clock) if clock.0 - graph.clock().0 == start => Some(ClockWait::Earliest),
                    _ => self.gap_wait(start, pace, &gaps, deciding.get(&vertex))?,
                };
                waits.extend(wait.map(|wait| (step, wait)));
            }
        }
        Ok(waits)
    }

    /// The wait for one of these gaps that lasts until a move starts, if there is one. `edge` decides the move.
    fn gap_wait(&self, start: i64, pace: i64, gaps: &[i64], edge: Option<&Edge>) -> anyhow::Result<Option<ClockWait>> {
        let Some(edge) = edge.filter(|_| !gaps.is_empty()) else {
            // With nobody left to wait for, it can only be a gap that is running already.
            return Ok((!gaps.is_empty()).then_some(ClockWait::Gap { since: 0 }));
        };
        // An agent that leaves the map releases its last vertex only after its dwell there.
        let leader = self.graph.agent_info(edge.from.agent)?;
        let leaves = leader.end == RouteEnd::Leaves && leader.last == edge.from.index;
        let dwells = [0, if leaves { self.graph.visit(edge.from)?.dwell.0 } else { 0 }];
        let gap = dwells.into_iter().map(|dwell| edge.cost.0 - pace - dwell).find(|gap| gaps.contains(gap));
        Ok(gap.map(|gap| ClockWait::Gap { since: start - gap }))
    }
}
