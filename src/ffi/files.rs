//! Plans, situations and saved states, in files and in buffers.

use std::ffi::{c_char, c_void};
use std::io::{self, Write};
use std::mem::{self, MaybeUninit};

use super::graphs::{read_settings, stpg_graph, stpg_settings};
use super::guard::{guard, on_entry, read_snapshot};
use super::handles;
use super::pointers::{self, Extensible, List, Output};
use super::routes::route_end;
use super::status::{Failure, stpg_status};
use crate::Graph;
use crate::control::SharedGraph;
use crate::format::{self, Axes, EdgeSet, Format, Plan, ReadOptions, Scenario, Situation};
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
/// Format, for loading: the CSV of MAPF Tracker. It needs the scenario of stpg_load_options.
pub const STPG_FORMAT_TRACKER: u32 = 6;
/// Format, for saving: the whole state as versioned JSON. Loading recognises it by its content.
pub const STPG_FORMAT_STATE: u32 = 100;
/// Format, for saving: STPG_EDGES_MINIMAL as JSON.
pub const STPG_FORMAT_EDGES: u32 = 101;
/// Format, for saving: the routes and STPG_EDGES_MINIMAL for Graphviz.
pub const STPG_FORMAT_DOT: u32 = 102;

/// Axes: a cell is (x,y), with the column first.
pub const STPG_AXES_XY: u32 = 1;
/// Axes: a cell is (y,x), with the row first.
pub const STPG_AXES_YX: u32 = 2;

/// Load flag: the plan is STPG_FORMAT_PATHS with a third number, which is a heading and not a time. A heading is a
/// multiple of 90 degrees, or counts quarter turns from 0 to 3.
pub const STPG_LOAD_HEADINGS: u32 = 1;

/// How a plan is read. An option that does not apply to its format is refused.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct stpg_load_options {
    pub struct_size: u32,
    /// The STPG_FORMAT_* of a plan. By default it is recognised by the content.
    pub format: u32,
    /// The travel time of every move; by default 1.
    pub move_time: i64,
    /// The dwell time of each quarter turn. By default turns on the spot count as waits.
    pub turn_time: i64,
    /// The STPG_AXES_* of the file. If they are not the format's own, rows and columns swap.
    pub axes: u32,
    /// STPG_LOAD_* flags.
    pub flags: u32,
    /// The STPG_END_* of every route.
    pub end: u32,
    /// For a file in STPG_FORMAT_TRACKER that has several plans: the number of agents in the one to read.
    pub agents: u32,
    /// For STPG_FORMAT_TRACKER: the content of the MovingAI .scen file, which has the starts and the goals.
    pub scenario: *const c_void,
    /// Its length in bytes.
    pub scenario_size: usize,
}

// SAFETY: integers and a pointer, in an order that needs no padding.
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
    load(settings, options, graph, &|mode, options| Ok(format::read_graph(pointers::path(path)?, mode, options)?))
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
    load(settings, options, graph, &|mode, options| {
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
        STPG_FORMAT_TRACKER => Some(Format::Tracker),
        _ => None,
    }
}

unsafe fn load(
    settings: *const stpg_settings,
    options: *const stpg_load_options,
    graph: *mut stpg_graph,
    read: &dyn Fn(Mode, &ReadOptions) -> Result<Graph, Failure>,
) -> stpg_status {
    guard(|log| {
        let (mode, _) = read_settings(settings, log)?;
        let (given, output) = (pointers::settings(options)?, Output::required("graph", graph)?);
        output.set(handles::insert(SharedGraph::new(read(mode, &read_options(&given)?)?), *log));
        Ok(())
    })
}

unsafe fn read_options(given: &stpg_load_options) -> Result<ReadOptions, Failure> {
    let format = plan_format(given.format);
    if format.is_none() && given.format != 0 {
        return Err(Failure::argument(format_args!("format is {}, but must be 0 or that of a plan", given.format)));
    }
    if given.flags & !STPG_LOAD_HEADINGS != 0 {
        return Err(Failure::unknown("flags", given.flags, "STPG_LOAD"));
    }
    let axes = match given.axes {
        0 => None,
        STPG_AXES_XY => Some(Axes::Xy),
        STPG_AXES_YX => Some(Axes::Yx),
        other => return Err(Failure::unknown("axes", other, "STPG_AXES")),
    };
    let scenario = match (given.scenario.is_null(), given.scenario_size) {
        (true, 0) => None,
        (true, _) => return Err(Failure::argument("scenario is NULL, but has a size")),
        (false, size) => {
            let scenario = Scenario::parse(pointers::bytes(given.scenario.cast(), size)?);
            Some(scenario.map_err(|error| error.in_file("the scenario"))?)
        }
    };
    Ok(ReadOptions {
        format,
        move_time: Ticks(if given.move_time == 0 { 1 } else { given.move_time }),
        turn_time: Ticks(given.turn_time),
        axes,
        headings: given.flags & STPG_LOAD_HEADINGS != 0,
        end: route_end(given.end)?,
        scenario,
        agents: (given.agents != 0).then_some(given.agents as usize),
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
