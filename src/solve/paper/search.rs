//! Best-first search over the two sides of conflicting edges.
//!
//! A search node holds its parent and one choice. To expand a node, the one schedule is taken back to the common
//! ancestor of that node and the last, and the choices from there on are made again.

use super::conflicts::Conflicts;
use super::heuristic::Estimator;
use super::meter::Meter;
use super::open_list::{Entry, OpenList};
use super::paths::{Mark, Paths};
use super::problem::{Instance, Side, Switch};
use crate::model::Cost;
use crate::solve::run::INFINITE;
use crate::solve::{Stop, TreeSearch, TreeStatistics};

/// What a search takes for a conflict, and how it resolves one.
#[derive(Clone, Copy)]
pub(super) struct Method {
    /// Whether only edges that conflict in both directions are branched on.
    pub only_both_ways: bool,
    /// Changes the schedule so that it keeps one side of an edge. Returns false if that deadlocks.
    pub resolve: fn(&mut Paths<'_>, &Switch, Side, &mut Meter<'_, '_>) -> Result<bool, Stop>,
}

/// GSES settles the edge's whole group for good.
pub(super) const GSES: Method =
    Method { only_both_ways: false, resolve: |paths, switch, side, meter| paths.settle(switch.group, side, meter) };

#[derive(Clone, Copy)]
struct SearchNode {
    parent: u32,
    /// The side that it takes of its parent's conflict.
    side: Side,
    depth: u32,
    /// The edge that it branches on, unless it is a solution.
    conflict: Option<u32>,
}

/// One step from the root towards the node at hand, and the state before it.
#[derive(Clone, Copy)]
struct Step {
    node: u32,
    paths: Mark,
    conflicts: usize,
}

struct Search<'p> {
    settings: &'p TreeSearch,
    method: Method,
    paths: Paths<'p>,
    conflicts: Conflicts,
    estimator: Estimator,
    nodes: Vec<SearchNode>,
    open: OpenList,
    steps: Vec<Step>,
    /// The nodes that are still to be stepped through, the last one first.
    way_down: Vec<u32>,
    random: fastrand::Rng,
}

/// Searches until a solution is the next node to expand, or no node is left that could beat the best order.
pub(super) fn best_first(
    problem: &Instance<'_>,
    settings: &TreeSearch,
    method: Method,
    meter: &mut Meter<'_, '_>,
) -> Result<(), Stop> {
    let paths = Paths::new(problem, settings.incremental, meter)?;
    let mut search = Search {
        settings,
        method,
        conflicts: Conflicts::new(problem, method.only_both_ways, meter)?,
        estimator: Estimator::new(&paths, settings.heuristic, meter)?,
        paths,
        nodes: Vec::new(),
        open: OpenList::new(settings),
        steps: Vec::new(),
        way_down: Vec::new(),
        random: fastrand::Rng::with_seed(meter.run.options.seed),
    };
    if search.start_afresh(meter)? {
        search.generate(SearchNode { parent: 0, side: Side::Keep, depth: 0, conflict: None }, 0, meter)?;
    }
    loop {
        if problem.is_whole {
            meter.run.prove(search.open.least_bound().unwrap_or(INFINITE).min(meter.run.cost));
        }
        let Some((id, bound)) = search.open.pop(meter)? else { return Ok(()) };
        match search.nodes[id as usize].conflict {
            None => return Ok(()),
            Some(conflict) if bound < meter.run.cost => search.expand(id, conflict, bound, meter)?,
            Some(_) => {}
        }
    }
}

fn count(meter: &mut Meter<'_, '_>, counter: fn(&mut TreeStatistics) -> &mut u64) {
    *counter(meter.run.statistics.tree.get_or_insert_default()) += 1;
}

