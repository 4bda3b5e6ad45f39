"""Column generation: the master and the heuristic pricer in turn, from bold steps to fine ones."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pillion.fleet.columns.master import Magnitudes, Master
from pillion.fleet.columns.store import FLEET_ROWS, MOST_CROWDED
from pillion.fleet.flow.successors import Flow
from pillion.fleet.instance import Rates
from pillion.fleet.objective import Goal
from pillion.fleet.pairs import Scoring
from pillion.fleet.pricing.heuristic import HeuristicPricer, some_outings
from pillion.fleet.pricing.labels import Outing
from pillion.fleet.state import SearchState
from pillion.model.arrays import Floats, Ints, exact_dot, ints
from pillion.model.stopwatch import STOPWATCH

FIRST_PACE, LAST_PACE = 0.3, 0.1
"""A dual's step, as a share of an ordinary dual: bold while far out, then fine enough to settle."""
SETTLED, MOST_TURNS = 1e-3, 40
"""The LP has settled once a turn changes its value by less than this share."""
PASSES, MOST_PASSES = 4, 32
"""So many vehicle types or departures are priced in one round, or with many types a fifth."""
RELATED = 16
"""For each order, so many others are drawn, along which a part of the plan grows."""


class Guide(NamedTuple):
    """What the flow and the LP have taught about each order, for searches that start later."""

    scales: Magnitudes
    duals: Floats
    leaving: Ints
    entering: Ints
    """The flow's duals, for the orders and then the vehicle types."""
    related: Ints
    """For each order, some that it might share a route with."""

    def part(self, orders: Ints, types: Ints) -> "Guide":
        nodes = np.append(orders, types + len(self.duals))
        leaving, entering = self.leaving[nodes], self.entering[nodes]
        return Guide(self.scales, self.duals[orders], leaving, entering, ints([]))


def guide_from(state: SearchState, flow: Flow, goal: Goal) -> Guide:
    instance, (tails, heads, costs), amounts = state.instance, flow.arcs, flow.amounts
    orders, size, loads = instance.orders, len(instance.orders), instance.loads
    is_between = (tails < size) & (heads < size)
    legs = instance.cells(orders[tails[is_between]], orders[heads[is_between]])
    per_load = (float(legs.time @ amounts[is_between]) + float(orders.busy @ orders.loads)) / loads
    loads_per_shift = min(float(instance.hours.max()) / max(per_load, 1e-9) + 1, loads)
    if lengths := [len(route.stops) for route in state.incumbent.routes]:
        loads_per_shift = min(loads_per_shift, 3 * max(lengths))  # waits may fill most of a day
    empty = state.incumbent.cost - exact_dot(state.incumbent.usage(instance)[0], orders.cost)
    usual = max(float(costs.astype(float) @ amounts) / loads, empty / loads / 4, 0.1)
    usual = max(usual, exact_dot(orders.price, orders.loads) / loads / 4)  # driving may be free
    usual += goal.weights.vehicles / loads_per_shift
    dearest = max(goal.weights.left, int(goal.penalties(orders).max()))
    duals = np.clip(flow.leaving[:size] + flow.entering[:size], -dearest, dearest).astype(float)
    if flow.bound < 0:  # it was stopped long before its duals meant anything
        duals = np.where(orders.required, usual, goal.penalties(orders) / 2)
        flow = flow._replace(leaving=0 * flow.leaving, entering=0 * flow.entering)
    nodes = np.append(np.arange(size), flow.yard_of + size)
    scales = Magnitudes(usual, dearest, loads_per_shift)
    return Guide(scales, duals, flow.leaving[nodes], flow.entering[nodes], ints([]))


