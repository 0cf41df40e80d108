//! Brings the times within a window up to date after a move, and prices the change.
//!
//! Nodes are timed again in the order that they had before the move, which is nearly right, so few are timed twice.
//! The queue is a bit for each rank.

use std::ops::Range;

use super::super::sequence::{Sequence, Slot};
use super::flows::Flows;
use crate::model::{Mode, Node};
use crate::solve::problem::Problem;

/// An empty range, made so that widening it by `min` and `max` to one word gives exactly that word.
const NO_WORDS: Range<usize> = Range { start: usize::MAX, end: 0 };

/// What a move changes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Price {
    /// For the agents whose arrivals have been timed, and for rotations.
    pub known: f32,
    /// For all beyond the horizon.
    pub estimated: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Window {
    /// The ranks of its nodes. Nothing in it is waited for by an earlier rank, or waits for a later one.
    pub ranks: Range<u32>,
    /// The rank from which on changes are estimated by the flows, and not timed yet.
    horizon: u32,
    /// By rank.
    nodes: Vec<Node>,
    queued: Vec<u64>,
    /// The words of `queued` that may have a bit.
    words: Range<usize>,
}

impl Window {
    /// Forgets all ranks.
    pub fn reset(&mut self) {
        self.nodes.clear();
        self.nodes.push(Node::NONE);
        (self.ranks, self.words) = (1..1, NO_WORDS);
    }

    /// Gives the node the next rank.
    pub fn rank(&mut self, sequence: &mut Sequence, node: Node) {
        sequence.nodes[node].rank = self.count();
        self.nodes.push(node);
        self.queued.resize(self.nodes.len() / 64 + 1, 0);
    }

    /// Every rank is below this.
    pub fn count(&self) -> u32 {
        self.nodes.len() as u32
    }

    /// The first rank that is later than `time`.
    pub fn count_up_to(&self, sequence: &Sequence, time: i64) -> u32 {
        1 + self.nodes[1..].partition_point(|&node| sequence.time(node) <= time) as u32
    }

    #[inline]
    pub fn node(&self, rank: u32) -> Node {
        self.nodes[rank as usize]
    }

    /// Times about `count` more of the window's nodes from the rank `start` on, and returns the next rank. It fails
    /// only if the times do not converge, which rotations that wait for each other can cause.
    pub fn time_batch(&mut self, problem: Problem<'_>, sequence: &mut Sequence, start: u32, count: u32) -> Option<u32> {
        let (whole, mut end) = (self.ranks.clone(), (start + count).min(self.ranks.end));
        // Nodes that had one time may wait for each other.
        while end < whole.end && sequence.time(self.node(end)) == sequence.time(self.node(end - 1)) {
            end += 1;
        }
        (self.ranks, self.horizon) = (start..end, end);
        (start..end).for_each(|rank| self.queue(rank));
        let is_timed = self.relax(problem, sequence, None, &mut Price::default());
        self.drop_queue();
        sequence.keep();
        self.ranks = whole;
        is_timed.then_some(end)
    }

    #[inline]
    fn queue(&mut self, rank: u32) {
        let word = rank as usize / 64;
        self.queued[word] |= 1 << (rank % 64);
        self.words = self.words.start.min(word)..self.words.end.max(word + 1);
    }

    /// Queues a node of the window, and says whether it lies beyond the horizon.
    #[inline(always)]
    fn touch(&mut self, sequence: &Sequence, node: Node) -> bool {
        let rank = sequence.nodes[node].rank;
        if self.ranks.contains(&rank) {
            self.queue(rank);
        }
        rank >= self.horizon
    }

    /// Sets the horizon to about this rank, or to the end of the window.
    pub fn look_up_to(&mut self, rank: u32) {
        self.horizon = (rank.saturating_add(63) & !63).min(self.ranks.end);
    }

