//! Finds good orders quickly, and proves nothing.
//!
//! A sweep settles all meetings in time order. From then on each move reopens the meetings round one wait, turns that
//! wait round, and repairs what breaks. Only meetings that make somebody wait stay settled between moves.

mod repair;
mod timetable;

use fastrand::Rng;
use repair::{Policy, Repair};
use timetable::{Mark, Timetable};

use super::index::{Index, Meeting};
use super::knob;
use super::situation::Problem;
use crate::graph::Cost;
use crate::solve::Stop;
use crate::solve::run::{INFINITE, Run};

#[derive(Clone, Copy, Debug, Default)]
enum Stage {
    #[default]
    Fresh,
    Sweeping,
    /// The best order's times are being taken over, and the agents before this one have their meetings.
    Importing {
        agent: usize,
    },
    /// The timetable is a valid schedule.
    Resting,
    Moving {
        before: Mark,
    },
}

#[derive(Clone, Debug)]
pub(super) struct LocalSearch {
    stage: Stage,
    table: Timetable,
    repair: Repair,
    rng: Rng,
    /// The cost of the best order when the timetable last equalled it.
    known_best: Cost,
    /// The agents whose times may differ from that order's, and by agent whether it is listed.
    drifted: Vec<usize>,
    has_drifted: Vec<bool>,
    moved: Vec<usize>,
    pub moves: u64,
}

impl Default for LocalSearch {
    fn default() -> LocalSearch {
        LocalSearch {
            stage: Stage::Fresh,
            table: Timetable::default(),
            repair: Repair::default(),
            rng: Rng::with_seed(0),
            known_best: INFINITE,
            drifted: Vec::new(),
            has_drifted: Vec::new(),
            moved: Vec::new(),
            moves: 0,
        }
    }
}

impl LocalSearch {
    /// Forgets the last situation, but keeps the memory.
    pub fn restart(&mut self, seed: u64) {
        (self.stage, self.rng, self.moves) = (Stage::Fresh, Rng::with_seed(seed), 0);
    }

    /// Claims the memory that a search will need.
    pub fn reserve(&mut self, problem: Problem<'_>) {
        self.table.clear(problem);
    }

    /// Runs only the sweep, if that is still to do.
    pub fn sweep(&mut self, problem: Problem<'_>, index: &mut Index, run: &mut Run<'_>) -> Result<(), Stop> {
        if matches!(self.stage, Stage::Fresh) {
            run.hold_part(super::LOCAL_MEMORY, problem.graph.arena.node_count() * size_of::<i64>())?;
            self.table.clear(problem);
            self.repair.begin(problem, Policy { most: run.cost - 1, persists: true, noise: 0 });
            let moving = problem.situation.agents.iter().filter(|own| !own.has_arrived());
            moving.for_each(|own| self.repair.check_from(problem, own.next));
            self.stage = Stage::Sweeping;
        }
        if matches!(self.stage, Stage::Sweeping) {
            let valid = self.repair.finish(problem, index, &mut self.table, &mut self.rng, run)?;
            self.stage = Stage::Resting;
            self.known_best = INFINITE;
            self.drifted = (0..problem.agent_count()).collect();
            self.has_drifted = vec![true; problem.agent_count()];
            if valid && self.table.cost < run.cost {
                self.moved.clone_from(&self.drifted);
                self.accept(problem, run);
            }
        }
        Ok(())
    }

    /// Improves on the best order until `run` says to stop. Returns at once if there is nothing to start from.
    pub fn improve(&mut self, problem: Problem<'_>, index: &mut Index, run: &mut Run<'_>) -> Result<(), Stop> {
        self.sweep(problem, index, run)?;
        if run.cost == INFINITE {
            return Ok(());
        }
        if run.cost < self.known_best {
            self.begin_import(problem, run);
        }
        loop {
            match self.stage {
                Stage::Importing { agent } => self.import(problem, agent, index, run)?,
                Stage::Moving { before } => {
                    let valid = self.repair.finish(problem, index, &mut self.table, &mut self.rng, run)?;
                    self.end_move(problem, before, valid, run);
                }
                _ => self.begin_move(problem),
            }
            run.hold_part(super::LOCAL_MEMORY, self.table.bytes() + self.repair.bytes())?;
            run.spend(std::mem::take(&mut self.table.work))?;
        }
    }

    fn begin_import(&mut self, problem: Problem<'_>, run: &Run<'_>) {
        self.table.clear(problem);
        for node in problem.situation.agents.iter().flat_map(|own| own.nodes()) {
            self.table.shifts[node] = run.times[node] - problem.graph.arena.unhindered[node];
        }
        (self.table.cost, self.known_best) = (run.cost, run.cost);
        self.drifted.drain(..).for_each(|agent| self.has_drifted[agent] = false);
        self.stage = Stage::Importing { agent: 0 };
    }

