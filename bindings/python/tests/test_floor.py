"""When the floor disagrees with the plan, and handing out tasks."""

import copy
import pickle

import pytest

import stpg
from stpg import Activity, Cause, Edge, End, Graph, HeldUp, Mode, Vertex, Visit, _calls


def fleet(*routes, mode=Mode.STRICT):
    graph = Graph(mode=mode)
    for route in routes:
        graph.add_route(route)
    return graph


def cleared(graph):
    return {clearance.agent: clearance.vertex for clearance in graph.clearances(9)}


def refusal(function, *arguments):
    with pytest.raises(stpg.DeadlockError) as raised:
        function(*arguments)
    error, unpickled = raised.value, pickle.loads(pickle.dumps(raised.value))
    assert (str(unpickled), vars(unpickled)) == (str(error), vars(error))
    return error.agent, error.by, error.location, error.cause


@pytest.mark.parametrize(("granted", "stops"), [(1, []), (4, [Vertex(0, 2)])])
def test_nobody_is_cleared_into_a_robot_that_was_found_elsewhere(granted, stops):
    graph = fleet([1, 2, 3, 4, 5], [10, 11, 12])
    graph.report_progress_batch([(0, 1), (1, 1)])
    graph.commit(0, granted)
    assert graph.report_position(agent=1, location=4) == stops
    graph = pickle.loads(pickle.dumps(graph))
    assert (cleared(graph), graph.held_up()) == ({0: 2}, [HeldUp(agent=0, vertex=3, by=1, location=4)])
    assert (graph.agent_info(1).reached, graph.route(1)) == (3, [Visit(4)])


def test_a_robot_that_rolled_back_is_not_run_into_and_its_late_report_is_harmless():
    graph = Graph([[1, 2, 3, 4], [0, 0, 0, 1, 2]])
    graph.report_progress(0, 2)
    graph.report_position(0, 2)
    before = graph.dumps()
    graph.report_progress(0, 2)
    assert (cleared(graph), graph.dumps()) == ({1: 1}, before)


def test_a_revoked_grant_is_free_for_others():
    graph = fleet([1, 2, 3, 4, 5, 6])
    graph.commit(0, 4)
    graph.report_progress(0, 1)
    graph.add_route([13, 4, 14])
    assert graph.revoke(agent=0, vertex=1) == []
    graph.report_stuck(0)
    graph.solve()
    assert graph.arrival(1, 2) == 2


def test_a_revocation_stops_those_who_follow():
    graph = fleet([2, 3, 4, 5], [1, 2, 3, 4], mode=Mode.FOLLOWING)
    graph.commit_batch([(0, 3), (1, 3)])
    assert graph.revoke(0, 1) == [Vertex(1, 1)]


def test_a_block_holds_until_it_is_gone():
    graph = Graph([[(0, 0), (0, 1), (0, 2)]])
    graph.commit(0, 2)
    assert (graph.block(location=(0, 2)), graph.block((0, 2))) == ([Vertex(0, 1)], [])
    assert (graph.blocked(), graph.held_up()) == ([stpg.cell(0, 2)], [HeldUp(0, 2, None, stpg.cell(0, 2))])
    graph.unblock(location=(0, 2))
    assert (graph.blocked(), graph.held_up(), cleared(graph)) == ([], [], {0: 2})


def test_a_list_that_outgrows_its_room_is_asked_for_again():
    ring = Graph([[1, 2], [2, 3], [3, 1]], mode=Mode.STRICT_WITH_ROTATIONS)
    ring.commit_clearances()
    assert [stop.agent for stop in _calls.get_list("block", ring._handle, 2, room=0)] == [0, 1, 2]
    assert ring.blocked() == [2]


def test_an_added_edge_holds_up_without_a_location():
    graph = fleet([1, 2], [Visit(None), Visit(None)])
    graph.add_edge(Edge((0, 1), (1, 1)))
    graph.report_stuck(0)
    assert graph.held_up() == [HeldUp(1, 1, 0, None)]


def test_no_grant_goes_past_a_dwell():
    graph = fleet([1, Visit(2, dwell=3600), 3, 4])
    assert [clearance.vertex for clearance in graph.commit_clearances(3)] == [1]
    assert graph.arrival(graph.add_route([13, 3, 14]), 2) == 2


def test_work_where_a_robot_stands_counts_from_now():
    graph = fleet([2])
    graph.advance_clock(100)
    graph.append_route(0, [Visit(2, dwell=50), 3])
    assert (graph.arrival(0, 1), cleared(graph)) == (51, {})


def test_a_way_out_is_driven_as_far_as_others_need_the_room():
    graph = fleet([1], [10])
    way_out = [Visit(3, way_out=True, also=[30]), Visit(None, way_out=True), Visit(5, way_out=True)]
    graph.append_route(0, [2, *way_out])
    assert (cleared(graph), graph.cost(), graph.route(0)[2:]) == ({0: 1}, 1, way_out)
    graph.report_progress(0, 1)
    info = graph.agent_info(0)
    assert (info.activity, info.goal, info.last) == (Activity.ARRIVED, 1, 4)
    graph.append_route(1, [11, 2, 12])
    assert cleared(graph)[0] == 2


