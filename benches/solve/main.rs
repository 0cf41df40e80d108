//! What needs no benchmark data: `cargo bench --bench solve` compares the next solve of a closed loop with a cold
//! one, and shows how the work outside the search grows with the fleet.

mod closed_loop;
mod scaling;

use std::error::Error;
use std::time::Instant;

use stpg::format::Plan;
use stpg::sim::planner;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    closed_loop::run()?;
    scaling::run()
}

/// A plan on a square map with a tenth of its cells blocked.
fn random_plan(side: usize, agents: usize, seed: u64) -> Result<Plan> {
    let map = planner::random_map(side, side, 0.1, seed)?;
    Ok(planner::plan(&map, &planner::random_tasks(&map, agents, seed)?, seed)?)
}

/// The result of `work`, and the milliseconds that it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    let result = work();
    (result, started.elapsed().as_secs_f64() * 1e3)
}
