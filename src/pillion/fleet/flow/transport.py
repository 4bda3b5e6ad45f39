"""Min-cost flow from senders to receivers: cost scaling for rough prices, then shortest paths.

Unlike the network simplex of `engine`, it goes on from an earlier answer, can be stopped, and
leaves other threads running. No bound rests on it: that is worked out from the prices alone.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel, pop, push
from pillion.fleet.instance import FAR
from pillion.model.arrays import Arcs, Ints, ints, sum_by

HEAD, COST, ROOM, TWIN = range(4)
PRICE, EXCESS, ARC, DISTANCE, SEEN = range(5)
"""A node. Its arc is the next to try, or the one by which it was reached."""


class Shipment(NamedTuple):
    amounts: Ints
    prices: Ints
    """At the end, no arc with room costs less than its tail's price less its head's."""


def ship(
    supply: Ints, arcs: Arcs, capacity: Ints, start: Shipment, errors: Iterable[int], halt: Ints
) -> Shipment:
    """Arcs lead from the first half of the nodes to the second, and can carry the supply.

    The prices are first made right to within each of the `errors` in turn.
    """
    count, tails, size = len(arcs.tails), np.append(arcs.tails, arcs.heads), len(supply)
    order = np.argsort(tails, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    residual, forwards, back = np.empty((2 * count, 4), np.int64), place[:count], place[count:]
    residual[forwards] = np.column_stack([arcs.heads, arcs.lengths, capacity - start.amounts, back])
    residual[back] = np.column_stack([arcs.tails, -arcs.lengths, start.amounts, forwards])
    starts = ints(np.searchsorted(tails[order], np.arange(size + 1)))
    nodes, queue = np.zeros((size, 5), np.int64), np.empty(size + 1, np.int64)
    nodes[:, PRICE] = start.prices
    nodes[:, EXCESS] = supply - sum_by(tails, np.append(start.amounts, -start.amounts), size)
    for error in errors:
        _refine(starts, residual, nodes, queue, error, halt)
    _loosen(starts, residual, nodes, 0)
    senders = np.random.default_rng(0).permutation(size // 2)
    _augment(starts, residual, nodes, senders, queue, np.empty((2 * count + 2, 2), np.int64), halt)
    return Shipment(residual[back, ROOM], ints(nodes[:, PRICE]))


@kernel
def _loosen(starts: Ints, arcs: Ints, nodes: Ints, error: int) -> None:
    """Prices each sender by its cheapest arc, and takes back what it sends on dearer ones."""
    for node in range(len(nodes) // 2):
        nodes[node, PRICE] = min(nodes[node, PRICE], _cheapest(starts, arcs, nodes, node) + error)
        for arc in range(starts[node], starts[node + 1]):
            head, twin = arcs[arc, HEAD], arcs[arc, TWIN]
            if (
                arcs[arc, COST] + nodes[head, PRICE] - nodes[node, PRICE] > error
                and arcs[twin, ROOM]
            ):
                _push(arcs, nodes, head, twin, arcs[twin, ROOM])


@kernel
def _augment(
    starts: Ints, arcs: Ints, nodes: Ints, senders: Ints, settled: Ints, heap: Ints, halt: Ints
) -> None:
    search = 0
    for sender in senders:
        while nodes[sender, EXCESS] > 0 and not halt[0]:
            search, count, bar, receiver = search + 1, 0, 64 * FAR, sender
            nodes[sender, DISTANCE], nodes[sender, SEEN], heap[0, 0] = 0, search, 0
            push(heap, 0, sender)
            while heap[0, 0] and heap[1, 0] < bar:
                distance, node = pop(heap)
                if distance > nodes[node, DISTANCE]:
                    continue
                settled[count], count, base = node, count + 1, distance - nodes[node, PRICE]
                for arc in range(starts[node], starts[node + 1]):
                    if not arcs[arc, ROOM]:
                        continue
                    head = nodes[arcs[arc, HEAD]]
                    further = base + arcs[arc, COST] + head[PRICE]
                    if further < bar and (head[SEEN] != search or further < head[DISTANCE]):
                        head[SEEN], head[DISTANCE], head[ARC] = search, further, arc
                        if head[EXCESS] < 0:
                            bar, receiver = further, arcs[arc, HEAD]
                        else:
                            push(heap, further, arcs[arc, HEAD])
            if receiver == sender:
                raise AssertionError("the arcs cannot carry the supply")
            for node in settled[:count]:
                nodes[node, PRICE] += bar - nodes[node, DISTANCE]
            amount, node = min(nodes[sender, EXCESS], -nodes[receiver, EXCESS]), receiver
            while node != sender:
                amount = min(amount, arcs[nodes[node, ARC], ROOM])
                node = arcs[arcs[nodes[node, ARC], TWIN], HEAD]
            while receiver != sender:
                arc = nodes[receiver, ARC]
                receiver = arcs[arcs[arc, TWIN], HEAD]
                _push(arcs, nodes, receiver, arc, amount)


@kernel
def _refine(starts: Ints, arcs: Ints, nodes: Ints, queue: Ints, error: int, halt: Ints) -> None:
    """One phase of Goldberg's push and relabel."""
    first = last = 0
    _loosen(starts, arcs, nodes, error)
    for node in range(len(nodes)):
        nodes[node, ARC] = starts[node]
        if nodes[node, EXCESS] > 0:
            queue[last] = node
            last += 1
    while first != last and not halt[0]:
        node, first = queue[first], (first + 1) % len(queue)
        arc = nodes[node, ARC]
        while nodes[node, EXCESS] > 0:
            if arc == starts[node + 1]:
                nodes[node, PRICE], arc = _cheapest(starts, arcs, nodes, node) + error, starts[node]
            head = arcs[arc, HEAD]
            if arcs[arc, ROOM] and arcs[arc, COST] + nodes[head, PRICE] < nodes[node, PRICE]:
                was_waiting = nodes[head, EXCESS] > 0
                _push(arcs, nodes, node, arc, min(arcs[arc, ROOM], nodes[node, EXCESS]))
                if nodes[head, EXCESS] > 0 and not was_waiting:
                    queue[last], last = head, (last + 1) % len(queue)
            else:
                arc += 1
        nodes[node, ARC] = arc


@kernel
def _cheapest(starts: Ints, arcs: Ints, nodes: Ints, node: int) -> int:
    least = 32 * FAR
    for arc in range(starts[node], starts[node + 1]):
        if arcs[arc, ROOM]:
            least = min(least, arcs[arc, COST] + nodes[arcs[arc, HEAD], PRICE])
    return least


@kernel
def _push(arcs: Ints, nodes: Ints, node: int, arc: int, amount: int) -> None:
    arcs[arc, ROOM] -= amount
    arcs[arcs[arc, TWIN], ROOM] += amount
    nodes[node, EXCESS] -= amount
    nodes[arcs[arc, HEAD], EXCESS] += amount
