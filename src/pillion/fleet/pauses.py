"""A driver's rules on breaks and rests, and sites with several windows.

Under these no four numbers sum a shift up, as they do in `rules`. A shift is instead a *front*: the
states that it can be in, of which none dominates another. `step` takes a front through one drive,
loading or unloading. This is the labelling of Goel and Kok, "Truck driver scheduling in the United
States" (2012), for any set of rules.

It is enough to pause when a rule forces it, or just before work for which the driver would wait
anyway: any other pause can be put off at no loss. A rule on the time since a rest, like the length
of the shift, keeps its beginning open as `rules.extend` does.

That is exact, with two exceptions, in which leaving later pays only if some pause is taken sooner
than it must be: a pause by the time of day, and the end of a span that began in the driver's past.
A relaxed regime lets neither hold the departure back, so it admits every legal shift, and bounds
rest on it. A strict one admits only legal shifts.
"""

from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import address_of, call, kernel
from pillion.fleet import rules
from pillion.fleet.instance import (
    CLOCK,
    DRIVING,
    FAR,
    NO_DETAILS,
    SHIFT,
    SPAN,
    WORK,
    Details,
    Rows,
)
from pillion.fleet.rules import Interval, ShiftState
from pillion.model.moments import DAY

FRONT = 192
"""Room for the states of one step. A drive of days under four rules needs about a hundred."""
MOST_TRIES = 64
"""So many later days or windows are tried for one piece of work."""
OVERFLOW = -1
"""In place of a count, where a relaxed regime ran out of room. Nothing is known then."""


class Regime(NamedTuple):
    """The rules that one vehicle is under."""

    breaks: Rows
    """Of `BREAK`, by the length of their pauses."""
    windows: Rows
    closes: int
    longest: int
    per_second: int
    is_relaxed: bool
    step: int
    """The address of `step`."""


NO_REGIME = Regime(NO_DETAILS.breaks, NO_DETAILS.windows, 0, 0, 0, False, 0)


def step_address() -> int:
    """Compiles the rules, which a job without details never needs."""
    return address_of(step, NO_REGIME, NO_DETAILS.drivers, 0, 0, Interval(0, 0), 0, 0)


def regime_of(details: Details, vehicle: Any, is_relaxed: bool) -> Regime:
    breaks = details.breaks[vehicle.first_break : vehicle.last_break]
    closes, longest, per_second = vehicle.closes, vehicle.longest, vehicle.per_second
    return Regime(breaks, details.windows, closes, longest, per_second, is_relaxed, details.step)


def approach(regime: Regime, front: Rows, count: int, seconds: int, handlings: Rows) -> int:
    """Takes a front along an empty leg and through the loading. Gives its new size."""
    count = drive(regime, front, count, seconds, handlings[0].closes)
    return handle(regime, front, count, handlings[0])


def deliver(regime: Regime, front: Rows, count: int, handlings: Rows) -> int:
    """Takes a front along a loaded leg and through the unloading."""
    count = drive(regime, front, count, handlings[1].drive, handlings[1].closes)
    return handle(regime, front, count, handlings[1])


def serve(regime: Regime, front: Rows, count: int, seconds: int, handlings: Rows) -> int:
    return deliver(regime, front, approach(regime, front, count, seconds, handlings), handlings)


@kernel
def shortest(regime: Regime, front: Rows, count: int, seconds: int) -> int:
    """The least duration of the shift if it ends after this leg; FAR if it cannot, or OVERFLOW."""
    count, least = drive(regime, front, count, seconds, regime.closes), FAR
    for at in range(count):
        whole = finish(regime, front[at])
        if rules.is_feasible(whole, regime.longest):
            least = min(least, whole.duration)
    return OVERFLOW if count < 0 else least


def copy(front: Rows, count: int, to: Rows) -> Rows:
    for at in range(count):
        to[at] = front[at]
    return to


def drive(regime: Regime, front: Rows, count: int, seconds: int, arrive_by: int) -> int:
    if count <= 0 or not seconds:
        return count
    return _step(regime, front, count, seconds, Interval(-FAR, arrive_by), 0, 0)


def handle(regime: Regime, front: Rows, count: int, work: Any) -> int:
    if count <= 0:
        return count
    hull = Interval(work.opens, work.closes)
    return _step(regime, front, count, work.seconds, hull, work.first, work.last)


def _step(
    regime: Regime, front: Rows, count: int, seconds: int, hull: Interval, first: int, last: int
) -> int:
    """Calls `step` by its address, which takes only the very types that it was compiled for."""
    sizes = np.int64(count), np.int64(seconds)
    return int(call(regime.step, (regime, front, *sizes, hull, np.int64(first), np.int64(last))))


