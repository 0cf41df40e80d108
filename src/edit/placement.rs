//! Where new stays go among the visitors of their places: through the [gaps](super::gaps) of the current schedule, and
//! before others only where they have to.
//!
//! A new stay has to come before one that parks at its place, and one that the agent already has before all that come
//! later. If it comes before `w`, then `w` and all that waits for `w` come after its release. A visitor that frees its
//! place only after a new stay there has begun cannot come before that, which is one more such pair. Nothing else is
//! forced, so this fixed point finds a place for the stays whenever the others' order leaves one. It is the closure of
//! job insertion (Gröflin and Klinkert, "Feasible insertions in job shop scheduling, short cycles and stable sets").
//!
//! The closure puts each stay as late as it can. It is needed only where the search through the gaps cannot answer: if
//! the order deadlocks and so has no schedule, for a way on which agents follow closely, and to say why there is no
//! way.
//!
//! Stays that have their turns already move up by the same rule. Their old pairs close no cycle, so only the new ones
//! are followed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::gaps::GapSearch;
use crate::model::{
    AgentId, Cause, Claim, Error, Itinerary, Location, Mode, Model, Node, Place, StayId, Times, Vertex,
};

/// The stays on the rest of one agent's route.
pub(super) struct NewStays<'a> {
    pub agent: AgentId,
    /// The last node that is kept as it is, and its stop, unless the agent is new.
    pub kept: Option<(Node, u32)>,
    pub route: &'a Itinerary,
    pub leaves: bool,
    /// Those that last beyond the kept stop, by where they begin.
    pub claims: &'a [Claim],
    /// By claim: the stay whose turn it has, if any.
    pub known: &'a [Option<StayId>],
    /// The vertices that it passes before only if it has to, sorted.
    pub ahead: &'a [Vertex],
    /// When the dwell on the kept stop is going to end, if the agent is there and that changes.
    pub dwells_until: Option<i64>,
}

/// Stays that an agent has from its grant on, as claims that can be placed again.
pub(super) struct Rest {
    agent: AgentId,
    route: Itinerary,
    claims: Vec<Claim>,
}

impl Rest {
    pub fn of(model: &Model, agent: AgentId, stays: &[StayId]) -> Rest {
        let kept = model.committed_node(agent);
        let claims = stays.iter().map(|&stay| model.claim_of(stay, kept)).collect();
        Rest { agent, route: model.itinerary(kept, model.span(agent).last), claims }
    }

    pub fn stays(&self, model: &Model) -> NewStays<'_> {
        let Rest { agent, ref route, ref claims } = *self;
        let (kept, leaves) = (Some((model.committed_node(agent), 0)), model.span(agent).leaves);
        NewStays { agent, kept, route, leaves, claims, known: &[], ahead: &[], dwells_until: None }
    }
}

/// By claim: the visitor that it has to go just before, if any.
pub(super) type Turns = Vec<Option<StayId>>;

/// How late a node is bound to be: no earlier than a stop of the route, or strictly after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct After {
    stop: u32,
    strictly: bool,
}

impl After {
    fn at(stop: u32) -> After {
        After { stop, strictly: false }
    }

    fn plus(self, takes_time: bool) -> After {
        After { strictly: self.strictly || takes_time, ..self }
    }
}

struct Placement<'a> {
    model: &'a Model,
    new: &'a NewStays<'a>,
    /// Whether the others keep their order among themselves. If not, only what holds in every order is derived.
    keeps_order: bool,
    /// Whether the nodes after the kept one stay, and keep their turns unless they have to move up. If not, they are
    /// about to be cut.
    moves_up: bool,
    /// By claim.
    places: Vec<Option<Place>>,
    /// The claims that begin after the kept stop.
    claims_at: FxHashMap<Place, SmallVec<[usize; 2]>>,
    behind: Turns,
    /// The current schedule, unless the order deadlocks.
    times: Option<&'a Times>,
    /// By stop: a time after which nothing can be waited for there.
    horizons: Vec<i64>,
    /// The bounds that lie beyond those times, which matter only if those were too early.
    beyond: Vec<(Node, After)>,
    bounds: FxHashMap<Node, After>,
    /// Bounds that have not been passed on. The latest goes first, and of equal ones that of the node that could be
    /// reached soonest. That finds the bounds that replace others before those have spread far.
    queue: BinaryHeap<(After, Reverse<i64>, Node)>,
}

