//! The choice of engine, and what each keeps between solves.

use std::str::FromStr;

use super::paper::{self, Paper};
use super::portfolio::Portfolio;
use super::run::{INFINITE, Run};
use super::settings::by_name;
use super::{Milp, Options, Stop, TreeSearch};
use crate::model::{Error, Model, Objective};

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
    portfolio: Portfolio,
    /// For the sum among the orders of one makespan. It is apart so that both searches can carry on.
    tie_breaker: Portfolio,
    paper: Paper,
}

/// A clone shares the groups, which hold for every graph with the same routes.
impl Clone for Engines {
    fn clone(&self) -> Engines {
        Engines { paper: self.paper.clone(), ..Engines::default() }
    }
}

impl Engines {
    /// Checks the options, and that their engine has all that the graph and the objective need.
    pub fn check(model: &Model, options: &Options<'_>) -> Result<(), Error> {
        options.check()?;
        if options.engine == Engine::Default { Ok(()) } else { paper::check_supported(model, options.objective) }
    }

    /// Does the work that needs only the plan. `run` holds the current order's times.
    pub fn prepare(&mut self, model: &Model, run: &mut Run<'_>) -> Result<(), Stop> {
        match &run.options.engine {
            Engine::Default => self.portfolio.prepare(model, run),
            _ => self.paper.prepare(model, run),
        }
    }

    /// Searches until there is nothing left to search, or `run` says to stop.
    pub fn search(&mut self, model: &Model, run: &mut Run<'_>) -> Result<(), Stop> {
        if run.goal.objective == Objective::Makespan {
            return self.search_makespan(model, run);
        }
        run.poll()?;
        let result = match &run.options.engine {
            Engine::Default => self.portfolio.search(model, run),
            _ => self.paper.search(model, run),
        };
        if run.is_proved() { Ok(()) } else { result }
    }

    /// First the makespan, and then the sum with that as a deadline.
    fn search_makespan(&mut self, model: &Model, run: &mut Run<'_>) -> Result<(), Stop> {
        let share = run.params.tie_break_share;
        let first = run.keeping_back(share, |run| run.poll().and_then(|()| self.portfolio.search(model, run)));
        let first = if run.is_proved() { Ok(()) } else { first };
        if run.cost == INFINITE || matches!(first, Err(Stop::Cancelled | Stop::MemoryLimit)) {
            return first;
        }
        let second = run.breaking_ties(model.cost_of(Objective::Sum, &run.times), |run| {
            run.prove(model.unhindered_cost(Objective::Sum));
            run.poll()
                .and_then(|()| self.tie_breaker.search(model, run))
                .or_else(|stop| if run.is_proved() { Ok(()) } else { Err(stop) })
        });
        run.cost = model.cost_of(Objective::Makespan, &run.times);
        if second == Err(Stop::Cancelled) { second } else { first.and(second) }
    }
}
