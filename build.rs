//! Generates the C header into `OUT_DIR`, and names the shared library. It writes nothing into the source tree: a test
//! compares the header with the committed `include/stpg.h`.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    write_header()?;
    // Cargo would hand the name on to the shared libraries of crates that depend on this one.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_some() {
        name_shared_library()?;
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
