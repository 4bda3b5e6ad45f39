"""Route enumeration: every route that a better plan could have. For one vehicle, a beam search.

Both are the same dynamic programme (Baldacci, Christofides and Mingozzi, 2008).
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pillion.engine.kernels import kernel
from pillion.fleet import rules
from pillion.fleet.exact.layers import (
    DOMINATED,
    URGENT,
    Layer,
    Remainder,
    Space,
    finish_layer,
    first_layer,
    next_layer,
)
from pillion.fleet.exact.pool import Pool
from pillion.fleet.instance import FAR, Instance, Rows
from pillion.fleet.pricing.exact import ExactPricer, TooManyLabels, outings_of
from pillion.fleet.pricing.graph import Graphs
from pillion.fleet.pricing.labels import BUCKETS, Duals, Outing, Terms, driving_of, terms_of
from pillion.fleet.replay import replayed
from pillion.fleet.state import SearchState
from pillion.model.arrays import Ints, ints

MOST_LOADS = 1000
"""With more, no gap is small enough to enumerate."""
NOTHING = np.empty((0, 0), np.int64)
"""In place of the least lags between orders, where not every load must be taken."""
_Stops = NDArray[np.int32]


class Enumerator:
    """Finds routes whose reduced cost is under a limit.

    No route that it misses has a reduced cost under `dropped`. Unless it `is_guided`, no pricing
    pass prunes it; then no dual may be above zero, and it takes at most some sixty loads.
    """

    def __init__(
        self,
        state: SearchState,
        pricer: ExactPricer,
        graphs: Graphs,
        duals: Duals,
        limit: int,
        *,
        is_guided: bool = True,
    ) -> None:
        self._state, self._pricer, self._graphs, self._duals = state, pricer, graphs, duals
        self._instance, self._is_guided = state.instance, is_guided
        if not is_guided:  # no route costs more than this, so such a limit cuts nothing off
            limit = min(limit, duals.weight * state.objective.worst.cost + 1)
        self._wanted = limit
        # Above this, sums could overflow. A limit that is cut to it leaves the list incomplete.
        self._limit = self.dropped = min(limit, FAR // 2 if is_guided else 32 * FAR)

    @property
    def is_complete(self) -> bool:
        """Whether no route under the limit has been missed."""
        return self.dropped >= self._wanted

    def all_routes(self, most: int) -> Pool | None:
        """The cheapest route of each type and set; None if it cannot list all in `most` states."""
        found = []
        for outing in outings_of(self._instance):
            trail: list[_Stops] = []
            for steps, ending in self._layers(outing, most, 0, NOTHING):
                if (most := most - len(steps)) < 0 or not self.is_complete:
                    return None
                trail.append(steps)
                found.append((outing.vehicle_type, _traced(trail, ending)))
        return _pool(self._instance, found) if self.is_complete else None

    def beam(self, width: int, loads: int, soonest: Ints = NOTHING) -> Pool:
        """Routes of at least so many loads, by a search that keeps the `width` best states."""
        found = []
        for outing in outings_of(self._instance):
            trail: list[_Stops] = []
            for steps, ending in self._layers(outing, width, loads, soonest):
                trail.append(steps)
                if len(trail) >= loads:
                    found.append((outing.vehicle_type, _traced(trail, ending[:1])))
        return _pool(self._instance, found)

    def _layers(
        self, outing: Outing, width: int, loads: int, soonest: Ints
    ) -> Iterator[tuple[_Stops, Ints]]:
        """Each layer's orders and parents, and the states that can end, the best first."""
        instance, duals, limit, halt = self._instance, self._duals, self._limit, self._state.halt
        nodes = self._pricer.nodes(duals, outing)
        terms = terms_of(instance, duals, outing, False, limit)
        if self._is_guided:
            ahead = self._pricer.completion_bounds(duals, self._graphs, outing, limit)
            rest, loads = Remainder(*np.empty((5, 0), np.int64)), 0
        else:
            back = instance.cells(instance.orders, instance.vehicle(outing.vehicle_type))
            ahead = np.full((len(nodes), BUCKETS), terms.per_distance * int(back.distance.min()))
            rest = self._remainder(nodes, terms)
        keys = np.random.default_rng(0).integers(2**62, size=instance.loads)
        first_bit = np.cumsum(instance.orders.loads) - instance.orders.loads
        driving = driving_of(instance, outing, terms, is_relaxed=True)
        space = Space(
            self._graphs.forwards, nodes, terms, driving, ahead, first_bit, keys, soonest, rest
        )
        # A beam needs room to choose its best states from; a list only to see that it overflows.
        room = (5 if len(soonest) or loads else 2) * width + 8 * len(nodes)
        longer, urgent = Layer.empty(room, instance), np.zeros(URGENT, np.int64)
        if (count := first_layer(space, longer)) < 0:
            raise TooManyLabels
        layer = longer.take(np.arange(count))
        while size := len(states := layer.states):
            self._state.check()
            if not finish_layer(space, layer, costs := np.empty(size, np.int64)):
                raise TooManyLabels
            ending = np.flatnonzero(costs < limit)
            steps = np.column_stack([states.node, states.parent]).astype(np.int32)
            yield steps, ending[np.argsort(costs[ending], kind="stable")]
            lists, loads = np.full(1 << min(room, 16 * size).bit_length(), -1), loads - 1
            count, extended = next_layer(space, layer, longer, lists, urgent, loads, halt)
            outlooks = longer.states.outlook[:count]
            kept = np.flatnonzero(outlooks < DOMINATED)
            kept = kept[np.argsort(outlooks[kept])]
            lost = np.append(states.outlook[extended:], outlooks[kept[width:]])
            self.dropped = int(lost.min(initial=self.dropped))
            layer = longer.take(kept[:width])

    def _remainder(self, nodes: Rows, terms: Terms) -> Remainder:
        graph, busy = self._graphs.forwards, self._instance.orders.busy
        distances, times = np.full((2, len(busy)), FAR // 64)  # where no arc leads, any is true
        np.minimum.at(distances, graph.arcs.head, ints(graph.arcs.distance))
        np.minimum.at(times, graph.arcs.head, graph.arcs.lag - busy[graph.tails])
        has_arc = distances < FAR // 64
        costs = np.where(has_arc, rules.cost_of(terms, distances, times), FAR // 64) - nodes.dual
        times, to_end = times + busy, busy + (nodes.out_time - busy).min()
        return Remainder(costs, np.argsort(costs), times, np.argsort(times), to_end)


def _traced(trail: list[_Stops], states: Ints) -> _Stops:
    stops = np.empty((len(states), len(trail)), np.int32)
    for at in reversed(range(len(trail))):
        stops[:, at], states = trail[at][states].T
    return stops


def _pool(instance: Instance, found: list[tuple[int, _Stops]]) -> Pool:
    """The cheapest route for each vehicle type and set of loads."""
    found = [each for each in found if len(each[1])]
    width = max([1, *(stops.shape[1] for _, stops in found)])
    parts = [Pool(ints([]), ints([]), np.empty((0, width), np.int32))]
    for vehicle_type, stops in found:
        _cost_routes(instance, vehicle_type, stops, costs := np.empty(len(stops), np.int64))
        padded = np.pad(stops, ((0, 0), (0, width - stops.shape[1])), constant_values=-1)
        parts.append(Pool(np.full(len(stops), vehicle_type), costs, padded))
    pool = Pool(*map(np.concatenate, zip(*parts, strict=True)))
    pool = pool.take(np.argsort(pool.costs, kind="stable")[np.count_nonzero(pool.costs < 0) :])
    sets = np.column_stack([pool.types.astype(np.int32), np.sort(pool.stops, axis=1)])
    as_bytes = np.ascontiguousarray(sets).view(f"V{4 * sets.shape[1]}").ravel()
    return pool.take(np.sort(np.unique(as_bytes, return_index=True)[1]))


@kernel
def _cost_routes(instance: Instance, vehicle_type: int, stops: _Stops, costs: Ints) -> None:
    for at in range(len(stops)):
        found = replayed(instance, vehicle_type, stops[at], True)
        if not found.stops and not len(instance.details.drivers):
            raise AssertionError("the enumeration gave a shift that cannot be driven")
        costs[at] = found.cost if found.stops else -1  # it was listed since its drivers overflowed
