"""One exception for each STPG_ERROR_* of stpg.h. A call that raises one has changed nothing."""

from ._constants import Cause


class Error(Exception):
    """The library refused a call."""


class ClosedError(Error, ValueError):
    """The graph is closed."""


class ArgumentError(Error, ValueError):
    """An argument makes no sense."""


class BufferTooSmallError(Error):
    """A list has grown since it was counted. The package asks again."""


class NotFoundError(Error, LookupError):
    """There is no such agent or vertex, or not any more."""


class RangeError(Error, ValueError):
    """A number or a size is out of range."""


class CollisionError(Error, ValueError):
    """By their planned times agents collide, swap places, or pass through one that has parked; or shapes overlap."""


class StateError(Error):
    """The call contradicts where the agents are, or whose turn it is."""


class DeadlockError(Error):
    """Agents wait for each other for ever, or would after this call.

    If a route or `go_first` was refused, the attributes say why. Otherwise they are None.
    """

    agent: int | None = None
    """The agent that was refused."""
    by: int | None = None
    """The agent in its way."""
    location: int | None = None
    """The location or zone at which the two meet, if there is one."""
    cause: Cause | None = None


class BusyError(Error):
    """The graph is being solved already."""


class FileError(Error, OSError):
    """The system could not read or write a file."""


class FormatError(Error, ValueError):
    """A file is garbled, or a format cannot hold what was to be saved."""


class InternalError(Error):
    """A bug in the library. The graph that it struck refuses further calls."""


BY_STATUS: dict[int, type[Error]] = {
    1: ClosedError,
    2: ArgumentError,
    3: BufferTooSmallError,
    4: NotFoundError,
    5: RangeError,
    6: CollisionError,
    7: StateError,
    8: DeadlockError,
    9: BusyError,
    10: FileError,
    11: FormatError,
    12: InternalError,
}
