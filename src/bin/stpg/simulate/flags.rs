//! The flags of the original's `simulate`. It requires most of them; here they default to IGSES.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ArgAction;
use serde::Serialize;
use stpg::{Branching, Engine, Grouping, Heuristic, Milp, TreeSearch};

use crate::engine::{one_of, parse_switch};

const IGSES: TreeSearch = TreeSearch::IGSES;

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Algorithm {
    /// GSES or IGSES, by the switches
    Search,
    /// The default engine of this library
    Fast,
    /// The mixed-integer program (cargo feature `baselines`)
    Milp,
    /// Conflict-based search with delays (cargo feature `baselines`)
    Cg,
    /// Keep the plan's order
    None,
}

#[derive(clap::Args)]
#[command(rename_all = "verbatim", disable_help_flag = true, infer_long_args = true)]
pub struct Args {
    /// The plan
    #[arg(short = 'p', long, value_name = "FILE")]
    pub path_fp: PathBuf,
    /// The situation. Without one, the whole plan is run under random delays, with a solve at each
    #[arg(short = 's', long, value_name = "FILE")]
    sit_fp: Option<OsString>,
    /// The time for each solve
    #[arg(short = 't', long, value_name = "SECONDS", default_value_t = 16)]
    pub time_limit: u32,
    /// The algorithm
    #[arg(short = 'a', long, value_name = "NAME", default_value = "search")]
    pub algo: Algorithm,
    /// Write the statistics as JSON
    #[arg(short = 'o', long, value_name = "FILE")]
    pub stat_ofp: Option<PathBuf>,
    /// Write the new timed paths
    #[arg(short = 'n', long, value_name = "FILE")]
    pub new_path_ofp: Option<PathBuf>,
    /// Write the situation's mixed-integer program as an LP file, whatever the algorithm
    #[arg(long, value_name = "FILE")]
    pub lp_ofp: Option<PathBuf>,
    /// Which conflicting edge to branch on
    #[arg(short = 'b', long, value_name = "NAME", default_value = Branching::ORIGINAL_NAMES[IGSES.branching as usize])]
    #[arg(value_parser = one_of::<Branching>(Branching::ORIGINAL_NAMES, Branching::NAMES))]
    pub branch_order: Branching,
    /// Which edges are settled together
    #[arg(short = 'g', long, value_name = "NAME", default_value = Grouping::ORIGINAL_NAMES[IGSES.grouping as usize])]
    #[arg(value_parser = one_of::<Grouping>(Grouping::ORIGINAL_NAMES, Grouping::NAMES))]
    pub grouping_method: Grouping,
    /// The bound on the cost to come
    #[arg(short = 'h', long, value_name = "NAME", default_value = Heuristic::ORIGINAL_NAMES[IGSES.heuristic as usize])]
    #[arg(value_parser = one_of::<Heuristic>(Heuristic::ORIGINAL_NAMES, Heuristic::NAMES))]
    pub heuristic: Heuristic,
    /// Stop once no edge conflicts in both directions
    #[arg(short = 'e', long, value_name = "BOOL", default_value_t = IGSES.early_termination, action = ArgAction::Set)]
    #[arg(value_parser = parse_switch)]
    pub early_termination: bool,
    /// Update longest paths instead of computing them afresh
    #[arg(short = 'i', long, value_name = "BOOL", default_value_t = IGSES.incremental, action = ArgAction::Set)]
    #[arg(value_parser = parse_switch)]
    pub incremental: bool,
    /// Weighted A*: accept a cost within this factor of the optimum
    #[arg(long, value_name = "FACTOR", default_value_t = IGSES.astar_weight)]
    pub w_astar: f64,
    /// Focal search: accept a cost within this factor of the optimum
    #[arg(long, value_name = "FACTOR", default_value_t = IGSES.focal_weight)]
    pub w_focal: f64,
    /// Switch only the groups within this many vertices of an agent; -1 is no limit
    #[arg(long, value_name = "VERTICES", default_value_t = -1, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i32).range(-1..))]
    pub horizon: i32,
    /// Seeds the delays and every random choice
    #[arg(short = 'r', long, value_name = "SEED", default_value_t = 10)]
    pub random_seed: u64,
    /// Without a situation: the probability that an agent is delayed at a vertex
    #[arg(long, value_name = "P", default_value_t = 0.03)]
    pub delay_prob: f64,
    /// Without a situation: the shortest delay
    #[arg(long, value_name = "STEPS", default_value_t = 10)]
    pub delay_steps_low: u32,
    /// Without a situation: the longest delay
    #[arg(long, value_name = "STEPS", default_value_t = 30)]
    pub delay_steps_high: u32,
    /// Ignored: no algorithm here needs the map
    #[arg(short = 'm', long, value_name = "FILE")]
    map_fp: Option<OsString>,
    /// Ignored: no algorithm here needs the scenario
    #[arg(short = 'c', long, value_name = "FILE")]
    scen_fp: Option<OsString>,
    /// Print help
    #[arg(long, action = ArgAction::Help)]
    help: Option<bool>,
}

impl Args {
    /// The situation's file. To the original, an empty name means none.
    pub fn situation(&self) -> Option<&Path> {
        self.sit_fp.as_ref().filter(|name| !name.is_empty()).map(Path::new)
    }

    pub fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.stat_ofp, &self.new_path_ofp, &self.lp_ofp].into_iter().flatten()
    }

    pub fn milp(&self) -> Milp {
        let mut milp = Milp::default();
        (milp.grouping, milp.horizon) = (self.grouping_method, self.horizon.try_into().ok());
        milp
    }

    pub fn engine(&self) -> Engine {
        match self.algo {
            Algorithm::Search => {
                let mut search = IGSES;
                search.grouping = self.grouping_method;
                search.branching = self.branch_order;
                search.heuristic = self.heuristic;
                search.incremental = self.incremental;
                search.early_termination = self.early_termination;
                search.astar_weight = self.w_astar;
                search.focal_weight = self.w_focal;
                search.horizon = self.horizon.try_into().ok();
                Engine::TreeSearch(search)
            }
            Algorithm::Milp => Engine::Milp(self.milp()),
            Algorithm::Cg => Engine::Cbs,
            Algorithm::Fast | Algorithm::None => Engine::Default,
        }
    }
}
