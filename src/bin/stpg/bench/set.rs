//! A benchmark folder's `expected.tsv`, in each of its three layouts.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use stpg::{Cost, Mode};

use super::case::{Case, stem};
use super::known::Known;

pub const TABLE: &str = "expected.tsv";

/// A folder of cases.
pub struct Set {
    folder: PathBuf,
    header: Vec<String>,
    /// Each with its line number.
    rows: Vec<(String, usize)>,
}

/// The figure by which the results on a set are judged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Score {
    /// The share of the best known saving.
    Saving,
    /// The best known cost over the cost. A saved state's own order may be so bad that any other saves nearly all.
    Ratio,
    /// Whether an order was found, since the plan's own may deadlock.
    Orders,
}

/// What the columns of a mode start with, before an underscore.
pub fn prefix(mode: Mode) -> &'static str {
    match mode {
        Mode::Following => "following",
        Mode::StrictWithRotations => "rotating",
        _ => "strict",
    }
}

impl Set {
    pub fn read(folder: &Path) -> anyhow::Result<Set> {
        let file = folder.join(TABLE);
        let text = std::fs::read_to_string(&file).with_context(|| format!("cannot read {}", file.display()))?;
        let lines = text.trim_start_matches('\u{feff}').lines().map(String::from);
        let mut rows = lines.zip(1..).filter(|(row, _)| !row.trim().is_empty());
        let header = rows.next().unwrap_or_default().0.split('\t').map(|title| title.trim().to_owned()).collect();
        Ok(Set { folder: folder.into(), header, rows: rows.collect() })
    }

    fn has(&self, column: &str) -> bool {
        self.header.iter().any(|title| title == column)
    }

    /// Whether the table lists anything to solve.
    pub fn has_cases(&self) -> bool {
        self.has("situation") || self.has("state")
    }

    fn has_states(&self) -> bool {
        self.has("state") && !self.has("plan")
    }

    /// Whether the answers are in columns by mode.
    pub fn is_by_mode(&self) -> bool {
        !self.has("original_cost") && self.prefixed_modes().next().is_some()
    }

    fn prefixed_modes(&self) -> impl Iterator<Item = Mode> {
        let is_of = |title: &str, mode| title.split_once('_').is_some_and(|(start, _)| start == prefix(mode));
        let modes = [Mode::Following, Mode::StrictWithRotations, Mode::Strict].into_iter();
        modes.filter(move |&mode| self.header.iter().any(|title| is_of(title, mode)))
    }

    /// The modes for which it has answers.
    pub fn modes(&self) -> Vec<Mode> {
        if self.is_by_mode() { self.prefixed_modes().collect() } else { vec![Mode::Strict] }
    }

    pub fn score(&self, mode: Mode) -> Score {
        match mode {
            Mode::Strict if self.is_by_mode() => Score::Orders,
            _ if self.has_states() => Score::Ratio,
            _ => Score::Saving,
        }
    }

    pub fn cases(&self, mode: Mode) -> anyhow::Result<Vec<Case>> {
        let file = self.folder.join(TABLE);
        ensure!(self.modes().contains(&mode), "{} has no `{}_` columns", file.display(), prefix(mode));
        let case = |(text, line): &(String, usize)| {
            Row { set: self, text }.case(mode).with_context(|| format!("{}, line {line}", file.display()))
        };
        self.rows.iter().map(case).collect()
    }
}

struct Row<'a> {
    set: &'a Set,
    text: &'a str,
}

impl Row<'_> {
    fn field(&self, name: &str) -> anyhow::Result<&str> {
        let column = self.set.header.iter().position(|title| title == name);
        let field = column.and_then(|i| self.text.split('\t').nth(i));
        field.map(str::trim).with_context(|| format!("no `{name}` column"))
    }

    fn cost(&self, name: &str) -> anyhow::Result<Cost> {
        self.field(name)?.parse().with_context(|| format!("`{name}` is not a whole number"))
    }

    /// A column that may be missing, or may say that there is no figure.
    fn optional(&self, name: &str) -> anyhow::Result<Option<Cost>> {
        match self.field(name) {
            Err(_) | Ok("-" | "unresolved" | "deadlock") => Ok(None),
            Ok(_) => self.cost(name).map(Some),
        }
    }

    fn case(&self, mode: Mode) -> anyhow::Result<Case> {
        let file = |column| self.field(column).map(|name| self.set.folder.join(name));
        let situation = (!self.set.has_states()).then(|| file("situation")).transpose()?;
        let situation = situation.filter(|_| self.field("situation").is_ok_and(|name| name != "-"));
        let plan = file(if self.set.has_states() { "state" } else { "plan" })?;
        let name = stem(situation.as_ref().unwrap_or(&plan));
        let (known, rotations) = if self.set.is_by_mode() {
            (self.in_mode(mode)?, self.optional("rotations")?)
        } else {
            (self.plain()?, None)
        };
        Ok(Case { name, plan, situation, mode, known, rotations })
    }

    fn plain(&self) -> anyhow::Result<Known> {
        let original_cost = Some(self.cost("original_cost")?);
        let is_exact = self.set.has("optimal_cost") && !self.set.has("best_cost");
        let [bound, best] = if is_exact { ["optimal_cost"; 2] } else { ["lower_bound", "best_cost"] };
        Ok(Known { original_cost, lower_bound: self.cost(bound)?, best_cost: Some(self.cost(best)?) })
    }

    fn in_mode(&self, mode: Mode) -> anyhow::Result<Known> {
        let column = |name| format!("{}_{name}", prefix(mode));
        // Following mode allows all that the others do, so its bound holds for them too.
        let lower_bound = self.optional(&column("bound"))?.max(self.optional("following_bound")?).unwrap_or(0);
        if mode != Mode::Strict {
            let (original, best) = (self.cost(&column("original"))?, self.cost(&column("best"))?);
            return Ok(Known { original_cost: Some(original), lower_bound, best_cost: Some(best) });
        }
        let mut known = Known { original_cost: None, lower_bound, best_cost: None };
        for result in ["best", "released", "released_long"].map(column) {
            known.best_cost = known.best_cost.into_iter().chain(self.optional(&result)?).min();
            if self.field(&result).is_ok_and(|field| field == "deadlock") {
                known.lower_bound = Cost::MAX;
            }
        }
        Ok(known)
    }
}
