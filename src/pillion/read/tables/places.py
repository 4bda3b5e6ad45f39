"""The list of places with their coordinates."""

import re
from itertools import compress
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats, Ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH
from pillion.model.messages import warn
from pillion.read.tables.grid import Grid
from pillion.read.tables.headers import PLACES
from pillion.read.tables.names import UNKNOWN, Names
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table, read_table


class Places(NamedTuple):
    names: Names
    coordinates: Floats
    """A row for each name: x, y or longitude, latitude."""
    is_lonlat: bool
    unit: str
    grid: Grid
    rows: Ints

    def where(self, position: int) -> str:
        return self.grid.where(self.rows[position])


def read_places(path: str, reading: Reading, on_earth: bool | None) -> Places:
    """`on_earth` says whether latitude and longitude are wanted; None leaves it to the table."""
    table = read_table(path, PLACES, reading)
    _split_pairs(table)
    _drop_unlocated(table)
    grid, names = table.grid, Names(table.grid.name, reading)
    positions = names.define(table.column("name"), grid.where)
    is_lonlat = _is_on_earth(table, on_earth)
    roles = ("lon", "lat") if is_lonlat else ("x", "y")
    if is_lonlat and "lat" not in table.columns:
        table.columns |= {"lat": table.columns["x"], "lon": table.columns["y"]}
    cells = [cell for pair in zip(*map(table.column, roles), strict=True) for cell in pair]
    numbers = NumberReader(reading, grid.separator, "" if is_lonlat else table.unit("x"))
    rows = numbers.read(cells, lambda at: grid.where(at // 2), "coordinate", degrees=is_lonlat)
    rows = rows.reshape(-1, 2)
    for axis, mark in enumerate((r"\b(w|west)\b", r"\b(s|south)\b") if is_lonlat else ()):
        if table.header and re.search(mark, table.header[table.columns[roles[axis]]].lower()[3:]):
            rows[:, axis] = -np.abs(rows[:, axis])

    if not table.header and on_earth is None and not is_lonlat and _could_be_degrees(rows):
        raise InputError(
            f"{grid.where(0)}: with no header, these could be x, y or latitude, longitude; "
            "add a header, or say --metric euclidean or --metric great-circle"
        )
    bounds = (180, 90) if is_lonlat else (MAX_LENGTH, MAX_LENGTH)
    for at, axis in np.argwhere(np.abs(rows) > bounds).tolist():
        is_swapped = is_lonlat and (np.abs(rows[at, ::-1]) <= bounds).all()
        hint = "; are latitude and longitude swapped?" if is_swapped else ""
        cause = f"{roles[axis]} is {rows[at, axis]:.15g}, beyond ±{bounds[axis]:,}{hint}"
        reading.fault(grid.where(at), cause)

    named = np.flatnonzero(positions != UNKNOWN)
    firsts = named[np.unique(positions[named], return_index=True)[1]]
    for at in named[(np.abs(rows[named] - rows[firsts[positions[named]]]) > 0).any(axis=1)]:
        name, line = names.places[positions[at]], grid.lines[firsts[positions[at]]]
        reading.fault(grid.where(at), f"{quoted(name)} has other coordinates in row {line}")
    return Places(names, rows[firsts], is_lonlat, numbers.unit, grid, firsts)


def _split_pairs(table: Table) -> None:
    """Makes two columns of one like "52.2297, 21.0122", as web maps give them."""
    if "latlon" in table.columns and not {"lat", "x"} & set(table.columns) and table.header:
        for row, cell in zip(table.grid.rows, table.column("latlon"), strict=True):
            halves = re.split(
                r"[,;]? +|;" if re.search("[ ;]", cell.strip()) else ",", cell.strip(), maxsplit=1
            )
            row[len(table.header) :] = [*halves, ""][:2]
        table.columns |= {"lat": len(table.header), "lon": len(table.header) + 1}
        table.header = [*table.header, "lat", "lon"]


def _drop_unlocated(table: Table) -> None:
    """A place with no coordinates at all is a fault only once an order names it."""
    grid = table.grid
    columns = [table.column(role) for role in ("x", "y", "lat", "lon") if role in table.columns]
    located = [bool("".join(cells).strip()) for cells in zip(*columns, strict=True)]
    if not all(located):
        more = f" and {located.count(False) - 1:,} more" * (located.count(False) > 1)
        warn(f"{grid.where(located.index(False))}{more}: no coordinates, so left out")
        grid.rows, grid.lines = [*compress(grid.rows, located)], [*compress(grid.lines, located)]


def _is_on_earth(table: Table, wanted: bool | None) -> bool:
    has_degrees = {"lat", "lon"} <= set(table.columns)
    has_plane = {"x", "y"} <= set(table.columns)
    if not table.header and not has_degrees:
        return bool(wanted)
    name = table.grid.name
    if wanted is None and has_degrees and has_plane:
        raise InputError(
            f"{name}: there are both x, y and lat, lon; "
            "choose with --metric euclidean or --metric great-circle"
        )
    if wanted and not has_degrees:
        raise InputError(
            f"{name}: latitudes and longitudes are needed, but the columns are x and y; "
            "if those are degrees, use --column lon=x --column lat=y"
        )
    if wanted is False and not has_plane:
        raise InputError(f"{name}: lat and lon mean great-circle metres; leave out --metric")
    return has_degrees if wanted is None else wanted


def _could_be_degrees(rows: Floats) -> bool:
    return bool((np.abs(rows) <= 180).all() and (rows != np.rint(rows)).any())
