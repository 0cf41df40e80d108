//! A host that makes every call at random, and does what the docs ask of it in return.

use fastrand::Rng;
use stpg::{AgentId, Error, Graph, Mode, RouteEnd, Ticks, Vertex, Visit, format};

use super::fairness::assert_fair;
use super::truth::{self, Vehicle};
use crate::sized::floor::{Floor, Stop};
use crate::support::saved;

/// How often the things happened that the test is about.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub moves: usize,
    pub routes: usize,
    pub stops: usize,
    pub overdue: usize,
    pub late: usize,
}

pub struct Host {
    pub floor: Floor,
    pub rng: Rng,
    pub tally: Tally,
    vehicles: Vec<Vehicle>,
    /// By agent: the grant that the graph has told of.
    announced: Vec<u32>,
    /// Reports of progress that are on their way.
    messages: Vec<Vertex>,
}

impl Host {
    pub fn new(floor: Floor, rng: Rng) -> Host {
        let (vehicles, announced) = (floor.robots.iter().map(Vehicle::new).collect(), vec![0; floor.robots.len()]);
        Host { floor, rng, tally: Tally::default(), vehicles, announced, messages: Vec::new() }
    }

    fn present(&self) -> Vec<AgentId> {
        Vec::from_iter((0..).zip(&self.vehicles).filter(|(_, own)| !own.is_removed).map(|(agent, _)| AgentId(agent)))
    }

    pub fn eventful_tick(&mut self, graph: &mut Graph) {
        let (present, cell) = (self.present(), self.floor.cell(&mut self.rng));
        let [agent, other] = [(); 2].map(|()| present[self.rng.usize(..present.len())]);
        match self.rng.u8(..24) {
            0..8 => self.change_routes(graph, &[agent]),
            8..10 if agent != other => self.change_routes(graph, &[agent, other]),
            10 => self.relocate(graph, agent, cell),
            11..13 => self.revoke(graph, agent),
            13 => {
                let stops = graph.block(cell);
                self.obey(graph, stops);
            }
            14..16 => graph.blocked().into_iter().for_each(|location| graph.unblock(location)),
            16 => graph.report_stuck(agent).unwrap(),
            17..20 => graph.report_delay(agent, Ticks(self.rng.i64(0..5))).unwrap(),
            20 => {
                let info = graph.agent_info(agent).unwrap();
                let vertex = agent.at(self.rng.u32(info.reached..=info.last));
                assert!(matches!(graph.go_first(vertex), Ok(()) | Err(Error::Blocked { .. })));
            }
            21 => restart(graph),
            _ => {}
        }
        graph.validate();
        graph.schedule().unwrap();
        self.tick(graph);
    }

    /// Hears from the robots, grants moves, and lets them drive.
    pub fn tick(&mut self, graph: &mut Graph) {
        self.deliver(graph);
        for agent in self.present() {
            assert_eq!(graph.agent_info(agent).unwrap().committed, self.announced[agent.index()], "{agent}'s grant");
        }
        let cleared = Vec::from_iter(graph.clearances(self.rng.u32(1..=4)).iter().map(|clearance| clearance.up_to));
        graph.commit(&cleared).unwrap();
        for up_to in &cleared {
            let (own, announced) = (&mut self.vehicles[up_to.agent.index()], &mut self.announced[up_to.agent.index()]);
            (own.granted, *announced) = (own.granted.max(up_to.index as usize), up_to.index.max(*announced));
        }
        let is_known =
            |&agent: &AgentId| graph.progress(agent).unwrap().index as usize == self.vehicles[agent.index()].at;
        let movers: Vec<usize> = match self.floor.mode {
            Mode::Strict => {
                truth::assert_grants_apart(&self.floor, &self.vehicles);
                let may_move = |&a: &usize| self.vehicles[a].granted > self.vehicles[a].at && self.rng.u8(..3) > 0;
                (0..self.vehicles.len()).filter(may_move).collect()
            }
            // The robots move in step, once the host knows that all have made the last.
            _ if self.present().iter().all(is_known) => cleared.iter().map(|up_to| up_to.agent.index()).collect(),
            _ => Vec::new(),
        };
        let blocked = Vec::from_iter(graph.blocked().iter().map(|location| location.0));
        truth::step(&self.floor, &mut self.vehicles, &movers, &blocked);
        self.tally.moves += movers.len();
        graph.advance_clock(Ticks(1)).unwrap();
    }

    /// Each robot says where it is in every tick. Some of that is lost, and some comes late or twice.
    fn deliver(&mut self, graph: &mut Graph) {
        for agent in self.present() {
            self.messages.extend((self.rng.u8(..5) > 0).then(|| agent.at(self.vehicles[agent.index()].at as u32)));
        }
        self.rng.shuffle(&mut self.messages);
        for message in std::mem::take(&mut self.messages) {
            let fate = self.rng.u8(..8);
            self.messages.extend((fate < 2).then_some(message));
            let own = &self.vehicles[message.agent.index()];
            if fate > 0 && !own.is_removed {
                let (is_void, is_old) = ((message.index as usize) < own.first, (message.index as usize) < own.at);
                self.tally.late += usize::from(is_void);
                match graph.report_progress(&[message]) {
                    Err(Error::Backwards { .. }) if is_old && !is_void => {}
                    result => result.unwrap(),
                }
            }
        }
    }

