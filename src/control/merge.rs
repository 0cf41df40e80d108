//! Carrying an order that was found for an earlier state of the graph over to the present one.
//!
//! Each route is split in three. Its head holds what is committed and its tail what the search did not see; both keep
//! the current order, before and after all else. The middles take the proposed order. That cannot deadlock if
//! - the heads include all that they wait for, and the tails all that waits for them;
//! - the proposal lets nobody in before an agent where its head ends, or after it where its tail begins.
//!
//! Heads and tails are grown until this holds, so a commitment costs the proposal only what lies near it.

use std::sync::Arc;

use crate::graph::{AgentId, Arena, Cost, Graph, Node, Precedence};

/// Where a node stands at its place.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Head { turn: i64 },
    Middle { time: i64 },
    Tail { turn: i64 },
    Parked,
}

struct Split<'a> {
    graph: &'a Graph,
    /// By node of a middle: its proposed time.
    times: Vec<i64>,
    /// By agent: the last node of its head.
    heads: Vec<Node>,
    /// By agent: the first node of its tail, or one past its last. Where the two overlap, the head counts.
    tails: Vec<Node>,
}

impl Graph {
    /// Arrival times of an executable order that keeps much of the `proposed` one and costs less than `cost`, if one
    /// is found. The proposed times are by the nodes of `searched`. They are only advice: the result is evaluated.
    pub(super) fn merged_times(&self, searched: &Arena, proposed: &[i64], cost: Option<Cost>) -> Option<Vec<i64>> {
        let mut split = Split::new(self, searched, proposed);
        // Most clashes with the proposal do not deadlock, and growing the heads gives up more than they force.
        let bold = split.evaluate();
        let safe = (split.grow_tails() | split.grow_heads()).then(|| split.evaluate()).flatten();
        let (merged_cost, times) = bold.into_iter().chain(safe).min_by_key(|&(cost, _)| cost)?;
        cost.is_none_or(|cost| merged_cost < cost).then_some(times)
    }
}

