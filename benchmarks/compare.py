"""Runs Pillion beside its peers, one process at a time. Prints a Markdown table, and plots it.

python benchmarks/compare.py [DATA] [--match REGEX] [--plot FILE]
"""

import argparse
import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from data import (
    cities,
    folder_or_grid,
    gap,
    measure,
    print_header,
    print_row,
    read_rows,
    solve,
    warm_up,
)
from matplotlib.figure import Figure
from peers import PEERS

import pillion

SEARCH_SECONDS = 20
CAP_SECONDS = 45
"""LKH takes no time limit, and others overrun theirs; past this a peer is stopped."""
MAX_LOADS = 2500


def write_table(city, path):
    """The peers' best model: a node for each load, and the empty leg between two as the cost."""
    rows = read_rows(city.roads)
    roads = pillion.Roads(
        (r["from"], r["to"], int(r["length"]), r["oneway"] == "yes") for r in rows
    )
    loads = [(city.home, city.home)]
    loads += [(r["from"], r["to"]) for r in read_rows(city.orders) for _ in range(int(r["count"]))]
    pickups, drops = np.array([[roads.positions[place] for place in load] for load in loads]).T
    table = roads.table(drops, pickups)
    np.fill_diagonal(table, 0)
    np.save(path, table)


def contestants(city, scratch, peers):
    """Each solver's name, run, empty length (or None) and proof."""
    for seconds in (5, 30):
        run, plan = solve(city.arguments(), "--time-limit", str(seconds))
        yield f"Pillion, {seconds} s", run, plan["empty"], gap(plan)
    if sum(city.counts()) > MAX_LOADS:
        return
    write_table(city, scratch / "table.npy")
    for peer in peers:
        script = str(Path(__file__).with_name("peers.py"))
        command = [sys.executable, script, peer, str(scratch / "table.npy"), str(SEARCH_SECONDS)]
        run = measure(command, cap=CAP_SECONDS)
        found = json.loads(run.output.splitlines()[-1]) if run.is_complete and run.output else {}
        yield peer, run, found.get("empty"), "proven" * found.get("proven", False)


def plot(results, path):
    kinds = sorted({kind for kind, *_ in results})
    figure = Figure(figsize=(3.6 * len(kinds) + 1.5, 3.8), layout="constrained")
    axes = figure.subplots(1, len(kinds), sharey=True, squeeze=False)[0]
    colours = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555555")
    keys = {}
    for ax, kind in zip(axes, kinds, strict=True):
        for solver, colour, marker in zip(
            ("Pillion, 30 s", *PEERS), colours, "os^vDP", strict=True
        ):
            own = sorted(row[2:] for row in results if row[:2] == (kind, solver))
            if own:
                orders, seconds, is_best = map(np.array, zip(*own, strict=True))
                style = {"color": colour, "marker": marker}
                (keys[solver],) = ax.plot(orders, seconds, markerfacecolor="white", **style)
                ax.plot(orders[is_best], seconds[is_best], linestyle="none", **style)
        ax.set(title=kind, xlabel="orders", xscale="log", yscale="log")
    axes[0].set_ylabel("seconds")
    figure.suptitle("Time against orders; a filled mark is the shortest round found by any")
    figure.legend(keys.values(), keys, loc="outside right center", frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


def compare(folder, scratch, match, peers):
    results = []
    print_header("instance", "solver", "empty length", "above best", "proof", "time", "memory")
    for city in (city for city in cities(folder) if re.search(match, city.name)):
        rows = list(contestants(city, scratch, peers))
        best = min(empty for _, _, empty, _ in rows if empty is not None)
        for at, (solver, run, empty, proof) in enumerate(rows):
            found = ("none", "") if empty is None else (f"{empty:,}", f"{empty / best - 1:.3%}")
            used = f"{run.seconds:.1f} s", f"{run.megabytes} MB"
            print_row("" if at else city.name, solver, *found, proof, *used)
            if empty is not None:
                kind = city.orders.stem.partition("-")[0]
                results.append((kind, solver, len(city.counts()), run.seconds, empty == best))
    return results


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="default: a generated street grid")
    parser.add_argument("--match", default="-", help="only instances with this in their name")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--plot", type=Path, default=Path("out/time.svg"))
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    warm_up()
    with tempfile.TemporaryDirectory() as name:
        folder = folder_or_grid(options.data, options.seed, Path(name))
        plot(compare(folder, Path(name), options.match, options.peers), options.plot)
