"""RoutingKit's customizable contraction hierarchy. No other module touches that library."""

import math
from typing import Any

import numpy as np
import routingkit_cch
from scipy.sparse import csc_array, eye_array
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import spilu

from pillion.model.arrays import NO_WAY, Arcs, Ints, components, ints
from pillion.model.travel import BATCH

TOO_LONG = 2**31 - 1
"""RoutingKit's infinity. Its sums saturate there, so every answer below it is exact."""


def suits_hierarchy(graph: Any) -> bool:
    """Whether a graph has narrow separators, as streets do. Others fill in quadratically."""
    size = graph.shape[0]
    if graph.nnz > 16 * size:
        return False
    labels = components(size, *map(ints, graph.tocoo().coords))[1]
    starts = np.unique(labels, return_index=True)[1]
    hops = dijkstra(graph, directed=False, indices=starts, unweighted=True, min_only=True)
    rings = np.unique(labels << 32 | ints(hops), return_counts=True)[1]
    return bool(rings.max() <= 1000 + 12 * math.sqrt(size))


class Hierarchy:
    """Gives NO_WAY, or an empty path, both where there is no way and where it is too long."""

    def __init__(self, size: int, arcs: Arcs) -> None:
        order = _minimum_degree_order(size, arcs)
        self._shape = routingkit_cch.CCH(order, arcs.tails.tolist(), arcs.heads.tolist(), False)
        weights = np.minimum(arcs.lengths, TOO_LONG).tolist()
        self._metric = routingkit_cch.CCHMetric(self._shape, weights)

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        origins, rows = np.unique(sources, return_inverse=True)
        ends, columns = np.unique(targets, return_inverse=True)
        # Between few places, as in a survey of zones, a table is far quicker than pair by pair.
        if len(origins) * (len(ends) + 500) < min(40 * len(sources), 4 * BATCH):
            return self.table(origins, ends)[rows, columns]
        run = routingkit_cch.CCHQuery(self._metric).run
        order = np.argsort(sources, kind="stable")  # like searches in a row share the cache
        pairs = zip(sources[order].tolist(), targets[order].tolist(), strict=True)
        lengths = np.empty_like(sources)
        lengths[order] = _checked([run(source, target).distance for source, target in pairs])
        return lengths

    def table(self, sources: Ints, targets: Ints) -> Ints:
        distinct, columns = np.unique(targets, return_inverse=True)
        query = routingkit_cch.CCHOneToMany(self._metric, distinct.tolist())
        table = np.empty((len(sources), len(targets)), np.int64)
        for row, source in zip(table, sources.tolist(), strict=True):
            row[:] = _checked(query.distances_from(source))[columns]
        return table

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        query = routingkit_cch.CCHQuery(self._metric)

        def path(source: int, target: int) -> list[int]:
            found = query.run(source, target)
            return [] if found.distance is None or found.distance >= TOO_LONG else found.node_path

        return list(map(path, sources.tolist(), targets.tolist()))


def _checked(distances: list[int | None]) -> Ints:
    values = np.array(distances, dtype=np.float64)
    return ints(np.where(values < TOO_LONG, values, float(NO_WAY)))


def _minimum_degree_order(size: int, arcs: Arcs) -> list[int]:
    # SuperLU orders a matrix before it factorises; dropping every entry skips the factorising.
    pattern = csc_array((np.full(len(arcs.tails), 1e-9), (arcs.tails, arcs.heads)), (size, size))
    factors = spilu(
        csc_array(pattern + pattern.T + eye_array(size)),
        drop_tol=1,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return list(np.argsort(factors.perm_c).tolist())
