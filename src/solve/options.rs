//! What a caller can ask of a solve.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{Engine, Progress};
use crate::model::{Error, Objective};

/// How long a solve may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget(pub(crate) Option<Duration>);

impl Budget {
    /// Run until the order is proved optimal, or another limit is met.
    pub const UNLIMITED: Budget = Budget(None);
    /// Do not search: only evaluate the current order.
    pub const ZERO: Budget = Budget(Some(Duration::ZERO));

    /// The time that is allowed, unless it is unlimited.
    pub fn time(self) -> Option<Duration> {
        self.0
    }
}

impl From<Duration> for Budget {
    fn from(time: Duration) -> Budget {
        Budget(Some(time))
    }
}

/// Stops solves from another thread. Clones share one flag, which stays set.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> CancelToken {
        CancelToken::default()
    }

    /// Makes every solve that has this token return its best order so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`CancelToken::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The settings of one solve, apart from its [`Budget`]. Start from [`Options::default`].
///
/// The callback need not be thread-safe, and so the options are not: make them on the thread that solves.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The algorithm.
    pub engine: Engine,
    /// What to minimise. The costs and the bound of the outcome are in its terms.
    pub objective: Objective,
    /// How many threads may search, the caller's included. None outlives the solve.
    pub threads: usize,
    /// Stop after this much work. A unit is some nanoseconds, and the count is the same on every machine.
    pub work_limit: Option<u64>,
    /// Stop once `cost - lower_bound` is at most this share of `lower_bound`.
    pub gap: f64,
    /// Stop before the search's own memory passes this many bytes.
    pub memory_limit: usize,
    /// Seeds every random choice.
    pub seed: u64,
    /// Stops the solve when it is cancelled.
    pub cancel: Option<CancelToken>,
    /// Called on the caller's thread each time the solve checks its limits, which is thousands of times a second.
    /// Returning `false` cancels the solve.
    pub on_progress: Option<&'a dyn Fn(&Progress) -> bool>,
}

impl Options<'_> {
    /// The most threads that a solve accepts.
    pub const MAX_THREADS: usize = 256;
    /// The default of [`Options::memory_limit`]: 2 GiB.
    pub const DEFAULT_MEMORY_LIMIT: usize = 1 << 31;

    /// Checks the options as a solve does before it begins.
    ///
    /// # Errors
    /// A value is out of range, or the engine is not in this build.
    pub fn check(&self) -> Result<(), Error> {
        if !(1..=Options::MAX_THREADS).contains(&self.threads) {
            let most = Options::MAX_THREADS;
            return Err(Error::InvalidOptions(format!("threads is {}, but must be from 1 to {most}", self.threads)));
        }
        if !(self.gap >= 0.0 && self.gap.is_finite()) {
            return Err(Error::InvalidOptions(format!("gap is {}, but must be finite and at least 0", self.gap)));
        }
        self.engine.check()
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            engine: Engine::Default,
            objective: Objective::Sum,
            threads: 1,
            work_limit: None,
            gap: 0.0,
            memory_limit: Options::DEFAULT_MEMORY_LIMIT,
            seed: 0,
            cancel: None,
            on_progress: None,
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("engine", &self.engine)
            .field("objective", &self.objective)
            .field("threads", &self.threads)
            .field("work_limit", &self.work_limit)
            .field("gap", &self.gap)
            .field("memory_limit", &self.memory_limit)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
