//! All constraints together: propagation to a fixed point, and the explanation of each step of it.
//!
//! Agent `a`'s waits are variable `a`, at the positions of its nodes. Meetings and sums come after the agents.

use super::audit::Audit;
use super::bounds::{Bounds, Chain, Conflict, Literal, Reason, UNBOUNDED};
use super::branching::Branching;
use super::clauses::Clauses;
use super::precedences::Precedences;
use super::sums::{Sum, Sums};

#[derive(Clone, Debug, Default)]
pub(super) struct Model {
    pub bounds: Bounds,
    pub clauses: Clauses,
    pub precedences: Precedences,
    pub sums: Sums,
    pub branching: Branching,
    pub audit: Audit,
    route_chains: usize,
    /// The events before this one have been passed on.
    propagated: usize,
    pub work: u64,
}

/// The chain of an agent's waits.
pub(super) fn route_of(agent: usize) -> Chain {
    Chain(2 * agent as u32)
}

impl Model {
    /// Starts again with only the agents, given the first and last position of each.
    pub fn reset(&mut self, routes: impl ExactSizeIterator<Item = (i32, i32)>) {
        (self.route_chains, self.propagated) = (2 * routes.len(), 0);
        self.bounds.clear();
        self.clauses.clear();
        self.precedences.clear(self.route_chains);
        self.sums.clear();
        self.branching.clear();
        self.audit = Audit::default();
        for positions in routes {
            self.bounds.add(positions, (0, UNBOUNDED));
            self.branching.add(None);
            self.audit.add_variable(positions, (0, UNBOUNDED));
        }
        self.clauses.make_room(self.route_chains);
    }

    /// Adds a variable with one position. It is a meeting if it has a `time`.
    pub fn add_scalar(&mut self, values: (i64, i64), time: Option<i64>) -> Chain {
        let chain = self.bounds.add((0, 0), values);
        self.branching.add(time);
        self.audit.add_variable((0, 0), values);
        self.clauses.make_room(self.bounds.chain_count());
        chain
    }

    pub fn add_sum(&mut self, sum: Sum) -> Result<(), Conflict> {
        self.audit.add_sum(&sum);
        self.sums.add(sum, &mut self.bounds)
    }

    /// Adds a clause of two or more literals that follows from the constraints.
    pub fn add_clause(&mut self, clause: &[Literal], glue: u32) -> u32 {
        self.audit.refutes(clause.iter().map(|&literal| !literal));
        self.audit.add_clause(clause);
        self.clauses.add(clause, glue)
    }

    /// Makes a literal true for good, on level 0.
    pub fn assert_fact(&mut self, literal: Literal) -> Result<(), Conflict> {
        self.audit.add_clause(&[literal]);
        self.bounds.raise(literal, Reason::Given)
    }

    /// Adds a learned clause, all of whose literals but the first are false.
    pub fn assert_clause(&mut self, clause: &[Literal], glue: u32) -> Result<(), Conflict> {
        if let [only] = *clause {
            self.audit.refutes([!only]);
            return self.assert_fact(only);
        }
        let id = self.add_clause(clause, glue);
        self.bounds.raise(clause[0], Reason::Clause(id))
    }

    pub fn bytes(&self) -> usize {
        let variables = self.bounds.chain_count() * 256 + self.bounds.trail.capacity() * 128;
        variables + self.clauses.bytes() + self.precedences.bytes() + self.sums.bytes()
    }

    /// The work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        let counters = [&mut self.work, &mut self.clauses.work, &mut self.precedences.work, &mut self.sums.work];
        counters.into_iter().map(std::mem::take).sum()
    }

    pub fn backtrack(&mut self, level: u32) {
        self.bounds.backtrack(level, |literal| self.branching.save_phase(literal.chain));
        self.branching.backtrack(level);
        self.propagated = self.propagated.min(self.bounds.trail.len());
    }

    pub fn is_propagated(&self) -> bool {
        self.propagated == self.bounds.trail.len()
    }

    /// Passes on events until none is left, or for a bounded time.
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        const MOST_EVENTS: usize = 512;
        for _ in 0..MOST_EVENTS {
            let Some(&event) = self.bounds.trail.get(self.propagated) else { break };
            let (moment, Literal { chain, value, .. }) = (self.propagated as u32, event.literal);
            self.propagated += 1;
            self.work += 10;
            self.clauses.propagate(&event, &mut self.bounds)?;
            if chain.index() < self.route_chains {
                self.precedences.propagate(moment, &event, &mut self.bounds, |side| self.branching.enqueue(side))?;
            } else {
                self.precedences.enforce(chain, &mut self.bounds)?;
            }
            if event.end == i32::MAX {
                self.sums.propagate(chain, event.last_before(), value, &mut self.bounds)?;
            }
        }
        if self.bounds.level() == 0 && self.is_propagated() {
            // Nothing on level 0 is ever explained.
            self.bounds.trail.clear();
            self.propagated = 0;
        }
        Ok(())
    }

    /// Appends true literals that imply `need`, which is what matters of the literal that `reason` gave at `moment`.
    /// They are as weak as they can be, so that what is learned from them holds as widely as it can.
    pub fn explain(&mut self, given: Literal, reason: Reason, need: Literal, moment: u32, out: &mut Vec<Literal>) {
        let start = out.len();
        match reason {
            Reason::Given => return,
            Reason::Clause(id) => {
                self.clauses.note_use(id);
                out.extend(self.clauses.literals(id)[1..].iter().map(|&literal| !literal));
            }
            Reason::Edge { when, tail, position, spare, gap, .. } => {
                let along = (need.position - given.position).min(spare);
                out.extend([when.chosen(), tail.at_least(position + along, need.value - gap)]);
            }
            Reason::TooLate { tail, head, position, gap } => {
                out.extend([tail, !head.at_least(position, tail.value + gap)])
            }
            Reason::SumOfParts(sum) => self.sums.explain_total(sum, need.value, moment, &self.bounds, out),
            Reason::PartOfSum { sum, part } => self.sums.explain_part((sum, part), need, moment, &self.bounds, out),
        }
        self.audit.refutes(out[start..].iter().copied().chain([!need]));
    }

    /// Sets `out` to true literals that cannot all hold.
    pub fn explain_conflict(&mut self, conflict: &Conflict, out: &mut Vec<Literal>) {
        out.clear();
        match *conflict {
            Conflict::Cycle(ref sides) => out.extend(sides.iter().map(|side| side.chosen())),
            Conflict::Clash(literal, reason) => {
                let least_false = 1 - self.bounds.value(literal.chain.mirror(), -literal.position);
                let need = if matches!(reason, Reason::Clause(_)) {
                    literal
                } else {
                    Literal { value: least_false, ..literal }
                };
                out.push(!need);
                self.explain(literal, reason, need, self.bounds.trail.len() as u32, out);
            }
        }
    }
}
