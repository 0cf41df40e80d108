//! Solves the mixed-integer program with HiGHS.
//!
//! HiGHS computes in floating point, so only its binaries are believed: the schedule and its cost are computed from
//! them exactly. It can be stopped only where it calls back, which can be seconds apart on a large program.
//!
//! It keeps its scheduler in a thread-local with a destructor, which must not be left on a host's thread. So it runs on
//! a thread of its own, and the caller's thread does the counting and calls the caller back.

use std::ffi::{c_char, c_int, c_void};
use std::time::Instant;

use highs::{HighsModelStatus, HighsSolutionStatus, HighsStatus, Model, RowProblem, Sense, SolvedModel};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use super::meter::Meter;
use super::milp::Program;
use super::paths::Paths;
use super::problem::{Instance, Side};
use crate::guest::delegate::delegate;
use crate::model::Cost;
use crate::solve::Stop;
use crate::solve::run::INFINITE;

/// HiGHS does not report its memory. These are generous estimates for a row or column, and for a node of its tree.
const BYTES_PER_LINE: usize = 4096;
const BYTES_PER_NODE: usize = 1024;
/// The work of one of its simplex iterations.
const ITERATION_WORK: usize = 4096;
/// Costs are whole numbers, so a bound is trusted to within this much, and a gap below twice this is closed.
const TOLERANCE: f64 = 0.25;
/// With a larger big-M, rounding errors can cut off the optimum, so no bound is believed.
const LARGEST_TRUSTED_FACTOR: i64 = 10_000_000;

pub(super) fn solve(problem: &Instance<'_>, meter: &mut Meter<'_, '_>) -> Result<(), Stop> {
    let program = Program::new(problem, meter.run.cost, meter)?;
    let mut largest = 0;
    meter.each(&program.rows, |row| largest = row.terms().map(|(_, factor)| factor.abs()).fold(largest, i64::max))?;
    let mut watch = Watch {
        meter,
        constant: program.constant,
        can_prove: problem.is_whole && largest <= LARGEST_TRUSTED_FACTOR,
        counted: Effort::default(),
        verdict: Ok(()),
    };
    // Without a binary there is nothing for HiGHS to decide.
    let binaries = if problem.group_count() == 0 { Some(Vec::new()) } else { watch.optimise(&program)? };
    let Watch { meter, verdict, .. } = watch;
    if let Some(binaries) = binaries {
        // Even after a limit is met, the order that HiGHS has found is worth one pass over the plan.
        let paths = super::unlimited(|meter| {
            let mut paths = Paths::new(problem, false, meter)?;
            for (&binary, group) in binaries.iter().take(problem.group_count()).zip(0..) {
                paths.settle(group, if binary > 0.5 { Side::Reverse } else { Side::Keep }, meter)?;
            }
            Ok(paths.recompute(meter)?.then_some(paths))
        })?;
        if let Some(paths) = paths {
            paths.offer(meter)?;
        }
        if problem.group_count() == 0 && problem.is_whole {
            meter.run.prove(meter.run.cost);
        }
    }
    verdict
}

/// What the caller's thread knows of the search.
struct Watch<'m, 'r, 'a> {
    meter: &'m mut Meter<'r, 'a>,
    constant: Cost,
    /// Whether the bounds of HiGHS hold for every order.
    can_prove: bool,
    counted: Effort,
    verdict: Result<(), Stop>,
}

impl Watch<'_, '_, '_> {
    /// Runs HiGHS, and returns the columns of the best solution if it has found one.
    fn optimise(&mut self, program: &Program) -> Result<Option<Vec<f64>>, Stop> {
        let rows = self.rows_of(program)?;
        let seed = (self.meter.run.options.seed % i32::MAX as u64) as i32;
        let deadline = self.meter.run.time_left().and_then(|time| Instant::now().checked_add(time));
        let answer = delegate(|carry_on| run_highs(rows, seed, deadline, carry_on), |effort| self.carry_on(effort));
        match answer.unwrap_or_else(|| Err("the system has no thread for it".into())) {
            Ok(answer) => Ok(answer.and_then(|answer| self.accept(answer))),
            Err(cause) => {
                self.meter.run.failure = Some(format!("HiGHS cannot solve this MILP: {cause}; use another engine"));
                Ok(None)
            }
        }
    }

    /// The program in HiGHS's terms.
    fn rows_of(&mut self, program: &Program) -> Result<RowProblem, Stop> {
        let meter = &mut *self.meter;
        meter.hold((program.rows.len() + program.columns.len()).saturating_mul(BYTES_PER_LINE))?;
        let (mut rows, mut columns) = (RowProblem::default(), Vec::new());
        meter.each(&program.columns, |column| {
            let (cost, is_binary) = (column.cost as f64, column.node.is_none());
            columns.push(rows.add_column_with_integrality(cost, 0.0..=column.most as f64, is_binary));
        })?;
        for row in &program.rows {
            meter.spend(32)?;
            rows.add_row(row.least as f64.., row.terms().map(|(column, factor)| (columns[column], factor as f64)));
        }
        Ok(rows)
    }

    fn carry_on(&mut self, effort: Effort) -> bool {
        self.verdict = self.verdict.and_then(|()| self.count(effort));
        self.verdict.is_ok()
    }

    fn count(&mut self, effort: Effort) -> Result<(), Stop> {
        let iterations = (effort.iterations - self.counted.iterations).max(0);
        let nodes = (effort.nodes - self.counted.nodes).max(0);
        self.counted.iterations += iterations;
        self.counted.nodes += nodes;
        self.meter.hold(nodes as usize * BYTES_PER_NODE)?;
        self.meter.run.spend((iterations as usize * ITERATION_WORK) as u64)?;
        self.meter.run.poll()
    }

    /// Takes what can be believed of the bound, and returns the solution.
    fn accept(&mut self, answer: Answer) -> Option<Vec<f64>> {
        let run = &mut *self.meter.run;
        if answer.status == HighsModelStatus::Infeasible {
            // With a known order the program has a solution, so this can only be trusted without one.
            if self.can_prove && run.cost == INFINITE {
                run.prove(INFINITE);
            }
        } else if self.can_prove && answer.bound.is_finite() {
            run.prove(self.constant.saturating_add((answer.bound - TOLERANCE).ceil() as Cost));
        }
        match answer.status {
            HighsModelStatus::ReachedTimeLimit => self.verdict = Err(Stop::Budget),
            HighsModelStatus::ReachedMemoryLimit => self.verdict = Err(Stop::MemoryLimit),
            _ => {}
        }
        answer.columns
    }
}

