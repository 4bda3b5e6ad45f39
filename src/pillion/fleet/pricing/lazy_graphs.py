"""Exact pricing where the arcs are too many to list: a pass takes only those that it needs.

A pass runs on a few arcs. Then one scan of all pairs looks for an arc along which some label would
have been kept. If there is none, the labels are as good as those of the whole graph; else the best
such arcs are added, and the pass runs again. A scan visits each pair once, not once for each label.
"""

from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import distinct
from pillion.engine.kernels import kernel
from pillion.fleet import rules
from pillion.fleet.instance import FAR, Instance, Rows, rows, rows_of
from pillion.fleet.pairs import keep_best
from pillion.fleet.pricing.graph import Graph, Graphs, graphs_of
from pillion.fleet.pricing.labels import BUCKETS, Terms
from pillion.model.arrays import Ints, ints

NEW_ARCS = 24
"""Into each order, in one scan: few enough for quick passes, and enough for few scans."""
STEP = "time", "cost"


class _Stairs(NamedTuple):
    """For each order, a cost that falls in steps as time goes on. Before the first it has none."""

    starts: Ints
    steps: Rows


class _LabelScan(NamedTuple):
    labels: _Stairs
    bars: _Stairs
    """What a new label must be under."""
    nodes: Rows
    terms: Terms
    is_backwards: bool
    margin: int


class LazyGraphs:
    """Arcs that come within `margin` of being needed are added too, which spares later scans."""

    def __init__(self, instance: Instance, graphs: Graphs, margin: int, halt: Ints) -> None:
        self._instance, self.graphs, self._margin, self._halt = instance, graphs, margin, halt

    def __getitem__(self, is_backwards: bool) -> Graph:
        return self.graphs[is_backwards]

    def add(self, tails: Ints, heads: Ints) -> None:
        own = self.graphs.forwards
        keys = distinct(np.append(own.tails << 32 | own.arcs.head, tails << 32 | heads))
        keys = keys[keys >> 32 != keys & 0xFFFFFFFF]
        self.graphs = graphs_of(self._instance, keys >> 32, keys & 0xFFFFFFFF)

    def widen(
        self, labels: Rows, bars: Ints | None, nodes: Rows, terms: Terms, is_backwards: bool
    ) -> bool:
        """Whether a pass missed an arc, and must run again. After a halt, it must.

        Without `bars`, the pass was one in which time and cost alone decide dominance.
        """
        size, orders = len(nodes), self._instance.orders
        reached = _stairs(size, labels.node, labels.time, labels.cost)
        wanted = reached
        if bars is not None:
            times = nodes.opens[:, None] + (np.arange(BUCKETS) << nodes.grain[:, None])
            wanted = _stairs(size, np.arange(size).repeat(BUCKETS), times.ravel(), bars.ravel())
        best = rows((size, NEW_ARCS), ("score", "other"))
        best["score"] = self._margin
        scan = _LabelScan(reached, wanted, nodes, terms, is_backwards, self._margin)
        firsts = ints(np.searchsorted(orders.closes, orders.opens + orders.busy))
        glances, known = _glances(scan, orders), np.full(size, -1)
        _find_arcs(self._instance, self[False], scan, glances, firsts, known, best, self._halt)
        if is_missing := bool((best.score < 0).any()):
            targets, places = np.nonzero(best.score < self._margin)
            sources = best.other[targets, places]
            self.add(*((targets, sources) if is_backwards else (sources, targets)))
        return is_missing or bool(self._halt[0])


AnyGraphs = Graphs | LazyGraphs


def _stairs(size: int, owners: Ints, times: Ints, costs: Ints) -> _Stairs:
    """Of each order's points, those that are cheaper than all earlier ones."""
    order = np.lexsort((costs, times, owners))
    owners, times, costs = owners[order], times[order], costs[order]
    # Ranks, shifted so that each order's lie below those before it, give one running minimum.
    ranks = np.unique(costs, return_inverse=True)[1] - owners * len(costs)
    kept = np.flatnonzero(np.diff(np.minimum.accumulate(ranks), prepend=len(costs)))
    starts = ints(np.searchsorted(owners[kept], np.arange(size + 1)))
    return _Stairs(starts, rows_of(STEP, len(kept), time=times[kept], cost=costs[kept]))


