//! The expected arrivals of single agents. Only what they wait for is evaluated, and it is kept until the graph
//! changes. Once that is a fair share of the plan, one pass over all of it is quicker.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::{Components, checked_times, current_times};
use crate::model::{Deadlock, Model, Node, Precedence, Revision, Ticks, Times};

/// Times from here on come after a stuck agent or an obstacle. Real ones are far below it, so adding to it keeps its
/// meaning.
const AFTER_STUCK: i64 = 1 << 60;
/// Times from here on come after a deadlock.
const AFTER_DEADLOCK: i64 = 1 << 61;
/// Once the search has visited one node in this many, one pass over the whole plan takes over. By then the search has
/// cost a fraction of that pass.
const SEARCHED_SHARE: usize = 64;
/// Setting up that pass costs about as much as searching this many nodes.
const PASS_OVERHEAD: usize = 32;

/// The times of one version of the graph.
#[derive(Debug, Default)]
struct Known {
    revision: Revision,
    searched: FxHashMap<Node, i64>,
    /// By node, if the whole plan has been evaluated.
    all: Option<Times>,
    /// Whether that pass has been considered. It cannot tell which times lie behind a stuck agent or a deadlock.
    tried_all: bool,
}

impl Known {
    fn of(&self, node: Node) -> i64 {
        let time = self.all.as_ref().map_or_else(|| self.searched.get(&node), |all| all.at(node));
        time.map_or(0, |&time| time.max(0))
    }
}

/// The times that have been asked for. A clone starts empty.
#[derive(Debug, Default)]
pub(crate) struct Forecast(Mutex<Known>);

impl Clone for Forecast {
    fn clone(&self) -> Forecast {
        Forecast::default()
    }
}

impl Forecast {
    /// Evaluates `goal` and all before it, and lets `read` look the times up. One that depends on a stuck agent or an
    /// obstacle is `None`.
    pub fn up_to<T>(
        &self,
        model: &Model,
        goal: Node,
        read: impl FnOnce(&dyn Fn(Node) -> Option<Ticks>) -> T,
    ) -> Result<T, Deadlock> {
        // A query that finds the cache in use does without it, so that it neither waits nor parks its thread.
        let (mut cached, mut own) = (self.0.try_lock(), Known::default());
        let known = cached.as_deref_mut().unwrap_or(&mut own);
        if known.revision != model.revision() {
            *known = Known { revision: model.revision(), ..Known::default() };
        }
        evaluate(model, goal, known);
        if known.of(goal) >= AFTER_DEADLOCK {
            checked_times(model)?;
        }
        Ok(read(&|node| Some(Ticks(known.of(node))).filter(|time| time.0 < AFTER_STUCK)))
    }
}

fn evaluate(model: &Model, goal: Node, known: &mut Known) {
    let mut search = Components::default();
    search.start_at(goal);
    let awaited = |node| all_before(model, node).map(|precedence| precedence.tail);
    while known.all.is_none() {
        let searched = &mut known.searched;
        let is_done = |node| model.is_reached(node) || searched.contains_key(&node);
        let Some(together) = search.next(awaited, is_done) else { return };
        let time = together
            .iter()
            .map(|&node| earliest_after(model, node, &|node| searched.get(&node).copied()))
            .max()
            .unwrap_or(0);
        searched.extend(together.into_iter().map(|node| (node, time)));
        if !known.tried_all && searched.len() > model.routes.node_count() / SEARCHED_SHARE + PASS_OVERHEAD {
            (known.all, known.tried_all) = ((!model.has_unknown_waits()).then(|| current_times(model)).flatten(), true);
        }
    }
}

/// The unspent constraints that end at an unreached node, the one along its route included.
fn all_before(model: &Model, node: Node) -> impl Iterator<Item = Precedence> {
    let (tail, unhindered) = (node.previous(), model.routes.unhindered());
    let along = Precedence { tail, head: node, cost: unhindered[node] - unhindered[tail] + model.lag(node) };
    model.waits_of(node).chain((!model.is_reached(tail)).then_some(along))
}

/// The earliest time of `node`, given the times of all that it waits for outside its own component.
pub(super) fn earliest_after(model: &Model, node: Node, time_of: &dyn Fn(Node) -> Option<i64>) -> i64 {
    let agent = model.agent_of(node);
    let alone = match () {
        () if !model.is_reached(node.previous()) => 0,
        () if model.is_stuck(agent) => AFTER_STUCK,
        () => model.state(agent).time_to_next(model.clock()),
    };
    let after = |Precedence { tail, cost, .. }| match time_of(tail) {
        Some(time) => time + cost,
        None if cost > 0 => AFTER_DEADLOCK,
        None => 0,
    };
    let release = model.obstacle_before(node).map(|_| AFTER_STUCK).or_else(|| model.release_time(node));
    let alone = alone.max(release.unwrap_or(0)) + model.lag(node);
    all_before(model, node).map(after).fold(alone, i64::max)
}
