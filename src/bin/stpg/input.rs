//! The flags that name a plan and what has happened to it. Several subcommands share them.

use std::path::PathBuf;

use anyhow::{Context, anyhow, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use stpg::format::{self, Axes, Content, ErrorKind, Format, Map, Plan, ReadOptions, Scenario, Situation};
use stpg::{AgentId, Graph, Mode, RouteEnd, Ticks, limits};

/// The flags that choose the mode.
#[derive(clap::Args)]
pub struct Rules {
    /// Keep the safe distance, except that the agents of one of the plan's own rotations move together
    #[arg(long, conflicts_with = "allow_following")]
    pub allow_rotations: bool,
    /// Let an agent enter a location as the one before it leaves, and let agents rotate
    #[arg(long)]
    pub allow_following: bool,
}

impl Rules {
    pub fn mode(&self) -> Mode {
        match (self.allow_following, self.allow_rotations) {
            (true, _) => Mode::Following,
            (_, true) => Mode::StrictWithRotations,
            _ => Mode::Strict,
        }
    }
}

/// A plan, and how to read it.
#[derive(clap::Args)]
// Clap tells by this group whether an optional plan was given, and leaves it empty in a struct that flattens another.
#[group(args = ["file"])]
pub struct PlanInput {
    /// A plan file in any known format, or a saved state
    #[arg(value_name = "PLAN")]
    pub file: PathBuf,
    #[command(flatten)]
    pub rules: Rules,
    /// The plan's format [default: told from the content]
    #[arg(long, ignore_case = true, value_parser = format_parser(Format::ALL))]
    format: Option<Format>,
    /// The time that a move takes
    #[arg(long, value_name = "TICKS", default_value_t = 1, value_parser = duration_parser(1))]
    move_time: u32,
    /// The time that a quarter turn takes; with 0, turns count as waits
    #[arg(long, value_name = "TICKS", default_value_t = 0, value_parser = duration_parser(0))]
    turn_time: u32,
    #[command(flatten)]
    pub layout: Layout,
}

/// What a plan file does not say about itself.
#[derive(clap::Args, Default, PartialEq)]
pub struct Layout {
    /// Whether a cell has its column or its row first [default: the format's own]
    #[arg(long, ignore_case = true, value_parser = axes_parser())]
    pub axes: Option<Axes>,
    /// The third number of `(row,column,90)` is a heading, and not a time
    #[arg(long)]
    headings: bool,
    /// Each agent leaves the map at its goal, so that others can pass there later
    #[arg(long)]
    leave_at_goal: bool,
    /// The MovingAI scenario with the starts and the goals of a MAPF Tracker plan
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// Of the plans in a MAPF Tracker file, read the one for this many agents
    #[arg(long, value_name = "N")]
    agents: Option<usize>,
}

impl Layout {
    pub fn end(&self) -> RouteEnd {
        if self.leave_at_goal { RouteEnd::Leaves } else { RouteEnd::Parks }
    }

    /// The flag to try, if the plan fits the map only with its rows and columns swapped.
    pub fn axes_hint(&self, plan: &Plan, map: &Map) -> Option<String> {
        let fits = |plan: &Plan| plan.paths().flatten().all(|step| map.is_free(step.location));
        let other = if self.axes.unwrap_or(plan.format()?.axes()) == Axes::Xy { "yx" } else { "xy" };
        let mut swapped = (!fits(plan)).then(|| plan.clone())?;
        swapped.transpose().ok()?;
        fits(&swapped).then(|| format!("the plan fits the map with its rows and columns swapped: pass --axes {other}"))
    }
}

/// The flag to try, if the error is that of a plan whose agents may be meant to vanish.
pub fn leaving_hint(error: &format::Error) -> Option<&'static str> {
    matches!(error.kind(), ErrorKind::Graph(stpg::Error::ThroughParked { .. }))
        .then_some("if the agents vanish at their goals, pass --leave-at-goal")
}

pub fn axes_parser() -> impl TypedValueParser<Value = Axes> {
    PossibleValuesParser::new(["xy", "yx"])
        .map(|name| if name.eq_ignore_ascii_case("xy") { Axes::Xy } else { Axes::Yx })
}

fn duration_parser(least: i64) -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(least..=limits::MAX_DURATION.0)
}

