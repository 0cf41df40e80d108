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
use robots::{Event, Robots};

/// How often the host hears from the robots and grants them moves.
const CYCLE: Ticks = Ticks(100);
const SECOND: i64 = 1000;
const HOUR: i64 = 3600 * SECOND;
/// How many real times are kept, so that a long run takes no more memory than a short one.
const KEPT_TIMES: usize = 4096;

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
    /// The [patience](Graph::set_patience) in seconds.
    pub patience: Option<u32>,
    /// After so many minutes, a robot breaks down in an aisle for good.
    pub breakdown: Option<u32>,
    /// Whether to keep what the robots did.
    pub records: bool,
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
            patience: Some(120),
            breakdown: None,
            records: false,
        }
    }
}

/// What happened in a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What the robots did, if the run was recorded.
    pub run: Run,
    /// How many tasks were done in each hour.
    pub tasks_by_hour: Vec<usize>,
    /// The longest that a robot that works has stood waiting for the host.
    pub longest_wait: Ticks,
    /// How often a route was refused as blocked. It is offered again later.
    pub refusals: usize,
    /// How long the calls of [`Graph::replace_routes`] really took.
    pub routing_times: Timings,
    /// How long the solves really took.
    pub solve_times: Timings,
    /// The graph as the run left it.
    pub graph: Graph,
}

/// How long some calls really took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Timings {
    /// How many there were.
    pub count: usize,
    /// The times of the last few thousand, in no order.
    pub latest: Vec<Duration>,
}

impl Timings {
    fn note(&mut self, time: Duration) {
        self.latest.resize(KEPT_TIMES.min(self.count + 1), time);
        self.latest[self.count % KEPT_TIMES] = time;
        self.count += 1;
    }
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
    graph.set_patience(settings.patience.map(|seconds| Ticks(i64::from(seconds) * SECOND)))?;
    let mut robots = Robots::new(&floor.bays, settings, &mut rng)?;
    let mut dispatcher = Dispatcher::new(floor, robots.paces(), &mut rng);
    let options = Options { work_limit: Some(settings.work_limit), seed: settings.seed, ..Options::default() };
    let (mut solver, mut solve_times) = (Solver::new(), Timings::default());
    let mut tasks_by_hour = vec![0; settings.minutes.div_ceil(60) as usize];

    while graph.clock() < settings.duration() {
        let now = graph.clock();
        dispatcher.plan(&mut graph)?;
        if solves && now.0 % (i64::from(settings.solve_every) * SECOND) == 0 {
            let started = Instant::now();
            solver.solve(&mut graph, Budget::UNLIMITED, &options)?;
            solve_times.note(started.elapsed());
        }
        for (robot, step) in controller::grant(&mut graph)? {
            robots.accept(robot, step)?;
        }
        let mut events = robots.drive(now, now + CYCLE);
        if settings.breakdown.is_some_and(|minutes| now.0 >= i64::from(minutes) * 60 * SECOND) {
            events.extend(robots.break_down(&dispatcher.floor().picks));
        }
        controller::report(&mut graph, CYCLE, &events)?;
        if let Some(&(robot, Event::Broken { cell })) = events.last() {
            dispatcher.note_breakdown(robot, cell);
        }
        for robot in dispatcher.note_progress(&graph)? {
            tasks_by_hour[(now.0 / HOUR) as usize] += 1;
            robots.note_task(robot, graph.clock());
        }
        if graph.clock().0 % SECOND == 0 {
            on_second();
        }
    }

    let (Dispatcher { refusals, routing_times, .. }, longest_wait) = (dispatcher, robots.longest_wait);
    Ok(Report {
        run: Run { robots: robots.into_tracks() },
        tasks_by_hour,
        longest_wait,
        refusals,
        routing_times,
        solve_times,
        graph,
    })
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
            (self.patience.is_none_or(|seconds| seconds <= 86_400), "the patience is at most 86400 seconds"),
            (self.breakdown.is_none_or(|minutes| minutes < self.minutes), "the breakdown must come before the end"),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err(Error::Settings(rule)))
    }
}

/// A time in this range. The draw is the same on every platform.
fn draw(rng: &mut Rng, ticks: RangeInclusive<i64>) -> Ticks {
    Ticks(rng.i64(ticks))
}
