//! Learned clauses, with two watched literals (Moskewicz et al., "Chaff", DAC 2001), and kept by their LBD (Audemard
//! and Simon, IJCAI 2009). The first two literals are the watched ones, and a clause that propagates has that literal
//! first.

use super::{Inference, Kind, Propagator};
use crate::model::{Sort, Table, keys};
use crate::solve::proof::bounds::{Bounds, Conflict, Event, Literal, Reason, TrailIndex};
use crate::solve::proof::vsids::Vsids;

/// Valid until [`Clauses::forget`] numbers the clauses again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::solve::proof) struct ClauseId(u32);
keys!(ClauseId);

#[derive(Clone, Copy, Debug)]
struct Clause {
    start: u32,
    length: u32,
    /// Its literal block distance: how many levels it spanned when it was learned.
    lbd: u32,
    /// When it last took part in a conflict.
    used: u32,
    /// Where the last search for a literal to watch ended. Those before it are likely to be false still.
    cursor: u32,
}

/// Wakes a clause when the chain reaches `value` at `position`, unless `blocker`, one of its literals, is true.
#[derive(Clone, Copy, Debug)]
struct Watch {
    position: i32,
    clause: ClauseId,
    value: i64,
    blocker: Literal,
}

#[derive(Clone, Debug, Default)]
pub(in crate::solve::proof) struct Clauses {
    literals: Vec<Literal>,
    clauses: Table<ClauseId, Clause>,
    /// By chain.
    watches: Vec<Vec<Watch>>,
    /// Counts the clauses that were ever added.
    now: u32,
    work: u64,
}

impl Clauses {
    pub fn make_room(&mut self, chains: usize) {
        if self.watches.len() < chains {
            self.watches.resize_with(chains, Vec::new);
        }
    }

    fn literals(&self, id: ClauseId) -> &[Literal] {
        let clause = &self.clauses[id];
        &self.literals[clause.start as usize..][..clause.length as usize]
    }

    /// Why the clause's first literal is true once the others are false.
    pub fn reason(id: ClauseId) -> Reason {
        Reason::By { kind: Kind::Clauses, constraint: id.0, detail: 0 }
    }

    /// Adds a clause of two or more literals.
    pub fn add(&mut self, literals: &[Literal], lbd: u32) -> ClauseId {
        self.now = self.now.wrapping_add(1);
        self.store(literals, lbd, self.now)
    }

    fn store(&mut self, literals: &[Literal], lbd: u32, used: u32) -> ClauseId {
        let id = self.clauses.add(Clause {
            start: self.literals.len() as u32,
            length: literals.len() as u32,
            lbd,
            used,
            cursor: 2,
        });
        self.literals.extend_from_slice(literals);
        self.watch(id, literals[0], literals[1]);
        self.watch(id, literals[1], literals[0]);
        id
    }

    fn watch(&mut self, clause: ClauseId, literal: Literal, blocker: Literal) {
        let Literal { chain, position, value } = !literal;
        self.watches[chain.index()].push(Watch { position, clause, value, blocker });
    }

