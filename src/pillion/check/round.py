"""Replays a saved plan against its problem. It shares nothing with the solver."""

import json
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from pillion.model.arrays import NO_WAY, ints
from pillion.model.errors import InputError, PillionError
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.route import ROUND_VERSION
from pillion.travel.roads import Roads

_NUMBER = (int, Decimal)
_ENDS = "; was it solved with another --end, or with --open?"
_TOTALS = ("length", "loaded", "empty", "lower_bound")


class CheckFailed(PillionError):
    """The plan is well formed, but is not a round for these inputs as it says."""


def parse_plan(text: str, name: str) -> dict[str, Any]:
    """The JSON of a plan, with every field present and of its type."""
    try:
        plan = json.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: this is not JSON: {error.msg}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError(f"{name}: this JSON is too deep, or a number in it too long") from None

    def field(owner: Any, key: str, types: tuple[type, ...], where: str = name) -> Any:
        if not isinstance(owner, dict) or key not in owner:
            raise InputError(f"{where}: {key!r} is missing")
        value = owner[key]
        is_sane = type(value) is not Decimal or abs(value.adjusted()) <= 40
        if is_sane and type(value) is Decimal and value == int(value):
            value = owner[key] = int(value)
        if type(value) not in types or not is_sane:
            raise InputError(f"{where}: {key!r} cannot be {json.dumps(value, default=float)[:40]}")
        return value

    if (version := field(plan, "version", (int,))) != ROUND_VERSION:
        raise InputError(f"{name}: this plan has version {version}, which needs a newer Pillion")
    field(plan, "status", (str,))
    for total in _TOTALS:
        field(plan, total, _NUMBER)
    for number, block in enumerate(field(plan, "route", (list,)), 1):
        field(block, "repeat", (int,), f"{name}, block {number}")
        for at, leg in enumerate(field(block, "legs", (list,), f"{name}, block {number}"), 1):
            where = f"{name}, block {number}, leg {at}"
            field(leg, "from", (str,), where)
            field(leg, "to", (str,), where)
            field(leg, "order", (int, type(None)), where)
            field(leg, "length", _NUMBER, where)
            if "path" in leg and not all(
                type(p) is str for p in field(leg, "path", (list,), where)
            ):
                raise InputError(f"{where}: 'path' must list places as strings")
    return dict(plan)


def check_plan(plan: dict[str, Any], problem: Problem) -> str:
    """Raise `CheckFailed` at the first thing wrong, in driving order."""
    for fault in _Replay(plan, problem).faults():
        raise CheckFailed(fault)
    return (
        f"The plan is valid: it carries every load, and its length is {plan['length']}.\n"
        "This checks the route and its lengths, not the lower bound."
    )


