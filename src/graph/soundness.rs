//! The rules that every call keeps, as checks for a graph that was put together from a file.

use super::{Error, Graph, Mode, Precedence};

impl Graph {
    /// Checks that each reached vertex could be reached, and that each committed one was free to go.
    pub(crate) fn check_commitments(&self) -> Result<(), Error> {
        let committed = |agent| self.span(agent).nodes().take_while(move |&node| node <= self.committed_node(agent));
        for wait in self.agents().flat_map(committed).flat_map(|node| self.waits_of(node)) {
            if self.is_reached(wait.head) {
                return Err(Error::ImpossibleProgress(self.wait(wait)));
            }
            if self.mode == Mode::Strict || !self.is_committed(wait.tail) {
                return Err(Error::NotFree(self.wait(wait)));
            }
        }
        let into_committed = |node| self.waits_of(node).filter(|wait: &Precedence| self.is_committed(wait.head));
        let timed = self.times_under(&mut Vec::new(), into_committed);
        timed.map_err(|cycle| Error::Deadlock(self.deadlock(&cycle, false)))
    }

    /// Checks that the turns are the times of a plan, among which more routes can be placed. Nobody may have moved.
    pub(crate) fn check_turns_are_a_plan(&self) -> Result<(), Error> {
        let mut plan = Graph::new(self.mode);
        plan.set_naming(self.naming.clone());
        for agent in self.agents() {
            let mut route = self.remaining_route(agent)?;
            if route.visits.iter().any(|visit| visit.location.is_some()) {
                for (visit, node) in route.visits.iter_mut().zip(self.span(agent).nodes()) {
                    visit.planned = Some(self.order.turn[node.index()]);
                }
            }
            plan.add_route(&route)?;
        }
        Ok(())
    }
}
