//! `stpg solve`: finds the best order for a delayed plan, and writes it out.

use std::path::PathBuf;
use std::process::ExitCode;

use stpg::Graph;
use stpg::format::{self, Axes, EdgeSet, Format, Plan};

use crate::input::{Input, Layout, axes_parser};
use crate::output::{Usage, check_apart, report, write_file};
use crate::search::Search;
use crate::summary::{Solved, invalid_json};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    search: Search,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output files (`-` is standard output)")]
struct Outputs {
    /// The timed schedule from the situation on, as `Agent i:` lines
    #[arg(long, value_name = "FILE")]
    out_paths: Option<PathBuf>,
    /// The schedule as SMART's lines, with a time in each entry
    #[arg(long, value_name = "FILE")]
    out_smart: Option<PathBuf>,
    /// The order of the coordinates in --out-smart [default: as --axes, or xy]
    #[arg(long, value_name = "AXES", ignore_case = true, value_parser = axes_parser(), requires = "out_smart")]
    out_axes: Option<Axes>,
    /// The schedule as LaCAM's text, which mapf-visualizer opens
    #[arg(long, value_name = "FILE")]
    out_lacam: Option<PathBuf>,
    /// The schedule as libMultiRobotPlanning's YAML
    #[arg(long, value_name = "FILE")]
    out_yaml: Option<PathBuf>,
    /// The settled edges as JSON
    #[arg(long, value_name = "FILE")]
    out_edges: Option<PathBuf>,
    /// Which edges --out-edges lists
    #[arg(long, value_name = "SET", default_value = "minimal", requires = "out_edges")]
    edges: Edges,
    /// The graph as Graphviz DOT
    #[arg(long, value_name = "FILE")]
    out_dot: Option<PathBuf>,
    /// The whole state, which can be opened in place of a plan
    #[arg(long, value_name = "FILE")]
    out_state: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Edges {
    /// Those that imply all others
    Minimal,
    /// One for each pair of visits to a location
    All,
    /// Those that the solve turned round
    Reversed,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    check_apart(args.input.files(), args.outputs.files())?;
    let solved = Solved::new(&args.input, &args.search, |_| Ok(())).inspect_err(|error| {
        if args.json && !error.is::<Usage>() {
            // The error itself matters more than one in printing it.
            let _ = report(&invalid_json(error).to_string(), args.outputs.files());
        }
    })?;
    if solved.has_order() {
        args.outputs.write_order(&solved.graph, &args.input.plan.layout)?;
    }
    args.outputs.write_graph(&solved.graph)?;
    report(&if args.json { solved.json().to_string() } else { solved.words() }, args.outputs.files())?;
    Ok(solved.exit_code())
}

impl Outputs {
    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let Outputs { out_paths, out_smart, out_lacam, out_yaml, out_edges, out_dot, out_state, .. } = self;
        [out_paths, out_smart, out_lacam, out_yaml, out_edges, out_dot, out_state].into_iter().flatten()
    }

    /// The files that only an executable order may go into.
    fn write_order(&self, graph: &Graph, layout: &Layout) -> anyhow::Result<()> {
        for (file, format) in [
            (&self.out_paths, Format::Paths),
            (&self.out_smart, Format::Smart),
            (&self.out_lacam, Format::Lacam),
            (&self.out_yaml, Format::Yaml),
        ] {
            let Some(file) = file else { continue };
            write_file(file, |writer| {
                let mut plan = Plan::from_schedule_ending(graph, layout.end())?;
                if format == Format::Smart && self.out_axes.or(layout.axes) == Some(Axes::Yx) {
                    plan.transpose()?;
                }
                Ok(plan.write(format, writer)?)
            })?;
        }
        if let Some(file) = &self.out_edges {
            let set = match self.edges {
                Edges::Minimal => EdgeSet::Minimal,
                Edges::All => EdgeSet::All,
                Edges::Reversed => EdgeSet::Reversed,
            };
            write_file(file, |writer| Ok(format::write_edges(graph, set, writer)?))?;
        }
        Ok(())
    }

    /// The files that also help to look into a deadlock.
    fn write_graph(&self, graph: &Graph) -> anyhow::Result<()> {
        if let Some(file) = &self.out_dot {
            write_file(file, |writer| Ok(format::write_dot(graph, writer)?))?;
        }
        if let Some(file) = &self.out_state {
            write_file(file, |writer| Ok(format::write_state(graph, writer)?))?;
        }
        Ok(())
    }
}
