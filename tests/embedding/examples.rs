//! The numbered examples print what they say they do, and are clean under Valgrind.

use crate::tools::{Language, Workshop, files, promised_output, read, run, source};

#[test]
fn each_example_prints_what_it_promises() {
    let workshop = Workshop::new();
    for file in files("examples-c", &["c", "cpp"]) {
        let expected = (promised_output(&read(&file)), String::new());
        let program = workshop.compile(&file, Language::of(&file), &[]);
        assert_eq!(run(&mut workshop.command(&program)), expected, "{}", file.display());
    }
}

#[test]
#[cfg_attr(lacks = "valgrind", ignore = "valgrind is not installed")]
fn each_example_is_clean_under_valgrind() {
    let workshop = Workshop::new();
    for file in files("examples-c", &["c", "cpp"]) {
        run(&mut workshop.valgrind(&workshop.compile(&file, Language::of(&file), &[])));
    }
}

#[test]
fn the_c_examples_are_also_cpp() {
    let workshop = Workshop::new();
    for file in files("examples-c", &["c"]) {
        let program = workshop.compile(&file, Language::Cpp17, &[]);
        assert_eq!(run(&mut workshop.command(program)).0, promised_output(&read(&file)), "{}", file.display());
    }
}

#[test]
#[cfg_attr(lacks = "data", ignore = "STPG_DATA is not set")]
fn the_plan_file_example_solves_a_real_situation() {
    let data = std::env::var_os("STPG_DATA").expect("STPG_DATA is not set");
    let folder = std::path::Path::new(&data).join("paper").canonicalize().unwrap();
    let table = read(folder.join("expected.tsv"));
    let rows: Vec<Vec<&str>> = table.lines().take(2).map(|line| line.split('\t').collect()).collect();
    let column = |name| rows[1][rows[0].iter().position(|&heading| heading == name).unwrap()];

    let workshop = Workshop::new();
    let mut program = workshop.command(workshop.compile(&source("examples-c/03_plan_file.c"), Language::C99, &[]));
    let (output, _) = run(program.arg(folder.join(column("plan"))).arg(folder.join(column("situation"))));
    assert_eq!(output.lines().next().unwrap(), format!("cost {} -> {}", column("original_cost"), column("best_cost")));
}
