//! The planned times, for as long as the graph holds nothing but a plan and they can place a new route.

use std::sync::Arc;

use super::{Model, Node, StayId, Table};

#[derive(Clone, Debug, Default)]
pub(crate) enum PlannedTimes {
    /// They are the turns of the plain stays, which costs no memory.
    #[default]
    AsTurns,
    /// They are stored separately, because wide stays can have equal times, and one that parks goes last whatever its
    /// time.
    Apart(Arc<Table<Node, i64>>),
    /// Something has moved or been re-ordered.
    Void,
}

impl PlannedTimes {
    pub fn is_open(&self) -> bool {
        !matches!(self, PlannedTimes::Void)
    }

    pub fn is_apart(&self) -> bool {
        matches!(self, PlannedTimes::Apart(_))
    }

    pub fn close(&mut self) {
        *self = PlannedTimes::Void;
    }

    /// Notes the times of a route that starts at `first`, if they are kept apart.
    pub fn note(&mut self, first: Node, planned: impl ExactSizeIterator<Item = i64>) {
        if let PlannedTimes::Apart(times) = self {
            let times = Arc::make_mut(times);
            times.resize(first.index(), 0);
            times.extend(planned);
        }
    }
}

impl Model {
    /// When an open plan has the node reached.
    #[inline]
    pub fn planned(&self, node: Node) -> i64 {
        match &self.plan {
            PlannedTimes::Apart(times) => times[node],
            _ => self.order.turn(StayId::plain(node)),
        }
    }

    /// Lets the turns of an open plan change without losing its times.
    pub fn keep_planned_times(&mut self) {
        if matches!(self.plan, PlannedTimes::AsTurns) {
            let times = self.routes.places().keys().map(|node| self.planned(node)).collect();
            self.plan = PlannedTimes::Apart(Arc::new(times));
        }
    }
}
