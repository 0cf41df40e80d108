//! The original's statistics file. It has all of its keys, with null for a counter that means nothing here.

use std::time::Duration;

use serde_json::{Value, json};
use stpg::{Branching, Cost, Grouping, Heuristic, Outcome, Stop};

use super::flags::{Algorithm, Args};

/// The counters of steps that only the original has, or that are not timed apart here.
const NOT_COUNTED: [&str; 17] = [
    "backward_updated_node_num",
    "backward_visited_pred_num",
    "backward_visited_succ_num",
    "branch_time",
    "copy_free_graphs_time",
    "dfs_time",
    "extra_heuristic_time",
    "forward_updated_node_num",
    "forward_visited_pred_num",
    "forward_visited_succ_num",
    "group_merge_edge",
    "group_size_max",
    "group_size_min",
    "heuristic_time",
    "priority_queue_time",
    "sort_time",
    "termination_time",
];

/// What a run did, in one solve or in many.
#[derive(Default)]
pub struct Record {
    pub vertices: usize,
    pub original_cost: Option<Cost>,
    pub cost: Option<Cost>,
    pub grouping_time: Duration,
    /// The time that went into reporting the situation.
    pub report_time: Duration,
    pub solves: Vec<Outcome>,
}

impl Record {
    pub fn status(&self) -> &'static str {
        let stopped_by = |stop| self.solves.iter().any(|solve| solve.stop == stop);
        if stopped_by(Stop::Budget) {
            "Timeout"
        } else if stopped_by(Stop::MemoryLimit) || self.cost.is_none() {
            "Fail"
        } else {
            "Succ"
        }
    }

    pub fn search_time(&self) -> Duration {
        self.solves.iter().map(|solve| solve.statistics.elapsed).sum()
    }

    pub fn to_json(&self, args: &Args) -> Value {
        let microseconds = |time: Duration| time.as_micros() as u64;
        let trees = || self.solves.iter().filter_map(|solve| solve.statistics.tree.as_ref());
        let has_nodes = matches!(args.algo, Algorithm::Search | Algorithm::Cg);
        let has_groups = matches!(args.algo, Algorithm::Search | Algorithm::Milp);
        // Like the original's, these describe the last solve.
        let last = self.solves.last().map(|solve| &solve.statistics);
        let sizes = last.and_then(|last| Some((last.tree.as_ref()?.switchable_edges, last.groups)));
        let mut file = json!({
            "algo": args.algo,
            "branch_order": Branching::ORIGINAL_NAMES[args.branch_order as usize],
            "grouping_method": Grouping::ORIGINAL_NAMES[args.grouping_method as usize],
            "heuristic": Heuristic::ORIGINAL_NAMES[args.heuristic as usize],
            "early_termination": args.early_termination,
            "incremental": args.incremental,
            "w_astar": args.w_astar,
            "w_focal": args.w_focal,
            "horizon": args.horizon,
            "random_seed": args.random_seed,
            "time_limit": microseconds(Duration::from_secs(args.time_limit.into())),
            "path_fp": args.path_fp.to_string_lossy(),
            "sit_fp": args.situation().map(|file| file.to_string_lossy()).unwrap_or_default(),
            "status": self.status(),
            "original_cost": self.original_cost,
            "cost": self.cost,
            "search_time": microseconds(self.search_time()),
            "total_time": microseconds(self.search_time() + self.report_time),
            "grouping_time": has_groups.then(|| microseconds(self.grouping_time)),
            "explored_node": has_nodes.then(|| trees().map(|tree| tree.expanded).sum::<u64>()),
            "added_node": has_nodes.then(|| trees().map(|tree| tree.generated).sum::<u64>()),
            "pruned_node": has_nodes.then(|| trees().map(|tree| tree.pruned).sum::<u64>()),
            "vertex": self.vertices,
            "sw_edge": sizes.map(|(edges, _)| edges),
            "group": sizes.filter(|_| has_groups).map(|(_, groups)| groups),
            "group_size_avg": sizes.filter(|_| has_groups).map(|(edges, groups)| edges as f64 / groups as f64),
        });
        for key in NOT_COUNTED {
            file[key] = Value::Null;
        }
        file
    }
}
