//! The host's log callback. It is never called while a lock is held.

use std::cell::Cell;
use std::ffi::{CString, c_void};
use std::fmt::Display;

use super::graphs::stpg_log_fn;

thread_local! {
    /// A call that fails inside the callback is not logged, or it would call the callback again without end.
    static IN_CALLBACK: Cell<bool> = const { Cell::new(false) };
}

#[derive(Clone, Copy, Default)]
pub(super) struct Log {
    callback: stpg_log_fn,
    /// The address of the host's context, which the library only hands back.
    context: usize,
    level: u32,
}

impl Log {
    /// # Safety
    /// The callback must take this context on any thread, for as long as a copy of the log is used.
    pub unsafe fn new(callback: stpg_log_fn, context: *mut c_void, level: u32) -> Log {
        Log { callback, context: context as usize, level }
    }

    pub fn say(&self, level: u32, message: impl Display) {
        struct Leave;
        impl Drop for Leave {
            fn drop(&mut self) {
                IN_CALLBACK.set(false);
            }
        }

        let Some(callback) = self.callback.filter(|_| level <= self.level && !IN_CALLBACK.get()) else { return };
        let message = CString::new(message.to_string().replace('\0', "\\0")).unwrap_or_default();
        IN_CALLBACK.set(true);
        let _leave = Leave;
        // SAFETY: the contract of `new`.
        unsafe { callback(level, message.as_ptr(), self.context as *mut c_void) };
    }
}
