//! Generates the C header into `OUT_DIR`, names the shared library, and tells the tests what they lack. It writes
//! nothing into the source tree: a test compares the header with the committed `include/stpg.h`.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

/// The programs that some tests run, apart from the compilers for C and C++.
const TOOLS: [&str; 4] = ["chromium", "mcs", "python3", "valgrind"];

fn main() -> Result<(), Box<dyn Error>> {
    write_header()?;
    println!(r#"cargo::rustc-check-cfg=cfg(lacks, values("data", "{}"))"#, TOOLS.join(r#"", ""#));
    // Cargo would hand the name on to the shared libraries of crates that depend on this one.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_some() {
        name_shared_library()?;
        name_what_tests_lack();
    }
    // The tests compile C programs for the same target.
    println!("cargo::rustc-env=STPG_TARGET={}", env::var("TARGET")?);
    Ok(())
}

fn write_header() -> Result<(), Box<dyn Error>> {
    // A new module changes `mod.rs`, so the folder itself need not be watched.
    for entry in fs::read_dir("src/ffi")? {
        let file = entry?.path();
        if file.is_file() {
            println!("cargo::rerun-if-changed={}", file.display());
        }
    }
    let config = cbindgen::Config::from_file("src/ffi/cbindgen.toml")?;
    let header = cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate()?;
    header.write_to_file(Path::new(&env::var("OUT_DIR")?).join("stpg.h"));
    Ok(())
}

/// A program finds the library by this name, so it has to be the file's. Cargo's file has no version in its name;
/// CMake installs one that has, and sets `STPG_SONAME`.
fn name_shared_library() -> Result<(), env::VarError> {
    println!("cargo::rerun-if-env-changed=STPG_SONAME");
    let name = |default: &str| env::var("STPG_SONAME").unwrap_or_else(|_| default.into());
    if env::var("CARGO_CFG_TARGET_VENDOR")? == "apple" {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/{}", name("libstpg.dylib"));
    } else if env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{}", name("libstpg.so"));
    }
    Ok(())
}

/// Sets `cfg(lacks = "...")`, under which a test is ignored. Rust's test harness cannot skip a test once it runs.
///
/// With `STPG_ALL_TOOLS` no tool counts as lacking, so a test that cannot run its tool fails.
fn name_what_tests_lack() {
    let is_set = |variable: &str| {
        println!("cargo::rerun-if-env-changed={variable}");
        env::var_os(variable).is_some()
    };
    let path = env::var_os("PATH").unwrap_or_default();
    let is_on_path = |tool: &str| {
        env::split_paths(&path).any(|folder| folder.join(tool).with_extension(env::consts::EXE_EXTENSION).is_file())
    };
    let (has_all, has_browser) = (is_set("STPG_ALL_TOOLS"), is_set("STPG_BROWSER") || is_on_path("google-chrome"));
    let has = |tool: &str| has_all || is_on_path(tool) || (tool == "chromium" && has_browser);
    for lacking in TOOLS.into_iter().filter(|tool| !has(tool)).chain((!is_set("STPG_DATA")).then_some("data")) {
        println!(r#"cargo::rustc-cfg=lacks="{lacking}""#);
    }
}
