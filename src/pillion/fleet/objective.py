"""How plans are ranked, and what the bounds that have been proven say of the best one.

A plan has four totals, which are minimised in turn. A stage works on a `Goal`: a weighted sum of
the totals, over the plans that keep some caps. Any goal's bound gives a bound on each total.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pillion.fleet import rules
from pillion.fleet.instance import FAR, Instance, Rates, Rows, largest_into
from pillion.fleet.solution import Solution
from pillion.model.arrays import Ints, exact_dot, ints, least_sum


class Totals(NamedTuple):
    """A plan's totals, the weightiest first. Less is better."""

    priority: int = 0
    """The sum of the priorities of the required loads that are left."""
    left: int = 0
    """The required loads that are left."""
    vehicles: int = 0
    cost: int = 0
    """Of the shifts, plus the prices of the loads that are left."""

    @property
    def missed(self) -> tuple[int, int]:
        """The two totals of the required loads that are left."""
        return self.priority, self.left


class Goal(NamedTuple):
    """Minimise weights · totals, over plans within the caps and with at least `fewest` vehicles."""

    weights: Totals
    """That of the cost is 0 or 1."""
    caps: Totals
    """The cost has none."""
    fewest: int = 0

    def value(self, totals: Totals) -> int:
        return sum(weight * total for weight, total in zip(self.weights, totals, strict=True))

    def admits(self, totals: Totals) -> bool:
        caps = self.caps
        is_within = totals.priority <= caps.priority and totals.left <= caps.left
        return is_within and self.fewest <= totals.vehicles <= caps.vehicles

    def penalties(self, orders: Rows) -> Ints:
        """What leaving one load of each order adds, if its least carrying cost was counted."""
        weights = self.weights
        lost = weights.priority * orders.priority + weights.left * orders.required
        return ints(lost + weights.cost * (orders.price - orders.cost))

    def may_leave(self, orders: Rows) -> Ints:
        """For each order, the most loads that the caps let a plan leave."""
        most = np.where(orders.required, min(self.caps.left, FAR), orders.loads)
        by_priority = min(self.caps.priority, FAR) // np.maximum(orders.priority, 1)
        most = np.where(orders.priority, np.minimum(most, by_priority), most)
        return ints(np.minimum(orders.loads, most))


