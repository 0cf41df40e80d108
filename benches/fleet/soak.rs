//! A million ticks of lifelong work: tasks, changes of plan, delays, solves, and agents that come and go.

use std::time::Instant;

use fastrand::Rng;
use stpg::{Activity, AgentId, Budget, Error, Graph, Location, Options, Route, RouteEnd, Solver, Ticks, Vertex, Visit};

use crate::Result;

const TICKS: u64 = 1_000_000;
const AGENTS: usize = 40;
const SIDE: i32 = 32;
const TICKS_PER_SOLVE: u64 = 200;
/// Memory counts as flat if it ends within this share of where it was after a tenth of the run.
const TOLERANCE: f64 = 0.1;

#[derive(Default, Debug)]
struct Counts {
    moves: usize,
    routes: usize,
    refused: usize,
    agents_gone: usize,
    better_orders: usize,
}

struct Soak {
    graph: Graph,
    rng: Rng,
    counts: Counts,
}

pub fn run() -> Result<bool> {
    let mut soak = Soak { graph: Graph::default(), rng: Rng::with_seed(0), counts: Counts::default() };
    let (mut solver, mut options, started) = (Solver::new(), Options::default(), Instant::now());
    options.work_limit = Some(100_000);
    let mut memory = Vec::new();
    println!("Soak, {AGENTS} agents on {SIDE} by {SIDE} cells");
    for tick in 1..=TICKS {
        soak.tick()?;
        if tick % TICKS_PER_SOLVE == 0 {
            let outcome = solver.solve(&mut soak.graph, Budget::UNLIMITED, &options)?;
            outcome.deadlock.map_or(Ok(()), Err)?;
            soak.counts.better_orders += usize::from(outcome.cost < outcome.original_cost);
        }
        if tick % (TICKS / 10) == 0 {
            let resident = resident_kilobytes().ok_or("the soak reads its memory from /proc/self/status")?;
            println!("  {tick:>8} ticks {:>10} moves {resident:>7} kB resident", soak.counts.moves);
            memory.push(resident);
        }
    }
    println!("  {:?} in {:.0?}", soak.counts, started.elapsed());
    Ok(memory[memory.len() - 1] <= memory[0] * (1.0 + TOLERANCE))
}

fn resident_kilobytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?.parse().ok()
}

impl Soak {
    fn tick(&mut self) -> Result<()> {
        let mut present = 0;
        for agent in self.graph.agents() {
            let status = self.graph.agent_info(agent)?;
            present += usize::from(status.activity != Activity::Removed);
            match (status.activity, self.rng.u32(..200)) {
                (Activity::Removed, _) => {}
                (Activity::Left, _) => {
                    self.graph.remove_agent(agent)?;
                    self.counts.agents_gone += 1;
                }
                (Activity::Arrived, _) | (_, 0) => self.give_task(agent)?,
                (_, 1) => self.graph.report_delay(agent, Ticks(self.rng.i64(5..20)))?,
                _ => {}
            }
        }
        if present < AGENTS {
            let start = self.random_cell();
            let route = Route::new(self.way_from(start));
            let added = self.graph.add_route(&route);
            self.count(added)?;
        }
        let moves: Vec<Vertex> = self.graph.clearances(1).iter().map(|clearance| clearance.up_to).collect();
        self.graph.commit(&moves)?;
        self.graph.advance_clock(Ticks(1))?;
        self.graph.report_progress(&moves)?;
        self.counts.moves += moves.len();
        Ok(())
    }

    /// Sends the agent somewhere else from where it stands. One task in twenty is its last.
    fn give_task(&mut self, agent: AgentId) -> Result<()> {
        let here = self.graph.visit(self.graph.progress(agent)?)?.location.ok_or("an agent is nowhere")?;
        let end = if self.rng.u32(..20) == 0 { RouteEnd::Leaves } else { RouteEnd::Parks };
        let visits = self.way_from(here.row_and_column());
        let has_arrived = self.graph.progress(agent)? == self.graph.last_vertex(agent)?;
        let change = if has_arrived { Graph::append_route } else { Graph::replace_route };
        let changed = change(&mut self.graph, agent, &visits, end);
        self.count(changed)
    }

    fn count<T>(&mut self, result: std::result::Result<T, Error>) -> Result<()> {
        match result {
            Ok(_) => self.counts.routes += 1,
            Err(Error::Blocked { .. }) => self.counts.refused += 1,
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    fn random_cell(&mut self) -> (i32, i32) {
        (self.rng.i32(0..SIDE), self.rng.i32(0..SIDE))
    }

    /// To a random cell, first along the column and then along the row.
    fn way_from(&mut self, start: (i32, i32)) -> Vec<Visit> {
        let goal = self.random_cell();
        let step = |&(row, column): &(i32, i32)| match () {
            () if row != goal.0 => Some((row + (goal.0 - row).signum(), column)),
            () if column != goal.1 => Some((row, column + (goal.1 - column).signum())),
            () => None,
        };
        std::iter::successors(Some(start), step).map(|(row, column)| Visit::at(Location::cell(row, column))).collect()
    }
}
