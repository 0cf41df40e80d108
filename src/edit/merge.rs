//! Carrying an order that was found for an earlier state of the graph over to the present one.
//!
//! Each route is split in three. Its head holds what is committed and its tail what the search did not see; both keep
//! the current order, before and after all else. The middles take the proposed order. That cannot deadlock if
//! - the heads include all that they wait for, and the tails all that waits for them;
//! - the proposal lets nobody in before an agent where its head ends, or after it where its tail begins.
//!
//! Heads and tails are grown until this holds, so a commitment costs the proposal only what lies near it.

use crate::model::{AgentId, EdgeId, Model, Node, Objective, Precedence, Sort, StayId, Table, Times, Vertex};
use crate::timing::current_times;

/// Where a stay stands at its place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Head { turn: i64 },
    Middle { time: i64, turn: i64 },
    Tail { turn: i64 },
    Parked,
}

struct Split<'a> {
    model: &'a Model,
    /// By node of a middle: its proposed time.
    times: Times,
    /// The last node of each head.
    heads: Table<AgentId, Node>,
    /// The first node of each tail, or one past the route's last. Where the two overlap, the head counts.
    tails: Table<AgentId, Node>,
}

/// An order that a search found.
pub(crate) struct FoundOrder<'a> {
    pub searched: &'a Model,
    /// By the nodes of `searched`. They are only advice: the result is evaluated.
    pub times: &'a Times,
    /// The vertices that keep their turns, with all that they wait for.
    pub spared: &'a [Vertex],
}

/// Arrival times of an executable order that keeps much of the proposal and is better than the `current` times, if one
/// is found.
pub(crate) fn merged_times(
    model: &Model,
    proposal: &FoundOrder<'_>,
    objective: Objective,
    current: Option<&Times>,
) -> Option<Times> {
    let mut split = Split::new(model, proposal.searched, proposal.times);
    proposal.spared.iter().for_each(|&vertex| split.add_to_head(model.routes.node(vertex), &mut Vec::new()));
    // Most clashes with the proposal do not deadlock, and growing the heads gives up more than they force.
    let bold = split.evaluate();
    let safe = (split.grow_tails() | split.grow_heads()).then(|| split.evaluate()).flatten();
    let costs = |times: &Times| [objective, Objective::Sum].map(|objective| model.cost_of(objective, times));
    let times = bold.into_iter().chain(safe).min_by_key(costs)?;
    current.is_none_or(|current| costs(&times) < costs(current)).then_some(times)
}

