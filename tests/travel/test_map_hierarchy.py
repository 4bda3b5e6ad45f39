"""The methods for a large map, on small ones against Dijkstra on the plain graph of turns."""

import logging
import math
import pickle
import random
from itertools import product

import numpy as np
import pytest
from maps import extract, read, route_by

import pillion
from pillion.check.streets import StreetPaths
from pillion.read.osm import extract as extracts
from pillion.travel.streets import contraction, search

pytestmark = pytest.mark.filterwarnings("ignore::pillion.PillionWarning")
KINDS = ["residential"] * 5 + ["primary", "tertiary oneway=yes", "service access=destination"]


def town(seed, side=14):
    """A grid with gaps, ferries and streets of no length, and stops that share its streets."""
    rng = random.Random(seed)
    wobble = rng.choice([0, 0.3])
    nodes = {
        1 + x * side + y: (x + wobble * rng.random(), y + wobble * rng.random())
        for x, y in product(range(side), repeat=2)
    }
    pairs = [(n, m) for n in nodes for m in (n + 1, n + side) if m in nodes and n % side]
    ways = [
        (rng.sample(pair, 2), f"highway={rng.choice(KINDS)}")
        for pair in pairs
        if rng.random() < 0.9
    ]
    ways += [(rng.sample(sorted(nodes), 2), "route=ferry duration=2") for _ in range(3)]
    nodes[20] = nodes[21]
    spots = [(rng.uniform(1, side - 2), rng.uniform(1, side - 2)) for _ in range(40)]
    spots += [(x + 0.1, y) for x, y in spots[:10]] + [nodes[n] for n in (20, 21, 50, 50, 51)]
    return extract(nodes, ways), spots


def both(folder, monkeypatch, *given, method="hierarchy", **options):
    plain = read(folder, *given, **options)[0]
    with monkeypatch.context() as patch:
        route_by(patch, method)
        return plain, read(folder, *given, **options)[0]


@pytest.mark.parametrize("method", ["search", "hierarchy"])
@pytest.mark.parametrize("seed", range(12))
def test_lengths_times_and_paths_are_dijkstras(tmp_path, monkeypatch, seed, method):
    monkeypatch.setattr(search, "FIRST_SLICE", 1)
    monkeypatch.setattr(contraction, "CHUNK", 3000 if seed % 2 else 10**9)
    monkeypatch.setattr("pillion.travel.routing.router.HIERARCHY_COST", 10**9)
    osm, spots = town(seed)
    if method == "search":  # a few stops near each other, or far apart
        spots = (
            sorted(spots, key=lambda spot: math.dist(spot, spots[-5]))[:8]
            if seed % 2
            else spots[::9]
        )
    vehicle = {"minimizes_time": seed % 3 > 0, "top_speed": 9 if seed > 8 else None}
    unit = "mi" if seed == 5 else "m"
    plain, quick = both(
        tmp_path, monkeypatch, osm, spots, "truck", method=method, unit=unit, **vehicle
    )
    assert quick.is_contracted == (method == "hierarchy") and not plain.is_contracted
    assert quick.is_contracted or len(quick.places) < len(plain.places)
    stops = np.arange(len(spots))
    expected = np.array(plain.tables(stops, stops))
    assert np.array_equal(pickle.loads(pickle.dumps(quick)).tables(stops, stops), expected)
    assert np.array_equal(quick.costs.table(stops, stops), plain.costs.table(stops, stops))
    sources, targets = np.random.default_rng(seed).integers(0, len(spots), (2, 150))
    assert np.array_equal(quick.measure(sources, targets), expected[:, sources, targets])
    checker = StreetPaths(quick)
    for path in quick.paths(sources, targets) if unit == "m" else ():
        length = expected[0, path[0], path[-1]]
        if len(path) > 1:
            assert not list(
                checker.faults([quick.places[at] for at in path], range(length, length + 1))
            )


@pytest.mark.parametrize("cells", [0, 10**6])
@pytest.mark.parametrize("minimizes_time", [False, True])
def test_a_round_is_the_same_with_a_table_and_without(tmp_path, monkeypatch, cells, minimizes_time):
    osm, spots = town(1)
    near = [(3 + x / 4, 3 + y / 4) for x, y in spots[:40]]
    plain, quick = both(tmp_path, monkeypatch, osm, near, "car", minimizes_time=minimizes_time)
    orders = [(str(n), str(n + 20)) for n in range(20)]
    best = pillion.solve(plain, orders, "0", time_limit=None)
    monkeypatch.setattr("pillion.single.network.MAX_TABLE_CELLS", cells)
    monkeypatch.setattr("pillion.single.balance.flows.FEW_LEGS", 0)
    plan = pillion.solve(quick, orders, "0", time_limit=None)
    assert plan.is_optimal and plan.lower_bound == best.lower_bound


def test_it_is_prepared_once_for_a_map_and_vehicle_and_shows_its_progress(
    tmp_path, monkeypatch, caplog
):
    calls, prepare, (osm, spots) = [], contraction.contract_map, town(0)
    route_by(monkeypatch, "hierarchy")
    monkeypatch.setattr(extracts, "QUIET_SECONDS", 0)
    monkeypatch.setattr(contraction, "contract_map", lambda *all: calls.append(1) or prepare(*all))

    def count(some, **vehicle):
        read(tmp_path, osm, some, "truck", **vehicle)
        return len(calls)

    with caplog.at_level(logging.INFO, "pillion"):
        assert [count(spots[:5]), count(spots[5:9])] == [1, 1]
    shares = [each.share for each in caplog.records if "Preparing" in each.getMessage()]
    assert shares == sorted(shares) and shares[0] < shares[-1] == 1
    assert [count(spots, top_speed=5), count(spots, minimizes_time=True)] == [2, 3]


def test_only_many_stops_far_apart_get_a_hierarchy(tmp_path, monkeypatch):
    monkeypatch.setattr("pillion.read.osm.streets.SMALL", 0)
    monkeypatch.setattr(search, "FIRST_SLICE", 100)
    osm, spots = town(0, side=40)
    near = [(20 + x / 40, 20 + y / 40) for x, y in spots]
    jobs = spots[:10], near, spots, spots[:10]
    assert [read(tmp_path, osm, job)[0].is_contracted for job in jobs] == [
        False,
        False,
        True,
        False,
    ]
    monkeypatch.setattr(search, "needed_links", None)  # the same job again is in the cache
    assert not read(tmp_path, osm, spots[:10])[0].is_contracted


@pytest.mark.parametrize("method", ["search", "hierarchy"])
def test_a_leg_that_does_not_fit_the_weights_is_refused_and_others_are_not(
    tmp_path, monkeypatch, method
):
    route_by(monkeypatch, method)
    nodes = {1: (1, 0), 2: (2, 0), 3: (103, 0), 4: (104, 0)}
    ways = [
        ((1, 2), "highway=primary"),
        ((2, 3), "route=ferry duration=P30D"),
        ((3, 4), "highway=primary"),
    ]
    for minimizes_time in (False, True):
        spots = [(1.2, 0), (1.8, 0), (103.5, 0)]
        travel = read(tmp_path, extract(nodes, ways), spots, "car", minimizes_time=minimizes_time)[
            0
        ]
        assert travel.measure(np.array([0]), np.array([1])).seconds.item() == 4
        with pytest.raises(pillion.InputError, match="6 days"):
            travel.measure(np.array([0]), np.array([2]))
