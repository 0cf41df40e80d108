//! A plan as a file holds it: where each agent is when. One file per format reads and writes it.

mod agent_lines;
mod builder;
mod crossings;
mod detect;
mod heading;
mod lacam;
mod lorr;
mod retime;
mod tracker;
mod walker;
mod yaml;

use std::io::Write;
use std::path::Path;

use super::limits::MAX_WRITTEN_STEPS;
use super::{Error, Format, ReadOptions, text};
use crate::Graph;
use crate::model::{self, AgentId, Location, Mode, Naming, Route, RouteEnd, Ticks, Visit, limits};

pub(super) use detect::{Kind, detect};
pub(super) use lorr::Start;

/// An agent's arrival at a location. It stays there until its next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Where it arrives.
    pub location: Location,
    /// When it arrives, in [`Plan::time_scale`] parts of a timestep.
    pub time: i64,
    /// How many quarter turns it makes there.
    pub turns: u32,
}

/// Where each agent is when. The agents may still collide: [`Plan::to_graph`] checks that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// By agent, and never empty. Times rise, and no two consecutive steps have one location.
    paths: Vec<Vec<Step>>,
    naming: Naming,
    time_scale: i64,
    /// How it was read, with the format that was found and without the scenario.
    options: ReadOptions,
}

impl Plan {
    /// Reads a plan file.
    ///
    /// # Errors
    /// The file cannot be read, or as [`Plan::parse`].
    pub fn read(file: impl AsRef<Path>, options: &ReadOptions) -> Result<Plan, Error> {
        text::parse_file(file.as_ref(), |bytes| Plan::parse(bytes, options))
    }

    /// Reads the content of a plan file.
    ///
    /// # Errors
    /// The content is in no known format, garbled or past a limit, or the options are out of range or
    /// not for its format.
    pub fn parse(bytes: &[u8], options: &ReadOptions) -> Result<Plan, Error> {
        let text = text::decode(bytes)?;
        match detect(&text, options)? {
            Kind::Plan(format) => Plan::parse_text(&text, format, options),
            Kind::SavedState => Err(Error::malformed("this is a saved state, not a plan")),
        }
    }

    pub(super) fn parse_text(text: &[u8], format: Format, options: &ReadOptions) -> Result<Plan, Error> {
        limits::duration(options.move_time, 1, || "the move time".into())?;
        limits::duration(options.turn_time, 0, || "the turn time".into())?;
        check_options(format, options)?;
        let mut plan = match format {
            Format::Paths | Format::Smart => agent_lines::read(text, format, options.headings),
            Format::Lacam => lacam::read(text),
            Format::Yaml => yaml::read(text),
            Format::Lorr => lorr::read(text),
            Format::Tracker => tracker::read(text, options),
        }?;
        if plan.paths.is_empty() {
            return Err(Error::malformed(format_args!("there is no agent's path in the format `{format}`")));
        }
        if options.axes.is_some_and(|axes| axes != format.axes()) {
            plan.transpose()?;
        }
        Ok(Plan { options: ReadOptions { format: Some(format), scenario: None, ..*options }, ..plan })
    }

    /// The plan of paths that have one location per timestep.
    ///
    /// # Errors
    /// A path is empty, or there are too many agents or vertices.
    pub fn from_paths(
        paths: impl IntoIterator<Item = impl IntoIterator<Item = Location>>,
        naming: Naming,
    ) -> Result<Plan, Error> {
        let mut plan = builder::Builder::default();
        for (agent, path) in paths.into_iter().enumerate() {
            plan.begin(agent)?;
            path.into_iter().zip(0..).try_for_each(|(location, time)| plan.reach(agent, location, time))?;
        }
        plan.finish(naming)
    }

    /// The graph's [schedule](Graph::schedule) as a plan, from where the agents are now. A tick is a timestep.
    ///
    /// # Errors
    /// The order deadlocks, or the graph has something that a plan cannot hold: a vertex without a location, a removed
    /// agent, or an agent that leaves the map where another comes later.
    pub fn from_schedule(graph: &Graph) -> Result<Plan, Error> {
        Plan::from_schedule_ending(graph, RouteEnd::Parks)
    }

