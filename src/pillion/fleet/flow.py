"""Stage flow: give every load a successor, asking only that each two can follow each other.

That is a bound, and gives the first prices. With fixed times and one kind of vehicle it is exact.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pillion.engine.flow import min_cost_flow
from pillion.fleet.board import Board
from pillion.fleet.goal import Goal
from pillion.fleet.instance import (
    COL,
    COST,
    COUNT,
    EARLY,
    FAR,
    LATE,
    PAID,
    ROW,
    SPAN,
    TIME,
    Instance,
)
from pillion.fleet.pairs import Worth, best_pairs
from pillion.model.arrays import Arcs, Ints, Mask, best_of_each, exact_dot, ints

MOST_YARDS = 16
"""Beyond so many kinds, the flow has one yard with the best of each."""
NEW_PAIRS, KEPT_PAIRS = 8, 6


class Flow(NamedTuple):
    """Nodes are the orders, then the yards. A load that is left is on no arc."""

    arcs: Arcs
    amounts: Ints
    leaving: Ints
    entering: Ints
    """Prices: once the flow is optimal, no arc costs less than those of its two ends."""
    bound: int
    yard_of: Ints
    """For each kind."""


def flows(board: Board, goal: Goal) -> Iterator[Flow]:
    """Ever better flows, each with a true bound on a goal without limits. The last is optimal."""
    instance = board.instance
    counts, orders = instance.counts, len(instance.orders)
    yard_of = np.arange(len(instance.kinds)) * (len(instance.kinds) <= MOST_YARDS)
    amounts = np.append(counts, np.bincount(yard_of, instance.kinds[:, COUNT]).astype(np.int64))
    size, own = len(amounts), np.arange(orders)
    again = _pairs(instance, own, own)
    again = again.take((counts > 1) & _can_follow(instance, own, own))
    leave = Arcs(own, own, goal.per_left - instance.orders[:, COST])
    fixed = Arcs.joined(leave, again, _yard_arcs(instance, goal, yard_of))
    capacity = np.full(len(fixed.tails), FAR)
    capacity[orders : orders + len(again.tails)] = counts[again.tails] - 1

    driven = [pair for duty in board.best.repeats for pair in pairwise(duty.stops)]
    pairs = _pairs(
        instance, *ints([pair for pair in driven if pair[0] != pair[1]]).reshape(-1, 2).T
    )
    nothing = np.zeros((orders, 1), np.int64)
    found = best_pairs(instance, counts, Worth(nothing, nothing, 1), NEW_PAIRS, board.halt)
    shortest = None
    while True:
        board.check()
        pairs = Arcs.joined(pairs, _pairs(instance, found.tails, found.heads)).distinct()
        arcs = Arcs.joined(fixed, pairs)
        room = np.append(capacity, np.full(len(pairs.tails), FAR))
        graph = arcs._replace(heads=arcs.heads + size)
        solved = min_cost_flow(np.append(amounts, -amounts), graph, room)
        assert solved is not None
        used, potentials = solved[0], solved[1] - solved[1][orders]
        leaving, entering = -potentials[:size], potentials[size:]
        worth = Worth(-leaving[:orders, None], -entering[:orders, None], 1)
        found = best_pairs(instance, counts, worth, NEW_PAIRS, board.halt)
        board.check()
        length, below = exact_dot(arcs.lengths, used), np.minimum(found.least, 0)
        is_driven = (used > 0) & (np.arange(len(used)) >= orders)
        bound = instance.loaded + length + exact_dot(below, counts)
        yield Flow(arcs.take(is_driven), used[is_driven], leaving, entering, bound, yard_of)
        if not below.any():
            return
        # Dropping pairs only after progress rules out cycling.
        if shortest is None or length < shortest:
            slack = pairs.lengths - leaving[pairs.tails] - entering[pairs.heads]
            kept = [best_of_each(ends, slack, KEPT_PAIRS) for ends in pairs[:2]]
            pairs, shortest = (
                pairs.take(np.concatenate([*kept, np.flatnonzero(slack == 0)])),
                length,
            )


def exact_goal(board: Board) -> Goal:
    """Weights so far apart that loads come before vehicles, and those before cost, if they fit."""
    instance, plan = board.instance, board.extent.plan
    most = FAR // 8 // (len(instance.orders) + 2)
    per_vehicle = min(plan + 1, most // 4) * board.counts_vehicles
    per_left = min(per_vehicle * instance.most_vehicles + plan + 1, most)
    return Goal(1, per_vehicle, per_left, instance.loads, instance.most_vehicles)


def _pairs(instance: Instance, tails: Ints, heads: Ints) -> Arcs:
    orders = instance.orders
    return Arcs(tails, heads, ints(instance.table[orders[tails, ROW], orders[heads, COL], PAID]))


def _can_follow(instance: Instance, tails: Ints, heads: Ints) -> Mask:
    first, second = instance.orders[tails], instance.orders[heads]
    times = instance.table[first[:, ROW], second[:, COL], TIME]
    return np.asarray(first[:, EARLY] + first[:, SPAN] + times <= second[:, LATE])


def _yard_arcs(instance: Instance, goal: Goal, yard_of: Ints) -> Arcs:
    """From each yard to the loads that may come first, back from the last, and to stay idle."""
    orders, size = instance.orders, len(instance.orders)
    costs = np.full((2, int(yard_of.max()) + 1, size), FAR)
    for kind, (_, _, start, finish, _, _, cost) in enumerate(instance.kinds.tolist()):
        out, back = instance.outward(kind), instance.homeward(kind)
        is_first = instance.allowed[kind] & (start + out[:, TIME] <= orders[:, LATE])
        done = np.maximum(orders[:, EARLY], start) + orders[:, SPAN] + back[:, TIME]
        is_last = instance.allowed[kind] & (done <= finish)
        first, last = costs[:, yard_of[kind]]
        np.minimum(first, out[:, PAID] + cost + goal.per_vehicle, out=first, where=is_first)
        np.minimum(last, back[:, PAID], out=last, where=is_last)
    (yards, firsts), (ends, lasts) = np.nonzero(costs[0] < FAR), np.nonzero(costs[1] < FAR)
    idle = np.arange(costs.shape[1]) + size
    return Arcs.joined(
        Arcs(yards + size, firsts, costs[0, yards, firsts]),
        Arcs(lasts, ends + size, costs[1, ends, lasts]),
        Arcs(idle, idle, 0 * idle),
    )
