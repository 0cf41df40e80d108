//! What stands on the floor outside the order: blocked locations, and robots that were found off their routes.
//!
//! Such a robot is a *stray*. Others may have turns where it stands, and it may overlap them, so it has no stays: its
//! route is one vertex without a location, and only this part knows where it is. A move into an obstacle waits as if
//! for a stuck agent, which is all that the timing and the engines need to know.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{AgentId, Error, Itinerary, Location, Model, Node, Place, Shapes, Site, Table, Visit};

/// What keeps a move from starting for an unknown time. Of several, the least is named, so that the answer does not
/// depend on how the stays are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Obstacle {
    pub location: Location,
    /// The stray that is there. Without one, the location is blocked.
    pub stray: Option<AgentId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Obstacles {
    blocked: FxHashSet<Location>,
    /// Sorted by agent.
    strays: Vec<(AgentId, Location)>,
    /// The locations of the strays and the zones round them, each with the lowest agent there.
    taken: FxHashMap<Location, AgentId>,
}

impl Obstacles {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.blocked.is_empty() && self.strays.is_empty()
    }

    pub fn blocked(&self) -> impl Iterator<Item = Location> {
        self.blocked.iter().copied()
    }

    pub fn is_blocked(&self, location: Location) -> bool {
        self.blocked.contains(&location)
    }

    pub fn set_blocked(&mut self, location: Location, is_blocked: bool) {
        _ = if is_blocked { self.blocked.insert(location) } else { self.blocked.remove(&location) };
    }

    pub fn strays(&self) -> &[(AgentId, Location)] {
        &self.strays
    }

    /// Where the agent stands, if it is a stray.
    pub fn stray(&self, agent: AgentId) -> Option<Location> {
        self.strays.binary_search_by_key(&agent, |stray| stray.0).ok().map(|at| self.strays[at].1)
    }

    pub fn set_stray(&mut self, agent: AgentId, location: Option<Location>, shapes: &Shapes) {
        self.strays.retain(|stray| stray.0 != agent);
        if let Some(location) = location {
            self.strays.insert(self.strays.partition_point(|stray| stray.0 < agent), (agent, location));
        }
        self.follow(shapes);
    }

    /// Works out again what the strays take up.
    pub fn follow(&mut self, shapes: &Shapes) {
        self.taken.clear();
        for &(agent, location) in self.strays.iter().rev() {
            shapes.with_zones(location).for_each(|location| _ = self.taken.insert(location, agent));
        }
    }
}

impl Model {
    /// What keeps the move into `node` from being granted.
    #[inline]
    pub fn obstacle_before(&self, node: Node) -> Option<Obstacle> {
        if self.obstacles.is_empty() || self.is_committed(node) {
            return None;
        }
        let agent = self.agent_of(node);
        let is_first = node.previous() == self.committed_node(agent);
        is_first.then(|| self.stray_on(agent)).flatten().or_else(|| self.obstacle_in(node))
    }

    /// By place: whether it is blocked, or a stray takes it up. Empty if there are no obstacles.
    pub fn obstructed_places(&self) -> Table<Place, bool> {
        let mut is_obstructed = Table::filled(if self.obstacles.is_empty() { 0 } else { self.places.count() }, false);
        let locations = self.obstacles.blocked().chain(self.obstacles.taken.keys().copied());
        locations.filter_map(|at| self.places.find(Site::Location(at))).for_each(|place| is_obstructed[place] = true);
        is_obstructed
    }

    /// The agent's first node that an obstacle keeps it from, given the [obstructed places](Model::obstructed_places).
    pub fn first_obstacle(&self, agent: AgentId, obstructed: &Table<Place, bool>) -> Option<(Node, Obstacle)> {
        if self.obstacles.is_empty() || self.has_arrived(agent) {
            return None;
        }
        if let Some(obstacle) = self.stray_on(agent) {
            return Some((self.current_node(agent).next(), obstacle));
        }
        let (is_obstructed, has_discs) = (|place| obstructed.at(place) == Some(&true), self.shapes.disc_count() > 0);
        let may_meet = |&node: &Node| {
            let mut wide = self.stays.entering(node).iter().map(|&stay| self.stay(stay).place);
            has_discs || is_obstructed(self.routes.place(node)) || wide.any(is_obstructed)
        };
        let open = self.committed_node(agent).next().through(self.span(agent).last);
        open.filter(may_meet).find_map(|node| Some((node, self.obstacle_in(node)?)))
    }

