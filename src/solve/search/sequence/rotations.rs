//! The rotations of a sequence. One is *whole* while each member comes just behind the next, and all then arrive at the
//! same time.
//!
//! In the strict mode with rotations they are the plan's own, and in following mode any. In plain strict mode they make
//! the order deadlock. The search then times them as if they were allowed, and has an executable order once it has
//! broken them all.

use super::{Change, Sequence, Slot};
use crate::model::{Mode, Model, Node};

#[derive(Clone, Debug)]
pub(in crate::solve::search) struct Ring {
    /// Each member, and how much longer than its travel time its move takes.
    pub members: Vec<(Node, i64)>,
    /// Each member's leader and its own stay.
    links: Vec<[Slot; 2]>,
    pub is_whole: bool,
}

impl Sequence {
    /// Notes the rotation through `start`, if there is one.
    pub(super) fn find_ring(&mut self, model: &Model, start: Node) {
        let link = |node: Node| {
            let own = self.entering(node).find(|&own| {
                self.links[own].ahead != Slot::NONE && self.place(model, own) == model.routes.place(node)
            })?;
            let (ahead, leader) = (self.links[own].ahead.some()?, self.nodes.at(self.links[own].tail)?);
            // Each ring is found from its lowest member.
            (leader.time == self.time(start) && self.links[own].tail >= start).then_some([ahead, own])
        };
        let Some(first) = link(start) else { return };
        let next =
            |&[leader, _]: &[Slot; 2]| Some(self.links[leader].release).filter(|&node| node != start).and_then(link);
        let links: Vec<[Slot; 2]> = std::iter::successors(Some(first), next).take(model.agent_count()).collect();
        self.work += 2 * links.len() as u64;
        let nodes = links.iter().map(|&[_, own]| self.links[own].enter);
        if self.links[links[links.len() - 1][0]].release != start || nodes.clone().any(|node| self.nodes[node].ring > 0)
        {
            return;
        }
        let slowest =
            nodes.clone().map(|node| model.routes.travel(node)).max().filter(|_| model.mode() != Mode::Following);
        let members: Vec<_> =
            nodes.map(|node| (node, slowest.map_or(0, |time| time - model.routes.travel(node)))).collect();
        members.iter().for_each(|&(node, _)| self.nodes[node].ring = self.rings.len() as u32 + 1);
        self.rings.push(Ring { members, links, is_whole: true });
    }

    /// The position of the node's rotation, if that is whole.
    #[inline]
    pub fn whole_ring(&self, node: Node) -> Option<usize> {
        (self.nodes[node].ring as usize).checked_sub(1).filter(|&ring| self.rings[ring].is_whole)
    }

    /// The earliest arrival that a member allows its rotation.
    pub fn member_bound(&self, (node, lag): (Node, i64)) -> i64 {
        let is_outside = |tail: Node| self.nodes.at(tail).is_none_or(|tail| tail.ring != self.nodes[node].ring);
        let stays = self.entering(node).filter(|&slot| is_outside(self.links[slot].tail));
        let edges = self.added_edges(node).iter().filter(|edge| edge.head == node && is_outside(edge.tail));
        let start = stays.map(|slot| self.freed(slot)).fold(self.start_bound(node), i64::max);
        edges.map(|edge| self.time(edge.tail) + edge.cost).fold(start + lag, i64::max)
    }

    pub fn earliest_together(&self, ring: usize) -> i64 {
        self.rings[ring].members.iter().map(|&member| self.member_bound(member)).fold(i64::MIN, i64::max)
    }

    /// Notes that the node's rotation is no longer whole if its stays have moved, and returns it then.
    pub fn check_ring(&mut self, node: Node) -> Option<usize> {
        let ring = self.whole_ring(node)?;
        let is_broken = self.rings[ring].links.iter().any(|&[leader, own]| self.links[own].ahead != leader);
        is_broken.then(|| self.break_ring(ring))
    }

    pub fn break_ring(&mut self, ring: usize) -> usize {
        self.rings[ring].is_whole = false;
        self.log.push(Change::Broke(ring));
        ring
    }

    /// How many whole rotations the mode does not allow.
    pub fn forbidden_rotations(&self, model: &Model) -> usize {
        if model.mode() == Mode::Strict { self.rings.iter().filter(|ring| ring.is_whole).count() } else { 0 }
    }
}
