"""A list of roads, or of pairs of places: each row's ends, length, time and direction."""

from collections.abc import Collection
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats, Ints, Mask
from pillion.model.errors import InputError
from pillion.model.units import SECONDS, UNITS
from pillion.read.tables.columns import is_off
from pillion.read.tables.content import direction_of
from pillion.read.tables.headers import one_word, plain, words_of
from pillion.read.tables.names import Names, distinct_cells
from pillion.read.tables.numbers import NumberReader, check_lengths, read_seconds
from pillion.read.tables.reading import Reading, counted, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import ANSWERS, BACKWARD, BOTH_WAYS, DIRECTED_HEADERS, FORWARD

_UNSAID, _UNCLEAR = 2, 3
"""A row's direction, where it is none of FORWARD, BOTH_WAYS and BACKWARD."""


class Need(Enum):
    """Whether a job wants a table's driving times."""

    NO = auto()
    IF_CLEAR = auto()
    YES = auto()


class RoadList(NamedTuple):
    names: Names
    tails: Ints
    heads: Ints
    lengths: Floats
    seconds: Floats | None
    oneway: Mask
    unit: str


def read_roads(table: Table, reading: Reading, is_oneway: bool, times: Need) -> RoadList:
    names, tails, heads = read_ends(table, reading)
    _join_units(table)
    lengths, seconds, unit = read_measures(table, reading, times)
    roads = RoadList(names, tails, heads, lengths, seconds, np.ones(len(tails), bool), unit)
    if "back" in table and "oneway" not in table:
        return _with_own_way_back(roads, table, reading)
    check_lengths(lengths, table.where, reading)
    ways = _directions(table, reading)
    if (unsaid := ways == _UNSAID).any():
        is_directed = is_oneway or _is_directed(roads, unsaid, table, reading)
        ways[unsaid] = FORWARD if is_directed else BOTH_WAYS
    tails, heads = np.where(ways == BACKWARD, [heads, tails], [tails, heads])
    return roads._replace(tails=tails, heads=heads, oneway=ways != BOTH_WAYS)


