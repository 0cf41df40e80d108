//! The largest files that are read. The [graph's limits](crate::limits) apply to what is in them.

/// The most bytes in a file or buffer, and in what a gzip file unpacks to: 1 GiB.
pub const MAX_FILE_BYTES: usize = 1 << 30;
/// The deepest nesting of lists and mappings in a YAML file.
pub const MAX_NESTING: usize = 128;
/// The most characters that the YAML parser may read ahead to see whether they are a key. It bounds a value, a comment,
/// and a `[...]` or `{...}` that is an item of a list or starts a line other than the first.
pub const MAX_LOOK_AHEAD: usize = 1 << 20;
/// The most moves that one count stands for, as in `12r` or `F 120`. It keeps a short file from filling the memory.
pub const MAX_REPEATED_MOVES: usize = 10_000;
/// The most cells on a map: 4,096 by 4,096.
pub const MAX_MAP_CELLS: usize = 1 << 24;
/// The most timesteps, of all agents together, in a plan that is written with one entry per timestep.
pub const MAX_WRITTEN_STEPS: usize = 1_000_000_000;
