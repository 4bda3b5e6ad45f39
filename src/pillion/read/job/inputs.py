"""The table of inputs. Each row is a keyword of `Job`, a flag, and a field of the app's form."""
# ruff: noqa: RUF009, since `_row` gives a dataclass's field

import datetime
import os
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from enum import Enum, auto
from functools import partial
from typing import Any, NamedTuple

from pillion.model.errors import InputError
from pillion.model.messages import learn_keyword
from pillion.model.units import METRES, SECONDS
from pillion.read.clock.breaks import parse_breaks
from pillion.read.clock.durations import Unreadable, parse_duration
from pillion.read.job import values
from pillion.read.tables.reading import quoted

FilePath = str | os.PathLike[str]
Source = Any
"""A table: a path or a DataFrame, and where it fits, rows or a travel object."""
Duration = str | float | datetime.timedelta

PROBLEM, TIME = "the problem", "driving times"
FLEET, DOUBTS = "a fleet, or one vehicle with a clock", "if a table is ambiguous"
DAY = "a running day"
GROUPS = (PROBLEM, TIME, FLEET, DAY, DOUBTS)
"""The headings of --help."""


class Takes(Enum):
    """The kind of value that an input takes."""

    TEXT = auto()
    PLACE = auto()
    NUMBER = auto()
    """A whole one, from 1 up."""
    CHOICE = auto()
    """One of the keys of its menu."""
    SWITCH = auto()
    FILE = auto()
    PAIRS = auto()
    """KEY=VALUE, any number of times; in Python a mapping."""


class Input(NamedTuple):
    group: str
    metavar: str
    help: str
    takes: Takes = Takes.TEXT
    parse: Callable[[str, str], Any] | None = None
    """For `value_of`. It is tried before any file is opened."""
    joint: str = ","
    """Makes one text of a Python list."""
    column: str = ""
    """As in `vehicles.shift`: the column whose blank cells take this value."""
    only_with: str = ""
    """The input without which it means nothing: `osm`, `roads`, or `vehicles` for any fleet."""
    rivals: str = ""
    """Of the inputs that have the same word here, only one may be given."""
    is_once: bool = False
    """Whether a second flag is refused. A file's always is."""
    suits_contest: bool = False
    """Whether it may go with a contest or TSPLIB file."""
    label: str = ""
    """In the app. Without one it has no field there."""
    hint: str = ""
    """What its empty field, or its menu's first entry, shows."""
    unit: str = ""
    """Of a bare number in its field."""
    menu: Mapping[str, str] = {}
    """Values, each with its wording in the app if that differs."""
    is_rare: bool = False
    """Whether its field is under "More settings"."""


def _row(*about: Any, **more: Any) -> Any:
    row = Input(*about, **more)
    return field(default=False if row.takes is Takes.SWITCH else None, metadata={"row": row})


def _menu(plain: str = "", **worded: str) -> dict[str, str]:
    return {value: value for value in plain.split()} | worded


_TONNES = partial(values.parse_measure, "tonnes", 1000, {"": 1, "t": 1, "kg": 0.001})
_METRES = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048}
_HEIGHT = partial(values.parse_measure, "metres", 20, _METRES)
_LENGTH = partial(values.parse_measure, "metres", 100, _METRES)
_METRICS = {
    "euclidean": "straight, on a plane",
    "manhattan": "along aisles",
    "chebyshev": "both axes at once",
    "great-circle": "straight, on the Earth",
}


