"""Stage balance: chooses how, and for tables and points solves a transportation problem."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain, repeat

import numpy as np

from pillion.engine.flow import min_cost_flow
from pillion.model.arrays import NO_WAY, Arcs, Ints, best_of_each, ints, sum_by
from pillion.model.problem import ANYWHERE
from pillion.model.travel import BATCH, cheapest_in_table
from pillion.single.balance.on_roads import flow_on_roads
from pillion.single.network import EmptyLegs, Network, NodePrices, OnGraph, TripFlow, Trips
from pillion.single.state import RoundState
from pillion.travel.points import PointSet
from pillion.travel.roads import RoadNetwork
from pillion.travel.times import Costs, rounded_up

ARCS_PER_NODE = 10
"""Added in each round of pricing. Fewer take more rounds, and more make each flow slower."""
COARSENING, COARSEST = 4, 300
"""So many points make a lump, until so few are left that a flow from nothing is quick."""
FEW_LEGS = COARSEST**2
"""Among so few, the flow in whole seconds needs no start from the unrounded one."""
SLACKS = 0.01, 0.003
"""On many points, the first flows may use arcs that are this share of a typical one too dear."""


def balance(network: Network, state: RoundState) -> Iterator[TripFlow]:
    """Ever better flows, the last of them optimal; none if no trips balance the orders."""
    legs, pace = _unwrapped(network.legs)
    if pace is None:
        yield from _in_ticks(replace(network, legs=legs), state)
    elif len(legs.drops) * len(legs.pickups) <= FEW_LEGS:
        yield from _transport(network, state)
    else:
        # Rounding up shortens no leg, so the unrounded flow is a bound, and it is nearly the best.
        flow = None
        for exact in _in_ticks(replace(network, legs=legs), state):
            arcs = exact.trips.arcs._replace(lengths=rounded_up(exact.trips.arcs.lengths, pace))
            prices = NodePrices(*(_rounded_down(side, pace) for side in exact.prices))
            flow = TripFlow(Trips(arcs, exact.trips.counts), prices, math.ceil(exact.bound * pace))
            yield flow
            if exact.bound >= 0.99 * exact.trips.length:
                break
        if flow:
            # That flow may lead a lone load back to itself, which one group for all allows.
            whole = Network.in_one_group(network.legs, network.supply, network.demand)
            yield from _transport(whole, state, flow)


def _in_ticks(network: Network, state: RoundState) -> Iterator[TripFlow]:
    if not isinstance(roads := network.legs.travel, RoadNetwork):
        yield from _transport(network, state)
    elif flow := flow_on_roads(network, roads, state):
        yield flow


def _unwrapped(legs: EmptyLegs) -> tuple[EmptyLegs, Fraction | None]:
    """The same legs on the roads, points or table beneath, and the seconds a tick if any."""
    travel, pickups, pace = legs.travel, legs.pickups, None
    if isinstance(travel, Costs) and travel.exact:
        pace, travel = travel.pace, travel.exact
    if isinstance(travel, OnGraph):
        if travel.is_contracted and legs.has_table:
            return legs, None
        pickups = np.where(pickups == ANYWHERE, ANYWHERE, travel.arrivals[pickups])
        travel = travel.graph()
    if travel is legs.travel:
        return legs, None
    return EmptyLegs(travel, legs.drops, pickups, sparse=not legs.has_table), pace


def _rounded_down(ticks: Ints, pace: Fraction) -> Ints:
    return ints([min(max(math.floor(each * pace), -(2**56)), 2**56) for each in ticks.tolist()])


def _transport(
    network: Network, state: RoundState, start: TripFlow | None = None
) -> Iterator[TripFlow]:
    """Ever better flows, each with a true bound; the last is optimal. None if there is none."""
    legs = network.legs
    is_large = not legs.has_table and (start is not None or isinstance(legs.travel, PointSet))
    prices, spread = (start.prices, start.trips.arcs) if start else _start(network, state)
    near = network.candidates(prices, ARCS_PER_NODE)
    arcs = Arcs.joined(spread, near, _cheapest_into(legs, _lowered(prices, near).drops))
    trips, shortest = Trips(Arcs.joined(), ints([])), math.inf
    slacks = [int(share * np.median(near.lengths)) for share in SLACKS if is_large]
    for slack in chain(slacks, repeat(0)):
        state.check()
        arcs = network.only_usable(arcs).distinct()
        if is_large:
            trips, prices = _reship(network, arcs, trips, prices, slack, state)
        else:
            trips, prices = _ship(network, arcs)
        is_complete = network.balances(trips)
        with ThreadPoolExecutor(1, "pillion") as other_core:
            into: Callable[[], Arcs] = partial(_cheapest_into, legs, prices.drops)
            into = other_core.submit(into).result if is_large and state.cores > 1 else into
            near = network.candidates(prices, ARCS_PER_NODE)
        # Candidates may be ranked a tick wrong, so exactness needs a look below the limit.
        if not slack and not (prices.reduced(near) < 0).any():
            near = Arcs.joined(*legs.cheapest(prices.pickups, prices.drops))
            if not network.usable(near).any():
                if is_complete:
                    yield TripFlow(trips, prices, trips.length)
                return
        lowered = _lowered(prices, network.only_usable(near))
        if is_complete:
            yield TripFlow(trips, prices, network.value(lowered) - int(network.supply.sum()))
            # Dropping arcs only after progress rules out cycling.
            if trips.length < shortest:
                arcs, shortest = _thinned(network, arcs, prices), trips.length
        arcs = Arcs.joined(arcs, trips.arcs, near, into())


def _thinned(network: Network, arcs: Arcs, prices: NodePrices) -> Arcs:
    reduced = prices.reduced(arcs)
    if network.legs.has_table:
        kept = [best_of_each(ends, reduced, 2 * ARCS_PER_NODE) for ends in arcs[:2]]
        return arcs.take(np.concatenate(kept))
    most = min(len(reduced), ARCS_PER_NODE * max(len(network.supply), len(network.demand)))
    return arcs.take(reduced <= np.partition(reduced, most - 1)[most - 1])


def _reship(
    network: Network, arcs: Arcs, trips: Trips, prices: NodePrices, slack: int, state: RoundState
) -> tuple[Trips, NodePrices]:
    """The cheapest flow on `arcs`, which are sorted, hold `trips`, and can carry everything."""
    from pillion.engine.transport import Shipment, Transport, ship  # loads Numba

    amounts = np.zeros_like(arcs.lengths)
    amounts[np.searchsorted(arcs.keys(), trips.arcs.keys())] = trips.counts
    start = Shipment(amounts, np.full_like(prices.drops, NO_WAY), prices.pickups)
    shipped = ship(Transport(network.supply, network.demand, arcs), start, state, slack=slack)
    prices = NodePrices(shipped.sender_prices, shipped.receiver_prices)
    return Trips.of(arcs, shipped.amounts), prices


def _ship(network: Network, arcs: Arcs) -> tuple[Trips, NodePrices]:
    """The cheapest flow on `arcs`, or as much of one as they can carry."""
    drops, pickups = len(network.supply), len(network.demand)
    supply = np.concatenate([network.supply, -network.demand, [0]])
    graph = arcs._replace(heads=arcs.heads + drops)
    solved = min_cost_flow(supply, graph)
    if solved is None:
        # A hub takes what is left, at a toll beyond any real path; the prices then point at
        # arcs that would relieve it.
        hub = drops + pickups
        toll = NO_WAY // 8
        into = Arcs(np.arange(drops), np.full(drops, hub), np.full(drops, toll))
        out = Arcs(np.full(pickups, hub), np.arange(drops, hub), np.zeros(pickups, np.int64))
        solved = min_cost_flow(supply, Arcs.joined(graph, into, out))
    assert solved is not None
    flows, potentials = solved
    prices = NodePrices(-potentials[:drops], potentials[drops:-1])
    return Trips.of(arcs, flows[: len(arcs.tails)]), prices


def _lowered(prices: NodePrices, arcs: Arcs) -> NodePrices:
    """Each drop's price set by the cheapest of its `arcs`, if it has any."""
    drops = prices.drops.copy()
    drops[arcs.tails] = NO_WAY
    np.minimum.at(drops, arcs.tails, arcs.lengths - prices.pickups[arcs.heads])
    return prices._replace(drops=drops)


