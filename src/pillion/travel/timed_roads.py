"""Roads that each have a driving time as well as a length."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pillion.model.arrays import Arcs, Ints
from pillion.model.timing import Measures, Timing
from pillion.model.travel import Travel
from pillion.travel.roads import Roads
from pillion.travel.timing import Seconds, rounded_up

if TYPE_CHECKING:
    from pillion.travel.router import Router


class TimedRoads(Timing):
    """Of ways that are equal in what is minimised, a leg takes the least in the other measure.

    `arcs` has every road of `roads` in each direction that it runs, parallel ones too, in ticks.
    `times` has their times, in units of `pace` seconds.
    """

    arcs: Arcs
    """The road that is taken from each place to each neighbour, with its length, sorted."""

    def __init__(
        self, roads: Roads, arcs: Arcs, times: Ints, pace: Fraction, *, minimizes_time: bool
    ) -> None:
        super().__init__(roads, minimizes_time=minimizes_time)
        first, second = (times, arcs.lengths) if minimizes_time else (arcs.lengths, times)
        order = np.lexsort((second, first, arcs.keys()))
        order = order[np.unique(arcs.keys()[order], return_index=True)[1]]
        order = order[arcs.tails[order] != arcs.heads[order]]
        self.arcs, self._roads, self._pace = arcs.take(order), roads, pace
        self._first, self._second = first[order], second[order]

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name not in ("costs", "_router")
        }

    @cached_property
    def costs(self) -> Travel:
        exact = self._roads
        if self.minimizes_time:
            oneway = np.ones(len(self._first), dtype=bool)
            times = self._first.astype(np.float64)
            exact = Roads.from_arrays(exact.places, *self.arcs[:2], times, oneway)
        exact.router = self._router  # the same answers, and one hierarchy serves both
        return (
            Seconds(self, exact, self._pace) if self.minimizes_time and self._pace != 1 else exact
        )

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        return self._measures(*self._router.both(sources, targets))

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        return self._measures(*self._router.both_tables(sources, targets))

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        return self._router.paths(sources, targets)

    @cached_property
    def _router(self) -> "Router":
        from pillion.travel.router import Router

        arcs = self.arcs._replace(lengths=self._first)
        return Router(len(self.travel.places), arcs, self._second)

    def _measures(self, first: Ints, second: Ints) -> Measures:
        lengths, times = (second, first) if self.minimizes_time else (first, second)
        return Measures(lengths, rounded_up(times, self._pace))
