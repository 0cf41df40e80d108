//! Random calls, right and wrong. Each shrinks towards a plain call with small numbers.

use proptest::prelude::*;
use proptest::{collection, option, sample};

use super::shaping::LOCATIONS;
use super::{STPG_VISIT_ALSO, STPG_VISIT_PASSING, STPG_VISIT_WAY_OUT};

macro_rules! functions {
    ($($name:ident),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Function { $($name),* }
        pub const FUNCTIONS: &[Function] = &[$(Function::$name),*];
    };
}

// Those up to `Save` change nothing. `AddRing` stands for the paths of a rotation, which seldom come by chance.
functions! {
    GraphInfo, AgentInfo, Clearances, Clearance, Waits, Deadlock, Arrival, Arrivals, Schedule, Cost, Route, Visitors,
    Edges, EdgeGroups, LocationName, Rotations, Blocked, HeldUp, Quote, LastRefusal, Save, Create, Clone, Load, Destroy,
    AddPath, AddRoute, Append, Replace, ReplaceRoutes, Remove, SetEnd, SetWeight, SetTravel, SetDwell, SetPatience,
    AddEdge, Clock, Progress, ProgressBatch, LateProgress, Delay, Stuck, TravelLeft, Situation, Commit, CommitBatch,
    CommitClearances, GoFirst, Position, Revoke, Block, Unblock, Solve, Prepare, Cancel, AddZone, SetLength,
    SetPositions, SetRadius, SetGap, SetEarliest, SetDue, AddRing
}

/// Those that make a fleet and move it, and so come more often.
const COMMON: &[Function] =
    &[Function::AddPath, Function::Progress, Function::CommitClearances, Function::Delay, Function::Solve];

/// Those of a dispatcher whose floor disagrees with the plan.
const DISPATCHING: &[Function] = {
    use Function::*;
    &[
        Append,
        Replace,
        ReplaceRoutes,
        SetPatience,
        Clock,
        CommitClearances,
        CommitClearances,
        Progress,
        LateProgress,
        Stuck,
        Position,
        Revoke,
        Block,
        Unblock,
        Solve,
    ]
};

#[derive(Clone, Copy, Debug)]
pub enum Handle {
    /// The last graph that was made and is alive, or one so many before it.
    Live(usize),
    Stale(usize),
    /// A live handle with this bit flipped.
    Flipped(u32),
    MadeUp(u64),
}

/// What is wrong with, or unusual about, a call's pointers. A function that has no such pointer ignores it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Twist {
    None,
    NullInput,
    NullOutput,
    Misaligned,
    HugeCount,
    ShortBuffer,
    /// A `struct_size` of the real one plus this, or of 0 if that is negative.
    StructSize(i32),
    /// A longer struct that sets a field of a later version.
    LaterField,
}

/// One call. Its function takes the arguments that it needs.
#[derive(Clone, Debug)]
pub struct Call {
    pub function: Function,
    pub handle: Handle,
    pub twist: Twist,
    pub agent: u32,
    /// The second agent of a call that takes two.
    pub partner: u32,
    /// The vertex, counted from the one that the agent last reached.
    pub ahead: i64,
    pub ticks: i64,
    /// An enum's value.
    pub constant: u32,
    pub locations: Vec<u64>,
    /// Further entries of a route: how many stops come before each, its location and its flags.
    pub further: Vec<(usize, u64, u64)>,
    /// The stop at which a route's way out begins.
    pub way_out: Option<usize>,
    /// A zone, a location with a gap, or one with an obstacle.
    pub place: u64,
    /// A radius, or how far positions are shifted.
    pub distance: f64,
    /// Whether a report arrives twice.
    pub is_repeated: bool,
    /// What the progress callback does.
    pub nested: Option<Box<Call>>,
}

impl Call {
    /// The same report again, if it is one that arrives twice.
    pub fn repeat(&self) -> Option<Call> {
        use Function::*;
        let ahead = match self.function {
            // The agent has reached the vertex by then.
            Progress | ProgressBatch => (self.ahead as i32).min(0).into(),
            Position | Revoke | Block | Stuck | Delay | Commit | SetPatience => self.ahead,
            _ => return None,
        };
        self.is_repeated.then(|| Call { ahead, ..self.clone() })
    }
}

fn mostly<T: Clone + std::fmt::Debug + 'static>(
    usual: impl Strategy<Value = T> + 'static,
    odd: &'static [T],
) -> impl Strategy<Value = T> {
    prop_oneof![9 => usual, 1 => sample::select(odd)]
}

