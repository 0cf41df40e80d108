//! The robots, and the control loop that drives them from one event to the next.

use std::time::Duration;

use fastrand::Rng;

use super::disturbances::{self, Move};
use super::{Error, Policy, Report, Settings};
use crate::{Activity, AgentId, Clearance, Graph, Ticks, Vertex};

struct Robot {
    /// The vertex that it moves to next.
    next: Vertex,
    moves: Vec<Move>,
    /// One for the start, and one for each move made.
    arrivals: Vec<Ticks>,
    /// The real travel that the next move still needs.
    travel_left: Ticks,
    /// When its delay and its dwell time are over.
    ready_at: Ticks,
    /// When it may next ask to go first. Asking at every event would only repeat the refusal.
    asks_at: Ticks,
}

impl Robot {
    fn is_done(&self) -> bool {
        self.arrivals.len() > self.moves.len()
    }
}

pub(super) struct World {
    robots: Vec<Robot>,
    policy: Policy,
    look_ahead: u32,
    mean_move: f64,
    pub now: Ticks,
    pub delays: usize,
}

impl World {
    pub fn new(graph: &mut Graph, policy: Policy, settings: &Settings) -> Result<World, Error> {
        let (mean_move, zero, mut rng) = (disturbances::mean_move(graph)?, Ticks(0), Rng::with_seed(settings.seed));
        let mut world =
            World { robots: Vec::new(), policy, look_ahead: settings.look_ahead, mean_move, now: zero, delays: 0 };
        for agent in graph.agents() {
            let (next, moves) =
                (graph.progress(agent)?, disturbances::draw(graph, agent, settings, mean_move, &mut rng)?);
            let arrivals = Vec::new();
            world.robots.push(Robot { next, moves, arrivals, travel_left: zero, ready_at: zero, asks_at: zero });
            world.arrive(graph, agent)?;
        }
        Ok(world)
    }

    pub fn is_done(&self) -> bool {
        self.robots.iter().all(Robot::is_done)
    }

    /// The time that so many moves take.
    pub fn moves(&self, count: f64) -> Ticks {
        Ticks((count * self.mean_move).round() as i64)
    }

    pub fn run_until(&mut self, graph: &mut Graph, end: Ticks) -> Result<(), Error> {
        while self.now < end && !self.is_done() {
            self.step(graph, end)?;
        }
        Ok(())
    }

    /// Grants what is free, and runs until something happens or until `end`.
    pub fn step(&mut self, graph: &mut Graph, end: Ticks) -> Result<(), Error> {
        let mut moving = self.grant(graph)?;
        if self.policy == Policy::FirstCome && self.let_first_comers_go(graph, &moving)? {
            moving = self.grant(graph)?;
        }
        let travels = moving.iter().map(|clearance| self.robots[clearance.up_to.agent.index()].travel_left);
        let holds = self.robots.iter().map(|robot| robot.ready_at - self.now);
        let Some(elapsed) = travels.chain(holds).chain(self.waits_for_clock(graph)).filter(|ticks| ticks.0 > 0).min()
        else {
            let stalled = self.robots.iter().find(|robot| !robot.is_done());
            return stalled.map_or(Ok(()), |robot| Err(Error::Stalled(robot.next.agent)));
        };
        let elapsed = elapsed.min(end - self.now);
        graph.advance_clock(elapsed)?;
        self.now = self.now + elapsed;
        for clearance in &moving {
            let robot = &mut self.robots[clearance.up_to.agent.index()];
            robot.travel_left = (robot.travel_left - elapsed).max(Ticks(0));
        }
        let reached = self.arriving(graph, &moving)?;
        graph.report_progress(&reached)?;
        Ok(reached.iter().try_for_each(|vertex| self.arrive(graph, vertex.agent))?)
    }

    /// How long each robot's next move has to wait for an earliest time or a gap.
    fn waits_for_clock(&self, graph: &Graph) -> impl Iterator<Item = Ticks> {
        let (model, robots) = (graph.model(), self.robots.iter().filter(|robot| !robot.is_done()));
        robots.map(|robot| Ticks(model.wait_for_clock(model.routes.node(robot.next))))
    }

