"""Runs the original's IGSES, our IGSES and our default engine as processes, and compares their time and memory.

Needs GNU time, and a folder with an expected.tsv of situations, as `stpg bench --out-expected` writes it.
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

IGSES = ["-a", "search", "-b", "largest_diff", "-g", "all", "-h", "wcg_greedy", "-e", "true", "-i", "true", "-t", "16"]
MEASURES = {"search_ms": "Search time", "process_ms": "Time of the whole process", "megabytes": "Peak memory"}


class Result(NamedTuple):
    cost: int
    search_ms: float
    process_ms: float
    megabytes: float


def measured(command: list[str]) -> tuple[str, float, float]:
    """The output, the milliseconds from start to exit, and the peak memory in MB."""
    started = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True)
    milliseconds = 1000 * (time.perf_counter() - started)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout, milliseconds, int(done.stderr.split()[-1]) / 1024


def igses(simulate: list[str], plan: str, situation: str) -> Result | None:
    """None if it runs out of time."""
    with tempfile.TemporaryDirectory() as folder:
        files = ["-p", plan, "-s", situation, "-o", f"{folder}/report.json", "-n", f"{folder}/paths.txt"]
        _, milliseconds, megabytes = measured([*simulate, *IGSES, *files])
        report = json.loads(Path(folder, "report.json").read_text())
    if report["status"] != "Succ":
        return None
    return Result(report["cost"], report["search_time"] / 1000, milliseconds, megabytes)


def default_engine(stpg: str, plan: str, situation: str) -> Result | None:
    """None if it runs out of time."""
    output, milliseconds, megabytes = measured([stpg, "solve", plan, "--situation", situation, "--json"])
    report = json.loads(output)
    if report["status"] != "optimal":
        return None
    return Result(report["cost"], report["solve_ms"], milliseconds, megabytes)


def ratios(pairs: list[tuple[Result, Result]], measure: str) -> str:
    """The geometric mean of the first over the second, with the least and the most."""
    each = [getattr(theirs, measure) / max(getattr(ours, measure), 1e-3) for theirs, ours in pairs]
    return f"{statistics.geometric_mean(each):.1f} ({min(each):.1f} to {max(each):.1f})" if each else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stpg", help="our command")
    parser.add_argument("original", help="the original's simulate, already built")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every n-th situation, from the first on")
    arguments = parser.parse_args()
    with (arguments.folder / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))[:: arguments.every]

    solved = 0
    columns: list[list[tuple[Result, Result]]] = [[], []]
    for row in rows:
        files = [str(arguments.folder / row[column]) for column in ("plan", "situation")]
        theirs = igses([arguments.original], *files)
        if theirs is None:
            continue
        solved += 1
        results = igses([arguments.stpg, "simulate"], *files), default_engine(arguments.stpg, *files)
        for pairs, ours in zip(columns, results, strict=True):
            if ours is None:
                continue
            if ours.cost != theirs.cost:
                sys.exit(f"{row['situation']}: the costs differ, {theirs.cost} and {ours.cost}")
            pairs.append((theirs, ours))

    print(f"The original solved {solved} of {len(rows)}.\n")
    print("| The original's / ours | Our IGSES | The default engine |\n|---|--:|--:|")
    print(f"| Situations that both solved | {' | '.join(str(len(pairs)) for pairs in columns)} |")
    for measure, title in MEASURES.items():
        print(f"| {title} | {' | '.join(ratios(pairs, measure) for pairs in columns)} |")


if __name__ == "__main__":
    main()