class ColumnGeneration:
    def __init__(
        self, state: SearchState, master: Master, guide: Guide, rng: np.random.Generator
    ) -> None:
        self.state, self.master, self._rng, self._turn = state, master, rng, 0
        instance, size = master.instance, len(master.left)
        self.pricer = HeuristicPricer(instance, guide.scales.loads_per_shift, state.halt)
        before, after = -guide.leaving[:size, None], -guide.entering[:size, None]
        rates = instance.least_rates if any(instance.least_rates) else Rates(0, 1)
        self.pricer.choose_arcs(master.left, Scoring(before, after, rates))

    def run(self, rounds: int, pace: float, steps: int = 2) -> None:
        for _ in range(rounds):
            self.state.check()
            self._add_routes()
            self.master.solve(pace, steps)

    def converge(self, rounds: int, seconds: float = math.inf) -> Iterator[bool]:
        """Runs until the LP settles or the time is spent, with a pause every so many rounds."""
        master, value, pace = self.master, math.inf, FIRST_PACE
        size, began = master.scales.dual * int(master.left.sum()), STOPWATCH.now()
        for turn in range(MOST_TURNS):
            self.run(rounds, pace)
            self.rechoose_arcs()
            change, value = abs(master.estimate() - value) / size, master.estimate()
            if (turn > 2 and change < SETTLED) or STOPWATCH.now() > began + seconds:
                return
            pace = max(pace * (0.6 if change < 0.05 else 1), LAST_PACE)
            yield True

    def rechoose_arcs(self) -> None:
        master = self.master
        outings = self._outings(2 * PASSES + self._passes())
        self.pricer.rechoose_arcs(master.left, master.whole_duals(), outings)

    def neighbours(self) -> Ints:
        """For each order, some of those that may come before it or after."""
        related = np.repeat(np.arange(len(self.master.left)), RELATED).reshape(-1, RELATED)
        for side, (starts, arcs) in enumerate(self.pricer.graphs):
            has = np.flatnonzero(np.diff(starts))
            drawn = self._rng.integers(starts[has], starts[has + 1], (RELATED // 2, len(has))).T
            related[has, side::2] = arcs.head[drawn]
        return related

    def related(self) -> Ints:
        """For each order, four neighbours, and some that share the LP's routes with it."""
        (size,), starts, entries = self.master.columns[:3]
        orders, shares, related = len(self.master.left), self.master.shares, self.neighbours()
        lengths = np.diff(starts[: size + 1])
        columns, rows = np.repeat(np.arange(size), lengths), entries[: starts[size]]
        is_used = (rows < orders) & (shares[columns] > 0) & (lengths[columns] > FLEET_ROWS)
        order = np.flatnonzero(is_used)[np.argsort(rows[is_used], kind="stable")]
        odds = np.cumsum(np.append(0, shares[columns[order]] ** 0.5))
        spans = odds[np.searchsorted(rows[order], np.arange(orders + 1))]
        own = np.flatnonzero(np.diff(spans))
        points = self._rng.uniform(spans[own], spans[own + 1], (RELATED - 4, len(own))).T
        drawn = columns[order[np.searchsorted(odds[1:-1], points)]]
        related[own, 4:] = entries[starts[drawn] + self._rng.integers(lengths[drawn] - FLEET_ROWS)]
        return related

    def _passes(self) -> int:
        """For one round. Fewer give a rough LP sooner, so there is one for each second left."""
        types = np.count_nonzero(self.master.idle)
        return int(max(PASSES, min(types / 5, MOST_PASSES, self.state.seconds_left)))

    def _outings(self, most: int) -> list[Outing]:
        return some_outings(
            self.master.instance, self.master.left, self.master.idle, most, self._rng
        )

    def _add_routes(self) -> None:
        """One round of pricing, by turns forwards and backwards.

        The best routes crowd on the same few orders, so further passes leave those orders out.
        """
        master, passes = self.master, 0
        duals, is_detailed = master.whole_duals(), master.instance.has_details
        while passes < PASSES:
            self._turn += 1
            added, outings = 0, self._outings(self._passes())
            for outing in outings:
                # A pass backwards keeps no breaks, so its routes would be turned down.
                is_backwards = bool((self._turn + outing.vehicle_type) % 2) and not is_detailed
                left = np.where(master.crowding < MOST_CROWDED, master.left, 0)
                added += master.harvest(self.pricer.price(left, duals, outing, is_backwards))
            passes += len(outings)
            if not added or master.crowding.max() < MOST_CROWDED:
                return
