"""One vehicle that takes every load: ever wider searches of its day, until one is complete.

Prices rank and prune the states. They start as the flow's, and subgradient steps improve them.
"""

from collections.abc import Iterator
from time import thread_time

import numpy as np

from pillion.fleet.board import Board
from pillion.fleet.generate import Guide
from pillion.fleet.goal import Goal
from pillion.fleet.graph import HEAD, LAG, Graph, Prices, graphs_of
from pillion.fleet.instance import EARLY, FAR, LATE
from pillion.fleet.price.exact import ExactPricer, TooManyLabels
from pillion.fleet.prove.bound import Certificate
from pillion.fleet.prove.listing import Lister
from pillion.fleet.roster import Roster
from pillion.model.arrays import Floats, Ints, exact_dot, ints

EVERY_LOAD = Goal(1, 0, 0, 0, 1)
FIRST_WIDTH, WIDER = 200, 4
MOST_STATES = 60_000_000
DAY_BITS = 6
"""Of memory at each order. A day has many circles, and remembering all would be slow."""
BLEND = 0.06
"""Of each new subgradient in the direction."""
FIRST_STEP = 0.1


class DaySearch:
    def __init__(self, board: Board, guide: Guide, whole: Graph) -> None:
        self._board, instance = board, board.instance
        self._pricer = ExactPricer(instance, board.halt, DAY_BITS)
        tails, heads = (
            np.repeat(np.arange(len(whole.starts) - 1), np.diff(whole.starts)),
            whole.arcs[:, HEAD],
        )
        self._soonest = soonest = np.full((len(instance.orders),) * 2, FAR)
        soonest[tails, heads] = whole.arcs[:, LAG]
        for between in range(len(soonest)):
            np.minimum(soonest, soonest[:, between, None] + soonest[between], out=soonest)
        # Two loads cannot follow each other if a third must come between them.
        precedes = instance.orders[:, EARLY] + soonest.T > instance.orders[:, LATE, None]
        np.fill_diagonal(precedes, False)
        is_parted = precedes.astype(np.float32) @ precedes.astype(np.float32) > 0
        is_kept = ~is_parted[tails, heads] & (tails != heads)
        self._graphs = graphs_of(instance, tails[is_kept], ints(heads[is_kept]))
        self._pricer.never_first, self._pricer.never_last = (
            precedes.any(axis=0),
            precedes.any(axis=1),
        )
        self._top, self._usual = 10.0 * guide.scales.dearest, guide.scales.price
        self._scale = 2 ** max(0, 40 - int(self._top).bit_length())
        self._prizes, self._bound = guide.prizes, -np.inf

    def steps(self) -> Iterator[bool]:
        ascent, width = self.ascend(), FIRST_WIDTH
        try:
            while width * (self._board.instance.loads + 100) <= MOST_STATES:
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
        """Whether it was complete."""
        board, certificate = self._board, self._certificate(self._prizes)
        ceiling = board.ceiling(EVERY_LOAD)
        lister = Lister(
            board, self._pricer, self._graphs, certificate.prices, certificate.limit(ceiling)
        )
        if len((days := lister.days(width, board.instance.loads, self._soonest)).kinds):
            board.offer(Roster({days.duty(0): 1}))
            ceiling = min(ceiling, days.duty(0).cost)
        self._prove(bound := min(ceiling, certificate.bound_with(lister.dropped)))
        return bound == ceiling

    def ascend(self) -> Iterator[bool]:
        """The volume algorithm: steps from the best prices, along a blend of subgradients."""
        board, counts = self._board, self._board.instance.counts
        prizes, direction, step = self._prizes, 0.0 * counts, FIRST_STEP
        while step > 1e-4:
            certificate, ceiling = self._certificate(prizes), board.ceiling(EVERY_LOAD)
            limit = min(certificate.limit(ceiling), FAR // 2)
            least, stops = self._pricer.cheapest(certificate.prices, self._graphs, limit)
            self._prove(certificate.bound_with(least))
            bound = (certificate.total + least) / self._scale
            missing = counts - np.bincount(stops, minlength=len(counts))
            if bound > self._bound:
                self._prizes, self._bound = prizes, bound
                step = min(2, step * (1.2 if missing @ direction >= 0 else 1))
            else:
                step *= 0.99
            direction += BLEND * (missing - direction)
            if not len(stops) or not direction.any():
                return
            room = min(ceiling - self._bound, self._usual * (counts.sum() / 4 + 1))
            prizes = self._prizes + step * room * direction / max(direction @ direction, 0.3)
            prizes = np.clip(prizes, -self._top, self._top)
            yield True

    def _certificate(self, prizes: Floats) -> Certificate:
        """A day with every load is worth exactly this total plus its own reduced cost."""
        instance, scale = self._board.instance, self._scale
        whole: Ints = ints(np.rint(prizes * scale))
        prices = Prices(scale, whole, np.zeros(len(instance.kinds), np.int64))
        return Certificate(
            prices, scale, scale * instance.loaded + exact_dot(whole, instance.counts), 0
        )

    def _prove(self, bound: int) -> None:
        self._board.prove(EVERY_LOAD, bound)
        if bound > self._board.extent.plan:
            self._board.prove(Goal(0, 0, 1, self._board.instance.loads, 1), 1)
