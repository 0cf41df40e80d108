//! The default engine.

use super::Stop;
use super::run::Run;
use crate::graph::Graph;

#[derive(Default)]
pub(crate) struct Fast {}

impl Fast {
    pub fn prepare(&mut self, _graph: &Graph, _run: &mut Run<'_>) -> Result<(), Stop> {
        Ok(())
    }

    pub fn search(&mut self, _graph: &Graph, _run: &mut Run<'_>) -> Result<(), Stop> {
        Ok(())
    }
}
