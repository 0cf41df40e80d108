//! A program written against the Rust interface of 1.0.0. It runs in a copy of `inputs`.

mod signatures;

use std::cell::Cell;
use std::fs;
use std::time::Duration;

use stpg::format::{self, Content, EdgeSet, ErrorKind, Format, Map, Plan, ReadOptions, Scenario, Situation, Task};
use stpg::{
    Activity, AgentId, Branching, Budget, CancelToken, Edge, EdgeKind, Engine, Error, Graph, Grouping, Heuristic,
    Location, Milp, Mode, Naming, Options, Progress, Route, RouteEnd, SharedGraph, Solver, Status, Stop, Ticks,
    TreeSearch, Vertex, Visit,
};

type Done = Result<(), Box<dyn std::error::Error>>;

const A: AgentId = AgentId(0);
const B: AgentId = AgentId(1);
const G: u64 = b'G' as u64;

macro_rules! refused {
    ($call:expr, $error:pat $(if $guard:expr)?) => {
        let result = $call.map(drop);
        assert!(matches!(result, Err($error) $(if $guard)?), "{result:?}");
    };
}

/// The paper's example. The plan's order costs 11, and the only other one 9.
fn example() -> Graph {
    let mut graph = Graph::new(Mode::Strict);
    assert_eq!(graph.add_path("AGH".bytes().map(u64::from)), Ok(A));
    assert_eq!(graph.add_route(&Route::from_path("EFFGCD".bytes().map(u64::from))), Ok(B));
    graph.report_delay(A, Ticks(2)).unwrap();
    graph
}

fn cost(graph: &Graph) -> i64 {
    graph.schedule().unwrap().cost()
}

fn written<E: std::fmt::Debug>(write: impl FnOnce(&mut Vec<u8>) -> Result<(), E>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    bytes
}

fn values() {
    assert_eq!((B.index(), B.at(2), Ticks(5) + Ticks(2) - Ticks(1)), (1, Vertex { agent: B, index: 2 }, Ticks(6)));
    assert!(A < B && A.at(9) < B.at(0) && Ticks::default() < Ticks(1) && Location(1) < Location::from(2));
    assert_eq!((Location::cell(1, -2).0, Location(0x1_ffff_fffe).row_and_column()), (0x1_ffff_fffe, (1, -2)));
    assert_eq!(
        format!("{B} {} {} {} {}", B.at(2), Ticks(3), Mode::Strict, Mode::Following),
        "1 (1,2) 3 strict following"
    );
    let namings = [Naming::default(), Naming::Cells, Naming::Names(["dock".to_owned()].into())];
    assert_eq!(namings.map(|naming| naming.name(Location(0)).to_string()), ["0", "(0,0)", "dock"]);

    let parts = |visit: Visit| (visit.location, visit.planned, visit.travel.0, visit.dwell.0);
    assert_eq!(parts(Visit::NOWHERE), (None, None, 1, 0));
    assert_eq!(parts(Visit::at(7).planned(2).travel(Ticks(3)).dwell(Ticks(4))), (Some(Location(7)), Some(2), 3, 4));
    let route = Route::new([Visit::at(7)]);
    assert_eq!((route.weight, route.end, RouteEnd::default()), (1, RouteEnd::Parks, RouteEnd::Parks));
    assert_eq!((Mode::default(), Graph::default().mode()), (Mode::Strict, Mode::Strict));
    assert_eq!((Budget::UNLIMITED.time(), Budget::from(Duration::ZERO)), (None, Budget::ZERO));

    let options = Options::default();
    assert_eq!((options.threads, options.work_limit, options.gap, options.seed), (1, None, 0.0, 0));
    assert!(options.engine == Engine::Default && options.memory_limit == Options::DEFAULT_MEMORY_LIMIT);
    assert!(options.cancel.is_none() && options.on_progress.is_none() && options.check().is_ok());
}

