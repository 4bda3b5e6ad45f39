"""A plan's legs as every writer lists them: numbered in driving order, with a running total."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from pillion.model.printable import printable
from pillion.model.route import Leg, Result
from pillion.model.schedule import Schedule, ShiftLeg

UNROLLED = 250
"""Up to this many legs are listed, and drawn, one by one."""


class Step(NamedTuple):
    number: int
    """In driving order; in a block that stays folded, that of its first pass."""
    leg: Leg
    times: int
    ticks: int
    total: int
    """The ticks of this step and all before it, each as many `times` as it is driven."""
    heading: str
    """Where a folded block begins or has ended, the words that say so."""


def driven_legs(plan: Result) -> int:
    return sum(block.repeat * len(block.legs) for block in plan.route)


def listed_legs(plan: Result) -> int:
    return sum(len(block.legs) for block in plan.route)


def steps(plan: Result, unroll_up_to: int) -> Iterator[Step]:
    """Every leg driven if they are few enough, else each block's legs once."""
    is_unrolled = driven_legs(plan) <= unroll_up_to
    to_ticks = cache(plan.problem.travel.scale.ticks)
    first, total, times = 1, 0, 1
    for repeat, legs in plan.route:
        heading = "Then once" if times > 1 else ""
        times = 1 if is_unrolled else repeat
        if times > 1:
            these = "leg" if len(legs) == 1 else f"{len(legs)} legs"
            last = first + repeat * len(legs) - 1
            heading = f"Drive the next {these} {times} times (legs {first} to {last})"
        for number, leg in enumerate(legs * (repeat // times), first):
            ticks = to_ticks(leg.length)
            total += times * ticks
            yield Step(number, leg, times, ticks, total, heading)
            heading = ""
        first += repeat * len(legs)


def handling(plan: Schedule, leg: ShiftLeg) -> tuple[int, int, int]:
    """When loading begins, and when unloading begins and ends."""
    if not leg.order:
        return leg.depart, leg.arrive, leg.arrive
    fleet, at = plan.fleet, leg.order - 1
    unloads = max(leg.arrive, int(fleet.drop_earliest[at]) + plan.offset)
    return leg.depart - int(fleet.load_time[at]), unloads, unloads + int(fleet.unload_time[at])


def order_name(plan: Result, order: int | None) -> str:
    return (plan.problem.orders[order - 1].name or "") if order else ""


def cargo(plan: Result, order: int | None) -> str:
    """What a leg carries, in words."""
    if order is None:
        return "empty"
    name = printable(order_name(plan, order))
    return f"order {order} ({name})" if name else f"order {order}"


def via(plan: Result, leg: Sequence[Hashable]) -> str:
    return way_text(plan, plan.paths[leg[0], leg[1]])


def way_text(plan: Result, path: list[int]) -> str:
    """The way between a path's ends: its streets if they have names, else the places passed."""
    travel = plan.problem.travel
    if travel.geography and travel.geography.streets is not None:
        return ", ".join(map(printable, travel.geography.streets_along(path)))
    return ", ".join(printable(travel.places[place]) for place in path[1:-1])
