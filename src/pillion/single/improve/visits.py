"""Turns trips into a tour that local search can reorder, and back.

A visit enters a group at a pickup and leaves it at a drop. The tour takes just enough trips to
drive every arc once; the rest balance among themselves and stay as they are. Any order of the
visits passes every group, so it is a round.
"""

from typing import Self

import numpy as np

from pillion.engine.flow import min_cost_flow
from pillion.engine.graphs import by_row, entries_of, row_starts
from pillion.model.arrays import NO_WAY, Arcs, Ints, best_of_each, ints, spread, sum_by
from pillion.single.euler import walk
from pillion.single.improve.moves import VisitCosts, fill_rows
from pillion.single.network import Network, NodePrices, Trips

NEIGHBOURS = 10
"""Tried from each visit. A chain's step costs the square of this."""
MAX_DENSE = 3000
"""Visits in a square table, which then takes 72 MB."""
SPARSE_SLOTS = 64
"""In a hashed row. At most five eighths are filled, which keeps the probes short."""


class Visits:
    """Visits 0, 1, ... in the order of the round that they were made from."""

    def __init__(self, network: Network, prices: NodePrices, tour: Arcs, rest: Trips) -> None:
        self._network, self._prices, self._tour, self._rest = network, prices, tour, rest
        self.drops, self.pickups, self.lengths = tour.tails, np.roll(tour.heads, 1), tour.lengths
        self.size = len(self.drops)
        self._unknown = NO_WAY // (self.size + 8)

    @classmethod
    def of(cls, network: Network, trips: Trips, prices: NodePrices) -> Self:
        counts = _covering_counts(network, trips)
        leaves, enters = (groups.tolist() for groups in network.ends(trips.arcs))
        blocks = walk(leaves, enters, counts.tolist(), 0)
        tour = trips.arcs.take(ints([arc for repeat, arcs in blocks for arc in arcs * repeat]))
        return cls(network, prices, tour, Trips.of(trips.arcs, trips.counts - counts))

    def only(self, chosen: Ints) -> Self:
        """Only the trips from these visits may change; each stretch between them is one visit."""
        is_open = np.isin(np.arange(self.size), chosen)
        rest = self._rest + Trips.of(self._tour, ints(~is_open))
        return type(self)(self._network, self._prices, self._tour.take(is_open), rest)

    def table(self) -> Ints:
        """All reduced costs between visits."""
        table = self._network.legs.block(self.drops, self.pickups)
        table -= self._prices.drops[self.drops, None] + self._prices.pickups[self.pickups]
        return ints(np.clip(table, -self._unknown, self._unknown, out=table))

    def skew(self) -> float:
        """By what share the trips would differ if the visits came in the opposite order."""
        backs = self._network.legs.arcs(np.roll(self.drops, -1), self.pickups).lengths
        differences = np.abs(backs - self.lengths).sum(dtype=float)
        return float(differences / max(1, self.lengths.sum(dtype=float)))

    def both_ways(self) -> Ints:
        """The lengths between visits, there and back together."""
        table = np.minimum(self._network.legs.block(self.drops, self.pickups), self._unknown)
        return ints(table + table.T)

    def costs(self, known: Arcs, ranks: Ints) -> VisitCosts:
        """Reduced costs between visits, and each one's neighbours.

        Without a table only `known` arcs have a cost. Lower `ranks` make nearer neighbours.
        """
        links, ranks = self._links(known, ranks)
        best = best_of_each(links.tails, ranks, NEIGHBOURS)
        tails = links.tails[best]
        near = np.full((self.size, NEIGHBOURS), -1)
        near[tails, np.arange(len(tails)) - np.searchsorted(tails, tails)] = links.heads[best]

        prices = self._prices
        if self._network.legs.has_table and self.size <= MAX_DENSE:
            return VisitCosts(self.table(), False, near)
        own = np.arange(self.size)
        links = Arcs.joined(
            Arcs(own, np.roll(own, -1), prices.reduced(self._tour)),
            links.take(best_of_each(links.tails, ranks, SPARSE_SLOTS * 5 // 8)),
        )
        rows = np.full((self.size, 2 * SPARSE_SLOTS), -1)
        rows[:, 1::2] = self._unknown
        fill_rows(rows, links.tails, links.heads, np.minimum(links.lengths, self._unknown))
        return VisitCosts(rows, True, near)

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
        starts = row_starts(arcs.tails, len(self._network.supply))
        tails, which = entries_of(starts, self.drops)

        firsts, by_pickup = by_row(self.pickups, len(self._network.demand))
        sizes = np.diff(firsts)
        link, offsets = spread(np.minimum(sizes[arcs.heads[which]], 2))
        tails, which = tails[link], which[link]
        pickups = arcs.heads[which]
        heads = by_pickup[firsts[pickups] + (tails + offsets) % sizes[pickups]]
        links = Arcs(tails, heads, self._prices.reduced(arcs)[which])
        return links.take(tails != heads), ranks[which][tails != heads]


def dense_costs(rows: Ints) -> VisitCosts:
    """A square table, with the neighbours that it gives."""
    table = rows.copy()
    count, near = min(NEIGHBOURS, len(table) - 1), np.full((len(table), NEIGHBOURS), -1)
    np.fill_diagonal(table, 4 * NO_WAY)
    best = np.argpartition(table, count, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(table, best, axis=1), axis=1, kind="stable")
    near[:, :count] = np.take_along_axis(best, order, axis=1)
    return VisitCosts(rows, False, near)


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
