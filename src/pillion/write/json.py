"""The plan as JSON, a leg to a line. Lengths are written exactly, never by way of a float."""

import json
from collections.abc import Iterable, Iterator
from functools import cache

from pillion.model.printable import is_hidden
from pillion.model.route import FLEET_VERSION, ROUND_VERSION, Leg, Result
from pillion.model.schedule import Schedule, ShiftLeg


def quote(value: object) -> str:
    """A JSON string that is also safe to show on a terminal."""
    text = json.dumps(str(value), ensure_ascii=False)
    if text.isprintable():
        return text
    return "".join(f"\\u{ord(char):04x}" if is_hidden(char) else char for char in text)


def totals_members(plan: Result) -> str:
    text, cost_text = plan.problem.travel.scale.text, plan.cost_scale.text
    members = {"status": quote(plan.status)}
    if isinstance(plan, Schedule) or plan.problem.minimizes_time:
        members |= {"minimize": quote(plan.minimize), "cost": cost_text(plan.cost)}
    members |= {key: text(ticks) for key, ticks in plan.ticks._asdict().items()}
    members["lower_bound"] = cost_text(plan.lower_bound)
    if plan.time is not None:
        members["time"] = str(plan.time)
    if isinstance(plan, Schedule):
        members["vehicles"] = str(plan.vehicles)
        members["vehicles_at_least"] = str(plan.vehicles_at_least)
        members["loads_at_most"] = str(plan.loads_at_most)
        members["day"] = quote(plan.day) if plan.day else "null"
    return ", ".join(f'"{key}": {value}' for key, value in members.items())


def json_chunks(plan: Result, *, paths: bool = False) -> Iterator[str]:
    scale, name = plan.problem.travel.scale, cache(quote)

    @cache
    def member(leg: Leg | ShiftLeg) -> str:
        rest = "" if leg.time is None else f', "time": {leg.time}'
        if isinstance(leg, ShiftLeg):
            rest = f', "depart": {leg.depart}, "arrive": {leg.arrive}'
        if paths:
            rest += f', "path": [{", ".join(map(name, plan.path(leg)))}]'
        length = scale.text(scale.ticks(leg.length))
        return (
            f'\n   {{"from": {name(leg.origin)}, "to": {name(leg.destination)}, '
            f'"order": {leg.order or "null"}, "length": {length}{rest}}}'
        )

    def block(repeat: int, legs: Iterable[Leg | ShiftLeg]) -> str:
        return f'"repeat": {repeat}, "legs": [{",".join(map(member, legs))}]'

    if isinstance(plan, Schedule):
        yield f'{{"version": {FLEET_VERSION}, {totals_members(plan)},\n "shifts": '
        yield from _list(f'"vehicle": {name(s.vehicle)}, {block(*s[1:])}' for s in plan.shifts)
        yield ',\n "unserved": '
        yield from _list(
            f'"order": {order}, "count": {count}, "reason": {quote(reason)}'
            for order, count, reason in plan.unserved
        )
    else:
        yield f'{{"version": {ROUND_VERSION}, {totals_members(plan)},\n "route": '
        yield from _list(block(*each) for each in plan.route)
    yield "}\n"


def _list(objects: Iterable[str]) -> Iterator[str]:
    yield "["
    for at, members in enumerate(objects):
        yield f"{',' if at else ''}\n  {{{members}}}"
    yield "]"
