"""The formats that every later release must open: plans in JSON, and the job workbook."""

import json
from decimal import Decimal
from typing import Any, NamedTuple

from pillion.model.errors import InputError
from pillion.model.route import FLEET_VERSION, ROUND_VERSION

Saved = dict[str, Any]
_NUMBER, _NONE = (int, Decimal), type(None)

JOB_SHEET = "Pillion job"
"""A workbook with a sheet of this name is a job workbook."""
JOB_VERSION = 1
JOB_HEADER = ("what", "name", "value")

Setting = str | bool | list[str] | dict[str, str | list[str]]
"""As a keyword of `Job` takes it."""


class SavedJob(NamedTuple):
    """What a job workbook says on its first sheet. docs/app.md describes the format."""

    sheets: dict[str, str]
    """The sheet that holds each kind of table, the plan among them."""
    files: dict[str, str]
    """By kind: the name of a file that no sheet can hold, which lies beside the workbook."""
    settings: dict[str, Setting]
    """By keyword of `Job`, and `time_limit`."""


def parse_plan(text: str, name: str) -> Saved:
    """A saved plan of any format version, with every field present and of its type."""
    try:
        plan = json.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: this is not JSON: {error.msg}") from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError(f"{name}: this JSON is too deep, or a number in it too long") from None
    if (version := _field(plan, "version", (int,), name)) not in (ROUND_VERSION, FLEET_VERSION):
        raise InputError(f"{name}: this plan has version {version}, which needs a newer Pillion")
    is_fleet = version == FLEET_VERSION
    _field(plan, "status", (str,), name)
    for total in ("length", "loaded", "empty", "lower_bound"):
        _field(plan, total, _NUMBER, name)
    if is_fleet or "minimize" in plan or "cost" in plan:
        _field(plan, "minimize", (str,), name)
        _field(plan, "cost", _NUMBER, name)
    if is_fleet or "time" in plan:
        _field(plan, "time", (int,), name)
    if is_fleet:
        _parse_fleet(plan, name)
    else:
        for number, block in enumerate(_field(plan, "route", (list,), name), 1):
            _parse_legs(block, ("time",) if "time" in plan else (), f"{name}, block {number}")
    return dict(plan)


def _parse_fleet(plan: Saved, name: str) -> None:
    for key in ("vehicles", "vehicles_at_least"):
        _field(plan, key, (int,), name)
    _optional(plan, "loads_at_most", (int,), name)
    if "priority" in plan or "priority_at_most" in plan:
        for key in ("priority", "priority_at_most"):
            _field(plan, key, (int,), name)
    _field(plan, "day", (str, _NONE), name)
    _parse_costs(plan, name)
    for key, kinds in ("now", (int,)), ("changes", (int,)), ("change_cost", _NUMBER):
        _optional(plan, key, kinds, name)
    for number, shift in enumerate(_field(plan, "shifts", (list,), name), 1):
        where = f"{name}, shift {number}"
        _field(shift, "vehicle", (str,), where)
        _parse_legs(shift, ("depart", "arrive"), where)
        _optional(shift, "number", (int,), where)
        _parse_costs(shift, where)
        for at, pause in enumerate(_optional(shift, "breaks", (list,), where) or (), 1):
            for key in ("start", "end"):
                _field(pause, key, (int,), f"{where}, break {at}")
    for number, left in enumerate(_field(plan, "unserved", (list,), name), 1):
        for key, kind in ("order", int), ("count", int), ("reason", str):
            _field(left, key, (kind,), f"{name}, unserved {number}")
        _optional(left, "price", _NUMBER, f"{name}, unserved {number}")


def _parse_costs(owner: Saved, name: str) -> None:
    for kind in _optional(owner, "costs", (dict,), name) or ():
        _field(owner["costs"], kind, _NUMBER, f"{name}, costs")


def _parse_legs(block: Any, times: tuple[str, ...], name: str) -> None:
    _field(block, "repeat", (int,), name)
    for at, leg in enumerate(_field(block, "legs", (list,), name), 1):
        where = f"{name}, leg {at}"
        _field(leg, "from", (str,), where)
        _field(leg, "to", (str,), where)
        _field(leg, "order", (int, _NONE), where)
        _field(leg, "length", _NUMBER, where)
        for key in times:
            _field(leg, key, (int,), where)
        _optional(leg, "unload", (int,), where)
        _optional(leg, "name", (str, _NONE), where)
        if "path" in leg and not all(type(p) is str for p in _field(leg, "path", (list,), where)):
            raise InputError(f"{where}: 'path' must list places as strings")


def _optional(owner: Saved, key: str, types: tuple[type, ...], where: str) -> Any:
    return _field(owner, key, types, where) if key in owner else None


def _field(owner: Any, key: str, types: tuple[type, ...], where: str) -> Any:
    if not isinstance(owner, dict) or key not in owner:
        raise InputError(f"{where}: {key!r} is missing")
    value = owner[key]
    is_sane = type(value) is not Decimal or abs(value.adjusted()) <= 40
    if is_sane and type(value) is Decimal and value == int(value):
        value = owner[key] = int(value)
    if type(value) not in types or not is_sane:
        raise InputError(f"{where}: {key!r} cannot be {json.dumps(value, default=float)[:40]}")
    return value
