//! The paper's delay models: a plan whose moves take one tick is run, and agents are delayed at random.

use std::iter;
use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::Graph;
use crate::Schedule;
use crate::format::{self, Plan, Situation};
use crate::model::{AgentId, Cost, Error, Location, Naming, Ticks, Vertex, limits};

/// How often agents are delayed, and for how long.
#[derive(Clone, Debug, PartialEq)]
pub struct Delays {
    probability: f64,
    ticks: RangeInclusive<i64>,
}

/// A plan as it was run to its end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Execution {
    /// The weighted sum of the times at which the agents arrived.
    pub cost: Cost,
    /// The sum of all delays.
    pub total_delay: Ticks,
    /// By agent: each location and when it was reached.
    arrivals: Vec<Vec<(Option<Location>, i64)>>,
    naming: Naming,
}

impl Delays {
    /// Delays that strike with this probability, and whose lengths are spread evenly over `ticks`.
    ///
    /// # Errors
    /// The probability is not from 0 to 1, or the range is empty or past the [limit](limits::MAX_DURATION).
    pub fn new(probability: f64, ticks: RangeInclusive<Ticks>) -> Result<Delays, Error> {
        if !(0.0..=1.0).contains(&probability) {
            let problem = format!("the delay probability is {probability}, but must be from 0 to 1");
            return Err(Error::InvalidOptions(problem));
        }
        let (shortest, longest) = ticks.into_inner();
        limits::duration(shortest, 0, || "the shortest delay".into())?;
        limits::duration(longest, shortest.0, || "the longest delay".into())?;
        Ok(Delays { probability, ticks: shortest.0..=longest.0 })
    }

    fn draw(&self, rng: &mut Rng) -> Option<Ticks> {
        (rng.f64() < self.probability).then(|| Ticks(rng.i64(self.ticks.clone())))
    }

    /// Runs the plan until the first delays, which can strike each agent at each tick before it arrives. Returns
    /// `None` if all arrive first.
    ///
    /// # Errors
    /// The graph's order deadlocks.
    pub fn first_situation(&self, graph: &Graph, seed: u64) -> Result<Option<Situation>, Error> {
        let (schedule, mut rng) = (graph.schedule().map_err(Error::Deadlock)?, Rng::with_seed(seed));
        // The ticks until an agent's first delay have a geometric distribution. Fine ticks are too many to go through.
        let first_delay = |agent| {
            let ticks = (1.0 - rng.f64()).ln() / (-self.probability).ln_1p();
            schedule.arrivals(agent).last().filter(|arrival| ticks < arrival.0 as f64).map(|_| Ticks(ticks as i64))
        };
        let firsts: Vec<Option<Ticks>> = graph.agents().map(first_delay).collect();
        let Some(&now) = firsts.iter().flatten().min() else { return Ok(None) };
        let delays =
            firsts.iter().map(|&first| Ticks(if first == Some(now) { rng.i64(self.ticks.clone()) } else { 0 }));
        let progress = positions(graph, &schedule, now)?.iter().map(|vertex| vertex.index).collect();
        Ok(Some(Situation::new(progress, delays.collect())))
    }

    /// Runs the plan to its end, and calls `on_delay` after each tick with new delays, so that it can re-order.
    ///
    /// A delay can strike an agent at each vertex but its last. The seed alone decides where, so every order meets
    /// the same delays.
    ///
    /// # Errors
    /// The graph's order deadlocks, or `on_delay` fails.
    pub fn execute(
        &self,
        mut graph: Graph,
        seed: u64,
        mut on_delay: impl FnMut(&mut Graph) -> Result<(), Error>,
    ) -> Result<Execution, Error> {
        let (mut rng, started) = (Rng::with_seed(seed), graph.clock());
        let mut execution =
            Execution { cost: 0, total_delay: Ticks(0), arrivals: Vec::new(), naming: graph.naming().clone() };
        // By agent: the vertices at which it is still to be delayed, the next one last.
        let mut pending: Vec<Vec<(u32, Ticks)>> = Vec::new();
        for agent in graph.agents() {
            let (here, last) = (graph.progress(agent)?, graph.last_vertex(agent)?);
            pending.push((here.index..last.index).rev().filter_map(|i| Some((i, self.draw(&mut rng)?))).collect());
            execution.arrivals.push(vec![(graph.visit(here)?.location, 0)]);
        }
        loop {
            let schedule = graph.schedule().map_err(Error::Deadlock)?;
            let time_of = |agent: AgentId| {
                let (index, _) = pending[agent.index()].last()?;
                Some(schedule.arrivals(agent)[(index - graph.progress(agent).ok()?.index) as usize])
            };
            let next_delay = graph.agents().filter_map(time_of).min();
            let elapsed = next_delay.unwrap_or(schedule.makespan());
            let reached = positions(&graph, &schedule, elapsed)?;
            execution.record(&graph, &schedule, &reached, graph.clock() - started)?;
            if next_delay.is_none() {
                return Ok(execution);
            }
            graph.advance_clock(elapsed)?;
            graph.report_progress(&reached)?;
            for (vertex, pending) in reached.iter().zip(&mut pending) {
                if let Some(&(_, delay)) = pending.last().filter(|(index, _)| *index == vertex.index) {
                    graph.report_delay(vertex.agent, delay)?;
                    execution.total_delay = execution.total_delay + delay;
                    pending.pop();
                }
            }
            on_delay(&mut graph)?;
        }
    }
}

/// The vertex that each agent has reached after `elapsed` ticks of the graph's schedule.
fn positions(graph: &Graph, schedule: &Schedule, elapsed: Ticks) -> Result<Vec<Vertex>, Error> {
    let moves = |agent| schedule.arrivals(agent).partition_point(|&arrival| arrival <= elapsed) as u32 - 1;
    graph.agents().map(|agent| Ok(agent.at(graph.progress(agent)?.index + moves(agent)))).collect()
}

impl Execution {
    /// Adds the moves up to `reached` of a schedule that begins at `now`.
    fn record(&mut self, graph: &Graph, schedule: &Schedule, reached: &[Vertex], now: Ticks) -> Result<(), Error> {
        for &Vertex { agent, index: end } in reached {
            for (index, &arrival) in (graph.progress(agent)?.index..=end).zip(schedule.arrivals(agent)).skip(1) {
                let time = (now + arrival).0;
                self.arrivals[agent.index()].push((graph.visit(agent.at(index))?.location, time));
                if index == graph.last_vertex(agent)?.index {
                    self.cost += time * i64::from(graph.agent_info(agent)?.weight);
                }
            }
        }
        Ok(())
    }

    /// Where each agent was at each tick.
    ///
    /// # Errors
    /// A vertex has no location.
    pub fn to_plan(&self) -> Result<Plan, format::Error> {
        if self.arrivals.iter().flatten().any(|(location, _)| location.is_none()) {
            return Err(format::Error::malformed("a vertex has no location"));
        }
        let paths = self.arrivals.iter().map(|arrivals| {
            let stays =
                arrivals.windows(2).flat_map(|pair| iter::repeat_n(pair[0].0, (pair[1].1 - pair[0].1) as usize));
            stays.chain(arrivals.last().map(|last| last.0)).flatten()
        });
        Plan::from_paths(paths, self.naming.clone())
    }
}