fn call_of(function: impl Strategy<Value = Function>) -> impl Strategy<Value = Call> {
    let handle = prop_oneof![
        40 => mostly(Just(0), &[1, 2]).prop_map(Handle::Live),
        1 => (0..4usize).prop_map(Handle::Stale),
        1 => (0..64u32).prop_map(Handle::Flipped),
        1 => prop_oneof![0..4u64, any::<u64>()].prop_map(Handle::MadeUp),
    ];
    let pointer = &[Twist::NullInput, Twist::NullOutput, Twist::Misaligned, Twist::HugeCount, Twist::ShortBuffer];
    let twist = prop_oneof![
        16 => Just(Twist::None),
        3 => sample::select(pointer),
        2 => sample::select(&[-200, -16, -8, -3, 1, 8, 64, 1 << 20]).prop_map(Twist::StructSize),
        1 => Just(Twist::LaterField),
    ];
    let agent = || mostly(0..3u32, &[3, 4, 1000, u32::MAX]);
    let ahead = mostly(mostly(Just(1), &[0, 2, 3]), &[-1, 0, 2, 9, u32::MAX as i64]);
    let ticks = mostly(0..6i64, &[-1, 100_000_000, 100_000_001, i64::MAX, i64::MIN]);
    let constant = mostly(0..2u32, &[2, 3, 5, 6, 100, 101, 102, u32::MAX]);
    let (locations, place) = (collection::vec(0..LOCATIONS, 0..7), 0..LOCATIONS + 3);
    let flags = mostly(
        sample::select(&[STPG_VISIT_ALSO, STPG_VISIT_PASSING]),
        &[3, 6, 16, STPG_VISIT_ALSO | STPG_VISIT_WAY_OUT, 1 << 63],
    );
    let further = collection::vec((mostly(1..5usize, &[0]), place.clone(), flags), 0..3);
    let distance = mostly(sample::select(&[0.0, 0.2, 0.45, 0.6]), &[-1.0, 1e12, 2e12, f64::INFINITY, f64::NAN]);
    let how = (function, handle, twist, any::<bool>());
    let route = (locations, further, option::weighted(0.4, 0..4usize));
    (how, (agent(), agent()), ahead, ticks, constant, route, place, distance).prop_map(
        |(
            (function, handle, twist, is_repeated),
            (agent, partner),
            ahead,
            ticks,
            constant,
            (locations, further, way_out),
            place,
            distance,
        )| Call {
            partner,
            way_out,
            is_repeated,
            function,
            handle,
            twist,
            agent,
            ahead,
            ticks,
            constant,
            locations,
            further,
            place,
            distance,
            nested: None,
        },
    )
}

pub fn sequence() -> impl Strategy<Value = Vec<Call>> {
    prop_oneof![haphazard(), dispatching()]
}

fn any_call() -> impl Strategy<Value = Call> {
    let function = || prop_oneof![3 => sample::select(FUNCTIONS), 1 => sample::select(COMMON)];
    let inner = prop_oneof![2 => function(), 1 => sample::select(&[Function::Solve, Function::Destroy])];
    (call_of(function()), option::of(call_of(inner)))
        .prop_map(|(call, nested)| Call { nested: nested.map(Box::new), ..call })
}

/// A graph, some agents, and then anything.
fn haphazard() -> impl Strategy<Value = Vec<Call>> {
    let parts = (
        collection::vec(call_of(Just(Function::Create)), 1..4),
        option::weighted(0.3, call_of(Just(Function::AddRing))),
        option::of(call_of(Just(Function::SetPositions))),
        collection::vec(call_of(Just(Function::AddPath)), 0..14),
        collection::vec(any_call(), 0..80),
    );
    parts.prop_map(|(graphs, ring, positions, agents, rest)| {
        [graphs, ring.into_iter().chain(positions).collect(), agents, rest].concat()
    })
}

/// Three agents, some of them with size, and then mostly a dispatcher's calls with right pointers.
fn dispatching() -> impl Strategy<Value = Vec<Call>> {
    use Function::*;
    let right = |functions: &'static [Function]| {
        call_of(sample::select(functions)).prop_map(|call| {
            // Long grants are the ones that get cut.
            let ahead = if call.function == CommitClearances { 3 } else { call.ahead };
            Call { handle: Handle::Live(0), twist: Twist::None, constant: call.constant % 2, ahead, ..call }
        })
    };
    let parts = (
        right(&[Create]),
        proptest::bool::weighted(0.25),
        collection::vec(right(&[AddZone, SetLength, SetRadius]), 0..3),
        collection::vec(prop_oneof![1 => any_call(), 4 => right(DISPATCHING)], 0..80),
    );
    parts.prop_map(|(create, is_ring, shapes, rest)| {
        let plain = |function, locations| Call { function, locations, distance: 0.0, ..create.clone() };
        let parked = [0, 2, 9].map(|location| plain(AddPath, vec![location]));
        let agents = if is_ring { vec![plain(AddRing, vec![])] } else { parked.to_vec() };
        [vec![create.clone(), plain(SetPositions, vec![])], agents, shapes, rest].concat()
    })
}
