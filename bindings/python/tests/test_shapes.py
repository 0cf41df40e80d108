"""Robots with size, times on the clock, the makespan and rotations."""

import copy
import math
import pickle
from itertools import pairwise

import numpy as np
import pytest

import stpg
from stpg import Graph, Mode, Objective, Options, Visit

WIDE = Visit(2, travel=5, also=[7, 17], passing=[8])


def fleet(*routes):
    graph = Graph()
    for route in routes:
        graph.add_route(route)
    return graph


def order(graph, location):
    return [visitor.agent for visitor in graph.visitors(location)]


def test_a_visit_is_a_tuple_of_four():
    location, planned, travel, dwell = WIDE
    assert (location, planned, travel, dwell, WIDE.also, WIDE.passing) == (2, 0, 5, 0, (7, 17), (8,))
    assert Visit(2, also=[]) == Visit._make((2, 0, 1, 0)) == (2, 0, 1, 0)
    assert hash(Visit(2)) == hash((2, 0, 1, 0))
    assert repr(Visit(2)) == "Visit(location=2, planned=0, travel=1, dwell=0)"
    assert Visit(2)._asdict() == {"location": 2, "planned": 0, "travel": 1, "dwell": 0}
    for name in ("location", "also", "other"):
        with pytest.raises(AttributeError):
            setattr(WIDE, name, ())


def test_further_locations_count_in_equality():
    others = [WIDE._replace(also=[7]), WIDE._replace(passing=()), Visit(2, travel=5), WIDE._replace(dwell=1)]
    assert len({WIDE, *others}) == 5
    assert all(other != WIDE for other in [*others, tuple(WIDE), None])
    assert Visit(1, also=np.array([[0, 1]])) == Visit(1, also=iter([(0, 1)]))


@pytest.mark.parametrize(
    "duplicate",
    [
        copy.copy,
        copy.deepcopy,
        lambda visit: pickle.loads(pickle.dumps(visit)),
        lambda visit: pickle.loads(pickle.dumps(visit, 0)),
        lambda visit: visit._replace(travel=5),
        lambda visit: Visit(**visit._asdict()),
        lambda visit: eval(repr(visit)),
    ],
)
def test_a_copy_of_a_visit_keeps_its_further_locations(duplicate):
    assert duplicate(WIDE) == WIDE


def test_a_visit_that_the_first_release_pickled_loads():
    assert pickle.loads(b"\x80\x02cstpg._values\nVisit\n(K\x02K\x00K\x05K\x00t\x81.") == Visit(2, travel=5)


def test_further_locations_are_held_and_read_back():
    graph = fleet([1, WIDE, 3], [4, 7, 5], [6, 8, 9])
    assert graph.schedule() == [[0, 5, 6], [0, 7, 8], [0, 6, 7]]
    last = Visit(None, also=[stpg.cell(3, 4)])
    assert graph.replace_route(0, graph.route(0)[1:]) == 2
    assert graph.append_route(0, [Visit(None, also=[(3, 4)])]) == 3
    assert graph.route(0)[1:] == pickle.loads(pickle.dumps(graph)).route(0)[1:] == [WIDE, Visit(3), last]


def test_diagonals_do_not_cross_at_once():
    assert Graph.loads("Agent 0: (0,0)->(1,1)->\nAgent 1: (0,1)->(0,1)->(0,1)->(1,0)->").solve().cost == 3
    assert Graph([[(0, 0), (1, 1)], [(0, 1), (0, 1), (0, 1), (1, 0)]]).solve().cost == 3


def test_a_zone_holds_one_robot():
    graph = fleet([1, 51, 52, 53, 2], [3, 54, 4])
    graph.set_travel_times(0, 1, [10, 40, 40, 10])
    graph.set_travel_times(1, 1, [15, 15])
    graph.add_zone(50, np.arange(51, 55))
    assert (graph.solve().cost, order(graph, 50)) == (160, [1, 0])


def test_a_parked_train_keeps_its_length():
    graph = fleet([1, 2, 3], [10, 2, 11])
    graph.set_length(0, 2)
    assert (graph.solve().cost, order(graph, 2), graph.agent_info(0).length) == (6, [1, 0], 2)
    graph.report_progress_batch([(1, 2), (0, 2)])
    with pytest.raises(stpg.DeadlockError):
        graph.append_route(1, [2, 10])


def test_a_lift_has_to_come_back():
    graph = fleet([1, 50, 2], [3, 50, 4])
    graph.set_gap(50, 30)
    graph.report_progress(0, 2)
    assert graph.arrival(1, 2) == 32
    graph.advance_clock(29)
    assert graph.clearances() == []
    graph.advance_clock(1)
    assert graph.clearances() == [(1, 1, None, None)]


