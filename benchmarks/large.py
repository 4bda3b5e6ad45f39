"""Times large one-vehicle jobs, as whole processes. Prints a Markdown table.

python benchmarks/large.py [DATA] [--match REGEX] [--seed N] [--check] [--lkh]

The country is made of copies of DATA's Sydney, or else of a generated street grid.
"""

import argparse
import math
import random
import re
import shutil
import tempfile
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapes
from data import gap, print_header, print_row, read_rows, solve, warm_up
from generate import street_grid
from speed import checked

SHAPES = "rail", "ring", "tree", "star", "grid", "clusters"


def known_rail(source, folder, rng):
    for name in ("orders.csv", "roads.csv", "empty.txt"):
        shutil.copy(source / name, folder)
    return [str(folder / "orders.csv"), "--roads", str(folder / "roads.csv"), "--home", "0"]


def lkh_length(folder):
    """LKH's shortest tour of the places in three runs."""
    import elkai

    spots = {
        row["name"]: (int(row["x"]), int(row["y"])) for row in read_rows(folder / "places.csv")
    }
    tour = elkai.Coordinates2D(spots).solve_tsp(runs=3)
    return sum(math.dist(spots[a], spots[b]) for a, b in pairwise(tour))


def jobs(data, seed):
    """Each job's name, time limits, and a function that writes it to a folder."""
    for shape in SHAPES:
        yield (
            f"5,000 short moves: {shape}",
            (2, 30),
            partial(shapes.short_moves, shape=shape, count=5000),
        )
    if data and (data / "shapes/rail/empty.txt").exists():
        yield "5,000 short moves: the data's rail", (30,), partial(known_rail, data / "shapes/rail")
    yield "1,000 plain stops", (30,), partial(shapes.plain_stops, count=1000)
    yield "100,000 orders on points", (10, 30), partial(shapes.random_points, count=100_000)
    yield "100,000 orders on streets", (30,), partial(shapes.random_on_grid, count=100_000)
    sydney = read_rows(data / "cities/sydney/roads.csv") if data else []
    city = [[*row.values()] for row in sydney] or street_grid(160, random.Random(seed))
    country = partial(shapes.random_on_country, count=10**6, city_roads=city)
    yield "1,000,000 orders in a country", (120,), country


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--match", default="", help="only rows that match, as 'rail, 2 s'")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--check", action="store_true", help="replay each plan, which is slow")
    parser.add_argument("--lkh", action="store_true", help="also run LKH on the plain stops")
    options = parser.parse_args()
    warm_up()
    print_header("job", "limit", "empty length", "gap", "time", "memory")
    for name, limits, write in jobs(options.data, options.seed):
        if limits := [limit for limit in limits if re.search(options.match, f"{name}, {limit} s")]:
            with tempfile.TemporaryDirectory() as folder:
                job = write(Path(folder), rng=np.random.default_rng(options.seed))
                for limit in limits:
                    flags = "--time-limit", str(limit)
                    run, plan = (
                        checked(job, Path(folder), *flags) if options.check else solve(job, *flags)
                    )
                    used = f"{run.seconds:.1f} s", f"{run.megabytes:,} MB"
                    print_row(name, f"{limit} s", f"{plan['empty']:,.0f}", gap(plan), *used)
                    if (known := Path(folder, "empty.txt")).exists():
                        least = plan["loaded"] + int(known.read_text())
                        assert plan["lower_bound"] <= least <= plan["length"], name
                if options.lkh and "stops" in name:
                    print_row(
                        "the same by LKH 3", "", f"{lkh_length(Path(folder)):,.0f}", "", "", ""
                    )
