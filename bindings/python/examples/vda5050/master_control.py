"""Traffic control: tells the graph how the robots are doing, re-orders them, and releases what the graph clears.

A base cannot be taken back while the order lasts, and no solve takes a commitment back. So a node is released only
after it is committed.
"""

import itertools
import logging
import math
from collections.abc import Iterator, Sequence

import stpg

from .messages import Message
from .robot import Robot

log = logging.getLogger(__name__)

TICKS_PER_SECOND = 1000
FIRST_SOLVE_SECONDS = 5.0
SOLVE_SECONDS = 0.02
REMINDER_SECONDS = 10.0
SHORT_STOP_SECONDS = 1.0
"""A robot may stand this long to take in an order or to get going, and is not delayed by that."""
LONGEST_DELAY_SECONDS = 3600.0
"""The graph refuses a delay of more than 100,000,000 ticks, which a robot can stand over a weekend."""


class MasterControl:
    """Drives agent n of a graph, whose ticks are milliseconds, with `robots[n]`. It does no input or output.

    A base reaches up to `look_ahead` nodes beyond the robot. More saves braking, and fewer leave more to re-order.
    """

    def __init__(self, graph: stpg.Graph, robots: Sequence[Robot], look_ahead: int = 2) -> None:
        info = graph.graph_info()
        if len(robots) != info.agents:
            raise ValueError(f"the plan has {info.agents} agents, but there are {len(robots)} robots")
        # In the other modes some moves are safe only if robots make them in step, which an order cannot ask for.
        if info.mode != stpg.Mode.STRICT:
            raise ValueError(f"the graph's mode is {info.mode.name}, but must be STRICT")
        if any(graph.agent_info(agent).committed for agent in range(info.agents)):
            raise ValueError("the fleet of this graph is under way already")
        # Clearances follow the current order even into a deadlock.
        if graph.solve(FIRST_SOLVE_SECONDS).outcome not in (stpg.Outcome.OPTIMAL, stpg.Outcome.FEASIBLE):
            agents = sorted(wait.waiting.agent for wait in graph.deadlock())
            raise ValueError(f"the plan deadlocks: agents {agents} wait for each other")
        self.robots = robots
        self._graph = graph
        self._look_ahead = look_ahead
        self._clock: int | None = None
        self._remind_at = -math.inf
        self._obstacles: dict[int, str | None] = {}
        self._standing_since: dict[int, float] = {}
        self._locations = {
            node.id: visit.location
            for agent, robot in enumerate(robots)
            for node, visit in zip(robot.route, graph.route(agent), strict=True)
            if visit.location is not None
        }
        self._is_at_standstill = False

    @property
    def is_done(self) -> bool:
        """Whether all robots have arrived, but for those that a robot off its route keeps from it."""
        if not all(robot.has_stopped for robot in self.robots if robot.is_cancelled):
            return False
        return self._is_at_standstill or all(robot.has_arrived for robot in self.robots)

    def step(self, now: float) -> list[tuple[Robot, Message]]:
        """Acts on the states that the robots have been given, and returns the messages to publish."""
        # A robot that has not accepted its order could be anywhere, so until all have, each base is its first node.
        if missing := [robot.name for robot in self.robots if not robot.has_accepted]:
            self._remind_of(missing, now)
        else:
            self._advance_clock(now)
            for agent, robot in enumerate(self.robots):
                if not robot.is_cancelled:
                    self._report(agent, robot, now)
            self._report_cancelled()
            result = self._graph.solve(SOLVE_SECONDS)
            if result.cost != result.original_cost:
                log.info("re-ordered the fleet")
            # The graph has freed the bases of the cancelled robots, but until they stand they may drive on in them.
            if all(robot.has_stopped for robot in self.robots if robot.is_cancelled):
                self._graph.commit_clearances(self._look_ahead)
            self._is_at_standstill = result.outcome == stpg.Outcome.OPTIMAL and self._all_are_stranded()
        return list(self._orders(now))

    def _remind_of(self, missing: list[str], now: float) -> None:
        if now >= self._remind_at:
            log.info("waiting for %s to accept an order", ", ".join(missing))
            self._remind_at = now + REMINDER_SECONDS

    def _advance_clock(self, now: float) -> None:
        clock = round(now * TICKS_PER_SECOND)
        if self._clock is None:
            log.info("all robots have accepted their orders")
        else:
            self._graph.advance_clock(clock - self._clock)
        self._clock = clock

    def _report(self, agent: int, robot: Robot, now: float) -> None:
        has_moved = robot.reached > self._graph.agent_info(agent).reached
        self._graph.report_progress(agent, robot.reached)

        obstacle = None if robot.has_arrived else robot.obstacle(now)
        if obstacle != self._obstacles.get(agent):
            log.info("%s is %s after %s", robot.name, obstacle or "going on", robot.route[robot.reached].id)
        self._obstacles[agent] = obstacle

        if obstacle or has_moved or robot.is_driving or robot.reached == robot.released:
            self._standing_since[agent] = now
        stood = now - self._standing_since[agent]

        if obstacle:
            # It keeps what is committed: a robot that has lost its connection drives on to the end of its base.
            self._graph.report_stuck(agent)
        elif stood > SHORT_STOP_SECONDS:
            # It could drive, and does not say why it stands. The guess is that it will stand for as long again.
            self._graph.report_delay(agent, round(min(stood, LONGEST_DELAY_SECONDS) * TICKS_PER_SECOND))
        else:
            self._graph.report_delay(agent, 0)

    def _report_cancelled(self) -> None:
        """Tells the graph where the cancelled robots are, and cancels those whose bases lead into them."""
        unreported = [agent for agent, robot in enumerate(self.robots) if robot.is_cancelled]
        while unreported:
            agent = unreported.pop()
            robot = self.robots[agent]
            must_stop = self._graph.report_position(agent, self._location_of(robot.position))
            if robot.has_stopped and robot.reached < robot.released:
                # It may have stopped between two nodes.
                must_stop += self._graph.block(self._location_of(robot.route[robot.reached + 1].id))
            for other, _ in must_stop:
                if not self.robots[other].is_cancelled:
                    log.warning("%s has to stop, because %s is in its way", self.robots[other].name, robot.name)
                    self.robots[other].cancel()
                    unreported.append(other)

    def _location_of(self, node_id: str) -> int:
        """A node that is on no route gets a location that is on none."""
        if node_id not in self._locations:
            taken = set(self._locations.values())
            self._locations[node_id] = next(location for location in itertools.count() if location not in taken)
        return self._locations[node_id]

    def _all_are_stranded(self) -> bool:
        """Whether a robot is cancelled, and no other has a move to make or a reason of its own to stand."""
        if not any(robot.is_cancelled for robot in self.robots):
            return False
        active = [(agent, robot) for agent, robot in enumerate(self.robots) if not robot.is_cancelled]
        return not any(
            self._obstacles[agent] or self._graph.agent_info(agent).committed > robot.reached for agent, robot in active
        )

    def _orders(self, now: float) -> Iterator[tuple[Robot, Message]]:
        for agent, robot in enumerate(self.robots):
            if order := robot.next_order(self._graph.agent_info(agent).committed, now):
                yield robot, order
