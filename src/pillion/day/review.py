"""Times a given plan as it stands, and has the check list the rules that it breaks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

from pillion.check.replay import broken_rules
from pillion.day.ledger import Bounds, Ledger
from pillion.day.state import Day, Duties, Routes
from pillion.model.dispatch import Duty, Fault, GivenPlan
from pillion.model.errors import InputError
from pillion.model.route import Result
from pillion.model.schedule import Schedule, Unserved
from pillion.write.json import json_chunks

Reviewed = TypeVar("Reviewed", bound=Result)


class Verdict(NamedTuple):
    ledger: Ledger
    schedule: Schedule
    faults: list[Fault]
    bygones: list[Fault]
    """The faults that were past mending at --now."""


def review(day: Day, plan: GivenPlan) -> Verdict:
    """The plan keeps its own times if it has any that keep the rules."""
    if day.now is not None and not day.plan:
        raise InputError("--now needs the --plan that has been driven so far")
    routes, faults = _routes(day, plan)
    verdicts = []
    for rest in _timings(day, plan, routes):
        verdicts.append(judge(day, day.whole(rest)))
        if not verdicts[-1].faults:
            break
    best = min(reversed(verdicts), key=lambda verdict: len(verdict.faults))
    return best._replace(faults=faults + best.faults)


def judge(day: Day, duties: Duties) -> Verdict:
    """The totals of a whole day's duties, and what the check finds in them."""

    def why_left(order: int, count: int) -> Unserved:
        price = day.fleet.prices.get(order)
        return Unserved(order + 1, count, "it is not in the plan").but(price=price)

    ledger = Ledger(day, duties)
    schedule = ledger.schedule(Bounds(vehicles=min(1, ledger.loads)), why_left, None)
    problem = replace(day.problem, dispatch=day.settled)
    return Verdict(ledger, schedule, *broken_rules("".join(json_chunks(schedule)), problem))


def marked(plan: Reviewed, faults: list[Fault]) -> Reviewed:
    """The plan with its faults, so that nothing that is written of it hides them."""
    basis = replace(plan.problem.basis, faults=[fault.text for fault in faults])
    return replace(plan, problem=replace(plan.problem, basis=basis))


def _routes(day: Day, plan: GivenPlan) -> tuple[Routes, list[Fault]]:
    """What each vehicle has still to do. A load that has begun stays where it is."""
    routes = {key: day.still_to_do(key, own.orders) for key, own in plan.assignments.items()}
    faults = []
    for vehicle, past in day.past.items():
        orders = plan.assignments[vehicle].orders if vehicle in plan.assignments else ()
        shifted = [order for at, order in enumerate(past.orders) if orders[at : at + 1] != (order,)]
        if shifted:
            name, number = day.name(vehicle), shifted[0] + 1
            text = f"{name}: order {number} has begun, so it stays on this vehicle, and in its turn"
            faults.append(Fault(text, name, number))
    room = Counter(dict(enumerate(day.problem.counts.tolist())))
    room.subtract(order for past in day.past.values() for order in past.orders)
    for vehicle, rest in routes.items():
        routes[vehicle] = []
        for order in rest:
            if room[order] > 0:
                room[order] -= 1
                routes[vehicle].append(order)
    return routes, faults


def _timings(day: Day, plan: GivenPlan, routes: Routes) -> Iterator[Duties]:
    """Ways to time the routes from now on, with as many of the plan's own times as fit first."""
    stated: Duties = {}
    for vehicle, own in plan.assignments.items():
        past = day.past.get(vehicle, Duty())
        drives = own.stated.drives[len(past.drives) :]
        if own.stated.drives and own.stated.drives[: len(past.drives)] == past.drives:
            done = past.drives[-1].done if past.drives else None
            breaks = (span for span in own.stated.breaks if done is None or span[0] >= done)
            if [*(rest := Duty(drives, tuple(breaks))).orders] == routes[vehicle]:
                stated[vehicle] = rest
    if stated.keys() >= day.past.keys() | {key for key, orders in routes.items() if orders}:
        yield stated
        stated = {}
    afresh = day.timed(routes)
    if stated:
        yield afresh | stated
    yield afresh
