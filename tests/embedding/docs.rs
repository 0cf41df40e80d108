//! The code in the README and the docs works, and their links lead somewhere.
//!
//! A fenced block of C, C++, C#, Python, Rust or CMake is either an excerpt of a file that other tests run, or a whole
//! program. A program runs in a folder that has a `plan.txt` and a `situation.json`, and has to print what its
//! `Prints:` comments say, if it has any.

use std::path::PathBuf;

use crate::tools::{Language, Workshop, files, promised_output, read, run, source};

/// Two agents that cross at (1,1). With the delay the plan's order costs 16, and the best one 9.
const PLAN: &str = "Agent 0: (0,1)->(1,1)->(2,1)->\nAgent 1: (1,0)->(1,0)->(1,0)->(1,1)->(1,2)->\n";
const SITUATION: &str = r#"{"states": [0, 0], "delay_steps": [5, 0]}"#;

fn pages() -> Vec<PathBuf> {
    [files("", &["md"]), files("docs", &["md"])].concat()
}

/// The lines of some code, without their indentation.
fn outline(code: &str) -> String {
    code.lines().map(|line| format!("{}\n", line.trim())).collect()
}

#[test]
fn c_cpp_rust_and_cmake_code_in_the_docs_runs() {
    check_code_in(&["c", "cpp", "c++", "rust", "cmake"]);
}

#[test]
#[cfg_attr(lacks = "mcs", ignore = "mcs is not installed")]
fn csharp_code_in_the_docs_runs() {
    check_code_in(&["csharp", "cs"]);
}

#[test]
#[cfg_attr(lacks = "python3", ignore = "python3 is not installed")]
fn python_code_in_the_docs_runs() {
    check_code_in(&["python", "py"]);
}

fn check_code_in(languages: &[&str]) {
    let folders = ["examples-c", "bindings/csharp", "tests/embedding", "tests/packaging/consumer"];
    let tested = folders.iter().flat_map(|folder| files(folder, &["c", "cpp", "cs", "txt"]));
    let tested: Vec<String> = tested.map(|file| outline(&read(file))).collect();
    let mut programs = 0;
    for page in pages() {
        for block in read(&page).split("```").skip(1).step_by(2) {
            let (info, code) = block.split_once('\n').unwrap();
            let language = info.split([' ', ',']).next().unwrap();
            if languages.contains(&language) && !tested.iter().any(|file| file.contains(&outline(code))) {
                println!("{}:\n{code}", page.display());
                programs += usize::from(run_program(language, code));
            }
        }
    }
    assert!(programs > 0);
}

/// Returns whether it was run.
fn run_program(language: &str, code: &str) -> bool {
    let workshop = Workshop::new();
    workshop.write("plan.txt", PLAN);
    workshop.write("situation.json", SITUATION);
    let mut program = match language {
        "c" | "cpp" | "c++" => {
            let file = workshop.write(if language == "c" { "main.c" } else { "main.cpp" }, code);
            workshop.command(workshop.compile(&file, Language::of(&file), &[]))
        }
        "csharp" | "cs" => workshop.csharp(&workshop.write("Main.cs", code)),
        "python" | "py" => {
            let mut python = workshop.command("python3");
            python.arg(workshop.write("main.py", code));
            python
        }
        "rust" => workshop.rust(&workshop.write("main.rs", code), &["-Dwarnings"]),
        "cmake" => {
            // The consumer project has one branch for each way to get the library, and its own source for the clone.
            let consumer = outline(&read(source("tests/packaging/consumer/CMakeLists.txt")));
            let commands =
                code.lines().filter(|line| !line.contains("GIT_")).map(|line| line.split('#').next().unwrap().trim());
            let untested: Vec<&str> = commands.filter(|command| !consumer.contains(command)).collect();
            assert!(untested.is_empty(), "tests/packaging/consumer/CMakeLists.txt lacks {untested:?}");
            return false;
        }
        _ => panic!("there is no way to run {language}"),
    };
    let (output, promised) = (run(&mut program).0, promised_output(code));
    assert!(promised.is_empty() || output == promised, "it printed:\n{output}");
    true
}

#[test]
fn links_in_the_docs_lead_somewhere() {
    for page in pages() {
        let text = read(&page);
        let prose: String = text.split("```").step_by(2).collect();
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, section) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_section = || section.is_empty() || read(&file).lines().any(|line| anchor(line) == section);
            assert!(target.contains("://") || (file.exists() && has_section()), "{} links to {target}", page.display());
        }
    }
}

/// How a link names the section that a line heads. Empty if it is no heading.
fn anchor(line: &str) -> String {
    let title = line.strip_prefix('#').unwrap_or_default().trim_start_matches(['#', ' ']).to_lowercase();
    title.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "").replace(' ', "-")
}
