//! Local search: it finds good orders quickly, and proves nothing.
//!
//! Operators take turns, and each gets work by what it has gained per unit of work lately, as in adaptive
//! large-neighbourhood search (Ropke and Pisinger, Transportation Science 2006). A new operator is a file that
//! implements [`Operator`], and a line in [`operators`].
//!
//! The turns depend on nothing but the work done here. So a larger budget goes the same way, and further.

mod assignment;
mod bandit;
mod closure;
mod insertion;
mod random;
mod reinsertion;
mod reopening;
mod sequence;
mod untangling;
mod windows;

pub(super) use assignment::Assignment;
use bandit::Bandit;
use fastrand::Rng;
use reinsertion::Reinsertion;
use reopening::Reopening;
use sequence::Sequence;
use untangling::Untangling;
use windows::{Length, Windows};

use super::conflicts::Index;
use super::problem::Problem;
use super::run::{INFINITE, Run};
use super::{Params, Stop};
use crate::model::{Cost, Times};

/// What the operators work with.
struct Workshop<'a> {
    problem: Problem<'a>,
    /// The meetings. They are found on first use, which can take long.
    index: &'a mut Index,
    /// The order that the operators without meetings share. It may be worse than the best.
    sequence: &'a mut Sequence,
    rng: &'a mut Rng,
    /// From 1 down to 0, how freely a move for the worse is taken.
    heat: f32,
    /// The work of local search in this situation.
    work: u64,
    /// Whether the limits are so near that a result soon beats a better one later.
    hurries: bool,
    /// Whether other operators get turns during a sweep.
    interrupts_sweep: bool,
}

/// What a step of an operator has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    /// It is in the middle of something, and has to be called again before any other is.
    Busy,
    /// It is at a point where another can take over.
    Done,
    /// It can do nothing with the order that there is.
    Idle,
}

/// A way to find better orders, which it offers to the [`Run`].
trait Operator: Send {
    /// Forgets the last situation, but keeps the memory.
    fn restart(&mut self, problem: Problem<'_>, index_is_new: bool);

    /// Does a short piece of work. After a stop, it is called again and carries on.
    fn step(&mut self, workshop: &mut Workshop<'_>, run: &mut Run<'_>) -> Result<Step, Stop>;

    /// Whether it is likely to pay at first, on a plan that is `crowded` or not.
    fn suits(&self, crowded: bool) -> bool;

    /// The memory that it holds for the present situation.
    fn bytes(&self) -> usize {
        0
    }
}

/// All operators but [`Reopening`], which the portfolio also prepares and asks for guides. Those that suit a plan get
/// their first turns in this order.
fn operators() -> Vec<Box<dyn Operator>> {
    vec![
        Box::new(Untangling::default()),
        Box::new(Reinsertion::default()),
        Box::new(Windows::of(Length::Short)),
        Box::new(Windows::of(Length::Long)),
        Box::new(Windows::of(Length::Whole)),
        Box::new(Windows::exact()),
    ]
}

/// One operator's turn so far.
#[derive(Clone, Copy, Debug)]
struct Turn {
    operator: usize,
    work: u64,
    gain: f64,
    last_step: Step,
}

impl Turn {
    fn of(operator: usize) -> Turn {
        Turn { operator, work: 0, gain: 0.0, last_step: Step::Busy }
    }
}

pub(super) struct LocalSearch {
    reopening: Reopening,
    others: Vec<Box<dyn Operator>>,
    sequence: Sequence,
    bandit: Bandit,
    rng: Rng,
    /// See [`Workshop::interrupts_sweep`].
    interrupts_sweep: bool,
    turn: Option<Turn>,
    assignment: Option<Assignment>,
    /// The work in this situation.
    work: u64,
}

impl Default for LocalSearch {
    fn default() -> LocalSearch {
        LocalSearch {
            reopening: Reopening::default(),
            others: operators(),
            sequence: Sequence::default(),
            bandit: Bandit::default(),
            rng: Rng::with_seed(0),
            interrupts_sweep: false,
            turn: None,
            assignment: None,
            work: 0,
        }
    }
}

impl LocalSearch {
    /// Turns to a new situation.
    pub fn restart(&mut self, problem: Problem<'_>, seed: u64, index_is_new: bool, crowded: bool) {
        self.reopening.restart(problem, index_is_new);
        self.others.iter_mut().for_each(|operator| operator.restart(problem, index_is_new));
        self.sequence.forget();
        self.interrupts_sweep = crowded;
        let suits = self.others.iter().map(|operator| operator.suits(crowded));
        let debt = if crowded { 0 } else { problem.params().head_start * problem.snapshot.moves as u64 };
        self.bandit = Bandit::new(suits.chain([self.reopening.suits(crowded)]), debt);
        (self.rng, self.turn, self.assignment, self.work) = (Rng::with_seed(seed), None, None, 0);
    }

    /// Does the work that needs only the plan. It can be called again after a stop.
    pub fn prepare(&mut self, problem: Problem<'_>, index: &mut Index, run: &mut Run<'_>) -> Result<(), Stop> {
        self.reopening.prepare(problem, index, run)
    }

