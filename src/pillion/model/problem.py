"""What is to be solved: travel, orders and the two ends, checked and numbered in one place."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pillion.model.arrays import NO_WAY, Ints, ints
from pillion.model.errors import InputError
from pillion.model.fleet import COMPUTED, Fleet
from pillion.model.limits import MAX_LOADS, MAX_ORDERS
from pillion.model.travel import Measures, Travel, listed

if TYPE_CHECKING:
    from pillion.model.dispatch import Dispatch  # slow to load, and few jobs have one

ANYWHERE = -1
"""Where an open round ends, or a vehicle without a home starts. Ways from and to it are free."""
Notes = Sequence[tuple[str, str]]
"""Headers with their cells, without blank ones."""


@dataclass(frozen=True, eq=False)
class Basis:
    """What a plan rests on: the rules that were read, the doubts, and the user's own notes."""

    rules: Sequence[str] = ()
    """Those in force, each in a few words."""
    missing: Sequence[str] = ()
    """Such as "no breaks"."""
    doubts: Sequence[str] = ()
    """Sentences."""
    order_notes: Mapping[int, Notes] = field(default_factory=dict)
    """By the order's 0-based position."""
    place_notes: Mapping[int, Notes] = field(default_factory=dict)
    """By the place's position."""
    vehicle_notes: Mapping[str, Notes] = field(default_factory=dict)
    """By the row's name."""
    addresses: Mapping[int, str] = field(default_factory=dict)
    """By the place's position."""
    money_headers: frozenset[str] = frozenset()
    """Of the notes that are for the office alone."""
    faults: Sequence[str] | None = None
    """The rules broken by a plan that was only timed, in sentences. None after a search."""

    def for_drivers(self, notes: Notes) -> Notes:
        return [(header, cell) for header, cell in notes if header not in self.money_headers]


class Order(NamedTuple):
    """Carry `count` loads from `pickup` to `drop`, one at a time."""

    pickup: Hashable
    drop: Hashable
    count: int = 1  # type: ignore[assignment]  # hides tuple.count
    name: str | None = None


@dataclass(frozen=True, eq=False)
class Orders(Sequence[Order]):
    """Orders held as arrays of positions, each made when it is asked for."""

    places: Sequence[Hashable]
    pickups: Ints
    drops: Ints
    counts: Ints
    names: Sequence[str]
    """Empty if none has a name."""

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        pickup, drop = self.places[self.pickups.item(at)], self.places[self.drops.item(at)]
        return Order(
            pickup, drop, self.counts.item(at), self.names[at] or None if self.names else None
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """Orders as given, and as arrays of positions in `travel.places`."""

    travel: Travel
    orders: Sequence[Order]
    pickups: Ints
    drops: Ints
    counts: Ints
    home: int
    end: int
    """A position, or ANYWHERE."""
    served_at_home: int = 0
    """So many of the first orders, each one load from home to home, come before any driving."""
    fleet: Fleet | None = None
    """A fleet needs a timed travel. `home` and `end` are those of its first vehicle."""
    basis: Basis = field(default_factory=Basis)
    dispatch: "Dispatch | None" = None
    """Where a plan is given, or single vehicles of a row are named."""

    def loaded_legs(self) -> Measures:
        """Each order's loaded leg. Its own length and time replace those of the way.

        At a speed, an order that has only its own length takes the time of that length.
        """
        lengths, seconds = self.travel.measure(self.pickups, self.drops)
        if self.fleet and (own := self.fleet.own_lengths) is not None:
            is_stated = (own != COMPUTED) & ((lengths < NO_WAY) | self.travel.is_direct)
            lengths = np.where(is_stated, own, lengths)
            if self.travel.timer:
                seconds = self.travel.timer.seconds(self.pickups, self.drops, lengths)
        if self.fleet and (own := self.fleet.own_seconds) is not None:
            seconds = np.where(own == COMPUTED, seconds, own)
        missing = np.maximum(lengths, seconds) >= NO_WAY
        return Measures(np.where(missing, NO_WAY, lengths), np.where(missing, NO_WAY, seconds))

    @property
    def minimizes_time(self) -> bool:
        return self.travel.minimizes_time


def make_problem(
    travel: Travel,
    orders: Iterable[Sequence[Any]],
    home: Hashable,
    end: Hashable | None = None,
    open: bool = False,
) -> Problem:
    if not isinstance(travel, Travel):
        raise InputError(f"travel must be Roads, Matrix or Points, not {type(travel).__name__}")
    if open not in (True, False):
        raise InputError(f"open is {open!r}, not True or False")
    if isinstance(orders, Mapping):
        raise InputError("the orders must be rows of (from, to, count), not a mapping")
    if open and end is not None:
        raise InputError("a round has either an end or is open, not both")
    rows = listed(orders, "the orders")
    if len(rows) > MAX_ORDERS:
        raise InputError(f"there are {len(rows):,} orders; the limit is {MAX_ORDERS:,}")
    checked = [checked_order(row, number) for number, row in enumerate(rows, 1)]
    counts = [order.count for order in checked]
    if sum(counts) > MAX_LOADS:
        raise InputError(f"the orders have more than {MAX_LOADS:,} loads, which is the limit")

    def position(place: Hashable, role: str, number: int = 0) -> int:
        try:
            return travel.positions[place]
        except (KeyError, TypeError):
            where = f"order {number}: " if number else ""
            twins = [known for known in travel.places if str(known) == str(place)]
            hint = f" (there is {twins[0]!r}, of another type)" if twins else ""
            raise InputError(f"{where}{role} {place!r} is not a known place{hint}") from None

    start = position(home, "home")
    return Problem(
        travel,
        checked,
        ints([position(order.pickup, "pickup", at) for at, order in enumerate(checked, 1)]),
        ints([position(order.drop, "drop", at) for at, order in enumerate(checked, 1)]),
        ints(counts),
        start,
        ANYWHERE if open else start if end is None else position(end, "end"),
    )


def checked_order(row: Any, number: int) -> Order:
    try:
        if isinstance(row, str | bytes | dict | set):
            raise TypeError
        order = row if type(row) is Order else Order(*row)
    except TypeError:
        raise InputError(
            f"order {number} is {row!r}, not (from, to), (from, to, count) "
            "or (from, to, count, name)"
        ) from None
    if order.name is not None and not isinstance(order.name, str):
        order = order._replace(name=str(order.name))
    if type(order.count) is int and order.count >= 0:
        return order
    try:
        if (count := int(order.count)) == order.count and count >= 0:
            return order._replace(count=count)
    except (TypeError, ValueError, ArithmeticError):
        pass
    raise InputError(f"order {number}: the count is {order.count!r}, not a whole number from 0 up")
