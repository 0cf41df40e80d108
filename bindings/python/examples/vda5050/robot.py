"""One robot's order, kept in step with it over a link that loses and repeats messages. It knows nothing of traffic.

An update has to start on the last node of the base that the robot has (stitching). So only one update is under way at
a time, and it is repeated until a state confirms it. A robot ignores an update that it has already.
"""

import logging
import uuid
from collections.abc import Sequence

from . import messages
from .messages import Message, Node, State

log = logging.getLogger(__name__)

REPEAT_SECONDS = 1.0
SILENCE_SECONDS = 35.0
"""The standard asks for a state at least every 30 s."""


class Robot:
    """The robot "manufacturer/serialNumber" on its route. Times are seconds on any steady clock."""

    def __init__(self, name: str, route: Sequence[Node]) -> None:
        self.name = name
        self.route = route
        self.reached = 0
        """The last vertex that it has reported."""
        self.released = 0
        """The last vertex that it was sent as base. It may be there, whether it has confirmed that or not."""
        self.is_cancelled = False
        """Whether it is to stop and drop its order. That is the only way to take a base back."""
        self._found_at: str | None = None
        self._order_id = str(uuid.uuid4())
        self._update_id = 0
        self._confirmed_id: int | None = None
        self._update = messages.order(self._order_id, 0, route, first=0, released=0)
        self._header_id = 0
        self._repeat_at: float | None = None
        self._online = False
        self._state: State | None = None
        self._heard_at = 0.0

    @property
    def has_accepted(self) -> bool:
        """Whether it has taken the order, which a robot does only if it stands on the first node."""
        return self._confirmed_id is not None

    @property
    def has_arrived(self) -> bool:
        return self.has_accepted and self.reached == len(self.route) - 1 and self._found_at is None

    @property
    def has_stopped(self) -> bool:
        """Whether it stands, and has no node left to drive to."""
        return self._state is not None and not self._state.driving and not self._state.sequence_ids_ahead

    @property
    def position(self) -> str:
        """The id of the last node that it has reported, on its route or off it."""
        return self._found_at or self.route[self.reached].id

    @property
    def is_driving(self) -> bool:
        return self._state is not None and self._state.driving

    def obstacle(self, now: float) -> str | None:
        """Why it will not move for an unknown time, if so."""
        state = self._state
        if not self._online:
            return "offline"
        if state is None or now - self._heard_at > SILENCE_SECONDS:
            return "silent"
        reasons = {
            "not in automatic mode": not state.takes_orders,
            "without its order": self._has_dropped_order(state),
            "in an emergency stop": state.emergency_stop,
            "stopped by a fatal error": state.fatal_error,
            "paused": state.paused,
        }
        return next((reason for reason, applies in reasons.items() if applies), None)

    def on_connection(self, online: bool) -> None:
        self._online = online

    def on_state(self, state: State, now: float) -> None:
        """Takes in a state. Each is complete, so a lost one does no harm, and a late or repeated one is ignored."""
        if self._state and not state.is_newer_than(self._state):
            return
        if self._found_at is not None:
            self._found_at = state.last_node_id or self._found_at
        elif state.order_id == self._order_id:
            self._follow(state)
            self._confirmed_id = state.order_update_id
        elif self.has_accepted and state.last_node_id not in ("", *(node.id for node in self._held())):
            self._leave_route(state)
        for error in sorted(state.errors - (self._state.errors if self._state else frozenset())):
            log.warning("%s reports %s", self.name, error)
        # The last will of an old connection can arrive after the robot is back, so a state overrules it.
        self._state, self._heard_at, self._online = state, now, True

    def cancel(self) -> None:
        """From now on it is told to stop until it has, and gets no more of its order."""
        if not self.is_cancelled:
            self.is_cancelled, self._repeat_at = True, None

    def next_order(self, committed: int, now: float) -> Message | None:
        """The message to send now, if any, so that the base ends at the vertex `committed` or is cancelled."""
        if self.is_cancelled:
            cancellation = messages.cancellation(f"cancel-{self._order_id}")
            return None if self.has_stopped or not self._online else self._when_due(cancellation, now)
        state = self._state
        if not self._online or (state and (not state.takes_orders or self._has_dropped_order(state))):
            return None
        if self._confirmed_id == self._update_id:
            if committed <= self.released:
                return None
            self._update_id += 1
            self._update = messages.order(self._order_id, self._update_id, self.route, self.released, committed)
            self.released, self._repeat_at = committed, None
        return self._when_due(self._update, now)

    def _when_due(self, message: Message, now: float) -> Message | None:
        if self._repeat_at is not None and now < self._repeat_at:
            return None
        self._repeat_at = now + REPEAT_SECONDS
        self._header_id += 1
        return messages.header(self.name, self._header_id) | message

    def _follow(self, state: State) -> None:
        # Until a robot has ticked off the first node, its last node and sequence id are those of its previous order.
        if not state.last_node_id or any(ahead <= state.last_sequence_id for ahead in state.sequence_ids_ahead):
            return
        for vertex, node in enumerate(self._held(), self.reached):
            if (node.id, 2 * vertex) == (state.last_node_id, state.last_sequence_id):
                self.reached = vertex
                return
        self._leave_route(state)

    def _has_dropped_order(self, state: State) -> bool:
        """A restart forgets the order's id. A cancellation keeps that, and clears the nodes."""
        is_cleared = state.order_id != self._order_id or not state.sequence_ids_ahead
        return self.has_accepted and not self.has_arrived and is_cleared

    def _held(self) -> Sequence[Node]:
        return self.route[self.reached : self.released + 1]

    def _leave_route(self, state: State) -> None:
        held = ", ".join(node.id for node in self._held())
        at = f"{state.last_node_id} (sequence id {state.last_sequence_id})"
        log.warning("%s reports node %s, but its base is %s", self.name, at, held)
        self._found_at = state.last_node_id
        self.cancel()
