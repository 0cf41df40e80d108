//! New shapes for the routes that a graph has: their stays are derived again, and those that differ get turns.
//!
//! A new stay goes where its planned time belongs while the plan is open, and otherwise where the current schedule has
//! it. Where the schedule keeps the new stays apart, it stays as it is. Where not, the order may deadlock, as it may
//! after added edges, and the next solve looks for one that does not.

use rustc_hash::{FxHashMap, FxHashSet};

use super::floor::check_grants_clear;
use super::soundness::times_of_commitments;
use crate::model::{
    AgentId, Claim, Error, Itinerary, Location, Model, Node, Shapes, Site, Sort, StayId, Times, Turn, Witnesses, limits,
};
use crate::timing::earliest_times;

/// Gives the model new shapes, under which `agents` may have other stays.
pub(crate) fn refit(model: &mut Model, shapes: Shapes, agents: impl IntoIterator<Item = AgentId>) -> Result<(), Error> {
    let refit = Refit::plan(model, shapes, agents, None)?;
    model.check_cost_fits(refit.total_ticks(), 0)?;
    if model.obstacles.is_empty() {
        refit.apply(model);
        return Ok(());
    }
    let mut trial = model.clone();
    refit.apply(&mut trial);
    trial.obstacles.edit().follow(&trial.shapes);
    check_grants_clear(&trial).map(|()| *model = trial)
}

/// The agents that have a stay at any of these locations.
pub(crate) fn agents_at(model: &Model, locations: impl IntoIterator<Item = Location>) -> Vec<AgentId> {
    let places = locations.into_iter().filter_map(|location| model.places.find(Site::Location(location)));
    let mut agents = Vec::new();
    places.for_each(|place| agents.extend(model.order.visitors(place).iter().map(|&stay| model.owner(stay))));
    agents.sort_on_number(|agent| agent.0);
    agents.dedup();
    agents
}

/// By agent: where its first stay at one of these locations begins, and where its last one ends.
fn parts_near(model: &Model, near: &FxHashSet<Location>) -> FxHashMap<AgentId, (Node, Node)> {
    let mut parts = FxHashMap::default();
    let places = near.iter().filter_map(|&location| model.places.find(Site::Location(location)));
    for stay in places.flat_map(|place| model.order.visitors(place)).map(|&id| model.stay(id)) {
        let part = parts.entry(model.agent_of(stay.enter)).or_insert((stay.enter, stay.release));
        *part = (part.0.min(stay.enter), part.1.max(stay.release));
    }
    parts
}

/// Drops the witnesses and the stays at them, once no disc is left.
pub(super) fn drop_witnesses(model: &mut Model) {
    let stays = model.agents().flat_map(|agent| model.stays_of(agent));
    let stays =
        Vec::from_iter(stays.filter(|&id| id.node().is_none() && model.places.site(model.stay(id).place).is_witness()));
    stays.into_iter().rev().for_each(|stay| _ = model.remove_stay(stay));
    model.shapes.edit().witnesses = None;
}

/// Checks that the graph can take these claims, with so many more ticks and this much more weight.
pub(super) fn check_claims_fit(model: &Model, claims: &[Claim], ticks: i64, weight: u32) -> Result<(), Error> {
    let wide = claims.iter().filter(|claim| !claim.is_plain).count();
    limits::stays(model.stays.count() + wide)?;
    model.check_cost_fits(ticks + claims.iter().map(|claim| i64::from(claim.gap)).sum::<i64>(), weight.into())
}

/// A route that is not stored yet.
pub(super) struct Newcomer<'a> {
    pub agent: AgentId,
    pub route: &'a Itinerary,
    pub gets: Gets,
}

/// What a refit gives a [`Newcomer`].
#[derive(Clone, Copy)]
pub(super) enum Gets {
    /// Only the witnesses for its clashes. The caller places its stays.
    Witnesses,
    /// Its stays too. The agent is new, and has to be stored before the refit is applied.
    Stays { leaves: bool },
}

/// What the order of a place has to respect, from first to last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Over,
    Committed,
    Open,
    Parks { is_committed: bool },
}

impl Standing {
    /// Whether the agent is at the place, or has been granted it.
    fn is_held(self) -> bool {
        matches!(self, Standing::Committed | Standing::Parks { is_committed: true })
    }
}

