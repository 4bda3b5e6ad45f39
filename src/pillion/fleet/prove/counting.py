"""Bounds on loads and vehicles from time alone, which need no search."""

from bisect import bisect_left, bisect_right

import numpy as np

from pillion.fleet.board import Board
from pillion.fleet.goal import Goal
from pillion.fleet.instance import COUNT, EARLY, LATE, SPAN
from pillion.model.arrays import Ints, least_sum, sum_by


def count_time(board: Board) -> None:
    """The loads carried keep vehicles busy, in all and at any one moment."""
    instance, left = board.instance, board.instance.loads - board.best.loads
    orders, kinds, fleet = instance.orders, instance.kinds, instance.most_vehicles
    hours = np.maximum(np.minimum(kinds[:, LATE] - kinds[:, EARLY], kinds[:, SPAN]), 0)
    at_once = _at_once(orders)

    def hours_of(vehicles: int) -> int:
        return -least_sum(-hours, kinds[:, COUNT], 0, vehicles)

    def work_of(loads: int) -> int:
        return least_sum(orders[:, SPAN], instance.counts, loads, loads)

    most = bisect_right(range(instance.loads + 1), hours_of(fleet), key=work_of) - 1
    board.prove(Goal(0, 0, 1, instance.loads, fleet), max(instance.loads - most, at_once - fleet))
    fewest = bisect_left(range(fleet + 1), work_of(instance.loads - left), key=hours_of)
    board.prove(Goal(0, 1, 0, left, fleet), max(fewest, at_once - left))


def _at_once(orders: Ints) -> int:
    """The most loads that must be under way at one moment, wherever in its window each begins."""
    orders = orders[orders[:, LATE] < orders[:, EARLY] + orders[:, SPAN]]
    ends = np.append(orders[:, LATE], orders[:, EARLY] + orders[:, SPAN])
    moments, which = np.unique(ends, return_inverse=True)
    changes = sum_by(which, np.append(orders[:, COUNT], -orders[:, COUNT]), len(moments))
    return int(np.cumsum(changes).max(initial=0))
