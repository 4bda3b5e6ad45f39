"""The sites that can be crowded, and how many of their bays are free at each moment."""

from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.fleet.instance import FAR, Instance, Rows, rows, rows_from
from pillion.fleet.prepare.model import Model
from pillion.model.arrays import Ints, ints, sum_by

UNLIMITED = -1
"""As the site of a handling that holds no bay, or never has to wait for one."""
HELD = "site", "start", "end"
"""A bay that is taken whatever the plan."""


class Sites(NamedTuple):
    """An instance with its bays. A *handling* is a loading or an unloading."""

    instance: Instance
    of: Ints
    """For each order, the sites of its two handlings."""
    bays: Ints
    held: Rows
    """Of `HELD`."""

    @property
    def seconds(self) -> Ints:
        """For each order, how long its two handlings take."""
        return ints(self.instance.details.handlings.seconds)


def sites_of(model: Model, instance: Instance, orders: Ints) -> Sites:
    """For a part of the model's instance, which has these of its orders."""
    problem, numbers = model.problem, {place: at for at, place in enumerate(model.bays)}
    firsts = [model.orders[at][0] for at in orders.tolist()]
    places = np.column_stack([problem.pickups, problem.drops])[firsts].ravel().tolist()
    of = ints([numbers.get(place, UNLIMITED) for place in places]).reshape(-1, 2)
    of[instance.details.handlings.seconds == 0] = UNLIMITED
    spans = ((at, model.fleet.held_bays.get(place, ())) for place, at in numbers.items())
    held = [(at, start, end) for at, own in spans for start, end in own if start < end]
    return Sites(instance, of, ints([*model.bays.values()]), rows_from(held, HELD))


class Occupancy(NamedTuple):
    """For each site, a step function of time: how many bays are free."""

    first: Ints
    last: Ints
    """Each site's steps run from its first to just before its last."""
    steps: Rows
    """From each `moment` to the next, so many bays are `free`."""

    @classmethod
    def of(cls, sites: Sites, most_listed: int) -> "Occupancy":
        """With no plan yet, and room for one that lists so many loads."""
        is_held, size = sites.of != UNLIMITED, len(sites.bays)
        loads = sum_by(sites.of[is_held], sites.instance.orders.loads[is_held.nonzero()[0]], size)
        spans = np.minimum(loads, 2 * most_listed) + np.bincount(sites.held.site, minlength=size)
        room = 2 * spans + 3
        first, steps = np.cumsum(room) - room, rows(int(room.sum()), ("moment", "free"))
        steps.moment[first], steps.free[first] = -FAR, sites.bays
        occupancy = cls(first, first + 1, steps)
        for site, start, end in sites.held.tolist():
            hold(occupancy, site, start, end, 1)
        return occupancy


@kernel
def step_at(occupancy: Occupancy, site: int, moment: int) -> int:
    low, high = occupancy.first[site], occupancy.last[site]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if occupancy.steps[middle].moment <= moment else (low, middle)
    return int(low)


@kernel
def fewest_free(occupancy: Occupancy, site: int, start: int, end: int) -> int:
    """The bays that are free from `start` until just before `end`."""
    at, fewest = step_at(occupancy, site, start), FAR
    while at < occupancy.last[site] and occupancy.steps[at].moment < end:
        fewest, at = min(fewest, occupancy.steps[at].free), at + 1
    return max(fewest, 0)


@kernel
def next_gap(occupancy: Occupancy, site: int, start: int, seconds: int) -> tuple[int, int]:
    """The next range of moments, from `start` on, at which a bay is free for so many seconds."""
    steps = occupancy.steps
    for at in range(step_at(occupancy, site, start), occupancy.last[site]):
        if steps[at].free <= 0:
            if steps[at].moment - seconds >= start:
                return start, steps[at].moment - seconds
            start = steps[at + 1].moment if at + 1 < occupancy.last[site] else FAR
    return start, FAR


@kernel
def hold(occupancy: Occupancy, site: int, start: int, end: int, bays: int) -> None:
    """Takes so many bays from `start` until just before `end`; or gives them back, if negative."""
    _change_from(occupancy, site, start, -bays)
    _change_from(occupancy, site, end, bays)


@kernel
def _change_from(occupancy: Occupancy, site: int, moment: int, change: int) -> None:
    _, last, steps = occupancy
    at = step_at(occupancy, site, moment)
    if steps[at].moment < moment:
        for later in range(last[site], at, -1):
            steps[later] = steps[later - 1]
        at, last[site] = at + 1, last[site] + 1
        steps[at].moment = moment
    for later in range(at, last[site]):
        steps[later].free += change
    if steps[at].free == steps[at - 1].free:
        last[site] -= 1
        for later in range(at, last[site]):
            steps[later] = steps[later + 1]
