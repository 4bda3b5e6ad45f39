"""Finds the orders that no vehicle can carry, even with nothing else to do.

A way round by other loads may be quicker than the direct leg, so a proof has to try those too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pillion.engine.clock import Clock
from pillion.fleet.instance import COL, EARLY, FAR, ROW, SPAN, TIME, Instance
from pillion.fleet.prepare.table import no_way
from pillion.model.arrays import Ints, Mask, ints

MOST_CELLS = 5 * 10**7
"""Beyond so many kinds times pairs, the kinds are tried as one vehicle with the best of each."""


class _Vehicle(NamedTuple):
    allowed: Mask
    outward: Ints
    homeward: Ints
    start: int
    finish: int
    longest: int


def carried_alone(instance: Instance) -> Mask:
    """For each kind, the orders that make a shift by themselves."""
    early, late, busy = instance.orders[:, EARLY : SPAN + 1].T
    alone = instance.allowed.copy()
    if not alone.size:
        return alone
    for fits, (_, out, back, start, finish, longest) in zip(alone, _each(instance), strict=True):
        begins = np.maximum(early, start + out)
        fits &= (begins <= late) & (begins + busy + back <= finish) & (out + busy + back <= longest)
    return alone


def impossible_orders(instance: Instance, clock: Clock) -> set[int]:
    found = set(np.flatnonzero(~carried_alone(instance).any(axis=0)).tolist())
    vehicles = list(_each(instance)) if found else []
    if len(vehicles) * len(instance.orders) ** 2 > MOST_CELLS and vehicles:
        allowed, out, back, start, finish, longest = zip(*vehicles, strict=True)
        ways = np.min(out, axis=0), np.min(back, axis=0)
        vehicles = [_Vehicle(np.any(allowed, axis=0), *ways, min(start), max(finish), max(longest))]
    for vehicle in vehicles:
        asked = [order for order in found if vehicle.allowed[order]]
        found -= {*_may_carry(instance, vehicle, asked, clock)}
    return found


def _each(instance: Instance) -> Iterator[_Vehicle]:
    for kind, hours in enumerate(instance.kinds[:, EARLY : SPAN + 1].tolist()):
        ways = instance.outward(kind)[:, TIME], instance.homeward(kind)[:, TIME]
        out, back = (np.where(times < no_way(instance.table), times, FAR) for times in ways)
        yield _Vehicle(instance.allowed[kind], out, back, *hours)


def _may_carry(
    instance: Instance, vehicle: _Vehicle, asked: list[int], clock: Clock
) -> Iterator[int]:
    early, late, busy = instance.orders[:, EARLY : SPAN + 1].T
    allowed, out, back, start, finish, longest = vehicle
    arrivals = _soonest(instance, allowed, start + out, early, late, asked, clock, False)
    returns = _soonest(instance, allowed, back, 0 * early, FAR + 0 * late, asked, clock, True)
    if longest < FAR:
        out = _soonest(instance, allowed, out, 0 * early, FAR + 0 * late, asked, clock, False)
    for order in asked:
        arrival, rest = int(arrivals[order]), int(busy[order] + returns[order])
        done = max(arrival, int(early[order])) + rest
        is_in_time = max(arrival, early[order]) <= late[order] and done <= finish
        if is_in_time and (longest == FAR or out[order] + rest <= longest):
            yield order


def _soonest(
    instance: Instance,
    allowed: Mask,
    direct: Ints,
    early: Ints,
    late: Ints,
    asked: list[int],
    clock: Clock,
    is_backwards: bool,
) -> Ints:
    """Dijkstra over the orders: the earliest arrival at each, or the least time from its drop."""
    rows, columns, busy = instance.orders[:, [ROW, COL, SPAN]].T
    arrivals, is_open, missing = direct.copy(), allowed.copy(), no_way(instance.table)
    while asked:
        clock.check()
        frees = np.where(is_open & (arrivals <= late), np.maximum(arrivals, early) + busy, FAR)
        order = int(frees.argmin())
        if frees[order] >= min(arrivals[asked].max(), FAR // 2):
            break
        is_open[order] = False
        cells = (rows, columns[order]) if is_backwards else (rows[order], columns)
        times = ints(instance.table[*cells, TIME])
        np.minimum(arrivals, frees[order] + times, out=arrivals, where=times < missing)
    return arrivals
