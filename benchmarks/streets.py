"""Compares the legs between all places of a city with OSRM's, and looks for forbidden turns.

python benchmarks/streets.py DATA

DATA/osm holds CITY.osm.pbf, CITY-places.csv and CITY-osrm.csv. Turns are judged from the drawn
lines and the extract as osmium reads it, so no code is shared with the router.
"""

import json
import os
import sys
import tempfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import osmium
from data import PILLION, measure, print_header, print_row, read_rows
from generate import write_rows

CAR = {"motorcar", "motor_vehicle", "vehicle"}


def spot(lon, lat):
    return round(lon * 1e7), round(lat * 1e7)


class Signs:
    def __init__(self, path):
        self.ways, self.rules, nodes = {}, [], {}
        for item in osmium.FileProcessor(path):
            tags = dict(item.tags)
            if item.is_node():
                nodes[item.id] = spot(item.lon, item.lat)
            elif item.is_way() and "highway" in tags:
                self.ways[item.id] = [nodes.get(node.ref) for node in item.nodes]
            elif tags.get("type") == "restriction":
                kind = tags.get("restriction:motorcar", tags.get("restriction"))
                if kind and not CAR & set(tags.get("except", "").split(";")):
                    self.rules.append((kind, [(m.role, m.type, m.ref) for m in item.members]))
        self.nodes, self.spots = nodes, set(nodes.values())
        self.runs = defaultdict(list)
        for kind, members in self.rules:
            for run in self._runs(members):
                self.runs[run[0], run[1]].append((kind, run))

    def _runs(self, members):
        """The last node before the restriction, its via nodes, and the first node after it."""
        by_role = defaultdict(list)
        for role, form, ref in members:
            by_role[role].append([self.nodes.get(ref)] if form == "n" else self.ways.get(ref, []))
        runs = [way[-2:] for whole in by_role["from"] for way in (whole, whole[::-1])]
        for via in by_role["via"]:
            ways = {tuple(via), tuple(via[::-1])}
            runs = [[*run, *way[1:]] for run in runs for way in ways if run[-1:] == list(way[:1])]
        ends = [way[:2] for whole in by_role["to"] for way in (whole, whole[::-1])]
        return [[*run, end[1]] for run in runs for end in ends if run and run[-1:] == end[:1]]

    def is_broken_by(self, line):
        line = [point for point in (spot(*point) for point in line) if point in self.spots]
        line = line[:1] + [after for before, after in pairwise(line) if after != before]
        for at, step in enumerate(pairwise(line)):
            for kind, run in self.runs.get(step, ()):
                driven = line[at : at + len(run)]
                if driven == run if kind.startswith("no_") else driven != run[: len(driven)]:
                    return True
        return False


def main(folder, scratch):
    print_header(
        "city", "legs", "with a forbidden turn", "length within 1%", "time within 15%", "memory"
    )
    for extract in sorted(folder.glob("osm/*.osm.pbf")):
        city, signs = extract.name.removesuffix(".osm.pbf"), Signs(extract)
        rows = read_rows(extract.with_name(f"{city}-osrm.csv"))
        write_rows(scratch / "o.csv", "from,to", [(row["from"], row["to"]) for row in rows])
        places = extract.with_name(f"{city}-places.csv")
        flags = "--osm", extract, "--places", places, "--home", rows[0]["from"]
        command = [PILLION, "solve", *map(str, (scratch / "o.csv", *flags)), "--format", "geojson"]
        forbidden, shares, memory = 0, [], 0
        for more, key, column, tolerance in (
            ([], "length", "shortest_metres", 0.01),
            (["--profile", "car"], "time", "fastest_seconds", 0.15),
        ):
            run = measure(command + more)
            features = json.loads(run.output)["features"]
            legs = {each["properties"].get("order"): each for each in features}
            legs = [legs[order] for order in range(1, len(rows) + 1)]
            forbidden += sum(signs.is_broken_by(leg["geometry"]["coordinates"]) for leg in legs)
            close = sum(
                abs(leg["properties"][key] / float(row[column]) - 1) <= tolerance
                for leg, row in zip(legs, rows, strict=True)
            )
            shares.append(f"{close / len(rows):.1%}")
            memory = max(memory, run.megabytes)
        print_row(city, f"2 × {len(rows)}", forbidden, *shares, f"{memory} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        main(Path(sys.argv[1]), Path(scratch))
