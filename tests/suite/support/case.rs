//! Small random situations that use every part of the model.

use fastrand::Rng;
use stpg::{AgentId, Edge, Graph, Mode, Route, RouteEnd, Ticks, Vertex, Visit};

use super::brute_force::{self, At, Rule};
use super::vertex;

/// A plan and a situation, as plain data. Each visit of a route is one vertex.
#[derive(Clone, Debug)]
pub struct Case {
    pub mode: Mode,
    pub routes: Vec<Route>,
    pub edges: Vec<Edge>,
    pub progress: Vec<usize>,
    pub delays: Vec<i64>,
    /// How far agents are committed beyond their progress. Empty unless [`Case::with_commitments`] fills it.
    pub commitments: Vec<Vertex>,
}

impl Case {
    /// Up to five agents and nine timesteps on a crowded grid.
    pub fn small(seed: u64) -> Case {
        let mut rng = Rng::with_seed(seed);
        let (side, agents, steps) = (rng.u64(3..=4), rng.usize(2..=5), rng.usize(3..=9));
        Case::random(&mut rng, side, agents, steps)
    }

    /// Random walks on a square grid. Each part of the model is used in some cases and left out in others.
    pub fn random(rng: &mut Rng, side: u64, agents: usize, steps: usize) -> Case {
        let mode = if rng.bool() { Mode::Strict } else { Mode::Following };
        let (leaving, weighted, unlocated) = (rng.u8(..4) == 0, rng.u8(..3) == 0, rng.u8(..8) == 0);
        let (scale, spread) = [(1, 0), (1, 0), (1, 3), (7, 0), (900, 200)][rng.usize(..5)];
        let mut routes = walks(rng, side, agents, steps, leaving);
        for route in &mut routes {
            route.weight = if weighted { rng.u32(1..=5) } else { 1 };
            for visit in &mut route.visits {
                visit.travel = Ticks(scale + rng.i64(0..=spread));
                visit.dwell = Ticks(if rng.u8(..4) == 0 { rng.i64(0..=spread) } else { 0 });
                visit.location = visit.location.filter(|_| !unlocated || rng.bool());
            }
        }
        let now = if rng.bool() { rng.i64(0..3) } else { 0 };
        let reached = |route: &Route| route.visits.iter().filter(|visit| visit.planned <= Some(now)).count() - 1;
        let progress = routes.iter().map(reached).collect();
        let delays = (0..agents).map(|_| if rng.u8(..3) == 0 { scale * rng.i64(1..=8) } else { 0 }).collect();
        let mut case = Case { mode, routes, edges: Vec::new(), progress, delays, commitments: Vec::new() };
        if unlocated || rng.u8(..3) == 0 {
            (0..rng.usize(1..=agents + 2)).for_each(|_| case.add_random_edge(rng, scale));
        }
        case
    }

    fn add_random_edge(&mut self, rng: &mut Rng, scale: i64) {
        let (a, b) = (rng.usize(..self.routes.len()), rng.usize(..self.routes.len()));
        let (p, q) = (rng.usize(..self.routes[a].visits.len()), rng.usize(..self.routes[b].visits.len()));
        let in_plan_order = self.routes[a].visits[p].planned < self.routes[b].visits[q].planned;
        let (from, to) = (vertex(a as u32, p as u32), vertex(b as u32, q as u32));
        let least = i64::from(self.mode == Mode::Strict);
        let [cost, reverse_cost] = [(); 2].map(|()| Ticks(scale * rng.i64(least..=3)));
        if a == b || q <= self.progress[b] {
        } else if in_plan_order && rng.u8(..3) == 0 {
            self.edges.push(Edge::fixed(from, to, cost));
        } else if p > 0 && (in_plan_order || rng.u8(..3) == 0) {
            self.edges.push(Edge::switchable(from, to, cost, reverse_cost));
        }
    }