@pytest.mark.parametrize("replaced", [None, 0, 1])
def test_discs_keep_their_distance(replaced):
    lanes = [[100 * lane + node for node in range(12)] for lane in range(2)]
    positions = {node: (i / 2 - 2.75, 0) for i, node in enumerate(lanes[0])}
    positions |= {node: np.array([0, i / 2 - 2.75], np.float32) for i, node in enumerate(lanes[1])}
    graph = fleet(*lanes)
    graph.set_positions(positions)
    for agent in range(2):
        graph.set_radius(agent, 0.6)
    if replaced is not None:
        graph.replace_route(replaced, lanes[replaced][1:])
    assert (graph.solve().outcome, graph.agent_info(1).radius) == (stpg.Outcome.OPTIMAL, 0.6)

    def centre(agent, time):
        moves = pairwise(graph.arrivals(agent))
        along = sum(min(max(time - arrival + 1, 0), 1) for _, arrival in moves) / 2 - 2.75
        return (0, along) if agent else (along, 0)

    assert min(math.dist(centre(0, time), centre(1, time)) for time in np.arange(0, 24, 0.05)) >= 1.2


def test_earliest_and_due_times():
    graph = fleet([1, 2, 3])
    graph.set_weight(0, 2)
    graph.set_earliest(0, 2, 10)
    assert (graph.arrivals(0), graph.clearance(0, 2).vertex) == ([0, 1, 11], 1)
    for due, cost in [(8, 6), (11, 0), (0, 22), (None, 22)]:
        graph.set_due(0, due)
        assert (graph.agent_info(0).due, graph.cost()) == (due, cost)
    graph.set_earliest(0, 2, 0)
    assert graph.arrivals(0) == [0, 1, 2]


def test_the_makespan_has_another_best_order():
    graph = fleet([1, 50, 2], [3, 50, Visit(4), Visit(5, travel=10)])
    graph.set_weight(0, 5)
    assert (graph.solve().cost, order(graph, 50)) == (24, [0, 1])
    result = graph.solve(options=Options(objective=Objective.MAKESPAN))
    assert (result.original_cost, result.cost, result.lower_bound, order(graph, 50)) == (14, 12, 12, [1, 0])


def test_rotations():
    rings = [[1, 2], [2, 3], [3, 1], [4, 5], [5, 6], [6, 4]]
    strict = Graph(rings)
    assert (strict.solve().runs_with_rotations, len(strict.rotations())) == (True, 2)

    graph = Graph(rings, mode=Mode.STRICT_WITH_ROTATIONS)
    result = graph.solve()
    assert (result.cost, result.rotations_left, result.runs_with_rotations) == (6, 2, False)
    assert sorted(map(sorted, graph.rotations())) == [[(0, 1), (1, 1), (2, 1)], [(3, 1), (4, 1), (5, 1)]]
    assert [clearance.rotation for clearance in graph.commit_clearances()] == [0, 0, 0, 3, 3, 3]
    graph.report_progress_batch([(0, 1), (1, 1), (2, 1)])
    assert (graph.solve().rotations_left, graph.graph_info().mode) == (1, Mode.STRICT_WITH_ROTATIONS)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda graph: graph.add_route([Visit(9, also=[-1])]), stpg.RangeError, "location"),
        (lambda graph: graph.add_route([Visit(9, passing="AB")]), TypeError, "'A'"),
        (lambda graph: graph.add_route([Visit(9, also=7)]), TypeError, "int"),
        (lambda graph: graph.add_zone(50, [1, 3]), stpg.CollisionError, "agents 0 and 1.*50"),
        (lambda graph: graph.add_zone(50, [50]), stpg.ArgumentError, "50"),
        (lambda graph: graph.set_length(0, 0), stpg.RangeError, "length"),
        (lambda graph: graph.set_length(7, 2), stpg.NotFoundError, "no agent 7"),
        (lambda graph: graph.set_positions({1: (0, 0), 2: (0, math.nan)}), stpg.ArgumentError, "finite"),
        (lambda graph: graph.set_positions({1: (0, 0, 0)}), stpg.ArgumentError, "3 numbers"),
        (lambda graph: graph.set_positions({1: ("0", 0)}), TypeError, "str"),
        (lambda graph: graph.set_radius(0, 0.5), stpg.ArgumentError, "position"),
        (lambda graph: graph.set_radius(0, -1), stpg.ArgumentError, "radius"),
        (lambda graph: graph.set_radius(0, "1"), TypeError, "str"),
        (lambda graph: graph.set_gap(2, -1), stpg.RangeError, "gap"),
        (lambda graph: graph.set_earliest(0, 1, 5), stpg.StateError, "agent 0"),
        (lambda graph: graph.set_earliest(0, 9, 5), stpg.NotFoundError, "9"),
        (lambda graph: graph.set_due(0, -1), stpg.RangeError, "due"),
        (lambda graph: graph.set_due(0, -2), stpg.RangeError, "due"),
        (lambda graph: graph.solve(1, Options(objective=2)), stpg.ArgumentError, "objective"),
    ],
)
def test_errors_name_their_cause_and_change_nothing(call, error, message):
    graph = fleet([1, 2], [3, 4])
    graph.commit(0, 1)
    before = graph.dumps()
    with pytest.raises(error, match=message):
        call(graph)
    assert graph.dumps() == before
