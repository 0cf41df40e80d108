//! One situation or saved state of a benchmark folder.

use std::path::PathBuf;

use anyhow::Context;
use stpg::format::{Plan, ReadOptions, Situation, read_graph};
use stpg::{Graph, Mode, Outcome, Ticks};

use super::known::{Claim, Known};

/// Travel times in place of one tick a move. Delays grow in proportion.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Times {
    /// Each move takes 900 to 1,100 ticks
    Uneven,
    /// Each agent takes 8 to 12 ticks for all its moves
    MixedSpeeds,
}

/// One row of `expected.tsv`, in one mode.
pub struct Case {
    /// The file name of the situation or the saved state, without its ending.
    pub name: String,
    /// A plan, or a saved state, which has no situation and keeps its own mode.
    pub plan: PathBuf,
    pub situation: Option<PathBuf>,
    pub mode: Mode,
    pub known: Known,
    /// How many rotations the plan has, if the table says.
    pub rotations: Option<i64>,
}

impl Case {
    /// The plan's graph, and the situation that is still to be reported to it.
    pub fn load(&self) -> anyhow::Result<(Graph, Option<Situation>)> {
        let graph = read_graph(&self.plan, self.mode, &ReadOptions::default())?;
        Ok((graph, self.situation.as_ref().map(Situation::read).transpose()?))
    }

    /// As [`Case::load`], with other times.
    pub fn load_retimed(&self, times: Times, seed: u64) -> anyhow::Result<(Graph, Option<Situation>)> {
        let file = self.situation.as_ref().context("a saved state has its own times, which --times cannot change")?;
        let (plan, mut situation) = (Plan::read(&self.plan, &ReadOptions::default())?, Situation::read(file)?);
        let (mut graph, mut rng) = (Graph::new(self.mode), fastrand::Rng::with_seed(seed));
        for agent in 0..plan.agent_count() {
            let mut route = plan.route(stpg::AgentId(agent as u32)).context("the plan lacks an agent")?;
            let own_pace = (times == Times::MixedSpeeds).then(|| rng.i64(8..=12));
            for visit in &mut route.visits {
                visit.travel = Ticks(own_pace.unwrap_or_else(|| rng.i64(900..=1100)));
            }
            graph.add_route(&route)?;
        }
        let mean_move = if times == Times::MixedSpeeds { 10 } else { 1000 };
        situation.delays.iter_mut().for_each(|delay| delay.0 = delay.0.saturating_mul(mean_move));
        Ok((graph, Some(situation)))
    }

    /// Checks that an outcome does not contradict the known answers.
    pub fn check(&self, outcome: &Outcome) -> anyhow::Result<()> {
        self.known.check(Claim::of(outcome))
    }
}
