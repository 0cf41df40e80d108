//! Changing who passes first, by hand or to what a schedule implies.

use super::gaps::GapSearch;
use super::placement::{NewStays, find_turns_before};
use crate::model::{AgentId, Claim, Error, Model, Node, Place, Reversals, Sort, StayId, Table, Times};
use crate::timing::{keep_times_after_reordering, ordered_times};

/// Lets the unreached `node` have its location before all who are not committed to it.
pub(crate) fn go_first(model: &mut Model, node: Node) -> Result<(), Error> {
    let (agent, span) = (model.agent_of(node), *model.routes.span_of(node));
    let Some(own) = model.stay_on(node) else { return Ok(()) };
    let visitors = model.order.visitors(model.routes.place(node));
    let first = visitors[model.committed_count(visitors)..].iter().find(|&&visitor| model.owner(visitor) != agent);
    let Some(&first) = first.filter(|&&first| model.order.precedes(first, own)) else { return Ok(()) };

    let (kept, times) = (model.committed_node(agent), ordered_times(model));
    let open = || kept.next().through(span.last).flat_map(|node| model.entering(node));
    let claims: Vec<Claim> = open().map(|stay| model.claim_of(stay, kept)).collect();
    let known: Vec<Option<StayId>> = open().map(Some).collect();
    let (route, leaves) = (&model.itinerary(kept, span.last), span.leaves);
    let new = NewStays { agent, kept: Some((kept, 0)), route, leaves, claims: &claims, known: &known };
    let behind =
        find_turns_before(model, &new, times.as_deref(), (open().take_while(|&stay| stay != own).count(), first))?;
    for (stay, behind) in known.into_iter().flatten().zip(behind).filter(|(_, behind)| behind.is_some()) {
        let (place, order) = (model.stay(stay).place, model.order.edit());
        order.remove(place, stay);
        order.insert_before(place, stay, behind);
    }
    model.plan.close();
    drop(times);
    keep_times_after_reordering(model, kept.next());
    Ok(())
}

/// The earliest arrivals at the agent's uncommitted vertices that delay nobody in the valid schedule `times`, whatever its
/// order is, and the work that it took to look. There are none for a route that more than stays bind.
pub(crate) fn earliest_way(model: &Model, agent: AgentId, times: &Times) -> (Option<Vec<i64>>, u64) {
    let (kept, span) = (model.committed_node(agent), model.span(agent));
    let is_bound = |node: Node| {
        !model.added_at(node).is_empty() || model.rotations.of(node).is_some() || model.wait_for_clock(node) > 0
    };
    if kept == span.last || model.state(agent).stuck || kept.next().through(span.last).any(is_bound) {
        return (None, u64::from(span.last.since(kept)));
    }
    let stays = model.held_at(kept).chain(kept.next().through(span.last).flat_map(|node| model.entering(node)));
    let (mut claims, mut visitors) = (Vec::new(), Vec::new());
    for stay in stays {
        let mut others = model.pending(model.order.visitors(model.stay(stay).place)).to_vec();
        let open = model.committed_count(&others);
        others[open..].sort_on_number(|&other| times[model.stay(other).enter]);
        let most = match others[..open].iter().position(|&other| other == stay) {
            Some(held) => held,
            None => others.len() - usize::from(others.last().is_some_and(|&last| last != stay && model.parks(last))),
        };
        claims.push(model.claim_of(stay, kept));
        visitors.push((others, most));
    }
    let (route, leaves) = (&model.itinerary(kept, span.last), span.leaves);
    let new = NewStays { agent, kept: Some((kept, 0)), route, leaves, claims: &claims, known: &[] };
    let way = GapSearch::among(model, &new, times, &|i| (&visitors[i].0, visitors[i].1)).earliest();
    (way, visitors.iter().map(|(others, _)| 16 + 4 * others.len() as u64).sum())
}

/// Makes the order the one in which `times` has the agents pass, and records what that reversed. The times must keep
/// every constraint of some order that the commitments allow.
pub(crate) fn reorder(model: &mut Model, times: &Times) {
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
    for id in model.added.list().keys() {
        let edge = model.added_edge(id);
        let is_broken = model.unspent(&edge).is_some_and(|edge| times[edge.head] < times[edge.tail] + edge.cost);
        if let Some(reverse) = model.usable_reverse(&edge).filter(|_| is_broken) {
            model.order.edit().turn_round(id);
            reversals.push_edge(reverse);
        }
    }
    if !reversals.is_empty() {
        model.plan.close();
    }
    model.reversals.replace(reversals);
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
