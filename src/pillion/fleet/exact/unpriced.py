"""Searches of a few dozen loads that need no duals, for where those are weak or go in cycles."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import repeat

import numpy as np

from pillion.fleet.exact.enumeration import Enumerator
from pillion.fleet.exact.tree import settle
from pillion.fleet.instance import FAR
from pillion.fleet.pricing.exact import ExactPricer, TooManyLabels
from pillion.fleet.pricing.graph import Graphs
from pillion.fleet.pricing.labels import Duals
from pillion.fleet.state import SearchState

FEW_LOADS = 60
"""The costs of more, summed without duals, could overflow; and their sets are too many anyway."""
STATES = 30_000, 300_000, 2_000_000
WIDTHS = 1000, 10_000, 100_000, 1_000_000
"""Tried in turn, so that an easy job is quick; the last takes about a gigabyte."""
LISTED_PER_PAUSE, BEAMED_PER_PAUSE = 100_000, 600_000
"""So many states take about as long as an idle pause is charged. These searches cannot pause, so
the other tasks first get as much time as one may take."""
MOST_ROUTES = 400_000
"""More would make each step of the tree take seconds."""


def search_unpriced(state: SearchState, graphs: Graphs) -> Iterator[bool]:
    with suppress(TooManyLabels):
        yield from _search(state, graphs)


def _search(state: SearchState, graphs: Graphs) -> Iterator[bool]:
    instance, pricer = state.instance, ExactPricer(state.instance, state.halt)

    def enumerator(weight: int, limit: int) -> Enumerator:
        """A route's reduced cost is its weighted cost."""
        tolls = np.zeros(len(instance.types), np.int64)
        duals = Duals(weight, -weight * instance.orders.cost, tolls)
        return Enumerator(state, pricer, graphs, duals, limit, is_guided=False)

    orders = instance.orders
    if instance.most_vehicles > 1 or orders.priority.any() or not orders.required.all():
        for most in STATES:
            yield from repeat(False, most // LISTED_PER_PAUSE)
            pool = enumerator(1, FAR * FAR).all_routes(most)
            yield True
            if pool is not None and len(pool.types) <= MOST_ROUTES:
                yield from settle(state, pool)
                return
        return

    # One vehicle: the loads that it must still take say how much time and cost are to come.
    for width in WIDTHS:
        yield from repeat(False, width * instance.loads // BEAMED_PER_PAUSE)
        while (standing := state.standing()).bounds.left < standing.totals.left:
            days = (more := enumerator(0, 1)).beam(width, standing.solution.loads + 1)
            if not len(days.types) and more.is_complete:
                state.prove(state.objective.goal("left", standing.totals), standing.totals.left)
            if not days.offer_each(state):
                break
            yield True
        yield True
        best, totals, _ = state.standing()
        if best.loads:
            days = (cheaper := enumerator(1, best.cost)).beam(width, best.loads)
            days.offer_each(state)
            bound = int(days.costs.min(initial=cheaper.dropped))
            state.prove(state.objective.goal("cost", totals), bound)
        yield True