/// Takes the name of one of these formats.
pub fn format_parser(formats: &[Format]) -> impl TypedValueParser<Value = Format> + use<> {
    PossibleValuesParser::new(formats.iter().map(|format| format.name())).try_map(|name| name.parse::<Format>())
}

impl PlanInput {
    pub fn mode(&self) -> Mode {
        self.rules.mode()
    }

    /// The options without the scenario, which has to be read.
    fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.move_time = Ticks(self.move_time.into());
        options.turn_time = Ticks(self.turn_time.into());
        options.axes = self.layout.axes;
        options.headings = self.layout.headings;
        options.end = self.layout.end();
        options.agents = self.layout.agents;
        options
    }

    pub fn load(&self) -> anyhow::Result<Graph> {
        self.graph_of(self.read()?)
    }

    pub fn read(&self) -> anyhow::Result<Content> {
        let mut options = self.read_options();
        options.scenario = self.layout.scenario.as_ref().map(Scenario::read).transpose()?;
        Ok(Content::read(&self.file, &options)?)
    }

    /// Adds the [hint about the axes](Layout::axes_hint) to the error that the plan does not fit the map.
    pub fn with_axes_hint(&self, error: anyhow::Error, map: &Map) -> anyhow::Error {
        // A pipe cannot be read again.
        let Some(Ok(Content::Plan(plan))) = self.file.is_file().then(|| self.read()) else { return error };
        match self.layout.axes_hint(&plan, map) {
            Some(hint) => anyhow!("{error}; {hint}"),
            None => error,
        }
    }

    pub fn graph_of(&self, content: Content) -> anyhow::Result<Graph> {
        let graph = content.into_graph(self.mode()).map_err(|error| match leaving_hint(&error) {
            Some(hint) => anyhow!("{}; {hint}", error.in_file(&self.file)),
            None => error.in_file(&self.file).into(),
        })?;
        let flag = if self.rules.allow_following { "--allow-following" } else { "--allow-rotations" };
        ensure!(
            self.mode() == Mode::Strict || graph.mode() == self.mode(),
            "{} was saved in {} mode, which {flag} cannot change",
            self.file.display(),
            graph.mode()
        );
        Ok(graph)
    }
}

/// A plan, its situation and typed delays.
#[derive(clap::Args)]
pub struct Input {
    #[command(flatten)]
    pub plan: PlanInput,
    /// A JSON file with each agent's vertex (`states`) and delay (`delay_steps`)
    #[arg(long, value_name = "FILE")]
    pub situation: Option<PathBuf>,
    /// Delay an agent, as in 7:15; it replaces that agent's delay in the situation. Repeat it, or use commas
    #[arg(long = "delay", value_name = "AGENT:TICKS", value_delimiter = ',', value_parser = parse_delay)]
    delays: Vec<(AgentId, Ticks)>,
}

fn parse_delay(text: &str) -> Result<(AgentId, Ticks), &'static str> {
    let number = |part: &str| part.trim().parse::<u32>().ok();
    let numbers = text.split_once(':').and_then(|(agent, ticks)| number(agent).zip(number(ticks)));
    let (agent, ticks) = numbers.ok_or("write an agent's number, a colon and a whole number of ticks, as in 7:15")?;
    Ok((AgentId(agent), Ticks(ticks.into())))
}

impl Input {
    /// Whether any flag says how to read the plan, or what has happened to it.
    pub fn has_flags(&self) -> bool {
        let is_plain = self.plan.mode() == Mode::Strict && self.plan.read_options() == ReadOptions::default();
        !is_plain || self.plan.layout != Layout::default() || self.situation.is_some() || !self.delays.is_empty()
    }

    /// The files that are read.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.plan.file].into_iter().chain(&self.plan.layout.scenario).chain(&self.situation)
    }

    pub fn read_situation(&self) -> anyhow::Result<Situation> {
        Ok(self.situation.as_ref().map(Situation::read).transpose()?.unwrap_or_default())
    }

    /// Reports the situation, and then the typed delays.
    pub fn report(&self, graph: &mut Graph, situation: &Situation) -> anyhow::Result<()> {
        if let Some(file) = &self.situation {
            situation.apply(graph).map_err(|error| error.in_file(file))?;
        }
        for &(agent, delay) in &self.delays {
            graph.report_delay(agent, delay).with_context(|| format!("--delay {agent}:{delay}"))?;
        }
        Ok(())
    }
}