class Objective:
    """`worst` has totals that no plan exceeds; `usual` is a little over what one shift costs."""

    def __init__(self, instance: Instance, *, counts_vehicles: bool = False) -> None:
        self.instance, self.counts_vehicles = instance, counts_vehicles
        dearest, self.usual = _dearest(instance) if len(instance.orders) else (0, 1)
        nothing = self.totals(Solution())
        self.worst = nothing._replace(vehicles=instance.most_vehicles, cost=nothing.cost + dearest)

    def totals(self, solution: Solution) -> Totals:
        orders, (left, _) = self.instance.orders, solution.spare(self.instance)
        cost = solution.cost + exact_dot(left, orders.price)
        priority, required = exact_dot(left, orders.priority), int(left @ orders.required)
        return Totals(priority, required, solution.vehicles, cost)

    def rank(self, totals: Totals) -> Totals:
        """What plans are compared by."""
        return totals if self.counts_vehicles else totals._replace(vehicles=0)

    def search_goal(self, counts_vehicles: bool | None = None) -> Goal:
        """All totals in one. The weights are only large enough to steer; `rank` decides."""
        counts_vehicles = self.counts_vehicles if counts_vehicles is None else counts_vehicles
        per_vehicle = 2 * self.usual if counts_vehicles else 0
        per_load = 2 * self.usual + 2 * per_vehicle
        return self._weighted(4 * per_load, per_load, per_vehicle)

    def exact_goal(self) -> Goal:
        """Weights so far apart that each total outweighs the next, as far as 64 bits allow."""
        worst, most = self.worst, FAR // 8 // (len(self.instance.orders) + 2)
        per_vehicle = min(worst.cost + 1, most // 4) if self.counts_vehicles else 0
        per_load = per_vehicle * worst.vehicles + worst.cost + 1
        return self._weighted(per_load * (worst.left + 1), per_load, per_vehicle, most)

    def goal(self, term: str, best: Totals) -> Goal:
        """One total alone, among the plans that are no worse than `best` in the weightier ones."""
        weights = Totals(**{term: 1})
        if best.priority and term != "priority":  # the master LP has no row for that cap
            per_priority = self.search_goal().weights.priority if term == "cost" else 4
            weights = weights._replace(priority=per_priority)
        return Goal(weights, self._rivals(term, best))

    def ceiling(self, goal: Goal, best: Totals) -> int:
        """The best plan's value if the goal admits it; else more than that of any that it does."""
        if goal.admits(best):
            return goal.value(best)
        return goal.value(goal.caps._replace(cost=self.worst.cost)) + 1

    def bounds(self, best: Totals, proven: Mapping[Goal, int]) -> Totals:
        """For each total, the least among the plans that are no worse in the weightier ones.

        If weights · totals ≥ bound, then one total is at least the bound less the most that the
        others can add, over its weight.
        """
        least = self._evident(best)._asdict()
        for term in Totals._fields:
            rivals = self._rivals(term, best)._replace(**{term: 0})
            for goal, bound in proven.items():
                weight = getattr(goal.weights, term)
                if weight and not goal.fewest and goal.admits(rivals):
                    needed = -((goal.value(rivals) - bound) // weight)
                    if term != "cost":  # a plan beyond the cap is not bound by it
                        needed = min(needed, getattr(goal.caps, term) + 1)
                    least[term] = max(least[term], needed)
        if any(bound > total for bound, total in zip(least.values(), best, strict=True)):
            raise AssertionError("the search gave a bound that its own plan breaks")
        return Totals(**least)

    def open_goals(self, best: Totals, bounds: Totals) -> list[Goal]:
        """What is still to be proven of the best plan, the weightiest first."""
        ranked = zip(Totals._fields, bounds, self.rank(best), strict=True)
        return [self.goal(term, best) for term, bound, total in ranked if bound < total]

    def _rivals(self, term: str, best: Totals) -> Totals:
        """The most of each total in a plan that competes with `best` on this one."""
        ahead = Totals._fields.index(term)
        most = Totals(*best[:ahead], *self.worst[ahead:])
        return most if self.counts_vehicles else most._replace(vehicles=self.worst.vehicles)

    def _evident(self, best: Totals) -> Totals:
        """The bounds that need no search: the loads that are carried cost their loaded legs."""
        orders, carried = self.instance.orders, self.worst.left - best.left
        cost = least_sum(orders.cost, orders.loads * orders.required, carried, carried)
        cost += exact_dot(np.minimum(orders.cost, orders.price), orders.loads)
        return Totals(vehicles=min(1, carried), cost=cost)

    def _weighted(
        self, per_priority: int, per_load: int, per_vehicle: int, most: int = FAR
    ) -> Goal:
        """A goal without caps, in which no load's penalty is much over `most`."""
        highest = int(self.instance.orders.priority.max(initial=0))
        per_priority = min(per_priority, min(most, 2**52) // highest) if highest else 0
        return Goal(Totals(per_priority, min(per_load, most), per_vehicle, 1), self.worst)


def _dearest(instance: Instance) -> tuple[int, int]:
    """The most that all shifts can cost, and the most for a shift with one load."""
    orders, types, hours = instance.orders, instance.types, int(instance.hours.max())
    rates = Rates(int(types.per_distance.max()), int(types.per_second.max()))
    into = largest_into(instance.table, "distance", hours)
    loads = rules.cost_of(rates, into[orders.column] + orders.distance, 0) + types.change_cost.max()
    shift = int((rules.cost_of(rates, into[types.column], hours) + types.fixed).max())
    plan = exact_dot(ints(loads), orders.loads) + shift * instance.most_vehicles
    return plan, shift + int(loads.max()) + 1
