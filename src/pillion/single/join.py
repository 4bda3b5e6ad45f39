"""Stage join: merge components by letting two trips swap their pickups (Karp's patching)."""

import numpy as np

from pillion.engine.graphs import Unions
from pillion.model.arrays import NO_WAY, Arcs, Ints, best_of_each, ints
from pillion.model.travel import BATCH
from pillion.single.network import Network, NodePrices, Trips
from pillion.single.state import RoundState

SWAPS_PER_COMPONENT = 12
"""Each swap that is tried needs one more leg measured."""
SAMPLE = 10_000
"""Drops of a huge component. It has so many arcs to its neighbours that a sample will do."""


def join(
    network: Network,
    trips: Trips,
    prices: NodePrices,
    state: RoundState,
    candidates: Arcs | None = None,
) -> Trips | None:
    """Connected trips from balanced ones, or None where missing ways leave no swap."""
    count, component = network.components(trips.arcs)
    if count > 1 and not network.legs.has_table:
        candidates = candidates or _candidates(network, prices, component)
        while count > 1:
            state.check()
            merged = _swap_along(network, trips, prices, component, candidates)
            if merged is None:
                crossing = _crossing_arcs(network, prices, component)
                candidates = Arcs.joined(candidates, crossing)
                if (merged := _swap_along(network, trips, prices, component, crossing)) is None:
                    break
            trips = merged
            count, component = network.components(trips.arcs)
    return _absorb_smallest(network, trips, component, state) if count > 1 else trips


def _candidates(network: Network, prices: NodePrices, component: Ints) -> Arcs:
    """A few cheap arcs from each drop."""
    shuffled = np.random.default_rng(0).permutation(len(network.supply))
    drops = np.sort(best_of_each(component[network.drop_group], shuffled, SAMPLE))
    between = drops, np.arange(len(network.demand))
    arcs = Arcs.joined(*network.legs.cheapest(prices.pickups, count=7, between=between))
    return network.only_usable(arcs)


def _absorb_smallest(
    network: Network, trips: Trips, component: Ints, state: RoundState
) -> Trips | None:
    """Merge the smallest component by the best of all swaps, until one is left."""
    arcs, counts = trips.arcs, trips.counts.copy()
    label = component[network.drop_group[arcs.tails]]
    while np.count_nonzero(sizes := np.bincount(label)) > 1:
        for smallest in np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]:
            state.check()
            inside = (label == smallest) & (counts > 0)
            outside = (label != smallest) & (counts > 0)
            if swap := _best_swap(network, arcs, np.flatnonzero(inside), np.flatnonzero(outside)):
                break
        else:
            return None
        pair = ints(swap)
        label[label == smallest] = label[pair[1]]
        counts[pair] -= 1
        arcs = Arcs.joined(arcs, network.legs.arcs(arcs.tails[pair], arcs.heads[pair[::-1]]))
        counts, label = np.append(counts, [1, 1]), np.append(label, label[pair])
    return Trips.of(arcs, counts)


def _best_swap(network: Network, arcs: Arcs, inside: Ints, outside: Ints) -> tuple[int, int] | None:
    best, least = None, NO_WAY // 2
    others = arcs.take(outside)
    step = max(1, 4 * BATCH // len(outside))
    for start in range(0, len(inside), step):
        own = arcs.take(inside[start : start + step])
        extra = network.legs.block(own.tails, others.heads) - others.lengths
        extra += (network.legs.block(others.tails, own.heads) - own.lengths).T
        row, column = divmod(int(extra.argmin()), len(outside))
        if extra[row, column] < least:
            best, least = (int(inside[start + row]), int(outside[column])), extra[row, column]
    return best


def _swap_along(
    network: Network, trips: Trips, prices: NodePrices, component: Ints, candidates: Arcs
) -> Trips | None:
    """Give each component its cheapest swap among those that bring in a candidate arc."""
    leaves, enters = (component[groups] for groups in network.ends(candidates))
    crossing = np.flatnonzero(leaves != enters)
    if not len(crossing):
        return None
    reduced = prices.reduced(candidates)[crossing]
    best = [best_of_each(side[crossing], reduced, SWAPS_PER_COMPONENT) for side in (leaves, enters)]
    chosen = crossing[np.union1d(*best)]
    new, leaves, enters = candidates.take(chosen), leaves[chosen], enters[chosen]

    arcs, counts = trips.arcs, trips.counts.copy()
    longest = -prices.reduced(arcs)
    first = best_of_each(arcs.tails, longest, 1)[new.tails]
    second = best_of_each(arcs.heads, longest, 1)[new.heads]
    closing = network.legs.arcs(arcs.tails[second], arcs.heads[first])
    extra = new.lengths + closing.lengths - arcs.lengths[first] - arcs.lengths[second]
    cheapest = best_of_each(np.append(leaves, enters), np.tile(extra, 2), 1) % len(extra)
    unions, made = Unions(len(component)), []
    for swap in cheapest[np.argsort(extra[cheapest], kind="stable")].tolist():
        pair = [first[swap], second[swap]]
        possible = closing.lengths[swap] < NO_WAY and counts[pair].all()
        if possible and unions.merge(leaves[swap], enters[swap]):
            counts[pair] -= 1
            made.append(swap)
    if not made:
        return None
    arcs = Arcs.joined(arcs, new.take(ints(made)), closing.take(ints(made)))
    return Trips.of(arcs, np.append(counts, np.ones(2 * len(made), np.int64)))


def _crossing_arcs(network: Network, prices: NodePrices, component: Ints) -> Arcs:
    """Cheap arcs between the components with even numbers and those with odd."""
    odd_drops, odd_pickups = (component[g] % 2 for g in (network.drop_group, network.pickup_group))
    found: list[Arcs] = []
    for side in (0, 1):
        between = np.flatnonzero(odd_drops == side), np.flatnonzero(odd_pickups != side)
        found += network.legs.cheapest(prices.pickups, count=1, between=between)
    return Arcs.joined(*found)
