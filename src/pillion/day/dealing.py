"""Hands the solver's shifts to vehicles, and its loads to orders, so that few loads seem to move.

To the solver, vehicles that are alike are one, and so are orders. To a dispatcher they have names.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from pillion.day.anchors import duty_of
from pillion.day.rest import Rest
from pillion.day.state import Duties
from pillion.model.dispatch import Duty, VehicleId
from pillion.model.schedule import Schedule, Unserved

_MOST_HOLDERS = 200
"""Where thousands of vehicles share an order, so many of them are choice enough for one shift."""


def deal(rest: Rest, solved: Schedule) -> tuple[Duties, dict[int, Unserved]]:
    """The duties from now on in the terms of the whole day, and why each order could be left."""
    kinds, day = _kinds(rest), rest.day
    undone = {part.order for part in rest.parts}
    kind_of = {(part.order, part.keeper): kinds[at] for at, part in enumerate(rest.parts)}
    held: dict[VehicleId, list[tuple[int, int]]] = {}
    for vehicle, own in day.plan.assignments.items() if day.plan else ():
        keeper, orders = vehicle if day.change_cost else None, day.still_to_do(vehicle, own.orders)
        held[vehicle] = [(kind_of[order, keeper], order) for order in orders if order in undone]
    duties = dict(_to_vehicles(rest, solved, kinds, held))

    stocks = defaultdict[int, Counter[int]](Counter)
    for kind, part in zip(kinds, rest.parts, strict=True):
        stocks[kind][part.order] += part.loads
    orders_at: dict[tuple[VehicleId, int], int] = {}
    loads = [
        (vehicle, at, kinds[drive.order])
        for vehicle, duty in duties.items()
        for at, drive in enumerate(duty.drives)
        if drive.order is not None
    ]
    for vehicle, at, kind in loads:
        had = held.get(vehicle, [])
        if wish := next((each for each in had if each[0] == kind), None):
            had.remove(wish)
            orders_at[vehicle, at] = wish[1]
            stocks[kind][wish[1]] -= 1
    others = {kind: stock.elements() for kind, stock in stocks.items()}
    orders_at |= {(v, at): next(others[kind]) for v, at, kind in loads if (v, at) not in orders_at}
    for vehicle, (drives, breaks) in duties.items():
        new = (each._replace(order=orders_at.get((vehicle, at))) for at, each in enumerate(drives))
        duties[vehicle] = Duty(tuple(new), breaks)

    by_kind = {kinds[left.order - 1]: left for left in solved.unserved if left.order <= len(kinds)}
    pairs = zip(kinds, rest.parts, strict=True)
    return duties, {part.order: by_kind[kind] for kind, part in pairs if kind in by_kind}


def _kinds(rest: Rest) -> list[int]:
    """A number for each part, the same for those that no rule or cost tells apart."""
    problem, fleet = rest.problem, rest.fleet
    by_order = [each for each in vars(fleet).values() if isinstance(each, np.ndarray)]
    columns = [each.tolist() for each in (problem.pickups, problem.drops, *by_order)]
    rows = list(zip(fleet.needs, *columns, strict=True))
    mappings = fleet.windows, fleet.drop_windows, fleet.prices, fleet.pins, fleet.keepers
    numbers: dict[Hashable, int] = {}
    keys = ((rows[at], *(each.get(at) for each in mappings)) for at in range(len(rest.parts)))
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _to_vehicles(
    rest: Rest, solved: Schedule, kinds: list[int], held: dict[VehicleId, list[tuple[int, int]]]
) -> Iterator[tuple[VehicleId, Duty]]:
    """Among vehicles that are alike, a shift goes to the one that had most of its loads."""
    fleet, numbers = rest.fleet, {row.name: at for at, row in enumerate(rest.rows)}
    unique = {*fleet.pins.values(), *fleet.keepers.values(), *map(rest.row_of, rest.day.past)}
    classes: list[Hashable] = [
        at if at in unique else row._replace(name="", count=0) for at, row in enumerate(rest.rows)
    ]
    shifts: list[tuple[Hashable, Duty]] = []
    for shift in solved.shifts:
        duty = duty_of(shift, rest.problem, len(kinds), solved.offset)
        shifts += [(classes[numbers[shift.vehicle]], duty)] * shift.repeat

    holders = defaultdict[tuple[Hashable, int], Counter[VehicleId]](Counter)
    for vehicle, loads in held.items():
        if (row := rest.row_of(vehicle)) is not None:
            for kind, _ in loads:
                holders[classes[row], kind][vehicle] += 1
    shared = Counter[tuple[int, VehicleId]]()
    for at, (group, duty) in enumerate(shifts):
        for kind, count in Counter(kinds[order] for order in duty.orders).items():
            own = [*holders[group, kind].items()]
            for turn in range(at, at + min(len(own), _MOST_HOLDERS)):
                vehicle, had = own[turn % len(own)]
                shared[at, vehicle] += min(count, had)
    chosen: dict[int, VehicleId] = {}
    taken: set[VehicleId] = set()
    for (at, vehicle), _ in shared.most_common():
        if at not in chosen and vehicle not in taken:
            chosen[at] = vehicle
            taken.add(vehicle)

    def spare(group: Hashable) -> Iterator[VehicleId]:
        """Those that the plan uses come first."""
        rows = [row for row, each in enumerate(classes) if each == group]
        yield from (vehicle for vehicle in held if rest.row_of(vehicle) in rows)
        yield from (each for row in rows for each in rest.vehicles_of(row) if each not in held)

    spares = {group: spare(group) for group, _ in shifts}
    for at, (group, duty) in enumerate(shifts):
        yield chosen.get(at) or next(each for each in spares[group] if each not in taken), duty
