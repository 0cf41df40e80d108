//! The names of things: agents, vertices, locations and time.

use std::fmt;
use std::ops::{Add, Sub};
use std::sync::Arc;

use super::table::keys;

/// What an order costs, in ticks: by default the weighted sum of the arrival times.
pub type Cost = i64;

/// An agent's number. Agents are numbered from 0 in the order in which they were added; a new agent
/// takes the lowest number that a removed one has freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AgentId(pub u32);

impl AgentId {
    /// The number as an index into a list of all agents.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// This agent's vertex with the given index.
    pub fn at(self, index: u32) -> Vertex {
        Vertex { agent: self, index }
    }
}

impl fmt::Display for AgentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// One agent's visit to one location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Vertex {
    /// Whose route it is on.
    pub agent: AgentId,
    /// How many moves lead to it from the start of the route. Waits do not count.
    pub index: u32,
}

impl fmt::Display for Vertex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({},{})", self.agent, self.index)
    }
}

/// A span of time, in a unit of the caller's choosing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticks(pub i64);

impl Add for Ticks {
    type Output = Ticks;
    fn add(self, other: Ticks) -> Ticks {
        Ticks(self.0 + other.0)
    }
}

impl Sub for Ticks {
    type Output = Ticks;
    fn sub(self, other: Ticks) -> Ticks {
        Ticks(self.0 - other.0)
    }
}

impl fmt::Display for Ticks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A place that holds one agent at a time: a cell, a roadmap node or a zone. The caller chooses the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location(pub u64);

impl Location {
    /// The location of a grid cell: the row in the high 32 bits and the column in the low 32.
    pub fn cell(row: i32, column: i32) -> Location {
        Location(u64::from(row as u32) << 32 | u64::from(column as u32))
    }

    /// The row and column of a location made by [`Location::cell`].
    pub fn row_and_column(self) -> (i32, i32) {
        ((self.0 >> 32) as i32, self.0 as i32)
    }
}

impl From<u64> for Location {
    fn from(id: u64) -> Location {
        Location(id)
    }
}

/// How a graph's locations are spelled in messages and files.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Naming {
    /// As plain numbers.
    #[default]
    Numbers,
    /// As `(row,column)`; see [`Location::cell`].
    Cells,
    /// Location `i` has the `i`-th name.
    Names(Arc<[String]>),
}

impl Naming {
    /// The location together with its spelling.
    pub fn name(&self, id: Location) -> NamedLocation {
        let name = match self {
            Naming::Numbers => None,
            Naming::Cells => Some(id.row_and_column()).map(|(row, column)| format!("({row},{column})")),
            Naming::Names(names) => usize::try_from(id.0).ok().and_then(|i| names.get(i)).cloned(),
        };
        NamedLocation { id, name: name.unwrap_or_else(|| id.0.to_string()) }
    }
}

/// A location as a message shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedLocation {
    /// The caller's number for it.
    pub id: Location,
    /// Its spelling under the graph's [`Naming`].
    pub name: String,
}

impl fmt::Display for NamedLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

/// A vertex's position in the arena. A route's nodes are consecutive, and keep their positions until routes change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(pub u32);

impl Node {
    pub const NONE: Node = Node(u32::MAX);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn next(self) -> Node {
        self.plus(1)
    }

    #[inline]
    pub fn previous(self) -> Node {
        Node(self.0 - 1)
    }

    #[inline]
    pub fn plus(self, count: u32) -> Node {
        Node(self.0 + count)
    }

    /// How many moves lead here from an `earlier` node of the route.
    #[inline]
    pub fn since(self, earlier: Node) -> u32 {
        self.0 - earlier.0
    }

    /// The nodes from this one up to and including `last`.
    #[inline]
    pub fn through(self, last: Node) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator + Clone {
        (self.0..last.0 + 1).map(Node)
    }
}

/// The position in the arena of something that agents hold in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place(pub u32);

impl Place {
    /// The place of a vertex that has no location.
    pub const NOWHERE: Place = Place(u32::MAX);
}

/// The name of a [stay](super::Stay). A plain visit is named by its node, and needs no storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StayId(pub u32);

impl StayId {
    pub const NONE: StayId = StayId(u32::MAX);
    /// Set in the name of every stay that is not plain. The limits keep all nodes below it.
    const WIDE: u32 = 1 << 31;

    #[inline]
    pub fn plain(node: Node) -> StayId {
        StayId(node.0)
    }

    #[inline]
    pub fn wide(slot: usize) -> StayId {
        StayId(StayId::WIDE | slot as u32)
    }

    /// The node of a plain visit.
    #[inline]
    pub fn node(self) -> Option<Node> {
        (self.0 < StayId::WIDE).then_some(Node(self.0))
    }

    /// Where a stay that is not plain is stored.
    #[inline]
    pub fn slot(self) -> usize {
        (self.0 & !StayId::WIDE) as usize
    }
}

/// The position of an added edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeId(pub u32);

keys!(AgentId, Node, Place, EdgeId);
