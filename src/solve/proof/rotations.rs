//! Teaches the prover the [rules of rotations](crate::solve::conflicts::Ring) that a schedule has broken.
//!
//! A rule is a clause: one of its pairs is the other way round, or its demand holds. Each such pair gets a Boolean,
//! which has to be decided even where the schedule keeps one of its sides anyway.

use super::bounds::Literal;
use super::meetings::Meetings;
use super::store::{Store, position_of, route_of};
use crate::solve::conflicts::{Demand, Pair, broken_rules};
use crate::solve::problem::Problem;

impl Meetings {
    /// Says whether the earliest schedule, which breaks no meeting, breaks any rule.
    pub(super) fn discover_rules(&mut self, problem: Problem<'_>, store: &mut Store) -> bool {
        let (rules, work) = broken_rules(problem, &self.earliest.shifts);
        store.work += work;
        for rule in &rules {
            let mut clause: Vec<Literal> =
                rule.if_in_order.iter().map(|&pair| !self.in_order(problem, store, pair)).collect();
            clause.push(match rule.demand {
                Demand::Shift(node, shift) => {
                    let agent = problem.agent_of(node);
                    route_of(agent).at_least(position_of(node), self.wait_for(agent, shift))
                }
                Demand::Edge(edge) => {
                    let when = store.add_scalar((0, 1), None);
                    self.add_edges(problem, store, when, [edge]);
                    when.chosen()
                }
            });
            self.pending_clauses.push(clause);
        }
        !rules.is_empty()
    }

    /// That the first stay of the pair precedes the second.
    fn in_order(&mut self, problem: Problem<'_>, store: &mut Store, pair: Pair) -> Literal {
        let side = self.side_of_pair(problem, store, pair);
        store.vsids.require(side);
        side.chosen()
    }
}