# fmt: off
@dataclass(eq=False, repr=False)
class Inputs:
    orders: Source
    _: KW_ONLY
    case: int | None = _row(
        PROBLEM, "K", "of a contest file (default 1)", Takes.NUMBER, suits_contest=True)
    home: Hashable | None = _row(
        PROBLEM, "PLACE", "where it starts: a name, LAT,LON, or anywhere", Takes.PLACE,
        label="Home", hint="where they start")
    end: Hashable | None = _row(
        PROBLEM, "PLACE", "finish there, not at home", Takes.PLACE, rivals="finish",
        suits_contest=True, label="Finish at", hint="home")
    open: bool = _row(
        PROBLEM, "", "finish at the last drop", Takes.SWITCH, rivals="finish", suits_contest=True,
        label="Finish at the last drop", is_rare=True)
    roads: Source = _row(
        PROBLEM, "FILE", "from, to, length; optional oneway, time", Takes.FILE, rivals="ways")
    matrix: Source = _row(
        PROBLEM, "FILE", "a distance table, rows = from", Takes.FILE, rivals="ways")
    osm: FilePath | None = _row(
        PROBLEM, "FILE", "an OpenStreetMap extract", Takes.FILE, rivals="ways")
    oneway: bool = _row(
        PROBLEM, "", "each row of --roads runs one way, unless it says no", Takes.SWITCH,
        only_with="roads", label="Roads run one way", is_rare=True)
    places: Source = _row(
        PROBLEM, "FILE", "name with x, y or lat, lon; or a GeoJSON, GPX or KML file", Takes.FILE)
    metric: str | None = _row(
        PROBLEM, "", "between coordinates (default: euclidean for x, y; great-circle for lat, lon)",
        Takes.CHOICE, label="Between coordinates", hint="straight lines", menu=_METRICS,
        is_rare=True)
    unit: str | None = _row(
        PROBLEM, "m|km|mi|...", "of lengths, where the files do not say or give lat, lon",
        parse=partial(values.parse_unit, METRES), label="Unit of lengths", hint="as the files say",
        menu=_menu("m km mi ft cm mm"), is_rare=True)
    detour: str | float | None = _row(
        PROBLEM, "1.3", "straight lines are so much longer on the road", parse=values.parse_detour,
        label="Detour", hint="as in 1.3", is_rare=True)
    country: str | None = _row(
        PROBLEM, "PL", "of towns that are looked up by name; or several, as in DE,AT",
        label="Country of the towns", hint="as in US", is_rare=True)

    vehicles: Source = _row(
        FLEET, "N|any|FILE", "so many alike, enough, or a table", Takes.FILE,
        parse=values.parse_fleet_size, label="Vehicles", hint="1, or 5, or any")
    hours: str | None = _row(
        FLEET, "06:00-16:00", "none leaves before or is back after", parse=values.parse_hours,
        joint=" - ", is_once=True, label="Working hours", hint="as in 06:00-16:00")
    shift: Duration | None = _row(
        FLEET, "9h", "the longest time from leaving to being back", parse=parse_duration,
        column="vehicles.shift", is_once=True, label="Longest shift", unit="h")
    breaks: str | Sequence[str] | None = _row(
        FLEET, "eu|us|RULES", "as in '45min after 4h30 driving, 30min at 11:00-13:00'",
        parse=parse_breaks, joint="; ", column="vehicles.breaks", only_with="vehicles",
        is_once=True, label="Breaks and rests", hint="eu, us, or 30min at 11:00-13:00")
    load_time: Duration | None = _row(
        FLEET, "10min", "for each load (default 0)", parse=parse_duration,
        column="orders.load_time", only_with="vehicles", label="Loading", hint="0", unit="min")
    unload_time: Duration | None = _row(
        FLEET, "10min", "for each load (default 0)", parse=parse_duration,
        column="orders.unload_time", only_with="vehicles", label="Unloading", hint="0", unit="min")
    vehicle_cost: str | float | None = _row(
        FLEET, "C", "for each one used, in the unit of what is minimised", only_with="vehicles",
        label="Cost of a vehicle", hint="0", is_rare=True)
    per_km: str | float | None = _row(
        FLEET, "0.90", "with --minimize cost: money for all its driving", only_with="vehicles",
        rivals="rate", is_once=True, label="Cost per km", hint="0", is_rare=True)
    per_mile: str | float | None = _row(
        FLEET, "1.45", "the same, by the mile", only_with="vehicles", rivals="rate", is_once=True,
        label="Cost per mile", hint="0", is_rare=True)
    per_hour: str | float | None = _row(
        FLEET, "36", "with --minimize cost: money from its first work to its last",
        only_with="vehicles", is_once=True, label="Cost per hour", hint="0", is_rare=True)
    date: str | datetime.date | None = _row(
        FLEET, "2027-03-01", "the day of a GTFS feed; or the first, where times have no date",
        parse=values.parse_date, only_with="vehicles", label="Date", hint="as in 2027-03-01",
        is_rare=True)
    time_zone: str | None = _row(
        FLEET, "Europe/Warsaw", "of the plan's clock, for daylight saving", only_with="vehicles",
        label="Time zone", hint="as in Europe/Warsaw", is_rare=True)

    plan: Source = _row(
        DAY, "FILE", "to start from: saved JSON, or a table of vehicle and order", Takes.FILE,
        suits_contest=True)
    now: str | datetime.time | datetime.datetime | None = _row(
        DAY, "10:30", "what the plan began earlier stays; nothing else begins before",
        parse=values.parse_now, is_once=True, only_with="vehicles", label="Time now",
        hint="as in 10:30", is_rare=True)
    late: Mapping[str, Duration] | None = _row(
        DAY, "VEHICLE=40min", "with --now: it is free so much later; or a column `late`",
        Takes.PAIRS, only_with="now")
    out: str | Sequence[str] | None = _row(
        DAY, "VEHICLE,...", "takes no further load; or `no` in a column `available`",
        is_once=True, only_with="vehicles")
    pin: Mapping[str | int, str] | None = _row(
        DAY, "ORDER=VEHICLE", "that vehicle must carry it; or a column `pin`", Takes.PAIRS,
        only_with="vehicles")
    change_cost: str | float | None = _row(
        DAY, "C", "for each load that changes vehicle (default 0; with --now, a mean loaded leg)",
        only_with="vehicles", label="Cost of moving a load", hint="a mean loaded leg", is_rare=True)

    speed: str | None = _row(
        TIME, "SPEED", "as in 36km/h or 25mph; for a crane's x and y, 3m/s,0.5m/s",
        parse=values.parse_speeds, is_once=True, label="Speed", unit="km/h")
    times: Source = _row(
        TIME, "FILE", "a table of them, in any form of --matrix", Takes.FILE)
    time_unit: str | None = _row(
        TIME, "s|min|h", "of bare numbers, where the files do not say",
        parse=partial(values.parse_unit, SECONDS), label="Unit of times", hint="as the files say",
        menu=_menu("s min h"), is_rare=True)
    profile: str | None = _row(
        TIME, "", "with --osm: who may drive where, how fast", Takes.CHOICE, only_with="osm",
        label="Kind of vehicle", hint="not set", menu=_menu("car truck moped bike"))
    weight: str | float | None = _row(
        TIME, "TONNES", "of a truck", parse=_TONNES, only_with="osm",
        label="Truck's weight", unit="t")
    height: str | float | None = _row(
        TIME, "METRES", "of a truck", parse=_HEIGHT, only_with="osm",
        label="Truck's height", unit="m")
    length: str | float | None = _row(
        TIME, "METRES", "of a truck; default: to suit its weight", parse=_LENGTH, only_with="osm",
        label="Truck's length", unit="m")
    axle_load: str | float | None = _row(
        TIME, "TONNES", "of a truck; default: to suit its weight", parse=_TONNES, only_with="osm",
        label="Truck's axle load", unit="t")
    minimize: str | None = _row(
        TIME, "", "default: length, or time with --profile", Takes.CHOICE, suits_contest=True,
        label="Aim for", hint="(distance)",
        menu=_menu(length="least distance", time="least driving", vehicles="fewest vehicles",
                   cost="least cost"))

    column: Mapping[str, str | int | Sequence[str | int]] | None = _row(
        DOUBTS, "ROLE=HEADER",
        "a column by its header or number, as in length=km, orders.from=2 or count=none; "
        "note=HEADER keeps one as a mere note",
        Takes.PAIRS, suits_contest=True)
    sheet: Mapping[str, str] | None = _row(
        DOUBTS, "TABLE=NAME", "a sheet, as in orders=Monday", Takes.PAIRS, suits_contest=True)
    decimal: str | None = _row(
        DOUBTS, "", "the decimal mark", Takes.CHOICE, suits_contest=True, label="Decimal mark",
        hint="as in the files", menu=_menu(point="point: 1.5", comma="comma: 1,5"), is_rare=True)
    date_order: str | None = _row(
        DOUBTS, "", "in 3/5/2026: day or month first", Takes.CHOICE, suits_contest=True,
        label="Order in dates", hint="as in the files",
        menu=_menu(dmy="day first", mdy="month first"), is_rare=True)
    encoding: str | None = _row(
        DOUBTS, "NAME", "of files that are not Unicode, as in cp1250", suits_contest=True,
        label="Text encoding", hint="as in cp1250", is_rare=True)
    ignore_case: bool = _row(
        DOUBTS, "", "places that differ only in case are one", Takes.SWITCH, suits_contest=True,
        label="Ignore capitals in names", is_rare=True)
    strict: bool = _row(
        DOUBTS, "", "a doubt is an error, not a warning", Takes.SWITCH, suits_contest=True,
        label="Make no plan while there are doubts", is_rare=True)
