//! The promises of `docs/compatibility.md`: nothing that was released changes, and nothing else is exported.

use std::process::Command;
use std::{env, fs};

use crate::interface::{self, Facts};
use crate::tools::{Language, Workshop, files, libraries, promised_output, read, run, source};

fn blessing() -> bool {
    env::var_os("STPG_BLESS").is_some()
}

#[test]
fn the_committed_header_is_the_generated_one() {
    let (committed, generated) = (source("include/stpg.h"), read(concat!(env!("OUT_DIR"), "/stpg.h")));
    if blessing() {
        fs::write(&committed, &generated).unwrap();
    }
    assert!(read(committed) == generated, "include/stpg.h is stale: run this test with STPG_BLESS=1");
}

#[test]
#[cfg(target_pointer_width = "64")]
fn the_interface_has_only_gained_since_the_baseline() {
    let (file, now) = (source("tests/embedding/released/baseline.txt"), interface::of_header());
    let baseline: Facts = read(&file).lines().map(String::from).collect();
    assert!(blessing() || !baseline.is_empty());
    let lost: Vec<_> = baseline.difference(&now).collect();
    assert!(lost.is_empty(), "this would break programs that are already built: {lost:#?}");
    if blessing() {
        fs::write(file, now.iter().map(|fact| format!("{fact}\n")).collect::<String>()).unwrap();
    }
}

#[test]
fn the_library_exports_the_headers_functions_and_nothing_else() {
    let (symbols, _) = run(Command::new("nm").args(["-D", "--defined-only"]).arg(libraries().join("libstpg.so")));
    let exported: Vec<&str> = symbols.lines().filter_map(|line| line.split(' ').next_back()).collect();
    assert_eq!(interface::function_names(&interface::of_header()), exported.into_iter().collect());
}

#[test]
fn programs_built_against_the_released_header_run() {
    let (workshop, released) = (Workshop::new(), source("tests/embedding/released"));
    // The examples from 07 on call functions that 1.0.0 lacks.
    for file in files("examples-c", &["c"]).into_iter().filter(|file| file.file_name().unwrap() < "07") {
        let program = workshop.compile(&file, Language::C99, &["-I", released.to_str().unwrap()]);
        assert_eq!(run(&mut workshop.command(program)).0, promised_output(&read(file)));
    }
}

#[test]
fn the_cpp_wrapper_has_every_function() {
    let (wrapper, facts) = (read(source("include/stpg.hpp")), interface::of_header());
    let words: Vec<&str> = wrapper.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let missing: Vec<_> = interface::function_names(&facts).into_iter().filter(|name| !words.contains(name)).collect();
    assert_eq!(missing, ["stpg_version"]);
}