    /// Commits some moves that are free to go under the plan's order, rotations among them.
    pub fn with_commitments(mut self, seed: u64) -> Case {
        let mut rng = Rng::with_seed(!seed);
        let rules: Vec<Rule> = brute_force::choices(&self).iter().filter_map(|choice| choice[0]).collect();
        for _ in 0..rng.usize(1..=3) {
            let next = |a: usize| (a, self.committed(a) + 1);
            let exists = |&(a, p): &At| p < self.routes[a].visits.len();
            let mut moves: Vec<At> = (0..self.routes.len()).map(next).filter(exists).collect();
            moves.retain(|_| rng.u8(..4) > 0);
            let is_met = |rule: &Rule, moves: &[At]| {
                rule.cost == 0 && (rule.from.1 <= self.committed(rule.from.0) || moves.contains(&rule.from))
            };
            while let Some(rule) = rules.iter().find(|rule| moves.contains(&rule.to) && !is_met(rule, &moves)) {
                moves.retain(|&at| at != rule.to);
            }
            self.commitments.extend(moves.into_iter().map(|(a, p)| vertex(a as u32, p as u32)));
        }
        self
    }

    /// The index of the agent's last committed vertex.
    pub fn committed(&self, agent: usize) -> usize {
        let own = self.commitments.iter().filter(|vertex| vertex.agent.index() == agent);
        own.map(|vertex| vertex.index as usize).fold(self.progress[agent], usize::max)
    }

    /// The graph of the plan, before any report.
    pub fn plan(&self) -> Graph {
        let mut graph = Graph::new(self.mode);
        for route in &self.routes {
            graph.add_route(route).unwrap();
        }
        graph.add_edges(&self.edges).unwrap();
        graph
    }

    /// The graph with progress, commitments and delays reported.
    pub fn graph(&self) -> Graph {
        let mut graph = self.plan();
        let reached: Vec<_> = self.progress.iter().zip(0..).map(|(&p, agent)| vertex(agent, p as u32)).collect();
        graph.report_progress(&reached).unwrap();
        graph.commit(&self.commitments).unwrap();
        for (&delay, agent) in self.delays.iter().zip(0..) {
            graph.report_delay(AgentId(agent), Ticks(delay)).unwrap();
        }
        graph
    }
}

/// Walks that never collide or swap, but may follow closely and rotate.
pub fn walks(rng: &mut Rng, side: u64, agents: usize, steps: usize, leaving: bool) -> Vec<Route> {
    let mut cells: Vec<u64> = (0..side * side).collect();
    rng.shuffle(&mut cells);
    let mut at: Vec<Option<u64>> = cells[..agents].iter().copied().map(Some).collect();
    let mut routes: Vec<Route> = cells[..agents].iter().map(|&cell| Route::new([Visit::at(cell).planned(0)])).collect();
    for time in 1..=steps as i64 {
        let mut next: Vec<Option<u64>> = at.iter().map(|cell| cell.map(|cell| step(rng, side, cell))).collect();
        for (a, route) in routes.iter_mut().enumerate() {
            if leaving && route.visits.last().unwrap().planned == Some(time - 1) && rng.u8(..6) == 0 {
                (route.end, next[a]) = (RouteEnd::Leaves, None);
            }
        }
        let clashes = |next: &[Option<u64>], a: usize| {
            let with = |b: usize| b != a && (next[b] == next[a] || (next[b] == at[a] && next[a] == at[b]));
            next[a].is_some() && next[a] != at[a] && (0..agents).any(with)
        };
        while let Some(a) = (0..agents).find(|&a| clashes(&next, a)) {
            next[a] = at[a];
        }
        for (a, route) in routes.iter_mut().enumerate() {
            route.visits.extend(next[a].filter(|_| next[a] != at[a]).map(|cell| Visit::at(cell).planned(time)));
        }
        at = next;
    }
    routes
}

/// A cell next to `cell` on a square grid.
pub fn step(rng: &mut Rng, side: u64, cell: u64) -> u64 {
    let (row, column) = (cell / side, cell % side);
    let options = [(row.wrapping_sub(1), column), (row + 1, column), (row, column.wrapping_sub(1)), (row, column + 1)];
    let inside: Vec<u64> = options.iter().filter(|(r, c)| *r < side && *c < side).map(|(r, c)| r * side + c).collect();
    inside[rng.usize(..inside.len())]
}
