//! A fleet runs on, a few more agents are delayed, and the same state is solved by a used solver and by new ones.

use fastrand::Rng;
use stpg::{AgentId, Budget, Graph, Mode, Options, Solver, Ticks, Vertex, format};

use crate::{Result, random_plan, timed};

const AGENTS: usize = 150;
const SIDE: usize = 128;
const PLANS: u64 = 10;
const SOLVES: usize = 15;
const BETWEEN_SOLVES: Ticks = Ticks(4);

pub fn run() -> Result<()> {
    let (options, mut logarithms) = (Options::default(), [0.0; 3]);
    for seed in 0..PLANS {
        let mut graph = random_plan(SIDE, AGENTS, seed)?.to_graph(Mode::Strict)?;
        let (mut used, mut rng) = (Solver::new(), Rng::with_seed(seed));
        used.solve(&mut graph, Budget::UNLIMITED, &options)?;
        for _ in 0..SOLVES {
            move_on(&mut graph)?;
            for _ in 0..2 {
                graph.report_delay(AgentId(rng.u32(..AGENTS as u32)), Ticks(rng.i64(10..=20)))?;
            }
            let [mut first, mut second] = [unshared(&graph)?, unshared(&graph)?];
            let mut prepared = Solver::new();
            prepared.prepare(&second, &options)?;
            let solves = [
                timed(|| used.solve(&mut graph, Budget::UNLIMITED, &options)),
                timed(|| Solver::new().solve(&mut first, Budget::UNLIMITED, &options)),
                timed(|| prepared.solve(&mut second, Budget::UNLIMITED, &options)),
            ];
            let cost = graph.schedule()?.cost();
            for ((outcome, milliseconds), sum) in solves.into_iter().zip(&mut logarithms) {
                assert_eq!(outcome?.cost, Some(cost));
                *sum += milliseconds.ln();
            }
        }
    }
    let [next, cold, prepared] = logarithms.map(|sum| (sum / (PLANS as usize * SOLVES) as f64).exp());
    println!("Closed loop, {AGENTS} agents; geometric means");
    println!("  the next solve        {next:.3} ms");
    println!("  a new solver          {cold:.3} ms; the next solve takes {:.2} of that", next / cold);
    println!("  one prepared untimed  {prepared:.3} ms; the next solve takes {:.2} of that", next / prepared);
    Ok(())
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
