//! Agents that a plan has on the two diagonals of one square at the same time.

use super::Plan;
use crate::model::{AgentId, Error, Location, Naming, Site, Sort, centre_between};

/// A diagonal move. A plan does not say when it starts, so it is taken to last one timestep at most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    centre: Site,
    starts: i64,
    arrives: i64,
    agent: AgentId,
    ends: [Location; 2],
}

/// Each move that crosses the one before it in its square.
pub(super) fn of(plan: &Plan) -> Vec<Error> {
    let paths = plan.paths().zip((0..).map(AgentId)).filter(|_| *plan.naming() == Naming::Cells);
    let steps = paths.flat_map(|(path, agent)| path.windows(2).map(move |pair| (agent, pair[0], pair[1])));
    let mut moves = Vec::from_iter(steps.filter_map(|(agent, from, to)| {
        let (starts, ends) = (from.time.max(to.time - plan.time_scale()), [from.location, to.location]);
        Some(Move { centre: centre_between(ends[0], ends[1])?, starts, arrives: to.time, agent, ends })
    }));
    moves.sort_with(Ord::cmp);
    let crosses = |[one, other]: &[Move; 2]| {
        one.centre == other.centre && other.starts < one.arrives && !one.ends.contains(&other.ends[0])
    };
    let crossing = |[one, other]: [Move; 2]| {
        let [from, to] = one.ends.map(|end| plan.naming().name(end));
        Error::Crossing { first: one.agent, second: other.agent, from, to, time: one.arrives }
    };
    moves.windows(2).map(|pair| [pair[0], pair[1]]).filter(crosses).map(crossing).collect()
}
