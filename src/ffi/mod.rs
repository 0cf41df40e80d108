//! The C interface. It only translates: every rule about graphs is in the safe API.
//!
//! The comments on the public items become `include/stpg.h`, in the order of the modules below, and `cbindgen.toml`
//! holds the header's opening. `docs/compatibility.md` says how to add to it.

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

mod refusal;
mod shapes;

mod reports;

mod floor;

mod options;
mod solve;

mod info;
mod queries;

mod files;

// What is behind it.
mod guard;
mod handles;
mod log;
mod pointers;
#[cfg(test)]
mod tests;
