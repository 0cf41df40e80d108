//! Lets the prover find the best order for a small window of time and space, as in large-neighbourhood search with a
//! constraint solver (Shaw, CP 1998).
//!
//! The window takes some moves of a few agents around a wait, and every node on a chain of constraints between two of
//! those moves. So no chain leaves the window and comes back, and any order within it fits the rest without a deadlock.
//!
//! The window is solved as a plan of its own. Each agent starts when the rest of the fleet lets it, and its weight is
//! the [flow](super::flows) that leaves the window through it.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::closure::{Direction, GoFirst, GoLast};
use super::super::sequence::{Sequence, Slot};
use super::flows::Flows;
use crate::edit::store_route;
use crate::model::{
    AgentId, Body, Itinerary, Mode, Model, Node, Objective, Place, Route, Sort, Ticks, Times, Turn, Visit,
};
use crate::solve::Options;
use crate::solve::conflicts::{Index, Regions};
use crate::solve::problem::{Goal, Problem, Snapshot};
use crate::solve::proof::Prover;
use crate::solve::run::Run;
use crate::timing::current_times;

/// The weight in the window's plan that stands for the flow of one typical agent. Weights are whole, and finer ones
/// slow the prover down.
const WEIGHT_STEPS: f32 = 2.0;

#[derive(Default)]
pub(super) struct ExactWindow {
    index: Index,
    prover: Prover,
}

impl ExactWindow {
    /// A better order around the wait of `follower`: each stay that has to move, with the one that it comes just
    /// behind.
    pub fn improve(
        &mut self,
        problem: Problem<'_>,
        sequence: &mut Sequence,
        flows: &Flows,
        follower: Slot,
        rng: &mut Rng,
    ) -> Option<Vec<[Slot; 2]>> {
        let nodes = window_around(problem, sequence, follower, rng)?;
        let routes = Vec::from_iter(nodes.chunk_by(|one, next| one.next() == *next));
        let plan = plan_of(problem, sequence, flows, &routes)?;
        let times = self.solve(problem, &plan, &mut sequence.work)?;
        let new_times = routes.iter().zip(plan.agents()).flat_map(|(route, agent)| {
            route.iter().zip(plan.rest_of(agent).skip(1)).map(|(&node, copy)| (Slot(node.0), times[copy]))
        });
        let mut stays =
            Vec::from_iter(new_times.filter(|&(slot, _)| sequence.place(problem.model, slot) != Place::NOWHERE));
        stays.sort_on(|&(slot, time)| (sequence.place(problem.model, slot), time));
        let mut moves = Vec::new();
        for stays in
            stays.chunk_by(|one, other| sequence.place(problem.model, one.0) == sequence.place(problem.model, other.0))
        {
            let slots = || stays.iter().map(|stay| stay.0);
            let first = slots().min_by_key(|&slot| sequence.time(Node(slot.0)))?;
            moves.extend(slots().zip([sequence.links[first].ahead].into_iter().chain(slots())).map(<[Slot; 2]>::from));
        }
        Some(moves)
    }

    /// The times of a better order than the plan has, if the prover finds one within its work.
    fn solve(&mut self, outer: Problem<'_>, plan: &Model, work: &mut u64) -> Option<Times> {
        let (options, params) = (Options::default(), *outer.params());
        let mut run = Run::helping(&options, current_times(plan)?, params.most_exact_work, false);
        (run.cost, run.params, run.work_limit) =
            (plan.cost_of(Objective::Sum, &run.times), params, Some(params.most_exact_work));
        let (snapshot, regions) = (Snapshot::of(plan, Goal::default(), params), Regions::default());
        let problem = Problem { model: plan, snapshot: &snapshot, regions: &regions };
        self.index.align(problem, Some(&run.times));
        self.prover.restart(0, false);
        let _ = self
            .index
            .cover_unhindered(problem, &mut run)
            .and_then(|()| self.prover.prove(problem, &mut self.index, &mut run));
        *work += run.statistics.work + 40 * plan.routes.node_count() as u64;
        (run.statistics.improvements > 0).then_some(run.times)
    }
}

/// The nodes of a window, sorted, unless it is too large.
fn window_around(problem: Problem<'_>, sequence: &mut Sequence, follower: Slot, rng: &mut Rng) -> Option<Vec<Node>> {
    let params = problem.params();
    let (middle, reach) = (sequence.time(sequence.links[follower].enter), rng.u32(1..=params.most_exact_moves));
    let mut chosen = vec![sequence.links[follower].enter, sequence.links.at(sequence.links[follower].ahead)?.enter];
    for _ in 0..rng.usize(..=params.most_exact_agents.saturating_sub(2)) {
        let link = sequence.links[Slot(rng.choice(&chosen)?.0)];
        let other = sequence.links.at(if rng.bool() { link.ahead } else { link.behind }).map(|link| link.enter);
        chosen.extend(
            other.filter(|&node| {
                (sequence.time(node) - middle).abs() <= i64::from(reach) * problem.snapshot.typical_move
            }),
        );
    }
    let ends = |&node: &Node| {
        let own = problem.remainder(problem.agent_of(node));
        let first = Node(node.0.saturating_sub(reach)).max(own.committed.next());
        Some([first, node.plus(reach).min(own.last)]).filter(|&[first, last]| first <= last)
    };
    let (firsts, lasts): (Vec<Node>, Vec<Node>) =
        chosen.iter().filter_map(ends).map(|[first, last]| (first, last)).unzip();
    let until = lasts.iter().map(|&node| sequence.time(node)).max()?;
    let most = params.most_exact_nodes;
    let later = reachable::<GoFirst>(sequence, firsts, 8 * most, &|sequence, node| sequence.time(node) <= until)?;
    let mut nodes = Vec::from_iter(reachable::<GoLast>(sequence, lasts, most, &|_, node| later.contains(&node))?);
    nodes.sort_on_number(|node| node.0);
    Some(nodes)
}

