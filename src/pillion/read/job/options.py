"""Checks the values of flags and keywords, before any file is opened."""

import os
from collections.abc import Mapping
from numbers import Integral

from pillion.model.errors import InputError
from pillion.read.job.inputs import INPUTS, Inputs, Takes, files_of, flag, given, is_fleet, value_of
from pillion.read.tables.columns import NO_COLUMN, NOTE
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.vocabulary import KINDS, ONLY_QUALIFIED

_COLUMN_KEYS = [
    key for k in KINDS.values() for r in (*k.roles, NOTE) for key in (r, f"{k.name}.{r}")
]
TRUCK_MEASURES = ("weight", "height", "length", "axle_load")
_PARTS_OF = {"roads": "the rows of --roads", "osm": "the streets of --osm"}


def start_reading(inputs: Inputs) -> Reading:
    """Refuses bad inputs, and hands the readers of tables those that concern them."""
    _check_values(inputs)
    _check_together(inputs)
    columns = _assignments(inputs.column, "column", _COLUMN_KEYS)
    return Reading(
        inputs.encoding,
        {"point": ".", "comma": ","}.get(inputs.decimal or ""),
        _qualified({key: value for key, value in columns if not _is_note(key)}, inputs),
        dict(_assignments(inputs.sheet, "sheet", list(KINDS))),
        bool(inputs.ignore_case),
        value_of(inputs, "time_unit", ""),
        paths=[path for path in files_of(inputs) if path != str(inputs.osm)],
        counts_money=inputs.minimize == "cost",
        needs_coordinates=inputs.roads is None and inputs.matrix is None,
        names=[str(place) for place in (inputs.home, inputs.end) if place is not None],
        noted=[_noted(key, value) for key, value in columns if _is_note(key)],
        is_strict=bool(inputs.strict),
    )


def _check_values(inputs: Inputs) -> None:
    if inputs.orders is None:
        raise InputError("the orders are missing")
    for name, row in INPUTS.items():
        value = getattr(inputs, name)
        if row.takes is Takes.SWITCH:
            if not hasattr(value, "__index__") and str(value) not in ("True", "False"):
                raise InputError(f"{name} is {value!r}, not True or False")
        elif value is None:
            continue
        elif row.takes is Takes.CHOICE and not (isinstance(value, str) and value in row.menu):
            raise InputError(f"{flag(name)}: {quoted(value)} is not one of {', '.join(row.menu)}")
        elif row.takes is Takes.NUMBER and (
            isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1
        ):
            raise InputError(f"{flag(name)}: {quoted(value)} is not a whole number from 1 up")
        value_of(inputs, name)
    if not isinstance(inputs.osm, str | os.PathLike | None):
        raise InputError(f"--osm: the path of an extract is needed, not {quoted(inputs.osm)}")
    if not isinstance(inputs.encoding, str | None):
        raise InputError(f"--encoding: {quoted(inputs.encoding)} is not the name of one")


def _check_together(inputs: Inputs) -> None:
    rows = given(inputs)
    firsts: dict[str, str] = {}
    for name, row in rows.items():
        if row.rivals and (first := firsts.setdefault(row.rivals, name)) != name:
            raise InputError(f"{flag(first)} and {flag(name)} cannot be given together")
        if row.only_with in _PARTS_OF and row.only_with not in rows:
            raise InputError(f"{flag(name)} is for {_PARTS_OF[row.only_with]}")
    if inputs.late and inputs.now is None:
        raise InputError("--late counts from a time; add --now")
    if inputs.speed is not None and inputs.times is not None:
        raise InputError("--speed and --times cannot be given together")
    if inputs.metric and "ways" in firsts:
        # There it can only say what kind of coordinates the places have.
        kinds = ("great-circle",) if inputs.osm else ("euclidean", "great-circle")
        if (inputs.places is None and inputs.osm is None) or inputs.metric not in kinds:
            raise InputError(f"--metric {inputs.metric} is for --places with no other distances")
    if inputs.minimize == "vehicles" and not is_fleet(inputs):
        raise InputError("--minimize vehicles needs a fleet; add --vehicles any")
    if inputs.minimize == "cost" and not is_fleet(inputs):
        raise InputError("--minimize cost needs a fleet, which may be of one; add --vehicles 1")
    if inputs.profile and len(value_of(inputs, "speed", [])) > 1:
        raise InputError("--speed: with --profile it is the top speed, so there is only one")
    for name in TRUCK_MEASURES:
        if name in rows and inputs.profile != "truck":
            raise InputError(f"{flag(name)} describes a truck; add --profile truck")


def _assignments(pairs: object, name: str, keys: list[str]) -> list[tuple[str, str]]:
    if pairs is None:
        return []
    if not isinstance(pairs, Mapping):
        raise InputError(f"{name} must be a mapping such as {{{keys[0]!r}: ...}}, not {pairs!r}")
    found = []
    for key, value in pairs.items():
        if (low := str(key).lower()) not in keys:
            choices = ", ".join(dict.fromkeys(key for key in keys if "." not in key))
            raise InputError(f"{flag(name)}: {quoted(key)} is not one of {choices}")
        for each in value if _is_note(low) and isinstance(value, list | tuple) else [value]:
            if not str(each).strip():
                raise InputError(f"{flag(name)}: nothing is named for {quoted(key)}")
            found.append((low, NO_COLUMN if each is None else str(each)))
    return found


def _is_note(key: str) -> bool:
    return key.rpartition(".")[2] == NOTE


def _noted(key: str, value: str) -> tuple[str, str]:
    """A note's table and column. A number alone is one of the orders' columns."""
    return key.rpartition(".")[0] or ("orders" if value.isdecimal() else ""), value


def _qualified(columns: dict[str, str], inputs: Inputs) -> dict[str, str]:
    """A header is looked for in every table. A number, or `none`, is meant for one."""
    kinds = [kind for kind in KINDS.values() if getattr(inputs, kind.name) is not None]
    qualified = {}
    for key, value in columns.items():
        owners = [kind.name for kind in kinds if key in kind.roles]
        owners = [owner for owner in owners if f"{owner}.{key}" not in ONLY_QUALIFIED]
        if (
            value.isdecimal()
            and owners[1:2] in (["roads"], ["places"])
            and key in ("from", "to", "name")
        ):
            raise InputError(
                f"--column {key}={value}: two tables have such a column; say which, "
                f"as in --column {owners[0]}.{key}={value} or --column {owners[1]}.{key}={value}"
            )
        is_for_one = owners and (value.isdecimal() or value == NO_COLUMN)
        qualified[f"{owners[0]}.{key}" if is_for_one else key] = value
    return qualified