def read_ends(table: Table, reading: Reading) -> tuple[Names, Ints, Ints]:
    """The places that a list of pairs defines, and the two ends of each row."""
    names, cells = Names(table.name, reading), [""] * (2 * len(table))
    cells[::2], cells[1::2] = table.column("from"), table.column("to")
    ends = names.define(cells, lambda at: table.where(at // 2))
    return names, ends[::2], ends[1::2]


def _join_units(table: Table) -> None:
    """A column that gives each length's unit becomes part of its cell."""
    if "unit" not in table or len(table.found["length"]) > 1:
        return
    units = table.cells(table.found["unit"][0])
    if {unit.strip().lower() for unit in units} <= {"", *UNITS}:
        pairs = zip(table.column("length"), table.column("unit"), strict=True)
        table.replace("length", [f"{length} {unit}".strip() for length, unit in pairs])


def _directions(table: Table, reading: Reading) -> Ints:
    ways = np.full(len(table), _UNSAID)
    if "dir_flag" in table and not is_off("oneway", table.kind, reading):
        # In GMNS, -1 only says that the link's drawing runs the other way.
        flags = map(str.strip, table.column("dir_flag"))
        ways[:] = [BOTH_WAYS if flag in ("0", "0.0") else FORWARD for flag in flags]
    if (role := next((role for role in ("oneway", "twoway") if role in table), None)) is None:
        return ways
    cells, inverse = distinct_cells(table.column(role))
    said = np.array([_direction(cell, role) for cell in cells], np.int64)[inverse]
    for at in np.flatnonzero(said == _UNCLEAR).tolist():
        reading.fault(table.where(at), f"{role} is {quoted(cells[inverse[at]])}, not yes or no")
    return np.where(said == _UNSAID, ways, said)


def _direction(cell: str, role: str) -> int:
    if (answer := ANSWERS.get(plain(cell.strip()))) is not None:
        return FORWARD if answer == (role == "oneway") else BOTH_WAYS
    if (direction := direction_of(cell)) is not None:
        return direction
    return _UNSAID if cell.strip() in ("", "-") and role == "oneway" else _UNCLEAR


def _is_directed(roads: RoadList, rows: Mask, table: Table, reading: Reading) -> bool:
    """Whether the `rows` that do not say run one way. Warns where that is likely but not known."""
    if is_off("oneway", table.kind, reading):
        return False
    lengths, at = roads.lengths, np.flatnonzero(rows & (roads.tails != roads.heads))
    at = at[np.argsort(lengths[at], kind="stable")]
    tails, heads = roads.tails[at], roads.heads[at]
    keys, firsts = np.unique(tails << 32 | heads, return_index=True)
    at, backs = at[firsts], (heads << 32 | tails)[firsts]
    twins = np.minimum(np.searchsorted(keys, backs), len(keys) - 1)
    has_twin = keys[twins] == backs
    headers = set(map(one_word, table.header or ()))
    is_standard = any(marks <= headers for marks in DIRECTED_HEADERS)
    if is_standard and (has_twin.any() or headers & {"directed", "initnode"}):
        reading.notes.append(f"{table.name}: as its headers imply, each row runs one way")
        return True
    differs = has_twin & (lengths[at] != lengths[at[twins]])
    advice = "every row is taken as a two-way road; if each runs one way, use --oneway"
    if "oneway" in table:
        advice = "rows that do not say are taken as two-way; if each runs one way, use --oneway"
    else:
        advice += ", and if not, --column oneway=none"
    if differs.any() or 0 < has_twin.sum() < len(at):
        row = at[differs if differs.any() else has_twin].min()
        pair = " and ".join(
            quoted(roads.names.places[end[row]]) for end in (roads.tails, roads.heads)
        )
        number = int(has_twin.sum()) // 2
        reading.doubt(
            f"{table.where(row)}: {pair} are listed both ways ({counted(number, 'such pair')}), "
            f"but {advice}"
        )
    elif is_standard and not has_twin.any():
        reading.doubt(f"{table.name}: {advice}")
    return False


def _with_own_way_back(roads: RoadList, table: Table, reading: Reading) -> RoadList:
    """As in pgRouting, where a negative cost closes that direction."""
    backs = NumberReader(reading, table.separator).read(table.column("back"), table.where, "length")
    is_open = np.append(roads.lengths, backs) >= 0
    if words_of(table.title("length"))[-1:] != words_of(table.title("back"))[-1:]:
        backs = roads.lengths  # the two measure different things
    check_lengths(np.abs(backs), table.where, reading)
    return roads._replace(
        tails=np.append(roads.tails, roads.heads)[is_open],
        heads=np.append(roads.heads, roads.tails)[is_open],
        lengths=np.append(roads.lengths, backs)[is_open],
        seconds=None if roads.seconds is None else np.tile(roads.seconds, 2)[is_open],
        oneway=np.ones(is_open.sum(), bool),
    )


def read_measures(
    table: Table, reading: Reading, times: Need, blanks: Collection[str] = ()
) -> tuple[Floats, Floats | None, str]:
    """Lengths, seconds if there are any, and the unit of the lengths."""
    cells, at = table.column("length"), table.found["length"][0]
    is_time = at in table.found.get("time", ())
    if is_time and table.sample(at).share(lambda cell: ":" in cell) > 0:
        return read_times(table, "length", reading, blanks), None, "s"
    numbers = NumberReader(reading, table.separator, table.unit("length"))
    lengths = numbers.read(cells, table.where, "length", blanks=blanks)
    if is_time:
        if times is Need.YES and not (numbers.unit or reading.time_unit):
            cause = f"the times under {quoted(table.title('length'))} have no unit"
            raise InputError(f"{table.name}: {cause}; say it with --time-unit s, min or h")
        return lengths, None, numbers.unit or reading.time_unit
    if "time" not in table or times is Need.NO:
        return lengths, None, numbers.unit
    if times is Need.YES:
        return lengths, read_times(table, "time", reading, blanks), numbers.unit
    trial = Reading(decimal=reading.decimal)
    try:
        seconds = read_times(table, "time", trial, blanks)
        trial.stop_at_faults()
    except InputError:
        table.used.pop("time", None)
        return lengths, None, numbers.unit
    return lengths, seconds, numbers.unit


def read_times(
    table: Table, role: str, reading: Reading, blanks: Collection[str], default_unit: str = ""
) -> Floats:
    unit = table.unit(role)
    if unit not in SECONDS:
        # OSMnx writes seconds under this header, beside its speeds.
        is_osmnx = table.title(role) == "travel_time" and "speed_kph" in (table.header or ())
        unit = reading.time_unit or ("s" if is_osmnx else default_unit)
    seconds = read_seconds(table.column(role), table.where, unit, table.separator, reading, blanks)
    if not blanks:
        check_lengths(seconds, table.where, reading, "time")
    return seconds
