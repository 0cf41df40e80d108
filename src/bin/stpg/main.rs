//! The `stpg` command. Exit status 0 is success, 1 is bad input or no executable order, and 2 is bad usage.

mod bench;
mod check;
mod demo;
mod engine;
mod generate;
mod input;
mod output;
mod plan;
mod run;
mod search;
mod ses;
mod simulate;
mod solve;
mod summary;
mod view;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

/// Re-orders delayed robots on a multi-agent plan.
#[derive(Parser)]
#[command(name = "stpg", version)]
enum Command {
    /// Find the best order for a delayed plan
    Solve(solve::Args),
    /// Validate a plan, and say what is wrong and where
    Check(check::Args),
    /// Write a page that plays the fleet before and after re-ordering, or a warehouse's recording
    View(view::Args),
    /// Plan paths on a MovingAI map or a generated one
    Plan(plan::Args),
    /// Plan a warehouse fleet, delay some robots and re-order them
    Demo(demo::Args),
    /// Simulate a live fleet or a lifelong warehouse, with and without re-ordering
    Run(run::Args),
    /// Solve a folder of plans, situations or saved states, and time it
    Bench(bench::Args),
    /// The original's `simulate`, with its flags and files
    Simulate(simulate::Args),
    /// The original's `generate`, with its flags and files
    Generate(generate::Args),
    /// The program of the first GSES release, with its arguments and files
    Ses(ses::Args),
}

fn main() -> ExitCode {
    let result = match Command::parse_from(arguments()) {
        Command::Solve(args) => solve::run(args),
        Command::Check(args) => check::run(args),
        Command::View(args) => view::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Demo(args) => demo::run(args),
        Command::Run(args) => run::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Ses(args) => ses::run(args),
    };
    result.unwrap_or_else(|error| {
        // If standard error is closed too, the status has to say it all.
        let _ = writeln!(io::stderr(), "error: {error:#}");
        if error.is::<output::Usage>() { ExitCode::from(2) } else { ExitCode::FAILURE }
    })
}

/// The command line. Through a link named after one of the original's programs, the name is the subcommand.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let name = arguments.first().and_then(|program| Path::new(program).file_stem()).map(OsString::from);
    if let Some(name) = name.filter(|name| name == "simulate" || name == "generate") {
        arguments.splice(..1, ["stpg".into(), name]);
    }
    arguments
}
