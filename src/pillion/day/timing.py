"""Times given routes: as the solver would, or roughly where they break a rule."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from pillion.day.anchors import duty_of, with_anchors
from pillion.day.rough import RoughLeg, time_roughly
from pillion.day.views import OnlyLegs
from pillion.fleet.schedule import time_routes
from pillion.model.arrays import NO_WAY, ints
from pillion.model.dispatch import Duty
from pillion.model.fleet import Fleet, Vehicle
from pillion.model.problem import ANYWHERE, Problem

BATCH_LOADS = 1000
"""The solver's model has a cell for each pair of loads, so about so many are timed at once."""


class Course(NamedTuple):
    """A route that is to be timed."""

    vehicle: Vehicle
    orders: Sequence[int]
    is_under_way: bool
    """Then it ends as early as it can. Else its shift is as short as it can be."""


def time_courses(problem: Problem, fleet: Fleet, courses: Sequence[Course]) -> list[Duty]:
    """A duty for each course. Where they would crowd a site, vehicles queue there in turn."""
    legs = _legs(problem, courses)
    exact: list[Duty | None] = [None if own else Duty() for own in legs]
    batches = defaultdict[int, list[int]](list)
    for at, loads in enumerate(accumulate(len(course.orders) + 1 for course in courses)):
        if legs[at] and len(legs[at]) < 10 * BATCH_LOADS:
            batches[loads // BATCH_LOADS].append(at)
    for batch in batches.values():
        view = OnlyLegs(problem.travel, {leg[:2] for at in batch for leg in legs[at]})
        timed = _time_exactly(replace(problem, travel=view), fleet, [courses[at] for at in batch])
        for at, duty in zip(batch, timed, strict=True):
            exact[at] = duty
    alone = replace(fleet, bays={})
    duties = [
        duty or time_roughly(alone, [(vehicle, own, vehicle.start if is_under_way else None)])[0]
        for duty, own, (vehicle, _, is_under_way) in zip(exact, legs, courses, strict=True)
    ]
    if not _crowd(duties, fleet):
        return duties
    starts = (duty.drives[0].begins if duty.drives else None for duty in duties)
    vehicles = (course.vehicle for course in courses)
    return time_roughly(fleet, list(zip(vehicles, legs, starts, strict=True)))


def holds(duties: Iterable[Duty], fleet: Fleet) -> Iterator[tuple[int, int, int]]:
    """The place, start and end of each loading and unloading that takes one of a site's bays."""
    for drive in (drive for duty in duties for drive in duty.drives) if fleet.bays else ():
        for place, start, end in (
            (drive.origin, drive.begins, drive.depart),
            (drive.destination, drive.unload, drive.done),
        ):
            if place in fleet.bays and start < end:
                yield place, start, end


def _crowd(duties: list[Duty], fleet: Fleet) -> bool:
    """Whether a site ever has more vehicles than bays."""
    held = ((place, *span) for place, spans in fleet.held_bays.items() for span in spans)
    comings = defaultdict[int, Counter[int]](Counter)
    for place, start, end in (*holds(duties, fleet), *held):
        comings[place][start] += 1
        comings[place][end] -= 1
    return any(
        max(accumulate(own[moment] for moment in sorted(own))) > fleet.bays[place]
        for place, own in comings.items()
    )


def _time_exactly(problem: Problem, fleet: Fleet, courses: list[Course]) -> Iterator[Duty | None]:
    """Only the clock's rules count here, and not who may take a load."""
    orders = ints([order for course in courses for order in course.orders])
    rows = [course.vehicle._replace(is_available=True) for course in courses]
    anchored = [row for row, course in enumerate(courses) if course.is_under_way]
    fleet = replace(
        fleet, vehicles=rows, needs=[frozenset()] * len(fleet.needs), sizes=None, bays={},
        held_bays={}, keepers={}, prices={},
    )  # fmt: skip
    part, fleet = with_anchors(problem, fleet, orders, np.ones_like(orders), anchored)
    anchors = {row: [order] for order, row in fleet.pins.items()}
    firsts = pairwise(accumulate((len(course.orders) for course in courses), initial=0))
    routes = [[*anchors.get(row, ()), *range(*span)] for row, span in enumerate(firsts)]
    for shift in time_routes(part, fleet, routes):
        if duty := shift and duty_of(shift, part, len(orders)):
            drives = (
                each if each.order is None else each._replace(order=orders.item(each.order))
                for each in duty.drives
            )
            yield duty._replace(drives=tuple(drives))
        else:
            yield None


def _legs(problem: Problem, routes: Sequence[Course]) -> list[list[RoughLeg]]:
    """Each route's legs, measured. One that has no way takes no time; the check reports it."""
    pickups, drops = problem.pickups.tolist(), problem.drops.tolist()
    stops = [
        [vehicle.home, *(end for at in orders for end in (pickups[at], drops[at])), vehicle.end]
        for vehicle, orders, _ in routes
    ]
    ends = {pair for own in stops for pair in [*pairwise(own)][::2]}
    driven = ((a, b) for a, b in ends if a != b and ANYWHERE not in (a, b))
    empty = problem.travel.measure_pairs(driven)
    loaded = problem.loaded_legs().by_leg()
    found = []
    for own, (_, orders, _) in zip(stops, routes, strict=True):
        legs = []
        for at, pair in enumerate(pairwise(own)):
            order = orders[at // 2] if at % 2 else None
            if measures := empty.get(pair) if order is None else loaded[order]:
                length, seconds = measures if max(measures) < NO_WAY else (0, 0)
                legs.append(RoughLeg(*pair, order, length, seconds))
        found.append(legs)
    return found
