"""The plan as JSON, a leg to a line. Lengths are written exactly, never by way of a float."""

import json
from collections.abc import Iterable, Iterator
from functools import cache

from pillion.model.printable import is_hidden
from pillion.model.route import FLEET_VERSION, ROUND_VERSION, Leg, Result
from pillion.model.schedule import CENTS, Cost, Move, Schedule, Shift, ShiftLeg, Unserved, cents
from pillion.write.formats import Options


def quote(value: object) -> str:
    """A JSON string that is also safe to show on a terminal."""
    text = json.dumps(str(value), ensure_ascii=False)
    if text.isprintable():
        return text
    return "".join(f"\\u{ord(char):04x}" if is_hidden(char) else char for char in text)


def totals_members(plan: Result) -> str:
    text, stated = plan.problem.travel.scale.text, plan.stated
    members = {"status": quote(plan.status)}
    if isinstance(plan, Schedule) or plan.problem.minimizes_time:
        members |= {"minimize": quote(plan.minimize), "cost": stated.scale.text(stated.cost)}
    members |= {key: text(ticks) for key, ticks in plan.ticks._asdict().items()}
    members["lower_bound"] = stated.scale.text(stated.lower_bound)
    if plan.time is not None:
        members["time"] = str(plan.time)
    if isinstance(plan, Schedule):
        members["vehicles"] = str(plan.vehicles)
        members["vehicles_at_least"] = str(plan.vehicles_at_least)
        members["loads_at_most"] = str(plan.loads_at_most)
        members["day"] = quote(plan.day) if plan.day else "null"
        if plan.priority is not None:
            members["priority"] = str(plan.priority)
            members["priority_at_most"] = str(plan.priority_at_most)
        if plan.changes is not None:
            members["changes"] = str(plan.changes)
        if plan.earlier and plan.earlier.change_cost:
            charge, per_money = plan.earlier.change_cost, plan.per_money
            members["change_cost"] = (
                repr(round(charge / per_money, 6)) if per_money else plan.cost_scale.text(charge)
            )
        if plan.earlier and plan.earlier.now is not None:
            members["now"] = str(plan.earlier.now)
        if plan.cost_by_kind:
            members["costs"] = _money(plan.cost_by_kind, Cost._fields)
    return ", ".join(f'"{key}": {value}' for key, value in members.items())


def json_chunks(plan: Result, options: Options | None = None) -> Iterator[str]:
    scale, name = plan.problem.travel.scale, cache(quote)

    def member(leg: Leg | ShiftLeg) -> str:
        rest = "" if leg.time is None else f', "time": {leg.time}'
        if isinstance(leg, ShiftLeg):
            rest = f', "depart": {leg.depart}, "arrive": {leg.arrive}'
            if leg.order:
                rest += f', "unload": {leg.unload}'
            if leg.name:
                rest += f', "name": {name(leg.name)}'
        if options and options.paths:
            rest += f', "path": [{", ".join(map(name, plan.path(leg)))}]'
        length = scale.text(scale.ticks(leg.length))
        return (
            f'\n   {{"from": {name(leg.origin)}, "to": {name(leg.destination)}, '
            f'"order": {leg.order or "null"}, "length": {length}{rest}}}'
        )

    # A round drives the same legs in many blocks. A fleet's may be equal, yet unload differently.
    worded = member if plan.has_clock else cache(member)

    def block(repeat: int, legs: Iterable[Leg | ShiftLeg]) -> str:
        return f'"repeat": {repeat}, "legs": [{",".join(map(worded, legs))}]'

    if isinstance(plan, Schedule):
        yield f'{{"version": {FLEET_VERSION}, {totals_members(plan)},\n "shifts": '
        yield from _list(f"{_shift(plan, s)}, {block(s.repeat, s.legs)}" for s in plan.shifts)
        yield f',\n "doubts": [{", ".join(map(quote, plan.problem.basis.doubts))}]'
        if faults := plan.problem.basis.faults:
            yield f',\n "faults": [{", ".join(map(quote, faults))}]'
        if plan.earlier:
            yield ',\n "moves": '
            yield from _list(map(_move, plan.earlier.moves))
        yield ',\n "unserved": '
        yield from _list(map(_left, plan.unserved))
    else:
        yield f'{{"version": {ROUND_VERSION}, {totals_members(plan)},\n "route": '
        yield from _list(block(*each) for each in plan.route)
    yield "}\n"


def _shift(plan: Schedule, shift: Shift) -> str:
    members = f'"vehicle": {quote(shift.vehicle)}'
    if shift.number is not None:
        members += f', "number": {shift.number}'
    if shift.cost:
        members += f', "costs": {_money(shift.cost, ("fixed", "distance", "hours"))}'
    if plan.has_breaks:
        members += f', "breaks": {json.dumps([span._asdict() for span in shift.breaks])}'
    return members


def _left(left: Unserved) -> str:
    members = f'"order": {left.order}, "count": {left.count}, "reason": {quote(left.reason)}'
    if left.price is None:
        return members
    price = CENTS.text(cents(left.price))
    return f'{members}, "price": {price}, "by_choice": {json.dumps(left.by_choice)}'


def _move(move: Move) -> str:
    before, after = ("null" if each is None else quote(each) for each in (move.before, move.after))
    return f'"order": {move.order}, "count": {move.loads}, "before": {before}, "after": {after}'


def _money(cost: Cost, kinds: Iterable[str]) -> str:
    members = (f'"{kind}": {CENTS.text(cents(getattr(cost, kind)))}' for kind in kinds)
    return f"{{{', '.join(members)}}}"


def _list(objects: Iterable[str]) -> Iterator[str]:
    yield "["
    for at, members in enumerate(objects):
        yield f"{',' if at else ''}\n  {{{members}}}"
    yield "]"
