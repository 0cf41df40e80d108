//! The optimum of a floor by trying both ways of every clash, and every set of whole rotations. It works from the
//! definitions, move by move, and knows no witnesses.

use std::collections::BTreeMap;

use stpg::{Location, Mode, Objective};

use super::floor::{Floor, Robot, position};
use crate::support::brute_force::{At, Rule, holds};

/// A robot has something from the start of move `first` to the end of move `last`, which is past its route if it still
/// has it at its last stop.
#[derive(Clone, Copy, Debug)]
struct Hold {
    robot: usize,
    first: usize,
    last: usize,
    is_strict: bool,
}

/// Two holds that must not overlap, and the gap between them.
type Clash = (Hold, Hold, i64);

/// The location, or the square, of each hold that has one.
fn located_holds(floor: &Floor) -> Vec<((u64, bool), Hold)> {
    let mut found = Vec::new();
    for (a, robot) in floor.robots.iter().enumerate() {
        let mut parts = BTreeMap::<(u64, bool), Vec<(usize, bool)>>::new();
        for (i, stop) in robot.stops.iter().enumerate() {
            let held = stop.also.iter().chain([&stop.cell]).map(|&at| (at, false));
            for (at, is_passing) in held.chain(stop.passing.iter().filter(|_| i > 0).map(|&at| (at, true))) {
                floor
                    .with_zones(at)
                    .into_iter()
                    .for_each(|at| parts.entry((at, false)).or_default().push((i, is_passing)));
            }
            let [from, to] = [robot.stops[i.max(1) - 1].cell, stop.cell].map(|cell| Location(cell).row_and_column());
            if floor.has_diagonals && from.0.abs_diff(to.0) == 1 && from.1.abs_diff(to.1) == 1 {
                parts.entry((Location::cell(from.0.min(to.0), from.1.min(to.1)).0, true)).or_default().push((i, true));
            }
        }
        for (site, parts) in parts {
            let mut runs: Vec<Hold> = Vec::new();
            for (i, is_passing) in parts {
                let part =
                    Hold { is_strict: is_passing || floor.gaps.contains_key(&site.0), ..hold(a, robot, i, is_passing) };
                match runs.last_mut().filter(|run| run.last >= i) {
                    Some(run) => run.last = run.last.max(part.last),
                    None => runs.push(part),
                }
            }
            found.extend(runs.into_iter().map(|run| (site, run)));
        }
    }
    found
}

fn hold(a: usize, robot: &Robot, i: usize, is_passing: bool) -> Hold {
    Hold {
        robot: a,
        first: i,
        last: (i + robot.length - usize::from(is_passing)).min(robot.stops.len()),
        is_strict: true,
    }
}

/// The least distance between two moves. Unless they cross, it is from an end of one, and a crossing is near a sample.
pub fn distance(one: [u64; 2], other: [u64; 2]) -> f64 {
    let at =
        |[from, to]: [(f64, f64); 2], share: f64| (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share);
    let directed = |one: [u64; 2], other: [u64; 2]| {
        let line @ [from, to] = other.map(position);
        let (x, y) = (to.0 - from.0, to.1 - from.1);
        let from_line = |p: (f64, f64)| {
            let q = at(line, (((p.0 - from.0) * x + (p.1 - from.1) * y) / (x * x + y * y).max(1e-9)).clamp(0.0, 1.0));
            (p.0 - q.0).hypot(p.1 - q.1)
        };
        (0..=12).map(|k| from_line(at(one.map(position), f64::from(k) / 12.0))).fold(f64::MAX, f64::min)
    };
    directed(one, other).min(directed(other, one))
}

