//! Solves the mixed-integer program with HiGHS.
//!
//! HiGHS computes in floating point, so only its binaries are believed: the schedule and its cost are computed from
//! them exactly. It can be stopped only where it calls back, which can be seconds apart on a large program.

use std::any::Any;
use std::ffi::{c_char, c_int, c_void};
use std::panic::{self, AssertUnwindSafe};

use highs::{HighsModelStatus, HighsSolutionStatus, Model, RowProblem, Sense, SolvedModel};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use super::meter::Meter;
use super::milp::Program;
use super::paths::Paths;
use super::problem::{Problem, Side};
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

pub(super) fn solve(problem: &Problem<'_>, meter: &mut Meter<'_, '_>) -> Result<(), Stop> {
    let program = Program::new(problem, meter.run.cost, meter)?;
    let mut largest = 0;
    meter.each(&program.rows, |row| largest = row.terms().map(|(_, factor)| factor.abs()).fold(largest, i64::max))?;
    let mut watch = Watch {
        meter,
        constant: program.constant,
        can_prove: problem.is_whole && largest <= LARGEST_TRUSTED_FACTOR,
        iterations: 0,
        nodes: 0,
        verdict: Ok(()),
        panic: None,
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

/// What the callback shares with the solve.
struct Watch<'m, 'r, 'a> {
    meter: &'m mut Meter<'r, 'a>,
    constant: Cost,
    /// Whether the bounds of HiGHS hold for every order.
    can_prove: bool,
    /// The simplex iterations and the nodes that have been counted.
    iterations: i64,
    nodes: i64,
    verdict: Result<(), Stop>,
    /// A panic of the caller's progress callback, which must not unwind through HiGHS.
    panic: Option<Box<dyn Any + Send>>,
}

impl Watch<'_, '_, '_> {
    /// Runs HiGHS, and returns the columns of the best solution if it has found one.
    fn optimise(&mut self, program: &Program) -> Result<Option<Vec<f64>>, Stop> {
        let Some(solved) = self.model_of(program)?.and_then(|model| self.run(model)) else { return Ok(None) };
        match solved.status() {
            // With a known order the program has a solution, so this can only be trusted without one.
            HighsModelStatus::Infeasible if self.can_prove && self.meter.run.cost == INFINITE => {
                self.meter.run.prove(INFINITE);
            }
            HighsModelStatus::Infeasible => {}
            status => {
                self.prove(solved.double_info_value(c"mip_dual_bound").unwrap_or(0.0));
                if status == HighsModelStatus::ReachedTimeLimit {
                    self.verdict = Err(Stop::Budget);
                }
            }
        }
        let has_solution = solved.primal_solution_status() == HighsSolutionStatus::Feasible;
        Ok(has_solution.then(|| solved.get_solution().columns().to_vec()))
    }

    /// The program in HiGHS's terms, unless its numbers are too large for it.
    fn model_of(&mut self, program: &Program) -> Result<Option<Model>, Stop> {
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
        let Ok(mut model) = rows.try_optimise(Sense::Minimise) else { return Ok(None) };
        model.set_option("threads", 1);
        model.set_option("mip_rel_gap", 0.0);
        model.set_option("mip_abs_gap", 2.0 * TOLERANCE);
        model.set_option("random_seed", (meter.run.options.seed % i32::MAX as u64) as i32);
        if let Some(time) = meter.run.time_left() {
            model.set_option("time_limit", time.as_secs_f64());
        }
        meter.run.poll().map(|()| Some(model))
    }

    #[allow(unsafe_code, reason = "the `highs` crate has no safe way to interrupt a solve")]
    fn run(&mut self, mut model: Model) -> Option<SolvedModel> {
        unsafe extern "C" fn interrupt(
            _kind: c_int,
            _message: *const c_char,
            state: *const HighsCallbackDataOut,
            answer: *mut HighsCallbackDataIn,
            watch: *mut c_void,
        ) {
            // SAFETY: `watch` is the pointer given below, which nothing else uses while HiGHS runs on this thread.
            // For an interrupt callback, HiGHS passes valid structs.
            let (watch, state, answer) = unsafe { (&mut *watch.cast::<Watch<'_, '_, '_>>(), &*state, &mut *answer) };
            if watch.verdict.is_ok() {
                watch.verdict = panic::catch_unwind(AssertUnwindSafe(|| watch.check(state))).unwrap_or_else(|panic| {
                    watch.panic = Some(panic);
                    Err(Stop::Cancelled)
                });
            }
            answer.user_interrupt = watch.verdict.is_err().into();
        }
        // SAFETY: the model is valid, and calls back only during `try_solve`, which `self` outlives.
        unsafe {
            highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(interrupt), (&raw mut *self).cast());
            highs_sys::Highs_startCallback(model.as_mut_ptr(), highs_sys::kHighsCallbackMipInterrupt);
        }
        let solved = model.try_solve().ok();
        self.panic.take().map_or(solved, |panic| panic::resume_unwind(panic))
    }

    fn check(&mut self, state: &HighsCallbackDataOut) -> Result<(), Stop> {
        let (iterations, nodes) = (state.mip_total_lp_iterations - self.iterations, state.mip_node_count - self.nodes);
        self.iterations += iterations.max(0);
        self.nodes += nodes.max(0);
        self.meter.hold(nodes.max(0) as usize * BYTES_PER_NODE)?;
        self.meter.run.spend((iterations.max(0) as usize * ITERATION_WORK) as u64)?;
        self.meter.run.poll()
    }

    fn prove(&mut self, bound: f64) {
        if self.can_prove && bound.is_finite() {
            self.meter.run.prove(self.constant.saturating_add((bound - TOLERANCE).ceil() as Cost));
        }
    }
}
