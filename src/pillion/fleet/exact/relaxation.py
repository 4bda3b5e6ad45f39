"""The LP over a pool of routes. HiGHS only suggests duals; the bound is worked out in integers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pillion.engine.highs import Entries, LinearProgram, Outcome
from pillion.fleet.exact.pool import Pool, PoolRow
from pillion.fleet.instance import Instance
from pillion.fleet.objective import Goal
from pillion.model.arrays import Floats, Ints, exact_dot, ints

ADDED_AT_ONCE = 300
"""Columns, the cheapest first: enough for few rounds, while most of a pool never enters HiGHS."""


class Relaxed(NamedTuple):
    bound: int
    """Proven, for the plans that keep the rows and use only the pool's routes."""
    slack: Floats
    """For each route, a little less than what driving it adds to the bound, unrounded."""
    floor: float
    """The bound less that unrounded bound."""
    shares: Floats
    is_sound: bool
    """Whether the shares keep all rows."""
    binding: list[PoolRow]
    duals: Floats
    """Of the orders."""


class _AddedRow(NamedTuple):
    row: PoolRow
    routes: Ints
    values: Ints
    """Its coefficients that are not zero."""


class PoolLP:
    """Rows: orders, types, the goal's three caps, then those added. Columns: loads left, routes.

    HiGHS sees costs less the orders' `duals`, so that its dual simplex sets out from those.
    """

    def __init__(
        self, instance: Instance, goal: Goal, pool: Pool, ids: Ints, warm: Ints, duals: Floats
    ) -> None:
        self.pool, self.ids, self.visits = pool, ids, pool.visits(instance)
        counts, fleet = instance.orders.loads, instance.types.available
        self._orders = orders = len(counts)
        self._top = top = orders + len(fleet)
        weights, caps, _ = goal
        self._of_leaving = np.array([instance.orders.required, instance.orders.priority])
        """What a load that is left counts in the last two caps."""
        self._least = np.concatenate([counts, 0 * fleet, [goal.fewest, 0, 0]])
        self._most = np.concatenate([counts, fleet, [caps.vehicles, caps.left, caps.priority]])
        fitting = np.append(counts, caps.vehicles)[pool.stops].min(axis=1)
        self._upper = np.append(
            goal.may_leave(instance.orders), np.minimum(fitting, fleet[pool.types])
        )
        # The loaded legs are counted ahead, which keeps the numbers that HiGHS sees small.
        loaded = weights.cost * instance.orders.cost
        empty = weights.cost * pool.costs - np.append(loaded, 0)[pool.stops].sum(axis=1)
        self._costs = np.append(goal.penalties(instance.orders), empty + weights.vehicles)
        self._base = weights.cost * instance.loaded_cost
        self._unit = max(1.0, float(np.abs(self._costs).max()) / 4096)
        self._origin = duals
        earned = np.append(duals, np.append(duals, 0)[pool.stops].sum(axis=1))
        self._shifted = (self._costs - earned) / self._unit
        self._toll = 1e5 if weights.cost else 1e2
        self._added: list[_AddedRow] = []
        self._lp = LinearProgram()
        self._lp.add_rows(self._least, self._most)
        self._columns = ints([])
        """For each of HiGHS's columns, ours; -1 for those that break a row at a toll."""
        self._add_tolls(np.arange(top + 1))
        self._add_columns(np.append(np.flatnonzero(self._upper[:orders]), warm + orders))

    def add_rows(self, rows: list[PoolRow]) -> None:
        if not rows:
            return
        values = np.zeros((len(rows), len(self._costs) + 1), np.int16)  # the last is for the tolls
        for line, row in zip(values[:, self._orders : -1], rows, strict=True):
            line[:] = row.values(self.ids, self.pool.types, self.visits)
            routes = np.flatnonzero(line)
            self._added.append(_AddedRow(row, routes, ints(line[routes])))
        least, most = ints([row.least for row in rows]), ints([row.most for row in rows])
        self._lp.add_rows(least, most, _entries(values[:, self._columns]))
        self._add_tolls(len(self._least) + np.flatnonzero(least))
        self._least, self._most = np.append(self._least, least), np.append(self._most, most)

    def solve(self, enough: int) -> Relaxed:
        """Stops early once the bound is `enough`."""
        while True:
            if self._lp.solve() is not Outcome.SOLVED:
                self._lp.forget_basis()
                self._lp.solve()
            values, duals = self._lp.values(), self._lp.duals()
            duals *= self._unit
            duals[: self._orders] += self._origin
            total, reduced, shift = self._certify(duals)
            bound = -(-total >> shift)
            is_wanted = (reduced < -1e-6 * self._unit * 2**shift) & (self._upper > 0)
            is_wanted[self._columns[self._columns >= 0]] = False
            is_sound = bool(values[self._columns < 0].sum() < 1e-6)
            if bound >= enough:
                break
            if len(wanted := np.flatnonzero(is_wanted)):
                self._add_columns(wanted[np.argsort(reduced[wanted])[:ADDED_AT_ONCE]])
            elif not is_sound and self._toll < 1e10:
                self._toll *= 100
                self._lp.set_costs(np.flatnonzero(self._columns < 0), self._toll)
            else:
                break
        shares = np.zeros(len(reduced))
        shares[self._columns[self._columns >= 0]] = values[self._columns >= 0]
        slack = reduced[self._orders :] / 2**shift * (1 - 1e-12) - 1e-9
        prices = duals[len(duals) - len(self._added) :]
        binding = [added.row for added, price in zip(self._added, prices, strict=True) if price]
        floor = ((bound << shift) - total) / 2**shift
        duals = np.nan_to_num(duals[: self._orders]) if is_sound else self._origin
        return Relaxed(bound, slack, floor, shares[self._orders :], is_sound, binding, duals)

    def _certify(self, duals: Floats) -> tuple[int, Ints, int]:
        """A bound and the reduced costs, both in 2**-shift. Any duals give a true one."""
        duals = np.nan_to_num(duals, posinf=0, neginf=0)
        largest = float(np.abs(duals) @ self._row_sizes()) + 1
        if largest > 2**60:
            duals, largest = duals * (2**60 / largest), 2**60
        shift = int(np.clip(61 - np.log2(largest + float(np.abs(self._costs).max())), 0, 40))
        whole = ints(np.rint(duals * 2.0**shift))
        reduced = (self._costs << shift) - self._earned(whole)
        below = np.flatnonzero(reduced < 0)
        total = exact_dot(whole, np.where(whole > 0, self._least, self._most))
        total += (self._base << shift) + exact_dot(reduced[below], self._upper[below])
        return total, reduced, shift

    def _earned(self, duals: Ints) -> Ints:
        """For each column, the sum over its rows of coefficient times dual."""
        orders, top, (types, _, stops) = self._orders, self._top, self.pool
        leaving = duals[:orders] + duals[top + 1 : top + 3] @ self._of_leaving
        routes = (
            np.append(duals[:orders], 0)[stops].sum(axis=1) + duals[orders + types] + duals[top]
        )
        for dual, added in zip(duals[top + 3 :].tolist(), self._added, strict=True):
            if dual:
                routes[added.routes] += dual * added.values
        return np.append(leaving, routes)

    def _row_sizes(self) -> Floats:
        """For each row, no less than its largest coefficient."""
        sizes = np.full(len(self._least), float(self.pool.stops.shape[1]))
        sizes[self._top + 1 : self._top + 3] = self._of_leaving.max(axis=1)
        return sizes

    def _add_columns(self, columns: Ints) -> None:
        orders, top = self._orders, self._top
        block = np.zeros((len(self._least), len(columns)), np.int64)
        own, driven = np.flatnonzero(columns < orders), np.flatnonzero(columns >= orders)
        block[columns[own], own] = 1
        block[top + 1 : top + 3, own] = self._of_leaving[:, columns[own]]
        routes = columns[driven] - orders
        ids, types, visits = self.ids[routes], self.pool.types[routes], self.visits[:, routes]
        block[:orders, driven] = visits
        block[orders + types, driven] = block[top, driven] = 1
        for at, added in enumerate(self._added, top + 3):
            block[at, driven] = added.row.values(ids, types, visits)
        self._lp.add_columns(self._shifted[columns], _entries(block))
        self._columns = np.append(self._columns, columns)

    def _add_tolls(self, rows: Ints) -> None:
        """With these the LP always has a solution, and an empty branch just gets a huge bound."""
        count = len(rows)
        self._lp.add_columns(np.full(count, self._toll), Entries(rows, np.arange(count)))
        self._columns = np.append(self._columns, np.full(count, -1))


def _entries(block: NDArray[Any]) -> Entries:
    rows, columns = np.nonzero(block)
    return Entries(rows, columns, block[rows, columns])
