"""Finds cuts that a solution of the LP violates."""

from typing import NamedTuple

import numpy as np

from pillion.arrays import Arcs, Floats, Ints, components, ints
from pillion.kernels import kernel, pop, push
from pillion.solver.network import Network
from pillion.solver.prove.cuts import Cut

ONE = 2**20
"""One trip, in the whole numbers that the search for weak sets adds up."""
MIN_VIOLATION = 1e-3


class Support(NamedTuple):
    """An LP solution between groups, both directions added up."""

    groups: int
    low: Ints
    high: Ints
    weights: Floats

    @classmethod
    def of(cls, network: Network, arcs: Arcs, values: Floats) -> "Support":
        used = values > 1e-7
        tails, heads = network.ends(arcs.take(used))
        apart = tails != heads
        keys = np.minimum(tails, heads) << 32 | np.maximum(tails, heads)
        keys, which = np.unique(keys[apart], return_inverse=True)
        weights = _totals(which, values[used][apart], len(keys))
        return cls(network.groups, keys >> 32, keys & (2**32 - 1), weights)

    def leaving(self) -> Floats:
        """The trips that leave each group."""
        ends = np.append(self.low, self.high)
        return _totals(ends, np.tile(self.weights, 2), self.groups) / 2


def _totals(keys: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(keys, values, size).astype(np.float64)


def weak_sets(support: Support) -> list[Cut]:
    """Sets that less than one trip leaves. None is found only if there is none."""
    size = support.groups
    edges = np.column_stack([support.low, support.high, ints(np.ceil(support.weights * ONE))])
    nodes = np.zeros((NODE_ROWS, size + 1), np.int64)
    links = np.empty((2 * len(edges), 2), np.int64)
    heap = np.zeros((len(links) + size + 2, 2), np.int64)
    found = np.empty((2 * size, 2), np.int64)
    count = _shrink(edges, nodes, links, heap, found, int(2 * ONE * (1 - MIN_VIOLATION)))

    # Merging only ever chains lists together, so every set is a stretch of the final lists.
    following, order = nodes[FOLLOWING].tolist(), []
    for group in np.flatnonzero(nodes[ROOT, :size] == np.arange(size)).tolist():
        while group >= 0:
            order.append(group)
            group = following[group]
    line, position = ints(order), np.argsort(order)
    return [
        Cut.of(size, [line[position[first] : position[first] + length]])
        for first, length in found[:count].tolist()
        if length < size
    ]


def blossoms(support: Support) -> list[Cut]:
    """Combs whose handle is a component of the fractional edges, and whose teeth are edges.

    A closed walk through all groups crosses a handle and k disjoint teeth, k odd, at least
    3k + 1 times together, and leaves them half as often.
    """
    size, low, high, weights = support
    leaving = support.leaving()
    # What a tooth adds to the crossings, less the three that it adds to their minimum.
    toll = 2 * (leaving[low] + leaving[high] - weights) - 3
    cuts = []
    for margin in (1e-6, 0.15, 0.3, 0.45):
        loose = (weights > margin) & (toll + weights > margin)
        count, handle = components(size, low[loose], high[loose])
        crossing = np.flatnonzero(handle[low] != handle[high])
        edges = np.tile(crossing, 2)
        inner = np.append(low[crossing], high[crossing])
        outer = np.append(high[crossing], low[crossing])
        owner, is_tooth = handle[inner], toll[edges] < 0
        teeth = np.bincount(owner[is_tooth], minlength=count)
        slack = _totals(owner, weights[edges] + np.minimum(toll[edges], 0), count)
        for chosen in np.flatnonzero((teeth % 2 == 1) & (teeth > 1) & (slack < 0.98)).tolist():
            own = is_tooth & (owner == chosen)
            members = np.flatnonzero(handle == chosen)
            if cut := _comb(size, members, inner[own], outer[own]):
                cuts.append(cut)
    return cuts


def _comb(size: int, handle: Ints, inner: Ints, outer: Ints) -> Cut | None:
    # Two teeth that meet outside the handle give way, and the handle takes the meeting point.
    tips, uses = np.unique(outer, return_counts=True)
    kept = np.isin(outer, tips[uses == 1])
    handle, inner, outer = np.append(handle, tips[uses > 1]), inner[kept], outer[kept]
    teeth = len(inner)
    if teeth < 3 or teeth % 2 == 0 or len(np.unique(inner)) < teeth:
        return None
    return Cut.of(size, [handle, *np.column_stack([inner, outer])], (3 * teeth + 1) // 2)


ROOT, FOLLOWING, LAST, SIZE, REPORTED, START, DEGREE, TIED, MARK, NODE_ROWS = range(10)


@kernel
def _root(nodes: Ints, node: int) -> int:
    while nodes[ROOT, node] != node:
        nodes[ROOT, node] = nodes[ROOT, nodes[ROOT, node]]
        node = nodes[ROOT, node]
    return node


@kernel
def _merge(nodes: Ints, first: int, second: int) -> None:
    first, second = _root(nodes, first), _root(nodes, second)
    if first != second:
        nodes[ROOT, second], nodes[FOLLOWING, nodes[LAST, first]] = first, second
        nodes[LAST, first] = nodes[LAST, second]
        nodes[SIZE, first] += nodes[SIZE, second]


@kernel
def _shrink(edges: Ints, nodes: Ints, links: Ints, heap: Ints, found: Ints, enough: int) -> int:
    """Merge nodes in ways that keep a lightest cut, listing each (first, size) that is too light.

    The rules are Padberg and Rinaldi's, and where they fail Nagamochi and Ibaraki's.
    """
    size, live, count = nodes.shape[1] - 1, len(edges), 0
    for node in range(size):
        nodes[ROOT, node] = nodes[LAST, node] = node
        nodes[FOLLOWING, node], nodes[SIZE, node] = -1, 1
    while True:
        live = _contract(edges, live, nodes, links)
        for node in range(size):
            is_new = nodes[ROOT, node] == node and nodes[REPORTED, node] != nodes[SIZE, node]
            if is_new and nodes[DEGREE, node] < enough:
                found[count, 0], found[count, 1] = node, nodes[SIZE, node]
                nodes[REPORTED, node] = nodes[SIZE, node]
                count += 1
        if not live:
            return count
        has_merged = False
        for edge in range(live):
            low, high, weight = edges[edge, 0], edges[edge, 1], edges[edge, 2]
            is_heavy = 2 * weight + 16 >= max(nodes[DEGREE, low], nodes[DEGREE, high])
            if is_heavy and not nodes[MARK, low] and not nodes[MARK, high]:
                nodes[MARK, low] = nodes[MARK, high] = has_merged = True
                _merge(nodes, low, high)
        if not has_merged:
            _scan(nodes, links, heap, enough)


@kernel
def _contract(edges: Ints, live: int, nodes: Ints, links: Ints) -> int:
    """Rebuild the adjacency of the merged nodes, adding up parallel edges; how many are left."""
    size = nodes.shape[1] - 1
    for node in range(size + 1):
        nodes[START, node] = nodes[DEGREE, node] = nodes[TIED, node] = nodes[MARK, node] = 0
    for edge in range(live):
        for end in range(2):
            edges[edge, end] = _root(nodes, edges[edge, end])
            nodes[START, edges[edge, end]] += 1
    for node in range(size):
        nodes[START, node + 1] += nodes[START, node]
    for edge in range(live):
        for end in range(2):
            at = nodes[START, edges[edge, end]] = nodes[START, edges[edge, end]] - 1
            links[at, 0], links[at, 1] = edges[edge, 1 - end], edges[edge, 2]
    live = 0
    for node in range(size):
        first = live
        for at in range(nodes[START, node], nodes[START, node + 1]):
            other, weight = links[at, 0], links[at, 1]
            nodes[DEGREE, node] += weight * (other != node)
            if other > node:
                if nodes[TIED, other] <= first:
                    edges[live, 0], edges[live, 1], edges[live, 2] = node, other, 0
                    live = nodes[TIED, other] = live + 1
                edges[nodes[TIED, other] - 1, 2] += weight
        nodes[TIED, node] = 0
    return live


@kernel
def _scan(nodes: Ints, links: Ints, heap: Ints, enough: int) -> None:
    """Visit the most tightly tied node next, merging those that no light cut can part."""
    for start in range(nodes.shape[1] - 1):
        if nodes[MARK, start] or not nodes[DEGREE, start]:
            continue
        push(heap, nodes[TIED, start], start)
        before = last = start
        while heap[0, 0]:
            node = pop(heap)[1]
            if not nodes[MARK, node]:
                nodes[MARK, node], before, last = 1, last, node
                for at in range(nodes[START, node], nodes[START, node + 1]):
                    other = links[at, 0]
                    if not nodes[MARK, other]:
                        nodes[TIED, other] += links[at, 1]
                        push(heap, -nodes[TIED, other], other)
                        if nodes[TIED, other] >= enough:
                            _merge(nodes, node, other)
        _merge(nodes, before, last)
