//! The plan formats, and what a caller can say about a file before it is read.

use std::fmt;
use std::str::FromStr;

use super::{Error, Scenario};
use crate::model::{RouteEnd, Ticks};

/// The layout of a plan file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `Agent 0: (row,col)->(row,col)->`, with a cell per timestep: EECBS, PBS, CBSH2-RTC, MAPF-LNS2 and GSES.
    Paths,
    /// `Agent 0:(x,y,t)->(x,y,t)->`: SMART.
    Smart,
    /// `0:(x,y),(x,y),`, with a line per timestep: LaCAM, PIBT2 and mapf-visualizer.
    Lacam,
    /// A YAML `schedule:` of `x`, `y` and `t`, or `v` and `t`: libMultiRobotPlanning and sadg-controller.
    Yaml,
    /// JSON with `start` and `actualPaths`: the League of Robot Runners and PlanViz.
    Lorr,
    /// CSV with a line of moves per agent: MAPF Tracker. It needs a [scenario](ReadOptions::scenario).
    Tracker,
}

/// The order of a cell's two coordinates. x is the column and y is the row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axes {
    /// The column comes first.
    Xy,
    /// The row comes first.
    Yx,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] =
        &[Format::Paths, Format::Smart, Format::Lacam, Format::Yaml, Format::Lorr, Format::Tracker];

    /// The name that [`str::parse`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Format::Paths => "paths",
            Format::Smart => "smart",
            Format::Lacam => "lacam",
            Format::Yaml => "yaml",
            Format::Lorr => "lorr",
            Format::Tracker => "tracker",
        }
    }

    /// The order in which it is written, and in which it is read unless [`ReadOptions::axes`] gives the other.
    pub fn axes(self) -> Axes {
        match self {
            Format::Paths | Format::Lorr => Axes::Yx,
            Format::Smart | Format::Lacam | Format::Yaml | Format::Tracker => Axes::Xy,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format, Error> {
        Format::ALL.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
            Error::malformed(format_args!("there is no format `{name}`: choose from {}", names.join(", ")))
        })
    }
}

/// How a plan file is read. Start from [`ReadOptions::default`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format. By default it is recognised by the content.
    pub format: Option<Format>,
    /// The travel time of every move; 1 by default.
    pub move_time: Ticks,
    /// The dwell time of each quarter turn. By default it is 0, so that turns on the spot count as waits. In a plan
    /// without headings, an agent turns wherever its direction on the grid changes.
    pub turn_time: Ticks,
    /// The order of the file's coordinates. If it is not [the format's own](Format::axes), rows and columns swap.
    pub axes: Option<Axes>,
    /// Whether the file is in the format `paths` with a third number, which is a heading and not SMART's time. A
    /// heading is a multiple of 90 degrees, or counts quarter turns from 0 to 3.
    pub headings: bool,
    /// What every agent does at its goal. By default it parks.
    pub end: RouteEnd,
    /// For the format `tracker`: the scenario, which has the starts and the goals.
    pub scenario: Option<Scenario>,
    /// For a file in the format `tracker` that has several plans: the number of agents in the one to read.
    pub agents: Option<usize>,
}

impl Default for ReadOptions {
    fn default() -> ReadOptions {
        ReadOptions {
            format: None,
            move_time: Ticks(1),
            turn_time: Ticks(0),
            axes: None,
            headings: false,
            end: RouteEnd::Parks,
            scenario: None,
            agents: None,
        }
    }
}
