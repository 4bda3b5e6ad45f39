"""What each vehicle of a plan does: its legs, and its activities from first to last.

This is the one place that unrolls, numbers and times legs. Writers only print what it gives.
A round is one itinerary without a clock.
"""

from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import chain, islice
from math import inf
from typing import NamedTuple

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule, Shift, Span, vehicle_name

FEW_LEGS = 250
"""Up to this many legs are listed, and drawn, one by one: about what a reader will go through."""
DRAWN_LEGS = 20_000
"""Maps and their exports unroll up to this many; beyond that they would be slow to open."""
MOST_OF_ONE, MOST_OF_ALL = 3000, 50_000
"""Legs that the page and the pictures list, for the same reason. The rest are left out."""
NIGHT = 8 * 3600
"""A break as long as this is called a rest. The laws' daily rests are 9 to 11 hours."""
FORCED_PAUSES = ("queue", "break", "rest")
"""Those that are always told, unlike a wait."""


@dataclass(slots=True)  # quicker to make and to read than a named tuple
class Step:
    """A leg in its place in an itinerary. The fields are named as the CSV's columns are."""

    vehicle: str
    leg: int
    """Its number in driving order; in a block that stays folded, that of its first pass."""
    origin: Hashable
    destination: Hashable
    order: int | None
    name: str
    """The order's."""
    length: int
    """In ticks."""
    times: int
    total: int
    """The ticks of this step and all before it, each as often as this vehicle drives it."""
    time: int | None
    """Seconds of driving."""
    heading: str = ""
    """Where a folded block begins or has ended, the words that say so."""
    load_start: int | None = None
    depart: int | None = None
    arrive: int | None = None
    unload_start: int | None = None
    unload_end: int | None = None
    breaks: tuple[Span, ...] = ()
    """Those since the last leg was done, and until this one is."""
    was_on: str = ""
    """The vehicle that had this load in the earlier plan, if another did."""

    @property
    def ends(self) -> tuple[Hashable, Hashable]:
        return self.origin, self.destination

    @property
    def begins(self) -> int:
        """On the clock: its loading, or its driving."""
        return (self.load_start if self.order else self.depart) or 0

    @property
    def kind(self) -> str:
        return "loaded" if self.order else "empty"

    @property
    def carrying(self) -> str:
        return cargo(self.order, self.name)


MOMENTS = ("load_start", "depart", "arrive", "unload_start", "unload_end")
"""The fields of a step that are seconds on the clock. An empty leg only departs and arrives."""


class Activity(NamedTuple):
    """A stretch of a vehicle's time: a bar on the timeline."""

    kind: str
    """drive, load or unload; or a pause: wait, queue (for a bay), break or rest (a night)."""
    start: float
    end: float
    step: Step
    """The one that it belongs to, or waits for."""
    place: Hashable | None = None
    """None on the road."""
    driven: float = 0
    """On the road: the share of the leg's driving that lies behind."""


class ShiftTotals(NamedTuple):
    """Of one vehicle's shift. Lengths are ticks, and times seconds."""

    start: int
    end: int
    loads: int
    length: int
    empty: int
    driving: int


