//! The choice of engine, and what each keeps between solves.

use super::Stop;
use super::fast::Fast;
use super::run::Run;
use crate::graph::{Error, Graph};

/// The algorithm that searches for an order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Engine {
    /// Local search for good orders, and clause learning with core-guided bounds for the proof.
    #[default]
    Default,
}

impl Engine {
    pub(crate) fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

/// What each engine has worked out about a graph.
#[derive(Default)]
pub(crate) struct Engines {
    fast: Fast,
}

impl Engines {
    /// Does the work that needs only the plan. `run` holds the current order's times.
    pub fn prepare(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        match &run.options.engine {
            Engine::Default => self.fast.prepare(graph, run),
        }
    }

    /// Searches until there is nothing left to search, or `run` says to stop.
    pub fn search(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        match &run.options.engine {
            Engine::Default => self.fast.search(graph, run),
        }
    }
}
