"""Finds the sets of groups that a solution of the LP leaves least often: minimum cuts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import find_root
from pillion.engine.kernels import heap_size, kernel, new_heap, pop, push
from pillion.model.arrays import Arcs, Floats, Ints, Records, ints, records
from pillion.single.network import Network

ONE = 2**20
"""One trip, in the whole numbers that the kernels add up."""
WEAK, TIGHT = int(2 * ONE * 0.999), int(2 * ONE * 1.001)
"""As many trips enter a set as leave it, so one that is left once has a degree of two."""

_root = kernel(find_root)


class _Shrinking(NamedTuple):
    """A graph whose nodes merge. Each root heads a list of its groups, `following` up to `last`.

    A node's `links` begin at its `start`, and it was last `reported` when it had that size.
    """

    edges: Records
    nodes: Records
    roots: Ints
    links: Records
    heap: Ints


def light_sets(
    network: Network, arcs: Arcs, values: Floats
) -> tuple[Iterator[Ints], Iterator[Ints]]:
    """Sets that less than one trip leaves, found whenever there is one; and some that one does."""
    size, used = network.groups, values > 1e-7
    edges = records(int(used.sum()), "low high weight")
    edges["low"], edges["high"] = network.ends(arcs.take(used))
    edges["weight"] = np.ceil(values[used] * ONE)
    nodes = records(size + 1, "following last size reported start degree tied mark")
    nodes["following"], nodes["last"], nodes["size"] = -1, np.arange(size + 1), 1
    links, roots = records(2 * len(edges), "other weight"), np.arange(size)
    heap = new_heap(len(links) + size)
    found = records(8 * size, "first size other other_size degree")
    found = found[: _shrink(_Shrinking(edges, nodes, roots, links, heap), found)]

    # Merging only ever chains lists together, so every node was a stretch of the final lists.
    following, order = nodes["following"].tolist(), []
    for group in np.flatnonzero(roots == np.arange(size)).tolist():
        while group >= 0:
            order.append(group)
            group = following[group]
    line, position = ints(order), np.argsort(order)
    found["first"], found["other"] = position[found["first"]], position[found["other"]]
    found = found[found["size"] + found["other_size"] < size]

    def members(sets: Records) -> Iterator[Ints]:
        for first, length, other, more, _ in sets.tolist():
            yield np.concatenate([line[first : first + length], line[other : other + more]])

    return members(found[found["degree"] < WEAK]), members(found[found["degree"] >= WEAK])


@kernel
def _merge(nodes: Records, roots: Ints, first: int, second: int) -> None:
    first, second = _root(roots, first), _root(roots, second)
    if first != second:
        roots[second], nodes[nodes[first].last].following = first, second
        nodes[first].last = nodes[second].last
        nodes[first].size += nodes[second].size


@kernel
def _shrink(graph: _Shrinking, found: Records) -> int:
    """Merge nodes in ways that keep a lightest cut, and count the light sets found on the way.

    The rules are Padberg and Rinaldi's, and where they fail Nagamochi and Ibaraki's.
    """
    live, count = len(graph.edges), 0
    while True:
        live = _contract(graph, live)
        count = _report(graph, live, found, count)
        if not live:
            return count
        has_merged = False
        for edge in graph.edges[:live]:
            low, high = graph.nodes[edge.low], graph.nodes[edge.high]
            is_heavy = 2 * edge.weight + 16 >= max(low.degree, high.degree)  # 16 for rounding
            if is_heavy and not low.mark and not high.mark:
                low.mark = high.mark = has_merged = True
                _merge(graph.nodes, graph.roots, edge.low, edge.high)
        if not has_merged:
            _scan(graph)


@kernel
def _report(graph: _Shrinking, live: int, found: Records, count: int) -> int:
    """List new tight pairs of nodes while there is room, and all new weak nodes."""
    size = len(graph.roots)
    for edge in graph.edges[:live]:
        low, high = graph.nodes[edge.low], graph.nodes[edge.high]
        degree = low.degree + high.degree - 2 * edge.weight
        is_new = low.reported + high.reported < low.size + high.size
        if is_new and WEAK <= degree < TIGHT and count < len(found) - 2 * size:
            pair, count = found[count], count + 1
            pair.first, pair.size, pair.degree = edge.low, low.size, degree
            pair.other, pair.other_size = edge.high, high.size
    for at in range(size):
        node = graph.nodes[at]
        if graph.roots[at] == at and node.reported != node.size:
            node.reported = node.size
            if node.degree < WEAK:
                lone, count = found[count], count + 1
                lone.first, lone.size, lone.degree = at, node.size, node.degree
    return count


@kernel
def _contract(graph: _Shrinking, live: int) -> int:
    """Rebuild the links of the merged nodes, adding up parallel edges. Gives how many are left."""
    edges, nodes, roots, links, _ = graph
    for node in nodes:
        node.start = node.degree = node.tied = node.mark = 0
    for edge in edges[:live]:
        edge.low, edge.high = _root(roots, edge.low), _root(roots, edge.high)
        nodes[edge.low].start += 1
        nodes[edge.high].start += 1
    for at in range(len(roots)):
        nodes[at + 1].start += nodes[at].start
    for edge in edges[:live]:
        for own, other in ((edge.low, edge.high), (edge.high, edge.low)):
            nodes[own].start -= 1
            links[nodes[own].start].other, links[nodes[own].start].weight = other, edge.weight
    live = 0
    for at in range(len(roots)):  # `tied` is one past the edge from this node to another
        first = live
        for link in links[nodes[at].start : nodes[at + 1].start]:
            if link.other != at:
                nodes[at].degree += link.weight
            if link.other > at:
                if nodes[link.other].tied <= first:
                    edges[live].low, edges[live].high, edges[live].weight = at, link.other, 0
                    live = nodes[link.other].tied = live + 1
                edges[nodes[link.other].tied - 1].weight += link.weight
        nodes[at].tied = 0
    return live


@kernel
def _scan(graph: _Shrinking) -> None:
    """Visit the most tightly tied node next, merging those that no light cut can part."""
    _, nodes, roots, links, heap = graph
    for start in range(len(roots)):
        if nodes[start].mark or not nodes[start].degree:
            continue
        push(heap, nodes[start].tied, start)
        before = last = start
        while heap_size(heap):
            at = pop(heap)[1]
            if not nodes[at].mark:
                nodes[at].mark, before, last = 1, last, at
                for link in links[nodes[at].start : nodes[at + 1].start]:
                    other = nodes[link.other]
                    if not other.mark:
                        other.tied += link.weight
                        push(heap, -other.tied, link.other)
                        if other.tied >= WEAK:
                            _merge(nodes, roots, at, link.other)
        _merge(nodes, roots, before, last)
