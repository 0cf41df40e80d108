//! Crowded fleets in closed loop, with every kind of report and change racing the solves.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use fastrand::Rng;
use stpg::{
    AgentId, Budget, Edge, Error, Graph, Location, Options, Outcome, Route, RouteEnd, SharedGraph, Ticks, Visit, format,
};

use super::robots::{Robot, Robots};
use super::shared::solve_while;
use super::solve;
use crate::support::case::{self, Case};
use crate::support::{random_end, saved, seeds};

/// For this many ticks things go wrong and routes change. After them the fleet has to finish.
const EVENTFUL_TICKS: usize = 40;
const LAST_TICK: usize = 20_000;

struct Fleet {
    rng: Rng,
    side: u64,
    look_ahead: u32,
    /// Whether routes change, and agents come and go.
    lifelong: bool,
    robots: Robots,
    ticks: usize,
}

impl Fleet {
    /// A fleet on up to half the cells of a small grid, and its graph, whose order runs.
    fn new(seed: u64) -> (Fleet, SharedGraph) {
        let mut rng = Rng::with_seed(seed);
        loop {
            let side = rng.u64(3..=5);
            let (agents, steps) = (rng.usize(3..=(side * side / 2).min(9) as usize), rng.usize(4..=14));
            let mut case = Case::random(&mut rng, side, agents, steps);
            let visits = case.routes.iter_mut().flat_map(|route| &mut route.visits);
            visits.for_each(|visit| visit.dwell = visit.dwell.min(Ticks(3)));
            let mut graph = case.plan();
            if graph.schedule().is_ok() || solve(&mut graph).cost.is_some() {
                let robots = Robots(case.routes.iter().map(|route| Some(Robot::new(route))).collect());
                let (look_ahead, lifelong) = (rng.u32(1..=4), rng.bool());
                return (Fleet { rng, side, look_ahead, lifelong, robots, ticks: 0 }, SharedGraph::new(graph));
            }
        }
    }

    fn is_done(&self) -> bool {
        self.ticks > EVENTFUL_TICKS && self.robots.all().all(|(_, robot)| robot.is_done())
    }

    fn tick(&mut self, graph: &mut Graph) {
        self.ticks += 1;
        assert!(self.ticks < LAST_TICK, "the fleet is deadlocked");
        let agents: Vec<AgentId> = self.robots.all().map(|(agent, _)| agent).collect();
        if self.ticks == EVENTFUL_TICKS {
            agents.iter().for_each(|&agent| graph.report_delay(agent, Ticks(0)).unwrap());
        } else if let Some(&agent) = self.rng.choice(&agents).filter(|_| self.ticks < EVENTFUL_TICKS) {
            self.disturb(graph, agent);
            if self.lifelong {
                self.change_routes(graph, agent);
            }
        }
        self.robots.tick(graph, self.look_ahead, &mut self.rng);
    }

    fn disturb(&mut self, graph: &mut Graph, agent: AgentId) {
        let (ticks, next) = (Ticks(self.rng.i64(0..12)), agent.at(self.robots.get(agent).at as u32 + 1));
        let has_next = !self.robots.get(agent).is_done();
        match self.rng.u8(..20) {
            0..8 => graph.report_delay(agent, ticks).unwrap(),
            8 => graph.report_stuck(agent).unwrap(),
            9 => graph.set_weight(agent, self.rng.u32(1..5)).unwrap(),
            10 if has_next => graph.set_travel_times(next, &[ticks + Ticks(1)]).unwrap(),
            11 if has_next => graph.set_dwell_times(next, &[ticks]).unwrap(),
            12 if self.robots.get(agent).under_way => graph.report_travel_left(agent, ticks).unwrap(),
            13 if has_next => assert!(accepted(graph.go_first(next)).is_none() || graph.schedule().is_ok()),
            14 => restart(graph),
            _ => {}
        }
    }

    fn change_routes(&mut self, graph: &mut Graph, agent: AgentId) {
        let (choice, end) = (self.rng.u8(..12), random_end(&mut self.rng, 5));
        match choice {
            0..8 => {
                let (robot, appends) = (self.robots.get(agent), choice < 5);
                let kept = if appends { robot.cells.len() } else { robot.granted + 1 };
                let from = robot.cells[kept - 1];
                let visits = self.walk(from, 0);
                let change = if appends { Graph::append_route } else { Graph::replace_route };
                if let Some(last) = accepted(change(graph, agent, &visits, end)) {
                    let robot = self.robots.get(agent);
                    robot.cells.splice(kept.., visits.iter().map(|visit| visit.location));
                    robot.leaves = end == RouteEnd::Leaves;
                    assert_eq!(last.index as usize + 1, robot.cells.len());
                }
            }
            8..10 if self.robots.all().any(|(_, robot)| robot.granted > 0) => {
                let route = Route::new(self.walk(None, 1)).end(end);
                if let Some(new) = accepted(graph.add_route(&route)) {
                    self.robots.0.resize_with(graph.agent_count(), || None);
                    assert!(self.robots.0[new.index()].replace(Robot::new(&route)).is_none());
                }
            }
            10 => {
                graph.remove_agent(agent).unwrap();
                self.robots.0[agent.index()] = None;
            }
            _ => self.add_edge(graph, agent),
        }
        assert!(graph.schedule().is_ok(), "a change deadlocks");
    }

