"""Runs IGSES of `stpg simulate` and of the original's `simulate` in turn, and compares their time and memory.

Needs GNU time, and a folder with an expected.tsv as `stpg bench` does.
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

IGSES = ["-a", "search", "-b", "largest_diff", "-g", "all", "-h", "wcg_greedy", "-e", "true", "-i", "true", "-t", "16"]


class Result(NamedTuple):
    cost: int
    milliseconds: float
    nodes: int
    megabytes: float


def run(simulate: list[str], plan: Path, situation: Path) -> Result | None:
    """The search time and the process's peak memory, unless it runs out of time."""
    with tempfile.TemporaryDirectory() as folder:
        report, memory, paths = (Path(folder, name) for name in ("report.json", "memory.txt", "paths.txt"))
        files = ["-p", str(plan), "-s", str(situation), "-o", str(report), "-n", str(paths)]
        command = ["/usr/bin/time", "-f", "%M", "-o", str(memory), *simulate, *IGSES, *files]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        counts = json.loads(report.read_text())
        if counts["status"] != "Succ":
            return None
        megabytes = int(memory.read_text()) / 1024
        return Result(counts["cost"], counts["search_time"] / 1000, counts["explored_node"], megabytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stpg", help="our command")
    parser.add_argument("original", help="the original's simulate, already built")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], help="only situations whose name has one of these")
    arguments = parser.parse_args()
    with (arguments.folder / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))

    print("situation: ms, expanded nodes and MB, the original's / ours")
    times, memories = [], []
    for row in (row for row in rows if any(text in row["situation"] for text in arguments.only)):
        plan, situation = arguments.folder / row["plan"], arguments.folder / row["situation"]
        theirs, ours = (
            run(program, plan, situation) for program in ([arguments.original], [arguments.stpg, "simulate"])
        )
        if theirs is None or ours is None:
            print(f"{situation.stem}: {'solved' if theirs else 'timeout'} / {'solved' if ours else 'timeout'}")
            continue
        if theirs.cost != ours.cost:
            sys.exit(f"{situation.stem}: the costs differ, {theirs.cost} and {ours.cost}")
        print(f"{situation.stem}:", ", ".join(f"{a:.1f} / {b:.1f}" for a, b in zip(theirs[1:], ours[1:], strict=True)))
        times.append(theirs.milliseconds / ours.milliseconds)
        memories.append(theirs.megabytes / ours.megabytes)
    for what, ratios in (("search time", times), ("peak memory", memories)):
        if ratios:
            mean, least, most = statistics.geometric_mean(ratios), min(ratios), max(ratios)
            print(f"{what}, theirs / ours: {mean:.1f} (geometric mean of {len(ratios)}), {least:.1f} to {most:.1f}")


if __name__ == "__main__":
    main()