/// Turns for the stays of a route that replaces what follows the kept node.
pub(super) fn find_turns(model: &Model, new: &NewStays<'_>, times: Option<&Times>) -> Result<Turns, Error> {
    Placement::new(model, new, times).run()
}

/// As [`find_turns`]. While nothing has moved, the order may deadlock if another order might not.
pub(super) fn place_new_agent(model: &Model, new: &NewStays<'_>, times: Option<&Times>) -> Result<Turns, Error> {
    find_turns(model, new, times).or_else(|blocked| match model.fleet.has_started() {
        true => Err(blocked),
        false => Placement { keeps_order: false, ..Placement::new(model, new, None) }.run(),
    })
}

/// How stays that have their turns must move up so that this claim comes before `visitor`.
pub(super) fn find_turns_before(
    model: &Model,
    new: &NewStays<'_>,
    times: Option<&Times>,
    (claim, visitor): (usize, StayId),
) -> Result<Turns, Error> {
    let mut placement = Placement { moves_up: true, ..Placement::new(model, new, times) };
    if let Some((times, (kept, _))) = times.zip(new.kept) {
        placement.horizons = times[kept..=model.span(new.agent).last].to_vec();
    }
    placement.pass_before(claim, visitor)?;
    placement.propagate().map(|()| placement.behind)
}

impl NewStays<'_> {
    pub fn kept_stop(&self) -> u32 {
        self.kept.map_or(0, |(_, stop)| stop)
    }

    /// The agent's nodes after the kept one.
    pub fn rest(&self, model: &Model) -> Range<Node> {
        self.kept.map_or(Node(0)..Node(0), |(kept, _)| kept.next()..model.span(self.agent).last.next())
    }

    /// The positions of the claims that begin at a stop.
    pub fn claims_entering(&self, stop: u32) -> Range<usize> {
        self.claims.partition_point(|claim| claim.enter < stop)
            ..self.claims.partition_point(|claim| claim.enter <= stop)
    }

    /// When the agent can leave the kept stop.
    pub fn departure(&self, model: &Model, times: &Times) -> i64 {
        let dwell = self.route.from(self.kept_stop())[0].dwell.0;
        match self.kept.map(|(kept, _)| kept) {
            Some(kept) if model.is_reached(kept) => {
                let state = model.state(self.agent);
                let until = state.delayed_until.max(self.dwells_until.unwrap_or(state.dwells_until));
                if model.is_stuck(self.agent) { model.stuck_ticks() } else { (until - model.clock()).max(0) }
            }
            kept => kept.map_or(0, |kept| times[kept]) + dwell,
        }
    }
}

