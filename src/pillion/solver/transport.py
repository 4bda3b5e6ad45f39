"""Stage balance for tables and points: a transportation problem on a few arcs, the rest priced."""

import numpy as np

from pillion.arrays import NO_WAY, Arcs, Ints, best_of_each, ints, sum_by
from pillion.problem import ANYWHERE
from pillion.solver.control import Control
from pillion.solver.flow import min_cost_flow
from pillion.solver.network import EmptyLegs, Flow, Network, Prices, Trips
from pillion.travel.base import cheapest_in_table
from pillion.travel.points import Points

ARCS_PER_NODE = 8
COARSENING = 4


def transport(network: Network, control: Control) -> Flow | None:
    """The best flow; or, once time is up, a good one with a weaker bound. None if there is none."""
    arcs = _first_arcs(network, control)
    last_length = None
    while True:
        control.check()
        arcs = arcs.take(network.usable(arcs)).distinct()
        trips, prices, is_complete = _ship(network, arcs)
        cheapest = network.candidates(prices, ARCS_PER_NODE)
        # Candidates may be ranked a tick wrong, so exactness needs a look below the limit.
        if is_optimal := not (prices.reduced(cheapest) < 0).any():
            cheapest = _underpriced(network, prices)
            is_optimal = not len(cheapest.tails)
        if is_optimal:
            return Flow(trips, prices, trips.length) if is_complete else None
        if is_complete and control.is_late:
            lowest = prices.drops + _least_reduced(network, prices, cheapest) - 1
            prices = prices._replace(drops=lowest)
            return Flow(trips, prices, max(0, network.value(prices)))
        if is_complete:
            if last_length is None or trips.length < last_length:
                # Dropping arcs only after progress rules out cycling.
                kept = best_of_each(arcs.tails, prices.reduced(arcs), ARCS_PER_NODE)
                kept_too = best_of_each(arcs.heads, prices.reduced(arcs), ARCS_PER_NODE)
                arcs = arcs.take(np.append(kept, kept_too))
            last_length = trips.length
        arcs = Arcs.joined(arcs, trips.arcs, cheapest, _cheapest_into(network.legs, prices.drops))


def _ship(network: Network, arcs: Arcs) -> tuple[Trips, Prices, bool]:
    """The cheapest flow on `arcs`, and whether they could carry everything."""
    drops, pickups = len(network.supply), len(network.demand)
    supply = np.concatenate([network.supply, -network.demand, [0]])
    graph = arcs._replace(heads=arcs.heads + drops)
    solved = min_cost_flow(supply, graph)
    if is_short := solved is None:
        # A hub takes what is left, at a toll beyond any real path; the prices then point at
        # arcs that would relieve it.
        hub = drops + pickups
        toll = NO_WAY // 8
        into = Arcs(np.arange(drops), np.full(drops, hub), np.full(drops, toll))
        out = Arcs(np.full(pickups, hub), np.arange(drops, hub), np.zeros(pickups, np.int64))
        solved = min_cost_flow(supply, Arcs.joined(graph, into, out))
    assert solved is not None
    flows, potentials = solved
    prices = Prices(-potentials[:drops], potentials[drops:-1])
    return Trips.of(arcs, flows[: len(arcs.tails)]), prices, not is_short


def _underpriced(network: Network, prices: Prices) -> Arcs:
    arcs = Arcs.joined(*network.legs.cheapest(prices.pickups, prices.drops))
    return arcs.take(network.usable(arcs))


def _least_reduced(network: Network, prices: Prices, arcs: Arcs) -> Ints:
    least = np.zeros_like(network.supply)
    np.minimum.at(least, arcs.tails, prices.reduced(arcs))
    return least


def _cheapest_into(legs: EmptyLegs, bonus: Ints, count: int = ARCS_PER_NODE) -> Arcs:
    """For each pickup, the arcs from the drops with the least length minus bonus."""
    limits = np.full(len(legs.pickups), NO_WAY)
    if legs.has_table:
        back = cheapest_in_table(legs.table.T, bonus, limits, count)
        return Arcs(back.heads, back.tails, back.lengths)
    if not isinstance(legs.travel, Points):
        return Arcs.joined()
    real = np.flatnonzero(legs.pickups != ANYWHERE)
    back = Arcs.joined(*legs.travel.cheapest(legs.pickups[real], legs.drops, bonus, limits, count))
    return Arcs(back.heads, real[back.tails], back.lengths)


