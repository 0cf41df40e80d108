//! Who passes first: each place's stays in order, and the direction of each switchable edge.
//!
//! The committed stays of a place come before all others, and one that parks there comes last.

use std::ops::{Index, IndexMut};

use smallvec::SmallVec;

use super::{EdgeId, Node, Place, StayId, Table};

/// A `T` for each stay.
#[derive(Clone, Debug)]
pub(crate) struct ByStay<T> {
    pub plain: Table<Node, T>,
    wide: Vec<T>,
}

impl<T> Default for ByStay<T> {
    fn default() -> Self {
        ByStay { plain: Table::default(), wide: Vec::new() }
    }
}

impl<T: Clone> ByStay<T> {
    /// Makes room for this many nodes, and slots of wide stays.
    pub fn resize(&mut self, nodes: usize, slots: usize, value: T) {
        self.plain.resize(nodes, value.clone());
        self.wide.resize(slots, value);
    }
}

impl<T> Index<StayId> for ByStay<T> {
    type Output = T;
    #[inline]
    fn index(&self, stay: StayId) -> &T {
        // The name of a wide stay is past every node, so one comparison tells the two apart and checks the bounds.
        self.plain.at(Node(stay.0)).unwrap_or_else(|| &self.wide[stay.slot()])
    }
}

impl<T> IndexMut<StayId> for ByStay<T> {
    #[inline]
    fn index_mut(&mut self, stay: StayId) -> &mut T {
        self.plain.get_mut(stay.0 as usize).unwrap_or_else(|| &mut self.wide[stay.slot()])
    }
}

/// One complete order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Order {
    /// First to last, including the stays that are over but still stored.
    visitors: Table<Place, SmallVec<[StayId; 4]>>,
    /// A key that rises along each place's visitors.
    turn: ByStay<i64>,
    /// The visitor just before, or [`StayId::NONE`].
    ahead: ByStay<StayId>,
    /// Whether an added edge's reverse is in force.
    reversed: Table<EdgeId, bool>,
}

impl Order {
    /// Makes room for this many nodes, slots of wide stays and places.
    pub fn grow(&mut self, nodes: usize, slots: usize, places: usize) {
        self.turn.resize(nodes, slots, 0);
        self.ahead.resize(nodes, slots, StayId::NONE);
        self.visitors.resize(places, SmallVec::new());
    }

    pub fn places(&self) -> impl Iterator<Item = (Place, &[StayId])> {
        self.visitors.entries().map(|(place, visitors)| (place, &visitors[..]))
    }

    /// The stays at `place`, first to last. [`Place::NOWHERE`] has none.
    #[inline]
    pub fn visitors(&self, place: Place) -> &[StayId] {
        self.visitors.at(place).map_or(&[], |visitors| visitors)
    }

    #[inline]
    pub fn turn(&self, stay: StayId) -> i64 {
        self.turn[stay]
    }

    #[inline]
    pub fn ahead(&self, stay: StayId) -> Option<StayId> {
        Some(self.ahead[stay]).filter(|&ahead| ahead != StayId::NONE)
    }

    /// For passes over the whole plan: the visitor just before each plain stay, or [`StayId::NONE`].
    pub fn ahead_of_plain(&self) -> &Table<Node, StayId> {
        &self.ahead.plain
    }

    /// Of two stays at one place, whether `stay` comes first.
    #[inline]
    pub fn precedes(&self, stay: StayId, other: StayId) -> bool {
        self.turn[stay] < self.turn[other]
    }

    /// How many visitors of `place` have a turn of at most `turn`.
    #[inline(always)]
    pub fn count_up_to(&self, place: Place, turn: i64) -> usize {
        self.visitors[place].partition_point(|&visitor| self.turn[visitor] <= turn)
    }

    /// The visitors that come after `stay`, first to last.
    pub fn behind(&self, place: Place, stay: StayId) -> &[StayId] {
        &self.visitors[place][self.count_up_to(place, self.turn[stay])..]
    }

