"""The master LP of column generation: routes cover the orders, within a goal's caps."""

from typing import NamedTuple

import numpy as np

from pillion.fleet.columns.lp import RouteLP
from pillion.fleet.columns.store import ColumnStore, harvest
from pillion.fleet.instance import Instance
from pillion.fleet.objective import Goal
from pillion.fleet.pricing.labels import Duals, Priced
from pillion.fleet.solution import Route, make_route
from pillion.model.arrays import Floats, Ints, Mask, ints

COLUMNS_PER_ORDER, SWEEPS = 8, 8
"""Those kept, and the passes over them in a round: few, as pricing is about to change them."""
ROUTES_PER_VEHICLE = 12
"""From one pass. More for a type of few vehicles would only crowd the other types out."""


class Magnitudes(NamedTuple):
    """What steps and tolerances are measured by."""

    dual: float
    """Of an ordinary order."""
    dearest: int
    """No leg, vehicle or penalty is much above this."""
    loads_per_shift: float


class Master(RouteLP):
    """Its last rows hold the most vehicles, the fewest, and the loads that may be left."""

    def __init__(
        self, instance: Instance, goal: Goal, scales: Magnitudes, duals: Floats, seed: int
    ) -> None:
        super().__init__(instance, goal, duals, ints([0, 0, 0]))
        self.scales, self._strict, orders = scales, self._fleet, self._orders
        # No dual exceeds `top`, and times `scale` a thousand of them still add up below FAR.
        self._top = min(2.0**50, 1000.0 * scales.dearest)
        self.scale = 2 ** max(0, 46 - int(self._top).bit_length())
        self._kept = int(COLUMNS_PER_ORDER * orders + 300)
        room = 2 * self._kept + 7 * orders
        entries = min(int(room * (1.5 * scales.loads_per_shift + 8)), 2**25) + 2 * orders
        self.columns = ColumnStore.empty(room, entries, len(self.needs), seed)
        self._slacks = self._add_slacks(goal)
        self.aim(goal)

    @property
    def vehicles(self) -> float:
        return float(self.shares[len(self._slacks) :].sum())

    def aim(self, goal: Goal) -> None:
        """Take another goal, which may differ from the first only in its numbers of vehicles."""
        self.goal, orders, low, high = goal, self.instance.orders, self._rows.low, self._rows.high
        self.needs[self._fleet :] = goal.caps.vehicles, goal.fewest, goal.caps.left
        low[:], high[:] = -self._top, 0
        # No dual is above the penalty for leaving its load, where that is free to choose.
        high[: self._orders] = np.where(goal.may_leave(orders), goal.penalties(orders), self._top)
        high[self._slacks] = self._top
        low[self._fleet + 1], high[self._fleet + 1] = 0, self._top if goal.fewest else 0
        np.clip(self.duals, low, high, out=self.duals)

    def whole_duals(self) -> Duals:
        whole, weights = ints(np.rint(self.duals * self.scale)), self.goal.weights
        toll = weights.vehicles * self.scale - whole[self._fleet : self._fleet + 2].sum()
        tolls = toll - whole[self._orders : self._fleet]
        return Duals(weights.cost * self.scale, whole[: self._orders], tolls)

    def solve(self, pace: float, rounds: int = 2) -> None:
        """Moves towards the optimum. `pace` is a dual's step for a whole order uncovered."""
        fleet, steps, needs = self._fleet, self._rows.step, self.needs
        step = self._set_steps(self.scales.dual, pace)
        if needs[fleet] >= self.idle.sum():
            steps[fleet] = 0
        if not needs[fleet + 1]:
            steps[fleet + 1] = 0
        self._descend(step, rounds, SWEEPS)

    def paying(self, priced: Priced) -> Ints:
        """The orders at which a route worth having ends, the best first."""
        costs = priced.endings.cost
        paying = np.flatnonzero(costs < -1e-5 * self.scales.dual * self.scale)
        return paying[np.argsort(costs[paying])]

    def harvest(self, priced: Priced) -> int:
        """Adds the routes that pay, and gives how many were new."""
        most = ROUTES_PER_VEHICLE * int(self.idle[priced.vehicle_type])
        weights, lasts = self.goal.weights, self.paying(priced)[:most]
        return harvest(self.instance, self.columns, weights, priced, lasts, self.left)

    def copy_for(self, goal: Goal) -> "Master":
        """The same routes, with duals that suit another goal. This master's must have no caps."""
        own, new, fleet, scales = self.goal.weights, goal.weights, self._fleet, self.scales
        # One unit of the new goal's own total, the last that it weighs, in this goal's value.
        unit = max([old for old, weight in zip(own, new, strict=True) if weight][-1], 1)
        if not new.cost:
            dual = 1 / scales.loads_per_shift if new.vehicles else 0.2
            dearest = max(1, int(goal.penalties(self.instance.orders).max()))
            scales = scales._replace(dual=dual, dearest=dearest)
        other = Master(self.instance, goal, scales, self.order_duals, int(self.columns.random[0]))
        other.duals[:fleet] = self.duals[:fleet] / unit
        if goal.caps.vehicles < self.goal.caps.vehicles:
            other.duals[fleet] = new.vehicles - own.vehicles / unit
        if len(other._slacks):
            other.duals[fleet + 2] = -own.left / unit
        other.aim(goal)
        ours, theirs = self.columns, other.columns
        (size,), (first,) = ours.size, theirs.size
        end, own_end = theirs.starts[first], ours.starts[size]
        theirs.starts[first : first + size + 1] = ours.starts[: size + 1] + end
        theirs.entries[end : end + own_end] = ours.entries[:own_end]
        numbers = theirs.numbers[first : first + size]
        numbers[:] = ours.numbers[:size]
        numbers["cost"] = new.cost * (numbers.cost - own.vehicles) + new.vehicles
        theirs.size[0] += size
        return other

    def _append(self, route: Route) -> bool:
        (size, starts, entries), fleet = self.columns[:3], self._fleet
        own = [*route.stops, self._orders + route.vehicle_type, fleet, fleet + 1]
        first, end = starts[size[0]], starts[size[0]] + len(own)
        if has_room := bool(2 * end <= len(entries)):  # half is left for pricing
            size[0] += 1
            entries[first:end], starts[size[0]] = own, end
        return has_room

    def _route(self, column: int, vehicle_type: int, stops: list[int]) -> Route:
        return make_route(self.instance, vehicle_type, stops)

    def _keep(self, wanted: Mask, strict: int) -> None:
        wanted[: len(self._slacks)] = True
        super()._keep(wanted, strict)

    def _add_slacks(self, goal: Goal) -> Ints:
        """Where only so many loads may be left, leaving one is a column with a row of its own."""
        orders, (size, starts, entries, numbers) = self.instance.orders, self.columns[:4]
        is_capped = goal.caps.left < orders.loads @ orders.required
        slacks = np.flatnonzero(is_capped & (goal.may_leave(orders) > 0) & (orders.required > 0))
        size[0] = count = len(slacks)
        starts[: count + 1] = 2 * np.arange(count + 1)
        entries[: 2 * count : 2], entries[1 : 2 * count : 2] = slacks, self._fleet + 2
        numbers.cost[:count] = goal.penalties(orders)[slacks]
        return slacks