class _Replay:
    def __init__(self, plan: dict[str, Any], problem: Problem) -> None:
        self._plan, self._problem, self._travel = plan, problem, problem.travel
        self._names = [str(place) for place in problem.travel.places]
        self._positions = {name: position for position, name in enumerate(self._names)}
        legs = [leg for block in plan["route"] for leg in block["legs"]]
        pairs = {tuple(self._positions.get(leg[end], -1) for end in ("from", "to")) for leg in legs}
        known = ints([pair for pair in pairs if min(pair) >= 0]).reshape(-1, 2)
        lengths = self._travel.lengths(known[:, 0], known[:, 1]).tolist()
        self._lengths = dict(zip(map(tuple, known.tolist()), lengths, strict=True))
        self._roads: dict[tuple[int, int], int] | None = None
        if isinstance(self._travel, Roads):
            arcs = self._travel.arcs
            ends = zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True)
            self._roads = dict(zip(ends, arcs.lengths.tolist(), strict=True))

    def faults(self) -> Iterator[str]:
        """Only the first is meaningful: the replay does not recover from it."""
        problem, names = self._problem, self._names
        here, was_empty = problem.home, False
        carried, driven = [0] * len(problem.orders), {"loaded": 0, "empty": 0}
        for number, block in enumerate(self._plan["route"], 1):
            start, repeat, legs = here, block["repeat"], block["legs"]
            if repeat < 1:
                yield f"block {number} is repeated {repeat} times"
            for at, leg in enumerate(legs, 1):
                where = f"block {number}, leg {at} ({leg['from']!r} to {leg['to']!r})"
                yield from (f"{where} {cause}" for cause in self._leg_faults(leg, here))
                there, order = self._positions[leg["to"]], leg["order"]
                follows_empty = was_empty or (at == 1 and repeat > 1 and legs[-1]["order"] is None)
                if order is None and here != there and follows_empty and self._roads is None:
                    yield f"{where} follows another empty leg, but distances are used as given"
                if order is not None:
                    carried[order - 1] += repeat
                driven["empty" if order is None else "loaded"] += (
                    repeat * self._lengths[here, there]
                )
                here, was_empty = there, order is None and (was_empty or here != there)
            if repeat > 1 and here != start:
                yield f"block {number} repeats, but ends at {names[here]!r}, not {names[start]!r}"
        if problem.end == ANYWHERE and was_empty:
            yield "the round is open, but goes on after its last drop"
        if problem.end not in (ANYWHERE, here):
            yield f"the round ends at {names[here]!r}, not at {names[problem.end]!r}{_ENDS}"
        for number, (order, times) in enumerate(zip(problem.orders, carried, strict=True), 1):
            if times != order.count:
                yield f"order {number} has {order.count} load(s), but the plan carries {times}"
        yield from self._total_faults({**driven, "length": sum(driven.values())})

    def _leg_faults(self, leg: dict[str, Any], here: int) -> Iterator[str]:
        for name in (leg["from"], leg["to"], *leg.get("path", ())):
            if name not in self._positions:
                yield f"names {name!r}, which is not a known place"
        ends = self._positions[leg["from"]], self._positions[leg["to"]]
        if ends[0] != here:
            yield f"does not start where the vehicle is, at {self._names[here]!r}"
        if (number := leg["order"]) is not None:
            if not 1 <= number <= len(self._problem.orders):
                yield f"carries order {number}, but there are {len(self._problem.orders)} orders"
            pickup, drop = map(str, self._problem.orders[number - 1][:2])
            if (pickup, drop) != (leg["from"], leg["to"]):
                yield f"carries order {number}, which goes from {pickup!r} to {drop!r}"
        if (length := self._lengths[ends]) == NO_WAY:
            yield "cannot be driven: there is no way"
        if not self._equals(leg["length"], length):
            yield f"has length {leg['length']}, but the way is {self._travel.scale.text(length)}"
        if "path" in leg:
            yield from self._path_faults([self._positions[n] for n in leg["path"]], ends, length)

    def _path_faults(self, path: list[int], ends: tuple[int, int], length: int) -> Iterator[str]:
        if not path or (path[0], path[-1]) != ends or (self._roads is None and len(path) > 2):
            yield "has a path that does not lead straight from its start to its end"
        if self._roads is not None:
            steps = [step for step in pairwise(path) if step[0] != step[1]]
            for tail, head in (step for step in steps if step not in self._roads):
                yield f"has a path from {self._names[tail]!r} to {self._names[head]!r} on no road"
            if (total := sum(self._roads[step] for step in steps)) != length:
                yield f"has a path of length {self._travel.scale.text(total)}"

    def _total_faults(self, totals: dict[str, int]) -> Iterator[str]:
        plan = self._plan
        for key, ticks in totals.items():
            if not self._equals(plan[key], ticks):
                yield f"{key!r} is {plan[key]}, but the legs give {self._travel.scale.text(ticks)}"
        if plan["lower_bound"] > plan["length"]:
            yield f"the lower bound {plan['lower_bound']} is above the length {plan['length']}"
        status = "optimal" if plan["lower_bound"] == plan["length"] else "feasible"
        if plan["status"] != status:
            yield f"the status is {plan['status']!r}, but its bound and length make it {status!r}"

    def _equals(self, number: int | Decimal, ticks: int) -> bool:
        exact = number if type(number) is int else Fraction(number)
        return bool(exact * 10**self._travel.scale.decimals == ticks)