/// These nodes and all that wait for them, or all that they wait for, unless that is more than `most`.
fn reachable<D: Direction>(
    sequence: &mut Sequence,
    mut open: Vec<Node>,
    most: usize,
    is_wanted: &dyn Fn(&Sequence, Node) -> bool,
) -> Option<FxHashSet<Node>> {
    let mut found = FxHashSet::default();
    while let Some(node) = open.pop().filter(|_| found.len() <= most) {
        sequence.work += 2;
        // The node after the last of a route counts as committed.
        if sequence.nodes.at(node).is_some_and(|own| own.rank > 0) && is_wanted(sequence, node) && found.insert(node) {
            let others = D::stays(sequence, node, 1)
                .filter_map(|slot| sequence.links.at(D::neighbours(&sequence.links[slot])[1]));
            open.extend(others.map(|link| D::ends(link)[0]));
            open.extend(sequence.added_edges(node).iter().map(|edge| if D::IS_FIRST { edge.head } else { edge.tail }));
            open.push(if D::IS_FIRST { node.next() } else { node.previous() });
        }
    }
    (found.len() <= most).then_some(found)
}

/// The window as a plan, in which each agent starts on the node before its first and parks on its last. There is none
/// if it has more than plain stays.
fn plan_of(problem: Problem<'_>, sequence: &Sequence, flows: &Flows, routes: &[&[Node]]) -> Option<Model> {
    let (model, nodes) = (problem.model, || routes.iter().copied().flatten().copied());
    let is_plain = |node: Node| {
        let has_one = |node: Node| sequence.entering(node).count() == 1 && sequence.released_by(node).count() == 1;
        has_one(node)
            && !model.stays.is_absorbed(node.previous())
            && sequence.added_edges(node).is_empty()
            && (model.mode() == Mode::Following || sequence.whole_ring(node).is_none())
    };
    nodes().all(is_plain).then_some(())?;
    let inside = FxHashSet::from_iter(nodes());
    let waits_outside = |&node: &Node| !inside.contains(&sequence.links[Slot(node.0)].tail);
    let freed = |node: Node| (model.routes.place(node), sequence.freed(Slot(node.0)));
    let freed: FxHashMap<Place, i64> = nodes().filter(waits_outside).map(freed).collect();
    let origin = nodes().map(|node| sequence.start_bound(node) - model.routes.travel(node)).min()?;

    let mut plan = Model::new(if model.mode() == Mode::Following { Mode::Following } else { Mode::Strict });
    for (route, agent) in routes.iter().zip((0..).map(AgentId)) {
        let (first, last) = (route[0], route[route.len() - 1]);
        let visit = |node: Node| Visit { way_out: false, ..model.visit_at(node) };
        let mut stops =
            Itinerary { stops: first.previous().through(last).map(visit).collect(), ..Itinerary::default() };
        stops.stops[0].dwell = Ticks(0);
        let behind = |&node: &Node| sequence.links[Slot(node.0 - 1)].behind.some();
        let outside = route.iter().filter_map(behind).filter(|&slot| !inside.contains(&sequence.links[slot].enter));
        let flow = outside.map(|slot| flows.at_stay(slot)).sum::<f32>();
        let weight = (WEIGHT_STEPS * (flows.importance(last) + flows.in_agents(flow))).clamp(1.0, 1000.0) as u32;
        let span = store_route(&mut plan, agent, 0, &stops, &Route { weight, ..Route::new([]) });
        for claim in plan.shapes.claims(Body::POINT, &stops).ok()? {
            let turn = if claim.enter == 0 { i64::MIN } else { sequence.time(route[claim.enter as usize - 1]) };
            plan.add_stay(span.first, &claim, Turn::At(turn));
        }
        for (&node, index) in route.iter().zip(1..) {
            let ready = if node == first { sequence.start_bound(node) } else { i64::MIN };
            let ready = ready.max(freed.get(&model.routes.place(node)).copied().unwrap_or(i64::MIN));
            let start = ready.saturating_sub(origin + model.routes.travel(node));
            plan.windows.edit().set_earliest(agent.at(index), (start > 0).then_some(start));
        }
    }
    Some(plan)
}