    /// Has another agent end its route after this one, unless that would deadlock.
    fn add_edge(&mut self, graph: &mut Graph, agent: AgentId) {
        let other = AgentId(self.rng.u32(..graph.agent_count() as u32));
        let (from, to) = (graph.last_vertex(agent).unwrap(), graph.last_vertex(other).unwrap());
        let mut trial = graph.clone();
        if trial.add_edges(&[Edge::switchable(from, to, Ticks(2), Ticks(1))]).is_ok() && trial.schedule().is_ok() {
            *graph = trial;
        }
    }

    fn walk(&mut self, from: Option<Location>, least: usize) -> Vec<Visit> {
        let mut cell = from.map_or(self.rng.u64(..self.side * self.side), |location| location.0);
        let visit = |_| {
            cell = case::step(&mut self.rng, self.side, cell);
            Visit::at(cell)
        };
        let mut visits: Vec<Visit> = (0..8).map(visit).collect();
        visits.truncate(self.rng.usize(least..=8));
        visits
    }
}

fn accepted<T>(result: Result<T, Error>) -> Option<T> {
    assert!(matches!(result, Ok(_) | Err(Error::Blocked { .. } | Error::OffTheMap { .. } | Error::Removed { .. })));
    result.ok()
}

/// Replaces the graph by its saved state. Loading checks every invariant.
fn restart(graph: &mut Graph) {
    let observe = |graph: &Graph| {
        let mut edges: Vec<String> = graph.edges().map(|edge| format!("{edge:?}")).collect();
        edges.extend(graph.reversed_edges().map(|edge| edge.to_string()));
        edges.sort_unstable();
        (saved(graph), graph.schedule(), graph.clearances(3), edges)
    };
    let before = observe(graph);
    *graph = format::parse_state(before.0.as_bytes()).unwrap();
    assert_eq!(observe(graph), before);
}

/// Checks what any solve of a running order promises, and says whether it gained.
fn gained(outcome: &Outcome) -> bool {
    let (cost, original) = (outcome.cost.unwrap(), outcome.original_cost.unwrap());
    assert!(outcome.lower_bound <= cost && cost <= original, "{outcome:?}");
    cost < original
}

#[test]
fn fleets_finish_without_collision_while_reports_race_the_solves() {
    let (runs, mut raced_gains) = (seeds(1000), 0);
    for seed in runs.clone() {
        let (mut fleet, graph) = Fleet::new(seed);
        while !fleet.is_done() {
            let (latency, work_limit) = (fleet.rng.usize(..4), fleet.rng.u64(..50_000));
            let outcome = solve_while(&graph, Some(work_limit), || {
                (0..latency).for_each(|_| graph.write(|graph| fleet.tick(graph)));
            });
            assert_eq!(outcome.cost, graph.read(|graph| graph.schedule().ok().map(|all| all.cost())), "seed {seed}");
            raced_gains += u64::from(gained(&outcome) && latency > 0);
            (0..fleet.rng.usize(1..4)).for_each(|_| graph.write(|graph| fleet.tick(graph)));
        }
    }
    assert!(raced_gains > runs.end / 2, "{raced_gains}");
}

#[test]
fn fleets_finish_without_collision_while_another_thread_solves() {
    /// Stops the solver even if the fleet panics.
    struct Finish<'a>(&'a AtomicBool);
    impl Drop for Finish<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    for seed in seeds(100) {
        let ((mut fleet, graph), finished) = (Fleet::new(!seed), AtomicBool::new(false));
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut options = Options::default();
                options.work_limit = Some(20_000);
                while !finished.load(Ordering::Relaxed) {
                    gained(&graph.solve(Budget::UNLIMITED, &options).unwrap());
                    thread::yield_now();
                }
            });
            let _finish = Finish(&finished);
            while !fleet.is_done() {
                graph.write(|graph| fleet.tick(graph));
                thread::yield_now();
            }
        });
    }
}