    fn relocate(&mut self, graph: &mut Graph, agent: AgentId, cell: u64) {
        let stops = graph.report_position(agent, cell).unwrap();
        let (own, vertex) = (&mut self.vehicles[agent.index()], graph.progress(agent).unwrap().index);
        assert!(vertex as usize > own.last() || (own.first == own.last() && own.stop(own.at).cell == cell));
        own.put(cell, vertex as usize);
        self.announced[agent.index()] = vertex;
        self.obey(graph, stops);
    }

    fn revoke(&mut self, graph: &mut Graph, agent: AgentId) {
        let own = &mut self.vehicles[agent.index()];
        let vertex = agent.at(self.rng.usize(own.at..=own.granted) as u32);
        let stops = graph.revoke(vertex).unwrap();
        assert!(stops.is_empty() || self.floor.mode != Mode::Strict);
        self.obey(graph, [vertex].into_iter().chain(stops).collect());
    }

    /// Stops robots where they are. One that is already past its new grant says where it is.
    fn obey(&mut self, graph: &mut Graph, stops: Vec<Vertex>) {
        self.tally.stops += stops.len();
        for stop in &stops {
            let own = &mut self.vehicles[stop.agent.index()];
            (own.granted, self.announced[stop.agent.index()]) = (own.at, stop.index);
        }
        for agent in stops.into_iter().map(|stop| stop.agent) {
            let own = &self.vehicles[agent.index()];
            if own.at > self.announced[agent.index()] as usize {
                self.relocate(graph, agent, own.stop(own.at).cell);
            }
        }
    }

    /// Gives agents random walks, some with a way out.
    fn change_routes(&mut self, graph: &mut Graph, agents: &[AgentId]) {
        let appends = agents.len() == 1 && self.rng.bool();
        let mut routes = Vec::new();
        for &agent in agents {
            let info = graph.agent_info(agent).unwrap();
            let kept = if appends { info.goal.max(info.committed) } else { info.committed } as usize;
            let stops = self.floor.walk(&mut self.rng, self.vehicles[agent.index()].stop(kept).cell);
            let goal = self.rng.usize(..=2 * stops.len());
            let visits = |(i, stop): (usize, &Stop)| {
                stop.visits().into_iter().map(move |visit| if i == goal { visit.way_out() } else { visit })
            };
            let visits: Vec<Visit> = stops.iter().enumerate().flat_map(visits).collect();
            routes.push((agent, if appends && stops.is_empty() { info.last as usize } else { kept }, stops, visits));
        }
        let (before, given) = (graph.clone(), routes.iter().map(|route| (route.0, &route.3[..], RouteEnd::Parks)));
        let (given, agent) = (Vec::from_iter(given), agents[0]);
        let result = match appends {
            true => graph.append_route(agent, given[0].1, RouteEnd::Parks).map(drop),
            false => graph.replace_routes(&given),
        };
        if !appends && agents.len() == 1 {
            let arrival = |()| graph.arrival(agent.at(graph.agent_info(agent).unwrap().goal)).unwrap();
            assert_eq!(before.quote_route(agent, given[0].1, RouteEnd::Parks), result.clone().map(arrival));
        }
        if let Err(error) = result {
            assert!(matches!(error, Error::Blocked { .. } | Error::OffTheMap { .. }), "{error}");
            return assert_eq!(saved(graph), saved(&before));
        }
        self.tally.overdue += assert_fair(&before, graph, agents);
        for (agent, kept, stops, _) in routes {
            let own = &mut self.vehicles[agent.index()];
            own.robot.stops.splice(kept + 1 - own.first.., stops);
            (own.robot.leaves, self.tally.routes) = (false, self.tally.routes + 1);
            assert_eq!(graph.last_vertex(agent).unwrap().index as usize, own.last());
        }
    }

    pub fn mend_all(&mut self, graph: &mut Graph) {
        graph.blocked().into_iter().for_each(|location| graph.unblock(location));
        self.present().into_iter().for_each(|agent| graph.report_delay(agent, Ticks(0)).unwrap());
    }

    /// Removes one of the robots that were found elsewhere, if the graph says that it holds another up.
    pub fn carry_off_those_in_the_way(&mut self, graph: &mut Graph) {
        if let Some(agent) = graph.held_up().first().map(|held_up| held_up.by.unwrap()) {
            let own = &mut self.vehicles[agent.index()];
            assert!(own.first > 0 && own.first == own.last());
            own.is_removed = true;
            graph.remove_agent(agent).unwrap();
        }
    }
}

fn restart(graph: &mut Graph) {
    let observe = |graph: &Graph| {
        let infos = Vec::from_iter(graph.agents().map(|agent| graph.agent_info(agent)));
        (saved(graph), graph.schedule(), graph.clearances(3), graph.held_up(), infos)
    };
    let before = observe(graph);
    *graph = format::parse_state(before.0.as_bytes()).unwrap();
    assert_eq!(observe(graph), before);
}
