//! The programs, command lines and saved states in `released/` were written against 1.0.0, and still work.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use stpg::Graph;
use stpg::format::{self, EdgeSet};

use crate::tools::{Language, Workshop, read, run, source};

/// A later release may deprecate what these programs use.
const DEPRECATED: &str = "-Wno-deprecated-declarations";

fn released(name: &str) -> PathBuf {
    source("tests/embedding/released").join(name)
}

fn workshop_with_inputs() -> Workshop {
    let workshop = Workshop::new();
    for file in fs::read_dir(released("inputs")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), workshop.path("").join(file.file_name())).unwrap();
    }
    workshop
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_else(|error| panic!("{error}: {text}"))
}

/// Whether `found` has all that `wanted` has, in which `"#"` is any number, `"$"` any string and `"?"` any value.
///
/// Objects may have more keys. A list of objects or of strings may have more items, in any order.
fn satisfies(found: &Value, wanted: &Value) -> bool {
    match (found, wanted) {
        (Value::Object(found), Value::Object(wanted)) => {
            wanted.iter().all(|(key, wanted)| found.get(key).is_some_and(|found| satisfies(found, wanted)))
        }
        (Value::Array(found), Value::Array(wanted)) if wanted.iter().any(|item| !item.is_number()) => {
            wanted.iter().all(|wanted| found.iter().any(|found| satisfies(found, wanted)))
        }
        (Value::Number(found), Value::Number(wanted)) => found.as_f64() == wanted.as_f64(),
        _ => match wanted.as_str() {
            Some("#") => found.is_number(),
            Some("$") => found.is_string(),
            Some("?") => true,
            _ => found == wanted,
        },
    }
}

#[test]
fn the_rust_program_runs() {
    run(&mut workshop_with_inputs().rust(&released("program.rs"), &["-Awarnings"]));
}

/// It includes the header of 1.0.0, which lies beside it.
#[test]
fn the_c_program_runs() {
    let workshop = workshop_with_inputs();
    run(&mut workshop.command(workshop.compile(&released("program.c"), Language::C99, &[])));
}

#[test]
fn the_cpp_program_runs_with_and_without_exceptions() {
    for exceptions in ["-fexceptions", "-fno-exceptions"] {
        let workshop = workshop_with_inputs();
        let program = workshop.compile(&released("wrapper.cpp"), Language::Cpp17, &[DEPRECATED, exceptions]);
        run(&mut workshop.command(program));
    }
}

#[test]
fn the_program_for_the_original_runs_with_and_without_its_namespaces() {
    for namespaces in ["-USTPG_ORIGINAL_NO_USING_NAMESPACE", "-DSTPG_ORIGINAL_NO_USING_NAMESPACE"] {
        let workshop = workshop_with_inputs();
        let program = workshop.compile(&released("original.cpp"), Language::Cpp11, &[DEPRECATED, namespaces]);
        run(&mut workshop.command(program));
    }
}

#[test]
#[cfg_attr(lacks = "python3", ignore = "python3 is not installed")]
fn the_python_program_runs() {
    run(workshop_with_inputs().command("python3").env_remove("PYTHONOPTIMIZE").arg(released("program.py")));
}

#[test]
#[cfg_attr(lacks = "mcs", ignore = "mcs is not installed")]
fn the_csharp_program_runs() {
    run(&mut workshop_with_inputs().csharp(&released("Program.cs")));
}

#[test]
#[cfg(feature = "cli")]
fn the_command_lines_run() {
    let workshop = workshop_with_inputs();
    for name in ["stpg", "simulate", "generate"] {
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_stpg"), workshop.path(name)).unwrap();
    }
    let (script, mut command, mut printed) = (read(released("commands.txt")), "", String::new());
    for line in script.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (first, rest) = line.trim_start().split_once(' ').unwrap();
        if line.starts_with(' ') {
            let text = if first == "-" { printed.clone() } else { read(workshop.path(first)) };
            let holds = if rest.starts_with('{') { satisfies(&json(&text), &json(rest)) } else { text.contains(rest) };
            assert!(holds, "{command}\n{line}\nbut found: {text}");
        } else {
            let mut words = rest.split(' ');
            let output = workshop.command(workshop.path(words.next().unwrap())).args(words).output().unwrap();
            assert_eq!(output.status.code(), first.parse().ok(), "{rest}\n{}", String::from_utf8_lossy(&output.stderr));
            (command, printed) = (rest, String::from_utf8(output.stdout).unwrap());
        }
    }
}

/// Compares a set of edges with the edge file that 1.0.0 wrote.
#[track_caller]
fn assert_same_edges(graph: &Graph, set: EdgeSet, file: &str) {
    let mut bytes = Vec::new();
    format::write_edges(graph, set, &mut bytes).unwrap();
    let (found, wanted) = (json(&String::from_utf8(bytes).unwrap()), json(&read(released("states").join(file))));
    let count = |file: &Value| file["edges"].as_array().map(Vec::len);
    assert!(satisfies(&found, &wanted) && count(&found) == count(&wanted), "{file}: {found}");
}

#[test]
fn the_saved_states_load_whole() {
    for (name, cost) in [
        // A plan on cells in which nothing has moved.
        ("open", Some(12)),
        // Commitments, added edges, a removed agent, a compacted route, and what the last solve reversed.
        ("live", Some(57)),
        // Following mode: a committed rotation, and a leader whose arrival its follower has proved.
        ("rotation", Some(8)),
        // Named locations, and a stuck agent, which makes the cost an estimate.
        ("names", None),
    ] {
        let file = released(&format!("states/{name}.json"));
        let (loaded, mut saved) = (format::read_state(&file).unwrap(), Vec::new());
        format::write_state(&loaded, &mut saved).unwrap();
        for graph in [loaded, format::parse_state(&saved).unwrap()] {
            let found = graph.schedule().unwrap().cost();
            assert!(cost.is_none_or(|cost| cost == found), "{name} costs {found}");
            assert_same_edges(&graph, EdgeSet::All, &format!("{name}.all.json"));
            if name == "live" {
                assert_same_edges(&graph, EdgeSet::Minimal, "live.minimal.json");
                assert_same_edges(&graph, EdgeSet::Reversed, "live.reversed.json");
            }
        }
        // A later release may write a later version.
        let saved = json(&String::from_utf8(saved).unwrap());
        assert!(saved["version"] != 1 || saved == json(&read(file)), "{name} is saved as {saved}");
    }
}
