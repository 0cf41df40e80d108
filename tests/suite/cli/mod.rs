//! The `stpg` command, run as a user runs it.

mod check;
mod plan;
mod solve;
mod view;

use std::fs;
use std::process::Command;

use tempfile::TempDir;

/// Agent 0 crosses (1,1) first. If it is delayed by 5, that order costs 16 and the other one 9.
const CROSSING: &str = "Agent 0: (0,1)->(1,1)->(2,1)->\nAgent 1: (1,0)->(1,0)->(1,0)->(1,1)->(1,2)->\n";
/// Four agents that turn round a square together, which only following mode can run.
const ROTATION: &str = "0:(0,0),(1,0),(1,1),(0,1),\n1:(1,0),(1,1),(0,1),(0,0),\n";

/// An empty folder to run the command in.
struct Folder(TempDir);

struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Folder(folder)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stpg"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    fn run(&self, arguments: &str) -> Ran {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// The output of a run that must succeed.
    fn ok(&self, arguments: &str) -> String {
        let ran = self.run(arguments);
        assert_eq!(ran.status, 0, "stpg {arguments}: {}{}", ran.out, ran.err);
        ran.out
    }

    fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json")).out).unwrap()
    }

    fn assert_fails(&self, arguments: &str, status: i32, part: &str) {
        let ran = self.run(arguments);
        assert!(ran.status == status && ran.err.contains(part), "stpg {arguments}: {}, {}", ran.status, ran.err);
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }
}
