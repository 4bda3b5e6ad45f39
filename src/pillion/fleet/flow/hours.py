"""A bound on vehicles: the flow of least time must fit into their working hours."""

from bisect import bisect_left

import numpy as np

from pillion.fleet.board import Board
from pillion.fleet.flow.successors import flows
from pillion.fleet.goal import Goal, extent_of
from pillion.fleet.instance import COL, COST, COUNT, EARLY, LATE, ROW, SPAN, TIME, Instance

MOST_CELLS = 5000**2


def count_hours(board: Board) -> None:
    """For plans that carry every load."""
    instance, standing = board.instance, board.standing()
    if standing.roster.loads < instance.loads or instance.table[..., TIME].size > MOST_CELLS:
        return
    kinds, orders = instance.kinds, instance.orders.copy()
    hours = int(np.minimum(kinds[:, LATE] - kinds[:, EARLY], kinds[:, SPAN]).max())
    # Costs are times, and one more row and column make a yard with the best of each kind.
    times = np.pad(instance.table[..., TIME], (0, 1))
    times[-1], times[:, -1] = times[kinds[:, ROW]].min(axis=0), times[:, kinds[:, COL]].min(axis=1)
    orders[:, COST] = orders[:, SPAN]
    yard = np.array([[len(times) - 1, times.shape[1] - 1, 0, 0, hours, 0, -hours]])
    yard[0, EARLY], yard[0, LATE] = kinds[:, EARLY].min(), kinds[:, LATE].max()
    timed = Instance(np.dstack([times, times]), orders, yard, np.ones((1, len(orders)), dtype=bool))

    def may_do(vehicles: int) -> bool:
        """In a real plan, no shift takes longer than the hours that its vehicle's cost refunds."""
        yard[0, COUNT] = vehicles
        side = Board()
        side.open(timed, extent_of(timed)._replace(shift=hours + 1))
        side.halt = board.halt
        for flow in flows(side, Goal(1, 0, 2 * hours + 1, timed.loads, vehicles)):
            board.check()
            if flow.bound > 0:
                return False
        return True

    tried = range(standing.vehicles_at_least, standing.roster.vehicles)
    fewest = tried.start + bisect_left(tried, True, key=may_do)
    board.prove(Goal(0, 1, 0, 0, instance.most_vehicles), fewest)
