//! Building and running programs that use the library.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// A path in the source tree.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of a folder that have one of these extensions, by name.
pub fn files(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = fs::read_dir(source(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| extensions.contains(&extension(path))).collect();
    paths.sort();
    paths
}

pub fn extension(path: &Path) -> &str {
    path.extension().map_or("", |extension| extension.to_str().unwrap())
}

pub fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
}

/// The folder in which Cargo built the libraries for this test.
pub fn libraries() -> PathBuf {
    env::current_exe().unwrap().parent().unwrap().to_owned()
}

/// Runs a command that has to succeed, and returns its standard output and its standard error.
#[track_caller]
pub fn run(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?}: {}\n{out}{errors}", output.status);
    (out, errors)
}

/// What a program says that it prints, in comments of the form `Prints: ...`.
pub fn promised_output(code: &str) -> String {
    let lines = code.lines().filter_map(|line| line.split_once(" Prints: "));
    lines.map(|(_, text)| format!("{}\n", text.trim_end_matches(" */"))).collect()
}

#[derive(Clone, Copy)]
pub enum Language {
    C99,
    Cpp11,
    Cpp17,
}

impl Language {
    pub fn of(file: &Path) -> Language {
        if extension(file) == "c" { Language::C99 } else { Language::Cpp17 }
    }
}

/// A folder in which programs are built and run.
pub struct Workshop(tempfile::TempDir);

impl Workshop {
    pub fn new() -> Workshop {
        Workshop(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// A command that runs here, and finds the library and the Python package.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("LD_LIBRARY_PATH", libraries());
        command.env("STPG_LIBRARY", libraries().join("libstpg.so")).env("PYTHONPATH", source("bindings/python"));
        command.env("PYTHONDONTWRITEBYTECODE", "1");
        command
    }

    /// Builds a program with warnings as errors. `flags` come first, and it links the library only if it calls it.
    #[track_caller]
    pub fn compile(&self, file: &Path, language: Language, flags: &[&str]) -> PathBuf {
        let (cpp, dialect) = match language {
            Language::C99 => (false, ["-std=c99", "-xc"]),
            Language::Cpp11 => (true, ["-std=c++11", "-xc++"]),
            Language::Cpp17 => (true, ["-std=c++17", "-xc++"]),
        };
        let target = env!("STPG_TARGET");
        let mut build = cc::Build::new();
        build.cpp(cpp).target(target).host(target).opt_level(0).debug(false).cargo_metadata(false);
        let mut compiler =
            build.warnings(true).extra_warnings(true).warnings_into_errors(true).get_compiler().to_command();
        let program = self.path(file.file_stem().unwrap().to_str().unwrap());
        compiler.args(flags).arg("-pedantic").arg("-I").arg(source("include")).args(dialect).arg(file);
        run(compiler.arg("-o").arg(&program).arg("-L").arg(libraries()).args([
            "-Wl,--as-needed",
            "-lstpg",
            "-ldl",
            "-pthread",
        ]));
        program
    }

    /// Builds a Rust program against the crate, and returns the command that runs it.
    #[track_caller]
    pub fn rust(&self, file: &Path, flags: &[&str]) -> Command {
        let mut rustc = self.command("rustc");
        rustc.current_dir(source("")).args(["--edition=2024", "-Cstrip=debuginfo"]).args(flags);
        rustc.arg("-L").arg(libraries()).arg(format!("--extern=stpg={}", libraries().join("libstpg.rlib").display()));
        run(rustc.arg(file).arg("-o").arg(self.path("main")));
        self.command(self.path("main"))
    }

    /// Builds a C# program with the binding, and returns the command that runs it.
    #[track_caller]
    pub fn csharp(&self, file: &Path) -> Command {
        let binding = source("bindings/csharp/Stpg.cs");
        run(self.command("mcs").args(["-warnaserror", "-checked", "-out:program.exe"]).arg(binding).arg(file));
        let mut mono = self.command("mono");
        mono.arg("program.exe");
        mono
    }

    /// A command that fails on any invalid access, and on any memory that is not freed.
    pub fn valgrind(&self, program: &Path) -> Command {
        let clock = self.compile(&source("tests/embedding/slow_clock.c"), Language::C99, &["-shared", "-fPIC"]);
        let mut valgrind = self.command("valgrind");
        valgrind.env("LD_PRELOAD", clock);
        valgrind.args(["--quiet", "--error-exitcode=99", "--fair-sched=try", "--leak-check=full"]);
        valgrind.args(["--show-leak-kinds=all", "--errors-for-leak-kinds=all"]).arg(program);
        valgrind
    }
}
