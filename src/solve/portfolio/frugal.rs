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
        let goal = |agent: AgentId| model.span(agent).goal();
        let waits = |&agent: &AgentId| run.times[goal(agent)] > model.routes.unhindered()[goal(agent)] + offsets[agent];
        let mut agents = Vec::from_iter(model.agents().filter(|&agent| !model.is_committed(goal(agent))).filter(waits));
        agents.sort_on_number(|&agent| run.times[goal(agent)]);
        let pass = agents.into_iter().try_for_each(|agent| {
            let ((way, work), first) = (earliest_way(model, agent, &run.times), model.committed_node(agent).next());
            if let Some(way) = way.filter(|way| way[goal(agent).since(first) as usize] < run.times[goal(agent)]) {
                run.times[first..=model.span(agent).last].copy_from_slice(&way);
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