    /// Visits the clauses in which `event` has made a watched literal false.
    #[inline]
    fn wake(&mut self, event: &Event, bounds: &mut Bounds) -> Result<(), Conflict> {
        let Literal { chain, position, value } = event.literal;
        // Which watches wake is hard to predict, so they are sifted without branching.
        let wakes = |watch: &Watch, bounds: &Bounds| {
            let is_newly_true = (watch.value <= value) & (watch.value > event.floor);
            let is_blocked = bounds.extent(watch.blocker.chain).first >= watch.blocker.value;
            is_newly_true & (watch.position >= position) & (watch.position < event.end) & !is_blocked
        };
        let mut i = 0;
        self.work += self.watches[chain.index()].len() as u64 / 2;
        while let Some(skipped) = self.watches[chain.index()][i..].iter().position(|watch| wakes(watch, bounds)) {
            i += skipped;
            let watch = self.watches[chain.index()][i];
            if bounds.is_true(watch.blocker) {
                i += 1;
                continue;
            }
            let clause = self.clauses[watch.clause];
            let literals = &mut self.literals[clause.start as usize..][..clause.length as usize];
            if literals[0] == !chain.at_least(watch.position, watch.value) {
                literals.swap(0, 1);
            }
            let (other, cursor) = (literals[0], clause.cursor as usize);
            self.work += 6;
            if bounds.is_true(other) {
                self.watches[chain.index()][i].blocker = other;
                i += 1;
            } else if let Some(open) =
                (cursor..literals.len()).chain(2..cursor).find(|&k| !bounds.is_false(literals[k]))
            {
                literals.swap(1, open);
                let replacement = literals[1];
                self.watches[chain.index()].swap_remove(i);
                self.watch(watch.clause, replacement, other);
                self.clauses[watch.clause].cursor = open as u32;
                self.work += if open >= cursor { open - cursor } else { open + clause.length as usize - cursor } as u64;
            } else {
                self.work += literals.len() as u64;
                bounds.raise(other, Clauses::reason(watch.clause))?;
                i += 1;
            }
        }
        Ok(())
    }

    /// Drops the half of the clauses that has gone unused for longest. All of level 0 must be propagated.
    pub fn forget(&mut self, bounds: &Bounds, lasting_lbd: u32) {
        let lasting = |clause: &Clause| clause.length == 2 || clause.lbd <= lasting_lbd;
        let age = |clause: &Clause| self.now.wrapping_sub(clause.used);
        let mut ages: Vec<u32> = self.clauses.iter().filter(|clause| !lasting(clause)).map(age).collect();
        ages.sort_on_number(|&age| age);
        let oldest = ages.get(ages.len() / 2).copied().unwrap_or(0);
        let kept: Vec<Clause> = self.clauses.iter().filter(|c| lasting(c) || age(c) <= oldest).copied().collect();
        let old = std::mem::take(&mut self.literals);
        self.clauses.clear();
        self.watches.iter_mut().for_each(Vec::clear);
        self.work += 2 * old.len() as u64;
        let mut open = Vec::new();
        for clause in kept {
            let literals = &old[clause.start as usize..][..clause.length as usize];
            open.clear();
            open.extend(literals.iter().filter(|&&literal| !bounds.is_false(literal)));
            if open.len() >= 2 && !open.iter().any(|&literal| bounds.is_true(literal)) {
                self.store(&open, clause.lbd, clause.used);
            }
        }
    }
}

impl Propagator for Clauses {
    fn reset(&mut self, route_chains: usize) {
        self.literals.clear();
        self.clauses.clear();
        self.watches.iter_mut().for_each(Vec::clear);
        self.now = 0;
        self.make_room(route_chains);
    }

    #[inline]
    fn propagate(&mut self, _: TrailIndex, event: &Event, bounds: &mut Bounds, _: &mut Vsids) -> Result<(), Conflict> {
        self.wake(event, bounds)
    }

    #[inline]
    fn explain(&mut self, inference: Inference, _: &Bounds, out: &mut Vec<Literal>) {
        if let Reason::By { constraint, .. } = inference.reason {
            let id = ClauseId(constraint);
            self.clauses[id].used = self.now;
            out.extend(self.literals(id)[1..].iter().map(|&literal| !literal));
        }
    }

    fn validate(&self) {
        for id in self.clauses.keys() {
            for Literal { chain, position, value } in self.literals(id)[..2].iter().map(|&literal| !literal) {
                let is_its = |watch: &Watch| (watch.clause, watch.position, watch.value) == (id, position, value);
                assert!(self.watches[chain.index()].iter().any(is_its));
            }
        }
    }

    fn bytes(&self) -> usize {
        self.literals.len() * 2 * size_of::<Literal>() + self.clauses.len() * 4 * size_of::<Watch>()
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}
