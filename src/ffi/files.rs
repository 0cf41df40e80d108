//! Plans, situations and saved states, in files and in buffers.

use std::ffi::c_char;
use std::io::{self, Write};
use std::mem::{self, MaybeUninit};

use super::graphs::{settle, stpg_graph, stpg_settings};
use super::guard::{guard, on_entry, read_snapshot};
use super::handles;
use super::pointers::{self, Extensible, List, Output};
use super::status::{Failure, stpg_status};
use crate::Graph;
use crate::control::SharedGraph;
use crate::format::{self, EdgeSet, Format, Plan, ReadOptions, Situation};
use crate::model::{Mode, Ticks};

/// Format: "Agent 0: (row,col)->(row,col)->", as EECBS, PBS, MAPF-LNS2 and GSES write it.
pub const STPG_FORMAT_PATHS: u32 = 1;
/// Format: "Agent 0:(x,y,t)->(x,y,t)->", as SMART writes it.
pub const STPG_FORMAT_SMART: u32 = 2;
/// Format: "0:(x,y),(x,y),", as LaCAM and PIBT2 write it, and mapf-visualizer reads it.
pub const STPG_FORMAT_LACAM: u32 = 3;
/// Format: the YAML schedule of libMultiRobotPlanning and sadg-controller.
pub const STPG_FORMAT_YAML: u32 = 4;
/// Format, for loading: the JSON of the League of Robot Runners and PlanViz.
pub const STPG_FORMAT_LORR: u32 = 5;
/// Format, for saving: the whole state as versioned JSON. Loading tells it by its content.
pub const STPG_FORMAT_STATE: u32 = 100;
/// Format, for saving: STPG_EDGES_MINIMAL as JSON.
pub const STPG_FORMAT_EDGES: u32 = 101;
/// Format, for saving: the routes and STPG_EDGES_MINIMAL for Graphviz.
pub const STPG_FORMAT_DOT: u32 = 102;

/// How a plan is read.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct stpg_load_options {
    pub struct_size: u32,
    /// The STPG_FORMAT_* of a plan. By default the content tells.
    pub format: u32,
    /// The travel time of every move; by default 1.
    pub move_time: i64,
    /// The dwell time of each quarter turn. By default turns on the spot count as waits.
    pub turn_time: i64,
}

// SAFETY: integers, in an order that needs no padding.
unsafe impl Extensible for stpg_load_options {
    const NAME: &str = "stpg_load_options";
}

/// Makes a graph, which you must destroy, from a plan in any format or from a saved state. A saved state keeps its own
/// mode whatever the settings say, and takes no options. The file may be UTF-16 or packed with gzip. path is UTF-8;
/// settings and options may be NULL.
///
/// Errors: IO; FORMAT, with the line and column; RANGE; COLLISION.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_load_file(
    path: *const c_char,
    settings: *const stpg_settings,
    options: *const stpg_load_options,
    graph: *mut stpg_graph,
) -> stpg_status {
    load(settings, options, graph, |mode, options| Ok(format::read_graph(pointers::path(path)?, mode, options)?))
}

/// As stpg_load_file, from a file's content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_load_buffer(
    data: *const c_char,
    size: usize,
    settings: *const stpg_settings,
    options: *const stpg_load_options,
    graph: *mut stpg_graph,
) -> stpg_status {
    load(settings, options, graph, |mode, options| {
        Ok(format::parse_graph(pointers::bytes(data, size)?, mode, options)?)
    })
}

/// Reports every agent's progress and delay from a situation file: {"states": [...], "delay_steps": [...]}.
///
/// Errors: IO; FORMAT; as stpg_report_progress and stpg_report_delay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_report_situation_file(graph: stpg_graph, path: *const c_char) -> stpg_status {
    on_entry(graph, |entry| {
        let path = pointers::path(path)?;
        let situation = Situation::read(path)?;
        Ok(entry.graph.write(|graph| situation.apply(graph)).map_err(|error| error.in_file(path))?)
    })
}

/// As stpg_report_situation_file, from a file's content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_report_situation_buffer(
    graph: stpg_graph,
    data: *const c_char,
    size: usize,
) -> stpg_status {
    on_entry(graph, |entry| {
        let situation = Situation::parse(pointers::bytes(data, size)?)?;
        Ok(entry.graph.write(|graph| situation.apply(graph))?)
    })
}

