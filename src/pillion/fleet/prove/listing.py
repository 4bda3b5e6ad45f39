"""Lists every shift that a better plan could have; for one vehicle, searches its whole day."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pillion.fleet.board import Board
from pillion.fleet.graph import (
    HEAD,
    LAG,
    NODE,
    OUT_TIME,
    OUT_VALUE,
    PARENT,
    PRICE,
    PRIZE,
    STRETCHES,
    Graph,
    Outing,
    Prices,
)
from pillion.fleet.instance import COL, COST, FAR, PAID, ROW, SPAN, Instance
from pillion.fleet.price.exact import ExactPricer, outings_of
from pillion.fleet.price.labels import Rules
from pillion.fleet.prove.layers import (
    OUTLOOK,
    URGENT,
    Setting,
    can_end,
    first_layer,
    next_layer,
)
from pillion.fleet.prove.pool import Pool
from pillion.model.arrays import Ints, ints

MOST_LOADS = 1000
NOTHING = np.empty((0, 0), np.int64)


class Lister:
    """`dropped` is the least outlook of any state that there was no room for; else the limit.

    Unless it `is_guided`, no pricing pass prunes it, and then no prize may be above zero.
    """

    def __init__(
        self,
        board: Board,
        pricer: ExactPricer,
        graphs: tuple[Graph, Graph],
        prices: Prices,
        limit: int,
        *,
        is_guided: bool = True,
    ) -> None:
        self._board, self._pricer, self._graphs, self._prices = board, pricer, graphs, prices
        self._instance, self._is_guided = board.instance, is_guided
        self._limit = self.dropped = min(limit, FAR // 2)

    def all_shifts(self, most: int) -> Pool | None:
        """Those under the limit, the cheapest of each kind and set; None past `most` states."""
        found = []
        for outing in outings_of(self._instance):
            trail: list[Ints] = []
            for states, ending in self._layers(outing, most, 0, NOTHING):
                if (most := most - len(states)) < 0 or self.dropped < self._limit:
                    return None
                trail.append(states[:, [NODE, PARENT]])
                found.append((outing.kind, _traced(trail, ending)))
        return _pool(self._instance, found) if self.dropped == self._limit else None

    def days(self, width: int, loads: int, soonest: Ints = NOTHING) -> Pool:
        """Shifts of at least so many loads, by a search that keeps the `width` best states."""
        found = []
        for outing in outings_of(self._instance):
            trail: list[Ints] = []
            for states, ending in self._layers(outing, width, loads, soonest):
                trail.append(states[:, [NODE, PARENT]].astype(np.int32))
                if len(trail) >= loads:
                    found.append((outing.kind, _traced(trail, ending[:1])))
        return _pool(self._instance, found)

    def _layers(
        self, outing: Outing, width: int, loads: int, soonest: Ints
    ) -> Iterator[tuple[Ints, Ints]]:
        """Each layer's states, and those of them that can end, the best first."""
        instance, prices, limit = self._instance, self._prices, self._limit
        nodes = self._pricer.nodes(prices, outing)
        if self._is_guided:
            ahead = self._pricer.floors_ahead(self._graphs, nodes, prices, outing, limit)
            rest, loads = NOTHING, 0
        else:
            ahead = np.full((len(instance.orders), STRETCHES), nodes[0, :, OUT_VALUE].min())
            rest = self._rest(nodes[0])
        keys = np.random.default_rng(0).integers(2**62, size=instance.loads)
        first_bit = np.cumsum(instance.counts) - instance.counts
        setting = Setting(self._graphs[0], nodes[0], ahead, first_bit, keys, soonest, rest)
        rules = Rules(
            prices.weight, *outing[1:], int(instance.kinds[outing.kind, SPAN]), limit, True
        )
        states, urgent = first_layer(setting, rules), np.zeros(URGENT, np.int64)
        longer = np.empty(
            ((5 if len(soonest) or loads else 2) * width + 2 * len(ahead), states.shape[1]),
            np.int64,
        )
        while len(states):
            self._board.check()
            ends, values = can_end(states, nodes[0], rules)
            yield states, np.flatnonzero(ends)[np.argsort(values[ends], kind="stable")]
            lists = np.full(1 << min(len(longer), 16 * len(states)).bit_length(), -1)
            loads -= 1
            count, extended = next_layer(setting, rules, states, longer, lists, urgent, loads)
            outlooks = longer[:count, OUTLOOK]
            kept = np.flatnonzero(outlooks < FAR)
            kept = kept[np.argsort(outlooks[kept])]
            lost = np.append(states[extended:, OUTLOOK], outlooks[kept[width:]])
            self.dropped = int(lost.min(initial=self.dropped))
            states = longer[kept[:width]]

    def _rest(self, nodes: Ints) -> Ints:
        (starts, arcs), busy = self._graphs[0], self._instance.orders[:, SPAN]
        tails, least = (
            np.repeat(np.arange(len(busy)), np.diff(starts)),
            np.full((2, len(busy)), 2**50),
        )
        np.minimum.at(least[0], arcs[:, HEAD], ints(arcs[:, PRICE]))
        np.minimum.at(least[1], arcs[:, HEAD], arcs[:, LAG] - busy[tails])
        values, times = self._prices.weight * least[0] - nodes[:, PRIZE], least[1] + busy
        to_end = busy + (nodes[:, OUT_TIME] - busy).min()
        return np.array([values, times, to_end, np.argsort(values), np.argsort(times)])


def _traced(trail: list[Ints], states: Ints) -> NDArray[np.int32]:
    stops = np.empty((len(states), len(trail)), np.int32)
    for at in reversed(range(len(trail))):
        stops[:, at], states = trail[at][states].T
    return stops


def _pool(instance: Instance, found: list[tuple[int, NDArray[np.int32]]]) -> Pool:
    found = [each for each in found if len(each[1])]
    width = max([1, *(stops.shape[1] for _, stops in found)])
    parts = [Pool(ints([]), ints([]), np.empty((0, width), np.int32))]
    for kind, stops in found:
        home, end, fixed = instance.kinds[kind, [ROW, COL, COST]].tolist()
        rows = np.pad(instance.orders[stops, ROW], ((0, 0), (1, 0)), constant_values=home)
        columns = np.pad(instance.orders[stops, COL], ((0, 0), (0, 1)), constant_values=end)
        costs = ints(instance.table[rows, columns, PAID]).sum(axis=1)
        costs += instance.orders[stops, COST].sum(axis=1) + fixed
        padded = np.pad(stops, ((0, 0), (0, width - stops.shape[1])), constant_values=-1)
        parts.append(Pool(np.full(len(stops), kind), costs, padded))
    pool = Pool(*map(np.concatenate, zip(*parts, strict=True)))
    pool = pool.take(np.argsort(pool.costs, kind="stable"))
    sets = np.column_stack([pool.kinds.astype(np.int32), np.sort(pool.stops, axis=1)])
    as_bytes = np.ascontiguousarray(sets).view(f"V{4 * sets.shape[1]}").ravel()
    return pool.take(np.sort(np.unique(as_bytes, return_index=True)[1]))
