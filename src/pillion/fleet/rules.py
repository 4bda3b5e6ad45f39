"""The rules of a shift: when it can serve each stop, and what it costs. Every stage uses these.

A part of a shift is summed up by four numbers, so that it is extended, or joined to another, in
constant time (Vidal, Crainic, Gendreau and Prins, "Timing problems and algorithms", 2015). Its
departure stays open: a vehicle leaves as late as keeps its shift shortest.

The rules read the same backwards. With time negated, the state of a shift's tail is extended
towards its start, which is how `prepend` and backward labelling work.

Breaks and several windows need more than four numbers, and are in `pauses`. Where a job has them,
the rules here are a relaxation, and what passes them is replayed there.

These are plain functions: Python calls them, and Numba inlines them in kernels. They take any
record with the fields that they name.
"""

from typing import Any, NamedTuple

from pillion.fleet.instance import FAR


class ShiftState(NamedTuple):
    """A shift up to some point."""

    time: int
    """The earliest that it can be at this point."""
    latest: int
    """The latest that it can be there and last no longer. If this is before `time`, it is late."""
    duration: int
    """The least that it can have lasted, with the waiting that no later departure avoids."""
    cost: int


class Interval(NamedTuple):
    opens: int
    closes: int


def cost_of(rates: Any, distance: Any, seconds: Any) -> Any:
    return rates.per_distance * distance + rates.per_second * seconds


def load_cost(vehicle: Any, order: Any) -> Any:
    """What it costs this vehicle to carry one load, apart from its time."""
    is_changed = order.keeper >= 0 and order.keeper != vehicle.identity
    return vehicle.per_distance * order.distance + (vehicle.change_cost if is_changed else 0)


def start(vehicle: Any) -> ShiftState:
    """A vehicle at its home."""
    return ShiftState(vehicle.opens, vehicle.closes, 0, vehicle.fixed)


def end(vehicle: Any) -> ShiftState:
    """A vehicle at its end, as the tail of a shift."""
    return ShiftState(-vehicle.closes, -vehicle.opens, 0, 0)


def extend(state: Any, lag: int, cost: int, window: Any, per_wait: int) -> ShiftState:
    """The state `lag` seconds and `cost` later, at a stop that must begin within `window`."""
    wait = max(window.opens - state.latest - lag, 0)
    return ShiftState(
        max(state.time + lag, window.opens),
        min(state.latest + lag + wait, window.closes),
        state.duration + lag + wait,
        state.cost + cost + per_wait * wait,
    )


def is_feasible(state: Any, longest: int) -> bool:
    """Whether the last step kept the rules. Ask after each: a later wait can hide a delay."""
    return bool(state.time <= state.latest and state.duration <= longest)


def serve(state: Any, leg: Any, order: Any, vehicle: Any) -> ShiftState:
    """The state after driving `leg` to an order, and carrying one of its loads."""
    return _carry(state, leg, order, order, vehicle)


def prepend(tail: Any, leg: Any, order: Any, vehicle: Any) -> ShiftState:
    """A shift's tail, with a load and the `leg` from its drop put in front."""
    mirrored = Interval(-order.closes - order.busy, -order.opens - order.busy)
    return _carry(tail, leg, mirrored, order, vehicle)


def _carry(state: Any, leg: Any, window: Any, order: Any, vehicle: Any) -> ShiftState:
    busy = order.busy
    cost = cost_of(vehicle, leg.distance, leg.time + busy) + load_cost(vehicle, order)
    time, latest, duration, cost = extend(state, leg.time, cost, window, vehicle.per_second)
    return ShiftState(time + busy, latest + busy, duration + busy, cost)


def join(head: Any, leg: Any, tail: Any, vehicle: Any) -> ShiftState:
    """A whole shift, from its first part, a leg, and its tail. Times are of the tail's start."""
    cost = cost_of(vehicle, leg.distance, leg.time) + tail.cost
    window = Interval(-tail.latest, -tail.time)
    time, latest, duration, cost = extend(head, leg.time, cost, window, vehicle.per_second)
    return ShiftState(time, latest, duration + tail.duration, cost)


def finish(state: Any, leg: Any, vehicle: Any) -> ShiftState:
    """The whole shift, after `leg` to the vehicle's end."""
    return join(state, leg, end(vehicle), vehicle)


def cost_if_lasting(whole: Any, duration: int, rates: Any) -> int:
    """A finished shift's cost, where its breaks and windows make it last so long."""
    return int(whole.cost + rates.per_second * max(duration - whole.duration, 0))


def departure(whole: ShiftState) -> int:
    """When a finished shift leaves home: as soon as keeps it shortest, and from 0 if it can."""
    return min(whole.latest - whole.duration, max(whole.time - whole.duration, 0))


def dominates(one: Any, other: Any, per_wait: int, longest: int) -> bool:
    """Whether `one`, at the same stop, can go on in every way that `other` can, at no more cost."""
    more_waiting = max(other.latest - one.latest, 0)
    return bool(
        one.time <= other.time
        and one.cost + per_wait * more_waiting <= other.cost
        and (longest >= FAR or one.duration + more_waiting <= other.duration)
    )


def can_follow(first: Any, time: Any, second: Any) -> Any:
    """The rules' relaxation: whether any shift could drive `time` from one order to the other."""
    return first.opens + first.busy + time <= second.closes


def can_begin(vehicle: Any, time: Any, order: Any) -> Any:
    """As `can_follow`, from a vehicle's home to its first order."""
    return vehicle.opens + time <= order.closes


def can_end(order: Any, time: Any, vehicle: Any) -> Any:
    """As `can_follow`, from a vehicle's last order to its end."""
    return can_follow(order, time, vehicle) & (vehicle.opens + order.busy + time <= vehicle.closes)
