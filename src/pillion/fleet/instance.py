"""The fleet solver's view of a problem: orders and vehicle types as rows of whole numbers.

A vehicle leaves a row of the table (a home or a drop) for a column (a pickup or an end). No step
assumes the triangle inequality, for distances or for times.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from pillion.model.arrays import Ints, Mask, exact_dot, ints, records
from pillion.model.fleet import MAX_BREAK_RULES

FAR = 2**56
"""Beyond every time and cost, yet a few dozen of it add up."""
CACHED_SIZE = 1000
"""Up to so many orders and vehicle types, a table of their own fits the processor's cache."""


class Rows(np.ndarray[Any, Any]):
    """Records whose fields read alike everywhere: `rows.opens` here, `rows[3].opens` in a kernel.

    So a function of `rules` takes one record, a named tuple, or many records at once.
    """

    __slots__ = ()

    def __getattr__(self, field: str) -> Any:
        if field not in (self.dtype.names or ()):
            raise AttributeError(field)
        return np.asarray(self)[field]

    def __getitem__(self, which: Any) -> Any:
        return super().__getitem__(which)

    def fill_from(self, other: "Rows") -> None:
        """Copy the fields that both have."""
        for field in {*(self.dtype.names or ())} & {*(other.dtype.names or ())}:
            self[field] = getattr(other, field)


def rows(shape: int | tuple[int, ...], fields: Iterable[str], number: type = np.int64) -> Rows:
    return records(shape, " ".join(fields), number).view(Rows)


def rows_from(values: Sequence[tuple[int, ...]], fields: Iterable[str]) -> Rows:
    made = rows(len(values), fields)
    made[:] = values
    return made


def rows_of(fields: Iterable[str], count: int, **values: Any) -> Rows:
    made = rows(count, fields)
    for field, value in values.items():
        made[field] = value
    return made


class Cell(NamedTuple):
    """A leg in the table. Where there is no way, its time is longer than any vehicle's hours."""

    distance: int
    """Ticks of length, or seconds where driving time is minimised."""
    time: int


class FleetOrder(NamedTuple):
    """Loads that are alike. Each keeps a vehicle busy for a fixed time once its loading begins."""

    row: int
    column: int
    """Of its drop and its pickup in the table."""
    opens: int
    closes: int
    """The window for the start of loading."""
    busy: int
    loads: int
    distance: int
    """Of the loaded leg."""
    cost: int
    """The least that carrying one load costs, whoever carries it."""
    required: int
    """1, or 0 for a load that may be left at its price."""
    price: int
    priority: int
    keeper: int
    """The `identity` of the vehicles that carry it at no change cost, or -1 for all."""


class VehicleType(NamedTuple):
    """Vehicles that are alike, each with one shift."""

    row: int
    column: int
    """Of its home and its end in the table."""
    opens: int
    closes: int
    longest: int
    """The longest shift, or FAR."""
    available: int
    fixed: int
    per_distance: int
    per_second: int
    """A shift costs fixed + per_distance × distance + per_second × duration."""
    identity: int
    change_cost: int
    first_break: int
    last_break: int
    """Its rules lie between these in the instance's details."""


class Rates(NamedTuple):
    per_distance: int
    per_second: int


HANDLING = "seconds", "opens", "closes", "first", "last", "drive"
"""A loading or unloading: it begins within its own window, and one of the windows from `first` to
`last`. An unloading has the seconds of the loaded leg too."""
WINDOW = "opens", "closes"
BREAK = "measure", "pause", "limit"
MEASURES = "driving", "work", "span", "clock"
DRIVING, WORK, SPAN, CLOCK = range(4)
SHIFT = 0
"""A driver has a slot for the shift's own span, and after it one for each rule on breaks."""
DRIVER = np.dtype(
    [
        ("time", np.int64),  # the earliest end of its last work; -FAR if it is rested
        ("free", np.int64),  # the earliest start of its next
        ("is_fresh", np.int64),  # it has done no work in this shift
        # By slot: the least that is used of a limit, or less the number of the next window by the
        # clock; and the latest that a span can have begun.
        ("used", np.int64, (1 + MAX_BREAK_RULES,)),
        ("leave_by", np.int64, (1 + MAX_BREAK_RULES,)),
        # Within a step: the work still to do, the state before, and the pause and work since that.
        *((name, np.int64) for name in ("remaining", "parent", "pause", "opens", "length")),
        ("is_dominated", np.int32),
        ("is_extended", np.int32),
    ]
)


