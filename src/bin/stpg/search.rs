//! The flags that steer a solve. Several subcommands share them.

use std::time::Duration;

use stpg::{Objective, Options};

use crate::engine::EngineArgs;
use crate::output::usage;

/// The budget, the limits and the engine.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// What to minimise
    #[arg(long, value_name = "KIND", default_value = "sum")]
    objective: Aim,
    /// Return the best order after this time; `inf` runs to the proof [default: 16000, or inf with --work-limit]
    #[arg(long, value_name = "MS", value_parser = parse_budget)]
    budget_ms: Option<Duration>,
    /// Return the best order after this much work, which gives the same result on every machine
    #[arg(long, value_name = "UNITS")]
    work_limit: Option<u64>,
    /// Stop once the cost is within this share of the lower bound, as in 0.01
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = parse_amount)]
    gap: f64,
    /// Return the best order before the search needs more memory than this
    #[arg(long, value_name = "MB", default_value_t = Options::DEFAULT_MEMORY_LIMIT >> 20)]
    memory_limit_mb: usize,
    /// How many threads search
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=Options::MAX_THREADS as i64))]
    threads: u16,
    /// Seeds every random choice
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    engine: EngineArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Aim {
    /// The sum of the arrival times, or of the lateness where there are due times
    Sum,
    /// The last arrival, and then the sum
    Makespan,
}

/// The paper's time limit.
const DEFAULT_BUDGET: Duration = Duration::from_secs(16);

fn parse_amount(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|amount: &f64| amount.is_finite() && *amount >= 0.0).ok_or("write a number from 0 up")
}

fn parse_budget(text: &str) -> Result<Duration, &'static str> {
    let milliseconds = if text == "inf" { f64::INFINITY } else { parse_amount(text)? };
    Ok(Duration::try_from_secs_f64(milliseconds / 1000.0).unwrap_or(Duration::MAX))
}

impl Search {
    pub fn budget(&self) -> stpg::Budget {
        match self.budget_ms.or(self.work_limit.is_none().then_some(DEFAULT_BUDGET)) {
            Some(time) if time != Duration::MAX => time.into(),
            _ => stpg::Budget::UNLIMITED,
        }
    }

    pub fn objective(&self) -> Objective {
        match self.objective {
            Aim::Sum => Objective::Sum,
            Aim::Makespan => Objective::Makespan,
        }
    }

    pub fn options(&self) -> anyhow::Result<Options<'static>> {
        let mut options = Options::default();
        options.objective = self.objective();
        options.work_limit = self.work_limit;
        options.gap = self.gap;
        options.memory_limit = self.memory_limit_mb.saturating_mul(1 << 20);
        options.threads = self.threads.into();
        options.seed = self.seed;
        options.engine = self.engine.engine().map_err(usage)?;
        options.check().map_err(usage)?;
        Ok(options)
    }
}
