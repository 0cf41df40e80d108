//! How much the cost rises per tick that a constraint is tightened: the dual of the longest-path problem.
//!
//! Each agent's weight flows back from its goal along the constraints that hold it up. If three agents of weight 1
//! queue behind a fourth, its move has a flow of 4: a tick lost there costs 4. A constraint that is nearly tight gets a
//! part of the flow too, since a small change may make it tight. That is the soft maximum by which timing-driven
//! placement weights the wires of a chip (Kong, "A novel net weighting algorithm", ICCAD 2002).

use super::super::sequence::{Sequence, Slot};
use crate::model::{Node, Table};
use crate::solve::problem::Problem;

#[derive(Clone, Debug, Default)]
pub(super) struct Flows {
    /// Through each node, and through the move into it.
    nodes: Table<Node, [f32; 2]>,
    /// Through the constraint from the stay ahead.
    stays: Table<Slot, f32>,
    /// The slack at which a constraint gets a sixteenth of what a tight one gets.
    softness: f32,
    mean_weight: f32,
    /// What every agent's progress is worth, whether or not anything depends on it yet.
    least: f32,
}

impl Flows {
    pub fn reset(&mut self, problem: Problem<'_>, sequence: &mut Sequence) {
        self.nodes.clear();
        self.nodes.resize(sequence.nodes.len(), [0.0; 2]);
        self.stays.resize(sequence.links.len(), 0.0);
        self.softness = problem.params().soft_moves * problem.snapshot.typical_move as f32;
        self.mean_weight = problem.snapshot.cost_of_move() / problem.snapshot.typical_move as f32;
        self.least = problem.params().least_flow * self.mean_weight;
        sequence.work += self.nodes.len() as u64 / 8;
    }

    /// How many typical agents depend on the node.
    #[inline]
    pub fn importance(&self, node: Node) -> f32 {
        self.in_agents(self.nodes[node][0])
    }

    #[inline]
    pub fn in_agents(&self, flow: f32) -> f32 {
        flow / self.mean_weight
    }

    #[inline]
    pub fn along_route(&self, node: Node) -> f32 {
        self.nodes[node][1] + self.least
    }

    #[inline]
    pub fn at_stay(&self, slot: Slot) -> f32 {
        self.stays[slot]
    }

    fn share(&self, slack: i64) -> f32 {
        let root = 1.0 / (1.0 + slack as f32 / self.softness);
        (root * root) * (root * root)
    }

    /// Passes what flows through a node on to what it waits for. All later nodes must have done so.
    pub fn pass_back(&mut self, problem: Problem<'_>, sequence: &mut Sequence, node: Node) {
        let time = sequence.time(node);
        sequence.work += 5;
        if sequence.nodes[node].is_goal {
            let (agent, one_move) = (problem.agent_of(node), problem.snapshot.typical_move);
            self.nodes[node][0] += sequence.price_change(problem, agent, time, time + one_move) / one_move as f32;
        }
        let flow = self.nodes[node][0];
        if let Some(ring) = sequence.whole_ring(node) {
            // All members wait for the last that is ready.
            let members = &sequence.rings[ring].members;
            let shares: Vec<f32> =
                members.iter().map(|&member| self.share(time - sequence.member_bound(member))).collect();
            let scale = flow / shares.iter().sum::<f32>().max(f32::MIN_POSITIVE);
            for (&(member, _), share) in members.iter().zip(shares) {
                self.nodes[member][1] += share * scale;
                self.nodes[member.previous()][0] += share * scale;
            }
            return sequence.entering(node).for_each(|slot| self.stays[slot] = 0.0);
        }
        let along = self.share(time - sequence.ready(node));
        let mut total = along.max(f32::MIN_POSITIVE);
        let waiting = || sequence.entering(node).filter(|&slot| sequence.links[slot].tail != Node::NONE);
        for slot in waiting() {
            self.stays[slot] = self.share(time - sequence.freed(slot));
            total += self.stays[slot];
        }
        self.nodes[node][1] = along * (flow / total);
        self.nodes[node.previous()][0] += self.nodes[node][1];
        for slot in waiting() {
            self.stays[slot] *= flow / total;
            self.nodes[sequence.links[slot].tail][0] += self.stays[slot];
        }
    }
}
