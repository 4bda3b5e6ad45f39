"""An LP over routes, solved roughly by the method of multipliers.

It restarts warm whatever changes, and its duals move steadily, where a simplex's would jump.
Nothing here is a proof: duals are only a suggestion, which exact pricing turns into a bound.
"""

from abc import ABC, abstractmethod
from collections import Counter

import numpy as np

from pillion.fleet.columns.store import ROW, ColumnStore, descend, keep_columns
from pillion.fleet.instance import FAR, Instance, rows
from pillion.fleet.objective import Goal
from pillion.fleet.solution import Route, Solution
from pillion.model.arrays import Floats, Ints, Mask, ints

NEARLY_WHOLE = 0.95
"""The LP is solved roughly, so such a share counts as 1."""
NOISE = 0.1
"""On the shares, so that no two dives go the same way."""
OVERGROWTH = 1.3
"""The store is thinned once it holds so many times the columns that it is meant to keep."""


class RouteLP(ABC):
    """Rows: the orders, the vehicle types, and then some that a subclass gives their meaning.

    Costs are without the least cost of the loaded legs, which keeps the duals small.
    """

    columns: ColumnStore
    _kept: int
    """So many columns are kept. More slow each sweep, and pricing finds a dropped one again."""
    _strict: int
    """A route can be driven only as often as it fits into so many of the first rows."""
    _fixed_part = 1.0
    """Of a route's share, how much a dive fixes at once."""

    def __init__(self, instance: Instance, goal: Goal, duals: Floats, more_needs: Ints) -> None:
        self.instance, self.goal = instance, goal
        self._orders = orders = len(instance.orders)
        self._fleet = fleet = orders + len(instance.types)
        self.needs = np.concatenate([instance.orders.loads, instance.types.available, more_needs])
        self.left, self.idle = self.needs[:orders], self.needs[orders:fleet]
        self.duals = np.append(duals, np.zeros(len(self.needs) - orders))
        self.order_duals = self.duals[:orders]
        self._rows = rows(len(self.needs), ROW, np.float64)

    @property
    def shares(self) -> Floats:
        shares: Floats = self.columns.numbers.share[: self.columns.size[0]]
        return shares

    @property
    def crowding(self) -> Floats:
        return self.columns.crowding[: self._orders]

    def estimate(self) -> float:
        """The LP's value for what is left, without the loaded legs."""
        return float(self.duals @ self.needs)

    def add(self, solution: Solution) -> None:
        """Starts from a solution."""
        columns, weights, loaded = self.columns, self.goal.weights, self.instance.orders.cost
        for route, repeat in solution.routes.items():
            if (at := columns.size[0]) <= self._kept and self._append(route):
                empty = route.cost - int(loaded[[*route.stops]].sum())
                columns.numbers[at] = weights.cost * empty + weights.vehicles, repeat, 0, 0
        self.drop_unfit()

    def fix_most_used(self, share: float, rng: np.random.Generator) -> Solution:
        """Takes routes out of the LP with their loads and vehicles: all that are nearly whole, and
        at least so many as make a `share` of those in use."""
        shares, fixed = self.shares, Counter[Route]()
        quota, used = max(1, int(share * np.minimum(shares, 1).sum())), np.flatnonzero(shares)
        is_legal, (_, starts, entries) = np.ones(len(shares), dtype=bool), self.columns[:3]
        for at in used[np.argsort(-shares[used] - NOISE * rng.random(len(used)))].tolist():
            if shares[at] < NEARLY_WHOLE and quota <= 0:
                continue
            own = entries[starts[at] : starts[at + 1]]
            taken, counts = np.unique(own, return_counts=True)
            fitting = (self.needs[taken] // counts)[taken < self._strict].min()
            wanted = max(1, int(self._fixed_part * shares[at] + 1 - NEARLY_WHOLE))
            if not (times := min(wanted, int(fitting))):
                continue
            stops = ints(own[own < self._orders]).tolist()
            if route := self._route(at, int(own[len(stops)]) - self._orders, stops):
                self.needs[taken] = np.maximum(self.needs[taken] - times * counts, 0)
                fixed[route] += times
                shares[at], quota = max(0, shares[at] - times), quota - 1
            is_legal[at] = route is not None
        self._keep(is_legal, self._strict)
        return Solution(fixed)

    def drop_unfit(self) -> None:
        """Drops the routes that need more than is left."""
        self._keep(np.ones(len(self.shares), dtype=bool), self._strict)

    @abstractmethod
    def _append(self, route: Route) -> bool:
        """Makes a route the last column, if there is room."""

    @abstractmethod
    def _route(self, column: int, vehicle_type: int, stops: list[int]) -> Route | None:
        """A column's route; None if it breaks a rule that pricing did not see."""

    def _set_steps(self, ordinary: float, pace: float) -> float:
        """Gives the step of a single load's dual: `pace` times an `ordinary` dual, or the mean."""
        orders, steps, alive = self._orders, self._rows.step, self.left > 0
        step = pace * max(ordinary, float(np.abs(self.order_duals[alive]).mean()))
        steps[:orders] = step / np.maximum(self.left, 1)
        usual = float(self.left[alive].mean())
        # A row of many vehicles is in every column, so it moves faster than its size alone says.
        steps[orders:] = step / usual / np.sqrt(np.maximum(self.needs[orders:] / usual, 1))
        return step

    def _descend(self, step: float, rounds: int, sweeps: int) -> None:
        """Moves towards the optimum, and drops the least useful columns if there are too many."""
        descend(self.columns, self._rows, self.needs, self.duals, rounds, sweeps, step / 20)
        self.crowding[:] = 0
        (size,), starts, entries, numbers = self.columns[:4]
        fullness = max(size / (OVERGROWTH * self._kept), 1.5 * starts[size] / len(entries))
        if fullness > 1:
            kept, shares = int(size / fullness / OVERGROWTH), self.shares
            rank = np.where(shares > 0, -1e18 * shares, numbers.reduced[:size])  # used ones first
            self._keep(rank <= np.partition(rank, kept)[kept], 0)

    def _keep(self, wanted: Mask, strict: int) -> None:
        """Keeps the wanted columns that fit so many rows; `wanted` then tells which."""
        room = self.needs.copy()
        room[strict:] = FAR
        keep_columns(self.columns, wanted, room)
