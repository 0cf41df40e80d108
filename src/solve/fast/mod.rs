//! The default engine. Local search finds good orders, and a prover raises the bound until the two meet.
//!
//! Every part is a state machine that can be stopped wherever it counts its work, and carries on from there.

mod exact;
mod index;
mod local;
mod rota;
mod situation;
mod team;
mod worker;

use rota::Role;
use team::Helper;
use worker::Worker;

use super::Stop;
use super::run::Run;
use crate::graph::Graph;

/// The most work per vertex that is done ahead of a solve, so that loading stays linear in the plan.
const PREPARATION_PER_VERTEX: u64 = 200;
/// The most memory per vertex that is taken ahead of a solve.
const PREPARED_BYTES_PER_VERTEX: usize = 256;

#[derive(Default)]
pub(crate) struct Fast {
    leader: Worker,
    helpers: Vec<Helper>,
}

impl Fast {
    pub fn prepare(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        self.begin(graph, run);
        let work = PREPARATION_PER_VERTEX * graph.arena.node_count() as u64;
        run.memory_limit = run.memory_limit.min(PREPARED_BYTES_PER_VERTEX * graph.arena.node_count() + (1 << 20));
        team::prepare(&mut self.leader, &mut self.helpers, graph, work, run)
    }

    pub fn search(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        run.statistics.resumed = self.begin(graph, run);
        let mut result = run.poll();
        while result.is_ok() {
            result = if self.helpers.is_empty() || self.leader.is_best_alone(run) {
                self.leader.take_turn(graph, Role::Alone, u64::MAX, run)
            } else {
                team::round(&mut self.leader, &mut self.helpers, graph, run)
            };
        }
        self.leader.remember(run);
        run.statistics.groups = self.leader.meeting_count() as u64;
        result
    }

    fn begin(&mut self, graph: &Graph, run: &mut Run<'_>) -> bool {
        self.helpers.resize_with(run.options.threads - 1, Helper::default);
        self.helpers.iter_mut().for_each(Helper::dismiss);
        run.memory_limit /= run.options.threads;
        self.leader.take_up(graph, 0, run)
    }
}
