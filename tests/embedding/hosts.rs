//! Host programs that test from the inside: each checks its own results, and exits with 0 if they are right.

use crate::tools::{Language, Workshop, files, libraries, run, source};

#[test]
fn each_cpp_host_passes() {
    for file in files("tests/embedding", &["cpp"]) {
        let workshop = Workshop::new();
        let program = workshop.compile(&file, Language::Cpp17, &[]);
        let (_, errors) = run(workshop.command(program).arg(workshop.path("")));
        assert_eq!(errors, "", "{}", file.display());
    }
}

/// Builds a host of `drop_in` with these flags, and runs it.
fn run_drop_in_host(name: &str, flags: &[&str]) {
    let workshop = Workshop::new();
    let program = workshop.compile(&source(&format!("tests/embedding/drop_in/{name}.cpp")), Language::Cpp11, flags);
    assert_eq!(run(&mut workshop.command(program)), (String::new(), String::new()), "{name}");
}

fn drop_in_headers(release: &str) -> String {
    format!("-I{}", source("include/stpg/drop-in").join(release).display())
}

#[test]
fn a_host_of_the_original_needs_only_another_include_path() {
    let baselines = if cfg!(feature = "baselines") { "-DHAS_BASELINES" } else { "-UHAS_BASELINES" };
    run_drop_in_host("original", &[&drop_in_headers("original"), baselines]);
}

#[test]
fn a_host_of_the_first_release_needs_only_another_include_path() {
    run_drop_in_host("ses", &[&drop_in_headers("ses")]);
}

#[test]
fn a_host_may_define_the_names_that_only_the_drop_in_headers_declare() {
    run_drop_in_host("own_names", &[]);
}

#[test]
#[cfg_attr(lacks = "valgrind", ignore = "valgrind is not installed")]
fn the_cpp_wrapper_works_without_exceptions_and_leaks_nothing() {
    let workshop = Workshop::new();
    let flags = ["-fno-exceptions", "-fno-rtti", "-Wshadow", "-Wconversion"];
    let program = workshop.compile(&source("tests/embedding/wrapper.cpp"), Language::Cpp17, &flags);
    run(workshop.valgrind(&program).arg(workshop.path("")));
}

#[test]
fn the_child_of_a_fork_uses_the_library_whatever_other_threads_were_doing() {
    let workshop = Workshop::new();
    run(&mut workshop.command(workshop.compile(&source("tests/embedding/fork.c"), Language::C99, &[])));
}

#[test]
fn the_library_unloads_a_thousand_times() {
    let (workshop, library) = (Workshop::new(), libraries().join("libstpg.so"));
    let program = workshop.compile(&source("tests/embedding/reload.c"), Language::C99, &[]);
    // Blocks in the allocator's caches for each thread count as in use, and those fill only slowly.
    run(workshop.command(&program).env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0").arg(&library).arg("1000"));
}

#[test]
#[cfg_attr(lacks = "valgrind", ignore = "valgrind is not installed")]
fn unloading_the_library_is_clean_under_valgrind() {
    let (workshop, library) = (Workshop::new(), libraries().join("libstpg.so"));
    let program = workshop.compile(&source("tests/embedding/reload.c"), Language::C99, &[]);
    // The C library keeps a few blocks of its own for `dlopen`. What the library leaked, nothing would point to.
    let mut valgrind = workshop.command("valgrind");
    valgrind.args(["--quiet", "--error-exitcode=99", "--fair-sched=try", "--leak-check=full"]);
    run(valgrind.arg(&program).arg(&library).arg("3"));
}
