//! What surrounds every entry point: no panic gets out, and a failure becomes a status and a message.

use std::sync::atomic::Ordering;

use super::graphs::{STPG_LOG_ERROR, stpg_graph};
use super::handles::{self, Entry};
use super::log::Log;
use super::status::{Failure, STPG_ERROR_INTERNAL, STPG_OK, stpg_status};
use crate::Graph;
use crate::guest::panics;
use crate::model::Error;

/// Runs a call, which sets its log as soon as it knows one.
pub(super) fn guard(call: impl FnOnce(&mut Log) -> Result<(), Failure>) -> stpg_status {
    let mut log = Log::default();
    let Err(failure) = contain(|| call(&mut log), || ()) else { return STPG_OK };
    // The callback comes first, because a call of its own could replace the message. Its failure adds nothing.
    let _ = panics::catch(true, || log.say(STPG_LOG_ERROR, &failure.message));
    failure.record()
}

/// Runs a call on a graph.
pub(super) fn on_entry(graph: stpg_graph, call: impl Fn(&Entry) -> Result<(), Failure>) -> stpg_status {
    on_entry_erased(graph, &call)
}

/// One copy serves all entry points, which keeps the library small.
#[inline(never)]
fn on_entry_erased(graph: stpg_graph, call: &dyn Fn(&Entry) -> Result<(), Failure>) -> stpg_status {
    guard(|log| {
        let entry = handles::get(graph)?;
        *log = entry.log;
        if entry.broken.load(Ordering::Acquire) {
            return Err(Failure::new(STPG_ERROR_INTERNAL, "an internal error has broken this graph: destroy it"));
        }
        contain(|| call(&entry), || entry.broken.store(true, Ordering::Release))
    })
}

/// Runs a short call that reads a graph.
pub(super) fn read(graph: stpg_graph, call: impl Fn(&Graph) -> Result<(), Failure>) -> stpg_status {
    on_entry(graph, |entry| entry.graph.read(&call))
}

/// Runs a long call on a snapshot of a graph, so that reports do not wait for it.
pub(super) fn read_snapshot(graph: stpg_graph, call: impl Fn(&Graph) -> Result<(), Failure>) -> stpg_status {
    on_entry(graph, |entry| call(&entry.graph.read(Graph::clone)))
}

/// Runs a call that changes a graph.
pub(super) fn write(graph: stpg_graph, call: impl Fn(&mut Graph) -> Result<(), Failure>) -> stpg_status {
    on_entry(graph, |entry| entry.graph.write(&call))
}

/// Runs one method that changes a graph.
pub(super) fn change(graph: stpg_graph, call: impl Fn(&mut Graph) -> Result<(), Error>) -> stpg_status {
    write(graph, |graph| Ok(call(graph)?))
}

fn contain(call: impl FnOnce() -> Result<(), Failure>, on_panic: impl FnOnce()) -> Result<(), Failure> {
    panics::catch(true, call).unwrap_or_else(|payload| {
        on_panic();
        Err(Failure::new(STPG_ERROR_INTERNAL, format_args!("internal error: {}", panics::message(&*payload))))
    })
}
