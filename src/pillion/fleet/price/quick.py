"""Prices on a few arcs for each order, and chooses those arcs afresh as the prices move."""

import numpy as np

from pillion.fleet.graph import Outing, Prices, graphs_of, lay_out, lower_floors, no_floors
from pillion.fleet.instance import EARLY, FAR, LATE, SPAN, Instance
from pillion.fleet.master.lp import Master
from pillion.fleet.pairs import Worth, best_pairs, grains
from pillion.fleet.price.sketch import sketch
from pillion.model.arrays import Ints, ints

ARCS_EACH = 10
RANKING_STRETCHES = 8
SLOTS_PER_LOAD = 4
CROWDED = 2
PASSES = 4
"""At most so many kinds or departures are priced in one round."""


class QuickPricer:
    def __init__(
        self, instance: Instance, loads_per_shift: float, rng: np.random.Generator, halt: Ints
    ) -> None:
        self._instance, self._rng, self._halt = instance, rng, halt
        orders = len(instance.orders)
        slots = int(min(SLOTS_PER_LOAD * (loads_per_shift + 2), 2000, 4e6 // orders + 16))
        self._slots = np.empty((3, slots, orders), np.int64)
        self._nodes, self._marks = np.empty((orders, 9), np.int64), np.empty((orders, 5), np.int64)
        self._labels = np.empty((slots * orders, 4), np.int64)
        self._endings = np.empty((orders, 2), np.int64)
        self._turn = 0

    def choose_arcs(self, left: Ints, worth: Worth) -> None:
        pairs = best_pairs(self._instance, left, worth, ARCS_EACH, self._halt)
        self.graphs = graphs_of(self._instance, pairs.tails, pairs.heads)

    def rechoose_arcs(self, master: Master) -> None:
        """Of all pairs, those on the best shifts that join a label's start to another's end."""
        orders, prices = self._instance.orders, master.prices()
        opens = ints(orders[:, EARLY])
        grain = grains(opens, orders[:, LATE], RANKING_STRETCHES)
        floors = [no_floors(len(orders), RANKING_STRETCHES) for _ in range(2)]
        for outing in self._outings(master, 3 * PASSES):
            for is_backwards in (False, True):
                labels = self._sketch(master.left, prices, outing, is_backwards)
                lower_floors(labels, opens, grain, is_backwards, floors[is_backwards])
        before, after = (np.minimum(each, FAR // 8) for each in floors)
        self.choose_arcs(master.left, Worth(before, after, prices.weight))

    def add_shifts(self, master: Master) -> int:
        """One round, by turns forwards and backwards. Gives how many shifts were new.

        The best shifts crowd on the same few orders, so further passes leave those orders out.
        """
        prices, added, passes = master.prices(), 0, 0
        while passes < PASSES:
            self._turn += 1
            before, outings = added, self._outings(master, PASSES)
            for outing in outings:
                is_backwards = bool((self._turn + outing.kind) % 2)
                left = master.left * (master.crowding < CROWDED)
                labels = self._sketch(left, prices, outing, is_backwards)
                added += master.harvest(outing.kind, labels, self._endings, is_backwards)
            passes += len(outings)
            if added == before or not (master.crowding >= CROWDED).any():
                break
        return added

    def _outings(self, master: Master, most: int) -> list[Outing]:
        """Where the start is free, some departures are tried, each with its whole shift."""
        kinds, outings = self._instance.kinds, []
        idle = np.flatnonzero(master.idle)
        turns = np.repeat(idle, np.where(kinds[idle, SPAN] < FAR, most, 1))
        for kind in (self._rng.permutation(turns)[:most] if len(turns) > most else turns).tolist():
            start, finish, longest = kinds[kind, EARLY : SPAN + 1].tolist()
            if longest < FAR:
                orders = self._instance.orders
                order = self._rng.choice(np.flatnonzero(master.left))
                early, late = orders[order, EARLY : LATE + 1].tolist()
                begins = early + self._rng.random() * (late - early)
                leaves = int(begins - self._rng.random() * (longest - orders[order, SPAN]))
                start = max(start, min(leaves, finish - longest))
                finish = start + longest
            outings.append(Outing(kind, start, start, finish))
        return outings

    def _sketch(self, left: Ints, prices: Prices, outing: Outing, is_backwards: bool) -> Ints:
        lay_out(self._instance, left, prices, outing, is_backwards, self._nodes)
        hours = (-outing.finish, -outing.start) if is_backwards else (outing.start, outing.finish)
        work = self._slots, self._marks, self._labels, self._endings
        count = sketch(self.graphs[is_backwards], self._nodes, prices.weight, *hours, *work)
        return self._labels[:count]
