//! Changing who passes first to what a schedule implies.

use super::way_out::yield_ways_out;
use crate::model::{Model, Node, Place, Reversals, Sort, StayId, Table, Times};

/// Makes the order the one in which `times` has the agents pass, and records what that reversed. The times must keep
/// every constraint of some order that the commitments allow.
pub(crate) fn reorder(model: &mut Model, times: &Times) {
    let reversals = sort_by_times(model, times);
    model.reversals.replace(reversals);
    yield_ways_out(model);
}

/// The same, but it only returns what was reversed.
pub(super) fn sort_by_times(model: &mut Model, times: &Times) -> Reversals {
    let mut broken = if model.added.list().is_empty() { Vec::new() } else { model.added_waits().broken_by(times) };
    broken.sort_on_number(|id| id.0);
    let (mut reversals, places) = (Reversals::default(), places_out_of_order(model, times));
    let opens: Vec<usize> = places.iter().map(|&place| model.committed_count(model.order.visitors(place))).collect();
    let enter = |stay: StayId| stay.node().unwrap_or_else(|| model.stays.get(stay).enter);
    if !places.is_empty() {
        let order = model.order.edit();
        for (place, open) in places.into_iter().zip(opens) {
            let visitors = order.visitors(place)[open..].iter().map(|&visitor| model.routes.vertex(enter(visitor)));
            reversals.push_place(model.places.site(place), visitors);
            order.rearrange(place, |visitors| visitors[open..].sort_on_number(|&visitor| times[enter(visitor)]));
        }
    }
    for id in broken {
        let edge = model.added_edge(id);
        if let Some(reverse) = model.usable_reverse(&edge).filter(|_| model.unspent(&edge).is_some()) {
            model.order.edit().turn_round(id);
            reversals.push_edge(reverse);
        }
    }
    if !reversals.is_empty() {
        model.plan.close();
    }
    reversals
}

fn places_out_of_order(model: &Model, times: &Times) -> Vec<Place> {
    let mut is_out_of_order = Table::filled(model.places.count(), false);
    for agent in model.agents() {
        let open = model.committed_node(agent).next()..model.span(agent).last.next();
        if !model.stays.is_empty() {
            let is_early = |stay: StayId, node: Node| {
                model.order.ahead(stay).is_some_and(|ahead| times[model.stay(ahead).enter] > times[node])
            };
            for node in open.start.through(model.span(agent).last) {
                let stays = model.stays.entering(node).iter().copied().chain([StayId::plain(node)]);
                stays
                    .filter(|&stay| is_early(stay, node))
                    .for_each(|stay| is_out_of_order[model.stay(stay).place] = true);
            }
            continue;
        }
        let aheads = model.order.ahead_of_plain()[open.clone()].iter().zip(&times[open.clone()]);
        // Where no visitor is ahead, node 0 stands in, which is in the past. That saves a branch.
        let is_early = |ahead: StayId, time: i64| times[Node(ahead.0.wrapping_add(1).saturating_sub(1))] > time;
        let early = aheads.zip(&model.routes.places()[open]).filter(|&((&ahead, &time), _)| is_early(ahead, time));
        early.for_each(|(_, &place)| is_out_of_order[place] = true);
    }
    is_out_of_order.keys().filter(|&place| is_out_of_order[place]).collect()
}
