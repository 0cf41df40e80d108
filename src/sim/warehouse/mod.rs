//! A lifelong warehouse: robots fetch from shelves and drop at shared stations, for as long as the run lasts.
//!
//! Three parts meet in [`run`], and none knows how the others work:
//!
//! - The `dispatcher` plans. It hands out tasks, and puts their routes into the graph.
//! - The `controller` stands between the graph and the robots. It turns clearances into steps, and events into reports.
//! - The `robots` drive the steps that they are given. They know nothing of the graph, nor does their `safety` check.
//!
//! A tick is a millisecond. Each robot draws its tasks and its luck from random streams of its own, and solves end at a
//! work limit, so a run gives the same result on every machine.

mod controller;
mod dispatcher;
mod floor;
pub mod recording;
mod robots;
mod safety;

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::{AgentId, Budget, Graph, Location, Mode, Naming, Options, Route, Solver, Ticks, Visit};
use dispatcher::Dispatcher;
use floor::Floor;
use recording::{Recording, Run};
use robots::Robots;

/// How often the host hears from the robots and grants them moves.
const CYCLE: Ticks = Ticks(100);
const SECOND: i64 = 1000;

/// The conditions of a run. Start from [`Settings::default`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The size of the fleet. The floor grows with it.
    pub robots: u32,
    /// How long the warehouse runs.
    pub minutes: u32,
    /// Whether each lane has a direction.
    pub one_way: bool,
    /// Seeds the tasks, the paces, the delays and the solves.
    pub seed: u64,
    /// The chance that a robot is delayed at a cell.
    pub delay_chance: f64,
    /// How many seconds a delay lasts. A move takes about one.
    pub delay_seconds: RangeInclusive<u32>,
    /// The seconds between two solves.
    pub solve_every: u32,
    /// The [work limit](Options::work_limit) of each solve.
    pub work_limit: u64,
}

impl Default for Settings {
    fn default() -> Settings {
        let super::fleet::Settings { seed, delay_chance, delay_moves, work_limit, .. } = Default::default();
        let (robots, minutes, solve_every) = (50, 10, 5);
        Settings {
            robots,
            minutes,
            one_way: false,
            seed,
            delay_chance,
            delay_seconds: delay_moves,
            solve_every,
            work_limit,
        }
    }
}

/// What happened in a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What the robots did.
    pub run: Run,
    /// How often a route was refused as blocked. It is offered again later.
    pub refusals: usize,
    /// How long each call of [`Graph::replace_route`] really took.
    pub routing_times: Vec<Duration>,
    /// How long each solve really took.
    pub solve_times: Vec<Duration>,
}

/// Why a run did not begin, or did not end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range.
    #[error("{0}")]
    Settings(&'static str),
    /// The safety check failed, which is a bug in the library.
    #[error("robot {robot} was granted {}, which robot {holder} holds", Naming::Cells.name(*cell))]
    Collision {
        /// The robot that came second.
        robot: AgentId,
        /// The robot that stands on the cell, or was granted it before.
        holder: AgentId,
        /// Where they would meet.
        cell: Location,
    },
    /// The graph refused a report or a grant.
    #[error(transparent)]
    Graph(#[from] crate::Error),
}

/// Runs the warehouse, with or without solves. Either way each robot gets the same tasks in the same order.
///
/// `on_second` is called after each simulated second.
///
/// # Errors
/// A setting is out of range, or the library let two robots meet.
pub fn run(settings: &Settings, solves: bool, mut on_second: impl FnMut()) -> Result<Report, Error> {
    settings.check()?;
    let (floor, mut rng) = (Floor::new(settings.robots, settings.one_way), Rng::with_seed(settings.seed));
    let mut graph = Graph::new(Mode::Strict);
    for &bay in &floor.bays {
        graph.add_route(&Route::new([Visit::at(bay)]))?;
    }
    let mut robots = Robots::new(&floor.bays, settings, &mut rng)?;
    let mut dispatcher = Dispatcher::new(&floor, robots.paces(), &mut rng);
    let options = Options { work_limit: Some(settings.work_limit), seed: settings.seed, ..Options::default() };
    let (mut solver, mut solve_times) = (Solver::new(), Vec::new());

    while graph.clock() < settings.duration() {
        let now = graph.clock();
        dispatcher.plan(&mut graph)?;
        if solves && now.0 % (i64::from(settings.solve_every) * SECOND) == 0 {
            let started = Instant::now();
            solver.solve(&mut graph, Budget::UNLIMITED, &options)?;
            solve_times.push(started.elapsed());
        }
        for (robot, step) in controller::grant(&mut graph)? {
            robots.accept(robot, step)?;
        }
        controller::report(&mut graph, CYCLE, &robots.drive(now, now + CYCLE))?;
        dispatcher.note_progress(&graph)?;
        if graph.clock().0 % SECOND == 0 {
            on_second();
        }
    }

    let mut tracks = robots.into_tracks();
    tracks.iter_mut().zip(dispatcher.tasks_done()).for_each(|(track, tasks)| track.tasks = tasks);
    let Dispatcher { refusals, routing_times, .. } = dispatcher;
    Ok(Report { run: Run { robots: tracks }, refusals, routing_times, solve_times })
}

/// The recording of two runs under these settings: one without solves, and one with them.
pub fn record(settings: &Settings, before: Run, after: Run) -> Recording {
    let floor = Floor::new(settings.robots, settings.one_way);
    Recording::new(floor.rows(), settings.duration(), before, after)
}

impl Settings {
    fn duration(&self) -> Ticks {
        Ticks(i64::from(self.minutes) * 60 * SECOND)
    }

    fn check(&self) -> Result<(), Error> {
        let rules = [
            ((1..=2000).contains(&self.robots), "a warehouse has from 1 to 2000 robots"),
            ((1..=1440).contains(&self.minutes), "a run lasts from 1 to 1440 minutes"),
            ((0.0..=1.0).contains(&self.delay_chance), "the chance of a delay must be from 0 to 1"),
            (!self.delay_seconds.is_empty(), "the shortest delay must not be longer than the longest"),
            (*self.delay_seconds.end() <= 3600, "a delay lasts at most 3600 moves"),
            (self.solve_every > 0, "solves must be at least a second apart"),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err(Error::Settings(rule)))
    }
}

/// A time in this range. The draw is the same on every platform.
fn draw(rng: &mut Rng, ticks: RangeInclusive<i64>) -> Ticks {
    Ticks(rng.i64(ticks))
}