fn names() {
    macro_rules! switch {
        ($type:ident: $($variant:ident $name:literal $original:literal),*) => {$(
            let place = $type::ALL.iter().position(|&value| value == $type::$variant).unwrap();
            assert_eq!([$type::NAMES[place], $type::ORIGINAL_NAMES[place]], [$name, $original]);
            assert_eq!([$name.parse(), $original.parse()], [Ok($type::$variant), Ok($type::$variant)]);
            assert_eq!($type::$variant.to_string(), $name);
        )*};
    }
    switch!(Grouping: None "none" "none", Simple "simple" "simple", Merged "merged" "simple_merge", Full "full" "all");
    switch!(Branching: AgentFirst "agent_first" "default", SmallestSlack "smallest_slack" "largest_diff");
    switch!(Branching: Earliest "earliest" "earliest", Random "random" "random", BothWays "both_ways" "conflict");
    switch!(Heuristic: Zero "zero" "zero", Pairwise "pairwise" "wcg_greedy", Unweighted "unweighted" "cg_greedy");
    switch!(Heuristic: OwnAgents "own_agents" "fast_wcg_greedy");

    let engines = [Engine::default(), Engine::IGSES, Engine::GSES, Engine::Milp(Milp::default()), Engine::Cbs];
    for (name, engine) in ["default", "igses", "gses", "milp", "cbs"].into_iter().zip(engines) {
        assert!(Engine::NAMES.contains(&name) && name.parse() == Ok(engine));
    }
    refused!("?".parse::<Engine>(), Error::InvalidOptions(_));
    let switches = |of: TreeSearch| (of.grouping, of.branching, of.heuristic, of.incremental);
    assert_eq!(switches(TreeSearch::GSES), (Grouping::None, Branching::AgentFirst, Heuristic::Zero, false));
    assert_eq!(switches(TreeSearch::IGSES), (Grouping::Full, Branching::SmallestSlack, Heuristic::Pairwise, true));

    let statuses = [Status::Optimal, Status::Feasible, Status::Deadlock, Status::Unresolved];
    assert_eq!(statuses.map(|status| status.to_string()), ["optimal", "feasible", "deadlock", "unresolved"]);
    let stops = [Stop::Finished, Stop::Budget, Stop::WorkLimit, Stop::Gap, Stop::MemoryLimit, Stop::Cancelled];
    assert_eq!(stops.map(|stop| stop.to_string()).join(" "), "finished budget work_limit gap memory_limit cancelled");
}

fn solving() -> Done {
    let mut tuned = TreeSearch::GSES;
    (tuned.early_termination, tuned.astar_weight, tuned.focal_weight, tuned.horizon) = (false, 1.0, 1.0, None);
    for engine in [Engine::Default, Engine::GSES, Engine::IGSES, Engine::TreeSearch(tuned)] {
        let (mut graph, mut solver, mut options) = (example(), Solver::new(), Options::default());
        (options.engine, options.threads, options.work_limit, options.seed) = (engine, 2, Some(1 << 40), 7);
        solver.prepare(&graph, &options)?;
        let outcome = solver.solve(&mut graph, Duration::from_secs(60), &options)?;
        assert_eq!((outcome.status, outcome.stop, outcome.lower_bound), (Status::Optimal, Stop::Finished, 9));
        assert_eq!((outcome.original_cost, outcome.cost, outcome.deadlock), (Some(11), Some(9), None));
        assert!(!outcome.graph_changed && outcome.statistics.tree.is_some() == (options.engine != Engine::Default));

        let (schedule, edge) = (graph.schedule()?, Edge::switchable(B.at(3), A.at(1), Ticks(1), Ticks(1)));
        assert_eq!((schedule.arrivals(A), schedule.makespan()), (&[0, 4, 5].map(Ticks)[..], Ticks(5)));
        assert!(graph.edges().eq([edge]) && graph.minimal_edges().eq([edge]) && graph.reversed_edges().eq([edge]));
        assert!(edge.to_string() == "(1,3)->(0,1)" && graph.visitors(G).eq([B.at(2), A.at(1)]));
        assert_eq!(graph.edge_groups(Grouping::Full)?, [[edge]]);
        graph.go_first(A.at(1))?;
        assert_eq!(cost(&graph), 11);
    }
    assert!(!written(|out| Milp::default().write_lp(&example(), out)).is_empty());
    Ok(())
}

