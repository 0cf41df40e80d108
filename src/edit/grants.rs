//! Taking grants back. The committed vertices go on including all that they wait for, so those who follow a robot or
//! rotate with it lose their grants too.

use crate::model::{Model, Node, Rotations, Sort, Vertex};

/// Ends each agent's grant before these unreached nodes. Returns the vertex at which each agent that lost a move has to
/// stop, by agent.
pub(crate) fn withdraw(model: &mut Model, mut open: Vec<Node>) -> Vec<Vertex> {
    let mut stopped = Vec::new();
    while let Some(first) = open.pop() {
        let (agent, kept) = (model.agent_of(first), model.routes.vertex(first.previous()));
        if !model.is_committed(first) {
            continue;
        }
        for node in first.through(model.committed_node(agent)) {
            model.each_waiting_for(node, |head| open.push(head));
            open.extend(model.rotations.of(node).into_iter().flat_map(|rotation| model.members(rotation)));
        }
        open.retain(|&node| !model.is_reached(node));
        let next_travel = model.routes.travel(first);
        model.fleet.edit().withdraw(agent, kept.index, next_travel);
        stopped.push(agent);
    }
    drop_broken_rotations(model);
    stopped.sort_on_number(|agent| agent.0);
    stopped.dedup();
    stopped.into_iter().map(|agent| agent.at(model.state(agent).committed)).collect()
}

/// Only a rotation that is under way outlasts the loss of a member.
fn drop_broken_rotations(model: &mut Model) {
    let rings = model.rotations.rings();
    let lasts = |&rotation: &_| model.is_under_way(rotation) || model.is_ring(&rings[rotation]);
    if !rings.keys().all(|rotation| lasts(&rotation)) {
        let kept = Rotations::new(rings.keys().filter(lasts).map(|rotation| rings[rotation].clone()), &model.routes);
        model.rotations.replace(kept);
    }
}
