"""The master control with model robots and a made-up clock, without a broker."""

import random
from itertools import combinations

import pytest
from model_agv import ModelAgv, nodes

import stpg
from stpg import Activity
from vda5050.master_control import MasterControl
from vda5050.robot import Robot

# Both pass X, and the first is to pass first.
CROSSING = ["ABCXD", "EFGHIXJ"]


class Fleet:
    def __init__(self, paths, look_ahead=2):
        self.graph = stpg.Graph([path.encode() for path in paths])
        routes = [[chr(visit.location) for visit in self.graph.route(agent)] for agent in range(len(paths))]
        for agent, route in enumerate(routes):
            self.graph.set_travel_times(agent, 1, [1000] * (len(route) - 1))
        self.robots = [Robot(f"acme/{agent}", nodes(route)) for agent, route in enumerate(routes)]
        self.agvs = {robot: ModelAgv() for robot in self.robots}
        self.control = MasterControl(self.graph, self.robots, look_ahead)
        self.now = 0
        self.deaf = set()

    def run(self, seconds, moving=(), reporting=None, **changes):
        """Each second the agents of `moving` make a move if they may. `changes` alter the first agent's states."""
        for _ in range(seconds):
            self.now += 1
            for agent, (robot, agv) in enumerate(self.agvs.items()):
                if agent in moving:
                    agv.move()
                if reporting is None or agent in reporting:
                    robot.on_state(agv.state(**(changes if agent == 0 else {})), self.now)
            for robot, order in self.control.step(self.now):
                assert robot.released <= self.graph.agent_info(self.robots.index(robot)).committed
                if robot not in self.deaf:
                    self.agvs[robot].receive(order)

    def held(self):
        return ["".join(sorted(agv.held())) for agv in self.agvs.values()]


def test_nobody_moves_until_all_have_accepted_their_orders(caplog):
    caplog.set_level("INFO")
    fleet = Fleet(CROSSING)
    fleet.run(15, reporting=[0])
    assert fleet.held() == ["A", ""]
    assert caplog.messages[-1] == "waiting for acme/1 to accept an order"
    fleet.run(2)
    assert fleet.held() == ["ABC", "EFG"]


def test_a_base_ends_before_a_node_that_another_robot_holds():
    fleet = Fleet(CROSSING, look_ahead=9)
    fleet.run(2)
    assert fleet.held() == ["ABCDX", "EFGHI"]
    fleet.run(4, moving=[0])
    assert fleet.held() == ["D", "EFGHIJX"]


@pytest.mark.parametrize(
    ("changes", "activity"), [({"paused": True}, Activity.STUCK), ({"driving": False}, Activity.DELAYED)]
)
def test_a_robot_that_stands_is_overtaken_and_then_goes_on(changes, activity):
    fleet = Fleet(CROSSING)
    fleet.run(2)
    fleet.run(10, moving=[1], **changes)
    assert fleet.graph.agent_info(0).activity == activity
    assert fleet.held() == ["ABC", "J"]
    fleet.run(5, moving=[0])
    assert fleet.held() == ["D", "J"]
    assert fleet.control.is_done


def test_a_robot_that_waits_for_its_turn_is_not_delayed():
    fleet = Fleet(["AAAXD", "EXJ"])
    fleet.run(10)
    assert fleet.held() == ["A", "EJX"]
    assert fleet.graph.agent_info(0).activity == Activity.WAITING


def test_a_robot_that_is_offline_keeps_its_base():
    fleet = Fleet(CROSSING, look_ahead=3)
    fleet.run(2)
    fleet.robots[0].on_connection(False)
    fleet.run(10, moving=[0, 1], reporting=[1])
    assert fleet.graph.agent_info(0).activity == Activity.STUCK
    assert fleet.held() == ["X", "I"]
    fleet.run(6, moving=[0, 1])
    assert fleet.control.is_done


def test_a_robot_may_stand_for_days():
    fleet = Fleet(CROSSING)
    fleet.run(2)
    for _ in range(3):
        fleet.now += 24 * 3600
        fleet.run(1, driving=False)
    assert fleet.graph.agent_info(0).activity == Activity.DELAYED


def test_the_others_arrive_when_a_robot_is_found_off_all_routes():
    fleet = Fleet(CROSSING)
    fleet.run(2)
    fleet.agvs[fleet.robots[0]].carry_to("Z")
    fleet.run(1)
    assert (fleet.graph.agent_info(0).activity, fleet.held()) == (Activity.FOUND, ["Z", "EFG"])
    assert not fleet.control.is_done
    fleet.run(8, moving=[0, 1])
    assert (fleet.held(), [robot.has_arrived for robot in fleet.robots]) == (["Z", "J"], [False, True])
    assert fleet.control.is_done


