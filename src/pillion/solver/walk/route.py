"""From empty trips to the plan that a user reads."""

import numpy as np

from pillion.model.arrays import Ints, exact_dot
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.route import Block, Leg, Round, Ticks
from pillion.solver.network import Loads, Network, Trips
from pillion.solver.walk.euler import Cycle, walk


def make_round(
    problem: Problem, network: Network, loads: Loads, carried: Ints, trips: Trips, bound: int
) -> Round:
    """`carried` is the length of each order in `loads`; `bound` is on the empty length."""
    if not network.is_round(trips) or bound > trips.length:
        raise AssertionError("the search gave trips that are no round, or a bound above them")
    places, number = problem.travel.places, problem.travel.scale.number
    drops, pickups = network.legs.drops, network.legs.pickups

    legs: list[Leg | None] = [
        Leg(places[pickup], places[drop], order + 1, number(length))
        for order, pickup, drop, length in _rows(
            loads.orders, problem.pickups[loads.orders], problem.drops[loads.orders], carried
        )
    ]
    legs.append(None)
    arcs = trips.arcs
    for drop, pickup, length in _rows(drops[arcs.tails], pickups[arcs.heads], arcs.lengths):
        stays = pickup in (drop, ANYWHERE)
        legs.append(None if stays else Leg(places[drop], places[pickup], None, number(length)))

    blocks = circuit(loads, trips)
    home = places[problem.home]
    blocks[0].arcs[:0] = range(len(legs), len(legs) + problem.served_at_home)
    legs += (Leg(home, home, order + 1, number(0)) for order in range(problem.served_at_home))
    route = [
        Block(repeat, driven)
        for repeat, block in blocks
        if (driven := tuple(filter(None, map(legs.__getitem__, block))))
    ]
    loaded = exact_dot(carried, loads.counts[:-1])
    ticks = Ticks(loaded + trips.length, loaded, trips.length, loaded + bound)
    return Round(problem, tuple(route), ticks)


def circuit(loads: Loads, trips: Trips) -> list[Cycle]:
    """The round from home as blocks of arcs: the loads are numbered first, then the trips."""
    drops = int(loads.drops.max()) + 1
    blocks = walk(
        np.append(loads.pickups + drops, trips.arcs.tails).tolist(),
        np.append(loads.drops, trips.arcs.heads + drops).tolist(),
        np.append(loads.counts, trips.counts).tolist(),
        int(loads.drops[-1]),
    )
    return _starting_after(blocks, len(loads.orders))


def _rows(*columns: Ints) -> list[list[int]]:
    return list(np.column_stack(columns).tolist())


def _starting_after(blocks: list[Cycle], arc: int) -> list[Cycle]:
    """The same circuit, cut open at an arc that is driven once."""
    at = next(at for at, block in enumerate(blocks) if arc in block.arcs)
    arcs = blocks[at].arcs
    cut = arcs.index(arc)
    turned = [Cycle(1, arcs[cut + 1 :]), *blocks[at + 1 :], *blocks[:at], Cycle(1, arcs[:cut])]
    merged = turned[:1]
    for block in turned[1:]:
        if block.repeat == merged[-1].repeat == 1:
            merged[-1].arcs.extend(block.arcs)
        else:
            merged.append(block)
    return merged
