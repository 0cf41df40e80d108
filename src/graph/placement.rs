//! Where new visits go among the visitors of their locations: as late as they can without a deadlock.
//!
//! A new visit has to pass before an agent that parks at its location, and the first one before all who come later.
//! If visit `i` passes before `w`, then `w` and all that waits for `w` come after visit `i + 1`. A visitor that frees
//! its location only after visit `j` cannot pass before `j`, which is one more such pair. Nothing else is forced, so
//! this fixed point finds a place for the visits whenever the others' order leaves one.
//!
//! Visits that have their turns already move up by the same rule. Their old pairs close no cycle, so only the new
//! ones are followed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{AgentId, Error, Graph, Mode, Node, Place, Visit};

/// The rest of one agent's route.
pub(super) struct NewVisits<'a> {
    pub agent: AgentId,
    /// The node that is `vertices[0]`, unless the agent is new. The nodes after it are about to be cut.
    pub kept: Option<Node>,
    pub vertices: &'a [Visit],
    pub leaves: bool,
}

/// How late a node is bound to be: no earlier than a new visit, or strictly after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct After {
    visit: usize,
    strictly: bool,
}

impl After {
    fn plus(self, takes_time: bool) -> After {
        After { strictly: self.strictly || takes_time, ..self }
    }
}

struct Placement<'a> {
    graph: &'a Graph,
    new: &'a NewVisits<'a>,
    /// Whether the others keep their order among themselves. If not, only what holds in every order is derived.
    keeps_order: bool,
    /// Set to the kept node if the visits are the nodes after it, which keep their turns unless they have to move up.
    moves_up_after: Option<Node>,
    /// By place: the new visits to it, but for the first.
    visits_to: FxHashMap<Place, SmallVec<[usize; 2]>>,
    /// By new visit: the first visitor that it has to pass before.
    behind: Vec<Option<Node>>,
    bounds: FxHashMap<Node, After>,
    /// Bounds that have not been passed on. The latest goes first, and of equal ones that of the node that could be
    /// reached soonest. That finds the bounds that replace others before those have spread far.
    queue: BinaryHeap<(After, Reverse<i64>, Node)>,
}

impl Graph {
    /// For each new visit, the visitor that it has to go just before, or `None` if it goes last.
    pub(super) fn find_turns(&self, new: &NewVisits<'_>) -> Result<Vec<Option<Node>>, Error> {
        Placement::new(self, new).run()
    }

    /// For each vertex from the agent's last committed one on, the visitor that it has to move up before, if any, so
    /// that `node` passes before `visitor`.
    pub(super) fn find_turns_before(&self, node: Node, visitor: Node) -> Result<Vec<Option<Node>>, Error> {
        let (agent, span) = (self.agent_of(node), self.arena.span_of(node));
        let kept = self.committed_node(agent);
        let vertices: Vec<Visit> = (kept.0..=span.last.0).map(|node| self.visit_at(Node(node))).collect();
        let new = NewVisits { agent, kept: Some(kept), vertices: &vertices, leaves: span.leaves };
        let mut placement = Placement { moves_up_after: Some(kept), ..Placement::new(self, &new) };
        placement.pass_before(node.index() - kept.index(), visitor)?;
        placement.propagate()
    }

    /// As [`Graph::find_turns`]. While nothing has moved, the order may deadlock if another order might not.
    pub(super) fn place_new_agent(
        &self,
        agent: AgentId,
        vertices: &[Visit],
        leaves: bool,
    ) -> Result<Vec<Option<Node>>, Error> {
        let new = NewVisits { agent, kept: None, vertices, leaves };
        self.find_turns(&new).or_else(|blocked| {
            let has_moved = self.clock > 0 || self.states.iter().any(|state| state.committed > 0);
            if has_moved { Err(blocked) } else { Placement { keeps_order: false, ..Placement::new(self, &new) }.run() }
        })
    }
}

