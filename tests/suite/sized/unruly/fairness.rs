//! What patience promises, from the graph's edges alone.

use std::collections::BTreeMap;

use stpg::{Activity, AgentId, Graph, Vertex};

/// By agent: the last vertex that has to be reached before this one can be, if that is not committed.
fn in_the_way(graph: &Graph, vertex: Vertex) -> BTreeMap<AgentId, u32> {
    let (edges, mut ends) = (Vec::from_iter(graph.edges()), BTreeMap::from([(vertex.agent, vertex.index)]));
    let has = |ends: &BTreeMap<_, u32>, at: Vertex| ends.get(&at.agent).is_some_and(|&end| at.index <= end);
    while let Some(edge) = edges.iter().find(|edge| has(&ends, edge.to) && !has(&ends, edge.from)) {
        ends.insert(edge.from.agent, edge.from.index);
    }
    ends.retain(|&agent, end| *end > graph.agent_info(agent).unwrap().committed);
    ends
}

/// Checks that no overdue agent has more in its way than before, unless it has got a new route. Returns how many there were.
pub fn assert_fair(before: &Graph, after: &Graph, rerouted: &[AgentId]) -> usize {
    let Some(patience) = before.patience() else { return 0 };
    let overdue = before.agents().filter(|agent| !rerouted.contains(agent)).filter_map(|agent| {
        let info = before.agent_info(agent).unwrap();
        let next = agent.at(info.reached + 1);
        let waits = matches!(info.activity, Activity::Waiting | Activity::Ready) && info.committed == info.reached;
        let is_overdue = waits && next.index <= info.goal && info.waited >= patience;
        (is_overdue && before.arrival(next).unwrap().is_some() && before.earliest(next) == Ok(None)).then_some(next)
    });
    let check = |&next: &Vertex| {
        let (old, new) = (in_the_way(before, next), in_the_way(after, next));
        assert!(new.iter().all(|(agent, end)| Some(end) <= old.get(agent)), "{next}: {old:?} became {new:?}");
    };
    overdue.inspect(check).count()
}
