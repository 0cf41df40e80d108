"""A stop on a route. Programs unpack it as four items, so all else is attributes beside the tuple."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, SupportsIndex, TypeVar

Location = SupportsIndex | Iterable[SupportsIndex]
"""A number of your choosing, or a (row, column)."""

if TYPE_CHECKING:
    # Type checkers know this module even where it is not installed. The default keeps a plain `Visit` a valid type.
    import typing_extensions

    _At = typing_extensions.TypeVar("_At", bound=Location | None, covariant=True, default=Any)
else:
    _At = TypeVar("_At")

_BESIDE = ("also", "passing", "way_out")


def plain(items: Any) -> Any:
    """A NumPy array as lists, which are many times faster to go through."""
    return items.tolist() if hasattr(items, "tolist") else items


class _Stop(NamedTuple):
    location: Location | None
    planned: int = 0
    """Says who passes first. Planned times rise along a route, or are all 0 if it has none."""
    travel: int = 1
    dwell: int = 0


class Visit(_Stop, Generic[_At]):
    """One stop on a route. Without any location it clashes with others only through added edges.

    It is the named tuple (location, planned, travel, dwell). `also`, `passing` and `way_out` are not among its items,
    but they count in `==`, and copies, pickles and `_replace` keep them. In a type, `Visit[int]` is one whose location
    is an `int`.
    """

    location: _At
    also: tuple[Location, ...] = ()
    """Further locations that the vertex holds, like a wide load."""
    passing: tuple[Location, ...] = ()
    """Locations that only the move into the vertex holds, like the corner that a turn sweeps."""
    way_out: bool = False
    """The route's goal is the visit before. From here on it is driven only as far as others need the room."""

    def __new__(
        cls,
        location: Location | None,
        planned: int = 0,
        travel: int = 1,
        dwell: int = 0,
        *,
        also: Iterable[Location] = (),
        passing: Iterable[Location] = (),
        way_out: bool = False,
    ) -> "Visit":
        visit = super().__new__(cls, location, planned, travel, dwell)
        for name, given in (("also", also), ("passing", passing)):
            if locations := tuple(plain(given)):
                vars(visit)[name] = tuple(tuple(at) if isinstance(at, list) else at for at in locations)
        if way_out:
            vars(visit)["way_out"] = True
        return visit

    def _beside(self) -> dict[str, Any]:
        return {name: value for name in _BESIDE if (value := getattr(self, name))}

    def _asdict(self) -> dict[str, Any]:
        """The four items by name, and those of `also`, `passing` and `way_out` that are set."""
        return super()._asdict() | self._beside()

    def _replace(self, /, **changes: Any) -> "Visit":
        """A copy with these fields changed, which may be `also`, `passing` and `way_out`."""
        beside = {name: changes.pop(name, getattr(self, name)) for name in _BESIDE}
        visit = super()._replace(**changes)
        vars(visit).update(vars(Visit(None, **beside)))
        return visit

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        return super().__eq__(other) and self._beside() == (other._beside() if isinstance(other, Visit) else {})

    def __ne__(self, other: object) -> bool:
        return not self == other if isinstance(other, tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"

    def __setattr__(self, name: str, value: object) -> None:
        if type(self) is Visit or name in _BESIDE:
            raise AttributeError(f"a Visit cannot be changed: use _replace({name}=...)")
        super().__setattr__(name, value)