/// What HiGHS has done since it started.
#[derive(Clone, Copy, Default)]
struct Effort {
    iterations: i64,
    nodes: i64,
}

/// How a search of HiGHS ended.
#[derive(Debug)]
struct Answer {
    status: HighsModelStatus,
    bound: f64,
    columns: Option<Vec<f64>>,
}

type CarryOn<'a> = &'a dyn Fn(Effort) -> bool;

/// Every call into HiGHS is made from here. Returns `None` if told to stop before the search, or what went wrong.
fn run_highs(
    rows: RowProblem,
    seed: i32,
    deadline: Option<Instant>,
    carry_on: CarryOn<'_>,
) -> Result<Option<Answer>, String> {
    use HighsModelStatus::{Infeasible, Optimal, ReachedInterrupt, ReachedMemoryLimit, ReachedTimeLimit};

    let mut model = rows.try_optimise(Sense::Minimise).map_err(|_| "its numbers are too large")?;
    model.set_option("threads", 1);
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("mip_abs_gap", 2.0 * TOLERANCE);
    model.set_option("random_seed", seed);
    if let Some(deadline) = deadline {
        model.set_option("time_limit", deadline.saturating_duration_since(Instant::now()).as_secs_f64());
    }
    if !carry_on(Effort::default()) {
        return Ok(None);
    }
    let solved = search(model, carry_on).map_err(|status| format!("its search returned {status:?}"))?;
    let status = solved.status();
    if !matches!(status, Optimal | Infeasible | ReachedInterrupt | ReachedTimeLimit | ReachedMemoryLimit) {
        return Err(format!("its search ended as {status:?}"));
    }
    let bound = solved.double_info_value(c"mip_dual_bound").unwrap_or(0.0);
    let has_solution = solved.primal_solution_status() == HighsSolutionStatus::Feasible;
    Ok(Some(Answer { status, bound, columns: has_solution.then(|| solved.get_solution().columns().to_vec()) }))
}

#[allow(unsafe_code, reason = "the `highs` crate has no safe way to interrupt a solve")]
fn search(mut model: Model, mut carry_on: CarryOn<'_>) -> Result<SolvedModel, HighsStatus> {
    unsafe extern "C" fn interrupt(
        _kind: c_int,
        _message: *const c_char,
        state: *const HighsCallbackDataOut,
        answer: *mut HighsCallbackDataIn,
        carry_on: *mut c_void,
    ) {
        // SAFETY: `carry_on` is the pointer given below. For an interrupt callback, HiGHS passes valid structs.
        let (carry_on, state, answer) = unsafe { (*carry_on.cast::<CarryOn<'_>>(), &*state, &mut *answer) };
        let effort = Effort { iterations: state.mip_total_lp_iterations, nodes: state.mip_node_count };
        answer.user_interrupt = (!carry_on(effort)).into();
    }
    // SAFETY: the model is valid, and calls back only on this thread during `try_solve`, which `carry_on` outlives.
    unsafe {
        highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(interrupt), (&raw mut carry_on).cast());
        highs_sys::Highs_startCallback(model.as_mut_ptr(), highs_sys::kHighsCallbackMipInterrupt);
    }
    model.try_solve()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Minimises `cost * x` for a whole `x` with `factor * x >= 3`.
    fn least(cost: f64, factor: f64) -> Result<Option<Answer>, String> {
        let mut rows = RowProblem::default();
        let x = rows.add_integer_column(cost, 0.0..);
        rows.add_row(3.0.., [(x, factor)]);
        run_highs(rows, 0, None, &|_| true)
    }

    #[test]
    fn what_highs_cannot_solve_is_an_error() {
        assert_eq!(least(1.0, 2.0).unwrap().unwrap().columns, Some(vec![2.0]));
        assert_eq!(least(1.0, 1e16).unwrap_err(), "its numbers are too large");
        assert!(least(-1.0, 2.0).unwrap_err().starts_with("its search ended as Unbounded"));
    }
}
