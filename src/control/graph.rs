//! The graph, and what it can tell of its routes and its schedule.

use crate::model::{AgentId, Cost, Deadlock, Error, Mode, Model, Naming, Objective, Route, Ticks, Vertex, Visit};
use crate::timing::{self, Forecast, Schedule};

/// A multi-agent plan under execution. It always holds one complete order: the plan's at first, then the best one
/// that a [`Solver`](crate::Solver) found.
///
/// Cloning is cheap: clones share all that neither has changed.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(super) model: Model,
    forecast: Forecast,
}

impl Graph {
    /// A graph without agents.
    pub fn new(mode: Mode) -> Graph {
        Graph::of(Model::new(mode))
    }

    pub(crate) fn of(model: Model) -> Graph {
        Graph { model, forecast: Forecast::default() }
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// Panics if an inner invariant is broken. It is for the library's own tests.
    #[doc(hidden)]
    pub fn validate(&self) {
        self.model.validate();
        timing::validate_kept_times(&self.model);
    }

    /// How closely agents may follow each other.
    pub fn mode(&self) -> Mode {
        self.model.mode()
    }

    /// How locations are spelled in messages and files.
    pub fn naming(&self) -> &Naming {
        &self.model.naming
    }

    /// The time that has passed since the graph was made, by the caller's reports.
    pub fn clock(&self) -> Ticks {
        Ticks(self.model.clock())
    }

    /// How many agent numbers are in use. A [removed](Graph::remove_agent) agent counts until its number is reused,
    /// and has one vertex without a location.
    pub fn agent_count(&self) -> usize {
        self.model.agent_count()
    }

    /// All agents, by number.
    pub fn agents(&self) -> impl ExactSizeIterator<Item = AgentId> + use<> {
        self.model.agents()
    }

    /// How many vertices all routes have, passed ones included.
    pub fn vertex_count(&self) -> usize {
        self.model.routes.spans().iter().map(|span| span.last_index() as usize + 1).sum()
    }

    /// The last vertex of the agent's route.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn last_vertex(&self, agent: AgentId) -> Result<Vertex, Error> {
        Ok(agent.at(self.model.checked_span(agent)?.last_index()))
    }

    /// The vertex that the agent last reached.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn progress(&self, agent: AgentId) -> Result<Vertex, Error> {
        self.model.checked_span(agent)?;
        Ok(agent.at(self.model.state(agent).progress))
    }

    /// What is left of the agent's route, from the vertex that it last reached, without planned times. Each stop is
    /// followed by the further locations that it was given; [`Route::stops`] leaves those out.
    ///
    /// # Errors
    /// The agent is unknown.
    pub fn remaining_route(&self, agent: AgentId) -> Result<Route, Error> {
        let span = self.model.checked_span(agent)?;
        let visits = self.model.shown_route(self.model.current_node(agent)).visits();
        Ok(Route { visits, weight: span.weight, end: span.end() })
    }

    /// The location and times of a vertex.
    ///
    /// # Errors
    /// The vertex is unknown, or was passed and has been dropped to save memory.
    pub fn visit(&self, vertex: Vertex) -> Result<Visit, Error> {
        Ok(self.model.shown_visit(self.model.checked_node(vertex)?))
    }

    /// The earliest arrival times under the current order. A [stuck](Graph::report_stuck) agent counts as delayed for
    /// much longer than any route takes; [`Graph::arrivals`] tells which times depend on that.
    ///
    /// # Errors
    /// The order deadlocks. A solve may find one that does not.
    pub fn schedule(&self) -> Result<Schedule, Deadlock> {
        timing::schedule(&self.model)
    }

    /// What the [schedule](Graph::schedule) costs.
    ///
    /// # Errors
    /// The order deadlocks.
    pub fn cost(&self, objective: Objective) -> Result<Cost, Deadlock> {
        Ok(self.model.cost_of(objective, &timing::checked_times(&self.model)?))
    }

    /// How long from now until the vertex is reached under the current order: 0 if it has been, and `None` if that
    /// depends on a [stuck](Graph::report_stuck) agent or an obstacle. It takes time in proportion to what the vertex
    /// waits for.
    ///
    /// # Errors
    /// The vertex is unknown, or it lies behind a deadlock.
    pub fn arrival(&self, vertex: Vertex) -> Result<Option<Ticks>, Error> {
        if vertex.index <= self.progress(vertex.agent)?.index {
            return Ok(Some(Ticks(0)));
        }
        let node = self.model.checked_node(vertex)?;
        self.forecast.up_to(&self.model, node, |time_of| time_of(node)).map_err(Error::Deadlock)
    }

    /// The [arrival](Graph::arrival) at each vertex of the agent, from the one that it last reached to its last.
    ///
    /// # Errors
    /// The agent is unknown, or its route runs into a deadlock.
    pub fn arrivals(&self, agent: AgentId) -> Result<Vec<Option<Ticks>>, Error> {
        let (model, last) = (&self.model, self.model.checked_span(agent)?.last);
        self.forecast.up_to(model, last, |time_of| model.rest_of(agent).map(time_of).collect()).map_err(Error::Deadlock)
    }

    /// The rotations that the current order has still to make, each as the vertices that its agents move into. In
    /// strict mode they make it deadlock, and a solve takes as many apart as it can. Following mode keeps track of
    /// none.
    pub fn rotations(&self) -> Vec<Vec<Vertex>> {
        timing::rotations(&self.model, true)
    }
}
