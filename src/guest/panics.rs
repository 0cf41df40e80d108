//! Catching a panic without printing it. Only the C interface asks for this, and every other panic still reaches the
//! hook that was there before.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::{Once, OnceLock};
use std::thread;

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

thread_local! {
    static QUIET: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread goes unprinted.
pub fn is_quiet() -> bool {
    QUIET.get()
}

/// Runs `work`, and returns its panic if it has one. The caller must not use what `work` may have left half done.
pub fn catch<T>(quiet: bool, work: impl FnOnce() -> T) -> thread::Result<T> {
    // The hook cannot be changed while a thread unwinds.
    if quiet && !thread::panicking() {
        filter_hook();
    }
    let before = QUIET.replace(quiet);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    QUIET.set(before);
    result
}

/// What a panic said.
pub fn message(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

fn filter_hook() {
    static INSTALL: Once = Once::new();
    // A closure that captured the old hook would be an allocation, which unloading would leak.
    static PREVIOUS: OnceLock<Hook> = OnceLock::new();
    INSTALL.call_once(|| {
        PREVIOUS.get_or_init(panic::take_hook);
        panic::set_hook(Box::new(|info| {
            if let Some(previous) = PREVIOUS.get().filter(|_| !is_quiet()) {
                previous(info);
            }
        }));
    });
}
