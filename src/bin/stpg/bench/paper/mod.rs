//! The paper's two experiments: its techniques added one by one, and the success rates of the engines on each map.

mod plot;
mod tables;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use stpg::{Branching, Engine, Grouping, Heuristic, Milp, Outcome, Solver, Status, TreeSearch};

use super::known::Claim;
use super::{Case, progress_bar};
use crate::output::write_file;
use crate::search::Search;

#[derive(clap::Args)]
#[group(id = "paper")]
pub struct Args {
    /// Run the settings of the IGSES paper, and print its table of techniques and its success rates
    #[arg(long, conflicts_with_all = ["peer", "times", "out_table", "out_expected", "engine"])]
    paper_tables: bool,
    /// With --paper-tables, plot the success rates against time as SVG
    #[arg(long, value_name = "FILE", requires = "paper_tables")]
    pub out_plot: Option<PathBuf>,
}

impl Args {
    pub fn is_wanted(&self) -> bool {
        self.paper_tables
    }
}

/// An engine with its settings, and where it is shown.
struct Setting {
    engine: Engine,
    /// Its row in the table of techniques.
    technique: Option<&'static str>,
    /// Its name among the success rates.
    contender: Option<&'static str>,
}

/// The paper's eight rows, the default engine, and the baselines if this build has them.
fn settings() -> Vec<Setting> {
    let mut settings = vec![Setting { engine: Engine::GSES, technique: Some("GSES"), contender: Some("GSES") }];
    for (name, grouping, branching, heuristic) in [
        ("+SG", Grouping::Simple, Branching::AgentFirst, Heuristic::Zero),
        ("+FG", Grouping::Full, Branching::AgentFirst, Heuristic::Zero),
        ("+FG +RB", Grouping::Full, Branching::Random, Heuristic::Zero),
        ("+FG +EB", Grouping::Full, Branching::Earliest, Heuristic::Zero),
        ("+FG +SB", Grouping::Full, Branching::SmallestSlack, Heuristic::Zero),
        ("+FG +SB +SH", Grouping::Full, Branching::SmallestSlack, Heuristic::Pairwise),
    ] {
        let mut search = TreeSearch::GSES;
        (search.grouping, search.branching, search.heuristic) = (grouping, branching, heuristic);
        settings.push(Setting { engine: Engine::TreeSearch(search), technique: Some(name), contender: None });
    }
    settings.push(Setting { engine: Engine::IGSES, technique: Some("+FG +SB +SH +INC"), contender: Some("IGSES") });
    settings.push(Setting { engine: Engine::Default, technique: Some("Default engine"), contender: Some("Default") });
    if cfg!(feature = "baselines") {
        let baselines = [(Engine::Milp(Milp::default()), "MILP"), (Engine::Cbs, "CBS-D")];
        settings.extend(baselines.map(|(engine, name)| Setting { engine, technique: None, contender: Some(name) }));
    }
    settings
}

/// One situation's results, by setting: the outcome if it was proved optimal in time.
type Solved = Vec<Option<Outcome>>;

/// All that was measured.
struct Results {
    settings: Vec<Setting>,
    maps: BTreeMap<String, Vec<Solved>>,
}

impl Results {
    /// The position and name of each setting that has a success rate.
    fn contenders(&self) -> impl Iterator<Item = (usize, &'static str)> {
        self.settings.iter().enumerate().filter_map(|(i, setting)| Some((i, setting.contender?)))
    }
}

/// The times of a setting's successes.
fn times(situations: &[Solved], setting: usize) -> impl Iterator<Item = Duration> {
    situations.iter().filter_map(move |solved| Some(solved[setting].as_ref()?.statistics.elapsed))
}

pub fn run(cases: &[Case], args: &Args, search: &Search) -> anyhow::Result<ExitCode> {
    let mut results = Results { settings: settings(), maps: BTreeMap::new() };
    let bar = progress_bar(cases.len());
    for case in cases {
        bar.set_message(case.name.clone());
        let solved = measure(case, &results.settings, search).with_context(|| case.name.clone())?;
        results.maps.entry(map_of(&case.name).to_owned()).or_default().push(solved);
        bar.inc(1);
    }
    drop(bar);
    tables::print(&results)?;
    if let Some(file) = &args.out_plot {
        write_file(file, |out| Ok(plot::write(&results, search.budget().time(), out)?))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// The map in a name like the paper's `map_lak303d_ins_1_an_41_p01`. Other names count as one map.
fn map_of(name: &str) -> &str {
    let name = name.rsplit('/').next().unwrap_or(name);
    name.strip_prefix("map_").and_then(|rest| rest.split_once("_ins_")).map_or("all", |(map, _)| map)
}

fn measure(case: &Case, settings: &[Setting], search: &Search) -> anyhow::Result<Solved> {
    let ((plan, situation), mut options) = (case.load()?, search.options()?);
    let (mut solved, mut known) = (Solved::new(), case.known);
    for setting in settings {
        // The table holds only the situations that all of its rows solve, so one failure spares the other rows.
        if setting.contender.is_none() && solved.iter().any(Option::is_none) {
            solved.push(None);
            continue;
        }
        let (mut graph, mut solver) = (plan.clone(), Solver::new());
        options.engine = setting.engine.clone();
        solver.prepare(&graph, &options)?;
        if let Some(situation) = &situation {
            situation.apply(&mut graph)?;
        }
        let outcome = solver.solve(&mut graph, search.budget(), &options)?;
        // Each engine is also checked against what the ones before it found.
        known.check(Claim::of(&outcome)).with_context(|| format!("{:?}", setting.engine))?;
        known = known.with(Claim::of(&outcome));
        let in_time = search.budget().time().is_none_or(|budget| outcome.statistics.elapsed <= budget);
        solved.push((outcome.status == Status::Optimal && in_time).then_some(outcome));
    }
    Ok(solved)
}
