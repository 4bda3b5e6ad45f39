"""What every pricing pass shares: its terms, its view of the orders, and the steps of a label.

A label is a shift up to the start of a loading, as a `ShiftState` whose cost is its reduced cost,
with that order's dual taken off. Backwards, time is negated, so the same kernels serve both ways.
"""

from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.fleet import pauses, rules
from pillion.fleet.instance import FAR, NO_DETAILS, SHIFT, Instance, Rows, rows
from pillion.fleet.pauses import NO_REGIME, Regime
from pillion.fleet.rules import ShiftState
from pillion.model.arrays import Ints, ints

LABEL = (*ShiftState._fields, "node", "parent", "memory", "next")
NODE = "opens", "closes", "dual", "grain", "loads", "in_time", "in_cost", "out_time", "out_cost"
"""An order in one pass: its window, its dual less what this vehicle pays more than the cheapest,
the bit shift from seconds to buckets, and the legs by which a shift can begin and end there."""
ENDING = "cost", "label"
"""For each order, the best route that ends there."""
BUCKETS = 32
"""Each window is cut into at most so many, for tables over order and time."""


class Duals(NamedTuple):
    """In units of one over a scale, so that reduced costs are whole numbers."""

    weight: int
    """Of one unit of cost."""
    orders: Ints
    """What a route earns for a load, beyond the least cost of carrying it."""
    tolls: Ints
    """For each vehicle type, what its routes pay besides their cost."""


class Outing(NamedTuple):
    """The shifts of a type that leave home from `start` to `leave_by`, and are done by `finish`."""

    vehicle_type: int
    start: int
    leave_by: int
    finish: int


class Terms(NamedTuple):
    """The rules of one pass, in its own direction of time."""

    opens: int
    leave_by: int
    closes: int
    longest: int
    per_distance: int
    per_second: int
    per_wait: int
    limit: int
    """Only routes of a lower reduced cost are wanted."""

    def relaxed(self) -> "Terms":
        """Without all that depends on the departure, so that fewer labels are needed."""
        return self._replace(longest=FAR, per_wait=0)


class Driving(NamedTuple):
    """The details of a pass forwards. With them a label has a driver, who has done its loading.

    One step may then give several labels. A pass without details has no `driver`, and for it the
    functions below give one label for each step, unchanged.
    """

    regime: Regime
    driver: Rows
    handlings: Rows
    busy: Ints
    counts_owed: bool
    """No window closes within the hours, so a pause that is still owed counts as taken now."""


class Priced(NamedTuple):
    """What a pass found."""

    vehicle_type: int
    labels: Rows
    endings: Rows
    is_backwards: bool


def terms_of(
    instance: Instance, duals: Duals, outing: Outing, is_backwards: bool, limit: int = 0
) -> Terms:
    vehicle, hours = instance.vehicle(outing.vehicle_type), outing[1:]
    if is_backwards:
        hours = -outing.finish, -outing.start, -outing.start
    per_distance = duals.weight * vehicle.per_distance
    per_second = duals.weight * vehicle.per_second
    return Terms(*hours, vehicle.longest, per_distance, per_second, per_second, limit)


def driving_of(instance: Instance, outing: Outing, terms: Terms, *, is_relaxed: bool) -> Driving:
    vehicle, details = instance.vehicle(outing.vehicle_type), instance.details
    if not instance.has_details:
        return NO_DRIVING
    regime = pauses.regime_of(details, vehicle, is_relaxed)
    regime = regime._replace(closes=terms.closes, longest=terms.longest, per_second=terms.per_wait)
    driver = details.drivers[[outing.vehicle_type]]
    driver["free"] = terms.opens
    driver.leave_by[0, SHIFT] = min(terms.leave_by, max(driver.leave_by[0, SHIFT], terms.opens))
    orders, handlings = instance.orders, details.handlings
    is_all_work = orders.busy == (handlings.seconds + handlings.drive).sum(axis=1)
    has_no_deadline = bool((is_all_work & (orders.closes + orders.busy >= terms.closes)).all())
    return Driving(regime, driver, handlings, ints(orders.busy), is_relaxed and has_no_deadline)


NO_DRIVING = Driving(NO_REGIME, NO_DETAILS.drivers, NO_DETAILS.handlings, ints([]), False)


def nodes_of(
    instance: Instance, left: Ints, duals: Duals, outing: Outing, is_backwards: bool
) -> Rows:
    """An order that this outing cannot take closes before it opens."""
    nodes = rows(len(left), NODE)
    _lay_out(instance, left, duals, outing, is_backwards, nodes)
    return nodes


def first_label(terms: Terms, node: Any) -> ShiftState:
    at_home = ShiftState(terms.opens, terms.leave_by, 0, 0)
    return rules.extend(at_home, node.in_time, node.in_cost - node.dual, node, terms.per_wait)


def next_label(terms: Terms, label: Any, arc: Any, head: Any) -> ShiftState:
    cost = rules.cost_of(terms, arc.distance, arc.lag) - head.dual
    return rules.extend(label, arc.lag, cost, head, terms.per_wait)


def may_extend(terms: Terms, label: Any, arc: Any, head: Any, bar: int) -> bool:
    """A quick test before `next_label`: whether it could be on time, at a cost under `bar`."""
    cost = label.cost + rules.cost_of(terms, arc.distance, arc.lag) - head.dual
    return bool((cost < bar) & (label.time + arc.lag <= head.closes))


