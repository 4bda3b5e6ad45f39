"""Gives times to routes, even to those that break rules, so that they can be shown and checked.

Everything is done as early as it can be, a break is taken when it falls due, and bays are served
in the order of arrival. What comes too late is done all the same.
"""

import heapq
from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple

from pillion.model.dispatch import Drive, Duty
from pillion.model.fleet import FOREVER, BreakRule, Fleet, Range, Vehicle, Work
from pillion.model.moments import DAY

MOST_PAUSES = 1000
"""For one leg or one handling. Rules that need more leave no time for work, and are broken."""


class RoughLeg(NamedTuple):
    """The fields that begin a `Drive`."""

    origin: int
    destination: int
    order: int | None
    length: int
    seconds: int


class _Call(NamedTuple):
    """A vehicle asks for a bay."""

    moment: int
    place: int
    seconds: int


_Run = Generator[_Call, int, Duty]
"""A vehicle on its way. It stops at each call, until it is told when a bay is free."""


def time_roughly(
    fleet: Fleet, routes: Sequence[tuple[Vehicle, list[RoughLeg], int | None]]
) -> list[Duty]:
    """A duty for each vehicle and its legs. Each may come with its departure."""
    runs = [
        _drive(fleet, vehicle, legs, _departure(fleet, vehicle, legs) if start is None else start)
        for vehicle, legs, start in routes
    ]
    return _share_bays(runs, fleet.bays, fleet.held_bays)


def _departure(fleet: Fleet, vehicle: Vehicle, legs: list[RoughLeg]) -> int:
    """The departure that spares the most waiting, and makes nothing late."""
    start = vehicle.start if vehicle.start > -FOREVER else 0
    (trial,) = _share_bays([_drive(fleet, vehicle._replace(breaks=()), legs, start)], {}, {})
    waited, slack, free = 0, FOREVER, start
    for drive in trial.drives:
        if drive.order is not None:
            waited += drive.begins - free
            slack = min(slack, waited + max(0, fleet.latest.item(drive.order) - drive.begins))
            waited += drive.unload - drive.arrive
            slack = min(slack, waited + max(0, fleet.drop_latest.item(drive.order) - drive.unload))
            if vehicle.breaks or fleet.bays or fleet.windows or fleet.opening_hours:
                slack = min(slack, waited)  # later waits may be needed
        free = drive.done
    return start if vehicle.past else start + min(waited, slack)


def _share_bays(
    runs: list[_Run], bays: Mapping[int, int], held: Mapping[int, Sequence[Range]]
) -> list[Duty]:
    """Answers each call, the earliest first, with the moment from which a bay is free for it."""
    taken = defaultdict(list, {place: list(spans) for place, spans in held.items()})
    duties, calls = [Duty()] * len(runs), list[tuple[_Call, int]]()

    def resume(at: int, answer: int | None) -> None:
        try:
            call = next(runs[at]) if answer is None else runs[at].send(answer)
            heapq.heappush(calls, (call, at))
        except StopIteration as end:
            duties[at] = end.value

    for at in range(len(runs)):
        resume(at, None)
    while calls:
        (moment, place, seconds), at = heapq.heappop(calls)
        if seconds and place in bays:
            spans = taken[place] = [span for span in taken[place] if span[1] > moment]
            starts = [moment, *(a for a, _ in spans if moment < a < moment + seconds)]
            if any(sum(a <= start < b for a, b in spans) >= bays[place] for start in starts):
                moment = min(end for _, end in spans)
            else:
                spans.append((moment, moment + seconds))
        resume(at, moment)
    return duties


def _drive(fleet: Fleet, vehicle: Vehicle, legs: list[RoughLeg], start: int) -> _Run:
    driver, drives, now = _Driver(fleet, vehicle), [], start

    def handle(place: int, seconds: int, windows: Sequence[Range]) -> Generator[_Call, int, int]:
        moment, hours = now, fleet.opening_hours.get(place, ())
        for _ in range(MOST_PAUSES):
            ready = driver.ready(_opening(fleet, moment, windows, hours), seconds, False)
            if ready == moment and (ready := (yield _Call(moment, place, seconds))) == moment:
                break
            moment = ready
        driver.work(Work(moment, moment + seconds, False))
        return moment

    for leg in legs:
        if (order := leg.order) is None:
            begins = depart = driver.ready(now, min(leg.seconds, 1), True)
            unload = arrive = now = driver.drive(depart, leg.seconds)
        else:
            hull = fleet.earliest.item(order), fleet.latest.item(order)
            seconds = fleet.load_time.item(order)
            begins = yield from handle(leg.origin, seconds, fleet.windows.get(order, [hull]))
            arrive = now = driver.drive(depart := begins + seconds, leg.seconds)
            hull = fleet.drop_earliest.item(order), fleet.drop_latest.item(order)
            seconds, windows = fleet.unload_time.item(order), fleet.drop_windows.get(order, [hull])
            unload = yield from handle(leg.destination, seconds, windows)
            now = unload + seconds
        drives.append(Drive(*leg, begins, depart, arrive, unload, now))
    return Duty(tuple(drives), tuple(driver.breaks))


