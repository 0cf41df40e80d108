//! Fleets with size in closed loop: they drive by their clearances, at their own speeds, while routes change.

use std::cell::RefCell;

use fastrand::Rng;
use stpg::{AgentId, Budget, Error, Graph, Mode, Options, Progress, RouteEnd, SharedGraph, Ticks, Vertex, format};

use super::floor::{Floor, Stop};
use super::replay::{Drive, check_drives};
use crate::support::{saved, seeds, solve};

struct Run {
    floor: Floor,
    rng: Rng,
    drives: Vec<Drive>,
    changes: usize,
}

impl Run {
    /// One tick: arrivals, grants, and the start of granted moves.
    fn tick(&mut self, graph: &mut Graph) {
        let now = graph.clock().0;
        let arrivals = self.drives.iter().zip(0..).filter(|(drive, _)| drive.arrivals.last() == Some(&now));
        let arrived = Vec::from_iter(arrivals.map(|(drive, a)| AgentId(a).at(drive.arrivals.len() as u32 - 1)));
        graph.report_progress(&arrived).unwrap();
        let is_following = self.floor.mode == Mode::Following;
        // In following mode all move in step.
        if !is_following || self.drives.iter().all(|drive| drive.arrivals.last() <= Some(&now)) {
            let cleared = graph.clearances(if is_following { 1 } else { self.rng.u32(1..=3) });
            graph.commit(&Vec::from_iter(cleared.iter().map(|clearance| clearance.up_to))).unwrap();
            for clearance in &cleared {
                let drive = &mut self.drives[clearance.up_to.agent.index()];
                let time = if is_following || clearance.rotation.is_some() { 2 } else { self.rng.i64(1..=3) };
                if drive.arrivals.last() <= Some(&now) {
                    drive.starts.push(now);
                    drive.arrivals.push(now + time);
                }
            }
        }
        graph.advance_clock(Ticks(1)).unwrap();
    }

    fn change_a_route(&mut self, graph: &mut Graph) {
        let agent = AgentId(self.rng.u32(..self.drives.len() as u32));
        let (info, replaces) = (graph.agent_info(agent).unwrap(), self.rng.bool());
        let kept = if replaces { info.committed } else { info.last } as usize;
        let stops = self.floor.walk(&mut self.rng, self.floor.robots[agent.index()].stops[kept].cell);
        let (visits, before) = (Vec::from_iter(stops.iter().flat_map(Stop::visits)), saved(graph));
        let call = if replaces { Graph::replace_route } else { Graph::append_route };
        match call(graph, agent, &visits, RouteEnd::Parks) {
            Ok(_) => {
                let robot = &mut self.floor.robots[agent.index()];
                robot.stops.splice(kept + 1.., stops);
                robot.leaves = false;
                self.changes += 1;
            }
            Err(error) => {
                assert!(matches!(error, Error::Blocked { .. } | Error::OffTheMap { .. }), "{error}");
                assert_eq!(saved(graph), before);
            }
        }
    }

    fn disturb(&mut self, graph: &mut Graph) {
        let agent = AgentId(self.rng.u32(..self.drives.len() as u32));
        match self.rng.u8(..8) {
            0..3 => self.change_a_route(graph),
            3 => {
                let vertex = agent.at(self.rng.u32(..=graph.last_vertex(agent).unwrap().index));
                assert!(matches!(graph.go_first(vertex), Ok(()) | Err(Error::Blocked { .. })));
            }
            4 => *graph = format::parse_state(saved(graph).as_bytes()).unwrap(),
            5 => graph.report_delay(agent, Ticks(self.rng.i64(0..4))).unwrap(),
            _ => {}
        }
        graph.validate();
        graph.schedule().unwrap();
    }

    /// Solves while the fleet moves on and routes change.
    fn solve_meanwhile(&mut self, graph: Graph) -> Graph {
        let (shared, mut options) = (SharedGraph::new(graph), Options::default());
        (options.objective, options.work_limit) = (self.floor.objective, Some(20_000));
        let run = RefCell::new(Some(self));
        let race = |_: &Progress| {
            if let Some(run) = run.take() {
                shared.write(|graph| (0..run.rng.u8(..3)).for_each(|_| (run.disturb(graph), run.tick(graph)).0));
            }
            true
        };
        options.on_progress = Some(&race);
        let outcome = shared.solve(Budget::UNLIMITED, &options).unwrap();
        assert!(outcome.cost.is_some() && outcome.cost <= outcome.original_cost);
        shared.read(Graph::clone)
    }
}

#[test]
fn nobody_collides_and_everybody_arrives() {
    let (mut runs, mut changes) = (0, 0);
    for seed in seeds(700) {
        let mut rng = Rng::with_seed(seed);
        let (side, robots) = (rng.u64(5..=7), rng.usize(2..=5));
        let mut floor = Floor::random(&mut rng, side, robots, 6);
        // A robot that has no dwell to keep can be as quick as the run likes.
        floor.robots.iter_mut().flat_map(|robot| &mut robot.stops).for_each(|stop| stop.dwell = 0);
        let Ok(mut graph) = floor.graph(&mut rng) else { continue };
        if floor.scale > 6 || (graph.schedule().is_err() && solve(&mut graph).cost.is_none()) {
            continue;
        }
        println!("seed {seed}");
        let drives = floor.robots.iter().map(|_| Drive { starts: vec![-1], arrivals: vec![0] }).collect();
        let mut run = Run { floor, rng, drives, changes: 0 };
        for _ in 0..80 {
            run.disturb(&mut graph);
            run.tick(&mut graph);
            graph = if run.rng.u8(..10) == 0 { run.solve_meanwhile(graph) } else { graph };
        }
        let is_done = |graph: &Graph| graph.agents().all(|agent| graph.progress(agent) == graph.last_vertex(agent));
        while !is_done(&graph) {
            assert!(
                graph.clock() < Ticks(5000),
                "{:?}",
                Vec::<Vertex>::from_iter(graph.agents().map(|a| graph.progress(a).unwrap()))
            );
            run.tick(&mut graph);
        }
        check_drives(&run.floor, &run.drives, 0);
        (runs, changes) = (runs + 1, changes + run.changes);
    }
    assert!(runs > 200 && changes > 10 * runs, "{runs} {changes}");
}
