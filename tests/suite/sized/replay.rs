//! A checker that knows only positions, shapes and time. It has no stays, orders or edges.

use stpg::{AgentId, Graph, Location, Mode};

use super::brute_force::costs;
use super::floor::{Floor, Robot, position};

/// When a robot starts and ends the move into each stop, in ticks from now.
pub struct Drive {
    pub starts: Vec<i64>,
    pub arrivals: Vec<i64>,
}

/// Replays the graph's schedule, with each robot setting off as late as it can, and returns the objective and the sum.
pub fn replay_schedule(floor: &Floor, graph: &Graph) -> (i64, i64) {
    let (schedule, rotations) = (graph.schedule().unwrap(), graph.rotations());
    let mut drives = Vec::new();
    for (robot, agent) in floor.robots.iter().zip((0..).map(AgentId)) {
        let past = robot.stops.iter().map_while(|stop| Some(stop.reached_at? - floor.clock));
        let arrivals = Vec::from_iter(past.chain(schedule.arrivals(agent)[1..].iter().map(|time| time.0)));
        let travel = |p: usize| {
            let ring = rotations
                .iter()
                .find(|ring| ring.contains(&agent.at(p as u32)))
                .cloned()
                .unwrap_or(vec![agent.at(p as u32)]);
            ring.iter().map(|at| floor.robots[at.agent.index()].stops[at.index as usize].travel).max().unwrap()
        };
        let starts = Vec::from_iter((0..robot.stops.len()).map(|p| arrivals[p] - travel(p)));
        assert!(
            starts.get(robot.reached() + 1).is_none_or(|&start| start >= robot.delay),
            "agent {agent} moves in its delay"
        );
        let forecast = graph.arrivals(agent).unwrap();
        assert!(forecast.iter().map(|time| time.unwrap()).eq(schedule.arrivals(agent).iter().copied()));
        drives.push(Drive { starts, arrivals });
    }
    check_drives(floor, &drives, 0);
    let found = costs(floor, &Vec::from_iter(drives.into_iter().map(|drive| drive.arrivals)));
    assert_eq!(found.1, schedule.cost());
    found
}

/// Panics at the first rule that the drives break from the time `from` on.
pub fn check_drives(floor: &Floor, drives: &[Drive], from: i64) {
    for (robot, drive) in floor.robots.iter().zip(drives) {
        for p in (1..drive.arrivals.len()).filter(|&p| drive.starts[p] >= from) {
            assert!(drive.starts[p] >= drive.arrivals[p - 1] + robot.stops[p - 1].dwell, "too fast at {p}");
            assert!(drive.starts[p] + floor.clock >= robot.stops[p].earliest, "too early at {p}");
        }
    }
    let mut events =
        Vec::from_iter(drives.iter().flat_map(|drive| drive.starts.iter().chain(&drive.arrivals).copied()));
    events.sort_unstable();
    events.dedup();
    events.push(events[events.len() - 1] + 1);
    // By location: who had it last, and until when.
    let mut last_held = std::collections::BTreeMap::<u64, (usize, i64)>::new();
    for span in events.windows(2) {
        let poses = |share: f64| {
            let time = span[0] as f64 + share * (span[1] - span[0]) as f64;
            Vec::from_iter(floor.robots.iter().zip(drives).map(|(robot, drive)| Pose::of(floor, robot, drive, time)))
        };
        for (a, pose) in poses(0.5).iter().enumerate() {
            for &location in pose.locations.iter().filter(|location| floor.gaps.contains_key(location)) {
                let (by, until) = last_held.insert(location, (a, span[1])).unwrap_or((a, 0));
                assert!(
                    by == a || span[0] < from || span[0] >= until + floor.gaps[&location],
                    "gap at {location:x}, {span:?}"
                );
            }
        }
        for poses in [0.01, 0.25, 0.5, 0.75, 0.99].map(poses).iter().filter(|_| span[0] >= from) {
            for (a, b) in (0..poses.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let reach = floor.robots[a].radius + floor.robots[b].radius;
                assert!(
                    poses[a].is_clear_of(&poses[b], reach, floor.mode),
                    "agents {a} and {b} collide within {span:?}"
                );
            }
        }
    }
}

/// Where the parts of a robot are at one instant.
#[derive(Default)]
struct Pose {
    centres: Vec<(f64, f64)>,
    /// All that it is on, moves into, moves out of or passes.
    locations: Vec<u64>,
    /// Those that it is on or moves into, and those that it is on or moves out of.
    ahead: Vec<u64>,
    behind: Vec<u64>,
    /// The squares that it crosses diagonally.
    squares: Vec<(i32, i32)>,
    /// When its present move starts and ends.
    moving: Option<(i64, i64)>,
}

impl Pose {
    fn of(floor: &Floor, robot: &Robot, drive: &Drive, time: f64) -> Pose {
        let (mut pose, here) = (Pose::default(), drive.arrivals.iter().rposition(|&at| at as f64 <= time).unwrap_or(0));
        if robot.leaves && here + 1 == robot.stops.len() {
            return pose;
        }
        pose.moving = drive
            .arrivals
            .get(here + 1)
            .map(|&end| (drive.starts[here + 1], end))
            .filter(|&(start, _)| (start as f64) < time);
        let share = pose.moving.map_or(0.0, |(start, end)| (time - start as f64) / (end - start) as f64);
        let front = here + usize::from(pose.moving.is_some());
        let holds =
            |p: usize| robot.stops[p].also.iter().chain([&robot.stops[p].cell]).flat_map(|&at| floor.with_zones(at));
        for part in 0..robot.length {
            let (from, to) = (here.saturating_sub(part), front.saturating_sub(part));
            let [start, end] = [from, to].map(|p| position(robot.stops[p].cell));
            pose.centres.push((start.0 + (end.0 - start.0) * share, start.1 + (end.1 - start.1) * share));
            pose.behind.extend(holds(from));
            pose.ahead.extend(holds(to));
        }
        for p in (here + 1).saturating_sub(robot.length) + 1..=front {
            pose.locations.extend(robot.stops[p].passing.iter().flat_map(|&at| floor.with_zones(at)));
            let [from, to] = [p - 1, p].map(|p| Location(robot.stops[p].cell).row_and_column());
            let is_diagonal = floor.has_diagonals && from.0.abs_diff(to.0) == 1 && from.1.abs_diff(to.1) == 1;
            pose.squares.extend(is_diagonal.then_some((from.0.min(to.0), from.1.min(to.1))));
        }
        pose.locations.extend(pose.ahead.iter().chain(&pose.behind));
        pose
    }

    fn is_clear_of(&self, other: &Pose, reach: f64, mode: Mode) -> bool {
        let meet = |one: &[u64], other: &[u64]| one.iter().any(|location| other.contains(location));
        let touch =
            self.centres.iter().any(|p| other.centres.iter().any(|q| (p.0 - q.0).hypot(p.1 - q.1) < reach - 1e-9));
        let in_step = self.moving.is_some() && self.moving == other.moving;
        let swap = in_step && meet(&self.ahead, &other.behind) && meet(&self.behind, &other.ahead);
        let apart = match mode {
            // A follower may be under way before its leader is. They are never there together.
            Mode::Following => !meet(&self.behind, &other.behind) && !swap,
            Mode::StrictWithRotations if in_step => {
                !meet(&self.ahead, &other.ahead) && !meet(&self.behind, &other.behind) && !swap
            }
            _ => !meet(&self.locations, &other.locations),
        };
        apart && !touch && !self.squares.iter().any(|square| other.squares.contains(square))
    }
}
