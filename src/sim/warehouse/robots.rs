//! The robots. Each drives the steps that it was granted, at its own pace and with its own bad luck.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use fastrand::Rng;

use super::recording::{Move, Pause, Reason, Track};
use super::safety::Claims;
use super::{Error, SECOND, Settings, draw};
use crate::{AgentId, Location, Ticks};

/// The usual time of one robot's moves, which the host knows.
const PACE: RangeInclusive<i64> = 800..=1200;
/// A single move differs from that by up to one part in so many, which the host does not know.
const NOISE: i64 = 10;

/// Leave to move to a neighbouring cell, and the time to spend there.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub cell: Location,
    pub work: Ticks,
}

/// What a robot tells the host.
#[derive(Clone, Copy)]
pub(super) enum Event {
    /// It has made its next step.
    Arrived,
    /// It will not move before then.
    Delayed { until: Ticks },
    /// It will never leave this cell.
    Broken { cell: Location },
}

struct Robot {
    pace: Ticks,
    luck: Rng,
    cell: Location,
    /// The first of them may be under way.
    steps: VecDeque<Step>,
    /// When it arrives, if it is moving.
    arrival: Option<Ticks>,
    /// When it can set off again.
    ready_at: Ticks,
    /// Only a run that is recorded keeps its history.
    track: Option<Track>,
}

pub(super) struct Robots<'a> {
    settings: &'a Settings,
    robots: Vec<Robot>,
    claims: Claims,
    broken: Option<AgentId>,
    /// The longest that a robot has stood ready without a step to make.
    pub longest_wait: Ticks,
}

impl<'a> Robots<'a> {
    /// A robot on each of these cells.
    pub fn new(starts: &[Location], settings: &'a Settings, rng: &mut Rng) -> Result<Robots<'a>, Error> {
        let (mut robots, mut claims) = (Vec::new(), Claims::default());
        for (&cell, id) in starts.iter().zip((0..).map(AgentId)) {
            claims.take(id, cell)?;
            let (pace, luck) = (draw(rng, PACE), rng.fork());
            let track = settings.records.then(|| Track { start: cell.row_and_column(), ..Track::default() });
            robots.push(Robot { pace, luck, cell, steps: VecDeque::new(), arrival: None, ready_at: Ticks(0), track });
        }
        Ok(Robots { settings, robots, claims, broken: None, longest_wait: Ticks(0) })
    }

    pub fn paces(&self) -> impl Iterator<Item = Ticks> {
        self.robots.iter().map(|robot| robot.pace)
    }

    /// Gives a robot a step to make after those that it has.
    pub fn accept(&mut self, robot: AgentId, step: Step) -> Result<(), Error> {
        self.claims.take(robot, step.cell)?;
        self.robots[robot.index()].steps.push_back(step);
        Ok(())
    }

    /// Lets the time pass, and returns what happened.
    pub fn drive(&mut self, from: Ticks, until: Ticks) -> Vec<(AgentId, Event)> {
        let mut events = Vec::new();
        for (robot, id) in self.robots.iter_mut().zip((0..).map(AgentId)) {
            if robot.steps.is_empty() && self.broken != Some(id) {
                self.longest_wait = self.longest_wait.max(until - robot.ready_at);
            }
            while let Some((step, arrival)) = robot.set_off(from, until).filter(|&(_, arrival)| arrival <= until) {
                self.claims.release(robot.cell);
                robot.arrive(step, arrival);
                events.push((id, Event::Arrived));
                if robot.luck.f64() < self.settings.delay_chance {
                    let seconds = robot.luck.u32(self.settings.delay_seconds.clone());
                    robot.pause(Ticks(i64::from(seconds) * SECOND), Reason::Delayed);
                    events.push((id, Event::Delayed { until: robot.ready_at }));
                }
            }
        }
        events
    }

    /// Lets the first robot that stands on one of these cells break down for good, unless one has.
    pub fn break_down(&mut self, cells: &[Location]) -> Option<(AgentId, Event)> {
        let can_break = |(robot, _): &(&mut Robot, _)| robot.arrival.is_none() && cells.contains(&robot.cell);
        let mut robots = self.robots.iter_mut().zip((0..).map(AgentId)).take_while(|_| self.broken.is_none());
        let (robot, id) = robots.find(can_break)?;
        robot.steps.drain(..).for_each(|step| self.claims.release(step.cell));
        robot.pause(self.settings.duration(), Reason::Delayed);
        self.broken = Some(id);
        Some((id, Event::Broken { cell: robot.cell }))
    }

    pub fn note_task(&mut self, robot: AgentId, now: Ticks) {
        self.robots[robot.index()].track.iter_mut().for_each(|track| track.tasks.push(now.0));
    }

    pub fn into_tracks(self) -> Vec<Track> {
        self.robots.into_iter().filter_map(|robot| robot.track).collect()
    }
}

impl Robot {
    /// Begins the next step if it can in this time. Returns the step that is under way, and when it ends.
    fn set_off(&mut self, from: Ticks, until: Ticks) -> Option<(Step, Ticks)> {
        let (step, departure) = (*self.steps.front()?, self.ready_at.max(from));
        if self.arrival.is_none() && departure < until {
            let noise = self.pace.0 / NOISE;
            let arrival = departure + self.pace + draw(&mut self.luck, -noise..=noise);
            let (row, column) = step.cell.row_and_column();
            self.track.iter_mut().for_each(|track| track.moves.push(Move(departure.0, arrival.0, row, column)));
            self.arrival = Some(arrival);
        }
        Some((step, self.arrival?))
    }

    fn arrive(&mut self, step: Step, now: Ticks) {
        self.steps.pop_front();
        (self.cell, self.arrival, self.ready_at) = (step.cell, None, now);
        self.pause(step.work, Reason::Working);
    }

    fn pause(&mut self, time: Ticks, reason: Reason) {
        if time > Ticks(0) {
            let pause = Pause(self.ready_at.0, (self.ready_at + time).0, reason);
            self.track.iter_mut().for_each(|track| track.pauses.push(pause));
            self.ready_at = self.ready_at + time;
        }
    }
}
