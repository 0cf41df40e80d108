#!/usr/bin/env python3
"""Runs `stpg solve` on inputs at and past its limits, each under a cap on memory and time, and prints a table.

Linux only. The largest input takes 300 MB in the temporary folder.
"""

import argparse
import gzip
import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

TIMEOUT_SECONDS = 300
SEARCH = ("--budget-ms", "1000", "--memory-limit-mb", "256")
STATE = b'{"format": "stpg-state", "version": 1, "agents": ['


def line(agent: int, entries: Iterable[str]) -> bytes:
    return f"Agent {agent}: {'->'.join(entries)}\n".encode()


def crossings() -> Iterator[bytes]:
    """Forty floors, on each of which 250 agents go east and 250 go south across them, for 1,000 cells each."""
    for agent in range(20_000):
        left, lane = agent // 500 * 1000, agent % 500 // 2 * 4
        if agent % 2 == 0:
            yield line(agent, (f"({lane + 4},{left + step})" for step in range(1000)))
        else:
            yield line(agent, (f"({step + 2},{left + lane})" for step in range(1000)))


def door(agents: int, cells: int) -> Iterator[bytes]:
    """Each agent goes from a cell of its own through the same corridor to another cell of its own."""
    for agent in range(agents):
        corridor = [f"({cell},0,{2 * agent + cell + 1})" for cell in range(cells)]
        yield line(agent, [f"({agent},1,0)", *corridor, f"({agent},2,{2 * agent + cells + 1})"])


def laps() -> Iterator[bytes]:
    """Two agents go round a ring of eight cells, half a lap apart."""
    ring = ["(0,0)", "(0,1)", "(0,2)", "(1,2)", "(2,2)", "(2,1)", "(2,0)", "(1,0)"]
    for agent in range(2):
        yield line(agent, (ring[(4 * agent + step) % 8] for step in range(200_000)))


def pacing() -> Iterator[bytes]:
    yield b'{"actionModel": "MAPF", "start": [[0, 0]], "actualPaths": ["'
    yield from [b"R,L," * 1_000_000] * 51
    yield b'"]}'


@dataclass
class Case:
    name: str
    cap_mb: int
    content: Callable[[], Iterable[bytes]]
    refusal: str = ""
    """What the error must say, or nothing if the input must be solved."""
    padded_to: int = 0
    delays: str = "0:50,1:21"


CASES = [
    Case("20,000 agents, 20 million vertices", 8192, crossings, delays="1:21,3:50"),
    Case("20,000 agents through one door", 512, lambda: door(20_000, 1)),
    Case("5,000 agents through a corridor of 50 cells", 512, lambda: door(5000, 50)),
    Case("two agents, 25,000 laps of one ring", 512, laps),
    Case("a file of 2 GiB", 64, list, "bytes, which is the limit", padded_to=2 << 30),
    Case("gzip that unpacks to 10 GiB", 64, lambda: [gzip.compress(bytes(1 << 20))] * 10_240, "it unpacks to more"),
    Case("agent number 2,000,000,000", 64, lambda: [b"Agent 2000000000: (0,0)"], "too many agents"),
    Case("102 million vertices", 4096, pacing, "too many vertices"),
    Case("the same, with too little memory", 1024, pacing, "not enough memory"),
    Case("YAML nested a million deep", 64, lambda: [b"schedule: {}\nx:\n ", b"- " * 1_000_000], "nesting"),
    Case("JSON nested a million deep", 64, lambda: [b'{"x": ', b"[" * 1_000_000], "bad JSON"),
    Case("YAML with a list of 6 MB", 512, lambda: [b"schedule: {}\nx:\n- [", b"1," * 3_000_000], "past the limit"),
    Case(
        "a saved state of 20 million agents", 512, lambda: [STATE, *[b"null," * 20_000] * 1000, b"null]}"], "too long"
    ),
    Case("a time of 1e300", 64, lambda: [b"Agent 0:(0,0,1e300)"], "must be from 0 to"),
]


def try_case(stpg: str, case: Case, engine: str, file: Path) -> bool:
    with file.open("wb") as out:
        out.writelines(case.content())
        out.truncate(max(case.padded_to, out.tell()))
    capped = f'ulimit -v {case.cap_mb * 1024}; exec timeout {TIMEOUT_SECONDS} "$@"'
    command = ["sh", "-c", capped, "sh", stpg, "solve", str(file), "--json", "--engine", engine, *SEARCH]
    command += ["--delay", case.delays]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as child:
        assert child.stdout is not None
        said = child.stdout.read().strip().replace(str(file), "FILE")
        _, wait_status, usage = os.wait4(child.pid, 0)
    status = os.waitstatus_to_exitcode(wait_status)
    passed = status == 1 and case.refusal in said if case.refusal else status == 0
    if status == 0:
        said = "{status} ({stop}), {original_cost} to {cost}; load {load_ms:.0f} ms, solve {solve_ms:.0f} ms".format(
            **json.loads(said)
        )
    else:
        said = said.rpartition("error: ")[2]
    used = f"{usage.ru_maxrss / 1024:.0f} MB | {usage.ru_utime + usage.ru_stime:.2f} s"
    print(f"| {case.name} | {case.cap_mb} MB | {used} | {'' if passed else 'FAILED: '}{said} |", flush=True)
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stpg", help="the path of an optimised build of the command")
    parser.add_argument("--engine", default="default")
    parser.add_argument("--only", default="", help="run the inputs whose name has this text")
    args = parser.parse_args()
    print("| Input | Cap | Peak memory | CPU time | Result |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        chosen = [case for case in CASES if args.only in case.name]
        results = [try_case(args.stpg, case, args.engine, Path(folder, "plan")) for case in chosen]
    return 0 if all(results) else 1


if __name__ == "__main__":
    raise SystemExit(main())
