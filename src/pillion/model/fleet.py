"""Vehicles, and the clock that orders must keep. All times are whole seconds."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from pillion.model.arrays import Ints

FOREVER = 2**40
"""The end of a window or shift that has none; negated, the start of one where there are dates."""


class Vehicle(NamedTuple):
    """A row of the vehicles table: `count` vehicles alike, each with one shift."""

    name: str
    """No two rows have the same."""
    home: int
    end: int
    """A position, or ANYWHERE."""
    count: int = 1  # type: ignore[assignment]  # hides tuple.count
    start: int = 0
    finish: int = FOREVER
    shift: int = FOREVER
    """The longest time from first driving or loading to being at the end and unloaded."""
    cost: Decimal = Decimal(0)
    """For each one used: in the unit of lengths, or in seconds where time is minimised."""
    has: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class Fleet:
    """Arrays have an entry for each order. Moments count from the midnight that begins `day`."""

    vehicles: Sequence[Vehicle]
    earliest: Ints
    latest: Ints
    """Between these two, loading may begin."""
    drop_earliest: Ints
    drop_latest: Ints
    """Between these two, unloading may begin."""
    load_time: Ints
    unload_time: Ints
    needs: Sequence[frozenset[str]]
    day: date | None = None
    minimizes_vehicles: bool = False
