//! The default engine, a portfolio of two searches. Local search finds good orders, and a prover raises the bound until
//! the two meet.
//!
//! Every part is a state machine that can be stopped wherever it counts its work, and carries on from there.

mod frugal;
mod team;
mod time_sharing;
mod worker;

use team::Helper;
use time_sharing::Role;
use worker::Worker;

use super::Stop;
use super::run::Run;
use crate::model::Model;

#[derive(Default)]
pub(crate) struct Portfolio {
    leader: Worker,
    helpers: Vec<Helper>,
}

impl Portfolio {
    pub fn prepare(&mut self, model: &Model, run: &mut Run<'_>) -> Result<(), Stop> {
        self.begin(model, run);
        let size = model.routes.node_count() + model.stays.count() + model.added.list().len();
        let work = run.params.preparation_per_vertex * size as u64;
        run.memory_limit = run.memory_limit.min(run.params.prepared_bytes_per_vertex * size + (1 << 20));
        team::prepare(&mut self.leader, &mut self.helpers, model, work, run)
    }

    pub fn search(&mut self, model: &Model, run: &mut Run<'_>) -> Result<(), Stop> {
        run.statistics.resumed = self.begin(model, run);
        let mut result = self.take_turns(model, run);
        if result == Err(Stop::MemoryLimit) && self.leader.has_inherited() {
            // What fills the memory may be left from an earlier and larger situation.
            (self.leader, run.statistics.resumed) = (Worker::default(), false);
            self.helpers.fill_with(Helper::default);
            run.release_memory();
            self.leader.take_up(model, 0, run);
            result = self.take_turns(model, run);
        }
        if result == Err(Stop::MemoryLimit) && frugal::improve(model, run) == Err(Stop::Cancelled) {
            result = Err(Stop::Cancelled);
        }
        self.leader.remember(run);
        run.statistics.groups = self.leader.meeting_count() as u64;
        result
    }

    fn take_turns(&mut self, model: &Model, run: &mut Run<'_>) -> Result<(), Stop> {
        run.poll()?;
        loop {
            if self.helpers.is_empty() || self.leader.is_best_alone(run) {
                self.leader.take_turn(model, Role::Alone, u64::MAX, run)?;
            } else {
                team::round(&mut self.leader, &mut self.helpers, model, run)?;
            }
        }
    }

    fn begin(&mut self, model: &Model, run: &mut Run<'_>) -> bool {
        self.helpers.resize_with(run.options.threads - 1, Helper::default);
        self.helpers.iter_mut().for_each(Helper::dismiss);
        run.memory_limit /= run.options.threads;
        self.leader.take_up(model, 0, run)
    }
}