def test_a_robot_whose_base_leads_into_a_found_one_is_stopped():
    fleet = Fleet([*CROSSING, "KLMNOP", "QRSTFU"])
    fleet.run(2)
    fleet.agvs[fleet.robots[0]].carry_to("G")
    fleet.run(1)
    assert fleet.held() == ["G", "E", "KLM", "QRS"]
    # The last robot stays out of F, since the one that was stopped may be half way there.
    fleet.run(8, moving=range(4))
    assert fleet.held() == ["G", "E", "P", "T"]
    assert fleet.control.is_done


def test_a_cancelled_base_is_given_to_nobody_until_its_robot_stands():
    fleet = Fleet(["ABCD", "EEEEFCG"])
    fleet.run(2)
    fleet.agvs[fleet.robots[0]].carry_to("Z")
    fleet.deaf = {fleet.robots[0]}
    fleet.run(5, moving=[1])
    assert (fleet.held(), fleet.control.is_done) == (["BCZ", "F"], False)
    fleet.deaf = set()
    fleet.run(5, moving=[1])
    assert (fleet.held(), fleet.control.is_done) == (["Z", "G"], True)


@pytest.mark.parametrize("seed", range(40))
def test_no_node_is_released_to_two_robots_after_one_is_carried_off(seed):
    draw = random.Random(seed)
    fleet = Fleet(["AXYZB", "CCCXYZD", "EEEEEEEZYXF", "GGGGGGGGGGHYIJYK"], look_ahead=1 + seed % 4)
    fleet.run(2)
    fleet.run(draw.randrange(6), moving=range(4))
    carried = draw.choice(list(fleet.agvs.values()))
    carried.carry_to(draw.choice([node for node in "XYZHIJW" if node not in carried.held()]))
    for _ in range(100):
        fleet.deaf = {robot for robot in fleet.robots if draw.random() < 0.5}
        before = fleet.held()
        fleet.run(1)
        after = fleet.held()
        for old, new in zip(before, after, strict=True):
            assert all("".join(after).count(node) == 1 for node in set(new) - set(old))
        for agv in fleet.agvs.values():
            if draw.random() < 0.5:
                agv.move()
        if fleet.control.is_done:
            break
    assert fleet.control.is_done


def test_a_graph_that_orders_cannot_run_is_refused():
    robots = [Robot(f"acme/{agent}", nodes(path)) for agent, path in enumerate(["AB", "BC", "CA"])]
    with pytest.raises(ValueError, match=r"deadlocks: agents \[0, 1, 2\]"):
        MasterControl(stpg.Graph([b"AB", b"BC", b"CA"]), robots)
    with pytest.raises(ValueError, match="must be STRICT"):
        MasterControl(stpg.Graph([b"AB", b"BC", b"CA"], mode=stpg.Mode.FOLLOWING), robots)
    with pytest.raises(ValueError, match="1 agents, but there are 3 robots"):
        MasterControl(stpg.Graph([b"AB"]), robots)
    under_way = stpg.Graph([b"AB"])
    under_way.commit(0, 1)
    with pytest.raises(ValueError, match="under way"):
        MasterControl(under_way, robots[:1])


@pytest.mark.parametrize("seed", range(40))
def test_all_arrive_safely_when_messages_are_lost_repeated_and_late(seed):
    draw = random.Random(seed)
    # Two pass the lane XYZ one way and one the other way, and the last crosses it twice.
    fleet = Fleet(["AXYZB", "CCCXYZD", "EEEEEEEZYXF", "GGGGGGGGGGHYIJYK"], look_ahead=1 + seed % 4)
    late_states = []
    for step in range(2000):
        now = step / 4
        for robot, agv in fleet.agvs.items():
            agv.paused = draw.random() < (0.8 if agv.paused else 0.05)
            if draw.random() < 0.5:
                agv.move()
            late_states += [(robot, agv.state())] * draw.choice([0, 1, 2])
        draw.shuffle(late_states)
        while late_states and draw.random() < 0.85:
            robot, state = late_states.pop()
            robot.on_state(state, now)
        for robot, order in fleet.control.step(now):
            for _ in range(draw.choice([0, 1, 2])):
                fleet.agvs[robot].receive(order)
        assert not any(one.held() & other.held() for one, other in combinations(fleet.agvs.values(), 2))
        if fleet.control.is_done:
            break
    assert fleet.control.is_done
    assert fleet.held() == ["B", "D", "F", "K"]
