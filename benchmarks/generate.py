"""Seeded street grids and order lists, written in the layout of a data folder.

python benchmarks/generate.py FOLDER [--seed N] [--roads roads.csv]
"""

import argparse
import csv
import heapq
import random
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

SIZES = {"uniform": (100, 1000, 10000), "districts": (100, 1000), "hops": (100, 300, 1000, 10000)}


def street_grid(side, rng):
    """Rows of (from, to, length, oneway): uneven blocks, with gaps and one-way streets."""
    streets = [[rng.randint(60, 300) for _ in range(side)] for _ in range(2)]
    roads = []
    for row in range(side):
        for column in range(side):
            here = row * side + column + 1
            for axis, along, there in ((0, column, here + 1), (1, row, here + side)):
                if along + 1 < side and rng.random() > 0.2:
                    length = streets[axis][along] + rng.randint(0, 60)
                    ends = (here, there) if rng.random() < 0.5 else (there, here)
                    roads.append((*ends, length, "yes" if rng.random() < 0.15 else "no"))
    return roads


class City:
    """The largest strongly connected part of a road list."""

    def __init__(self, roads):
        self.exits = defaultdict(list)
        for tail, head, length, oneway in roads:
            self.exits[int(tail)].append((int(head), int(length)))
            if oneway != "yes":
                self.exits[int(head)].append((int(tail), int(length)))
        arcs = np.array([(tail, head) for tail in self.exits for head, _ in self.exits[tail]])
        graph = coo_array((np.ones(len(arcs)), arcs.T), shape=(arcs.max() + 1,) * 2)
        labels = connected_components(graph, connection="strong")[1]
        self.places = np.flatnonzero(labels == np.bincount(labels).argmax()).tolist()
        self._usable = set(self.places)

    def around(self, start, count):
        """The `count` places nearest to `start`."""
        found, queue = {}, [(0, start)]
        while queue and len(found) < count:
            distance, place = heapq.heappop(queue)
            if place not in found and place in self._usable:
                found[place] = distance
                for head, length in self.exits[place]:
                    heapq.heappush(queue, (distance + length, head))
        return list(found)

    def orders(self, kind, count, rng):
        if kind == "uniform":
            return [(*rng.sample(self.places, 2), 1) for _ in range(count)]
        if kind == "hops":
            starts = rng.choices(self.places, k=count)
            return [(start, rng.choice(self.around(start, 120)[1:]), 1) for start in starts]
        districts = [self.around(centre, 600) for centre in rng.sample(self.places, 12)]
        return [(*rng.sample(rng.choice(districts), 2), rng.randint(1, 40)) for _ in range(count)]


def write_rows(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def write_city(folder, seed, roads_file=None):
    """Write roads.csv and every order list. Home is each list's first pickup."""
    rng = random.Random(seed)
    if roads_file:
        roads = list(csv.reader(roads_file.read_text().splitlines()))[1:]
    else:
        roads = street_grid(160, rng)
    city = City(roads)
    folder.mkdir(parents=True, exist_ok=True)
    write_rows(folder / "roads.csv", "from,to,length,oneway", roads)
    for kind, sizes in SIZES.items():
        for size in sizes:
            write_rows(folder / f"{kind}-{size}.csv", "from,to,count", city.orders(kind, size, rng))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--roads", type=Path, help="a numbered road list in place of a new grid")
    options = parser.parse_args()
    write_city(options.folder, options.seed, options.roads)
