"""The package as its users call it. It needs to be installed, or PYTHONPATH and STPG_LIBRARY set."""

import copy
import doctest
import multiprocessing
import os
import pickle
import signal
import threading
from dataclasses import astuple, replace
from datetime import timedelta

import numpy as np
import pytest

import stpg
from stpg import Edge, Edges, Graph, Options, Visit

CELLS = [[(0, 1), (1, 1), (2, 1), (2, 1), (2, 1)], [(1, 0), (1, 0), (1, 0), (1, 1), (1, 2)]]


@pytest.fixture
def graph():
    """The paper's example: the plan's order costs 11, and the best one 9."""
    graph = Graph([b"AGH", b"EFFGCD"])
    graph.report_delay(0, 2)
    return graph


@pytest.fixture
def endless():
    """A graph, and options with which its solve would not end for years."""
    lanes = range(1, 31)
    south = [[(step, lane) for step in range(32)] for lane in lanes]
    east = [[(lane, max(step, 0)) for step in range(-60, 32)] for lane in lanes]
    graph = Graph(south + east)
    for agent in range(60):
        graph.report_delay(agent, agent * 7 % 11)
    return graph, Options(engine=stpg.Engine.GSES)


def test_the_packages_example():
    assert doctest.testmod(stpg) == (0, 4)


def test_the_order_after_a_solve(graph):
    graph.prepare()
    assert graph.edge_groups() == [[Edge((0, 2), (1, 2), 1, 1)]]
    result = graph.solve(timedelta(seconds=10))
    assert (result.outcome, result.stop, result.lower_bound) == (stpg.Outcome.OPTIMAL, stpg.Stop.FINISHED, 9)
    assert graph.edges(Edges.REVERSED) == [Edge((1, 3), (0, 1), 1, 1)]
    assert graph.schedule() == [graph.arrivals(0), graph.arrivals(1)] == [[0, 4, 5], [0, 1, 2, 3, 4]]
    assert graph.waits(0) == [((0, 1), (1, 3))]
    graph.go_first(0, 1)
    assert graph.visitors(ord("G")) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(("budget", "cost"), [(0, 11), (-1.5, 11), (float("inf"), 9), (1e300, 9), (None, 9)])
def test_budgets(graph, budget, cost):
    assert graph.solve(budget).cost == cost


@pytest.mark.parametrize(
    "paths",
    [
        CELLS,
        np.array(CELLS),
        [np.array(path, np.int16) for path in CELLS],
        [list(np.array(path)) for path in CELLS],
        np.array([[stpg.cell(*at) for at in path] for path in CELLS], np.uint64),
        np.asfortranarray(CELLS),
    ],
)
def test_lists_and_arrays_give_one_graph(paths):
    graph = Graph(paths)
    graph.report_delay(np.int64(0), np.uint8(5))
    assert [stpg.row_and_column(visit.location) for visit in graph.route(1)] == [(1, 0), (1, 1), (1, 2)]
    assert graph.solve().cost == 9


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda graph: graph.report_delay(7, 1), stpg.NotFoundError, "no agent 7"),
        (lambda graph: graph.report_delay(2**32, 1), stpg.RangeError, "4294967296"),
        (lambda graph: graph.report_delay(0, 2**64 + 1), stpg.RangeError, "out of range"),
        (lambda graph: graph.report_delay(0, 1.5), TypeError, "float"),
        (lambda graph: graph.add_path([-1]), stpg.RangeError, "a location"),
        (lambda graph: graph.add_path(np.array([1.5])), TypeError, "float"),
        (lambda graph: graph.add_path([(1, 2, 3)]), stpg.ArgumentError, "3 numbers"),
        (lambda graph: graph.add_path([(2**31, 0)]), stpg.RangeError, "32 bits"),
        (lambda graph: graph.add_path("XY"), TypeError, "'X'"),
        (lambda graph: graph.add_path(b"XG"), stpg.CollisionError, "agents 0 and 2"),
        (lambda graph: graph.add_route([1, Visit(2, travel=0)]), stpg.RangeError, "travel"),
        (lambda graph: graph.report_progress(1, 2), stpg.StateError, "agent 0 reaches"),
        (lambda graph: graph.solve(float("nan")), stpg.ArgumentError, "budget"),
        (lambda graph: graph.solve(1, Options(work_limit=0)), stpg.RangeError, "work_limit"),
        (lambda graph: graph.solve(1, Options(horizon=0)), stpg.ArgumentError, "horizon"),
        (lambda graph: graph.save("a\0b"), stpg.ArgumentError, "NUL"),
        (lambda graph: graph.report_situation_file("missing.json"), OSError, "missing.json"),
        (lambda graph: Graph.loads("Agent 0: (0,"), stpg.FormatError, "line 1"),
        (lambda graph: Graph([CELLS[0], CELLS[0]]), stpg.CollisionError, r"\(0,1\)"),
    ],
)
def test_errors_name_their_cause_and_change_nothing(graph, call, error, message):
    before = graph.dumps()
    with pytest.raises(error, match=message):
        call(graph)
    assert graph.dumps() == before


def test_a_closed_graph_refuses(graph):
    with graph:
        assert repr(graph) == "<stpg.Graph of 2 agents and 8 vertices>"
    graph.close()
    with pytest.raises(stpg.ClosedError):
        graph.solve()


