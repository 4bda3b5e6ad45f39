"""Runs the exact passes: backwards without memory for floors, then forwards, pruned by those."""

from collections.abc import Iterator

import numpy as np

from pillion.fleet.graph import (
    BEST,
    GRAIN,
    IN_TIME,
    NODE,
    OPENS,
    OUT_TIME,
    PARENT,
    PRIZE,
    Graph,
    Outing,
    Prices,
    lay_out,
    lower_floors,
    no_floors,
)
from pillion.fleet.instance import EARLY, FAR, SPAN, Instance
from pillion.fleet.master.lp import Master
from pillion.fleet.price.labels import BAR, Rules, Workspace, label_all
from pillion.fleet.price.memory import Memory, learn
from pillion.model.arrays import Ints, ints

MOST_LABELS, LABELS_PER_ORDER = 3_000_000, 3000
MOST_BITS = 14
SLICES_PER_SHIFT, MOST_SLICES = 6, 40


class TooManyLabels(Exception):
    """This pass gives no bound."""


def outings_of(instance: Instance) -> Iterator[Outing]:
    """Between them they hold every shift. A free start is cut into slices, to tighten floors."""
    for kind, (start, finish, longest) in enumerate(instance.kinds[:, EARLY : SPAN + 1].tolist()):
        if longest < FAR:
            step = max(longest // SLICES_PER_SHIFT, (finish - longest - start) // MOST_SLICES) + 1
            while start + step < finish - longest:
                yield Outing(kind, start, start + step - 1, start + step - 1 + longest)
                start += step
        yield Outing(kind, start, finish, finish)


class ExactPricer:
    def __init__(self, instance: Instance, halt: Ints, most_bits: int = MOST_BITS) -> None:
        self._instance, self._halt, orders = instance, halt, len(instance.orders)
        self._memory = Memory.of(instance.counts)
        self._work = Workspace.of(orders, min(MOST_LABELS, LABELS_PER_ORDER * (orders + 10)))
        self._counts = ints(instance.counts)
        self._most_bits = most_bits
        self.never_first = self.never_last = np.zeros(orders, dtype=bool)

    def price(self, master: Master, prices: Prices, graphs: tuple[Graph, Graph]) -> Ints:
        """For each kind and order, no shift that ends there has a lower value; at most zero.

        The shifts found teach the memory if they go in circles, and else go to the master.
        """
        least = np.zeros(self._instance.allowed.shape, np.int64)
        endings = self._work.endings
        for outing in outings_of(self._instance):
            nodes = self.nodes(prices, outing)
            labels = self._run(graphs, nodes, prices, outing, True, 0, None)
            if endings[:, BEST].min() >= 0:
                continue
            ahead = self._floors(labels, nodes[0])
            labels = self._run(graphs, nodes, prices, outing, False, 0, ahead)
            np.minimum(least[outing.kind], endings[:, BEST], out=least[outing.kind])
            paying = master.paying(endings)
            learn(self._memory, self._counts, labels, endings, paying, self._most_bits)
            master.harvest(outing.kind, labels, endings, False)
        return least

    def cheapest(self, prices: Prices, graphs: tuple[Graph, Graph], limit: int) -> tuple[int, Ints]:
        """No shift has a lower value; and the stops of one that has it, unless it is `limit`."""
        stops, endings = list[int](), self._work.endings
        for outing in outings_of(self._instance):
            nodes = self.nodes(prices, outing)
            labels = self._run(graphs, nodes, prices, outing, True, limit, None)
            ahead = self._floors(labels, nodes[0])
            labels = self._run(graphs, nodes, prices, outing, False, limit, ahead)
            if endings[last := int(endings[:, BEST].argmin()), BEST] < limit:
                (limit, label), stops = endings[last].tolist(), []
                while label >= 0:
                    stops.append(labels.item(label, NODE))
                    label = labels.item(label, PARENT)
                learn(self._memory, self._counts, labels, endings, ints([last]), self._most_bits)
        return limit, ints(stops)

    def nodes(self, prices: Prices, outing: Outing) -> Ints:
        """Forwards, then backwards."""
        nodes = np.empty((2, len(self._counts), 9), np.int64)
        for is_backwards in False, True:
            lay_out(
                self._instance, self._counts, prices, outing, is_backwards, nodes[+is_backwards]
            )
        nodes[0, self.never_first, IN_TIME] = nodes[1, self.never_first, OUT_TIME] = FAR
        nodes[0, self.never_last, OUT_TIME] = nodes[1, self.never_last, IN_TIME] = FAR
        return nodes

    def floors_ahead(
        self, graphs: tuple[Graph, Graph], nodes: Ints, prices: Prices, outing: Outing, limit: int
    ) -> Ints:
        """For each order and stretch, the least that a shift under `limit` adds from there on."""
        behind = self._floors(
            self._run(graphs, nodes, prices, outing, False, limit, None), nodes[1]
        )
        try:
            labels = self._run(graphs, nodes, prices, outing, True, limit, behind)
        except TooManyLabels:
            labels = self._run(graphs, nodes, prices, outing, True, limit, None)
        return self._floors(labels, nodes[0])

    def _floors(self, opposite: Ints, nodes: Ints) -> Ints:
        floors = no_floors(len(nodes))
        lower_floors(opposite, ints(nodes[:, OPENS]), ints(nodes[:, GRAIN]), True, floors)
        return np.where(floors < FAR, floors + nodes[:, PRIZE, None], 4 * FAR)

    def _run(
        self,
        graphs: tuple[Graph, Graph],
        nodes: Ints,
        prices: Prices,
        outing: Outing,
        is_backwards: bool,
        limit: int,
        floors: Ints | None,
    ) -> Ints:
        """Without floors it remembers nothing. Only a pass forwards with them minds the shift."""
        kind, start, leave_by, finish = outing
        if is_backwards:
            start, finish = -finish, -start
        is_strict = floors is not None and not is_backwards
        longest = int(self._instance.kinds[kind, SPAN]) if is_strict else FAR
        rules = Rules(prices.weight, start, leave_by, finish, longest, limit, floors is not None)
        self._work.tables[BAR] = 4 * FAR if floors is None else limit - floors
        graph, own = graphs[is_backwards], nodes[+is_backwards]
        if (count := label_all(graph, own, rules, self._memory, self._work, self._halt)) < 0:
            raise TooManyLabels
        return self._work.labels[:count]
