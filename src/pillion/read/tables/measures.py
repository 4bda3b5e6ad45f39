"""The length and the driving time in each row of a list of roads, or of pairs of places."""

from collections.abc import Collection
from enum import Enum, auto

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.model.units import SECONDS
from pillion.read.tables.numbers import NumberReader, check_lengths, read_seconds
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table


class Need(Enum):
    """Whether a job wants a table's driving times."""

    NO = auto()
    IF_CLEAR = auto()
    YES = auto()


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
