"""The best round on roads with at most one loop, or one close to it, and a bound.

On a tree, balance alone decides how many more trips go one way than the other on each road. Any
further driving comes in pairs, there and back, on roads that are needed to connect the groups: a
Steiner tree (Atallah and Kosaraju; Frederickson and Guan). With one loop the same holds for each
number of trips round it, and those numbers are tried in turn.
"""

from bisect import bisect_left

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from pillion.model.arrays import NO_WAY, Arcs, Ints, components, exact_dot, ints, sum_by
from pillion.model.problem import ANYWHERE
from pillion.single.euler import successions, walk
from pillion.single.network import Network, Trips
from pillion.single.state import RoundState
from pillion.travel.roads import RoadNetwork
from pillion.travel.routing.dijkstra import sparse_graph

MAX_WINDINGS = 20
"""Tried each way round the loop. Past them, the flow's cost is the bound."""


def solve_on_tree(network: Network, state: RoundState) -> None:
    """Offer a round and a bound, unless the roads have more loops or the round is open."""
    roads = network.legs.travel
    if not isinstance(roads, RoadNetwork) or ANYWHERE in network.legs.pickups:
        return
    if len(roads.arcs.tails) > 2 * len(roads.places) or not (tree := _Tree.of(network, roads)):
        return
    best = tree.best_winding()
    bounds = [tree.solve(best, state)]
    for step in (1, -1) if tree.loop.any() else ():
        winding = best + step
        # The flow's cost only rises from here on, and bounds all the windings that are left.
        while (cost := tree.cost(winding)) < min(bounds) and abs(winding - best) <= MAX_WINDINGS:
            bounds.append(tree.solve(winding, state))
            winding += step
        bounds.append(cost)
    if min(bounds) < np.inf:
        state.raise_bound(int(min(bounds)))


class _Tree:
    """`flows` balance the orders; adding `loop` any number of times gives all others that do."""

    def __init__(self, network: Network, there: Arcs, back: Ints, flows: Ints, loop: Ints) -> None:
        self._network, self._there, self._back = network, there, back
        self._flows, self.loop = flows, loop

    @classmethod
    def of(cls, network: Network, roads: RoadNetwork) -> "_Tree | None":
        size, arcs, legs = len(roads.places), roads.arcs, network.legs
        part = components(size, arcs.tails, arcs.heads)[1]
        arcs = arcs.take(part[arcs.tails] == part[legs.drops[0]])
        low, high = np.minimum(*arcs[:2]), np.maximum(*arcs[:2])
        keys, edge = np.unique(low << 32 | high, return_inverse=True)
        lengths = np.full((2, len(keys)), NO_WAY)
        lengths[ints(arcs.tails > arcs.heads), edge] = arcs.lengths
        there = Arcs(keys >> 32, keys & 2**32 - 1, lengths[0])
        order, parents = breadth_first_order(sparse_graph(size, there), legs.drops[0], False)
        if len(keys) > len(order):
            return None
        up, down = parents[there.tails] == there.heads, parents[there.heads] == there.tails

        def carry(supply: Ints) -> Ints:
            totals, above = supply.tolist(), parents.tolist()
            for place in order[:0:-1].tolist():
                totals[above[place]] += totals[place]
            return np.select([up, down], [ints(totals)[there.tails], -ints(totals)[there.heads]])

        supply = sum_by(legs.drops, network.supply, size)
        supply -= sum_by(legs.pickups, network.demand, size)
        closing = ints(~up & ~down)
        surplus = sum_by(there.heads, closing, size) - sum_by(there.tails, closing, size)
        return cls(network, there, lengths[1], carry(supply), closing + carry(surplus))

    def cost(self, winding: int) -> float:
        flows, lengths = self._driven(winding)
        return np.inf if (lengths == NO_WAY).any() else exact_dot(np.abs(flows), lengths)

    def best_winding(self) -> int:
        """The cost is convex, and bends only where some road's flow changes direction."""
        on_loop = self.loop != 0
        turns = -(self._flows * self.loop)[on_loop]
        along, against = self._there.lengths[on_loop], self._back[on_loop]
        along, against = np.where(self.loop[on_loop] > 0, [along, against], [against, along])
        # One-way roads limit the windings.
        least, most = turns[against == NO_WAY], turns[along == NO_WAY]
        turns = np.unique(turns)
        turns = turns[(turns >= least.max(initial=-NO_WAY)) & (turns <= most.min(initial=NO_WAY))]

        def is_rising(at: int) -> bool:
            return self.cost(turns[at]) <= self.cost(turns[at + 1])

        best = bisect_left(range(len(turns) - 1), True, key=is_rising)
        return int(turns[best]) if len(turns) else 0

    def solve(self, winding: int, state: RoundState) -> float:
        """Offer a round with this winding, if there is one; a bound on all of them."""
        from pillion.single.steiner import steiner_tree  # loads Numba

        network, (tails, heads, there) = self._network, self._there
        if (cost := self.cost(winding)) == np.inf:
            return cost
        flows = self._driven(winding)[0]
        stops = np.append(network.legs.drops, network.legs.pickups)
        size = int(max(stops.max(), heads.max(initial=0))) + 1
        count, node = network.parts_with(self._there.take(flows != 0), stops, size)
        free = np.flatnonzero(
            (node[tails] != node[heads]) & (np.maximum(there, self._back) < NO_WAY)
        )
        edges = Arcs(node[tails], node[heads], there + self._back).take(free)
        bound, taken = steiner_tree(np.isin(np.arange(count), node[stops]), edges, state)
        if taken is not None:
            doubled = np.bincount(free[taken], minlength=len(flows))
            counts = np.append(np.maximum(flows, 0) + doubled, np.maximum(-flows, 0) + doubled)
            arcs = Arcs.joined(self._there, Arcs(heads, tails, self._back)).take(counts > 0)
            state.offer(_trips_along(network, size, arcs, counts[counts > 0]))
        return np.inf if bound == NO_WAY else cost + bound

    def _driven(self, winding: int) -> tuple[Ints, Ints]:
        """Each road's flow, and its length in that direction."""
        flows = self._flows + winding * self.loop
        return flows, np.select([flows > 0, flows < 0], [self._there.lengths, self._back])


def _trips_along(network: Network, size: int, roads: Arcs, counts: Ints) -> Trips:
    """The trips of a round that drives the roads so many times. Each group is a node too."""
    legs = network.legs
    drops, stops = len(legs.drops), len(legs.drops) + len(legs.pickups)
    tails = np.concatenate([network.drop_group + size, legs.pickups, roads.tails])
    heads = np.concatenate([legs.drops, network.pickup_group + size, roads.heads])
    counts = np.concatenate([network.supply, network.demand, counts])
    blocks = walk(tails.tolist(), heads.tolist(), counts.tolist(), int(tails[0]))
    befores, afters, times = successions(blocks, stops).T
    is_trip = (befores < drops) & (times > 0)
    return Trips.of(legs.arcs(befores[is_trip], afters[is_trip] - drops), times[is_trip])