@kernel
def step(
    regime: Regime, front: Rows, count: int, seconds: int, hull: Interval, first: int, last: int
) -> int:
    """Takes a front through a drive or a piece of work, as `advance` does. Gives its new size."""
    if count == 1 and seconds and _goes_straight_on(regime, front[0], seconds, hull, first, last):
        state, closes = front[0], hull.closes - seconds
        if first < last:
            closes = min(hull.closes, regime.windows[first].closes)
        state.pause, state.opens = 0, state.time
        return int(
            state.time <= closes and _begin(regime, state, closes, FAR, seconds, first == last)
        )
    return compact(front, advance(regime, front, count, seconds, hull, first, last))


def _goes_straight_on(
    regime: Regime, state: Any, seconds: int, hull: Interval, first: int, last: int
) -> bool:
    """Whether a step has no wait, no pause and no choice. Most have none, and this is quicker."""
    is_plain = not state.is_fresh and max(state.free, hull.opens) <= state.time and last - first < 2
    if first < last:
        is_plain &= regime.windows[first].opens <= state.time
    for at in range(len(regime.breaks)):
        rule, used = regime.breaks[at], state.used[at + 1]
        if rule.measure == CLOCK:
            is_plain &= state.time + seconds <= regime.windows[-used].closes
            is_plain &= not _minds_duration(regime) and not _has(regime, SPAN)
        elif first == last or rule.measure != DRIVING:
            is_plain &= used + seconds <= rule.limit
    return bool(is_plain)


@kernel
def advance(
    regime: Regime, front: Rows, count: int, seconds: int, hull: Interval, first: int, last: int
) -> int:
    """Appends the states that follow from the first `count`, and gives the new total.

    With no windows from `first` to `last`, this is a drive that ends within `hull`. Otherwise it is
    work in one piece, which begins within the hull and one of those windows.
    """
    is_driving, inputs, at = first == last, count, 0
    for state in front[:count]:
        state.remaining, state.is_dominated = max(seconds, 1), False
    while at < (count if is_driving else inputs):
        state = front[at]
        if is_driving and state.remaining and not state.is_dominated:
            window = Interval(-FAR, hull.closes - state.remaining)
            count = _work(regime, front, count, at, window, state.remaining, True)
        elif not is_driving:
            count = _in_any_window(regime, front, count, at, seconds, hull, first, last)
        if count < 0:
            return OVERFLOW
        at += 1
    return count


@kernel
def compact(front: Rows, total: int) -> int:
    """Moves the states that have done the whole step to the start, and gives their number."""
    count = 0
    for at in range(total):
        if not front[at].remaining and not front[at].is_dominated:
            front[count] = front[at]
            count += 1
    return OVERFLOW if total < 0 else count


@kernel
def finish(regime: Regime, state: Any) -> ShiftState:
    """The whole shift, if it ends here."""
    latest = state.leave_by[SHIFT] + state.used[SHIFT]
    for at in range(len(regime.breaks)):
        if regime.breaks[at].measure == CLOCK and not regime.is_relaxed and not state.is_fresh:
            latest = min(latest, regime.windows[-state.used[at + 1]].closes)
    shift = ShiftState(state.time, latest, state.used[SHIFT], 0)
    return rules.extend(shift, 0, 0, Interval(state.free, regime.closes), 0)


@kernel
def dominates(regime: Regime, one: Any, other: Any, saving: int) -> bool:
    """Whether `one`, which has cost `saving` less, can go on in every way that `other` can.

    Where it has used more of a limit, it may still have the time to pause first.
    """
    if one.time > other.time or one.free > max(other.free, other.time):
        return False
    if other.is_fresh and not one.is_fresh:
        return False
    pause = 0
    for at in range(len(regime.breaks)):
        rule, slot = regime.breaks[at], at + 1
        used = one.used[slot]
        if rule.measure == SPAN and used and rule.pause > pause:
            used += pause  # a shorter pause only lengthens a span
        if used > other.used[slot] or one.leave_by[slot] < other.leave_by[slot]:
            if one.time + rule.pause > other.time:
                return False
            pause = rule.pause
    longer = one.used[SHIFT] + pause - other.used[SHIFT]
    longer = max(longer, other.leave_by[SHIFT] - one.leave_by[SHIFT])
    if longer > 0 and regime.longest < FAR:
        return False
    return bool(regime.per_second * (longer - one.used[SHIFT] + other.used[SHIFT]) <= saving)


@kernel
def with_owed_pause(regime: Regime, state: Any) -> int:
    """A time from which the rest of the shift's work would fit its hours if done without a pause.

    That work either has a rule's pause in it, or is no more than the rule still allows.
    """
    time = state.time
    for at in range(len(regime.breaks)):
        rule, used = regime.breaks[at], state.used[at + 1]
        if rule.measure == CLOCK:
            allowed = regime.windows[-used].closes - state.time
        elif rule.measure == WORK:
            allowed = rule.limit - used
        else:
            continue
        time = max(time, min(state.time + rule.pause, regime.closes - max(allowed, 0)))
    return int(time)


