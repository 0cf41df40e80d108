//! The C interface. It only translates: every rule about graphs is in the safe API.
//!
//! The comments on the public items become `include/stpg.h`, in the order of the modules below, and `cbindgen.toml`
//! holds the header's opening. `STPG_BLESS=1 cargo test --test embedding header` rewrites the committed copy.

#![allow(unsafe_code, reason = "C passes raw pointers")]
#![allow(non_camel_case_types, reason = "the types have their C names")]
#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "the unsafe functions share one contract, the header's rules on memory, and only `pointers` relies on it"
)]

// The interface. The blank lines keep rustfmt from sorting it.
mod status;

mod elements;
mod graphs;
mod routes;

mod reports;

mod options;
mod solve;

mod info;
mod queries;

mod files;

// What is behind it.
mod guard;
mod handles;
mod log;
#[path = "../guest/panics.rs"]
mod panics;
mod pointers;
