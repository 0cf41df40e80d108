//! Each robot's delays and real travel times. They are drawn before the run, so the controller cannot affect them.

use fastrand::Rng;

use super::{Error, Settings};
use crate::{AgentId, Graph, Ticks};

/// Shorter moves would round uneven speeds away.
const SHORTEST_UNEVEN_MOVE: f64 = 10.0;

/// One move of one robot.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// The delay that strikes before it.
    pub delay: Ticks,
    /// How long it really takes.
    pub travel: Ticks,
}

/// The mean travel time of the moves that are still to be made.
pub(super) fn mean_move(graph: &Graph) -> Result<f64, crate::Error> {
    let (mut total, mut count) = (0, 0);
    for agent in graph.agents() {
        for visit in graph.remaining_route(agent)?.stops().skip(1) {
            (total, count) = (total + visit.travel.0, count + 1);
        }
    }
    Ok(if count > 0 { total as f64 / f64::from(count) } else { SHORTEST_UNEVEN_MOVE })
}

/// Draws the moves of one robot, and tells the graph its speed.
pub(super) fn draw(
    graph: &mut Graph,
    agent: AgentId,
    settings: &Settings,
    mean_move: f64,
    rng: &mut Rng,
) -> Result<Vec<Move>, Error> {
    if settings.speed_spread + settings.speed_noise > 0.0 && mean_move < SHORTEST_UNEVEN_MOVE {
        return Err(Error::Settings("uneven speeds need a move time of at least 10 ticks"));
    }
    let scaled = |ticks: Ticks, factor: f64| Ticks(((ticks.0 as f64 * factor).round() as i64).max(1));
    let factor = |rng: &mut Rng, share: f64| 1.0 + share * (2.0 * rng.f64() - 1.0);
    let (slowness, route) = (factor(rng, settings.speed_spread), graph.remaining_route(agent)?);
    let mut expected: Vec<Ticks> = route.stops().skip(1).map(|visit| scaled(visit.travel, slowness)).collect();
    if !expected.is_empty() {
        graph.set_travel_times(agent.at(graph.progress(agent)?.index + 1), &expected)?;
        expected[0] = graph.agent_info(agent)?.travel_left;
    }
    let draw_move = |expected: Ticks| {
        let (strikes, moves) = (rng.f64() < settings.delay_chance, rng.u32(settings.delay_moves.clone()));
        let delay = if strikes { (f64::from(moves) * mean_move).round() as i64 } else { 0 };
        Move { delay: Ticks(delay), travel: scaled(expected, factor(rng, settings.speed_noise)) }
    };
    Ok(expected.into_iter().map(draw_move).collect())
}
