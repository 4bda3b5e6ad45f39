"""Shortest ways on roads, by whichever method is quickest for what has been asked so far."""

import threading
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pillion.model.arrays import NO_WAY, Arcs, Ints
from pillion.model.travel import BATCH

if TYPE_CHECKING:  # each loads a large library, and so only when it is used
    from pillion.travel.routing.dijkstra import Dijkstra
    from pillion.travel.routing.hierarchy import Hierarchy
    from pillion.travel.routing.routingkit import RoutingKit

HIERARCHY_COST = 40
"""Building a hierarchy takes about as long as this many runs of Dijkstra."""
FREE_STEPS = 4 * BATCH
"""Dijkstra follows so many roads in the time that loading a hierarchy's code takes."""
KIT_ARCS, KIT_CELLS, KIT_PAIRS_BY_ARCS = 1_000_000, 250_000, 10**10
"""Up to these sizes RoutingKit is quick enough, and it spares an easy job the compiling."""
MESH = 3.2
"""With more roads a place, as on a full grid, each of its searches takes many times longer."""


def best_arcs(arcs: Arcs, ties: Ints) -> tuple[Arcs, Ints]:
    """As a router wants them: sorted, without loops, and of parallel ones only the best."""
    order = np.lexsort((ties, arcs.lengths, arcs.keys()))
    order = order[np.unique(arcs.keys()[order], return_index=True)[1]]
    order = order[arcs.tails[order] != arcs.heads[order]]
    return arcs.take(order), ties[order]


class Router:
    """`ties`, if given, is a second measure for each arc. It decides between equal ways."""

    def __init__(self, size: int, arcs: Arcs, ties: Ints | None = None) -> None:
        self._size, self._arcs, self._ties = size, arcs, ties
        self.avoids_compiling = True
        self._searches = 0
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, object]:
        """A copy builds its own lock and methods, since those hold native objects."""
        built = "_lock", "_kit", "_hierarchy", "dijkstra"
        return {name: value for name, value in vars(self).items() if name not in built}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    @cached_property
    def dijkstra(self) -> "Dijkstra":
        from pillion.travel.routing.dijkstra import Dijkstra

        return Dijkstra(self._size, self._arcs, self._ties)

    def pairs(self, sources: Ints, targets: Ints, layers: int = 1) -> Ints:
        """From each source to its own target: the lengths, and in a second layer the ties."""
        if kit := self._kit_for(sources, targets):
            lengths = kit.lengths(sources, targets)
            if kit.is_sure or NO_WAY not in lengths:
                return lengths[None]
        return self._method_for(sources, layers).pairs(sources, targets, layers)

    def table(self, sources: Ints, targets: Ints, layers: int = 1) -> Ints:
        if len(sources) * len(targets) <= KIT_CELLS and (kit := self._kit_for(sources, targets)):
            table = kit.table(sources, targets)
            if kit.is_sure or NO_WAY not in table:
                return table[None]
        return self._method_for(sources, layers).table(sources, targets, layers)

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        """Shortest paths; an empty one where there is no way."""
        if kit := self._kit_for(sources, targets):
            paths = kit.paths(sources, targets)
            if kit.is_sure or all(paths):
                return paths
        return self._method_for(sources).paths(sources, targets)

    @cached_property
    def _order(self) -> Ints | None:
        from pillion.travel.routing.order import contraction_order

        return contraction_order(self._size, self._arcs)

    @cached_property
    def _kit(self) -> "RoutingKit | None":
        from pillion.travel.routing.routingkit import RoutingKit

        return None if self._order is None else RoutingKit(self._order, self._arcs)

    @cached_property
    def _hierarchy(self) -> "Hierarchy | None":
        if self._order is None:
            return None
        from pillion.travel.routing.contraction import contract  # loads Numba
        from pillion.travel.routing.hierarchy import Hierarchy

        self.avoids_compiling = False
        ties = np.zeros_like(self._arcs.lengths) if self._ties is None else self._ties
        contracted = contract(self._order, self._arcs, ties)
        return Hierarchy(contracted) if contracted else None

    def _kit_for(self, sources: Ints, targets: Ints) -> "RoutingKit | None":
        arcs = len(self._arcs.tails)
        slowness = 100 if arcs > MESH * self._size else 1
        is_small = arcs <= KIT_ARCS and 0 < len(sources) * arcs <= KIT_PAIRS_BY_ARCS // slowness
        if not (is_small and len(targets) and self.avoids_compiling and self._ties is None):
            return None
        with self._lock:
            pays = "_kit" in vars(self) or self._pays(len(np.unique(sources)))
            return self._kit if pays else None

    def _method_for(self, sources: Ints, layers: int = 1) -> "Hierarchy | Dijkstra":
        searches = layers * len(np.unique(sources))
        with self._lock:
            if ("_hierarchy" in vars(self) or self._pays(searches)) and self._hierarchy:
                return self._hierarchy
            self._searches += searches
            return self.dijkstra

    def _pays(self, searches: int) -> bool:
        """Whether Dijkstra, with so many more searches, would have cost more than a hierarchy."""
        searches += self._searches + (HIERARCHY_COST if "_kit" in vars(self) else 0)
        return searches > HIERARCHY_COST and searches * len(self._arcs.tails) > FREE_STEPS