    /// As [`Plan::from_schedule`], for a file that will be read with this [`ReadOptions::end`].
    ///
    /// # Errors
    /// As [`Plan::from_schedule`]. If the agents leave, another may come later, but not be there already.
    pub fn from_schedule_ending(graph: &Graph, end: RouteEnd) -> Result<Plan, Error> {
        let schedule = graph.schedule().map_err(model::Error::Deadlock)?;
        let mut plan = builder::Builder::default();
        for agent in graph.agents() {
            check_writable(graph, agent, end)?;
            plan.begin(agent.index())?;
            for (visit, arrival) in graph.remaining_route(agent)?.stops().zip(schedule.arrivals(agent)) {
                let nowhere = || Error::malformed(format_args!("agent {agent} has a vertex without a location"));
                plan.reach(agent.index(), visit.location.ok_or_else(nowhere)?, arrival.0)?;
            }
        }
        let mut plan = plan.finish(graph.naming().clone())?;
        plan.options.end = end;
        Ok(plan)
    }

    /// Swaps the row and the column of every cell, as for writing it with the other [axes](super::Axes).
    ///
    /// # Errors
    /// The locations are no cells.
    pub fn transpose(&mut self) -> Result<(), Error> {
        if self.naming != Naming::Cells {
            return Err(Error::malformed("the locations are no cells, so they have no axes"));
        }
        for step in self.paths.iter_mut().flatten() {
            let (row, column) = step.location.row_and_column();
            step.location = Location::cell(column, row);
        }
        Ok(())
    }

    /// The format that it was read from, if it was read.
    pub fn format(&self) -> Option<Format> {
        self.options.format
    }

    /// How its locations are spelled.
    pub fn naming(&self) -> &Naming {
        &self.naming
    }

    /// How many agents there are.
    pub fn agent_count(&self) -> usize {
        self.paths.len()
    }

