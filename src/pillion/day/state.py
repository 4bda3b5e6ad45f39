"""Where a day stands: what each vehicle has done, and where and when it is free again."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from pillion.day.timing import Course, holds, time_courses
from pillion.day.views import Remembering
from pillion.model.dispatch import Assignment, Dispatch, Drive, Duty, GivenPlan, VehicleId
from pillion.model.fleet import FOREVER, Fleet, Vehicle
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.schedule import Cost, cents, shift_cost, vehicle_name

Duties = dict[VehicleId, Duty]
Routes = Mapping[VehicleId, Sequence[int]]


class Day:
    """A fleet's problem, with the past that its given plan and the time now make."""

    def __init__(self, problem: Problem, fleet: Fleet) -> None:
        self.job, self.fleet = problem, fleet
        """The problem as it was read."""
        self.problem = replace(problem, travel=Remembering(problem.travel))
        self.dispatch = dispatch = problem.dispatch or Dispatch()
        self.plan, self.now = dispatch.plan, dispatch.now
        self._row_names = {row.name for row in fleet.vehicles}
        self.holders = self.plan.holders() if self.plan else {}
        self.past: Duties = {}
        """Of the vehicles that have begun."""
        if self.plan and self.now is not None:
            self.past = self._so_far(self.plan, self.now)

    def name(self, vehicle: VehicleId | str) -> str:
        if isinstance(vehicle, str):
            return vehicle
        row, number = vehicle
        return vehicle_name(self.fleet.vehicles[row], number, number, self._row_names)

    def is_out(self, vehicle: VehicleId) -> bool:
        return vehicle in self.dispatch.out or not self.fleet.vehicles[vehicle.row].is_available

    def onward(self, vehicle: VehicleId) -> Vehicle:
        """The vehicle from now on. If it has begun, its own cost is paid, and its shift runs."""
        row = self.fleet.vehicles[vehicle.row]
        row = row._replace(name=self.name(vehicle), count=1, is_available=not self.is_out(vehicle))
        if past := self.past.get(vehicle):
            row = _after(row, past)
            row = row if row.is_available else row._replace(end=ANYWHERE)
        if self.now is None:
            return row
        return row._replace(start=max(row.start, self.now) + self.dispatch.delay(vehicle))

    def still_to_do(self, vehicle: VehicleId, orders: Sequence[int]) -> list[int]:
        """These orders, without the loads that the vehicle has begun."""
        rest = list(orders)
        for order in self.past.get(vehicle, Duty()).orders:
            if order in rest:
                rest.remove(order)
        return rest

    def whole(self, rest: Duties) -> Duties:
        """The whole day's duties, given those from now on."""
        vehicles = sorted(self.past.keys() | {key for key, duty in rest.items() if duty.drives})
        return {key: self._joined(key, rest.get(key, Duty())) for key in vehicles}

    def timed(self, routes: Routes) -> Duties:
        """These routes from now on. A vehicle that has begun must reach its end."""
        vehicles = sorted(self.past.keys() | {key for key, orders in routes.items() if orders})
        courses = [Course(self.onward(v), routes.get(v, ()), v in self.past) for v in vehicles]
        fleet = replace(self.fleet, held_bays=self.held_bays)
        return dict(zip(vehicles, time_courses(self.problem, fleet, courses), strict=True))

    @cached_property
    def held_bays(self) -> dict[int, tuple[tuple[int, int], ...]]:
        held = defaultdict(list)
        for place, start, end in sorted(holds(self.past.values(), self.fleet)):
            if end > (self.now or 0):
                held[place].append((start, end))
        return {place: tuple(spans) for place, spans in held.items()}

    @cached_property
    def change_cost(self) -> Decimal:
        """With --now, by default the mean cost of the plan's loaded legs, to a cent or a tick."""
        if self.dispatch.change_cost is not None:
            return self.dispatch.change_cost
        if not self.plan or self.now is None:
            return Decimal(0)
        loaded, total, loads = self.problem.loaded_legs(), Fraction(0), 0
        for vehicle, own in self.plan.assignments.items():
            orders = [order for order in own.orders if loaded.seconds[order] < FOREVER]
            ticks, seconds = (sum(each[orders].tolist()) for each in loaded)
            cost = shift_cost(self.job, self.fleet.vehicles[vehicle.row], ticks, seconds, seconds)
            total, loads = total + cost.distance + cost.hours, loads + len(orders)
        mean = total / max(1, loads)
        if self.fleet.minimizes_cost:
            return Decimal(cents(mean)).scaleb(-2)
        decimals = self.job.travel.costs.scale.decimals
        return Decimal(round(mean * 10**decimals)).scaleb(-decimals)

    def priority_of(self, loads: Iterable[tuple[int, int]]) -> int:
        """The sum for these orders, each with its number of loads. Those with a price have none."""
        if (priorities := self.fleet.priorities) is None:
            return 0
        return sum(priorities.item(at) * n for at, n in loads if at not in self.fleet.prices)

    def cost_of(self, vehicle: VehicleId, drives: Sequence[Drive]) -> Cost:
        """Of a shift with these drives."""
        ticks, seconds = sum(each.length for each in drives), sum(each.seconds for each in drives)
        duration = drives[-1].done - drives[0].begins if drives else 0
        return shift_cost(self.job, self.fleet.vehicles[vehicle.row], ticks, seconds, duration)

    @cached_property
    def settled(self) -> Dispatch:
        """With the past's times and the cost of a change filled in, for the check."""
        plan = self.plan
        if plan and self.now is not None:
            assignments = {
                vehicle: Assignment(own.orders, self.past.get(vehicle, Duty()), self.now)
                for vehicle, own in plan.assignments.items()
            }
            plan = replace(plan, assignments=assignments)
        return replace(self.dispatch, plan=plan, change_cost=self.change_cost)

    def _so_far(self, plan: GivenPlan, now: int) -> Duties:
        """What began before now: at the plan's own times, and worked out where it has none."""
        duties, courses = {}, {}
        for vehicle, (orders, stated, until) in plan.assignments.items():
            duties[vehicle] = done = stated.before(now)
            rest, has_begun = orders[len(done.orders) :], bool(done.drives)
            if until < now and (rest or has_begun):
                row = self.fleet.vehicles[vehicle.row]._replace(count=1, is_available=True)
                courses[vehicle] = Course(_after(row, done) if has_begun else row, rest, has_begun)
        timed = time_courses(self.problem, self.fleet, [*courses.values()])
        for vehicle, more in zip(courses, timed, strict=True):
            done = duties[vehicle]
            duties[vehicle] = Duty(done.drives + more.drives, done.breaks + more.breaks).before(now)
        return {vehicle: duty for vehicle, duty in duties.items() if duty.drives}

    def _joined(self, vehicle: VehicleId, rest: Duty) -> Duty:
        if not (past := self.past.get(vehicle)):
            return rest
        # A pause between the two parts is shown as the longest break that it serves for.
        breaks, work, later = [*past.breaks], past.work, rest.work
        if work and later and not any(start < later[0].start for start, _ in rest.breaks):
            done, begins = past.drives[-1].done, rest.drives[0].begins
            rules = self.fleet.vehicles[vehicle.row].breaks
            if pauses := [rule.pause for rule in rules if rule.pause <= begins - done]:
                breaks.append((done, done + max(pauses)))
        # A break that the rest takes first may reach back into a pause that the past has listed.
        for start, end in rest.breaks:
            if breaks and start < breaks[-1][1]:
                first, last = breaks.pop()
                start, end = min(start, first), max(end, last)
            breaks.append((start, end))
        return Duty(past.drives + rest.drives, tuple(breaks))


def carriers_of(duties: Duties) -> dict[int, Counter[VehicleId | str]]:
    """By order, the loads of each vehicle. An order that none carries has an empty count."""
    carriers = defaultdict[int, Counter[VehicleId | str]](Counter)
    for vehicle, duty in duties.items():
        for order in duty.orders:
            carriers[order][vehicle] += 1
    return carriers


def _after(row: Vehicle, past: Duty) -> Vehicle:
    """The vehicle as it stands after its past, with what is left of its shift."""
    first, last = past.drives[0], past.drives[-1]
    finish = min(row.finish, first.begins + row.shift) if row.shift < FOREVER else row.finish
    return row._replace(
        home=last.destination, start=last.done, finish=finish, shift=FOREVER, cost=Decimal(0),
        past=past.work,
    )  # fmt: skip
