//! From a saved state to a graph. The file is not trusted: all that the graph relies on is checked here.

use std::sync::Arc;

use super::document::{Document, SavedAgent, SavedEdge, SavedMode, SavedNaming, SavedVertex};
use crate::format::Error;
use crate::format::json::List;
use crate::graph::{
    self, AgentId, AgentState, Edge, Graph, Location, Mode, Naming, Place, Route, RouteEnd, Ticks, Vertex, Visit,
    limits, vertices_of,
};

/// Turns start at planned times at most, and rise by 1 with each visit that is added.
const MAX_TURN: i64 = 2 * limits::MAX_CLOCK.0;

impl Document {
    pub(super) fn restore(self) -> Result<Graph, Error> {
        let mut graph = Graph::new(match self.mode {
            SavedMode::Strict => Mode::Strict,
            SavedMode::Following => Mode::Following,
        });
        graph.set_naming(match self.naming {
            SavedNaming::Numbers => Naming::Numbers,
            SavedNaming::Cells => Naming::Cells,
            SavedNaming::Names(names) => Naming::Names(names.0.into()),
        });
        limits::within(self.clock, 0, limits::MAX_CLOCK.0, || "the clock".into())?;
        graph.clock = self.clock;
        restore_agents(&mut graph, &self.agents)?;
        restore_order(&mut graph, &self.agents)?;
        restore_edges(&mut graph, &self.edges)?;
        graph.check_commitments()?;
        if self.plan_is_open {
            check_open_plan(&graph)?;
        }
        graph.plan_is_open = self.plan_is_open;
        restore_changes(&mut graph, &self.before_last_solve)?;
        graph.layout_changed();
        Ok(graph)
    }
}

fn vertex((agent, index): SavedVertex) -> Vertex {
    AgentId(agent).at(index)
}

fn restore_agents(graph: &mut Graph, agents: &[Option<SavedAgent>]) -> Result<(), Error> {
    for (saved, agent) in agents.iter().zip((0..).map(AgentId)) {
        let route = saved.as_ref().map_or(Ok(Route::new([Visit::NOWHERE])), |saved| saved.route(agent))?;
        graph.check_room(&route.visits, route.weight)?;
        graph.store_route(agent, &route.visits, &route);
        if let Some(saved) = saved {
            graph.states[agent.index()] = saved.state(agent, graph.clock)?;
            Arc::make_mut(&mut graph.arena).spans[agent.index()].first_index = saved.first_vertex;
        }
    }
    let vacant = graph.agents().filter(|agent| agents[agent.index()].is_none());
    Arc::make_mut(&mut graph.arena).vacant = vacant.collect();
    Ok(())
}

impl SavedAgent {
    fn route(&self, agent: AgentId) -> Result<Route, graph::Error> {
        let invalid = |reason: &str| Err(graph::Error::InvalidRoute { agent, reason: reason.into() });
        let count = self.locations.len();
        if count == 0 || [&self.turns, &self.travel, &self.dwell].iter().any(|column| column.len() != count) {
            return invalid("`locations`, `turns`, `travel` and `dwell` must be equally long, and not empty");
        }
        limits::weight(self.weight, agent)?;
        let visit = |i: usize| Visit {
            location: self.locations[i].map(Location),
            planned: None,
            travel: Ticks(self.travel[i]),
            dwell: Ticks(self.dwell[i]),
        };
        let visits = vertices_of(agent, &(0..count).map(visit).collect::<Vec<_>>())?;
        if visits.len() != count {
            return invalid("two consecutive vertices have one location");
        }
        Ok(Route { visits, weight: self.weight, end: if self.leaves { RouteEnd::Leaves } else { RouteEnd::Parks } })
    }

