//! Granting moves. The committed vertices always include everything that they wait for, and never deadlock.

use smallvec::SmallVec;

use super::Graph;
use super::lockstep::Lockstep;
use crate::edit;
use crate::model::{Error, Model, Node, Vertex};

impl Graph {
    /// Grants each of these agents its moves up to the given vertex: all of them, or none. No solve takes a committed
    /// move back or makes it wait, so commit a move before the agent starts it. From then on the
    /// [clock](Graph::advance_clock) counts as travel. Moves that are already committed are ignored.
    ///
    /// A move is free to go once every vertex that it waits for is reached. In following mode it is enough that the
    /// agent that it follows is committed too, earlier or in the same call. The agents of a rotation have to be
    /// committed in one call, and in the strict mode with rotations only once all have reached the vertex before it.
    ///
    /// # Errors
    /// A vertex is unknown, or a move is [not free](Error::NotFree) to go, or it is [too early](Error::TooEarly) for
    /// it, or it leads into a [blocked](Error::Obstructed) location.
    pub fn commit(&mut self, up_to: &[Vertex]) -> Result<(), Error> {
        let mut lockstep = Lockstep::new(&self.model, Model::committed_node, up_to.len());
        for &vertex in up_to {
            if let Some(node) = self.model.unreached_node(vertex)?.filter(|&node| !self.model.is_committed(node)) {
                lockstep.aim_at(node);
            }
        }
        let mut unfinished = lockstep.unfinished(0..lockstep.movers.len());
        while !unfinished.is_empty() {
            if let (true, Some(hindrance)) = (lockstep.step(&unfinished).is_empty(), lockstep.hindrance) {
                return Err(hindrance.error(&self.model));
            }
            unfinished = lockstep.unfinished(unfinished);
        }
        let goals = SmallVec::<[Node; 8]>::from_iter(lockstep.movers.into_iter().map(|mover| mover.goal));
        edit::advance_to(&mut self.model, &goals, |model, agent, node| {
            let index = model.span(agent).index_of(node);
            model.fleet.edit().commit(agent, index);
            model.plan.close();
        });
        Ok(())
    }
}
