"""A stop on a route. Programs unpack it as four items, so its further locations are attributes beside the tuple."""

from collections.abc import Iterable
from typing import Any, NamedTuple, SupportsIndex

Location = SupportsIndex | Iterable[SupportsIndex]
"""A number of your choosing, or a (row, column)."""


def plain(items: Any) -> Any:
    """A NumPy array as lists, which are many times faster to go through."""
    return items.tolist() if hasattr(items, "tolist") else items


class _Stop(NamedTuple):
    location: Location | None
    planned: int = 0
    """Says who passes first. Planned times rise along a route, or are all 0 if it has none."""
    travel: int = 1
    dwell: int = 0


class Visit(_Stop):
    """One stop on a route. Without any location it clashes with others only through added edges.

    It is the named tuple (location, planned, travel, dwell). `also` and `passing` are not among its items, but they
    count in `==`, and copies, pickles and `_replace` keep them.
    """

    also: tuple[Location, ...] = ()
    """Further locations that the vertex holds, like a wide load."""
    passing: tuple[Location, ...] = ()
    """Locations that only the move into the vertex holds, like the corner that a turn sweeps."""

    def __new__(
        cls,
        location: Location | None,
        planned: int = 0,
        travel: int = 1,
        dwell: int = 0,
        *,
        also: Iterable[Location] = (),
        passing: Iterable[Location] = (),
    ) -> "Visit":
        visit = super().__new__(cls, location, planned, travel, dwell)
        for name, given in (("also", also), ("passing", passing)):
            if locations := tuple(plain(given)):
                vars(visit)[name] = tuple(tuple(at) if isinstance(at, list) else at for at in locations)
        return visit

    def _further(self) -> dict[str, tuple[Location, ...]]:
        return {name: locations for name in ("also", "passing") if (locations := getattr(self, name))}

    def _asdict(self) -> dict[str, Any]:
        """The four items by name, and `also` and `passing` unless they are empty."""
        return super()._asdict() | self._further()

    def _replace(self, /, **changes: Any) -> "Visit":
        """A copy with these fields changed, which may be `also` and `passing`."""
        further = {name: changes.pop(name, getattr(self, name)) for name in ("also", "passing")}
        visit = super()._replace(**changes)
        vars(visit).update(vars(Visit(None, **further)))
        return visit

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        return super().__eq__(other) and self._further() == (other._further() if isinstance(other, Visit) else {})

    def __ne__(self, other: object) -> bool:
        return not self == other if isinstance(other, tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"

    def __setattr__(self, name: str, value: object) -> None:
        if type(self) is Visit or name in ("also", "passing"):
            raise AttributeError(f"a Visit cannot be changed: use _replace({name}=...)")
        super().__setattr__(name, value)
