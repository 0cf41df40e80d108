//! What the robots of a warehouse really did, as `stpg run` writes it and `stpg view` plays it. Times are milliseconds.

use serde::{Deserialize, Serialize};

use crate::Ticks;

/// The `format` of every recording.
pub const FORMAT: &str = "stpg-recording";
/// The `version` that is written, and the only one that is read.
pub const VERSION: u32 = 1;

/// Two runs of one fleet on one floor.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recording {
    format: String,
    version: u32,
    /// How long each run lasts.
    pub duration: i64,
    /// The rows of cells: `@` is blocked, `.` a lane, `S` a station and `b` a bay.
    pub floor: Vec<String>,
    /// The run without solves.
    pub before: Run,
    /// The run with them.
    pub after: Run,
}

/// One run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Run {
    /// By robot.
    pub robots: Vec<Track>,
}

/// What one robot did. Whenever it neither moves nor pauses, it waits for the host.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Track {
    /// Its row and column at time 0.
    pub start: (i32, i32),
    /// In the order of time. The last may end after the run.
    pub moves: Vec<Move>,
    /// In the order of time.
    pub pauses: Vec<Pause>,
    /// When each task was done.
    pub tasks: Vec<i64>,
}

/// The departure, the arrival, and the row and column that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Move(pub i64, pub i64, pub i32, pub i32);

/// From when and until when a robot stood still of itself, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pause(pub i64, pub i64, pub Reason);

/// Why a robot pauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    /// It picks or drops.
    Working,
    /// Something holds it up.
    Delayed,
}

impl Recording {
    pub(super) fn new(floor: Vec<String>, duration: Ticks, before: Run, after: Run) -> Recording {
        Recording { format: FORMAT.into(), version: VERSION, duration: duration.0, floor, before, after }
    }

    /// Checks that a recording that was read can be played.
    ///
    /// # Errors
    /// The rule that it breaks.
    pub fn check(&self) -> Result<(), &'static str> {
        let tracks = || self.before.robots.iter().chain(&self.after.robots);
        let is_row = |row: &String| row.is_ascii() && !row.is_empty() && row.len() == self.floor[0].len();
        let rules = [
            (self.duration > 0, "the duration must be positive"),
            (!self.floor.is_empty() && self.floor.iter().all(is_row), "the floor must be a rectangle"),
            (self.before.robots.len() == self.after.robots.len(), "both runs must have the same robots"),
            (tracks().all(Track::is_in_order), "each robot's moves, pauses and tasks must be in the order of time"),
            (tracks().flat_map(Track::cells).all(|cell| self.is_free(cell)), "the robots must stay on free cells"),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err(rule))
    }

    fn is_free(&self, (row, column): (i32, i32)) -> bool {
        let sign = || self.floor.get(usize::try_from(row).ok()?)?.as_bytes().get(usize::try_from(column).ok()?);
        sign().is_some_and(|&sign| sign != b'@')
    }
}

impl Run {
    /// How many tasks were done.
    pub fn tasks(&self) -> usize {
        self.robots.iter().map(|track| track.tasks.len()).sum()
    }
}

impl Track {
    fn cells(&self) -> impl Iterator<Item = (i32, i32)> {
        [self.start].into_iter().chain(self.moves.iter().map(|&Move(_, _, row, column)| (row, column)))
    }

    fn is_in_order(&self) -> bool {
        self.moves.iter().flat_map(|&Move(departure, arrival, ..)| [departure, arrival]).is_sorted()
            && self.pauses.iter().flat_map(|&Pause(from, until, _)| [from, until]).is_sorted()
            && self.tasks.is_sorted()
    }
}
