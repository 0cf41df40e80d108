//! A closed-loop simulator of a live fleet. It drives the graph as a controller would.
//!
//! What happens to a robot at each vertex is drawn before the run, so every [`Policy`] meets the same delays and
//! speeds. Solves end at a work limit, so a run gives the same result on every machine.

mod disturbances;
mod world;

use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use crate::{AgentId, Budget, Cost, Graph, Options, Progress, SharedGraph, Ticks};
use world::World;

/// How the controller answers a delay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// It keeps the plan's order.
    Never,
    /// A robot that finds its next location free takes it, unless that could deadlock.
    FirstCome,
    /// It solves after each delay.
    Resolve,
}

/// The conditions of a run. Start from [`Settings::default`]. A *move* is the mean travel time of the plan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Seeds the delays and the speeds.
    pub seed: u64,
    /// The chance that a robot is delayed at a vertex.
    pub delay_chance: f64,
    /// How many moves a delay lasts.
    pub delay_moves: RangeInclusive<u32>,
    /// Each robot's travel times differ from the plan's by up to this share. The controller knows by how much.
    pub speed_spread: f64,
    /// Each single move differs from that by up to this share. The controller finds out when the robot arrives.
    pub speed_noise: f64,
    /// How many vertices ahead moves are committed.
    pub look_ahead: u32,
    /// For how many moves the fleet runs on between the start of a solve and its result.
    pub latency_moves: f64,
    /// The [work limit](Options::work_limit) of each solve.
    pub work_limit: u64,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            seed: 0,
            delay_chance: 0.01,
            delay_moves: 10..=20,
            speed_spread: 0.0,
            speed_noise: 0.0,
            look_ahead: 1,
            latency_moves: 0.0,
            work_limit: 2_000_000,
        }
    }
}

/// What happened in a run. Times count from its start.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The weighted sum of the arrival times at the last vertices.
    pub cost: Cost,
    /// When the last robot arrived.
    pub makespan: Ticks,
    /// By agent: when it reached each vertex, from the one that it stood on.
    pub arrivals: Vec<Vec<Ticks>>,
    /// How many delays there were.
    pub delays: usize,
    /// How long each solve really took.
    pub solve_times: Vec<Duration>,
}

/// Why there is no run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range.
    #[error("{0}")]
    Settings(&'static str),
    /// This agent is stuck, or waits for one that is.
    #[error("agent {0} never arrives, because an agent is stuck")]
    Stalled(AgentId),
    /// The order deadlocks, or the drawn times are past a limit.
    #[error(transparent)]
    Graph(#[from] crate::Error),
}

/// Runs the fleet from the graph's state until every robot has arrived.
///
/// # Errors
/// A setting is out of range, the graph's order deadlocks, or an agent is stuck.
pub fn run(graph: &Graph, policy: Policy, settings: &Settings) -> Result<Report, Error> {
    settings.check()?;
    graph.schedule().map_err(crate::Error::Deadlock)?;
    let mut graph = graph.clone();
    let mut world = World::new(&mut graph, policy, settings)?;
    let graph = SharedGraph::new(graph);
    let (mut answered, mut solve_times) = (0, Vec::new());
    while !world.is_done() {
        if policy == Policy::Resolve && world.delays > answered {
            answered = world.delays;
            solve_times.push(solve(&graph, &mut world, settings)?);
        } else {
            graph.write(|graph| world.step(graph, Ticks(i64::MAX)))?;
        }
    }
    Ok(graph.read(|graph| world.report(graph, solve_times))?)
}

/// Solves while the fleet runs on for the latency, and returns the time that the solve itself took.
fn solve(graph: &SharedGraph, world: &mut World, settings: &Settings) -> Result<Duration, Error> {
    let result_at = world.now + world.moves(settings.latency_moves);
    // The first callback comes once the solve has its snapshot, so these reports race it as another thread's would.
    let (waiting, ran, simulating) = (Cell::new(Some(world)), RefCell::new(Ok(())), Cell::new(Duration::ZERO));
    let run_on = |_: &Progress| {
        if let Some(world) = waiting.take() {
            let started = Instant::now();
            *ran.borrow_mut() = graph.write(|graph| world.run_until(graph, result_at));
            simulating.set(started.elapsed());
        }
        true
    };
    let options = Options { work_limit: Some(settings.work_limit), on_progress: Some(&run_on), ..Options::default() };
    let outcome = graph.solve(Budget::UNLIMITED, &options)?;
    ran.into_inner().map(|()| outcome.statistics.elapsed.saturating_sub(simulating.get()))
}

impl Settings {
    fn check(&self) -> Result<(), Error> {
        let share = 0.0..=0.9;
        let rules = [
            ((0.0..=1.0).contains(&self.delay_chance), "the chance of a delay must be from 0 to 1"),
            (!self.delay_moves.is_empty(), "the shortest delay must not be longer than the longest"),
            (share.contains(&self.speed_spread), "the speed spread must be from 0 to 0.9"),
            (share.contains(&self.speed_noise), "the speed noise must be from 0 to 0.9"),
            (self.look_ahead > 0, "the look-ahead must be at least 1"),
            ((0.0..=1e6).contains(&self.latency_moves), "the latency must be from 0 to 1000000 moves"),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err(Error::Settings(rule)))
    }
}
