//! A prioritized planner for grids, for demonstrations and tests.
//!
//! Agents are planned one at a time in a seeded order, each avoiding those before it. No agent enters a cell in the
//! timestep in which another leaves it, so the plans run in strict mode as they are. An agent that finds no way takes a
//! shortest path, and those in its way are planned again. The planner is neither optimal nor complete.

mod grid;
mod maps;
mod reservations;
mod search;

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::format::{self, Map, Plan, Task};
use crate::model::{Location, NamedLocation, Naming};
use grid::Grid;
pub use maps::{random_map, random_tasks, warehouse_map};
use reservations::{Reservations, Stay};
use search::Search;

/// How many orders of the agents are tried.
const ORDERS: usize = 8;
/// How often, on average, an agent may be planned again within one order.
const REPLANS_PER_AGENT: usize = 12;
/// An agent that forces its way first waits up to this long, so that the same clash does not come round again.
const LONGEST_WAIT: u32 = 6;

/// Why there is no plan.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    #[error("the {end} of agent {agent}, {cell}, is blocked or off the map")]
    Blocked { agent: usize, end: &'static str, cell: NamedLocation },
    #[error("agents {first} and {second} have the same {end}, {cell}")]
    Shared { first: usize, second: usize, end: &'static str, cell: NamedLocation },
    #[error("no free cells connect the start and the goal of agent {agent}")]
    Unreachable { agent: usize },
    #[error("{agents} agents do not fit on a map with {cells} connected free cells")]
    NoRoom { agents: usize, cells: usize },
    #[error("found no plan: the map is too crowded for this planner; try fewer agents or another seed")]
    Crowded,
    #[error(transparent)]
    Format(#[from] format::Error),
}

/// Plans a path for each task. The same arguments give the same plan.
///
/// # Errors
/// A start or goal is blocked, shared or cut off, or the map is too crowded.
pub fn plan(map: &Map, tasks: &[Task], seed: u64) -> Result<Plan, Error> {
    check_ends(map, "start", tasks.iter().map(|task| task.start))?;
    check_ends(map, "goal", tasks.iter().map(|task| task.goal))?;
    let (grid, mut rng) = (Grid::new(map), Rng::with_seed(seed));
    for _ in 0..ORDERS {
        if let Some(paths) = plan_in_random_order(&grid, tasks, &mut rng)? {
            let timesteps = |stay: Stay| (stay.from..=stay.timed_end()).map(move |_| stay.cell);
            let cells = |path: Vec<Stay>| path.into_iter().flat_map(timesteps).map(|cell| grid.location(cell));
            return Ok(Plan::from_paths(paths.into_iter().map(cells), Naming::Cells)?);
        }
    }
    Err(Error::Crowded)
}

fn check_ends(map: &Map, end: &'static str, cells: impl Iterator<Item = Location>) -> Result<(), Error> {
    let mut owners = FxHashMap::default();
    for (agent, cell) in cells.enumerate() {
        if !map.is_free(cell) {
            return Err(Error::Blocked { agent, end, cell: Naming::Cells.name(cell) });
        }
        if let Some(first) = owners.insert(cell, agent) {
            return Err(Error::Shared { first, second: agent, end, cell: Naming::Cells.name(cell) });
        }
    }
    Ok(())
}

/// Each agent's stays, unless agents keep displacing each other.
fn plan_in_random_order(grid: &Grid, tasks: &[Task], rng: &mut Rng) -> Result<Option<Vec<Vec<Stay>>>, Error> {
    let mut waiting: VecDeque<usize> = (0..tasks.len()).collect();
    rng.shuffle(waiting.make_contiguous());
    let mut reservations = Reservations::new(grid.cell_count(), tasks.len());
    let mut search = Search::new(grid, tasks.iter().map(|task| grid.cell(task.start)));
    for _ in 0..=tasks.len() * (1 + REPLANS_PER_AGENT) {
        let Some(agent) = waiting.pop_front() else { return Ok(Some(reservations.into_paths())) };
        search.aim(agent, grid.cell(tasks[agent].start), grid.cell(tasks[agent].goal));
        let path = match search.path(Some(&reservations), 0) {
            Some(path) => path,
            None => search.path(None, rng.u32(..=LONGEST_WAIT)).ok_or(Error::Unreachable { agent })?,
        };
        waiting.extend(reservations.take_over(agent, path));
    }
    Ok(None)
}