fn stopping() -> Done {
    let solve = |budget, options: &Options<'_>| Solver::default().solve(&mut example(), budget, options);
    let evaluated = solve(Budget::ZERO, &Options::default())?;
    assert_eq!((evaluated.status, evaluated.stop, evaluated.cost), (Status::Feasible, Stop::Budget, Some(11)));

    let (token, mut options) = (CancelToken::new(), Options::default());
    options.cancel = Some(token.clone());
    token.cancel();
    assert!(token.is_cancelled() && solve(Budget::UNLIMITED, &options)?.stop == Stop::Cancelled);
    options.threads = 0;
    refused!(options.check(), Error::InvalidOptions(_));

    // The callback need not be `Sync`, and may use the shared graph.
    let (shared, calls, mut options) = (SharedGraph::new(example()), Cell::new(0), Options::default());
    let on_progress = |progress: &Progress| {
        assert!(progress.lower_bound <= 9 && progress.cost >= Some(9) && shared.read(Graph::agent_count) == 2);
        refused!(shared.solve(Budget::ZERO, &Options::default()), Error::SolveInProgress);
        calls.set(calls.get() + 1);
        false
    };
    shared.prepare(&options)?;
    options.on_progress = Some(&on_progress);
    assert!(shared.solve(Budget::UNLIMITED, &options)?.stop == Stop::Cancelled && calls.get() > 0 && !shared.cancel());
    shared.write(|graph| graph.report_delay(A, Ticks(3)))?;
    assert_eq!(shared.solve(Budget::UNLIMITED, &Options::default())?.cost, Some(9));
    assert_eq!(cost(&shared.clone().into_inner()), 9);
    Ok(())
}

fn moving() -> Done {
    let mut graph = example();
    let activities = |graph: &Graph| [A, B].map(|agent| graph.agent_info(agent).unwrap().activity);
    assert!(graph.agents().eq([A, B]) && graph.vertex_count() == 8 && graph.last_vertex(B)? == B.at(4));
    assert_eq!((activities(&graph), graph.agent_info(A)?.delay), ([Activity::Delayed, Activity::Ready], Ticks(2)));
    let [free] = graph.clearances(5)[..] else { panic!() };
    assert_eq!((free.up_to, free.follows, free.rotation), (B.at(1), None, None));
    assert_eq!((graph.clearance(A, 1)?, graph.clearance(B, 1)?), (None, Some(free)));
    graph.commit(&[free.up_to])?;
    refused!(graph.commit(&[B.at(2)]), Error::NotFree(_));
    refused!(graph.report_progress(&[B.at(2)]), Error::ImpossibleProgress(_));
    graph.advance_clock(Ticks(2))?;
    graph.report_progress(&[B.at(1)])?;
    refused!(graph.report_progress(&[B.at(0)]), Error::Backwards { reached: 1, .. });
    let wait = graph.waits(B)?.remove(0);
    assert_eq!((wait.waiting, wait.awaited, wait.location.unwrap().id), (B.at(2), A.at(2), Location(G)));

    graph.report_travel_left(A, Ticks(3))?;
    let info = graph.agent_info(A)?;
    assert_eq!((info.reached, info.committed, info.last, info.travel_left), (0, 1, 2, Ticks(3)));
    assert_eq!((activities(&graph), graph.clock()), ([Activity::Moving, Activity::Waiting], Ticks(2)));
    assert_eq!((graph.progress(B)?, graph.arrival(B.at(2))?), (B.at(1), Some(Ticks(5))));
    graph.report_stuck(A)?;
    assert_eq!((activities(&graph)[0], graph.arrivals(B)?), (Activity::Stuck, vec![Some(Ticks(0)), None, None, None]));
    graph.report_progress(&[A.at(2), B.at(4)])?;
    refused!(graph.report_travel_left(A, Ticks(1)), Error::NotMoving { agent: A, .. });
    graph.set_route_end(B, RouteEnd::Leaves)?;
    refused!(graph.append_route(B, &[Visit::at(1)], RouteEnd::Parks), Error::OffTheMap { agent: B, .. });
    assert_eq!((activities(&graph), cost(&graph)), ([Activity::Arrived, Activity::Left], 0));
    graph.remove_agent(A)?;
    refused!(graph.report_stuck(A), Error::Removed { agent: A, .. });
    assert_eq!((activities(&graph)[0], graph.add_path([1])?), (Activity::Removed, A));
    Ok(())
}

