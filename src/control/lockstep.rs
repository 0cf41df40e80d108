//! Simulates some agents in lock step, one vertex at a time, to see how far they are free to go.
//!
//! A move is free if each edge into it is spent, or takes no time and comes from a move of this step or an earlier one.
//! In strict mode every edge takes time. The only cycles within a step are rotations, so free moves cannot deadlock.

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::{AgentId, Error, Mode, Model, Node, Obstacle, Precedence, Sort, Ticks};

/// What stops a move.
#[derive(Clone, Copy)]
pub(super) enum Hindrance {
    Agent(Precedence),
    /// The move into this node has to wait for the clock.
    Clock(Node),
    Obstacle(Node, Obstacle),
}

impl Hindrance {
    pub fn error(self, model: &Model) -> Error {
        match self {
            Hindrance::Agent(wait) => Error::NotFree(model.wait(wait)),
            Hindrance::Clock(node) => {
                let clock = Ticks(model.clock() + model.wait_for_clock(node));
                Error::TooEarly { vertex: model.routes.vertex(node), clock }
            }
            Hindrance::Obstacle(node, obstacle) => model.wait_for_stray(node, obstacle).map_or_else(
                || Error::Obstructed {
                    vertex: model.routes.vertex(node),
                    location: model.naming.name(obstacle.location),
                },
                Error::NotFree,
            ),
        }
    }
}

/// An agent that takes part.
pub(super) struct Mover {
    /// How far it has come.
    pub at: Node,
    /// How far it wants to go.
    pub goal: Node,
    /// Whether it moves in the step that is being taken.
    moves: bool,
}

pub(super) struct Lockstep<'a> {
    model: &'a Model,
    /// Where each agent starts, and where those that take no part stay.
    start: fn(&Model, AgentId) -> Node,
    pub movers: Vec<Mover>,
    positions: FxHashMap<AgentId, usize>,
    /// What last stopped a mover, other than a wait for one that was stopped itself.
    pub hindrance: Option<Hindrance>,
}

impl<'a> Lockstep<'a> {
    pub fn new(model: &'a Model, start: fn(&Model, AgentId) -> Node, expected: usize) -> Lockstep<'a> {
        let positions = FxHashMap::with_capacity_and_hasher(expected, FxBuildHasher);
        Lockstep { model, start, movers: Vec::with_capacity(expected), positions, hindrance: None }
    }

    /// Lets an agent go as far as `goal`. Returns whether it is new.
    pub fn aim_at(&mut self, goal: Node) -> bool {
        let (agent, count) = (self.model.agent_of(goal), self.movers.len());
        let position = *self.positions.entry(agent).or_insert(count);
        match self.movers.get_mut(position) {
            Some(mover) => mover.goal = mover.goal.max(goal),
            None => self.movers.push(Mover { at: (self.start)(self.model, agent), goal, moves: false }),
        }
        position == count
    }

    /// Those of the `movers` at these positions that are short of their goals.
    pub fn unfinished(&self, positions: impl IntoIterator<Item = usize>) -> Vec<usize> {
        positions.into_iter().filter(|&i| self.movers[i].at < self.movers[i].goal).collect()
    }

    /// Moves as many of the unfinished `candidates` as can go together, and returns them.
    pub fn step(&mut self, candidates: &[usize]) -> Vec<usize> {
        candidates.iter().for_each(|&i| self.movers[i].moves = true);
        let (mut stopped, mut followers) = (Vec::new(), Vec::new());
        for &i in candidates {
            let (model, node) = (self.model, self.movers[i].at.next());
            if model.wait_for_clock(node) > 0 {
                stopped.push(i);
                self.hindrance = Some(Hindrance::Clock(node));
            }
            if let Some(obstacle) = model.obstacle_before(node) {
                stopped.push(i);
                self.hindrance = Some(Hindrance::Obstacle(node, obstacle));
            }
            for wait in model.waits_of(node) {
                // Outside following mode agents keep no common pace, so a rotation starts only once all stand ready.
                let may_follow =
                    wait.cost == 0 && (model.mode() == Mode::Following || model.is_reached(node.previous()));
                let agent = self.model.agent_of(wait.tail);
                let leader = self.positions.get(&agent).copied();
                let at = leader.map_or_else(|| (self.start)(self.model, agent), |leader| self.movers[leader].at);
                match leader.filter(|&leader| self.movers[leader].moves) {
                    _ if may_follow && wait.tail <= at => {}
                    Some(leader) if may_follow && wait.tail == at.next() => followers.push((leader, i)),
                    _ => {
                        stopped.push(i);
                        self.hindrance = Some(Hindrance::Agent(wait));
                    }
                }
            }
        }
        followers.sort_with(Ord::cmp);
        while let Some(i) = stopped.pop() {
            if std::mem::take(&mut self.movers[i].moves) {
                let own = &followers[followers.partition_point(|&(leader, _)| leader < i)..];
                stopped.extend(own.iter().take_while(|&&(leader, _)| leader == i).map(|&(_, follower)| follower));
            }
        }
        let moved: Vec<usize> = candidates.iter().copied().filter(|&i| self.movers[i].moves).collect();
        for &i in &moved {
            (self.movers[i].at, self.movers[i].moves) = (self.movers[i].at.next(), false);
        }
        moved
    }
}
