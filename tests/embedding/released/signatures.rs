//! Every item of the Rust interface of 1.0.0, with its exact type and its traits. It only has to compile.
//!
//! Functions with an `impl Trait` in their signature have no pointer type, so they are called in a closure.

use std::collections::TryReserveError;
use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::ops::{Add, Sub};
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use stpg::format::{
    self, Content, EdgeSet, ErrorKind, Format, Map, Plan, Position, ReadOptions, Scenario, Situation, Step, Task,
};
use stpg::{
    Activity, AgentId, AgentInfo, Branching, Budget, CancelToken, Clearance, Cost, Deadlock, Edge, EdgeKind, Engine,
    Error, Graph, Grouping, Heuristic, Location, Milp, Mode, NamedLocation, Naming, Options, Outcome, Progress, Route,
    RouteEnd, Schedule, SharedGraph, Solver, Statistics, Status, Stop, Ticks, TreeSearch, TreeStatistics, Vertex,
    Visit, Wait, limits,
};

type Checked<T = ()> = Result<T, Error>;
type Parsed<T = ()> = Result<T, format::Error>;

/// Each value is a constant of that type.
macro_rules! constants {
    ($($($value:expr),+ => $type:ty;)*) => { $($(const _: $type = $value;)+)* };
}

/// Each type has all of the traits.
macro_rules! traits {
    ($([$($bounds:tt)*] $($type:ty),+;)*) => {
        $(const _: () = {
            const fn has<T: $($bounds)*>() {}
            $(has::<$type>();)+
        };)*
    };
}

/// Each struct has these fields, and perhaps more.
macro_rules! fields {
    ($($type:ident { $($field:ident: $kind:ty),* })*) => {
        $($(const _: fn($type) -> $kind = |value| value.$field;)*)*
    };
}

/// The same for variants of `Error`.
macro_rules! errors {
    ($($variant:ident { $($field:ident: $kind:ty),* })*) => {
        $($(const _: fn(Error) -> Option<$kind> = |error| match error {
            Error::$variant { $field, .. } => Some($field),
            _ => None,
        };)*)*
    };
}

