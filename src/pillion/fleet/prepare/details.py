"""Prepares the rules that `pauses` keeps: breaks, opening hours and several windows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate

import numpy as np

from pillion.fleet.instance import (
    BREAK,
    CLOCK,
    DRIVER,
    DRIVING,
    FAR,
    HANDLING,
    MEASURES,
    SHIFT,
    SPAN,
    WINDOW,
    Details,
    Rows,
    rows,
    rows_from,
)
from pillion.model.arrays import Ints, ints
from pillion.model.errors import InputError
from pillion.model.fleet import FOREVER, BreakRule, Fleet, Range, Vehicle
from pillion.model.moments import DAY
from pillion.model.problem import Problem

MOST_DAYS = 62
"""Over a longer time, a site's opening hours are listed once for all orders, not for each."""


def narrowed(problem: Problem, fleet: Fleet) -> Fleet:
    """The same job, with opening hours as windows, and without the rules that cannot bind.

    On a single day that often leaves one window for each stop, and nothing for `pauses` to do.
    """
    if not has_details(fleet) or not fleet.vehicles:
        return fleet
    first, last = min(v.start for v in fleet.vehicles), max(v.finish for v in fleet.vehicles)
    daily, is_kept = cache(fleet.daily), False
    hulls = np.array([[fleet.earliest, fleet.latest], [fleet.drop_earliest, fleet.drop_latest]])
    lists = dict(fleet.windows), dict(fleet.drop_windows)
    for (opens, closes), several, places in zip(
        hulls, lists, (problem.pickups, problem.drops), strict=True
    ):
        for order, place in enumerate(places.tolist()):
            if place not in fleet.opening_hours:
                continue
            span = max(int(opens[order]), first), min(int(closes[order]), last)
            if span[1] - span[0] > MOST_DAYS * DAY and order not in several:
                is_kept = True
                continue
            own = several.pop(order, [(int(opens[order]), int(closes[order]))])
            if span[1] - span[0] > FOREVER // 2:
                raise InputError(
                    f"order {order + 1} has several windows at a place with opening hours, and one "
                    "has no start or no end; give it both, or give the vehicles hours"
                )
            found = _common(own, _united(daily(fleet.opening_hours[place], *span)))
            opens[order], closes[order] = (found[0][0], found[-1][1]) if found else (1, 0)
            if len(found) > 1:
                several[order] = tuple(found)
    (earliest, latest), (drop_earliest, drop_latest) = hulls
    return replace(
        fleet,
        vehicles=[vehicle._replace(breaks=_binding(vehicle)) for vehicle in fleet.vehicles],
        earliest=earliest,
        latest=latest,
        drop_earliest=drop_earliest,
        drop_latest=drop_latest,
        windows=lists[0],
        drop_windows=lists[1],
        opening_hours=fleet.opening_hours if is_kept else {},
        bays=_crowded(problem, fleet),
    )


def has_details(fleet: Fleet) -> bool:
    has_breaks = any(vehicle.breaks for vehicle in fleet.vehicles)
    has_ranges = bool(fleet.windows or fleet.drop_windows or fleet.opening_hours)
    return has_breaks or has_ranges or bool(fleet.bays)


def _crowded(problem: Problem, fleet: Fleet) -> dict[int, int]:
    """The bays of the sites at which more vehicles might want to load or unload at once."""
    places = np.append(problem.pickups, problem.drops)
    seconds, loads = np.append(fleet.load_time, fleet.unload_time), np.tile(problem.counts, 2)
    opens = np.append(fleet.earliest, fleet.drop_earliest)
    ends = np.append(fleet.latest, fleet.drop_latest) + seconds
    changes = defaultdict[int, list[tuple[int, int]]](list)
    for at in np.flatnonzero(np.isin(places, [*fleet.bays]) & (seconds > 0) & (loads > 0)):
        count = loads.item(at)
        changes[places.item(at)] += (opens.item(at), count), (ends.item(at), -count)
    vehicles, crowded = sum(v.count for v in fleet.vehicles if v.is_available), {}
    for place, own in changes.items():
        held = fleet.held_bays.get(place, ())
        own.extend(change for start, end in held for change in ((start, 1), (end, -1)))
        at_once = max(accumulate(change for _, change in sorted(own)))
        if min(at_once, vehicles + len(held)) > fleet.bays[place]:
            crowded[place] = fleet.bays[place]
    return crowded


