"""Draws the plot of docs/performance.md from the tables that `stpg bench --out-table` writes. Needs matplotlib."""

import argparse
import csv
from pathlib import Path

import matplotlib.pyplot as plt


def plot_solved(name: str, file: Path) -> None:
    """The share of the table's situations that were proved optimal, against time."""
    with file.open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    times = sorted(float(row["solve_ms"]) for row in rows if row["status"] == "optimal")
    plt.step(times, [100 * (count + 1) / len(rows) for count in range(len(times))], where="post", label=name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="the picture to write")
    parser.add_argument("tables", nargs="+", type=Path, help="each gives a curve, which is named after the file")
    arguments = parser.parse_args()
    plt.figure(figsize=(7, 3.6), layout="constrained")
    for file in arguments.tables:
        plot_solved(file.stem, file)
    plt.gca().set(xlabel="solve time (ms)", ylabel="situations proved optimal (%)", xscale="log", ylim=(0, 102))
    plt.grid(alpha=0.3)
    plt.legend()
    plt.savefig(arguments.output, dpi=100)


if __name__ == "__main__":
    main()