def _glances(scan: _LabelScan, orders: Rows) -> tuple[Rows, Rows]:
    """For each order as a tail and as a head, its share in two sums that rule most pairs out.

    If a leg's cost and its two shares come to 0 or more, the cheapest label at its source is over
    the highest bar at its target. That counts if the same holds of the times, for then the earliest
    label does not arrive before the first bar.
    """
    labels, bars, nodes, terms, is_backwards, margin = scan
    fields, size = ("column", "cost", "time"), len(nodes)
    sources = rows_of(fields, size, column=orders.column, cost=16 * FAR, time=16 * FAR)
    targets = rows_of(fields, size, column=orders.column, time=-4 * FAR)
    has = np.flatnonzero(np.diff(labels.starts))
    sources.time[has] = labels.steps.time[labels.starts[has]]
    sources.cost[has] = labels.steps.cost[labels.starts[has + 1] - 1]
    has = np.flatnonzero(np.diff(bars.starts))
    first = bars.steps[bars.starts[has]]
    targets.time[has] = np.where(first.time > nodes.opens[has], -first.time, 4 * FAR)
    targets.cost[has] = -first.cost - nodes.dual[has] - margin
    tails, heads = (targets, sources) if is_backwards else (sources, targets)
    tails["time"] = tails.time + orders.busy
    tails["cost"] = tails.cost + rules.cost_of(terms, 0, orders.busy)
    return tails, heads


@kernel
def _find_arcs(
    instance: Instance,
    graph: Graph,
    scan: _LabelScan,
    glances: tuple[Rows, Rows],
    firsts: Ints,
    known: Ints,
    best: Rows,
    halt: Ints,
) -> None:
    """Files each arc that the graph lacks under the order that a pass reaches by it."""
    terms, (tails, heads) = scan.terms, glances
    for tail in range(len(tails)):
        if halt[0]:
            return
        order, own_cost, own_time = instance.orders[tail], tails[tail].cost, tails[tail].time
        cells, known[tail] = instance.table[order.row], tail
        for arc in graph.arcs[graph.starts[tail] : graph.starts[tail + 1]]:
            known[arc.head] = tail
        for at in range(firsts[tail], len(heads)):
            head = heads[np.uint32(at)]  # unsigned, so that no look-up tests for a negative
            leg = cells[np.uint32(head.column)]
            cost = own_cost + rules.cost_of(terms, leg.distance, leg.time) + head.cost
            if min(cost, own_time + leg.time + head.time) >= 0 or known[at] == tail:
                continue
            source, target = (at, tail) if scan.is_backwards else (tail, at)
            lag, bar = order.busy + leg.time, best[target, -1].score
            score = _score(scan, source, target, lag, rules.cost_of(terms, leg.distance, lag), bar)
            if score < bar:
                keep_best(best[target], score, source)


def _score(scan: _LabelScan, source: int, target: int, lag: int, cost: int, most: int) -> int:
    """How far above the target's bar the best label along an arc would be, up to `most`."""
    labels, bars, node = scan.labels, scan.bars, scan.nodes[target]
    step, bar, last = bars.starts[target], 4 * FAR, labels.starts[source + 1] - 1
    for at in range(labels.starts[source], last + 1):
        arrives = max(labels.steps[at].time + lag, node.opens)
        if arrives > node.closes:
            break
        while step < bars.starts[target + 1] and bars.steps[step].time <= arrives:
            bar, step = bars.steps[step].cost, step + 1
        if labels.steps[last].cost + cost - node.dual - bar >= most:
            break
        most = min(most, labels.steps[at].cost + cost - node.dual - bar)
    return most