def test_a_visit_keeps_its_way_out():
    visit = Visit(3, way_out=True)
    assert repr(visit) == "Visit(location=3, planned=0, travel=1, dwell=0, way_out=True)"
    assert visit == copy.copy(visit) == pickle.loads(pickle.dumps(visit)) == visit._replace(dwell=0)
    assert visit != Visit(3) == visit._replace(way_out=False) == tuple(visit)


def test_two_robots_change_places_together():
    graph = fleet([1], [9], [30])
    before = graph.dumps()
    assert refusal(graph.replace_route, 0, [2, 3, 4, 9]) == (0, 1, 9, Cause.PARKS)
    assert refusal(graph.replace_routes, {0: [2, 3, 4, 9], 1: [8, 30, 1]}) == (1, 2, 30, Cause.PARKS)
    assert graph.dumps() == before
    graph.replace_routes({0: [2, 3, 4, 9], 1: iter([8, Visit(7, also=[17]), 6, 1])})
    assert (graph.cost(), graph.route(1)[2]) == (8, Visit(7, also=[17]))


@pytest.mark.parametrize(("end", "ends"), [(End.LEAVES, [End.LEAVES] * 2), ({1: End.LEAVES}, [End.PARKS, End.LEAVES])])
def test_routes_that_are_replaced_together_have_one_end_or_each_its_own(end, ends):
    graph = fleet([1], [9])
    graph.replace_routes({0: [2], 1: [8]}, end)
    assert [graph.agent_info(agent).end for agent in (0, 1)] == ends


def test_a_quote_is_the_arrival_that_the_route_would_have():
    graph = fleet([1, 2, 3], [10])
    graph.report_delay(0, 5)
    before, task = graph.dumps(), [1, 11, Visit(12, way_out=True)]
    assert (graph.quote_route(agent=1, visits=task), graph.dumps()) == (8, before)
    assert refusal(graph.quote_route, 1, [3]) == (1, 0, 3, Cause.SAME_END)
    graph.report_stuck(0)
    assert graph.quote_route(1, task) is None


@pytest.mark.parametrize(
    ("other", "route", "location", "cause"),
    [
        ([0, 2], [0, 3], 0, Cause.OCCUPIES),
        ([2], [1, 2, 3], 2, Cause.PARKS),
        ([3, 2, 1, 0], [1, 2, 3, 4], 3, Cause.ONCOMING),
        ([1, 2], [3, 2], 2, Cause.SAME_END),
        ([0, 1, 2, 3], [1, 2], 2, Cause.PASSES_END),
    ],
)
def test_a_refusal_names_the_agent_the_location_and_the_cause(other, route, location, cause):
    assert refusal(fleet(other).add_route, route) == (1, 0, location, cause)


def test_a_deadlock_that_is_no_refusal_has_no_cause():
    refusal(fleet([2]).add_route, [1, 2, 3])
    assert refusal(Graph([[1, 2], [2, 3], [3, 1]]).cost) == (None, None, None, None)


def test_no_route_gets_in_the_way_of_a_robot_whose_patience_has_run_out():
    graph = fleet([1, 2, 3], [10, 2, 11])
    graph.set_patience(ticks=10)
    graph.report_delay(0, 14)
    graph.advance_clock(10)
    assert (graph.graph_info().patience, graph.agent_info(1).waited) == (10, 10)
    assert refusal(graph.add_route, [2, 30]) == (2, 1, 2, Cause.PATIENCE)
    graph.set_patience(None)
    assert (graph.graph_info().patience, graph.add_route([2, 30])) == (None, 2)


@pytest.mark.parametrize(
    ("method", "arguments", "error", "message"),
    [
        ("report_position", (7, 1), stpg.NotFoundError, "no agent 7"),
        ("report_position", (0, -1), stpg.RangeError, "-1 is out of range"),
        ("revoke", (0, 0), stpg.StateError, "reached vertex 1"),
        ("revoke", (0, 3), stpg.NotFoundError, "no vertex 3"),
        ("block", ("dock",), TypeError, "not 'dock'"),
        ("set_patience", (-1,), stpg.RangeError, "the patience is -1"),
        ("set_patience", (-2,), stpg.RangeError, "the patience is -2"),
        ("replace_routes", ({0: [4], 7: [5]},), stpg.NotFoundError, "no agent 7"),
        ("replace_routes", ({0: [4]}, {1: End.LEAVES}), stpg.ArgumentError, "agent 1 is given an end, but no route"),
        ("add_route", ([Visit(9, way_out=True)],), stpg.ArgumentError, "no goal"),
    ],
)
def test_what_makes_no_sense_is_refused(method, arguments, error, message):
    graph = fleet([1, 2, 3])
    graph.report_progress(0, 1)
    before = graph.dumps()
    with pytest.raises(error, match=message):
        getattr(graph, method)(*arguments)
    assert graph.dumps() == before
