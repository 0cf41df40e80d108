//! The strongly connected components of the nodes that one node waits for, found one at a time (Gabow, "Path-based
//! depth-first search for strong and biconnected components", 2000).

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::Node;

enum Step {
    Enter(Node),
    /// All that the node at this position of the path waits for has been seen.
    Leave(usize),
}

/// A search that touches only the nodes it reaches.
#[derive(Default)]
pub(crate) struct Components {
    steps: Vec<Step>,
    /// The nodes whose component is not complete, in the order in which they were entered.
    path: Vec<Node>,
    position: FxHashMap<Node, usize>,
    /// Where on the path each of those components starts.
    starts: Vec<usize>,
}

impl Components {
    pub fn start_at(&mut self, node: Node) {
        self.steps.push(Step::Enter(node));
    }

    /// The next component, which comes after all that it waits for. `is_done` must hold for the nodes of earlier ones.
    pub fn next<I: Iterator<Item = Node>>(
        &mut self,
        awaited: impl Fn(Node) -> I,
        is_done: impl Fn(Node) -> bool,
    ) -> Option<SmallVec<[Node; 4]>> {
        loop {
            match self.steps.pop()? {
                Step::Enter(node) if is_done(node) => {}
                Step::Enter(node) => match self.position.get(&node) {
                    Some(&at) => self.starts.truncate(self.starts.partition_point(|&start| start <= at)),
                    None => {
                        let at = self.path.len();
                        self.position.insert(node, at);
                        self.starts.push(at);
                        self.path.push(node);
                        self.steps.push(Step::Leave(at));
                        self.steps.extend(awaited(node).map(Step::Enter));
                    }
                },
                Step::Leave(at) if self.starts.last() == Some(&at) => {
                    self.starts.pop();
                    for node in &self.path[at..] {
                        self.position.remove(node);
                    }
                    return Some(self.path.drain(at..).collect());
                }
                Step::Leave(_) => {}
            }
        }
    }
}
