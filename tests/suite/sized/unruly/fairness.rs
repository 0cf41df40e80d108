//! What patience promises, from the graph's edges and arrivals alone.

use std::collections::BTreeMap;

use stpg::{Activity, AgentId, Graph, Vertex};

/// By agent: the last vertex from which an edge leads into this one.
fn awaited(graph: &Graph, vertex: Vertex) -> BTreeMap<AgentId, u32> {
    let mut tails = Vec::from_iter(graph.edges().filter(|edge| edge.to == vertex).map(|edge| edge.from));
    tails.sort_unstable();
    tails.into_iter().map(|tail| (tail.agent, tail.index)).collect()
}

/// Checks that no overdue agent waits for more than before, and that the new routes of others make none later. Returns
/// how many there were.
pub fn assert_fair(before: &Graph, after: &Graph, rerouted: &[AgentId]) -> usize {
    let Some(patience) = before.patience() else { return 0 };
    let overdue = before.agents().filter(|agent| !rerouted.contains(agent)).filter_map(|agent| {
        let info = before.agent_info(agent).unwrap();
        let next = agent.at(info.reached + 1);
        let waits = matches!(info.activity, Activity::Waiting | Activity::Ready) && info.committed == info.reached;
        let is_overdue = waits && next.index <= info.goal && info.waited >= patience;
        (is_overdue && before.arrival(next).unwrap().is_some() && before.earliest(next) == Ok(None)).then_some(next)
    });
    let is_solve = rerouted.is_empty();
    let check = |&next: &Vertex| {
        let (old, new) = (awaited(before, next), awaited(after, next));
        assert!(new.iter().all(|(agent, end)| Some(end) <= old.get(agent)), "{next}: {old:?} became {new:?}");
        let [old, new] = [before, after].map(|graph| graph.arrival(next).unwrap());
        assert!(new.is_some() && (is_solve || new <= old), "{next}: {old:?} became {new:?}");
    };
    overdue.inspect(check).count()
}
