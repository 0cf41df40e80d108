//! Proves lower bounds, and in the end the optimum, by clause learning and cores.
//!
//! It assumes that no term of the objective costs more than has been paid for it. Each refutation gives a core, which
//! is shrunk, widened and paid for; each time the assumptions hold, there is a schedule.

mod analysis;
mod bounds;
mod branching;
mod clauses;
mod meetings;
mod model;
mod objective;
mod precedences;
mod search;
mod sums;

use bounds::{Conflict, Literal, Reason};
use objective::Objective;
use search::{Search, Verdict};

use super::index::Index;
use super::knob;
use super::situation::Problem;
use crate::solve::Stop;
use crate::solve::run::{INFINITE, Run};

/// The conflicts that a probe may take. Longer probes find hardly any more.
const PROBE_CONFLICTS: u64 = 5;

/// What the search has been asked.
#[derive(Clone, Debug, Default)]
enum Stage {
    #[default]
    Fresh,
    /// Nothing; the meetings that are broken if no agent waits are being found.
    Surveying,
    /// Nothing; this core, if any, is to be paid for once level 0 is propagated.
    Settling(Vec<Literal>),
    /// Whether all assumptions can hold.
    Solving,
    /// Whether `core` is one without its last literal. Its first `kept` are known to be needed.
    Shrinking { core: Vec<Literal>, kept: usize },
    /// Whether `core` is one at the width `attempt`. It is not known to be one at `too_wide`.
    Widening { core: Vec<Literal>, attempt: i64, too_wide: i64 },
    /// Nothing cheaper than the best order is left.
    Exhausted,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Prover {
    stage: Stage,
    search: Search,
    objective: Objective,
    rank: usize,
}

impl Prover {
    /// Forgets the last situation, but keeps the memory.
    pub fn restart(&mut self, rank: usize) {
        self.rank = rank;
        self.stage = Stage::Fresh;
    }

    /// Claims the memory that a search will need.
    pub fn reserve(&mut self, problem: Problem<'_>, run: &mut Run<'_>) -> Result<(), Stop> {
        run.hold_part(super::EXACT_MEMORY, problem.graph.arena.node_count() * size_of::<i64>())?;
        self.search.reset(problem, 1);
        Ok(())
    }

    pub fn meeting_count(&self) -> usize {
        self.search.meetings.count()
    }

    /// Searches until the best order is proved optimal, or `run` says to stop. It can be called again after a stop.
    pub fn prove(&mut self, problem: Problem<'_>, index: &mut Index, run: &mut Run<'_>) -> Result<(), Stop> {
        loop {
            let next = match self.stage {
                Stage::Exhausted => {
                    run.prove(run.cost);
                    return Ok(());
                }
                Stage::Fresh => {
                    run.hold_part(super::EXACT_MEMORY, problem.graph.arena.node_count() * size_of::<i64>())?;
                    let unit = index.common_factor(problem);
                    self.search.reset(problem, unit);
                    self.objective.reset(problem, unit);
                    Stage::Surveying
                }
                Stage::Surveying => {
                    self.search.meetings.discover(problem, index, &mut self.search.model, run)?;
                    Stage::Settling(Vec::new())
                }
                Stage::Settling(_) => {
                    run.spend(self.search.model.take_work())?;
                    self.settle(problem, run).unwrap_or(Stage::Exhausted)
                }
                _ => {
                    let verdict = self.search.answer(problem, index, run)?;
                    self.follow_up(problem, verdict, run)
                }
            };
            self.stage = next;
        }
    }

    /// One step of the work on level 0. A conflict there means that nothing cheaper is left.
    fn settle(&mut self, problem: Problem<'_>, run: &mut Run<'_>) -> Result<Stage, Conflict> {
        let (model, unit) = (&mut self.search.model, self.search.meetings.unit);
        let Stage::Settling(mut core) = std::mem::take(&mut self.stage) else {
            unreachable!("only called when settling")
        };
        model.backtrack(0);
        self.search.meetings.forced.drain(..).try_for_each(|side| model.bounds.raise(side, Reason::Given))?;
        model.propagate()?;
        if !model.is_propagated() {
            return Ok(Stage::Settling(core));
        }
        let free_cost = problem.situation.free_cost;
        let best = ((run.cost - free_cost) as u64).div_ceil(unit as u64) as i64;
        if !core.is_empty() && !core.iter().any(|&assumption| model.bounds.is_false(assumption)) {
            core.retain(|&assumption| !model.bounds.is_true(assumption));
            run.statistics.cores += 1;
            super::stat(14, core.len() as u64);
            super::stat(15, 1);
            match core[..] {
                [] => return Ok(Stage::Exhausted),
                [only] => model.bounds.raise(!only, Reason::Given)?,
                _ if self.objective.postpone(&core) => {
                    model.clauses.add(&core.iter().map(|&a| !a).collect::<Vec<_>>(), 0);
                }
                _ => self.objective.pay(model, &core, best)?,
            }
            return Ok(Stage::Settling(Vec::new()));
        }
        self.objective.collect(model);
        if self.objective.paid >= best {
            return Ok(Stage::Exhausted);
        }
        run.prove(free_cost + self.objective.paid * unit);
        if run.cost == INFINITE {
            // Any order is worth more than a bound.
            self.search.ask([], None);
        } else {
            self.objective.harden(model, best)?;
            self.objective.arrange(&self.search.meetings.parties);
            self.search.ask(self.objective.assumptions(), None);
        }
        Ok(Stage::Solving)
    }

