//! A meeting: a stretch that two agents share, on which one of them has to lead throughout.
//!
//! It is the paper's edge group. Along a stretch that both pass in the same direction every edge matters; of a
//! head-on stretch only one does.

use super::super::situation::Problem;
use crate::graph::{Graph, Node, PAST, Precedence};

/// The gap of a party that can never lead.
const NEVER: i64 = i64::MAX / 4;

/// `shift[head + k] >= shift[tail + k] + gap` for each `k` below `length`.
#[derive(Clone, Copy, Debug)]
pub(in super::super) struct Segment {
    pub tail: Node,
    pub head: Node,
    pub length: u32,
    pub gap: i64,
}

impl Segment {
    fn of(graph: &Graph, Precedence { tail, head, cost }: Precedence) -> Segment {
        let unhindered = &graph.arena.unhindered;
        Segment { tail, head, length: 1, gap: unhindered[tail.index()] + cost - unhindered[head.index()] }
    }

    /// The segment without its first `count` edges.
    pub fn skip(self, count: u32) -> Segment {
        let (tail, head) = (Node(self.tail.0 + count), Node(self.head.0 + count));
        Segment { tail, head, length: self.length.saturating_sub(count), gap: self.gap }
    }

    /// The most by which a head is too early. Not positive if the segment holds.
    pub fn violation(&self, shifts: &[i64]) -> i64 {
        let [tails, heads] = [self.tail, self.head].map(|node| &shifts[node.index()..][..self.length as usize]);
        match (tails, heads) {
            // Shifts never fall, so if one agent does not wait on the stretch, the worst edge is at one of its ends.
            ([first, .., tail], [head, .., last]) if first == tail || head == last => tail - head + self.gap,
            _ => tails.iter().zip(heads).map(|(tail, head)| tail - head + self.gap).max().unwrap_or(-NEVER),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    /// An added edge. The meeting's number is the edge's.
    Added,
    HeadOn,
    /// Both go the same way, and all edges of each side have one gap.
    Parallel,
    /// Both go the same way, at different paces.
    Uneven,
}

/// One side of a meeting: party 0 leads and party 1 follows. [`Meeting::flipped`] is the other side.
#[derive(Clone, Copy, Debug)]
pub(in super::super) struct Meeting {
    /// The same for both sides.
    pub id: u32,
    /// By party: its first node on the stretch.
    pub enter: [Node; 2],
    /// By party: the node at which it has cleared the stretch.
    pub release: [Node; 2],
    /// By party: the largest gap of the edges by which it leads.
    gap: [i64; 2],
    length: u16,
    shape: Shape,
}

impl Meeting {
    /// The longest stretch; a longer one is cut into several meetings.
    pub const MAX_LENGTH: u32 = u16::MAX as u32;

    /// The meeting on `length` nodes from each of `enter`.
    pub fn on_stretch(graph: &Graph, id: u32, enter: [Node; 2], length: u32, head_on: bool) -> Meeting {
        let shape = if head_on || length == 1 { Shape::HeadOn } else { Shape::Parallel };
        let mut meeting = Meeting { id, enter, release: enter, gap: [NEVER; 2], length: length as u16, shape };
        for (party, other) in [(0, 1), (1, 0)] {
            let last = Node(enter[party].0 + length - 1);
            meeting.release[party] = last;
            if graph.arena.parks(last) {
                continue;
            }
            let edge = |first: Node, k: u32| Segment::of(graph, graph.precedence(first, Node(enter[other].0 + k)));
            let edges = if shape == Shape::HeadOn { 1 } else { length };
            let closing = edge(last, edges - 1);
            (meeting.release[party], meeting.gap[party]) = (closing.tail, closing.gap);
            for k in 0..edges - 1 {
                let earlier = edge(Node(enter[party].0 + k), k);
                if earlier.gap != closing.gap || closing.tail == last {
                    meeting.shape = Shape::Uneven;
                }
                meeting.gap[party] = meeting.gap[party].max(earlier.gap);
            }
        }
        meeting
    }

    /// The meeting of an added edge, unless the edge is spent.
    pub fn of_added_edge(graph: &Graph, id: usize) -> Option<Meeting> {
        let edge = graph.added_edge(id);
        let lead = Segment::of(graph, graph.unspent(&edge)?);
        // Commitments are left to `is_allowed`, because the meeting outlives them.
        let follow = match graph.existing_reverse(&edge).and_then(|reverse| graph.unspent(&reverse)) {
            Some(reverse) => Segment::of(graph, reverse),
            None => Segment { tail: lead.head, head: lead.tail, length: 1, gap: NEVER },
        };
        let (enter, release, gap) = ([follow.head, lead.head], [lead.tail, follow.tail], [lead.gap, follow.gap]);
        Some(Meeting { id: id as u32, enter, release, gap, length: 1, shape: Shape::Added })
    }

    pub fn flipped(&self) -> Meeting {
        fn swap<T>([a, b]: [T; 2]) -> [T; 2] {
            [b, a]
        }
        Meeting { enter: swap(self.enter), release: swap(self.release), gap: swap(self.gap), ..*self }
    }

    /// The leader and the follower.
    pub fn agents(&self, problem: Problem<'_>) -> [usize; 2] {
        self.enter.map(|node| problem.agent_of(node))
    }

    /// Whether this is the side that the graph's order has where the follower enters the stretch.
    pub fn is_current(&self, graph: &Graph) -> bool {
        let [leader, follower] = self.enter;
        match self.shape {
            Shape::Added => graph.added_edge(self.id as usize).from.agent == graph.arena.agent[leader.index()],
            Shape::HeadOn => graph.order.precedes(Node(leader.0 + u32::from(self.length) - 1), follower),
            Shape::Parallel | Shape::Uneven => graph.order.precedes(leader, follower),
        }
    }

    /// Whether neither party parks on the stretch, and the edge is not a fixed one.
    pub fn is_switchable(&self) -> bool {
        !self.gap.contains(&NEVER)
    }

    /// Whether parking and commitments let party 0 lead.
    pub fn is_allowed(&self, graph: &Graph) -> bool {
        self.gap[0] != NEVER && (!graph.is_committed(self.enter[1]) || self.is_current(graph))
    }

    /// The unspent edges of an allowed side, in route order. A segment may be empty.
    pub fn segments(self, problem: Problem<'_>) -> impl Iterator<Item = Segment> {
        let (graph, [leader, follower]) = (problem.graph, self.enter);
        let next = problem.remainder(problem.agent_of(leader)).next;
        let (count, length) = match self.shape {
            Shape::Added | Shape::HeadOn => (1, 1),
            Shape::Parallel => (1, u32::from(self.length)),
            Shape::Uneven => (u32::from(self.length), 1),
        };
        (0..count).map(move |k| {
            let segment = match self.shape {
                Shape::Uneven => {
                    problem.note_walked_edge();
                    Segment::of(graph, graph.precedence(Node(leader.0 + k), Node(follower.0 + k)))
                }
                _ => Segment { tail: Node(self.release[0].0 + 1 - length), head: follower, length, gap: self.gap[0] },
            };
            segment.skip(next.0.saturating_sub(segment.tail.0).min(length))
        })
    }

    /// The most by which the follower of an allowed side is too early. Not positive if the side holds.
    pub fn violation(&self, problem: Problem<'_>, shifts: &[i64]) -> i64 {
        self.segments(problem).fold(-NEVER, |worst, segment| worst.max(segment.violation(shifts)))
    }

    /// At most how far `party` is from leading. It looks only at the ends of the stretch.
    #[inline]
    pub fn worst_violation(&self, party: usize, shifts: &[i64]) -> i64 {
        shifts[self.release[party].index()] - shifts[self.enter[1 - party].index()] + self.gap[party]
    }

    /// Whether the shifts keep neither side.
    pub fn is_broken(&self, problem: Problem<'_>, shifts: &[i64]) -> bool {
        let holds = |side: &Meeting| {
            let is_clear = side.worst_violation(0, shifts) <= 0 || shifts[side.release[0].index()] == PAST;
            let keeps_all = || side.segments(problem).all(|segment| segment.violation(shifts) <= 0);
            side.is_allowed(problem.graph) && (is_clear || (side.has_many_edges() && keeps_all()))
        };
        !holds(self) && !holds(&self.flipped())
    }

    /// Whether each edge is a segment of its own.
    pub fn is_uneven(&self) -> bool {
        self.shape == Shape::Uneven
    }

    fn has_many_edges(&self) -> bool {
        matches!(self.shape, Shape::Parallel | Shape::Uneven)
    }
}
