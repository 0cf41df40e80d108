"""The constants of stpg.h, which explains each: `Mode.STRICT` is STPG_MODE_STRICT."""

from enum import IntEnum

NO_AGENT = 2**32 - 1
NO_LIMIT = 2**63 - 1
UNKNOWN = -1
VISIT_NOWHERE = 1
VISIT_ALSO = 2
VISIT_PASSING = 4
VISIT_WAY_OUT = 8
CAUSE_NONE = 0
EDGE_SWITCHABLE = 1
LOAD_HEADINGS = 1
SWITCH_ON = 1
SWITCH_OFF = 2
RESULT_RESUMED = 1
RESULT_RUNS_IF_FOLLOWING = 2
RESULT_GRAPH_CHANGED = 4
RESULT_RUNS_WITH_ROTATIONS = 8


class Mode(IntEnum):
    """How closely one agent may come after another."""

    STRICT = 0
    FOLLOWING = 1
    STRICT_WITH_ROTATIONS = 2


class Naming(IntEnum):
    """How messages spell a location. Between cells, a diagonal move also passes the centre of its square."""

    NUMBERS = 0
    CELLS = 1


class End(IntEnum):
    """What an agent does at its last vertex."""

    PARKS = 0
    LEAVES = 1


class Cause(IntEnum):
    """How another agent is in the way of a route that was refused."""

    OCCUPIES = 1
    PARKS = 2
    ONCOMING = 3
    SAME_END = 4
    PASSES_END = 5
    DEADLOCK = 6
    PATIENCE = 7


class Activity(IntEnum):
    """What an agent is doing."""

    READY = 1
    MOVING = 2
    WAITING = 3
    DWELLING = 4
    DELAYED = 5
    STUCK = 6
    ARRIVED = 7
    LEFT = 8
    REMOVED = 9
    FOUND = 10


class Edges(IntEnum):
    """A set of edges."""

    ALL = 0
    MINIMAL = 1
    REVERSED = 2


class Format(IntEnum):
    """A file format. STATE, EDGES and DOT are for saving."""

    PATHS = 1
    SMART = 2
    LACAM = 3
    YAML = 4
    LORR = 5
    TRACKER = 6
    STATE = 100
    EDGES = 101
    DOT = 102


class Axes(IntEnum):
    """The order of a cell's coordinates in a file. x is the column and y is the row."""

    XY = 1
    YX = 2


class Engine(IntEnum):
    """The algorithm that searches for an order."""

    DEFAULT = 0
    IGSES = 1
    GSES = 2
    MILP = 3
    CBS = 4


class Objective(IntEnum):
    """What a solve minimises."""

    SUM = 0
    MAKESPAN = 1


class Grouping(IntEnum):
    """Which edges the paper's engines settle together."""

    NONE = 1
    SIMPLE = 2
    MERGED = 3
    FULL = 4


class Branching(IntEnum):
    """Which edge the paper's tree search branches on."""

    AGENT_FIRST = 1
    SMALLEST_SLACK = 2
    EARLIEST = 3
    RANDOM = 4
    BOTH_WAYS = 5


class Heuristic(IntEnum):
    """The lower bound of the paper's tree search."""

    ZERO = 1
    PAIRWISE = 2
    UNWEIGHTED = 3
    OWN_AGENTS = 4


class Outcome(IntEnum):
    """What is known about the order after a solve."""

    OPTIMAL = 1
    FEASIBLE = 2
    DEADLOCK = 3
    UNRESOLVED = 4


class Stop(IntEnum):
    """Why a solve returned."""

    FINISHED = 1
    BUDGET = 2
    WORK_LIMIT = 3
    GAP = 4
    MEMORY_LIMIT = 5
    CANCELLED = 6
