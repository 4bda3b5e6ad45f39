"""Drives a given route under every rule: its cost in a kernel, and its times for a schedule."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pillion.engine.kernels import kernel, scratch
from pillion.fleet import pauses, rules
from pillion.fleet.instance import CLOCK, DRIVER, FAR, SPAN, Instance, Rows
from pillion.fleet.pauses import FRONT, OVERFLOW, Regime
from pillion.fleet.rules import Interval
from pillion.model.arrays import Mask, ints
from pillion.model.moments import DAY
from pillion.model.schedule import Span


class Piece(NamedTuple):
    """A stretch of work without a pause in it."""

    step: int
    """Counted from 0 over the first empty leg, the loading, the loaded leg, the unloading, ..."""
    start: int
    length: int
    pause: int
    """The length of the pause that the rules require before it."""
    pause_from: int
    """When a rule by the clock lets that pause begin."""


class Replayed(NamedTuple):
    """So many of a route's first stops, as a shift of their own. With none, the rest is FAR."""

    stops: int
    cost: int
    duration: int


def replayed(instance: Instance, vehicle_type: int, stops: Any, is_relaxed: bool) -> Replayed:
    """The whole route. If it `is_relaxed`, it may not be legal, but a legal one costs no less."""
    return longest_start(instance, vehicle_type, stops, len(stops), is_relaxed)


@kernel
def longest_start(
    instance: Instance, vehicle_type: int, stops: NDArray[Any], fewest: int, is_relaxed: bool
) -> Replayed:
    """The most of the first stops that make a route, if they are at least the `fewest`."""
    table, orders, types, allowed, details = instance
    vehicle, found, is_detailed = types[vehicle_type], Replayed(0, FAR, FAR), len(details.drivers)
    state, row, count = rules.start(vehicle), vehicle.row, 1
    regime = pauses.regime_of(details, vehicle, is_relaxed)
    front, ending = scratch(FRONT, DRIVER), scratch(FRONT, DRIVER)
    if is_detailed:
        front[0] = details.drivers[vehicle_type]
    for at in range(len(stops)):
        order, leg = orders[stops[at]], table[row, orders[stops[at]].column]
        state, row = rules.serve(state, leg, order, vehicle), order.row
        if not allowed[vehicle_type, stops[at]] or not rules.is_feasible(state, vehicle.longest):
            break
        if is_detailed:
            count = pauses.serve(regime, front, count, leg.time, details.handlings[stops[at]])
            if not count:
                break
        if at + 1 < fewest:
            continue
        back = table[row, vehicle.column]
        whole = rules.finish(state, back, vehicle)
        duration = whole.duration if rules.is_feasible(whole, vehicle.longest) else FAR
        if is_detailed and duration < FAR:
            pauses.copy(front, count, ending)
            duration = max(duration, pauses.shortest(regime, ending, count, back.time))
        if duration < FAR:
            found = Replayed(at + 1, rules.cost_if_lasting(whole, duration, vehicle), duration)
    return found


def may_be_carried(instance: Instance) -> Mask:
    """The orders whose own details some vehicle could keep, if it had no empty driving to do."""
    may = np.zeros(len(instance.orders), dtype=bool)
    _try_alone(instance, may)
    return may


@kernel
def _try_alone(instance: Instance, may: Mask) -> None:
    details, front = instance.details, scratch(FRONT, DRIVER)
    for own in range(len(instance.types)):
        regime = pauses.regime_of(details, instance.types[own], True)
        for at in range(len(may)):
            if instance.allowed[own, at] and not may[at]:
                front[0] = details.drivers[own]
                count = pauses.serve(regime, front, 1, 0, details.handlings[at])
                may[at] = pauses.shortest(regime, front, count, 0) < FAR


def broken_rules(instance: Instance, vehicle_type: int, stop: int) -> list[tuple[int, int, int]]:
    """For an order that cannot be carried alone: the one rule on breaks that forbids it, or else
    all of them; none if its windows forbid it anyway."""
    vehicle, details = instance.vehicle(vehicle_type), instance.details

    def allows(first: int, last: int) -> bool:
        types, drivers = instance.types[[vehicle_type]], details.drivers[[vehicle_type]]
        types["first_break"], types["last_break"] = first, last
        for slots in drivers.used[0], drivers.leave_by[0]:
            slots[1:] = np.roll(slots[1:], vehicle.first_break - first)
        alone = instance._replace(types=types, details=details._replace(drivers=drivers))
        return replayed(alone, 0, ints([stop]), False).stops > 0

    own = range(vehicle.first_break, vehicle.last_break)
    if not allows(own.start, own.start):
        return []
    return [
        details.breaks.item(at) for at in [at for at in own if not allows(at, at + 1)][:1] or own
    ]


def held_to(handlings: Rows, begins: Sequence[int]) -> Rows:
    """A route's handlings, of which each begins at its moment in `begins`, unless that is FAR."""
    if begins:
        fixed = ints(begins).reshape(-1, 2)
        np.maximum(handlings.opens, fixed, out=handlings.opens, where=fixed < FAR)
        np.minimum(handlings.closes, fixed, out=handlings.closes)
    return handlings


