//! How a call ends: its status, and the message of a failure.

use std::cell::Cell;
use std::ffi::c_char;
use std::fmt::Display;
use std::io;

use super::refusal::stpg_refusal;
use crate::format::{self, ErrorKind};
use crate::model::Error;

/// STPG_OK or an STPG_ERROR_*. Later versions may add errors.
pub type stpg_status = i32;

/// Status: the call succeeded.
pub const STPG_OK: stpg_status = 0;
/// Status: the handle is 0, made up, or that of a destroyed graph.
pub const STPG_ERROR_HANDLE: stpg_status = 1;
/// Status: an argument makes no sense.
pub const STPG_ERROR_ARGUMENT: stpg_status = 2;
/// Status: a list is longer than the buffer for it. Pass NULL to get its length.
pub const STPG_ERROR_BUFFER: stpg_status = 3;
/// Status: there is no such agent or vertex, or not any more.
pub const STPG_ERROR_NOT_FOUND: stpg_status = 4;
/// Status: a time, a weight or a size is out of range.
pub const STPG_ERROR_RANGE: stpg_status = 5;
/// Status: by their planned times agents collide, swap places, or pass through one that has parked; or their shapes
/// overlap where no order can part them.
pub const STPG_ERROR_COLLISION: stpg_status = 6;
/// Status: the call contradicts where the agents are, or whose turn it is.
pub const STPG_ERROR_STATE: stpg_status = 7;
/// Status: agents wait for each other for ever, or would after this call.
pub const STPG_ERROR_DEADLOCK: stpg_status = 8;
/// Status: the graph is being solved already.
pub const STPG_ERROR_BUSY: stpg_status = 9;
/// Status: the system could not read or write a file.
pub const STPG_ERROR_IO: stpg_status = 10;
/// Status: a file or buffer is garbled, or a format cannot hold what was to be saved.
pub const STPG_ERROR_FORMAT: stpg_status = 11;
/// Status: a bug in the library. The graph that it struck refuses all calls but stpg_destroy; others are unharmed.
pub const STPG_ERROR_INTERNAL: stpg_status = 12;

const MESSAGE_BYTES: usize = 2048;

thread_local! {
    // An array, because a `String` would need a destructor.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// Why this thread's last failed call failed, in UTF-8; empty if none has. The library owns the text, which lasts
/// until another call fails on this thread, the thread ends, or the library is unloaded.
#[unsafe(no_mangle)]
pub extern "C" fn stpg_last_error() -> *const c_char {
    MESSAGE.with(Cell::as_ptr).cast()
}

/// A call that was refused.
#[derive(Debug)]
pub(super) struct Failure {
    pub status: stpg_status,
    pub message: String,
    refusal: stpg_refusal,
}

impl Failure {
    pub fn new(status: stpg_status, message: impl Display) -> Failure {
        // A message can quote a file, and a NUL in it would end it early.
        Failure { status, message: message.to_string().replace('\0', "\\0"), refusal: stpg_refusal::NONE }
    }

    pub fn argument(message: impl Display) -> Failure {
        Failure::new(STPG_ERROR_ARGUMENT, message)
    }

    /// `what` has a value that is none of the constants that begin with `prefix`.
    pub fn unknown(what: impl Display, value: impl Display, prefix: &str) -> Failure {
        Failure::argument(format_args!("{what} is {value}, but must be an {prefix}_* constant"))
    }

    /// Keeps the message for `stpg_last_error`, cut at a whole character if it is too long.
    pub fn record(self) -> stpg_status {
        let longest = self.message.len().min(MESSAGE_BYTES - 1);
        let length = (0..=longest).rfind(|&at| self.message.is_char_boundary(at)).unwrap_or(0);
        let mut bytes = [0; MESSAGE_BYTES];
        bytes[..length].copy_from_slice(&self.message.as_bytes()[..length]);
        MESSAGE.set(bytes);
        self.refusal.record();
        self.status
    }
}

fn status_of(error: &Error) -> stpg_status {
    match error {
        Error::UnknownAgent { .. } | Error::UnknownVertex { .. } | Error::OffTheMap { .. } | Error::Removed { .. } => {
            STPG_ERROR_NOT_FOUND
        }
        Error::OutOfRange { .. } | Error::TooMany { .. } | Error::CostOverflow { .. } => STPG_ERROR_RANGE,
        Error::Collision { .. }
        | Error::Swap { .. }
        | Error::ThroughParked { .. }
        | Error::Crossing { .. }
        | Error::Overlap { .. } => STPG_ERROR_COLLISION,
        Error::Backwards { .. }
        | Error::ImpossibleProgress(_)
        | Error::NotFree(_)
        | Error::NotMoving { .. }
        | Error::TooEarly { .. }
        | Error::Obstructed { .. }
        | Error::Granted { .. } => STPG_ERROR_STATE,
        Error::FixedCycle(_) | Error::Deadlock(_) | Error::Blocked { .. } => STPG_ERROR_DEADLOCK,
        Error::SolveInProgress => STPG_ERROR_BUSY,
        Error::InvalidRoute { .. } | Error::InvalidEdge { .. } | Error::InvalidOptions(_) | Error::InvalidShape(_) => {
            STPG_ERROR_ARGUMENT
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure { refusal: stpg_refusal::of(&error), ..Failure::new(status_of(&error), error) }
    }
}

impl From<format::Error> for Failure {
    fn from(error: format::Error) -> Failure {
        let status = match error.kind() {
            ErrorKind::Io(_) => STPG_ERROR_IO,
            ErrorKind::Malformed(_) => STPG_ERROR_FORMAT,
            ErrorKind::TooLarge(_) => STPG_ERROR_RANGE,
            ErrorKind::Graph(cause) => status_of(cause),
        };
        Failure::new(status, error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::new(STPG_ERROR_IO, error)
    }
}
