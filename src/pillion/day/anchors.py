"""A problem of some of a job's orders, and of anchors for the vehicles that are under way.

The solver knows only shifts that have not begun. An *anchor* is a load of no length, pinned to a
vehicle, where and when that is free. To carry it, the vehicle must begin then, count as used, and
drive to its end even if it takes nothing more. Carrying it hinders no other load.

A vehicle that is at its end already need not go out again, but if it does, it is paid for the time
between. So its anchor may be left, but is a *gate*: from its home no way leads to any other load.
"""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

import numpy as np

from pillion.day.views import Annex, Annexed
from pillion.model.arrays import Ints, ints
from pillion.model.dispatch import Drive, Duty
from pillion.model.fleet import COMPUTED, FOREVER, Fleet
from pillion.model.problem import Orders, Problem
from pillion.model.schedule import Shift, overlap
from pillion.model.travel import Travel

T = TypeVar("T")


def with_anchors(
    problem: Problem, fleet: Fleet, orders: Ints, counts: Ints, anchored: Sequence[int],
    gated: Collection[int] = (),
) -> tuple[Problem, Fleet]:  # fmt: skip
    """These orders in turn, and then an anchor for each of those rows of `fleet.vehicles`."""
    travel, rows = problem.travel, list(fleet.vehicles)
    starts, drops = [rows[row].start for row in anchored], [rows[row].home for row in anchored]
    pickups = [*drops]
    if gated or (anchored and fleet.opening_hours):  # which do not hold for an anchor
        first, size = len(travel.positions), len(anchored)
        travel = Annexed(travel, drops)
        drops = [*range(first, first + size)]
        pickups = [*drops]
        for at, row in enumerate(anchored):
            if row in gated:
                pickups[at] += size
                rows[row] = rows[row]._replace(home=pickups[at])

    def column(values: Ints, for_anchors: Sequence[int] | int) -> Ints:
        return np.append(values[orders], np.broadcast_to(ints(for_anchors), len(anchored)))

    def chosen(values: Mapping[int, T]) -> dict[int, T]:
        return {at: values[order] for at, order in enumerate(orders.tolist()) if order in values}

    anchors = dict(enumerate(anchored, len(orders)))
    part = replace(
        fleet,
        vehicles=rows,
        earliest=column(fleet.earliest, starts),
        latest=column(fleet.latest, starts),
        drop_earliest=column(fleet.drop_earliest, starts),
        drop_latest=column(fleet.drop_latest, FOREVER),
        load_time=column(fleet.load_time, 0),
        unload_time=column(fleet.unload_time, 0),
        needs=[fleet.needs[order] for order in orders] + [frozenset()] * len(anchored),
        sizes=None if fleet.sizes is None else np.append(fleet.sizes[orders], [0] * len(anchored)),
        own_seconds=None if fleet.own_seconds is None else column(fleet.own_seconds, COMPUTED),
        own_lengths=None if fleet.own_lengths is None else column(fleet.own_lengths, COMPUTED),
        windows=chosen(fleet.windows),
        drop_windows=chosen(fleet.drop_windows),
        prices=chosen(fleet.prices) | {at: Fraction(0) for at in anchors if anchors[at] in gated},
        priorities=None if fleet.priorities is None else column(fleet.priorities, 0),
        pins=anchors,
    )
    ends = column(problem.pickups, pickups), column(problem.drops, drops)
    counts = np.append(counts, np.ones(len(anchored), np.int64))
    listed = Orders(travel.places, *ends, counts, ())
    return Problem(travel, listed, *ends, counts, problem.home, problem.end, fleet=part), part


def duty_of(shift: Shift, problem: Problem, orders: int, offset: int = 0) -> Duty:
    """A shift for such a problem with so many orders, without its anchor, on the fleet's clock."""
    travel, fleet, drives = problem.travel, problem.fleet, []
    assert fleet
    for leg in shift.legs:
        origin, destination = (_position(place, travel) for place in leg[:2])
        begins, unload, done = leg.depart, leg.arrive, leg.arrive
        if (order := leg.order and leg.order - 1) is None and origin == destination:
            continue
        if order is not None and leg.unload is not None:
            if order >= orders:
                continue
            begins, unload = begins - fleet.load_time.item(order), leg.unload
            done = unload + fleet.unload_time.item(order)
        seconds = leg.arrive - leg.depart - overlap(shift.breaks, leg.depart, leg.arrive)
        times = (moment - offset for moment in (begins, leg.depart, leg.arrive, unload, done))
        length = travel.scale.ticks(leg.length)
        drives.append(Drive(origin, destination, order, length, seconds, *times))
    return Duty(tuple(drives), tuple((start - offset, end - offset) for start, end in shift.breaks))


def _position(place: Hashable, travel: Travel) -> int:
    return place.twin if isinstance(place, Annex) else travel.positions[place]
