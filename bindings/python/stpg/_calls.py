"""Calling the library: ctypes releases the GIL for each call, and this module adds the checks that it lacks."""

import ctypes
import operator
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _abi
from ._constants import CAUSE_NONE, Cause
from ._errors import BY_STATUS, ArgumentError, BufferTooSmallError, DeadlockError, Error, RangeError

_RANGES: dict[Any, range] = {_abi.u32: range(2**32), _abi.u64: range(2**64), _abi.i64: range(-(2**63), 2**63)}


def _load() -> dict[str, Any]:
    file = {"win32": "stpg.dll", "darwin": "libstpg.dylib"}.get(sys.platform, "libstpg.so")
    library = ctypes.CDLL(os.environ.get("STPG_LIBRARY") or str(Path(__file__).with_name(file)))
    functions = {name: library[f"stpg_{name}"] for name in _abi.FUNCTIONS}
    for name, function in functions.items():
        function.argtypes, function.restype = _abi.FUNCTIONS[name], _abi.RETURNS.get(name, ctypes.c_int32)
    return functions


unchecked = _load()
_number = unchecked["version"]()
VERSION = f"{_number // 10000}.{_number // 100 % 100}.{_number % 100}"


def _fit(kind: Any, value: Any, what: str) -> Any:
    """Refuses an integer that ctypes would silently wrap round."""
    if kind is ctypes.c_double:
        # As an argument, what is no number would raise an exception of ctypes' own instead of a TypeError.
        return kind(value)
    if kind not in _RANGES:
        return value
    number = operator.index(value)
    if not _RANGES[kind].start <= number < _RANGES[kind].stop:
        raise RangeError(f"{number} is out of range for {what}")
    return number


def call(name: str, *arguments: Any) -> None:
    kinds = _abi.FUNCTIONS[name]
    status = unchecked[name](*(_fit(kind, value, name) for kind, value in zip(kinds, arguments, strict=True)))
    if status != 0:
        raise _last_error(status)


def _last_error(status: int) -> Error:
    error = BY_STATUS.get(status, Error)(unchecked["last_error"]().decode())
    if isinstance(error, DeadlockError) and (refusal := get("last_refusal")).cause != CAUSE_NONE:
        error.agent, error.by, error.cause = refusal.agent, refusal.by, Cause(refusal.cause)
        error.location = refusal.location if refusal.has_location else None
    return error


def make(kind: Any, **fields: Any) -> Any:
    """A struct with these fields, and its struct_size if it has one."""
    kinds = dict(kind._fields_)
    if "struct_size" in kinds:
        fields["struct_size"] = ctypes.sizeof(kind)
    return kind(**{name: _fit(kinds[name], value, name) for name, value in fields.items()})


def array(kind: Any, items: Iterable[Any], what: str = "") -> tuple[Any, int]:
    """The two arguments that stand for an array."""
    values = [_fit(kind, item, what) for item in items]
    return (kind * len(values))(*values), len(values)


def get(name: str, *arguments: Any) -> Any:
    """Calls a function whose last argument is its output."""
    kind = _abi.FUNCTIONS[name][-1]._type_
    output = kind() if kind in _RANGES else make(kind)
    call(name, *arguments, output)
    return output.value if kind in _RANGES else output


def get_list(name: str, *arguments: Any, room: int | None = None) -> Any:
    """Calls a function that gives a list, which another thread may make longer between two calls.

    `room` is a guess at its length. If that is enough, one call does.
    """
    count = _abi.size(room or 0)
    while True:
        if room is None:
            call(name, *arguments, None, 0, count)
        items = (_abi.FUNCTIONS[name][-3]._type_ * (count.value + 1))()
        try:
            call(name, *arguments, items, len(items), count)
        except BufferTooSmallError:
            room = None
            continue
        return items[: count.value]


def file_name(path: str | os.PathLike[str]) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise ArgumentError("the path has a NUL in it")
    return name


def content(data: str | bytes) -> tuple[bytes, int]:
    """The two arguments that stand for a file's content."""
    raw = data.encode() if isinstance(data, str) else bytes(memoryview(data))
    return raw, len(raw)
