"""One vehicle that takes every load: ever wider searches of its day, until one is complete.

Duals rank and prune the states. They start as the flow's, and subgradient steps improve them.
"""

from collections.abc import Iterator
from time import thread_time

import numpy as np

from pillion.fleet.columns.generation import Guide
from pillion.fleet.exact.certificate import Certificate
from pillion.fleet.exact.enumeration import Enumerator
from pillion.fleet.instance import FAR
from pillion.fleet.objective import Goal, Totals
from pillion.fleet.pricing.exact import ExactPricer, TooManyLabels
from pillion.fleet.pricing.graph import Graph, graphs_of
from pillion.fleet.pricing.labels import Duals
from pillion.fleet.state import SearchState
from pillion.model.arrays import Floats, Ints, exact_dot, ints

EVERY_LOAD = Goal(Totals(cost=1), Totals(vehicles=1))
FIRST_WIDTH, WIDER = 200, 4
"""With each beam so much wider, all before the last take a third of its time."""
MOST_STATES = 60_000_000
"""In all layers of a beam: about half a gigabyte."""
DAY_BITS = 6
"""Of memory at each order. A day has many cycles, and remembering all would be slow."""
BLEND = 0.06
"""Of each new subgradient in the direction."""
FIRST_STEP = 0.1
"""As a share of the gap. It grows while steps pay, and shrinks while they do not."""


class DaySearch:
    def __init__(self, state: SearchState, guide: Guide, whole: Graph) -> None:
        self._state, instance = state, state.instance
        self._pricer = ExactPricer(instance, state.halt, DAY_BITS)
        tails, heads = whole.tails, whole.arcs.head
        self._soonest = soonest = np.full((len(instance.orders),) * 2, FAR)
        soonest[tails, heads] = whole.arcs.lag
        for between in range(len(soonest)):  # Floyd and Warshall
            state.check()
            np.minimum(soonest, soonest[:, between, None] + soonest[between], out=soonest)
        # Two loads cannot follow each other if a third must come between them.
        precedes = instance.orders.opens + soonest.T > instance.orders.closes[:, None]
        np.fill_diagonal(precedes, False)
        is_parted = precedes.astype(np.float32) @ precedes.astype(np.float32) > 0
        is_kept = ~is_parted[tails, heads] & (tails != heads)
        self._graphs = graphs_of(instance, tails[is_kept], ints(heads[is_kept]))
        self._pricer.never_first = precedes.any(axis=0)
        self._pricer.never_last = precedes.any(axis=1)
        self._top, self._usual = 10.0 * guide.scales.dearest, guide.scales.dual
        self._scale = 2 ** max(0, 40 - int(self._top).bit_length())
        self._duals, self._bound = guide.duals, -np.inf

    def steps(self) -> Iterator[bool]:
        ascent, width = self.ascend(), FIRST_WIDTH
        try:
            while width * (self._state.instance.loads + 100) <= MOST_STATES:
                began = thread_time()
                if self._search(width):
                    return
                yield True
                budget, width = 2 * (thread_time() - began) + 0.05, width * WIDER
                while budget > 0:
                    began = thread_time()
                    if not next(ascent, False):
                        break
                    budget -= thread_time() - began
                    yield True
        except TooManyLabels:
            return

    def _search(self, width: int) -> bool:
        """Runs one beam, and tells whether it closed the goal."""
        state, certificate = self._state, self._certificate(self._duals)
        ceiling = state.ceiling(EVERY_LOAD)
        enumerator = Enumerator(
            state, self._pricer, self._graphs, certificate.duals, certificate.limit(ceiling)
        )
        days = enumerator.beam(width, state.instance.loads, self._soonest)
        days.offer_each(state)
        ceiling = min([ceiling, *days.costs.tolist()])
        self._prove(bound := min(ceiling, certificate.bound_with(enumerator.dropped)))
        return bound == ceiling

    def ascend(self) -> Iterator[bool]:
        """Barahona and Anbil's volume algorithm: steps along a blend of subgradients."""
        state, counts = self._state, self._state.instance.orders.loads
        duals, direction, step = self._duals, 0.0 * counts, FIRST_STEP
        while step > 1e-4:
            certificate, ceiling = self._certificate(duals), state.ceiling(EVERY_LOAD)
            limit = min(certificate.limit(ceiling), FAR // 2)
            least, stops = self._pricer.cheapest(certificate.duals, self._graphs, limit)
            self._prove(certificate.bound_with(least))
            bound = (certificate.total + least) / self._scale
            missing = counts - np.bincount(stops, minlength=len(counts))
            if bound > self._bound:
                self._duals, self._bound = duals, bound
                step = min(2, step * (1.2 if missing @ direction >= 0 else 1))
            else:
                step *= 0.99
            direction += BLEND * (missing - direction)
            if not len(stops) or not direction.any():
                return
            room = min(ceiling - self._bound, self._usual * (counts.sum() / 4 + 1))
            duals = self._duals + step * room * direction / max(direction @ direction, 0.3)
            duals = np.clip(duals, -self._top, self._top)
            yield True

    def _certificate(self, duals: Floats) -> Certificate:
        """A day with every load is worth exactly this total plus its own reduced cost."""
        instance, scale = self._state.instance, self._scale
        whole: Ints = ints(np.rint(duals * scale))
        priced = Duals(scale, whole, np.zeros(len(instance.types), np.int64))
        return Certificate(
            priced, scale, scale * instance.loaded_cost + exact_dot(whole, instance.orders.loads), 0
        )

    def _prove(self, bound: int) -> None:
        self._state.prove(EVERY_LOAD, bound)
        if bound > (worst := self._state.objective.worst).cost:  # so no plan carries every load
            self._state.prove(Goal(Totals(left=1), worst), 1)
