"""Successive shortest paths for large transportation problems.

Unlike the network simplex it resumes from the last prices and trips, which makes a round of
pricing some ten times cheaper, and it can be stopped at any moment.
"""

import numpy as np

from pillion.engine.kernels import kernel, pop, push
from pillion.model.arrays import NO_WAY, Arcs, Ints, ints, sum_by
from pillion.solver.control import Control
from pillion.solver.network import Network, Prices, Trips

SLICE = 500_000
# The columns of the kernel's table of nodes: drops first, then pickups.
EXCESS, PRICE, SEARCH, DISTANCE, VIA, START, COLUMNS = range(7)


def reship(
    network: Network, arcs: Arcs, trips: Trips, pickup_prices: Ints, slack: int, control: Control
) -> tuple[Trips, Prices]:
    """The cheapest flow on `arcs`, which are sorted, hold `trips`, and can carry everything.

    With `slack`, each trip may be so much dearer than its prices. Undoing a trip then costs
    something, which keeps the searches from spreading along all the trips there are.
    """
    drops, size = len(network.supply), len(network.supply) + len(network.demand)
    prices = Prices(np.full(drops, NO_WAY), pickup_prices)
    np.minimum.at(prices.drops, arcs.tails, arcs.lengths - pickup_prices[arcs.heads])
    flows = np.zeros_like(arcs.lengths)
    flows[np.searchsorted(arcs.keys(), trips.arcs.keys())] = trips.counts
    flows[prices.reduced(arcs) > slack] = 0

    ends = np.append(arcs.tails, arcs.heads + drops)
    order = np.argsort(ends, kind="stable")
    links = np.column_stack([np.roll(ends, len(flows)), np.tile(arcs.lengths, 2)])[order]
    links = np.column_stack([links, order % len(flows)])
    nodes = np.zeros((size + 1, COLUMNS), np.int64)
    nodes[:, START] = np.searchsorted(ends[order], np.arange(size + 1))
    nodes[:size, PRICE] = np.append(prices.drops, prices.pickups)
    nodes[:size, EXCESS] = np.append(network.supply, network.demand)
    nodes[:size, EXCESS] -= sum_by(ends, np.tile(flows, 2), size)
    heap = np.zeros((len(links) + 2, 2), np.int64)
    settled = np.empty(size, np.int64)
    # In the order given, neighbours would take each other's pickups and leave long paths for last.
    waiting = np.random.default_rng(0).permutation(drops)
    searches = 0
    while len(waiting := waiting[nodes[waiting, EXCESS] > 0]):
        control.check()
        searches = _augment(nodes, links, ends, flows, waiting, heap, settled, searches, slack)
    return Trips.of(arcs, flows), Prices(*map(ints, np.split(nodes[:size, PRICE], [drops])))


@kernel
def _augment(
    nodes: Ints,
    links: Ints,
    ends: Ints,
    flows: Ints,
    waiting: Ints,
    heap: Ints,
    settled: Ints,
    search: int,
    slack: int,
) -> int:
    """Send each waiting drop's loads to the nearest pickup with room, for a slice of work."""
    steps, drops = 0, ends[len(flows) - 1] + 1
    for source in waiting:
        search += 1
        heap[0, 0] = count = 0
        nodes[source, SEARCH], nodes[source, DISTANCE] = search, 0
        node, reach, nearest = source, 0, NO_WAY
        while node < drops or not nodes[node, EXCESS]:
            settled[count] = node
            count += 1
            for link in range(nodes[node, START], nodes[node + 1, START]):
                other, distance = links[link, 0], reach
                if node < drops:
                    distance += links[link, 1] - nodes[node, PRICE] - nodes[other, PRICE]
                elif flows[links[link, 2]]:
                    distance += slack - links[link, 1] + nodes[node, PRICE] + nodes[other, PRICE]
                else:
                    continue
                is_new = nodes[other, SEARCH] != search
                if distance < nearest and (is_new or distance < nodes[other, DISTANCE]):
                    nodes[other, SEARCH], nodes[other, DISTANCE] = search, distance
                    nodes[other, VIA] = links[link, 2]
                    if other >= drops and nodes[other, EXCESS]:
                        nearest = distance
                    push(heap, 2 * distance + (nearest != distance), other)
            while True:
                if not heap[0, 0]:
                    raise AssertionError("the arcs cannot carry everything")
                reach, node = pop(heap)
                reach >>= 1
                if reach == nodes[node, DISTANCE]:
                    break
        for passed in settled[:count]:
            change = reach - nodes[passed, DISTANCE]
            nodes[passed, PRICE] += change if passed < drops else -change

        amount = min(nodes[source, EXCESS], nodes[node, EXCESS])
        back = ends[nodes[node, VIA]]
        while back != source:
            amount = min(amount, flows[nodes[back, VIA]])
            back = ends[nodes[ends[len(flows) + nodes[back, VIA]], VIA]]
        nodes[source, EXCESS] -= amount
        nodes[node, EXCESS] -= amount
        while node != source:
            arc = nodes[node, VIA]
            flows[arc] += amount if node >= drops else -amount
            node = ends[arc] if node >= drops else ends[len(flows) + arc]
        steps += count
        if steps > SLICE:
            break
    return search
