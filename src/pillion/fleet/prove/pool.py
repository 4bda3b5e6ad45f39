"""A list of duties as arrays, and the rows that a search puts on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pillion.fleet.instance import Instance
from pillion.fleet.roster import Duty
from pillion.model.arrays import Floats, Ints, ints

Visits = NDArray[np.int16]
"""A row for each order: how many of its loads each duty carries."""
MOST_SEPARATED = 60


class Pool(NamedTuple):
    kinds: Ints
    costs: Ints
    stops: NDArray[np.int32]
    """A row for each duty, filled up with -1."""

    @classmethod
    def of(cls, duties: Sequence[Duty]) -> "Pool":
        stops = np.full((len(duties), max([1, *(len(d.stops) for d in duties)])), -1, np.int32)
        for row, duty in zip(stops, duties, strict=True):
            row[: len(duty.stops)] = duty.stops
        return cls(ints([duty.kind for duty in duties]), ints([d.cost for d in duties]), stops)

    def take(self, which: Ints) -> "Pool":
        return Pool(self.kinds[which], self.costs[which], self.stops[which])

    def duty(self, at: int) -> Duty:
        stops = self.stops[at]
        return Duty(int(self.kinds[at]), tuple(stops[stops >= 0].tolist()), int(self.costs[at]))

    def visits(self, instance: Instance) -> Visits:
        visits = np.zeros((len(instance.orders) + 1, len(self.kinds)), np.int16)
        for column in self.stops.T:
            visits[column, np.arange(len(column))] += 1
        return visits[:-1]


class Row(NamedTuple):
    """Holds a sum over the duties driven between two numbers.

    "half": half the loads that a duty carries of some orders, rounded down. "both": the duties
    with both of two orders. "kind": those of a kind, or of any, with an order, or with any.
    "duty": one duty.
    """

    form: str
    of: tuple[int, ...]
    least: int
    most: int

    def values(self, ids: Ints, kinds: Ints, visits: Visits) -> NDArray[np.int16]:
        if self.form == "half":
            return np.asarray(visits[[*self.of]].sum(axis=0, dtype=np.int16) // 2)
        if self.form == "both":
            chosen = (visits[self.of[0]] > 0) & (visits[self.of[1]] > 0)
        elif self.form == "kind":
            kind, order = self.of
            chosen = ((kinds == kind) | (kind < 0)) & ((visits[order] > 0) | (order < 0))
        else:
            chosen = ids == self.of[0]
        return np.asarray(chosen.astype(np.int16))


def violated_halves(visits: Visits, shares: Floats, counts: Ints) -> list[Row]:
    """Cuts on one order or three whose loads are odd in number: one of those stays unpaired."""
    is_split = np.abs(shares - np.rint(shares)) > 1e-6
    orders = np.flatnonzero(visits[:, is_split].any(axis=1))
    visits, counts = visits[orders], counts[orders]
    odd, pairs = (visits % 2).astype(np.float64), (visits // 2) @ shares - counts / 2
    both = (odd * shares) @ odd.T
    singles = np.flatnonzero(counts % 2).tolist()
    found: list[tuple[float, tuple[int, ...]]] = [(pairs[a] + 0.5, (a,)) for a in singles]
    for a in range(len(orders) - 2):
        rest, own = slice(a + 1, None), odd[a] > 0
        all_three = (odd[rest][:, own] * shares[own]) @ odd[rest][:, own].T
        alone = both[a, rest] + pairs[rest]
        excess = alone[:, None] + alone + both[rest, rest] - 2 * all_three + pairs[a] + 0.5
        excess = np.triu(excess * ((counts[rest, None] + counts[rest] + counts[a]) % 2), 1)
        for cell in np.argsort(-excess, axis=None)[:4].tolist():
            b, c = divmod(cell, len(excess))
            found.append((excess[b, c], (a, a + 1 + b, a + 1 + c)))
    cuts, uses = list[Row](), np.zeros(len(orders))
    for violation, members in sorted(found, reverse=True):
        if violation > 0.05 and uses[[*members]].max() < 5 and len(cuts) < MOST_SEPARATED:
            uses[[*members]] += 1
            most = int(counts[[*members]].sum()) // 2
            cuts.append(Row("half", tuple(orders[[*members]].tolist()), 0, most))
    return cuts
