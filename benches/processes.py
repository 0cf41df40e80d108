"""Times whole `stpg solve` processes beside the original's `simulate` with the settings of IGSES.

Needs GNU time, and a folder with an expected.tsv that has the column igses_ms.
"""

import argparse
import csv
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from beside_original import IGSES


def timed(command: list[str]) -> tuple[float, str]:
    """The seconds from start to exit, and the output."""
    started = time.perf_counter()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - started, output


def peak_megabytes(command: list[str]) -> float:
    report = subprocess.run(["/usr/bin/time", "-f", "%M", *command], check=True, capture_output=True, text=True)
    return int(report.stderr.split()[-1]) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stpg", help="our command")
    parser.add_argument("original", help="the original's simulate, already built")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every n-th situation that the original solves")
    arguments = parser.parse_args()
    with (arguments.folder / "expected.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["igses_ms"] != "-"]

    processes, searches, memories = [], [], []
    for row in rows[:: arguments.every]:
        plan, situation = (str(arguments.folder / row[column]) for column in ("plan", "situation"))
        with tempfile.TemporaryDirectory() as folder:
            files = ["-p", plan, "-s", situation, "-o", f"{folder}/report.json", "-n", f"{folder}/paths.txt"]
            theirs, _ = timed([arguments.original, *IGSES, *files])
            report = json.loads(Path(folder, "report.json").read_text())
        if report["status"] == "Succ":
            command = [arguments.stpg, "solve", plan, "--situation", situation, "--json"]
            ours, output = timed(command)
            result = json.loads(output)
            if result["cost"] != report["cost"]:
                raise SystemExit(f"{situation}: the costs differ, {report['cost']} and {result['cost']}")
            processes.append(theirs / ours)
            searches.append(report["search_time"] / 1000 / result["solve_ms"])
            memories.append(peak_megabytes(command))
    for what, ratios in (("whole process", processes), ("search alone", searches)):
        mean, least, most = statistics.geometric_mean(ratios), min(ratios), max(ratios)
        print(f"{what}, theirs / ours: {mean:.0f} (geometric mean of {len(ratios)}), {least:.0f} to {most:.0f}")
    print(f"our peak memory: {max(memories):.0f} MB")


if __name__ == "__main__":
    main()
