//! The time and memory outside the search, per vertex, for a fleet and for ten times that on ten times the area.

use std::hint::black_box;

use stpg::{AgentId, Budget, Mode, Options, Solver, Ticks};

use crate::{Result, random_plan, resident_bytes, timed};

pub fn run() -> Result<()> {
    println!("Outside the search, per vertex");
    println!("  agents   vertices   build ns   prepare ns   evaluate ns   bytes");
    for (agents, side) in [(300, 162), (3000, 512)] {
        let (plan, options, mut solver) = (random_plan(side, agents, 0)?, Options::default(), Solver::new());
        let before = resident_bytes();
        let (graph, build) = timed(|| plan.to_graph(Mode::Strict));
        let mut graph = graph?;
        let (prepared, prepare) = timed(|| solver.prepare(&graph, &options));
        prepared?;
        let bytes = resident_bytes().zip(before).map_or(f64::NAN, |(after, before)| after - before);
        graph.report_delay(AgentId(0), Ticks(10))?;
        let (outcome, evaluate) = timed(|| solver.solve(&mut graph, Budget::ZERO, &options));
        black_box(outcome?);
        let vertices = graph.vertex_count();
        let [build, prepare, evaluate] = [build, prepare, evaluate].map(|ms| ms * 1e6 / vertices as f64);
        let bytes = bytes / vertices as f64;
        println!("  {agents:>6} {vertices:>10} {build:>10.0} {prepare:>12.0} {evaluate:>13.1} {bytes:>7.0}");
    }
    Ok(())
}