impl<'a> Placement<'a> {
    fn new(graph: &'a Graph, new: &'a NewVisits<'a>) -> Placement<'a> {
        let mut placement = Placement {
            graph,
            new,
            keeps_order: true,
            moves_up_after: None,
            visits_to: FxHashMap::default(),
            behind: vec![None; new.vertices.len()],
            bounds: FxHashMap::default(),
            queue: BinaryHeap::new(),
        };
        for visit in 1..new.vertices.len() {
            if let Some(place) = placement.place_of(visit) {
                placement.visits_to.entry(place).or_default().push(visit);
            }
        }
        placement
    }

    fn run(mut self) -> Result<Vec<Option<Node>>, Error> {
        let graph = self.graph;
        self.hold_first_location()?;
        for visit in 1..self.new.vertices.len() {
            let last = self.place_of(visit).and_then(|place| graph.order.visitors[place.index()].last());
            if let Some(&parker) = last.filter(|&&last| graph.arena.parks(last)) {
                self.pass_before(visit, parker)?;
            }
        }
        self.propagate()
    }

    fn propagate(mut self) -> Result<Vec<Option<Node>>, Error> {
        while let Some((after, _, node)) = self.queue.pop() {
            if self.bounds[&node] == after {
                self.pass_on(node, after)?;
            }
        }
        Ok(self.behind)
    }

    fn place_of(&self, visit: usize) -> Option<Place> {
        self.graph.arena.places.get(&self.new.vertices.get(visit)?.location?).copied()
    }

    fn is_cut(&self, node: Node) -> bool {
        self.graph.agent_of(node) == self.new.agent && self.new.kept.is_some_and(|kept| node > kept)
    }

    /// The agent is on its first visit, or committed to it, so all who come later wait until it moves on.
    fn hold_first_location(&mut self) -> Result<(), Error> {
        let graph = self.graph;
        let later = match self.new.kept {
            Some(kept) => graph.behind(kept),
            None => self.place_of(0).map_or(&[][..], |place| graph.pending(&graph.order.visitors[place.index()])),
        };
        later.iter().try_for_each(|&visitor| self.pass_before(0, visitor))?;

        let Some(kept) = self.new.kept.filter(|&kept| kept < graph.arena.span_of(kept).last) else { return Ok(()) };
        let edges = graph.added.touching(graph.arena.vertex(kept)).iter().map(|&id| graph.added_edge(id as usize));
        for edge in edges.filter(|edge| edge.keeps_clear_of(graph.arena.vertex(kept))) {
            if self.new.vertices.len() > 1 {
                self.bind(graph.arena.node(edge.to), After { visit: 1, strictly: edge.cost.0 > 0 });
            } else if !(self.new.leaves && graph.is_reached(kept)) {
                return Err(self.blocked(edge.to.agent, format!("by the edge {edge} it waits for the route to go on")));
            }
        }
        Ok(())
    }

    fn pass_before(&mut self, visit: usize, visitor: Node) -> Result<(), Error> {
        let (graph, other) = (self.graph, self.graph.agent_of(visitor));
        let is_before = |kept: Node| graph.order.precedes(Node(kept.0 + visit as u32), visitor);
        // The agent's own visits keep the order of its route.
        if other == self.new.agent || self.moves_up_after.is_some_and(is_before) {
            return Ok(());
        }
        let is_last = visit + 1 == self.new.vertices.len();
        if graph.is_committed(visitor) || (is_last && !self.new.leaves) {
            return Err(self.blocked(other, self.why_not_before(visit, visitor)));
        }
        if self.behind[visit].is_none_or(|first| graph.order.precedes(visitor, first)) {
            self.behind[visit] = Some(visitor);
        }
        let head_on = self.place_of(visit + 1) == Some(graph.arena.place[visitor.previous().index()]);
        let strictly = graph.mode == Mode::Strict || is_last || head_on;
        self.bind(visitor, After { visit: visit + usize::from(!is_last), strictly });
        Ok(())
    }

    fn bind(&mut self, node: Node, after: After) {
        // An added edge into a visit that moves up stays in force, so it must not come from later on.
        let closes_cycle = |kept: Node| after > After { visit: node.index() - kept.index(), strictly: false };
        let matters = !self.is_cut(node) || self.moves_up_after.is_some_and(closes_cycle);
        if matters && self.bounds.get(&node).is_none_or(|&known| known < after) {
            self.bounds.insert(node, after);
            let (graph, unhindered) = (self.graph, &self.graph.arena.unhindered);
            let soonest = unhindered[node.index()] - unhindered[graph.current_node(graph.agent_of(node)).index()];
            self.queue.push((after, Reverse(soonest), node));
        }
    }

    /// Draws the consequences of an uncommitted node's bound.
    fn pass_on(&mut self, node: Node, after: After) -> Result<(), Error> {
        let graph = self.graph;
        if graph.agent_of(node) == self.new.agent {
            let waiting = graph.precedences_into(node).map(|p| p.tail).find(|tail| self.bounds.contains_key(tail));
            let other = graph.agent_of(waiting.unwrap_or(node));
            let reason = format!("it has to go before vertex {}, and would wait for a later one", self.index_of(node));
            return Err(self.blocked(other, reason));
        }
        if node < graph.arena.span_of(node).last {
            self.bind(node.next(), after.plus(true));
        }
        for released in graph.released_by(node) {
            let free = after.plus(released == node);
            let visits = self.visits_to.get(&graph.arena.place[released.index()]).cloned().unwrap_or_default();
            for visit in visits.into_iter().take_while(|&visit| free > After { visit, strictly: false }) {
                self.pass_before(visit, released)?;
            }
            let next = graph.behind(released).iter().find(|&&next| !self.is_cut(next));
            if let Some(&next) = next.filter(|_| self.keeps_order) {
                self.bind(next, after.plus(graph.precedence(released, next).cost > 0));
            }
        }
        if self.keeps_order {
            for edge in graph.added_precedences_at(node).filter(|edge| edge.tail == node) {
                self.bind(edge.head, after.plus(edge.cost > 0));
            }
        }
        Ok(())
    }

    fn index_of(&self, node: Node) -> u32 {
        self.graph.arena.vertex(node).index
    }

    fn why_not_before(&self, visit: usize, visitor: Node) -> String {
        let graph = self.graph;
        let location = graph.naming.name(graph.arena.locations[graph.arena.place[visitor.index()].index()]);
        match (graph.is_committed(visitor), graph.arena.parks(visitor)) {
            (true, _) if visit == 0 => format!("it is on {location} or committed to it"),
            (true, true) => format!("it parks on {location}, and is there or committed to it"),
            (true, false) => format!("it holds {location}, and could leave only after the route has passed there"),
            (false, true) => format!("both would park on {location}"),
            (false, false) => format!("it could pass {location} only after the route has ended there"),
        }
    }

    fn blocked(&self, by: AgentId, reason: String) -> Error {
        Error::Blocked { agent: self.new.agent, by, reason }
    }
}
