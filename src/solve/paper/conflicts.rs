//! The open edges that the earliest schedule breaks, and the choice of one to branch on.
//!
//! An edge starts to conflict only when its tail is delayed. So the suspects are listed as waits rise, and a search
//! node looks at those instead of at every switchable edge.

use std::ops::Range;

use super::buckets::Buckets;
use super::meter::Meter;
use super::paths::Paths;
use super::problem::{Instance, Link};
use crate::model::Node;
use crate::solve::{Branching, Stop, TreeSearch};

/// The switchable edges that conflict, by their positions in the problem.
pub(super) struct Conflicts {
    by_tail: Buckets<(Link, u32)>,
    /// Every open edge that conflicts, and some that no longer do.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    /// The open edges that conflicted in both directions at the last [`Conflicts::choose`].
    pub both_ways: Vec<u32>,
    /// Whether only those are branched on.
    only_both_ways: bool,
}

impl Conflicts {
    pub fn new(problem: &Instance<'_>, only_both_ways: bool, meter: &mut Meter<'_, '_>) -> Result<Conflicts, Stop> {
        let mut by_tail = Buckets::new();
        let links = problem.switches.iter().zip(0..).map(|(switch, id)| (switch.keep.tail.index(), (switch.keep, id)));
        by_tail.sort(problem.model.routes.node_count(), links, meter)?;
        let is_suspect = meter.filled(problem.switches.len(), false)?;
        Ok(Conflicts { by_tail, suspects: Vec::new(), is_suspect, both_ways: Vec::new(), only_both_ways })
    }

    /// Lists the edges from `tails` that conflict.
    pub fn notice(&mut self, tails: Range<usize>, waits: &[i64], meter: &mut Meter<'_, '_>) -> Result<(), Stop> {
        for chunk in self.by_tail.within(tails).chunks(Meter::CHUNK) {
            meter.spend(1 + chunk.len() / 2)?;
            for &(link, id) in chunk {
                if link.excess(waits) > 0 && !self.is_suspect[id as usize] {
                    self.is_suspect[id as usize] = true;
                    meter.push(&mut self.suspects, id)?;
                }
            }
        }
        Ok(())
    }

    /// A state to go back to.
    pub fn mark(&self) -> usize {
        self.suspects.len()
    }

    pub fn go_back(&mut self, mark: usize, meter: &mut Meter<'_, '_>) -> Result<(), Stop> {
        meter.each(&self.suspects[mark..], |&id| self.is_suspect[id as usize] = false)?;
        self.suspects.truncate(mark);
        Ok(())
    }

    /// The edge to branch on, or `None` if the schedule is a solution. `seed` decides a random choice.
    pub fn choose(
        &mut self,
        paths: &Paths<'_>,
        settings: &TreeSearch,
        seed: u64,
        meter: &mut Meter<'_, '_>,
    ) -> Result<Option<u32>, Stop> {
        let (problem, waits) = (paths.problem, &paths.waits[..]);
        let time = |node: Node| problem.unhindered(node) + waits[node.index()];
        let mut best = None;
        self.both_ways.clear();
        for chunk in self.suspects.chunks(Meter::CHUNK) {
            meter.spend(chunk.len())?;
            for &id in chunk {
                let switch = &problem.switches[id as usize];
                let (link, excess) = (switch.keep, switch.keep.excess(waits));
                if excess <= 0 || paths.is_settled[switch.group as usize] {
                    continue;
                }
                let is_both_ways = switch.reverse.excess(waits) > 0;
                if is_both_ways {
                    meter.push(&mut self.both_ways, id)?;
                } else if self.only_both_ways {
                    continue;
                }
                let priority = match settings.branching {
                    Branching::AgentFirst => (0, 0),
                    Branching::SmallestSlack => (-excess, 0),
                    Branching::Earliest => (time(link.head), time(link.tail)),
                    Branching::Random => (fastrand::Rng::with_seed(seed ^ u64::from(id)).i64(..), 0),
                    Branching::BothWays => (i64::from(!is_both_ways), 0),
                };
                let key = (priority, link.tail, link.head, id);
                if best.is_none_or(|best| key < best) {
                    best = Some(key);
                }
            }
        }
        Ok(best.map(|(.., id)| id).filter(|_| !(settings.early_termination && self.both_ways.is_empty())))
    }
}
