//! The paper's pairwise heuristic: a lower bound on what the open edges will still cost.
//!
//! An edge that conflicts both ways delays one of two vertices, and each of those delays the goals of some agents. Take
//! an agent m that the one side delays, and an agent n that the other does. One of them must arrive later, so the
//! smaller of their losses is a bound. The bounds of pairs that share no agent add up, and a greedy matching picks such
//! pairs.
//!
//! A goal g is delayed by as much as the vertex v is, less the slack L(g) - L(v) - L(v, g). The paper keeps the
//! backward longest path L(v, g) for every v and g. Here it is worked out for the v that are asked about, and only
//! along paths whose slack is less than the delay, since the others cost nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::meter::Meter;
use super::paths::Paths;
use super::problem::Link;
use crate::model::{AgentId, Cost, Node};
use crate::solve::{Heuristic, Stop};

/// What an agent's later arrival costs.
pub(super) type Loss = (AgentId, Cost);

/// The work space of the heuristic.
pub(super) struct Estimator {
    heuristic: Heuristic,
    goals: GoalDelays,
    kept: Vec<Loss>,
    reversed: Vec<Loss>,
    /// What two agents must lose together. An agent that loses either way is paired with itself.
    pairs: BinaryHeap<(Cost, Reverse<(AgentId, AgentId)>)>,
    is_matched: Vec<bool>,
    matched: Vec<AgentId>,
}

impl Estimator {
    pub fn new(paths: &Paths<'_>, heuristic: Heuristic, meter: &mut Meter<'_, '_>) -> Result<Estimator, Stop> {
        Ok(Estimator {
            heuristic,
            goals: GoalDelays::new(paths, meter)?,
            kept: Vec::new(),
            reversed: Vec::new(),
            pairs: BinaryHeap::new(),
            is_matched: meter.filled(paths.problem.model.agent_count(), false)?,
            matched: Vec::new(),
        })
    }

    /// The bound, given the open edges that conflict both ways.
    pub fn estimate(&mut self, paths: &Paths<'_>, conflicts: &[u32], meter: &mut Meter<'_, '_>) -> Result<Cost, Stop> {
        if self.heuristic == Heuristic::Zero {
            return Ok(0);
        }
        let follows_edges = self.heuristic != Heuristic::OwnAgents;
        for &id in conflicts {
            let (earlier, switch) = (&paths.problem.switches[..id as usize], &paths.problem.switches[id as usize]);
            meter.spend(4)?;
            // Agents that walk in step conflict all the way, and the first conflict says all that the others do.
            if earlier.last().is_some_and(|before| {
                delays_more(paths, before.keep, switch.keep) && delays_more(paths, before.reverse, switch.reverse)
            }) {
                continue;
            }
            self.goals.losses(paths, switch.keep, follows_edges, &mut self.kept, meter)?;
            if self.kept.is_empty() {
                continue;
            }
            self.goals.losses(paths, switch.reverse, follows_edges, &mut self.reversed, meter)?;
            for &(m, loss) in &self.kept {
                meter.spend(2 * self.reversed.len())?;
                for &(n, other_loss) in &self.reversed {
                    let joint = if self.heuristic == Heuristic::Unweighted { 1 } else { loss.min(other_loss) };
                    meter.push_heap(&mut self.pairs, (joint, Reverse((m.min(n), m.max(n)))))?;
                }
            }
        }
        self.match_greedily(meter)
    }

    fn match_greedily(&mut self, meter: &mut Meter<'_, '_>) -> Result<Cost, Stop> {
        let mut total: Cost = 0;
        while let Some((joint, Reverse((m, n)))) = self.pairs.pop() {
            meter.spend(8)?;
            if !self.is_matched[m.index()] && !self.is_matched[n.index()] {
                total = total.saturating_add(joint);
                for agent in [m, n] {
                    self.is_matched[agent.index()] = true;
                    meter.push(&mut self.matched, agent)?;
                }
            }
        }
        self.matched.drain(..).for_each(|agent| self.is_matched[agent.index()] = false);
        Ok(total)
    }
}

/// Whether keeping `link` delays the head of `other` at least as much as keeping `other` does.
fn delays_more(paths: &Paths<'_>, link: Link, other: Link) -> bool {
    let model = paths.problem.model;
    link.head <= other.head
        && model.agent_of(link.head) == model.agent_of(other.head)
        && link.needed(&paths.waits) >= other.needed(&paths.waits)
}

/// Follows the delay of one vertex to the goals, without changing the schedule.
pub(super) struct GoalDelays {
    /// The vertices that the delay reaches, each with its new wait.
    reached: Vec<(Node, i64)>,
    /// By node: its greatest wait in `reached`, or 0.
    node_waits: Vec<i64>,
    /// By agent: the new wait at its goal, or 0.
    goal_waits: Vec<i64>,
}

impl GoalDelays {
    pub fn new(paths: &Paths<'_>, meter: &mut Meter<'_, '_>) -> Result<GoalDelays, Stop> {
        let (node_waits, agents) = (meter.filled(paths.waits.len(), 0)?, paths.problem.model.agent_count());
        Ok(GoalDelays { reached: Vec::new(), node_waits, goal_waits: meter.filled(agents, 0)? })
    }

    /// Fills `losses` with the agents that arrive later if the link's head waits for its tail.
    pub fn losses(
        &mut self,
        paths: &Paths<'_>,
        link: Link,
        follows_edges: bool,
        losses: &mut Vec<Loss>,
        meter: &mut Meter<'_, '_>,
    ) -> Result<(), Stop> {
        let model = paths.problem.model;
        losses.clear();
        meter.push(&mut self.reached, (link.head, link.needed(&paths.waits)))?;
        let mut next = 0;
        while let Some(&(node, wait)) = self.reached.get(next) {
            next += 1;
            meter.spend(6)?;
            let agent = model.agent_of(node);
            let (delayed, goal_wait) = (paths.waiting_less(node, wait), &mut self.goal_waits[agent.index()]);
            if delayed.contains(&model.span(agent).last.index()) {
                if *goal_wait == 0 {
                    meter.push(losses, (agent, 0))?;
                }
                *goal_wait = wait.max(*goal_wait);
            }
            if follows_edges && wait >= self.node_waits[node.index()] {
                paths.follow_links(delayed, wait, meter, |head, wait, meter| {
                    if wait <= self.node_waits[head.index()] {
                        return Ok(());
                    }
                    self.node_waits[head.index()] = wait;
                    meter.push(&mut self.reached, (head, wait))
                })?;
            }
        }
        self.reached.drain(..).for_each(|(node, _)| self.node_waits[node.index()] = 0);
        for (agent, loss) in losses {
            let last = model.span(*agent).last;
            *loss = paths.problem.loss(last, self.goal_waits[agent.index()] - paths.waits[last.index()]);
            self.goal_waits[agent.index()] = 0;
        }
        Ok(())
    }
}