@dataclass(frozen=True, eq=False)
class Itinerary:
    """The steps of one vehicle; in a huge plan, those of each of `times` vehicles."""

    name: str
    walk: Callable[[], Iterator[Step]]
    """Gives the steps one by one, since a round may have too many to hold."""
    times: int = 1
    totals: ShiftTotals | None = None
    """None for a round."""
    shift: Shift | None = None
    queue: Callable[[Step, bool], int] | None = None
    """Where sites have bays: when the queue for a step's loading, or unloading, began."""
    is_cut: bool = False
    """Its last steps are left out."""

    @cached_property
    def steps(self) -> list[Step]:
        return list(self.walk())

    def activities(self, ticks_per_unit: int = 1) -> list[Activity]:
        """In sequence, without a gap. A round's are measured by driving time, or else by length."""
        if self.totals:
            return self._timetable
        drives, now = [], 0.0
        for step in self.walk():
            if size := step.length / ticks_per_unit if step.time is None else step.time:
                drives.append(Activity("drive", now, now + size, step))
                now += size
        return drives

    def pauses(self, shortest_wait: float = inf) -> dict[int, list[Activity]]:
        """By the number of their leg: breaks, rests and queues, and waits that are long enough."""
        found = defaultdict(list)
        if self.shift and (self.shift.breaks or self.queue or shortest_wait < inf):
            for each in self._timetable:
                is_long_wait = each.kind == "wait" and each.end - each.start >= shortest_wait
                if is_long_wait or each.kind in FORCED_PAUSES:
                    found[each.step.leg].append(each)
        return found

    @cached_property
    def _timetable(self) -> list[Activity]:
        """The steps' phases, cut where a break falls. A break may outlast the one it begins in."""
        found, now = [], self.steps[0].begins
        for step in self.steps:
            breaks, driven, driving = list(step.breaks), 0, step.time or 1
            for kind, end, place in self._phases(step):
                while end is not None and now < end:
                    if breaks and breaks[0].start <= now:
                        start, until = breaks.pop(0)
                        name = "rest" if until - start >= NIGHT else "break"
                        at_an_end = {0: step.origin, driving: step.destination}.get(driven)
                        where = at_an_end if place is None else place
                    else:
                        until = min(end, breaks[0].start) if breaks else end
                        name, where = kind, place
                    if until > now:
                        found.append(Activity(name, now, until, step, where, driven / driving))
                        driven += until - now if name == "drive" else 0
                        now = until
        return found

    def _phases(self, step: Step) -> list[tuple[str, int | None, Hashable | None]]:
        """The kind, end and place of what a step is made of, breaks aside."""
        origin, destination = step.ends
        if step.order is None:
            return [("wait", step.depart, origin), ("drive", step.arrive, None)]
        queue = self.queue
        return [
            ("wait", queue(step, False) if queue else step.load_start, origin),
            ("queue", step.load_start, origin),
            ("load", step.depart, origin),
            ("drive", step.arrive, None),
            ("wait", queue(step, True) if queue else step.unload_start, destination),
            ("queue", step.unload_start, destination),
            ("unload", step.unload_end, destination),
        ]


class _Queues:
    """Tells queues from other waits: a vehicle queues while it could begin, but no bay is free."""

    def __init__(self, plan: Schedule) -> None:
        self._plan = plan
        changes = defaultdict[Hashable, Counter[int]](Counter)
        for shift in plan.shifts:
            for leg in shift.legs:
                loads, unloads, done = plan.handling(leg)
                stays = (leg.origin, loads, leg.depart), (leg.destination, unloads, done)
                for place, start, end in stays:
                    changes[place][start] += shift.repeat
                    changes[place][end] -= shift.repeat
        self._turns = defaultdict[Hashable, list[int]](list)
        """By place: the moments at which its last bay is taken, and one is free again, in turn."""
        for site, bays in plan.fleet.bays.items():
            place, busy = plan.problem.travel.places[site], 0
            for moment, change in sorted(changes[place].items()):
                if (busy >= bays) != (busy + change >= bays):
                    self._turns[place].append(moment)
                busy += change

    def __call__(self, step: Step, unloading: bool) -> int:
        begins = (step.unload_start if unloading else step.load_start) or 0
        turns = self._turns[step.destination if unloading else step.origin]
        before = bisect_left(turns, begins)
        if before % 2 == 0:
            return begins
        opens = self._plan.window(step.order or 0, begins, unloading=unloading).start
        return min(begins, max(turns[before - 1], opens))


class Left(NamedTuple):
    """Loads that no vehicle carries."""

    order: int
    name: str
    origin: Hashable
    destination: Hashable
    loads: int
    reason: str
    price: Fraction | None
    by_choice: bool

    @property
    def carrying(self) -> str:
        return cargo(self.order, self.name)