    /// Notes that the best order's times have been written by somebody else, whatever they cost.
    pub fn distrust_times(&mut self) {
        self.reopening.distrust_times();
    }

    /// Each agent's wait in a schedule that costs `best`, if the search has come across a new one.
    pub fn take_guide(&mut self, best: Cost) -> Option<Vec<i64>> {
        self.reopening.take_guide(best)
    }

    /// The memory that it holds for the present situation, with meetings and without.
    pub fn bytes(&self) -> [usize; 2] {
        [self.reopening.bytes(), self.sequence.bytes() + self.others.iter().map(|other| other.bytes()).sum::<usize>()]
    }

    pub fn has_swept(&self) -> bool {
        self.reopening.has_swept()
    }

    /// Whether a first pass is under way, which will soon have something to show.
    pub fn is_promising(&self) -> bool {
        let is_others_turn = self.turn.is_some_and(|turn| turn.operator < self.others.len());
        self.reopening.is_sweeping() || (is_others_turn && self.bandit.is_starting())
    }

    /// Improves the best order with parts of the valid schedule `other`.
    pub fn crossover(
        &mut self,
        problem: Problem<'_>,
        index: &mut Index,
        other: &Times,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        self.reopening.crossover(problem, index, other, run)
    }

    /// Improves on the best order until `run` says to stop, or returns if no operator can, or its assignment is done. It
    /// can be called again after a stop.
    pub fn improve(
        &mut self,
        problem: Problem<'_>,
        index: &mut Index,
        hurries: bool,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        self.bandit.wake_if_changed(run.cost);
        loop {
            run.spend(0)?;
            let assigned = self.assignment.map(|assignment| assignment.operator);
            let Some(turn) = self.turn.or_else(|| assigned.or_else(|| self.bandit.choose()).map(Turn::of)) else {
                return Ok(());
            };
            let turn = self.step(turn, problem, index, hurries, run)?;
            let length = match self.assignment {
                Some(assignment) if assignment.reopens => u64::MAX,
                Some(assignment) => assignment.length,
                None => self.bandit.turn_length(self.work, problem.params()),
            };
            if turn.last_step == Step::Idle || (turn.last_step == Step::Done && turn.work >= length) {
                if self.assignment.is_some() {
                    return Ok(());
                }
                self.end_turn(run.cost, problem.params());
            }
        }
    }

    /// Lets the operator make one step, and adds that to its turn.
    fn step(
        &mut self,
        mut turn: Turn,
        problem: Problem<'_>,
        index: &mut Index,
        hurries: bool,
        run: &mut Run<'_>,
    ) -> Result<Turn, Stop> {
        let heat = self.assignment.map_or_else(|| random::heat(self.work, problem), |assignment| assignment.heat);
        let (sequence, rng) = (&mut self.sequence, &mut self.rng);
        let (work_before, cost_before, rings_before) = (run.statistics.work, run.cost, sequence.fewest_rotations());
        let operator =
            self.others.get_mut(turn.operator).map_or(&mut self.reopening as &mut dyn Operator, |other| &mut **other);
        let step = operator.step(
            &mut Workshop {
                problem,
                index,
                sequence,
                rng,
                heat,
                work: self.work,
                hurries,
                interrupts_sweep: self.interrupts_sweep,
            },
            run,
        );
        run.statistics.work += self.sequence.take_work() + 1;
        let gain = match cost_before {
            INFINITE => f64::from(u8::from(run.cost < INFINITE || self.sequence.fewest_rotations() < rings_before)),
            _ => (cost_before - run.cost) as f64,
        };
        if gain > 0.0 && turn.operator < self.others.len() {
            self.reopening.distrust_times();
        }
        self.work += run.statistics.work - work_before;
        self.watch_sweep(problem);
        (turn.work, turn.gain) = (turn.work + run.statistics.work - work_before, turn.gain + gain);
        turn.last_step = *step.as_ref().unwrap_or(&turn.last_step);
        self.turn = Some(turn);
        step.map(|_| turn)
    }

    /// A sweep gains nothing unless it ends. Once it drags on, the operators for crowds get half of the work.
    fn watch_sweep(&mut self, problem: Problem<'_>) {
        let patience = problem.params().head_start * problem.snapshot.moves as u64;
        if !self.reopening.is_sweeping() {
            self.bandit.back(self.others.len(), false);
        } else if !self.interrupts_sweep && self.work > patience.max(problem.params().first_turn) {
            self.bandit = Bandit::new(self.others.iter().map(|other| other.suits(true)).chain([true]), 0);
            self.bandit.back(self.others.len(), true);
            self.interrupts_sweep = true;
        }
    }

    fn end_turn(&mut self, cost: Cost, params: &Params) {
        match self.turn.take() {
            Some(Turn { operator, last_step: Step::Idle, .. }) => self.bandit.rest(operator, cost),
            Some(Turn { operator, work, gain, .. }) => self.bandit.report(operator, work, gain, params),
            None => {}
        }
        self.bandit.wake_if_changed(cost);
    }
}
