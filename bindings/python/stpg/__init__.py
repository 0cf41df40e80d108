"""Re-orders delayed robots on a multi-agent plan.

>>> graph = Graph([b"AGH", b"EFFGCD"])
>>> graph.report_delay(0, 2)
>>> result = graph.solve()
>>> result.original_cost, result.cost, graph.visitors(ord("G"))
(11, 9, [Vertex(agent=1, vertex=2), Vertex(agent=0, vertex=1)])
"""

from ._calls import VERSION as _VERSION
from ._constants import (
    Activity,
    Axes,
    Branching,
    Cause,
    Edges,
    End,
    Engine,
    Format,
    Grouping,
    Heuristic,
    Mode,
    Naming,
    Objective,
    Outcome,
    Stop,
)
from ._errors import (
    ArgumentError,
    BusyError,
    ClosedError,
    CollisionError,
    DeadlockError,
    Error,
    FileError,
    FormatError,
    InternalError,
    NotFoundError,
    RangeError,
    StateError,
)
from ._graph import Graph
from ._solving import Options, Progress, Result
from ._values import AgentInfo, Clearance, Edge, GraphInfo, HeldUp, Vertex, Wait, cell, row_and_column
from ._visit import Visit

__version__ = _VERSION
__all__ = [
    "Activity",
    "AgentInfo",
    "ArgumentError",
    "Axes",
    "Branching",
    "BusyError",
    "Cause",
    "Clearance",
    "ClosedError",
    "CollisionError",
    "DeadlockError",
    "Edge",
    "Edges",
    "End",
    "Engine",
    "Error",
    "FileError",
    "Format",
    "FormatError",
    "Graph",
    "GraphInfo",
    "Grouping",
    "HeldUp",
    "Heuristic",
    "InternalError",
    "Mode",
    "Naming",
    "NotFoundError",
    "Objective",
    "Options",
    "Outcome",
    "Progress",
    "RangeError",
    "Result",
    "StateError",
    "Stop",
    "Vertex",
    "Visit",
    "Wait",
    "cell",
    "row_and_column",
]
