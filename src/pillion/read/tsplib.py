"""TSPLIB files: ATSP, and symmetric TSP with explicit weights or two coordinates."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH, MAX_ORDERS, MAX_TABLE_PLACES
from pillion.model.problem import Problem, make_problem
from pillion.model.travel import Geography, Travel
from pillion.read.patterns import regex
from pillion.travel.matrix import Matrix
from pillion.travel.points import PointSet

_KEYWORD = regex(r"\s*([A-Za-z_]{3,})\s*(?::|$|\s)\s*(.*?)\s*$")
_SETTINGS = (
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
_SECTIONS = ("EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
# For each half table: whether it reads like the upper half by rows, and has the diagonal.
_HALVES = {
    f"{half}{diagonal}_{way}": ((half == "UPPER") == (way == "ROW"), bool(diagonal))
    for half in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for way in ("ROW", "COL")
}


def _geographical(point: Floats, points: Floats) -> Floats:
    """Kilometres, with TSPLIB's own values of pi and of the Earth's radius."""
    (lat, lon), (lats, lons) = 3.141592 * point / 180, (3.141592 * points / 180).T
    across = np.cos(lon - lons)
    cosine = 0.5 * ((1 + across) * np.cos(lat - lats) - (1 - across) * np.cos(lat + lats))
    return np.asarray(np.trunc(6378.388 * np.arccos(np.clip(cosine, -1, 1)) + 1))


_FORMULAS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "CEIL_2D": lambda point, points: np.ceil(np.sqrt(((points - point) ** 2).sum(axis=1))),
    "ATT": lambda point, points: np.ceil(np.sqrt(((points - point) ** 2).sum(axis=1) / 10)),
    "GEO": _geographical,
}
"""The distances from one city to all."""


def is_tsplib(text: str) -> bool:
    first = re.match(r"\s*([A-Za-z_]+)\s*:", text)
    return bool(first and first[1].upper() in _SETTINGS)


def read_tsplib(text: str, name: str, end: int | None = None, open: bool = False) -> Problem:
    travel = _File(text, name).travel()
    problem = make_problem(travel, [(city, city) for city in travel.places], 1, end, open)
    # Left free, city 1's order would allow a second visit there, and so a short cut.
    return replace(problem, served_at_home=1)


class _File:
    def __init__(self, text: str, name: str) -> None:
        self._name = name
        self._settings: dict[str, str] = {}
        self._lines: dict[str, int] = {}
        self._sections: dict[str, list[tuple[int, str]]] = {}
        rows = None
        for number, line in enumerate(text.splitlines(), 1):
            if keyword := _KEYWORD.match(line):
                key, line = keyword[1].upper(), keyword[2]
                if key == "EOF":
                    break
                if key in self._lines and key != "COMMENT":
                    raise InputError(f"{name}, line {number}: {key} is given a second time")
                self._lines[key] = number
                if not key.endswith("_SECTION"):
                    self._settings[key] = line
                    continue
                rows = self._sections[key] = []
            if rows is not None:
                rows.append((number, line))
            elif line.strip():
                raise InputError(f"{name}, line {number}: {line[:30]!r} is in no section")

    def travel(self) -> Travel:
        self._choice("TYPE", "ATSP", "TSP")
        weights = self._choice("EDGE_WEIGHT_TYPE", "EXPLICIT", "EUC_2D", *_FORMULAS)
        for section in self._sections.keys() - _SECTIONS:
            raise self._fault(section, f"{section} is not supported")
        dimension = self._setting("DIMENSION")
        limit = MAX_ORDERS if weights == "EUC_2D" else MAX_TABLE_PLACES
        if not re.fullmatch("[0-9]{1,9}", dimension) or not 1 <= int(dimension) <= limit:
            raise self._fault("DIMENSION", f"DIMENSION is {dimension!r}, not from 1 to {limit:,}")
        size = int(dimension)
        if weights in _FORMULAS:
            return self._by_formula(weights, self._coordinates("NODE_COORD_SECTION", size))
        if weights == "EUC_2D":
            points = dict(enumerate(self._coordinates("NODE_COORD_SECTION", size).tolist(), 1))
            try:
                return PointSet(points, decimals=0)
            except InputError as error:
                raise self._fault("NODE_COORD_SECTION", str(error)) from None
        table = self._table(size)
        try:
            matrix = Matrix(table, range(1, size + 1))
        except InputError as error:
            raise self._fault("EDGE_WEIGHT_SECTION", str(error)) from None
        if "DISPLAY_DATA_SECTION" in self._sections:
            matrix.geography = Geography(self._coordinates("DISPLAY_DATA_SECTION", size))
        return matrix

    def _by_formula(self, weights: str, points: Floats) -> Matrix:
        if not (np.abs(points) <= MAX_LENGTH / 4).all():
            raise self._fault("NODE_COORD_SECTION", "a coordinate is too large")
        if is_geo := weights == "GEO":  # written as degrees.minutes
            points = np.trunc(points) + 5 * (points - np.trunc(points)) / 3
        rows = [_FORMULAS[weights](point, points) for point in points]
        matrix = Matrix(rows, range(1, len(points) + 1))
        is_on_earth = is_geo and bool((np.abs(points) <= (90, 180)).all())
        matrix.geography = Geography(points[:, ::-1] if is_geo else points, is_on_earth)
        return matrix

    def _table(self, size: int) -> Floats:
        form = self._choice("EDGE_WEIGHT_FORMAT", "FULL_MATRIX", *_HALVES)
        if form == "FULL_MATRIX":
            return self._numbers("EDGE_WEIGHT_SECTION", size * size).reshape(size, size)
        is_upper, has_diagonal = _HALVES[form]
        side = size if has_diagonal else size - 1
        values = self._numbers("EDGE_WEIGHT_SECTION", side * (side + 1) // 2)
        lower = np.tri(size, k=0 if has_diagonal else -1, dtype=bool)
        table = np.zeros((size, size))
        table[lower.T if is_upper else lower] = values
        return table + table.T

    def _coordinates(self, section: str, size: int) -> Floats:
        rows = self._numbers(section, 3 * size).reshape(size, 3)
        rows = rows[np.argsort(rows[:, 0])]
        if not np.array_equal(rows[:, 0], np.arange(1, size + 1)):
            raise self._fault(section, f"{section} must list each city from 1 to {size} once")
        return rows[:, 1:]

    def _numbers(self, section: str, count: int) -> Floats:
        if section not in self._sections:
            raise InputError(f"{self._name}: {section} is missing")
        values: list[float] = []
        for number, line in self._sections[section]:
            try:
                if line.strip("0123456789+-.eE \t") or "_" in line:
                    raise ValueError
                values += map(float, line.split())
            except ValueError:
                cause = f"{line.strip()[:40]!r} is not a row of numbers"
                raise InputError(f"{self._name}, line {number}: {cause}") from None
        if len(values) != count:
            raise self._fault(section, f"{section} has {len(values):,} numbers, not {count:,}")
        return np.array(values)

    def _setting(self, key: str) -> str:
        if not self._settings.get(key):
            raise InputError(f"{self._name}: {key} is missing")
        return self._settings[key].split()[0].upper()

    def _choice(self, key: str, *supported: str) -> str:
        if (value := self._setting(key)) not in supported:
            raise self._fault(key, f"{key} {value} is not supported, only {', '.join(supported)}")
        return value

    def _fault(self, key: str, cause: str) -> InputError:
        return InputError(f"{self._name}, line {self._lines[key]}: {cause}")
