"""Rows of the LP beyond balance. Each counts the trips that leave some sets of groups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pillion.arrays import Arcs, Floats, Ints, ints, sum_by
from pillion.kernels import kernel
from pillion.solver.network import Network

MAX_INSIDE = 24


@dataclass(frozen=True, eq=False)
class Cut:
    """In every round, the trips that leave each of `sets` add up to `least` or more."""

    sets: tuple[Ints, ...]
    least: int

    @classmethod
    def of(cls, groups: int, sets: list[Ints], least: int = 1) -> "Cut":
        """As many trips enter a set as leave it, so its smaller side serves."""
        sides = []
        for members in sets:
            if 2 * len(members) > groups:
                outside = np.ones(groups, dtype=bool)
                outside[members] = False
                members = np.flatnonzero(outside)
            sides.append(np.sort(members))
        return cls(tuple(sides), least)

    @cached_property
    def key(self) -> frozenset[bytes]:
        return frozenset(members.tobytes() for members in self.sets)


class CutMatrix:
    """The coefficients of some cuts, for any arcs.

    A small set has fewer arcs inside than leaving, so its trips are counted as its loads less
    those inside. The loads make up the row's `offset`.
    """

    def __init__(self, network: Network, cuts: list[Cut]) -> None:
        self._network, self._rows = network, len(cuts)
        sets = [members for cut in cuts for members in cut.sets]
        sizes = ints([len(members) for members in sets])
        self._row_of = np.repeat(np.arange(len(cuts)), ints([len(cut.sets) for cut in cuts]))
        self._by_leaving = ints(sizes > MAX_INSIDE)
        self._members = np.concatenate([sizes[:0], *sets])
        self._owners = np.repeat(np.arange(len(sets)), sizes)
        self._sets = self._owners[np.argsort(self._members, kind="stable")]
        self._starts = np.append(0, np.cumsum(np.bincount(self._members, minlength=network.groups)))
        loads = sum_by(self._owners, network.group_loads[self._members], len(sets))
        self.offsets = sum_by(self._row_of, loads * (1 - self._by_leaving), len(cuts))
        self.size = len(self._members)

    def entries(self, arcs: Arcs) -> tuple[Ints, Ints, Floats]:
        """Arc, row and value of each coefficient, sorted by arc."""
        leaves, enters = self._network.ends(arcs)
        found = np.empty((3, int(np.diff(self._starts)[leaves].sum())), np.int64)
        count = _list_entries(
            leaves, enters, self._starts, self._sets, self._by_leaving, self._row_of, found
        )
        columns, rows, values = found[:, :count]
        return columns[values != 0], rows[values != 0], values[values != 0].astype(np.float64)

    def charges(self, arcs: Arcs, duals: Ints) -> Ints:
        """Each arc's coefficients times `duals`."""
        weights = duals[self._row_of]
        live = weights[self._sets] != 0
        starts = np.append(0, np.cumsum(live))[self._starts]
        leaves, enters = self._network.ends(arcs)
        inside = np.empty_like(leaves)
        _sum_inside(leaves, enters, starts, self._sets[live], weights, weights * 0, inside)
        return self._for_groups(weights * self._by_leaving)[leaves] - inside

    def most_charged(self, duals: Ints) -> Ints:
        """For each group, a ceiling on the charge of any arc that leaves it."""
        weights = duals[self._row_of]
        return self._for_groups(weights * self._by_leaving - np.minimum(weights, 0))

    def _for_groups(self, weights: Ints) -> Ints:
        return sum_by(self._members, weights[self._owners], self._network.groups)


@kernel
def _list_entries(
    leaves: Ints,
    enters: Ints,
    starts: Ints,
    sets: Ints,
    by_leaving: Ints,
    row_of: Ints,
    found: Ints,
) -> int:
    count = 0
    for arc in range(len(leaves)):
        other, stop = starts[enters[arc]], starts[enters[arc] + 1]
        for own in sets[starts[leaves[arc]] : starts[leaves[arc] + 1]]:
            while other < stop and sets[other] < own:
                other += 1
            value = by_leaving[own] - (other < stop and sets[other] == own)
            if count and found[0, count - 1] == arc and found[1, count - 1] == row_of[own]:
                found[2, count - 1] += value
            elif value:
                found[0, count], found[1, count], found[2, count] = arc, row_of[own], value
                count += 1
    return count


@kernel
def _sum_inside(
    leaves: Ints, enters: Ints, starts: Ints, sets: Ints, weights: Ints, marked: Ints, sums: Ints
) -> None:
    """For each arc, the weight of the sets that hold both its ends. Fastest sorted by tail."""
    current = 0
    for arc in range(len(leaves)):
        if not arc or leaves[arc] != current:
            for at in range(starts[current], starts[current + 1]):
                marked[sets[at]] = 0
            current = leaves[arc]
            for at in range(starts[current], starts[current + 1]):
                marked[sets[at]] = weights[sets[at]]
        total = 0
        for at in range(starts[enters[arc]], starts[enters[arc] + 1]):
            total += marked[sets[at]]
        sums[arc] = total
