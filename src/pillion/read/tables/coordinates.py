"""The coordinates in a table's rows, and what looks wrong about them."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH
from pillion.model.messages import warn
from pillion.model.units import METRES, ratio
from pillion.read.patterns import regex
from pillion.read.tables.content import BLANKS
from pillion.read.tables.names import tidy
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table

_DEGREES, _PLANE = ["lon", "lat"], ["x", "y"]
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_PAIR = regex(rf"[(\[]? ?({_NUMBER}) ?[,;] ?({_NUMBER})(?: ?[,;] ?({_NUMBER}))? ?[)\]]?")
_WKT = regex(rf"(?i)(?:srid=\d+;)?point ?z? ?\(({_NUMBER}) ({_NUMBER})(?: {_NUMBER})?\)")


class Coordinates(NamedTuple):
    rows: Floats
    """x, y, perhaps z; or longitude, latitude. NaN where a row has none."""
    is_lonlat: bool
    unit: str = ""


def has_coordinates(table: Table, prefix: str) -> bool:
    return any(_has(table, prefix, axes) for axes in (_DEGREES, _PLANE, ["latlon"]))


def _has(table: Table, prefix: str, axes: list[str]) -> bool:
    return all(prefix + axis in table for axis in axes)


def parse_point(text: str, is_lonlat: bool) -> list[float] | None:
    """The point `LAT,LON`, `X,Y`, `X,Y,Z` or `POINT (X Y)`, as a row of `Coordinates`."""
    if not any(mark in text for mark in ",;("):  # a name, which spares compiling the patterns
        return None
    if found := _WKT.fullmatch(text := tidy(text)):
        return [float(found[1]), float(found[2])]
    if not (found := _PAIR.fullmatch(text)) or (is_lonlat and (found[3] or "." not in text)):
        return None
    numbers = [float(number) for number in found.groups() if number]
    return numbers[::-1] if is_lonlat else numbers


def read_coordinates(
    table: Table, prefix: str, on_earth: bool | None, wants_z: bool, reading: Reading
) -> Coordinates:
    """One end's coordinates: in degrees if `on_earth`; None leaves that to the table."""
    has_degrees, has_plane = _has(table, prefix, _DEGREES), _has(table, prefix, _PLANE)
    if has_degrees or has_plane:
        is_lonlat = _is_on_earth(table.name, has_degrees, has_plane, on_earth)
        roles = [prefix + axis for axis in (_DEGREES if is_lonlat and has_degrees else _PLANE)]
        if is_lonlat and not table.header and not has_degrees:
            roles.reverse()  # without a header, latitude comes first
        z = table.found.get(prefix + "z")
        if wants_z and not is_lonlat and z and any(map(str.strip, table.cells(z[0]))):
            roles.append(prefix + "z")
        columns, titles = list(map(table.column, roles)), list(map(table.title, roles))
        units = ["" if is_lonlat else table.unit(role) for role in roles]
    else:
        columns, is_lonlat = _split_pairs(table, prefix + "latlon", on_earth)
        titles = units = ["", ""]

    def where(at: int) -> str:
        return table.where(at % len(table))

    # The axes share a decimal mark. Where their units differ, the largest serves for all.
    known = [unit for unit in units if unit in METRES]
    numbers = NumberReader(reading, table.separator, max(known, key=METRES.__getitem__, default=""))
    cells = [cell for column in columns for cell in column]
    rows = numbers.read(cells, where, "coordinate", blanks=BLANKS, degrees=is_lonlat)
    rows = rows.reshape(len(columns), -1).T.copy()
    for axis, unit in enumerate(units):
        rows[:, axis] *= float(ratio(unit, numbers.unit) or 1)
    if len(set(known)) > 1:
        reading.notes.append(
            f"{table.name}: coordinates in {' and '.join(dict.fromkeys(known))} are converted to "
            f"{numbers.unit}"
        )
    for axis, mark in enumerate((r"\b(w|west)\b", r"\b(s|south)\b") if is_lonlat else ()):
        if re.search(mark, titles[axis].lower()[3:]):
            rows[:, axis] = -np.abs(rows[:, axis])
    missing = np.isnan(rows)
    for at, axis in np.argwhere(missing & ~(missing[:, :1] & missing[:, 1:2])).tolist():
        if columns[axis][at].strip().casefold() in BLANKS:
            reading.fault(where(at), "the coordinate is missing")
    check_bounds(rows, is_lonlat, where, reading)
    np.clip(rows, -MAX_LENGTH, MAX_LENGTH, out=rows)  # past a fault, reading goes on
    return Coordinates(rows, is_lonlat, numbers.unit)


