"""A fleet's plan vehicle by vehicle: a name for each, and when it loads, drives and unloads."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pillion.model.schedule import Schedule, Shift, ShiftLeg
from pillion.write.figures import Readable, counted, share_text
from pillion.write.steps import driven_legs, handling


class Move(NamedTuple):
    """A leg with its handling, which for an empty one takes no time."""

    number: int
    """Counted from 1 for each vehicle."""
    leg: ShiftLeg
    ticks: int
    total: int
    begins: int
    """Loading does."""
    unloads: int
    """Unloading begins, as early as it may."""
    ends: int

    @property
    def moments(self) -> tuple[int | None, ...]:
        """Those of MOMENTS that the leg has."""
        if self.leg.order is None:
            return None, self.leg.depart, self.leg.arrive, None, None
        return self.begins, self.leg.depart, self.leg.arrive, self.unloads, self.ends


MOMENTS = ("load_start", "depart", "arrive", "unload_start", "unload_end")


class Spell(NamedTuple):
    kind: str
    """loaded, empty, handling or waiting."""
    start: int
    end: int
    move: Move
    """The one that it belongs to, or waits for."""


@dataclass(frozen=True, eq=False)
class Duty:
    """What one vehicle does; in a huge plan, what each of `times` vehicles does."""

    name: str
    times: int
    moves: tuple[Move, ...]

    @property
    def start(self) -> int:
        return self.moves[0].begins

    @property
    def end(self) -> int:
        return self.moves[-1].ends

    @property
    def ticks(self) -> int:
        return self.moves[-1].total

    @cached_property
    def empty_ticks(self) -> int:
        return sum(move.ticks for move in self.moves if not move.leg.order)

    @cached_property
    def loads(self) -> int:
        return sum(bool(move.leg.order) for move in self.moves)

    def spells(self) -> Iterator[Spell]:
        """From its start to its end, without a gap."""
        now = self.start
        for move in self.moves:
            leg = move.leg
            kinds = "waiting", "handling", "loaded" if leg.order else "empty", "waiting", "handling"
            ends = move.begins, leg.depart, leg.arrive, move.unloads, move.ends
            for kind, end in zip(kinds, ends, strict=True):
                if end > now:
                    yield Spell(kind, now, end, move)
                    now = end

    def outline(self, figures: Readable) -> str:
        return (
            f"{figures.span(self.start, self.end)}, {'each ' * (self.times > 1)}"
            f"{counted(self.loads, 'load')}, {'length ' * (not figures.unit)}"
            f"{figures.length(self.ticks)}, "
            f"{share_text(self.empty_ticks, self.ticks)} empty"
        )


class Left(NamedTuple):
    """Loads that no vehicle carries."""

    order: int
    name: str
    origin: Hashable
    destination: Hashable
    loads: int
    reason: str


def duties(plan: Schedule, unroll_up_to: int) -> Iterator[Duty]:
    """One for each vehicle if the legs are few enough, else one for each shift."""
    is_unrolled = driven_legs(plan) <= unroll_up_to
    used: Counter[str] = Counter()
    for shift in plan.shifts:
        moves, row = _moves(plan, shift), shift.vehicle
        times = 1 if is_unrolled else shift.repeat
        for _ in range(shift.repeat // times if moves else 0):
            first = used[row] + 1
            used[row] += times
            numbers = f"#{first}" if times == 1 else f"#{first} to #{used[row]}"
            name = row if plan.vehicle_rows[row].count == 1 else f"{row} {numbers}"
            while name != row and name in plan.vehicle_rows:
                name += "'"
            yield Duty(name, times, moves)


def loads_left(plan: Schedule) -> Iterator[Left]:
    for number, count, reason in plan.unserved:
        order = plan.problem.orders[number - 1]
        yield Left(number, order.name or "", order.pickup, order.drop, count, reason)


def _moves(plan: Schedule, shift: Shift) -> tuple[Move, ...]:
    moves, total = [], 0
    for number, leg in enumerate(shift.legs, 1):
        total += (ticks := plan.problem.travel.scale.ticks(leg.length))
        moves.append(Move(number, leg, ticks, total, *handling(plan, leg)))
    return tuple(moves)
