//! The meetings that have become Booleans, and the edges that each side puts between two agents' waits.

use std::ops::Range;

use smallvec::smallvec;

use super::bounds::{Bounds, Chain, Conflict, Event, ROOT, Reason, UNBOUNDED};

/// If `when` is chosen, `head` at `head_at + k` is at least `tail` at `tail_at + k` plus `gap`, for `k` below `length`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub tail: Chain,
    pub tail_at: i32,
    pub head: Chain,
    pub head_at: i32,
    pub length: i32,
    pub when: Chain,
    pub gap: i64,
}

impl Arc {
    /// The same constraint, between upper bounds.
    fn mirrored(&self) -> Arc {
        let (tail_at, head_at) = (1 - self.head_at - self.length, 1 - self.tail_at - self.length);
        Arc { tail: self.head.mirror(), tail_at, head: self.tail.mirror(), head_at, ..*self }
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
    fn push(&self, k: i32, value: i64, parent: u32, bounds: &mut Bounds) -> Result<(), Conflict> {
        let literal = self.head.at_least(self.head_at + k, value + self.gap);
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
        bounds.raise(literal, Reason::Edge { when: self.when, tail: self.tail, position, spare, gap: self.gap, parent })
    }

    #[cold]
    fn cycle(&self, mut event: u32, origin: u32, bounds: &Bounds) -> Conflict {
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
pub(super) struct Precedences {
    arcs: Vec<Arc>,
    /// By chain: if it is a side of a meeting, its arcs.
    sides: Vec<Range<u32>>,
    /// By chain: the arcs, mirrored ones too, that start on it.
    leaving: Vec<Vec<Arc>>,
    steps: Vec<(i32, i64)>,
    pub work: u64,
}

impl Precedences {
    pub fn clear(&mut self, route_chains: usize) {
        self.arcs.clear();
        self.sides.clear();
        self.leaving.resize_with(route_chains, Vec::new);
        self.leaving.iter_mut().for_each(Vec::clear);
    }

    pub fn bytes(&self) -> usize {
        self.arcs.len() * 5 * size_of::<Arc>()
    }

    /// Adds arcs to a side, in route order. One that continues the one before is joined to it.
    pub fn add_to_side(&mut self, side: Chain, arcs: impl Iterator<Item = Arc>) {
        let (known, first) = (self.sides.get(side.index()).cloned().unwrap_or_default(), self.arcs.len());
        // The arcs of a side lie together, so those that it has move to the end.
        self.arcs.extend_from_within(known.start as usize..known.end as usize);
        let start = self.arcs.len();
        for arc in arcs {
            match self.arcs[start..].last_mut() {
                Some(last)
                    if last.gap == arc.gap
                        && (last.tail_at + last.length, last.head_at + last.length) == (arc.tail_at, arc.head_at) =>
                {
                    last.length += arc.length
                }
                _ => self.arcs.push(arc),
            }
        }
        for arc in self.arcs[start..].iter().flat_map(|arc| [*arc, arc.mirrored()]) {
            self.leaving[arc.tail.index()].push(arc);
        }
        self.sides.resize(self.sides.len().max(side.index() + 1), 0..0);
        self.sides[side.index()] = first as u32..self.arcs.len() as u32;
    }

    pub fn arcs(&self, side: Chain) -> &[Arc] {
        self.sides.get(side.index()).map_or(&[], |range| &self.arcs[range.start as usize..range.end as usize])
    }

    /// Whether the chain belongs to an agent that no meeting touches.
    pub fn is_idle(&self, chain: Chain) -> bool {
        [chain, chain.mirror()].iter().all(|chain| self.leaving.get(chain.index()).is_some_and(Vec::is_empty))
    }

    /// The most by which the side's follower is too early, or 0.
    pub fn violation(&self, side: Chain, bounds: &Bounds) -> i64 {
        let of_arc = |arc: &Arc| {
            let excess = |(k, value)| value + arc.gap - bounds.value(arc.head, arc.head_at + k);
            let clear = bounds.extent(arc.tail).last + arc.gap <= bounds.extent(arc.head).first;
            if clear { 0 } else { arc.steps(bounds).map(excess).fold(0, i64::max) }
        };
        self.arcs(side).iter().map(of_arc).fold(0, i64::max)
    }

    /// Enforces a side that has just been chosen.
    pub fn enforce(&mut self, side: Chain, bounds: &mut Bounds) -> Result<(), Conflict> {
        for i in self.sides.get(side.index()).cloned().unwrap_or_default() {
            for arc in [self.arcs[i as usize], self.arcs[i as usize].mirrored()] {
                self.work += 4;
                if bounds.extent(arc.tail).last + arc.gap <= bounds.extent(arc.head).first {
                    continue;
                }
                self.steps.clear();
                self.steps.extend(arc.steps(bounds));
                for &(k, value) in &self.steps {
                    if value > -UNBOUNDED && !bounds.is_true(arc.head.at_least(arc.head_at + k, value + arc.gap)) {
                        arc.push(k, value, ROOT, bounds)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Passes on the event at `moment` on a route. `strained` is told of open meetings that it may have broken.
    #[inline]
    pub fn propagate(
        &mut self,
        moment: u32,
        event: &Event,
        bounds: &mut Bounds,
        mut strained: impl FnMut(Chain),
    ) -> Result<(), Conflict> {
        let (from, value) = (event.literal.position, event.literal.value);
        let arcs = &self.leaving[event.literal.chain.index()];
        self.work += arcs.len() as u64;
        let is_upper = event.literal.chain.is_mirror();
        for arc in arcs {
            // Most arcs have nothing to say, and which do is hard to predict, so they are sifted without branching.
            let pushed = value + arc.gap;
            let (is_chosen, is_ruled_out) = (bounds.is_chosen(arc.when), bounds.is_chosen(arc.when.mirror()));
            let may_clash = pushed + bounds.extent(arc.head.mirror()).last > 0;
            let is_touched = (arc.tail_at + arc.length > from) & (arc.tail_at < event.end);
            if !(is_touched
                & !is_ruled_out
                & (bounds.extent(arc.head).first < pushed)
                & (is_chosen | may_clash | !is_upper))
            {
                continue;
            }
            let k = (from - arc.tail_at).max(0);
            let head = arc.head.at_least(arc.head_at + k, pushed);
            self.work += 4;
            if bounds.is_true(head) {
            } else if is_chosen {
                arc.push(k, value, moment, bounds)?;
            } else if bounds.is_false(head) {
                let least = 1 - bounds.value(head.chain.mirror(), -head.position) - arc.gap;
                let tail = arc.tail.at_least(arc.tail_at + k, least);
                let reason = Reason::TooLate { tail, head: head.chain, position: head.position, gap: arc.gap };
                bounds.raise(!arc.when.chosen(), reason)?;
            } else if !is_upper {
                strained(arc.when);
            }
        }
        Ok(())
    }
}
