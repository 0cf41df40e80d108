//! Small random fleets that mix every part of the model, as plain data.

use std::collections::BTreeMap;

use fastrand::Rng;
use stpg::{AgentId, Error, Graph, Location, Mode, Naming, Objective, Route, RouteEnd, Ticks, Vertex, Visit};

use crate::support::case::walks;
use crate::support::{saved, vertex};

#[derive(Clone, Debug, Default)]
pub struct Stop {
    pub cell: u64,
    pub planned: i64,
    pub travel: i64,
    pub dwell: i64,
    pub also: Vec<u64>,
    pub passing: Vec<u64>,
    pub earliest: i64,
    /// When it was reached, on the clock.
    pub reached_at: Option<i64>,
}

#[derive(Clone, Debug, Default)]
pub struct Robot {
    pub stops: Vec<Stop>,
    pub leaves: bool,
    pub weight: u32,
    pub length: usize,
    pub radius: f64,
    pub due: Option<i64>,
    pub delay: i64,
    /// How many of its stops are a way out.
    pub way_out: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Floor {
    pub mode: Mode,
    pub objective: Objective,
    pub side: u64,
    pub scale: i64,
    pub robots: Vec<Robot>,
    /// A zone and what is in it. An inner zone comes before the one round it.
    pub zones: Vec<(u64, Vec<u64>)>,
    pub gaps: BTreeMap<u64, i64>,
    pub has_diagonals: bool,
    pub has_footprints: bool,
    pub clock: i64,
}

/// Numbers of locations that are no cells of any floor.
const ZONE: u64 = 1000 << 32;
const DOOR: u64 = 2000 << 32;

pub fn position(cell: u64) -> (f64, f64) {
    let (row, column) = Location(cell).row_and_column();
    (f64::from(column) / 2.0, f64::from(row) / 2.0)
}

impl Robot {
    pub fn goal(&self) -> usize {
        self.stops.len() - 1 - self.way_out
    }

    fn visits(&self) -> impl Iterator<Item = Visit> {
        let marked = |(i, stop): (usize, &Stop)| {
            let is_first = i == self.goal() + 1;
            stop.visits().into_iter().map(move |visit| if is_first { visit.way_out() } else { visit })
        };
        self.stops.iter().enumerate().flat_map(marked)
    }

    pub fn reached(&self) -> usize {
        self.stops.iter().rposition(|stop| stop.reached_at.is_some()).unwrap()
    }
}

impl Stop {
    pub fn visits(&self) -> Vec<Visit> {
        let stop = Visit::at(self.cell).planned(self.planned).travel(Ticks(self.travel)).dwell(Ticks(self.dwell));
        let further =
            self.also.iter().map(|&at| Visit::also(at)).chain(self.passing.iter().map(|&at| Visit::passing(at)));
        [stop].into_iter().chain(further).collect()
    }
}

impl Floor {
    /// Each part of the model is used on some floors and left out on others.
    pub fn random(rng: &mut Rng, side: u64, robots: usize, steps: usize) -> Floor {
        let mut one_in = |n: u8| rng.u8(..n) == 0;
        let [has_diagonals, has_footprints, has_discs, has_trailers, has_times, leaving] =
            [4, 4, 4, 4, 3, 4].map(&mut one_in);
        let objective = if one_in(4) { Objective::Makespan } else { Objective::Sum };
        let mode = [Mode::Strict, Mode::Following, Mode::StrictWithRotations][rng.usize(..3)];
        let (scale, spread) = [(1, 0), (1, 0), (1, 3), (6, 0), (90, 20)][rng.usize(..5)];
        let mut floor = Floor { mode, objective, side, scale, has_diagonals, has_footprints, ..Floor::default() };
        let mut routes = walks(rng, side, robots, steps, leaving);
        if mode == Mode::StrictWithRotations && robots >= 4 && rng.bool() {
            routes = ring(rng, side, robots);
        }
        // Sheared, half of the moves are diagonal ones.
        let shear = |row: u64, column: u64| {
            if has_diagonals { (row / 2 * 2 + (row + column) % 2, column) } else { (row, column) }
        };
        for route in &routes {
            let mut robot = Robot { leaves: route.end == RouteEnd::Leaves, weight: 1, length: 1, ..Robot::default() };
            for (k, visit) in route.visits.iter().enumerate() {
                let (row, column) = shear(visit.location.unwrap().0 / side, visit.location.unwrap().0 % side);
                let mut stop = floor.stop(rng, row << 32 | column, spread, k > 0 && k + 1 < route.visits.len());
                (stop.planned, stop.reached_at) = (visit.planned.unwrap(), (k == 0).then_some(0));
                stop.earliest = if has_times && k > 0 && rng.u8(..6) == 0 { scale * rng.i64(1..12) } else { 0 };
                robot.stops.push(stop);
            }
            robot.weight = if rng.u8(..4) == 0 { rng.u32(1..=4) } else { 1 };
            robot.length = if has_trailers && rng.u8(..3) == 0 { rng.usize(2..=3) } else { 1 };
            robot.radius = if has_discs && rng.u8(..5) > 1 { [0.1, 0.2, 0.25, 0.25, 0.3][rng.usize(..5)] } else { 0.0 };
            robot.due = (has_times && rng.bool()).then(|| scale * rng.i64(0..15));
            floor.robots.push(robot);
        }
        if rng.u8(..3) == 0 {
            let cells = Vec::from_iter((0..rng.usize(1..=3)).map(|_| floor.cell(rng)));
            floor.zones.push((ZONE, cells));
            let outer = vec![ZONE, floor.cell(rng)];
            floor.zones.extend((rng.u8(..3) == 0).then_some((ZONE + 1, outer)));
        }
        for _ in 0..if rng.u8(..4) == 0 { 3 } else { 0 } {
            let location = [floor.cell(rng), floor.cell(rng), ZONE, DOOR][rng.usize(..4)];
            floor.gaps.insert(location, scale * rng.i64(1..5) + rng.i64(0..2));
        }
        floor
    }