def _cheapest_into(legs: EmptyLegs, bonus: Ints, count: int = ARCS_PER_NODE) -> Arcs:
    """For each pickup, the arcs from the drops with the least length minus bonus."""
    limits = np.full(len(legs.pickups), NO_WAY)
    if legs.has_table or not legs.travel.can_search:
        drops, step, found = np.arange(len(bonus)), max(1, 8 * BATCH // len(bonus)), []
        for first in range(0, len(limits), step):
            pickups = np.arange(first, min(first + step, len(limits)))
            if legs.has_table:
                table = legs.table[:, first : first + step]
            else:
                table = legs.block(drops, pickups)
            back = cheapest_in_table(table.T, bonus, limits[pickups], count)
            found.append(Arcs(back.heads, pickups[back.tails], back.lengths))
        return Arcs.joined(*found)
    travel = legs.travel
    if not isinstance(travel.exact if isinstance(travel, Costs) else travel, PointSet):
        return Arcs.joined()  # only between points is the way back the way there
    real = np.flatnonzero(legs.pickups != ANYWHERE)
    back = Arcs.joined(
        *legs.travel.cheapest(legs.pickups[real], legs.drops, bonus, limits[real], count)
    )
    return Arcs(back.heads, real[back.tails], back.lengths)


def _start(network: Network, state: RoundState) -> tuple[NodePrices, Arcs]:
    """A guess at the prices, and arcs that can carry everything unless ways are missing."""
    drops, pickups = len(network.supply), len(network.demand)
    travel = network.legs.travel
    if isinstance(travel, Costs) and not travel.timed.has_time_table:
        travel = travel.timed
    if isinstance(travel, PointSet) and drops * pickups > COARSEST**2:
        prices, spread = _from_coarse(network, state)
    else:
        prices = NodePrices(np.zeros(drops, np.int64), np.zeros(pickups, np.int64))
        spread = _pair_off(network, np.arange(drops), np.arange(pickups), ints([0]), ints([0]))
    # A lone load may not lead back to itself, so it trades pickups with the next few arcs.
    loops = np.flatnonzero(~network.usable(spread))
    own = np.tile(loops, 2)
    other = np.append(loops + 1, loops - 1) % len(spread.tails)
    tails, heads = spread.tails[np.append(own, other)], spread.heads[np.append(other, own)]
    return prices, Arcs.joined(spread, network.legs.arcs(tails, heads))


def _from_coarse(network: Network, state: RoundState) -> tuple[NodePrices, Arcs]:
    """Solve the problem with nearby points lumped together, which finds the long-range flow."""
    legs = network.legs
    drops, drop_lump = _lumps(legs, legs.drops)
    pickups, pickup_lump = _lumps(legs, legs.pickups)
    supply = sum_by(drop_lump, network.supply, len(drops))
    demand = sum_by(pickup_lump, network.demand, len(pickups))
    coarse = Network.in_one_group(_among(legs, drops, pickups), supply, demand)
    # The coarse answer is only a guess at the fine one, so it need not be exact.
    flow = next(f for f in _transport(coarse, state) if f.bound >= 0.99 * f.trips.length)
    best = _cheapest_into(_among(legs, drops, legs.pickups), flow.prices.drops, 1)
    prices = NodePrices(np.zeros_like(network.supply), flow.prices.pickups[pickup_lump])
    prices.pickups[best.heads] = best.lengths - flow.prices.drops[best.tails]

    # Lay the loads along a line, lump by lump; each coarse trip covers a stretch of it.
    counts = flow.trips.counts
    by_pickup = np.argsort(flow.trips.arcs.heads, kind="stable")
    pickup_starts = np.empty_like(counts)
    pickup_starts[by_pickup] = np.cumsum(counts[by_pickup]) - counts[by_pickup]
    lines = np.argsort(drop_lump, kind="stable"), np.argsort(pickup_lump, kind="stable")
    return prices, _pair_off(network, *lines, np.cumsum(counts) - counts, pickup_starts)


def _among(legs: EmptyLegs, drops: Ints, pickups: Ints) -> EmptyLegs:
    """Once the tree search is compiled and loaded, it beats a table at any size."""
    return EmptyLegs(legs.travel, drops, pickups, sparse=not legs.has_table)


def _lumps(legs: EmptyLegs, places: Ints) -> tuple[Ints, Ints]:
    """A sample of `places`, and for each place the nearest of the sample."""
    real = np.flatnonzero(places != ANYWHERE)
    size = min(len(real), max(100, len(real) // COARSENING))
    sample = places[np.sort(np.random.default_rng(0).choice(real, size, replace=False))]
    nearest = np.full(len(places), size)
    for arcs in _among(legs, places[real], sample).cheapest(np.zeros_like(sample), count=1):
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
