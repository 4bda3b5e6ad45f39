"""From a problem to an instance, and what is needed to find the way back."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from pillion.engine.clock import Clock
from pillion.fleet import rules
from pillion.fleet.instance import (
    FAR,
    NO_DETAILS,
    Cell,
    FleetOrder,
    Instance,
    Rows,
    VehicleType,
    largest_into,
    rows,
    rows_of,
)
from pillion.fleet.prepare.details import (
    details_of,
    has_details,
    least_paused,
    most_paused,
    narrowed,
)
from pillion.fleet.prepare.table import (
    NARROW,
    counts_seconds,
    distances_of,
    measure_table,
    no_way,
    numbered,
    widened,
)
from pillion.model.arrays import NO_WAY, Ints, Mask, exact_dot, ints
from pillion.model.errors import InputError
from pillion.model.fleet import FOREVER, Fleet
from pillion.model.limits import MAX_ROAD_TOTAL
from pillion.model.moments import DAY
from pillion.model.problem import Problem
from pillion.model.scale import Scale
from pillion.model.travel import Measures


@dataclass(frozen=True, eq=False)
class Model:
    """Orders that are alike in every way are one order of the instance, and likewise vehicles."""

    problem: Problem
    fleet: Fleet
    unit: int
    """So many of the instance's costs make one of length, time or money."""
    loaded: Measures
    """For each of the problem's orders, its loaded leg."""
    instance: Instance
    orders: list[list[int]]
    """The problem's orders behind each of the instance's."""
    rows: list[list[int]]
    """The rows of vehicles behind each type."""
    bays: Mapping[int, int]
    """Of the places that can be crowded."""
    has_only_bays: bool
    """Whether the instance has its details for the bays alone."""

    @property
    def scale(self) -> Scale:
        """Of costs that are lengths or times."""
        return Scale(len(str(self.unit)) - 1)

    def number(self, cost: int) -> int | float:
        return round(cost / self.unit, 2) if self.fleet.minimizes_cost else self.scale.number(cost)


def make_model(problem: Problem, given: Fleet, clock: Clock) -> Model:
    """The model, without the orders that have no loads or that cannot be kept whoever drives."""
    fleet, loaded = narrowed(problem, given), problem.loaded_legs()
    unit, types = _vehicle_types(problem, fleet)
    orders, may_take = _orders(problem, fleet, loaded, unit), fleet.may_take()
    is_wanted = (orders.loads > 0) & (loaded.seconds < NO_WAY) & (orders.opens <= orders.closes)
    wanted = np.flatnonzero(is_wanted & (fleet.drop_earliest <= fleet.drop_latest))
    wanted = wanted[np.argsort(orders.closes[wanted], kind="stable")]
    orders, members = _merged(orders, "loads", wanted, _traits(fleet, loaded, may_take))
    types["available"] = np.minimum(types.available, orders.loads.sum() + 1)
    drivers = [(vehicle.breaks, vehicle.past) for vehicle in fleet.vehicles]
    traits = [*zip(_as_keys(may_take), drivers, strict=True)]
    types, vehicle_rows = _merged(types, "available", np.flatnonzero(types.available), traits)
    first_rows, firsts = (ints([first for first, *_ in each]) for each in (vehicle_rows, members))
    allowed = np.ascontiguousarray(may_take[np.ix_(first_rows, firsts)])

    instance = Instance(rows((0, 0), Cell._fields, np.int32), orders, types, allowed, NO_DETAILS)
    if len(orders) and len(types):
        sources, own_rows = numbered(np.append(orders.row, types.row))
        targets, own_columns = numbered(np.append(orders.column, types.column))
        orders["row"], types["row"] = np.split(own_rows, [len(orders)])
        orders["column"], types["column"] = np.split(own_columns, [len(orders)])
        table = measure_table(problem, sources, targets, clock)
        _close_hours(table, orders, types, fleet)
        if types.closes.max() - types.opens.min() >= NARROW:
            table = widened(table)
        instance = instance._replace(table=table)
        if has_details(fleet):
            vehicles = [fleet.vehicles[row] for row in first_rows]
            details = details_of(problem, fleet, firsts, loaded.seconds, vehicles, types)
            instance = instance._replace(details=details)
        _check_costs(instance)
        orders["cost"] = rules.cost_of(instance.least_rates, orders.distance, orders.busy)
    is_plain = not has_details(replace(fleet, bays={}))
    return Model(
        problem, given, unit, loaded, instance, members, vehicle_rows, fleet.bays, is_plain
    )


