//! One situation, plan or saved state of a benchmark folder.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use stpg::format::{Content, ReadOptions, Situation, read_graph};
use stpg::{Graph, Mode, Ticks};

use super::known::Known;

/// Travel times in place of one tick a move. Delays grow in proportion.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Times {
    /// Each move takes 900 to 1,100 ticks
    Uneven,
    /// Each agent takes 8 to 12 ticks for all its moves
    MixedSpeeds,
}

/// What is to be solved, in one mode.
pub struct Case {
    /// The [`stem`] of the situation, or of the plan if there is none.
    pub name: String,
    /// A plan, or a saved state, which keeps its own mode.
    pub plan: PathBuf,
    pub situation: Option<PathBuf>,
    pub mode: Mode,
    pub known: Known,
    /// How many rotations the plan has, if the table says.
    pub rotations: Option<i64>,
}

/// A file's name without its ending, and without a `.gz` after that.
pub fn stem(file: &Path) -> String {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy().into()
}

impl Case {
    /// The plan's graph, and the situation that is still to be reported to it.
    pub fn load(&self) -> anyhow::Result<(Graph, Option<Situation>)> {
        let graph = read_graph(&self.plan, self.mode, &ReadOptions::default())?;
        let saved = graph.mode();
        ensure!(self.mode == Mode::Strict || saved == self.mode, "it was saved in {saved} mode, which no flag changes");
        Ok((graph, self.situation.as_ref().map(Situation::read).transpose()?))
    }

    /// As [`Case::load`], with other times.
    pub fn load_retimed(&self, times: Times, seed: u64) -> anyhow::Result<(Graph, Option<Situation>)> {
        let Content::Plan(plan) = Content::read(&self.plan, &ReadOptions::default())? else {
            bail!("a saved state has its own times, which --times cannot change");
        };
        let mut situation = self.situation.as_ref().map(Situation::read).transpose()?.unwrap_or_default();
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
}
