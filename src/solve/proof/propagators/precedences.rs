//! The meetings that have become Booleans, and the edges that each side puts between two agents' waits.
//!
//! These are difference constraints under a condition (Feydy, Schutt and Stuckey, "Global difference constraint
//! propagation for finite domain solvers", PPDP 2008). A deadlock shows as a chain of pushes that comes back to its
//! start.

use std::ops::Range;

use smallvec::smallvec;

use super::{Inference, Propagator};
use crate::solve::proof::bounds::{Bounds, Chain, Conflict, Event, Literal, ROOT, Reason, TrailIndex, UNBOUNDED};
use crate::solve::proof::vsids::Vsids;

/// If `when` is chosen, `head[head_at + k] >= tail[tail_at + k] + offset` for each `k` below `length`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::solve::proof) struct Difference {
    pub tail: Chain,
    pub tail_at: i32,
    pub head: Chain,
    pub head_at: i32,
    pub length: i32,
    pub when: Chain,
    pub offset: i64,
}

impl Difference {
    /// The same constraint, between upper bounds.
    fn negated(&self) -> Difference {
        let (tail_at, head_at) = (1 - self.head_at - self.length, 1 - self.tail_at - self.length);
        Difference { tail: self.head.negation(), tail_at, head: self.tail.negation(), head_at, ..*self }
    }

    /// The edges at which the tail's bound steps up, as `k` and that bound. All others follow from them.
    fn steps(self, bounds: &Bounds) -> impl Iterator<Item = (i32, i64)> {
        let inside = move |k: i32| k > 0 && k < self.length;
        let steps = if self.length > 1 { bounds.steps(self.tail) } else { &[] };
        let later = steps.iter().map(move |s| (s.position - self.tail_at, s.value)).filter(move |&(k, _)| inside(k));
        [(0, bounds.value(self.tail, self.tail_at))].into_iter().chain(later)
    }

    /// Enforces edge `k`, whose tail is at least `value` by the event `parent`.
    #[inline]
    fn push(&self, k: i32, value: i64, parent: TrailIndex, bounds: &mut Bounds) -> Result<(), Conflict> {
        let literal = self.head.at_least(self.head_at + k, value + self.offset);
        // A push that comes back to a route at or before the position it started from would go round for ever.
        let mut ancestor = parent;
        while let Some(&Event { reason: Reason::Edge { tail, position, parent: next, .. }, .. }) =
            bounds.trail.get(ancestor as usize)
        {
            if tail == self.head && position >= literal.position {
                return Err(self.cycle(parent, ancestor, bounds));
            }
            ancestor = next;
        }
        let (position, spare) = (self.tail_at + k, self.length - 1 - k);
        bounds.raise(
            literal,
            Reason::Edge { when: self.when, tail: self.tail, position, spare, offset: self.offset, parent },
        )
    }

    #[cold]
    fn cycle(&self, mut event: TrailIndex, origin: TrailIndex, bounds: &Bounds) -> Conflict {
        let mut sides = smallvec![self.when];
        while let Reason::Edge { when, parent, .. } = bounds.trail[event as usize].reason {
            sides.push(when);
            if event == origin {
                break;
            }
            event = parent;
        }
        Conflict::Cycle(sides)
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::solve::proof) struct Precedences {
    edges: Vec<Difference>,
    /// By chain: if it is a side of a meeting, its edges.
    sides: Vec<Range<u32>>,
    /// By chain: the edges, negated ones too, that start on it.
    leaving: Vec<Vec<Difference>>,
    steps: Vec<(i32, i64)>,
    work: u64,
}

impl Precedences {
    /// Adds edges to a side, in route order. One that continues the one before is joined to it.
    pub fn add_to_side(&mut self, side: Chain, edges: impl Iterator<Item = Difference>) {
        let (known, first) = (self.sides.get(side.index()).cloned().unwrap_or_default(), self.edges.len());
        // The edges of a side lie together, so those that it has move to the end.
        self.edges.extend_from_within(known.start as usize..known.end as usize);
        let start = self.edges.len();
        for edge in edges {
            match self.edges[start..].last_mut() {
                Some(last)
                    if last.offset == edge.offset
                        && (last.tail_at + last.length, last.head_at + last.length) == (edge.tail_at, edge.head_at) =>
                {
                    last.length += edge.length
                }
                _ => self.edges.push(edge),
            }
        }
        for edge in self.edges[start..].iter().flat_map(|edge| [*edge, edge.negated()]) {
            self.leaving[edge.tail.index()].push(edge);
        }
        self.sides.resize(self.sides.len().max(side.index() + 1), 0..0);
        self.sides[side.index()] = first as u32..self.edges.len() as u32;
    }

    pub fn edges(&self, side: Chain) -> &[Difference] {
        self.sides.get(side.index()).map_or(&[], |range| &self.edges[range.start as usize..range.end as usize])
    }

    /// Whether the chain belongs to an agent that no meeting touches.
    pub fn is_idle(&self, chain: Chain) -> bool {
        [chain, chain.negation()].iter().all(|chain| self.leaving.get(chain.index()).is_some_and(Vec::is_empty))
    }