    pub fn cell(&self, rng: &mut Rng) -> u64 {
        rng.u64(..self.side) << 32 | rng.u64(..self.side)
    }

    pub fn stop(&self, rng: &mut Rng, cell: u64, spread: i64, may_be_wide: bool) -> Stop {
        let further = |rng: &mut Rng| {
            let is_wide = self.has_footprints && rng.u8(..if may_be_wide { 5 } else { 25 }) == 0;
            Vec::from_iter(is_wide.then(|| if rng.bool() { self.cell(rng) } else { DOOR }))
        };
        let (travel, dwell) =
            (self.scale + rng.i64(0..=spread), if rng.u8(..4) == 0 { rng.i64(0..=spread) } else { 0 });
        Stop { cell, travel, dwell, also: further(rng), passing: further(rng), ..Stop::default() }
    }

    /// Up to six stops that lead on from a cell.
    pub fn walk(&self, rng: &mut Rng, mut cell: u64) -> Vec<Stop> {
        let near = |at: u64, rng: &mut Rng| (at + rng.u64(..3)).saturating_sub(1).min(self.side - 1);
        let mut stops = Vec::new();
        for planned in 0..rng.i64(0..7) {
            let next = match rng.u8(..2 + u8::from(self.has_diagonals)) {
                0 => near(cell >> 32, rng) << 32 | cell & 0xff,
                1 => cell >> 32 << 32 | near(cell & 0xff, rng),
                _ => near(cell >> 32, rng) << 32 | near(cell & 0xff, rng),
            };
            if std::mem::replace(&mut cell, next) != next {
                stops.push(Stop { planned, ..self.stop(rng, cell, 0, true) });
            }
        }
        stops
    }

    /// The graph. Whether shapes come before or after the routes must not matter.
    pub fn graph(&self, rng: &mut Rng) -> Result<Graph, Error> {
        let graph = self.build([(); 4].map(|()| rng.bool()))?;
        // `set_naming` cannot fail. Where it has to leave a square unguarded, setting it first must get a refusal.
        if self.has_diagonals && saved(&graph).contains(r#""unguarded":[{"#) {
            return Err(self.build([true; 4]).unwrap_err());
        }
        Ok(graph)
    }

    fn build(&self, early: [bool; 4]) -> Result<Graph, Error> {
        let mut graph = Graph::new(self.mode);
        self.lay_out(&mut graph, early)?;
        for robot in &self.robots {
            let end = if robot.leaves { RouteEnd::Leaves } else { RouteEnd::Parks };
            let agent = graph.add_route(&Route::new(robot.visits()).weight(robot.weight).end(end))?;
            if early[3] {
                self.shape(&mut graph, agent)?;
            }
        }
        self.lay_out(&mut graph, early.map(|early| !early))?;
        graph.agents().try_for_each(|agent| self.shape(&mut graph, agent))?;
        graph.validate();
        Ok(graph)
    }

