//! One tick of a 1,000-agent fleet, and the other calls that a controller makes while it runs.

use std::cell::Cell;
use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;
use stpg::sim::planner;
use stpg::{AgentId, Graph, Mode, Options, Progress, SharedGraph, Ticks, Vertex};

use crate::Result;

const AGENTS: u32 = 1000;
const LOOK_AHEAD: u32 = 3;
/// Nearly all agents are still under way after this many ticks.
const TICKS: usize = 40;
const RUNS: u64 = 10;
const TARGET: Duration = Duration::from_millis(1);

#[derive(Default)]
struct Samples(Vec<Duration>);

impl Samples {
    fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = black_box(work());
        self.0.push(started.elapsed());
        result
    }

    /// Prints a row, and returns the median.
    fn print(mut self, name: &str) -> Duration {
        self.0.sort_unstable();
        let [median, high] = [50, 99].map(|percent| self.0[self.0.len() * percent / 100]);
        println!("  {name:<44} {:>9.1} {:>9.1}", median.as_secs_f64() * 1e6, high.as_secs_f64() * 1e6);
        median
    }
}

pub fn run() -> Result<bool> {
    let map = planner::warehouse_map(340, 164)?;
    let plan = planner::plan(&map, &planner::random_tasks(&map, AGENTS as usize, 0)?, 0)?;
    let mut met = true;
    for mode in [Mode::Strict, Mode::Following] {
        let graph = plan.to_graph(mode)?;
        println!("{mode:?}, {AGENTS} agents, {} vertices; median and 99% in microseconds", graph.vertex_count());
        met &= ticks(&graph)? < TARGET;
        met &= troubled_ticks(&graph)? < TARGET;
        adoptions(&graph)?;
        replans(graph)?;
    }
    Ok(met)
}

/// Returns the median time of a tick.
fn ticks(plan: &Graph) -> Result<Duration> {
    let [mut tick, mut next, mut last] = std::array::from_fn(|_| Samples::default());
    for mut rng in (0..RUNS).map(Rng::with_seed) {
        let (mut graph, mut moving) = (plan.clone(), Vec::new());
        for _ in 0..TICKS {
            let delayed: Vec<AgentId> = graph.agents().filter(|_| rng.u32(..200) == 0).collect();
            let granted = tick.time(|| one_tick(&mut graph, &moving, &delayed))?;
            moving = next_vertices(&graph, &granted)?;
            let vertex = moving[rng.usize(..moving.len())];
            next.time(|| graph.arrival(vertex))?;
            last.time(|| graph.arrivals(vertex.agent))?;
        }
    }
    let median = tick.print("tick: all reports, clearances, commit");
    next.print("arrival at one agent's next vertex");
    last.print("arrivals along one agent's whole route");
    Ok(median)
}

/// The same with a patience, a way out behind every route, ten robots that were found elsewhere, and ten blocks.
fn troubled_ticks(plan: &Graph) -> Result<Duration> {
    let [mut tick, mut position, mut held_up] = std::array::from_fn(|_| Samples::default());
    let mut prepared = Graph::new(plan.mode());
    prepared.set_patience(Ticks(10))?;
    for agent in plan.agents() {
        let (mut route, schedule) = (plan.remaining_route(agent)?, plan.arrivals(agent)?);
        let goal = route.visits.len() * 3 / 4;
        for (i, (visit, time)) in route.visits.iter_mut().zip(schedule).enumerate() {
            (visit.planned, visit.way_out) = (time.map(|time| time.0), i > goal);
        }
        prepared.add_route(&route)?;
    }
    for mut rng in (0..RUNS).map(Rng::with_seed) {
        let (mut graph, mut moving) = (prepared.clone(), Vec::new());
        for _ in 0..10 {
            let [lost, other] = [(); 2].map(|()| AgentId(rng.u32(..AGENTS)));
            let visits = plan.remaining_route(other)?.visits;
            let [spot, spill] = [(); 2].map(|()| visits[rng.usize(..visits.len())].location);
            position.time(|| spot.map(|spot| graph.report_position(lost, spot))).transpose()?;
            spill.into_iter().for_each(|spill| _ = graph.block(spill));
        }
        for _ in 0..TICKS {
            let granted = tick.time(|| one_tick(&mut graph, &moving, &[]))?;
            moving = next_vertices(&graph, &granted)?;
        }
        held_up.time(|| graph.held_up());
    }
    let median = tick.print("tick with obstacles, ways out and patience");
    position.print("reporting a position");
    held_up.print("listing those held up");
    Ok(median)
}

fn next_vertices(graph: &Graph, granted: &[Vertex]) -> Result<Vec<Vertex>> {
    granted.iter().map(|up_to| Ok(up_to.agent.at(graph.progress(up_to.agent)?.index + 1))).collect()
}

/// Each robot reports by itself, as it would over a network.
fn one_tick(graph: &mut Graph, reached: &[Vertex], delayed: &[AgentId]) -> Result<Vec<Vertex>> {
    graph.advance_clock(Ticks(1))?;
    reached.iter().try_for_each(|&vertex| graph.report_progress(&[vertex]))?;
    delayed.iter().try_for_each(|&agent| graph.report_delay(agent, Ticks(10)))?;
    let granted: Vec<Vertex> = graph.clearances(LOOK_AHEAD).iter().map(|clearance| clearance.up_to).collect();
    graph.commit(&granted)?;
    Ok(granted)
}

/// How long the graph is locked after a search that a tick has raced.
fn adoptions(plan: &Graph) -> Result<()> {
    let mut samples = Samples::default();
    for mut rng in (0..RUNS).map(Rng::with_seed) {
        let mut graph = plan.clone();
        let delayed: Vec<AgentId> = graph.agents().filter(|_| rng.u32(..100) == 0).collect();
        one_tick(&mut graph, &[], &delayed)?;
        let (graph, last_poll) = (SharedGraph::new(graph), Cell::new(None));
        let race = |_: &Progress| {
            last_poll.replace(Some(Instant::now())).is_some() || graph.write(|graph| one_tick(graph, &[], &[])).is_ok()
        };
        let mut options = Options::default();
        options.on_progress = Some(&race);
        graph.solve(Duration::from_millis(50), &options)?;
        samples.0.extend(last_poll.get().map(|searched: Instant| searched.elapsed()));
    }
    samples.print("adopting an order after reports");
    Ok(())
}

/// Gives agents their own routes anew.
fn replans(mut graph: Graph) -> Result<()> {
    let mut samples = Samples::default();
    for agent in (0..AGENTS).step_by(5).map(AgentId) {
        let (route, end) = (graph.remaining_route(agent)?, graph.agent_info(agent)?.end);
        samples.time(|| graph.replace_route(agent, &route.visits, end))?;
    }
    samples.print("replacing one agent's whole route");
    Ok(())
}
