"""The fleet solver's view of a problem: orders and kinds of vehicle as rows of whole numbers.

Every order has one window, for the start of its loading, and keeps a vehicle busy for a fixed
time from then. A vehicle leaves a row of the table (a home or a drop) for a column (a pickup or
an end). No step assumes the triangle inequality, for costs or for times.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pillion.model.arrays import Ints, Mask, exact_dot, ints

Table = NDArray[np.signedinteger[Any]]
"""Of 32 bits where that is enough."""

FAR = 2**56
"""Beyond every time and cost, yet a few dozen of it add up."""
ROW, COL, EARLY, LATE, SPAN, COUNT, COST = range(7)
"""An order: its drop and pickup, window, busy time, loads, and the cost of one loaded leg.
A kind: its home and end, hours, longest shift (or FAR), vehicles, and the cost of using one."""
PAID, TIME = range(2)
"""A cell of the table. Where there is no way, the time is longer than any vehicle's hours."""


def largest_into(table: Table, field: int, longest: int) -> Ints:
    """For each column, the most PAID or TIME of any leg that takes no more than `longest`."""
    largest = np.zeros(table.shape[1], np.int64)
    for top in range(0, len(table), 64):  # a few rows at a time, to hold no copy of the table
        rows = table[top : top + 64]
        largest = np.maximum(largest, (rows[..., field] * (rows[..., TIME] <= longest)).max(axis=0))
    return largest


class Instance(NamedTuple):
    table: Table
    orders: Ints
    """Sorted by the ends of their windows."""
    kinds: Ints
    allowed: Mask
    """For each kind, the orders that it is equipped for."""

    @property
    def counts(self) -> Ints:
        return self.orders[:, COUNT]

    @property
    def loads(self) -> int:
        return int(self.counts.sum())

    @property
    def most_vehicles(self) -> int:
        return min(self.loads, int(self.kinds[:, COUNT].sum()))

    @property
    def loaded(self) -> int:
        """The cost of all loaded legs."""
        return exact_dot(self.counts, self.orders[:, COST])

    @property
    def is_timetable(self) -> bool:
        return bool((self.orders[:, EARLY] == self.orders[:, LATE]).all())

    def outward(self, kind: int) -> Ints:
        """The cells from a kind's home to each order."""
        return ints(self.table[self.kinds[kind, ROW], self.orders[:, COL]])

    def homeward(self, kind: int) -> Ints:
        return ints(self.table[self.orders[:, ROW], self.kinds[kind, COL]])

    def part(self, counts: Ints, vehicles: Ints) -> tuple["Instance", Ints, Ints]:
        """The instance with other counts, and the orders and kinds that are still in it."""
        kept, kinds_kept = np.flatnonzero(counts), np.flatnonzero(vehicles)
        orders, kinds, table = self.orders[kept], self.kinds[kinds_kept], self.table
        orders[:, COUNT], kinds[:, COUNT] = counts[kept], vehicles[kinds_kept]
        if (size := len(orders) + len(kinds)) <= 1000:  # a table of its own stays in the cache
            both = np.vstack([orders, kinds])
            table = np.ascontiguousarray(table[both[:, ROW, None], both[:, COL]])
            orders[:, ROW] = orders[:, COL] = np.arange(len(orders))
            kinds[:, ROW] = kinds[:, COL] = np.arange(len(orders), size)
        allowed = np.ascontiguousarray(self.allowed[kinds_kept[:, None], kept])
        return Instance(table, orders, kinds, allowed), kept, kinds_kept
