"""Shortest ways on roads: Dijkstra for a few origins, a contraction hierarchy for many."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from pillion.model.arrays import NO_WAY, Arcs, Floats, Ints, Mask, ints
from pillion.model.travel import BATCH
from pillion.travel.hierarchy import Hierarchy, suits_hierarchy

HIERARCHY_COST = 40
"""Building a hierarchy takes about as long as this many runs of Dijkstra."""


class Router:
    def __init__(self, size: int, arcs: Arcs) -> None:
        self._size, self._arcs = size, arcs
        # Built from its parts, the matrix keeps roads of length zero.
        starts = np.searchsorted(arcs.tails, np.arange(size + 1))
        self.graph = csr_array(
            (arcs.lengths.astype(np.float64), arcs.heads.astype(np.int32), starts.astype(np.int32)),
            shape=(size, size),
        )
        self._hierarchy: Hierarchy | None = None
        self._hierarchy_considered = False

    def reachable(self, place: int, *, backwards: bool = False) -> Mask:
        graph = self.graph.T.tocsr() if backwards else self.graph
        reached = np.zeros(self._size, dtype=bool)
        reached[breadth_first_order(graph, place, return_predecessors=False)] = True
        return reached

    def spread_from(self, place: int) -> Floats:
        """The distance to every place if one-way streets ran both ways; infinity if none."""
        return np.asarray(dijkstra(self.graph, directed=False, indices=[place])[0])

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        lengths = np.full(len(sources), NO_WAY)
        if hierarchy := self._hierarchy_for(sources):
            lengths = hierarchy.lengths(sources, targets)
        unknown = np.flatnonzero(lengths == NO_WAY)
        for origins, asked, rows in self._batches(sources[unknown]):
            found = _to_ticks(dijkstra(self.graph, indices=origins))
            lengths[unknown[asked]] = found[rows, targets[unknown[asked]]]
        return lengths

    def table(self, sources: Ints, targets: Ints) -> Ints:
        if hierarchy := self._hierarchy_for(sources):
            table = hierarchy.table(sources, targets)
        else:
            table = np.full((len(sources), len(targets)), NO_WAY)
        unknown = np.flatnonzero((table == NO_WAY).any(axis=1))
        for origins, asked, rows in self._batches(sources[unknown]):
            found = dijkstra(self.graph, indices=origins)
            table[unknown[asked]] = _to_ticks(found[:, targets])[rows]
        return table

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        """Shortest paths; an empty one where there is no way."""
        hierarchy = self._hierarchy_for(sources)
        paths = hierarchy.paths(sources, targets) if hierarchy else [[] for _ in sources]
        unknown = ints([at for at, path in enumerate(paths) if not path])
        for origins, asked, rows in self._batches(sources[unknown]):
            before = dijkstra(self.graph, indices=origins, return_predecessors=True)[1]
            for at, row in zip(unknown[asked].tolist(), rows.tolist(), strict=True):
                path = [int(targets[at])]
                while (previous := before.item(row, path[-1])) >= 0:
                    path.append(previous)
                paths[at] = path[::-1] if path[-1] == sources[at] else []
        return paths

    def _hierarchy_for(self, sources: Ints) -> Hierarchy | None:
        """The hierarchy, once it pays. What it cannot answer in 31 bits falls to Dijkstra."""
        if not self._hierarchy_considered:
            origins = len(np.unique(sources))
            if origins > HIERARCHY_COST and origins * len(self._arcs.tails) > 4 * BATCH:
                self._hierarchy_considered = True
                if suits_hierarchy(self.graph):
                    self._hierarchy = Hierarchy(self._size, self._arcs)
        return self._hierarchy

    def _batches(self, sources: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
        """Distinct origins a few at a time, the positions that ask for them, and which one."""
        origins, which = np.unique(sources, return_inverse=True)
        order = np.argsort(which, kind="stable")
        ranked = which[order]
        step = max(1, BATCH // self._size)
        for start in range(0, len(origins), step):
            first, last = np.searchsorted(ranked, [start, start + step])
            yield origins[start : start + step], order[first:last], ranked[first:last] - start


def _to_ticks(distances: Any) -> Ints:
    return ints(np.minimum(distances, float(NO_WAY)))
