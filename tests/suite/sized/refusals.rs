//! Bad shapes and times get an error that names the cause, and change nothing.

use stpg::{AgentId, Graph, Mode, Route, RouteEnd, Ticks, Visit, format, limits};

use crate::support::{graph_of, refusal, saved, vertex};

const FIRST: AgentId = AgentId(0);

/// Two lanes, 2 apart.
fn lanes() -> Graph {
    let mut graph = graph_of(Mode::Strict, &["abc", "ABC"]);
    let along =
        |lane: &'static [u8], y: f64| lane.iter().zip(0..).map(move |(&at, x)| (u64::from(at), (f64::from(x), y)));
    graph.set_positions(along(b"abc", 0.0).chain(along(b"ABC", 2.0))).unwrap();
    graph
}

#[track_caller]
fn assert_names(message: String, cause: &str) {
    assert!(message.contains(cause), "{message}");
}

#[test]
fn a_zone_inside_itself() {
    let mut graph = lanes();
    assert_names(refusal(&mut graph, |graph| graph.add_zone(1, [2, 1])), "the zone 1 would be inside itself");
    graph.add_zone(1, [2]).unwrap();
    graph.add_zone(2, [3]).unwrap();
    assert_names(
        refusal(&mut graph, |graph| graph.add_zone(3, [98, 1])),
        "the zone 3 would be inside itself, as it is in 1",
    );
}

#[test]
fn numbers_that_are_no_sizes() {
    let graph = &mut lanes();
    for bad in [f64::NAN, f64::INFINITY, -1e13] {
        assert_names(
            refusal(graph, |graph| graph.set_positions([(1, (0.0, 0.0)), (2, (0.0, bad))])),
            "the y of the location 2 is",
        );
        assert_names(refusal(graph, |graph| graph.set_radius(FIRST, bad)), "the radius of agent 0 is");
    }
    assert_names(refusal(graph, |graph| graph.set_radius(FIRST, -0.5)), "the radius of agent 0 is -0.5");
    assert_names(refusal(graph, |graph| graph.set_length(FIRST, 0)), "the length of agent 0 is 0");
    assert_names(refusal(graph, |graph| graph.set_gap(5, Ticks(-1))), "the gap at 5 is -1");
    assert_names(refusal(graph, |graph| graph.set_due(FIRST, Ticks(-1))), "the due time of agent 0 is -1");
    assert_names(
        refusal(graph, |graph| graph.set_earliest(vertex(0, 1), Ticks(i64::MAX))),
        "the earliest time of the vertex (0,1)",
    );
}

#[test]
fn a_disc_that_is_lost_in_the_rounding_of_the_coordinates() {
    let graph = &mut lanes();
    let too_small = "but must be 0, or at least 1e-9 and at least that share of the largest coordinate";
    assert_names(refusal(graph, |graph| graph.set_radius(FIRST, 1e-13)), too_small);
    graph.set_positions([(1, (1e11, 0.0))]).unwrap();
    assert_names(refusal(graph, |graph| graph.set_radius(FIRST, 1e-6)), too_small);
    graph.set_positions([(1, (10.0, 0.0))]).unwrap();
    graph.set_radius(FIRST, 1e-6).unwrap();
    assert_names(refusal(graph, |graph| graph.set_positions([(1, (5.0, 5.0)), (2, (0.0, -1e11))])), too_small);
    graph.set_radius(FIRST, 2e-8).unwrap();
    assert_names(refusal(graph, |graph| graph.set_positions([(1, (1e300, 0.0))])), "location 1 is 1e300, but");
}

#[test]
fn a_disc_on_a_location_without_a_position() {
    let graph = &mut lanes();
    graph.set_radius(FIRST, 0.5).unwrap();
    let astray = refusal(graph, |graph| graph.append_route(FIRST, &[Visit::at(7)], RouteEnd::Parks));
    assert_names(astray, "agent 0 has a radius, but its location 7 has no position");
    let third = graph.add_path([8, 9]).unwrap();
    assert_names(refusal(graph, |graph| graph.set_radius(third, 0.1)), "agent 2 has a radius, but its location 8");
}

#[test]
fn robots_that_no_order_can_part() {
    let graph = &mut lanes();
    let cells = |cells: &[u8]| Vec::from_iter(cells.iter().copied().map(u64::from));
    assert_names(
        refusal(graph, |graph| graph.add_zone(5, cells(b"aA"))),
        "agents 0 and 1 overlap at 5, and no order can part them: both are there",
    );
    assert_names(refusal(graph, |graph| graph.add_zone(5, cells(b"cC"))), "both would park there");
    graph.set_radius(FIRST, 1.0).unwrap();
    graph.set_radius(AgentId(1), 1.0).unwrap();
    assert_names(refusal(graph, |graph| graph.set_radius(FIRST, 1.01)), "overlap at the point (");
    assert_names(
        refusal(graph, |graph| graph.set_positions([(u64::from(b'A'), (0.0, 1.5))])),
        "agents 0 and 1 overlap",
    );
    let wide = Route::new([Visit::at(1).planned(0), Visit::also(u64::from(b'a'))]);
    assert_names(refusal(graph, |graph| graph.add_route(&wide)), "overlap at 97");
}

#[test]
fn a_further_location_without_a_stop_and_a_granted_move_that_should_wait() {
    let graph = &mut lanes();
    assert_names(
        refusal(graph, |graph| graph.add_route(&Route::new([Visit::also(1), Visit::at(2)]))),
        "lacks that stop",
    );
    graph.commit(&[vertex(0, 1)]).unwrap();
    assert_names(refusal(graph, |graph| graph.set_earliest(vertex(0, 1), Ticks(5))), "has been granted vertex 1");
}

#[test]
#[cfg_attr(feature = "self-check", ignore = "it does not solve")]
fn more_stays_than_the_limit() {
    let mut graph = Graph::default();
    // Each return to location 0 takes all its zones anew.
    (1000..21_000).for_each(|zone| graph.add_zone(zone, [0]).unwrap());
    let laps = (0..2 * (limits::MAX_STAYS as u64 / 20_000 + 2)).map(|step| step % 2);
    assert_names(refusal(&mut graph, |graph| graph.add_path(laps)), "too many stays: the limit is 20000000");
}

#[test]
fn a_saved_state_whose_stays_or_witnesses_were_changed() {
    let mut graph = lanes();
    graph.agents().for_each(|agent| graph.set_radius(agent, 0.8).unwrap());
    let state: serde_json::Value = serde_json::from_str(&saved(&graph)).unwrap();
    for (pointer, value, cause) in [
        ("/agents/0/size/length", "2", "the `stays` of agent 0 are not those of its route and shape"),
        ("/agents/0/size/radius", "-1", "the radius of agent 0"),
        ("/agents/0/size/radius", "1e-13", "the radius of agent 0 is 1e-13"),
        ("/floor/witnesses", "[]", "`witnesses` has none for the clash"),
        ("/floor/witnesses", "null", "there are no `witnesses`"),
        ("/floor/zones", "[[1, 1]]", "inside itself"),
        ("/floor/rotations", "[[[0, 1], [1, 1]]]", "a rotation is no ring"),
        ("/version", "1", "version 1 has no `floor`"),
        ("/floor", "null", "version 2 needs `floor`"),
    ] {
        let mut state = state.clone();
        *state.pointer_mut(pointer).unwrap() = serde_json::from_str(value).unwrap();
        assert_names(format::parse_state(state.to_string().as_bytes()).unwrap_err().to_string(), cause);
    }
}
