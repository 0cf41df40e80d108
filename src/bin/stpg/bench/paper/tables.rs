//! The two tables, in Markdown.

use stpg::Statistics;

use super::{Results, Solved, times};
use crate::output::say;

pub fn print(results: &Results) -> anyhow::Result<()> {
    say!("Mean search time in ms / expanded nodes / edge groups, on the situations that every row solves:\n")?;
    print_techniques(results)?;
    say!("\nSituations proved optimal in time:\n")?;
    print_header("Engine", results.maps.iter().map(|(map, situations)| format!("{map} (of {})", situations.len())))?;
    for (setting, name) in results.contenders() {
        print_row(name, results.maps.values().map(|situations| times(situations, setting).count().to_string()))?;
    }
    Ok(())
}

fn print_techniques(results: &Results) -> anyhow::Result<()> {
    let rows = || results.settings.iter().enumerate().filter_map(|(i, setting)| Some((i, setting.technique?)));
    let by_all = |solved: &&Solved| rows().all(|(i, _)| solved[i].is_some());
    let common: Vec<Vec<&Solved>> = results.maps.values().map(|map| map.iter().filter(by_all).collect()).collect();
    print_header("Setting", results.maps.keys().zip(&common).map(|(map, common)| format!("{map} ({})", common.len())))?;
    for (i, name) in rows() {
        let cell = |common: &Vec<&Solved>| {
            means(&common.iter().flat_map(|solved| &solved[i]).map(|outcome| &outcome.statistics).collect::<Vec<_>>())
        };
        print_row(name, common.iter().map(cell))?;
    }
    Ok(())
}

fn means(runs: &[&Statistics]) -> String {
    let mean = |of: fn(&Statistics) -> f64| runs.iter().map(|run| of(run)).sum::<f64>() / runs.len() as f64;
    let (time, groups) = (mean(|run| run.elapsed.as_secs_f64() * 1e3), mean(|run| run.groups as f64));
    let nodes = mean(|run| run.tree.as_ref().map_or(0.0, |tree| tree.expanded as f64));
    if runs.is_empty() {
        "-".into()
    } else if runs.iter().all(|run| run.tree.is_none()) {
        format!("{time:.2} / - / {groups:.0}")
    } else {
        format!("{time:.2} / {nodes:.0} / {groups:.0}")
    }
}

fn print_header(corner: &str, titles: impl ExactSizeIterator<Item = String>) -> anyhow::Result<()> {
    let columns = titles.len();
    print_row(corner, titles)?;
    say!("|---|{}", "--:|".repeat(columns))
}

fn print_row(name: &str, cells: impl Iterator<Item = String>) -> anyhow::Result<()> {
    say!("| {name} | {} |", cells.collect::<Vec<_>>().join(" | "))
}
