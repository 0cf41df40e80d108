//! From a saved state to a graph. The file is not trusted: all that the graph relies on is checked here.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::document::{Document, SavedAgent, SavedEdge, SavedMode, SavedNaming, SavedVertex};
use crate::format::Error;
use crate::model::{
    self, AgentId, AgentState, Edge, Itinerary, Location, Mode, Model, Naming, Place, PlannedTimes, Route, RouteEnd,
    Site, Sort, StayId, Table, Ticks, Turn, Vertex, Visit, limits,
};
use crate::{Graph, edit, timing};

/// Turns start at planned times at most, and rise by 1 with each visit that is added.
const MAX_TURN: i64 = 2 * limits::MAX_CLOCK.0;

impl Document {
    pub(super) fn restore(self) -> Result<Graph, Error> {
        self.check_version()?;
        let mut model = Model::new(match self.mode {
            SavedMode::Strict => Mode::Strict,
            SavedMode::Following => Mode::Following,
            SavedMode::StrictWithRotations => Mode::StrictWithRotations,
        });
        model.naming = match &self.naming {
            SavedNaming::Numbers => Naming::Numbers,
            SavedNaming::Cells => Naming::Cells,
            SavedNaming::Names(names) => Naming::Names(names.0.as_slice().into()),
        };
        limits::within(self.clock, 0, limits::MAX_CLOCK.0, || "the clock".into())?;
        model.fleet.edit().advance_clock(self.clock);
        restore_agents(&mut model, &self.agents)?;
        if let Some(floor) = &self.floor {
            floor.restore_shapes(&mut model)?;
            floor.check_witnesses(&mut model)?;
        }
        restore_order(&mut model, &self.agents)?;
        self.floor.iter().try_for_each(|floor| floor.restore_rotations(&mut model))?;
        restore_edges(&mut model, &self.edges)?;
        edit::check_commitments(&model)?;
        self.restore_plan(&mut model)?;
        self.restore_reversals(&mut model)?;
        let mut graph = Graph::of(model);
        if self.floor.is_none() {
            // Version 1 knows no diagonals. They get their turns from the plan or the schedule.
            graph.set_naming(graph.naming().clone());
        }
        Ok(graph)
    }

    fn check_version(&self) -> Result<(), Error> {
        let is_sized = self.version >= 2;
        let mut sizes = self.agents.iter().flatten().map(|agent| agent.size.is_some()).chain([self.floor.is_some()]);
        match (is_sized, sizes.all(|has_it| has_it == is_sized)) {
            (true, false) => Err(Error::malformed("version 2 needs `floor`, and `size` in each agent")),
            (false, agrees) if !agrees || matches!(self.mode, SavedMode::StrictWithRotations) => {
                Err(Error::malformed("version 1 has no `floor`, no `size` and no mode with rotations"))
            }
            _ => Ok(()),
        }
    }

    fn restore_plan(&self, model: &mut Model) -> Result<(), Error> {
        if !self.plan_is_open {
            model.plan.close();
            return Ok(());
        }
        if self.floor.is_some() {
            let mut times = Table::filled(model.routes.node_count(), 0);
            for (agent, saved) in model.agents().zip(self.agents.iter()) {
                let (span, Some(size)) = (model.span(agent), saved.as_ref().and_then(|saved| saved.size.as_ref()))
                else {
                    continue;
                };
                let planned = size.planned.as_ref().filter(|planned| planned.len() == span.nodes().len());
                let lack = || Error::malformed(format!("the plan is open, but agent {agent} lacks `planned` times"));
                times[span.first..=span.last].copy_from_slice(planned.ok_or_else(lack)?);
            }
            model.plan = PlannedTimes::Apart(Arc::new(times));
        }
        match model
            .agents()
            .find(|&agent| model.state(agent).committed > 0 || model.planned(model.span(agent).first) > 0)
        {
            Some(agent) => {
                Err(Error::malformed(format!("the plan is open, but agent {agent} is not at its start at time 0")))
            }
            None => Ok(edit::check_planned_times(model)?),
        }
    }

