//! Who passes first: each location's visitors in order, and the direction of each switchable edge.
//!
//! The committed visitors of a location come before all others, and an agent that parks there comes last.

use smallvec::SmallVec;

use super::{Node, Place};

/// One complete order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Order {
    /// By place: its visitors, first to last, including those that have passed but are still stored.
    pub visitors: Vec<SmallVec<[Node; 4]>>,
    /// By node: a key that rises along each place's visitors. While the plan is open it is the planned time.
    pub turn: Vec<i64>,
    /// By node: the visitor just before it, or [`Node::NONE`].
    pub ahead: Vec<Node>,
    /// By added edge: whether its reverse is in force.
    pub reversed: Vec<bool>,
}

impl Order {
    /// Makes room for this many nodes and places.
    pub fn grow(&mut self, nodes: usize, places: usize) {
        self.turn.resize(nodes, 0);
        self.ahead.resize(nodes, Node::NONE);
        self.visitors.resize(places, SmallVec::new());
    }

    /// Of two visits to one place, whether `node` comes first.
    pub fn precedes(&self, node: Node, other: Node) -> bool {
        self.turn[node.index()] < self.turn[other.index()]
    }

    /// How many visitors of `place` have a turn of at most `turn`.
    pub fn count_up_to(&self, place: Place, turn: i64) -> usize {
        self.visitors[place.index()].partition_point(|visitor| self.turn[visitor.index()] <= turn)
    }

    /// Where `node` is among the visitors of `place`.
    pub fn position(&self, place: Place, node: Node) -> usize {
        self.count_up_to(place, self.turn[node.index()]) - 1
    }

    /// Puts `node` among the visitors of `place`, where its turn belongs.
    pub fn insert(&mut self, place: Place, node: Node, turn: i64) {
        self.turn[node.index()] = turn;
        if place == Place::NOWHERE {
            return;
        }
        let at = self.count_up_to(place, turn);
        let visitors = &mut self.visitors[place.index()];
        self.ahead[node.index()] = at.checked_sub(1).map_or(Node::NONE, |before| visitors[before]);
        if let Some(behind) = visitors.get(at) {
            self.ahead[behind.index()] = node;
        }
        visitors.insert(at, node);
    }

    /// Puts `node` among the visitors of `place`, just before `behind` or else last.
    pub fn insert_before(&mut self, place: Place, node: Node, behind: Option<Node>) {
        if let Some(behind) = behind {
            let at = self.position(place, behind);
            self.visitors[place.index()].insert(at, node);
            self.relink(place);
        } else {
            let last = self.visitors.get(place.index()).and_then(|visitors| visitors.last());
            self.insert(place, node, last.map_or(0, |last| self.turn[last.index()] + 1));
        }
    }

    /// Takes `node` from among the visitors of `place`.
    pub fn remove(&mut self, place: Place, node: Node) {
        if place != Place::NOWHERE {
            let at = self.position(place, node);
            self.visitors[place.index()].remove(at);
            if let Some(behind) = self.visitors[place.index()].get(at) {
                self.ahead[behind.index()] = self.ahead[node.index()];
            }
        }
        self.ahead[node.index()] = Node::NONE;
    }

    /// Gives the turn of `old` at `place` to `new`.
    pub fn rename(&mut self, place: Place, old: Node, new: Node) {
        self.turn[new.index()] = self.turn[old.index()];
        self.ahead[new.index()] = std::mem::replace(&mut self.ahead[old.index()], Node::NONE);
        if place != Place::NOWHERE {
            let at = self.position(place, old);
            self.visitors[place.index()][at] = new;
            if let Some(behind) = self.visitors[place.index()].get(at + 1) {
                self.ahead[behind.index()] = new;
            }
        }
    }

    /// Renews the turns and links of a place whose visitors were rearranged.
    pub fn relink(&mut self, place: Place) {
        let mut ahead = Node::NONE;
        for (&visitor, turn) in self.visitors[place.index()].iter().zip(0..) {
            self.turn[visitor.index()] = turn;
            self.ahead[visitor.index()] = ahead;
            ahead = visitor;
        }
    }
}
