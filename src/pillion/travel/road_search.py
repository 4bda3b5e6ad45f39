"""The cheapest targets from each source on roads, by A* on exact estimates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import by_row
from pillion.engine.kernels import clear_heap, heap_size, kernel, new_heap, pop, push
from pillion.model.arrays import NO_WAY, Arcs, Ints, Records, records
from pillion.model.travel import BATCH


class _Adjacency(NamedTuple):
    starts: Ints
    heads: Ints
    lengths: Ints

    @classmethod
    def of(cls, nodes: int, arcs: Arcs) -> "_Adjacency":
        starts, order = by_row(arcs.tails, nodes)
        return cls(starts, arcs.heads[order], arcs.lengths[order])


class _RoadQuery(NamedTuple):
    """`detours` has each arc's length plus the change in `to_go`, the least value from a node."""

    detours: _Adjacency
    to_go: Ints
    sources: Ints
    limits: Ints
    wanted: int


def search(
    size: int, roads: Arcs, sources: Ints, targets: Ints, bonus: Ints, limits: Ints, count: int
) -> Iterator[Arcs]:
    """`Travel.cheapest`, for targets that are distinct."""
    # Each target is a node of its own, one step of length -bonus past its place.
    nodes = size + len(targets)
    arcs = Arcs.joined(roads, Arcs(targets, np.arange(size, nodes), -bonus))
    heap = new_heap(len(arcs.tails) + nodes)
    to_go = np.full(nodes, NO_WAY)
    backwards = _Adjacency.of(nodes, Arcs(arcs.heads, arcs.tails, arcs.lengths))
    _settle_from_targets(backwards, size, to_go, heap)

    arcs = arcs.take(to_go[arcs.heads] < NO_WAY)
    detours = arcs.lengths + to_go[arcs.heads] - to_go[arcs.tails]
    graph = _Adjacency.of(nodes, arcs._replace(lengths=detours))
    query = _RoadQuery(graph, to_go, sources, limits, min(count, len(targets)))
    labels = records(nodes, "source value")
    found = records(BATCH + query.wanted, "source node value")
    labels["source"], done = -1, 0
    while done < len(sources):
        done, filled = _explore(query, done, labels, heap, found)
        tails, heads = found["source"][:filled].copy(), found["node"][:filled] - size
        yield Arcs(tails, heads, found["value"][:filled] + bonus[heads])


@kernel
def _settle_from_targets(backwards: _Adjacency, size: int, to_go: Ints, heap: Ints) -> None:
    starts, heads, lengths = backwards
    for node in range(size, len(to_go)):
        to_go[node] = 0
        to_go[heads[starts[node]]] = lengths[starts[node]]
        push(heap, lengths[starts[node]], heads[starts[node]])
    while heap_size(heap):
        value, node = pop(heap)
        if value == to_go[node]:
            for arc in range(starts[node], starts[node + 1]):
                if value + lengths[arc] < to_go[heads[arc]]:
                    to_go[heads[arc]] = value + lengths[arc]
                    push(heap, value + lengths[arc], heads[arc])


@kernel
def _explore(
    query: _RoadQuery, done: int, labels: Records, heap: Ints, found: Records
) -> tuple[int, int]:
    """Search from one source after another until `found` is full or it is time to look up."""
    (starts, heads, detours), to_go, sources, limits, wanted = query
    filled = steps = 0
    while done < len(sources) and filled + wanted <= len(found) and steps < 4 * BATCH:
        start, limit, enough = sources[done], min(limits[done], NO_WAY), filled + wanted
        clear_heap(heap)
        if to_go[start] < limit:
            labels[start].source, labels[start].value = done, to_go[start]
            push(heap, to_go[start], start)
        while heap_size(heap) and filled < enough:
            value, node = pop(heap)
            steps += 1
            if value > labels[node].value:
                continue
            if starts[node] == starts[node + 1]:  # only targets lead nowhere
                found[filled].source, found[filled].node, found[filled].value = done, node, value
                filled += 1
            for arc in range(starts[node], starts[node + 1]):
                label, reached = labels[heads[arc]], value + detours[arc]
                if reached < limit and (label.source != done or reached < label.value):
                    label.source, label.value = done, reached
                    push(heap, reached, heads[arc])
        done += 1
    return done, filled
