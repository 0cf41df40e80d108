//! The host's control cycle: clearances go out to the robots as steps, and their events come back as reports.

use super::robots::{Event, Step};
use crate::{AgentId, Error, Graph, Ticks};

/// How many cells ahead moves are granted. With one, a robot would stop at every cell until the next cycle.
const LOOK_AHEAD: u32 = 2;

/// Commits every move that is free to go, and returns those that the robots do not have yet.
pub(super) fn grant(graph: &mut Graph) -> Result<Vec<(AgentId, Step)>, Error> {
    let (mut steps, mut goals) = (Vec::new(), Vec::new());
    for up_to in graph.clearances(LOOK_AHEAD).into_iter().map(|clearance| clearance.up_to) {
        for index in graph.agent_info(up_to.agent)?.committed + 1..=up_to.index {
            let visit = graph.visit(up_to.agent.at(index))?;
            steps.extend(visit.location.map(|cell| (up_to.agent, Step { cell, work: visit.dwell })));
        }
        goals.push(up_to);
    }
    graph.commit(&goals)?;
    Ok(steps)
}

/// Tells the graph that time has passed, and what happened in it.
pub(super) fn report(graph: &mut Graph, elapsed: Ticks, events: &[(AgentId, Event)]) -> Result<(), Error> {
    graph.advance_clock(elapsed)?;
    for &(robot, event) in events {
        match event {
            Event::Arrived => graph.report_progress(&[robot.at(graph.progress(robot)?.index + 1)])?,
            Event::Delayed { until } => graph.report_delay(robot, (until - graph.clock()).max(Ticks(0)))?,
            // That drops its route and its grant. Nobody else was granted its cell, so there is nobody to stop.
            Event::Broken { cell } => _ = graph.report_position(robot, cell)?,
        }
    }
    Ok(())
}
