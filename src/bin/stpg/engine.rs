//! The flags that choose an engine and set the switches of the paper's, for every subcommand that solves.

use std::str::FromStr;

use anyhow::ensure;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use stpg::{Branching, Engine, Grouping, Heuristic};

/// A parser that lists `names` in the help and in its error, and also takes the alias of each.
pub fn one_of<T>(names: &[&'static str], aliases: &[&'static str]) -> impl TypedValueParser<Value = T> + use<T>
where
    T: FromStr<Err = stpg::Error> + Clone + Send + Sync + 'static,
{
    let values = names.iter().zip(aliases).map(|(&name, &alias)| PossibleValue::new(name).alias(alias));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<T>())
}

/// Takes each spelling of a truth value that the original does.
pub fn parse_switch(text: &str) -> Result<bool, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "1" | "yes" | "on" => Ok(true),
        "false" | "0" | "no" | "off" => Ok(false),
        _ => Err("the values are true, false, 1, 0, yes, no, on, off"),
    }
}

/// An engine, and the changes to its settings.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct EngineArgs {
    /// The algorithm
    #[arg(long, default_value = "default", value_parser = one_of::<Engine>(Engine::NAMES, Engine::NAMES))]
    pub engine: Engine,
    /// Which edges are settled together (also for milp)
    #[arg(long, help_heading = HEADING)]
    #[arg(value_parser = one_of::<Grouping>(Grouping::NAMES, Grouping::ORIGINAL_NAMES))]
    pub grouping: Option<Grouping>,
    /// Which conflicting edge to branch on
    #[arg(long, help_heading = HEADING)]
    #[arg(value_parser = one_of::<Branching>(Branching::NAMES, Branching::ORIGINAL_NAMES))]
    pub branching: Option<Branching>,
    /// The bound on the cost to come
    #[arg(long, help_heading = HEADING)]
    #[arg(value_parser = one_of::<Heuristic>(Heuristic::NAMES, Heuristic::ORIGINAL_NAMES))]
    pub heuristic: Option<Heuristic>,
    /// Update longest paths instead of computing them afresh
    #[arg(long, help_heading = HEADING, value_name = "BOOL", value_parser = parse_switch)]
    pub incremental: Option<bool>,
    /// Stop once no edge conflicts in both directions
    #[arg(long, help_heading = HEADING, value_name = "BOOL", value_parser = parse_switch)]
    pub early_termination: Option<bool>,
    /// Weighted A*: accept a cost within this factor of the optimum
    #[arg(long, help_heading = HEADING, value_name = "FACTOR")]
    pub astar_weight: Option<f64>,
    /// Focal search: accept a cost within this factor of the optimum
    #[arg(long, help_heading = HEADING, value_name = "FACTOR")]
    pub focal_weight: Option<f64>,
    /// Switch only the groups within this many vertices of an agent (also for milp)
    #[arg(long, help_heading = HEADING, value_name = "VERTICES")]
    pub horizon: Option<u32>,
}

const HEADING: &str = "Switches of --engine igses and gses";

impl EngineArgs {
    /// The engine with the switches applied. A switch that it does not have is an error.
    pub fn engine(&self) -> anyhow::Result<Engine> {
        let mut left = self.clone();
        let mut engine = self.engine.clone();
        match &mut engine {
            Engine::TreeSearch(search) => {
                search.grouping = left.grouping.take().unwrap_or(search.grouping);
                search.branching = left.branching.take().unwrap_or(search.branching);
                search.heuristic = left.heuristic.take().unwrap_or(search.heuristic);
                search.incremental = left.incremental.take().unwrap_or(search.incremental);
                search.early_termination = left.early_termination.take().unwrap_or(search.early_termination);
                search.astar_weight = left.astar_weight.take().unwrap_or(search.astar_weight);
                search.focal_weight = left.focal_weight.take().unwrap_or(search.focal_weight);
                search.horizon = left.horizon.take();
            }
            Engine::Milp(milp) => {
                milp.grouping = left.grouping.take().unwrap_or(milp.grouping);
                milp.horizon = left.horizon.take();
            }
            _ => {}
        }
        for (flag, is_left) in [
            ("--grouping", left.grouping.is_some()),
            ("--branching", left.branching.is_some()),
            ("--heuristic", left.heuristic.is_some()),
            ("--incremental", left.incremental.is_some()),
            ("--early-termination", left.early_termination.is_some()),
            ("--astar-weight", left.astar_weight.is_some()),
            ("--focal-weight", left.focal_weight.is_some()),
            ("--horizon", left.horizon.is_some()),
        ] {
            ensure!(!is_left, "this engine has no {flag}; --engine igses and gses have");
        }
        Ok(engine)
    }
}
