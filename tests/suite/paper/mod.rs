//! The paper's engines, and the original's commands.

#[cfg(feature = "baselines")]
mod baselines;
mod commands;
mod groups;
mod limits;
mod search;

use std::collections::HashMap;
use std::path::PathBuf;

use stpg::format::{self, ReadOptions, Situation};
use stpg::{Budget, Engine, Graph, Mode, Options, Outcome, Solver};

use crate::support::{self, case::Case};

fn options_for(engine: Engine) -> Options<'static> {
    let mut options = Options::default();
    options.engine = engine;
    options
}

fn solve(graph: &mut Graph, engine: Engine) -> Outcome {
    Solver::new().solve(graph, Budget::UNLIMITED, &options_for(engine)).unwrap()
}

/// A small case. One in three has committed moves.
fn varied_case(seed: u64) -> Case {
    if seed % 3 == 0 { Case::small(seed).with_commitments(seed) } else { Case::small(seed) }
}

/// A line of the `expected.tsv` of the paper's benchmark.
struct Known {
    plan: PathBuf,
    situation: PathBuf,
    best_cost: i64,
    /// The nodes that the original IGSES expanded, if it finished.
    igses_nodes: Option<u64>,
    /// The original's `vertex`, `sw_edge` and `group`.
    counts: [u64; 3],
}

impl Known {
    /// The whole benchmark.
    fn all() -> Vec<Known> {
        let (folder, rows) = support::expected("paper");
        let known = |row: &HashMap<String, String>| {
            let field = |name: &str| &row[name];
            Known {
                plan: folder.join(field("plan")),
                situation: folder.join(field("situation")),
                best_cost: field("best_cost").parse().unwrap(),
                igses_nodes: field("igses_nodes").parse().ok(),
                counts: ["vertex", "sw_edge", "group"].map(|name| field(name).parse().unwrap()),
            }
        };
        rows.iter().map(known).collect()
    }

    fn read_plan(&self) -> Graph {
        format::read_graph(&self.plan, Mode::Strict, &ReadOptions::default()).unwrap()
    }

    fn delay(&self, mut plan: Graph) -> Graph {
        Situation::read(&self.situation).unwrap().apply(&mut plan).unwrap();
        plan
    }
}
