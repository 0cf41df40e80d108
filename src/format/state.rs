//! The whole state of a graph as versioned JSON.
