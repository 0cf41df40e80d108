"""The options and results of a solve, and running one so that Ctrl-C stops it."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from . import _abi
from ._calls import call, make, unchecked
from ._constants import (
    NO_LIMIT,
    RESULT_GRAPH_CHANGED,
    RESULT_RESUMED,
    RESULT_RUNS_IF_FOLLOWING,
    RESULT_RUNS_WITH_ROTATIONS,
    SWITCH_OFF,
    SWITCH_ON,
    Branching,
    Engine,
    Grouping,
    Heuristic,
    Objective,
    Outcome,
    Stop,
)
from ._errors import ArgumentError, RangeError
from ._values import known

# Ctrl-C can wait this long, so a solve with a smaller budget needs no thread.
_SHORT_US = 50_000


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far a running solve has come."""

    cost: int | None
    lower_bound: int
    seconds: float
    work: int
    changed: bool


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to solve; see stpg_options in stpg.h. From `grouping` to `focal_weight` it is for the paper's engines."""

    engine: Engine = Engine.DEFAULT
    threads: int = 1
    work_limit: int | None = None
    memory_limit: int | None = None
    gap: float = 0.0
    seed: int = 0
    on_progress: Callable[[Progress], bool | None] | None = None
    """Returning False cancels the solve. So does an exception, which `solve` then raises. It may run on any thread."""
    grouping: Grouping | None = None
    branching: Branching | None = None
    heuristic: Heuristic | None = None
    incremental: bool | None = None
    early_termination: bool | None = None
    horizon: int | None = None
    astar_weight: float | None = None
    focal_weight: float | None = None
    objective: Objective = Objective.SUM
    """The costs and the bound of the result are in its terms."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """How a solve ended; see stpg_result in stpg.h. What would be STPG_UNKNOWN there is None."""

    outcome: Outcome
    stop: Stop
    cost: int | None
    original_cost: int | None
    lower_bound: int | None
    seconds: float
    resumed: bool
    runs_if_following: bool
    graph_changed: bool
    work: int
    peak_memory: int
    groups: int
    decisions: int
    conflicts: int
    cores: int
    improvements: int
    expanded: int
    generated: int
    pruned: int
    switchable_edges: int
    rotations_left: int = 0
    runs_with_rotations: bool = False


def solve(handle: int, budget: float | timedelta | None, options: Options) -> Result:
    budget_us, result = _microseconds(budget), make(_abi.result)
    _run(handle, options, lambda given: call("solve", handle, budget_us, given, result), budget_us)
    fields = {name: getattr(result, name) for name, _ in result._fields_ if name in Result.__annotations__}
    fields |= {"outcome": Outcome(result.outcome), "stop": Stop(result.stop)}
    fields |= {name: known(fields[name]) for name in ("cost", "original_cost", "lower_bound")}
    return Result(
        seconds=result.elapsed_us / 1e6,
        resumed=bool(result.flags & RESULT_RESUMED),
        runs_if_following=bool(result.flags & RESULT_RUNS_IF_FOLLOWING),
        runs_with_rotations=bool(result.flags & RESULT_RUNS_WITH_ROTATIONS),
        graph_changed=bool(result.flags & RESULT_GRAPH_CHANGED),
        **fields,
    )


def prepare(handle: int, options: Options) -> None:
    _run(handle, options, lambda given: call("prepare", handle, given), NO_LIMIT)


def _microseconds(budget: float | timedelta | None) -> int:
    if budget is None:
        return NO_LIMIT
    seconds = budget.total_seconds() if isinstance(budget, timedelta) else budget
    if math.isnan(seconds):
        raise ArgumentError("the budget is not a number")
    return round(min(max(float(seconds) * 1e6, 0), NO_LIMIT))


def _to_options(options: Options) -> Any:
    fields = {name: value for name, value in vars(options).items() if value is not None and name != "on_progress"}
    # To C a zero means the default, where the caller would mean none at all.
    for name in ("threads", "work_limit", "memory_limit", "astar_weight", "focal_weight"):
        if fields.get(name) == 0:
            raise RangeError(f"{name} is 0, but must be at least 1")
    for name in fields.keys() & {"incremental", "early_termination"}:
        fields[name] = SWITCH_ON if fields[name] else SWITCH_OFF
    return make(_abi.options, use_horizon=SWITCH_ON if "horizon" in fields else 0, **fields)


def _from_progress(now: Any) -> Progress:
    cost, seconds, changed = known(now.cost), now.elapsed_us / 1e6, bool(now.changed)
    return Progress(cost=cost, lower_bound=now.lower_bound, seconds=seconds, work=now.work, changed=changed)


def _run(handle: int, options: Options, function: Callable[[Any], None], budget_us: int) -> None:
    given, on_progress, done = _to_options(options), options.on_progress, threading.Event()
    raised: list[BaseException] = []

    def tell(pointer: Any, _context: Any) -> bool:
        try:
            answer = on_progress(_from_progress(pointer.contents)) if on_progress else None
            return answer is not None and not answer
        except BaseException as error:  # Nothing can be raised through C.
            raised.append(error)
            return True

    def work() -> None:
        try:
            function(given)
        except BaseException as error:
            raised.append(error)
        finally:
            done.set()

    if on_progress:
        given.progress = _abi.progress_fn(tell)
    if threading.current_thread() is not threading.main_thread() or (budget_us <= _SHORT_US and not on_progress):
        work()
    else:
        # Python runs signal handlers on the main thread, and only while that is not in C.
        worker = threading.Thread(target=work, name="stpg solve")
        try:
            worker.start()
            while not done.wait(_SHORT_US / 1e6):
                pass
        finally:
            # A solve that has not quite begun cannot be cancelled yet.
            while worker.ident is not None and not done.is_set():
                unchecked["cancel"](handle)
                done.wait(0.001)
    if raised:
        raise raised[0]