    /// Puts `stay` among the visitors of `place`, where its turn belongs. A visit to nowhere only keeps the turn.
    pub fn insert(&mut self, place: Place, stay: StayId, turn: i64) {
        self.turn[stay] = turn;
        if place == Place::NOWHERE {
            return;
        }
        let at = self.count_up_to(place, turn);
        let visitors = &mut self.visitors[place];
        self.ahead[stay] = at.checked_sub(1).map_or(StayId::NONE, |before| visitors[before]);
        if let Some(&behind) = visitors.get(at) {
            self.ahead[behind] = stay;
        }
        visitors.insert(at, stay);
    }

    /// Puts `stay` among the visitors of `place`, just before `behind` or else last.
    pub fn insert_before(&mut self, place: Place, stay: StayId, behind: Option<StayId>) {
        if let Some(behind) = behind {
            let at = self.position(place, behind);
            self.visitors[place].insert(at, stay);
            self.relink(place);
        } else {
            let turn = self.visitors[place].last().map_or(0, |&last| self.turn[last] + 1);
            self.insert(place, stay, turn);
        }
    }

    /// Takes `stay` from among the visitors of `place`, and returns its turn.
    pub fn remove(&mut self, place: Place, stay: StayId) -> i64 {
        let at = self.position(place, stay);
        self.visitors[place].remove(at);
        let ahead = std::mem::replace(&mut self.ahead[stay], StayId::NONE);
        if let Some(&behind) = self.visitors[place].get(at) {
            self.ahead[behind] = ahead;
        }
        self.turn[stay]
    }

    /// Gives the turn of `old` at `place`, if it has one, to `new`.
    pub fn rename(&mut self, place: Place, old: StayId, new: StayId) {
        self.turn[new] = self.turn[old];
        self.ahead[new] = std::mem::replace(&mut self.ahead[old], StayId::NONE);
        let found = self.visitors(place).binary_search_by_key(&self.turn[old], |&visitor| self.turn[visitor]);
        if let Some(at) = found.ok().filter(|&at| self.visitors[place][at] == old) {
            self.visitors[place][at] = new;
            if let Some(&behind) = self.visitors[place].get(at + 1) {
                self.ahead[behind] = new;
            }
        }
    }

    /// Lets `sort` rearrange the visitors of `place`.
    pub fn rearrange(&mut self, place: Place, sort: impl FnOnce(&mut [StayId])) {
        sort(&mut self.visitors[place]);
        self.relink(place);
    }

    pub fn is_reversed(&self, edge: EdgeId) -> bool {
        self.reversed[edge]
    }

    pub fn turn_round(&mut self, edge: EdgeId) {
        self.reversed[edge] ^= true;
    }

    /// Follows the list of added edges to this length. New ones hold as they were given.
    pub fn set_edge_count(&mut self, count: usize) {
        self.reversed.resize(count, false);
    }

    /// Follows [`AddedEdges::swap_remove`](super::AddedEdges::swap_remove).
    pub fn swap_remove_edge(&mut self, edge: EdgeId) {
        self.reversed.swap_remove(edge.0 as usize);
    }

    /// Panics unless the turns and links are those of the lists.
    pub fn validate(&self) {
        for visitors in self.visitors.iter() {
            assert!(visitors.first().is_none_or(|&first| self.ahead(first).is_none()));
            let is_linked = |pair: &[StayId]| self.precedes(pair[0], pair[1]) && self.ahead[pair[1]] == pair[0];
            assert!(visitors.windows(2).all(is_linked));
        }
    }

    fn position(&self, place: Place, stay: StayId) -> usize {
        self.count_up_to(place, self.turn[stay]) - 1
    }

    /// Renews the turns and links of a place whose visitors were rearranged.
    fn relink(&mut self, place: Place) {
        let mut ahead = StayId::NONE;
        for (&visitor, turn) in self.visitors[place].iter().zip(0..) {
            (self.turn[visitor], self.ahead[visitor]) = (turn, ahead);
            ahead = visitor;
        }
    }
}
