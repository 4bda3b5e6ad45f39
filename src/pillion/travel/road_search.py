"""The cheapest targets from each source on roads, by A* on exact estimates."""

from collections.abc import Iterator

import numpy as np

from pillion.engine.kernels import kernel, pop, push
from pillion.model.arrays import NO_WAY, Arcs, Ints, ints
from pillion.model.travel import BATCH


def search(
    size: int, roads: Arcs, sources: Ints, targets: Ints, bonus: Ints, limits: Ints, count: int
) -> Iterator[Arcs]:
    """`Travel.cheapest`, for targets that are distinct."""
    # Each target is a node of its own, one step of length -bonus past its place.
    nodes = size + len(targets)
    arcs = Arcs.joined(roads, Arcs(targets, np.arange(size, nodes), -bonus))
    heap = np.zeros((len(arcs.tails) + nodes + 2, 2), np.int64)
    to_go = np.full(nodes, NO_WAY)
    backwards = _adjacency(nodes, Arcs(arcs.heads, arcs.tails, arcs.lengths))
    _settle_from_targets(*backwards, size, to_go, heap)

    arcs = arcs.take(to_go[arcs.heads] < NO_WAY)
    detours = arcs.lengths + to_go[arcs.heads] - to_go[arcs.tails]
    graph = _adjacency(nodes, arcs._replace(lengths=detours))
    labels = np.full((nodes, 2), -1)
    count = min(count, len(targets))
    found = np.empty((BATCH + count, 3), np.int64)
    done = 0
    while done < len(sources):
        done, filled = _explore(*graph, to_go, sources, limits, count, done, labels, heap, found)
        tails, heads, values = found[:filled].T
        yield Arcs(tails.copy(), heads - size, values + bonus[heads - size])


def _adjacency(nodes: int, arcs: Arcs) -> tuple[Ints, Ints, Ints]:
    arcs = arcs.take(np.argsort(arcs.tails, kind="stable"))
    starts = ints(np.searchsorted(arcs.tails, np.arange(nodes + 1)))
    return starts, arcs.heads, arcs.lengths


@kernel
def _settle_from_targets(
    starts: Ints, heads: Ints, lengths: Ints, size: int, to_go: Ints, heap: Ints
) -> None:
    for node in range(size, len(to_go)):
        to_go[node] = 0
        to_go[heads[starts[node]]] = lengths[starts[node]]
        push(heap, lengths[starts[node]], heads[starts[node]])
    while heap[0, 0]:
        value, node = pop(heap)
        if value == to_go[node]:
            for arc in range(starts[node], starts[node + 1]):
                if value + lengths[arc] < to_go[heads[arc]]:
                    to_go[heads[arc]] = value + lengths[arc]
                    push(heap, value + lengths[arc], heads[arc])


@kernel
def _explore(
    starts: Ints,
    heads: Ints,
    detours: Ints,
    to_go: Ints,
    sources: Ints,
    limits: Ints,
    count: int,
    done: int,
    labels: Ints,
    heap: Ints,
    found: Ints,
) -> tuple[int, int]:
    """Search from one source after another until `found` is full or it is time to look up."""
    filled = steps = 0
    while done < len(sources) and filled + count <= len(found) and steps < 4 * BATCH:
        start, limit, enough = sources[done], min(limits[done], NO_WAY), filled + count
        heap[0, 0] = 0
        if to_go[start] < limit:
            labels[start, 0], labels[start, 1] = done, to_go[start]
            push(heap, to_go[start], start)
        while heap[0, 0] and filled < enough:
            value, node = pop(heap)
            steps += 1
            if value > labels[node, 1]:
                continue
            if starts[node] == starts[node + 1]:  # only targets lead nowhere
                found[filled, 0], found[filled, 1], found[filled, 2] = done, node, value
                filled += 1
            for arc in range(starts[node], starts[node + 1]):
                head, reached = heads[arc], value + detours[arc]
                if reached < limit and (labels[head, 0] != done or reached < labels[head, 1]):
                    labels[head, 0], labels[head, 1] = done, reached
                    push(heap, reached, head)
        done += 1
    return done, filled