fn changing() -> Done {
    let mut graph = Graph::default();
    graph.add_route(&Route::new([1, 2].map(Visit::at)).weight(3).end(RouteEnd::Leaves))?;
    graph.add_route(&Route::new([Visit::at(5).dwell(Ticks(4)), Visit::NOWHERE, Visit::at(6)]))?;
    let (first, second) = (graph.agent_info(A)?, graph.agent_info(B)?);
    assert_eq!(
        (first.weight, first.end, second.activity, second.dwell.0),
        (3, RouteEnd::Leaves, Activity::Dwelling, 4)
    );
    assert_eq!(graph.append_route(A, &[3, 4].map(Visit::at), RouteEnd::Parks)?, A.at(3));
    assert_eq!(graph.replace_route(A, &[8, 9].map(Visit::at), RouteEnd::Parks)?, A.at(2));
    graph.set_travel_times(A.at(1), &[Ticks(10), Ticks(20)])?;
    graph.set_dwell_times(A.at(1), &[Ticks(5)])?;
    graph.set_weight(A, 2)?;
    let visit = Visit::at(8).travel(Ticks(10)).dwell(Ticks(5));
    assert_eq!((graph.visit(A.at(1))?, graph.remaining_route(A)?.visits[1]), (visit, visit));
    graph.add_edges(&[Edge::fixed(A.at(2), B.at(1), Ticks(7))])?;
    assert!(cost(&graph) == 2 * 35 + 43 && graph.edges().map(|edge| edge.kind).eq([EdgeKind::Fixed]));
    graph.set_naming(Naming::Cells);
    assert_eq!(graph.naming(), &Naming::Cells);

    refused!(graph.add_edges(&[Edge::fixed(B.at(1), A.at(1), Ticks(1))]), Error::FixedCycle(_));
    refused!(graph.add_edges(&[Edge::fixed(A.at(1), A.at(2), Ticks(1))]), Error::InvalidEdge { .. });
    refused!(graph.append_route(A, &[Visit::at(6)], RouteEnd::Parks), Error::Blocked { agent: A, by: B, .. });
    refused!(graph.progress(AgentId(7)), Error::UnknownAgent { agent: AgentId(7), count: 2, .. });
    refused!(graph.visit(A.at(7)), Error::UnknownVertex { first: 0, last: 2, .. });
    refused!(graph.report_delay(A, Ticks(-1)), Error::OutOfRange { value: -1, least: 0, .. });
    refused!(graph.add_route(&Route::new([])), Error::InvalidRoute { .. });
    refused!(example().add_path([1, G, 2]), Error::Collision { time: 1, .. });
    refused!(example().add_path([G, b'A'.into()]), Error::Swap { .. });
    refused!(example().add_path([1, 2, 3, 4, b'H'.into(), 5]), Error::ThroughParked { parked: A, time: 4, .. });
    Ok(())
}

fn rotating() -> Done {
    let mut strict = format::read_graph("rotation.txt", Mode::Strict, &ReadOptions::default())?;
    let deadlock = strict.schedule().unwrap_err();
    assert!(deadlock.cycle.len() == 4 && deadlock.runs_if_following);
    refused!(strict.arrivals(A), Error::Deadlock(_));
    let outcome = Solver::new().solve(&mut strict, Budget::UNLIMITED, &Options::default())?;
    assert_eq!((outcome.status, outcome.cost, outcome.lower_bound), (Status::Deadlock, None, i64::MAX));

    let following = format::parse_graph(&fs::read("rotation.txt")?, Mode::Following, &ReadOptions::default())?;
    let first = following.clearances(1)[0];
    assert_eq!((cost(&following), first.follows, first.rotation), (4, Some(B), Some(A)));
    Ok(())
}

