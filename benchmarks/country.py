"""Times whole runs on a generated extract the size of a small country. Prints a Markdown table.

python benchmarks/country.py [FILE.osm.pbf] [--nodes 10000000]

The extract is written to FILE, unless that is there already.
"""

import argparse
import math
import os
import random
import tempfile
from pathlib import Path

import osmium
from data import PILLION, measure, print_header, print_row
from generate import write_rows

from pillion.travel.streets.search import warm_up

BENDS, BLOCKS, STEP = 4, 5, 0.003
"""Nodes between two junctions, blocks in a way, and degrees between streets."""


def lines(side):
    """A bent grid with main roads, one-way streets, signals, addresses and restrictions, as OPL."""
    rng, each = random.Random(1), 1 + 2 * BENDS

    def node(x, y, bend=0):
        return 1 + each * (y * side + x) + bend

    def way(x, y, axis):
        return 1 + 2 * (y * side + x) + axis

    for y in range(side):
        for x in range(side):
            tags = " Thighway=traffic_signals" * (x % 10 == y % 10 == 0)
            yield f"n{node(x, y)}{tags} x{15 + x * STEP:.7f} y{50 + y * STEP:.7f}\n"
            for bend in range(2 * BENDS):
                along, across = (bend % BENDS + 1) / (BENDS + 1), rng.random() / 20
                east, north = (along, across) if bend < BENDS else (across, along)
                tags = f" Taddr:street=Row{y},addr:housenumber={x + 1}" * (bend == 1)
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
                tags += ",oneway=yes" * (line % 10 == 3) + ",oneway=-1" * (line % 10 == 7)
                yield f"w{way(x, y, axis)} T{tags} N{','.join(f'n{ref}' for ref in refs)}\n"
    for y in range(10, side - 10, 10):
        for x in range(10, side - 10, 10):
            members = f"w{way(x - BLOCKS, y, 0)}@from,n{node(x, y)}@via,w{way(x, y, 1)}@to"
            yield f"r{node(x, y)} Ttype=restriction,restriction=no_left_turn M{members}\n"


def write_extract(path, side, scratch):
    with open(scratch / "country.opl", "w") as text:
        text.writelines(lines(side))
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,add_metadata=false")) as writer:
        osmium.apply(str(scratch / "country.opl"), writer)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--nodes", type=int, default=10_000_000)
    options = parser.parse_args()
    side = math.ceil(math.sqrt(options.nodes / (1 + 2 * BENDS)) / BLOCKS) * BLOCKS + 1
    with tempfile.TemporaryDirectory() as folder:
        scratch, rng = Path(folder), random.Random(1)
        extract = options.file or scratch / "country.osm.pbf"
        if not extract.exists():
            write_extract(extract, side, scratch)
        os.environ["XDG_CACHE_HOME"] = folder
        warm_up()

        def job(count, width, *, by_address=False):
            first = (side - width) // 2
            spots = [[first + rng.randrange(width - 1) for _ in "xy"] for _ in range(count)]
            names = [f"Row{y} {x + 1}" for x, y in spots]
            write_rows(scratch / "o.csv", "from,to", zip(names[::2], names[1::2], strict=True))
            rows = [
                (name, 50 + y * STEP, 15 + (x + 0.5) * STEP)
                for name, (x, y) in zip(names, spots, strict=True)
            ]
            write_rows(scratch / "p.csv", "name,lat,lon", rows)
            places = [] if by_address else ["--places", scratch / "p.csv"]
            flags = ["--osm", extract, *places, "--home", names[0], "--profile", "car"]
            return [PILLION, "solve", *map(str, [scratch / "o.csv", *flags])]

        def run(title, command):
            done = measure(command)
            assert done.is_complete, title
            print_row(title, f"{done.seconds:.1f} s", f"{done.megabytes:,} MB")

        print_header(f"{options.nodes:,} road nodes", "time", "peak memory")
        run("first run, 10 stops in one town", town := job(10, 60))
        run("the same again", town)
        run("10 other stops in that town", job(10, 60))
        run("10 stops across the country", country := job(10, side))
        run("the same again", country)
        run("10 addresses in the town, the first look-up", job(10, 60, by_address=True))
        run("10 other addresses", job(10, 60, by_address=True))


if __name__ == "__main__":
    main()
