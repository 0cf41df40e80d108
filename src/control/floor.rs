//! When the floor disagrees with the plan: robots that are found elsewhere, grants that are handed back, and obstacles.

use super::Graph;
use crate::edit;
use crate::model::{AgentId, Error, Location, Sort, Vertex};

impl Graph {
    /// Reports that the agent is at `location`, whatever was planned: it was pushed aside, relocalised or rolled back.
    ///
    /// Its route and its added edges are dropped. It gets a new vertex there, numbered after its last, which
    /// [`Graph::progress`] gives. It stands until it has a new route, and until then a repeat of this report is
    /// ignored. Reports of earlier vertices are ignored for good. It is no longer stuck, and a trailer counts as rolled
    /// up.
    ///
    /// Grants that lead into it are cut. It returns the agents that **the host must stop**, each with the last vertex
    /// that it may still reach. Those whose routes lead through it wait as for a stuck agent, and new routes through it
    /// are refused.
    ///
    /// If another agent is on the same spot, both stand until one is reported elsewhere. That agent keeps the one move
    /// that it may have begun if that touches no obstacle, but is not cleared for it.
    ///
    /// # Errors
    /// The agent is unknown or removed, or it has a radius and the location has no position.
    pub fn report_position(&mut self, agent: AgentId, location: impl Into<Location>) -> Result<Vec<Vertex>, Error> {
        self.model.present_span(agent)?;
        edit::report_position(&mut self.model, agent, location.into())
    }

    /// Takes back the agent's grant beyond this vertex. Call it only once the robot has confirmed that it will stop
    /// there. The agent keeps its turns until a solve or [`Graph::go_first`] gives them away, and may be cleared again
    /// at once, so report it stuck or delayed if it is to stay.
    ///
    /// Agents that follow it closely or rotate with it lose their grants too. It returns those, as
    /// [`Graph::report_position`] does; in strict mode there are none.
    ///
    /// # Errors
    /// The vertex is unknown, or the agent has [passed](Error::Backwards) it.
    pub fn revoke(&mut self, vertex: Vertex) -> Result<Vec<Vertex>, Error> {
        self.model.present_span(vertex.agent)?;
        let state = self.model.state(vertex.agent);
        if vertex.index < state.progress {
            return Err(Error::Backwards { vertex, reached: state.progress });
        }
        let lost = Some(self.model.checked_node(vertex)?.next()).filter(|_| vertex.index < state.committed);
        let mut stops = edit::withdraw(&mut self.model, Vec::from_iter(lost));
        stops.retain(|&stop| stop != vertex);
        Ok(stops)
    }

    /// Reports an obstacle at a location or in a zone. Nobody is cleared into it, and solves order the fleet round
    /// those who wait for it, as for a [stuck](Graph::report_stuck) agent. One that is there already may leave.
    ///
    /// Grants that lead into it are cut. It returns the agents that the host must stop, as [`Graph::report_position`]
    /// does. A disc that only passes near the location is not held back.
    pub fn block(&mut self, location: impl Into<Location>) -> Vec<Vertex> {
        edit::block(&mut self.model, location.into())
    }

    /// Reports that the obstacle at a location is gone. One that is not blocked is ignored.
    pub fn unblock(&mut self, location: impl Into<Location>) {
        let location = location.into();
        if self.model.obstacles.is_blocked(location) {
            self.model.obstacles.edit().set_blocked(location, false);
        }
    }

    /// The locations that are [blocked](Graph::block), sorted.
    pub fn blocked(&self) -> Vec<Location> {
        let mut blocked = Vec::from_iter(self.model.obstacles.blocked());
        blocked.sort_with(Ord::cmp);
        blocked
    }
}
