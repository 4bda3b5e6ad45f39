"""What is left of a day, as an ordinary problem for the fleet solver, and the way back from it.

A vehicle that is under way, late or named by a pin gets a row of its own, and so does each that
holds loads if moving them costs something. An order is split by the vehicles that hold its loads.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import NamedTuple, cast

import numpy as np

from pillion.day.anchors import with_anchors
from pillion.day.ledger import Bounds
from pillion.day.state import Day, Duties, carriers_of
from pillion.model.arrays import ints
from pillion.model.dispatch import Duty, VehicleId
from pillion.model.errors import InputError
from pillion.model.fleet import Fleet, Vehicle
from pillion.model.limits import MAX_VEHICLE_ROWS
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.schedule import Schedule, shift_cost

_ANY_OF = "row#{}"
"""Equipment that stands for a pin to a row which has been split. No table can spell it."""


class OrderPart(NamedTuple):
    """Loads of one order."""

    order: int
    loads: int
    keeper: VehicleId | str | None
    """The vehicle that the plan has them on, where moving them costs something."""


class Rest:
    """`closed` has the last legs of the vehicles that are under way, but may take nothing more.

    Those in `roundabout` cannot drive straight to their ends; their anchors outweigh all loads.
    `given` are the plan's own duties from now on, for the search to start from.
    """

    def __init__(self, day: Day, closed: Duties, roundabout: set[VehicleId], given: Duties) -> None:
        self.day, self.closed, self.roundabout = day, closed, roundabout
        priorities = day.fleet.priorities
        self._urgency = 1 + (0 if priorities is None else int(priorities @ day.problem.counts))
        self._own: list[VehicleId] = []
        """The vehicle behind each row. Number 0 stands for the others of its row in the job."""
        self.rows = list(self._rows())
        self._row_of = {vehicle: row for row, vehicle in enumerate(self._own)}
        self.parts = list(self._parts())
        self._anchored, self.gated = list[int](), set[int]()
        for vehicle in sorted(day.past.keys() - closed.keys()):
            row = self.rows[at := self._row_of[vehicle]]
            if row.end not in (row.home, ANYWHERE) or day.fleet.minimizes_vehicles:
                self._anchored.append(at)
            elif day.fleet.minimizes_cost and row.per_hour:
                self._anchored.append(at)
                self.gated.add(at)
        self.problem, self.fleet = self._problem(given)

    def row_of(self, vehicle: VehicleId) -> int | None:
        if vehicle in self.closed or self.day.is_out(vehicle):
            return None
        return self._row_of.get(vehicle, self._row_of.get(VehicleId(vehicle.row, 0)))

    def vehicles_of(self, row: int) -> Iterator[VehicleId]:
        own = self._own[row]
        every = (VehicleId(own.row, number) for number in count(1))
        pool = (each for each in every if each not in self._singled_out)
        return iter([own]) if own.number else (next(pool) for _ in range(self.rows[row].count))

    @cached_property
    def paid(self) -> Fraction:
        """The part of the day's cost that no planning can change."""
        day, cost = self.day, Fraction(0)
        for vehicle, duty in day.whole(self.closed).items():
            cost += sum(day.cost_of(vehicle, duty.drives))
        return cost + sum(self._idling(row) for row in self._anchored if row not in self.gated)

    def bounds(self, solved: Schedule) -> Bounds:
        """For the whole day. Every plan for it carries all anchors, and has the same past."""
        day, fleet, anchors = self.day, self.day.fleet, len(self._anchored)
        unit = solved.per_money or 10**solved.cost_scale.decimals
        cost = self.paid + Fraction(solved.lower_bound, unit)
        begun = [order for duty in day.past.values() for order in duty.orders]
        priority = None
        if fleet.priorities is not None and solved.priority_at_most is not None:
            priority = solved.priority_at_most + day.priority_of(Counter(begun).items())
            priority -= self._urgency * len(self.roundabout)
        vehicles = max(len(day.past), len(self.closed) + solved.vehicles_at_least)
        return Bounds(cost, vehicles, solved.loads_at_most - anchors + len(begun), priority)

    def _idling(self, row: int) -> Fraction:
        """What a vehicle costs from its last work until it is free."""
        idle = self.rows[row].start - self.day.past[self._own[row]].drives[-1].done
        return shift_cost(self.day.job, self.rows[row], 0, 0, idle).hours

    def _rows(self) -> Iterator[Vehicle]:
        day, dispatch = self.day, self.day.dispatch
        named = {*day.past, *dispatch.out, *dispatch.pins.values()}
        named |= {vehicle for vehicle in dispatch.late if vehicle.number}
        if day.plan and day.change_cost:
            named |= {key for key, own in day.plan.assignments.items() if own.orders}
        if len(named) > MAX_VEHICLE_ROWS:
            raise InputError(
                f"the plan has {len(named):,} vehicles; with --now or --change-cost, "
                f"up to {MAX_VEHICLE_ROWS:,} can be planned again"
            )
        self._singled_out = named
        by_row = defaultdict[int, list[VehicleId]](list)
        for vehicle in sorted(named):
            by_row[vehicle.row].append(vehicle)
        pinned = set(day.fleet.pins.values())
        for at, row in enumerate(day.fleet.vehicles):
            has = row.has | {_ANY_OF.format(at)} if at in pinned and row.count > 1 else row.has
            for vehicle in by_row[at]:
                own = day.onward(vehicle)._replace(has=has)
                self._own.append(vehicle)
                if vehicle in self.closed:
                    own = row._replace(name=own.name, count=1, is_available=False)
                yield own
            if spare := row.count - len(by_row[at]):
                self._own.append(pool := VehicleId(at, 0))
                yield day.onward(pool)._replace(name=row.name, count=spare, has=has)

    def _parts(self) -> Iterator[OrderPart]:
        day, begun = self.day, carriers_of(self.day.past)
        holders = day.holders if day.change_cost else {}
        for order, loads in enumerate(day.problem.counts.tolist()):
            held = holders.get(order, Counter()) - begun[order]
            yield from (OrderPart(order, own, keeper) for keeper, own in held.items())
            if free := loads - begun[order].total() - held.total():
                yield OrderPart(order, free, None)

    def _problem(self, given: Duties) -> tuple[Problem, Fleet]:
        day, whole, rows = self.day, self.day.fleet, list(self.rows)
        for row in self.gated:  # seconds of pay are no decimal, but the solver takes any fraction
            rows[row] = rows[row]._replace(cost=cast(Decimal, self._idling(row)))
        keepers = {
            at: len(rows) if isinstance(part.keeper, str) else self._row_of[part.keeper]
            for at, part in enumerate(self.parts)
            if part.keeper
        }
        if len(rows) in keepers.values():  # stands for the vehicles that the job lacks
            rows.append(whole.vehicles[0]._replace(name="", count=1, is_available=False))
        orders = ints([part.order for part in self.parts])
        counts = ints([part.loads for part in self.parts])
        problem, fleet = with_anchors(
            day.problem, replace(whole, vehicles=rows), orders, counts, self._anchored, self.gated
        )
        needs, pins, priorities = list(fleet.needs), dict(fleet.pins), fleet.priorities
        for at, order in enumerate(orders.tolist()):
            if order not in whole.pins:
                continue
            row = whole.pins[order]
            if order in day.dispatch.pins or whole.vehicles[row].count == 1:
                vehicle = day.dispatch.pins.get(order, VehicleId(row, 1))
                pins[at] = self._row_of[vehicle if vehicle in self._row_of else VehicleId(row, 0)]
            else:
                needs[at] |= {_ANY_OF.format(row)}
        if self.roundabout:
            priorities = np.zeros_like(problem.counts) if priorities is None else priorities
            is_urgent = [self._own[row] in self.roundabout for row in self._anchored]
            priorities[len(orders) :] = np.where(is_urgent, self._urgency, 0)
        start_from, start_times = self._start(given)
        fleet = replace(
            fleet, needs=needs, pins=pins, priorities=priorities, keepers=keepers,
            change_cost=day.change_cost, start_from=start_from, start_times=start_times,
            held_bays=day.held_bays,
        )  # fmt: skip
        return replace(problem, fleet=fleet), fleet

    def _start(
        self, given: Duties
    ) -> tuple[list[tuple[int, tuple[int, ...]]], list[tuple[int, ...]]]:
        """The given routes in the terms of the rest, and when each loading and unloading begins."""
        parts = {(part.order, part.keeper): at for at, part in enumerate(self.parts)}
        anchors = {row: len(self.parts) + at for at, row in enumerate(self._anchored)}
        routes, times = [], []
        for vehicle in sorted(given.keys() | self.day.past.keys()):
            if (row := self.row_of(vehicle)) is None:
                continue
            stops = [anchors[row]] if row in anchors else []
            moments = [self.rows[row].start] * 2 * len(stops)
            for drive in given.get(vehicle, Duty()).drives:
                if drive.order is not None:
                    stops.append(parts[drive.order, vehicle if self.day.change_cost else None])
                    moments += drive.begins, drive.unload
            if len(stops) > (1 if row in self.gated else 0):  # a gate alone is no route
                routes.append((row, tuple(stops)))
                times.append(tuple(moments))
        return routes, times