def itineraries(plan: Result, unroll_up_to: int) -> Iterator[Itinerary]:
    """Repeats are unrolled if the plan drives few enough legs; else each is given once."""
    is_unrolled = plan.driven_legs <= unroll_up_to
    if not isinstance(plan, Schedule):
        yield Itinerary("Round", partial(_round_steps, plan, is_unrolled))
        return
    used: Counter[str] = Counter()
    queues = _Queues(plan) if plan.fleet.bays else None
    moved: dict[tuple[int, str], list[str]] = defaultdict(list)
    for move in plan.earlier.moves if plan.earlier else ():
        if move.before and move.after:
            moved[move.order, move.after] += [move.before] * min(move.loads, MOST_OF_ALL)
    for shift in plan.shifts:
        row, times = plan.vehicle_rows[shift.vehicle], 1 if is_unrolled else shift.repeat
        if shift.number is not None:
            used[row.name] = shift.number - 1
        for _ in range(shift.repeat // times if shift.legs else 0):
            name = vehicle_name(row, used[row.name] + 1, used[row.name] + times, plan.vehicle_rows)
            used[row.name] += times
            steps = list(_shift_steps(plan, shift, name, times))
            # Of an order's loads on one vehicle, the last are taken to be those that came to it.
            for step in reversed(steps) if moved else ():
                if before := moved.get((step.order or 0, name)):
                    step.was_on = before.pop()
            yield Itinerary(name, steps.__iter__, times, _totals(steps), shift, queues)


def steps_of(plan: Result, unroll_up_to: int) -> Iterator[Step]:
    return chain.from_iterable(each.walk() for each in itineraries(plan, unroll_up_to))


def drawn_itineraries(plan: Result) -> tuple[list[Itinerary], bool]:
    """As much as the page and the pictures show, and whether that is the whole plan."""
    shown: list[Itinerary] = []
    room, is_whole = MOST_OF_ALL, True
    for itinerary in itineraries(plan, DRAWN_LEGS if plan.has_clock else FEW_LEGS):
        walk = itinerary.walk()
        steps = list(islice(walk, MOST_OF_ONE))
        if (room := room - len(steps)) < 0:
            return shown, False
        is_cut = next(walk, None) is not None
        is_whole &= not is_cut
        if steps:
            shown.append(replace(itinerary, walk=steps.__iter__, is_cut=is_cut))
    return shown, is_whole


def has_timeline(plan: Result) -> bool:
    """A round's folded repeats have no one place on a timeline."""
    return plan.has_clock or plan.driven_legs <= max(FEW_LEGS, min(plan.listed_legs, MOST_OF_ONE))


def loads_left(plan: Result) -> Iterator[Left]:
    for left in plan.unserved if isinstance(plan, Schedule) else ():
        pickup, drop, _, name = plan.problem.orders[left.order - 1]
        why = left.reason, left.price, left.by_choice
        yield Left(left.order, name or "", pickup, drop, left.count, *why)


def cargo(order: int | None, name: str) -> str:
    """What a leg carries, in words."""
    if order is None:
        return "empty"
    return f"order {order} ({printable(name)})" if name else f"order {order}"


def _round_steps(plan: Result, is_unrolled: bool) -> Iterator[Step]:
    to_ticks, orders = cache(plan.problem.travel.scale.ticks), plan.problem.orders
    name_of = cache(lambda order: (orders[order - 1].name or "") if order else "")
    first, total, times = 1, 0, 1
    for repeat, legs in plan.route:
        heading = "Then once" if times > 1 else ""
        times = 1 if is_unrolled else repeat
        if times > 1:
            these = "leg" if len(legs) == 1 else f"{len(legs)} legs"
            last = first + repeat * len(legs) - 1
            heading = f"Drive the next {these} {times} times (legs {first} to {last})"
        for number, leg in enumerate(legs * (repeat // times), first):
            origin, destination, order, length = leg
            ticks = to_ticks(length)
            total += times * ticks
            yield Step(
                "", number, origin, destination, order, name_of(order), ticks, times, total,
                leg.time, heading,
            )  # fmt: skip
            heading = ""
        first += repeat * len(legs)


def _shift_steps(plan: Schedule, shift: Shift, vehicle: str, times: int) -> Iterator[Step]:
    to_ticks, total = plan.problem.travel.scale.ticks, 0
    breaks = deque(shift.breaks)
    for number, leg in enumerate(shift.legs, 1):
        total += (ticks := to_ticks(leg.length))
        loads, unloads, done = plan.handling(leg) if leg.order else (None, None, None)
        own = []
        while breaks and breaks[0].start < (leg.arrive if done is None else done):
            own.append(breaks.popleft())
        yield Step(
            vehicle, number, leg.origin, leg.destination, leg.order, leg.name or "", ticks, times,
            total, leg.time, "", loads, leg.depart, leg.arrive, unloads, done, tuple(own),
        )  # fmt: skip


def _totals(steps: list[Step]) -> ShiftTotals:
    first, last = steps[0], steps[-1]
    return ShiftTotals(
        start=first.begins,
        end=(last.unload_end if last.order else last.arrive) or 0,
        loads=sum(step.order is not None for step in steps),
        length=last.total,
        empty=sum(step.length for step in steps if step.order is None),
        driving=sum(step.time or 0 for step in steps),
    )
