//! The expected arrivals of single agents. Only what they wait for is evaluated, and it is kept until the graph
//! changes. Once that is a fair share of the plan, one pass over all of it is quicker.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::{AgentId, Components, Error, Graph, Node, Precedence, Revision, Ticks, Vertex};

/// Times from here on come after a stuck agent. Real ones are far below it, so adding to it keeps its meaning.
const AFTER_STUCK: i64 = 1 << 60;
/// Times from here on come after a deadlock.
const AFTER_DEADLOCK: i64 = 1 << 61;
/// The search gives way to the pass after one node in this many, by when it has cost a fraction of that pass.
const SEARCHED_SHARE: usize = 64;
/// Setting up that pass costs about as much as searching this many nodes.
const PASS_OVERHEAD: usize = 32;

/// The times of one version of the graph.
#[derive(Debug, Default)]
struct Times {
    revision: Revision,
    searched: FxHashMap<Node, i64>,
    /// By node, if the whole plan has been evaluated.
    all: Option<Vec<i64>>,
    /// Whether that pass has been considered. It cannot tell which times lie behind a stuck agent or a deadlock.
    tried_all: bool,
}

impl Times {
    fn of(&self, node: Node) -> i64 {
        let time = self.all.as_ref().map_or_else(|| self.searched.get(&node), |all| all.get(node.index()));
        time.map_or(0, |&time| time.max(0))
    }
}

/// The times that have been asked for. A clone starts empty.
#[derive(Debug, Default)]
pub(super) struct Cache(Mutex<Times>);

impl Clone for Cache {
    fn clone(&self) -> Cache {
        Cache::default()
    }
}

impl Graph {
    /// How long from now until the vertex is reached under the current order: 0 if it has been, and `None` if that
    /// depends on a [stuck](Graph::report_stuck) agent. It takes time in proportion to what the vertex waits for.
    ///
    /// # Errors
    /// The vertex is unknown, or it lies behind a deadlock.
    pub fn arrival(&self, vertex: Vertex) -> Result<Option<Ticks>, Error> {
        self.checked_span(vertex.agent)?;
        if vertex.index <= self.states[vertex.agent.index()].progress {
            return Ok(Some(Ticks(0)));
        }
        let node = self.checked_node(vertex)?;
        self.forecast_up_to(node, |time_of| time_of(node))
    }

    /// The [arrival](Graph::arrival) at each vertex of the agent, from the one that it last reached to its last.
    ///
    /// # Errors
    /// The agent is unknown, or its route runs into a deadlock.
    pub fn arrivals(&self, agent: AgentId) -> Result<Vec<Option<Ticks>>, Error> {
        let last = self.checked_span(agent)?.last;
        self.forecast_up_to(last, |time_of| self.rest_of(agent).map(time_of).collect())
    }

    /// Evaluates `goal` and all before it, and lets `read` look the times up.
    fn forecast_up_to<T>(
        &self,
        goal: Node,
        read: impl FnOnce(&dyn Fn(Node) -> Option<Ticks>) -> T,
    ) -> Result<T, Error> {
        // A query that finds the cache in use does without it, so that it neither waits nor parks its thread.
        let (mut cached, mut own) = (self.forecast.0.try_lock(), Times::default());
        let times = cached.as_deref_mut().unwrap_or(&mut own);
        if times.revision != self.revision {
            *times = Times { revision: self.revision, ..Times::default() };
        }
        self.evaluate(goal, times);
        if times.of(goal) >= AFTER_DEADLOCK {
            self.schedule().map_err(Error::Deadlock)?;
        }
        Ok(read(&|node| Some(Ticks(times.of(node))).filter(|time| time.0 < AFTER_STUCK)))
    }

    fn evaluate(&self, goal: Node, times: &mut Times) {
        let mut search = Components::default();
        search.start_at(goal);
        let awaited = |node| self.all_before(node).map(|precedence| precedence.tail);
        while times.all.is_none() {
            let searched = &mut times.searched;
            let is_done = |node| self.is_reached(node) || searched.contains_key(&node);
            let Some(together) = search.next(awaited, is_done) else { return };
            let time = together.iter().map(|&node| self.earliest_after(node, searched)).max().unwrap_or(0);
            searched.extend(together.into_iter().map(|node| (node, time)));
            if !times.tried_all && searched.len() > self.arena.node_count() / SEARCHED_SHARE + PASS_OVERHEAD {
                let mut all = Vec::new();
                let works = !self.states.iter().any(|state| state.stuck) && self.earliest_times(&mut all).is_ok();
                (times.all, times.tried_all) = (works.then_some(all), true);
            }
        }
    }

    /// The unspent constraints that end at an unreached node, the one along its route included.
    fn all_before(&self, node: Node) -> impl Iterator<Item = Precedence> {
        let (tail, unhindered) = (node.previous(), &self.arena.unhindered);
        let along = Precedence { tail, head: node, cost: unhindered[node.index()] - unhindered[tail.index()] };
        self.waits_of(node).chain((!self.is_reached(tail)).then_some(along))
    }

    /// The earliest time of `node`, given the times of all that it waits for outside its own component.
    fn earliest_after(&self, node: Node, times: &FxHashMap<Node, i64>) -> i64 {
        let state = &self.states[self.agent_of(node).index()];
        let alone = match (self.is_reached(node.previous()), state.stuck) {
            (false, _) => 0,
            (true, false) => state.time_to_next(self.clock),
            (true, true) => AFTER_STUCK,
        };
        let after = |Precedence { tail, cost, .. }| match times.get(&tail) {
            Some(time) => time + cost,
            None if cost > 0 => AFTER_DEADLOCK,
            None => 0,
        };
        self.all_before(node).map(after).fold(alone, i64::max)
    }
}
