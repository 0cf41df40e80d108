//! The default engine. Local search finds good orders, and a prover raises the bound until the two meet.

mod exact;
mod index;
mod local;
mod situation;

use exact::Prover;
use index::Index;
use local::LocalSearch;
use situation::{Problem, Situation};

use super::Stop;
use super::run::{INFINITE, Run};
use crate::graph::{Cost, Graph, Revision};

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static V: std::sync::OnceLock<i64> = std::sync::OnceLock::new();
        *V.get_or_init(|| std::env::var(concat!("K_", $name)).map_or($default, |v| v.parse().unwrap()))
    }};
}
use knob;

const INDEX_MEMORY: usize = 0;
const LOCAL_MEMORY: usize = 1;
const EXACT_MEMORY: usize = 2;

#[derive(Default)]
pub(crate) struct Fast {
    /// The version of the graph that the parts are working on.
    revision: Option<Revision>,
    situation: Situation,
    index: Index,
    local: LocalSearch,
    prover: Prover,
    lower_bound: Cost,
    slice: u64,
}

impl Fast {
    pub fn prepare(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        self.revision = None;
        self.situation = Situation::of(graph);
        let problem = Problem { graph, situation: &self.situation };
        self.index.align(problem, (run.cost != INFINITE).then_some(&run.times));
        self.local.reserve(problem);
        self.prover.reserve(problem);
        run.cost = INFINITE;
        self.index.complete(graph, run)
    }

    pub fn search(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        self.situation = Situation::of(graph);
        let problem = Problem { graph, situation: &self.situation };
        self.index.align(problem, (run.cost != INFINITE).then_some(&run.times));
        self.local.restart(run.options.seed);
        self.prover.restart();
        for agent in 0..problem.agent_count() {
            self.index.cover(problem, agent, problem.remainder(agent).offset, run)?;
        }
        let result = (|| {
            if knob!("SWEEP", 1) == 1 {
                self.local.sweep(problem, &mut self.index, run)?;
            }
            if knob!("LOG", 0) == 1 {
                eprintln!(
                    "sweep {} work {} free {} bytes {} {:?}",
                    run.cost,
                    run.statistics.work,
                    problem.situation.free_cost,
                    self.index.bytes(),
                    run.time_left()
                );
            }
            if knob!("MODE", 0) == 1 {
                return self.local.improve(problem, &mut self.index, run);
            }
            if knob!("MODE", 0) == 2 {
                return self.prover.prove(problem, &mut self.index, run);
            }
            if knob!("MODE", 0) == 3 {
                return Ok(());
            }
            let mut slice = knob!("SLICE", 200000) as u64;
            loop {
                run.for_work(slice, |run| self.prover.prove(problem, &mut self.index, run))?;
                if run.is_proved() {
                    return Ok(());
                }
                run.for_work(slice * knob!("SHARE", 100) as u64 / 100, |run| {
                    self.local.improve(problem, &mut self.index, run)
                })?;
                slice += slice / 4;
            }
        })();
        run.statistics.groups = self.prover.meeting_count() as u64;
        if knob!("LOG", 0) == 1 {
            eprintln!("moves {} bytes {}", self.local.moves, self.index.bytes());
        }
        result
    }
}
