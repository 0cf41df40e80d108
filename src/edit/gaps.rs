//! The earliest way of a new route through the gaps that the current schedule leaves, as in safe-interval path planning
//! (Phillips and Likhachev, ICRA 2011).
//!
//! A *gap* here is a safe interval: the time between two consecutive visitors of a place. Each stay starts in the first
//! gap of its place. Whenever one is not over before the next visitor comes, it moves on to the next gap, and the route
//! is timed again from where that stay begins. If that finds no way, the gaps are widened by a [`Leeway`], which is
//! doubled until there is one.

use rustc_hash::FxHashMap;

use super::leeway::Leeway;
use super::placement::{NewStays, Rest, Turns};
use crate::model::{AgentId, Model, Node, PAST, Place, Sort, StayId, Times};

/// A leeway that no time of a schedule reaches.
const ANY_PUSH: i64 = i64::MAX / 4;
/// A route often has to push only to get away from where it is. So it first pushes on this many stops alone, and then
/// on as many times more.
const ESCAPE_STOPS: u32 = 4;

/// The visitors of one claim's place.
#[derive(Clone, Copy)]
struct Queue<'a> {
    visitors: &'a [StayId],
    /// How many of them the claim comes after: at least, at most, and in the way that is being tried.
    least: usize,
    most: usize,
    passed: usize,
    /// The time that stands in for the end of a block.
    opens: i64,
}

pub(super) struct GapSearch<'a> {
    model: &'a Model,
    new: &'a NewStays<'a>,
    times: &'a Times,
    /// The head and the cost of each added edge from the route's first move.
    edges: &'a [(Node, i64)],
    /// By claim.
    queues: Vec<Queue<'a>>,
    /// The claims in the order in which they end.
    ending: Vec<usize>,
    /// By stop: the first claim that begins there, and the first position in `ending` of one that ends there.
    starts: Vec<(usize, usize)>,
    /// By stop: when the route gets there.
    way: Vec<i64>,
    /// Without one, nobody is pushed.
    leeway: Option<Leeway>,
    /// Whether every stay is a plain visit.
    is_plain: bool,
}

/// The earliest arrivals at the agent's uncommitted vertices that delay nobody in the valid schedule `times`, whatever
/// its order is, and the work that it took to look. There are none for a route that more than stays bind.
pub(crate) fn earliest_way(model: &Model, agent: AgentId, times: &Times) -> (Option<Vec<i64>>, u64) {
    let (kept, span) = (model.committed_node(agent), model.span(agent));
    let is_bound = |node: Node| {
        !model.added_at(node).is_empty() || model.rotations.of(node).is_some() || model.release_time(node).is_some()
    };
    if kept == span.last || model.is_stuck(agent) || kept.next().through(span.last).any(is_bound) {
        return (None, u64::from(span.last.since(kept)));
    }
    let open = kept.next().through(span.last).flat_map(|node| model.entering(node));
    let (stays, mut visitors) = (Vec::from_iter(model.held_at(kept).chain(open)), Vec::new());
    for &stay in &stays {
        let mut others = model.pending(model.order.visitors(model.stay(stay).place)).to_vec();
        let open = model.committed_count(&others);
        others[open..].sort_on_number(|&other| times[model.stay(other).enter]);
        let most = match others[..open].iter().position(|&other| other == stay) {
            Some(held) => held,
            None => others.len() - usize::from(others.last().is_some_and(|&last| last != stay && model.parks(last))),
        };
        visitors.push((others, most));
    }
    let rest = Rest::of(model, agent, &stays);
    let new = rest.stays(model);
    let way = GapSearch::among(model, &new, times, &|i| (&visitors[i].0, visitors[i].1)).earliest();
    (way, visitors.iter().map(|(others, _)| 16 + 4 * others.len() as u64).sum())
}

