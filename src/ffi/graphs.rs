//! Making and destroying graphs.

use std::ffi::{c_char, c_void};

use super::guard::{guard, on_entry};
use super::handles;
use super::log::Log;
use super::pointers::{self, Extensible, Output};
use super::status::{Failure, stpg_status};
use crate::Graph;
use crate::control::SharedGraph;
use crate::model::{Mode, Naming};

/// The version of this header: 10000 * major + 100 * minor + patch.
pub const STPG_VERSION: u32 = 10100;

/// Mode: an agent starts to move into a location once the one before it has arrived further on. Safe under any delay.
pub const STPG_MODE_STRICT: u32 = 0;
/// Mode: an agent may arrive at a location as the one before it arrives further on. Three or more agents may rotate
/// together; two never swap. For lock-step games and simulators.
pub const STPG_MODE_FOLLOWING: u32 = 1;
/// Mode: strict, except that the agents of one of the plan's own rotations start together once all are ready, and
/// arrive together. A solve may take a rotation apart, and never makes a new one.
pub const STPG_MODE_STRICT_WITH_ROTATIONS: u32 = 2;

/// Naming: messages show a location as its number.
pub const STPG_NAMING_NUMBERS: u32 = 0;
/// Naming: messages show a location as the (row,column) of an STPG_CELL, and a diagonal move passes the centre of its
/// square, so that two agents never cross there at once.
pub const STPG_NAMING_CELLS: u32 = 1;

/// Log level: a call failed.
pub const STPG_LOG_ERROR: u32 = 1;
/// Log level: a solve left an order that deadlocks. The message names a cycle.
pub const STPG_LOG_WARNING: u32 = 2;
/// Log level: a solve ended.
pub const STPG_LOG_INFO: u32 = 3;

/// A graph's handle, never 0. Using one that was destroyed is an error, not a crash.
pub type stpg_graph = u64;

/// Takes a message of some STPG_LOG_* level, in UTF-8. The text lasts until the callback returns.
pub type stpg_log_fn = Option<unsafe extern "C-unwind" fn(level: u32, message: *const c_char, context: *mut c_void)>;

/// What a graph is made with.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct stpg_settings {
    pub struct_size: u32,
    /// An STPG_MODE_*.
    pub mode: u32,
    /// An STPG_NAMING_*. A graph that is loaded has the naming of its file.
    pub naming: u32,
    /// The highest STPG_LOG_* level to pass on; by default STPG_LOG_WARNING.
    pub log_level: u32,
    /// Called by any thread that uses the graph or a clone of it, until the last call on them has returned.
    pub log: stpg_log_fn,
    pub log_context: *mut c_void,
}

// SAFETY: integers and nullable pointers, in an order that needs no padding.
unsafe impl Extensible for stpg_settings {
    const NAME: &str = "stpg_settings";
}

/// Reads the caller's settings, and starts to use their log.
pub(super) unsafe fn read_settings(settings: *const stpg_settings, log: &mut Log) -> Result<(Mode, Naming), Failure> {
    let settings = pointers::settings(settings)?;
    let level = match settings.log_level {
        0 => STPG_LOG_WARNING,
        level @ STPG_LOG_ERROR..=STPG_LOG_INFO => level,
        other => return Err(Failure::unknown("log_level", other, "STPG_LOG")),
    };
    *log = Log::new(settings.log, settings.log_context, level);
    let mode = match settings.mode {
        STPG_MODE_STRICT => Mode::Strict,
        STPG_MODE_FOLLOWING => Mode::Following,
        STPG_MODE_STRICT_WITH_ROTATIONS => Mode::StrictWithRotations,
        other => return Err(Failure::unknown("mode", other, "STPG_MODE")),
    };
    match settings.naming {
        STPG_NAMING_NUMBERS => Ok((mode, Naming::Numbers)),
        STPG_NAMING_CELLS => Ok((mode, Naming::Cells)),
        other => Err(Failure::unknown("naming", other, "STPG_NAMING")),
    }
}

/// The STPG_VERSION of the library that is loaded.
#[unsafe(no_mangle)]
pub extern "C" fn stpg_version() -> u32 {
    STPG_VERSION
}

/// Makes a graph without agents, which you must destroy. settings may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_create(settings: *const stpg_settings, graph: *mut stpg_graph) -> stpg_status {
    guard(|log| {
        let (mode, naming) = read_settings(settings, log)?;
        let output = Output::required("graph", graph)?;
        let mut graph = Graph::new(mode);
        graph.set_naming(naming);
        output.set(handles::insert(SharedGraph::new(graph), *log));
        Ok(())
    })
}

/// Makes an independent copy with the same settings, which you must destroy. It is cheap: the two share all that
/// neither has changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_clone(graph: stpg_graph, copy: *mut stpg_graph) -> stpg_status {
    on_entry(graph, |entry| {
        let output = Output::required("copy", copy)?;
        output.set(handles::insert(entry.graph.clone(), entry.log));
        Ok(())
    })
}

/// Frees a graph; does nothing for 0. It does not wait for calls that are running on the graph: they end normally, a
/// solve as cancelled, and the last of them frees the memory.
#[unsafe(no_mangle)]
pub extern "C" fn stpg_destroy(graph: stpg_graph) -> stpg_status {
    guard(|_| {
        if graph != 0 {
            handles::remove(graph)?.destroyed.cancel();
        }
        Ok(())
    })
}
