//! Plan files, situation files and saved states.

mod state;

pub use state::*;
