//! How far a new route may push others back, and whom it must not.
//!
//! A node has *slack* if its agent, and all who wait for it, would have to wait later on anyway. Pushing it that far
//! makes nobody arrive later, so only a push beyond that counts. This is the total float of the critical path method.
//!
//! Once anybody is pushed, the times alone no longer rule a deadlock out. So all that the route waits for at each stop
//! is marked, and a stay that is not over before that stop never goes before a marked visitor.

use std::iter::successors;

use super::placement::NewStays;
use crate::model::{Model, Node, StayId, Table, Times, Vertex};

const NOT_AWAITED: u32 = u32::MAX;

pub(super) struct Leeway {
    /// The tail and the cost of every constraint between two agents, by head.
    waits: Vec<(Node, i64)>,
    /// By node: where its waits are. One that is reached or about to be cut has no range.
    ranges: Table<Node, Option<[u32; 2]>>,
    /// The latest time of each node at which nobody arrives later. It never falls along a constraint.
    latest: Times,
    /// The first stop at which the route waits for each node.
    awaited: Table<Node, u32>,
    open: Vec<Node>,
    /// How far beyond its latest time a node may be pushed, by the stays that begin before the stop `until`.
    ticks: i64,
    until: u32,
}

impl Leeway {
    /// For the graph without the nodes that `new` replaces.
    pub fn new(model: &Model, new: &NewStays<'_>, times: &Times) -> Leeway {
        let (mut waits, mut ranges) = (Vec::with_capacity(times.len() / 2), Table::filled(times.len(), None));
        let rest = new.rest(model);
        for agent in model.agents() {
            let own = model.span(agent).first..=model.span(agent).last;
            for node in model.rest_of(agent).skip(1).take_while(|node| !rest.contains(node)) {
                let start = waits.len() as u32;
                for &id in [StayId::plain(node)].iter().chain(model.stays.entering(node)) {
                    let mut aheads =
                        successors(model.order.ahead(id), |&id| model.order.ahead(id)).map(|id| model.stay(id));
                    let Some(ahead) = aheads.find(|ahead| !rest.contains(&ahead.enter)) else { continue };
                    if !own.contains(&ahead.enter) {
                        let (tail, lingering) = model.release_of(ahead);
                        let headway = model.most_headway(
                            ahead.gap,
                            (model.routes.travel(node), model.stay(id).is_strict),
                            || true,
                        );
                        waits.push((tail, lingering + headway));
                    }
                }
                if !model.added.list().is_empty() {
                    let edges = model.added_precedences_at(node).filter(|edge| edge.head == node);
                    edges.for_each(|edge| waits.push((edge.tail, edge.cost)));
                }
                ranges[node] = Some([start, waits.len() as u32]);
            }
        }
        let (latest, awaited) = (times.clone(), Table::default());
        let mut leeway = Leeway { waits, ranges, latest, awaited, open: Vec::new(), ticks: 0, until: 0 };
        leeway.find_slack(model, times, new.ahead);
        leeway
    }

    /// Goes back from the ends of the routes, to each node once all that wait for it are done. Rotations never are, so
    /// they and all before them keep their times. So do the `overdue` vertices.
    fn find_slack(&mut self, model: &Model, times: &Times, overdue: &[Vertex]) {
        let (unhindered, mut bounds) = (model.routes.unhindered(), Table::filled(times.len(), (0u32, i64::MAX)));
        self.waits.iter().for_each(|&(tail, _)| bounds[tail].0 += 1);
        for agent in model.agents() {
            let Some(last) = model.rest_of(agent).rfind(|&node| self.ranges[node].is_some()) else { continue };
            model.current_node(agent).through(last).for_each(|node| bounds[node].0 += u32::from(node < last));
            bounds[last].1 = times[last];
            self.open.extend((bounds[last].0 == 0).then_some(last));
        }
        overdue.iter().map(|&vertex| model.routes.node(vertex)).for_each(|node| bounds[node].1 = times[node]);
        while let Some(node) = self.open.pop() {
            let Some([start, end]) = self.ranges[node] else { continue };
            let latest = bounds[node].1.max(times[node]);
            self.latest[node] = latest;
            let mut pass_back = |(tail, cost): (Node, i64)| {
                let (waiting, bound) = &mut bounds[tail];
                (*waiting, *bound) = (*waiting - 1, (latest - cost).min(*bound));
                if *waiting == 0 {
                    self.open.push(tail);
                }
            };
            self.waits[start as usize..end as usize].iter().copied().for_each(&mut pass_back);
            pass_back((node.previous(), unhindered[node] - unhindered[node.previous()]));
        }
    }

    /// Begins a search in which the stays that begin before the stop `until` may push by `ticks` beyond the slack.
    pub fn restart(&mut self, ticks: i64, until: u32) {
        (self.ticks, self.until) = (ticks, until);
        self.awaited.clear();
        self.awaited.resize(self.latest.len(), NOT_AWAITED);
    }

    /// The time to which a stay that begins at `stop` may push the node.
    #[inline]
    pub fn deadline(&self, node: Node, stop: u32) -> i64 {
        self.latest[node] + if stop < self.until { self.ticks } else { 0 }
    }

    #[inline]
    pub fn is_awaited_by(&self, node: Node, stop: u32) -> bool {
        self.awaited[node] <= stop
    }

    /// Notes that the route waits at `stop` for the node, and so for all that this waits for. It is there at `time` or
    /// later, so what cannot be pushed that far needs no mark.
    pub fn await_node(&mut self, node: Node, stop: u32, time: i64) {
        self.open.push(node);
        while let Some(mut node) = self.open.pop() {
            while let Some([start, end]) = self.ranges[node] {
                if self.awaited[node] <= stop || self.latest[node] + self.ticks < time {
                    break;
                }
                self.awaited[node] = stop;
                self.waits[start as usize..end as usize].iter().for_each(|&(tail, _)| self.open.push(tail));
                node = node.previous();
            }
        }
    }
}
