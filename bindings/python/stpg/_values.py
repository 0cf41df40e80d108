"""The plain values that a graph takes and gives, and their C forms."""

import operator
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, SupportsFloat, SupportsIndex

from . import _abi
from ._calls import array, make
from ._constants import (
    EDGE_SWITCHABLE,
    NO_AGENT,
    UNKNOWN,
    VISIT_ALSO,
    VISIT_NOWHERE,
    VISIT_PASSING,
    VISIT_WAY_OUT,
    Activity,
    End,
    Mode,
)
from ._errors import ArgumentError, RangeError
from ._visit import Location, Visit, plain


def cell(row: SupportsIndex, column: SupportsIndex) -> int:
    """The location of a grid cell, as the plan readers number it."""
    high, low = operator.index(row), operator.index(column)
    if not (-(2**31) <= high < 2**31 and -(2**31) <= low < 2**31):
        raise RangeError(f"the cell ({high},{low}) does not fit in 32 bits")
    return (high % 2**32) << 32 | low % 2**32


def row_and_column(location: SupportsIndex) -> tuple[int, int]:
    """The inverse of `cell`."""
    row, column = ((half + 2**31) % 2**32 - 2**31 for half in divmod(operator.index(location), 2**32))
    return row, column


class Vertex(NamedTuple):
    """A vertex of an agent's route. Its number counts moves, not timesteps."""

    agent: int
    vertex: int


class Edge(NamedTuple):
    """`target` is reached at least `cost` ticks after `source`."""

    source: tuple[int, int]
    target: tuple[int, int]
    cost: int = 1
    reverse_cost: int | None = None
    """Makes the edge switchable. The reverse of (a, p+1) -> (b, q) is (b, q+1) -> (a, p)."""


class Clearance(NamedTuple):
    """The agent may go up to the vertex."""

    agent: int
    vertex: int
    follows: int | None
    """In following mode and in a rotation, the agent that is still on its next vertex."""
    rotation: int | None
    """Unless the mode is strict, the lowest of the agents that must be committed and move together."""


class Wait(NamedTuple):
    """One vertex cannot be entered until another is reached."""

    waiting: Vertex
    awaited: Vertex


class HeldUp(NamedTuple):
    """An agent whose route meets something that does not move."""

    agent: int
    vertex: int
    """The first vertex that it cannot reach."""
    by: int | None
    """The agent that is stuck, or was found off its route. Without one, the location is blocked."""
    location: int | None
    """The location or zone that a new route has to avoid. An added edge at a vertex without one has none."""


@dataclass(frozen=True, kw_only=True)
class GraphInfo:
    """A graph as a whole."""

    mode: Mode
    agents: int
    vertices: int
    clock: int
    patience: int | None = None


@dataclass(frozen=True, kw_only=True)
class AgentInfo:
    """Where an agent is, and what it is doing. `delay`, `dwell` and `travel_left` are the ticks that are left."""

    activity: Activity
    reached: int
    committed: int
    last: int
    end: End
    weight: int
    delay: int
    dwell: int
    travel_left: int
    due: int | None = None
    """When it is due, on the clock."""
    length: int = 1
    radius: float = 0.0
    goal: int = 0
    """Its last vertex, or the one before its way out."""
    waited: int = 0
    """For how many ticks it has stood without a grant, apart from its own dwell and delays."""


def to_location(location: Any) -> Any:
    if isinstance(location, str):
        raise TypeError(f"a location is a number or a (row, column), not {location!r}")
    if isinstance(location, int) or not isinstance(plain(location), Iterable):
        return location
    pair = tuple(location)
    if len(pair) != 2:
        raise ArgumentError(f"a location is a number or a (row, column), not {len(pair)} numbers")
    return cell(*pair)


def to_locations(locations: Iterable[Location]) -> tuple[Any, int]:
    return array(_abi.u64, map(to_location, plain(locations)), "a location")


def to_visits(visits: Iterable[Visit | Location]) -> tuple[Any, int]:
    def entries(given: Visit | Location) -> Iterator[Any]:
        visit = given if isinstance(given, Visit) else Visit(given)
        if visit.travel == 0:
            raise RangeError("a travel time is 0, but must be at least 1")
        at, flags = (0, VISIT_NOWHERE) if visit.location is None else (to_location(visit.location), 0)
        flags |= VISIT_WAY_OUT if visit.way_out else 0
        yield make(_abi.visit, location=at, planned=visit.planned, travel=visit.travel, dwell=visit.dwell, flags=flags)
        for flags, locations in ((VISIT_ALSO, visit.also), (VISIT_PASSING, visit.passing)):
            for location in locations:
                yield make(_abi.visit, location=to_location(location), flags=flags)

    return array(_abi.visit, (entry for visit in plain(visits) for entry in entries(visit)))


