//! Writes the results of a run as an `expected.tsv`, against which later runs are checked and scored.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use stpg::{Cost, Mode};

use super::known::Claim;
use super::set::prefix;
use super::summary::Row;
use crate::output::write_file;

/// A table that is still to be written.
pub struct Expected<'a> {
    file: &'a Path,
    /// The names in the table are paths from here.
    folder: PathBuf,
}

impl Expected<'_> {
    /// Fails if the file's folder is missing, so that no long run is lost to that.
    pub fn at(file: &Path) -> anyhow::Result<Expected<'_>> {
        let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = folder.canonicalize().with_context(|| format!("cannot write {}", file.display()))?;
        Ok(Expected { file, folder })
    }

    /// Each row has the better of what was known and what was found.
    pub fn write(&self, rows: &[Row<'_>], mode: Mode) -> anyhow::Result<()> {
        let has_situations = rows.iter().any(|row| row.case.situation.is_some());
        let files = if has_situations { "plan\tsituation" } else { "state" };
        // Only the layout by mode has room for an order that deadlocks.
        let answers = if mode == Mode::Strict && rows.iter().all(|row| row.outcome.original_cost.is_some()) {
            "original_cost\tlower_bound\tbest_cost".to_owned()
        } else {
            format!("{0}_original\t{0}_bound\t{0}_best", prefix(mode))
        };
        let mut table = format!("{files}\t{answers}\n");
        for Row { case, outcome, .. } in rows {
            let known = case.known.with(Claim::of(outcome));
            ensure!(
                mode == Mode::Strict || known.original_cost.is_some(),
                "the order of {} deadlocks, which a table can hold only for strict mode",
                case.name
            );
            let mut fields = vec![self.name_of(&case.plan)?];
            if has_situations {
                fields.push(case.situation.as_ref().map_or(Ok("-".into()), |file| self.name_of(file))?);
            }
            let bound = Some(known.lower_bound).filter(|&bound| bound < Cost::MAX);
            let no_order = if bound.is_some() { "unresolved" } else { "deadlock" };
            for (cost, missing) in [(known.original_cost, "-"), (bound, "-"), (known.best_cost, no_order)] {
                fields.push(cost.map_or(missing.into(), |cost| cost.to_string()));
            }
            table += &(fields.join("\t") + "\n");
        }
        write_file(self.file, |out| Ok(out.write_all(table.as_bytes())?))
    }

    /// The path from the table's folder if the file is in it, so that the folder can be moved; else the whole path.
    fn name_of(&self, file: &Path) -> anyhow::Result<String> {
        let whole = file.canonicalize().with_context(|| format!("cannot read {}", file.display()))?;
        let name = whole.strip_prefix(&self.folder).unwrap_or(&whole).to_str();
        let name = name.filter(|name| !name.contains(['\t', '\n']));
        Ok(name.with_context(|| format!("a table cannot hold the name {file:?}"))?.into())
    }
}
