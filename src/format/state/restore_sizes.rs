//! Restores what version 2 of the saved state adds. The wide stays are derived again, and must be those of the file.

use std::sync::Arc;

use super::restore::{check_turn, vertex};
use super::sizes::{SavedFloor, SavedSize};
use crate::format::Error;
use crate::model::{
    self, AgentId, Body, Extra, Lane, Location, Mode, Model, Point, Rotations, RunningGap, Site, Ticks, Witness,
    Witnesses, limits,
};

fn point(x: f64, y: f64, what: &dyn Fn() -> String) -> Result<Point, model::Error> {
    limits::position(x, y, what)?;
    Ok(Point { x, y })
}

impl SavedFloor {
    /// The agents must be in the model.
    pub(super) fn restore_shapes(&self, model: &mut Model) -> Result<(), Error> {
        let (now, shapes) = (model.clock(), model.shapes.edit());
        shapes.has_diagonals = self.diagonals;
        shapes.unguarded = self.unguarded.iter().map(|&site| site.into()).collect();
        for zone in self.zones.chunk_by(|one, other| one.0 == other.0) {
            let locations = Vec::from_iter(zone.iter().map(|&(_, location)| Location(location)));
            shapes.add_zone(Location(zone[0].0), &locations, &model.naming)?;
        }
        for &(location, gap) in self.gaps.iter() {
            shapes.set_gap(Location(location), limits::duration(Ticks(gap), 1, || format!("the gap at {location}"))?);
        }
        let mut positions = Vec::new();
        for &(location, x, y) in self.positions.iter() {
            positions.push((Location(location), Some(point(x, y, &|| format!("the location {location}"))?)));
        }
        shapes.set_positions(positions);
        shapes.check_radii()?;
        if let Some(witnesses) = &self.witnesses {
            let witness = |&(x, y, lane): &_| {
                point(x, y, &|| "a witness".into()).map(|point| Witness { point, lane: Lane(lane) })
            };
            let points = witnesses.iter().map(witness);
            shapes.witnesses = Some(Arc::new(Witnesses::of(points.collect::<Result<_, _>>()?)));
        }
        limits::patience(self.patience)?;
        model.fleet.edit().patience = self.patience;
        let obstacles = model.obstacles.edit();
        self.blocked
            .iter()
            .flat_map(|list| list.iter())
            .for_each(|&location| obstacles.set_blocked(Location(location), true));
        obstacles.follow(&model.shapes);
        for &(location, since, by) in self.released.iter() {
            limits::within(since, 0, now, || format!("the last release of {location}"))?;
            let released_by = by.map(AgentId).map(|agent| model.present_span(agent).map(|_| agent)).transpose()?;
            model.run_gap(Location(location), RunningGap { since, released_by });
        }
        Ok(())
    }

    /// Checks that the file's witnesses stand for all clashes of the routes, so that no disc can hit another.
    pub(super) fn check_witnesses(&self, model: &mut Model) -> Result<(), Error> {
        let route = |agent| (agent, model.stored_route(agent));
        let routes: Vec<_> = model.agents().filter(|_| self.witnesses.is_some()).map(route).collect();
        routes.iter().try_for_each(|(agent, route)| model.check_positions(&model.shapes, *agent, route))?;
        let mode = model.mode();
        let missing = model.shapes.edit().cover(routes.iter().map(|(agent, route)| (*agent, route)), mode)?;
        match missing.first() {
            Some(Witness { point, .. }) => {
                Err(Error::malformed(format!("`witnesses` has none for the clash of discs at {point}")))
            }
            None if self.witnesses.is_none() && model.shapes.disc_count() > 0 => {
                Err(Error::malformed("an agent has a radius, but there are no `witnesses`"))
            }
            None if self.witnesses.is_some() && model.shapes.disc_count() == 0 => {
                Err(Error::malformed("there are `witnesses`, but no agent has a radius"))
            }
            None => Ok(()),
        }
    }

    /// The order must be in the model.
    pub(super) fn restore_rotations(&self, model: &mut Model) -> Result<(), Error> {
        let mut rotations = Rotations::default();
        for ring in self.rotations.iter() {
            let ring = Vec::from_iter(ring.iter().copied().map(vertex));
            let mut agents = rustc_hash::FxHashSet::default();
            for &member in &ring {
                let node = model.unreached_node(member)?.filter(|&node| rotations.of(node).is_none());
                if node.is_none() || !agents.insert(member.agent) {
                    return Err(Error::malformed(format!("the vertex {member} cannot be in this rotation")));
                }
            }
            let is_under_way = ring.iter().all(|&member| model.is_committed(model.routes.node(member)));
            if model.mode() != Mode::StrictWithRotations || ring.len() < 2 || !(is_under_way || model.is_ring(&ring)) {
                return Err(Error::malformed("a rotation is no ring of moves, or the mode has no rotations"));
            }
            rotations.add(ring, &model.routes);
        }
        model.rotations.replace(rotations);
        Ok(())
    }
}

impl SavedSize {
    /// The agent's route and state must be in the model.
    pub(super) fn restore(&self, model: &mut Model, agent: AgentId) -> Result<(), Error> {
        limits::length(self.length, agent)?;
        limits::radius(self.radius, model.shapes.extent(), agent)?;
        model.shapes.edit().set_body(agent, Body { length: self.length, radius: self.radius.abs() });
        limits::due(self.due, agent)?;
        model.windows.edit().set_due(agent, self.due);
        for &(index, clock) in self.earliest.iter() {
            let vertex = agent.at(index);
            limits::earliest(clock, model.clock(), vertex)?;
            if model.is_committed(model.checked_node(vertex)?) {
                return Err(model::Error::Granted { vertex }.into());
            }
            model.windows.edit().set_earliest(vertex, Some(clock));
        }
        for &(index, location, is_passing) in self.further.iter() {
            model.checked_node(agent.at(index))?;
            model.routes.edit().add_extra(agent.at(index), Extra { location: Location(location), is_passing });
        }
        self.stays.iter().try_for_each(|&(_, _, turn)| check_turn(turn, agent))?;
        self.restore_live(model, agent)
    }

    fn restore_live(&self, model: &mut Model, agent: AgentId) -> Result<(), Error> {
        let span = *model.span(agent);
        let check = |field: &str, value, most| limits::within(value, 0, most, || format!("`{field}` of agent {agent}"));
        self.goal.map_or(Ok(()), |goal| check("goal", goal.into(), i64::from(span.last_index()) - 1))?;
        check("found_at", self.found_at.into(), model.state(agent).progress.into())?;
        check("waited", self.waited, model.clock())?;
        model.routes.edit().set_goal(agent, self.goal);
        let state = model.fleet.edit().state_mut(agent);
        (state.found_at, state.waited) = (self.found_at, self.waited);
        let Some(location) = self.found_on.map(Location) else { return Ok(()) };
        let is_bare = span.first == span.last && !span.leaves && !model.stored_route(agent).is_located();
        if !is_bare || self.found_at == 0 {
            return Err(Error::malformed(format!("agent {agent} has `found_on`, but a route or no `found_at`")));
        }
        model.obstacles.edit().set_stray(agent, Some(location), &model.shapes);
        Ok(())
    }

    /// The turn of each wide stay, by where it begins and its place.
    pub(super) fn turns(&self) -> rustc_hash::FxHashMap<(u32, Site), i64> {
        self.stays.iter().map(|&(index, site, turn)| ((index, site.into()), turn)).collect()
    }
}
