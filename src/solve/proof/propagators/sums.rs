//! Variables that are at least a sum of slices of other variables. Each core of the objective makes one.

use super::{Inference, Kind, Propagator};
use crate::model::{Key, Sort, Table, keys};
use crate::solve::proof::bounds::{Bounds, Chain, Conflict, Event, Literal, Reason, TrailIndex};
use crate::solve::proof::vsids::Vsids;

/// The `detail` of a reason that raises the total. Any other is the number of a slice.
const TOTAL: u32 = u32::MAX;

/// Valid until [`Sums::retain`] numbers the sums again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct SumId(u32);
keys!(SumId);

/// The part of a variable's value at `position` between `from` and `from + width`. With `from` 3 and `width` 2, the
/// values 3, 4 and 9 have the shares 0, 1 and 2.
#[derive(Clone, Copy, Debug)]
pub(in crate::solve::proof) struct Slice {
    pub chain: Chain,
    pub position: i32,
    /// Whether that is the variable's last position, whose bound is at hand. A goal with a way out has an earlier one.
    pub is_last: bool,
    pub from: i64,
    pub width: i64,
}

impl Slice {
    pub fn share(&self, value: i64) -> i64 {
        (value - self.from).max(0).min(self.width)
    }

    /// The lower bound on the value.
    #[inline]
    pub fn least(&self, bounds: &Bounds) -> i64 {
        if self.is_last { bounds.extent(self.chain).last } else { bounds.value(self.chain, self.position) }
    }

    fn wakes(&self, sum: SumId) -> Use {
        // An event tells only what the last position had before, so any other slice may still have room.
        Use { sum, from: self.from, to: if self.is_last { self.from + self.width } else { i64::MAX } }
    }

    fn has_share(&self, share: i64) -> Literal {
        self.chain.at_least(self.position, self.from + share)
    }
}

#[derive(Clone, Debug)]
pub(in crate::solve::proof) struct Sum {
    pub total: Chain,
    pub slices: Vec<Slice>,
}

impl Sum {
    /// The width of each slice, which is also the least that the total can be.
    pub fn width(&self) -> i64 {
        self.slices[0].width
    }
}

/// A sum to wake when a chain's last position rises into `from + 1..=to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Use {
    sum: SumId,
    from: i64,
    to: i64,
}

#[derive(Clone, Debug, Default)]
pub(in crate::solve::proof) struct Sums {
    sums: Table<SumId, Sum>,
    /// By chain.
    uses: Vec<Vec<Use>>,
    raised: Vec<(i64, i64, usize)>,
    slice_count: usize,
    /// Whether any slice is at another position than the last.
    has_inner_slices: bool,
    work: u64,
}

impl Sums {
    fn clear(&mut self) {
        self.sums.clear();
        self.uses.iter_mut().for_each(Vec::clear);
        (self.slice_count, self.has_inner_slices) = (0, false);
    }

    pub fn add(&mut self, sum: Sum, bounds: &mut Bounds) -> Result<(), Conflict> {
        self.uses.resize_with(self.uses.len().max(bounds.chain_count()), Vec::new);
        let id = self.store(sum);
        self.enforce(id, bounds)
    }

    /// Drops the sums that are not wanted, on level 0. Their totals stay as variables that nothing raises.
    pub fn retain(&mut self, wanted: impl FnMut(&mut Sum) -> bool) {
        let mut sums = std::mem::take(&mut *self.sums);
        self.work += 4 * self.slice_count as u64;
        self.clear();
        sums.retain_mut(wanted);
        sums.into_iter().for_each(|sum| _ = self.store(sum));
    }

    fn store(&mut self, sum: Sum) -> SumId {
        let id = SumId::at_position(self.sums.len());
        for slice in &sum.slices {
            self.uses[slice.chain.index()].push(slice.wakes(id));
            self.has_inner_slices |= !slice.is_last;
        }
        self.uses[sum.total.negation().index()].push(Use { sum: id, from: i64::MIN, to: i64::MAX });
        self.slice_count += sum.slices.len();
        self.sums.add(sum)
    }

