//! A graph's situation as a mixed-integer program, in a file for another solver.

use std::io::{self, Write};

use crate::control::Graph;
use crate::model::Objective;
use crate::solve::{self, Milp};

impl Milp {
    /// Writes the program for the graph's situation in the LP format that HiGHS, CBC, Gurobi and CPLEX read. Its
    /// optimum is the least cost. This needs no cargo feature.
    ///
    /// # Errors
    /// Writing fails, the graph uses a feature that the paper's engines lack, or the program would need more than the
    /// default memory limit.
    pub fn write_lp(&self, graph: &Graph, out: impl Write) -> io::Result<()> {
        solve::write_lp(graph.model(), self, graph.cost(Objective::Sum).ok(), out)
    }
}
