//! The calls for a floor that disagrees with the plan, and what has to hold while there are obstacles.

use std::collections::BTreeSet;

use super::arguments::Arguments;
use super::calls::{Call, Function, Twist};
use super::model::{Agent, Fleet};
use super::*;

/// Makes the call if it is one of those.
pub unsafe fn obstruct(call: &Call, graph: stpg_graph, a: &mut Arguments, fleet: &mut Fleet) -> Option<stpg_status> {
    // The model follows each call in a copy, which counts if the library accepts the call too.
    let (mut changed, mut nobody) = (fleet.clone(), Agent { route: vec![Default::default()], ..Agent::default() });
    let (agent, place) = (changed.agents.get_mut(call.agent as usize).unwrap_or(&mut nobody), call.place);
    let cut: Box<dyn Fn(_, _, _) -> stpg_status> = match call.function {
        Function::Position => {
            a.fault_if(agent.removed, STPG_ERROR_NOT_FOUND);
            a.fault_if(agent.radius > 0.0 && !fleet.positions.contains_key(&place), STPG_ERROR_ARGUMENT);
            agent.find(place);
            let number = a.agent();
            Box::new(move |items, room, count| stpg_report_position(graph, number, place, items, room, count))
        }
        Function::Revoke => {
            let (number, vertex) = (a.active_agent(), a.known_vertex());
            a.fault_if(vertex < agent.reached, STPG_ERROR_STATE);
            agent.committed = agent.committed.min(vertex);
            Box::new(move |items, room, count| stpg_revoke(graph, number, vertex, items, room, count))
        }
        Function::Block => {
            changed.blocked.insert(place);
            Box::new(move |items, room, count| stpg_block(graph, place, items, room, count))
        }
        Function::Unblock => {
            // A location that is drawn is seldom blocked.
            let place = fleet.blocked.first().copied().filter(|_| call.constant == 0).unwrap_or(place);
            fleet.blocked.remove(&place);
            return Some(stpg_unblock(graph, place));
        }
        _ => return None,
    };
    let (items, room, count) = a.list();
    if call.twist == Twist::NullInput {
        a.is_inert = true;
        return Some(cut(ptr::null_mut(), room, count));
    }
    let mut counted = usize::MAX;
    cut(ptr::null_mut(), 0, &mut counted);
    let status = cut(items, room, count);
    assert!(status != STPG_ERROR_BUFFER || room < counted, "there was room for all");
    if status == STPG_OK && a.faults.is_empty() {
        assert_eq!(*count, counted);
        changed.stop(call, std::slice::from_raw_parts(items, counted));
        let is_new = |location: &u64| !fleet.obstacles().contains(location);
        changed.assert_no_grant_into(&changed.obstacles().into_iter().filter(is_new).collect(), |agent| agent.reached);
        *fleet = changed;
    }
    Some(status)
}

impl Fleet {
    /// Cuts the grants that a call has listed. The next comparison finds any other that it has cut.
    fn stop(&mut self, call: &Call, stops: &[stpg_vertex]) {
        assert!(stops.is_sorted_by(|a, b| a.agent < b.agent));
        let (obstacles, has_discs) = (self.obstacles(), self.agents.iter().any(|agent| agent.radius > 0.0));
        for &stpg_vertex { agent: number, vertex } in stops {
            let agent = &self.agents[number as usize];
            assert!(agent.reached < agent.committed && (agent.reached..=agent.committed).contains(&vertex));
            if self.mode == STPG_MODE_STRICT {
                let meets = |vertex| !self.touched(agent, vertex).is_disjoint(&obstacles);
                let has_reason = has_discs || meets(agent.reached) || (vertex < agent.committed && meets(vertex + 1));
                assert!(call.function != Function::Revoke && has_reason, "agent {number} is stopped for nothing");
            }
            self.agents[number as usize].committed = vertex;
        }
    }

    pub fn has_obstacles(&self) -> bool {
        !self.blocked.is_empty() || self.agents.iter().any(|agent| agent.is_stray)
    }