def test_live_control(graph):
    assert graph.clearances(5) == graph.commit_clearances() == [graph.clearance(1)] == [(1, 1, None, None)]
    graph.advance_clock(2)
    graph.commit(0, 1)
    graph.commit_batch(np.array([[0, 2]]))
    graph.report_travel_left(0, 3)
    assert astuple(graph.agent_info(0)) == (stpg.Activity.MOVING, 0, 2, 2, stpg.End.PARKS, 1, 0, 0, 3, None, 1, 0, 2, 0)
    graph.report_progress_batch([(0, 1), (1, 1)])
    graph.report_stuck(0)
    assert graph.arrivals(1) == [0, None, None, None]


def test_changing_routes():
    graph = Graph(mode=stpg.Mode.FOLLOWING)
    assert [graph.add_route([1, 2], weight=3), graph.add_route([None, None])] == [0, 1]
    assert [graph.append_route(0, [3, 4]), graph.replace_route(0, [Visit(8), 9])] == [3, 2]
    graph.set_travel_times(0, 1, np.array([10, 20]))
    graph.set_dwell_times(0, 1, [5])
    graph.set_weight(0, 2)
    graph.set_route_end(1, stpg.End.LEAVES)
    graph.add_edge(Edge((0, 2), (1, 1), cost=7))
    with pytest.raises(stpg.DeadlockError):
        graph.add_edge_batch([Edge((1, 1), (0, 1))])
    assert graph.solve().cost == 2 * 35 + 42
    graph.remove_agent(0)
    assert (graph.arrival(1, 1), graph.route(1)[1].location) == (1, None)


def test_a_rotation_is_named():
    graph = Graph([[1, 2], [2, 3], [3, 1]])
    result = graph.solve()
    assert (result.outcome, result.cost, result.runs_if_following) == (stpg.Outcome.DEADLOCK, None, True)
    assert sorted(wait.waiting for wait in graph.deadlock()) == [(0, 1), (1, 1), (2, 1)]


def test_files(tmp_path):
    Graph(CELLS).save(tmp_path / "plän.yaml", stpg.Format.YAML)
    graph = Graph.load(tmp_path / "plän.yaml", move_time=10)
    graph.report_situation_buffer('{"delay_steps": [50, 0]}')
    assert (graph.solve().cost, graph.location_name((1, -2))) == (90, "(1,-2)")


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda graph: pickle.loads(pickle.dumps(graph))])
def test_copies_are_independent(graph, duplicate):
    assert (duplicate(graph).solve().cost, graph.solve(0).cost) == (9, 11)


def test_other_processes_solve_and_raise(graph):
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert [result.cost for result in pool.starmap(Graph.solve, [(graph, 0), (graph, None, Options())])] == [11, 9]
        with pytest.raises(stpg.NotFoundError, match="no agent 7"):
            pool.apply(Graph.report_stuck, (graph, 7))


def test_the_progress_callback_cancels_or_raises(graph):
    assert graph.solve(None, Options(on_progress=lambda now: now.cost != 11)).stop == stpg.Stop.CANCELLED
    with pytest.raises(ZeroDivisionError):
        graph.solve(None, Options(on_progress=lambda now: now.cost / 0))
    with pytest.raises(stpg.BusyError):
        graph.solve(None, Options(on_progress=lambda _: graph.solve()))
    seen = []
    assert graph.solve(None, Options(on_progress=seen.append)).cost == 9
    assert (seen[0].cost, seen[0].changed) == (11, True)


def test_other_threads_run_during_a_solve(endless):
    graph, options = endless
    results = []
    solver = threading.Thread(target=lambda: results.append(graph.solve(20, options)))
    solver.start()
    while solver.is_alive():
        graph.cancel()
    assert results[0].stop == stpg.Stop.CANCELLED


def test_ctrl_c_stops_a_solve(endless):
    graph, options = endless
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    signals = [signal.SIGINT]
    with pytest.raises(KeyboardInterrupt):
        graph.solve(
            None, replace(options, on_progress=lambda _: os.kill(os.getpid(), signals.pop()) if signals else None)
        )
    signal.signal(signal.SIGINT, handler)
    # The graph is not busy, so the search has ended.
    assert graph.solve(0).outcome == stpg.Outcome.FEASIBLE


def test_an_agent_that_never_moves_leaves_the_planned_times_in_force():
    graph = stpg.Graph()
    graph.add_route([stpg.Visit(999)])
    graph.add_route([stpg.Visit(1, 0), stpg.Visit(2, 5), stpg.Visit(3, 6)])
    graph.add_route([stpg.Visit(4, 0), stpg.Visit(2, 1), stpg.Visit(5, 2)])
    assert [visitor.agent for visitor in graph.visitors(2)] == [2, 1]
    assert graph.cost() == 6
    assert graph.clearances(0) == graph.clearances(1) != []


def test_a_plan_that_cannot_run_has_no_bound():
    result = stpg.Graph([b"AB", b"BC", b"CA"]).solve()
    assert (result.outcome, result.cost, result.lower_bound) == (stpg.Outcome.DEADLOCK, None, None)
    assert stpg.__version__.startswith("1.")
