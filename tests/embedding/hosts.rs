//! Host programs that test from the inside: each checks its own results, and exits with 0 if they are right.

use crate::tools::{Language, Workshop, files, have, libraries, run, source};

#[test]
fn each_cpp_host_passes() {
    for file in files("tests/embedding", &["cpp"]) {
        let workshop = Workshop::new();
        let program = workshop.compile(&file, Language::Cpp17, &[]);
        let (_, errors) = run(workshop.command(program).arg(workshop.path("")));
        assert_eq!(errors, "", "{}", file.display());
    }
}

#[test]
fn the_cpp_wrapper_works_without_exceptions_and_leaks_nothing() {
    let workshop = Workshop::new();
    let flags = ["-fno-exceptions", "-fno-rtti", "-Wshadow", "-Wconversion"];
    let program = workshop.compile(&source("tests/embedding/wrapper.cpp"), Language::Cpp17, &flags);
    let mut command = if have("valgrind") { workshop.valgrind(&program) } else { workshop.command(&program) };
    run(command.arg(workshop.path("")));
}

#[test]
fn the_library_unloads_a_thousand_times() {
    let (workshop, library) = (Workshop::new(), libraries().join("libstpg.so"));
    let program = workshop.compile(&source("tests/embedding/reload.c"), Language::C99, &[]);
    // Blocks in the allocator's caches for each thread count as in use, and those fill only slowly.
    run(workshop.command(&program).env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0").arg(&library).arg("1000"));
    if have("valgrind") {
        // The C library keeps a few blocks of its own for `dlopen`. What the library leaked, nothing would point to.
        let mut valgrind = workshop.command("valgrind");
        valgrind.args(["--quiet", "--error-exitcode=99", "--fair-sched=try", "--leak-check=full"]);
        run(valgrind.arg(&program).arg(&library).arg("3"));
    }
}