impl Search<'_> {
    fn expand(&mut self, id: u32, conflict: u32, bound: Cost, meter: &mut Meter<'_, '_>) -> Result<(), Stop> {
        count(meter, |tree| &mut tree.expanded);
        self.move_to(id, meter)?;
        let depth = self.steps.len();
        for side in [Side::Keep, Side::Reverse] {
            let runs = self.step(self.nodes.len() as u32, conflict, side, meter)?;
            if runs && (self.settings.incremental || self.start_afresh(meter)?) {
                self.generate(SearchNode { parent: id, side, depth: depth as u32 + 1, conflict: None }, bound, meter)?;
            } else {
                count(meter, |tree| &mut tree.pruned);
            }
            self.back_to(depth, meter)?;
        }
        Ok(())
    }

    /// Evaluates the schedule at hand as `node`, and opens the node if it can beat the best order.
    fn generate(&mut self, mut node: SearchNode, parent_bound: Cost, meter: &mut Meter<'_, '_>) -> Result<(), Stop> {
        count(meter, |tree| &mut tree.generated);
        let cost = self.paths.cost;
        if cost >= meter.run.cost {
            return Ok(());
        }
        node.conflict = self.conflicts.choose(&self.paths, self.settings, self.random.u64(..), meter)?;
        let estimate = self.estimator.estimate(&self.paths, &self.conflicts.both_ways, meter)?;
        let bound = cost.saturating_add(estimate).max(parent_bound);
        if bound >= meter.run.cost {
            return Ok(());
        }
        if node.conflict.is_none() {
            self.paths.offer(meter)?;
        }
        self.open
            .push(Entry { bound, estimate: bound - cost, depth: node.depth, id: self.nodes.len() as u32 }, meter)?;
        meter.push(&mut self.nodes, node)
    }

    /// Computes the schedule and its conflicts from nothing. Returns false if it deadlocks.
    fn start_afresh(&mut self, meter: &mut Meter<'_, '_>) -> Result<bool, Stop> {
        self.conflicts.go_back(0, meter)?;
        let runs = self.paths.recompute(meter)?;
        if runs {
            self.conflicts.notice(0..self.paths.waits.len(), &self.paths.waits, meter)?;
        }
        Ok(runs)
    }

    fn move_to(&mut self, mut id: u32, meter: &mut Meter<'_, '_>) -> Result<(), Stop> {
        let mut depth = self.nodes[id as usize].depth as usize;
        while depth > 0 && self.steps.get(depth - 1).is_none_or(|step| step.node != id) {
            meter.spend(4)?;
            meter.push(&mut self.way_down, id)?;
            (id, depth) = (self.nodes[id as usize].parent, depth - 1);
        }
        self.back_to(depth, meter)?;
        while let Some(id) = self.way_down.pop() {
            let node = self.nodes[id as usize];
            if let Some(conflict) = self.nodes[node.parent as usize].conflict {
                self.step(id, conflict, node.side, meter)?;
            }
        }
        Ok(())
    }

    fn step(&mut self, node: u32, conflict: u32, side: Side, meter: &mut Meter<'_, '_>) -> Result<bool, Stop> {
        let (problem, before) = (self.paths.problem, self.paths.mark());
        let conflicts = if self.settings.incremental { self.conflicts.mark() } else { 0 };
        meter.push(&mut self.steps, Step { node, paths: before, conflicts })?;
        let runs = (self.method.resolve)(&mut self.paths, &problem.switches[conflict as usize], side, meter)?;
        for raised in self.paths.raised_since(before).filter(|_| runs) {
            self.conflicts.notice(raised, &self.paths.waits, meter)?;
        }
        Ok(runs)
    }

    fn back_to(&mut self, depth: usize, meter: &mut Meter<'_, '_>) -> Result<(), Stop> {
        if let Some(&step) = self.steps.get(depth) {
            self.steps.truncate(depth);
            self.paths.go_back(step.paths, meter)?;
            self.conflicts.go_back(step.conflicts, meter)?;
        }
        Ok(())
    }
}
