//! New shapes for the routes that a graph has: their stays are derived again, and those that differ get turns.
//!
//! A new stay goes where its planned time belongs while the plan is open, and otherwise where the current schedule has
//! it. Where the schedule keeps the new stays apart, it stays as it is. Where not, the order may deadlock, as it may
//! after added edges, and the next solve looks for one that does not.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{
    AgentId, Claim, Error, Itinerary, Location, Model, Node, Shapes, Site, Sort, StayId, Times, Turn, Witnesses, limits,
};
use crate::timing::earliest_times;

/// Gives the model new shapes, under which `agents` may have other stays.
pub(crate) fn refit(model: &mut Model, shapes: Shapes, agents: impl IntoIterator<Item = AgentId>) -> Result<(), Error> {
    let refit = Refit::plan(model, shapes, agents, None)?;
    model.check_cost_fits(refit.total_ticks(), 0)?;
    refit.apply(model);
    Ok(())
}

/// The agents that have a stay at any of these locations.
pub(crate) fn agents_at(model: &Model, locations: impl IntoIterator<Item = Location>) -> BTreeSet<AgentId> {
    let places = locations.into_iter().filter_map(|location| model.places.find(Site::Location(location)));
    places.flat_map(|place| model.order.visitors(place)).map(|&stay| model.owner(stay)).collect()
}

/// Checks that the graph can take these claims, with so many more ticks and this much more weight.
pub(super) fn check_claims_fit(model: &Model, claims: &[Claim], ticks: i64, weight: u32) -> Result<(), Error> {
    let wide = claims.iter().filter(|claim| !claim.is_plain).count();
    limits::count(model.stays.count() + wide, limits::MAX_STAYS, "stays")?;
    model.check_cost_fits(ticks + claims.iter().map(|claim| i64::from(claim.gap)).sum::<i64>(), weight.into())
}

/// A route that is not stored yet.
pub(super) struct Newcomer<'a> {
    pub agent: AgentId,
    pub route: &'a Itinerary,
    /// Whether its agent leaves the map, if it is a new agent that gets its stays here. It has to be stored before the
    /// refit is applied. Otherwise the route only gets its witnesses.
    pub leaves: Option<bool>,
}

/// What the order of a place has to respect, from first to last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Over,
    Committed,
    Open,
    Parks { is_committed: bool },
}

/// How far an agent is along its stored route, in stops.
#[derive(Clone, Copy)]
struct Progress {
    reached: u32,
    committed: u32,
    length: u32,
    leaves: bool,
}

impl Progress {
    fn of(model: &Model, agent: AgentId) -> Progress {
        let span = model.span(agent);
        let stop = |node: Node| node.since(span.first);
        let (reached, committed) = (stop(model.current_node(agent)), stop(model.committed_node(agent)));
        Progress { reached, committed, length: stop(span.last) + 1, leaves: span.leaves }
    }

    fn standing(self, enter: u32, release: u32) -> Standing {
        let is_committed = enter <= self.committed;
        match () {
            () if release <= self.reached || (self.leaves && self.reached + 1 == self.length) => Standing::Over,
            () if release == self.length && !self.leaves => Standing::Parks { is_committed },
            () if is_committed => Standing::Committed,
            () => Standing::Open,
        }
    }
}

fn standing(model: &Model, id: StayId) -> Standing {
    let (stay, agent) = (model.stay(id), model.owner(id));
    let first = model.span(agent).first;
    Progress::of(model, agent).standing(stay.enter.since(first), stay.release.since(first))
}

/// A claim that is no stay yet.
struct Addition {
    agent: AgentId,
    claim: Claim,
    standing: Standing,
    /// The stay that began there too, and whose turn it takes over.
    replaces: Option<StayId>,
}

/// A change of shapes that has been checked.
pub(super) struct Refit {
    shapes: Shapes,
    removed: Vec<StayId>,
    added: Vec<Addition>,
}