fn clashes(floor: &Floor, located: &[((u64, bool), Hold)]) -> Vec<Clash> {
    let mut clashes = Vec::new();
    for &(site, one) in located {
        let gap = floor.gaps.get(&site.0).filter(|_| !site.1).copied().unwrap_or(0);
        let others = located.iter().filter(|(other_site, other)| *other_site == site && other.robot > one.robot);
        clashes.extend(others.map(|&(_, other)| (one, other, gap)));
    }
    let mut sweeps = Vec::new();
    for (a, robot) in floor.robots.iter().enumerate() {
        for (i, stop) in robot.stops.iter().enumerate() {
            sweeps.push(([stop.cell; 2], robot.radius, hold(a, robot, i, false)));
            sweeps
                .extend((i > 0).then(|| ([robot.stops[i - 1].cell, stop.cell], robot.radius, hold(a, robot, i, true))));
        }
    }
    for &(cells, radius, one) in &sweeps {
        let others = sweeps.iter().filter(|other| other.2.robot > one.robot && radius + other.1 > 0.0);
        clashes.extend(
            others.filter(|other| distance(cells, other.0) < radius + other.1 - 1e-9).map(|other| (one, other.2, 0)),
        );
    }
    clashes
}

/// The rings of moves that the plan has at one time, each into the cell that the next leaves.
fn rotations(floor: &Floor) -> Vec<Vec<At>> {
    let stop = |(a, p): At| &floor.robots[a].stops[p];
    let moves = Vec::from_iter(
        floor.robots.iter().enumerate().flat_map(|(a, r)| (r.reached() + 1..r.stops.len()).map(move |p| (a, p))),
    );
    let leader = |&own: &At| {
        moves
            .iter()
            .copied()
            .find(|&(b, q)| stop((b, q)).planned == stop(own).planned && stop((b, q - 1)).cell == stop(own).cell)
    };
    let ring = |&start: &At| {
        let path = Vec::from_iter(std::iter::successors(Some(start), leader).take(floor.robots.len() + 1));
        let length = path[1..].iter().position(|&at| at == start)? + 1;
        path.iter().all(|&at| at >= start).then(|| path[..length].to_vec())
    };
    moves.iter().filter(|_| floor.mode == Mode::StrictWithRotations).filter_map(ring).collect()
}

/// The floor with one choice of whole rotations.
struct Search<'a> {
    floor: &'a Floor,
    /// By robot and stop: how long the move takes, and when it can start.
    travel: Vec<Vec<i64>>,
    start: Vec<Vec<i64>>,
    choices: Vec<Vec<Rule>>,
}

/// The least cost and, among the orders that have it, the least sum; or `None` if every order deadlocks.
pub fn optimum(floor: &Floor) -> Option<(i64, i64)> {
    let (rings, located, mut best) = (rotations(floor), located_holds(floor), None);
    let clashes = clashes(floor, &located);
    for subset in 0..1 << rings.len() {
        let whole =
            Vec::from_iter(rings.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1).map(|(_, ring)| ring));
        Search::new(floor, &located, &clashes, &whole).descend(&mut Vec::new(), &mut best);
    }
    best
}

