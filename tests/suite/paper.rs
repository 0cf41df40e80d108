//! The paper's engines, and the original's commands.
