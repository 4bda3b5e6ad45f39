"""The list of roads."""

from collections.abc import Callable

import numpy as np

from pillion.model.arrays import Floats, Mask
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH
from pillion.model.timing import Timing
from pillion.model.units import SECONDS
from pillion.read.clock.durations import exact_seconds
from pillion.read.tables.headers import ROADS
from pillion.read.tables.names import Names
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.road_times import by_roads
from pillion.read.tables.table import Table, read_table
from pillion.travel.roads import Roads

_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x", "tak", "prawda"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "nie", "fałsz", "falsz"), False),
}
_DIRECTIONS = {
    **dict.fromkeys(("one-way", "one way", "oneway", "jednokierunkowa"), True),
    **dict.fromkeys(("two-way", "two way", "both", "dwukierunkowa"), False),
}


def read_roads(
    path: str, reading: Reading, is_oneway: bool, wants_times: bool
) -> tuple[Names, Callable[[], Roads], Callable[[Roads, bool], Timing] | None]:
    """The places, and a way to build the roads once every table is known to be free of faults."""
    table = read_table(path, ROADS, reading)
    grid, names = table.grid, Names(table.grid.name, reading)
    pairs = zip(table.column("from"), table.column("to"), strict=True)
    ends = names.define([cell for pair in pairs for cell in pair], lambda at: grid.where(at // 2))
    numbers = NumberReader(reading, grid.separator, table.unit("length"))
    lengths = numbers.read(table.column("length"), grid.where, "length")
    check_lengths(lengths, grid.where, reading)
    oneway = _one_ways(table, reading)
    if is_oneway:
        role = next((role for role in ("oneway", "twoway") if role in table.columns), None)
        oneway |= np.array([not c.strip() for c in table.column(role)]) if role else True
    timed = None
    if wants_times and "time" in table.columns:
        seconds = read_seconds(
            table.column("time"), grid.where, table.unit("time"), grid.separator, reading
        )
        timed = by_roads((ends[::2], ends[1::2]), lengths, seconds, oneway)

    def build() -> Roads:
        try:
            roads = Roads.from_arrays([*names.places], ends[::2], ends[1::2], lengths, oneway)
        except InputError as error:
            raise InputError(f"{grid.name}: {error}") from None
        roads.unit = numbers.unit
        return roads

    return names, build, timed


def read_seconds(
    cells: list[str], where: Callable[[int], str], unit: str, separator: str, reading: Reading
) -> Floats:
    marked = {cell: exact_seconds(cell) for cell in set(cells)}
    bare = [cell if marked[cell] is None else "0" for cell in cells]
    numbers = NumberReader(reading, separator).read(bare, where, "time")
    unit = unit if unit in SECONDS else reading.time_unit
    if not unit and numbers.any():
        reading.fault(where(0), "the times have no unit; say it with --time-unit s|min|h")
    seconds = numbers * SECONDS.get(unit, 1) + np.array([float(marked[c] or 0) for c in cells])
    check_lengths(seconds, where, reading)
    return np.asarray(seconds)


def check_lengths(lengths: Floats, where: Callable[[int], str], reading: Reading) -> None:
    for at in np.flatnonzero((lengths < 0) | (lengths > MAX_LENGTH)).tolist():
        cause = "is negative" if lengths[at] < 0 else f"is over the limit of {MAX_LENGTH:,}"
        reading.fault(where(at), f"the length {lengths[at]:.15g} {cause}")


def _one_ways(table: Table, reading: Reading) -> Mask:
    role = next((role for role in ("oneway", "twoway") if role in table.columns), None)
    if role is None:
        table.warn_of_unused("oneway", _could_be_answers, reading)
        return np.zeros(len(table.grid.rows), dtype=bool)
    cells, flipped = table.column(role), role == "twoway"
    known = _ANSWERS | {word: is_one != flipped for word, is_one in _DIRECTIONS.items()}
    meaning = {cell: known.get(cell.strip().casefold()) for cell in set(cells)}
    meaning |= {cell: False for cell in meaning if cell.strip() in ("", "-") and not flipped}
    if None in meaning.values():
        for at, cell in enumerate(cells):
            if meaning[cell] is None:
                reading.fault(table.grid.where(at), f"{role} is {quoted(cell)}, not yes or no")
    return np.array([meaning[cell] != flipped for cell in cells], dtype=bool)


def _could_be_answers(cells: list[str]) -> bool:
    answers = {cell.casefold() for cell in cells} - {""}
    if any(_DIRECTIONS.get(answer) for answer in answers):
        return True
    return len(cells) > 1 and bool(answers) and answers <= set(_ANSWERS) and set(cells) != {"1"}
