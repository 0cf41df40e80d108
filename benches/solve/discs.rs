//! What size costs: discs on nodes half a diameter apart, against points on the same routes.

use std::collections::BTreeSet;

use stpg::format::{Plan, Step};
use stpg::{Budget, Graph, Location, Mode, Options, Route, Solver, Ticks, Visit};

use crate::{Result, random_plan, resident_bytes, timed};

/// Each move of a grid plan is cut into this many, of length 1. So the discs fit into its cells with room to turn.
const PIECES: i32 = 4;
const RADIUS: f64 = 1.0;
const SEEDS: u64 = 8;

pub fn run() -> Result<()> {
    memory()?;
    [2, 10].into_iter().try_for_each(compare)
}

fn compare(delayed: usize) -> Result<()> {
    println!("100 agents, {delayed} of them delayed, to the proof");
    println!("  seed   points ms   discs ms   ratio   loading discs ms");
    let mut logarithms = 0.0;
    for seed in 0..SEEDS {
        let plan = random_plan(96, 100, seed)?;
        let ([_, points], [disc_load, discs]) =
            (load_and_solve(&plan, 0.0, delayed)?, load_and_solve(&plan, RADIUS, delayed)?);
        println!("  {seed:>4} {points:>11.2} {discs:>10.2} {:>7.1} {disc_load:>18.0}", discs / points);
        logarithms += (discs / points).ln();
    }
    println!("  geometric mean {:>20.1}", (logarithms / SEEDS as f64).exp());
    Ok(())
}

fn memory() -> Result<()> {
    println!("Discs, loaded and prepared\n  agents   vertices   bytes per vertex");
    // They are kept, so that the next one cannot reuse their memory.
    let mut kept = Vec::new();
    for (agents, side) in [(100, 96), (400, 192)] {
        let (plan, before) = (random_plan(side, agents, 0)?, resident_bytes());
        let (graph, solver) = load(&plan, RADIUS)?;
        let bytes = resident_bytes().zip(before).map_or(f64::NAN, |(after, before)| after - before);
        println!("  {agents:>6} {:>10} {:>18.0}", graph.vertex_count(), bytes / graph.vertex_count() as f64);
        kept.push((graph, solver));
    }
    Ok(())
}

/// The milliseconds for each.
fn load_and_solve(plan: &Plan, radius: f64, delayed: usize) -> Result<[f64; 2]> {
    let (loaded, loading) = timed(|| load(plan, radius));
    let (mut graph, mut solver) = loaded?;
    for agent in graph.agents().take(delayed) {
        graph.report_delay(agent, Ticks(15 * i64::from(PIECES)))?;
    }
    let (outcome, solving) = timed(|| solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()));
    outcome?;
    Ok([loading, solving])
}

fn load(plan: &Plan, radius: f64) -> Result<(Graph, Solver)> {
    let (mut graph, mut solver) = (Graph::new(Mode::Strict), Solver::new());
    let routes: Vec<Route> = plan.paths().map(subdivided).collect();
    for route in &routes {
        graph.add_route(route)?;
    }
    if radius > 0.0 {
        let nodes: BTreeSet<Location> = routes.iter().flat_map(Route::stops).filter_map(|stop| stop.location).collect();
        let position = |(row, column): (i32, i32)| (f64::from(column), f64::from(row));
        graph.set_positions(nodes.into_iter().map(|node| (node, position(node.row_and_column()))))?;
        graph.agents().try_for_each(|agent| graph.set_radius(agent, radius))?;
    }
    solver.prepare(&graph, &Options::default())?;
    Ok((graph, solver))
}

fn subdivided(path: &[Step]) -> Route {
    let between = |from: &Step, to: &Step, piece: i32| {
        let ((row, column), (next_row, next_column)) = (from.location.row_and_column(), to.location.row_and_column());
        let part = |from: i32, to: i32| from * (PIECES - piece) + to * piece;
        let time = (to.time - 1) * i64::from(PIECES) + i64::from(piece);
        Visit::at(Location::cell(part(row, next_row), part(column, next_column))).planned(time)
    };
    let moves = path.windows(2).flat_map(|pair| (1..=PIECES).map(move |piece| between(&pair[0], &pair[1], piece)));
    Route::new([between(&path[0], &path[0], PIECES)].into_iter().chain(moves))
}