    fn follow_up(&mut self, problem: Problem<'_>, verdict: Verdict, run: &mut Run<'_>) -> Stage {
        match (std::mem::take(&mut self.stage), verdict) {
            (_, Verdict::Refuted(core)) if core.is_empty() => Stage::Exhausted,
            (Stage::Shrinking { mut core, kept }, Verdict::Refuted(smaller)) => {
                let narrowed = |old: &Literal| smaller.iter().find(|new| new.chain == old.chain).copied();
                let kept = core[..kept].iter().filter_map(narrowed).count();
                core = core.iter().filter_map(narrowed).collect();
                self.shrink(core, kept)
            }
            (Stage::Shrinking { mut core, kept }, _) => {
                core[kept..].rotate_right(1);
                self.shrink(core, kept + 1)
            }
            (Stage::Widening { too_wide, .. }, Verdict::Refuted(wider)) => self.widen(wider, too_wide),
            (Stage::Widening { core, attempt, .. }, _) => self.widen(core, attempt),
            (_, Verdict::Refuted(core)) => {
                super::stat(13, core.len() as u64);
                self.objective.rotate(self.search.assumed, &core);
                let mut core = core;
                match knob!("SORT", 4) {
                    1 => core.reverse(),
                    2 | 3 => {
                        self.objective.evaluate(problem, &run.times, self.search.meetings.unit);
                        core.sort_by_key(|&a| self.objective.residual(a) * (5 - 2 * knob!("SORT", 0)))
                    }
                    4 => core.sort_by_key(|&a| self.objective.is_sum(a)),
                    5 => core.sort_by_key(|&a| !self.objective.is_sum(a)),
                    6 => core.sort_by_key(|&a| -self.objective.width(a)),
                    _ => {}
                }
                self.shrink(core, 0)
            }
            _ => {
                let had_order = run.cost != INFINITE;
                super::stat(18, 1);
                self.offer_schedule(problem, run);
                if had_order {
                    self.objective.tighten();
                }
                Stage::Settling(Vec::new())
            }
        }
    }

    fn shrink(&mut self, core: Vec<Literal>, kept: usize) -> Stage {
        if kept == core.len() || kept > self.objective.limit || core.len() <= knob!("NOSHRINK", 1) as usize {
            return self.widen(core, i64::MAX);
        }
        self.search.ask(core[..core.len() - 1].iter().copied(), Some(knob!("PROBE", PROBE_CONFLICTS as i64) as u64));
        Stage::Shrinking { core, kept }
    }

    /// Doubles the core's width while that works, then bisects to within a sixteenth.
    fn widen(&mut self, core: Vec<Literal>, too_wide: i64) -> Stage {
        let width = core.iter().map(|&assumption| self.objective.width(assumption)).fold(i64::MAX, i64::min);
        if core.len() > self.objective.limit
            || width + (width / 16).max(1) >= too_wide
            || width >= bounds::UNBOUNDED / 4
        {
            return Stage::Settling(core);
        }
        let attempt = if too_wide == i64::MAX {
            if knob!("WIDEN1", 1) == 1 { width + (width / 16).max(1) } else { 2 * width }
        } else {
            width + (too_wide - width) / 2
        };
        let wider = core.iter().map(|&assumption| self.objective.widened(assumption, attempt));
        self.search.ask(wider, Some(knob!("PROBE", PROBE_CONFLICTS as i64) as u64));
        Stage::Widening { core, attempt, too_wide }
    }

    fn offer_schedule(&self, problem: Problem<'_>, run: &mut Run<'_>) {
        let shifts = &self.search.meetings.shifts;
        let moving = problem.situation.agents.iter().filter(|own| !own.has_arrived());
        let waited: i64 = moving.map(|own| own.weight * (shifts[own.last.index()] - own.offset)).sum();
        run.offer(problem.situation.free_cost + waited, |times| {
            (0..problem.agent_count()).for_each(|agent| problem.write_times(agent, shifts, times));
        });
    }
}
