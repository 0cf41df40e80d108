//! Plan files, situation files and saved states.
//!
//! Every reader takes a file (`read`) or its content (`parse`), in UTF-8 or UTF-16, plain or packed with gzip.
//!
//! ```
//! use stpg::Mode;
//! use stpg::format::{ReadOptions, Situation, parse_graph};
//!
//! let plan = "Agent 0: (0,1)->(1,1)->(2,1)\nAgent 1: (1,0)->(1,0)->(1,0)->(1,1)->(1,2)";
//! let mut graph = parse_graph(plan.as_bytes(), Mode::Strict, &ReadOptions::default())?;
//! Situation::parse(br#"{"states": [0, 0], "delay_steps": [5, 0]}"#)?.apply(&mut graph)?;
//! assert_eq!(graph.schedule().unwrap().cost(), 16);
//! # Ok::<(), stpg::format::Error>(())
//! ```

mod dot;
mod edges;
mod error;
mod json;
pub mod limits;
mod load;
mod lp;
mod map;
mod number;
mod options;
mod plan;
mod scanner;
mod scenario;
mod situation;
mod state;
mod text;
mod whole_file;

pub use dot::write_dot;
pub use edges::{EdgeSet, write_edges};
pub use error::{Error, ErrorKind, Position};
pub use load::{Content, parse_graph, read_graph};
pub use map::Map;
pub use options::{Axes, Format, ReadOptions};
pub use plan::{Plan, Step};
pub use scenario::{Scenario, Task};
pub use situation::Situation;
pub use state::{parse_state, read_state, save_state, write_state};
// They are public for the command.
#[doc(hidden)]
pub use whole_file::{is_standard_output, write_whole_file};
