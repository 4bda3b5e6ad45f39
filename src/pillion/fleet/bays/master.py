"""The LP over timed routes, with a row for each site and tick: its dive, and its bound."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.fleet.bays.grid import GridLabels, Prices, TimeGrid, count_free, price, ticks_held
from pillion.fleet.bays.sites import UNLIMITED, Occupancy, Sites
from pillion.fleet.bays.timing import RouteTimer
from pillion.fleet.columns import store
from pillion.fleet.columns.dive import hurried
from pillion.fleet.columns.lp import RouteLP
from pillion.fleet.columns.store import MOST_CROWDED, ColumnStore
from pillion.fleet.instance import FAR
from pillion.fleet.objective import Goal
from pillion.fleet.pricing.exact import outings_of
from pillion.fleet.pricing.graph import Graph, graphs_of
from pillion.fleet.pricing.heuristic import some_outings
from pillion.fleet.pricing.labels import Outing
from pillion.fleet.solution import Route, Solution
from pillion.fleet.state import SearchState
from pillion.model.arrays import Floats, Ints, Mask, exact_dot, ints, least_sum
from pillion.model.stopwatch import STOPWATCH

MOST_COST = 2**43
"""Of a dual, a toll or a leg, so that those of a route with a load in every tick stay below FAR."""
MOST_STOPS = 200
"""A longer route is not kept, since an LP learns little from it."""
PASSES = 3
"""At most so many vehicle types or departures are priced in one round."""
ALL_ARCS_EVERY = 5
"""In the rounds between, only the arcs of the LP's own routes are priced, at other times too."""
TOLL_PACE = 0.3
"""How fast a handling's toll moves, beside an order's dual. Faster, and tolls swing to and fro."""
TOLL_NOISE = 0.015
"""Times the pace and an ordinary dual. It spreads new routes over the ticks that are alike."""
MOST_KEPT = 1500
"""Routes, beyond a few for each order. An order of many loads needs them at many times."""
SWEEPS = 6
"""Fewer than without bays, as a column here has a row for each tick that it holds."""


class Estimates(NamedTuple):
    """Where an LP starts from."""

    usual: float
    """The dual of an ordinary order."""
    duals: Floats
    tolls: Floats
    """For each site and tick."""


class _TimedColumns(NamedTuple):
    sites: Sites
    grid: TimeGrid
    columns: ColumnStore
    begins: Ints
    """For each column, when its handlings begin."""