impl<'a> Split<'a> {
    fn new(graph: &'a Graph, searched: &Arena, proposed: &[i64]) -> Split<'a> {
        let mut split = Split {
            graph,
            times: vec![0; graph.arena.node_count()],
            heads: graph.agents().map(|agent| graph.committed_node(agent)).collect(),
            tails: graph.arena.spans.iter().map(|span| span.last.next()).collect(),
        };
        for agent in graph.agents() {
            let span = graph.span(agent);
            for node in (graph.committed_node(agent).0 + 1..=span.last.0).map(Node) {
                let index = span.index_of(node);
                let then = searched.spans.get(agent.index());
                let then = then.filter(|then| (then.first_index..=then.last_index()).contains(&index));
                let then = then.map(|then| then.node(index));
                let Some(then) = then.filter(|&then| searched.location(then) == graph.arena.location(node)) else {
                    split.add_to_tail(node, &mut Vec::new());
                    break;
                };
                split.times[node.index()] = proposed[then.index()];
            }
        }
        split
    }

    /// The node's proposed time, if it is in a middle.
    fn time(&self, node: Node) -> Option<i64> {
        let agent = self.graph.agent_of(node).index();
        (self.heads[agent] < node && node < self.tails[agent]).then(|| self.times[node.index()])
    }

    /// Whether the proposal keeps a constraint, if both its ends are in middles.
    fn keeps(&self, Precedence { tail, head, cost }: Precedence) -> Option<bool> {
        Some(self.time(head)? >= self.time(tail)? + cost)
    }

    /// The proposed times of the other visitors of the node's place.
    fn times_at_place_of(&self, node: Node) -> impl Iterator<Item = i64> {
        self.graph.visitors_at(node).iter().filter(move |&&other| other != node).filter_map(|&other| self.time(other))
    }

    /// Puts the node into a tail, with all that waits for it. The agents whose tails grew are added to `changed`.
    fn add_to_tail(&mut self, node: Node, changed: &mut Vec<AgentId>) {
        let (graph, mut stack) = (self.graph, vec![node]);
        while let Some(node) = stack.pop() {
            let agent = graph.agent_of(node);
            for new in (node.0..self.tails[agent.index()].0).map(Node) {
                stack.extend(graph.released_by(new).filter_map(|released| graph.behind(released).first()));
                stack.extend(graph.added_precedences_at(new).filter(|edge| edge.tail == new).map(|edge| edge.head));
            }
            if node < self.tails[agent.index()] {
                self.tails[agent.index()] = node;
                changed.push(agent);
            }
        }
    }

    /// Puts the node into a head, with all that it waits for. The agents whose heads grew are added to `changed`.
    fn add_to_head(&mut self, node: Node, changed: &mut Vec<AgentId>) {
        let (graph, mut stack) = (self.graph, vec![node]);
        while let Some(node) = stack.pop() {
            let agent = graph.agent_of(node);
            for new in (self.heads[agent.index()].0 + 1..=node.0).map(Node) {
                stack.extend(graph.waits_of(new).map(|wait| wait.tail));
            }
            if node > self.heads[agent.index()] {
                self.heads[agent.index()] = node;
                changed.push(agent);
            }
        }
    }

    /// Grows the tails until no middle ends where the proposal has another agent come later. Says if any grew.
    fn grow_tails(&mut self) -> bool {
        let (mut unchecked, mut grew): (Vec<AgentId>, _) = (self.graph.agents().collect(), false);
        while let Some(agent) = unchecked.pop() {
            let (end, span) = (self.tails[agent.index()].previous(), self.graph.span(agent));
            let stays = end < span.last || !span.leaves;
            if stays && self.time(end).is_some_and(|own| self.times_at_place_of(end).any(|other| other >= own)) {
                self.add_to_tail(end, &mut unchecked);
                grew = true;
            }
        }
        grew
    }

    /// Grows the heads until none ends where the proposal has another agent come earlier, and until the proposal keeps
    /// each added edge between middles in a direction that is still allowed. Says if any grew.
    fn grow_heads(&mut self) -> bool {
        let graph = self.graph;
        let (mut unchecked, mut grew): (Vec<AgentId>, _) = (graph.agents().collect(), false);
        loop {
            while let Some(agent) = unchecked.pop() {
                let end = self.heads[agent.index()];
                let leaves = (end < graph.span(agent).last).then(|| self.time(end.next())).flatten();
                if leaves.is_some_and(|leaves| self.times_at_place_of(end).any(|other| other < leaves)) {
                    self.add_to_head(end.next(), &mut unchecked);
                    grew = true;
                }
            }
            for id in 0..graph.added.list.len() {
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
    fn broken_edge(&self, id: usize) -> Option<(Precedence, bool)> {
        let (graph, edge) = (self.graph, self.graph.added_edge(id));
        let broken = graph.unspent(&edge).filter(|&edge| self.keeps(edge) == Some(false))?;
        let reverse = graph.usable_reverse(&edge).and_then(|reverse| graph.unspent(&reverse));
        Some((broken, reverse.and_then(|reverse| self.keeps(reverse)) == Some(true)))
    }

    fn rank(&self, node: Node) -> Rank {
        let turn = self.graph.order.turn[node.index()];
        match self.time(node) {
            _ if self.graph.arena.parks(node) => Rank::Parked,
            Some(time) => Rank::Middle { time },
            None if node <= self.heads[self.graph.agent_of(node).index()] => Rank::Head { turn },
            None => Rank::Tail { turn },
        }
    }

    /// The cost and the arrival times of the order that the split stands for, unless it deadlocks.
    fn evaluate(&self) -> Option<(Cost, Vec<i64>)> {
        let mut trial = self.graph.clone();
        for (place, visitors) in self.graph.order.visitors.iter().enumerate() {
            if !visitors.is_sorted_by_key(|&visitor| self.rank(visitor)) {
                let order = Arc::make_mut(&mut trial.order);
                order.visitors[place].sort_by_key(|&visitor| self.rank(visitor));
                order.relink(self.graph.arena.place[visitors[0].index()]);
            }
        }
        for id in 0..self.graph.added.list.len() {
            if self.broken_edge(id).is_some_and(|(_, can_reverse)| can_reverse) {
                Arc::make_mut(&mut trial.order).reversed[id] ^= true;
            }
        }
        let mut times = Vec::new();
        trial.earliest_times(&mut times).ok()?;
        Some((trial.cost_of(&times), times))
    }
}