constants! {
    AgentId => fn(u32) -> AgentId;
    AgentId::index => fn(AgentId) -> usize;
    AgentId::at => fn(AgentId, u32) -> Vertex;
    Vertex { agent: AgentId(0), index: 0u32 } => Vertex;
    Ticks => fn(i64) -> Ticks;
    0i64 => Cost;
    Location => fn(u64) -> Location;
    Location::cell => fn(i32, i32) -> Location;
    Location::row_and_column => fn(Location) -> (i32, i32);
    Naming::Numbers, Naming::Cells => Naming;
    Naming::Names => fn(Arc<[String]>) -> Naming;
    Naming::name => fn(&Naming, Location) -> NamedLocation;
    Mode::Strict, Mode::Following => Mode;
    RouteEnd::Parks, RouteEnd::Leaves => RouteEnd;
    Visit::NOWHERE => Visit;
    Visit::at => fn(u64) -> Visit;
    Visit::at => fn(Location) -> Visit;
    Visit::planned => fn(Visit, i64) -> Visit;
    Visit::travel, Visit::dwell => fn(Visit, Ticks) -> Visit;
    Route::new => fn(Vec<Visit>) -> Route;
    Route::from_path => fn([u64; 2]) -> Route;
    Route::from_path => fn(Vec<Location>) -> Route;
    Route::weight => fn(Route, u32) -> Route;
    Route::end => fn(Route, RouteEnd) -> Route;
    EdgeKind::Fixed, EdgeKind::Switchable { reverse_cost: Ticks(1) } => EdgeKind;
    Edge::fixed => fn(Vertex, Vertex, Ticks) -> Edge;
    Edge::switchable => fn(Vertex, Vertex, Ticks, Ticks) -> Edge;
    Schedule::arrivals => fn(&Schedule, AgentId) -> &[Ticks];
    Schedule::cost => fn(&Schedule) -> Cost;
    Schedule::makespan => fn(&Schedule) -> Ticks;
    Activity::Ready, Activity::Moving, Activity::Waiting, Activity::Dwelling, Activity::Delayed => Activity;
    Activity::Stuck, Activity::Arrived, Activity::Left, Activity::Removed => Activity;
    Error::SolveInProgress => Error;
    Error::FixedCycle, Error::Deadlock => fn(Deadlock) -> Error;
    Error::ImpossibleProgress, Error::NotFree => fn(Wait) -> Error;
    Error::InvalidOptions => fn(String) -> Error;
    limits::MAX_AGENTS, limits::MAX_VERTICES, limits::MAX_EDGES => usize;
    limits::MAX_VERTEX_INDEX, limits::MAX_WEIGHT => u32;
    limits::MAX_DURATION, limits::MAX_CLOCK => Ticks;

    Graph::new => fn(Mode) -> Graph;
    Graph::mode => fn(&Graph) -> Mode;
    Graph::naming => fn(&Graph) -> &Naming;
    Graph::set_naming => fn(&mut Graph, Naming);
    Graph::clock => fn(&Graph) -> Ticks;
    Graph::agent_count, Graph::vertex_count => fn(&Graph) -> usize;
    Graph::last_vertex, Graph::progress => fn(&Graph, AgentId) -> Checked<Vertex>;
    Graph::remaining_route => fn(&Graph, AgentId) -> Checked<Route>;
    Graph::visit => fn(&Graph, Vertex) -> Checked<Visit>;
    Graph::add_path => fn(&mut Graph, [u64; 2]) -> Checked<AgentId>;
    Graph::add_path => fn(&mut Graph, Vec<Location>) -> Checked<AgentId>;
    Graph::add_route => fn(&mut Graph, &Route) -> Checked<AgentId>;
    Graph::append_route, Graph::replace_route => fn(&mut Graph, AgentId, &[Visit], RouteEnd) -> Checked<Vertex>;
    Graph::set_route_end => fn(&mut Graph, AgentId, RouteEnd) -> Checked;
    Graph::remove_agent, Graph::report_stuck => fn(&mut Graph, AgentId) -> Checked;
    Graph::set_weight => fn(&mut Graph, AgentId, u32) -> Checked;
    Graph::set_travel_times, Graph::set_dwell_times => fn(&mut Graph, Vertex, &[Ticks]) -> Checked;
    Graph::add_edges => fn(&mut Graph, &[Edge]) -> Checked;
    Graph::advance_clock => fn(&mut Graph, Ticks) -> Checked;
    Graph::report_delay, Graph::report_travel_left => fn(&mut Graph, AgentId, Ticks) -> Checked;
    Graph::report_progress, Graph::commit => fn(&mut Graph, &[Vertex]) -> Checked;
    Graph::go_first => fn(&mut Graph, Vertex) -> Checked;
    Graph::clearances => fn(&Graph, u32) -> Vec<Clearance>;
    Graph::clearance => fn(&Graph, AgentId, u32) -> Checked<Option<Clearance>>;
    Graph::agent_info => fn(&Graph, AgentId) -> Checked<AgentInfo>;
    Graph::waits => fn(&Graph, AgentId) -> Checked<Vec<Wait>>;
    Graph::arrival => fn(&Graph, Vertex) -> Checked<Option<Ticks>>;
    Graph::arrivals => fn(&Graph, AgentId) -> Checked<Vec<Option<Ticks>>>;
    Graph::schedule => fn(&Graph) -> Result<Schedule, Deadlock>;
    Graph::edge_groups => fn(&Graph, Grouping) -> Checked<Vec<Vec<Edge>>>;
    |g| Box::new(g.agents()) => fn(&Graph) -> Box<dyn ExactSizeIterator<Item = AgentId> + 'static>;
    |g| Box::new(g.edges()), |g| Box::new(g.minimal_edges()), |g| Box::new(g.reversed_edges())
        => fn(&Graph) -> Box<dyn Iterator<Item = Edge> + '_>;
    |g| Box::new(g.visitors(1u64)), |g| Box::new(g.visitors(Location(1)))
        => fn(&Graph) -> Box<dyn Iterator<Item = Vertex> + '_>;

    SharedGraph::new => fn(Graph) -> SharedGraph;
    SharedGraph::into_inner => fn(SharedGraph) -> Graph;
    |s, text| s.read::<String>(|_: &Graph| text), |s, text| s.write::<String>(|_: &mut Graph| text)
        => fn(&SharedGraph, String) -> String;
    SharedGraph::solve => fn(&SharedGraph, Budget, &Options<'_>) -> Checked<Outcome>;
    SharedGraph::solve => fn(&SharedGraph, Duration, &Options<'_>) -> Checked<Outcome>;
    SharedGraph::prepare => fn(&SharedGraph, &Options<'_>) -> Checked;
    SharedGraph::cancel => fn(&SharedGraph) -> bool;
    Solver::new => fn() -> Solver;
    Solver::prepare => fn(&mut Solver, &Graph, &Options<'_>) -> Checked;
    Solver::solve => fn(&mut Solver, &mut Graph, Budget, &Options<'_>) -> Checked<Outcome>;
    Solver::solve => fn(&mut Solver, &mut Graph, Duration, &Options<'_>) -> Checked<Outcome>;
    Budget::UNLIMITED, Budget::ZERO => Budget;
    Budget::time => fn(Budget) -> Option<Duration>;
    CancelToken::new => fn() -> CancelToken;
    CancelToken::cancel => fn(&CancelToken);
    CancelToken::is_cancelled => fn(&CancelToken) -> bool;
    Options::MAX_THREADS, Options::DEFAULT_MEMORY_LIMIT => usize;
    |options| options.check() => fn(&Options<'_>) -> Checked;
    |options| options.on_progress => for<'a> fn(Options<'a>) -> Option<&'a dyn Fn(&Progress) -> bool>;
    Status::Optimal, Status::Feasible, Status::Deadlock, Status::Unresolved => Status;
    Stop::Finished, Stop::Budget, Stop::WorkLimit, Stop::Gap, Stop::MemoryLimit, Stop::Cancelled => Stop;
    Engine::Default, Engine::Cbs, Engine::GSES, Engine::IGSES => Engine;
    Engine::TreeSearch => fn(TreeSearch) -> Engine;
    Engine::Milp => fn(Milp) -> Engine;
    TreeSearch::GSES, TreeSearch::IGSES => TreeSearch;
    |milp, graph, out| milp.write_lp(graph, out) => fn(&Milp, &Graph, &mut dyn io::Write) -> io::Result<()>;
    Grouping::ALL => &[Grouping];
    Branching::ALL => &[Branching];
    Heuristic::ALL => &[Heuristic];
    Engine::NAMES, Grouping::NAMES, Branching::NAMES, Heuristic::NAMES => &[&str];
    Grouping::ORIGINAL_NAMES, Branching::ORIGINAL_NAMES, Heuristic::ORIGINAL_NAMES => &[&str];

    Format::Paths, Format::Smart, Format::Lacam, Format::Yaml, Format::Lorr => Format;
    Format::ALL => &[Format];
    Format::name => fn(Format) -> &'static str;
    EdgeSet::Minimal, EdgeSet::All, EdgeSet::Reversed => EdgeSet;
    format::read_graph => fn(String, Mode, &ReadOptions) -> Parsed<Graph>;
    format::parse_graph => fn(&[u8], Mode, &ReadOptions) -> Parsed<Graph>;
    format::read_state => fn(String) -> Parsed<Graph>;
    format::parse_state => fn(&[u8]) -> Parsed<Graph>;
    format::save_state => fn(&Graph, String) -> Parsed;
    format::write_state => fn(&Graph, Box<dyn io::Write>) -> Parsed;
    format::write_edges => fn(&Graph, EdgeSet, Box<dyn io::Write>) -> io::Result<()>;
    format::write_dot => fn(&Graph, Box<dyn io::Write>) -> io::Result<()>;
    Content::Plan => fn(Plan) -> Content;
    Content::SavedState => fn(Box<Graph>) -> Content;
    Content::read => fn(String, &ReadOptions) -> Parsed<Content>;
    Content::parse => fn(&[u8], &ReadOptions) -> Parsed<Content>;
    Content::into_graph => fn(Content, Mode) -> Parsed<Graph>;
    Plan::read => fn(String, &ReadOptions) -> Parsed<Plan>;
    Plan::parse => fn(&[u8], &ReadOptions) -> Parsed<Plan>;
    Plan::from_paths => fn([Vec<Location>; 2], Naming) -> Parsed<Plan>;
    Plan::from_schedule => fn(&Graph) -> Parsed<Plan>;
    Plan::format => fn(&Plan) -> Option<Format>;
    Plan::naming => fn(&Plan) -> &Naming;
    Plan::agent_count => fn(&Plan) -> usize;
    |plan| Box::new(plan.paths()) => fn(&Plan) -> Box<dyn ExactSizeIterator<Item = &[Step]> + '_>;
    Plan::time_scale => fn(&Plan) -> i64;
    Plan::route => fn(&Plan, AgentId) -> Option<Route>;
    Plan::to_graph => fn(&Plan, Mode) -> Parsed<Graph>;
    Plan::write => fn(&Plan, Format, Box<dyn io::Write>) -> Parsed;
    Plan::conflicts => fn(&Plan) -> Vec<format::Error>;
    Situation::new => fn(Vec<u32>, Vec<Ticks>) -> Situation;
    Situation::read => fn(String) -> Parsed<Situation>;
    Situation::parse => fn(&[u8]) -> Parsed<Situation>;
    Situation::write => fn(&Situation, Box<dyn io::Write>) -> io::Result<()>;
    Situation::apply => fn(&Situation, &mut Graph) -> Parsed;
    Map::new => fn(usize, usize, Box<dyn FnMut(usize, usize) -> bool>) -> Parsed<Map>;
    Map::read => fn(String) -> Parsed<Map>;
    Map::parse => fn(&[u8]) -> Parsed<Map>;
    Map::write => fn(&Map, Box<dyn io::Write>) -> io::Result<()>;
    Map::width, Map::height => fn(&Map) -> usize;
    Map::is_free => fn(&Map, Location) -> bool;
    |map| Box::new(map.free_cells()) => fn(&Map) -> Box<dyn Iterator<Item = Location> + '_>;
    Scenario::read => fn(String) -> Parsed<Scenario>;
    Scenario::parse => fn(&[u8]) -> Parsed<Scenario>;
    Task::new => fn(Location, Location) -> Task;
    format::Error::kind => fn(&format::Error) -> &ErrorKind;
    format::Error::file => fn(&format::Error) -> Option<&Path>;
    format::Error::position => fn(&format::Error) -> Option<Position>;
    format::Error::in_file => fn(format::Error, String) -> format::Error;
    ErrorKind::Io => fn(io::Error) -> ErrorKind;
    ErrorKind::Malformed, ErrorKind::TooLarge => fn(String) -> ErrorKind;
    ErrorKind::Graph => fn(Error) -> ErrorKind;
    format::limits::MAX_FILE_BYTES, format::limits::MAX_NESTING, format::limits::MAX_LOOK_AHEAD => usize;
    format::limits::MAX_MAP_CELLS, format::limits::MAX_WRITTEN_STEPS => usize;
}

fields! {
    NamedLocation { id: Location, name: String }
    Visit { location: Option<Location>, planned: Option<i64>, travel: Ticks, dwell: Ticks }
    Route { visits: Vec<Visit>, weight: u32, end: RouteEnd }
    Edge { from: Vertex, to: Vertex, cost: Ticks, kind: EdgeKind }
    Wait { waiting: Vertex, awaited: Vertex, location: Option<NamedLocation> }
    Deadlock { cycle: Vec<Wait>, runs_if_following: bool }
    Clearance { up_to: Vertex, follows: Option<AgentId>, rotation: Option<AgentId> }
    AgentInfo { activity: Activity, reached: u32, committed: u32, last: u32, weight: u32, end: RouteEnd }
    AgentInfo { delay: Ticks, dwell: Ticks, travel_left: Ticks }
    Options { engine: Engine, threads: usize, work_limit: Option<u64>, gap: f64, memory_limit: usize, seed: u64 }
    Options { cancel: Option<CancelToken> }
    TreeSearch { grouping: Grouping, branching: Branching, heuristic: Heuristic, horizon: Option<u32> }
    TreeSearch { incremental: bool, early_termination: bool, astar_weight: f64, focal_weight: f64 }
    Milp { grouping: Grouping, horizon: Option<u32> }
    Progress { cost: Option<Cost>, lower_bound: Cost, elapsed: Duration, work: u64 }
    Outcome { status: Status, stop: Stop, cost: Option<Cost>, original_cost: Option<Cost>, lower_bound: Cost }
    Outcome { deadlock: Option<Deadlock>, graph_changed: bool, statistics: Statistics }
    Statistics { elapsed: Duration, work: u64, peak_memory: usize, groups: u64, decisions: u64, conflicts: u64 }
    Statistics { cores: u64, improvements: u64, resumed: bool, tree: Option<TreeStatistics> }
    TreeStatistics { expanded: u64, generated: u64, pruned: u64, switchable_edges: u64 }
    ReadOptions { format: Option<Format>, move_time: Ticks, turn_time: Ticks }
    Step { location: Location, time: i64, turns: u32 }
    Situation { progress: Vec<u32>, delays: Vec<Ticks>, plan_file: Option<String> }
    Scenario { width: usize, height: usize, tasks: Vec<Task> }
    Task { start: Location, goal: Location }
    Position { line: usize, column: usize }
}

errors! {
    UnknownAgent { agent: AgentId, count: usize }
    UnknownVertex { vertex: Vertex, first: u32, last: u32 }
    OutOfRange { what: String, value: i64, least: i64, most: i64 }
    TooMany { what: &'static str, limit: usize }
    CostOverflow { total_ticks: i64, total_weight: i64 }
    InvalidRoute { agent: AgentId, reason: String }
    Collision { first: AgentId, second: AgentId, location: NamedLocation, time: i64 }
    Swap { first: AgentId, second: AgentId, from: NamedLocation, to: NamedLocation, time: i64 }
    ThroughParked { parked: AgentId, passing: AgentId, location: NamedLocation, time: i64 }
    InvalidEdge { from: Vertex, to: Vertex, reason: &'static str }
    Backwards { vertex: Vertex, reached: u32 }
    NotMoving { agent: AgentId }
    OffTheMap { agent: AgentId }
    Removed { agent: AgentId }
    Blocked { agent: AgentId, by: AgentId, reason: String }
}

traits! {
    [Copy + Debug + Ord + Hash + Send + Sync] AgentId, Vertex, Ticks, Location;
    [Copy + Debug + Eq + Send + Sync] Mode, RouteEnd, Visit, Edge, EdgeKind, Activity, AgentInfo, Clearance, Budget,
        Status, Stop, Progress, Grouping, Branching, Heuristic, Milp, Format, EdgeSet, Step, Task, Position;
    [Copy + Debug + PartialEq + Send + Sync] TreeSearch;
    [Clone + Debug + Eq + Send + Sync] Naming, NamedLocation, Route, Wait, Deadlock, Schedule, Error, Outcome,
        Statistics, TreeStatistics, ReadOptions, Plan, Situation, Map, Scenario;
    [Clone + Debug + PartialEq + Send + Sync] Engine;
    [Clone + Debug + Send + Sync] Graph, CancelToken, Content;
    [Clone + Send + Sync] SharedGraph;
    [Clone + Send] Solver;
    [Clone + Debug] Options<'static>;
    [Default] Ticks, Naming, Mode, RouteEnd, Graph, SharedGraph, Solver, CancelToken, Options<'static>, Engine, Milp,
        Statistics, TreeStatistics, ReadOptions, EdgeSet, Situation;
    [Display] AgentId, Vertex, Ticks, NamedLocation, Mode, Edge, Wait, Status, Stop, Grouping, Branching, Heuristic,
        Format;
    [StdError + Send + Sync + 'static] Error, Deadlock, format::Error, ErrorKind;
    [FromStr<Err = Error>] Engine, Grouping, Branching, Heuristic;
    [FromStr<Err = format::Error>] Format;
    [Add<Output = Ticks> + Sub<Output = Ticks>] Ticks;
    [From<u64>] Location;
    [From<Duration>] Budget;
    [From<ErrorKind> + From<io::Error> + From<Error> + From<TryReserveError>] format::Error;
}

// Constants are patterns too.
const _: fn(Budget, Visit, Ticks) -> bool =
    |a, b, c| matches!((a, b, c), (Budget::ZERO | Budget::UNLIMITED, Visit::NOWHERE, limits::MAX_DURATION));

// Limits may only rise.
const _: () = {
    use format::limits::*;
    assert!(limits::MAX_AGENTS >= 1_000_000 && limits::MAX_WEIGHT >= 1_000_000 && Options::MAX_THREADS >= 256);
    assert!(limits::MAX_VERTICES >= 100_000_000 && limits::MAX_EDGES >= 100_000_000);
    assert!(limits::MAX_VERTEX_INDEX >= 4_000_000_000);
    assert!(limits::MAX_DURATION.0 >= 100_000_000 && limits::MAX_CLOCK.0 >= 1 << 60);
    assert!(MAX_FILE_BYTES >= 1 << 30 && MAX_NESTING >= 128 && MAX_LOOK_AHEAD >= 1 << 20);
    assert!(MAX_MAP_CELLS >= 1 << 24 && MAX_WRITTEN_STEPS >= 1_000_000_000);
};
