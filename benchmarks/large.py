"""Times large one-vehicle jobs, as whole processes. Prints a Markdown table.

python benchmarks/large.py [DATA] [--match REGEX] [--seed N] [--check]

The country is made of copies of DATA's Sydney, or else of a generated street grid.
"""

import argparse
import random
import re
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import shapes
from data import gap, print_header, print_row, read_rows, solve, warm_up
from generate import street_grid
from speed import checked

SHAPES = "rail", "ring", "tree", "star", "grid", "clusters"


def jobs(data, seed):
    """Each job's name, time limits, and a function that writes it to a folder."""
    for shape in SHAPES:
        yield (
            f"5,000 short moves: {shape}",
            (2, 30),
            partial(shapes.short_moves, shape=shape, count=5000),
        )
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
    options = parser.parse_args()
    warm_up()
    print_header("job", "limit", "empty length", "gap", "time", "memory")
    for name, limits, write in jobs(options.data, options.seed):
        if limits := [limit for limit in limits if re.search(options.match, f"{name}, {limit} s")]:
            with tempfile.TemporaryDirectory() as folder:
                job = write(Path(folder), rng=np.random.default_rng(options.seed))
                for limit in limits:
                    flags = "--time-limit", str(limit), "--quiet"
                    run, plan = (
                        checked(job, Path(folder), *flags) if options.check else solve(job, *flags)
                    )
                    used = f"{run.seconds:.1f} s", f"{run.megabytes:,} MB"
                    print_row(name, f"{limit} s", f"{plan['empty']:,.0f}", gap(plan), *used)
