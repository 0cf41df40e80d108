//! The paper's tables.

use std::process::ExitCode;

use super::Case;
use crate::search::Search;

#[derive(clap::Args)]
#[group(id = "paper")]
pub struct Args {}

impl Args {
    pub fn is_wanted(&self) -> bool {
        false
    }
}

pub fn run(_cases: &[Case], _args: &Args, _search: &Search) -> anyhow::Result<ExitCode> {
    anyhow::bail!("not available yet")
}
