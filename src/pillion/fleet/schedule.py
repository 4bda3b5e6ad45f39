"""From the best solution to the schedule that a user reads, with its clock times."""

from collections import Counter, deque
from collections.abc import Iterator
from datetime import timedelta
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from pillion.engine.clock import Clock
from pillion.fleet import rules
from pillion.fleet.prepare.model import Model, make_model
from pillion.fleet.prepare.table import counts_seconds
from pillion.fleet.reasons import Reasons
from pillion.fleet.solution import Route, Solution, drive
from pillion.fleet.state import Standing
from pillion.model.fleet import Fleet
from pillion.model.moments import DAY
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.route import Ticks
from pillion.model.schedule import (
    Cost,
    Earlier,
    Schedule,
    Shift,
    ShiftLeg,
    Span,
    Unserved,
    shift_cost,
)


class _NoDeadline(Clock):
    has_plan = False


class _Dealt:
    """A route with its row of vehicles, and the problem's own orders."""

    def __init__(
        self, model: Model, route: Route, repeat: int, row: int, orders: list[int]
    ) -> None:
        self.route, self.repeat, self.row, self.orders = route, repeat, row, orders
        vehicle, problem = model.fleet.vehicles[row], model.problem
        stops = np.column_stack([problem.pickups[orders], problem.drops[orders]]).ravel().tolist()
        home = stops[0] if vehicle.home == ANYWHERE else vehicle.home
        end = stops[-1] if vehicle.end == ANYWHERE else vehicle.end
        self.ends = [*pairwise([home, *stops, end])]
        """Of its legs, empty and loaded in turn."""
        self.measures: list[tuple[int, int]] = []
        """Of each leg, the length and the seconds."""
        self.steps: list[Span] = []
        """When it drives empty, loads, drives loaded and unloads, in turn, and drives back."""
        self.breaks: list[Span] = []