class GridMaster(RouteLP):
    """Its last rows are the ticks of each site that is in use."""

    _fixed_part = 0.25  # the LP is solved roughly, so it keeps most of a large share to correct

    def __init__(
        self,
        state: SearchState,
        sites: Sites,
        graph: Graph,
        grid: TimeGrid,
        around: Occupancy,
        goal: Goal,
        start: Estimates,
        rng: np.random.Generator,
    ) -> None:
        instance, self._numbers = sites.instance, np.unique(sites.of[sites.of != UNLIMITED])
        free = np.zeros((len(self._numbers), grid.ticks), np.int64)
        count_free(around, grid, self._numbers, free)
        super().__init__(instance, goal, start.duals, free.ravel())
        self._state, self._start, self._rng, self._timer = state, start, rng, RouteTimer(sites)
        self._graph, self._few_arcs, self._rounds = graph, graph, 0
        self._strict, orders = 0 if grid.is_relaxed else len(self.needs), self._orders

        self._penalties = goal.penalties(instance.orders)
        dearest = max(int(self._penalties.max()), state.objective.usual * goal.weights.cost, 1)
        top = min(dearest, MOST_COST)
        self._scale = 2 ** max(0, 36 - top.bit_length())
        self._rows["low"], self._rows.high[:orders] = -top, np.clip(self._penalties, -top, top)
        self.duals[self._fleet :] = -start.tolls[self._numbers].ravel()
        np.clip(self.duals, self._rows.low, self._rows.high, out=self.duals)

        self._kept = 6 * orders + min(4 * instance.loads, MOST_KEPT)
        room = 2 * self._kept + 2 * PASSES * orders
        quickest = sites.seconds.sum(axis=1).min() + instance.details.handlings.drive[:, 1].min()
        stops = int(min(instance.hours.max() // max(quickest, 1) + 1, instance.loads, MOST_STOPS))
        ticks = 2 * min(stops * (int(sites.seconds.max()) // grid.step + 2), grid.ticks)
        entries, seed = min(room * (stops + 1 + ticks), 2**25), int(rng.integers(2**62))
        self.columns = ColumnStore.empty(room, entries, len(self.needs), seed)
        own = np.where(sites.of == UNLIMITED, UNLIMITED, np.searchsorted(self._numbers, sites.of))
        self._sites, self._grid = sites._replace(of=own), grid
        self._begins = np.zeros((room, 2 * stops), np.int64)
        self._labels = GridLabels.of(sites, grid)
        self._timed = _TimedColumns(self._sites, grid, self.columns, self._begins)

    def estimates(self) -> Estimates:
        tolls = self._start.tolls.copy()
        tolls[self._numbers] = -self.duals[self._fleet :].reshape(-1, self._grid.ticks)
        return self._start._replace(duals=self.order_duals.copy(), tolls=tolls)

    def run(self, rounds: int, pace: float) -> None:
        """Prices and solves in turn. `pace` is a dual's step for a whole order uncovered."""
        for _ in range(rounds):
            self._state.check()
            turn, self._rounds = self._rounds % ALL_ARCS_EVERY, self._rounds + 1
            if turn == 1:
                self._few_arcs = self._arcs_in_use()
            # The best routes crowd on the same few orders, so further passes leave those out.
            crowding, seen = self.crowding, set[Outing]()
            outings = some_outings(self.instance, self.left, self.idle, PASSES, self._rng)
            for outing in islice(cycle(outings), PASSES):
                if outing not in seen or crowding.max() >= MOST_CROWDED:
                    left = np.where(crowding < MOST_CROWDED, self.left, 0)
                    graph = self._few_arcs if turn else self._graph
                    self._price(outing, graph, left, TOLL_NOISE * pace)
                    seen.add(outing)
            self._solve(pace)

    def bound(self) -> int:
        """On a relaxed grid with no bay held by a route, no plan has a lower value of the goal.

        A plan's value is at least its routes' reduced costs, plus the duals of the loads that it
        carries and the penalties of the rest, less the tolls of all the bays that there are.
        """
        instance, scale, weights = self.instance, self._scale, self.goal.weights
        least = np.zeros(len(instance.types), np.int64)
        for outing in outings_of(instance):
            self._state.check()
            prices, is_whole = self._price(outing, self._graph, self.left, 0)
            if not is_whole:
                return 0
            own = outing.vehicle_type
            least[own] = min(least[own], int(self._labels.endings.cost.min()))
        each = zip(prices.duals.tolist(), self._penalties.tolist(), self.left.tolist(), strict=True)
        total = sum(min(dual, scale * penalty) * loads for dual, penalty, loads in each)
        total += weights.cost * scale * instance.loaded_cost
        total -= exact_dot(prices.tolls.ravel(), self.needs[self._fleet :])
        total += least_sum(least, self.idle, 0, instance.most_vehicles)
        self._solve(0.02)
        return int(-(-total // scale))

    def dive(self, share: float, rounds: int, pace: float) -> Iterator[Solution]:
        """The routes that each step fixes: a `share` of those in use, the most used first."""
        took, is_stuck = 0.0, False
        while self.left.any() and self.idle.any():
            began, seconds_left = STOPWATCH.now(), self._state.seconds_left
            self.shares[self.shares < 0.001] = 0  # such a share is the solver's noise
            fixed = self.fix_most_used(hurried(share, took, seconds_left), self._rng)
            if is_stuck and not fixed.routes:
                return
            if is_stuck := not fixed.routes:  # the last loads are worth whatever they may cost
                self.order_duals[:] = self._rows.high[: self._orders]
                self._rounds = 0
            yield fixed
            if self.left.any():
                self.run(rounds, pace)
            took = STOPWATCH.now() - began

    def _append(self, route: Route) -> bool:
        (at,), starts, entries = self.columns[:3]
        if len(route.begins) > self._begins.shape[1]:
            return False
        entries[starts[at] :][: len(route.stops)] = route.stops
        self._begins[at, : len(route.begins)] = route.begins
        return _append(self._timed, route.vehicle_type, len(route.stops))

    def _route(self, column: int, vehicle_type: int, stops: list[int]) -> Route | None:
        begins = self._begins[column, : 2 * len(stops)].tolist()
        return self._timer.fixed(vehicle_type, stops, begins)

    def _arcs_in_use(self) -> Graph:
        columns, orders = self.columns, self._orders
        entries = columns.entries[: columns.starts[columns.size[0]]]
        at = np.flatnonzero(entries < orders)
        at = at[entries[at + 1] < orders]
        tails, heads = np.divmod(np.unique(ints(entries[at]) * orders + entries[at + 1]), orders)
        return graphs_of(self.instance, tails[tails != heads], heads[tails != heads]).forwards

    def _price(self, outing: Outing, graph: Graph, left: Ints, noise: float) -> tuple[Prices, bool]:
        """Adds the routes that pay. Gives the prices, and whether the pass lost no label."""
        grid, scale, weights, own = self._grid, self._scale, self.goal.weights, outing.vehicle_type
        tolls, duals = -self.duals[self._fleet :], ints(self.order_duals * scale)
        if noise:
            tolls += noise * self._start.usual * self._rng.random(len(tolls))
        whole = np.where(self.needs[self._fleet :] > 0, ints(tolls * scale), FAR)
        terms = own, outing.start, outing.finish, weights.cost * scale, weights.vehicles * scale
        prices = Prices(*terms, duals, left, whole.reshape(-1, grid.ticks))
        is_whole = price(self._sites, graph, grid, prices, self._labels)
        costs, bar = self._labels.endings.cost, self.duals[self._orders + own]
        paying = np.flatnonzero(costs < scale * (bar - 1e-5 * self._start.usual))
        _harvest(self._timed, prices, self._labels, paying[np.argsort(costs[paying])], scale)
        return prices, is_whole

    def _solve(self, pace: float) -> None:
        step, bays = self._set_steps(self._start.usual, pace), self.needs[self._fleet :]
        share = min(1, self._grid.step / self._sites.seconds.mean())  # of a handling's toll
        self._rows.step[self._fleet :] = TOLL_PACE * share * step / np.maximum(bays, 1)
        self._descend(step, 1, SWEEPS)

    def _keep(self, wanted: Mask, strict: int) -> None:
        super()._keep(wanted, self._strict)  # pricing does not count the bays that a route holds
        self._begins[: self.columns.size[0]] = self._begins[np.flatnonzero(wanted)]


@kernel
def _harvest(
    timed: _TimedColumns, prices: Prices, found: GridLabels, lasts: Ints, scale: int
) -> None:
    """Adds the routes that end at the orders `lasts`, unless better ones have crowded theirs."""
    sites, grid, columns, begins = timed
    labels, entries = found.labels, columns.entries
    fleet = len(sites.of) + len(sites.instance.types)
    for last in lasts:
        at, label, cost = columns.size[0], found.endings[last].label, found.endings[last].cost
        first, length = columns.starts[at], store.wanted_length(columns, labels, label)
        if not length or first + length > len(entries) or length > begins.shape[1]:
            continue
        for index in range(length - 1, -1, -1):
            entries[first + index // 2], begins[at, index] = labels[label].node, labels[label].time
            label = labels[label].parent
        if _append(timed, prices.vehicle_type, length // 2):
            for row in entries[first : columns.starts[at + 1]]:
                if row < len(sites.of):
                    cost += prices.duals[row]
                    columns.crowding[row] += 1 / prices.left[row]
                elif row >= fleet:
                    cost -= prices.tolls[(row - fleet) // grid.ticks, (row - fleet) % grid.ticks]
            columns.numbers[at].cost = cost / scale


@kernel
def _append(timed: _TimedColumns, vehicle_type: int, length: int) -> bool:
    """Makes a column of the stops and times that stand after the last, if it is new and fits."""
    sites, grid, columns, begins = timed
    at, entries, orders = columns.size[0], columns.entries, len(sites.of)
    first, fleet, key = columns.starts[at], orders + len(sites.instance.types), vehicle_type + 1
    entries[first + length], end = orders + vehicle_type, first + length + 1
    for index in range(2 * length):
        order, kind = entries[first + index // 2], index % 2
        key, site = store.mixed(key, order), sites.of[order, kind]
        if site != UNLIMITED:
            key = store.mixed(key, begins[at, index])
            seconds = sites.instance.details.handlings[order, kind].seconds
            since, until = ticks_held(grid, begins[at, index], seconds)
            if end + until - since > len(entries):
                return False
            for tick in range(since, min(until, grid.ticks)):
                entries[end], end = fleet + site * grid.ticks + tick, end + 1
    if store.is_known(columns, key):
        return False
    store.append(columns, key, end)
    return True
