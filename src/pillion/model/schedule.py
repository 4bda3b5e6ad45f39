"""The answer for a fleet: who drives what and when, and what is left."""

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from pillion.model.fleet import Fleet, Vehicle
from pillion.model.route import Block, Leg, Result


class ShiftLeg(NamedTuple):
    """A drive on the clock. A loaded leg departs when loading ends."""

    origin: Hashable
    destination: Hashable
    order: int | None
    length: int | float
    depart: int
    arrive: int

    @property
    def time(self) -> int:
        return self.arrive - self.depart


class Shift(NamedTuple):
    """`repeat` vehicles of the row named `vehicle` each drive these legs."""

    vehicle: str
    repeat: int
    legs: tuple[ShiftLeg, ...]


class Unserved(NamedTuple):
    """`count` loads of the order at this 1-based position are left."""

    order: int
    count: int  # type: ignore[assignment]  # hides tuple.count
    reason: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Schedule(Result):
    """`lower_bound` is of plans with as many loads, and, if minimised, no more vehicles."""

    fleet: Fleet
    shifts: tuple[Shift, ...]
    unserved: tuple[Unserved, ...]
    vehicles_at_least: int
    """Proven: no plan carries as many loads on fewer."""
    loads_at_most: int
    """Proven: no plan carries more."""
    day: date | None
    """The legs' seconds count from the midnight that begins it, and none is negative."""
    offset: int = 0
    """Added to the fleet's moments to give the legs', where a shift begins before its day."""

    @cached_property
    def route(self) -> tuple[Block, ...]:
        """A block for each shift, without its clock."""
        return tuple(
            Block(shift.repeat, tuple(Leg(*leg[:4]) for leg in shift.legs)) for shift in self.shifts
        )

    @cached_property
    def vehicle_rows(self) -> dict[str, Vehicle]:
        return {vehicle.name: vehicle for vehicle in self.fleet.vehicles}

    @property
    def vehicles(self) -> int:
        return sum(shift.repeat for shift in self.shifts)

    @property
    def loads(self) -> int:
        """Those that are carried."""
        return int(self.problem.counts.sum()) - sum(left.count for left in self.unserved)

    @property
    def minimize(self) -> str:
        return "vehicles" if self.fleet.minimizes_vehicles else super().minimize

    @property
    def is_optimal(self) -> bool:
        has_fewest = not self.fleet.minimizes_vehicles or self.vehicles == self.vehicles_at_least
        return self.loads == self.loads_at_most and has_fewest and self.lower_bound == self.cost
