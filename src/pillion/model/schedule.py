"""The answer for a fleet: who drives what and when, and what is left."""

from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from pillion.model.fleet import FOREVER, Fleet, Range, Vehicle
from pillion.model.moments import DAY, on_local_clock
from pillion.model.problem import Problem
from pillion.model.route import Block, Criterion, Leg, Result, Stated
from pillion.model.scale import Scale

CENTS = Scale(2)


class Span(NamedTuple):
    """From one moment to another, in seconds."""

    start: int
    end: int


class Cost(NamedTuple):
    """Money by kind, exactly."""

    fixed: Fraction = Fraction(0)
    distance: Fraction = Fraction(0)
    hours: Fraction = Fraction(0)
    prices: Fraction = Fraction(0)
    """Of the loads that are left."""
    changes: Fraction = Fraction(0)
    """Charged for moving loads to other vehicles."""

    def times(self, factor: int) -> "Cost":
        return Cost(*(factor * part for part in self))


class _Extended:
    """Lets a named tuple gain attributes, though programs unpack it into its first fields."""

    def but(self, **changes: Any) -> Self:
        """A copy with other fields or attributes. Unlike `_replace`, it keeps the attributes."""
        this: Any = self
        fields = [changes.pop(name, old) for name, old in zip(this._fields, this, strict=True)]
        copy: Self = this._make(fields)
        vars(copy).update(vars(self), **changes)
        return copy


class _ShiftLeg(NamedTuple):
    origin: Hashable
    destination: Hashable
    order: int | None
    length: int | float
    depart: int
    arrive: int


class ShiftLeg(_ShiftLeg, _Extended):
    """A drive on the clock. A loaded leg departs when loading ends."""

    unload: int | None = None
    """When unloading begins. Left out, the schedule takes the first moment of the drop's window."""
    name: str | None = None
    """The order's. The schedule fills it in."""
    paused: int = 0
    """The seconds of breaks between departure and arrival. The schedule fills it in."""

    @property
    def time(self) -> int:
        """Seconds of driving."""
        return self.arrive - self.depart - self.paused


class _Shift(NamedTuple):
    vehicle: str
    repeat: int
    legs: tuple[ShiftLeg, ...]


class Shift(_Shift, _Extended):
    """`repeat` vehicles of the row named `vehicle` each drive these legs."""

    breaks: tuple[Span, ...] = ()
    """The pauses that the driver must take, in order. Each lies within a leg or within a wait."""
    cost: Cost | None = None
    """Of each of its vehicles, where money is minimised."""
    number: int | None = None
    """Of its first vehicle within the row, from 1. Left out, it follows the row's last shift."""


class _Unserved(NamedTuple):
    order: int
    count: int  # type: ignore[assignment]  # hides tuple.count
    reason: str


class Unserved(_Unserved, _Extended):
    """`count` loads of the order at this 1-based position are left."""

    price: Fraction | None = None
    """The money that leaving one of them costs, where the order has a price that counts."""
    by_choice: bool = False
    """A vehicle could carry such a load, but the plan found it cheaper to pay the price."""


class Move(NamedTuple):
    """Loads of an order that are on another vehicle than before. None stands for no vehicle."""

    order: int
    loads: int
    before: str | None
    after: str | None


class Earlier(NamedTuple):
    """The plan that was given to start from."""

    moves: tuple[Move, ...] = ()
    cost: int | None = None
    """In the terms of the new plan's cost. None where it is not a valid plan for this job."""
    loads: int = 0
    vehicles: int = 0
    now: int | None = None
    """What began before this moment has stayed. It is on the legs' clock."""
    change_cost: int = 0
    """The part of the new plan's cost that is charged for the moves."""


class Handling(NamedTuple):
    load_start: int
    unload_start: int
    unload_end: int


def overlap(spans: Iterable[tuple[int, int]], start: int, end: int) -> int:
    """The seconds of these spans that lie between two moments."""
    return sum(max(0, min(last, end) - max(first, start)) for first, last in spans)


def shift_cost(problem: Problem, vehicle: Vehicle, ticks: int, driving: int, duration: int) -> Cost:
    """Of a shift with this length and these seconds, in the terms of what is minimised."""
    fixed, length = Fraction(vehicle.cost), Fraction(ticks, problem.travel.scale.per_unit)
    if problem.fleet and problem.fleet.minimizes_cost:
        return Cost(fixed, vehicle.per_length * length, vehicle.per_hour * Fraction(duration, 3600))
    return Cost(fixed, Fraction(driving) if problem.minimizes_time else length)


def vehicle_name(row: Vehicle, first: int, last: int, rows: Container[str]) -> str:
    """What a row's vehicles with these numbers are called. `rows` are the names of all rows."""
    if row.count == 1:
        return row.name
    name = f"{row.name} #{first}" if first == last else f"{row.name} #{first} to #{last}"
    while name in rows:
        name += "'"
    return name


