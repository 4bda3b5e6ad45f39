"""What a pricing pass walks on. Backwards, time is negated, so the same kernels serve both ways."""

from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.fleet.instance import (
    COL,
    COST,
    COUNT,
    EARLY,
    FAR,
    LATE,
    PAID,
    ROW,
    SPAN,
    TIME,
    Instance,
    Table,
)
from pillion.model.arrays import Ints, ints

HEAD, PRICE, LAG = range(3)
"""An arc. The lag runs from the start of one loading to the arrival for the next."""
OPENS, CLOSES, GRAIN, PRIZE, LOADS, IN_TIME, IN_VALUE, OUT_TIME, OUT_VALUE = range(9)
"""An order in one pass, with the legs by which a shift can begin and end there."""
NODE, CLOCK, VALUE, PARENT, MEMORY, SPENT, LEAVE_BY, NEXT = range(8)
"""A label: a shift up to the start of a loading. Its value includes that order's prize."""
BEST, LAST = range(2)
"""For each order: the value of the best shift that ends there, and its last label."""
STRETCHES = 32
"""Each window is cut into at most so many, for tables over order and time."""


class Graph(NamedTuple):
    starts: Ints
    arcs: Table


class Prices(NamedTuple):
    """In units of one over a scale. A shift's value is its reduced cost."""

    weight: int
    """Of a tick of cost."""
    prizes: Ints
    tolls: Ints
    """For each kind: what its shifts pay besides their cost."""


class Outing(NamedTuple):
    """The shifts of a kind that leave home from `start` to `leave_by`, and are done by `finish`."""

    kind: int
    start: int
    leave_by: int
    finish: int


def graphs_of(instance: Instance, tails: Ints, heads: Ints) -> tuple[Graph, Graph]:
    """Forwards and backwards, with an arc to itself for each order of several loads."""
    orders, again = instance.orders, np.flatnonzero(instance.counts > 1)
    tails, heads = np.append(tails, again), np.append(heads, again)
    cells = ints(instance.table[orders[tails, ROW], orders[heads, COL]])
    lags = orders[tails, SPAN] + cells[:, TIME]
    fits = np.flatnonzero(orders[tails, EARLY] + lags <= orders[heads, LATE])

    def graph(starts: Ints, ends: Ints) -> Graph:
        order = fits[np.argsort(starts[fits], kind="stable")]
        arcs = np.column_stack([ends[order], cells[order, PAID], lags[order]])
        firsts = np.searchsorted(starts[order], np.arange(len(orders) + 1))
        return Graph(ints(firsts), arcs.astype(instance.table.dtype))

    return graph(tails, heads), graph(heads, tails)


def whole_graph(instance: Instance, is_backwards: bool, most: int) -> Graph | None:
    """Every pair that can follow each other; None if they are more than `most`."""
    starts = np.zeros(len(instance.orders) + 1, np.int64)
    _list_arcs(instance, is_backwards, starts, np.empty((0, 3), instance.table.dtype))
    if starts[-1] > most:
        return None
    graph = Graph(starts, np.empty((starts[-1], 3), instance.table.dtype))
    _list_arcs(instance, is_backwards, *graph)
    return graph


@kernel
def _list_arcs(instance: Instance, is_backwards: bool, starts: Ints, arcs: Ints) -> None:
    """Counts them, and writes them where there is room."""
    table, orders, count = instance.table, instance.orders, 0
    for node in range(len(orders)):
        for other in range(len(orders)):
            tail, head = (other, node) if is_backwards else (node, other)
            free = orders[tail, EARLY] + orders[tail, SPAN]
            if free > orders[head, LATE] or (tail == head and orders[tail, COUNT] == 1):
                continue
            row, column = orders[tail, ROW], orders[head, COL]
            if free + table[row, column, TIME] <= orders[head, LATE]:
                if count < len(arcs):
                    arcs[count, HEAD], arcs[count, PRICE] = other, table[row, column, PAID]
                    arcs[count, LAG] = orders[tail, SPAN] + table[row, column, TIME]
                count += 1
        starts[node + 1] = count


@kernel
def lay_out(
    instance: Instance, left: Ints, prices: Prices, outing: Outing, is_backwards: bool, nodes: Ints
) -> None:
    """Fills `nodes`. An order that this outing cannot take closes before it opens."""
    table, orders, kinds, allowed = instance
    kind, start, _, finish = outing
    for order in range(len(orders)):
        node, busy = nodes[order], orders[order, SPAN]
        opens, closes = max(orders[order, EARLY], start), min(orders[order, LATE], finish - busy)
        if not left[order] or not allowed[kind, order]:
            closes = opens - 1
        out, back = (
            table[kinds[kind, ROW], orders[order, COL]],
            table[orders[order, ROW], kinds[kind, COL]],
        )
        first = 0 + out[TIME], prices.weight * (out[PAID] + kinds[kind, COST]) + prices.tolls[kind]
        last = busy + back[TIME], prices.weight * back[PAID]
        node[OPENS], node[CLOSES] = (-closes, -opens) if is_backwards else (opens, closes)
        node[IN_TIME], node[IN_VALUE] = last if is_backwards else first
        node[OUT_TIME], node[OUT_VALUE] = first if is_backwards else last
        node[PRIZE], node[LOADS], node[GRAIN] = prices.prizes[order], left[order], 0
        while closes - opens >> node[GRAIN] >= STRETCHES:
            node[GRAIN] += 1


@kernel
def lower_floors(
    labels: Ints, origins: Ints, grains: Ints, is_opposite: bool, floors: Ints
) -> None:
    """For each order and stretch: the least value of a label that is there by its end.

    For labels of the opposite direction: of one that can go on from its beginning.
    """
    last = floors.shape[1] - 1
    for label in labels:
        node = label[NODE]
        since = (-label[CLOCK] if is_opposite else label[CLOCK]) - origins[node]
        stretch = min(since >> grains[node], last)
        while 0 <= stretch <= last and label[VALUE] < floors[node, stretch]:
            floors[node, stretch] = label[VALUE]
            stretch += -1 if is_opposite else 1


def no_floors(orders: int, stretches: int = STRETCHES) -> Ints:
    return np.full((orders, stretches), FAR)
