"""A program written against the first release. What it prints must never change."""

import io
import pickle
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import networkx
import pandas

import pillion

ROADS = [(1, 2, 7), (1, 3, 5), (1, 5, 2), (2, 4, 10), (2, 5, 1), (3, 4, 3), (3, 5, 4, False)]

roads = pillion.Roads(
    ROADS, places=[9], coordinates={n: (n, n * n) for n in range(1, 6)}, latlon=False, decimals=0
)
seen = []
orders = [pillion.Order(1, 4, count=2, name="two"), (5, 3), (5, 1, 1)]
plan = pillion.solve(
    travel=roads, orders=orders, home=2, end=None, open=False,
    time_limit=None, seed=1, threads=1, progress=seen.append,
)  # fmt: skip
print(repr(plan), plan.summary(), plan.status, plan.is_optimal, isinstance(plan, pillion.Plan))
print(plan.length, plan.loaded, plan.empty, plan.lower_bound)
_, length, bound, _ = seen[-1]
print(length, bound, pillion.Progress._fields, pillion.Leg._fields, pillion.Block._fields)
plan = pillion.solve(roads, [(1, 4, 1000)], 2, open=True)
origin, destination, order, length = first = next(plan.legs())
print(first, first == pillion.Leg(origin, destination, order, length), plan.path(first))
print(sum(repeat * len(legs) for repeat, legs in plan.route), "<table" in plan._repr_html_())
print(pickle.loads(pickle.dumps(plan)).length)
plan.plot(ax=None).figure.savefig(io.BytesIO(), format="png")

graph = networkx.cycle_graph("ABCD")
networkx.set_edge_attributes(graph, 2.5, "km")
frame = pandas.DataFrame({"from": ["B"], "to": ["C"], "count": [2]})
print(pillion.solve(pillion.Roads.from_networkx(graph, weight="km"), frame, "A", end="D").length)
print(
    pillion.solve(pillion.Matrix([[0, 1], [5, 0]], ["A", "B"]), [("A", "B")], "A").to_json(
        paths=True
    )
)
points = pillion.Points({"a": (50, 20), "b": (51, 21)}, metric="great-circle", decimals=1)
print(pillion.solve(points, [("a", "b")], "a").summary())

for travel, rows in (roads, [(1, 9)]), (roads, [(1, 77)]):
    try:
        pillion.solve(travel, rows, 2)
    except pillion.NoRoundError as error:
        print(error.order, error)
    except pillion.InputError as error:
        print(isinstance(error, ValueError), isinstance(error, pillion.PillionError), error)
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    pillion.Roads([(1, 2, 1 / 3)])
print(
    caught[0].category is pillion.PillionWarning, issubclass(pillion.Interrupted, KeyboardInterrupt)
)

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "r.csv").write_text("a;b;km;oneway\nH;A;1,5;no\nA;B;2;yes\nB;h;4;no")
    Path(folder, "o.csv").write_text("from,to,name\nA,B,eggs")
    Path(folder, "p.csv").write_text("name,lat,lon\nH,50,20\nA,50.01,20\nB,50,20.01")
    inputs = (
        "o.csv --roads r.csv --home H --column roads.from=a --column roads.to=b "
        "--decimal comma --encoding utf-8 --ignore-case"
    )
    search = "--time-limit inf --seed 1 --threads 1 --quiet"
    for line in (
        f"solve {inputs} {search} --paths",
        f"solve {inputs} --end B --format csv --semicolons",
        f"solve {inputs} --open -o plan.json --map plan.svg",
        f"check plan.json {inputs} --open",
        f"check plan.json {inputs} --quiet",
        "solve o.csv --places p.csv --metric great-circle --home H --format geojson",
        "solve o.csv --places p.csv --home H --format gpx",
        "solve o.csv --roads none.csv --home H",
        "contest",
    ):
        command = [sys.executable, "-m", "pillion", *line.split()]
        run = subprocess.run(
            command, cwd=folder, input=b"1 2 1 1 1 2 3 1 1 2 2", capture_output=True
        )
        print(run.returncode, ascii(run.stdout.decode()))
