//! Giving robots size and locations rules. Each call applies to the routes that the graph has, and to all later ones.
//!
//! A call changes its table in place, so that it copies nothing, and undoes that if the routes cannot be refitted.

use std::sync::Arc;

use super::Graph;
use crate::edit::{agents_at, refit, set_diagonals};
use crate::model::{AgentId, Body, Error, Location, Naming, Point, Shapes, Sort, Ticks, Vertex, limits};

impl Graph {
    /// Sets how locations are spelled in messages and files.
    ///
    /// Between [cells](Naming::Cells), a diagonal move also passes the centre of its square, so that two agents never
    /// cross there at once. Set it before anything moves. A square at which no order can part two
    /// agents, as when both have been granted it, stays unguarded until a report of progress finds that one can. No
    /// square is guarded if their stays would be past the [limit](limits::MAX_STAYS).
    pub fn set_naming(&mut self, naming: Naming) {
        let (model, has_diagonals) = (&mut self.model, naming == Naming::Cells);
        model.naming = naming;
        if model.shapes.has_diagonals != has_diagonals {
            set_diagonals(model, has_diagonals);
        }
    }

    /// Makes every visit to one of `locations` also hold `zone`, which is a location like any other: a narrow room, or
    /// a corridor for one robot at a time. A zone can be in other zones, and further calls add to it.
    ///
    /// Where this makes stays overlap in the plan, planned times say who goes first, or the current schedule once the
    /// graph holds more than a plan. That order may deadlock, so solve afterwards. The same holds for
    /// [lengths](Graph::set_length) and [radii](Graph::set_radius).
    ///
    /// # Errors
    /// The zone would be inside itself, agents [overlap](Error::Overlap) in it where no order can part them, or the
    /// stays would be past their [limit](limits::MAX_STAYS). Or a [granted](Error::Granted) move would lead into an
    /// obstacle.
    pub fn add_zone(
        &mut self,
        zone: impl Into<Location>,
        locations: impl IntoIterator<Item = impl Into<Location>>,
    ) -> Result<(), Error> {
        let (model, locations) = (&mut self.model, Vec::from_iter(locations.into_iter().map(Into::into)));
        let added = model.shapes.edit().add_zone(zone.into(), &locations, &model.naming)?;
        let agents = agents_at(model, added.iter().copied());
        self.refit(agents).inspect_err(|_| added.iter().for_each(|&at| self.model.shapes.edit().leave_last_zone(at)))
    }

    /// Makes the agent hold all that its last `length` vertices hold, like a tugger train; 1 is the default. On its
    /// first vertex it holds only that one, and unrolls as it goes.
    ///
    /// A length that is set on the way reaches back only as far as the graph still stores the route, because passed
    /// vertices are dropped. Set it when you add the agent. A shorter length releases locations, and starts their gaps.
    ///
    /// # Errors
    /// The agent is unknown or removed, the length is 0 or past its [limit](limits::MAX_LENGTH), or as
    /// [`Graph::add_zone`].
    pub fn set_length(&mut self, agent: AgentId, length: u32) -> Result<(), Error> {
        self.model.present_span(agent)?;
        limits::length(length, agent)?;
        let body = self.model.shapes.body(agent);
        self.model.shapes.edit().set_body(agent, Body { length, ..body });
        self.refit([agent]).inspect_err(|_| self.model.shapes.edit().set_body(agent, body))
    }

    /// Says where locations are, as `(x, y)` in any unit: all of them, or none. It matters once an agent has a
    /// [radius](Graph::set_radius). Moving a location that discs use takes time in proportion to the plan.
    ///
    /// # Errors
    /// A coordinate is not finite or past its [limit](limits::MAX_DISTANCE), a disc would be
    /// [too small](limits::MIN_RADIUS) for it, or as [`Graph::add_zone`].
    pub fn set_positions(
        &mut self,
        positions: impl IntoIterator<Item = (impl Into<Location>, (f64, f64))>,
    ) -> Result<(), Error> {
        let mut changes = Vec::new();
        for (location, (x, y)) in positions {
            let location = location.into();
            limits::position(x, y, &|| format!("the location {}", self.naming().name(location)))?;
            changes.push((location, Some(Point { x, y })));
        }
        let extent = self.model.shapes.extent();
        let old = self.model.shapes.edit().set_positions(changes);
        self.follow_positions(&old, extent).inspect_err(|_| _ = self.model.shapes.edit().set_positions(old))
    }

    /// Refits the routes to positions that were `old`, when the largest coordinate was `extent`.
    fn follow_positions(&mut self, old: &[(Location, Option<Point>)], extent: f64) -> Result<(), Error> {
        let shapes = &self.model.shapes;
        if shapes.witnesses.is_none() {
            return Ok(());
        }
        if shapes.extent() > extent {
            shapes.check_radii()?;
        }
        if old.iter().any(|&(location, old)| old.is_some() && old != shapes.position(location)) {
            return self.choose_witnesses_afresh();
        }
        self.refit(agents_at(&self.model, old.iter().filter(|(_, old)| old.is_none()).map(|&(location, _)| location)))
    }

