"""A given plan for one vehicle without a clock: its length, its faults, and doing no worse."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

from pillion.model.arrays import NO_WAY, ints
from pillion.model.dispatch import Fault, GivenPlan
from pillion.model.errors import Interrupted
from pillion.model.messages import warn
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.route import Block, Round, Ticks, TimedLeg
from pillion.model.settings import Settings
from pillion.single.solve import solve_round


def review_round(problem: Problem, plan: GivenPlan) -> tuple[Round, list[Fault]]:
    """The given round as it stands, and the rules that it breaks."""
    travel, orders = problem.travel, [o for own in plan.assignments.values() for o in own.orders]
    stops = [problem.home]
    stops += (end.item(order) for order in orders for end in (problem.pickups, problem.drops))
    stops.append(stops[-1] if problem.end == ANYWHERE else problem.end)
    sources, targets = ints(stops[:-1]), ints(stops[1:])  # empty and loaded legs in turn
    if travel.is_timed:
        lengths, seconds = (each.tolist() for each in travel.measure(sources, targets))
    else:
        lengths, seconds = travel.lengths(sources, targets).tolist(), [0] * len(sources)
    legs, faults = [], []
    for at, ends in enumerate(pairwise(travel.places[stop] for stop in stops)):
        if lengths[at] >= NO_WAY:
            faults.append(Fault(f"no way leads from {ends[0]} to {ends[1]}"))
            lengths[at] = seconds[at] = 0
        number = orders[at // 2] + 1 if at % 2 else None
        if number or stops[at] != stops[at + 1]:
            legs.append(leg := TimedLeg(*ends, number, travel.scale.number(lengths[at])))
            leg.seconds = seconds[at] if travel.is_timed else None
    carried = Counter(orders)
    for order, count in enumerate(problem.counts.tolist()):
        if carried[order] < count:
            text = f"order {order + 1} has {count:,} load(s), but the plan carries {carried[order]}"
            faults.append(Fault(text, None, order + 1))
    costs = seconds if problem.minimizes_time else lengths
    result = Round(
        problem=problem,
        ticks=Ticks(sum(lengths), sum(lengths[1::2]), sum(lengths[::2])),
        time=sum(seconds) if travel.is_timed else None,
        cost_scale=travel.costs.scale,
        cost=sum(costs),
        loaded_cost=sum(costs[1::2]),
        lower_bound=0,
        blocks=(Block(1, tuple(legs)),) if legs else (),
    )
    return result, faults


def improve_round(problem: Problem, plan: GivenPlan, settings: Settings) -> Round:
    """The search does not need the given round, which stands unless a shorter one is found."""
    given, faults = review_round(problem, plan)
    for misfit in plan.misfits[:5]:
        warn(f"{misfit.text}; the plan goes on without it")

    def better(found: Round) -> Round:
        if faults:
            return found
        best = found if found.cost < given.cost else replace(given, lower_bound=found.lower_bound)
        return replace(best, earlier_cost=given.cost)

    try:
        return better(solve_round(problem, settings))
    except Interrupted as stop:
        raise Interrupted(better(stop.plan)) from None
