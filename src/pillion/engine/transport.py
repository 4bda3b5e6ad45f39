"""The transportation problem, resumed from an earlier answer.

Cost scaling (Goldberg and Tarjan) finds rough prices, and successive shortest paths finish. Unlike
the network simplex of `flow`, this can be stopped, leaves other threads running, and makes a round
of pricing some ten times cheaper than a fresh start. No bound rests on it: callers work theirs out
from the prices alone.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pillion.engine.clock import Clock
from pillion.engine.graphs import by_row
from pillion.engine.kernels import clear_heap, heap_size, kernel, least_key, new_heap, pop, push
from pillion.model.arrays import NO_WAY, Arcs, Ints, Records, ints, records, sum_by

SLICE = 500_000
"""Nodes that a kernel visits between two looks at the clock: some tens of milliseconds."""


class Transport(NamedTuple):
    """Each arc leads from a sender to a receiver, and together they can carry the supply."""

    supply: Ints
    demand: Ints
    arcs: Arcs
    capacity: Ints | int = NO_WAY


class Shipment(NamedTuple):
    """Amounts on the arcs. At the optimum no arc with room costs less than its two prices."""

    amounts: Ints
    sender_prices: Ints
    receiver_prices: Ints


class _Residual(NamedTuple):
    """The residual graph, senders first. An arc's reduced cost is cost + price(head) - price(tail).

    An arc's `twin` undoes it. A node's `arc` is the next to try in cost scaling, and the one by
    which it was reached in a shortest path; `search` is the last search that reached it.
    """

    senders: int
    starts: Ints
    arcs: Records
    nodes: Records


def ship(
    problem: Transport, start: Shipment, clock: Clock, errors: Iterable[int] = (), slack: int = 0
) -> Shipment:
    """The cheapest shipment. `start` may ship too little, and have any prices.

    The prices are first made right to within each of the `errors` in turn. With `slack`, an arc in
    use may be so much dearer than its prices. Undoing it then costs something, which keeps the
    searches from spreading along all the arcs in use.
    """
    graph, back = _residual(problem, start, slack)
    excess, work = graph.nodes["excess"], np.empty(len(graph.nodes) + 1, np.int64)
    for error in errors:
        _loosen(graph, error, error)
        while (excess > 0).any():
            clock.check()
            _push_relabel(graph, work, error)
    _loosen(graph, 0, slack)
    heap, searches = new_heap(len(graph.arcs)), 0
    # In the order given, neighbours would take each other's receivers, and leave long paths.
    waiting = np.random.default_rng(0).permutation(len(excess))
    while len(waiting := waiting[excess[waiting] > 0]):
        clock.check()
        searches = _augment(graph, waiting, work, heap, searches)
    senders, receivers = np.split(graph.nodes["price"], [graph.senders])
    return Shipment(graph.arcs["room"][back], ints(senders), -receivers)


def _residual(problem: Transport, start: Shipment, slack: int) -> tuple[_Residual, Ints]:
    """The residual graph, and where in it each arc's way back is."""
    senders, size = len(problem.supply), len(problem.supply) + len(problem.demand)
    tails, heads, costs = problem.arcs
    ends = np.append(tails, heads + senders)
    starts, order = by_row(ends, size)
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    arcs = records(len(ends), "head cost room twin")
    arcs["head"] = np.roll(ends, len(tails))[order]
    arcs["cost"] = np.append(costs, slack - costs)[order]
    arcs["room"] = np.append(problem.capacity - start.amounts, start.amounts)[order]
    arcs["twin"] = np.roll(position, len(tails))[order]
    nodes = records(size, "price excess arc distance search")
    nodes["price"] = np.append(start.sender_prices, -start.receiver_prices)
    nodes["excess"] = np.append(problem.supply, -problem.demand)
    nodes["excess"] -= sum_by(ends, np.append(start.amounts, -start.amounts), size)
    return _Residual(senders, starts, arcs, nodes), position[len(tails) :]


