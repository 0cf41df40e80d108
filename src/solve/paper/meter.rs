//! Counts an engine's work and memory. Every list that grows with the pairs or the search grows through here.

use std::collections::BinaryHeap;
use std::time::Duration;

use crate::solve::Stop;
use crate::solve::run::Run;

/// How fast memory goes back to the system. A search ends early by as much as freeing its own will take.
const FREED_BYTES_PER_NANOSECOND: usize = 16;
/// How fast a growing list moves to new memory, which cannot be interrupted.
const COPIED_BYTES_PER_NANOSECOND: usize = 2;
/// How much work is done between two looks at the time that is left for freeing.
const CHECK_INTERVAL: u64 = 1 << 15;

/// A solve's limits, and the bytes that the engine holds against them.
pub(super) struct Meter<'r, 'a> {
    pub run: &'r mut Run<'a>,
    /// The bytes that outlive the solve.
    kept: usize,
    /// The bytes that are freed when it ends.
    held: usize,
    next_check: u64,
    /// A limit on the work, beside the caller's.
    pub most_work: u64,
}

impl<'r, 'a> Meter<'r, 'a> {
    /// How many elements of a list are handled between two looks at the limits.
    pub const CHUNK: usize = 1 << 12;

    pub fn new(run: &'r mut Run<'a>) -> Meter<'r, 'a> {
        Meter { run, kept: 0, held: 0, next_check: CHECK_INTERVAL, most_work: u64::MAX }
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.run.spend(work as u64)?;
        if self.run.statistics.work < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        self.next_check = self.run.statistics.work + CHECK_INTERVAL;
        if self.run.statistics.work > self.most_work { Err(Stop::WorkLimit) } else { self.leave_time_to_copy(0) }
    }

    /// Stops unless there is time to copy this many bytes and then to free all.
    fn leave_time_to_copy(&self, bytes: usize) -> Result<(), Stop> {
        let nanoseconds = bytes / COPIED_BYTES_PER_NANOSECOND + self.held / FREED_BYTES_PER_NANOSECOND;
        let needed = Duration::from_nanos(nanoseconds as u64);
        if self.run.time_left().is_some_and(|left| left < needed) { Err(Stop::Budget) } else { Ok(()) }
    }

    /// Declares more bytes that outlive the solve.
    pub fn keep(&mut self, bytes: usize) -> Result<(), Stop> {
        self.kept = self.kept.saturating_add(bytes);
        self.hold(0)
    }

    /// Declares more bytes that are held until the solve ends.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Stop> {
        self.held = self.held.saturating_add(bytes);
        self.run.hold(self.kept.saturating_add(self.held))
    }

    #[inline]
    pub fn push<T>(&mut self, list: &mut Vec<T>, item: T) -> Result<(), Stop> {
        if list.len() == list.capacity() {
            list.reserve_exact(self.growth::<T>(list.len())?);
        }
        list.push(item);
        Ok(())
    }

    #[inline]
    pub fn push_heap<T: Ord>(&mut self, heap: &mut BinaryHeap<T>, item: T) -> Result<(), Stop> {
        if heap.len() == heap.capacity() {
            heap.reserve_exact(self.growth::<T>(heap.len())?);
        }
        heap.push(item);
        Ok(())
    }

    /// Declares the elements by which a full list grows. Positions in every list fit 32 bits.
    #[cold]
    fn growth<T>(&mut self, length: usize) -> Result<usize, Stop> {
        let more = (length / 2).max(4);
        if length + more >= u32::MAX as usize {
            return Err(Stop::MemoryLimit);
        }
        if length > Meter::CHUNK {
            self.leave_time_to_copy(length * size_of::<T>())?;
        }
        self.hold(more * size_of::<T>()).map(|()| more)
    }

    /// Makes `list` hold `length` times `value`.
    pub fn fill<T: Clone>(&mut self, list: &mut Vec<T>, length: usize, value: T) -> Result<(), Stop> {
        list.clear();
        if length > list.capacity() {
            self.hold((length - list.capacity()) * size_of::<T>())?;
            *list = Vec::with_capacity(length);
        }
        while list.len() < length {
            let more = Meter::CHUNK.min(length - list.len());
            self.spend(1 + more * size_of::<T>() / 16)?;
            list.resize(list.len() + more, value.clone());
        }
        Ok(())
    }

    /// A list of `length` times `value`.
    pub fn filled<T: Clone>(&mut self, length: usize, value: T) -> Result<Vec<T>, Stop> {
        let mut list = Vec::new();
        self.fill(&mut list, length, value).map(|()| list)
    }

    /// Calls `visit` on each item, at one unit of work each.
    #[inline]
    pub fn each<T>(&mut self, items: &[T], mut visit: impl FnMut(&T)) -> Result<(), Stop> {
        items
            .chunks(Meter::CHUNK)
            .try_for_each(|chunk| self.spend(chunk.len()).map(|()| chunk.iter().for_each(&mut visit)))
    }
}