    fn grant(&self, graph: &mut Graph) -> Result<Vec<Clearance>, crate::Error> {
        let clearances = graph.clearances(self.look_ahead);
        graph.commit(&clearances.iter().map(|clearance| clearance.up_to).collect::<Vec<_>>())?;
        Ok(clearances)
    }

    /// Grants each robot that stands waiting its next location, if that is free and safe. Says if any was granted.
    fn let_first_comers_go(&mut self, graph: &mut Graph, moving: &[Clearance]) -> Result<bool, crate::Error> {
        let (mut granted, patience) = (false, self.moves(1.0));
        for robot in self.robots.iter_mut().filter(|robot| robot.asks_at <= self.now) {
            let (next, agent) = (robot.next, robot.next.agent);
            let stands = moving.binary_search_by_key(&agent, |clearance| clearance.up_to.agent).is_err();
            if stands && graph.agent_info(agent)?.activity == Activity::Waiting && is_free(graph, next)? {
                if graph.go_first(next).is_ok() && graph.commit(&[next]).is_ok() {
                    granted = true;
                } else {
                    robot.asks_at = self.now + patience;
                }
            }
        }
        Ok(granted)
    }

    /// The vertices that are reached now. A robot that has caught up with the one that it follows waits for it.
    fn arriving(&self, graph: &Graph, moving: &[Clearance]) -> Result<Vec<Vertex>, crate::Error> {
        let (mut reached, mut waits) = (Vec::new(), Vec::new());
        for clearance in moving {
            let robot = &self.robots[clearance.up_to.agent.index()];
            if robot.travel_left == Ticks(0) {
                reached.push(robot.next);
                if clearance.follows.is_some() {
                    waits.extend(graph.waits(robot.next.agent)?.into_iter().filter(|wait| wait.waiting == robot.next));
                }
            }
        }
        while let Some(i) = waits.iter().position(|wait| reached.binary_search(&wait.awaited).is_err()) {
            let held = waits.swap_remove(i).waiting;
            reached.retain(|&vertex| vertex != held);
        }
        Ok(reached)
    }

    /// Sets a robot that has reached its next vertex on its way to the one after.
    fn arrive(&mut self, graph: &mut Graph, agent: AgentId) -> Result<(), crate::Error> {
        let robot = &mut self.robots[agent.index()];
        robot.arrivals.push(self.now);
        let Some(&Move { delay, travel }) = robot.moves.get(robot.arrivals.len() - 1) else { return Ok(()) };
        let status = graph.agent_info(agent)?;
        if delay > status.delay && status.activity != Activity::Stuck {
            graph.report_delay(agent, delay)?;
            self.delays += 1;
        }
        robot.next.index += 1;
        (robot.travel_left, robot.ready_at) = (travel, self.now + delay.max(status.delay).max(status.dwell));
        Ok(())
    }

    pub fn report(self, graph: &Graph, solve_times: Vec<Duration>) -> Result<Report, crate::Error> {
        let (mut cost, mut makespan, began) = (0_i64, Ticks(0), graph.clock() - self.now);
        for robot in &self.robots {
            let arrival = robot.arrivals.last().copied().unwrap_or_default();
            let info = graph.agent_info(robot.next.agent)?;
            let due = info.due.filter(|_| !robot.moves.is_empty()).map_or(Ticks(0), |due| due - began);
            cost = cost.saturating_add((arrival - due).0.max(0).saturating_mul(info.weight.into()));
            makespan = makespan.max(arrival);
        }
        let arrivals = self.robots.into_iter().map(|robot| robot.arrivals).collect();
        Ok(Report { cost, makespan, arrivals, delays: self.delays, solve_times })
    }
}

/// Whether nobody is on the vertex's location or committed to it.
fn is_free(graph: &Graph, vertex: Vertex) -> Result<bool, crate::Error> {
    match graph.visit(vertex)?.location.and_then(|location| graph.visitors(location).next()) {
        Some(first) => Ok(first.index > graph.agent_info(first.agent)?.committed),
        None => Ok(false),
    }
}