def _orders(problem: Problem, fleet: Fleet, loaded: Measures, unit: int) -> Rows:
    """A record for each of the problem's orders, with its places as row and column."""
    orders = rows_of(
        FleetOrder._fields,
        len(problem.counts),
        row=problem.drops,
        column=problem.pickups,
        loads=problem.counts,
        distance=distances_of(loaded, problem),
        required=1,
        priority=0 if fleet.priorities is None else fleet.priorities,
        keeper=-1,
    )
    orders.keeper[[*fleet.keepers]] = [*fleet.keepers.values()] if fleet.change_cost else -1
    orders.price[[*fleet.prices]] = [_whole(price, unit) for price in fleet.prices.values()]
    orders.required[[*fleet.prices]] = orders.priority[[*fleet.prices]] = 0
    carrying = np.where(loaded.seconds < NO_WAY, loaded.seconds, 0)
    paused = carrying + least_paused(fleet, carrying)
    # An order that only its breaks make late stays in, so that its reason can name them.
    is_late = fleet.earliest + fleet.load_time + paused > fleet.drop_latest
    _fold_windows(orders, fleet, np.where(is_late, carrying, paused))
    return orders


def _vehicle_types(problem: Problem, fleet: Fleet) -> tuple[int, Rows]:
    """The unit in which every cost is whole, and a type for each row of vehicles."""
    travel, keepers = problem.travel, set(fleet.keepers.values()) if fleet.change_cost else set()
    tick = Fraction(1, 1 if counts_seconds(problem) else travel.scale.per_unit)
    rates = [
        (v.per_length * tick, v.per_hour / 3600) if fleet.minimizes_cost else (tick, Fraction(0))
        for v in fleet.vehicles
    ]
    amounts = [Fraction(each) for each in (*(v.cost for v in fleet.vehicles), fleet.change_cost)]
    if fleet.minimizes_cost:
        parts = [*amounts, *fleet.prices.values(), *(rate for pair in rates for rate in pair)]
        unit = math.lcm(*(part.denominator for part in parts))
    else:  # lengths and times are stated in decimals
        unit = tick.denominator
        while any((amount * unit).denominator > 1 for amount in amounts):
            unit *= 10
    types = rows(len(fleet.vehicles), VehicleType._fields)
    for at, vehicle in enumerate(fleet.vehicles):
        types[at] = VehicleType(
            row=vehicle.home,
            column=vehicle.end,
            opens=vehicle.start,
            closes=vehicle.finish,
            longest=vehicle.shift,
            available=min(vehicle.count, FAR) if vehicle.is_available else 0,
            fixed=_whole(amounts[at], unit),
            per_distance=_whole(rates[at][0], unit),
            per_second=_whole(rates[at][1], unit),
            identity=at if at in keepers else -1,
            change_cost=_whole(amounts[-1], unit),
            first_break=0,
            last_break=0,
        )
    return unit, types


def _whole(amount: Fraction, unit: int) -> int:
    if amount * unit > MAX_ROAD_TOTAL:
        raise InputError("a vehicle's cost or a price is too large, or has too many decimals")
    return int(amount * unit)


def _check_costs(instance: Instance) -> None:
    """No leg or shift's time may cost so much that sums overflow."""
    types, hours = instance.types, int(instance.hours.max())
    longest = max(int(instance.table.distance.max()), int(instance.orders.distance.max()))
    dearest = longest * int(types.per_distance.max()), hours * int(types.per_second.max())
    if max(dearest) > MAX_ROAD_TOTAL:
        raise InputError("the vehicles' costs have too many decimals for legs this long")


def _traits(fleet: Fleet, loaded: Measures, may_take: Mask) -> Sequence[Hashable]:
    """For each order, what else must be equal for it to be merged with another."""
    keys = _as_keys(may_take.T)
    if not has_details(fleet):
        return keys
    windows = fleet.earliest, fleet.latest, fleet.drop_earliest, fleet.drop_latest
    times = np.column_stack([*windows, fleet.load_time, loaded.seconds, fleet.unload_time]).tolist()
    several = fleet.windows.get, fleet.drop_windows.get
    return [(key, *times[at], *(get(at) for get in several)) for at, key in enumerate(keys)]