@kernel
def strain(regime: Regime, state: Any) -> float:
    """A state's time, plus the share of each pause that it has earned: for choosing just one."""
    earned = 0.0
    for at in range(len(regime.breaks)):
        rule = regime.breaks[at]
        if rule.measure != CLOCK:
            earned = max(earned, rule.pause * state.used[at + 1] / rule.limit)
        elif regime.windows[-state.used[at + 1]].closes < min(
            state.time + 4 * rule.pause, regime.closes
        ):
            earned += 0.9 * rule.pause
    return float(max(state.time, state.free) + earned)


@kernel
def _in_any_window(
    regime: Regime,
    front: Rows,
    count: int,
    at: int,
    seconds: int,
    hull: Interval,
    first: int,
    last: int,
) -> int:
    """Appends the states after work in one piece, for each window that is worth waiting for."""
    state, windows, enough = front[at], regime.windows, min(hull.closes, regime.closes)
    first = first_open(windows, first, last, max(state.time, state.free, hull.opens))
    for index in range(first, last):
        opens = max(windows[index].opens, hull.opens)
        window, state.is_extended = Interval(opens, min(windows[index].closes, hull.closes)), False
        if opens > enough or count < 0:
            break
        if index - first == MOST_TRIES:
            return OVERFLOW if regime.is_relaxed else count
        if seconds:
            count = _work(regime, front, count, at, window, seconds, False)
        else:
            count = _instant(regime, front, count, at, window)
        # Unless it lets the shift leave later, a window gains nothing once a rest fits before it.
        latest = state.leave_by[SHIFT] + state.used[SHIFT] + _longest_pause(regime)
        if state.is_extended and (latest <= window.closes or not _minds_duration(regime)):
            enough = min(enough, window.closes + seconds + _longest_pause(regime))
    return count


