"""Stage greedy: each vehicle in turn takes the load that it can begin soonest, while it can."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel, scratch
from pillion.fleet import pauses, rules
from pillion.fleet.instance import DRIVER, FAR, Instance
from pillion.fleet.pauses import FRONT
from pillion.fleet.solution import Route, Solution, make_route
from pillion.model.arrays import Ints, ints
from pillion.model.errors import InputError

MOST_LISTED = 200_000
"""Loads in a plan, where shifts that are alike count once."""
NEAR_OVER_URGENT = 8
"""A second sooner, or less to drive, counts as much as so many seconds less left of a window."""
SAMPLED_PICKUPS = 500
"""Enough to tell how far it is from a drop to the nearest twentieth of all pickups."""


class Preference(NamedTuple):
    """The next load has the least sum of its start, its leg and what is left of its window."""

    per_start: int
    per_leg: int
    per_window: int
    onward: Ints
    """For each order, the seconds that a vehicle may expect to drive empty after it.
    They delay its start in that sum, as far as they lie within the vehicle's hours."""


def thrifty(instance: Instance) -> Preference:
    """For a fleet that must leave loads: lose little time, and keep remote drops for last."""
    orders = instance.orders
    pickups = orders.column[:: len(orders) // SAMPLED_PICKUPS + 1]
    times, near = instance.table.time[:, pickups], len(pickups) // 20
    return Preference(1, 0, 0, ints(np.partition(times, near)[orders.row, near]))


def filled(instance: Instance, solution: Solution, liking: Preference | None = None) -> Solution:
    """The solution, with idle vehicles sent for the loads that it leaves."""
    left, idle = solution.spare(instance)
    liking = liking or Preference(NEAR_OVER_URGENT, NEAR_OVER_URGENT, 1, np.zeros_like(left))
    stops, added, listed = np.empty(MOST_LISTED + 1, np.int64), Counter[Route](), 0
    # Vehicles with rare equipment go last, when only the loads that need it are left.
    for own in np.argsort(instance.allowed.sum(axis=1), kind="stable").tolist():
        while idle[own] and (size := _nearest_neighbours(instance, own, liking, left, stops)):
            if (listed := listed + size) > MOST_LISTED:
                raise InputError(
                    f"the plan would list more than {MOST_LISTED:,} loads, the limit for a "
                    "fleet; shifts that are alike count once, so give the vehicles --hours"
                )
            orders, visits = np.unique(stops[:size], return_counts=True)
            more = min(int(idle[own]) - 1, int((left[orders] // visits).min()))
            left[orders] -= more * visits
            idle[own] -= more + 1
            added[make_route(instance, own, stops[:size].tolist())] += more + 1
    return solution + Solution(added)


@kernel
def _nearest_neighbours(
    instance: Instance, vehicle_type: int, liking: Preference, left: Ints, stops: Ints
) -> int:
    """Fills `stops` with the load that can begin soonest, again and again, and takes them off
    `left`. After each, the vehicle could drive straight to its end."""
    table, orders, types, allowed, details = instance
    vehicle, first = types[vehicle_type], 0
    state, row = rules.start(vehicle), vehicle.row
    regime, is_detailed = pauses.regime_of(details, vehicle, False), len(details.drivers) > 0
    front, trial, count = scratch(FRONT, DRIVER), scratch(FRONT, DRIVER), 1
    if is_detailed:
        front[0] = details.drivers[vehicle_type]
    for size in range(len(stops)):
        chosen, least, best = -1, FAR, state
        while first < len(orders) and orders[first].closes < state.time:
            first += 1
        for at in range(first, len(orders)):
            order = orders[at]
            closes = min(order.closes, vehicle.closes)
            if liking.per_start * state.time + liking.per_window * (closes - state.time) >= least:
                break
            if not left[at] or not allowed[vehicle_type, at]:
                continue
            leg = table[row, order.column]
            after = rules.serve(state, leg, order, vehicle)
            begins = after.time - order.busy
            onward = max(min(liking.onward[at], vehicle.closes - after.time), 0)
            score = liking.per_start * (begins + onward) + liking.per_leg * leg.time
            score += liking.per_window * (closes - begins)
            if score < least and rules.is_feasible(after, vehicle.longest):
                back = table[order.row, vehicle.column]
                fits = rules.is_feasible(rules.finish(after, back, vehicle), vehicle.longest)
                if fits and is_detailed:
                    pauses.copy(front, count, trial)
                    tried = pauses.serve(regime, trial, count, leg.time, details.handlings[at])
                    fits = pauses.shortest(regime, trial, tried, back.time) < FAR
                if fits:
                    chosen, least, best = at, score, after
        if chosen < 0:
            return size
        if is_detailed:
            seconds = table[row, orders[chosen].column].time
            count = pauses.serve(regime, front, count, seconds, details.handlings[chosen])
        state, row, stops[size] = best, orders[chosen].row, chosen
        left[chosen] -= 1
    return len(stops)
