"""The plan as JSON, a leg to a line. Lengths are written exactly, never by way of a float."""

import json
from collections.abc import Iterator
from functools import cache

from pillion.model.printable import is_hidden
from pillion.model.route import FORMAT_VERSION, Leg, Round


def quote(value: object) -> str:
    """A JSON string that is also safe to show on a terminal."""
    text = json.dumps(str(value), ensure_ascii=False)
    if text.isprintable():
        return text
    return "".join(f"\\u{ord(char):04x}" if is_hidden(char) else char for char in text)


def totals_members(plan: Round) -> str:
    text = plan.problem.travel.scale.text
    numbers = (f'"{key}": {text(ticks)}' for key, ticks in plan.ticks._asdict().items())
    return ", ".join([f'"status": "{plan.status}"', *numbers])


def json_chunks(plan: Round, *, paths: bool = False) -> Iterator[str]:
    scale, name = plan.problem.travel.scale, cache(quote)

    @cache
    def member(leg: Leg) -> str:
        path = f', "path": [{", ".join(map(name, plan.path(leg)))}]' if paths else ""
        length = scale.text(scale.ticks(leg.length))
        return (
            f'\n   {{"from": {name(leg.origin)}, "to": {name(leg.destination)}, '
            f'"order": {leg.order or "null"}, "length": {length}{path}}}'
        )

    yield f'{{"version": {FORMAT_VERSION}, {totals_members(plan)},\n "route": ['
    for at, (repeat, legs) in enumerate(plan.route):
        members = ",".join(map(member, legs))
        yield f'{"," if at else ""}\n  {{"repeat": {repeat}, "legs": [{members}]}}'
    yield "]}\n"
