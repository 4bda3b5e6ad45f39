"""Turn restrictions: each kind on a small map, then random maps against a search of their own."""

import heapq
import json
import math
import random
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from maps import SIDE, blocks, extract, places, read, route_by

import pillion
from pillion.travel.streets import contraction
from pillion.write.geometry import trace

# A crossing at node 5, with a ring road round it and every side a way of its own.
NODES = {1 + x + 3 * y: (x, y) for x in range(3) for y in range(3)}
SOUTH, WEST, EAST, NORTH = "w1", "w2", "w3", "w4"
SIDES = [(2, 5), (4, 5), (5, 6), (5, 8), *pairwise([1, 2, 3, 6, 9, 8, 7, 4, 1])]
WAYS = [(side, "highway=residential") for side in SIDES]
ARMS = [(1, 0.9), (0.9, 1), (1.1, 1), (1, 1.1)]
FREE, AROUND = 0.2, 3.8


def from_south(folder, *relations, ways=WAYS, **vehicle):
    """The lengths to just west, east and north of the crossing, and the report."""
    relations = [(members, f"type=restriction {tags}") for members, tags in relations]
    travel, notes = read(folder, extract(NODES, ways, relations), ARMS, **vehicle)
    return blocks(travel)[0][1:], notes[0]


LEFT = f"from:{SOUTH} via:n5 to:{WEST}"
NO_LEFT = [AROUND, FREE, FREE]


@pytest.mark.parametrize(
    ("tags", "profile", "expected"),
    [
        ("restriction=no_left_turn", None, NO_LEFT),
        ("restriction=only_left_turn", None, [FREE, AROUND, 4]),
        ("restriction=no_left_turn except=psv;motorcar", None, [FREE] * 3),
        ("restriction=no_left_turn except=psv;motorcar", "truck", NO_LEFT),
        ("restriction=no_left_turn except=bicycle", "bike", [FREE] * 3),
        ("restriction=no_left_turn except=bicycle", "moped", NO_LEFT),
        ("restriction:hgv=no_left_turn", "car", [FREE] * 3),
        ("restriction:hgv=no_left_turn", "truck", NO_LEFT),
        ("restriction:motor_vehicle=no_left_turn", "bike", [FREE] * 3),
        ("restriction:motor_vehicle=no_left_turn", "moped", NO_LEFT),
        ("restriction=no_left_turn restriction:bicycle=none", "bike", [FREE] * 3),
        ("restriction:conditional=no_left_turn~@~(weight>7.5)", "truck", NO_LEFT),
        ("restriction:conditional=no_left_turn~@~(weight>7.5)", "car", [FREE] * 3),
        ("restriction=no_left_turn_on_red", None, [FREE] * 3),
    ],
)
def test_at_a_node(tmp_path, tags, profile, expected):
    assert from_south(tmp_path, (LEFT, tags), profile=profile)[0] == expected


def test_no_entry_and_no_exit_have_several_ways(tmp_path):
    no_exit = f"from:{SOUTH} via:n5 to:{WEST} to:{EAST}", "restriction=no_exit"
    assert from_south(tmp_path, no_exit)[0] == [AROUND, AROUND, FREE]
    no_entry = f"from:{EAST} from:{SOUTH} via:n5 to:{WEST}", "restriction=no_entry"
    assert from_south(tmp_path, no_entry)[0] == NO_LEFT


@pytest.mark.parametrize(
    ("members", "tags"),
    [
        (f"from:{SOUTH} to:{WEST}", "restriction=no_left_turn"),
        (f"from:{SOUTH} via:n9 to:{WEST}", "restriction=no_left_turn"),
        (f"from:{SOUTH} via:n5 to:w99", "restriction=only_left_turn"),
        (f"from:{SOUTH} via:w9 to:{WEST}", "restriction=no_left_turn"),
        (f"{LEFT} to:{EAST}", "restriction=no_left_turn"),
        (LEFT, "restriction=give_way"),
        (LEFT, ""),
    ],
)
def test_a_broken_relation_is_skipped_and_counted(tmp_path, members, tags):
    lengths, note = from_south(tmp_path, (members, tags))
    assert lengths == [FREE] * 3 and "0 obeyed, 1 skipped as broken" in note


def test_one_that_depends_on_the_hour_is_counted(tmp_path):
    lengths, note = from_south(
        tmp_path, (LEFT, "restriction:conditional=no_left_turn~@~(7:00-9:00)")
    )
    assert lengths == [FREE] * 3 and "1 skipped as they hold only at certain times" in note