class Details(NamedTuple):
    """The rules that `pauses` keeps. With any, the orders' own fields are only a relaxation."""

    handlings: Rows
    """For each order, its loading and its unloading."""
    windows: Rows
    breaks: Rows
    drivers: Rows
    """For each vehicle type, its driver at the start."""
    step: int = 0
    """The address of `pauses.step`."""


NO_DETAILS = Details(
    rows((0, 2), HANDLING), rows(0, WINDOW), rows(0, BREAK), np.zeros(0, DRIVER).view(Rows)
)


class Instance(NamedTuple):
    table: Rows
    """Of `Cell`, in 32 bits where that is enough."""
    orders: Rows
    """Of `FleetOrder`, sorted by when their windows close."""
    types: Rows
    """Of `VehicleType`."""
    allowed: Mask
    """For each vehicle type, the orders that it may take."""
    details: Details

    @property
    def has_details(self) -> bool:
        return len(self.details.drivers) > 0

    @property
    def loads(self) -> int:
        return int(self.orders.loads.sum())

    @property
    def most_vehicles(self) -> int:
        return min(self.loads, int(self.types.available.sum()))

    @property
    def loaded_cost(self) -> int:
        """The least that all loaded legs cost."""
        return exact_dot(self.orders.loads, self.orders.cost)

    @property
    def least_rates(self) -> Rates:
        """No vehicle is cheaper, so a bound at these rates holds for all."""
        return Rates(int(self.types.per_distance.min()), int(self.types.per_second.min()))

    @property
    def hours(self) -> Ints:
        """For each vehicle type, the longest that it can work."""
        return ints(np.clip(self.types.closes - self.types.opens, 0, self.types.longest))

    @property
    def is_timetable(self) -> bool:
        return bool((self.orders.opens == self.orders.closes).all())

    def orders_at(self, which: Any) -> list[FleetOrder]:
        return [*map(FleetOrder._make, self.orders[which].tolist())]

    def vehicle(self, vehicle_type: int) -> VehicleType:
        return VehicleType._make(self.types.item(vehicle_type))

    def cell(self, tail: Any, head: Any) -> Cell:
        """The leg from one order or vehicle to another."""
        return Cell._make(self.table.item(tail.row, head.column))

    def cells(self, tails: Any, heads: Any) -> Any:
        """As `cell` for many at once, in 64 bits."""
        found: Any = self.table[tails.row, heads.column]
        return Cell(found.distance.astype(np.int64), found.time.astype(np.int64))

    def part(self, loads: Ints, vehicles: Ints) -> tuple["Instance", Ints, Ints]:
        """The instance with other counts, and the orders and types that are still in it."""
        kept, types_kept = np.flatnonzero(loads), np.flatnonzero(vehicles)
        orders, types, table = self.orders[kept], self.types[types_kept], self.table
        orders["loads"], types["available"] = loads[kept], vehicles[types_kept]
        if (size := len(orders) + len(types)) <= CACHED_SIZE:
            sources = np.append(orders.row, types.row)
            table = table[sources[:, None], np.append(orders.column, types.column)].copy()
            orders["row"] = orders["column"] = np.arange(len(orders))
            types["row"] = types["column"] = np.arange(len(orders), size)
        allowed = np.ascontiguousarray(self.allowed[types_kept[:, None], kept])
        details = self.details
        if self.has_details:
            handlings, drivers = details.handlings[kept], details.drivers[types_kept]
            details = details._replace(handlings=handlings, drivers=drivers)
        return Instance(table, orders, types, allowed, details), kept, types_kept


def largest_into(table: Rows, field: str, longest: int) -> Ints:
    """For each column, the most distance or time of any leg that takes no more than `longest`."""
    largest = np.zeros(table.shape[1], np.int64)
    for top in range(0, len(table), 64):  # a few rows at a time, to hold no copy of the table
        some = table[top : top + 64]
        most, slowest = getattr(some, field).max(axis=0), some.time.max()
        if slowest > longest:  # seldom so, and several times slower
            most = getattr(some, field).max(axis=0, where=some.time <= longest, initial=0)
        largest = np.maximum(largest, most)
    return largest
