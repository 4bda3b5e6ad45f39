"""Prices and moats as a proof.

A round pays each drop's and pickup's price once for each load, and crosses each moat inwards at
least once. So it is no shorter than all those together, unless an arc is shorter than the prices
at its ends and the moats that it enters; such a shortfall is taken off for every load of its drop.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise, starmap

import numpy as np

from pillion.engine.graphs import row_starts
from pillion.model.arrays import Arcs, Ints, Records, exact_dot, ints, records
from pillion.single.ascend import moats
from pillion.single.network import Network, NodePrices


class MoatArcs:
    """The arcs that moats are grown on, which must hold a round, in 1/`scale` ticks."""

    def __init__(self, network: Network, arcs: Arcs, scale: int) -> None:
        back = Arcs(arcs.heads, arcs.tails, arcs.lengths).distinct()
        self.network, self.scale = network, scale
        self.arcs = tails, heads, lengths = Arcs(back.heads, back.tails, back.lengths)
        self._arcs = rows = records(len(tails), moats.ARC)
        rows["tail"], rows["head"], rows["length"] = tails, heads, lengths * scale
        rows["leaves"] = network.drop_group[tails]
        self._pickups = rows = records(len(network.demand) + 1, moats.PICKUP)
        rows["start"] = row_starts(heads, len(network.demand))
        rows["group"][:-1], rows["demand"][:-1] = network.pickup_group, network.demand

    def duals(self, drop_prices: Ints) -> "MoatDuals":
        """The best pickup prices and moats to go with these drop prices."""
        groups, sent = self.network.groups, np.zeros_like(drop_prices)
        sets = records(2 * groups, moats.SET)
        graph = moats.Moats(self._arcs, self._pickups, sets, np.arange(2 * groups))
        count = moats.grow_moats(graph, groups, drop_prices, sent)
        prices = NodePrices(drop_prices, self._pickups["price"][:-1].copy())
        return MoatDuals(self.network, self.scale, prices, sets[:count], self.network.supply - sent)


class MoatDuals:
    """In 1/`scale` ticks. `unsent` is how many more trips each drop would need to be balanced."""

    def __init__(
        self, network: Network, scale: int, prices: NodePrices, sets: Records, unsent: Ints
    ) -> None:
        self._network, self._scale, self._sets = network, scale, sets
        self.prices, self.unsent, self.widths = prices, unsent, ints(sets["width"])
        self.value = network.value(prices) + exact_dot(self.widths, np.ones_like(self.widths))

    @cached_property
    def _shared(self) -> Ints:
        """Row k has the depth of the moats round all of 2**k + 1 groups in the line."""
        groups = self._network.groups
        rows = np.zeros((groups.bit_length(), groups + 1), np.int64)
        moats.line_up(self._sets, groups, np.zeros(len(self._sets) + 1, np.int64), rows[0])
        for k in range(len(rows) - 1):
            rows[k + 1, : -(1 << k)] = np.minimum(rows[k, : -(1 << k)], rows[k, 1 << k :])
        return ints(rows[:, 1:])

    @cached_property
    def stretches(self) -> tuple[Ints, Ints]:
        """Where each set starts and ends in a line of the groups. The first sets are the groups."""
        _ = self._shared  # lines the sets up
        firsts = ints(self._sets["first"])
        return firsts, firsts + self._sets["size"]

    def reduced(self, arcs: Arcs) -> Ints:
        """What is left of each arc's length. Huge ones are cut down, which only weakens a bound."""
        leaves, enters = self._network.ends(arcs)
        scaled = arcs._replace(lengths=np.minimum(arcs.lengths, 2**60 // self._scale) * self._scale)
        at = self.stretches[0][leaves]
        return self.prices.reduced(scaled) - self._charges(at, at, enters)

    def suspects(self, blocks: int) -> Iterator[Arcs]:
        """Every usable arc with less than nothing left, among others. More blocks give fewer."""
        network, scale = self._network, self._scale
        at = self.stretches[0][network.drop_group]
        for drops in self._in_blocks(at, blocks):
            most = self._charges(at[drops[:1]], at[drops[-1:]], network.pickup_group)
            bonus = -(-(self.prices.pickups + most) // scale)
            limits = -(-self.prices.drops // scale)
            between = drops, np.arange(len(bonus))
            for arcs in network.legs.cheapest(bonus, limits, between=between):
                yield network.only_usable(arcs)

    def _in_blocks(self, at: Ints, count: int) -> list[Ints]:
        """The drops along the line, cut so that each block lies within moats as deep as can be."""
        drops = np.argsort(at, kind="stable")
        own = self._sets["depth"][self._network.drop_group[drops[:-1]]]
        shared = np.where(np.diff(at[drops]) == 0, own, self._shared[0, at[drops[:-1]]])
        shared = shared.astype(float)

        def best_cut(start: int, end: int) -> tuple[float, int]:
            if len(depths := shared[start : end - 1]) < 3:
                return -1, end
            lefts, rights = np.minimum.accumulate(depths), np.minimum.accumulate(depths[::-1])[::-1]
            sizes = np.arange(2, end - start - 1)
            gains = sizes * lefts[:-2] + sizes[::-1] * rights[2:] - (end - start) * lefts[-1]
            return gains.max(), start + sizes[gains.argmax()]

        cuts = [0, len(drops)]
        for _ in range(count - 1):
            cuts = sorted({*cuts, max(starmap(best_cut, pairwise(cuts)))[1]})
        return np.split(drops, cuts[1:-1])

    def _charges(self, firsts: Ints, lasts: Ints, enters: Ints) -> Ints:
        """The moats round each group of `enters` that do not hold a whole stretch of the line."""
        at = self.stretches[0][enters]
        low, high = np.minimum(firsts, at), np.maximum(lasts, at)
        level = np.frexp(np.maximum(high - low, 1))[1].astype(np.int64) - 1
        shared = np.minimum(self._shared[level, low], self._shared[level, high - (1 << level)])
        return np.where(low < high, self._sets["depth"][enters] - shared, 0)
