"""One robot's order updates and states, without a broker."""

import re

import pytest
from model_agv import ModelAgv, nodes

from vda5050.messages import MessageError, parse_online, parse_state, topic_of
from vda5050.robot import REPEAT_SECONDS, SILENCE_SECONDS, Robot


def outline(parts, name):
    return [(part[name], part["sequenceId"], part["released"]) for part in parts]


def content(order):
    return {name: value for name, value in order.items() if name not in ("headerId", "timestamp")}


@pytest.fixture
def agv():
    return ModelAgv()


@pytest.fixture
def robot(agv):
    """It has accepted its order, which passes A twice."""
    robot = Robot("acme/7", nodes("ABCAD"))
    robot.on_connection(True)
    agv.receive(robot.next_order(0, 0))
    robot.on_state(agv.state(), 0)
    return robot


def drive(robot, agv, released, moves):
    agv.receive(robot.next_order(released, 0))
    for _ in range(moves):
        agv.move()
    robot.on_state(agv.state(), 0)


def test_the_first_order_releases_only_the_start_and_waits_for_the_robot_to_be_online():
    robot = Robot("acme/7", nodes("ABC"))
    assert robot.next_order(0, 0) is None
    robot.on_connection(True)
    order = robot.next_order(0, 0)
    assert [order[name] for name in ("manufacturer", "serialNumber", "orderUpdateId")] == ["acme", "7", 0]
    assert outline(order["nodes"], "nodeId") == [("A", 0, True), ("B", 2, False), ("C", 4, False)]
    assert outline(order["edges"], "edgeId") == [("A_B", 1, False), ("B_C", 3, False)]
    assert not robot.has_accepted


def test_an_update_starts_at_the_end_of_the_base_and_keeps_the_sequence_ids(robot, agv):
    drive(robot, agv, released=2, moves=1)
    assert robot.next_order(2, 0) is None
    update = robot.next_order(3, 0)
    assert (update["orderId"], update["orderUpdateId"]) == (agv.order_id, 2)
    assert outline(update["nodes"], "nodeId") == [("C", 4, True), ("A", 6, True), ("D", 8, False)]
    assert outline(update["edges"], "edgeId") == [("C_A", 5, True), ("A_D", 7, False)]


def test_an_update_is_repeated_unchanged_until_it_is_confirmed(robot, agv):
    lost = robot.next_order(1, 0)
    robot.on_state(agv.state(), 0)
    assert robot.next_order(3, REPEAT_SECONDS / 2) is None
    repeat = robot.next_order(3, REPEAT_SECONDS)
    assert content(repeat) == content(lost)
    assert repeat["headerId"] == lost["headerId"] + 1

    agv.receive(repeat)
    robot.on_state(agv.state(), REPEAT_SECONDS)
    agv.receive(robot.next_order(3, REPEAT_SECONDS))
    assert outline(agv.base(), "nodeId") == [("B", 2, True), ("C", 4, True), ("A", 6, True)]


def test_a_second_visit_to_a_node_is_told_by_its_sequence_id(robot, agv):
    drive(robot, agv, released=3, moves=0)
    assert robot.reached == 0
    drive(robot, agv, released=4, moves=3)
    assert robot.reached == 3


def test_a_late_state_changes_nothing(robot, agv):
    late = agv.state(paused=True)
    drive(robot, agv, released=2, moves=2)
    robot.on_state(late, 0)
    assert (robot.reached, robot.obstacle(0), robot.next_order(2, 10)) == (2, None, None)


def test_the_last_node_of_the_previous_order_is_no_progress(robot, agv):
    robot.on_state(agv.state(lastNodeSequenceId=6, nodeStates=[agv.last, *agv.ahead]), 0)
    assert robot.reached == 0


@pytest.mark.parametrize(
    ("changes", "obstacle", "gets_orders"),
    [
        ({}, None, True),
        ({"errors": [{"errorType": "dirtyLens", "errorLevel": "WARNING"}]}, None, True),
        ({"errors": [{"errorType": "motor", "errorLevel": "FATAL"}]}, "stopped by a fatal error", True),
        ({"paused": True}, "paused", True),
        ({"safetyState": {"eStop": "MANUAL"}}, "in an emergency stop", True),
        ({"operatingMode": "MANUAL"}, "not in automatic mode", False),
        ({"nodeStates": []}, "without its order", False),
        ({"orderId": "", "headerId": 0, "timestamp": "2025-01-01T12:05:00.00Z"}, "without its order", False),
    ],
)
def test_what_stops_a_robot(robot, agv, changes, obstacle, gets_orders):
    robot.on_state(agv.state(**changes), 0)
    assert robot.obstacle(0) == obstacle
    assert (robot.next_order(1, 0) is not None) == gets_orders


def test_a_robot_is_offline_or_silent_until_its_next_state(robot, agv):
    assert robot.obstacle(SILENCE_SECONDS + 1) == "silent"
    robot.on_connection(parse_online(b'{"connectionState": "CONNECTIONBROKEN"}'))
    assert (robot.obstacle(0), robot.next_order(1, 0)) == ("offline", None)
    robot.on_state(agv.state(), SILENCE_SECONDS + 1)
    assert robot.obstacle(SILENCE_SECONDS + 1) is None


@pytest.mark.parametrize(
    "changes",
    [
        {"lastNodeId": "D", "lastNodeSequenceId": 8, "nodeStates": []},
        {"lastNodeId": "A", "lastNodeSequenceId": 0},
        {"lastNodeId": "Z"},
        {"lastNodeId": "Z", "orderId": ""},
    ],
    ids=["beyond", "behind", "aside", "after a restart"],
)
def test_a_robot_outside_its_base_is_cancelled_until_it_stands(robot, agv, changes, caplog):
    drive(robot, agv, released=2, moves=1)
    robot.on_state(agv.state(**changes), 0)
    assert re.match(f"acme/7 reports node {changes['lastNodeId']} .* its base is B, C", caplog.messages[0])
    assert (robot.reached, robot.position, robot.has_stopped) == (1, changes["lastNodeId"], False)

    lost = robot.next_order(3, 0)
    assert (topic_of(lost), robot.next_order(3, REPEAT_SECONDS / 2)) == ("instantActions", None)
    agv.receive(robot.next_order(3, REPEAT_SECONDS))
    robot.on_state(agv.state(lastNodeId="Y"), REPEAT_SECONDS)
    assert (robot.position, robot.has_stopped, robot.next_order(3, 10)) == ("Y", True, None)


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (b"\xff{", "not JSON"),
        (b"[]", "is missing"),
        (ModelAgv().payload(lastNodeSequenceId="2"), "lastNodeSequenceId"),
        (ModelAgv().payload(nodeStates=[3]), "sequenceId"),
        (ModelAgv().payload(errors=[None]), "errorLevel"),
    ],
    ids=range(5),
)
def test_a_garbled_state_is_refused(payload, cause):
    with pytest.raises(MessageError, match=cause):
        parse_state(payload)
