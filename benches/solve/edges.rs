//! Situations that are given as added edges alone, against the same ones as plans. With `STPG_DATA` they are the
//! paper's, and otherwise random ones.

use std::path::Path;

use fastrand::Rng;
use stpg::format::{ReadOptions, Situation, read_graph};
use stpg::{Budget, Graph, Mode, Options, Outcome, Solver, Ticks};

use crate::{Result, random_plan, timed};

/// The quickest of this many solves counts. One that takes this many milliseconds is made only once.
const RUNS: usize = 5;
const LONG: f64 = 20.0;

pub fn run() -> Result<()> {
    let mut ratios = [const { Vec::new() }; 4];
    let mut compare = |plan: &Graph, situation: &Situation| -> Result<()> {
        let (by_plan, by_edges) = (measure(plan, situation)?, measure(&from_edges(plan)?, situation)?);
        assert_eq!(by_plan.0.cost, by_edges.0.cost);
        (0..4).for_each(|i| ratios[i].push(by_edges.1[i] / by_plan.1[i]));
        Ok(())
    };
    if let Some(data) = std::env::var_os("STPG_DATA") {
        let folder = Path::new(&data).join("paper");
        for row in std::fs::read_to_string(folder.join("expected.tsv"))?.lines().skip(1) {
            let files = Vec::from_iter(row.split('\t').map(|file| folder.join(file)));
            compare(&read_graph(&files[0], Mode::Strict, &ReadOptions::default())?, &Situation::read(&files[1])?)?;
        }
    } else {
        for seed in 0..20 {
            let mut rng = Rng::with_seed(seed);
            let delays = (0..80).map(|_| Ticks(if rng.u8(..20) == 0 { rng.i64(10..=20) } else { 0 })).collect();
            compare(&random_plan(64, 80, seed)?.to_graph(Mode::Strict)?, &Situation::new(Vec::new(), delays))?;
        }
    }
    println!("edges alone over the plan, to the proof, {} situations", ratios[0].len());
    println!("{:<22} {:>7} {:>7} {:>7} {:>7}", "", "median", "mean", "90%", "worst");
    for (name, mut ratios) in ["cold: time", "cold: work", "prepared: time", "prepared: work"].into_iter().zip(ratios) {
        ratios.sort_by(f64::total_cmp);
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let [median, high, worst] = [50, 90, 100].map(|percent| ratios[(ratios.len() - 1) * percent / 100]);
        println!("{name:<22} {median:>7.2} {mean:>7.2} {high:>7.2} {worst:>7.2}");
    }
    Ok(())
}

/// The same routes without their locations, and an added edge for each pair of visits to one.
fn from_edges(plan: &Graph) -> Result<Graph> {
    let mut graph = Graph::new(plan.mode());
    for agent in plan.agents() {
        let mut route = plan.remaining_route(agent)?;
        route.visits.iter_mut().for_each(|visit| visit.location = None);
        graph.add_route(&route)?;
    }
    graph.add_edges(&Vec::from_iter(plan.edges()))?;
    Ok(graph)
}

/// An outcome, and the time and work of a solve: by a new solver, and by one that was prepared for the plan.
fn measure(plan: &Graph, situation: &Situation) -> Result<(Outcome, [f64; 4])> {
    let (mut least, mut last) = ([f64::INFINITY; 4], None);
    for is_prepared in [false, true].repeat(RUNS) {
        let at = 2 * usize::from(is_prepared);
        if (LONG..f64::INFINITY).contains(&least[at]) {
            continue;
        }
        let (mut graph, mut solver) = (plan.clone(), Solver::new());
        if is_prepared {
            solver.prepare(&graph, &Options::default())?;
        }
        situation.apply(&mut graph)?;
        let (outcome, time) = timed(|| solver.solve(&mut graph, Budget::UNLIMITED, &Options::default()));
        let outcome = outcome?;
        (least[at], least[at + 1]) = (least[at].min(time), outcome.statistics.work.max(1) as f64);
        last = Some(outcome);
    }
    Ok((last.ok_or("no solve was made")?, least))
}
