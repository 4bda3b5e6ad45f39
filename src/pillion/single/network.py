"""The solver's view of a problem: empty trips must lead from drops to pickups.

Each place where loads are set down is a drop node, and each place where they are picked up is a
pickup node. Orders tie nodes into groups. Trips make a round exactly when they use up every drop's
supply and every pickup's demand, and connect all groups.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from pillion.model.arrays import NO_WAY, Arcs, Ints, Mask, components, exact_dot, ints, sum_by
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.travel import BATCH, Travel, cheapest_in_table
from pillion.travel.line import along_line
from pillion.travel.points import PointSet

MAX_TABLE_CELLS = 2500**2
"""Six times as many are kept where cheap arcs can only be found by measuring all."""
FEW_COMPONENTS = 100
"""A flow in more parts is scattered: joining it takes a while, and gives a poor round."""


@runtime_checkable
class OnGraph(Protocol):
    """Streets: a leg leaves stop s from the graph's place s, and reaches it at `arrivals[s]`."""

    arrivals: Ints
    is_contracted: bool
    """Whether the map has a hierarchy, so that a table is quicker than a flow on its graph."""

    def graph(self) -> Travel: ...


@dataclass(frozen=True, eq=False)
class Trips:
    """Empty trips: distinct arcs from drop to pickup, sorted, each driven `counts` times."""

    arcs: Arcs
    counts: Ints

    @classmethod
    def of(cls, arcs: Arcs, counts: Ints) -> Self:
        """Adds up repeated arcs and leaves out unused ones."""
        arcs, counts = arcs.take(counts > 0), counts[counts > 0]
        _, first, which = np.unique(arcs.keys(), return_index=True, return_inverse=True)
        return cls(arcs.take(first), sum_by(which, counts, len(first)))

    def __add__(self, other: "Trips") -> "Trips":
        return Trips.of(Arcs.joined(self.arcs, other.arcs), np.append(self.counts, other.counts))

    @cached_property
    def length(self) -> int:
        return exact_dot(self.arcs.lengths, self.counts)


class NodePrices(NamedTuple):
    """Duals of the balance: no usable arc is shorter than its two prices together."""

    drops: Ints
    pickups: Ints

    def reduced(self, arcs: Arcs) -> Ints:
        return arcs.lengths - self.drops[arcs.tails] - self.pickups[arcs.heads]


class TripFlow(NamedTuple):
    """Trips that balance but may not connect, with a lower bound on all that do."""

    trips: Trips
    prices: NodePrices
    bound: int
    detour: int = 0
    """What connecting is known to add to the bound."""


class Hints(NamedTuple):
    """From the LP: promising arcs with ranks, lowest first, and a round near its solution."""

    arcs: Arcs
    ranks: Ints
    rounded: Trips | None


