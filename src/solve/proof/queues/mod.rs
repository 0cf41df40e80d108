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

pub(super) use machine::{Job, least_cost_of_all_orders};
use machine::{MOST_JOBS, Machine};

use super::meetings::Meetings;
use super::store::{Store, position_of, route_of};
use crate::model::{AgentId, Cost, Key, Node, Place, Sort, StayId, Times};
use crate::solve::Stop;
use crate::solve::problem::Problem;
use crate::solve::run::Run;

#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub agent: AgentId,
    pub stay: StayId,
    pub job: Job,
    /// What its waits cost anyway. The job's cost comes on top.
    pub fixed_cost: Cost,
}

#[derive(Clone, Debug)]
pub(super) struct Queue {
    /// In the best order that was found for the place alone.
    pub members: Vec<Member>,
    /// Their waits cost at least this together.
    pub bound: Cost,
}

/// A search for queues.
#[derive(Clone, Debug, Default)]
pub(super) struct QueueSearch {
    next_place: usize,
    /// Those that may be worth solving, with the best last once all places are gone through.
    candidates: Vec<(Vec<Member>, Machine)>,
    pub found: Vec<Queue>,
}

impl QueueSearch {
    /// Solving a queue may take `most_work`, after which its bound is that of the relaxation. It can be called again
    /// after a stop.
    pub fn run(
        &mut self,
        problem: Problem<'_>,
        known: (&Store, &Meetings),
        most_work: u64,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let (model, params) = (problem.model, problem.params());
        while self.next_place < model.places.count() {
            let visitors = model.pending(model.order.visitors(Place::at_position(self.next_place)));
            let mut work = 1;
            if visitors.len() >= params.least_queue {
                work += 4 * visitors.len() as u64 + self.look_at(problem, known, visitors, run);
            }
            self.next_place += 1;
            if self.next_place == model.places.count() {
                self.candidates.sort_on_number(|(_, machine)| machine.bound());
            }
            run.spend(work)?;
        }
        while let Some((members, machine)) = self.candidates.last_mut() {
            if !machine.is_solved() && (machine.work < most_work || machine.order.is_empty()) {
                let before = machine.work;
                machine.step();
                run.spend(machine.work - before)?;
                continue;
            }
            let bound = bound_of(members, machine);
            let queue = Queue { members: machine.order.iter().map(|&i| members[i]).collect(), bound };
            let is_large = machine.bound() / known.1.unit >= params.least_queue_units;
            let is_worth_it = beats_cores(problem, members, machine, run)
                || (is_large && is_tight(problem, members, machine, &run.times, params.tight_queue_share));
            // Most of the others are the same queue, one cell further on.
            let is_apart =
                |others: &[Member]| others.iter().all(|other| queue.members.iter().all(|own| own.agent != other.agent));
            self.candidates.retain(|(others, _)| is_apart(others));
            known.0.audit.check_queue(&queue);
            self.found.extend(is_worth_it.then_some(queue));
        }
        Ok(())
    }