@pytest.mark.parametrize("via", [f"via:{SOUTH} via:{NORTH}", f"via:{NORTH} via:{SOUTH}"])
def test_over_ways_only_those_who_came_that_way_are_bound(tmp_path, via):
    def is_direct(kind):
        """Up the middle: from the south-west to both northern stops, and from the south-east."""
        relation = f"from:w5 {via} to:w10", f"type=restriction restriction={kind}"
        spots = [(0.9, 0), (0.9, 2), (1.1, 0), (1.1, 2)]
        table = blocks(read(tmp_path, extract(NODES, WAYS, [relation]), spots)[0])
        return [table[a][b] == 2.2 for a, b in ((0, 1), (0, 3), (2, 1), (2, 3))]

    assert is_direct("no_u_turn") == [False, True, True, True]
    assert is_direct("only_u_turn") == [True, False, True, True]


def test_a_plan_does_not_turn_round_at_a_stop_that_it_only_passes(cli):
    osm = extract(NODES, WAYS, [(LEFT, "type=restriction restriction=no_left_turn")])
    files = {"m_osm": osm, "p_csv": places(S=ARMS[0], W=ARMS[1], N=ARMS[3])}
    job = "o.csv --places p.csv --osm m.osm --home S"
    result = cli(f"solve {job} --format json --paths", o_csv="from,to\nS,W\nN,N", **files)
    loaded = next(leg for leg in result.plan()["route"][0]["legs"] if leg["order"] == 1)
    assert loaded["length"] == pytest.approx(AROUND * SIDE, abs=0.05)
    assert loaded["path"] == ["S", "node/2", "node/1", "node/4", "W"]
    assert cli(f"check x.json {job}", x_json=result.out).status == 0

    for path, cause in [
        (["S", "node/5", "W"], "forbidden turn"),
        (["S", "node/5", "node/8", "node/5", "W"], "forbidden turn"),
        (["S", "node/1", "node/4", "W"], "no road"),
        (["S", "node/5", "node/8", "node/7", "node/4", "W"], "a path of length 444.8"),
        (["S", "Elsewhere", "W"], "not a known place"),
    ]:
        plan = result.plan()
        next(leg for leg in plan["route"][0]["legs"] if leg["order"] == 1)["path"] = path
        assert cause in cli(f"check x.json {job}", x_json=json.dumps(plan)).refusal(1)


class Town:
    """A bent grid with gaps, one-way streets and overlapping restrictions, all of them sound."""

    def __init__(self, seed):
        rng = random.Random(seed)
        grid = list(product(range(4), repeat=2))
        self.nodes = {
            n: (x + rng.random() / 2, y + rng.random() / 2) for n, (x, y) in enumerate(grid)
        }
        sides = [
            (a, b)
            for a, b in product(self.nodes, repeat=2)
            if a < b and math.dist(grid[a], grid[b]) == 1
        ]
        self.sides = [side[:: rng.choice([1, -1])] for side in sides if rng.random() < 0.9]
        oneway = {side for side in self.sides if rng.random() < 0.2}
        self.arcs = {*self.sides, *(side[::-1] for side in self.sides if side not in oneway)}
        ways = [
            (
                side,
                f"highway={rng.choice(['primary', 'service'])}" + " oneway=yes" * (side in oneway),
            )
            for side in self.sides
        ]
        self.bans, self.musts, relations = [], {}, []
        for _ in range(14):
            run = list(rng.choice(sorted(self.arcs)))
            for _ in range(rng.choice([1, 1, 2, 3])):
                onward = [node for node in self.exits(run[-1]) if node not in run]
                run += rng.sample(onward, min(1, len(onward)))
            is_only = rng.random() < 0.25 and tuple(run[:2]) not in self.musts
            if len(run) > 2:
                ids = [
                    1 + self.sides.index(s if s in self.sides else s[::-1]) for s in pairwise(run)
                ]
                via = " ".join(f"via:w{way}" for way in ids[1:-1]) or f"via:n{run[1]}"
                kind = "only" if is_only else "no"
                relations.append(
                    (
                        f"from:w{ids[0]} {via} to:w{ids[-1]}",
                        f"type=restriction restriction={kind}_left_turn",
                    )
                )
                self.musts.update({tuple(run[:2]): run} if is_only else {})
                self.bans += [] if is_only else [run]
        self.osm = extract(self.nodes, ways, relations)
        self.stops = [(side, rng.choice([0.3, 0.6])) for side in rng.choices(self.sides, k=5)]

    def exits(self, node):
        return sorted(head for tail, head in self.arcs if tail == node)

    def spots(self):
        ends = [np.array([self.nodes[node] for node in side]) for side, _ in self.stops]
        return [a + share * (b - a) for (a, b), (_, share) in zip(ends, self.stops, strict=True)]

    def is_legal(self, walk):
        """Judges the last step."""
        if walk[-1] == walk[-3] and self.exits(walk[-2]) != [walk[-1]]:
            return False
        for start in range(len(walk) - 2):
            ending, must = list(walk[start:]), self.musts.get(walk[start : start + 2], [])
            if ending in self.bans or (
                len(ending) <= len(must)
                and ending[:-1] == must[: len(ending) - 1]
                and ending != must[: len(ending)]
            ):
                return False
        return True

    def length(self, source, target):
        def on(stop):
            (a, b), share = self.stops[stop]
            return {
                arc: at for arc, at in (((a, b), share), ((b, a), 1 - share)) if arc in self.arcs
            }

        def size(arc):
            return math.dist(*map(self.nodes.get, arc))

        heap, seen, best = (
            sorted((-at * size(arc), arc) for arc, at in on(source).items()),
            set(),
            math.inf,
        )
        while heap and heap[0][0] < best:
            length, walk = heapq.heappop(heap)
            if (arc := walk[-2:]) in on(target) and (
                total := length + on(target)[arc] * size(arc)
            ) > -1e-9:
                best = min(best, total)
            if (walk, length < 0) not in seen:
                seen.add((walk, length < 0))
                for node in self.exits(walk[-1]):
                    if self.is_legal((*walk, node)):
                        heapq.heappush(heap, (length + size(arc), (*walk, node)[-4:]))
        return best