    /// What the move into `node` would run into.
    pub fn obstacle_in(&self, node: Node) -> Option<Obstacle> {
        let at = |location: Location| match self.obstacles.taken.get(&location) {
            Some(&stray) => Some(Obstacle { location, stray: Some(stray) }),
            None => self.obstacles.is_blocked(location).then_some(Obstacle { location, stray: None }),
        };
        let taken = self.entering(node).filter_map(|stay| self.places.site(self.stay(stay).place).location());
        // A long or wide agent may hold the node's own location already.
        let met = taken.chain(self.location(node)).filter_map(at).min();
        met.or_else(|| self.stray_near(self.agent_of(node), [node.previous(), node].map(|node| self.location(node))))
    }

    /// A stray that overlaps the agent where it stands. Neither can move until one of them is reported elsewhere.
    pub fn stray_on(&self, agent: AgentId) -> Option<Obstacle> {
        if self.obstacles.strays.is_empty() || self.is_off_the_map(agent) {
            return None;
        }
        let here = self.current_node(agent);
        let rear = self.rear_of(here);
        let under =
            |node: Node| self.stray_near(agent, [node.max(rear.next()).previous(), node].map(|n| self.location(n)));
        let sites = self.held_at(here).map(|stay| self.places.site(self.stay(stay).place));
        sites.filter_map(|site| self.stray_at(agent, site)).min().or_else(|| rear.through(here).find_map(under))
    }

    /// A stray other than `agent` that takes the site up.
    pub fn stray_at(&self, agent: AgentId, site: Site) -> Option<Obstacle> {
        let location = site.location()?;
        self.strays_at(location).find(|&stray| stray != agent).map(|stray| Obstacle { location, stray: Some(stray) })
    }

    /// The strays that take up a location or a zone, by number.
    pub fn strays_at(&self, location: Location) -> impl Iterator<Item = AgentId> {
        let strays = if self.obstacles.taken.contains_key(&location) { self.obstacles.strays() } else { &[] };
        let is_there = move |&&(_, at): &&(_, Location)| self.shapes.with_zones(at).any(|taken| taken == location);
        strays.iter().filter(is_there).map(|&(stray, _)| stray)
    }

    /// Another stray that the agent would touch on a move between these locations, if either is a disc.
    pub fn stray_near(&self, agent: AgentId, [from, to]: [Option<Location>; 2]) -> Option<Obstacle> {
        let to = to.filter(|_| self.shapes.disc_count() > 0)?;
        let is_touched = |&&(other, at): &&(AgentId, Location)| {
            other != agent && self.shapes.touches(agent, [from.unwrap_or(to), to], other, at)
        };
        self.obstacles
            .strays
            .iter()
            .find(is_touched)
            .map(|&(stray, location)| Obstacle { location, stray: Some(stray) })
    }

    /// The vertex as callers see it: that of a stray has its location.
    pub fn shown_visit(&self, node: Node) -> Visit {
        let visit = self.visit_at(node);
        Visit { location: self.obstacles.stray(self.agent_of(node)).or(visit.location), ..visit }
    }

    /// Checks that an agent's stored route has the positions that it needs under these shapes.
    pub fn check_positions(&self, shapes: &Shapes, agent: AgentId, stored: &Itinerary) -> Result<(), Error> {
        let stand = self.obstacles.stray(agent).map(|_| self.shown_route(self.span(agent).first));
        shapes.check_positions(agent, stand.as_ref().unwrap_or(stored), &self.naming)
    }

    /// The rest of a route from `first` on, as callers see it.
    pub fn shown_route(&self, first: Node) -> Itinerary {
        let mut route = self.itinerary(first, self.routes.span_of(first).last);
        route.stops[0] = self.shown_visit(first);
        route
    }
}