def last_label(terms: Terms, label: Any, node: Any) -> ShiftState:
    return rules.extend(label, node.out_time, node.out_cost, terms, terms.per_wait)


def first_drivers(driving: Driving, at: int, node: Any, front: Rows) -> int:
    """Fills `front` with the drivers who load this order first, and gives their number."""
    if not len(driving.driver):
        return 1
    front[0] = driving.driver[0]
    return pauses.approach(driving.regime, front, 1, node.in_time, driving.handlings[at])


def delivered(driving: Driving, drivers: Rows, label: int, at: int, front: Rows) -> int:
    """Fills `front` with what becomes of a label's driver once its load is unloaded."""
    if not len(driving.driver):
        return 1
    front[0] = drivers[label]
    return pauses.deliver(driving.regime, front, 1, driving.handlings[at])


def next_drivers(driving: Driving, free: Rows, count: int, at: int, arc: Any, front: Rows) -> int:
    """Fills `front` with the drivers after the arc's loading, from those `delivered`."""
    if not len(driving.driver):
        return 1
    pauses.copy(free, count, front)
    seconds = arc.lag - driving.busy[at]
    return pauses.approach(driving.regime, front, count, seconds, driving.handlings[arc.head])


def driven_label(
    terms: Terms, driving: Driving, driver: Any, at: int, node: Any, relaxed: ShiftState
) -> ShiftState:
    """A driver's label, where the same step without details gives `relaxed`.

    Its time is not before the window opens, since loading sooner only saves a wait at the drop.
    """
    if not len(driving.driver):
        return relaxed
    loading = driving.handlings[at, 0].seconds
    loaded, duration = max(driver.time, driver.free), driver.used[SHIFT] - loading
    if driving.counts_owed:  # completion bounds know of no breaks, and this makes them tight
        loaded = max(loaded, pauses.with_owed_pause(driving.regime, driver))
    time = max(loaded - loading, node.opens)
    cost = relaxed.cost + terms.per_second * (duration - relaxed.duration)
    return ShiftState(time, node.closes, duration, cost)


def ending_cost(
    terms: Terms,
    driving: Driving,
    free: Rows,
    count: int,
    at: int,
    node: Any,
    whole: Any,
    front: Rows,
) -> int:
    """The cost of a `last_label` with its details; 8 × FAR if it is not legal.

    Where that is not known, the cost without them stands, which is no higher.
    """
    if not len(driving.driver):
        return int(whole.cost)
    seconds = node.out_time - driving.busy[at]
    duration = pauses.shortest(driving.regime, pauses.copy(free, count, front), count, seconds)
    if duration >= FAR:
        return 8 * FAR
    return rules.cost_if_lasting(whole, duration, terms)


def bucket_of(node: Any, time: int) -> Any:
    return time - node.opens >> node.grain


def state_of(record: Any) -> ShiftState:
    return ShiftState(record.time, record.latest, record.duration, record.cost)


def store(record: Any, state: Any) -> None:
    record.time, record.latest = state.time, state.latest
    record.duration, record.cost = state.duration, state.cost


def no_completion_bounds(orders: int, buckets: int = BUCKETS) -> Ints:
    return np.full((orders, buckets), FAR)


@kernel
def lower_completion_bounds(labels: Rows, nodes: Rows, is_opposite: bool, bounds: Ints) -> None:
    """For each order and bucket: the least cost of a label that is there by the bucket's end.

    For labels of the opposite direction: of one that can go on from the bucket's beginning.
    """
    last = bounds.shape[1] - 1
    for label in labels:
        time = -label.time if is_opposite else label.time
        own, bucket = bounds[label.node], min(bucket_of(nodes[label.node], time), last)
        while 0 <= bucket <= last and label.cost < own[bucket]:
            own[bucket] = label.cost
            bucket += -1 if is_opposite else 1


@kernel
def _lay_out(
    instance: Instance, left: Ints, duals: Duals, outing: Outing, is_backwards: bool, nodes: Rows
) -> None:
    table, orders, types, allowed, _ = instance
    own, weight = outing.vehicle_type, duals.weight
    vehicle = types[own]
    for at in range(len(orders)):
        node, order = nodes[at], orders[at]
        opens = max(order.opens, outing.start)
        closes = min(order.closes, outing.finish - order.busy)
        if not left[at] or not allowed[own, at]:
            closes = opens - 1
        out, back = table[vehicle.row, order.column], table[order.row, vehicle.column]
        node.in_time, node.out_time = out.time, order.busy + back.time
        node.in_cost = weight * (rules.cost_of(vehicle, out.distance, out.time) + vehicle.fixed)
        node.in_cost += duals.tolls[own]
        node.out_cost = weight * rules.cost_of(vehicle, back.distance, node.out_time)
        node.opens, node.closes = opens, closes
        if is_backwards:
            node.opens, node.closes = -closes, -opens
            node.in_time, node.out_time = node.out_time, node.in_time
            node.in_cost, node.out_cost = node.out_cost, node.in_cost
        node.dual = duals.orders[at] + weight * (order.cost - rules.load_cost(vehicle, order))
        node.loads = left[at]
        while closes - opens >> node.grain >= BUCKETS:
            node.grain += 1
