"""What all stages share: the clock, the best plan, and all that has been proven."""

import math
import threading
from collections import Counter
from typing import NamedTuple

import numpy as np

from pillion.engine.clock import Clock
from pillion.fleet.goal import Extent, Goal
from pillion.fleet.instance import COST, Instance
from pillion.fleet.roster import Roster
from pillion.model.arrays import least_sum


class Standing(NamedTuple):
    """A plan, with bounds for the plans that it is measured against."""

    roster: Roster
    loads_at_most: int
    vehicles_at_least: int
    cost_at_least: int


class Board(Clock):
    instance: Instance
    extent: Extent

    def __init__(self, deadline: float = math.inf, *, counts_vehicles: bool = False) -> None:
        super().__init__(deadline, "measure")
        self.counts_vehicles = counts_vehicles
        self.best = Roster()
        self.halt = np.zeros(1, np.int64)
        """Set when the search is over. Long kernels look at it."""
        self._has_plan = False
        self._bounds: dict[Goal, int] = {}
        self._lock = threading.Lock()

    def open(self, instance: Instance, extent: Extent) -> None:
        self.instance, self.extent = instance, extent

    @property
    def has_plan(self) -> bool:
        return self._has_plan

    @property
    def should_stop(self) -> bool:
        return bool(self.halt[0]) or super().should_stop

    def cancel(self) -> None:
        super().cancel()
        self.halt[0] = 1

    def offer(self, roster: Roster) -> bool:
        """Whether it is the best so far."""
        with self._lock:
            if is_better := self.beats(roster, self.best):
                self.best = roster
            self._has_plan = True
            return is_better

    def exchange(self, old: Roster, new: Roster) -> bool:
        """Put `new` in place of a part of the best plan, unless another thread got there first."""
        with self._lock:
            if not self.beats(new, old) or not old.repeats <= self.best.repeats:
                return False
            changed = Roster(Counter(self.best.repeats) - old.repeats + new.repeats)
            if any((spare < 0).any() for spare in changed.spare(self.instance)):
                return False
            self.best = changed
            return True

    def beats(self, roster: Roster, other: Roster) -> bool:
        return roster.rank(self.counts_vehicles) < other.rank(self.counts_vehicles)

    def prove(self, goal: Goal, bound: int) -> None:
        """No plan that counts for the goal has a value below `bound`."""
        with self._lock:
            self._bounds[goal] = max(bound, self._bounds.get(goal, bound))

    def ceiling(self, goal: Goal) -> int:
        """The best plan's value if it counts for the goal; else more than any plan's."""
        best, instance = self.best, self.instance
        if (
            instance.loads - best.loads <= goal.may_leave
            and goal.least <= best.vehicles <= goal.most
        ):
            return goal.value(instance, best)
        dearest = goal.weight * self.extent.plan + goal.per_vehicle * goal.most
        return dearest + goal.per_left * goal.may_leave + 1

    def standing(self) -> Standing:
        """Each bound is solved for one of its terms, with the other two as large as they can be."""
        with self._lock:
            roster, bounds = self.best, dict(self._bounds)
        loads, fleet = self.instance.loads, self.instance.most_vehicles
        left, rivals = loads - roster.loads, roster.vehicles if self.counts_vehicles else fleet
        must_leave, vehicles = 0, min(1, roster.loads)
        cost = least_sum(
            self.instance.orders[:, COST], self.instance.counts, roster.loads, roster.loads
        )
        for goal, bound in bounds.items():
            if goal.least or goal.may_leave < left:
                continue
            beyond_cost = bound - goal.weight * self.extent.plan
            if goal.per_left and goal.may_leave >= loads and goal.most >= fleet:
                must_leave = max(
                    must_leave, -((goal.per_vehicle * fleet - beyond_cost) // goal.per_left)
                )
            if goal.per_vehicle:
                needed = -((goal.per_left * left - beyond_cost) // goal.per_vehicle)
                vehicles = max(vehicles, min(needed, goal.most + 1))
            if goal.weight and goal.most >= rivals:
                cost = max(cost, bound - goal.per_left * left - goal.per_vehicle * rivals)
        if must_leave > left or vehicles > roster.vehicles or cost > roster.cost:
            raise AssertionError("the search gave a bound that its own plan breaks")
        return Standing(roster, loads - must_leave, vehicles, cost)

    def open_goals(self) -> list[Goal]:
        """What is still to be proven of the best plan, the weightiest first."""
        roster, loads_at_most, vehicles, cost = self.standing()
        loads, fleet = self.instance.loads, self.instance.most_vehicles
        left, rivals = loads - roster.loads, roster.vehicles if self.counts_vehicles else fleet
        goals = [Goal(0, 0, 1, loads, fleet)] * (roster.loads < loads_at_most)
        if self.counts_vehicles and vehicles < roster.vehicles:
            goals.append(Goal(0, 1, 0, left, fleet))
        return goals + [Goal(1, 0, 0, left, rivals)] * (cost < roster.cost)
