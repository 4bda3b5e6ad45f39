"""A contraction hierarchy with 64-bit lengths and a second measure, for large jobs."""

import math

import numpy as np

from pillion.model.arrays import NO_WAY, Ints, ints
from pillion.travel.routing import queries
from pillion.travel.routing.contraction import Contracted

LANES = 32
"""Rows of a table that are worked out together."""
MAX_TOP = 4096
PAIRS = 10_000
"""Measured in one call of a kernel, which nothing can interrupt."""


class Hierarchy:
    """Answers have a layer for each measure asked for, and NO_WAY where there is no way."""

    def __init__(self, contracted: Contracted) -> None:
        self._ranks, self._parents, sizes, self._starts, self._links = contracted
        self._places = ints(np.argsort(self._ranks))
        self._highest = np.argsort(-sizes, kind="stable")[:MAX_TOP]
        self._nowhere = np.full(len(sizes), -1)
        self._top = self._nowhere, np.empty((2, 0, 0), np.int64)
        self._asked = 0

    def pairs(self, sources: Ints, targets: Ints, layers: int) -> Ints:
        origins, rows = np.unique(sources, return_inverse=True)
        ends, columns = np.unique(targets, return_inverse=True)
        # Between few places, as in a survey of zones, a table is far quicker than pair by pair.
        if len(origins) * (len(ends) + 500) < min(200 * len(sources), 2**24):
            return self.table(origins, ends, layers)[:, rows, columns]
        order = np.argsort(self._ranks[sources])  # like searches in a row share the cache
        pairs = self._ranks[np.column_stack([sources, targets])[order]]
        gates, found = np.empty((2, MAX_TOP, 3), np.int64), np.empty_like(pairs)
        search = *self._search(), *self._top_for(len(pairs), layers), gates
        for start in range(0, len(pairs), PAIRS):
            part = slice(start, start + PAIRS)
            queries.measure_pairs(*search, pairs[part], found[part])
        measures = np.empty((layers, len(pairs)), np.int64)
        measures[:, order] = found.T[:layers]
        return measures

    def table(self, sources: Ints, targets: Ints, layers: int) -> Ints:
        sources, targets = self._ranks[sources], self._ranks[targets]
        slots, steps = self._nowhere.copy(), np.empty_like(self._links)
        slots[targets] = 0
        chosen, count = queries.select(self._starts, self._links, slots, steps)
        lanes = np.empty((layers, chosen, min(LANES, len(sources))), np.int64)
        found = np.empty((layers, len(sources), len(targets)), np.int64)
        shared, targets = (*self._search(), slots, steps[:count]), slots[targets]
        for row in range(0, len(sources), LANES):
            lanes.fill(NO_WAY)
            queries.sweep(*shared, sources[row : row + LANES], targets, lanes, found, row)
        if layers > 1:
            found[1][found[0] == NO_WAY] = NO_WAY
        return found

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        search, paths = (*self._search(), self._nowhere), []
        ahead, path = np.empty(len(self._starts) + 1, np.int64), np.empty(64, np.int64)
        for source, target in self._ranks[np.column_stack([sources, targets])].tolist():
            while (count := queries.trace(*search, source, target, ahead, path)) > len(path):
                path = np.empty(2 * count, np.int64)
            paths.append(self._places[path[:count]].tolist())
        return paths

    def _top_for(self, pairs: int, layers: int) -> tuple[Ints, Ints]:
        """Slots for the highest places, and the tables among them, which grow with their use."""
        self._asked += pairs
        slots, tables = self._top
        highest = self._highest[: min(self._asked // 4, 12 * math.isqrt(self._asked))]
        if len(highest) > 2 * tables.shape[1] or len(tables) < layers:
            highest = np.sort(highest)
            slots = self._nowhere.copy()
            slots[highest] = np.arange(len(highest))
            tables = self.table(self._places[highest], self._places[highest], layers)
            self._top = slots, tables
        return slots, tables

    def _search(self) -> tuple[Ints, Ints, Ints, Ints]:
        """With labels of its own, so that threads can search side by side."""
        return self._parents, self._starts, self._links, np.full((len(self._starts), 3), NO_WAY)