def _opening(fleet: Fleet, moment: int, windows: Sequence[Range], hours: Sequence[Range]) -> int:
    """The first moment from this one at which window and site are open. Else it does not wait."""
    for opens, closes in windows:
        if (first := max(moment, opens)) <= closes:
            if not hours:
                return first
            if days := fleet.daily(hours, first, min(closes, first + 2 * DAY)):
                return max(first, days[0][0])
    return max(moment, windows[0][0])


class _Driver:
    """Keeps a driver's hours, and says when the next work may begin."""

    def __init__(self, fleet: Fleet, vehicle: Vehicle) -> None:
        self._fleet, self._rules = fleet, vehicle.breaks
        self._stints: list[list[Work]] = [[] for _ in self._rules]
        """For each rule, the work since the last pause that was long enough."""
        self.breaks: list[tuple[int, int]] = []
        for piece in vehicle.past:
            self.work(piece)
        self.breaks.clear()

    def ready(self, moment: int, seconds: int, is_driving: bool) -> int:
        """When work of so many seconds can begin without breaking a rule."""
        for _ in range(MOST_PAUSES if seconds else 0):
            rooms = self._rooms(moment, is_driving)
            if (rested := max([moment, *(at for room, at in rooms if room < seconds)])) == moment:
                break
            moment = rested
        return moment

    def drive(self, moment: int, seconds: int) -> int:
        """The arrival after so many seconds of driving, with the breaks that fall due."""
        for turn in range(MOST_PAUSES + 1):
            if not seconds:
                break
            start = self.ready(moment, 1, True)
            room = min([seconds, *(room for room, _ in self._rooms(start, True))])
            piece = room if room > 0 and turn < MOST_PAUSES else seconds
            self.work(Work(start, start + piece, True), paused_since=moment)
            moment, seconds = start + piece, seconds - piece
        return moment

    def work(self, piece: Work, paused_since: int | None = None) -> None:
        """On the road, a pause since that moment is a break however short it is."""
        if piece.start == piece.end:
            return
        start = piece.start if paused_since is None else min(piece.start, paused_since)
        for rule, stint in zip(self._rules, self._stints, strict=True):
            if stint and piece.start - stint[-1].end >= rule.pause:
                start = min(start, piece.start - rule.pause)
                stint.clear()
            stint.append(piece)
        if start < piece.start:
            self.breaks.append((start, piece.start))

    def _rooms(self, moment: int, is_driving: bool) -> list[tuple[int, int]]:
        pairs = zip(self._rules, self._stints, strict=True)
        return [self._room(rule, stint, moment, is_driving) for rule, stint in pairs]

    def _room(
        self, rule: BreakRule, stint: list[Work], moment: int, is_driving: bool
    ) -> tuple[int, int]:
        """The seconds of work that a rule allows from this moment, and when a pause ends that."""
        done = stint[-1].end if stint else -FOREVER
        stint = stint if moment - done < rule.pause else []
        began, rested = stint[0].start if stint else moment, done + rule.pause
        if rule.measure == "clock":
            days = self._fleet.daily([rule.window], moment - DAY, moment + 2 * DAY)
            due = [day for day in days if day[0] > began - rule.pause and day[1] >= done]
            return due[0][1] - moment, max(due[0][0], done) + rule.pause
        if rule.measure == "span":
            return began + rule.limit - moment, rested
        if rule.measure == "driving" and not is_driving:
            return FOREVER, rested
        counted = (piece for piece in stint if piece.is_driving or rule.measure == "work")
        return rule.limit - sum(piece.end - piece.start for piece in counted), rested
