//! Fleets with size that do not do as they are told. Robots are pushed about, hand grants back and break down,
//! obstacles come and go, and reports are lost, repeated or late, while routes change and solves run.

mod fairness;
mod host;
mod truth;

use std::cell::RefCell;

use fastrand::Rng;
use stpg::{Budget, Graph, Options, Progress, SharedGraph, Ticks};

use super::floor::Floor;
use crate::support::{seeds, solve};
use fairness::assert_fair;
use host::{Host, Tally};

const EVENTFUL_TICKS: usize = 50;
const LAST_TICK: Ticks = Ticks(5000);

/// Solves while the fleet moves on.
fn solve_meanwhile(host: &mut Host, graph: Graph) -> Graph {
    let (shared, mut options) = (SharedGraph::new(graph.clone()), Options::default());
    (options.objective, options.work_limit) = (host.floor.objective, Some(10_000));
    let (racer, before) = (RefCell::new(Some(&mut *host)), RefCell::new(graph));
    let race = |_: &Progress| {
        if let Some(host) = racer.take() {
            shared.write(|graph| (0..host.rng.u8(..3)).for_each(|_| host.eventful_tick(graph)));
            before.replace(shared.read(Graph::clone));
        }
        true
    };
    options.on_progress = Some(&race);
    let outcome = shared.solve(Budget::UNLIMITED, &options).unwrap();
    let graph = shared.read(Graph::clone);
    assert!(outcome.cost == graph.cost(options.objective).ok() && outcome.cost <= outcome.original_cost);
    assert!(outcome.cost >= Some(outcome.lower_bound));
    let overdue = assert_fair(&before.borrow(), &graph, &[]);
    drop(options);
    host.tally.overdue += overdue;
    graph
}

/// One run, unless the floor that the seed gives has no order.
fn run(seed: u64) -> Option<Tally> {
    let mut rng = Rng::with_seed(seed);
    let (side, robots) = (rng.u64(4..=6), rng.usize(2..=6));
    let floor = Floor::random(&mut rng, side, robots, 6);
    let mut graph = floor.graph(&mut rng).ok().filter(|_| floor.scale <= 6)?;
    if graph.schedule().is_err() {
        solve(&mut graph).cost?;
    }
    println!("seed {seed}");
    graph.set_patience(rng.bool().then(|| Ticks(rng.i64(0..6)))).unwrap();
    let mut host = Host::new(floor, rng);
    for _ in 0..EVENTFUL_TICKS {
        host.eventful_tick(&mut graph);
        graph = if host.rng.u8(..8) == 0 { solve_meanwhile(&mut host, graph) } else { graph };
    }
    host.mend_all(&mut graph);
    while !graph.agents().all(|agent| graph.agent_info(agent).is_ok_and(|info| info.reached >= info.goal)) {
        assert!(graph.clock() < LAST_TICK, "the fleet is deadlocked");
        host.carry_off_those_in_the_way(&mut graph);
        host.tick(&mut graph);
    }
    Some(host.tally)
}

#[test]
fn nobody_collides_or_starves_and_no_grant_ends_unannounced() {
    let tallies = Vec::from_iter(seeds(2400).filter_map(run));
    let total = |part: fn(&Tally) -> usize| tallies.iter().map(part).sum::<usize>();
    let counts = [total(|t| t.moves), total(|t| t.routes), total(|t| t.stops), total(|t| t.overdue), total(|t| t.late)];
    println!("{} runs: {counts:?}", tallies.len());
    assert!(tallies.len() >= 1000 && counts.iter().all(|&count| count > tallies.len() / 4), "{counts:?}");
}