def _first_arcs(network: Network, control: Control) -> Arcs:
    """Likely arcs, among them some that can carry everything unless ways are missing."""
    legs = network.legs
    if legs.has_table or not isinstance(legs.travel, Points):
        prices = Prices(np.zeros_like(network.supply), np.zeros_like(network.demand))
        drops, pickups = np.arange(len(legs.drops)), np.arange(len(legs.pickups))
        spread = _pair_off(network, drops, pickups[::-1], ints([0]), ints([0]))
    else:
        prices, spread = _from_coarse(network, control)
    near = network.candidates(prices, ARCS_PER_NODE)
    bonus = np.full(len(legs.drops), NO_WAY // 8)
    np.minimum.at(bonus, near.tails, near.lengths - prices.pickups[near.heads])
    return Arcs.joined(spread, near, _cheapest_into(legs, bonus))


def _from_coarse(network: Network, control: Control) -> tuple[Prices, Arcs]:
    """Solve the problem with nearby points lumped together, which finds the long-range flow."""
    legs = network.legs
    drops, drop_lump = _lumps(legs, legs.drops)
    pickups, pickup_lump = _lumps(legs, legs.pickups)
    coarse = Network(
        EmptyLegs(legs.travel, drops, pickups),
        sum_by(drop_lump, network.supply, len(drops)),
        sum_by(pickup_lump, network.demand, len(pickups)),
        1,
        np.zeros_like(drops),
        np.zeros_like(pickups),
    )
    flow = transport(coarse, control)
    assert flow is not None
    best = _cheapest_into(EmptyLegs(legs.travel, drops, legs.pickups), flow.prices.drops, 1)
    prices = Prices(np.zeros_like(network.supply), flow.prices.pickups[pickup_lump])
    prices.pickups[best.heads] = best.lengths - flow.prices.drops[best.tails]

    # Lay the loads along a line, lump by lump; each coarse trip covers a stretch of it.
    counts = flow.trips.counts
    by_pickup = np.argsort(flow.trips.arcs.heads, kind="stable")
    pickup_starts = np.empty_like(counts)
    pickup_starts[by_pickup] = np.cumsum(counts[by_pickup]) - counts[by_pickup]
    lines = np.argsort(drop_lump, kind="stable"), np.argsort(pickup_lump, kind="stable")
    return prices, _pair_off(network, *lines, np.cumsum(counts) - counts, pickup_starts)


def _lumps(legs: EmptyLegs, places: Ints) -> tuple[Ints, Ints]:
    """A sample of `places`, and for each place the nearest of the sample."""
    real = np.flatnonzero(places != ANYWHERE)
    size = min(len(real), max(100, len(real) // COARSENING))
    sample = np.sort(np.random.default_rng(0).choice(places[real], size, replace=False))
    nearest = np.full(len(places), size)
    for arcs in EmptyLegs(legs.travel, places[real], sample).cheapest(sample * 0, count=1):
        nearest[real[arcs.tails]] = arcs.heads
    used, lump = np.unique(nearest, return_inverse=True)
    return np.append(sample, ANYWHERE)[used], ints(lump)


def _pair_off(
    network: Network, drops: Ints, pickups: Ints, starts: Ints, pickup_starts: Ints
) -> Arcs:
    """Arcs that match stretches of the drops' line of loads with stretches of the pickups'."""
    drop_ends, pickup_ends = np.cumsum(network.supply[drops]), np.cumsum(network.demand[pickups])
    order = np.argsort(pickup_starts)
    stretch = order[np.searchsorted(pickup_starts[order], pickup_ends[:-1], side="right") - 1]
    moved = pickup_ends[:-1] - pickup_starts[stretch] + starts[stretch]
    cuts = np.unique(np.concatenate([starts, drop_ends[:-1], moved]))
    stretch = np.searchsorted(starts, cuts, side="right") - 1
    across = cuts - starts[stretch] + pickup_starts[stretch]
    return network.legs.arcs(
        drops[np.searchsorted(drop_ends, cuts, side="right")],
        pickups[np.searchsorted(pickup_ends, across, side="right")],
    )
