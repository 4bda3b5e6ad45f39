"""Exact pricing: a relaxed pass backwards gives completion bounds, which prune one forwards."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pillion.fleet.instance import FAR, Instance, Rows
from pillion.fleet.pricing.labelling import Buckets, label_all
from pillion.fleet.pricing.labels import (
    NO_DRIVING,
    Duals,
    Outing,
    Priced,
    driving_of,
    lower_completion_bounds,
    no_completion_bounds,
    nodes_of,
    terms_of,
)
from pillion.fleet.pricing.lazy_graphs import AnyGraphs, LazyGraphs
from pillion.fleet.pricing.ng_routes import NgMemory, learn
from pillion.model.arrays import Ints, ints

MOST_LABELS, LABELS_PER_ORDER = 3_000_000, 3000
"""Some 250 MB. A pass that needs more is too slow to raise a bound in time."""
MOST_BITS = 14
"""Of memory at each order. Each further bit can double the labels."""
SLICES_PER_SHIFT, MOST_SLICES = 6, 40
"""Of a free start. Thinner slices prune better, but each is a pass of its own."""


class TooManyLabels(Exception):
    """This pass gives no bound."""


class _Request(NamedTuple):
    duals: Duals
    graphs: AnyGraphs
    outing: Outing
    limit: int
    nodes: list[Rows]
    """Forwards and backwards."""


def outings_of(instance: Instance) -> Iterator[Outing]:
    """Between them they hold every shift. A free start is cut into slices, for tighter bounds."""
    for own in range(len(instance.types)):
        vehicle = instance.vehicle(own)
        start, finish, longest = vehicle.opens, vehicle.closes, vehicle.longest
        if longest < FAR:
            step = max(longest // SLICES_PER_SHIFT, (finish - longest - start) // MOST_SLICES) + 1
            while start + step < finish - longest:
                yield Outing(own, start, start + step - 1, start + step - 1 + longest)
                start += step
        yield Outing(own, start, finish, finish)


class ExactPricer:
    """`never_first` and `never_last` mark the orders that cannot begin or end a route."""

    def __init__(self, instance: Instance, halt: Ints, most_bits: int = MOST_BITS) -> None:
        self._instance, self._halt, orders = instance, halt, len(instance.orders)
        self._loads, self._most_bits = ints(instance.orders.loads), most_bits
        self._memory = NgMemory.of(self._loads)
        room = min(MOST_LABELS, LABELS_PER_ORDER * (orders + 10))
        self._buckets = Buckets.of(orders, room, instance.has_details)
        self.never_first = self.never_last = np.zeros(orders, dtype=bool)

    def price(self, duals: Duals, graphs: AnyGraphs, outing: Outing, limit: int) -> Priced | None:
        """For each order, no route that ends there costs less than its ending, or than `limit`.

        None if no route at all is under the limit. The result lasts until the next call.
        """
        asked = self._request(duals, graphs, outing, limit)
        ahead = self._pass(asked, True, None)
        if self._buckets.endings.cost.min() >= limit:
            return None
        labels = self._label(asked, False, ahead)
        return Priced(outing.vehicle_type, labels, self._buckets.endings, False)

    def learn(self, priced: Priced, lasts: Ints) -> None:
        """Rule out the cycles of the routes that end at these orders, and strike those off."""
        learn(self._memory, self._loads, priced.labels, priced.endings, lasts, self._most_bits)

    def cheapest(self, duals: Duals, graphs: AnyGraphs, limit: int) -> tuple[int, Ints]:
        """The least reduced cost of a route, or `limit`; and that route's stops, last first."""
        stops = list[int]()
        for outing in outings_of(self._instance):
            priced = self.price(duals, graphs, outing, limit)
            if priced and priced.endings.cost[last := int(priced.endings.cost.argmin())] < limit:
                (limit, label), stops = priced.endings.item(last), []
                nodes, parents = priced.labels.node, priced.labels.parent
                while label >= 0:
                    stops.append(nodes.item(label))
                    label = parents.item(label)
                self.learn(priced, ints([last]))
        return limit, ints(stops)

    def nodes(self, duals: Duals, outing: Outing, is_backwards: bool = False) -> Rows:
        nodes = nodes_of(self._instance, self._loads, duals, outing, is_backwards)
        ins, outs = self.never_first, self.never_last
        if is_backwards:
            ins, outs = outs, ins
        nodes.in_time[ins] = nodes.out_time[outs] = FAR
        return nodes

    def completion_bounds(
        self, duals: Duals, graphs: AnyGraphs, outing: Outing, limit: int
    ) -> Ints:
        """For each order and bucket, the least that a route under `limit` adds from there on."""
        asked = self._request(duals, graphs, outing, limit)
        behind = self._pass(asked, False, None)
        try:
            return self._pass(asked, True, behind)
        except TooManyLabels:
            return self._pass(asked, True, None)

    def _request(self, duals: Duals, graphs: AnyGraphs, outing: Outing, limit: int) -> _Request:
        nodes = [self.nodes(duals, outing, is_backwards) for is_backwards in (False, True)]
        return _Request(duals, graphs, outing, limit, nodes)

    def _pass(self, asked: _Request, is_backwards: bool, ahead: Ints | None) -> Ints:
        """Completion bounds for the opposite direction."""
        labels = self._label(asked, is_backwards, ahead)
        nodes = asked.nodes[not is_backwards]
        lower_completion_bounds(labels, nodes, True, bounds := no_completion_bounds(len(nodes)))
        return np.where(bounds < FAR, bounds + nodes.dual[:, None], 4 * FAR)

    def _label(self, asked: _Request, is_backwards: bool, ahead: Ints | None) -> Rows:
        """Without bounds `ahead`, labels remember nothing. Only forwards are all rules kept."""
        duals, graphs, outing, limit, _ = asked
        terms = terms_of(self._instance, duals, outing, is_backwards, limit)
        if ahead is None or is_backwards:
            terms, driving = terms.relaxed(), NO_DRIVING
        else:
            driving = driving_of(self._instance, outing, terms, is_relaxed=True)
        buckets, graph = self._buckets, graphs[is_backwards]
        buckets.bars[:] = 4 * FAR if ahead is None else limit - ahead
        nodes, remembers = asked.nodes[is_backwards], ahead is not None
        count = label_all(
            graph, nodes, terms, driving, self._memory, remembers, buckets, self._halt
        )
        if count < 0 or self._halt[0]:
            raise TooManyLabels
        labels: Rows = buckets.labels[:count]
        if isinstance(graphs, LazyGraphs):
            bars = buckets.bars if remembers else None
            if graphs.widen(labels, bars, nodes, terms, is_backwards):
                return self._label(asked, is_backwards, ahead)
        return labels