    fn enforce(&mut self, id: SumId, bounds: &mut Bounds) -> Result<(), Conflict> {
        let sum @ Sum { total, slices } = &self.sums[id];
        let reason = |detail| Reason::By { kind: Kind::Sums, constraint: id.0, detail };
        self.work += 4 + slices.len() as u64;
        let least: i64 = slices.iter().map(|slice| slice.share(slice.least(bounds))).sum();
        bounds.raise(total.at_least(0, least), reason(TOTAL))?;
        let slack = -bounds.extent(total.negation()).last - least;
        if slack < sum.width() {
            for (slice, part) in slices.iter().zip(0..) {
                let most = slice.share(slice.least(bounds)) + slack;
                if most < slice.width {
                    bounds.raise(!slice.has_share(most + 1), reason(part))?;
                }
            }
        }
        Ok(())
    }

    /// Explains the upper bound `need` on one part.
    fn explain_part(
        &mut self,
        (id, part): (SumId, u32),
        need: Literal,
        at: TrailIndex,
        bounds: &Bounds,
        out: &mut Vec<Literal>,
    ) {
        let Sum { total, slices } = &self.sums[id];
        let most = -bounds.value_before(total.negation(), 0, at);
        out.push(total.negation().at_least(0, -most));
        let denied = slices[part as usize].share((!need).value);
        self.explain_shares(id, part as usize, most + 1 - denied, at, bounds, out);
    }

    /// Appends lower bounds under which the slices other than `skip` add up to `need`. If they add up to more, the
    /// slices that rose least are left out, which makes the explanation shorter.
    fn explain_shares(
        &mut self,
        id: SumId,
        skip: usize,
        need: i64,
        at: TrailIndex,
        bounds: &Bounds,
        out: &mut Vec<Literal>,
    ) {
        let slices = &self.sums[id].slices;
        let mut surplus = -need;
        self.raised.clear();
        self.work += 2 * slices.len() as u64;
        for (i, slice) in slices.iter().enumerate().filter(|&(i, s)| i != skip && bounds.extent(s.chain).last > s.from)
        {
            let share = slice.share(bounds.value_before(slice.chain, slice.position, at));
            let rise = share - slice.share(bounds.value_before(slice.chain, slice.position, 0));
            surplus += share;
            if rise > 0 {
                self.raised.push((rise, share, i));
            }
        }
        if surplus > 0 {
            self.raised.sort_with(Ord::cmp);
        }
        for &(rise, share, i) in &self.raised {
            if rise > surplus {
                out.push(slices[i].has_share(share - surplus));
            }
            surplus = (surplus - rise).max(0);
        }
    }
}

impl Propagator for Sums {
    fn reset(&mut self, _: usize) {
        self.clear();
    }

    #[inline]
    fn propagate(&mut self, _: TrailIndex, event: &Event, bounds: &mut Bounds, _: &mut Vsids) -> Result<(), Conflict> {
        let (Literal { chain, value, .. }, before) = (event.literal, event.last_before());
        let may_count = event.end == i32::MAX || self.has_inner_slices;
        let uses = if may_count { self.uses.get(chain.index()).map_or(0, Vec::len) } else { 0 };
        for i in 0..uses {
            let Use { sum, from, to } = self.uses[chain.index()][i];
            if value > from && before < to {
                self.enforce(sum, bounds)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, Inference { reason, need, at, .. }: Inference, bounds: &Bounds, out: &mut Vec<Literal>) {
        match reason {
            Reason::By { constraint, detail: TOTAL, .. } => {
                self.explain_shares(SumId(constraint), usize::MAX, need.value, at, bounds, out)
            }
            Reason::By { constraint, detail, .. } => {
                self.explain_part((SumId(constraint), detail), need, at, bounds, out)
            }
            _ => {}
        }
    }

    /// A sum's slices have one width. Each of them wakes it, as does its total's upper bound, and nothing else.
    fn validate(&self) {
        for (id, sum) in self.sums.entries() {
            assert!(self.uses[sum.total.negation().index()].contains(&Use { sum: id, from: i64::MIN, to: i64::MAX }));
            for slice in &sum.slices {
                assert_eq!(slice.width, sum.width());
                assert!(self.uses[slice.chain.index()].contains(&slice.wakes(id)));
            }
        }
        assert_eq!(self.sums.iter().map(|sum| sum.slices.len()).sum::<usize>(), self.slice_count);
        assert_eq!(self.uses.iter().map(Vec::len).sum::<usize>(), self.slice_count + self.sums.len());
    }

    fn bytes(&self) -> usize {
        self.slice_count * (size_of::<Slice>() + 2 * size_of::<Use>())
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}