    /// What is blocked, and what the agents that were found take up.
    fn obstacles(&self) -> BTreeSet<u64> {
        &self.with_zones(self.agents.iter().filter_map(Agent::found_on)) | &self.blocked
    }

    /// The most that the agent and its trailers can hold at a vertex, and on the way there.
    fn touched(&self, agent: &Agent, vertex: u32) -> BTreeSet<u64> {
        let rear = vertex.saturating_sub(agent.trailers).max(agent.found_at);
        self.with_zones(agent.route[rear as usize..=vertex as usize].iter().flat_map(model::Stop::locations))
    }

    /// Whether the move into the vertex takes one of the locations anew.
    fn enters(&self, agent: &Agent, vertex: u32, locations: &BTreeSet<u64>) -> bool {
        let (taken, before) =
            (self.with_zones(agent.route[vertex as usize].locations()), self.touched(agent, vertex - 1));
        taken.difference(&before).any(|location| locations.contains(location))
    }

    fn assert_no_grant_into(&self, locations: &BTreeSet<u64>, after: impl Fn(&Agent) -> u32) {
        for (number, agent) in self.on_the_map() {
            let wrong = (after(agent) + 1..=agent.committed).find(|&vertex| self.enters(agent, vertex, locations));
            assert_eq!(wrong, None, "agent {number} is granted one of {locations:?}");
        }
    }

    /// Checks the moves up to a vertex, which the graph has cleared or just granted.
    pub fn assert_way_is_clear(&self, number: u32, vertex: u32) {
        let (agent, obstacles) = (&self.agents[number as usize], self.obstacles());
        let wrong = (agent.committed + 1..=vertex).find(|&vertex| self.enters(agent, vertex, &obstacles));
        assert_eq!(wrong, None, "agent {number} is cleared into one of {obstacles:?}");
        let taken = self.with_zones(self.agents.iter().filter_map(Agent::found_on));
        let is_overlapped = !self.held(agent, agent.reached).is_disjoint(&taken);
        assert!(vertex <= agent.committed || !is_overlapped, "agent {number} is cleared though another is on its spot");
    }

    /// Checks what the graph says is blocked, cleared and held up.
    pub fn compare_obstacles(&self, graph: stpg_graph) {
        let blocked = list(|items, room, count| unsafe { stpg_get_blocked(graph, items, room, count) });
        assert_eq!(blocked, Vec::from_iter(self.blocked.iter().copied()));
        for cleared in list(|items, room, count| unsafe { stpg_get_clearances(graph, 9, items, room, count) }) {
            self.assert_way_is_clear(cleared.agent, cleared.vertex);
        }

        let held_up = list(|items, room, count| unsafe { stpg_get_held_up(graph, items, room, count) });
        assert!(held_up.is_sorted_by(|a, b| a.agent < b.agent));
        for &stpg_held_up { agent: number, vertex, by, has_location, location } in &held_up {
            let agent = &self.agents[number as usize];
            assert!(!agent.is_stuck && agent.reached < vertex && vertex <= agent.last() && has_location == 1);
            match self.agents.get(by as usize) {
                Some(other) => assert!(by != number && (other.is_stuck || other.found_on().is_some())),
                None => assert!(by == STPG_NO_AGENT && self.blocked.contains(&location)),
            }
            let mut ticks = STPG_UNKNOWN;
            unsafe { stpg_get_arrival(graph, number, vertex, &mut ticks) };
            assert_eq!(ticks, STPG_UNKNOWN, "agent {number} is held up before vertex {vertex}, and yet arrives there");
        }
        let obstacles = self.obstacles();
        for (number, agent) in self.on_the_map().filter(|(_, agent)| !agent.is_stuck) {
            let met = (agent.committed + 1..=agent.goal()).find(|&vertex| self.enters(agent, vertex, &obstacles));
            let is_listed = |met| held_up.iter().any(|held| held.agent == number && held.vertex <= met);
            assert!(met.is_none_or(is_listed), "agent {number} meets an obstacle at {met:?}, but is not held up");
        }
    }
}
