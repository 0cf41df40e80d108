//! The reference model: plain lists of where each agent goes and how far it has come.
//!
//! It does not know who passes first. Where a call's fate depends on that it allows a refusal, and it checks instead
//! that what the library accepts never brings two agents together.

use super::*;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Agent {
    pub route: Vec<u64>,
    pub reached: u32,
    /// It lags behind `reached` where only a follower's report has proved the arrival.
    pub reported: u32,
    pub committed: u32,
    pub weight: u64,
    pub delay: i64,
    pub leaves: bool,
    pub removed: bool,
}

impl Agent {
    pub fn last(&self) -> u32 {
        self.route.len() as u32 - 1
    }

    pub fn is_gone(&self) -> bool {
        self.removed || (self.leaves && self.reached == self.last())
    }

    pub fn extend(&mut self, locations: &[u64], end: u32) {
        self.route.extend(locations);
        self.route.dedup();
        self.leaves = end == STPG_END_LEAVES;
    }

    pub fn report(&mut self, vertex: u32) {
        self.reported = vertex;
        self.reach(vertex);
    }

    fn reach(&mut self, vertex: u32) {
        self.reached = self.reached.max(vertex);
        self.commit(vertex);
    }

    pub fn commit(&mut self, vertex: u32) {
        self.committed = self.committed.max(vertex);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Fleet {
    pub following: bool,
    pub clock: i64,
    pub agents: Vec<Agent>,
}

impl Fleet {
    /// A new agent has the next number, or that of a removed one.
    pub fn add(&mut self, number: u32, locations: &[u64], weight: u64, end: u32) {
        if number as usize == self.agents.len() {
            self.agents.push(Agent { removed: true, ..Agent::default() });
        }
        let agent = &mut self.agents[number as usize];
        assert!(agent.removed, "agent {number} was made twice");
        *agent = Agent { weight, ..Agent::default() };
        agent.extend(locations, end);
    }

    pub fn advance(&mut self, ticks: i64) {
        self.clock += ticks;
        self.agents.iter_mut().for_each(|agent| agent.delay = (agent.delay - ticks).max(0));
    }

    /// Checks that the graph says what the model does.
    pub fn compare(&mut self, graph: stpg_graph) {
        let mut whole: stpg_graph_info = init();
        ok(unsafe { stpg_get_graph_info(graph, &mut whole) });
        assert_eq!((whole.mode, whole.clock), (self.following.into(), self.clock));
        assert_eq!(whole.agents, self.agents.len() as u64);
        for (agent, number) in self.agents.iter_mut().zip(0..) {
            let mut info: stpg_agent_info = init();
            ok(unsafe { stpg_get_agent_info(graph, number, &mut info) });
            assert_eq!(info.activity == STPG_ACTIVITY_REMOVED, agent.removed);
            if agent.removed {
                continue;
            }
            if self.following && info.reached <= agent.committed {
                // An arrival proves that of the agents that it followed.
                agent.reach(info.reached);
            }
            assert_eq!((info.reached, info.committed, info.last), (agent.reached, agent.committed, agent.last()));
            assert_eq!((info.weight, info.end, info.delay), (agent.weight, agent.leaves.into(), agent.delay));
            let route = list(|items, room, count| unsafe { stpg_get_route(graph, number, items, room, count) });
            let locations: Vec<u64> = route.iter().map(|visit| visit.location).collect();
            assert_eq!(locations, agent.route[agent.reached as usize..]);
        }
        let held = self.on_the_map().flat_map(|(number, agent)| {
            let furthest = if self.following { agent.reached } else { agent.committed };
            (agent.reached..=furthest).map(move |vertex| (number, agent.route[vertex as usize], 0..1))
        });
        assert_apart(&held.collect::<Vec<_>>());
    }

    /// Checks that the graph's schedule keeps the agents apart, and has this cost.
    pub fn replay(&self, graph: stpg_graph, cost: i64) {
        let schedule = list(|items, room, count| unsafe { stpg_get_schedule(graph, items, room, count) });
        let (mut stays, mut total) = (Vec::new(), 0);
        for (number, agent) in self.on_the_map() {
            let times: Vec<i64> = schedule.iter().filter(|at| at.agent == number).map(|at| at.time).collect();
            assert!(times.len() == (agent.reached..=agent.last()).count() && times.is_sorted_by(|a, b| a < b));
            assert!(times.get(1).is_none_or(|&next| next > agent.delay));
            for (i, &location) in agent.route[agent.reached as usize..].iter().enumerate() {
                let gone = times.get(i + 1).copied().unwrap_or(if agent.leaves { times[i] } else { i64::MAX });
                stays.push((number, location, times[i]..gone));
            }
            total += times[times.len() - 1] * agent.weight as i64;
        }
        assert_apart(&stays);
        assert_eq!(total, cost);
    }

    fn on_the_map(&self) -> impl Iterator<Item = (u32, &Agent)> {
        (0..).zip(&self.agents).filter(|(_, agent)| !agent.is_gone())
    }
}

/// Takes an agent, a location, and the time for which it is there.
fn assert_apart(stays: &[(u32, u64, std::ops::Range<i64>)]) {
    for (one, other) in stays.iter().flat_map(|one| stays.iter().map(move |other| (one, other))) {
        let overlap = one.2.start < other.2.end && other.2.start < one.2.end;
        assert!(one.0 == other.0 || one.1 != other.1 || !overlap, "{one:?} meets {other:?}");
    }
}
