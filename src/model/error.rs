//! Why a call was refused. A refused call changes nothing.

use super::{AgentId, Deadlock, Location, NamedLocation, Ticks, Vertex};

/// Why a call was refused. The graph is as it was before the call.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    #[error("there is no agent {agent}: the graph has {count}")]
    #[non_exhaustive]
    UnknownAgent { agent: AgentId, count: usize },
    #[error("agent {} has no vertex {}: its route runs from {first} to {last}", vertex.agent, vertex.index)]
    #[non_exhaustive]
    UnknownVertex { vertex: Vertex, first: u32, last: u32 },
    #[error("{what} is {value}, but must be from {least} to {most}")]
    #[non_exhaustive]
    OutOfRange { what: String, value: i64, least: i64, most: i64 },
    #[error("too many {what}: the limit is {limit}")]
    #[non_exhaustive]
    TooMany { what: &'static str, limit: usize },
    #[error(
        "costs could overflow: all durations add up to {total_ticks} ticks and all weights to {total_weight}; \
         use coarser ticks or smaller weights"
    )]
    #[non_exhaustive]
    CostOverflow { total_ticks: i64, total_weight: i64 },
    #[error("the route of agent {agent} is invalid: {reason}")]
    #[non_exhaustive]
    InvalidRoute { agent: AgentId, reason: String },
    #[error("{}", self.with_time_scale(1))]
    #[non_exhaustive]
    Collision { first: AgentId, second: AgentId, location: NamedLocation, time: i64 },
    #[error("{}", self.with_time_scale(1))]
    #[non_exhaustive]
    Swap { first: AgentId, second: AgentId, from: NamedLocation, to: NamedLocation, time: i64 },
    #[error("{}", self.with_time_scale(1))]
    #[non_exhaustive]
    ThroughParked { parked: AgentId, passing: AgentId, location: NamedLocation, time: i64 },
    #[error("the edge {from}->{to} is invalid: {reason}")]
    #[non_exhaustive]
    InvalidEdge { from: Vertex, to: Vertex, reason: &'static str },
    #[error("fixed edges would form a cycle: {0}")]
    FixedCycle(Deadlock),
    #[error("agent {} cannot go back to vertex {}: it has reached vertex {reached}", vertex.agent, vertex.index)]
    #[non_exhaustive]
    Backwards { vertex: Vertex, reached: u32 },
    #[error("agent {} cannot have reached vertex {}: {}", .0.waiting.agent, .0.waiting.index, .0)]
    ImpossibleProgress(super::Wait),
    #[error("agent {} cannot be granted vertex {} yet: {}", .0.waiting.agent, .0.waiting.index, .0)]
    NotFree(super::Wait),
    #[error("agent {agent} has no move left to make")]
    #[non_exhaustive]
    NotMoving { agent: AgentId },
    #[error("agent {agent} has left the map")]
    #[non_exhaustive]
    OffTheMap { agent: AgentId },
    #[error("agent {agent} was removed")]
    #[non_exhaustive]
    Removed { agent: AgentId },
    #[error("the route of agent {agent} is blocked by agent {by}: {reason}")]
    #[non_exhaustive]
    Blocked { agent: AgentId, by: AgentId, reason: String, cause: Cause, location: Option<Location> },
    #[error("a solve of this graph is already running")]
    SolveInProgress,
    #[error("the order deadlocks: {0}")]
    Deadlock(Deadlock),
    #[error("invalid options: {0}")]
    InvalidOptions(String),
    #[error("{}", self.with_time_scale(1))]
    #[non_exhaustive]
    Crossing { first: AgentId, second: AgentId, from: NamedLocation, to: NamedLocation, time: i64 },
    #[error("agents {first} and {second} overlap at {place}, and no order can part them: {reason}")]
    #[non_exhaustive]
    Overlap { first: AgentId, second: AgentId, place: String, reason: &'static str },
    #[error("{0}")]
    InvalidShape(String),
    #[error("agent {} cannot be granted vertex {} before the clock is at {clock}", vertex.agent, vertex.index)]
    #[non_exhaustive]
    TooEarly { vertex: Vertex, clock: Ticks },
    #[error("agent {} has been granted vertex {}, so that move cannot be made to wait", vertex.agent, vertex.index)]
    #[non_exhaustive]
    Granted { vertex: Vertex },
    #[error("agent {} cannot be granted vertex {}: {location} is blocked", vertex.agent, vertex.index)]
    #[non_exhaustive]
    Obstructed { vertex: Vertex, location: NamedLocation },
}

/// How another agent is in the way of a [blocked](Error::Blocked) route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// It is where the route begins, or has been granted that place.
    Occupies,
    /// It has parked on the route, or has been granted the place where it will, or was found there and has no route.
    Parks,
    /// It holds a place on the route, and could leave only after the route has passed there.
    Oncoming,
    /// Both would park on one place.
    SameEnd,
    /// It has to pass the place where the route ends, and could do so only afterwards.
    PassesEnd,
    /// The two would wait for each other in some other way, as through an added edge.
    Deadlock,
    /// Its [patience](crate::Graph::set_patience) has run out, and the route would put more in its way.
    Patience,
}

impl Error {
    /// The message, for a plan in which `scale` units of planned time make one timestep.
    pub(crate) fn with_time_scale(&self, scale: i64) -> String {
        let spell = |&time: &i64| if scale == 1 { time.to_string() } else { (time as f64 / scale as f64).to_string() };
        match self {
            Error::Collision { first, second, location, time } => {
                format!("agents {first} and {second} are both at {location} at time {}", spell(time))
            }
            Error::Swap { first, second, from, to, time } => {
                format!("agents {first} and {second} swap places between {from} and {to} at time {}", spell(time))
            }
            Error::Crossing { first, second, from, to, time } => {
                format!("agents {first} and {second} cross diagonally between {from} and {to} at time {}", spell(time))
            }
            Error::ThroughParked { parked, passing, location, time } => format!(
                "agent {passing} enters {location} at time {}, where agent {parked} has parked for good",
                spell(time)
            ),
            other => other.to_string(),
        }
    }
}
