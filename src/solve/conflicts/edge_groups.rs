//! Meetings of added edges. Each is a [group](super::links) that has to turn together.
//!
//! The order stores a direction for each edge, so a group may go both ways. That order deadlocks, and the meeting's
//! two sides are the ways to mend it.

use std::ops::Range;

use super::links::{Link, validate_group};
use super::meeting::{Meeting, MeetingId, NEVER, Party, Segment, drop_implied};
use crate::model::{AgentId, EdgeId, Model, Node};

#[derive(Clone, Debug)]
struct Group {
    members: Range<u32>,
    /// Each party's first node.
    enter: [Node; 2],
    /// Where the edges by which party 0 leads begin, then those of party 1, and where these end. There are none if the
    /// meeting spells its edges out itself.
    edges: [u32; 3],
}

/// The groups of one index, by the numbers of their meetings.
#[derive(Clone, Debug, Default)]
pub(super) struct EdgeGroups {
    groups: Vec<Group>,
    members: Vec<EdgeId>,
    edges: Vec<Segment>,
    /// Work space.
    side: Vec<Segment>,
}

impl EdgeGroups {
    pub fn bytes(&self) -> usize {
        self.groups.capacity() * size_of::<Group>()
            + self.members.capacity() * size_of::<EdgeId>()
            + (self.edges.capacity() + self.side.capacity()) * size_of::<Segment>()
    }

    /// Makes a meeting of a group.
    pub fn add(&mut self, model: &Model, links: &[Link]) -> Meeting {
        let start = self.edges.len();
        let (first, middle) = (self.add_side(model, links, 0), self.edges.len());
        let second = self.add_side(model, links, 1);
        let sides = [&self.edges[start..middle], &self.edges[middle..]];
        let length = sides[0].len().max(sides[1].len());
        let is_run = |side: &[Segment]| {
            let continues = |two: &[Segment]| two[0].is_continued_by(&two[1]);
            side.is_empty() || (side.len() == length && side.windows(2).all(continues))
        };
        let run = u16::try_from(length).ok().filter(|_| sides.into_iter().all(is_run));
        if run.is_some() {
            self.edges.truncate(start);
        }
        let members = self.members.len() as u32..(self.members.len() + links.len()) as u32;
        let edges = [start, middle.min(self.edges.len()), self.edges.len()].map(|position| position as u32);
        self.members.extend(links.iter().map(|link| link.edge));
        self.groups.push(Group { members, enter: [first.enter, second.enter], edges });
        Meeting::of_added_edges(MeetingId(self.groups.len() as u32 - 1), [first, second], run)
    }

    /// Stores the edges by which this party leads, without those that others imply. It cannot lead if one is missing.
    fn add_side(&mut self, model: &Model, links: &[Link], party: usize) -> Party {
        let visits = || links.iter().map(|link| link.visits[party]);
        let (enter, last) = (visits().fold(Node::NONE, Node::min), visits().fold(Node(0), Node::max));
        self.side.clear();
        self.side.extend(links.iter().map_while(|link| link.led_by(model, party)));
        if self.side.len() < links.len() {
            return Party { enter, release: last, offset: NEVER };
        }
        drop_implied(&mut self.side);
        self.edges.extend(&self.side);
        Party { enter, release: last.next(), offset: self.side.iter().map(|edge| edge.offset).fold(i64::MIN, i64::max) }
    }

    fn members_of(&self, group: &Group) -> &[EdgeId] {
        &self.members[group.members.start as usize..group.members.end as usize]
    }

    pub fn members(&self, meeting: &Meeting) -> &[EdgeId] {
        self.members_of(&self.groups[meeting.id.0 as usize])
    }

    /// Where the edges of this side are stored.
    pub fn positions(&self, meeting: &Meeting) -> Range<u32> {
        let party = usize::from(meeting.leader.enter > meeting.follower.enter);
        let edges = self.groups[meeting.id.0 as usize].edges;
        edges[party]..edges[party + 1]
    }

    pub fn edge(&self, position: u32) -> Segment {
        self.edges[position as usize]
    }

    /// Whether any group [is torn](is_torn).
    pub fn has_torn(&self, model: &Model) -> bool {
        let is_entered = |group: &&Group| group.members.len() > 1 && group.enter.iter().all(|&at| model.is_reached(at));
        self.groups.iter().filter(is_entered).any(|group| is_torn(model, &mut self.members_of(group).iter().copied()))
    }

    /// Panics unless each group has to turn together, and each edge that is not spent is in exactly one.
    pub fn validate(&self, model: &Model) {
        let mut counts = vec![0; model.added.list().len()];
        for group in &self.groups {
            let links = Vec::from_iter(self.members_of(group).iter().map(|&id| Link::of(model, id)));
            validate_group(model, &links);
            links.iter().for_each(|link| counts[link.edge.0 as usize] += 1);
        }
        let is_spent = |id: EdgeId| model.unspent(&model.added_edge(id)).is_none();
        assert!(model.added.list().keys().zip(counts).all(|(id, count)| count == 1 || (count == 0 && is_spent(id))));
        assert!(!self.has_torn(model));
    }
}

/// Whether each of the two agents has led by one of a group's edges. Reports that are taken together can carry them
/// through a deadlock, and then the rest of the group need not turn together any more.
pub(super) fn is_torn(model: &Model, members: &mut dyn Iterator<Item = EdgeId>) -> bool {
    let spent = members.map(|id| model.added_edge(id)).filter(|edge| model.unspent(edge).is_none());
    let mut leaders = spent.map(|edge| edge.from.agent);
    leaders.next().is_some_and(|first: AgentId| leaders.any(|leader| leader != first))
}