def least_paused(fleet: Fleet, driving: Ints) -> Ints:
    """The pauses that any vehicle must take within drives of these lengths."""
    least = np.full(len(driving), FAR if fleet.vehicles else 0)
    for breaks in {vehicle.breaks for vehicle in fleet.vehicles}:
        forced = [(driving - 1) // r.limit * r.pause for r in breaks if r.measure != "clock"]
        least = np.minimum(least, np.max([0 * driving, *forced], axis=0))
    return least


def most_paused(fleet: Fleet, work: int, steps: int) -> int:
    """The most waiting that the details need add to so much work, in so many drives and stops.

    A pause is cut down to the longest that a rule asks for, or with daily rules by whole days.
    """
    breaks = {rule for vehicle in fleet.vehicles for rule in vehicle.breaks}
    longest = max((rule.pause for rule in breaks), default=0)
    pauses = steps + sum(work // rule.limit + 1 for rule in breaks if rule.measure != "clock")
    by_clock = sum(rule.measure == "clock" for rule in breaks)
    if by_clock:  # each day's pauses by the clock leave some hour to work in
        pauses += by_clock * (work // 3600 + pauses)
    return pauses * (longest + (DAY if is_daily(fleet) else 0))


def is_daily(fleet: Fleet) -> bool:
    """Whether any rule goes by the time of day."""
    breaks = (rule for vehicle in fleet.vehicles for rule in vehicle.breaks)
    return bool(fleet.opening_hours) or any(rule.measure == "clock" for rule in breaks)


def details_of(
    problem: Problem,
    fleet: Fleet,
    orders: Ints,
    carrying: Ints,
    vehicles: list[Vehicle],
    types: Rows,
) -> Details:
    """The details of these orders and vehicles. It tells the `types` where their rules lie."""
    from pillion.fleet.pauses import step_address  # loads Numba

    first, last = int(types.opens.min()), int(types.closes.max())
    windows: list[Range] = []

    @cache
    def listed(ranges: tuple[Range, ...]) -> tuple[int, int]:
        windows.extend(ranges)
        return len(windows) - len(ranges), len(windows)

    @cache
    def open_at(place: int) -> tuple[int, int]:
        if place not in fleet.opening_hours:
            return listed(((-FAR, FAR),))
        return listed((*_united(fleet.daily(fleet.opening_hours[place], first, last)), (FAR, FAR)))

    handlings = rows((len(orders), 2), HANDLING)
    handlings["seconds"] = np.column_stack([fleet.load_time, fleet.unload_time])[orders]
    opens = np.column_stack([fleet.earliest, fleet.drop_earliest])[orders]
    closes = np.column_stack([fleet.latest, fleet.drop_latest])[orders]
    handlings["opens"] = np.where(opens <= -FOREVER // 2, -FAR, opens)
    handlings["closes"] = np.where(closes >= FOREVER, last, closes)
    handlings.drive[:, 1] = carrying[orders]
    sides = (fleet.windows, problem.pickups), (fleet.drop_windows, problem.drops)
    for side, (several, places) in enumerate(sides):
        own = [
            listed(several[at]) if at in several else open_at(places.item(at))
            for at in orders.tolist()
        ]
        handlings.first[:, side], handlings.last[:, side] = ints(own).T

    breaks: list[tuple[int, int, int]] = []
    drivers = np.zeros(len(types), DRIVER)
    for at, vehicle in enumerate(vehicles):
        own_rules, start = sorted(vehicle.breaks), int(types.opens[at])
        longest = own_rules[-1].pause if own_rules else 0
        types.first_break[at], types.last_break[at] = len(breaks), len(breaks) + len(own_rules)
        breaks += [(MEASURES.index(rule.measure), rule.pause, rule.limit) for rule in own_rules]
        driver = drivers[at]
        driver["time"] = rested = vehicle.past[-1].end if vehicle.past else -FAR
        driver["free"], driver["is_fresh"], driver["leave_by"] = start, True, FAR
        driver["leave_by"][SHIFT] = min(types.closes[at], _last_departure(fleet, start + longest))
        for slot, rule in enumerate(own_rules, 1):
            if MEASURES.index(rule.measure) == CLOCK:
                days = (*fleet.daily([rule.window], first - rule.pause - DAY, last), (FAR, FAR))
                passed = sum(a + rule.pause <= start and not vehicle.past for a, _ in days)
                if vehicle.past:
                    passed = sum(_was_served(vehicle, rule, day, rested) for day in days)
                driver["used"][slot] = -(listed(days)[0] + passed)
            elif vehicle.past:
                driver["used"][slot], driver["leave_by"][slot] = _used(vehicle, rule)
    lists = rows_from(windows, WINDOW), rows_from(breaks, BREAK)
    return Details(handlings, *lists, drivers.view(Rows), step_address())


def _binding(vehicle: Vehicle) -> tuple[BreakRule, ...]:
    hours = FOREVER if vehicle.past else min(vehicle.finish - vehicle.start, vehicle.shift)
    return tuple(rule for rule in vehicle.breaks if rule.measure == "clock" or rule.limit < hours)


def _last_departure(fleet: Fleet, start: int) -> int:
    """Once the last window is open, each day is like the one before; no shift need leave later."""
    if fleet.bays:  # it may wait at home for its turn
        return FAR
    several = [*fleet.windows.values(), *fleet.drop_windows.values()]
    moments = [ranges[-1][0] for ranges in several] + [each.at for each in fleet.clock_changes]
    return DAY + max(start, int(fleet.earliest.max()), int(fleet.drop_earliest.max()), *moments)


def _used(vehicle: Vehicle, rule: BreakRule) -> tuple[int, int]:
    """What a driver's past has used of a limit, and for a span, when it began."""
    measure, used, began, done = MEASURES.index(rule.measure), 0, 0, -FAR
    for work in vehicle.past:
        if work.start - done >= rule.pause:
            used, began = 0, work.start
        if work.is_driving or measure != DRIVING:
            used += work.end - work.start
        done = work.end
    return (done - began, began) if measure == SPAN else (used, FAR)


def _was_served(vehicle: Vehicle, rule: BreakRule, window: Range, rested: int) -> bool:
    """Whether a pause by the clock lies in a driver's past, or can no longer be taken."""
    ends = [-FAR, *(work.end for work in vehicle.past)]
    gaps = zip(ends, (work.start for work in vehicle.past), strict=False)
    return window[1] < rested or any(max(a, window[0]) + rule.pause <= b for a, b in gaps)


def _united(ranges: Sequence[Range]) -> list[Range]:
    """Sorted ranges, with those that overlap made one."""
    united: list[Range] = []
    for opens, closes in ranges:
        if united and opens <= united[-1][1]:
            opens, closes = united[-1][0], max(united.pop()[1], closes)
        united.append((opens, closes))
    return united


def _common(some: Sequence[Range], others: Sequence[Range]) -> list[Range]:
    both = ((max(a, c), min(b, d)) for a, b in some for c, d in others)
    return [(opens, closes) for opens, closes in both if opens <= closes]