/// How far an agent is along its stored route, in stops.
#[derive(Clone, Copy)]
struct Milestones {
    reached: u32,
    committed: u32,
    length: u32,
    leaves: bool,
}

impl Milestones {
    fn of(model: &Model, agent: AgentId) -> Milestones {
        let span = model.span(agent);
        let stop = |node: Node| node.since(span.first);
        let (reached, committed) = (stop(model.current_node(agent)), stop(model.committed_node(agent)));
        Milestones { reached, committed, length: stop(span.last) + 1, leaves: span.leaves }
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
    Milestones::of(model, agent).standing(stay.enter.since(first), stay.release.since(first))
}

/// A claim that is no stay yet.
struct Addition {
    agent: AgentId,
    claim: Claim,
    standing: Standing,
    /// The stay that began there too, and whose turn it takes over.
    replaces: Option<StayId>,
}

impl Addition {
    fn enter(&self, model: &Model) -> Node {
        model.span(self.agent).first.plus(self.claim.enter)
    }
}

/// A change of shapes that has been checked.
pub(super) struct Refit {
    shapes: Shapes,
    removed: Vec<StayId>,
    /// Those of them with a gap whose agents give the place up by this change.
    released: Vec<StayId>,
    added: Vec<Addition>,
}

/// Sorts additions by site, and at each site into the order in which they pass. The last part is the position.
type Rank = (Site, Standing, (i64, AgentId), usize);

impl Refit {
    pub fn plan(
        model: &Model,
        shapes: Shapes,
        agents: impl IntoIterator<Item = AgentId>,
        newcomer: Option<Newcomer<'_>>,
    ) -> Result<Refit, Error> {
        let refit = Refit::derive(model, shapes, &Vec::from_iter(agents), newcomer)?;
        refit.overlaps(model, 1).pop().map_or(Ok(refit), |(_, overlap)| Err(overlap))
    }

    /// As [`Refit::plan`], but the centres of squares at which agents overlap are left unguarded.
    pub fn plan_diagonals(model: &Model, mut shapes: Shapes, agents: &[AgentId]) -> Result<Refit, Error> {
        shapes.unguarded.clear();
        let mut refit = Refit::derive(model, shapes, agents, None)?;
        let unguarded = Vec::from_iter(refit.overlaps(model, usize::MAX).into_iter().map(|(site, _)| site));
        refit.added.retain(|new| !unguarded.contains(&new.claim.site));
        refit.shapes.unguarded = unguarded;
        Ok(refit)
    }

