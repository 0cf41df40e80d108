//! The added edges by the nodes that wait for them, for a pass over the whole plan. Looking each node up in
//! [`AddedEdges`](super::AddedEdges) takes many times as long.

use super::{Model, Node, Precedence, Table};

/// The end of a list.
const END: u32 = u32::MAX;

struct Entry {
    tail: Node,
    cost: u32,
    next: u32,
}

/// A linked list for each node, of the edges in force that end there and are not spent.
pub(crate) struct AddedWaits {
    first: Table<Node, u32>,
    entries: Vec<Entry>,
}

impl AddedWaits {
    pub fn of(model: &Model) -> AddedWaits {
        let edges = model.added.list();
        let mut first = Table::filled(if edges.is_empty() { 0 } else { model.routes.node_count() }, END);
        let mut entries = Vec::with_capacity(edges.len());
        for Precedence { tail, head, cost } in edges.keys().rev().filter_map(|id| model.unspent(&model.added_edge(id)))
        {
            let next = std::mem::replace(&mut first[head], entries.len() as u32);
            entries.push(Entry { tail, cost: cost as u32, next });
        }
        AddedWaits { first, entries }
    }

    #[inline]
    pub fn before(&self, head: Node) -> impl Iterator<Item = Precedence> {
        let mut next = self.first.at(head).copied().unwrap_or(END);
        std::iter::from_fn(move || {
            let entry = self.entries.get(next as usize)?;
            next = entry.next;
            Some(Precedence { tail: entry.tail, head, cost: entry.cost.into() })
        })
    }
}
