//! The situations of a benchmark folder, and their known answers from its `expected.tsv`.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use stpg::format::{Plan, ReadOptions, Situation, read_graph};
use stpg::{Cost, Graph, Mode, Outcome, Status, Ticks};

/// Travel times in place of one tick a move. Delays grow in proportion.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Times {
    /// Each move takes 900 to 1,100 ticks
    Uneven,
    /// Each agent takes 8 to 12 ticks for all its moves
    MixedSpeeds,
}

/// One row of `expected.tsv`.
pub struct Case {
    /// The situation's file name, without its ending.
    pub name: String,
    pub plan: PathBuf,
    pub situation: PathBuf,
    pub original_cost: Cost,
    /// The optimum is between these two.
    pub lower_bound: Cost,
    pub best_cost: Cost,
}

impl Case {
    pub fn read_all(folder: &Path) -> anyhow::Result<Vec<Case>> {
        let file = folder.join("expected.tsv");
        let text = std::fs::read_to_string(&file).with_context(|| format!("cannot read {}", file.display()))?;
        let mut rows = text.trim_start_matches('\u{feff}').lines().zip(1..).filter(|(row, _)| !row.trim().is_empty());
        let header: Vec<&str> = rows.next().map_or("", |(row, _)| row).split('\t').map(str::trim).collect();
        let parse = |row: &str| {
            let field = |name: &str| {
                let column = header.iter().position(|&title| title == name);
                column
                    .and_then(|i| row.split('\t').nth(i))
                    .map(str::trim)
                    .with_context(|| format!("no `{name}` column"))
            };
            let cost = |name| field(name)?.parse::<Cost>().with_context(|| format!("`{name}` is not a whole number"));
            let situation = folder.join(field("situation")?);
            anyhow::Ok(Case {
                name: situation.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                plan: folder.join(field("plan")?),
                situation,
                original_cost: cost("original_cost")?,
                lower_bound: cost("lower_bound")?,
                best_cost: cost("best_cost")?,
            })
        };
        rows.map(|(row, line)| parse(row).with_context(|| format!("{}, line {line}", file.display()))).collect()
    }

    /// The plan's graph, and the situation that is still to be reported to it.
    pub fn load(&self) -> anyhow::Result<(Graph, Situation)> {
        Ok((read_graph(&self.plan, Mode::Strict, &ReadOptions::default())?, Situation::read(&self.situation)?))
    }

    /// As [`Case::load`], with other times.
    pub fn load_retimed(&self, times: Times, seed: u64) -> anyhow::Result<(Graph, Situation)> {
        let (plan, mut situation) =
            (Plan::read(&self.plan, &ReadOptions::default())?, Situation::read(&self.situation)?);
        let (mut graph, mut rng) = (Graph::new(Mode::Strict), fastrand::Rng::with_seed(seed));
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
        Ok((graph, situation))
    }

    /// Checks that an outcome does not contradict the known answers.
    pub fn check(&self, outcome: &Outcome) -> anyhow::Result<()> {
        let (Some(cost), Some(original)) = (outcome.cost, outcome.original_cost) else { bail!("the order deadlocks") };
        ensure!(original == self.original_cost, "the plan's order costs {original}, not {}", self.original_cost);
        ensure!(cost >= self.lower_bound, "the cost {cost} is below the known bound {}", self.lower_bound);
        let bound = if outcome.status == Status::Optimal { cost } else { outcome.lower_bound };
        ensure!(bound <= self.best_cost, "the bound {bound} is above the known cost {}", self.best_cost);
        Ok(())
    }
}
