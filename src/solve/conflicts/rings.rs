//! What the strict mode with rotations asks of a schedule beyond its meetings.
//!
//! Meetings let every member of a rotation follow closely. That is right only while the rotation is whole, and then
//! its members also have to keep the pace of the slowest. Both depend on several meetings at once, so they are checked
//! lazily, on schedules that break no meeting. Each broken rule says what is demanded, and under which decisions.

use super::{Pair, Segment};
use crate::model::{Distance, Model, Node, Precedence, RotationId, StayId};
use crate::solve::problem::{Problem, Shifts};

/// A rotation that has not started.
#[derive(Clone, Debug)]
pub(in crate::solve) struct Ring {
    /// For each member, the stay that it follows and its own. The rotation is whole while all these pairs are in
    /// order. `None` if it can never be whole again.
    links: Option<Vec<Pair>>,
    /// All pairs of stays that the members' moves hand over.
    hand_overs: Vec<Pair>,
    /// The members that are quicker than the slowest.
    quick_members: Vec<QuickMember>,
}

/// A member that has to slow down to the pace of the slowest while the rotation is whole.
#[derive(Clone, Copy, Debug)]
struct QuickMember {
    node: Node,
    /// How much longer than its own travel time its move then takes.
    lag: i64,
    /// Another agent's member, which arrives at the same time.
    partner: Node,
}

/// What a rule asks for.
#[derive(Clone, Copy, Debug)]
pub(in crate::solve) enum Demand {
    Edge(Segment),
    /// The node has at least this shift.
    Shift(Node, i64),
}

/// The demand holds in every order in which the first stay of each of the pairs precedes the second.
#[derive(Clone, Debug)]
pub(in crate::solve) struct Rule {
    pub if_in_order: Vec<Pair>,
    pub demand: Demand,
}

impl Ring {
    pub fn all(model: &Model) -> Vec<Ring> {
        let rotations = model.rotations.rings().keys().filter(|&rotation| !model.is_under_way(rotation));
        rotations.map(|rotation| Ring::of(model, rotation)).collect()
    }

    fn of(model: &Model, rotation: RotationId) -> Ring {
        let members = model.members(rotation);
        let taken: Vec<StayId> = members.clone().flat_map(|member| model.entering(member)).collect();
        let given_up = members.clone().flat_map(|member| model.ending_at(member)).filter(|&stay| !model.has_left(stay));
        let pairs = given_up.flat_map(|leader| taken.iter().map(move |&follower| [leader, follower]));
        let is_hand_over = |&[leader, follower]: &Pair| {
            model.stay(leader).place == model.stay(follower).place && model.owner(leader) != model.owner(follower)
        };
        let with_lag = |(node, partner)| QuickMember { node, lag: model.lag_if_whole(rotation, node), partner };
        let quick_members = members.clone().zip(members.clone().cycle().skip(1)).map(with_lag);
        let has_begun = members.clone().any(|member| model.is_committed(member));
        Ring {
            links: model.links(rotation).collect::<Option<_>>().filter(|_| !has_begun),
            hand_overs: pairs.filter(is_hand_over).collect(),
            quick_members: quick_members.filter(|quick| quick.lag > 0).collect(),
        }
    }

    fn check(&self, problem: Problem<'_>, shifts: &Shifts, broken: &mut Vec<Rule>) {
        let model = problem.model;
        let is_in_order = |&[first, second]: &Pair| {
            problem.time(shifts, model.stay(first).release) <= problem.time(shifts, model.stay(second).enter)
        };
        let mut check = |decisions: &[Pair], pair: Option<Pair>, demand: Demand| {
            let holds = match demand {
                Demand::Edge(edge) => edge.violation(shifts) <= 0,
                Demand::Shift(node, shift) => shifts[node] >= shift,
            };
            broken.extend(
                (!holds).then(|| Rule { if_in_order: decisions.iter().copied().chain(pair).collect(), demand }),
            );
        };
        let reversed =
            self.links.iter().flatten().find(|link| !is_in_order(link)).map(|&[first, second]| [second, first]);
        match (&self.links, reversed) {
            (Some(links), None) => {
                self.quick_members
                    .iter()
                    .for_each(|quick| quick.demands(problem, shifts, |pair, d| check(links, pair, d)));
            }
            _ => {
                for &[first, second] in self.hand_overs.iter().filter(|pair| is_in_order(pair)) {
                    let edge = model.precedence_at(Distance::Safe, model.stay(first), model.stay(second));
                    check(reversed.as_slice(), Some([first, second]), Demand::Edge(Segment::of(model, edge)));
                }
            }
        }
    }
}

impl QuickMember {
    /// Demands each constraint on its arrival again, with the lag added: those of its own route, of its earliest time,
    /// and of the stays that it follows. If its move takes 2 ticks and the slowest takes 5, it arrives 5 ticks after
    /// it may start, where the meetings ask only for 2.
    fn demands(&self, problem: Problem<'_>, shifts: &Shifts, mut demand: impl FnMut(Option<Pair>, Demand)) {
        let (model, QuickMember { node, lag, partner }) = (problem.model, *self);
        let edge = |tail, head, cost| Demand::Edge(Segment::of(model, Precedence { tail, head, cost: cost + lag }));
        let (own, before) = (problem.remainder(problem.agent_of(node)), node.previous());
        if node == own.next {
            demand(None, Demand::Shift(node, own.offset + lag));
        } else {
            demand(None, edge(before, partner, problem.unhindered(node) - problem.unhindered(before)));
        }
        if let Some(time) = model.release_time(node) {
            demand(None, Demand::Shift(node, time + lag - problem.unhindered(node)));
        }
        for &stay in model.stays.entering(node) {
            for &other in model.pending(model.order.visitors(model.stay(stay).place)) {
                let (leader, follower) = (model.stay(other), model.stay(stay));
                if model.owner(other) == model.agent_of(node)
                    || model.parks(other)
                    || model.rotate_together(leader, follower)
                {
                    continue;
                }
                let Precedence { tail, head, cost } = model.least_precedence(leader, follower);
                if problem.time(shifts, tail) + cost <= problem.time(shifts, head) {
                    demand(Some([other, stay]), edge(tail, head, cost));
                }
            }
        }
    }
}

/// The rules of rotations that a schedule breaks, and the work of finding them. It must break no meeting.
pub(in crate::solve) fn broken_rules(problem: Problem<'_>, shifts: &Shifts) -> (Vec<Rule>, u64) {
    let (mut broken, rings) = (Vec::new(), &problem.snapshot.rings);
    rings.iter().for_each(|ring| ring.check(problem, shifts, &mut broken));
    (broken, rings.iter().map(|ring| 2 * ring.hand_overs.len() + 8 * ring.quick_members.len()).sum::<usize>() as u64)
}
