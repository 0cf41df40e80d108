//! The choice of engine, and what each keeps between solves.

use std::str::FromStr;

use super::fast::Fast;
use super::paper::Paper;
use super::run::Run;
use super::settings::by_name;
use super::{Milp, Stop, TreeSearch};
use crate::graph::{Error, Graph};

/// The algorithm that searches for an order.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Engine {
    /// Local search for good orders, and clause learning with core-guided bounds for the proof.
    #[default]
    Default,
    /// The paper's best-first search over switchable edges, on one thread.
    TreeSearch(TreeSearch),
    /// The paper's mixed-integer baseline, solved by HiGHS. It needs the cargo feature `baselines`.
    Milp(Milp),
    /// Conflict-based search that only inserts waits. It needs the cargo feature `baselines`.
    Cbs,
}

impl Engine {
    /// The tree search with the settings of GSES.
    pub const GSES: Engine = Engine::TreeSearch(TreeSearch::GSES);
    /// The tree search with the settings of Improved GSES.
    pub const IGSES: Engine = Engine::TreeSearch(TreeSearch::IGSES);
    /// The names that [`str::parse`] takes.
    pub const NAMES: &[&str] = &["default", "igses", "gses", "milp", "cbs"];

    pub(crate) fn check(&self) -> Result<(), Error> {
        match self {
            Engine::TreeSearch(settings) => settings.check(),
            Engine::Milp(_) | Engine::Cbs if !cfg!(feature = "baselines") => Err(Error::InvalidOptions(
                "this build has no MILP and CBS baselines: build it with `--features baselines`".into(),
            )),
            _ => Ok(()),
        }
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Engine, Error> {
        let engines = [Engine::Default, Engine::IGSES, Engine::GSES, Engine::Milp(Milp::default()), Engine::Cbs];
        by_name("engine", name, Engine::NAMES, &engines)
    }
}

/// What each engine has worked out about a graph.
#[derive(Default)]
pub(crate) struct Engines {
    fast: Fast,
    paper: Paper,
}

/// A clone shares the groups, which hold for every graph with the same routes.
impl Clone for Engines {
    fn clone(&self) -> Engines {
        Engines { paper: self.paper.clone(), ..Engines::default() }
    }
}

impl Engines {
    /// Does the work that needs only the plan. `run` holds the current order's times.
    pub fn prepare(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        match &run.options.engine {
            Engine::Default => self.fast.prepare(graph, run),
            _ => self.paper.prepare(graph, run),
        }
    }

    /// Searches until there is nothing left to search, or `run` says to stop.
    pub fn search(&mut self, graph: &Graph, run: &mut Run<'_>) -> Result<(), Stop> {
        match &run.options.engine {
            Engine::Default => self.fast.search(graph, run),
            _ => self.paper.search(graph, run),
        }
    }
}