@kernel
def _work(
    regime: Regime,
    front: Rows,
    count: int,
    at: int,
    window: Interval,
    seconds: int,
    is_driving: bool,
) -> int:
    """Appends the states after each pause that is worth taking, and the work that it allows."""
    old, breaks = front[at], regime.breaks
    ready, pause = max(old.free, window.opens), -1
    is_anchored = _minds_duration(regime) or _has(regime, SPAN)  # it can pay to begin later
    for option in range(len(breaks) if old.time <= -FAR else 0, len(breaks) + 1):
        if option and breaks[option - 1].pause == pause:
            continue
        pause = breaks[option - 1].pause if option else 0
        opens, tried = max(ready, old.time + pause), 0
        while opens <= min(window.closes, regime.closes):
            if count == len(front) or tried == MOST_TRIES:
                if regime.is_relaxed:
                    return OVERFLOW
                break
            front[count] = old
            new = front[count]
            new.parent, new.pause, new.opens = at, pause, opens
            begin_by, later = _serve_clock_rules(regime, new, 1 if is_driving else seconds)
            begin_by = FAR if regime.is_relaxed or old.is_fresh else begin_by
            is_legal = later >= new.opens and new.opens <= window.closes
            if is_legal and _begin(regime, new, window.closes, begin_by, seconds, is_driving):
                count, old.is_extended = count + _admit(regime, front, count), True
                has_wait = pause or ready > old.time or old.is_fresh
                if not has_wait and not (is_anchored and _has(regime, CLOCK)):
                    return count  # there is no wait to use, so a pause can be put off
            # Waiting on for a pause by the clock pays if it has begun, or to leave later.
            may_leave_later = is_anchored and tried < len(breaks) * (1 + pause // DAY)
            if old.is_fresh and _minds_duration(regime):
                may_leave_later |= new.opens <= old.leave_by[SHIFT]
            if not is_legal or not (may_leave_later or later - pause < new.opens):
                break
            opens, tried = later, tried + 1
    return count


@kernel
def _serve_clock_rules(regime: Regime, state: Any, seconds: int) -> tuple[int, int]:
    """Lengthens a state's pause for the rules that leave no room for `seconds` of work after it.

    Gives when the pause must begin, and when it must end to serve one rule more; or -FAR if it is
    too short for a rule that is due.
    """
    begin_by, later, is_settled = FAR, FAR, False
    while not is_settled and state.opens <= regime.closes:
        later, is_settled = FAR, True
        for at in range(len(regime.breaks)):
            rule = regime.breaks[at]
            if rule.measure == CLOCK:
                due = regime.windows[-state.used[at + 1]]
                ends, is_forced = due.opens + rule.pause, due.closes < state.opens + seconds
                if rule.pause > state.pause:
                    if is_forced:
                        return FAR, -FAR
                elif is_forced or ends <= state.opens:
                    state.used[at + 1] -= 1
                    state.opens, begin_by = max(state.opens, ends), min(begin_by, due.closes)
                    is_settled = False
                else:
                    later = min(later, ends)
    return begin_by, later if is_settled else -FAR


@kernel
def _begin(
    regime: Regime, state: Any, closes: int, pause_by: int, seconds: int, is_driving: bool
) -> bool:
    """Takes a state through its pause, and as much work as the rules allow. Whether that is any."""
    breaks, used, leave_by, length = regime.breaks, state.used, state.leave_by, seconds
    lag, window = 0 if state.is_fresh else state.pause, Interval(state.opens, closes)
    for slot in range(len(breaks) + 1):
        measure = breaks[slot - 1].measure if slot else SPAN
        if measure == CLOCK:
            length = min(length, regime.windows[-used[slot]].closes - state.opens)
            continue
        if slot and breaks[slot - 1].pause <= state.pause:
            used[slot], leave_by[slot] = 0, closes if measure == SPAN else FAR
        elif measure == SPAN:
            latest = min(leave_by[slot] + used[slot], pause_by)
            since = rules.extend(ShiftState(state.time, latest, used[slot], 0), lag, 0, window, 0)
            used[slot], leave_by[slot] = since.duration, since.latest - since.duration
        if slot and (is_driving or measure != DRIVING):
            length = min(length, breaks[slot - 1].limit - used[slot])
    if length < (1 if is_driving else seconds):
        return False
    state.time = state.free = state.opens + length
    state.length, state.remaining, state.is_fresh = length, seconds - length, False
    used[SHIFT] += length
    room, deadline = min(regime.closes - state.time, regime.longest - used[SHIFT]), 2 * FAR
    for at in range(len(breaks)):
        rule, slot = breaks[at], at + 1
        if rule.measure != CLOCK and (is_driving or rule.measure != DRIVING):
            used[slot] += length
        if rule.measure == SPAN and not regime.is_relaxed:
            deadline = min(deadline, leave_by[slot] + rule.limit)
    leave_by[SHIFT] = min(leave_by[SHIFT], deadline - used[SHIFT])
    for at in range(len(breaks)):
        rule, slot = breaks[at], at + 1
        if rule.measure == SPAN:  # a span that began in the past holds the others back
            leave_by[slot] = min(leave_by[slot], deadline - used[slot])
        ahead = regime.closes - state.time if rule.measure == SPAN else room
        if rule.measure != CLOCK and used[slot] + ahead <= rule.limit:
            used[slot], leave_by[slot] = 0, FAR  # it cannot bind again, so let states be alike
    return bool(state.remaining <= room)


@kernel
def _instant(regime: Regime, front: Rows, count: int, at: int, window: Interval) -> int:
    """Appends the state after work of no length, which does not interrupt a pause."""
    if max(front[at].time, front[at].free, window.opens) > window.closes:
        return count
    if count == len(front):
        return OVERFLOW if regime.is_relaxed else count
    front[count] = front[at]
    new = front[count]
    new.free = new.opens = max(new.free, window.opens)
    new.parent, new.pause, new.length, new.remaining = at, 0, 0, 0
    for slot in range(len(regime.breaks) + 1):
        if not slot or regime.breaks[slot - 1].measure == SPAN:
            new.leave_by[slot] = min(new.leave_by[slot], window.closes - new.used[slot])
    front[at].is_extended = True
    return count + _admit(regime, front, count)


@kernel
def _admit(regime: Regime, front: Rows, at: int) -> int:
    """Weighs a new state against the others at its point: 1 if it is kept, else 0."""
    new = front[at]
    for old in front[:at]:
        if old.remaining == new.remaining and not old.is_dominated:
            saving = regime.per_second * (new.used[SHIFT] - old.used[SHIFT])
            if dominates(regime, old, new, saving):
                return 0
            old.is_dominated = dominates(regime, new, old, -saving)
    return 1


@kernel
def first_open(windows: Rows, first: int, last: int, time: int) -> int:
    """The first of these windows that has not closed by then."""
    while first < last:
        middle = (first + last) // 2
        first, last = (middle + 1, last) if windows[middle].closes < time else (first, middle)
    return first


def _longest_pause(regime: Regime) -> int:
    return int(regime.breaks[-1].pause) if len(regime.breaks) else 0


@kernel
def _has(regime: Regime, measure: int) -> bool:
    found = False
    for rule in regime.breaks:
        found |= rule.measure == measure
    return found


def _minds_duration(regime: Regime) -> bool:
    return regime.longest < FAR or regime.per_second > 0