    /// Makes the agent a disc that moves in straight lines between the [positions](Graph::set_positions) of its
    /// locations; 0, the default, makes it a point. In every mode, no disc ever overlaps another or a point, though
    /// they may touch. A point is only kept clear of discs at locations that have a position.
    ///
    /// To bring a new disc in among others, add a route of its first stop, set its radius, and append the rest.
    ///
    /// # Errors
    /// The agent is unknown or removed, the radius is negative, not finite, [too large](limits::MAX_DISTANCE) or
    /// [too small](limits::MIN_RADIUS), one of its locations has no position, or as [`Graph::add_zone`].
    pub fn set_radius(&mut self, agent: AgentId, radius: f64) -> Result<(), Error> {
        self.model.present_span(agent)?;
        limits::radius(radius, self.model.shapes.extent(), agent)?;
        let body = self.model.shapes.body(agent);
        if radius == body.radius {
            return Ok(());
        }
        self.model.shapes.edit().set_body(agent, Body { radius: radius.abs(), ..body });
        let mut shapes = self.shapes();
        // Witnesses for shapes that are gone make needless stays. They are chosen afresh once the whole fleet has its
        // radii, and whenever many have piled up, but so seldom that each change pays for a few routes.
        let (agents, discs) = (self.agent_count(), shapes.disc_count());
        let most_changes = if discs == agents { agents / 4 } else { 2 * agents };
        let refitted = match shapes.witnesses.as_mut().filter(|witnesses| discs > 0 && witnesses.changes < most_changes)
        {
            Some(witnesses) => {
                Arc::make_mut(witnesses).changes += 1;
                refit(&mut self.model, shapes, [agent])
            }
            None => self.choose_witnesses_afresh(),
        };
        refitted.inspect_err(|_| self.model.shapes.edit().set_body(agent, body))
    }

    /// Sets the time between one agent's release of the location and the start of the next one's move into it, like a
    /// lift that has to come back; 0 is the default. It counts from the report that releases the location, if the
    /// location had a gap by then. Nobody follows closely into such a location.
    ///
    /// # Errors
    /// The time is negative or past a [limit](limits), or an agent has been granted the location while another is
    /// still on it.
    pub fn set_gap(&mut self, location: impl Into<Location>, gap: Ticks) -> Result<(), Error> {
        let location = location.into();
        let gap = limits::duration(gap, 0, || format!("the gap at {}", self.naming().name(location)))?;
        let old = self.model.shapes.gap(location);
        self.model.shapes.edit().set_gap(location, gap);
        self.refit(agents_at(&self.model, [location]))
            .inspect_err(|_| self.model.shapes.edit().set_gap(location, old))?;
        match self.model.windows.running_gap(location) {
            Some(_) if gap == 0 => self.model.windows.edit().set_running_gap(location, None),
            Some(running) if gap > old => self.model.run_gap(location, running),
            _ => {}
        }
        Ok(())
    }

    /// The agent's [length](Graph::set_length).
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn length(&self, agent: AgentId) -> Result<u32, Error> {
        self.model.checked_span(agent).map(|_| self.model.shapes.body(agent).length)
    }

    /// The agent's [radius](Graph::set_radius).
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn radius(&self, agent: AgentId) -> Result<f64, Error> {
        self.model.checked_span(agent).map(|_| self.model.shapes.body(agent).radius)
    }

    /// Where the location is, if it has been given a [position](Graph::set_positions).
    pub fn position(&self, location: impl Into<Location>) -> Option<(f64, f64)> {
        self.model.shapes.position(location.into()).map(|point| (point.x, point.y))
    }

    /// Each [zone](Graph::add_zone) with a location that was put into it, sorted.
    pub fn zones(&self) -> Vec<(Location, Location)> {
        let mut zones = Vec::from_iter(self.model.shapes.memberships().map(|(location, zone)| (zone, location)));
        zones.sort_with(Ord::cmp);
        zones
    }

    /// The location's [gap](Graph::set_gap), which is 0 unless one was set.
    pub fn gap(&self, location: impl Into<Location>) -> Ticks {
        Ticks(self.model.shapes.gap(location.into()).into())
    }

    /// The vertex's [earliest time](Graph::set_earliest) on the clock, if it has one that is still to come.
    ///
    /// # Errors
    /// The vertex is unknown.
    pub fn earliest(&self, vertex: Vertex) -> Result<Option<Ticks>, Error> {
        let is_open = self.model.unreached_node(vertex)?.is_some_and(|node| !self.model.is_committed(node));
        Ok(self.model.windows.earliest(vertex).filter(|&clock| is_open && clock > self.model.clock()).map(Ticks))
    }

    fn shapes(&self) -> Shapes {
        (*self.model.shapes).clone()
    }

    fn choose_witnesses_afresh(&mut self) -> Result<(), Error> {
        let (mut shapes, agents) = (self.shapes(), self.model.agents());
        shapes.witnesses = (shapes.disc_count() > 0).then(Arc::default);
        refit(&mut self.model, shapes, agents)
    }

    /// Derives the stays of `agents` again after a change to the shapes.
    fn refit(&mut self, agents: impl IntoIterator<Item = AgentId>) -> Result<(), Error> {
        let shapes = self.shapes();
        refit(&mut self.model, shapes, agents)
    }
}
