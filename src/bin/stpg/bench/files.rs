//! The cases of a folder that has no `expected.tsv`, found by the names of its files.
//!
//! Both the original's `generate` and ours call the situations of the plan `fleet.path` `fleet_sit_0.json` and so on.
//! The original's published benchmark keeps the plans in `path` and the situations in `sit`, in a folder for each delay
//! rate.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use stpg::Mode;

use super::case::{Case, stem};
use super::known::Known;

/// The endings of plans, saved states and situations, before any `.gz`.
pub const ENDINGS: [&str; 5] = ["path", "txt", "yaml", "yml", "json"];

/// The cases of a folder in the order of their names, or the one of a file.
pub fn cases(root: &Path, mode: Mode) -> anyhow::Result<Vec<Case>> {
    let case = |name, plan, situation| Case { name, plan, situation, mode, known: Known::NOTHING, rotations: None };
    let mut cases = Vec::new();
    if root.is_file() {
        cases.push(case(stem(root), root.into(), None));
    } else if is_published(root) {
        let (pairs, _) = pair_up(published_files(root)?)?;
        cases.extend(pairs.into_iter().map(|(plan, situation)| case(stem(&situation), plan, Some(situation))));
    } else {
        let entries = entries(root)?;
        for folder in entries.iter().filter(|entry| is_published(entry)) {
            let rate = folder.file_name().unwrap_or_default().to_string_lossy();
            let named = |case: Case| Case { name: format!("{rate}/{}", case.name), ..case };
            cases.extend(self::cases(folder, mode)?.into_iter().map(named));
        }
        let (pairs, others) = pair_up(entries)?;
        cases.extend(pairs.into_iter().map(|(plan, situation)| case(stem(&situation), plan, Some(situation))));
        cases.extend(others.into_iter().map(|plan| case(stem(&plan), plan, None)));
    }
    cases.sort_by(|one, other| one.name.cmp(&other.name));
    Ok(cases)
}

fn is_published(folder: &Path) -> bool {
    folder.join("path").is_dir() && folder.join("sit").is_dir()
}

fn published_files(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    Ok([entries(&folder.join("path"))?, entries(&folder.join("sit"))?].concat())
}

/// What a folder holds, without what is hidden.
fn entries(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let listed = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = listed.with_context(|| format!("cannot read {}", folder.display()))?;
    entries.retain(|entry| !entry.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b"."));
    entries.sort();
    Ok(entries)
}

/// A plan and one of its situations.
type Pair = (PathBuf, PathBuf);

/// Each situation with its plan, and the plans and saved states that have no situation.
fn pair_up(mut files: Vec<PathBuf>) -> anyhow::Result<(Vec<Pair>, Vec<PathBuf>)> {
    files.retain(|file| has_known_ending(file) && !file.is_dir());
    let (mut plans, mut situations) = (BTreeMap::new(), Vec::new());
    for file in files {
        let name = stem(&file);
        if let Some(plan) = plan_of(&name) {
            situations.push((plan.to_owned(), file));
        } else if let Some(other) = plans.insert(name, file.clone()) {
            bail!("{} and {} differ only in their endings: rename one", other.display(), file.display());
        }
    }
    let (mut pairs, mut others) = (Vec::new(), plans.clone());
    for (name, situation) in situations {
        let plan = plans.get(&name).with_context(|| format!("{} has no plan named {name}", situation.display()))?;
        others.remove(&name);
        pairs.push((plan.clone(), situation));
    }
    Ok((pairs, others.into_values().collect()))
}

fn has_known_ending(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, ending)| ENDINGS.contains(&ending))
}

/// The name of the plan, if this is the name of a situation.
fn plan_of(name: &str) -> Option<&str> {
    name.rsplit_once("_sit_").filter(|(_, number)| number.parse::<u32>().is_ok()).map(|(plan, _)| plan)
}
