//! Turns the visitors of a place into jobs. A *spell* is a set of them that keep the place busy without a break if each
//! comes as early as it can.

use super::machine::{Job, MOST_JOBS};
use crate::model::{AgentId, Cost, Node, Sort, StayId};
use crate::solve::problem::Problem;
use crate::solve::proof::meetings::Meetings;
use crate::solve::proof::store::{Store, position_of, route_of};

#[derive(Clone, Copy, Debug)]
pub(in crate::solve::proof) struct Member {
    pub agent: AgentId,
    pub stay: StayId,
    pub job: Job,
    /// What its waits cost anyway. The job's cost comes on top.
    pub fixed_cost: Cost,
}

/// A stay, and the earliest time at which it can begin.
pub(super) type Arrival = (i64, StayId);

/// What an attempt has proved of the agents' waits.
#[derive(Clone, Copy)]
pub(in crate::solve::proof) struct Facts<'a> {
    pub store: &'a Store,
    pub meetings: &'a Meetings,
}

impl Facts<'_> {
    fn least_shift(self, problem: Problem<'_>, agent: AgentId, node: Node) -> i64 {
        let wait = self.store.bounds.value_before(route_of(agent), position_of(node), 0);
        problem.remainder(agent).offset + (wait - self.meetings.agents[agent].past_wait).max(0) * self.meetings.unit
    }
}

/// The visitors that pass on the way to their goals, the earliest last.
pub(super) fn arrivals(problem: Problem<'_>, facts: Facts<'_>, visitors: &[StayId]) -> Vec<Arrival> {
    let model = problem.model;
    let earliest = |&stay: &StayId| {
        let (enter, agent) = (model.stay(stay).enter, model.owner(stay));
        let own = problem.remainder(agent);
        let counts = (own.next..=own.goal).contains(&enter) && !model.parks(stay);
        counts.then(|| (facts.least_shift(problem, agent, enter) + problem.unhindered(enter), stay))
    };
    let mut arrivals = Vec::from_iter(visitors.iter().filter_map(earliest));
    arrivals.sort_on_number(|&(time, _)| time);
    arrivals.reverse();
    arrivals
}

/// Takes the earliest spell out of the arrivals.
pub(super) fn take_spell(problem: Problem<'_>, arrivals: &mut Vec<Arrival>) -> Vec<Arrival> {
    let (mut spell, mut free): (Vec<Arrival>, _) = (Vec::new(), arrivals.last().map_or(0, |&(time, _)| time));
    while let Some(&(time, stay)) = arrivals.last().filter(|&&(time, _)| time <= free && spell.len() < MOST_JOBS) {
        // An agent's cost can be charged only once.
        if spell.iter().all(|&(_, other)| problem.model.owner(other) != problem.model.owner(stay)) {
            spell.push((time, stay));
        }
        free += headway(problem, stay, stay);
        arrivals.pop();
    }
    spell
}

/// The least time from the arrival of `leader` at the place to that of `follower`.
fn headway(problem: Problem<'_>, leader: StayId, follower: StayId) -> i64 {
    let (leader, follower) = (problem.model.stay(leader), problem.model.stay(follower));
    let precedence = problem.model.least_precedence(leader, follower);
    problem.unhindered(precedence.tail) - problem.unhindered(leader.enter) + precedence.cost
}

/// Makes jobs of a spell.
///
/// A headway has a part that the leader takes to leave, and one that the follower takes to enter. A job starts that
/// much before its arrival, and lasts for both its parts. Where headways do not split so, the parts are the least.
pub(super) fn members_of(problem: Problem<'_>, facts: Facts<'_>, spell: &[Arrival]) -> Vec<Member> {
    let least = |part: &dyn Fn(usize, StayId) -> i64| {
        spell.iter().enumerate().map(|(i, &(_, stay))| part(i, stay)).fold(i64::MAX, i64::min)
    };
    let leaving =
        Vec::from_iter(spell.iter().map(|&(_, leader)| least(&|_, follower| headway(problem, leader, follower))));
    let member = |(&(arrival, stay), &own_leaving): (&Arrival, &i64)| {
        let entering = least(&|i, leader| headway(problem, leader, stay) - leaving[i]);
        let (agent, enter) = (problem.model.owner(stay), problem.model.stay(stay).enter);
        let own = problem.remainder(agent);
        let at_goal = facts.least_shift(problem, agent, own.goal);
        let due = at_goal.max(own.term.due) + problem.unhindered(enter) - entering;
        let job = Job { release: arrival - entering, length: entering + own_leaving, due, weight: own.term.weight };
        Member { agent, stay, job, fixed_cost: own.term.cost(at_goal) - own.term.cost(own.offset) }
    };
    spell.iter().zip(&leaving).map(member).filter(|member| member.job.length > 0).collect()
}
