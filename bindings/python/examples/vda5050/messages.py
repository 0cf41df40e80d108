"""The parts of VDA 5050 2.0 that traffic control needs: orders and their cancellation, states and connections."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import Any, TypeVar

VERSION = "2.0.0"

Message = dict[str, Any]
_T = TypeVar("_T")


class MessageError(ValueError):
    """A message is not what the standard describes."""


@dataclass(frozen=True)
class Node:
    """A place on the robots' map, in metres."""

    id: str
    x: float
    y: float
    map_id: str


@dataclass(frozen=True, kw_only=True)
class State:
    """What a robot says about itself."""

    header_id: int
    timestamp: str
    order_id: str
    order_update_id: int
    last_node_id: str
    last_sequence_id: int
    sequence_ids_ahead: tuple[int, ...]
    """Those of the nodes that it has still to pass, in the base and in the horizon."""
    driving: bool
    paused: bool
    takes_orders: bool
    emergency_stop: bool
    fatal_error: bool
    errors: frozenset[str]

    def is_newer_than(self, other: "State") -> bool:
        """Either sign will do, since a restart resets the header id and a clock can be set back."""
        return self.header_id > other.header_id or self.timestamp > other.timestamp


def header(robot: str, header_id: int) -> Message:
    """The fields that open every message to the robot "manufacturer/serialNumber"."""
    manufacturer, serial_number = robot.split("/")
    return {
        "headerId": header_id,
        "timestamp": datetime.now(timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z"),
        "version": VERSION,
        "manufacturer": manufacturer,
        "serialNumber": serial_number,
    }


def order(order_id: str, update_id: int, route: Sequence[Node], first: int, released: int) -> Message:
    """The route from vertex `first` on. The base ends at vertex `released`, and the rest is the horizon.

    Sequence ids run over nodes and edges and never change, so vertex v has 2v and the edge into it 2v - 1.
    """
    nodes = [
        {
            "nodeId": node.id,
            "sequenceId": 2 * vertex,
            "released": vertex <= released,
            "nodePosition": {"x": node.x, "y": node.y, "mapId": node.map_id},
            "actions": [],
        }
        for vertex, node in enumerate(route[first:], first)
    ]
    edges = [
        {
            "edgeId": f"{route[vertex - 1].id}_{route[vertex].id}",
            "sequenceId": 2 * vertex - 1,
            "released": vertex <= released,
            "startNodeId": route[vertex - 1].id,
            "endNodeId": route[vertex].id,
            "actions": [],
        }
        for vertex in range(first + 1, len(route))
    ]
    return {"orderId": order_id, "orderUpdateId": update_id, "nodes": nodes, "edges": edges}


def cancellation(action_id: str) -> Message:
    """The instant action that makes a robot stop as soon as it can, and drop its order."""
    actions = [{"actionType": "cancelOrder", "actionId": action_id, "blockingType": "HARD"}]
    # The standard calls the list `actions`. Some robots still look for the name that it had before 2.0.
    return {"actions": actions, "instantActions": actions}


def topic_of(message: Message) -> str:
    return "order" if "orderId" in message else "instantActions"


def parse_state(payload: bytes | bytearray) -> State:
    """Reads a message of the topic `state`."""
    state = _parse(payload)
    errors = _field(state, "errors", list)
    return State(
        header_id=_field(state, "headerId", int),
        timestamp=_field(state, "timestamp", str),
        order_id=_field(state, "orderId", str),
        order_update_id=_field(state, "orderUpdateId", int),
        last_node_id=_field(state, "lastNodeId", str),
        last_sequence_id=_field(state, "lastNodeSequenceId", int),
        sequence_ids_ahead=tuple(_field(node, "sequenceId", int) for node in _field(state, "nodeStates", list)),
        driving=_field(state, "driving", bool),
        paused=state.get("paused") is True,
        takes_orders=_field(state, "operatingMode", str) in ("AUTOMATIC", "SEMIAUTOMATIC"),
        emergency_stop=_field(_field(state, "safetyState", dict), "eStop", str) != "NONE",
        fatal_error=any(_field(error, "errorLevel", str) == "FATAL" for error in errors),
        errors=frozenset(f"{_field(error, 'errorType', str)} {error.get('errorDescription', '')}" for error in errors),
    )


def parse_online(payload: bytes | bytearray) -> bool:
    """Reads a message of the topic `connection`."""
    return _field(_parse(payload), "connectionState", str) == "ONLINE"


def _parse(payload: bytes | bytearray) -> Any:
    try:
        return json.loads(payload)
    except (ValueError, RecursionError) as error:
        raise MessageError(f"it is not JSON: {error}") from error


def _field(message: object, name: str, kind: type[_T]) -> _T:
    value = message.get(name) if isinstance(message, dict) else None
    if not isinstance(value, kind):
        raise MessageError(f"{name} is missing, or is no {kind.__name__}")
    return value
