"""Sets the local search up on single loads, and reads its best plan."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from pillion.fleet.generate import Guide
from pillion.fleet.goal import Goal
from pillion.fleet.improve import routes as field
from pillion.fleet.improve.anneal import anneal, settle
from pillion.fleet.improve.exchange import DEPTH
from pillion.fleet.improve.routes import Routes, refresh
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
from pillion.fleet.roster import Roster, make_duty
from pillion.model.arrays import Ints, ints
from pillion.model.travel import BATCH

NEAR = 10
COOLING = 30
STEPS = 100_000
"""Rounds times loads in one call of the kernel."""


class LocalSearch:
    def __init__(
        self, instance: Instance, start: Roster, goal: Goal, guide: Guide, rng: np.random.Generator
    ) -> None:
        self._instance, orders = instance, len(instance.orders)
        kinds = np.repeat(np.arange(len(instance.kinds)), instance.kinds[:, COUNT])
        loads, size = np.repeat(np.arange(orders), instance.counts), len(kinds)
        nodes = np.zeros((2 * size + len(loads), field.NODE_FIELDS), np.int64)
        starts, ends, singles = nodes[:size], nodes[size : 2 * size], nodes[2 * size :]
        starts[:, : LATE + 1] = ends[:, : LATE + 1] = instance.kinds[kinds, : LATE + 1]
        singles[:, : SPAN + 1] = instance.orders[loads, : SPAN + 1]
        nodes[:, field.ORDER] = np.append(np.full(2 * size, -1), loads)
        nodes[:, field.ROUTE] = np.concatenate([np.arange(size), np.arange(size), 0 * loads - 1])
        starts[:, field.WORTH] = instance.kinds[kinds, COST] + 4 * goal.per_vehicle
        singles[:, field.WORTH] = 8 * goal.per_left - instance.orders[loads, COST]
        starts[:, field.FREE], starts[:, field.LEAVE_BY] = starts[:, EARLY], FAR
        ends[:, field.START_BY], ends[:, field.DONE] = ends[:, LATE], -FAR
        nodes[size:, field.ENTERING] = guide.entering[np.append(kinds + orders, loads)]
        starts[:, field.NEXT] = np.arange(size) + size

        free_route = np.searchsorted(kinds, np.arange(len(instance.kinds))).tolist()
        free_load = (np.searchsorted(loads, np.arange(orders)) + 2 * size).tolist()
        for duty in start.repeats.elements():
            path = [free_route[duty.kind]]
            free_route[duty.kind] += 1
            for stop in duty.stops:
                path.append(free_load[stop])
                free_load[stop] += 1
            nodes[path, field.NEXT] = [*path[1:], path[0] + size]
        nodes[:, field.BEST] = nodes[:, field.NEXT]
        routes = np.zeros((size, 5), np.int64)
        routes[:, field.KIND], routes[:, field.LONGEST] = kinds, instance.kinds[kinds, SPAN]
        self._state = Routes(instance.table, nodes, routes, instance.allowed)
        for route in range(size):
            refresh(instance.table, nodes, routes, route)
        settle(self._state, True)
        self._near, self._memo = _nearest(self._state, rng), ints([int(rng.integers(2**62)), 0])

    def run(self, rounds: int, heat: float, urge: int = 0) -> Iterator[float]:
        """Cools from `heat` over so many rounds, and pauses often with the share that is done."""
        size = len(self._state.nodes)
        work, chain = np.zeros((3, size), np.int64), np.zeros((DEPTH, 4), np.int64)
        calls = max(8, rounds * size // STEPS)
        for call in range(calls):
            now = heat / COOLING ** (call / calls)
            anneal(self._state, self._near, work, chain, self._memo, rounds // calls + 1, now, urge)
            yield (call + 1) / calls

    def best(self) -> Roster:
        _, nodes, routes, _ = self._state
        after, orders = nodes[:, field.BEST].tolist(), nodes[:, field.ORDER].tolist()
        duties = []
        for node, kind in enumerate(routes[:, field.KIND].tolist()):
            stops = []
            while orders[node := after[node]] >= 0:
                stops.append(orders[node])
            if stops:
                duties.append(make_duty(self._instance, kind, stops))
        return Roster(Counter(duties))


def _nearest(state: Routes, rng: np.random.Generator) -> Ints:
    """For each node, the successors that cost least beside their prices, then -1."""
    table, nodes, routes, _ = state
    # Ends that are alike would crowd out all else, so a few stand for them.
    ends = rng.permutation(len(routes))
    ends = np.append(ends[np.unique(routes[ends, field.KIND], return_index=True)[1]], ends[:2])
    heads = rng.permutation(
        np.append(np.unique(ends) + len(routes), np.arange(2 * len(routes), len(nodes)))
    )
    count, step = min(NEAR, len(heads)), BATCH // len(heads) + 1
    near = np.full((len(nodes), count), -1)
    for top in range(0, len(nodes), step):
        tails = np.arange(top, min(top + step, len(nodes)))[:, None]
        cells = ints(table[nodes[tails, ROW], nodes[heads, COL]])
        fits = nodes[tails, EARLY] + nodes[tails, SPAN] + cells[..., TIME] <= nodes[heads, LATE]
        fits &= (tails != heads) & (
            (nodes[tails, field.ORDER] >= 0) | (nodes[heads, field.ORDER] >= 0)
        )
        scores = np.where(fits, cells[..., PAID] - nodes[heads, field.ENTERING], FAR)
        best = np.argpartition(scores, count - 1, axis=1)[:, :count]
        best = np.take_along_axis(best, np.take_along_axis(scores, best, 1).argsort(axis=1), 1)
        near[tails[:, 0]] = np.where(np.take_along_axis(fits, best, 1), heads[best], -1)
    return near