class EmptyLegs:
    """Lengths from drop nodes to pickup nodes, from a table while one is small enough."""

    def __init__(self, travel: Travel, drops: Ints, pickups: Ints, *, sparse: bool = False) -> None:
        self.travel, self.drops, self.pickups = travel, drops, pickups
        most = MAX_TABLE_CELLS * (1 if travel.can_search else 6)
        self.has_table = not sparse and len(drops) * len(pickups) <= most

    @cached_property
    def table(self) -> Ints:
        table = np.empty((len(self.drops), len(self.pickups)), np.int64)
        step = max(1, BATCH // len(self.pickups))
        for start in range(0, len(table), step):
            table[start : start + step] = self._measure(
                self.drops[start : start + step], self.pickups
            )
        return table

    def block(self, drops: Ints, pickups: Ints) -> Ints:
        if self.has_table:
            return self.table[drops[:, None], pickups]
        return self._measure(self.drops[drops], self.pickups[pickups])

    def arcs(self, drops: Ints, pickups: Ints) -> Arcs:
        if self.has_table:
            return Arcs(drops, pickups, self.table[drops, pickups])
        sources, targets = self.drops[drops], self.pickups[pickups]
        lengths = self.travel.lengths(sources, np.where(targets == ANYWHERE, sources, targets))
        return Arcs(drops, pickups, lengths)

    def cheapest(
        self,
        bonus: Ints,
        limits: Ints | None = None,
        count: int = 2**31,
        between: tuple[Ints, Ints] | None = None,
    ) -> Iterator[Arcs]:
        """`Travel.cheapest` from drops to pickups: all of them, or those `between` lists."""
        drops, pickups = between or (np.arange(len(self.drops)), np.arange(len(self.pickups)))
        limits = np.full(len(self.drops), NO_WAY) if limits is None else limits
        if self.has_table:
            step = max(1, BATCH // len(self.pickups))
            for start in range(0, len(drops), step):
                rows = drops[start : start + step]
                table = self.block(rows, pickups) if between else self.table[start : start + step]
                found = cheapest_in_table(table, bonus[pickups], limits[rows], count)
                yield Arcs(rows[found.tails], pickups[found.heads], found.lengths)
            return
        is_free = self.pickups[pickups] == ANYWHERE
        for free in pickups[is_free]:
            rows = drops[-bonus[free] < limits[drops]]
            yield Arcs(rows, np.full(len(rows), free), np.zeros_like(rows))
        pickups = pickups[~is_free]
        sources, targets = self.drops[drops], self.pickups[pickups]
        for found in self.travel.cheapest(sources, targets, bonus[pickups], limits[drops], count):
            yield Arcs(drops[found.tails], pickups[found.heads], found.lengths)

    def _measure(self, sources: Ints, targets: Ints) -> Ints:
        is_free = targets == ANYWHERE
        table = self.travel.table(sources, np.where(is_free, sources[0], targets))
        table[:, is_free] = 0
        return table


@dataclass(frozen=True, eq=False)
class Network:
    legs: EmptyLegs
    supply: Ints
    demand: Ints
    groups: int
    drop_group: Ints
    pickup_group: Ints

    @classmethod
    def in_one_group(cls, legs: EmptyLegs, supply: Ints, demand: Ints) -> Self:
        """For trips that only have to balance."""
        return cls(legs, supply, demand, 1, np.zeros_like(supply), np.zeros_like(demand))

    @cached_property
    def group_loads(self) -> Ints:
        return sum_by(self.drop_group, self.supply, self.groups)

    def ends(self, arcs: Arcs) -> tuple[Ints, Ints]:
        """The groups that each arc leaves and enters."""
        return self.drop_group[arcs.tails], self.pickup_group[arcs.heads]

    def components(self, arcs: Arcs) -> tuple[int, Ints]:
        return components(self.groups, *self.ends(arcs))

    def is_scattered(self, trips: Trips) -> bool:
        return self.components(trips.arcs)[0] > FEW_COMPONENTS

    def parts_with(self, ways: Arcs, stops: Ints, size: int) -> tuple[int, Ints]:
        """The `components` of `size` places, tied by ways and by the groups at the `stops`."""
        groups = np.append(self.drop_group, self.pickup_group) + size
        return components(
            size + self.groups, np.append(ways.tails, stops), np.append(ways.heads, groups)
        )

    def usable(self, arcs: Arcs) -> Mask:
        """False where there is no way, and where a lone load would lead back to itself."""
        leaves, enters = self.ends(arcs)
        is_loop = (leaves == enters) & (self.group_loads[leaves] == 1) & (self.groups > 1)
        return np.asarray((arcs.lengths < NO_WAY) & ~is_loop)

    def only_usable(self, arcs: Arcs) -> Arcs:
        return arcs.take(self.usable(arcs))

    def candidates(self, prices: NodePrices, count: int) -> Arcs:
        """About `count` usable arcs from each drop, those of least reduced cost."""
        return self.only_usable(Arcs.joined(*self.legs.cheapest(prices.pickups, count=count + 1)))

    def value(self, prices: NodePrices) -> int:
        return exact_dot(prices.drops, self.supply) + exact_dot(prices.pickups, self.demand)

    def balances(self, trips: Trips) -> bool:
        sent = sum_by(trips.arcs.tails, trips.counts, len(self.supply))
        received = sum_by(trips.arcs.heads, trips.counts, len(self.demand))
        return np.array_equal(sent, self.supply) and np.array_equal(received, self.demand)

    def is_round(self, trips: Trips) -> bool:
        drivable = bool((trips.arcs.lengths < NO_WAY).all())
        return drivable and self.balances(trips) and self.components(trips.arcs)[0] == 1


class Loads(NamedTuple):
    """The orders that have loads, between nodes. The last is the free one from end to home."""

    orders: Ints
    """Positions in the problem's orders, without that last one."""
    pickups: Ints
    drops: Ints
    counts: Ints


def make_network(problem: Problem) -> tuple[Network, Loads]:
    orders = ints(np.flatnonzero(problem.counts))[problem.served_at_home :]
    counts = np.append(problem.counts[orders], 1)
    drops, drop_of = _nodes(problem, np.append(problem.drops[orders], problem.home))
    pickups, pickup_of = _nodes(problem, np.append(problem.pickups[orders], problem.end))
    loads = Loads(orders, pickup_of, drop_of, counts)
    return connect(EmptyLegs(problem.travel.costs, drops, pickups), loads), loads


def _nodes(problem: Problem, places: Ints) -> tuple[Ints, Ints]:
    """The distinct places, and which each is. Many points are worked on faster in their order."""
    distinct, which = np.unique(places, return_inverse=True)
    if len(distinct) ** 2 <= MAX_TABLE_CELLS or not isinstance(problem.travel, PointSet):
        return distinct, which
    order = np.argsort(along_line(problem.travel, distinct), kind="stable")
    return distinct[order], ints(np.argsort(order)[which])


def connect(legs: EmptyLegs, loads: Loads) -> Network:
    drops, pickups = len(legs.drops), len(legs.pickups)
    groups, group_of = components(drops + pickups, loads.drops, loads.pickups + drops)
    supply = sum_by(loads.drops, loads.counts, drops)
    demand = sum_by(loads.pickups, loads.counts, pickups)
    return Network(legs, supply, demand, groups, group_of[:drops], group_of[drops:])
