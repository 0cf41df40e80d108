//! Takes the rest of an agent's route out of a sequence, and puts it back through the gaps that the others leave.
//!
//! A *gap* here is a safe interval: the time between two consecutive visitors of a place. The search finds the earliest
//! way through them, as safe-interval path planning does (Phillips and Likhachev, ICRA 2011), but for stays of any
//! length. Each stay starts in the first gap of its place. If it does not end before the next visitor comes, it moves
//! on to the next gap, and the route is timed again from that stay on. That delays nobody and cannot deadlock.

mod latest;

use super::sequence::{Sequence, Slot};
use crate::model::{Mode, Model, Node, Place};
use crate::solve::problem::{Problem, Remainder};

/// Whether the route from the uncommitted node `first` on can be taken out. Outside following mode, a member of a whole
/// rotation cannot: the others would fall back to the safe distance, and so be delayed.
pub(super) fn is_removable(problem: Problem<'_>, sequence: &Sequence, first: Node) -> bool {
    let mut nodes = first.through(problem.remainder(problem.agent_of(first)).last);
    sequence.rings.is_empty()
        || problem.model.mode() == Mode::Following
        || nodes.all(|node| sequence.whole_ring(node).is_none())
}

/// Takes the stays from `first` on out of their lists. What the agent holds before that, it gives up as soon as it can.
pub(super) fn remove(problem: Problem<'_>, sequence: &mut Sequence, first: Node) {
    for node in first.through(problem.remainder(problem.agent_of(first)).last) {
        sequence.change_entering(problem.model, node, |sequence, slot, _| {
            sequence.unlink(problem.model, slot);
            Some(())
        });
        if let Some(ring) = sequence.whole_ring(node) {
            sequence.break_ring(ring);
        }
        sequence.set_time(node, sequence.start_bound(node));
    }
}

/// Puts a route back from `first` on, unless it finds no way that arrives by `latest`. The caller has to undo then. If
/// it arrives by `gives_way_by`, it takes the [latest] way with the earliest arrival.
pub(super) fn insert(
    problem: Problem<'_>,
    sequence: &mut Sequence,
    first: Node,
    latest: i64,
    gives_way_by: i64,
) -> bool {
    let (model, &Remainder { goal, last, .. }) = (problem.model, problem.remainder(problem.agent_of(first)));
    let most_shift = latest.saturating_sub(problem.unhindered(goal));
    // While a stay is in no list, `ahead` is the visitor that it is to come after.
    let (mut node, mut untouched) = (first, first);
    while node <= last {
        let is_new = node == untouched;
        untouched = untouched.max(node.next());
        let Some(time) = enter(problem, sequence, node, is_new)
            .filter(|time| time - problem.unhindered(node) <= most_shift || node > goal)
        else {
            return false;
        };
        // Taking the route out has logged its times.
        sequence.nodes[node].time = time;
        let Some(next) = leave(problem, sequence, node, first) else { return false };
        node = next;
    }
    if sequence.time(goal) <= gives_way_by {
        latest::give_way(model, sequence, &(first..=last));
    }
    // From the end, so that two stays in one gap come out in the order of the route.
    for node in first.through(last).rev() {
        sequence.change_entering(model, node, |sequence, slot, _| {
            sequence.link(model, slot, sequence.links[slot].ahead);
            Some(())
        });
    }
    true
}

/// The earliest arrival at `node`. Each stay that begins there keeps its present gap, or moves on if that is over.
fn enter(problem: Problem<'_>, sequence: &mut Sequence, node: Node, is_new: bool) -> Option<i64> {
    let (model, mut time) = (problem.model, sequence.ready(node));
    sequence.change_entering(model, node, |sequence, slot, place| {
        let mut ahead = sequence.links[slot].ahead;
        let comes_first = |next: &Slot| {
            let entry = &sequence.nodes[sequence.links[*next].enter];
            entry.time <= time || entry.rank == 0
        };
        let mut steps = 4;
        // The first gap is seldom far from where the stay was, though its neighbour there may have been taken out too.
        let is_too_late =
            |ahead: &Slot| !comes_first(ahead) || sequence.after(place, sequence.links[*ahead].ahead) != *ahead;
        while let Some(late) = ahead.some().filter(|ahead| is_new && is_too_late(ahead)) {
            (ahead, steps) = (sequence.links[late].ahead, steps + 1);
        }
        while let Some(next) = sequence.after(place, ahead).some().filter(comes_first) {
            (ahead, steps) = (next, steps + 1);
        }
        if let Some(ahead) = ahead.some() {
            let release = sequence.nodes.at(sequence.links[ahead].release)?;
            time = time.max(release.time + sequence.headway(model, ahead, slot));
        }
        sequence.links[slot].ahead = ahead;
        sequence.work += steps;
        Some(())
    })?;
    Some(time)
}

/// Checks that the stays that end at `node` are over in time. Returns the node to go on with, or to go back to.
fn leave(problem: Problem<'_>, sequence: &mut Sequence, node: Node, first: Node) -> Option<Node> {
    let (model, time, mut resume) = (problem.model, sequence.time(node), node.next());
    let mut check = |sequence: &mut Sequence, slot: Slot| {
        let own = sequence.links[slot];
        let Some(next) = next_visitor(model, sequence, slot, first) else { return Some(()) };
        if own.release != node || time + sequence.headway(model, slot, next) > sequence.time(sequence.links[next].enter)
        {
            (own.enter >= first).then_some(())?;
            (sequence.links[slot].ahead, resume) = (next, resume.min(own.enter));
        }
        sequence.work += 3;
        Some(())
    };
    let mut ending = Slot(node.0 - 1);
    while ending != Slot::NONE {
        check(sequence, ending)?;
        ending = sequence.links[ending].next_released;
    }
    if sequence.nodes[node].is_last {
        model
            .held_at(node)
            .filter(|&stay| model.parks(stay))
            .try_for_each(|stay| check(sequence, sequence.slot(stay)))?;
    }
    let mut edges = sequence.added_edges(node).iter().filter(|edge| edge.tail == node);
    edges.all(|edge| time + edge.cost <= sequence.time(edge.head)).then_some(resume)
}

/// The visitor after a stay of a route whose stays from `first` on are in no list.
#[inline]
fn next_visitor(model: &Model, sequence: &Sequence, slot: Slot, first: Node) -> Option<Slot> {
    let own = &sequence.links[slot];
    match own.enter < first {
        true => own.behind.some(),
        false if slot == Slot(own.enter.0) && model.plain_place(own.enter) == Place::NOWHERE => None,
        false => sequence.after(sequence.place(model, slot), own.ahead).some(),
    }
}
