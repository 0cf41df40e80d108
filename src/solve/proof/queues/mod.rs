//! Finds the places where many agents queue, and bounds what each queue costs as a whole.
//!
//! Cores see a queue as pairs of agents. With `n` in it they have to rule out about `n!` orders, for a few ticks each.
//! But a door, a station or a cell of a corridor serves one agent at a time, so it is a single [`machine`]. Leaving out
//! all other places gives a problem that is solved at once, and whose optimum is a bound. Queues without common members
//! add up.
//!
//! Paying for a queue merges its members' terms, which makes their other waits harder to prove. So it is only done
//! where the queue explains nearly all that they cost in the best order, or is worth more than all the cores so far.

mod machine;
mod spells;

use machine::Machine;
pub(super) use machine::least_cost_of_all_orders;
use spells::Arrival;
pub(super) use spells::{Facts, Member};

use crate::model::{AgentId, Cost, Key, Place, Table, Times};
use crate::solve::Stop;
use crate::solve::problem::Problem;
use crate::solve::run::Run;

#[derive(Clone, Debug)]
pub(super) struct Queue {
    /// In the best order that was found for the place alone.
    pub members: Vec<Member>,
    /// Their waits cost at least this together.
    pub bound: Cost,
}

/// A spell that may be worth paying for.
#[derive(Clone, Debug)]
struct Candidate {
    members: Vec<Member>,
    machine: Machine,
}

impl Candidate {
    fn bound(&self) -> Cost {
        self.machine.bound() + self.members.iter().map(|member| member.fixed_cost).sum::<Cost>()
    }

    /// Whether it alone gives a better bound than there is.
    fn beats_cores(&self, problem: Problem<'_>, run: &Run<'_>) -> bool {
        problem.snapshot.free_cost + self.bound() > run.lower_bound
    }

    /// Whether the machine's bound is all but one part in `share` of what the jobs cost in the `best` schedule.
    fn is_tight(&self, problem: Problem<'_>, best: &Times, share: i64) -> bool {
        let cost_of = |member: &Member| {
            let own = problem.remainder(member.agent);
            own.term.cost(best[own.goal] - problem.unhindered(own.goal)) - own.term.cost(own.offset) - member.fixed_cost
        };
        let cost: Cost = self.members.iter().map(cost_of).sum();
        self.machine.bound() >= (cost - cost / share).max(1)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct QueueSearch {
    next_place: usize,
    /// Those of the place before that are in no spell yet.
    arrivals: Vec<Arrival>,
    /// The best last.
    candidates: Vec<Candidate>,
    /// Whether an agent is in a candidate that has been solved. Most others are the same queue, one cell further on.
    is_taken: Table<AgentId, bool>,
    pub found: Vec<Queue>,
}

impl QueueSearch {
    /// Solving a queue may take `most_work`, after which its bound is that of the relaxation. It can be called again
    /// after a stop.
    pub fn run(
        &mut self,
        problem: Problem<'_>,
        facts: Facts<'_>,
        most_work: u64,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let model = problem.model;
        self.is_taken.resize(problem.agent_count(), false);
        loop {
            let work = if self.arrivals.len() >= problem.params().least_queue {
                self.consider_spell(problem, facts, run)
            } else if self.next_place < model.places.count() {
                let visitors = model.pending(model.order.visitors(Place::at_position(self.next_place)));
                let visitors = if visitors.len() < problem.params().least_queue { &[] } else { visitors };
                (self.arrivals, self.next_place) = (spells::arrivals(problem, facts, visitors), self.next_place + 1);
                1 + 4 * visitors.len() as u64
            } else if let Some(work) = self.work_on_best(problem, facts, most_work, run) {
                work
            } else {
                return Ok(());
            };
            run.spend(work)?;
        }
    }

    /// Keeps the next spell if it is promising. Returns the work done.
    fn consider_spell(&mut self, problem: Problem<'_>, facts: Facts<'_>, run: &Run<'_>) -> u64 {
        let (spell, params) = (spells::take_spell(problem, &mut self.arrivals), problem.params());
        if spell.len() < params.least_queue {
            return 1;
        }
        let members = spells::members_of(problem, facts, &spell);
        let candidate = Candidate { machine: Machine::new(members.iter().map(|member| member.job)), members };
        let work = candidate.machine.work + 2 * spell.len().pow(2) as u64;
        if candidate.beats_cores(problem, run) || candidate.is_tight(problem, &run.times, params.promising_queue_share)
        {
            let rank = self.candidates.partition_point(|other| other.machine.bound() <= candidate.machine.bound());
            self.candidates.insert(rank, candidate);
            self.candidates.drain(..self.candidates.len().saturating_sub(params.most_queues));
        }
        work
    }

    /// Takes a step in solving the best candidate, or is done with it. Returns the work done, if there is a candidate.
    fn work_on_best(&mut self, problem: Problem<'_>, facts: Facts<'_>, most_work: u64, run: &Run<'_>) -> Option<u64> {
        let (Candidate { members, machine }, params) = (self.candidates.last_mut()?, problem.params());
        let (before, is_apart) = (machine.work, members.iter().all(|member| !self.is_taken[member.agent]));
        if is_apart && !machine.is_solved() && (machine.work < most_work || machine.order.is_empty()) {
            machine.step();
            return Some(machine.work - before);
        }
        let best = self.candidates.pop()?;
        if is_apart {
            best.members.iter().for_each(|member| self.is_taken[member.agent] = true);
            let members = best.machine.order.iter().map(|&i| best.members[i]).collect();
            let queue = Queue { members, bound: best.bound() };
            facts.store.audit.check_queue(&queue);
            let is_large = best.machine.bound() / facts.meetings.unit >= params.least_queue_units;
            if best.beats_cores(problem, run)
                || (is_large && best.is_tight(problem, &run.times, params.tight_queue_share))
            {
                self.found.push(queue);
            }
        }
        Some(best.members.len() as u64)
    }
}