impl<'a> Search<'a> {
    fn new(floor: &'a Floor, located: &[((u64, bool), Hold)], clashes: &[Clash], whole: &[&Vec<At>]) -> Search<'a> {
        let column = |of: &dyn Fn(&super::floor::Stop) -> i64| {
            Vec::from_iter(floor.robots.iter().map(|r| Vec::from_iter(r.stops.iter().map(of))))
        };
        let (travel, start) = (column(&|stop| stop.travel), column(&|stop| stop.earliest - floor.clock));
        let mut search = Search { floor, travel, start, choices: Vec::new() };
        for ring in whole {
            let slowest = ring.iter().map(|&(a, p)| floor.robots[a].stops[p].travel).max().unwrap();
            for (&to, &from) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                search.travel[to.0][to.1] = slowest;
                search.choices.push(vec![Rule { from, to, cost: 0 }]);
            }
        }
        let head_on = |(a, p): At, (b, q): At| {
            let mut taken = located.iter().filter(|(_, hold)| (hold.robot, hold.first) == (a, p));
            taken
                .any(|(site, _)| located.iter().any(|(other, hold)| other == site && (hold.robot, hold.last) == (b, q)))
        };
        for &(one, other, gap) in clashes {
            let mut rules = Vec::new();
            for (leader, follower) in [(one, other), (other, one)] {
                let (robot, to) = (&floor.robots[leader.robot], (follower.robot, follower.first));
                let from = (leader.robot, leader.last.min(robot.stops.len() - 1));
                let (is_at_end, together) =
                    (from.1 < leader.last, whole.iter().any(|r| r.contains(&from) && r.contains(&to)));
                let is_close = (floor.mode == Mode::Following || (together && !is_at_end)) && !follower.is_strict;
                let entering = if is_close {
                    (is_at_end || leader.is_strict || head_on(from, to)).into()
                } else {
                    search.travel[to.0][to.1]
                };
                match robot.stops[from.1].reached_at {
                    _ if is_at_end && !robot.leaves => {}
                    Some(time) => {
                        // A robot that has left from its first stop was never on the map.
                        let gap = if from.1 == 0 { 0 } else { gap };
                        search.start[to.0][to.1] = search.start[to.0][to.1].max(time + gap - floor.clock);
                        rules = vec![Rule { from, to: from, cost: 0 }];
                        break;
                    }
                    None if to.1 <= floor.robots[to.0].reached() => {}
                    None => rules.push(Rule {
                        from,
                        to,
                        cost: gap + entering + if is_at_end { robot.stops[from.1].dwell } else { 0 },
                    }),
                }
            }
            search.choices.push(rules);
        }
        search.choices.sort_by_key(Vec::len);
        search
    }

    fn earliest(&self, rules: &[Rule]) -> Option<Vec<Vec<i64>>> {
        let mut times: Vec<Vec<i64>> = self.travel.iter().map(|travel| vec![0; travel.len()]).collect();
        for _ in 0..rules.len() + 2 {
            for (a, robot) in self.floor.robots.iter().enumerate() {
                for p in robot.reached() + 1..robot.stops.len() {
                    let before = &robot.stops[p - 1];
                    let ready =
                        before.reached_at.map_or(times[a][p - 1], |time| time - self.floor.clock) + before.dwell;
                    times[a][p] = times[a][p].max(ready.max(robot.delay).max(self.start[a][p]) + self.travel[a][p]);
                }
            }
            if rules.iter().all(|rule| holds(rule, &times)) {
                return Some(times);
            }
            rules.iter().for_each(|&Rule { from, to, cost }| {
                times[to.0][to.1] = times[to.0][to.1].max(times[from.0][from.1] + cost)
            });
        }
        None
    }

    fn descend(&self, rules: &mut Vec<Rule>, best: &mut Option<(i64, i64)>) {
        let Some(times) = self.earliest(rules).filter(|times| best.is_none_or(|best| costs(self.floor, times) < best))
        else {
            return;
        };
        match self.choices.iter().find(|choice| !choice.iter().any(|rule| holds(rule, &times))) {
            None => *best = Some(costs(self.floor, &times)),
            Some(choice) => choice.iter().for_each(|&rule| {
                rules.push(rule);
                self.descend(rules, best);
                rules.pop();
            }),
        }
    }
}

/// The objective and the sum, for times by robot and stop.
pub fn costs(floor: &Floor, times: &[Vec<i64>]) -> (i64, i64) {
    let ends = || floor.robots.iter().zip(times).filter(|(r, _)| r.reached() < r.goal()).map(|(r, t)| (r, t[r.goal()]));
    let late = |(robot, end): (&Robot, i64)| {
        i64::from(robot.weight) * (end + floor.clock - robot.due.unwrap_or(floor.clock)).max(0)
    };
    let sum = ends().map(late).sum();
    (if floor.objective == Objective::Sum { sum } else { ends().map(|(_, end)| end).max().unwrap_or(0) }, sum)
}