    /// Covers one agent's shifts, in a first pass over the agents, or settles the meetings it waits for, in a second.
    fn import(&mut self, problem: Problem<'_>, step: usize, index: &mut Index, run: &mut Run<'_>) -> Result<(), Stop> {
        let agent = step % problem.agent_count();
        let own = problem.remainder(agent);
        let shift = self.table.shifts[own.last.index()];
        if step < problem.agent_count() {
            index.cover(problem, agent, shift, run)?;
        } else if shift > own.offset {
            let meetings = index.meetings_from(agent, own.next);
            for side in meetings.iter().map(Meeting::flipped) {
                if side.worst_violation(0, &self.table.shifts) >= 0
                    && side.is_allowed(problem.graph)
                    && self.binds(problem, &side)
                {
                    self.table.link(problem, side);
                }
            }
            self.table.work += 4 * meetings.len() as u64;
        }
        self.table.work += 1;
        self.stage =
            if step + 1 < 2 * problem.agent_count() { Stage::Importing { agent: step + 1 } } else { Stage::Resting };
        Ok(())
    }

    /// Whether the side holds, and its follower cannot be any earlier.
    fn binds(&self, problem: Problem<'_>, side: &Meeting) -> bool {
        side.violation(problem, &self.table.shifts) == 0
    }

    fn begin_move(&mut self, problem: Problem<'_>) {
        self.table.forget_changes();
        self.table.work += 2;
        let agent = self.rng.usize(..problem.agent_count());
        let Some(&wait) = self.rng.choice(&self.table.follows[agent]) else { return };
        self.moves += 1;
        let before = self.table.mark();
        let unit = problem.situation.typical_move * problem.remainder(agent).weight;
        let tolerance = (-(1.0 - self.rng.f64()).ln() * unit as f64 * knob!("TEMP", 50) as f64 / 100.0) as i64;
        let policy = Policy {
            most: before.cost + tolerance,
            persists: false,
            noise: unit * self.rng.i64(0..=knob!("NOISE", 4)),
        };
        self.repair.begin(problem, policy);
        self.table.reopen(problem, wait);
        let mut around = wait.agents(problem);
        for _ in 0..self.rng.usize(..=knob!("RUIN", 3) as usize) {
            let agent = around[self.rng.usize(..2)];
            let count = self.table.leads[agent].len() + self.table.follows[agent].len();
            if count == 0 {
                continue;
            }
            let pick = self.rng.usize(..count);
            let Some(&other) = self.table.leads[agent].iter().chain(&self.table.follows[agent]).nth(pick) else {
                continue;
            };
            if knob!("WHOLE", 1) == 1 {
                while let Some(&m) = self.table.leads[agent].last().or(self.table.follows[agent].last()) {
                    self.table.reopen(problem, m);
                }
            } else {
                self.table.reopen(problem, other);
            }
            around = other.agents(problem);
        }
        self.table.tighten(problem);
        if knob!("DROP", 0) == 1 {
            self.collect_moved(problem, before);
            self.drop_idle(problem);
        }
        let flipped = wait.flipped();
        let valid = !(flipped.is_allowed(problem.graph) && self.rng.i64(0..100) < knob!("FLIP", 80))
            || self.table.settle(problem, flipped, policy.most).is_ok();
        if valid {
            self.repair.check_changes(problem, &self.table, before);
            self.stage = Stage::Moving { before };
        } else {
            self.table.undo(problem, before);
        }
    }

    fn collect_moved(&mut self, problem: Problem<'_>, before: Mark) {
        self.moved.clear();
        self.moved.extend(self.table.moved_since(before).map(|node| problem.agent_of(node)));
        self.moved.sort_unstable();
        self.moved.dedup();
    }

    fn end_move(&mut self, problem: Problem<'_>, before: Mark, valid: bool, run: &mut Run<'_>) {
        self.stage = Stage::Resting;
        if valid {
            self.collect_moved(problem, before);
            self.accept(problem, run);
        } else {
            self.table.undo(problem, before);
        }
    }

    fn drop_idle(&mut self, problem: Problem<'_>) {
        for &agent in &self.moved {
            for leading in [true, false] {
                let list = |table: &Timetable, i: usize| {
                    if leading { &table.leads[agent] } else { &table.follows[agent] }.get(i).copied()
                };
                let mut i = 0;
                while let Some(meeting) = list(&self.table, i) {
                    self.table.work += 8;
                    if self.binds(problem, &meeting) { i += 1 } else { self.table.forget(problem, meeting) }
                }
            }
        }
    }

    /// Makes the timetable the point from which to move on, given the agents in `moved`.
    fn accept(&mut self, problem: Problem<'_>, run: &mut Run<'_>) {
        self.drop_idle(problem);
        for &agent in &self.moved {
            if !std::mem::replace(&mut self.has_drifted[agent], true) {
                self.drifted.push(agent);
            }
        }
        if self.table.cost < run.cost {
            self.known_best = self.table.cost;
            run.offer(self.table.cost, |times| {
                for agent in self.drifted.drain(..) {
                    self.has_drifted[agent] = false;
                    problem.write_times(agent, &self.table.shifts, times);
                }
            });
        }
    }
}