impl<'a> GapSearch<'a> {
    /// `times` is the current schedule. Each claim goes before its entry in `limits` at the latest.
    pub fn new(
        model: &'a Model,
        new: &'a NewStays<'a>,
        times: &'a Times,
        (places, limits): (&[Option<Place>], &Turns),
        edges: &'a [(Node, i64)],
    ) -> GapSearch<'a> {
        let among = |i: usize| {
            let visitors = places[i].map_or(&[][..], |place| model.pending(model.order.visitors(place)));
            (
                visitors,
                visitors.partition_point(|&visitor| limits[i].is_none_or(|limit| model.order.precedes(visitor, limit))),
            )
        };
        GapSearch { edges, ..GapSearch::among(model, new, times, &among) }
    }

    /// `among` gives each claim's visitors in the order of `times`, and how many of them it may come after.
    fn among(
        model: &'a Model,
        new: &'a NewStays<'a>,
        times: &'a Times,
        among: &dyn Fn(usize) -> (&'a [StayId], usize),
    ) -> GapSearch<'a> {
        let queue = |i: usize| {
            let ((visitors, most), is_held) = (among(i), new.claims[i].enter <= new.kept_stop());
            let is_ahead =
                |&other: &StayId| new.ahead.binary_search(&model.routes.vertex(model.stay(other).enter)).is_ok();
            let spared = if new.ahead.is_empty() { None } else { visitors[..most].iter().rposition(is_ahead) };
            let least = if is_held { most } else { model.committed_count(visitors).max(spared.map_or(0, |at| at + 1)) };
            let is_blocked = new.claims[i].site.location().is_some_and(|at| model.obstacles.is_blocked(at));
            Queue { visitors, least, most, passed: 0, opens: if is_blocked { model.stuck_ticks() } else { PAST } }
        };
        let end = |i: usize| new.claims[i].release.min(new.route.len() - 1);
        let mut ending = Vec::from_iter(0..new.claims.len());
        ending.sort_on_number(|&i| end(i));
        let start = |stop: u32| (new.claims_entering(stop).start, ending.partition_point(|&i| end(i) < stop));
        let (queues, starts) = ((0..new.claims.len()).map(queue).collect(), (0..=new.route.len()).map(start).collect());
        GapSearch {
            model,
            new,
            times,
            edges: &[],
            queues,
            ending,
            starts,
            way: vec![0; new.route.stops.len()],
            leeway: None,
            is_plain: model.stays.is_empty() && new.claims.iter().all(|claim| claim.is_plain),
        }
    }

    /// The arrivals after the kept stop on the earliest way that pushes nobody.
    fn earliest(mut self) -> Option<Vec<i64>> {
        self.run().then(|| self.way.split_off(self.new.kept_stop() as usize + 1))
    }

    /// The turns of a way that pushes others back as little as it can. If there is none at all, a time before which the
    /// cause lies.
    pub fn gentlest(mut self) -> Result<Turns, i64> {
        let (first, end) = (self.new.kept_stop() + 1, self.new.route.len());
        if self.run() {
            return Ok(self.turns());
        }
        self.leeway = Some(Leeway::new(self.model, self.new, self.times));
        if !self.run_pushing(ANY_PUSH, end) {
            return Err(self.way.iter().copied().max().unwrap_or(0));
        }
        let mut ticks = 0;
        while !self.run_pushing(ticks, end) {
            ticks = (2 * ticks).clamp(self.new.route.from(first)[0].travel.0.max(1), ANY_PUSH);
        }
        let mut best = (self.price(), self.turns());
        let lengths = std::iter::successors(Some(ESCAPE_STOPS), |length| length.checked_mul(ESCAPE_STOPS));
        let mut escapes = lengths.take_while(|&length| ticks > 0 && length < end - first);
        if escapes.any(|length| self.run_pushing(ticks, first + length)) {
            best = (self.price(), self.turns());
        }
        // Pushing only those that the route has to precede may be cheaper, though it pushes them further.
        let is_cheaper = ticks > 0 && self.run_pushing(2 * ticks, first) && self.price() <= best.0;
        Ok(if is_cheaper { self.turns() } else { best.1 })
    }

    /// The arrival of the way that was found, and how much later each agent that it pushes arrives.
    fn price(&self) -> i64 {
        let mut pushes = FxHashMap::default();
        for i in 0..self.queues.len() {
            if let Some((_, node, time)) = self.demand(i) {
                let most = pushes.entry(self.model.agent_of(node)).or_insert(0);
                *most = (time - self.deadline(node, u32::MAX)).max(*most);
            }
        }
        pushes.values().fold(self.way[self.way.len() - 1], |sum, &push| sum.saturating_add(push))
    }

    fn run_pushing(&mut self, ticks: i64, until: u32) -> bool {
        self.leeway.iter_mut().for_each(|leeway| leeway.restart(ticks, until));
        self.way.fill(0);
        self.run()
    }

    /// Looks for the earliest way.
    fn run(&mut self) -> bool {
        let (new, kept) = (self.new, self.new.kept_stop());
        self.queues.iter_mut().for_each(|queue| queue.passed = queue.least);
        let departure = new.departure(self.model, self.times);
        self.way[kept as usize] = departure - new.route.from(kept)[0].dwell.0;
        if let Some((leeway, (node, _))) = self.leeway.as_mut().zip(new.kept) {
            leeway.await_node(node, kept, departure);
        }
        let mut stop = kept + 1;
        while stop < new.route.len() {
            self.enter(stop);
            // Without marks, it is the time in between that rules a cycle out.
            let can_wait =
                |&(head, cost): &(Node, i64)| self.can_wait(head, [kept, stop], self.way[stop as usize] + cost.max(1));
            if stop == kept + 1 && !self.edges.iter().all(can_wait) {
                return false;
            }
            let Some(next) = self.leave(stop) else { return false };
            stop = next;
        }
        true
    }

    fn turns(&self) -> Turns {
        (0..self.queues.len()).map(|i| self.next(i).map(|next| self.queues[i].visitors[next])).collect()
    }

    /// The position of the visitor that the claim has come to stand before. The agent's own stays are over, or about to
    /// be cut.
    #[inline]
    fn next(&self, claim: usize) -> Option<usize> {
        let Queue { visitors, passed, .. } = self.queues[claim];
        (passed..visitors.len()).find(|&next| self.model.owner(visitors[next]) != self.new.agent)
    }

    /// The time to which a claim that begins at `stop` may push the node.
    #[inline]
    fn deadline(&self, node: Node, stop: u32) -> i64 {
        self.leeway.as_ref().map_or_else(|| self.times[node], |leeway| leeway.deadline(node, stop))
    }

    /// Times the arrival at a stop, in the gaps that its claims have come to or in later ones.
    fn enter(&mut self, stop: u32) {
        let (model, new, at) = (self.model, self.new, stop as usize);
        let travel = new.route.stops[at].travel.0;
        let mut time = self.way[at - 1] + new.route.stops[at - 1].dwell.0 + travel;
        for i in self.starts[at].0..self.starts[at + 1].0 {
            let Queue { visitors, most, mut passed, opens, .. } = self.queues[i];
            time = time.max(opens + travel);
            let comes_first = |&stay: &StayId| self.deadline(model.stay(stay).enter, stop) <= time;
            if passed < most && comes_first(&visitors[passed]) {
                passed += visitors[passed..most].partition_point(comes_first);
            }
            self.queues[i].passed = passed;
            let ahead = visitors[..passed].iter().rev().find(|&&stay| model.owner(stay) != new.agent);
            if let Some(ahead) = ahead.map(|&stay| model.stay(stay)) {
                let (release, lingering) = model.release_of(ahead);
                let headway = model.most_headway(ahead.gap, (travel, new.claims[i].is_strict), || {
                    release != ahead.release || self.may_be_at(stop - 1, release)
                });
                time = time.max(self.times[release] + lingering + headway);
                self.leeway.iter_mut().for_each(|leeway| leeway.await_node(release, stop, time));
            }
        }
        self.way[at] = time;
    }

    /// Moves each claim on that ends at `stop` and is not over in time. Returns the stop to go on with or back to,
    /// unless one cannot move on.
    fn leave(&mut self, stop: u32) -> Option<u32> {
        let mut resume = stop + 1;
        for at in self.starts[stop as usize].1..self.starts[stop as usize + 1].1 {
            let (i, claim) = (self.ending[at], self.new.claims[self.ending[at]]);
            let Some((next, node, time)) = self.demand(i) else { continue };
            // A visitor that the claim has to precede gets the whole leeway, wherever that is.
            let (can_yield, parks) = (next < self.queues[i].most, claim.release > stop && !self.new.leaves);
            if parks || !self.can_wait(node, [if can_yield { claim.enter } else { 0 }, stop], time) {
                can_yield.then_some(())?;
                (self.queues[i].passed, resume) = (next + 1, resume.min(claim.enter));
            }
        }
        Some(resume)
    }

    /// The position of the visitor after a claim that has been timed, its node, and the earliest that it can get there.
    #[inline]
    fn demand(&self, i: usize) -> Option<(usize, Node, i64)> {
        let (model, claim, next) = (self.model, self.new.claims[i], self.next(i)?);
        let (stay, end) = (model.stay(self.queues[i].visitors[next]), claim.release.min(self.new.route.len() - 1));
        let lingering = if claim.release > end { self.new.route.from(end)[0].dwell.0 } else { 0 };
        let headway = model.most_headway(claim.gap, (model.routes.travel(stay.enter), stay.is_strict), || {
            claim.release > end || self.may_be_at(end, stay.enter.previous())
        });
        Some((next, stay.enter, self.way[end as usize] + lingering + headway))
    }

    /// Whether a stop of the route and a node may hold one place, so that their agents could meet head-on.
    fn may_be_at(&self, stop: u32, node: Node) -> bool {
        !self.is_plain || self.new.route.from(stop)[0].location == self.model.location(node)
    }

    /// Whether the node can wait until `time` for a claim between these stops.
    #[inline]
    fn can_wait(&self, node: Node, [enter, release]: [u32; 2], time: i64) -> bool {
        time <= self.deadline(node, enter)
            && !self.leeway.as_ref().is_some_and(|leeway| leeway.is_awaited_by(node, release))
    }
}
