//! A fleet runs on, a few more agents are delayed, and the same state is solved by a used solver and by new ones.

use fastrand::Rng;
use stpg::{AgentId, Budget, Cost, Graph, Mode, Options, Solver, Ticks, Vertex, format};

use crate::{Result, random_plan, timed};

const AGENTS: usize = 150;
const SIDE: usize = 128;
const PLANS: u64 = 10;
const SOLVES: usize = 15;
const BETWEEN_SOLVES: Ticks = Ticks(4);

pub fn run() -> Result<()> {
    let (options, mut logarithms) = (Options::default(), [0.0; 3]);
    for seed in 0..PLANS {
        // The same loop runs twice, so that the new solvers do not push the used one out of the caches.
        let times = closed_loop(seed, |_| Ok(()))?;
        logarithms[0] += times.iter().map(|(_, milliseconds)| milliseconds.ln()).sum::<f64>();
        let mut costs = times.into_iter().map(|(cost, _)| cost);
        closed_loop(seed, |graph| {
            let cost = costs.next();
            for (sum, prepares) in logarithms[1..].iter_mut().zip([false, true]) {
                let (mut graph, mut solver) = (unshared(graph)?, Solver::new());
                prepares.then(|| solver.prepare(&graph, &options)).transpose()?;
                let (outcome, milliseconds) = timed(|| solver.solve(&mut graph, Budget::UNLIMITED, &options));
                assert_eq!(Some(outcome?.cost), cost);
                *sum += milliseconds.ln();
            }
            Ok(())
        })?;
    }
    let [next, cold, prepared] = logarithms.map(|sum| (sum / (PLANS as usize * SOLVES) as f64).exp());
    println!("Closed loop, {AGENTS} agents; geometric means");
    println!("  the next solve        {next:.3} ms");
    println!("  a new solver          {cold:.3} ms; the next solve takes {:.2} of that", next / cold);
    println!("  one prepared untimed  {prepared:.3} ms; the next solve takes {:.2} of that", next / prepared);
    Ok(())
}

/// The cost and the milliseconds of each solve after the first. `before_solving` sees each state.
fn closed_loop(seed: u64, mut before_solving: impl FnMut(&Graph) -> Result<()>) -> Result<Vec<(Option<Cost>, f64)>> {
    let mut graph = random_plan(SIDE, AGENTS, seed)?.to_graph(Mode::Strict)?;
    let (mut solver, mut rng, options) = (Solver::new(), Rng::with_seed(seed), Options::default());
    solver.solve(&mut graph, Budget::UNLIMITED, &options)?;
    let next_solve = |_| {
        move_on(&mut graph)?;
        for _ in 0..2 {
            graph.report_delay(AgentId(rng.u32(..AGENTS as u32)), Ticks(rng.i64(10..=20)))?;
        }
        before_solving(&graph)?;
        let (outcome, milliseconds) = timed(|| solver.solve(&mut graph, Budget::UNLIMITED, &options));
        Ok((outcome?.cost, milliseconds))
    };
    (0..SOLVES).map(next_solve).collect()
}

/// A copy that shares no memory, which a timed solve would have to copy first.
fn unshared(graph: &Graph) -> Result<Graph> {
    let mut state = Vec::new();
    format::write_state(graph, &mut state)?;
    Ok(format::parse_state(&state)?)
}

/// Runs the fleet by its schedule.
fn move_on(graph: &mut Graph) -> Result<()> {
    let schedule = graph.schedule()?;
    let reached = |agent: AgentId| {
        let moves = schedule.arrivals(agent)[1..].partition_point(|&time| time <= BETWEEN_SOLVES) as u32;
        Ok(agent.at(graph.progress(agent)?.index + moves))
    };
    let reached = graph.agents().map(reached).collect::<Result<Vec<Vertex>>>()?;
    graph.advance_clock(BETWEEN_SOLVES)?;
    Ok(graph.report_progress(&reached)?)
}