fn plans() -> Done {
    let (defaults, situation) = (ReadOptions::default(), Situation::read("late.json")?);
    assert_eq!((defaults.format, defaults.move_time, defaults.turn_time), (None, Ticks(1), Ticks(0)));
    assert!(situation.progress == [0, 0] && situation.plan_file.as_deref() == Some("plan.txt"));
    assert_eq!(Situation::parse(&written(|out| situation.write(out)))?, situation);
    for (file, format, name) in [
        ("plan.txt", Format::Paths, "paths"),
        ("smart.txt", Format::Smart, "smart"),
        ("lacam.txt", Format::Lacam, "lacam"),
        ("roadmap.yaml", Format::Yaml, "yaml"),
        ("league.json", Format::Lorr, "lorr"),
    ] {
        assert!(Format::ALL.contains(&format) && name.parse::<Format>()? == format);
        let (plan, spelled) = (Plan::read(file, &defaults)?, format.to_string());
        assert_eq!((plan.format(), format.name(), &*spelled, plan.agent_count()), (Some(format), name, name, 2));
        assert_eq!(plan.time_scale() > 1, format == Format::Smart);
        let mut graph = plan.to_graph(Mode::Strict)?;
        Situation::new(vec![0, 0], situation.delays.clone()).apply(&mut graph)?;
        let schedule = written(|out| Plan::from_schedule(&graph)?.write(Format::Yaml, out));
        let ends = Plan::parse(&schedule, &defaults)?.paths().map(|path| path[2].time).collect::<Vec<_>>();
        assert!(cost(&graph) == 16 && ends == [7, 9] && plan.conflicts().is_empty());
    }

    let mut slow = ReadOptions::default();
    (slow.format, slow.move_time, slow.turn_time) = (Some(Format::Paths), Ticks(10), Ticks(3));
    let corner = Plan::read("corner.txt", &slow)?;
    let (step, visit) = (corner.paths().next().unwrap()[1], corner.route(A).unwrap().visits[1]);
    assert_eq!((step.location, step.time, step.turns), (Location::cell(0, 1), 1, 1));
    assert_eq!((visit.travel, visit.dwell, corner.naming()), (Ticks(10), Ticks(3), &Naming::Cells));
    let made =
        Plan::from_paths([[(0, 0), (0, 1), (1, 1)].map(|(row, column)| Location::cell(row, column))], Naming::Cells)?;
    assert!(Plan::parse(&written(|out| made.write(Format::Paths, out)), &defaults)?.paths().eq(corner.paths()));
    assert!(matches!(Content::read("plan.txt", &defaults)?, Content::Plan(_)));
    Ok(())
}

fn other_files() -> Done {
    let (graph, defaults) = (example(), ReadOptions::default());
    format::save_state(&graph, "state.json")?;
    let state = written(|out| format::write_state(&graph, out));
    let content = Content::parse(&state, &defaults)?;
    assert!(matches!(content, Content::SavedState(_)));
    let loaded =
        [format::read_state("state.json")?, format::parse_state(&state)?, content.into_graph(Mode::Following)?];
    assert_eq!(loaded.map(|graph| cost(&graph)), [11; 3]);
    assert!(String::from_utf8(written(|out| format::write_edges(&graph, EdgeSet::All, out)))?.contains("stpg-edges"));
    assert!(String::from_utf8(written(|out| format::write_dot(&graph, out)))?.contains("digraph"));
    assert_eq!(EdgeSet::default(), EdgeSet::Minimal);

    let (map, scenario) = (Map::read("floor.map")?, Scenario::read("floor.scen")?);
    assert_eq!(
        (map.width(), map.height(), map.free_cells().count(), map.is_free(Location::cell(0, 3))),
        (4, 3, 11, false)
    );
    assert!(Map::new(4, 3, |row, column| (row, column) != (0, 3))? == map);
    assert!(
        Map::parse(&written(|out| map.write(out)))? == map && Scenario::parse(&fs::read("floor.scen")?)? == scenario
    );
    assert_eq!((scenario.width, scenario.height), (4, 3));
    assert_eq!(scenario.tasks[0], Task::new(Location::cell(0, 1), Location::cell(2, 1)));

    let garbled = Plan::parse(b"\nAgent 0: (0,x)", &defaults).unwrap_err().in_file("mine");
    assert!(matches!(garbled.kind(), ErrorKind::Malformed(_)) && garbled.file() == Some("mine".as_ref()));
    assert_eq!(garbled.position().map(|position| (position.line, position.column)), Some((2, 13)));
    assert!(matches!(Map::read("missing").unwrap_err().kind(), ErrorKind::Io(_)));
    assert!(matches!(Map::new(1 << 30, 1 << 30, |_, _| true).unwrap_err().kind(), ErrorKind::TooLarge(_)));
    let conflicts = Plan::read("collision.txt", &defaults)?.conflicts();
    assert!(matches!(conflicts[0].kind(), ErrorKind::Graph(Error::Collision { .. })));
    Ok(())
}

fn main() -> Done {
    values();
    names();
    [solving, stopping, moving, changing, rotating, plans, other_files].iter().try_for_each(|part| part())
}
