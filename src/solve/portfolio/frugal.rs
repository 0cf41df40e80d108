//! What is left to do at the memory limit: each agent that waits takes the earliest way through the gaps of the best
//! schedule. That changes the times in place, and needs memory for one route only.

use crate::edit::earliest_way;
use crate::model::{AgentId, Model, Sort};
use crate::solve::Stop;
use crate::solve::run::{INFINITE, Run};

/// Makes passes over the agents until none gains, or `run` says to stop.
pub(super) fn improve(model: &Model, run: &mut Run<'_>) -> Result<(), Stop> {
    let offsets = model.offsets();
    let mut gains = run.cost != INFINITE;
    while std::mem::take(&mut gains) {
        let last = |agent: AgentId| model.span(agent).last;
        let waits = |&agent: &AgentId| run.times[last(agent)] > model.routes.unhindered()[last(agent)] + offsets[agent];
        let mut agents = Vec::from_iter(model.agents().filter(waits));
        agents.sort_on_number(|&agent| run.times[last(agent)]);
        let pass = agents.into_iter().try_for_each(|agent| {
            let (way, work) = earliest_way(model, agent, &run.times);
            if let Some(way) = way.filter(|way| way.last().is_some_and(|&arrival| arrival < run.times[last(agent)])) {
                run.times[model.committed_node(agent).next()..=last(agent)].copy_from_slice(&way);
                gains = true;
            }
            run.spend(work)
        });
        run.statistics.improvements += u64::from(gains);
        run.cost = if gains { model.cost_of(run.goal.objective, &run.times) } else { run.cost };
        pass?;
    }
    Ok(())
}
