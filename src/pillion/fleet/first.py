"""Stage first: each vehicle in turn takes the load that it can begin soonest, while it can."""

from collections import Counter

import numpy as np

from pillion.engine.kernels import kernel
from pillion.fleet.instance import COL, EARLY, FAR, LATE, ROW, SPAN, TIME, Instance
from pillion.fleet.roster import Duty, Roster, make_duty
from pillion.model.arrays import Ints
from pillion.model.errors import InputError

MOST_LISTED = 200_000
"""Loads in a plan, where shifts that are alike count once."""


def filled(instance: Instance, roster: Roster) -> Roster:
    """The roster, with idle vehicles sent for the loads that it leaves."""
    left, idle = roster.spare(instance)
    stops, added, listed = np.empty(MOST_LISTED + 1, np.int64), Counter[Duty](), 0
    # Vehicles with rare equipment go last, when only the loads that need it are left.
    for kind in np.argsort(instance.allowed.sum(axis=1), kind="stable").tolist():
        while idle[kind] and (size := _greedy_shift(instance, kind, left, stops)):
            if (listed := listed + size) > MOST_LISTED:
                raise InputError(
                    f"the plan would list more than {MOST_LISTED:,} loads, the limit for a "
                    "fleet; shifts that are alike count once, so give the vehicles --hours"
                )
            orders, visits = np.unique(stops[:size], return_counts=True)
            more = min(int(idle[kind]) - 1, int((left[orders] // visits).min()))
            left[orders] -= more * visits
            idle[kind] -= more + 1
            added[make_duty(instance, kind, stops[:size].tolist())] += more + 1
    return roster + Roster(added)


@kernel
def _greedy_shift(instance: Instance, kind: int, left: Ints, stops: Ints) -> int:
    """Fills `stops` and takes them off `left`. The vehicle can always drive straight to its end."""
    table, orders, kinds, allowed = instance
    row, free, spent, leave_by, size = kinds[kind, ROW], kinds[kind, EARLY], 0, FAR, 0
    first = 0
    while size < len(stops):
        chosen, least = -1, FAR
        while first < len(orders) and orders[first, LATE] < free:
            first += 1
        for order in range(first, len(orders)):
            late = orders[order, LATE]
            if 7 * free + min(late, kinds[kind, LATE]) >= least:
                break
            if not left[order] or not allowed[kind, order]:
                continue
            time = table[row, orders[order, COL], TIME]
            begins = max(free + time, orders[order, EARLY])
            score = 8 * (begins + time) + min(late, kinds[kind, LATE]) - begins
            if begins > late or score >= least:
                continue
            rest = orders[order, SPAN] + table[orders[order, ROW], kinds[kind, COL], TIME]
            leaves = min(leave_by, late - spent - time)
            duration = max(spent + time + rest, begins + rest - leaves)
            if begins + rest <= kinds[kind, LATE] and duration <= kinds[kind, SPAN]:
                chosen, least = order, score
        if chosen < 0:
            break
        time = table[row, orders[chosen, COL], TIME]
        leave_by = min(leave_by, orders[chosen, LATE] - spent - time)
        free = max(free + time, orders[chosen, EARLY]) + orders[chosen, SPAN]
        spent += time + orders[chosen, SPAN]
        row, stops[size] = orders[chosen, ROW], chosen
        left[chosen] -= 1
        size += 1
    return size