impl<'a> Split<'a> {
    fn new(model: &'a Model, searched: &Model, proposed: &Times) -> Split<'a> {
        let mut split = Split {
            model,
            times: Table::filled(model.routes.node_count(), 0),
            heads: model.agents().map(|agent| model.committed_node(agent)).collect(),
            tails: model.routes.spans().iter().map(|span| span.last.next()).collect(),
        };
        for agent in model.agents() {
            let span = model.span(agent);
            for node in model.committed_node(agent).next().through(span.last) {
                let index = span.index_of(node);
                let then = searched.routes.spans().at(agent);
                let then = then.filter(|then| (then.first_index..=then.last_index()).contains(&index));
                let then = then.map(|then| then.node(index));
                let Some(then) = then.filter(|&then| searched.location(then) == model.location(node)) else {
                    split.add_to_tail(node, &mut Vec::new());
                    break;
                };
                split.times[node] = proposed[then];
            }
        }
        split
    }

    /// The node's proposed time, if it is in a middle.
    fn time(&self, node: Node) -> Option<i64> {
        let agent = self.model.agent_of(node);
        (self.heads[agent] < node && node < self.tails[agent]).then(|| self.times[node])
    }

    /// Whether the proposal keeps a constraint, if both its ends are in middles.
    fn keeps(&self, Precedence { tail, head, cost }: Precedence) -> Option<bool> {
        Some(self.time(head)? >= self.time(tail)? + cost)
    }

    /// The proposed times at which other agents take the place of a stay.
    fn times_at_place_of(&self, stay: StayId) -> impl Iterator<Item = i64> {
        let (model, visitors) = (self.model, self.model.order.visitors(self.model.stay(stay).place));
        let others = visitors.iter().filter(move |&&other| other != stay);
        others.filter_map(move |&other| self.time(model.stay(other).enter))
    }

    /// Puts the node into a tail, with all that waits for it. The agents whose tails grew are added to `changed`.
    fn add_to_tail(&mut self, node: Node, changed: &mut Vec<AgentId>) {
        let (model, mut stack) = (self.model, vec![node]);
        while let Some(node) = stack.pop() {
            let agent = model.agent_of(node);
            for new in node.through(self.tails[agent].previous()) {
                model.each_waiting_for(new, |head| stack.push(head));
            }
            if node < self.tails[agent] {
                self.tails[agent] = node;
                changed.push(agent);
            }
        }
    }

    /// Puts the node into a head, with all that it waits for. The agents whose heads grew are added to `changed`.
    fn add_to_head(&mut self, node: Node, changed: &mut Vec<AgentId>) {
        let (model, mut stack) = (self.model, vec![node]);
        while let Some(node) = stack.pop() {
            let agent = model.agent_of(node);
            for new in self.heads[agent].next().through(node) {
                stack.extend(model.waits_of(new).map(|wait| wait.tail));
            }
            if node > self.heads[agent] {
                self.heads[agent] = node;
                changed.push(agent);
            }
        }
    }

    /// Grows the tails until no middle ends where the proposal has another agent come later. Says if any grew.
    fn grow_tails(&mut self) -> bool {
        let (mut unchecked, mut grew): (Vec<AgentId>, _) = (self.model.agents().collect(), false);
        while let Some(agent) = unchecked.pop() {
            let (end, span) = (self.tails[agent].previous(), self.model.span(agent));
            let stays = end < span.last || !span.leaves;
            let is_followed = |own| self.model.held_at(end).any(|held| self.times_at_place_of(held).any(|t| t >= own));
            if stays && self.time(end).is_some_and(is_followed) {
                self.add_to_tail(end, &mut unchecked);
                grew = true;
            }
        }
        grew
    }

    /// Grows the heads until none ends where the proposal has another agent come earlier, and until the proposal keeps
    /// each added edge between middles in a direction that is still allowed. Says if any grew.
    fn grow_heads(&mut self) -> bool {
        let model = self.model;
        let (mut unchecked, mut grew): (Vec<AgentId>, _) = (model.agents().collect(), false);
        loop {
            while let Some(agent) = unchecked.pop() {
                let end = self.heads[agent];
                let is_overtaken = |&held: &StayId| {
                    let release = Some(model.stay(held).release).filter(|&release| release <= model.span(agent).last);
                    let leaves = release.and_then(|release| self.time(release));
                    leaves.is_some_and(|leaves| self.times_at_place_of(held).any(|other| other < leaves))
                };
                if let Some(held) = model.held_at(end).find(is_overtaken) {
                    self.add_to_head(model.stay(held).release, &mut unchecked);
                    grew = true;
                }
            }
            for id in model.added.list().keys() {
                if let Some((edge, _)) = self.broken_edge(id).filter(|&(_, can_reverse)| !can_reverse) {
                    self.add_to_head(edge.tail, &mut unchecked);
                    grew = true;
                }
            }
            if unchecked.is_empty() {
                return grew;
            }
        }
    }

    /// An added edge between middles that the proposal breaks, and whether it keeps a usable reverse instead.
    fn broken_edge(&self, id: EdgeId) -> Option<(Precedence, bool)> {
        let (model, edge) = (self.model, self.model.added_edge(id));
        let broken = model.unspent(&edge).filter(|&edge| self.keeps(edge) == Some(false))?;
        let reverse = model.usable_reverse(&edge).and_then(|reverse| model.unspent(&reverse));
        Some((broken, reverse.and_then(|reverse| self.keeps(reverse)) == Some(true)))
    }

    fn rank(&self, stay: StayId) -> Rank {
        let (turn, node) = (self.model.order.turn(stay), self.model.stay(stay).enter);
        match self.time(node) {
            _ if self.model.parks(stay) => Rank::Parked,
            Some(time) => Rank::Middle { time, turn },
            None if node <= self.heads[self.model.agent_of(node)] => Rank::Head { turn },
            None => Rank::Tail { turn },
        }
    }

    /// The arrival times of the order that the split stands for, unless it deadlocks.
    fn evaluate(&self) -> Option<Times> {
        let (mut trial, mut ranked) = (self.model.clone(), Vec::new());
        for (place, visitors) in self.model.order.places() {
            ranked.clear();
            ranked.extend(visitors.iter().map(|&visitor| (self.rank(visitor), visitor)));
            if !ranked.is_sorted_by_key(|(rank, _)| *rank) {
                ranked.sort_on(|(rank, _)| *rank);
                trial
                    .order
                    .edit()
                    .rearrange(place, |visitors| visitors.iter_mut().zip(&ranked).for_each(|(at, new)| *at = new.1));
            }
        }
        for id in self.model.added.list().keys() {
            if self.broken_edge(id).is_some_and(|(_, can_reverse)| can_reverse) {
                trial.order.edit().turn_round(id);
            }
        }
        current_times(&trial)
    }
}
