"""Draws the plots of docs/performance.md from the tables that `stpg bench --out-table` writes. Needs matplotlib."""

import argparse
import csv
import statistics
from pathlib import Path

import matplotlib.pyplot as plt

Rows = list[dict[str, str]]


def read(file: str) -> Rows:
    with Path(file).open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


def saving(rows: Rows, column: str) -> float:
    """The mean share, in percent, of what the best known orders save."""

    def share(row: dict[str, str]) -> float:
        original, best = int(row["original_cost"]), int(row["best_known"])
        return min(1.0, (original - int(row[column])) / (original - best)) if best < original else 1.0

    return 100 * statistics.mean(map(share, rows))


def has_peer(rows: Rows) -> bool:
    return rows[0]["peer_ms"] != "-"


def plot_solved(tables: list[tuple[str, Rows]]) -> None:
    for name, rows in tables:
        series = [(f"libstpg, {name}", "-", [row["solve_ms"] for row in rows if row["status"] == "optimal"])]
        if has_peer(rows):
            series.append((f"peer, {name}", "--", [row["peer_ms"] for row in rows if row["peer_optimal"] == "true"]))
        for label, style, times in series:
            shares = [100 * (count + 1) / len(rows) for count in range(len(times))]
            plt.step(sorted(map(float, times)), shares, style, where="post", label=label)
    plt.gca().set(xlabel="solve time (ms)", ylabel="situations proved optimal (%)")


def plot_saving(tables: list[tuple[str, Rows]]) -> None:
    series: dict[str, list[tuple[float, float]]] = {}
    for name, rows in tables:
        label, budget = name.rsplit("@", 1)
        series.setdefault(label, []).append((float(budget), saving(rows, "cost")))
        if has_peer(rows):
            series.setdefault("peer", []).append((float(budget), saving(rows, "peer_cost")))
    for label, points in series.items():
        plt.plot(*zip(*sorted(points), strict=True), "o--" if label == "peer" else "o-", label=label)
    plt.gca().set(xlabel="budget (ms)", ylabel="saving (%)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["solved", "saving"])
    parser.add_argument("output", help="the picture to write")
    parser.add_argument("tables", nargs="+", help="NAME=FILE for solved, and NAME@BUDGET_MS=FILE for saving")
    arguments = parser.parse_args()
    tables = [(name, read(file)) for name, file in (table.split("=", 1) for table in arguments.tables)]
    plt.figure(figsize=(7, 3.6), layout="constrained")
    (plot_solved if arguments.kind == "solved" else plot_saving)(tables)
    plt.gca().set(xscale="log", ylim=(0, 102))
    plt.grid(alpha=0.3)
    plt.legend()
    plt.savefig(arguments.output, dpi=100)


if __name__ == "__main__":
    main()
