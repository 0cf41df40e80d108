//! The command, as users call it.