@kernel
def _loosen(graph: _Residual, error: int, slack: int) -> None:
    """Price each sender within `error` of its cheapest arc, and empty arcs dearer than `slack`."""
    senders, starts, arcs, nodes = graph
    for node in range(len(nodes)):
        nodes[node].arc = starts[node]
    for node in range(senders):
        nodes[node].price = min(nodes[node].price, _cheapest(graph, node) + error)
        for arc in arcs[starts[node] : starts[node + 1]]:
            if arcs[arc.twin].room and arc.cost + nodes[arc.head].price - nodes[node].price > slack:
                _send(graph, arc.twin, arcs[arc.twin].room)


@kernel
def _push_relabel(graph: _Residual, queue: Ints, error: int) -> None:
    """A slice of one phase of cost scaling, first in first out."""
    _, starts, arcs, nodes = graph
    first = last = 0
    for node in range(len(nodes)):
        if nodes[node].excess > 0:
            queue[last] = node
            last += 1
    for _ in range(SLICE):
        if first == last:
            return
        at, first = queue[first], (first + 1) % len(queue)
        own = nodes[at]
        while own.excess > 0:
            if own.arc == starts[at + 1]:
                own.price, own.arc = _cheapest(graph, at) + error, starts[at]
            arc = arcs[own.arc]
            head = nodes[arc.head]
            if arc.room and arc.cost + head.price < own.price:
                was_waiting = head.excess > 0
                _send(graph, own.arc, min(arc.room, own.excess))
                if head.excess > 0 and not was_waiting:
                    queue[last], last = arc.head, (last + 1) % len(queue)
            else:
                own.arc += 1


@kernel
def _augment(graph: _Residual, waiting: Ints, settled: Ints, heap: Ints, search: int) -> int:
    """Send each waiting node's excess to the nearest that lacks some, for a slice of work.

    Searches are numbered on from `search`; the last number is returned.
    """
    _, starts, arcs, nodes = graph
    steps = 0
    for source in waiting:
        search, count, reach, sink = search + 1, 0, 4 * NO_WAY, source
        nodes[source].distance, nodes[source].search = 0, search
        clear_heap(heap)
        push(heap, 0, source)
        while heap_size(heap) and least_key(heap) < reach:
            distance, node = pop(heap)
            if distance > nodes[node].distance:
                continue
            settled[count], count, base = node, count + 1, distance - nodes[node].price
            for at in range(starts[node], starts[node + 1]):
                if not arcs[at].room:
                    continue
                head = nodes[arcs[at].head]
                further = base + arcs[at].cost + head.price
                if further < reach and (head.search != search or further < head.distance):
                    head.search, head.distance, head.arc = search, further, at
                    if head.excess < 0:
                        reach, sink = further, arcs[at].head
                    else:
                        push(heap, further, arcs[at].head)
        if sink == source:
            raise AssertionError("the arcs cannot carry the supply")
        for node in settled[:count]:
            nodes[node].price += reach - nodes[node].distance
        amount, node = min(nodes[source].excess, -nodes[sink].excess), sink
        while node != source:
            amount = min(amount, arcs[nodes[node].arc].room)
            node = arcs[arcs[nodes[node].arc].twin].head
        while sink != source:
            _send(graph, nodes[sink].arc, amount)
            sink = arcs[arcs[nodes[sink].arc].twin].head
        steps += count
        if steps > SLICE:
            break
    return search


@kernel
def _cheapest(graph: _Residual, node: int) -> int:
    """The highest price of a node at which none of its arcs has a negative reduced cost."""
    least = 2 * NO_WAY
    for at in range(graph.starts[node], graph.starts[node + 1]):
        arc = graph.arcs[at]
        if arc.room:
            least = min(least, arc.cost + graph.nodes[arc.head].price)
    return least


@kernel
def _send(graph: _Residual, at: int, amount: int) -> None:
    arc = graph.arcs[at]
    twin = graph.arcs[arc.twin]
    arc.room -= amount
    twin.room += amount
    graph.nodes[twin.head].excess -= amount
    graph.nodes[arc.head].excess += amount
