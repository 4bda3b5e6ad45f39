"""Stand-ins for a job's travel, which spare measuring or add places."""

from collections.abc import Collection
from itertools import count
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import NO_WAY, Ints, ints
from pillion.model.travel import Measures, Travel


class Annex(NamedTuple):
    """A further place, which lies at the position `twin`."""

    number: int
    twin: int


class _View(Travel):
    """Stands in for a travel that has times, as far as a fleet needs one."""

    def __init__(self, travel: Travel) -> None:
        self._travel, self.places, self.positions = travel, travel.places, travel.positions
        self.scale, self.unit, self.timer = travel.scale, travel.unit, travel.timer
        self.has_road_times, self.minimizes_time = travel.has_road_times, travel.minimizes_time

    @property
    def is_direct(self) -> bool:
        return self._travel.is_direct

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        return self.measure(sources, targets).lengths

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        return self._travel.measure(sources, targets)


class Annexed(_View):
    """Two further places lie at each of the `twins`: first all plain ones, then all gates."""

    def __init__(self, travel: Travel, twins: list[int]) -> None:
        super().__init__(travel)
        own = len(travel.positions)
        self._real, self._gates = np.append(np.arange(own), twins * 2), own + len(twins)
        self.places = [*travel.places[:own], *map(Annex, count(), twins * 2)]
        self.positions = dict(zip(self.places, count()))
        if timer := travel.timer:
            real = self._real
            self.timer = timer._replace(seconds=lambda a, b, n: timer.seconds(real[a], real[b], n))

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        return self._travel.measure(self._real[sources], self._real[targets])

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        rows, row = np.unique(self._real[sources], return_inverse=True)
        columns, column = np.unique(self._real[targets], return_inverse=True)
        is_barred = (sources >= self._gates)[:, None] & (sources[:, None] != targets)
        tables = self._travel.tables(rows, columns)
        return Measures(*(np.where(is_barred, NO_WAY, each[row][:, column]) for each in tables))


class Remembering(_View):
    """Measures each leg once, since the same ones are timed, planned and checked in turn."""

    def __init__(self, travel: Travel) -> None:
        super().__init__(travel)
        self._known: dict[tuple[int, int], tuple[int, int]] = {}

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        pairs = list(zip(sources.tolist(), targets.tolist(), strict=True))
        self._known |= self._travel.measure_pairs(pair for pair in pairs if pair not in self._known)
        return Measures(*ints([self._known[pair] for pair in pairs]).reshape(-1, 2).T.copy())

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        return self._travel.tables(sources, targets)


class OnlyLegs(_View):
    """Its tables have no way but these, so that they take no time to fill."""

    def __init__(self, travel: Travel, legs: Collection[tuple[int, int]]) -> None:
        super().__init__(travel)
        self._ends = ints([*legs]).reshape(-1, 2).T.copy()

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        rows, row = np.unique(sources, return_inverse=True)
        columns, column = np.unique(targets, return_inverse=True)
        cells = np.where(rows[:, None] == columns, 0, NO_WAY)[None].repeat(2, axis=0)
        tails, heads = self._ends[:, np.isin(self._ends[0], rows) & np.isin(self._ends[1], columns)]
        at = np.searchsorted(rows, tails), np.searchsorted(columns, heads)
        cells[0][at], cells[1][at] = self._travel.measure(tails, heads)
        return Measures(*(each[row][:, column] for each in cells))
