//! The host's planning: it gives each robot one task after another, and knows only shortest paths.
//!
//! A task's route runs to the pick, to the station and on to the robot's own bay, where it could wait for ever without
//! blocking anyone. The next task replaces that way home.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::draw;
use super::floor::Floor;
use crate::{AgentId, Error, Graph, Location, RouteEnd, Ticks, Visit};

/// How long a pick and a drop take.
const PICK: RangeInclusive<i64> = 5000..=9000;
const DROP: RangeInclusive<i64> = 4000..=6000;
/// How long a route that was refused waits until it is offered again.
const PATIENCE: Ticks = Ticks(1000);

/// A cell to go to, and the time to spend there.
#[derive(Clone, Copy)]
struct Errand {
    cell: Location,
    work: Ticks,
}

#[derive(Clone, Copy)]
struct Task {
    pick: Errand,
    drop: Errand,
}

#[derive(Clone, Copy)]
enum Stage {
    /// The task has no route yet, and gets its next try at this time.
    Unrouted { task: Task, due: Ticks },
    /// The task is done once this vertex is reached.
    Routed { drop: u32 },
}

/// What the host keeps for one robot.
struct Assignment {
    pace: Ticks,
    stage: Stage,
    /// Tasks have a stream of their own, so that they do not depend on how often a route is refused.
    tasks: Rng,
    turns: Rng,
    done_at: Vec<i64>,
}

pub(super) struct Dispatcher<'a> {
    floor: &'a Floor,
    assignments: Vec<Assignment>,
    pub refusals: usize,
    pub routing_times: Vec<Duration>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(floor: &'a Floor, paces: impl Iterator<Item = Ticks>, rng: &mut Rng) -> Dispatcher<'a> {
        let assignment = |pace| {
            let (mut tasks, turns) = (rng.fork(), rng.fork());
            let stage = Stage::Unrouted { task: Task::draw(floor, &mut tasks), due: Ticks(0) };
            Assignment { pace, stage, tasks, turns, done_at: Vec::new() }
        };
        Dispatcher { floor, assignments: paces.map(assignment).collect(), refusals: 0, routing_times: Vec::new() }
    }

    /// Routes the tasks that are due.
    pub fn plan(&mut self, graph: &mut Graph) -> Result<(), Error> {
        let now = graph.clock();
        for robot in graph.agents() {
            match self.assignments[robot.index()].stage {
                Stage::Unrouted { task, due } if due <= now => {
                    let retry = Stage::Unrouted { task, due: now + PATIENCE };
                    self.assignments[robot.index()].stage = self.route(graph, robot, task)?.unwrap_or(retry);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Replaces the robot's route with that of the task, unless that has to wait.
    fn route(&mut self, graph: &mut Graph, robot: AgentId, task: Task) -> Result<Option<Stage>, Error> {
        let committed = graph.agent_info(robot)?.committed;
        // A step that is granted already cannot take on the pick.
        let Some(start) = graph.visit(robot.at(committed))?.location.filter(|&cell| cell != task.pick.cell) else {
            return Ok(None);
        };
        let (own, home) = (&mut self.assignments[robot.index()], self.floor.bays[robot.index()]);
        let mut visits = own.leg(self.floor, start, task.pick);
        visits.extend(own.leg(self.floor, task.pick.cell, task.drop));
        let drop = committed + visits.len() as u32;
        visits.extend(own.leg(self.floor, task.drop.cell, Errand { cell: home, work: Ticks(0) }));

        let started = Instant::now();
        let placed = graph.replace_route(robot, &visits, RouteEnd::Parks);
        self.routing_times.push(started.elapsed());
        match placed {
            Ok(_) => Ok(Some(Stage::Routed { drop })),
            Err(Error::Blocked { .. }) => {
                self.refusals += 1;
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// Counts the task of each robot that has reached its station, and draws its next one.
    pub fn note_progress(&mut self, graph: &Graph) -> Result<(), Error> {
        for (robot, own) in graph.agents().zip(&mut self.assignments) {
            let reached = graph.progress(robot)?.index;
            if matches!(own.stage, Stage::Routed { drop } if reached >= drop) {
                own.done_at.push(graph.clock().0);
                own.stage = Stage::Unrouted { task: Task::draw(self.floor, &mut own.tasks), due: graph.clock() };
            }
        }
        Ok(())
    }

    /// By robot, when each of its tasks was done.
    pub fn tasks_done(&self) -> impl Iterator<Item = Vec<i64>> {
        self.assignments.iter().map(|own| own.done_at.clone())
    }
}

impl Assignment {
    /// The visits after `start` on the way to an errand.
    fn leg(&mut self, floor: &Floor, start: Location, errand: Errand) -> Vec<Visit> {
        let work = |cell| if cell == errand.cell { errand.work } else { Ticks(0) };
        let cells = floor.path(start, errand.cell, &mut self.turns);
        cells.into_iter().map(|cell| Visit::at(cell).travel(self.pace).dwell(work(cell))).collect()
    }
}

impl Task {
    fn draw(floor: &Floor, rng: &mut Rng) -> Task {
        // A draw of a `usize` would depend on the platform.
        let mut errand = |cells: &[Location], work| Errand {
            cell: cells[rng.u32(..cells.len() as u32) as usize],
            work: draw(rng, work),
        };
        Task { pick: errand(&floor.picks, PICK), drop: errand(&floor.stations, DROP) }
    }
}
