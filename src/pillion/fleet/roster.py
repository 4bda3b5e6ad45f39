"""Plans as the solver holds them: duties, each driven by some number of vehicles."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from pillion.fleet.instance import COST, COUNT, FAR, Instance
from pillion.model.arrays import Ints, ints, sum_by


class Duty(NamedTuple):
    """One vehicle's work. The cost includes the loaded legs and the vehicle's own."""

    kind: int
    stops: tuple[int, ...]
    cost: int

    def renamed(self, orders: Ints, kinds: Ints) -> "Duty":
        return Duty(int(kinds[self.kind]), tuple(orders[[*self.stops]].tolist()), self.cost)


class Drive(NamedTuple):
    """A vehicle on its way, with its departure still open."""

    row: int
    cost: int
    free: int
    """The earliest time at which it can be done with all so far."""
    spent: int
    """Its driving and work, without waiting."""
    leave_by: int
    """The latest that it can have left home."""

    @classmethod
    def start(cls, kind: list[int]) -> "Drive":
        row, _, start, _, _, _, cost = kind
        return cls(row, cost, start, 0, FAR)

    def serve(self, instance: Instance, order: list[int]) -> "Drive | None":
        row, column, early, late, busy, _, loaded = order
        paid, time = instance.table[self.row, column].tolist()
        if self.free + time > late:
            return None
        spent = self.spent + time
        free = max(self.free + time, early) + busy
        cost = self.cost + paid + loaded
        return Drive(row, cost, free, spent + busy, min(self.leave_by, late - spent))

    def finish(self, instance: Instance, kind: list[int]) -> "Drive | None":
        row, column, _, finish, longest, _, _ = kind
        done = self.serve(instance, [row, column, -FAR, finish, 0, 0, 0])
        return done if done and done.duration <= longest else None

    @property
    def duration(self) -> int:
        return max(self.spent, self.free - self.leave_by)


def driven(instance: Instance, kind: int, stops: Iterable[int]) -> Drive | None:
    """None if these stops break a rule of time or equipment."""
    vehicle, stops = instance.kinds[kind].tolist(), list(stops)
    drive = Drive.start(vehicle)
    for order in instance.orders[stops].tolist():
        if (after := drive.serve(instance, order)) is None:
            return None
        drive = after
    return drive.finish(instance, vehicle) if instance.allowed[kind, stops].all() else None


def make_duty(instance: Instance, kind: int, stops: Iterable[int]) -> Duty:
    stops = tuple(stops)
    if (drive := driven(instance, kind, stops)) is None:
        raise AssertionError("the search gave a shift that cannot be driven")
    return Duty(kind, stops, drive.cost)


class Roster:
    """Never changed once it is made."""

    def __init__(self, repeats: Mapping[Duty, int] | None = None) -> None:
        self.repeats = Counter({duty: n for duty, n in (repeats or {}).items() if n})
        self.vehicles = self.repeats.total()
        self.loads = sum(len(duty.stops) * n for duty, n in self.repeats.items())
        self.cost = sum(duty.cost * n for duty, n in self.repeats.items())

    def __add__(self, other: "Roster") -> "Roster":
        return Roster(self.repeats + other.repeats)

    def rank(self, counts_vehicles: bool) -> tuple[int, int, int]:
        """Less is better."""
        return -self.loads, self.vehicles * counts_vehicles, self.cost

    def renamed(self, orders: Ints, kinds: Ints) -> "Roster":
        return Roster({duty.renamed(orders, kinds): n for duty, n in self.repeats.items()})

    def usage(self, instance: Instance) -> tuple[Ints, Ints]:
        """The loads carried of each order, and the vehicles used of each kind."""
        repeats = ints([*self.repeats.values()])
        stops = ints([stop for duty in self.repeats for stop in duty.stops])
        each = (
            np.repeat(repeats, [len(duty.stops) for duty in self.repeats]) if len(stops) else stops
        )
        kinds = ints([duty.kind for duty in self.repeats])
        return sum_by(stops, each, len(instance.orders)), sum_by(
            kinds, repeats, len(instance.kinds)
        )

    def spare(self, instance: Instance) -> tuple[Ints, Ints]:
        """The loads left of each order, and the idle vehicles of each kind."""
        carried, used = self.usage(instance)
        return instance.counts - carried, instance.kinds[:, COUNT] - used

    def empty_cost(self, instance: Instance) -> int:
        return self.cost - int(self.usage(instance)[0].astype(object) @ instance.orders[:, COST])
