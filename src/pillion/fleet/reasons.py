"""Why loads are left, in words that a dispatcher can act on. Times are those of a direct trip."""

from functools import cached_property

import numpy as np

from pillion.fleet.instance import MEASURES
from pillion.fleet.prepare.model import Model
from pillion.fleet.prepare.table import no_way
from pillion.fleet.solution import legal_route
from pillion.fleet.state import Standing
from pillion.model.arrays import NO_WAY, Ints, ints
from pillion.model.fleet import FOREVER
from pillion.model.moments import DAY, duration_text
from pillion.model.schedule import Unserved

PICKUP, DROP, FINISH, SHIFT = range(4)
"""The limits that a direct trip can miss, in the order in which they are named."""
MOST_CELLS = 10**7
"""For more pairs times vehicle types, it is not worked out whether a way round can be quicker."""


class Reasons:
    def __init__(self, model: Model, impossible: set[int], standing: Standing) -> None:
        self._model, self._fleet, self._impossible = model, model.fleet, impossible
        self._merged = {order: at for at, group in enumerate(model.orders) for order in group}
        self._rows = [model.fleet.vehicles[first] for first, *_ in model.rows]
        self._hours = ints([[v.start, v.finish, v.shift] for v in self._rows]).reshape(-1, 3)
        _, totals, bounds = standing
        self._is_cheapest = totals.cost == bounds.cost
        self._doubt = (
            "" if totals.missed == bounds.missed else " (a longer search might still fit it in)"
        )
        travel = model.problem.travel
        self._hint = ""
        if travel.has_road_times and not travel.timer and not travel.minimizes_time:
            self._hint = "; legs take the shortest way, and minimising time may find a quicker one"

    def of(self, order: int, count: int) -> Unserved:
        """So many loads of an order of the problem, with why they are left."""
        price = self._fleet.prices.get(order)
        reason = self._reason(order, is_started=count < self._model.problem.counts[order])
        left = Unserved(order + 1, count, reason or self._not_worth_it())
        return left if price is None else left.but(price=price, by_choice=reason is None)

    def _not_worth_it(self) -> str:
        found = "" if self._is_cheapest else " that was found"
        return f"it is left at its price: no plan{found} costs less by carrying it"

    def _reason(self, order: int, *, is_started: bool) -> str | None:
        """None for a load with a price that some vehicle could carry."""
        problem = self._model.problem
        for place in (problem.pickups.item(order), problem.drops.item(order)):
            if why := problem.travel.unreachable.get(place):
                return f"{problem.travel.places[place]} cannot be reached: {why}"
        if order not in self._merged:
            return self._own_fault(order)
        fleet, needs = self._fleet, self._fleet.needs[order]
        types = np.flatnonzero(self._model.instance.allowed[:, self._merged[order]])
        if not len(types):
            return self._why_none_may(order)
        vehicle = f"vehicle with {_words(needs)}" if needs else "vehicle"
        if any(row.capacity < fleet.size(order) for row in fleet.vehicles):
            vehicle += " that is large enough"
        if order in fleet.pins:
            vehicle = "vehicle to which it is pinned"
        is_under_way = any(self._rows[own].past for own in types.tolist())
        straight = f"driving straight {'there' if is_under_way else 'from home'} and back"
        reason = None if is_started else self._direct_trip(order, types, vehicle)
        if reason is None and not is_started and (rule := self._broken_rule(order, types)):
            reason = f"{straight}, no {vehicle} can carry it and keep {rule}"
        elif reason is None and order in fleet.prices:
            return None
        elif reason is None and (sites := self._crowded(order)):
            reason = (
                f"no {vehicle} can fit it in beside the other loads and the queues for the bays at "
                f"{sites}; add a bay or a vehicle, or allow more time"
            )
        elif reason is None:
            reason = (
                f"no {vehicle} can fit it in beside the other loads; add one, or allow more time"
            )
        elif not self._is_direct_quickest:
            reason = f"{straight}, {reason}"
        return reason if self._merged[order] in self._impossible else reason + self._doubt

    def _broken_rule(self, order: int, types: Ints) -> str:
        """The details that stop each of these types from taking this load alone, if all are."""
        instance, stop = self._model.instance, self._merged[order]
        if not instance.has_details:
            return self._closed(order) if self._is_narrowed(order, types) else ""
        if any(legal_route(instance, own, [stop]) for own in types.tolist()):
            return ""
        from pillion.fleet.replay import broken_rules  # loads Numba

        names = dict[str, None]()
        for own in types.tolist():
            texts = {
                (MEASURES.index(r.measure), r.pause, r.limit): r.text
                for r in self._rows[own].breaks
            }
            broken = [f"the rule {texts[rule]!r}" for rule in broken_rules(instance, own, stop)]
            names |= dict.fromkeys(broken or [self._closed(order)])
        return " and ".join(names)

    def _is_narrowed(self, order: int, types: Ints) -> bool:
        """Whether opening hours have left the order a window that no type can keep."""
        routes = (
            legal_route(self._model.instance, own, [self._merged[order]]) for own in types.tolist()
        )
        return bool(self._fleet.opening_hours) and not any(routes)

    def _closed(self, order: int) -> str:
        problem, hours = self._model.problem, self._fleet.opening_hours
        places = dict.fromkeys([problem.pickups.item(order), problem.drops.item(order)])
        sites = [str(problem.travel.places[place]) for place in places if place in hours]
        return f"the opening hours of {' and '.join(sites)}" if sites else "its windows"

    def _crowded(self, order: int) -> str:
        """The sites at which it may have to wait for a bay."""
        problem, fleet = self._model.problem, self._fleet
        stops = (problem.pickups, fleet.load_time), (problem.drops, fleet.unload_time)
        places = dict.fromkeys(ends.item(order) for ends, seconds in stops if seconds[order])
        return " and ".join(
            str(problem.travel.places[at]) for at in places if at in self._model.bays
        )

    def _why_none_may(self, order: int) -> str:
        fleet, needs = self._fleet, self._fleet.needs[order]
        if order in fleet.pins:
            row = fleet.vehicles[fleet.pins[order]]
            return (
                f"it is pinned to {row.name}, which {fleet.misfit(row, order) or 'has no vehicles'}"
            )
        rows = [row for row in fleet.vehicles if row.count and row.is_available]
        if not rows:
            return "no vehicle is available" if fleet.vehicles else "there is no vehicle"
        vehicle = "vehicle" if all(v.is_available for v in fleet.vehicles) else "available vehicle"
        if not (equipped := [row for row in rows if not row.lacks(needs)]):
            lacking = needs.intersection(*(row.lacks(needs) for row in rows))
            return f"no {vehicle} has {_words(lacking or needs)}"
        vehicle += f" with {_words(needs)}" if needs else ""
        largest = max(row.capacity for row in equipped)
        return f"no {vehicle} takes {fleet.size(order):.15g}; the largest takes {largest:.15g}"

    @cached_property
    def _is_direct_quickest(self) -> bool:
        """Whether no vehicle reaches a pickup, or its end, sooner by way of another load."""
        instance, orders = self._model.instance, self._model.instance.orders
        if len(instance.types) * len(orders) ** 2 > MOST_CELLS:
            return False
        between = instance.cells(orders[:, None], orders).time
        for vehicle in map(instance.vehicle, range(len(instance.types))):
            out, back = instance.cells(vehicle, orders).time, instance.cells(orders, vehicle).time
            if ((out + orders.busy)[:, None] + between < out).any():
                return False
            if (between + orders.busy + back < back[:, None]).any():
                return False
        return True

    def _own_fault(self, order: int) -> str:
        """No vehicle anywhere could keep this order."""
        fleet, (pickup, drop, *_) = self._fleet, self._model.problem.orders[order]
        if (carrying := int(self._model.loaded.seconds[order])) >= NO_WAY:
            return f"no way leads from {pickup} to {drop}"
        opens, closes = int(fleet.earliest[order]), int(fleet.drop_latest[order])
        if opens > fleet.latest[order] or fleet.drop_earliest[order] > closes:
            return "a window closes before it opens"
        arrival = opens + int(fleet.load_time[order]) + carrying
        if arrival <= closes:
            return f"it cannot be loaded and unloaded in time within {self._closed(order)}"
        return self._too_late(f"it cannot be at {drop}", arrival, closes, closes < opens)

    def _direct_trip(self, order: int, types: Ints, vehicle: str) -> str | None:
        """What stops the type that comes nearest to taking this load alone; None if one can."""
        model, fleet = self._model, self._fleet
        instance, (pickup, drop, *_) = model.instance, model.problem.orders[order]
        (own,), homes = instance.orders_at([self._merged[order]]), instance.types[types]
        out, back = instance.cells(homes, own).time, instance.cells(own, homes).time
        if not (has_way := np.maximum(out, back) < no_way(instance.table)).any():
            return f"no {vehicle} has a way to {pickup}, and on from {drop} to its end"
        types, out, back = types[has_way], out[has_way], back[has_way]
        start, finish, longest = self._hours[types].T
        to_drop = fleet.load_time[order] + model.loaded.seconds[order]
        opens = fleet.drop_earliest[order]
        loads = np.maximum(start + out, fleet.earliest[order])
        rest = fleet.unload_time[order] + back
        lasts = out + max(to_drop, opens - fleet.latest[order]) + rest
        times = np.array([loads, loads + to_drop, np.maximum(loads + to_drop, opens) + rest, lasts])
        closes = fleet.latest[order], fleet.drop_latest[order]
        limits = np.array([0 * out + closes[0], 0 * out + closes[1], finish, longest])
        misses = np.where(limits < FOREVER, times - limits, 0)
        nearest = int(misses.max(axis=0).argmin())
        if misses[:, nearest].max() <= 0:
            return None
        cause = int((misses[:, nearest] > 0).argmax())
        time, limit = int(times[cause, nearest]), int(limits[cause, nearest])
        name = f"the best placed {vehicle}, {self._rows[types[nearest]].name},"
        if cause in (PICKUP, DROP):
            who = f"no {vehicle} can" if time == times[cause].min() else f"{name} cannot"
            what = f"be at {pickup}" if cause == PICKUP else f"bring it to {drop}"
            is_night = fleet.day is None and limit + DAY <= finish[nearest] < FOREVER
            return self._too_late(f"{who} {what}", time, limit, is_night)
        who = name if len(types) > 1 else f"a {vehicle}"
        if cause == SHIFT:
            return (
                f"{who} needs {duration_text(time)} with the way there and back, but its longest "
                f"shift is {duration_text(limit)}{self._hint}"
            )
        return (
            f"{who} would be done at {fleet.moment_text(time)} at the earliest, "
            f"but must finish by {fleet.moment_text(limit)}{self._hint}"
        )

    def _too_late(self, start: str, soonest: int, closes: int, may_mean_next_day: bool) -> str:
        first, last, next_day = (
            self._fleet.moment_text(moment) for moment in (soonest, closes, closes + DAY)
        )
        hint = f"; if that is after midnight, write {next_day}" if may_mean_next_day else self._hint
        return f"{start} before {first}; its window closes at {last}{hint}"


def _words(needs: frozenset[str]) -> str:
    return " and ".join(sorted(needs))
