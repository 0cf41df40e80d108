"""A robot that takes orders by the standard's rules, and fails the test where a real one would report an error."""

import json

from vda5050.messages import Node, parse_state, topic_of


def nodes(names):
    return [Node(name, float(ord(name)), 0.0, "floor") for name in names]


class ModelAgv:
    def __init__(self):
        self.order_id, self.update_id = "", 0
        self.last, self.ahead = {"nodeId": "", "sequenceId": 0}, []
        self.paused = False
        self.header_id = 0

    def receive(self, order):
        if topic_of(order) == "instantActions":
            assert [action["actionType"] for action in order["actions"]] == ["cancelOrder"]
            self.ahead = []
            return
        first, *rest = order["nodes"]
        assert first["released"]
        if order["orderId"] != self.order_id:
            assert (self.order_id, order["orderUpdateId"], first["sequenceId"]) == ("", 0, 0)
            self.last, self.ahead = first, rest
        elif order["orderUpdateId"] == self.update_id:
            return
        else:
            assert order["orderUpdateId"] > self.update_id
            assert first == [self.last, *self.base()][-1], "the update does not start at the end of the base"
            self.ahead = self.base() + rest
        self.order_id, self.update_id = order["orderId"], order["orderUpdateId"]

    def base(self):
        return [node for node in self.ahead if node["released"]]

    def held(self):
        return {node["nodeId"] for node in [self.last, *self.base()]} - {""}

    def move(self):
        if self.base() and not self.paused:
            self.last = self.ahead.pop(0)

    def carry_to(self, node_id):
        """It keeps its base, and drives on in it."""
        self.last = self.last | {"nodeId": node_id}

    def payload(self, **changes):
        self.header_id += 1
        state = {
            "headerId": self.header_id,
            "timestamp": "2025-01-01T12:00:00.00Z",
            "orderId": self.order_id,
            "orderUpdateId": self.update_id,
            "lastNodeId": self.last["nodeId"],
            "lastNodeSequenceId": self.last["sequenceId"],
            "nodeStates": self.ahead,
            "driving": bool(self.base()) and not self.paused,
            "paused": self.paused,
            "operatingMode": "AUTOMATIC",
            "safetyState": {"eStop": "NONE", "fieldViolation": False},
            "errors": [],
        }
        return json.dumps(state | changes).encode()

    def state(self, **changes):
        return parse_state(self.payload(**changes))