def check_bounds(
    rows: Floats, is_lonlat: bool, where: Callable[[int], str], reading: Reading
) -> None:
    bounds = (180, 90) if is_lonlat else (MAX_LENGTH,) * rows.shape[1]
    for at, axis in np.argwhere(np.abs(rows) > bounds).tolist():
        is_swapped = is_lonlat and (np.abs(rows[at, ::-1]) <= bounds).all()
        hint = "; are latitude and longitude swapped?" if is_swapped else ""
        what = ("lon", "lat")[axis] if is_lonlat else "xyz"[axis]
        reading.fault(where(at), f"{what} is {rows[at, axis]:.15g}, beyond ±{bounds[axis]:,}{hint}")


def _is_on_earth(name: str, has_degrees: bool, has_plane: bool, wanted: bool | None) -> bool:
    if wanted is None and has_degrees and has_plane:
        raise InputError(
            f"{name}: there are both x, y and lat, lon; "
            "choose with --metric euclidean or --metric great-circle"
        )
    if wanted is False and not has_plane:
        raise InputError(
            f"{name}: lat and lon mean great-circle metres, "
            "and go with no other --metric and no x and y"
        )
    return has_degrees if wanted is None else wanted


def _split_pairs(table: Table, role: str, on_earth: bool | None) -> tuple[list[list[str]], bool]:
    """Two columns from one like `52.2297, 21.0122`, as web maps give them, or of WKT points."""
    is_lon_first = bool(re.search("(?i)(lon|lng).*lat", table.title(role)))
    pairs, is_wkt = [], False
    for cell in map(tidy, table.column(role)):
        if point := _WKT.fullmatch(cell):
            pairs.append([point[1], point[2]])
            is_wkt = True
        else:
            cell = cell.strip("()[] ")
            halves = re.split(r" ?[,;]? +|;" if re.search("[ ;]", cell) else ",", cell, maxsplit=1)
            first, second, *_ = *halves, ""
            pairs.append([first, second] if is_lon_first or on_earth is False else [second, first])
    if on_earth is None:
        on_earth = not is_wkt or not any(re.match("-?[0-9]{4}", half) for p in pairs for half in p)
    return [[pair[axis] for pair in pairs] for axis in (0, 1)], on_earth


def doubt_degrees(rows: Floats, where: str, reading: Reading) -> None:
    if _look_like_degrees(rows):
        reading.doubt(
            f"{where}: x and y look like longitude and latitude, but are taken as a plane; "
            "say which with --metric great-circle or --metric euclidean"
        )


def _look_like_degrees(rows: Floats) -> bool:
    """Fractions within the bounds of the globe, further from its origin than from each other."""
    rows = rows[~np.isnan(rows).any(axis=1)]
    if not len(rows) or rows.shape[1] > 2:
        return False
    is_within = any((np.abs(rows) <= bounds).all() for bounds in ((180, 90), (90, 180)))
    is_fine = np.mean(np.abs(rows * 10 - np.rint(rows * 10)) > 1e-6) >= 0.25
    return bool(
        is_within and is_fine and np.abs(rows.mean(axis=0)).max() > np.ptp(rows, axis=0).max()
    )


def warn_of_strays(lonlat: Floats, describe: Callable[[int], tuple[str, str]]) -> None:
    """Names the places at latitude 0, longitude 0, and those that fit the rest only if swapped."""
    lon, lat = lonlat.T  # by column, which is far quicker than along rows of two
    is_null = (lon == 0) & (lat == 0)
    if not (is_real := ~is_null & ~np.isnan(lon + lat)).any():
        return
    mid_lon, mid_lat = np.median(lon[is_real]), np.median(lat[is_real])
    away = np.maximum(np.abs(lon - mid_lon), np.abs(lat - mid_lat))
    swapped = np.maximum(np.abs(lat - mid_lon), np.abs(lon - mid_lat))
    is_far = away > max(2, 4 * float(np.median(away[is_real])))
    is_swapped = is_real & (3 * swapped < away)
    for rows, cause in (
        (is_null, "lies at latitude 0, longitude 0, far from the rest; is that meant?"),
        (is_swapped, "lies far from the rest; are its latitude and longitude swapped?"),
    ):
        found = np.flatnonzero(rows & is_far).tolist()
        for at in found[:5]:
            where, name = describe(at)
            more = f" ({len(found) - 5:,} more are like it)" if found[5:] and at == found[4] else ""
            warn(f"{where}: {quoted(name)} {cause}{more}")
