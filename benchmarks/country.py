"""Times a fleet's first plan on a region's streets, as whole processes. Prints a Markdown table.

python benchmarks/country.py [FILE.osm.pbf] [--nodes 1000000] [--town TOWN.osm.pbf] [--small-jobs]

The map is a generated grid of so many road nodes, or copies of TOWN's roads joined by trunk roads.
It is written to FILE, unless that is there already.
"""

import argparse
import math
import os
import random
import resource
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import osmium
from data import PILLION, measure, print_header, print_row
from generate import write_rows

from pillion.precompile import precompile
from pillion.read.osm.profiles import ROADS

BENDS, BLOCKS, STEP = 4, 5, 0.003
"""Nodes between two junctions, blocks in a way, and degrees between streets."""
TOWN = 60
"""Blocks across."""
FIRST_PLAN = """
import os, sys, pillion
orders, osm, places = sys.argv[1:]
fleet = {"profile": "truck", "vehicles": 1000, "hours": "0:00-24:00"}
job = pillion.Job(orders, osm=osm, places=places, home="0", **fleet)
job.solve(time_limit=None, progress=lambda progress: progress.length and os._exit(0))
"""


def lines(side):
    """A bent grid with main roads, one-way streets, signals, addresses and restrictions, as OPL."""
    rng, each = random.Random(1), 1 + 2 * BENDS

    def node(x, y, bend=0):
        return 1 + each * (y * side + x) + bend

    def way(x, y, axis):
        return 1 + 2 * (y * side + x) + axis

    for y in range(side):
        for x in range(side):
            tags = " Thighway=traffic_signals" if x % 10 == y % 10 == 0 else ""
            yield f"n{node(x, y)}{tags} x{15 + x * STEP:.7f} y{50 + y * STEP:.7f}\n"
            for bend in range(2 * BENDS):
                along, across = (bend % BENDS + 1) / (BENDS + 1), rng.random() / 20
                east, north = (along, across) if bend < BENDS else (across, along)
                tags = f" Taddr:street=Row{y},addr:housenumber={x + 1}" if bend == 1 else ""
                yield (
                    f"n{node(x, y, bend + 1)}{tags} "
                    f"x{15 + (x + east) * STEP:.7f} y{50 + (y + north) * STEP:.7f}\n"
                )
    for y in range(side):
        for x in range(side):
            for axis, start, line in ((0, x, y), (1, y, x)):
                if start % BLOCKS or start + BLOCKS >= side:
                    continue
                spots = [(x, y + n) if axis else (x + n, y) for n in range(BLOCKS + 1)]
                bends = [0, *range(1 + axis * BENDS, 1 + axis * BENDS + BENDS)]
                refs = [node(*spot, bend) for spot in spots for bend in bends][:-BENDS]
                kind = "primary" if line % 50 == 0 else "residential" if line % 10 else "tertiary"
                tags = f"highway={kind},name={('Row', 'Column')[axis]}{line}"
                tags += rng.choice(["", ",maxspeed=50", ",surface=asphalt", ",lit=yes"])
                tags += {3: ",oneway=yes", 7: ",oneway=-1"}.get(line % 10, "")
                yield f"w{way(x, y, axis)} T{tags} N{','.join(f'n{ref}' for ref in refs)}\n"
    for y in range(10, side - 10, 10):
        for x in range(10, side - 10, 10):
            members = f"w{way(x - BLOCKS, y, 0)}@from,n{node(x, y)}@via,w{way(x, y, 1)}@to"
            yield f"r{node(x, y)} Ttype=restriction,restriction=no_left_turn M{members}\n"


