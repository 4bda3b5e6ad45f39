"""Roads that each have a driving time as well as a length."""

from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pillion.model.arrays import NO_WAY, Arcs, Floats, Ints, ints
from pillion.model.timing import Measures, Timing
from pillion.model.travel import Travel
from pillion.travel.roads import Roads
from pillion.travel.timing import Seconds, rounded_up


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
        self.arcs, self._pace = arcs.take(order), pace
        self._first, self._second = first[order], second[order]

    @cached_property
    def costs(self) -> Travel:
        if not self.minimizes_time:
            return self.travel
        oneway = np.ones(len(self._first), dtype=bool)
        times = self._first.astype(np.float64)
        exact = Roads.from_arrays(self.travel.places, *self.arcs[:2], times, oneway)
        return exact if self._pace == 1 else Seconds(self, exact, self._pace)

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        found = np.empty((2, len(sources)))
        for source in np.unique(sources).tolist():
            asked = sources == source
            found[:, asked] = self._search(source)[0][:, targets[asked]]
        return self._measures(found)

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        found = np.empty((2, len(sources), len(targets)))
        for source in np.unique(sources).tolist():
            found[:, sources == source] = self._search(source)[0][:, None, targets]
        return self._measures(found)

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        paths = [[target] for target in targets.tolist()]
        for source in np.unique(sources).tolist():
            before = self._search(source)[1]
            for at in np.flatnonzero(sources == source).tolist():
                while (previous := before.item(paths[at][-1])) >= 0:
                    paths[at].append(previous)
        return [path[::-1] for path in paths]

    def _search(self, source: int) -> tuple[Floats, Ints]:
        """Both measures of the way to every place, and the place before each."""
        tails, heads, _ = self.arcs
        first = dijkstra(self._graph(Arcs(tails, heads, self._first)), indices=[source])[0]
        tight = Arcs(tails, heads, self._second).take(first[tails] + self._first == first[heads])
        second, before = dijkstra(self._graph(tight), indices=[source], return_predecessors=True)
        return np.array([first, second[0]]), ints(before[0])

    def _graph(self, arcs: Arcs) -> csr_array:
        size = len(self.travel.places)
        starts = np.searchsorted(arcs.tails, np.arange(size + 1)).astype(np.int32)
        parts = arcs.lengths.astype(np.float64), arcs.heads.astype(np.int32), starts
        return csr_array(parts, shape=(size, size))

    def _measures(self, found: Floats) -> Measures:
        first, second = ints(np.minimum(found, float(NO_WAY)))
        lengths, times = (second, first) if self.minimizes_time else (first, second)
        return Measures(lengths, rounded_up(times, self._pace))