impl<'a> Placement<'a> {
    fn new(model: &'a Model, new: &'a NewStays<'a>, times: Option<&'a Times>) -> Placement<'a> {
        let places: Vec<Option<Place>> = new.claims.iter().map(|claim| model.places.find(claim.site)).collect();
        let mut claims_at = FxHashMap::<Place, SmallVec<_>>::default();
        for (i, place) in places.iter().enumerate().filter(|&(i, _)| new.claims[i].enter > new.kept_stop()) {
            place.iter().for_each(|&place| claims_at.entry(place).or_default().push(i));
        }
        let (behind, bounds, queue) = (vec![None; places.len()], FxHashMap::default(), BinaryHeap::new());
        Placement {
            model,
            new,
            keeps_order: true,
            moves_up: false,
            places,
            claims_at,
            behind,
            times,
            horizons: Vec::new(),
            beyond: Vec::new(),
            bounds,
            queue,
        }
    }

    fn run(mut self) -> Result<Turns, Error> {
        let model = self.model;
        for (i, claim) in self.new.claims.iter().enumerate() {
            let visitors = self.places[i].map_or(&[][..], |place| model.order.visitors(place));
            // What the agent is on, or keeps, all who come later get only once it has moved on.
            let later = match self.new.known[i] {
                Some(held) => model.behind(held),
                None if claim.enter <= self.new.kept_stop() => model.pending(visitors),
                None => visitors.last().filter(|&&last| model.parks(last)).map_or(&[][..], std::slice::from_ref),
            };
            later.iter().try_for_each(|&visitor| self.pass_before(i, visitor))?;
        }
        let edges = self.keep_added_edges()?;
        if let Some(times) = self.times.filter(|_| self.new.route.len() > self.new.kept_stop() + 1) {
            match GapSearch::new(model, self.new, times, (&self.places, &self.behind), &edges).gentlest() {
                Ok(turns) => return Ok(turns),
                // The cause is quickest to find among what comes before that time.
                Err(time) => self.horizons = vec![time; self.new.route.stops.len()],
            }
            self.propagate()?;
            self.queue.extend(self.beyond.drain(..).map(|(node, after)| (after, Reverse(0), node)));
        }
        self.times = None;
        self.propagate().map(|()| self.behind)
    }

    fn propagate(&mut self) -> Result<(), Error> {
        while let Some((after, _, node)) = self.queue.pop() {
            let is_beyond = self.times.is_some_and(|times| times[node] > self.horizons[after.stop as usize]);
            match self.bounds[&node] == after {
                true if is_beyond => self.beyond.push((node, after)),
                true => self.pass_on(node, after)?,
                false => {}
            }
        }
        Ok(())
    }

    /// The added edges that keep others clear of the kept vertex outlast the rest of the route. Returns the head and
    /// the cost of each.
    fn keep_added_edges(&mut self) -> Result<Vec<(Node, i64)>, Error> {
        let (model, mut heads) = (self.model, Vec::new());
        let is_cut_short = |&(kept, _): &(Node, u32)| kept < model.routes.span_of(kept).last;
        let Some((kept, stop)) = self.new.kept.filter(is_cut_short) else { return Ok(heads) };
        let edges = model.added_at(kept).iter().map(|&id| model.added_edge(id));
        for edge in edges.filter(|edge| edge.keeps_clear_of(model.routes.vertex(kept))) {
            if self.new.route.len() > stop + 1 {
                self.bind(model.routes.node(edge.to), After::at(stop + 1).plus(edge.cost.0 > 0));
                heads.push((model.routes.node(edge.to), edge.cost.0));
            } else if !(self.new.leaves && model.is_reached(kept)) {
                let reason = format!("by the edge {edge} it waits for the route to go on");
                return Err(self.blocked(edge.to.agent, Cause::Deadlock, model.location(kept), reason));
            }
        }
        Ok(heads)
    }

    fn pass_before(&mut self, i: usize, visitor: StayId) -> Result<(), Error> {
        let (model, claim) = (self.model, self.new.claims[i]);
        let (other, stay) = (model.owner(visitor), model.stay(visitor));
        let is_before = self.moves_up && self.new.known[i].is_some_and(|own| model.order.precedes(own, visitor));
        // The agent's own stays keep the order of its route.
        if other == self.new.agent || is_before {
            return Ok(());
        }
        let is_last = claim.release == self.new.route.len();
        if model.is_committed(stay.enter) || (is_last && !self.new.leaves) {
            return Err(self.why_not_before(&claim, visitor));
        }
        if self.behind[i].is_none_or(|first| model.order.precedes(visitor, first)) {
            self.behind[i] = Some(visitor);
        }
        let is_safe = model.mode() != Mode::Following || is_last || claim.is_strict || stay.is_strict;
        let after = After::at(claim.release - u32::from(is_last));
        self.bind(stay.enter, after.plus(is_safe || self.meets_head_on(claim.release, stay.enter)));
        Ok(())
    }

    /// Whether the move into `stop` takes a place that the move into `node` gives up.
    fn meets_head_on(&self, stop: u32, node: Node) -> bool {
        self.places[self.new.claims_entering(stop)].iter().flatten().any(|&place| self.model.gives_up(node, place))
    }

    fn bind(&mut self, node: Node, after: After) {
        // An added edge into a vertex that moves up stays in force, so it must not come from later on.
        let closes_cycle = |(kept, stop): (Node, u32)| self.moves_up && after > After::at(stop + node.since(kept));
        let matters = !self.new.rest(self.model).contains(&node) || self.new.kept.is_some_and(closes_cycle);
        if matters && self.bounds.get(&node).is_none_or(|&known| known < after) {
            self.bounds.insert(node, after);
            let (model, unhindered) = (self.model, self.model.routes.unhindered());
            let soonest = unhindered[node] - unhindered[model.current_node(model.agent_of(node))];
            self.queue.push((after, Reverse(soonest), node));
        }
    }

    /// Draws the consequences of an uncommitted node's bound.
    fn pass_on(&mut self, node: Node, after: After) -> Result<(), Error> {
        let model = self.model;
        if model.agent_of(node) == self.new.agent {
            let waiting = model.waits_of(node).map(|wait| wait.tail).find(|tail| self.bounds.contains_key(tail));
            let index = model.routes.vertex(node).index;
            let reason = format!("it has to go before vertex {index}, and would wait for a later one");
            return Err(self.blocked(
                model.agent_of(waiting.unwrap_or(node)),
                Cause::Deadlock,
                model.location(node),
                reason,
            ));
        }
        if node < model.routes.span_of(node).last {
            self.bind(node.next(), after.plus(true));
        }
        for released in model.released_by(node) {
            let stay = model.stay(released);
            let free = after.plus(stay.release > node || stay.is_strict);
            for i in self.claims_at.get(&stay.place).cloned().unwrap_or_default() {
                if free.plus(self.new.claims[i].is_strict) > After::at(self.new.claims[i].enter) {
                    self.pass_before(i, released)?;
                }
            }
            let next =
                model.behind(released).iter().find(|&&next| !self.new.rest(model).contains(&model.stay(next).enter));
            if let Some(&next) = next.filter(|_| self.keeps_order) {
                self.bind(model.stay(next).enter, after.plus(model.precedence(released, next).cost > 0));
            }
        }
        if self.keeps_order {
            for edge in model.added_precedences_at(node).filter(|edge| edge.tail == node) {
                self.bind(edge.head, after.plus(edge.cost > 0));
            }
        }
        Ok(())
    }

    fn why_not_before(&self, claim: &Claim, visitor: StayId) -> Error {
        let (model, place) = (self.model, claim.site.describe(&self.model.naming));
        let (cause, reason) = match (model.is_committed(model.stay(visitor).enter), model.parks(visitor)) {
            (true, _) if claim.enter <= self.new.kept_stop() => {
                (Cause::Occupies, format!("it is on {place} or committed to it"))
            }
            (true, true) => (Cause::Parks, format!("it parks on {place}, and is there or committed to it")),
            (true, false) => {
                (Cause::Oncoming, format!("it holds {place}, and could leave only after the route has passed there"))
            }
            (false, true) => (Cause::SameEnd, format!("both would park on {place}")),
            (false, false) => (Cause::PassesEnd, format!("it could pass {place} only after the route has ended there")),
        };
        let location = claim.site.location().or(self.new.route.from(claim.enter)[0].location);
        self.blocked(model.owner(visitor), cause, location, reason)
    }

    fn blocked(&self, by: AgentId, cause: Cause, location: Option<Location>, reason: String) -> Error {
        Error::Blocked { agent: self.new.agent, by, reason, cause, location }
    }
}