    fn restore_reversals(&self, model: &mut Model) -> Result<(), Error> {
        let sites = self.floor.as_ref().map(|floor| &floor.last_solve_places);
        if sites.is_some_and(|sites| sites.len() != self.before_last_solve.len()) {
            return Err(Error::malformed("`last_solve_places` and `before_last_solve` must be equally long"));
        }
        let mut listed = FxHashSet::default();
        for (i, visitors) in self.before_last_solve.iter().enumerate() {
            let (visitors, mut site) = (visitors.iter().copied().map(vertex), sites.map(|sites| Site::from(sites[i])));
            for visitor in visitors.clone() {
                site = site.or(model.location(model.checked_node(visitor)?).map(Site::Location));
                if !listed.insert((visitor, site.filter(|_| sites.is_some()))) {
                    return Err(Error::malformed(format!("`before_last_solve` has the vertex {visitor} twice")));
                }
            }
            // Where no visitor is left, any place will do.
            model.reversals.edit().push_place(site.unwrap_or(Site::Location(Location(0))), visitors);
        }
        Ok(())
    }
}

pub(super) fn vertex((agent, index): SavedVertex) -> Vertex {
    AgentId(agent).at(index)
}

pub(super) fn check_turn(turn: i64, agent: AgentId) -> Result<(), model::Error> {
    limits::within(turn, 0, MAX_TURN, || format!("`turns` of agent {agent}"))
}

fn restore_agents(model: &mut Model, agents: &[Option<SavedAgent>]) -> Result<(), Error> {
    for (saved, agent) in agents.iter().zip((0..).map(AgentId)) {
        let route = saved.as_ref().map_or(Ok(Route::new([Visit::NOWHERE])), |saved| saved.route(agent))?;
        let stops = Itinerary::of(agent, &route.visits)?;
        if stops.stops.len() != route.visits.len() {
            return Err(model::Error::InvalidRoute {
                agent,
                reason: "two consecutive vertices have one location".into(),
            }
            .into());
        }
        edit::check_room(model, &stops, route.weight)?;
        let state = saved.as_ref().map(|saved| saved.state(agent, model.clock())).transpose()?;
        edit::store_route(model, agent, saved.as_ref().map_or(0, |saved| saved.first_vertex), &stops, &route);
        state.into_iter().for_each(|state| model.fleet.edit().set_state(agent, state));
        saved.iter().flat_map(|saved| &saved.size).try_for_each(|size| size.restore(model, agent))?;
    }
    model.agents().filter(|agent| agents[agent.index()].is_none()).for_each(|agent| model.routes.edit().vacate(agent));
    Ok(())
}

impl SavedAgent {
    fn route(&self, agent: AgentId) -> Result<Route, model::Error> {
        let invalid = |reason: &str| Err(model::Error::InvalidRoute { agent, reason: reason.into() });
        let count = self.locations.len();
        if count == 0 || [&self.turns, &self.travel, &self.dwell].iter().any(|column| column.len() != count) {
            return invalid("`locations`, `turns`, `travel` and `dwell` must be equally long, and not empty");
        }
        limits::weight(self.weight, agent)?;
        let visit = |i: usize| Visit {
            location: self.locations[i].map(Location),
            travel: Ticks(self.travel[i]),
            dwell: Ticks(self.dwell[i]),
            ..Visit::NOWHERE
        };
        let visits = (0..count).map(visit).collect();
        Ok(Route { visits, weight: self.weight, end: if self.leaves { RouteEnd::Leaves } else { RouteEnd::Parks } })
    }

