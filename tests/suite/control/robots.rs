//! Robots that do what they are granted, and a checker that knows nothing but where they are.

use fastrand::Rng;
use stpg::{Activity, AgentId, Graph, Location, Mode, Route, Ticks, Vertex};

/// What one robot has been told, and where it is.
pub struct Robot {
    /// The location of every vertex, from the first.
    pub cells: Vec<Option<Location>>,
    pub leaves: bool,
    pub at: usize,
    pub granted: usize,
    /// Whether it has set off for its next vertex.
    pub under_way: bool,
}

impl Robot {
    pub fn new(route: &Route) -> Robot {
        let cells = route.visits.iter().map(|visit| visit.location).collect();
        Robot { cells, leaves: crate::support::leaves(route), at: 0, granted: 0, under_way: false }
    }

    pub fn is_done(&self) -> bool {
        self.at + 1 == self.cells.len()
    }

    fn position(&self) -> Option<Location> {
        self.cells[self.at].filter(|_| !(self.leaves && self.is_done()))
    }
}

/// The robots, by agent. `None` has been removed.
pub struct Robots(pub Vec<Option<Robot>>);

impl Robots {
    pub fn all(&self) -> impl Iterator<Item = (AgentId, &Robot)> {
        self.0.iter().zip(0..).filter_map(|(robot, agent)| Some((AgentId(agent), robot.as_ref()?)))
    }

    pub fn get(&mut self, agent: AgentId) -> &mut Robot {
        self.0[agent.index()].as_mut().unwrap()
    }

    /// One tick: grants moves, lets a random share of the robots go on, and reports them one by one in random order.
    pub fn tick(&mut self, graph: &mut Graph, look_ahead: u32, rng: &mut Rng) {
        self.check_grants_stand(graph);
        let cleared: Vec<Vertex> = graph.clearances(look_ahead).iter().map(|clearance| clearance.up_to).collect();
        graph.commit(&cleared).unwrap();
        for vertex in &cleared {
            let robot = self.get(vertex.agent);
            robot.granted = robot.granted.max(vertex.index as usize);
        }
        let mut reached = match graph.mode() {
            Mode::Strict => self.drive_alone(rng),
            _ => self.drive_in_convoy(graph, &cleared, rng),
        };
        self.make_moves(&reached);
        graph.advance_clock(Ticks(1)).unwrap();
        rng.shuffle(&mut reached);
        reached.iter().for_each(|&vertex| graph.report_progress(&[vertex]).unwrap());
    }

    /// In strict mode a robot uses its grants when it likes, and fills two locations while it moves.
    fn drive_alone(&mut self, rng: &mut Rng) -> Vec<Vertex> {
        for robot in self.0.iter_mut().flatten() {
            robot.under_way |= robot.granted > robot.at && rng.u8(..4) > 0;
        }
        let targets = self.all().filter(|(_, robot)| robot.under_way).map(|(_, robot)| robot.cells[robot.at + 1]);
        assert_apart(self.all().map(|(_, robot)| robot.position()).chain(targets));
        let arriving = self.all().filter(|(_, robot)| robot.under_way && rng.u8(..4) > 0);
        arriving.map(|(agent, robot)| agent.at(robot.at as u32 + 1)).collect()
    }

    /// In following mode a robot arrives no sooner than those that the graph says it follows.
    fn drive_in_convoy(&self, graph: &Graph, cleared: &[Vertex], rng: &mut Rng) -> Vec<Vertex> {
        let next = |agent: AgentId| agent.at(self.0[agent.index()].as_ref().unwrap().at as u32 + 1);
        let mut reached: Vec<Vertex> = cleared.iter().map(|up_to| next(up_to.agent)).collect();
        reached.retain(|_| rng.u8(..6) > 0);
        let waits: Vec<_> = reached.iter().flat_map(|vertex| graph.waits(vertex.agent).unwrap()).collect();
        while let Some(wait) = waits.iter().find(|w| reached.contains(&w.waiting) && !reached.contains(&w.awaited)) {
            reached.retain(|&vertex| vertex != wait.waiting);
        }
        reached
    }

    fn make_moves(&mut self, reached: &[Vertex]) {
        let mut moves = Vec::new();
        for vertex in reached {
            let robot = self.get(vertex.agent);
            moves.extend(robot.cells[robot.at].zip(robot.cells[robot.at + 1]));
            (robot.at, robot.under_way) = (robot.at + 1, false);
            assert!(robot.at <= robot.granted);
        }
        assert!(moves.iter().all(|&(from, to)| !moves.contains(&(to, from))), "two robots swap");
        // A robot that leaves the map is on its last location at the moment that it arrives.
        let has_moved = |agent| reached.iter().any(|vertex| vertex.agent == agent);
        assert_apart(self.all().map(|(a, robot)| if has_moved(a) { robot.cells[robot.at] } else { robot.position() }));
    }

    fn check_grants_stand(&self, graph: &Graph) {
        for (agent, robot) in self.all() {
            let status = graph.agent_info(agent).unwrap();
            assert_eq!((status.reached as usize, status.committed as usize), (robot.at, robot.granted));
            for index in robot.at..=robot.granted {
                assert_eq!(graph.visit(agent.at(index as u32)).unwrap().location, robot.cells[index]);
            }
            if graph.mode() == Mode::Strict && robot.granted > robot.at {
                assert_ne!(status.activity, Activity::Waiting, "a granted move was withdrawn");
            }
        }
    }
}

fn assert_apart(positions: impl Iterator<Item = Option<Location>>) {
    let mut positions: Vec<Location> = positions.flatten().collect();
    positions.sort_unstable();
    assert!(positions.windows(2).all(|pair| pair[0] != pair[1]), "two robots collide");
}
