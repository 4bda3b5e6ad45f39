"""Turns trips into a tour that local search can reorder, and back.

A visit enters a group at a pickup and leaves it at a drop. The tour takes just enough trips to
drive every arc once; the rest balance among themselves and stay as they are. Any order of the
visits passes every group, so it is a round.
"""

import numpy as np

from pillion.engine.flow import min_cost_flow
from pillion.model.arrays import NO_WAY, Arcs, Ints, best_of_each, ints, spread, sum_by
from pillion.solver.improve.moves import fill_rows
from pillion.solver.network import Network, Prices, Trips
from pillion.solver.walk.euler import walk

NEIGHBOURS = 10
MAX_DENSE = 3000
SPARSE_SLOTS = 64


class Visits:
    """Visits 0, 1, ... in the order of the round that they were made from."""

    def __init__(self, network: Network, trips: Trips, prices: Prices) -> None:
        self._network, self._prices = network, prices
        counts = _covering_counts(network, trips)
        leaves, enters = (groups.tolist() for groups in network.ends(trips.arcs))
        blocks = walk(leaves, enters, counts.tolist(), 0)
        self._tour = trips.arcs.take(ints([a for repeat, arcs in blocks for a in arcs * repeat]))
        self._rest = Trips.of(trips.arcs, trips.counts - counts)
        self.drops, self.pickups = self._tour.tails, np.roll(self._tour.heads, 1)
        self.size = len(self.drops)
        self._unknown = NO_WAY // (self.size + 8)

    def costs(self, known: Arcs, ranks: Ints) -> tuple[Ints, Ints]:
        """Reduced costs between visits, as `moves.cost` reads them, and each one's neighbours.

        Without a table only `known` arcs have a cost. Lower `ranks` make nearer neighbours.
        """
        links, ranks = self._links(known, ranks)
        best = best_of_each(links.tails, ranks, NEIGHBOURS)
        tails = links.tails[best]
        near = np.full((self.size, NEIGHBOURS), -1)
        near[tails, np.arange(len(tails)) - np.searchsorted(tails, tails)] = links.heads[best]

        legs, prices = self._network.legs, self._prices
        if legs.has_table and self.size <= MAX_DENSE:
            table = legs.block(self.drops, self.pickups)
            table -= prices.drops[self.drops, None] + prices.pickups[self.pickups]
            return np.clip(table, -self._unknown, self._unknown, out=table), near
        own = np.arange(self.size)
        links = Arcs.joined(
            Arcs(own, np.roll(own, -1), prices.reduced(self._tour)),
            links.take(best_of_each(links.tails, ranks, SPARSE_SLOTS * 5 // 8)),
        )
        rows = np.full((max(self.size, 2 * SPARSE_SLOTS + 1), 2 * SPARSE_SLOTS), -1)  # never square
        rows[:, 1::2] = self._unknown
        fill_rows(rows, links.tails, links.heads, np.minimum(links.lengths, self._unknown))
        return rows, near

    def trips(self, successors: Ints, costs: Ints) -> Trips | None:
        """The round for a tour whose arcs have these reduced costs, unless one is unknown."""
        if (np.abs(costs) >= self._unknown).any():
            return None
        pickups = self.pickups[successors]
        lengths = costs + self._prices.drops[self.drops] + self._prices.pickups[pickups]
        return Trips.of(Arcs(self.drops, pickups, lengths), np.ones_like(costs)) + self._rest

    def _links(self, arcs: Arcs, ranks: Ints) -> tuple[Arcs, Ints]:
        """Arcs between visits: from each at an arc's drop to a couple at its pickup."""
        chosen = best_of_each(arcs.tails, ranks, SPARSE_SLOTS)
        arcs, ranks = arcs.take(chosen), ranks[chosen]
        starts = np.searchsorted(arcs.tails, np.arange(len(self._network.supply) + 1))
        tails, offsets = spread(np.diff(starts)[self.drops])
        which = starts[self.drops[tails]] + offsets

        by_pickup = np.argsort(self.pickups, kind="stable")
        sizes = np.bincount(self.pickups)
        link, offsets = spread(np.minimum(sizes[arcs.heads[which]], 2))
        tails, which = tails[link], which[link]
        pickups = arcs.heads[which]
        heads = by_pickup[(np.cumsum(sizes) - sizes)[pickups] + (tails + offsets) % sizes[pickups]]
        links = Arcs(tails, heads, self._prices.reduced(arcs)[which])
        return links.take(tails != heads), ranks[which][tails != heads]


def _covering_counts(network: Network, trips: Trips) -> Ints:
    """The fewest trips, at least one on each arc, that leave each group as often as they enter."""
    ones = np.ones_like(trips.counts)
    leaves, enters = network.ends(trips.arcs)
    surplus = sum_by(enters, ones, network.groups) - sum_by(leaves, ones, network.groups)
    spare = (trips.counts > 1) & (leaves != enters)
    solved = min_cost_flow(surplus, Arcs(leaves, enters, ones).take(spare), trips.counts[spare] - 1)
    assert solved is not None
    counts = ones.copy()
    counts[spare] += solved[0]
    return counts
