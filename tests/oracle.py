"""Brute force, random instances and a replay. Apart from `travel`, none of it uses Pillion."""

import math
import random
from collections import Counter
from dataclasses import dataclass
from functools import cache

import pillion

KINDS = ("two-way", "one-way", "table", "holes", "twins", "euclidean", "manhattan", "chebyshev")


@dataclass
class Instance:
    travel: object
    distance: list
    orders: list
    home: int
    end: int | None = None
    open: bool = False

    @property
    def arguments(self):
        return self.travel, self.orders, self.home, self.end, self.open

    def solve(self, **settings):
        ends = {"end": self.end, "open": self.open}
        return pillion.solve(self.travel, self.orders, self.home, **ends, **settings)

    def optimum(self):
        """The shortest round's length, by trying every next load; infinity if there is none."""
        distance, end = self.distance, self.home if self.end is None else self.end

        @cache
        def rest(here, left):
            if not any(left):
                return 0 if self.open else distance[here][end]
            return min(
                distance[here][a]
                + distance[a][b]
                + rest(b, (*left[:at], left[at] - 1, *left[at + 1 :]))
                for at, (a, b, _) in enumerate(self.orders)
                if left[at]
            )

        return rest(self.home, tuple(count for *_, count in self.orders))

    def replay(self, plan, is_by_length=True):
        """Drive the plan leg by leg, asserting all that it claims but its bound."""
        here, carried, driven, was_empty = self.home, Counter(), Counter(), False
        for repeat, legs in plan.route:
            assert repeat >= 1 and legs
            start = here
            for _ in range(min(repeat, 2)):
                for origin, destination, order, length in legs:
                    assert origin == here
                    assert length == self.distance[origin][destination]
                    assert not (was_empty and order is None)
                    assert order is None or self.orders[order - 1][:2] == (origin, destination)
                    here, was_empty = destination, order is None
                assert repeat == 1 or here == start
            for leg in legs:
                carried[leg.order] += repeat
                driven[leg.order is None] += repeat * leg.length
        assert not was_empty if self.open else here == (self.home if self.end is None else self.end)
        assert [carried[n] for n in range(1, len(self.orders) + 1)] == [o[2] for o in self.orders]
        assert (plan.loaded, plan.empty) == (driven[False], driven[True])
        assert plan.length == plan.loaded + plan.empty
        cost = plan.length if is_by_length else plan.cost
        assert plan.lower_bound <= cost
        assert plan.is_optimal == (plan.lower_bound == cost) == (plan.status == "optimal")


def floyd_warshall(size, roads):
    distance = [[0 if a == b else math.inf for b in range(size)] for a in range(size)]
    for a, b, length, oneway in roads:
        distance[a][b] = min(distance[a][b], length)
        if not oneway:
            distance[b][a] = min(distance[b][a], length)
    for via in range(size):
        for row in distance:
            row[:] = [min(old, row[via] + on) for old, on in zip(row, distance[via], strict=True)]
    return distance


def random_travel(rng, kind, size):
    longest = rng.choice([3, 20, 1000, 10**11])
    if kind.endswith("way"):
        pairs = [(place, rng.randrange(place)) for place in range(1, size)]
        pairs += [
            (rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, 2 * size))
        ]
        roads = [
            (*p, rng.randint(0, longest), kind == "one-way" and rng.random() < 0.4) for p in pairs
        ]
        return pillion.Roads(roads, places=range(size)), floyd_warshall(size, roads)
    if kind in ("table", "holes", "twins"):
        missing = rng.choice([0.2, 0.6]) if kind == "holes" else 0
        like = [rng.randrange(size) if kind == "twins" else place for place in range(size)]
        base = [
            [math.inf if rng.random() < missing else rng.randint(0, longest) for _ in like]
            for _ in like
        ]
        table = [[0 if a == b else base[a][b] for b in like] for a in like]
        return pillion.Matrix(table), table
    spots = [(rng.randint(0, min(longest, 10**6)), rng.randint(0, 50)) for _ in range(size)]
    norm = {
        "euclidean": lambda *d: int(math.hypot(*d) + 0.5),
        "manhattan": lambda *d: sum(d),
        "chebyshev": max,
    }
    table = [[norm[kind](abs(x - u), abs(y - v)) for u, v in spots] for x, y in spots]
    return pillion.Points(spots, kind, decimals=0), table


def random_instance(seed, kind, states=1500):
    """Mostly short orders, so that the flow falls apart; some with counts, some with none."""
    rng = random.Random(f"{kind} {seed}")
    size = rng.choice([1, 3, 8, 14, 20, 20])
    travel, distance = random_travel(rng, kind, size)
    orders, room = [], rng.choice([1, 30, states, states, states])
    most = rng.choice([1, 1, 3, 12])
    while (room := room / (1 + (count := rng.randint(rng.random() > 0.1, most)))) >= 1:
        pickup = rng.randrange(size)
        nearby = sorted(range(size), key=distance[pickup].__getitem__)
        orders.append((pickup, rng.choice(nearby[: rng.choice([1, 2, 3, size])]), count))
    finish = rng.choice([{}, {}, {"end": rng.randrange(size)}, {"open": True}])
    return Instance(travel, distance, orders, rng.randrange(size), **finish)


def street_grid(side, seed):
    rng = random.Random(seed)
    across = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    down = [(n, n + side) for n in range(side * (side - 1))]
    return [(a, b, rng.randint(0, 99), False) for a, b in across + down]


def hard_job(orders, seed=0):
    """Short hops between random points, which make a flow of many components."""
    rng = random.Random(seed)
    spots = [(rng.uniform(0, 9999), rng.uniform(0, 9999)) for _ in range(orders)]
    spots += [(x + rng.gauss(0, 60), y + rng.gauss(0, 60)) for x, y in spots]
    return pillion.Points(spots, decimals=0), [(n, n + orders, 1) for n in range(orders)], 0
