//! Right justification: makes each move of a route as late as it can be without delaying the arrival. It is the search
//! for the earliest way, run from the end of the route back to its start.
//!
//! An agent that is held up late on its route gains nothing by hurrying there. On the latest way it waits at its start,
//! and lets all others pass first wherever that costs it nothing. Its stays are then short, and leave wide gaps. The
//! technique is from project scheduling (Valls, Ballestín and Quintanilla, "Justification and RCPSP", EJOR 2005).

use std::ops::RangeInclusive;

use super::super::sequence::{Sequence, Slot};
use super::next_visitor;
use crate::model::{Model, Node};

/// Turns the earliest way of these nodes, whose stays are in no list yet, into the latest. No stay can end up in an
/// earlier gap than it has, so this cannot fail.
pub(super) fn give_way(model: &Model, sequence: &mut Sequence, route: &RangeInclusive<Node>) {
    let (mut node, mut untouched) = (*route.end(), *route.end());
    while node >= *route.start() {
        let is_new = node == untouched;
        untouched = untouched.min(node.previous());
        sequence.nodes[node].time = leave(model, sequence, route, node, is_new && node != *route.end());
        node = enter(model, sequence, route, node);
    }
}

/// The latest arrival at `node` that keeps each stay that ends there within its present gap. If the node `is_new` to
/// this search, those stays first move on to the latest gaps that fit.
fn leave(model: &Model, sequence: &mut Sequence, route: &RangeInclusive<Node>, node: Node, is_new: bool) -> i64 {
    let (after, edges) = (&sequence.nodes[node.next()], sequence.added_edges(node));
    let along = if node == *route.end() { sequence.time(node) } else { after.time - i64::from(after.step) };
    let along = if sequence.nodes[node].is_goal { along.min(sequence.time(node)) } else { along };
    let heads = edges.iter().filter(|edge| edge.tail == node).map(|edge| sequence.time(edge.head) - edge.cost);
    let (mut time, mut slot) = (heads.fold(along, i64::min), Slot(node.0 - 1));
    while slot != Slot::NONE {
        let is_over = |sequence: &Sequence, visitor: Slot, time: i64| {
            let release = sequence.links[visitor].release;
            route.contains(&release) || sequence.nodes.at(release).is_some_and(|release| release.time <= time)
        };
        if route.contains(&sequence.links[slot].enter) {
            while let Some(late) = sequence.links[slot].ahead.some().filter(|&ahead| !is_over(sequence, ahead, time)) {
                (sequence.links[slot].ahead, sequence.work) = (sequence.links[late].ahead, sequence.work + 1);
            }
            while let Some(next) = next_visitor(model, sequence, slot, *route.start())
                .filter(|&next| is_new && is_over(sequence, next, time - 1))
            {
                (sequence.links[slot].ahead, sequence.work) = (next, sequence.work + 1);
            }
        }
        if let Some(next) = next_visitor(model, sequence, slot, *route.start()) {
            time = time.min(sequence.time(sequence.links[next].enter) - sequence.headway(model, slot, next));
        }
        (slot, sequence.work) = (sequence.links[slot].next_released, sequence.work + 4);
    }
    time
}

/// Checks that the stays that begin at `node` find their places free. Returns the node to go on with, or to go back to.
fn enter(model: &Model, sequence: &mut Sequence, route: &RangeInclusive<Node>, node: Node) -> Node {
    let (time, mut resume) = (sequence.time(node), node.previous());
    sequence.change_entering(model, node, |sequence, slot, _| {
        let own = sequence.links[slot];
        // The agent is past its own earlier stay, whatever time that has for now.
        let ahead = sequence.links.at(own.ahead).filter(|ahead| !route.contains(&ahead.release));
        if let Some(ahead) =
            ahead.filter(|ahead| sequence.time(ahead.release) + sequence.headway(model, own.ahead, slot) > time)
        {
            (sequence.links[slot].ahead, resume) = (ahead.ahead, resume.max(own.release));
        }
        sequence.work += 3;
        Some(())
    });
    resume
}