def timetable(
    instance: Instance, vehicle_type: int, stops: list[int], handlings: Rows
) -> list[Piece] | None:
    """When each piece of a route's work begins, in its shortest shift; None if it is not legal."""
    vehicle, details = instance.vehicle(vehicle_type), instance.details
    orders, steps = instance.orders_at(stops), []
    for tail, head, own in zip([vehicle, *orders], orders, handlings.tolist(), strict=False):
        seconds = instance.cell(tail, head).time
        for work, opens, closes, first, last, drive in own:
            steps.append((seconds + drive, Interval(-FAR, closes), 0, 0))
            steps.append((work, Interval(opens, closes), first, last))
            seconds = 0
    steps.append((instance.cell(orders[-1], vehicle).time, Interval(-FAR, vehicle.closes), 0, 0))
    regime = pauses.regime_of(details, vehicle, False)
    driver = details.drivers[vehicle_type : vehicle_type + 1]
    # Even where its length costs nothing, a shift should be short; but that takes more room.
    briefest = regime._replace(per_second=max(vehicle.per_second, 1))
    best = timed(briefest, driver, steps) or timed(regime, driver, steps)
    # A vehicle without hours may begin long before the job's first day, but only if that helps.
    later, start = driver.copy(), 0
    while best and best[0].start < start:
        later["free"] = start
        pieces = timed(briefest, later, steps)
        if pieces and (not vehicle.per_second or _lasts(pieces) == _lasts(best)):
            return pieces
        start = 2 * start - DAY
    return best


def _lasts(pieces: list[Piece]) -> int:
    return pieces[-1].start + pieces[-1].length - pieces[0].start


def timed(
    regime: Regime, driver: Rows, steps: list[tuple[int, Interval, int, int]]
) -> list[Piece] | None:
    """The pieces of work of a driver who takes these steps, which are arguments of `advance`."""
    front, count, history = np.zeros(FRONT, DRIVER).view(Rows), 1, []
    front[:1] = driver
    for number, step in enumerate(steps):
        if step[0] or step[2] < step[3]:
            total = pauses.advance(regime, front, count, *step)
            history.append((number, count, np.asarray(front[: max(total, 0)]).copy()))
            if (count := pauses.compact(front, total)) in (0, OVERFLOW):
                return None
    ends = [(pauses.finish(regime, front[at]), at) for at in range(count)]
    if not (ends := [end for end in ends if rules.is_feasible(end[0], regime.longest)]):
        return None
    whole, at = min(ends, key=lambda end: (end[0].duration, end[0].time))
    pieces, measures, opens = [], regime.breaks.measure, regime.windows.opens
    for number, inputs, states in reversed(history):
        at = np.flatnonzero((states["remaining"] == 0) & (states["is_dominated"] == 0))[at]
        while at >= inputs:
            state, at = states[at], states[at]["parent"]
            due = zip(states[at]["used"][1:], state["used"][1:], measures, strict=False)
            served = [opens[-old] for old, new, measure in due if measure == CLOCK and new < old]
            start, length, pause = (int(state[field]) for field in ("opens", "length", "pause"))
            pieces.append(Piece(number, start, length, pause, int(max(served, default=-FAR))))
    return _put_off(pieces[::-1], rules.departure(whole), regime, int(driver.time[0]))


def spans_of(pieces: list[Piece], steps: int) -> tuple[list[Span], list[Span]]:
    """When each step begins and ends, and the breaks. No break crosses the end of a step."""
    spans: list[Span] = []
    for piece in pieces:
        while len(spans) <= piece.step:  # a drive of no length has no piece
            now = spans[-1].end if spans and len(spans) < piece.step else piece.start
            spans.append(Span(now, now))
        spans[-1] = Span(spans[-1].start, piece.start + piece.length)
    spans += [Span(spans[-1].end, spans[-1].end)] * (steps - len(spans))
    breaks, worked = list[Span](), [piece for piece in pieces if piece.length]
    for first in worked[:1]:  # after a loading of no length, a pause lies within the loaded leg
        if first.step % 4 == 2 and (departs := spans[first.step - 1].end) < first.start:
            breaks.append(Span(departs, first.start))
    for before, piece in pairwise(worked):
        start, end = before.start + before.length, piece.start
        cuts = [span.end for span in spans[before.step : piece.step] if start < span.end < end]
        if piece.step % 4 == 2 or piece.step == before.step:
            # Within a leg, all but driving is a break. A loaded leg begins when loading ends.
            start = start if piece.pause else max([start, *cuts])
        elif piece.pause:
            start = piece.pause_from if start <= piece.pause_from <= end - piece.pause else start
            end = start + piece.pause
        else:
            continue
        moments = sorted({start, end, *(cut for cut in cuts if start < cut < end)})
        breaks += (Span(*pair) for pair in pairwise(moments))
    return spans, breaks


def _put_off(pieces: list[Piece], departure: int, regime: Regime, rested: int) -> list[Piece]:
    """From each piece's earliest start, times at which the shift and each span are short enough.

    A span that is too long gets a later beginning, and what follows that is pushed along.
    """
    spans = [
        (rule["pause"], rule["limit"])
        for rule in np.asarray(regime.breaks)
        if rule["measure"] == SPAN
    ]
    starts, is_settled = [max(piece.start, departure) for piece in pieces], False
    while not is_settled:
        is_settled, done, anchors = True, rested, [-1] * len(spans)
        for at, piece in enumerate(pieces):
            starts[at] = max(starts[at], starts[at - 1] if at else -FAR, done + piece.pause)
            if not piece.length:
                continue
            done = starts[at] + piece.length
            for index, (pause, limit) in enumerate(spans):
                anchors[index] = anchor = at if piece.pause >= pause else anchors[index]
                if anchor >= 0 and starts[anchor] < done - limit:
                    starts[anchor], is_settled = int(done - limit), False
    return [piece._replace(start=start) for piece, start in zip(pieces, starts, strict=True)]