impl Refit {
    pub fn plan(
        model: &Model,
        mut shapes: Shapes,
        agents: impl IntoIterator<Item = AgentId>,
        newcomer: Option<Newcomer<'_>>,
    ) -> Result<Refit, Error> {
        let route_of = |agent: AgentId| model.itinerary(model.span(agent).first, model.span(agent).last);
        let routes: Vec<(AgentId, Itinerary)> = agents.into_iter().map(|agent| (agent, route_of(agent))).collect();
        routes.iter().try_for_each(|(agent, route)| shapes.check_positions(*agent, route, &model.naming))?;
        let coming = newcomer.as_ref().map(|newcomer| (newcomer.agent, newcomer.route));
        let points = shapes.cover(routes.iter().map(|(agent, route)| (*agent, route)).chain(coming))?;

        let near =
            points.iter().flat_map(|&point| shapes.witnesses.iter().flat_map(move |all| all.locations_near(point)));
        let mut others = agents_at(model, FxHashSet::from_iter(near));
        let mut refit = Refit { shapes, removed: Vec::new(), added: Vec::new() };
        for (agent, route) in &routes {
            others.remove(agent);
            refit.compare(model, *agent, refit.shapes.claims(refit.shapes.body(*agent), route)?)?;
        }
        let points = Witnesses::of(points);
        for agent in others {
            let claims = refit.shapes.claims_on(&points, refit.shapes.body(agent), &route_of(agent))?;
            refit.add(model, agent, Progress::of(model, agent), claims)?;
        }
        if let Some(Newcomer { agent, route, leaves: Some(leaves) }) = newcomer {
            let progress = Progress { reached: 0, committed: 0, length: route.len(), leaves };
            refit.add(model, agent, progress, refit.shapes.claims(refit.shapes.body(agent), route)?)?;
        }
        refit.check_overlaps(model)?;
        Ok(refit)
    }

    pub fn changes_stays(&self) -> bool {
        !self.removed.is_empty() || !self.added.is_empty()
    }

    /// The most that the new stays' gaps can add to any arrival.
    pub fn total_ticks(&self) -> i64 {
        self.added.iter().map(|addition| i64::from(addition.claim.gap)).sum()
    }

    /// Notes how an agent's stays differ from these claims.
    fn compare(&mut self, model: &Model, agent: AgentId, mut claims: Vec<Claim>) -> Result<(), Error> {
        let (first, known) = (model.span(agent).first, self.added.len());
        let stays = model.stays_of(agent).map(|stay| (model.claim_of(stay, first), stay));
        let mut old: FxHashMap<_, _> = stays.map(|(claim, stay)| ((claim.site, claim.enter), (claim, stay))).collect();
        claims.retain(|claim| {
            let key = (claim.site, claim.enter);
            old.get(&key).is_none_or(|(same, _)| same != claim) || old.remove(&key).is_none()
        });
        self.removed.extend(old.values().map(|&(_, stay)| stay));
        self.add(model, agent, Progress::of(model, agent), claims)?;
        for new in &mut self.added[known..] {
            let same_start = old.get(&(new.claim.site, new.claim.enter)).map(|&(_, stay)| stay);
            new.replaces = same_start.filter(|&stay| standing(model, stay) == new.standing);
        }
        Ok(())
    }

    fn add(&mut self, model: &Model, agent: AgentId, progress: Progress, claims: Vec<Claim>) -> Result<(), Error> {
        let stays = (model.stays.count() + self.added.len() + claims.len()).saturating_sub(self.removed.len());
        limits::count(stays, limits::MAX_STAYS, "stays")?;
        let standing = |claim: &Claim| progress.standing(claim.enter, claim.release);
        self.added.extend(claims.into_iter().map(|claim| Addition {
            agent,
            claim,
            standing: standing(&claim),
            replaces: None,
        }));
        Ok(())
    }