    fn derive(
        model: &Model,
        mut shapes: Shapes,
        agents: &[AgentId],
        newcomer: Option<Newcomer<'_>>,
    ) -> Result<Refit, Error> {
        let routes: Vec<(AgentId, Itinerary)> =
            agents.iter().map(|&agent| (agent, model.stored_route(agent))).collect();
        routes.iter().try_for_each(|(agent, route)| model.check_positions(&shapes, *agent, route))?;
        let coming = newcomer.as_ref().map(|newcomer| (newcomer.agent, newcomer.route));
        let points = shapes.cover(routes.iter().map(|(agent, route)| (*agent, route)).chain(coming), model.mode())?;

        let near =
            points.iter().flat_map(|&point| shapes.witnesses.iter().flat_map(move |all| all.locations_near(point)));
        let near = FxHashSet::from_iter(near);
        let (mut others, changed) =
            (agents_at(model, near.iter().copied()), FxHashSet::from_iter(routes.iter().map(|route| route.0)));
        others.retain(|agent| !changed.contains(agent));
        let mut refit = Refit { shapes, removed: Vec::new(), released: Vec::new(), added: Vec::new() };
        for (agent, route) in &routes {
            refit.compare(model, *agent, refit.shapes.claims(refit.shapes.body(*agent), route)?)?;
        }
        let (points, parts) = (Witnesses::of(points), parts_near(model, &near));
        for agent in others {
            let (span, body, (enter, release)) = (model.span(agent), refit.shapes.body(agent), parts[&agent]);
            // The part begins before the move in, and goes on until the trailer has passed.
            let first = if enter > span.first { enter.previous() } else { enter };
            let part = model.itinerary(first, release.plus(body.length).min(span.last));
            let (mut claims, skipped) = (refit.shapes.claims_on(&points, &near, body, &part)?, first.since(span.first));
            claims
                .iter_mut()
                .for_each(|claim| (claim.enter, claim.release) = (claim.enter + skipped, claim.release + skipped));
            refit.add(model, agent, Milestones::of(model, agent), claims)?;
        }
        if let Some(Newcomer { agent, route, gets: Gets::Stays { leaves } }) = newcomer {
            let milestones = Milestones { reached: 0, committed: 0, length: route.len(), leaves };
            refit.add(model, agent, milestones, refit.shapes.claims(refit.shapes.body(agent), route)?)?;
        }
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
    fn compare(&mut self, model: &Model, agent: AgentId, claims: Vec<Claim>) -> Result<(), Error> {
        let (first, known) = (model.span(agent).first, self.added.len());
        let stays = model.stays_of(agent).map(|stay| (model.claim_of(stay, first), stay));
        let mut old: FxHashMap<_, _> = stays.map(|(claim, stay)| ((claim.site, claim.enter), (claim, stay))).collect();
        let mut changed = Vec::new();
        for claim in claims {
            let key = (claim.site, claim.enter);
            if old.get(&key).is_some_and(|&(same, _)| same == claim) {
                old.remove(&key);
            } else {
                changed.push(claim);
            }
        }
        self.removed.extend(old.values().map(|&(_, stay)| stay));
        self.add(model, agent, Milestones::of(model, agent), changed)?;
        for new in &mut self.added[known..] {
            let same_start = old.get(&(new.claim.site, new.claim.enter)).map(|&(_, stay)| stay);
            new.replaces = same_start.filter(|&stay| standing(model, stay) == new.standing);
        }
        let added = &self.added[known..];
        let is_kept = |site: Site| added.iter().any(|new| new.claim.site == site && new.standing.is_held());
        let held = old.values().filter(|&&(claim, stay)| claim.gap > 0 && standing(model, stay).is_held());
        self.released.extend(held.filter(|(claim, _)| !is_kept(claim.site)).map(|&(_, stay)| stay));
        Ok(())
    }

    fn add(&mut self, model: &Model, agent: AgentId, milestones: Milestones, claims: Vec<Claim>) -> Result<(), Error> {
        let stays = (model.stays.count() + self.added.len() + claims.len()).saturating_sub(self.removed.len());
        limits::stays(stays)?;
        let standing = |claim: &Claim| milestones.standing(claim.enter, claim.release);
        self.added.extend(claims.into_iter().map(|claim| Addition {
            agent,
            claim,
            standing: standing(&claim),
            replaces: None,
        }));
        Ok(())
    }

    /// The additions that have a `time`, sorted.
    fn ranked(&self, time: &dyn Fn(&Addition) -> Option<i64>) -> Vec<Rank> {
        let rank = |(i, new): (usize, &Addition)| Some((new.claim.site, new.standing, (time(new)?, new.agent), i));
        let mut ranks: Vec<Rank> = self.added.iter().enumerate().filter_map(rank).collect();
        ranks.sort_with(Ord::cmp);
        ranks
    }

    /// The first `most` sites at which no order can keep the stays apart.
    fn overlaps(&self, model: &Model, most: usize) -> Vec<(Site, Error)> {
        let removed = FxHashSet::from_iter(&self.removed);
        let overlap = |added: &[Rank]| {
            let site = added[0].0;
            let visitors = model.places.find(site).map_or(&[][..], |place| model.pending(model.order.visitors(place)));
            // Only one that has parked can be in the way of a stay that is still open, and it comes last.
            let are_open = added.iter().all(|new| new.1 == Standing::Open);
            let visitors = if are_open { &visitors[visitors.len().saturating_sub(1)..] } else { visitors };
            let kept = visitors.iter().filter(|stay| !removed.contains(stay));
            let all = kept.map(|&stay| (model.owner(stay), standing(model, stay), false));
            let all: Vec<_> =
                all.chain(added.iter().map(|&(_, standing, (_, agent), _)| (agent, standing, true))).collect();
            // Two points at a witness are on the same locations, which say whether they overlap.
            let can_clash = |one, other| !site.is_witness() || self.shapes.is_disc(one) || self.shapes.is_disc(other);
            all.iter().filter(|&&(_, standing, _)| standing != Standing::Open).find_map(|&(first, standing, is_new)| {
                let mut others =
                    all.iter().filter(|&&(other, _, other_is_new)| other != first && (is_new || other_is_new));
                others.find_map(|&(second, others_standing, _)| {
                    let reason = clash(standing, others_standing).filter(|_| can_clash(first, second))?;
                    Some((site, Error::Overlap { first, second, place: site.describe(&model.naming), reason }))
                })
            })
        };
        let added = self.ranked(&|new| (new.standing != Standing::Over).then_some(0));
        added.chunk_by(|one, other| one.0 == other.0).filter_map(overlap).take(most).collect()
    }

    pub fn apply(mut self, model: &mut Model) {
        if self.changes_stays() {
            model.keep_planned_times();
            model.start_gaps(self.released.iter().copied());
            let guide = self.added.iter().any(|new| new.replaces.is_none()).then(|| Guide::of(model));
            let turns: Vec<_> = self.added.iter().map(|new| new.replaces.map(|stay| model.order.turn(stay))).collect();
            self.removed.sort_on_number(|stay| stay.0);
            self.removed.iter().for_each(|&stay| _ = model.remove_stay(stay));
            // Those that keep their turns come first, so no turn is renumbered before they are back.
            for (new, turn) in self.added.iter().zip(turns).filter_map(|(new, turn)| Some((new, turn?))) {
                model.add_stay(model.span(new.agent).first, &new.claim, Turn::At(turn));
            }
            if let Some(guide) = guide {
                let added = self.ranked(&|new| new.replaces.is_none().then(|| guide.time(model, new.enter(model))));
                added.chunk_by(|one, other| one.0 == other.0).for_each(|added| self.insert(model, &guide, added));
            }
        }
        model.shapes.replace(self.shapes);
    }

    /// Merges the additions at one site into its visitors, each behind the last one that has an earlier rank.
    fn insert(&self, model: &mut Model, guide: &Guide, added: &[Rank]) {
        let visitors = model.places.find(added[0].0).map_or(&[][..], |place| model.order.visitors(place));
        let rank = |id: StayId| (standing(model, id), (guide.time(model, model.stay(id).enter), model.owner(id)));
        let (known, mut at, mut positions) = (visitors.len(), visitors.len(), vec![0; added.len()]);
        for (&(_, standing, time, i), position) in added.iter().zip(&mut positions).rev() {
            at = visitors[..at].iter().rposition(|&id| rank(id) <= (standing, time)).map_or(0, |earlier| earlier + 1);
            // An order that deadlocks is sorted by no times, but the agent's own stays keep the order of its route.
            let (agent, enter) = (self.added[i].agent, self.added[i].enter(model));
            let is_own_later =
                |&id: &StayId| model.owner(id) == agent && model.stay(id).enter > enter && !model.has_left(id);
            let unsorted = if matches!(guide, Guide::Commitments(_)) { &visitors[..at] } else { &[] };
            *position = unsorted.iter().position(is_own_later).unwrap_or(at);
        }
        let from = positions.iter().copied().fold(known, usize::min);
        let (passed, mut before) = (visitors[from..].to_vec(), vec![Vec::new(); known - from + 1]);
        for (&(.., i), position) in added.iter().zip(positions) {
            let new = &self.added[i];
            before[position - from].push(model.add_stay(model.span(new.agent).first, &new.claim, Turn::Before(None)));
        }
        if let Some(&first) = passed.first() {
            before.iter_mut().zip(passed).for_each(|(stays, visitor)| stays.push(visitor));
            let place = model.stay(first).place;
            model.order.edit().rearrange(place, |visitors| visitors[from..].copy_from_slice(&before.concat()));
        }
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

/// The times by which new stays get their turns.
enum Guide {
    Plan,
    Schedule(Times),
    /// The order deadlocks, so only the committed moves wait for anybody.
    Commitments(Times),
}

impl Guide {
    fn of(model: &Model) -> Guide {
        let mut times = Times::default();
        if model.plan.is_open() {
            Guide::Plan
        } else if earliest_times(model, &mut times).is_ok() {
            Guide::Schedule(times)
        } else {
            times_of_commitments(model, &mut times).expect("committed moves do not deadlock");
            Guide::Commitments(times)
        }
    }

    fn time(&self, model: &Model, node: Node) -> i64 {
        match self {
            Guide::Plan => model.planned(node),
            Guide::Schedule(times) | Guide::Commitments(times) => times[node],
        }
    }
}
