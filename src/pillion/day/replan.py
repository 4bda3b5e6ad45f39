"""Plans a fleet's day again: the past stays, and the result is no worse than the given plan."""

import operator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from pillion.day.dealing import deal
from pillion.day.ledger import Ledger
from pillion.day.rest import Rest
from pillion.day.review import Verdict, judge, review
from pillion.day.state import Day, Duties
from pillion.fleet.solve import solve_fleet
from pillion.model.arrays import NO_WAY
from pillion.model.dispatch import Duty, GivenPlan, VehicleId
from pillion.model.errors import Interrupted, NoRoundError
from pillion.model.fleet import Fleet
from pillion.model.messages import warn
from pillion.model.problem import Problem
from pillion.model.schedule import Schedule, Unserved
from pillion.model.settings import Progress, Settings

TOLD = 5
"""So many warnings of one kind are given."""


def replan(problem: Problem, fleet: Fleet, settings: Settings) -> Schedule:
    """Ctrl-C raises `Interrupted` with the best schedule so far."""
    day, began = Day(problem, fleet), settings.elapsed
    given = review(day, day.plan or GivenPlan("", {}))
    homeward = day.timed({})
    rest = Rest(day, *_stranded(day, homeward, given), _onward(day, given.ledger.duties))
    if day.plan:
        _warn_of([f"{each.text}; the plan goes on without it" for each in day.plan.misfits])

    def merged(solved: Schedule) -> Schedule:
        duties, reasons = deal(rest, solved)
        best, bounds = Ledger(day, day.whole(homeward | duties)), rest.bounds(solved)
        valid = given.ledger if day.plan and not given.faults else None
        if valid and valid.rank <= best.rank:
            # The bounds are for plans that are as good as the solver's in each weightier total.
            if any(map(operator.gt, valid.rank._replace(cost=0), best.rank._replace(cost=0))):
                bounds = bounds._replace(cost=Fraction(0), vehicles=0)
            best = valid
        for vehicle in rest.roundabout:
            is_direct = best.duties[vehicle].orders == day.past[vehicle].orders
            if is_direct and not _has_way(day, homeward[vehicle]):
                name = day.name(vehicle)
                raise NoRoundError(f"no way was found on which {name!r} can reach its end")
        if given.bygones or rest.closed or rest.roundabout:
            _warn_of([f"past mending: {each.text}" for each in judge(day, best.duties).bygones])
        if bounds.cost > best.cost or bounds.vehicles > len(best.duties):
            raise AssertionError("the day's plan breaks the bound that the search gave")
        return best.schedule(bounds, partial(_why_left, rest, reasons), valid)

    if settings.time_limit is not None:  # putting the day together takes as long as parting it
        limit = max(0.0, settings.time_limit - (settings.elapsed - began))
        settings = replace(settings, time_limit=limit)
    try:
        return merged(solve_fleet(rest.problem, rest.fleet, _reporting(settings, rest)))
    except Interrupted as stop:
        raise Interrupted(merged(stop.plan)) from None


def _onward(day: Day, duties: Duties) -> Duties:
    begun = {vehicle: len(past.drives) for vehicle, past in day.past.items()}
    return {key: Duty(duty.drives[begun.get(key, 0) :]) for key, duty in duties.items()}


def _stranded(day: Day, homeward: Duties, given: Verdict) -> tuple[Duties, set[VehicleId]]:
    """Of the vehicles that are under way: the last legs of those that can take nothing more, since
    they are out or too late; and those that can reach their ends only by way of further loads."""
    faulty, closed, roundabout = {fault.vehicle for fault in given.faults}, {}, set()
    for vehicle in day.past:
        row, duty = day.onward(vehicle), homeward[vehicle]
        is_overdue = (duty.drives[-1].done if duty.drives else row.start) > row.finish
        has_more = given.ledger.duties[vehicle].orders != day.past[vehicle].orders
        has_way_round = has_more and row.name not in faulty
        if not _has_way(day, duty) or (is_overdue and has_way_round):
            roundabout.add(vehicle)
        elif is_overdue or not row.is_available:
            closed[vehicle] = duty
    return closed, roundabout


def _has_way(day: Day, homeward: Duty) -> bool:
    if not homeward.drives or homeward.drives[0].seconds:
        return True
    ends = homeward.drives[0].origin, homeward.drives[0].destination
    return max(day.problem.travel.measure_pairs([ends])[ends]) < NO_WAY


def _why_left(rest: Rest, reasons: dict[int, Unserved], order: int, count: int) -> Unserved:
    """The solver's reason, in the terms of the whole day."""
    day = rest.day
    if order not in reasons:
        reason = "the given plan leaves it, and no better plan was found"
        return Unserved(order + 1, count, reason).but(price=day.fleet.prices.get(order))
    left = reasons[order].but(order=order + 1, count=count)
    doubt = "".join(left.reason.partition(" (a longer search")[1:])
    if rest.gated and "has a way to" in left.reason:  # the solver sees no way from a gate
        left = left.but(reason=f"no vehicle can fit it in{doubt}")
    if (row := day.fleet.pins.get(order)) is None or left.by_choice:
        return left
    vehicle = day.fleet.vehicles[row]
    if pin := day.dispatch.pins.get(order):
        vehicle = vehicle._replace(name=day.name(pin), is_available=not day.is_out(pin))
    cause = replace(day.fleet, pins={}).misfit(vehicle, order) or f"cannot fit it in{doubt}"
    return left.but(reason=f"it is pinned to {vehicle.name}, which {cause}")


def _reporting(settings: Settings, rest: Rest) -> Settings:
    """Progress is told in the whole day's cost."""
    if not (tell := settings.progress):
        return settings
    paid = float(rest.paid)

    def progress(now: Progress) -> None:
        cost = None if now.length is None else now.length + paid
        tell(now._replace(length=cost, lower_bound=now.lower_bound + paid))

    return replace(settings, progress=progress)


def _warn_of(sentences: list[str]) -> None:
    for sentence in sentences[:TOLD]:
        warn(sentence)
    if len(sentences) > TOLD:
        warn(f"... and {len(sentences) - TOLD:,} more like that")