    fn lay_out(&self, graph: &mut Graph, [naming, zones, gaps, positions]: [bool; 4]) -> Result<(), Error> {
        if naming && self.has_diagonals {
            graph.set_naming(Naming::Cells);
        }
        self.zones
            .iter()
            .filter(|_| zones)
            .try_for_each(|(zone, inside)| graph.add_zone(*zone, inside.iter().copied()))?;
        self.gaps.iter().filter(|_| gaps).try_for_each(|(&location, &gap)| graph.set_gap(location, Ticks(gap)))?;
        let cells = (0..=self.side).flat_map(|row| (0..self.side).map(move |column| row << 32 | column));
        let is_needed = positions && self.robots.iter().any(|robot| robot.radius > 0.0);
        graph.set_positions(cells.filter(|_| is_needed).map(|cell| (cell, position(cell))))
    }

    fn shape(&self, graph: &mut Graph, agent: AgentId) -> Result<(), Error> {
        let robot = &self.robots[agent.index()];
        graph.set_length(agent, robot.length as u32)?;
        graph.set_radius(agent, robot.radius)?;
        graph.set_due(agent, robot.due.map(Ticks))?;
        robot.stops.iter().zip(0..).try_for_each(|(stop, i)| graph.set_earliest(agent.at(i), Ticks(stop.earliest)))
    }

    /// Moves all that are cleared by one vertex, slowly enough for any of them.
    pub fn step(&mut self, graph: &mut Graph) {
        let moves: Vec<Vertex> = graph.clearances(1).iter().map(|clearance| clearance.up_to).collect();
        graph.commit(&moves).unwrap();
        self.clock += 2 * self.scale + 3;
        graph.advance_clock(Ticks(self.clock) - graph.clock()).unwrap();
        graph.report_progress(&moves).unwrap();
        moves
            .iter()
            .for_each(|at| self.robots[at.agent.index()].stops[at.index as usize].reached_at = Some(self.clock));
    }

    pub fn delay_some(&mut self, graph: &mut Graph, rng: &mut Rng) {
        for (robot, agent) in self.robots.iter_mut().zip(0..) {
            robot.delay = if rng.u8(..3) == 0 { self.scale * rng.i64(1..=8) } else { 0 };
            graph.report_delay(vertex(agent, 0).agent, Ticks(robot.delay)).unwrap();
        }
    }

    /// The location and the zones round it.
    pub fn with_zones(&self, location: u64) -> Vec<u64> {
        let mut all = vec![location];
        for (zone, inside) in &self.zones {
            all.extend(inside.iter().any(|location| all.contains(location)).then_some(*zone));
        }
        all
    }
}

/// Four robots that come to a square, rotate on it once or twice and go on, and others that stand aside or cross later.
fn ring(rng: &mut Rng, side: u64, robots: usize) -> Vec<Route> {
    let at = |(row, column): (u64, u64)| row * side + column;
    let (square, outside) = ([(1, 1), (1, 2), (2, 2), (2, 1)].map(at), [(0, 1), (1, 3), (3, 2), (2, 0)].map(at));
    let (turns, exits) = (rng.usize(1..=2), [(1, 0), (0, 2), (2, 3), (3, 1)].map(at));
    let member = |i: usize| {
        let start = if rng.u8(..4) == 0 { square[i] } else { outside[i] };
        let round = (0..=turns).map(move |k| square[(i + k) % 4]);
        let mut path = Vec::from_iter([start].into_iter().chain(round).chain([exits[(i + turns) % 4]]).zip(0..));
        path.dedup_by_key(|&mut (cell, _)| cell);
        Route::new(path.into_iter().map(|(cell, time)| Visit::at(cell).planned(time)))
    };
    let mut routes: Vec<Route> = (0..4).map(member).collect();
    let crossing = [(0, 0), (0, 1), (1, 1), (2, 1), (2, 0), (3, 0)].map(at).into_iter().zip([0, 5, 6, 7, 8, 9]);
    routes.extend((robots > 4).then(|| Route::new(crossing.map(|(cell, time)| Visit::at(cell).planned(time)))));
    routes
}