@pytest.mark.filterwarnings("ignore::pillion.PillionWarning")
def test_random_towns_against_a_plain_search(tmp_path, monkeypatch):
    compared = 0
    for seed in range(40):
        town, stops, tables = Town(seed), np.arange(5), []
        for method, chunk in (
            ("plain", 0),
            ("search", 0),
            ("hierarchy", 10**9),
            ("hierarchy", 500),
        ):
            route_by(monkeypatch, method)
            monkeypatch.setattr(contraction, "CHUNK", chunk)
            (folder := tmp_path / f"{seed}-{method}-{chunk}").mkdir()
            travel, notes = read(folder, town.osm, town.spots(), "car", minimizes_time=seed % 2)
            tables.append(np.array(travel.tables(stops, stops)))
        assert "skipped" not in notes[0]
        assert all((table == tables[0]).all() for table in tables)
        pairs = np.array(list(product(stops, stops))).T
        for path, ticks in zip(travel.paths(*pairs), tables[0][0].ravel(), strict=True):
            drawn = np.linalg.norm(np.diff(trace(travel.geography, path), axis=0), axis=1).sum()
            assert 1000 * drawn * SIDE == pytest.approx(ticks / 100, abs=0.3)
        is_put = np.allclose(1000 * travel.geography.coordinates[:5], town.spots(), atol=1e-3)
        if is_put and not seed % 2:
            compared += 1
            expected = [[SIDE * town.length(a, b) for b in stops] for a in stops]
            assert tables[0][0] / 100 == pytest.approx(np.array(expected), abs=0.3)
    assert compared > 5


def test_a_round_is_the_best_of_all_orders_of_driving(tmp_path):
    town = Town(2)
    travel = read(tmp_path, town.osm, town.spots())[0]
    table = travel.table(np.arange(5), np.arange(5))
    orders = [(1, 2), (3, 3), (4, 1), (2, 2), (4, 3)]
    best = min(
        sum(table[step] for step in pairwise([0, *(stop for order in each for stop in order), 0]))
        for each in permutations(orders)
    )
    plan = pillion.solve(travel, [(str(a), str(b)) for a, b in orders], "0")
    assert (plan.length, plan.status) == (best / 100, "optimal")


def test_no_room_for_a_thread_is_not_blamed_on_the_extract(cli, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    files = {
        "m_osm": extract({1: (0, 0), 2: (1, 0)}, [((1, 2), "highway=primary")]),
        "p_csv": "name,lat,lon\nA,0,0\nB,0,0.001",
        "o_csv": "from,to\nA,B",
    }
    result = cli("solve o.csv --osm m.osm --places p.csv --home A", **files)
    assert result.status == 0 and "222.4" in result.out
    monkeypatch.setattr("pillion.read.osm.turns.PIECE", 1)
    assert (
        "memory ran out"
        in cli("solve o.csv --osm m.osm --places p.csv --home A --profile bike").refusal()
    )
