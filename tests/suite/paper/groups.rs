//! Edge groups, against the paper's definition.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use stpg::{AgentId, Edge, Graph, Grouping, Mode, Route, Ticks, Visit};

use crate::support::brute_force::{self, At, Rule};
use crate::support::case::Case;
use crate::support::{seeds, vertex};

type Partition = BTreeSet<BTreeSet<(At, At)>>;

fn partition(graph: &Graph, grouping: Grouping) -> Partition {
    let ends = |edge: &Edge| [edge.from, edge.to].map(|v| (v.agent.index(), v.index as usize)).into();
    graph.edge_groups(grouping).unwrap().iter().map(|group| group.iter().map(ends).collect()).collect()
}

/// Two edges are in one group if every choice of directions that does not deadlock keeps both or reverses both.
fn by_definition(case: &Case) -> Partition {
    let both_ways = |choice: &brute_force::Choice| Some([choice[0]?, choice[1]?]);
    let edges: Vec<[Rule; 2]> = brute_force::choices(case).iter().filter_map(both_ways).collect();
    let mut sides_taken = vec![Vec::new(); edges.len()];
    let mut unfinished = vec![Vec::new()];
    while let Some(sides) = unfinished.pop() {
        let rules: Vec<Rule> = sides.iter().zip(&edges).map(|(&side, edge): (&usize, _)| edge[side]).collect();
        if brute_force::earliest(case, &rules).is_none() {
        } else if sides.len() < edges.len() {
            unfinished.extend([0, 1].map(|side| [&sides[..], &[side]].concat()));
        } else {
            sides_taken.iter_mut().zip(sides).for_each(|(taken, side)| taken.push(side));
        }
    }
    let mut groups = BTreeMap::<_, BTreeSet<_>>::new();
    for (sides, [kept, _]) in sides_taken.into_iter().zip(edges) {
        groups.entry((kept.from.0, sides)).or_default().insert((kept.from, kept.to));
    }
    groups.into_values().collect()
}

/// Two routes with a letter per vertex. The first agent is through before the second starts.
fn one_after_the_other(routes: [&str; 2]) -> Case {
    let route = |(letters, start): (&str, i64)| {
        Route::new(letters.bytes().zip(0..).map(|(at, i)| Visit::at(u64::from(at)).planned(i + start * i.min(1))))
    };
    let routes = routes.into_iter().zip([0, 100]).map(route).collect();
    Case {
        mode: Mode::Strict,
        routes,
        edges: Vec::new(),
        progress: vec![0, 0],
        delays: vec![0, 0],
        commitments: Vec::new(),
    }
}

#[test]
fn the_papers_patterns_have_its_groups() {
    for (pattern, routes, counts) in [
        ("parallel", ["aABCb", "cABCd"], [3, 1, 1, 1]),
        ("crossing", ["aABCb", "cCBAd"], [3, 1, 1, 1]),
        ("mixed", ["aABCb", "cABCBd"], [4, 2, 1, 1]),
        ("apart", ["aAxBb", "cAyBd"], [2, 2, 2, 2]),
        ("two crossings in one", ["aABCDb", "cBADCd"], [4, 2, 2, 1]),
        ("a detour between", ["aABCb", "cCxBAd"], [3, 2, 2, 2]),
    ] {
        let case = one_after_the_other(routes);
        let sizes: Vec<usize> =
            Grouping::ALL.iter().map(|&grouping| partition(&case.graph(), grouping).len()).collect();
        assert_eq!(sizes, counts, "{pattern}");
        assert_eq!(partition(&case.graph(), Grouping::Full), by_definition(&case), "{pattern}");
    }
}

#[test]
fn full_groups_are_those_of_the_definition_and_the_others_split_them() {
    let mut beyond_runs = 0;
    for seed in seeds(1200) {
        let mut rng = Rng::with_seed(seed);
        let case = if seed % 2 == 0 {
            Case { edges: Vec::new(), progress: vec![0, 0], ..Case::random(&mut rng, 3, 2, 10) }
        } else {
            let [one, other] = ["ab", "cd"].map(|ends| {
                let mut letters: Vec<char> = (0..8).map(|_| rng.char('A'..='E')).collect();
                letters.dedup();
                format!("{}{}{}", &ends[..1], String::from_iter(letters), &ends[1..])
            });
            one_after_the_other([&one, &other])
        };
        let partitions: Vec<_> = Grouping::ALL.iter().map(|&grouping| partition(&case.graph(), grouping)).collect();
        assert_eq!(partitions[3], by_definition(&case), "{case:?}");
        for pair in partitions.windows(2) {
            assert!(pair[0].iter().all(|fine| pair[1].iter().any(|coarse| fine.is_subset(coarse))), "{case:?}");
        }
        beyond_runs += usize::from(partitions[2] != partitions[3]);
    }
    assert!(beyond_runs > 10, "{beyond_runs}");
}

#[test]
fn added_edges_are_grouped_unless_they_can_rotate() {
    for (mode, cost, groups) in [(Mode::Strict, 1, 1), (Mode::Following, 1, 1), (Mode::Following, 0, 2)] {
        let mut graph = Graph::new(mode);
        for agent in 0..2 {
            assert_eq!(graph.add_route(&Route::new([Visit::NOWHERE; 4])), Ok(AgentId(agent)));
        }
        let head_on =
            [(2, 2), (3, 1)].map(|(p, q)| Edge::switchable(vertex(0, p), vertex(1, q), Ticks(cost), Ticks(cost)));
        graph.add_edges(&head_on).unwrap();
        assert_eq!(graph.edge_groups(Grouping::Full).unwrap().len(), groups);
        assert_eq!(graph.edge_groups(Grouping::Full).unwrap().concat(), head_on);
    }
}