# fmt: on


INPUTS: dict[str, Input] = {each.name: each.metadata["row"] for each in fields(Inputs)[1:]}
"""All but the orders, by keyword."""
for _name, _input in INPUTS.items():
    learn_keyword(_name, _input.takes is Takes.SWITCH, _input.menu)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def given(inputs: Inputs) -> dict[str, Input]:
    """The rows of the inputs that have a value."""
    return {
        name: row
        for name, row in INPUTS.items()
        if (value := getattr(inputs, name)) is not None and (row.takes is not Takes.SWITCH or value)
    }


def value_of(inputs: Inputs, name: str, default: Any = None) -> Any:
    """What the input's `parse` makes of it; `default` if it is not given, or is a table."""
    row, value = INPUTS[name], getattr(inputs, name)
    if value is None or not row.parse or (row.takes is Takes.FILE and not is_count(value)):
        return default
    text = row.joint.join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    try:
        return row.parse(text, "" if name == "time_unit" else value_of(inputs, "time_unit", ""))
    except Unreadable as cause:
        raise InputError(f"{flag(name)}: {quoted(text)} {cause}") from None


def files_of(inputs: Inputs) -> list[str]:
    """The paths that a job reads, so that none is written over."""
    sources = [getattr(inputs, name) for name, row in INPUTS.items() if row.takes is Takes.FILE]
    paths = [each for each in (inputs.orders, *sources) if isinstance(each, str | os.PathLike)]
    return [os.fspath(path) for path in paths if os.path.isfile(path)]


def is_fleet(inputs: Inputs) -> bool:
    return any(value is not None for value in (inputs.vehicles, inputs.hours, inputs.shift))


def minimizes_time(inputs: Inputs) -> bool:
    return inputs.minimize == "time" or (inputs.profile is not None and inputs.minimize != "length")


def is_count(vehicles: object) -> bool:
    """Whether --vehicles is meant as a number, even a bad one, and not as a table."""
    if hasattr(vehicles, "columns") or isinstance(vehicles, list | tuple):
        return False
    return bool(re.fullmatch(r"(?i)\s*(any|true|false|[-+]?[0-9][0-9.,]*|)\s*", str(vehicles)))