    fn state(&self, agent: AgentId, now: i64) -> Result<AgentState, graph::Error> {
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
        self.turns.iter().try_for_each(|&turn| check("turns", turn, 0, MAX_TURN))?;
        Ok(AgentState {
            progress: self.reached,
            reported: self.reported,
            committed: self.committed,
            delayed_until: self.delayed_until,
            dwells_until: self.dwells_until,
            travel_left: self.travel_left,
            travel_since: self.travel_since,
            stuck: self.stuck,
        })
    }
}

fn restore_order(graph: &mut Graph, agents: &[Option<SavedAgent>]) -> Result<(), Error> {
    let saved = agents.iter().zip(&graph.arena.spans).filter_map(|(saved, span)| Some((saved.as_ref()?, span)));
    let visits = saved.flat_map(|(saved, span)| saved.turns.iter().copied().zip(span.nodes()));
    let mut visits: Vec<_> = visits.map(|(turn, node)| (graph.arena.place[node.index()], turn, node)).collect();
    visits.sort_unstable();
    for pair in visits.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].0 != Place::NOWHERE) {
        let ((place, turn, first), (_, next_turn, second)) = (pair[0], pair[1]);
        let fault = match () {
            () if turn == next_turn => "have the same turn",
            () if graph.arena.parks(first) => "come in this order, though the first parks",
            () if graph.agent_of(first) == graph.agent_of(second) && first > second => "come in this order",
            () => continue,
        };
        let (first, second) = (graph.arena.vertex(first), graph.arena.vertex(second));
        let location = graph.naming.name(graph.arena.locations[place.index()]);
        return Err(Error::malformed(format!("the vertices {first} and {second} {fault} at {location}")));
    }
    let order = Arc::make_mut(&mut graph.order);
    visits.into_iter().for_each(|(place, turn, node)| order.insert(place, node, turn));
    Ok(())
}

fn restore_edges(graph: &mut Graph, edges: &[SavedEdge]) -> Result<(), graph::Error> {
    limits::count(edges.len(), limits::MAX_EDGES, "added edges")?;
    for saved in edges {
        let (from, to, cost) = (vertex(saved.from), vertex(saved.to), Ticks(saved.cost));
        let edge = match saved.reverse_cost {
            Some(reverse_cost) => Edge::switchable(from, to, cost, Ticks(reverse_cost)),
            None => Edge::fixed(from, to, cost),
        };
        graph.check_edge_alone(&edge)?;
        if graph.unreached_node(from)?.is_none() || graph.unreached_node(to)?.is_none() {
            return Err(graph::Error::InvalidEdge { from, to, reason: "one of its ends is already reached" });
        }
        graph.store_edge(edge);
        if saved.reversed_by_last_solve {
            Arc::make_mut(&mut graph.changes).edges.push(edge);
        }
    }
    limits::cost_fits(graph.total_ticks(), graph.arena.total_weight)?;
    graph.check_fixed_edges().map_err(graph::Error::FixedCycle)
}

fn restore_changes(graph: &mut Graph, places: &[List<SavedVertex>]) -> Result<(), Error> {
    let mut is_listed = vec![false; graph.arena.node_count()];
    for visitors in places {
        for visitor in visitors.iter().copied().map(vertex) {
            if std::mem::replace(&mut is_listed[graph.checked_node(visitor)?.index()], true) {
                return Err(Error::malformed(format!("`before_last_solve` has the vertex {visitor} twice")));
            }
        }
        Arc::make_mut(&mut graph.changes).push_place(visitors.iter().copied().map(vertex));
    }
    Ok(())
}

fn check_open_plan(graph: &Graph) -> Result<(), Error> {
    let has_begun = |&agent: &AgentId| {
        graph.states[agent.index()].committed > 0 || graph.order.turn[graph.span(agent).first.index()] > 0
    };
    match graph.agents().find(has_begun) {
        Some(agent) => {
            Err(Error::malformed(format!("the plan is open, but agent {agent} is not at its start at time 0")))
        }
        None => Ok(graph.check_turns_are_a_plan()?),
    }
}
