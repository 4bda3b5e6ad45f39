"""Holds a plan to a running day: the past stays, late vehicles wait, and moves are paid for."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

from pillion.model.dispatch import Dispatch, VehicleId
from pillion.model.fleet import FOREVER, Fleet
from pillion.model.problem import Problem
from pillion.model.saved import Saved


class DayRules:
    """Moments are on the fleet's clock; `offset` is added to the plan's.

    Without --now and --plan, the plan's own word is taken for the time and for what has moved.
    """

    def __init__(self, plan: Saved, problem: Problem, fleet: Fleet, offset: int) -> None:
        self._plan, self._problem, self._fleet, self._offset = plan, problem, fleet, offset
        self._dispatch = dispatch = problem.dispatch or Dispatch()
        stated = plan["now"] + offset if "now" in plan else -2 * FOREVER
        self.now = stated if dispatch.now is None else dispatch.now
        self.forgives = dispatch.now is not None
        """Whether faults that were past mending at --now let the plan pass."""
        self._carriers = defaultdict[int, Counter[VehicleId | str]](Counter)
        self._seen: set[VehicleId] = set()

    def vehicles(self, row: int, first: int, repeat: int) -> list[VehicleId]:
        """Those that drive a shift. Unless single vehicles matter, the first stands for all."""
        numbers = range(first, first + (repeat if self._problem.dispatch else 1))
        return [VehicleId(row, number) for number in numbers]

    def begins(self, leg: Saved) -> int:
        is_known = 1 <= (leg["order"] or 0) <= len(self._problem.orders)
        loading = self._fleet.load_time.item(leg["order"] - 1) if is_known else 0
        return int(leg["depart"] + self._offset - loading)

    def unloads(self, leg: Saved) -> int:
        """A plan of an earlier release does not say, and unloads as soon as it may."""
        arrive = leg["arrive"] + self._offset
        if not leg["order"]:
            return int(arrive)
        if "unload" in leg:
            return int(leg["unload"] + self._offset)
        return int(max(arrive, self._fleet.drop_earliest.item(leg["order"] - 1)))

    def begun(self, legs: list[Saved]) -> int:
        return sum(self.begins(leg) < self.now for leg in legs)

    def is_out(self, vehicle: VehicleId) -> bool:
        return vehicle in self._dispatch.out or not self._fleet.vehicles[vehicle.row].is_available

    def ready(self, vehicle: VehicleId, free: int) -> int:
        """When a vehicle that is free as planned can go on."""
        return max(free, self.now) + self._dispatch.delay(vehicle)

    def shift_faults(self, vehicle: VehicleId, legs: list[Saved]) -> Iterator[tuple[int, str]]:
        """Each with the number of its leg, or 0."""
        if vehicle in self._seen:
            yield 0, f"has number {vehicle.number}, as an earlier shift has"
        self._seen.add(vehicle)
        begun = self.begun(legs)
        for at, leg in enumerate(legs, 1):
            if leg["order"]:
                self._carriers[order := leg["order"] - 1][vehicle] += 1
                pin = self._dispatch.pins.get(order, vehicle)
                if at > begun and pin.row == vehicle.row and pin != vehicle:
                    yield at, f"carries order {order + 1}, but it is pinned to number {pin.number}"
                if at > begun and vehicle in self._dispatch.out:
                    yield at, f"carries order {order + 1}, but the vehicle is not available"
        drives_on_empty = 0 < begun < len(legs) and not any(leg["order"] for leg in legs[begun:])
        if drives_on_empty and self.is_out(vehicle):
            yield begun + 1, "is driven, but the vehicle is not available"
        if (past := self._past(vehicle)) is not None:
            found = list(map(self._as_kept, legs[:begun]))
            pairs = zip([*found, None], [*past, None], strict=False)
            if first := next((at for at, (a, b) in enumerate(pairs, 1) if a != b), 0):
                now = self._fleet.moment_text(self.now)
                yield 0, f"differs in leg {first} from what the earlier plan had begun by {now}"

    def plan_faults(self) -> Iterator[str]:
        if (changes := self.changes()) not in (None, self._plan.get("changes")):
            yield f"'changes' is {self._plan['changes']}, but {changes} load(s) have moved"
        given = self._dispatch.plan
        for vehicle in given.assignments if given else ():
            if vehicle not in self._seen and self._past(vehicle):
                name = self._fleet.vehicles[vehicle.row].name
                now = self._fleet.moment_text(self.now)
                yield f"it lacks number {vehicle.number} of {name!r}, which had begun by {now}"

    def changes(self) -> int | None:
        """The loads on another vehicle than in the given plan, beyond those that are new to it."""
        if not (given := self._dispatch.plan) or "changes" not in self._plan:
            return None
        moved = 0
        for order, held in given.holders().items():
            new = self._problem.counts.item(order) - held.total()
            moved += max(0, (self._carriers[order] - held).total() - new)
        return moved

    def charge(self) -> Fraction:
        if (changes := self.changes()) is not None:
            return changes * Fraction(self._dispatch.change_cost or 0)
        plan = self._plan
        return Fraction(plan.get("change_cost", 0) if plan.get("changes") else 0)

    def _past(self, vehicle: VehicleId) -> list[tuple[object, ...]] | None:
        if not (given := self._dispatch.plan) or self._dispatch.now is None:
            return None
        drives = given.assignments[vehicle].stated.drives if vehicle in given.assignments else ()
        places = self._problem.travel.places
        return [
            (str(places[each.destination]), each.order, each.depart, each.arrive, each.unload)
            for each in drives
            if each.begins < self.now
        ]

    def _as_kept(self, leg: Saved) -> tuple[object, ...]:
        depart, arrive = leg["depart"] + self._offset, leg["arrive"] + self._offset
        order = leg["order"] - 1 if leg["order"] else None
        return leg["to"], order, depart, arrive, self.unloads(leg)
