//! Splits all pairs of plain visits to a place into stretches, without storing the pairs.
//!
//! A pair belongs to a parallel stretch if the two agents also share the place before or after it. The other pairs
//! form head-on stretches, most of them of length one.

use crate::model::{AgentId, Model, Node, Place, Table};

/// Two agents' visits to one place. The agent with the lower nodes comes first.
type NodePair = [Node; 2];

/// The stretch through one pair.
pub(super) struct Stretch<'a> {
    model: &'a Model,
    /// By party: the first and last node that a stretch may use.
    limits: [(Node, Node); 2],
    pub head_on: bool,
}

impl<'a> Stretch<'a> {
    /// `floors` has each agent's first node that counts.
    pub fn through(model: &'a Model, floors: &Table<AgentId, Node>, pair: NodePair) -> Stretch<'a> {
        let limits = pair.map(|node| (floors[model.agent_of(node)], model.routes.span_of(node).last));
        let mut stretch = Stretch { model, limits, head_on: false };
        stretch.head_on = !stretch.is_parallel(pair);
        stretch
    }

    #[inline(always)]
    fn neighbour(&self, pair: NodePair, steps: [i32; 2]) -> Option<NodePair> {
        let moved = |party: usize| {
            let (node, (first, last)) = (Node(pair[party].0.wrapping_add_signed(steps[party])), self.limits[party]);
            (first <= node && node <= last).then_some(node)
        };
        let (one, other) = (moved(0)?, moved(1)?);
        let place = self.model.plain_place(one);
        (place == self.model.plain_place(other) && place != Place::NOWHERE).then_some([one, other])
    }

    #[inline]
    fn is_parallel(&self, pair: NodePair) -> bool {
        self.neighbour(pair, [-1, -1]).is_some() || self.neighbour(pair, [1, 1]).is_some()
    }

    /// The pairs after `pair` along party 0's route if `direction` is 1, or those before it if it is -1.
    #[inline]
    pub fn walk(&self, pair: NodePair, direction: i32) -> impl Iterator<Item = NodePair> {
        let step = move |&pair: &NodePair| match self.head_on {
            true => self.neighbour(pair, [direction, -direction]).filter(|&next| !self.is_parallel(next)),
            false => self.neighbour(pair, [direction, direction]),
        };
        std::iter::successors(step(&pair), step)
    }
}
