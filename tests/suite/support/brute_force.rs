//! The optimum by trying both ways of every choice, straight from the definition of the model.

use stpg::{EdgeKind, Mode, Vertex};

use super::case::Case;

/// An agent and the index of one of its vertices.
pub type At = (usize, usize);

/// `arrive(to) >= arrive(from) + cost`.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub from: At,
    pub to: At,
    pub cost: i64,
}

/// A choice between two rules, the plan's first. A rule that no order can keep is `None`.
pub type Choice = [Option<Rule>; 2];

/// Every choice that the case leaves open or has already made.
pub fn choices(case: &Case) -> Vec<Choice> {
    let visit = |(a, p): At| case.routes[a].visits[p];
    let exists = |&(a, p): &At| p < case.routes[a].visits.len();
    let lead = |(a, p): At, (b, q): At| {
        let travel = visit((b, q)).travel.0;
        if !exists(&(a, p + 1)) {
            let cost = visit((a, p)).dwell.0 + if case.mode == Mode::Strict { travel } else { 1 };
            return super::leaves(&case.routes[a]).then_some(Rule { from: (a, p), to: (b, q), cost });
        }
        let ahead = visit((a, p + 1)).location;
        let head_on = q > 0 && ahead.is_some() && ahead == visit((b, q - 1)).location;
        Some(Rule {
            from: (a, p + 1),
            to: (b, q),
            cost: if case.mode == Mode::Strict { travel } else { head_on.into() },
        })
    };
    let all: Vec<At> = (0..case.routes.len()).flat_map(|a| (0..).map(move |p| (a, p)).take_while(exists)).collect();
    let mut choices = Vec::new();
    for &x in &all {
        let shared = |y: &&At| y.0 != x.0 && visit(x).location.is_some() && visit(**y).location == visit(x).location;
        let later = all.iter().filter(shared).filter(|&&y| visit(x).planned < visit(y).planned);
        choices.extend(later.map(|&y| [lead(x, y), lead(y, x)]));
    }
    for edge in &case.edges {
        let [from, to] = [edge.from, edge.to].map(|v: Vertex| (v.agent.index(), v.index as usize));
        let reverse = match edge.kind {
            EdgeKind::Switchable { reverse_cost } if exists(&(to.0, to.1 + 1)) => {
                Some(Rule { from: (to.0, to.1 + 1), to: (from.0, from.1 - 1), cost: reverse_cost.0 })
            }
            _ => None,
        };
        choices.push([Some(Rule { from, to, cost: edge.cost.0 }), reverse]);
    }
    let reached = |(a, p): At| p <= case.progress[a];
    choices.retain(|[planned, _]| !planned.is_some_and(|rule| reached(rule.from)));
    let open = |(a, p): At| p > case.committed(a);
    let allowed =
        |[planned, reverse]: Choice| [planned.filter(|rule| !reached(rule.to)), reverse.filter(|rule| open(rule.to))];
    choices.into_iter().map(allowed).collect()
}

/// The earliest times under `rules`, by agent and vertex, or `None` if they deadlock.
pub fn earliest(case: &Case, rules: &[Rule]) -> Option<Vec<Vec<i64>>> {
    let mut times: Vec<Vec<i64>> = case.routes.iter().map(|route| vec![0; route.visits.len()]).collect();
    for _ in 0..rules.len() + 2 {
        for (a, route) in case.routes.iter().enumerate() {
            for p in case.progress[a] + 1..route.visits.len() {
                let delay = if p == case.progress[a] + 1 { case.delays[a] } else { 0 };
                let departure = times[a][p - 1] + route.visits[p - 1].dwell.0.max(delay);
                times[a][p] = times[a][p].max(departure + route.visits[p].travel.0);
            }
        }
        if rules.iter().all(|rule| holds(rule, &times)) {
            return Some(times);
        }
        for &Rule { from, to, cost } in rules {
            times[to.0][to.1] = times[to.0][to.1].max(times[from.0][from.1] + cost);
        }
    }
    None
}

pub fn holds(rule: &Rule, times: &[Vec<i64>]) -> bool {
    times[rule.to.0][rule.to.1] >= times[rule.from.0][rule.from.1] + rule.cost
}

pub fn cost(case: &Case, times: &[Vec<i64>]) -> i64 {
    case.routes.iter().zip(times).map(|(route, times)| i64::from(route.weight) * times.last().unwrap()).sum()
}

/// The cost of the plan's own order, unless it deadlocks.
pub fn planned_cost(case: &Case) -> Option<i64> {
    let rules: Vec<Rule> = choices(case).iter().map(|choice| choice[0].unwrap()).collect();
    earliest(case, &rules).map(|times| cost(case, &times))
}

/// The least cost of any order, unless all deadlock.
pub fn optimum(case: &Case) -> Option<i64> {
    optimum_among(case, &choices(case))
}

/// The least cost of the orders that these choices allow.
pub fn optimum_among(case: &Case, choices: &[Choice]) -> Option<i64> {
    let mut best = None;
    let mut forced = choices.iter().filter(|choice| choice[1].is_none()).filter_map(|choice| choice[0]).collect();
    descend(case, choices, &mut forced, &mut best);
    best
}

/// A choice that the times already keep costs nothing yet, so only the others need trying.
fn descend(case: &Case, choices: &[Choice], rules: &mut Vec<Rule>, best: &mut Option<i64>) {
    let Some(times) = earliest(case, rules).filter(|times| best.is_none_or(|best| cost(case, times) < best)) else {
        return;
    };
    match choices.iter().find(|choice| !choice.iter().flatten().any(|rule| holds(rule, &times))) {
        None => *best = Some(cost(case, &times)),
        Some(choice) => {
            for &rule in choice.iter().flatten() {
                rules.push(rule);
                descend(case, choices, rules, best);
                rules.pop();
            }
        }
    }
}