    /// The most by which the side's follower is too early, or 0.
    pub fn violation(&self, side: Chain, bounds: &Bounds) -> i64 {
        let of_edge = |edge: &Difference| {
            let excess = |(k, value)| value + edge.offset - bounds.value(edge.head, edge.head_at + k);
            let clear = bounds.extent(edge.tail).last + edge.offset <= bounds.extent(edge.head).first;
            if clear { 0 } else { edge.steps(bounds).map(excess).fold(0, i64::max) }
        };
        self.edges(side).iter().map(of_edge).fold(0, i64::max)
    }

    /// Enforces a side that has just been chosen.
    pub fn enforce(&mut self, side: Chain, bounds: &mut Bounds) -> Result<(), Conflict> {
        for i in self.sides.get(side.index()).cloned().unwrap_or_default() {
            for edge in [self.edges[i as usize], self.edges[i as usize].negated()] {
                self.work += 4;
                if bounds.extent(edge.tail).last + edge.offset <= bounds.extent(edge.head).first {
                    continue;
                }
                self.steps.clear();
                self.steps.extend(edge.steps(bounds));
                for &(k, value) in &self.steps {
                    if value > -UNBOUNDED && !bounds.is_true(edge.head.at_least(edge.head_at + k, value + edge.offset))
                    {
                        edge.push(k, value, ROOT, bounds)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Passes on an event on a route. `strained` is told of open meetings that it may have broken.
    #[inline]
    fn push_along(
        &mut self,
        at: TrailIndex,
        event: &Event,
        bounds: &mut Bounds,
        mut strained: impl FnMut(Chain),
    ) -> Result<(), Conflict> {
        let (from, value) = (event.literal.position, event.literal.value);
        let edges = &self.leaving[event.literal.chain.index()];
        self.work += edges.len() as u64;
        let is_upper = event.literal.chain.is_negation();
        for edge in edges {
            // Most edges have nothing to say, and which do is hard to predict, so they are sifted without branching.
            let pushed = value + edge.offset;
            let (is_chosen, is_ruled_out) = (bounds.is_chosen(edge.when), bounds.is_chosen(edge.when.negation()));
            let may_clash = pushed + bounds.extent(edge.head.negation()).last > 0;
            let is_touched = (edge.tail_at + edge.length > from) & (edge.tail_at < event.end);
            if !(is_touched
                & !is_ruled_out
                & (bounds.extent(edge.head).first < pushed)
                & (is_chosen | may_clash | !is_upper))
            {
                continue;
            }
            let k = (from - edge.tail_at).max(0);
            let head = edge.head.at_least(edge.head_at + k, pushed);
            self.work += 4;
            if bounds.is_true(head) {
            } else if is_chosen {
                edge.push(k, value, at, bounds)?;
            } else if bounds.is_false(head) {
                let least = 1 - bounds.value(head.chain.negation(), -head.position) - edge.offset;
                let tail = edge.tail.at_least(edge.tail_at + k, least);
                let reason = Reason::TooLate { tail, head: head.chain, position: head.position, offset: edge.offset };
                bounds.raise(!edge.when.chosen(), reason)?;
            } else if !is_upper {
                strained(edge.when);
            }
        }
        Ok(())
    }
}

impl Propagator for Precedences {
    fn reset(&mut self, route_chains: usize) {
        self.edges.clear();
        self.sides.clear();
        self.leaving.resize_with(route_chains, Vec::new);
        self.leaving.iter_mut().for_each(Vec::clear);
    }

    #[inline]
    fn propagate(
        &mut self,
        at: TrailIndex,
        event: &Event,
        bounds: &mut Bounds,
        vsids: &mut Vsids,
    ) -> Result<(), Conflict> {
        if event.literal.chain.index() < self.leaving.len() {
            self.push_along(at, event, bounds, |side| vsids.enqueue(side))
        } else {
            self.enforce(event.literal.chain, bounds)
        }
    }

    #[inline]
    fn explain(&mut self, Inference { literal, reason, need, .. }: Inference, _: &Bounds, out: &mut Vec<Literal>) {
        match reason {
            Reason::Edge { when, tail, position, spare, offset, .. } => {
                let along = (need.position - literal.position).min(spare);
                out.extend([when.chosen(), tail.at_least(position + along, need.value - offset)]);
            }
            Reason::TooLate { tail, head, position, offset } => {
                out.extend([tail, !head.at_least(position, tail.value + offset)])
            }
            Reason::Given | Reason::By { .. } => {}
        }
    }

    /// `leaving` holds each side's edges and their negations, and nothing else.
    fn validate(&self) {
        let mut count = 0;
        for side in (0..self.sides.len() as u32).map(Chain) {
            for edge in self.edges(side).iter().flat_map(|edge| [*edge, edge.negated()]) {
                assert!(edge.when == side && edge.length > 0);
                assert!(self.leaving[edge.tail.index()].contains(&edge));
                count += 1;
            }
        }
        assert_eq!(self.leaving.iter().map(Vec::len).sum::<usize>(), count);
    }

    fn bytes(&self) -> usize {
        self.edges.len() * 5 * size_of::<Difference>()
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}