@dataclass(frozen=True, eq=False, kw_only=True)
class Schedule(Result):
    """The result for a fleet."""

    has_clock = True

    fleet: Fleet
    shifts: tuple[Shift, ...]
    unserved: tuple[Unserved, ...]
    vehicles_at_least: int
    """Proven: no plan carries as many loads on fewer."""
    loads_at_most: int
    """Proven: no plan of as high a priority carries more. All loads with a price are counted in."""
    offset: int = 0
    """Added to the fleet's moments to give the legs', where a shift begins before its day."""
    priority: int | None = None
    """The sum of the priorities carried, where orders have any."""
    priority_at_most: int | None = None
    has_breaks: bool = False
    """Rules on breaks are in force, whether or not any shift needs one."""
    per_money: int = 0
    """Where money is minimised: so many of `cost`, `loaded_cost` and `lower_bound` make 1."""
    earlier: Earlier | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "shifts", tuple(map(self._completed, self.shifts)))

    def local(self, seconds: int) -> int:
        return on_local_clock(seconds - self.offset, self.fleet.clock_changes) + self.offset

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
        return self.loads_ordered - sum(left.count for left in self.unserved)

    @property
    def minimize(self) -> str:
        if self.per_money:
            return "cost"
        return "vehicles" if self.fleet.minimizes_vehicles else super().minimize

    @property
    def criteria(self) -> list[Criterion]:
        criteria = []
        if self.priority is not None and self.priority_at_most is not None:
            criteria.append(Criterion("priority", self.priority, self.priority_at_most))
        # Loads with a price count in the cost alone.
        priced = sum(left.count for left in self.unserved if left.price is not None)
        criteria.append(Criterion("loads", self.loads, self.loads_at_most - priced))
        if self.fleet.minimizes_vehicles:
            criteria.append(Criterion("vehicles", self.vehicles, self.vehicles_at_least))
        return criteria + super().criteria

    @property
    def stated(self) -> Stated:
        """Money is stated to the nearest cent, and its bound is rounded down."""
        if not self.per_money:
            return super().stated
        cost = cents(Fraction(self.cost, self.per_money))
        return Stated(CENTS, cost, 100 * self.lower_bound // self.per_money)

    @cached_property
    def cost_by_kind(self) -> Cost | None:
        """Of the whole plan, where money is minimised."""
        if not self.per_money:
            return None
        changes = Fraction(self.earlier.change_cost if self.earlier else 0, self.per_money)
        costs = [Cost(changes=changes)]
        costs += (Cost(prices=left.count * left.price) for left in self.unserved if left.price)
        costs += (shift.cost.times(shift.repeat) for shift in self.shifts if shift.cost)
        return Cost(*(sum(parts, Fraction(0)) for parts in zip(*costs, strict=True)))

    @property
    def changes(self) -> int | None:
        """The loads that are on another vehicle than in the earlier plan, if one was given."""
        if self.earlier is None:
            return None
        moves = self.earlier.moves
        return sum(move.loads for move in moves if None not in (move.before, move.after))

    def handling(self, leg: ShiftLeg) -> Handling:
        """When a leg's load is loaded and unloaded. An empty leg's handling takes no time."""
        if leg.order is None or leg.unload is None:
            return Handling(leg.depart, leg.arrive, leg.arrive)
        loading = self.fleet.load_time.item(leg.order - 1)
        unloading = self.fleet.unload_time.item(leg.order - 1)
        return Handling(leg.depart - loading, leg.unload, leg.unload + unloading)

    def window(self, order: int, begins: int, *, unloading: bool) -> Span:
        """The stretch round `begins` in which both the order and its site let handling begin.

        An open end is -FOREVER or FOREVER.
        """
        fleet, at, moment = self.fleet, order - 1, begins - self.offset
        if unloading:
            opens, closes = fleet.drop_earliest.item(at), fleet.drop_latest.item(at)
            ranges, site = fleet.drop_windows.get(at, ()), self.problem.drops.item(at)
        else:
            opens, closes = fleet.earliest.item(at), fleet.latest.item(at)
            ranges, site = fleet.windows.get(at, ()), self.problem.pickups.item(at)
        opens, closes = _stretch_round(moment, ranges) or (opens, closes)
        if hours := fleet.opening_hours.get(site):
            own = _stretch_round(moment, fleet.daily(hours, moment - DAY, moment + DAY))
            # A site that is open for a whole day on end never closes.
            if own and own[1] - own[0] < DAY:
                opens, closes = max(opens, own[0]), min(closes, own[1])
        is_open = opens <= -FOREVER or (opens == 0 and not fleet.day)
        return Span(
            -FOREVER if is_open else opens + self.offset,
            FOREVER if closes >= FOREVER else closes + self.offset,
        )

    def _completed(self, shift: Shift) -> Shift:
        legs = []
        for leg in shift.legs:
            if shift.breaks:
                leg = leg.but(paused=overlap(shift.breaks, leg.depart, leg.arrive))
            if leg.order:
                opens = self.fleet.drop_earliest.item(leg.order - 1) + self.offset
                unload = max(leg.arrive, opens) if leg.unload is None else leg.unload
                leg = leg.but(unload=unload, name=self.problem.orders[leg.order - 1].name)
            legs.append(leg)
        return shift.but(legs=tuple(legs))


def _stretch_round(moment: int, ranges: Sequence[Range]) -> Range | None:
    """The range that holds a moment, joined with those that touch it. They are in order."""
    joined: list[Range] = []
    for opens, closes in ranges:
        if joined and opens <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(closes, joined[-1][1])
        else:
            joined.append((opens, closes))
    return next((each for each in joined if each[0] <= moment <= each[1]), None)


def cents(money: Fraction) -> int:
    """To the nearest, and a half upwards."""
    return (200 * money + 1) // 2
