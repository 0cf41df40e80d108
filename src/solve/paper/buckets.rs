//! Items sorted by a small key, so that those of any range of keys lie side by side.

use std::ops::Range;

use super::meter::Meter;
use crate::solve::Stop;

/// A counting sort that keeps its memory from one use to the next.
pub(super) struct Buckets<T> {
    /// By key: where its items start.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Buckets<T> {
    pub fn new() -> Buckets<T> {
        Buckets { starts: Vec::new(), items: Vec::new() }
    }

    /// Sorts `items`, each with a key below `keys`. Those of one key stay in their order.
    pub fn sort(
        &mut self,
        keys: usize,
        items: impl Iterator<Item = (usize, T)> + Clone,
        meter: &mut Meter<'_, '_>,
    ) -> Result<(), Stop> {
        // Key k is counted at k + 2. The prefix sums then put its start at k + 1, and placing its items moves that
        // entry on to the start of the next key.
        meter.fill(&mut self.starts, keys + 2, 0)?;
        let Some((_, filler)) = items.clone().next() else { return Ok(()) };
        for (key, _) in items.clone() {
            meter.spend(1)?;
            self.starts[key + 2] += 1;
        }
        let mut total = 0;
        for chunk in self.starts.chunks_mut(Meter::CHUNK) {
            meter.spend(chunk.len() / 4)?;
            for start in chunk {
                total += *start;
                *start = total;
            }
        }
        meter.fill(&mut self.items, total as usize, filler)?;
        for (key, item) in items {
            meter.spend(2)?;
            self.items[self.starts[key + 1] as usize] = item;
            self.starts[key + 1] += 1;
        }
        Ok(())
    }

    #[inline]
    pub fn within(&self, keys: Range<usize>) -> &[T] {
        &self.items[self.starts[keys.start] as usize..self.starts[keys.end] as usize]
    }

    #[inline]
    pub fn at(&self, key: usize) -> &[T] {
        self.within(key..key + 1)
    }
}
