//! One solve as an engine sees it: the best order so far, the best bound, and the limits that end it.
//!
//! Engines count their work here, and that is the only way in which they are stopped.

use std::time::{Duration, Instant};

use super::{Options, Progress, Statistics, Stop};
use crate::graph::Cost;

/// The limits are checked each time this much work is done. A unit of work is meant to take 2 to 10 nanoseconds.
const POLL_INTERVAL: u64 = 8192;

/// The cost of having no executable order, and the bound that proves that there is none.
pub(crate) const INFINITE: Cost = Cost::MAX;

/// The state that an engine shares with its caller.
pub(crate) struct Run<'a> {
    pub options: &'a Options<'a>,
    pub statistics: Statistics,
    /// Arrival times by node that some allowed order keeps, [`PAST`](crate::graph::PAST) where reached. They are the
    /// current order's earliest times at first, and mean nothing while `cost` is [`INFINITE`].
    pub times: Vec<i64>,
    /// The cost of `times`.
    pub cost: Cost,
    /// No order costs less.
    pub lower_bound: Cost,
    started: Instant,
    /// How long after `started` the search has to end.
    allowed: Option<Duration>,
    next_poll: u64,
    /// The work at which the part that is running has to make way for another.
    pause_at: u64,
    /// The bytes that each part of the engine holds.
    memory: [usize; 3],
}

impl<'a> Run<'a> {
    pub fn new(options: &'a Options<'a>, started: Instant, allowed: Option<Duration>, times: Vec<i64>) -> Run<'a> {
        let statistics = Statistics::default();
        Run {
            options,
            statistics,
            times,
            cost: INFINITE,
            lower_bound: 0,
            started,
            allowed,
            next_poll: 0,
            pause_at: u64::MAX,
            memory: [0; 3],
        }
    }

    /// Counts work, and says when to stop.
    #[inline]
    pub fn spend(&mut self, work: u64) -> Result<(), Stop> {
        self.statistics.work += work;
        if self.statistics.work < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// Checks every limit but the one on memory.
    #[cold]
    pub fn poll(&mut self) -> Result<(), Stop> {
        let (options, work, elapsed) = (self.options, self.statistics.work, self.started.elapsed());
        let cost = (self.cost != INFINITE).then_some(self.cost);
        let progress = Progress { cost, lower_bound: self.lower_bound, elapsed, work };
        if self.is_proved() {
            Err(Stop::Finished)
        } else if options.cancel.as_ref().is_some_and(|token| token.is_cancelled())
            || options.on_progress.is_some_and(|carry_on| !carry_on(&progress))
        {
            Err(Stop::Cancelled)
        } else if cost.is_some_and(|cost| (cost - self.lower_bound) as f64 <= options.gap * self.lower_bound as f64) {
            Err(Stop::Gap)
        } else if options.work_limit.is_some_and(|limit| work >= limit) {
            Err(Stop::WorkLimit)
        } else if self.time_left() == Some(Duration::ZERO) {
            Err(Stop::Budget)
        } else if work >= self.pause_at {
            self.pause_at = 0;
            Err(Stop::WorkLimit)
        } else {
            self.next_poll = (work + POLL_INTERVAL).min(options.work_limit.unwrap_or(u64::MAX)).min(self.pause_at);
            Ok(())
        }
    }

    /// Declares that the search holds, or is about to hold, this many bytes in all.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.options.memory_limit {
            return Err(Stop::MemoryLimit);
        }
        self.statistics.peak_memory = self.statistics.peak_memory.max(bytes);
        Ok(())
    }

    /// As [`Run::hold`], for one of up to three parts of an engine that count their memory apart.
    pub fn hold_part(&mut self, part: usize, bytes: usize) -> Result<(), Stop> {
        self.memory[part] = bytes;
        self.hold(self.memory.iter().sum())
    }

    /// Runs `part`, and stops it after about this much work. Only a real limit is an error.
    pub fn for_work(&mut self, work: u64, part: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        self.pause_at = self.statistics.work + work;
        self.next_poll = self.next_poll.min(self.pause_at);
        let result = part(self);
        if std::mem::replace(&mut self.pause_at, u64::MAX) == 0 { Ok(()) } else { result }
    }

    /// The time until the search has to end, if there is a budget.
    pub fn time_left(&self) -> Option<Duration> {
        self.allowed.map(|allowed| allowed.saturating_sub(self.started.elapsed()))
    }

    /// Records an order if it is the best so far; `write` then puts its arrival times in place of the old ones.
    pub fn offer(&mut self, cost: Cost, write: impl FnOnce(&mut [i64])) {
        if cost < self.cost {
            write(&mut self.times);
            self.cost = cost;
            self.statistics.improvements += 1;
        }
    }

    /// Records that no order at all costs less than `bound`.
    pub fn prove(&mut self, bound: Cost) {
        self.lower_bound = self.lower_bound.max(bound);
    }

    pub fn is_proved(&self) -> bool {
        self.lower_bound >= self.cost
    }
}