def _fold_windows(orders: Rows, fleet: Fleet, carrying: Ints) -> None:
    """Folds the drop's window into the pickup's. Loading later only saves a wait at the drop."""
    to_drop = fleet.load_time + carrying
    by_drop = np.where(fleet.drop_latest < FOREVER, fleet.drop_latest - to_drop, FOREVER)
    orders["closes"] = closes = np.minimum(fleet.latest, by_drop)
    orders["opens"] = np.maximum(fleet.earliest, np.minimum(fleet.drop_earliest - to_drop, closes))
    orders["busy"] = np.maximum(to_drop, fleet.drop_earliest - closes) + fleet.unload_time


def _as_keys(mask: Mask) -> list[bytes]:
    """Equal rows of a mask get equal keys."""
    return [row.tobytes() for row in np.packbits(mask, axis=1)]


def _merged(
    records: Rows, count: str, chosen: Ints, traits: Sequence[Hashable]
) -> tuple[Rows, list[list[int]]]:
    """One record for all that differ only in their `count`, and the positions behind each."""
    counts, uncounted = getattr(records, count).tolist(), records.copy()
    uncounted[count] = 0
    keys, alike = list(zip(uncounted.tolist(), traits, strict=True)), dict[Hashable, list[int]]()
    for at in chosen.tolist():
        alike.setdefault(keys[at], []).append(at)
    members = list(alike.values())
    merged = records[ints([first for first, *_ in members])]
    merged[count] = [sum(counts[at] for at in group) for group in members]
    return merged, members


def _close_hours(table: Rows, orders: Rows, types: Rows, fleet: Fleet) -> None:
    """Gives open-ended hours and windows ends that no plan needs to pass."""
    into = largest_into(table, "time", no_way(table) - 1)
    steps, last_leg = into[orders.column] + orders.busy, int(into[types.column].max())
    all_work = exact_dot(steps, orders.loads) + last_leg
    paused = 0  # what the details can add to one load, with the legs before and after it
    if has_details(fleet):
        all_work += most_paused(fleet, all_work, 4 * int(orders.loads.sum()) + 1)
        paused = most_paused(fleet, int(steps.max()) + last_leg, 4)
    if all_work > FAR // 1024:
        raise InputError("the loads take longer than can be counted; is the speed right?")
    moments = np.concatenate([orders.opens, orders.closes, types.opens, types.closes])
    if has_details(fleet):  # the drops' windows are no longer folded into the pickups'
        moments = np.concatenate(
            [moments, fleet.drop_earliest, [each.at for each in fleet.clock_changes]]
        )
        several = [*fleet.windows.values(), *fleet.drop_windows.values()]
        held = [end for spans in fleet.held_bays.values() for _, end in spans]
        moments = ints(np.append(moments, [*(ranges[-1][0] for ranges in several), *held]))
    moments = moments[np.abs(moments) < FOREVER // 2]
    first, last = (int(moments.min()), int(moments.max())) if len(moments) else (0, 0)
    dawn, dusk = first - all_work, last + all_work
    if orders.opens.min() > -FOREVER // 2 and not has_details(fleet):
        dawn = int((orders.opens - into[orders.column]).min())
    elif fleet.earliest.min() > -FOREVER // 2:
        dawn = int(fleet.earliest.min() - into.max()) - paused
    if orders.closes.max() < FOREVER and not fleet.bays:  # a queue can hold up any unloading
        dusk = int((orders.closes + orders.busy).max()) + last_leg
        if has_details(fleet):
            dusk = max(dusk, last + int(steps.max()) + last_leg) + paused
    if has_details(fleet) and not fleet.bays and (most := int(types.longest.max())) < FOREVER:
        dawn, dusk = max(dawn, first - DAY - most), min(dusk, last + DAY + most)
    for own in orders, types:
        own.opens[own.opens <= -FOREVER // 2] = dawn
        own.closes[own.closes >= FOREVER] = dusk
    start, finish, longest = types.opens, types.closes, types.longest
    np.maximum(start, dawn, out=start)
    np.minimum(finish, dusk, out=finish)
    longest[longest >= FOREVER] = FAR
    # Where no window can make it wait, a vehicle may as well leave at once.
    if not has_details(fleet):
        np.minimum(finish, start + longest, out=finish, where=orders.opens.max() <= start)
    longest[longest >= finish - start] = FAR
    orders["opens"] = np.maximum(orders.opens, start.min())
    orders["closes"] = np.minimum(orders.closes, finish.max())