/// Writes a file in an STPG_FORMAT_*, whole or not at all. In the format of a plan it holds the schedule from now on,
/// with a timestep per tick. A plan cannot hold a removed agent, or one that leaves the map where another comes later.
///
/// Errors: IO; FORMAT if the format cannot hold the graph; RANGE; DEADLOCK if there is no schedule to write.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_save_file(graph: stpg_graph, format: u32, path: *const c_char) -> stpg_status {
    read_snapshot(graph, |graph| {
        let (path, content) = (pointers::path(path)?, content(graph, format)?);
        Ok(format::write_whole_file(path, content).map_err(|error| error.in_file(path))?)
    })
}

/// As stpg_save_file, and gives the file's content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stpg_save_buffer(
    graph: stpg_graph,
    format: u32,
    items: *mut c_char,
    capacity: usize,
    count: *mut usize,
) -> stpg_status {
    read_snapshot(graph, |graph| {
        let (list, content) = (List::new(items.cast::<u8>(), capacity, count)?, content(graph, format)?);
        // Writing twice needs no memory, however long the text is.
        let mut measure = Buffer { room: &mut [], length: 0 };
        content(&mut measure)?;
        Ok(list.reserve(measure.length)?.map_or(Ok(()), |room| content(&mut Buffer { room, length: 0 }))?)
    })
}

fn plan_format(format: u32) -> Option<Format> {
    match format {
        STPG_FORMAT_PATHS => Some(Format::Paths),
        STPG_FORMAT_SMART => Some(Format::Smart),
        STPG_FORMAT_LACAM => Some(Format::Lacam),
        STPG_FORMAT_YAML => Some(Format::Yaml),
        STPG_FORMAT_LORR => Some(Format::Lorr),
        _ => None,
    }
}

unsafe fn load(
    settings: *const stpg_settings,
    options: *const stpg_load_options,
    graph: *mut stpg_graph,
    read: impl FnOnce(Mode, &ReadOptions) -> Result<Graph, Failure>,
) -> stpg_status {
    guard(|log| {
        let (mode, _) = settle(settings, log)?;
        let (given, output) = (pointers::settings(options)?, Output::required("graph", graph)?);
        let options = ReadOptions {
            format: plan_format(given.format),
            move_time: Ticks(if given.move_time == 0 { 1 } else { given.move_time }),
            turn_time: Ticks(given.turn_time),
        };
        if options.format.is_none() && given.format != 0 {
            return Err(Failure::argument(format_args!("format is {}, but must be 0 or that of a plan", given.format)));
        }
        output.set(handles::insert(SharedGraph::new(read(mode, &options)?), *log));
        Ok(())
    })
}

type Content<'a> = Box<dyn Fn(&mut dyn Write) -> Result<(), format::Error> + 'a>;

/// What writes the graph in a format.
fn content(graph: &Graph, format: u32) -> Result<Content<'_>, Failure> {
    Ok(match format {
        STPG_FORMAT_STATE => Box::new(|writer| format::write_state(graph, writer)),
        STPG_FORMAT_EDGES => Box::new(|writer| Ok(format::write_edges(graph, EdgeSet::Minimal, writer)?)),
        STPG_FORMAT_DOT => Box::new(|writer| Ok(format::write_dot(graph, writer)?)),
        _ => {
            let format = plan_format(format).ok_or_else(|| Failure::unknown("format", format, "STPG_FORMAT"))?;
            let plan = Plan::from_schedule(graph)?;
            Box::new(move |writer| plan.write(format, writer))
        }
    })
}

/// Counts all that is written, and keeps what it has room for.
struct Buffer<'a> {
    room: &'a mut [MaybeUninit<u8>],
    length: usize,
}

impl Write for Buffer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = bytes.len().min(self.room.len());
        let (now, later) = mem::take(&mut self.room).split_at_mut(kept);
        for (slot, &byte) in now.iter_mut().zip(bytes) {
            slot.write(byte);
        }
        (self.room, self.length) = (later, self.length + bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