    /// Puts a stay just behind `ahead`.
    pub fn move_stay(
        &mut self,
        problem: Problem<'_>,
        sequence: &mut Sequence,
        flows: &Flows,
        [slot, ahead]: [Slot; 2],
        price: &mut Price,
    ) {
        if ahead == sequence.links[slot].ahead {
            return;
        }
        let model = problem.model;
        let touched = [slot, sequence.links[slot].behind, sequence.after(sequence.place(model, slot), ahead)];
        let before = touched.map(|slot| slot.some().map(|slot| sequence.freed(slot)));
        sequence.unlink(model, slot);
        sequence.link(model, slot, ahead);
        for (slot, before) in touched.into_iter().zip(before).filter_map(|(slot, before)| Some((slot, before?))) {
            let node = sequence.links[slot].enter;
            if self.touch(sequence, node) {
                let soonest = sequence.start_bound(node);
                price.estimated +=
                    flows.at_stay(slot) * (sequence.freed(slot).max(soonest) - before.max(soonest)) as f32;
            }
            if let Some(ring) = sequence.check_ring(node) {
                sequence.rings[ring].members.iter().for_each(|&(member, _)| _ = self.touch(sequence, member));
                if model.mode() == Mode::Strict {
                    price.known -= problem.params().rotation_price
                        * problem.snapshot.cost_of_move()
                        * (1.0 + flows.importance(node));
                }
            }
        }
    }

    /// Times the queued nodes up to the horizon, and all that this changes there. It fails if that takes too long.
    pub fn relax(
        &mut self,
        problem: Problem<'_>,
        sequence: &mut Sequence,
        flows: Option<&Flows>,
        price: &mut Price,
    ) -> bool {
        let (mut steps, end) = (0, self.horizon.div_ceil(64) as usize);
        let [at_least, per_node] = problem.params().settling_steps;
        let most = if flows.is_some() {
            problem.params().most_timed_nodes
        } else {
            at_least + per_node * self.ranks.len() as u64
        };
        while self.words.start < self.words.end.min(end) && steps <= most {
            let word = &mut self.queued[self.words.start];
            if *word == 0 {
                self.words.start += 1;
                continue;
            }
            let node = self.nodes[self.words.start * 64 + word.trailing_zeros() as usize];
            *word &= *word - 1;
            steps += 1;
            if let Some(ring) = sequence.whole_ring(node) {
                let time = sequence.earliest_together(ring);
                for i in 0..sequence.rings[ring].members.len() {
                    self.set(problem, sequence, flows, sequence.rings[ring].members[i].0, time, price);
                }
                steps += sequence.rings[ring].members.len() as u64;
            } else {
                self.set(problem, sequence, flows, node, sequence.earliest(node), price);
            }
        }
        sequence.work += 3 * steps;
        steps <= most
    }

    pub fn drop_queue(&mut self) {
        std::mem::replace(&mut self.words, NO_WORDS).for_each(|word| self.queued[word] = 0);
    }

    #[inline(always)]
    fn set(
        &mut self,
        problem: Problem<'_>,
        sequence: &mut Sequence,
        flows: Option<&Flows>,
        node: Node,
        time: i64,
        price: &mut Price,
    ) {
        let own = sequence.nodes[node];
        if time == own.time {
            return;
        }
        sequence.set_time(node, time);
        let mut flow = 0.0;
        if own.is_goal {
            price.known += sequence.price_change(problem, problem.agent_of(node), own.time, time);
        }
        if !own.is_last && self.touch(sequence, node.next()) {
            flow += flows.map_or(0.0, |flows| flows.along_route(node.next()));
        }
        for behind in sequence.released_by(node).map(|slot| sequence.links[slot].behind) {
            if sequence.links.at(behind).is_some_and(|link| self.touch(sequence, link.enter)) {
                flow += flows.map_or(0.0, |flows| flows.at_stay(behind));
            }
        }
        let edges = sequence.added_edges(node).iter().filter(|edge| edge.tail == node);
        edges.for_each(|edge| _ = self.touch(sequence, edge.head));
        price.estimated += flow * (time - own.time) as f32;
    }
}