def make_schedule(model: Model, standing: Standing, impossible: set[int]) -> Schedule:
    """`standing` is in the terms of the model's instance."""
    problem, fleet, (solution, totals, bounds) = model.problem, model.fleet, standing
    if not solution.fits(model.instance):
        raise AssertionError("the search used a load or a vehicle twice")
    dealt = list(_deal(model, solution))
    _measure(model, dealt)
    if not all(_time(model, each) for each in dealt):
        raise AssertionError("the search gave a shift that cannot be driven")

    length, seconds, carried = [0, 0], [0, 0], Counter[int]()
    for each in dealt:
        for at, (ticks, time) in enumerate(each.measures):
            length[at % 2] += each.repeat * ticks
            seconds[at % 2] += each.repeat * time
        for order in each.orders:
            carried[order] += each.repeat
    shifts = sorted(((each.row, _shift(model, each)) for each in dealt), key=_by_row_and_time)
    left = {at: n - carried[at] for at, n in enumerate(problem.counts.tolist()) if n > carried[at]}
    costs = [_cost(model, each).times(each.repeat) for each in dealt]
    changes = int(sum(cost.changes for cost in costs) * model.unit)
    if solution.cost != sum(map(sum, costs)) * model.unit:
        raise AssertionError("the search and the legs disagree on the cost")
    # The orders that were set aside cost their prices in every plan.
    cost = solution.cost + int(
        sum(n * fleet.prices.get(at, 0) for at, n in left.items()) * model.unit
    )

    first = min((each.steps[0].start for each in dealt), default=0)
    days_back = max(0, -(first // DAY)) if fleet.day else 0
    priorities, priced = fleet.priorities, sum(n for at, n in left.items() if at in fleet.prices)
    priority = None
    if priorities is not None:
        priority = sum(
            n * int(priorities[at]) for at, n in carried.items() if at not in fleet.prices
        )
    paid = seconds if counts_seconds(problem) else length
    per_distance = model.instance.least_rates.per_distance if dealt else 0
    return Schedule(
        problem=problem,
        ticks=Ticks(sum(length), length[1], length[0]),
        time=sum(seconds),
        cost_scale=model.scale,
        cost=cost,
        loaded_cost=paid[1] * per_distance,
        lower_bound=cost - totals.cost + bounds.cost,
        per_money=model.unit if fleet.minimizes_cost else 0,
        fleet=fleet,
        shifts=tuple(_later(shift, days_back * DAY) for _, shift in shifts),
        unserved=tuple(_unserved(model, standing, impossible, left)),
        vehicles_at_least=bounds.vehicles,
        loads_at_most=solution.loads + priced + totals.left - bounds.left,
        priority=priority,
        priority_at_most=None if priority is None else priority + totals.priority - bounds.priority,
        earlier=Earlier(change_cost=changes) if fleet.keepers else None,
        has_breaks=any(vehicle.breaks for vehicle in fleet.vehicles),
        day=fleet.day and fleet.day - timedelta(days_back),
        offset=days_back * DAY,
    )


def time_routes(problem: Problem, fleet: Fleet, routes: list[list[int]]) -> Iterator[Shift | None]:
    """The shift in which each row of vehicles carries these orders; None if it breaks a rule."""
    model = make_model(problem, fleet, _NoDeadline())
    stop_of = {order: stop for stop, own in enumerate(model.orders) for order in own}
    type_of = {row: at for at, own in enumerate(model.rows) for row in own}
    instance = model.instance
    dealt = {
        row: _Dealt(model, Route(type_of[row], tuple(stops), 0), 1, row, orders)
        for row, orders in enumerate(routes)
        if len(stops := [stop_of[order] for order in orders if order in stop_of]) == len(orders)
        and drive(instance, type_of[row], stops)
    }
    _measure(model, list(dealt.values()))
    for row in range(len(routes)):
        yield _shift(model, dealt[row]) if row in dealt and _time(model, dealt[row]) else None


def _measure(model: Model, dealt: list[_Dealt]) -> None:
    measures = model.problem.travel.measure_pairs(pair for each in dealt for pair in each.ends[::2])
    loaded = model.loaded.by_leg()
    for each in dealt:
        each.measures = [
            loaded[each.orders[at // 2]] if at % 2 else measures[pair]
            for at, pair in enumerate(each.ends)
        ]


def _deal(model: Model, solution: Solution) -> Iterator[_Dealt]:
    """Shares out what was merged. A route is split where an order or a row runs out."""
    counts, vehicles = model.problem.counts.tolist(), model.fleet.vehicles
    stocks = [deque([at, counts[at]] for at in group) for group in model.orders]
    rows = [deque([at, vehicles[at].count] for at in group) for group in model.rows]
    for route, left in sorted(solution.routes.items()):
        visits = Counter(route.stops)
        while left:
            fitting = (stocks[stop][0][1] // times for stop, times in visits.items())
            repeat = max(1, min(left, rows[route.vehicle_type][0][1], *fitting))
            orders = [_take(stocks[stop], repeat) for stop in route.stops]
            yield _Dealt(model, route, repeat, _take(rows[route.vehicle_type], repeat), orders)
            left -= repeat


def _take(stock: deque[list[int]], amount: int) -> int:
    stock[0][1] -= amount
    return stock[0][0] if stock[0][1] else stock.popleft()[0]


def _time(model: Model, dealt: _Dealt) -> bool:
    """Gives a route its steps and breaks, if it is legal. Its shift is as short as it can be."""
    instance, fleet, (vehicle_type, stops, _, begins) = model.instance, model.fleet, dealt.route
    if instance.has_details:
        from pillion.fleet.replay import held_to, spans_of, timetable  # loads Numba

        handlings = held_to(instance.details.handlings[[*stops]], begins)
        if pieces := timetable(instance, vehicle_type, [*stops], handlings):
            dealt.steps, dealt.breaks = spans_of(pieces, 4 * len(stops) + 1)
    elif whole := drive(instance, vehicle_type, stops):
        now, legs = rules.departure(whole), [seconds for _, seconds in dealt.measures]
        for at, stop in enumerate(instance.orders_at([*stops])):
            order, (empty, loaded) = dealt.orders[at], legs[2 * at : 2 * at + 2]
            loads = max(now + empty, stop.opens)
            departs, done = loads + fleet.load_time.item(order), loads + stop.busy
            dealt.steps += (
                Span(now, now + empty),
                Span(loads, departs),
                Span(departs, departs + loaded),
            )
            dealt.steps.append(Span(done - fleet.unload_time.item(order), done))
            now = done
        dealt.steps.append(Span(now, now + legs[-1]))
    return bool(dealt.steps)


def _shift(model: Model, dealt: _Dealt) -> Shift:
    travel, steps, legs = model.problem.travel, dealt.steps, []
    for at, (tail, head) in enumerate(dealt.ends):
        ends = travel.places[tail], travel.places[head]
        length = travel.scale.number(dealt.measures[at][0])
        if at % 2:  # a loaded leg departs when loading ends, even if a break comes first
            leg = ShiftLeg(
                *ends, dealt.orders[at // 2] + 1, length, steps[2 * at - 1].end, steps[2 * at].end
            )
            legs.append(leg.but(unload=steps[2 * at + 1].start))
        elif tail != head:
            legs.append(ShiftLeg(*ends, None, length, *steps[2 * at]))
    shift = Shift(model.fleet.vehicles[dealt.row].name, dealt.repeat, tuple(legs))
    cost = _cost(model, dealt)._replace(changes=Fraction(0)) if model.fleet.minimizes_cost else None
    return shift.but(breaks=tuple(dealt.breaks), cost=cost)


def _cost(model: Model, dealt: _Dealt) -> Cost:
    """Of one vehicle, worked out again from its legs and times."""
    fleet, (ticks, seconds) = model.fleet, map(sum, zip(*dealt.measures, strict=True))
    duration = dealt.steps[-1].end - dealt.steps[0].start
    cost = shift_cost(model.problem, fleet.vehicles[dealt.row], ticks, seconds, duration)
    moved = sum(fleet.keepers.get(order, dealt.row) != dealt.row for order in dealt.orders)
    return cost._replace(changes=moved * Fraction(fleet.change_cost))


def _by_row_and_time(dealt: tuple[int, Shift]) -> Any:
    row, shift = dealt
    return row, [(leg.depart, leg.arrive, leg.order or 0) for leg in shift.legs], shift.repeat


def _later(shift: Shift, seconds: int) -> Shift:
    if not seconds:
        return shift
    legs = (
        leg.but(
            depart=leg.depart + seconds,
            arrive=leg.arrive + seconds,
            unload=None if leg.unload is None else leg.unload + seconds,
        )
        for leg in shift.legs
    )
    breaks = (Span(start + seconds, end + seconds) for start, end in shift.breaks)
    return shift.but(legs=tuple(legs), breaks=tuple(breaks))


def _unserved(
    model: Model, standing: Standing, impossible: set[int], left: dict[int, int]
) -> Iterator[Unserved]:
    if left:
        reasons = Reasons(model, impossible, standing)
        yield from (reasons.of(order, count) for order, count in left.items())