    fn state(&self, agent: AgentId, now: i64) -> Result<AgentState, model::Error> {
        let check = |field: &str, value: i64, least: i64, most: i64| {
            limits::within(value, least, most, || format!("`{field}` of agent {agent}"))
        };
        let (first, reached, longest) = (self.first_vertex.into(), self.reached.into(), limits::MAX_DURATION.0);
        let moves = self.locations.len() as i64 - 1;
        check("first_vertex", first, 0, i64::from(limits::MAX_VERTEX_INDEX) - moves)?;
        check("reached", reached, first, first + moves)?;
        check("reported", self.reported.into(), 0, reached)?;
        check("committed", self.committed.into(), reached, first + moves)?;
        check("delayed_until", self.delayed_until, 0, now + longest)?;
        check("dwells_until", self.dwells_until, 0, now + longest)?;
        check("travel_left", self.travel_left, (reached < first + moves).into(), longest)?;
        check("travel_since", self.travel_since, 0, now)?;
        self.turns.iter().try_for_each(|&turn| check_turn(turn, agent))?;
        Ok(AgentState {
            progress: self.reached,
            reported: self.reported,
            committed: self.committed,
            delayed_until: self.delayed_until,
            dwells_until: self.dwells_until,
            travel_left: self.travel_left,
            travel_since: self.travel_since,
            stuck: self.stuck,
            found_at: 0,
            waited: 0,
        })
    }
}

fn restore_order(model: &mut Model, agents: &[Option<SavedAgent>]) -> Result<(), Error> {
    let mut stays = Vec::new();
    for (agent, saved) in model.agents().zip(agents).filter_map(|(agent, saved)| Some((agent, saved.as_ref()?))) {
        let (span, mut wide) = (*model.span(agent), saved.size.as_ref().map(|size| size.turns()).unwrap_or_default());
        for (node, &turn) in span.nodes().zip(saved.turns.iter()) {
            model.order.edit().insert(Place::NOWHERE, StayId::plain(node), turn);
        }
        let mismatch =
            || Error::malformed(format!("the `stays` of agent {agent} are not those of its route and shape"));
        for claim in model.shapes.claims(model.shapes.body(agent), &model.stored_route(agent))? {
            let turn = match claim.is_plain {
                true => saved.turns[claim.enter as usize],
                false => wide.remove(&(span.first_index + claim.enter, claim.site)).ok_or_else(mismatch)?,
            };
            stays.push((claim, turn, span.first));
        }
        wide.is_empty().then_some(()).ok_or_else(mismatch)?;
    }
    stays.sort_on(|&(claim, turn, first)| (claim.site, turn, first.plus(claim.enter)));
    for stays in stays.chunk_by(|one, other| one.0.site == other.0.site) {
        let mut ahead: Option<StayId> = None;
        for (claim, turn, first) in stays {
            let stay = model.add_stay(*first, claim, Turn::At(*turn));
            ahead.replace(stay).map_or(Ok(()), |ahead| check_in_order(model, ahead, stay))?;
        }
    }
    Ok(limits::stays(model.stays.count())?)
}

fn check_in_order(model: &Model, first: StayId, second: StayId) -> Result<(), Error> {
    let [one, other] = [first, second].map(|stay| model.stay(stay));
    let fault = match () {
        () if !model.order.precedes(first, second) => "have the same turn",
        () if model.parks(first) => "come in this order, though the first parks",
        () if model.owner(first) == model.owner(second) && one.enter > other.enter && !model.has_left(first) => {
            "come in this order"
        }
        () => return Ok(()),
    };
    let [first, second] = [one, other].map(|stay| model.routes.vertex(stay.enter));
    let place = model.places.site(one.place).describe(&model.naming);
    Err(Error::malformed(format!("the vertices {first} and {second} {fault} at {place}")))
}

fn restore_edges(model: &mut Model, edges: &[SavedEdge]) -> Result<(), model::Error> {
    limits::count(edges.len(), limits::MAX_EDGES, "added edges")?;
    for saved in edges {
        let (from, to, cost) = (vertex(saved.from), vertex(saved.to), Ticks(saved.cost));
        let edge = match saved.reverse_cost {
            Some(reverse_cost) => Edge::switchable(from, to, cost, Ticks(reverse_cost)),
            None => Edge::fixed(from, to, cost),
        };
        model.check_edge_alone(&edge)?;
        if model.unreached_node(from)?.is_none() || model.unreached_node(to)?.is_none() {
            return Err(model::Error::InvalidEdge { from, to, reason: "one of its ends is already reached" });
        }
        model.store_edge(edge);
        if saved.reversed_by_last_solve {
            model.reversals.edit().push_edge(edge);
        }
    }
    model.check_cost_fits(0, 0)?;
    timing::check_fixed_edges(model).map_err(model::Error::FixedCycle)
}
