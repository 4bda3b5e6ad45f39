"""Moves the drops' prices until prices and moats together are worth the most.

This is Held and Karp's bound, by subgradient steps with momentum.
"""

from collections.abc import Generator, Iterator

import numpy as np

from pillion.model.arrays import Arcs, Floats, Ints, best_of_each, exact_dot, ints
from pillion.single.ascend.duals import MoatArcs, MoatDuals
from pillion.single.network import Hints, Network, TripFlow, Trips

ARCS_PER_NODE, HALVINGS = 4, 4
"""The first arcs are few, since each round adds those that fall short."""
ROUNDS, STEPS = 12, 150
"""Each round takes so many steps on a few arcs, and then holds the best duals against all."""
FIRST_STRIDE, LAST_STRIDE, MOMENTUM = 0.2, 0.004, 0.9
"""Strides shrink geometrically, as shares of the widths of the moats."""
MAX_PRICE = 2**54
"""Prices stay within this, so that sums of a few fit in 64 bits. Any prices give a true bound."""
SUSPECTS_PER_BLOCK, MAX_BLOCKS = 100_000, 16
"""More blocks of drops mean fewer arcs to check, but one search for each."""


class Ascent:
    """The subgradient ascent. It starts from the best flow and a `known` round."""

    def __init__(self, network: Network, flow: TripFlow, known: Trips) -> None:
        self._network, self._flow, self._known = network, flow, known
        self.bound = flow.bound
        self.hints: Hints | None = None
        # Prices need finer steps than whole ticks where legs are only a few ticks long.
        self._scale = max(1, min(4096, MAX_PRICE // 16 // (known.length + 1)))
        self._blocks = 1
        self._duals: MoatDuals | None = None

    def steps(self) -> Iterator[int]:
        """Raise the bound, giving the work done at each pause."""
        network, flow = self._network, self._flow
        if self._known.length > MAX_PRICE or network.groups < 2:
            return
        nothing = flow.prices._replace(pickups=np.zeros_like(flow.prices.pickups))
        near = [network.candidates(prices, ARCS_PER_NODE) for prices in (nothing, flow.prices)]
        candidates = self._candidates(flow.trips.arcs, self._between_components(), *near)
        # Without prices first: that finds the arcs between clusters, and gives an early bound.
        for _ in range(ROUNDS):
            duals = candidates.duals(np.zeros_like(network.supply))
            candidates = yield from self._prove(candidates, duals)
            if self.bound * self._scale >= 0.9 * duals.value:
                break
        shape = _Shape(network, candidates.duals(np.zeros_like(network.supply)))
        prices = _bounded((flow.prices.drops - np.median(flow.prices.drops)) * self._scale)
        direction = np.zeros(len(prices))
        for strides in np.geomspace(FIRST_STRIDE, LAST_STRIDE, ROUNDS * STEPS).reshape(ROUNDS, -1):
            best = duals = candidates.duals(prices)
            for stride in strides:
                direction += (1 - MOMENTUM) * (duals.unsent - direction)
                prices = _bounded(prices + stride * shape.spread(direction))
                duals = candidates.duals(prices)
                best = duals if duals.value > best.value else best
                yield 100 + len(candidates.arcs.tails) // 20
            candidates = yield from self._prove(candidates, best)

    def _prove(self, candidates: MoatArcs, duals: MoatDuals) -> Generator[int, None, MoatArcs]:
        """Hold the duals against all arcs. The next candidates include those that fall short."""
        supply, seen, short = self._network.supply, 0, []
        worst, worst_into = np.zeros_like(supply), np.zeros_like(self._network.demand)
        for arcs in duals.suspects(self._blocks):
            reduced = duals.reduced(arcs)
            seen += len(reduced)
            if self._blocks == 1 and seen > 10 * SUSPECTS_PER_BLOCK:
                self._blocks = MAX_BLOCKS  # a moat round most groups makes most arcs suspects
                return (yield from self._prove(candidates, duals))
            arcs, left = arcs.take(reduced < 0), reduced[reduced < 0]
            np.minimum.at(worst, arcs.tails, left)
            np.minimum.at(worst_into, arcs.heads, left)
            short.append(arcs.take(_worst(arcs.tails, left, worst)))
            short.append(arcs.take(_worst(arcs.heads, left, worst_into)))
            yield 5000 + len(reduced) // 4
        if seen > self._blocks * SUSPECTS_PER_BLOCK:
            self._blocks = min(4 * self._blocks, MAX_BLOCKS)
        self.bound = max(self.bound, -(-(duals.value + exact_dot(worst, supply)) // self._scale))
        candidates = self._candidates(candidates.arcs, *short)
        self._duals = duals
        ranks = np.maximum(duals.reduced(candidates.arcs), 0) // self._scale
        self.hints = Hints(candidates.arcs, ranks, None)
        return candidates

    def _between_components(self) -> Arcs:
        """Short arcs from each component of the flow to a few others, found by random halving."""
        network, random = self._network, np.random.default_rng(0)
        found: list[Arcs] = []
        count, component = network.components(self._flow.trips.arcs)
        leaves, enters = component[network.drop_group], component[network.pickup_group]
        drops = np.sort(best_of_each(leaves, random.permutation(len(leaves)), 3))
        for half in random.random((HALVINGS, count)) < 0.5:
            for side in (half, ~half):
                between = drops[side[leaves[drops]]], np.flatnonzero(~side[enters])
                if all(map(len, between)):
                    found += network.legs.cheapest(
                        np.zeros_like(network.demand), count=1, between=between
                    )
        return Arcs.joined(*found)

    def sets(self, most: int) -> list[Ints]:
        """After the steps: the groups inside each moat round at most so many."""
        if not self._duals:
            return []
        firsts, ends = self._duals.stretches
        line = np.argsort(firsts[: self._network.groups])
        wanted = (self._duals.widths > self._scale // 16) & (ends - firsts <= most)
        return [line[first:end] for first, end in zip(firsts[wanted], ends[wanted], strict=True)]

    def _candidates(self, *parts: Arcs) -> MoatArcs:
        arcs = Arcs.joined(self._known.arcs, *parts)
        # An arc longer than a whole round is of no use, and could overflow.
        arcs = arcs.take(self._network.usable(arcs) & (arcs.lengths <= self._known.length))
        return MoatArcs(self._network, arcs, self._scale)


def _worst(nodes: Ints, left: Ints, worst: Ints) -> Ints:
    """For each node, one of the arcs that fall shortest so far, if that is among these."""
    found = np.flatnonzero(left == worst[nodes])
    return ints(found[np.unique(nodes[found], return_index=True)[1]])


def _bounded(prices: Floats) -> Ints:
    return ints(np.clip(prices, -MAX_PRICE, MAX_PRICE))


class _Shape:
    """Lets the drops of a set move together, by as much as the set lies apart from the rest.

    Drop by drop, a far-off cluster would take thousands of steps to find its price.
    """

    def __init__(self, network: Network, duals: MoatDuals) -> None:
        (self._firsts, self._ends), self._widths = duals.stretches, duals.widths.astype(np.float64)
        self._at, self._size = self._firsts[network.drop_group], network.groups + 1
        typical = np.mean(duals.prices.pickups) + np.median(duals.widths[: network.groups]) + 1
        self._own = 2 * typical / network.supply

    def spread(self, unsent: Floats) -> Floats:
        running = np.cumsum(np.bincount(self._at + 1, unsent, self._size))
        moves = self._widths * (running[self._ends] - running[self._firsts])
        changes = np.bincount(self._firsts, moves, self._size)
        changes -= np.bincount(self._ends, moves, self._size)
        return np.asarray(np.cumsum(changes)[self._at] + self._own * unsent)
