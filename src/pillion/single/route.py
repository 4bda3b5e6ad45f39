"""From empty trips to the plan that a user reads."""

import numpy as np

from pillion.model.arrays import Ints, exact_dot
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.route import Block, Leg, Round, Ticks, TimedLeg
from pillion.single.euler import Cycle, walk
from pillion.single.network import Loads, Network, Trips


def make_round(
    problem: Problem, network: Network, loads: Loads, carried: Ints, trips: Trips, bound: int
) -> Round:
    """`carried` is the cost of each order in `loads`; `bound` is on the cost of the empty legs."""
    if not network.is_round(trips) or bound > trips.length:
        raise AssertionError("the search gave trips that are no round, or a bound above them")
    drops, pickups, arcs = network.legs.drops, network.legs.pickups, trips.arcs
    served, home = problem.served_at_home, problem.home
    # Numbered as the circuit's arcs: loads, the free way home, trips; then the loads at home.
    at_home = np.full(served, home)
    origins = np.concatenate([problem.pickups[loads.orders], [home], drops[arcs.tails], at_home])
    ends = np.concatenate([problem.drops[loads.orders], [home], pickups[arcs.heads], at_home])
    ends = np.where(ends == ANYWHERE, origins, ends)
    empty = np.zeros(1 + len(trips.counts), np.int64)
    orders = np.concatenate([loads.orders + 1, empty, np.arange(served) + 1])
    counts = np.concatenate([loads.counts, trips.counts, np.ones_like(at_home)])
    lengths, seconds = np.concatenate([carried, [0], arcs.lengths, np.zeros_like(at_home)]), None
    if problem.travel.is_timed:
        lengths, seconds = problem.travel.measure(origins, ends)
    legs = _legs(problem, np.column_stack([origins, ends, orders, lengths]).tolist(), seconds)

    blocks = circuit(loads, trips)
    blocks[0].arcs[:0] = range(len(legs) - served, len(legs))
    route = [
        Block(repeat, driven)
        for repeat, block in blocks
        if (driven := tuple(filter(None, map(legs.__getitem__, block))))
    ]
    length, loaded = exact_dot(lengths, counts), exact_dot(lengths, np.where(orders > 0, counts, 0))
    loaded_cost = exact_dot(carried, loads.counts[:-1])
    return Round(
        problem=problem,
        blocks=tuple(route),
        ticks=Ticks(length, loaded, length - loaded),
        time=None if seconds is None else exact_dot(seconds, counts),
        cost_scale=problem.travel.costs.scale,
        cost=loaded_cost + trips.length,
        loaded_cost=loaded_cost,
        lower_bound=loaded_cost + bound,
    )


def _legs(problem: Problem, rows: list[list[int]], seconds: Ints | None) -> list[Leg | None]:
    """From rows of origin, destination, order and length. None for staying in a place empty."""
    places, number = problem.travel.places, problem.travel.scale.number
    kind = Leg if seconds is None else TimedLeg
    legs = [
        kind(places[origin], places[end], order or None, number(length))
        if order or origin != end
        else None
        for origin, end, order, length in rows
    ]
    if seconds is not None:
        for leg, time in zip(legs, seconds.tolist(), strict=True):
            if isinstance(leg, TimedLeg):
                leg.seconds = time
    return legs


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
