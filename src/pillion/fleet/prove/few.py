"""Searches of a few dozen loads that need no prices, for where those are weak or go in circles."""

from collections.abc import Iterator

import numpy as np

from pillion.fleet.board import Board
from pillion.fleet.goal import Goal
from pillion.fleet.graph import Graph, Prices
from pillion.fleet.instance import COST
from pillion.fleet.price.exact import ExactPricer
from pillion.fleet.prove.listing import Lister
from pillion.fleet.prove.pool import Pool
from pillion.fleet.prove.tree import settle
from pillion.fleet.roster import Roster

FEW_LOADS = 60
STATES = 30_000, 300_000, 2_000_000
WIDTHS = 1000, 10_000, 100_000, 1_000_000
MOST_DUTIES = 400_000


def search_few(board: Board, graphs: tuple[Graph, Graph]) -> Iterator[bool]:
    instance, pricer = board.instance, ExactPricer(board.instance, board.halt)

    def lister(weight: int, limit: int) -> Lister:
        """A shift's value is its weighted cost."""
        tolls = np.zeros(len(instance.kinds), np.int64)
        prices = Prices(weight, -weight * instance.orders[:, COST], tolls)
        return Lister(board, pricer, graphs, prices, limit, is_guided=False)

    if instance.most_vehicles > 1:
        for most in STATES:
            pool = lister(1, board.extent.plan + 1).all_shifts(most)
            yield True
            if pool is not None and len(pool.kinds) <= MOST_DUTIES:
                yield from settle(board, pool)
                return
        return

    # One vehicle: the loads that it must still take say how much time and cost are to come.
    for width in WIDTHS:
        while (best := board.best).loads < board.standing().loads_at_most:
            if not _offer(board, (more := lister(0, 1)).days(width, best.loads + 1)):
                if more.dropped:
                    board.prove(Goal(0, 0, 1, instance.loads, 1), instance.loads - best.loads)
                break
            yield True
        yield True
        if best.loads:
            days = (cheaper := lister(1, best.cost)).days(width, best.loads)
            _offer(board, days)
            bound = int(days.costs.min(initial=cheaper.dropped))
            board.prove(Goal(1, 0, 0, instance.loads - best.loads, 1), bound)
        yield True


def _offer(board: Board, days: Pool) -> bool:
    for at in range(len(days.kinds)):
        board.offer(Roster({days.duty(at): 1}))
    return len(days.kinds) > 0
