"""Stage balance on roads: a flow on the road graph, split into trips."""

from typing import NamedTuple

import numpy as np

from pillion.engine.flow import min_cost_flow
from pillion.engine.graphs import Unions
from pillion.model.arrays import Arcs, Ints, ints, sum_by
from pillion.model.problem import ANYWHERE
from pillion.single.balance.apart import flow_apart
from pillion.single.network import Network, NodePrices, TripFlow, Trips
from pillion.single.state import RoundState
from pillion.travel.roads import RoadNetwork

MAX_CITY_ARCS = 120_000
"""On a large city's roads, the network simplex still ends within a second or so."""
MAX_PARTS, PARTS_TRIED = 50, 6
"""Among more parts, one detour says too little to be worth finding."""


class _Way(NamedTuple):
    drop: int
    pickup: int
    places: list[int]


def is_large(network: Network, roads: RoadNetwork) -> bool:
    """Whether the network simplex could take more than a second or so."""
    arcs = len(roads.arcs.tails)
    return arcs > MAX_CITY_ARCS and arcs * len(network.supply) > 1000 * MAX_CITY_ARCS


def flow_on_roads(network: Network, roads: RoadNetwork, state: RoundState) -> TripFlow | None:
    """The flow runs on the road graph itself, so no distance between orders is ever measured."""
    size, arcs = len(roads.places) + 1, roads.arcs
    drops, pickups = network.legs.drops, network.legs.pickups
    if ANYWHERE in pickups:
        pickups = np.where(pickups == ANYWHERE, size - 1, pickups)
        arcs = Arcs.joined(arcs, Arcs(drops, np.full_like(drops, size - 1), np.zeros_like(drops)))
        arcs = arcs.distinct()
    supply = sum_by(drops, network.supply, size) - sum_by(pickups, network.demand, size)
    if is_large(network, roads):
        solved = _large_flow(supply, arcs, state)
    else:
        solved = min_cost_flow(supply, arcs)
    if solved is None:
        return None
    flows, potentials = solved
    prices = NodePrices(-potentials[drops], potentials[pickups])
    ways, counts = _split_into_ways(network, drops, pickups, arcs._replace(lengths=flows), state)
    _merge_where_ways_meet(network, ways, counts, state)
    tails, heads = ints([way.drop for way in ways]), ints([way.pickup for way in ways])
    # Every road with flow is tight, so a way's length is the sum of its two prices.
    lengths = prices.drops[tails] + prices.pickups[heads]
    trips, detour = Trips.of(Arcs(tails, heads, lengths), ints(counts)), 0
    if network.components(trips.arcs)[0] > 1:
        detour = _least_detour(network, np.append(drops, pickups), arcs, solved, state)
    return TripFlow(trips, prices, network.value(prices), detour)


def _large_flow(supply: Ints, arcs: Arcs, state: RoundState) -> tuple[Ints, Ints] | None:
    from pillion.single.balance.junctions import Junctions  # loads Numba

    junctions = Junctions(supply, arcs)
    solved = flow_apart(junctions.supply, junctions.arcs, junctions.capacity, state)
    return solved and junctions.expand(*solved)


def _split_into_ways(
    network: Network, drops: Ints, pickups: Ints, flows: Arcs, state: RoundState
) -> tuple[list[_Way], list[int]]:
    """Follow the flow, which has no cycles, from each drop to the first pickup still waiting.

    Each arc has its flow in place of a length.
    """
    exits: dict[int, list[list[int]]] = {}
    for tail, head, flow in zip(*(a.tolist() for a in flows.take(flows.lengths > 0)), strict=True):
        exits.setdefault(tail, []).append([head, flow])
    pickup_at = {place: pickup for pickup, place in enumerate(pickups.tolist())}
    waiting = dict(zip(pickups.tolist(), network.demand.tolist(), strict=True))
    ways, counts = [], []
    for drop, (start, left) in enumerate(zip(drops.tolist(), network.supply.tolist(), strict=True)):
        state.check()
        while left:
            place, places, taken, count = start, [start], [], left
            while not waiting.get(place):
                roads = exits[place]
                while not roads[-1][1]:
                    roads.pop()
                place, flow = roads[-1]
                taken.append(roads[-1])
                places.append(place)
                count = min(count, flow)
            count = min(count, waiting[place])
            for road in taken:
                road[1] -= count
            waiting[place] -= count
            left -= count
            ways.append(_Way(drop, pickup_at[place], places))
            counts.append(count)
    return ways, counts


def _merge_where_ways_meet(
    network: Network, ways: list[_Way], counts: list[int], state: RoundState
) -> None:
    """Two ways through one place can swap their endings for free, which joins their components."""
    drop_group, pickup_group = network.drop_group.tolist(), network.pickup_group.tolist()
    unions = Unions(network.groups)
    for way in ways:
        unions.merge(drop_group[way.drop], pickup_group[way.pickup])
    passed_by: dict[int, int] = {}
    unseen = list(range(len(ways)))
    while unseen and unions.count > 1:
        state.check()
        this = unseen.pop()
        way = ways[this]
        for at, place in enumerate(way.places if counts[this] else ()):
            other = passed_by.setdefault(place, this)
            if not counts[other]:
                passed_by[place] = this
            elif other != this and unions.merge(drop_group[way.drop], drop_group[ways[other].drop]):
                drop, pickup, places = ways[other]
                cut = places.index(place)
                ways.append(_Way(way.drop, pickup, way.places[:at] + places[cut:]))
                ways.append(_Way(drop, way.pickup, places[:cut] + way.places[at:]))
                counts += 1, 1
                counts[this] -= 1
                counts[other] -= 1
                unseen += this, len(ways) - 2, len(ways) - 1
                break


def _least_detour(
    network: Network, stops: Ints, arcs: Arcs, solved: tuple[Ints, Ints], state: RoundState
) -> int:
    """What it costs at least to tie in a stray part of the flow, such as a home off the way.

    A round differs from the best flow by cycles, which cost their roads' reduced lengths and may
    undo flow for free. Together they must lead from each part to a place of another, and back.
    `stops` are the places of the drops and then of the pickups.
    """
    from scipy.sparse.csgraph import dijkstra

    from pillion.travel.routing.dijkstra import sparse_graph

    flows, potentials = solved
    size, used = len(potentials), arcs.take(flows > 0)
    places = np.union1d(used.tails, stops)
    part = network.parts_with(used, stops, size)[1][places]
    parts, sizes = np.unique(part, return_counts=True)
    if not 1 < len(parts) <= MAX_PARTS:
        return 0
    # Cut down, the lengths add up exactly as floats, and the bound is only weaker.
    reduced = np.minimum(
        arcs.lengths + potentials[arcs.tails] - potentials[arcs.heads], 2**52 // size
    )
    undone = Arcs(used.heads, used.tails, np.zeros_like(used.lengths))
    graph = sparse_graph(size, Arcs.joined(undone, arcs._replace(lengths=reduced)).distinct())
    least = 0
    for stray in parts[np.argsort(sizes, kind="stable")[:-1][:PARTS_TRIED]]:
        state.check()
        own = ints(places[part == stray])
        there, back = (dijkstra(way, indices=own, min_only=True) for way in (graph, graph.T))
        if (detour := (there + back)[places[part != stray]].min()) < np.inf:
            least = max(least, int(detour))
    return least