def copies(town, nodes):
    """The town's roads, side by side up to so many nodes, as OPL; and points on its main roads."""
    ways = [
        (dict(way.tags), [node.ref for node in way.nodes])
        for way in osmium.FileProcessor(town, osmium.osm.WAY)
        if way.tags.get("highway") in ROADS
    ]
    used = {ref for _, refs in ways for ref in refs}
    every = osmium.FileProcessor(town, osmium.osm.NODE)
    spots = {node.id: (node.lon, node.lat) for node in every if node.id in used}
    number = {ref: at for at, ref in enumerate(spots, 1)}
    ways = [(tags, refs) for tags, refs in ways if set(refs) <= spots.keys()]
    main = [r for tags, refs in ways if tags["highway"] in ("primary", "secondary") for r in refs]
    points, rng = np.array([*spots.values()]), random.Random(1)
    centre, pitch = np.median(points, axis=0), 1.1 * np.ptp(points, axis=0)
    main = sorted(main, key=lambda ref: math.dist(spots[ref], centre))[: len(main) // 2]
    side, text, stops, roads = round(math.sqrt(nodes / len(spots))), [], [], []
    for copy in range(side**2):
        moved = points + pitch * divmod(copy, side)
        for at, (x, y) in enumerate(moved.tolist(), 1 + copy * len(spots)):
            text.append(f"n{at} x{x:.7f} y{y:.7f}\n")
        stops += (moved[number[ref] - 1] for ref in main)
        roads += ((tags, [(copy, ref) for ref in refs]) for tags, refs in ways)
        for other in (copy + 1, copy + side):
            if other < side**2 and (other % side or other == copy + side):
                ends = ([(copy, rng.choice(main)), (other, rng.choice(main))] for _ in range(3))
                roads += (({"highway": "trunk"}, pair) for pair in ends)
    for at, (tags, refs) in enumerate(roads, 1):
        listed = ",".join(f"{escaped(key)}={escaped(value)}" for key, value in tags.items())
        refs = ",".join(f"n{copy * len(spots) + number[ref]}" for copy, ref in refs)
        text.append(f"w{at} T{listed} N{refs}\n")
    return text, stops


@cache
def escaped(text):
    return "".join(c if c.isascii() and c.isalnum() else f"%{ord(c):x}%" for c in text)


def write_extract(path, text, scratch):
    with open(scratch / "country.opl", "w") as file:
        file.writelines(text)
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,add_metadata=false")) as writer:
        osmium.apply(str(scratch / "country.opl"), writer)


def run(title, command):
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = measure(list(map(str, command)))
    assert done.is_complete, title
    used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    print_row(title, f"{done.seconds:.1f} s", f"{used:.1f} s", f"{done.megabytes:,} MB")


def fleet_job(extract, stops, scratch):
    """1,000 orders between 2,000 points. The first is home."""
    write_rows(scratch / "p.csv", "name,lon,lat", ((at, *stop) for at, stop in enumerate(stops)))
    write_rows(scratch / "o.csv", "from,to", ((at, at + 1) for at in range(0, len(stops), 2)))
    files = scratch / "o.csv", extract, scratch / "p.csv"
    return [sys.executable, "-Wignore", "-c", FIRST_PLAN, *files]


def small_jobs(extract, side, scratch, rng):
    """Whole runs for one truck on the grid."""

    def job(width, *, by_address=False):
        spots = [[(side - width) // 2 + rng.randrange(width - 1) for _ in "xy"] for _ in range(10)]
        rows = [(f"Row{y} {x + 1}", 50 + y * STEP, 15 + (x + 0.5) * STEP) for x, y in spots]
        names = [name for name, *_ in rows]
        write_rows(scratch / "o.csv", "from,to", zip(names[::2], names[1::2], strict=True))
        write_rows(scratch / "p.csv", "name,lat,lon", rows)
        places = [] if by_address else ["--places", scratch / "p.csv"]
        flags = "--osm", extract, *places, "--home", names[0], "--profile", "truck"
        return [PILLION, "solve", scratch / "o.csv", *flags]

    run("first run, 10 stops in one town", town := job(TOWN))
    run("the same again", town)
    run("10 other stops in that town", job(TOWN))
    run("10 stops across the map", across := job(side))
    run("the same again", across)
    run("10 addresses in the town, the first look-up", job(TOWN, by_address=True))
    run("10 other addresses", job(TOWN, by_address=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--nodes", type=int, default=1_000_000)
    parser.add_argument("--town", type=Path)
    parser.add_argument("--small-jobs", action="store_true", help="one truck instead, on the grid")
    options = parser.parse_args()
    side = math.ceil(math.sqrt(options.nodes / (1 + 2 * BENDS)) / BLOCKS) * BLOCKS + 1
    with tempfile.TemporaryDirectory() as folder:
        scratch, rng = Path(folder), random.Random(1)
        text, points = copies(options.town, options.nodes) if options.town else (lines(side), [])
        extract = options.file or scratch / "country.osm.pbf"
        if not extract.exists():
            write_extract(extract, text, scratch)
        precompile()
        os.environ["XDG_CACHE_HOME"] = folder

        def stops():
            if points:
                return [points[0], *rng.sample(points, 1999)]
            width = (side - 1) * STEP
            return [(15 + width * rng.random(), 50 + width * rng.random()) for _ in range(2000)]

        print_header(f"{options.nodes:,} road nodes", "time", "processor time", "peak memory")
        if options.small_jobs:
            small_jobs(extract, side, scratch, rng)
        else:
            run("1,000 orders, first run", fleet_job(extract, stops(), scratch))
            run("1,000 other orders", fleet_job(extract, stops(), scratch))


if __name__ == "__main__":
    main()