    /// Cuts a place's visitors into spells in which it is never free if each comes as early as it can, and keeps the
    /// promising ones. Returns the work done.
    fn look_at(
        &mut self,
        problem: Problem<'_>,
        (store, meetings): (&Store, &Meetings),
        visitors: &[StayId],
        run: &Run<'_>,
    ) -> u64 {
        let (model, mut work) = (problem.model, 0);
        let least_shift = |agent: AgentId, node: Node| {
            let wait =
                store.bounds.value_before(route_of(agent), position_of(node), 0) - meetings.agents[agent].past_wait;
            problem.remainder(agent).offset + wait.max(0) * meetings.unit
        };
        let earliest = |&id: &StayId| {
            let (stay, agent) = (model.stay(id), model.owner(id));
            let own = problem.remainder(agent);
            let counts = (own.next..=own.goal).contains(&stay.enter) && !model.parks(id);
            counts.then(|| (least_shift(agent, stay.enter) + problem.unhindered(stay.enter), id))
        };
        let mut arrivals = Vec::from_iter(visitors.iter().filter_map(earliest));
        arrivals.sort_on_number(|&(time, _)| time);
        let mut rest = &arrivals[..];
        while let Some(&(mut free, _)) = rest.first() {
            let mut spell: Vec<(i64, StayId)> = Vec::new();
            while let Some((&(time, stay), later)) =
                rest.split_first().filter(|(first, _)| first.0 <= free && spell.len() < MOST_JOBS)
            {
                // An agent's cost can be charged only once.
                if spell.iter().all(|(_, other)| model.owner(*other) != model.owner(stay)) {
                    spell.push((time, stay));
                }
                (free, rest) = (free + headway(problem, stay, stay), later);
            }
            if spell.len() >= problem.params().least_queue {
                let members = members_of(problem, &spell, |agent| least_shift(agent, problem.remainder(agent).goal));
                let machine = Machine::new(members.iter().map(|member| member.job));
                work += machine.work + 2 * spell.len().pow(2) as u64;
                let share = problem.params().promising_queue_share;
                if beats_cores(problem, &members, &machine, run)
                    || is_tight(problem, &members, &machine, &run.times, share)
                {
                    self.candidates.push((members, machine));
                }
            }
        }
        work
    }
}

/// The least time from the arrival of `leader` at the place to that of `follower`.
fn headway(problem: Problem<'_>, leader: StayId, follower: StayId) -> i64 {
    let (leader, follower) = (problem.model.stay(leader), problem.model.stay(follower));
    let precedence = problem.model.least_precedence(leader, follower);
    problem.unhindered(precedence.tail) - problem.unhindered(leader.enter) + precedence.cost
}

/// Makes jobs of stays, given with their earliest arrivals.
///
/// A headway has a part that the leader takes to leave, and one that the follower takes to enter. A job starts that
/// much before its arrival, and lasts for both its parts. Where headways do not split so, the parts are the least.
fn members_of(problem: Problem<'_>, spell: &[(i64, StayId)], least_shift: impl Fn(AgentId) -> i64) -> Vec<Member> {
    let least = |part: &dyn Fn(usize, StayId) -> i64| {
        spell.iter().enumerate().map(|(i, &(_, stay))| part(i, stay)).fold(i64::MAX, i64::min)
    };
    let leaving =
        Vec::from_iter(spell.iter().map(|&(_, leader)| least(&|_, follower| headway(problem, leader, follower))));
    let member = |(&(arrival, stay), &own_leaving): (&(i64, StayId), &i64)| {
        let entering = least(&|i, leader| headway(problem, leader, stay) - leaving[i]);
        let (agent, enter) = (problem.model.owner(stay), problem.model.stay(stay).enter);
        let (own, at_goal) = (problem.remainder(agent), least_shift(agent));
        let due = at_goal.max(own.term.due) + problem.unhindered(enter) - entering;
        let job = Job { release: arrival - entering, length: entering + own_leaving, due, weight: own.term.weight };
        Member { agent, stay, job, fixed_cost: own.term.cost(at_goal) - own.term.cost(own.offset) }
    };
    spell.iter().zip(&leaving).map(member).filter(|member| member.job.length > 0).collect()
}

/// Whether the queue alone gives a better bound than there is.
fn beats_cores(problem: Problem<'_>, members: &[Member], machine: &Machine, run: &Run<'_>) -> bool {
    problem.snapshot.free_cost + bound_of(members, machine) > run.lower_bound
}

fn bound_of(members: &[Member], machine: &Machine) -> Cost {
    machine.bound() + members.iter().map(|member| member.fixed_cost).sum::<Cost>()
}

/// Whether the machine's bound is all but one part in `share` of what the jobs cost in the `best` schedule.
fn is_tight(problem: Problem<'_>, members: &[Member], machine: &Machine, best: &Times, share: i64) -> bool {
    let cost_of = |member: &Member| {
        let own = problem.remainder(member.agent);
        own.term.cost(best[own.goal] - problem.unhindered(own.goal)) - own.term.cost(own.offset) - member.fixed_cost
    };
    let cost: Cost = members.iter().map(cost_of).sum();
    machine.bound() >= (cost - cost / share).max(1)
}
