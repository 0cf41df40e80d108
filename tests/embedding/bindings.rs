//! The C# binding works, and neither it nor the Python package has drifted from the header.

use std::process::Command;

use crate::interface::{self, Facts};
use crate::tools::{Workshop, promised_output, read, run, source};

/// Compares what a binding says of itself with the header, but for the constants that it has no use for.
#[track_caller]
fn assert_no_drift(describer: &mut Command, unused: &[&str]) {
    // A binding cannot tell `size_t` from the integer of its size, or in C# a callback from another pointer.
    let blur = |fact: &str| {
        let fact = fact.replace("size_t", &format!("uint{}_t", usize::BITS));
        if fact.starts_with("field") {
            fact.replace("stpg_log_fn", "void*").replace("stpg_progress_fn", "void*")
        } else {
            fact
        }
    };
    let used = |fact: &&String| !unused.iter().any(|prefix| fact.starts_with(&format!("constant {prefix}")));
    let header: Facts = interface::of_header().iter().filter(used).map(|fact| blur(fact)).collect();
    let binding: Facts = run(describer).0.lines().map(blur).collect();
    let (missing, wrong): (Vec<_>, Vec<_>) =
        (header.difference(&binding).collect(), binding.difference(&header).collect());
    assert!(
        missing.is_empty() && wrong.is_empty(),
        "only in the header: {missing:#?}\nonly in the binding: {wrong:#?}"
    );
}

#[test]
#[cfg_attr(lacks = "python3", ignore = "python3 is not installed")]
fn python_has_not_drifted() {
    let workshop = Workshop::new();
    assert_no_drift(workshop.command("python3").arg(source("tests/embedding/describe.py")), &["STPG_OK", "STPG_LOG_"]);
}

#[test]
#[cfg_attr(lacks = "mcs", ignore = "mcs is not installed")]
fn csharp_has_not_drifted() {
    let workshop = Workshop::new();
    assert_no_drift(&mut workshop.csharp(&source("tests/embedding/Describe.cs")), &["STPG_NO_LIMIT"]);
}

#[test]
#[cfg_attr(lacks = "mcs", ignore = "mcs is not installed")]
fn the_csharp_programs_print_what_they_promise() {
    for file in ["bindings/csharp/Example.cs", "tests/embedding/Binding.cs"].map(source) {
        let workshop = Workshop::new();
        assert_eq!(run(&mut workshop.csharp(&file)).0, promised_output(&read(&file)));
    }
}