    /// Each agent's steps, by its number. The steps are the vertices of its route.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = &[Step]> {
        self.paths.iter().map(Vec::as_slice)
    }

    /// How many units of [`Step::time`] make a timestep: 1, or a power of ten if the file has fractional times.
    pub fn time_scale(&self) -> i64 {
        self.time_scale
    }

    /// The agent's route, with the times and the end that the plan was read with.
    pub fn route(&self, agent: AgentId) -> Option<Route> {
        let ReadOptions { move_time, turn_time, end, .. } = self.options;
        let visit = |step: &Step| {
            Visit::at(step.location)
                .planned(step.time)
                .travel(move_time)
                .dwell(Ticks(turn_time.0 * i64::from(step.turns)))
        };
        Some(Route::new(self.paths.get(agent.index())?.iter().map(visit)).end(end))
    }

    /// The graph of this plan, with every agent at its start.
    ///
    /// # Errors
    /// Agents collide, swap places or pass through one that has parked, or the plan is past a limit.
    pub fn to_graph(&self, mode: Mode) -> Result<Graph, Error> {
        let mut graph = self.empty_graph(mode);
        for route in self.routes() {
            graph.add_route(&route).map_err(|error| Error::from(error).scaled(self.time_scale))?;
        }
        Ok(graph)
    }

    /// Writes the content of a plan file. Give it a buffered writer.
    ///
    /// # Errors
    /// The writer fails, or the format cannot hold this plan. In the second case nothing was written.
    pub fn write(&self, format: Format, mut writer: impl Write) -> Result<(), Error> {
        match format {
            Format::Paths | Format::Smart => agent_lines::write(self, format, &mut writer),
            Format::Lacam => lacam::write(self, &mut writer),
            Format::Yaml => yaml::write(self, &mut writer),
            Format::Lorr | Format::Tracker => {
                Err(Error::malformed(format_args!("the format `{format}` can be read, but not written")))
            }
        }
    }

    /// What is wrong with the plan. First come the reasons for which [`Plan::to_graph`] would refuse it: each agent's
    /// first conflict with the conflict-free agents before it. Then come the agents that cross diagonally at one time,
    /// which `to_graph` accepts and lets cross one after the other.
    pub fn conflicts(&self) -> Vec<Error> {
        let (mut graph, mut conflicts) = (self.empty_graph(Mode::Following), Vec::new());
        for route in self.routes() {
            if let Err(error) = graph.add_route(&route) {
                conflicts.push(Error::from(error).scaled(self.time_scale));
                // A stand-in that meets nobody keeps the later agents' numbers.
                if graph.add_route(&Route::new([Visit::NOWHERE])).is_err() {
                    break;
                }
            }
        }
        let crossings = crossings::of(self).into_iter();
        conflicts.extend(crossings.map(|crossing| Error::from(crossing).scaled(self.time_scale)));
        conflicts
    }

    fn routes(&self) -> impl Iterator<Item = Route> {
        (0..).map_while(|agent| self.route(AgentId(agent)))
    }

    fn empty_graph(&self, mode: Mode) -> Graph {
        let mut graph = Graph::new(mode);
        graph.set_naming(self.naming.clone());
        graph
    }

    /// When the last agent arrives.
    fn makespan(&self) -> i64 {
        self.paths().map(arrival).max().unwrap_or(0)
    }

    /// Checks that `format`, which would list a cell for each of `steps` timesteps, can hold this plan.
    fn check_timesteps(&self, format: Format, steps: u64) -> Result<(), Error> {
        if let Naming::Names(_) = self.naming {
            return Err(Error::malformed(format_args!(
                "the format `{format}` cannot hold named locations; `yaml` can"
            )));
        }
        if self.time_scale != 1 {
            return Err(Error::malformed(format_args!(
                "the format `{format}` cannot hold fractional times; `yaml` can"
            )));
        }
        if steps > MAX_WRITTEN_STEPS as u64 {
            return Err(Error::too_large(format_args!(
                "the format `{format}` would list {steps} timesteps, and the limit is {MAX_WRITTEN_STEPS}"
            )));
        }
        Ok(())
    }
}

/// Refuses the options that `format` would ignore.
fn check_options(format: Format, options: &ReadOptions) -> Result<(), Error> {
    let (option, owner) = match options {
        ReadOptions { headings: true, .. } if format != Format::Paths => ("headings", Format::Paths),
        ReadOptions { scenario: Some(_), .. } if format != Format::Tracker => ("scenario", Format::Tracker),
        ReadOptions { agents: Some(_), .. } if format != Format::Tracker => ("agents", Format::Tracker),
        _ => return Ok(()),
    };
    Err(Error::malformed(format_args!("the option `{option}` is for the format `{owner}`, and this is `{format}`")))
}

/// Checks that the agent can be written as one that does as `end` says on its last location.
fn check_writable(graph: &Graph, agent: AgentId, end: RouteEnd) -> Result<(), Error> {
    let model = graph.model();
    let Ok(span) = model.present_span(agent) else {
        return Err(Error::malformed(format_args!("agent {agent} was removed, and a plan cannot skip a number")));
    };
    let Some(&later) = model.stay_on(span.last).and_then(|stay| model.behind(stay).first()) else { return Ok(()) };
    if end == RouteEnd::Leaves && !model.is_reached(model.stay(later).enter) {
        return Ok(());
    }
    let other = model.owner(later);
    Err(Error::malformed(format_args!(
        "agent {agent} leaves the map where agent {other} comes later, which a plan cannot say"
    )))
}

/// When the agent reaches its last location.
fn arrival(path: &[Step]) -> i64 {
    path.last().map_or(0, |last| last.time)
}

/// Where the agent is at each timestep from 0 on, for ever.
fn locations(path: &[Step]) -> impl Iterator<Item = Location> {
    (0..).scan(0, |here: &mut usize, time| {
        *here += usize::from(path.get(*here + 1).is_some_and(|next| next.time <= time));
        Some(path[*here].location)
    })
}
