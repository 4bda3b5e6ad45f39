"""Times Pillion alone, as whole processes, and checks every answer. Prints Markdown tables.

python benchmarks/speed.py [DATA] [--only contest,cities,tsplib,points] [--match TEXT]
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from data import (
    PILLION,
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
from shapes import random_points

PARSE_ONLY = "import sys; list(map(int, sys.stdin.buffer.read().split()))"


def checked(arguments, scratch, *flags):
    """Solve, then let `pillion check` replay the plan."""
    run, plan = solve(arguments, *flags)
    (scratch / "plan.json").write_bytes(run.output)
    if not measure(
        [PILLION, "check", "--quiet", str(scratch / "plan.json"), *arguments]
    ).is_complete:
        raise SystemExit(f"the plan for {arguments} is not valid")
    return run, plan


def contest(folder, scratch, match):
    print_header("contest file", "Pillion", "parsing alone", "ratio")
    for path in sorted(folder.glob("contest/*.in")):
        commands = [PILLION], [sys.executable, "-c", PARSE_ONLY]
        runs = [[measure(command, path) for command in commands] for _ in range(31)]
        assert runs[0][0].output == path.with_suffix(".out").read_bytes(), path
        ours, parsing = (statistics.median(pair[at].seconds for pair in runs) for at in (0, 1))
        print_row(path.name, f"{ours:.3f} s", f"{parsing:.3f} s", f"{ours / parsing:.2f}")


def city_instances(folder, scratch, match):
    print_header("instance", "loads", "empty length", "best known", "gap", "time", "memory")
    for city in (city for city in cities(folder) if match in city.name):
        run, plan = checked(city.arguments(), scratch)
        best = city.expected.get("empty_best_known")
        if city.expected:
            assert plan["loaded"] == int(city.expected["loaded"]), city.name
            assert plan["empty"] >= int(city.expected["empty_at_least"]), city.name
            assert not best or plan["lower_bound"] - plan["loaded"] <= int(best), city.name
        figures = f"{sum(city.counts()):,}", f"{plan['empty']:,}", f"{int(best):,}" if best else ""
        print_row(city.name, *figures, gap(plan), f"{run.seconds:.1f} s", f"{run.megabytes} MB")


def tsplib(folder, scratch, match):
    print_header("TSPLIB", "length", "gap", "time")
    total = 0
    for row in read_rows(folder / "tsplib" / "expected.csv"):
        run, plan = checked([str(folder / "tsplib" / f"{row['instance']}.atsp")], scratch)
        assert plan["lower_bound"] <= int(row["optimum"]) <= plan["length"], row
        total += run.seconds
        print_row(row["instance"], plan["length"], gap(plan), f"{run.seconds:.1f} s")
    print_row("together", "", "", f"{total:.1f} s")


def points(folder, scratch, match):
    print_header("random orders on points", "gap", "time", "memory")
    for orders in (2000, 20_000):
        run, plan = checked(random_points(scratch, orders, np.random.default_rng(1)), scratch)
        print_row(f"{orders:,}", gap(plan), f"{run.seconds:.1f} s", f"{run.megabytes} MB")


PARTS = {
    "contest": contest,
    "cities": city_instances,
    "tsplib": tsplib,
    "points": points,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="default: a generated street grid")
    parser.add_argument("--only", default=",".join(PARTS))
    parser.add_argument("--match", default="", help="only cities with this in their name")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        folder = folder_or_grid(options.data, options.seed, scratch)
        warm_up()
        for part in options.only.split(","):
            if part == "points" or (folder / part).is_dir():
                PARTS[part](folder, scratch, options.match)