    /// Refuses stays that no order can keep apart.
    fn check_overlaps(&self, model: &Model) -> Result<(), Error> {
        let removed = FxHashSet::from_iter(&self.removed);
        let mut added: Vec<&Addition> = self.added.iter().filter(|new| new.standing != Standing::Over).collect();
        added.sort_on(|new| new.claim.site);
        for added in added.chunk_by(|one, other| one.claim.site == other.claim.site) {
            let site = added[0].claim.site;
            let visitors = model.places.find(site).map_or(&[][..], |place| model.pending(model.order.visitors(place)));
            // Only one that has parked can be in the way of a stay that is still open, and it comes last.
            let are_open = added.iter().all(|new| new.standing == Standing::Open);
            let visitors = if are_open { &visitors[visitors.len().saturating_sub(1)..] } else { visitors };
            let kept = visitors.iter().filter(|stay| !removed.contains(stay));
            let all = kept.map(|&stay| (model.owner(stay), standing(model, stay), false));
            let all: Vec<_> = all.chain(added.iter().map(|new| (new.agent, new.standing, true))).collect();
            for &(one, standing, is_new) in all.iter().filter(|&&(_, standing, _)| standing != Standing::Open) {
                let others = all.iter().filter(|&&(other, _, other_is_new)| other != one && (is_new || other_is_new));
                if let Some((other, reason)) = others.filter_map(|o| Some((o.0, clash(standing, o.1)?))).next() {
                    return Err(Error::Overlap {
                        first: one,
                        second: other,
                        place: site.describe(&model.naming),
                        reason,
                    });
                }
            }
        }
        Ok(())
    }

    pub fn apply(mut self, model: &mut Model) {
        if self.changes_stays() {
            model.keep_planned_times();
            let times = (!model.plan.is_open()).then(|| times_to_go_by(model));
            let turns: Vec<_> = self.added.iter().map(|new| new.replaces.map(|stay| model.order.turn(stay))).collect();
            self.removed.sort_on_number(|stay| stay.0);
            self.removed.iter().for_each(|&stay| _ = model.remove_stay(stay));
            // Those that keep their turns come first, so no turn is renumbered before they are back.
            for (new, turn) in self.added.iter().zip(turns).filter_map(|(new, turn)| Some((new, turn?))) {
                model.add_stay(model.span(new.agent).first, &new.claim, Turn::At(turn));
            }
            for new in self.added.iter().filter(|new| new.replaces.is_none()) {
                let behind = first_behind(model, new, times.as_ref());
                model.add_stay(model.span(new.agent).first, &new.claim, Turn::Before(behind));
            }
        }
        model.shapes.replace(self.shapes);
    }
}

/// Why two agents cannot have stays of these standings at one place, if they cannot.
fn clash(one: Standing, other: Standing) -> Option<&'static str> {
    use Standing::{Committed, Parks};
    match (one, other) {
        (Committed | Parks { is_committed: true }, Committed | Parks { is_committed: true }) => {
            Some("both are there, or have been granted it")
        }
        (Parks { .. }, Parks { .. }) => Some("both would park there"),
        (Parks { is_committed: true }, _) => Some("the first has parked there, and the second has to pass"),
        _ => None,
    }
}

/// The current schedule or, if the order deadlocks, the times of nobody waiting.
fn times_to_go_by(model: &Model) -> Times {
    let mut times = Times::default();
    if earliest_times(model, &mut times).is_err() {
        for (agent, offset) in model.offsets().entries() {
            model.rest_of(agent).skip(1).for_each(|node| times[node] = model.routes.unhindered()[node] + offset);
        }
    }
    times
}

/// The visitor that a new stay has to go just before, if any.
fn first_behind(model: &Model, new: &Addition, times: Option<&Times>) -> Option<StayId> {
    let visitors = model.order.visitors(model.places.find(new.claim.site)?);
    let enter = model.span(new.agent).first.plus(new.claim.enter);
    let time = |node: Node| (times.map_or_else(|| model.planned(node), |times| times[node]), model.agent_of(node));
    let is_earlier = |&id: &StayId| (standing(model, id), time(model.stay(id).enter)) <= (new.standing, time(enter));
    let at = visitors.iter().rposition(is_earlier).map_or(0, |earlier| earlier + 1);
    if times.is_none() {
        return visitors.get(at).copied();
    }
    // An order that deadlocks is not sorted by any times, but the agent's own stays keep the order of its route.
    let is_own_later = |&&id: &&StayId| model.owner(id) == new.agent && model.stay(id).enter > enter;
    visitors[..at].iter().filter(|&&id| !model.has_left(id)).find(is_own_later).or(visitors.get(at)).copied()
}
