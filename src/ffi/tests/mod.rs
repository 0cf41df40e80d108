//! Tests that call the entry points as C would. Those with real C programs are in `tests/embedding`.

#![allow(clippy::undocumented_unsafe_blocks, reason = "each block is a C call with pointers to locals")]

mod arguments;
mod calls;
mod changes;
mod driver;
mod model;
mod obstacles;
mod panics;
mod routing;
mod rules;
mod shaping;

use std::ffi::{CStr, c_char, c_void};
use std::{mem, ptr};

use super::pointers::Extensible;
use super::{elements::*, files::*, graphs::*, info::*, options::*, queries::*, reports::*, routes::*};
use super::{floor::*, refusal::*, shapes::*, solve::*, status::*};

/// As `STPG_INIT`.
fn init<T: Extensible>() -> T {
    let mut value: T = unsafe { mem::zeroed() };
    unsafe { ptr::from_mut(&mut value).cast::<u32>().write(size_of::<T>() as u32) };
    value
}

fn last_error() -> String {
    unsafe { CStr::from_ptr(stpg_last_error()) }.to_str().unwrap().into()
}

#[track_caller]
fn ok(status: stpg_status) {
    assert_eq!(status, STPG_OK, "{}", last_error());
}

fn list<T>(function: impl Fn(*mut T, usize, *mut usize) -> stpg_status) -> Vec<T> {
    let mut count = 0;
    ok(function(ptr::null_mut(), 0, &mut count));
    let mut items = Vec::with_capacity(count);
    ok(function(items.as_mut_ptr(), count, &mut count));
    unsafe { items.set_len(count) };
    items
}

fn saved(graph: stpg_graph) -> String {
    let save =
        |items: *mut u8, room, count| unsafe { stpg_save_buffer(graph, STPG_FORMAT_STATE, items.cast(), room, count) };
    String::from_utf8(list(save)).unwrap()
}

/// The paper's example with its delay: the plan's order costs 11, and the best one 9.
fn paper_example(settings: *const stpg_settings) -> stpg_graph {
    let mut graph = 0;
    ok(unsafe { stpg_create(settings, &mut graph) });
    for path in ["AGH", "EFFGCD"] {
        let path: Vec<u64> = path.bytes().map(u64::from).collect();
        ok(unsafe { stpg_add_path(graph, path.as_ptr(), path.len(), ptr::null_mut()) });
    }
    ok(stpg_report_delay(graph, 0, 2));
    graph
}

/// Options whose progress callback is a closure, which must outlive them.
fn calling<F: FnMut(&stpg_progress) -> i32>(closure: &mut F) -> stpg_options {
    unsafe extern "C-unwind" fn call<F: FnMut(&stpg_progress) -> i32>(
        progress: *const stpg_progress,
        closure: *mut c_void,
    ) -> i32 {
        (*closure.cast::<F>())(&*progress)
    }
    stpg_options { progress: Some(call::<F>), progress_context: ptr::from_mut(closure).cast(), ..init() }
}

fn solve(graph: stpg_graph, budget_us: i64, options: &stpg_options) -> Result<stpg_result, stpg_status> {
    let mut result = init();
    match unsafe { stpg_solve(graph, budget_us, options, &mut result) } {
        STPG_OK => Ok(result),
        error => Err(error),
    }
}