def to_routes(routes: Mapping[int, Iterable[Visit | Location]], end: End | Mapping[int, End]) -> tuple[Any, ...]:
    """The four arguments that stand for several routes."""
    ends = end if isinstance(end, Mapping) else dict.fromkeys(routes, end)
    if unknown := [agent for agent in ends if agent not in routes]:
        raise ArgumentError(f"agent {unknown[0]} is given an end, but no route")
    parts, visits = [], []
    for agent, route in routes.items():
        entries, count = to_visits(route)
        parts.append(make(_abi.new_route, agent=agent, end=ends.get(agent, End.PARKS), visits=count))
        visits += entries[:]
    return *array(_abi.new_route, parts), *array(_abi.visit, visits)


def to_position(location: Location, point: Iterable[SupportsFloat]) -> Any:
    pair = tuple(point)
    if len(pair) != 2:
        raise ArgumentError(f"a position is an (x, y), not {len(pair)} numbers")
    return make(_abi.position, location=to_location(location), x=pair[0], y=pair[1])


def to_vertices(vertices: Iterable[Iterable[SupportsIndex]]) -> tuple[Any, int]:
    return array(_abi.vertex, (make(_abi.vertex, agent=agent, vertex=vertex) for agent, vertex in plain(vertices)))


def to_edge(edge: Edge) -> Any:
    (from_agent, from_vertex), (to_agent, to_vertex), cost, reverse_cost = edge
    ends = {"from_agent": from_agent, "from_vertex": from_vertex, "to_agent": to_agent, "to_vertex": to_vertex}
    reverse = {} if reverse_cost is None else {"reverse_cost": reverse_cost, "flags": EDGE_SWITCHABLE}
    return make(_abi.edge, cost=cost, **ends, **reverse)


def known(number: int) -> int | None:
    return None if number == UNKNOWN else number


def from_visits(entries: Iterable[Any]) -> list[Visit[int | None]]:
    """One visit for each stop, with the further locations that follow it."""
    stops: list[tuple[Any, list[int], list[int]]] = []
    for entry in entries:
        if entry.flags & (VISIT_ALSO | VISIT_PASSING):
            _, also, passing = stops[-1]
            (also if entry.flags & VISIT_ALSO else passing).append(entry.location)
        else:
            stops.append((entry, [], []))
    return [_from_stop(*stop) for stop in stops]


def _from_stop(stop: Any, also: list[int], passing: list[int]) -> Visit:
    location = None if stop.flags & VISIT_NOWHERE else stop.location
    way_out = bool(stop.flags & VISIT_WAY_OUT)
    return Visit(location, stop.planned, stop.travel, stop.dwell, also=also, passing=passing, way_out=way_out)


def from_vertex(vertex: Any) -> Vertex:
    return Vertex(vertex.agent, vertex.vertex)


def from_edge(edge: Any) -> Edge:
    source, target = Vertex(edge.from_agent, edge.from_vertex), Vertex(edge.to_agent, edge.to_vertex)
    return Edge(source, target, edge.cost, edge.reverse_cost if edge.flags & EDGE_SWITCHABLE else None)


def from_clearance(clearance: Any) -> Clearance:
    follows, rotation = (None if agent == NO_AGENT else agent for agent in (clearance.follows, clearance.rotation))
    return Clearance(clearance.agent, clearance.vertex, follows, rotation)


def from_wait(wait: Any) -> Wait:
    return Wait(Vertex(wait.agent, wait.vertex), Vertex(wait.awaited_agent, wait.awaited_vertex))


def from_held_up(held: Any) -> HeldUp:
    by, location = None if held.by == NO_AGENT else held.by, held.location if held.has_location else None
    return HeldUp(held.agent, held.vertex, by, location)


def from_graph_info(info: Any) -> GraphInfo:
    fields = {name: getattr(info, name) for name in GraphInfo.__annotations__}
    fields.update(mode=Mode(info.mode), patience=known(info.patience))
    return GraphInfo(**fields)


def from_agent_info(info: Any) -> AgentInfo:
    fields = {name: getattr(info, name) for name in AgentInfo.__annotations__}
    fields.update(activity=Activity(info.activity), end=End(info.end), due=known(info.due))
    return AgentInfo(**fields)
