//! The rules that every call keeps, as checks for a graph that was put together from a file.

use super::add_route;
use crate::model::{Error, Mode, Model, Precedence, Route, Times};
use crate::timing::times_under;

/// Checks that each reached vertex could be reached, and that each committed one was free to go.
pub(crate) fn check_commitments(model: &Model) -> Result<(), Error> {
    let committed = |agent| model.span(agent).first.through(model.committed_node(agent));
    for wait in model.agents().flat_map(committed).flat_map(|node| model.waits_of(node)) {
        if model.is_reached(wait.head) {
            return Err(Error::ImpossibleProgress(model.wait(wait)));
        }
        // Only a wait without a cost can be committed. Removing the agent between two others can then leave a tick.
        if !model.is_met_by_commitment(wait) || (wait.cost > 0 && !model.is_head_on_tick(wait)) {
            return Err(Error::NotFree(model.wait(wait)));
        }
    }
    times_of_commitments(model, &mut Times::default()).map_err(|cycle| Error::Deadlock(model.deadlock(&cycle)))
}

/// The arrival times if only committed moves waited for others.
pub(super) fn times_of_commitments(model: &Model, times: &mut Times) -> Result<(), Vec<Precedence>> {
    times_under(model, times, |node| model.waits_of(node).filter(|wait: &Precedence| model.is_committed(wait.head)))
}

/// Checks that the planned times are those of a plan, among which more routes can be placed. Nobody may have moved.
pub(crate) fn check_planned_times(model: &Model) -> Result<(), Error> {
    let mut plan = Model::new(Mode::Following);
    plan.naming = model.naming.clone();
    for span in model.routes.spans().iter() {
        let is_located = span.nodes().any(|node| model.location(node).is_some());
        let visit =
            |node| if is_located { model.visit_at(node).planned(model.planned(node)) } else { model.visit_at(node) };
        add_route(&mut plan, &Route::new(span.nodes().map(visit)).end(span.end()))?;
    }
    Ok(())
}
