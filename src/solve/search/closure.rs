//! Moves that cannot deadlock: one agent passes before another, and before all else that this implies.
//!
//! In a crowd, reversing a single edge nearly always closes a cycle. Say that `a` is to pass before `b` at one place.
//! Then `b`'s entry there is *held*, and so is every node that waits for it. If `a` waited for a held node on its way
//! to that place, it would wait for itself. So it also *jumps* ahead of every held stay on that way, which may hold
//! more nodes, until nothing changes.
//!
//! [`GoLast`] is the same search with time reversed: an agent passes after another, and after all that this one waits
//! for. These are the closures of Gröflin and Klinkert ("A new neighborhood and tabu search for the blocking job shop",
//! Discrete Applied Mathematics 2009). Only nodes whose times lie between the two stays can take part, so the search is
//! short.

use std::ops::{Range, RangeInclusive};

use super::sequence::{Link, Sequence, Slot};
use crate::model::{Model, Node, Sort, Table};

/// Which way a move goes. The comments in this file describe going first; for going last, swap earlier and later.
pub(super) trait Direction {
    const IS_FIRST: bool;
    /// The end of a stay by which it is held, and the other one.
    fn ends(link: &Link) -> [Node; 2];
    /// The neighbour that is jumped over, and the other one.
    fn neighbours(link: &Link) -> [Slot; 2];

    /// The stays that have `node` as the first of their [ends](Direction::ends), or as the second.
    #[inline]
    fn stays(sequence: &Sequence, node: Node, end: usize) -> impl Iterator<Item = Slot> {
        let enters = Self::IS_FIRST == (end == 0);
        let next = move |link: &Link| if enters { link.next_entering } else { link.next_released };
        std::iter::successors(Some(Slot(node.0 - u32::from(!enters))), move |&slot| next(&sequence.links[slot]).some())
    }
}

pub(super) struct GoFirst;
pub(super) struct GoLast;

impl Direction for GoFirst {
    const IS_FIRST: bool = true;

    #[inline]
    fn ends(link: &Link) -> [Node; 2] {
        [link.enter, link.release]
    }

    #[inline]
    fn neighbours(link: &Link) -> [Slot; 2] {
        [link.ahead, link.behind]
    }
}

impl Direction for GoLast {
    const IS_FIRST: bool = false;

    #[inline]
    fn ends(link: &Link) -> [Node; 2] {
        [link.release, link.enter]
    }

    #[inline]
    fn neighbours(link: &Link) -> [Slot; 2] {
        [link.behind, link.ahead]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Closure {
    /// A node is held if it has the present stamp.
    stamps: Table<Node, u32>,
    stamp: u32,
    open: Vec<Node>,
    /// Nodes that wait for a held one but come after [`Search::reach`] in time. They matter only if the reach grows.
    beyond: Vec<Node>,
    /// The agent's stays that pass before held ones.
    jumps: Vec<Slot>,
    /// Jumps that are found and not yet made, each with the stay that it passes.
    pending: Vec<[Slot; 2]>,
}

/// One search for a closure.
struct Search<'a> {
    closure: &'a mut Closure,
    sequence: &'a Sequence,
    /// The agent's nodes.
    route: RangeInclusive<Node>,
    /// The agent's last node that the held ones wait for.
    reach: Node,
    /// The ranks of the nodes that may move.
    window: Range<u32>,
}

impl Closure {
    /// Finds how `own` can pass before `other`, unless that takes more than `most` nodes, or any outside the window.
    pub fn find<D: Direction>(
        &mut self,
        model: &Model,
        sequence: &mut Sequence,
        [own, other]: [Slot; 2],
        window: Range<u32>,
        most: u64,
    ) -> bool {
        self.stamps.resize(sequence.nodes.len(), 0);
        self.stamp = self.stamp.checked_add(1).unwrap_or_else(|| {
            self.stamps.fill(0);
            1
        });
        self.open.clear();
        self.beyond.clear();
        self.jumps.clear();
        self.pending.clear();
        let (span, reach, mut count) = (model.span(sequence.owner(model, own)), D::ends(&sequence.links[own])[0], 0);
        self.pending.push([own, other]);
        let found = Search { closure: self, sequence, route: span.first..=span.last, reach, window }
            .close::<D>(&mut count, most);
        sequence.work += 16 + 3 * count;
        found.is_some()
    }

    /// Each stay that has to move, with the stays of one place in the order in which to move them.
    pub fn jumps<D: Direction>(&mut self, sequence: &Sequence) -> Vec<Slot> {
        self.jumps.sort_on(|&slot| (sequence.links[slot].enter, slot));
        self.jumps.dedup();
        if D::IS_FIRST { self.jumps.clone() } else { self.jumps.iter().rev().copied().collect() }
    }

    /// The stay that a jumping one has to come just behind.
    pub fn landing<D: Direction>(&self, sequence: &Sequence, slot: Slot) -> Slot {
        let mut furthest = slot;
        let is_held = |next: &Slot| self.is_held(D::ends(&sequence.links[*next])[0]);
        while let Some(next) = D::neighbours(&sequence.links[furthest])[0].some().filter(is_held) {
            furthest = next;
        }
        if D::IS_FIRST || furthest == slot { sequence.links[furthest].ahead } else { furthest }
    }

