"""The options for reading a plan."""

import pytest

import stpg
from stpg import Axes, End, Format, Graph, cell


def test_axes():
    assert Graph.loads("Agent 0:(16,5,0)", axes=Axes.YX).route(0)[0].location == cell(16, 5)
    assert Graph.loads("Agent 0:(16,5,0)").route(0)[0].location == cell(5, 16)


def test_headings():
    assert Graph.loads("Agent 0: (0,0,0)->(0,1,0)->(1,1,90)", headings=True, move_time=10, turn_time=3).cost() == 23


def test_agents_that_vanish():
    plan = "Agent 0: (0,1)->(1,1)\nAgent 1: (1,0)->(1,0)->(1,1)->(1,2)"
    assert Graph.loads(plan, end=End.LEAVES).cost() == 4
    with pytest.raises(stpg.CollisionError):
        Graph.loads(plan)


def test_a_tracker_plan(tmp_path):
    (tmp_path / "results.csv").write_text('agents,solution_plan\n1,uu\n2,"uu\nwwrr"\n')
    scenario = "version 1\n0 m.map 3 3 1 0 1 2 2\n0 m.map 3 3 0 1 2 1 2\n"
    assert Graph.load(tmp_path / "results.csv", format=Format.TRACKER, scenario=scenario, agents=2).cost() == 6
    with pytest.raises(stpg.FormatError, match="the scenario: this is no MovingAI scenario"):
        Graph.load(tmp_path / "results.csv", scenario="tasks.scen", agents=2)


@pytest.mark.parametrize("option", [{"axes": 3}, {"end": 2}])
def test_an_unknown_constant_is_refused(option):
    with pytest.raises(stpg.ArgumentError, match=next(iter(option))):
        Graph.loads("Agent 0: (0,0)", **option)