    #[inline]
    fn is_held(&self, node: Node) -> bool {
        self.stamps.at(node) == Some(&self.stamp)
    }
}

impl Search<'_> {
    /// Whether `node` comes no later than the reach along the agent's route.
    #[inline]
    fn is_within<D: Direction>(&self, node: Node) -> bool {
        if D::IS_FIRST { node <= self.reach } else { node >= self.reach && node != Node::NONE }
    }

    #[inline]
    fn is_own(&self, slot: Slot) -> bool {
        self.route.contains(&self.sequence.links[slot].enter)
    }

    #[inline]
    fn may_move(&self, node: Node) -> bool {
        self.sequence.nodes.at(node).is_some_and(|node| self.window.contains(&node.rank))
    }

    /// Lets the agent's stay pass before another. It then has to be over before that one begins.
    fn jump<D: Direction>(&mut self, own: Slot, other: Slot) -> Option<()> {
        let ([_, far], [held, _]) = (D::ends(&self.sequence.links[own]), D::ends(&self.sequence.links[other]));
        (self.may_move(far) && self.may_move(held)).then_some(())?;
        self.closure.jumps.push(own);
        self.closure.open.push(held);
        while !self.is_within::<D>(far) {
            self.reach = if D::IS_FIRST { self.reach.next() } else { self.reach.previous() };
            self.closure.open.append(&mut self.closure.beyond);
            self.check_own::<D>(self.reach)?;
        }
        Some(())
    }

    /// The reach has grown to `node`. Queues a jump for each of its stays that is behind a held one.
    fn check_own<D: Direction>(&mut self, node: Node) -> Option<()> {
        let sequence = self.sequence;
        let is_bound =
            |edge: &crate::model::Precedence| self.closure.is_held(if D::IS_FIRST { edge.tail } else { edge.head });
        (!sequence.added_edges(node).iter().any(is_bound)).then_some(())?;
        for own in D::stays(sequence, node, 0) {
            let mut others = std::iter::successors(Some(own), |&slot| D::neighbours(&sequence.links[slot])[0].some());
            let other = others.find(|&slot| !self.is_own(slot));
            if let Some(other) = other.filter(|&other| self.closure.is_held(D::ends(&sequence.links[other])[1])) {
                self.closure.pending.push([own, other]);
            }
        }
        Some(())
    }

    fn close<D: Direction>(&mut self, count: &mut u64, most: u64) -> Option<()> {
        let sequence = self.sequence;
        loop {
            while let Some([own, other]) = self.closure.pending.pop() {
                self.jump::<D>(own, other)?;
            }
            let Some(node) = self.closure.open.pop() else {
                // A jump goes past all stays that end among the held nodes, so those have to begin there too.
                for i in 0..self.closure.jumps.len() {
                    let others = std::iter::successors(Some(self.closure.jumps[i]), |&slot| {
                        D::neighbours(&sequence.links[slot])[0].some()
                    });
                    let route = self.route.clone();
                    for other in others.filter(|&other| !route.contains(&sequence.links[other].enter)) {
                        let [near, far] = D::ends(&sequence.links[other]);
                        if !self.closure.is_held(far) {
                            break;
                        } else if !self.closure.is_held(near) {
                            self.may_move(near).then_some(())?;
                            self.closure.open.push(near);
                        }
                    }
                }
                if self.closure.open.is_empty() {
                    return Some(());
                }
                continue;
            };
            let (own, limit) = (&sequence.nodes[node], sequence.time(self.reach));
            if self.closure.stamps[node] == self.closure.stamp || !self.window.contains(&own.rank) {
                continue;
            }
            if if D::IS_FIRST { own.time > limit } else { own.time < limit } {
                self.closure.beyond.push(node);
                continue;
            }
            (self.closure.stamps[node], *count) = (self.closure.stamp, *count + 1);
            (*count <= most).then_some(())?;
            self.pass_on::<D>(node)?;
        }
    }

    /// Holds all that waits for a held node.
    #[inline(always)]
    fn pass_on<D: Direction>(&mut self, node: Node) -> Option<()> {
        let sequence = self.sequence;
        // The node after the last of a route is committed, and so outside every window.
        self.closure.open.push(if D::IS_FIRST { node.next() } else { node.previous() });
        for other in D::stays(sequence, node, 1) {
            let mut next = D::neighbours(&sequence.links[other])[1];
            while let Some(link) = sequence.links.at(next) {
                let [near, _] = D::ends(link);
                if !self.route.contains(&link.enter) {
                    self.closure.open.push(near);
                    break;
                } else if self.is_within::<D>(near) {
                    self.jump::<D>(next, other)?;
                }
                next = D::neighbours(link)[1];
            }
        }
        for edge in sequence.added_edges(node) {
            let (from, to) = if D::IS_FIRST { (edge.tail, edge.head) } else { (edge.head, edge.tail) };
            match self.route.contains(&to) {
                _ if from != node => {}
                true => (!self.is_within::<D>(to)).then_some(())?,
                false => self.closure.open.push(to),
            }
        }
        Some(())
    }
}
