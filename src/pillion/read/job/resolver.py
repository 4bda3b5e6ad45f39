"""Finds the place that a cell or a flag means: by name, by coordinates, or by an address."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from pillion.model.arrays import Ints, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH
from pillion.read.job.place_list import is_in_address, read_addresses
from pillion.read.job.places import Places
from pillion.read.osm.request import Address
from pillion.read.tables.coordinates import (
    Coordinates,
    check_bounds,
    has_coordinates,
    parse_point,
    read_coordinates,
)
from pillion.read.tables.grid import cell_text
from pillion.read.tables.names import UNKNOWN, Names, name_in, tidy
from pillion.read.tables.reading import Reading
from pillion.read.tables.table import Table

NOWHERE = -2
"""The position in a row that gives no place at all."""
_NEAR_ORIGIN = 3
"""Degrees. In a job that lies so near it, latitude 0 and longitude 0 may really be meant."""


class _End(NamedTuple):
    """One end of a table's rows, such as the pickups."""

    prefix: str
    """Of the roles of its coordinates and address."""
    cells: list[str]
    """Its names; none if it has no such column."""
    positions: Ints


class PlaceResolver:
    """Numbers a job's places. With `places`, rows may bring coordinates of their own.

    With `looks_up`, a place needs no coordinates. `values` are a caller's own places.
    """

    def __init__(
        self,
        names: Names,
        reading: Reading,
        places: Places | None = None,
        *,
        looks_up: bool = False,
        values: Mapping[Hashable, int] | None = None,
    ) -> None:
        self.names, self.places, self._reading = names, places, reading
        self._looks_up, self._values = looks_up, values
        self._listed = len(names.places)

    def typed(self, value: Any, flag: str) -> int:
        """The place that a flag or keyword gives."""
        if (position := self._own(value)) != UNKNOWN:
            return position
        is_pair = isinstance(value, tuple | list | np.ndarray) and self.places is not None
        text = ",".join(map(str, map(_as_float, value))) if is_pair else cell_text(value)
        written = self._add_written([text], lambda _: flag)
        position = written[text] if written else self._find(text, lambda: flag)
        if position == UNKNOWN:
            self._reading.fault(flag, self._why_unknown(text))
        return position

    def listed_or_written(self, texts: list[str]) -> list[int]:
        """The places that have these names, or lie at these coordinates; else UNKNOWN."""
        written = self._add_written(texts, lambda _: "--plan")
        return [written[text] if text in written else self.names.match(text) for text in texts]

    def columns(
        self, table: Table, ends: Mapping[str, str], *, is_optional: bool = False
    ) -> list[Ints]:
        """The place in each row, for each end: the role of its name, and the prefix of the rest.

        UNKNOWN is a fault that has been reported. NOWHERE is blank, where that `is_optional`,
        or where the row should have had coordinates.
        """
        sides = [self._by_name(table, role, prefix) for role, prefix in ends.items()]
        lacking = [end for end in sides if (end.positions == UNKNOWN).any()]
        located = [end for end in lacking if has_coordinates(table, end.prefix)]
        if self.places and located:
            self._add_located(table, located, self.places)
        for end in lacking:
            self._find_rest(table, end, is_optional)
        return [end.positions for end in sides]

    def _own(self, value: Any) -> int:
        """The position of one of the caller's own places, which need not be text."""
        try:
            return self._values.get(value, UNKNOWN) if self._values else UNKNOWN
        except TypeError:  # it cannot be hashed
            return UNKNOWN

    def _by_name(self, table: Table, role: str, prefix: str) -> _End:
        """An end, with the positions of those of its places that were listed beforehand."""
        is_named = role in table and not (self._looks_up and is_in_address(table, role, prefix))
        cells = table.column(role) if is_named else []
        if not cells or not self._listed:
            return _End(prefix, cells, np.full(len(table), UNKNOWN))
        positions = self.names.match_all(cells)
        if self._values and (values := table.values(role)):
            own = ints(list(map(self._own, values)))
            positions = np.where(own == UNKNOWN, positions, own)
        return _End(prefix, cells, np.where(positions < self._listed, positions, UNKNOWN))

    def _add_located(self, table: Table, ends: list[_End], places: Places) -> None:
        """Makes a new place of each unknown one that has coordinates in its row."""
        on_earth, sides = places.is_lonlat, []
        for end in ends:
            sides.append(read_coordinates(table, end.prefix, on_earth, True, self._reading))
            on_earth = sides[-1].is_lonlat
        if len({(each.rows.shape[1], each.unit) for each in sides}) > 1:
            raise InputError(
                f"{table.name}: the two ends of a row must have the same axes and units"
            )
        # One end below the other, so that all are numbered at once.
        first, points = sides[0], np.concatenate([each.rows for each in sides])
        positions = np.concatenate([end.positions for end in ends])
        # Exports write 0, 0 where they have no position.
        if on_earth and (np.abs(points) > _NEAR_ORIGIN).any():
            points[~points.any(axis=1)] = np.nan
        is_new = (positions == UNKNOWN) & ~np.isnan(points[:, 0] + points[:, -1] + points[:, 1])
        if any(end.cells for end in ends):
            given = [cell for end in ends for cell in end.cells or [""] * len(table)]
            tidied = {cell: name_in(cell) for cell in set(given)}
            names = list(map(tidied.__getitem__, given))
            is_named = is_new & np.fromiter(map(bool, names), bool)
            rows, names = np.flatnonzero(is_named), list(compress(names, is_named.tolist()))
            where = partial(_row, table, rows % len(table))
            positions[rows] = places.add_named(names, first._replace(rows=points[rows]), where)
            is_new &= ~is_named
        rows = np.flatnonzero(is_new)
        where = partial(_row, table, rows % len(table))
        positions[rows] = places.add_points(first._replace(rows=points[rows]), where)
        for end, part in zip(ends, np.split(positions, len(ends)), strict=True):
            end.positions[:] = part

    def _add_written(self, texts: list[str], where: Callable[[int], str]) -> dict[str, int]:
        """The positions of those `texts` that are no names, but coordinates."""
        if self.places is None:
            return {}
        is_lonlat, parsed = self.places.is_lonlat is not False, {}
        for at, text in enumerate(texts):
            point = parse_point(text, is_lonlat)
            if point and len(point) == self.places.axes and self.names.match(text) == UNKNOWN:
                parsed[at] = point
        if not parsed:
            return {}
        rows, points = list(parsed), np.array(list(parsed.values()))
        check_bounds(points, is_lonlat, lambda at: where(rows[at]), self._reading)
        points = np.clip(points, -MAX_LENGTH, MAX_LENGTH)
        positions = self.places.add_points(
            Coordinates(points, is_lonlat), lambda at: where(rows[at])
        )
        return dict(zip((texts[at] for at in rows), positions.tolist(), strict=True))

    def _find_rest(self, table: Table, end: _End, is_optional: bool) -> None:
        """Places that are written as coordinates, or are to be looked up. Others are faults."""
        prefix, cells, found = end
        has_position = self.places is not None and has_coordinates(table, prefix)
        addresses = read_addresses(table, prefix) if self._looks_up else []
        rows = np.flatnonzero(found == UNKNOWN)
        known = self._add_written(
            [cells[row] for row in rows] if cells else [], partial(_row, table, rows)
        )
        for row in rows.tolist():
            cell, where = cells[row] if cells else "", partial(table.where, row)
            if addresses and (address := addresses[row]):
                found[row] = self._at_address(tidy(cell), address, where)
            elif cell not in known:
                found[row] = known[cell] = self._find(cell, where)
            else:
                found[row] = known[cell]
            if found[row] != UNKNOWN:
                continue
            if (is_optional and not cell.strip()) or (has_position and not is_optional):
                found[row] = NOWHERE
            else:
                self._reading.fault(where(), partial(self._why_unknown, cell))

    def _at_address(self, name: str, address: Address, where: Callable[[], str]) -> int:
        assert self.places
        if 0 <= (listed := self.names.match(str(address))) < self._listed:
            return listed
        return self.places.add_address(name or str(address), address, where)

    def _find(self, text: str, where: Callable[[], str]) -> int:
        if self._looks_up and self.places and tidy(text) and not self.names.has(text):
            return self.places.add_address(tidy(text), None, where)
        return self.names.match(text)

    def _why_unknown(self, text: str) -> str:
        cause = self.names.why_unknown(text)
        if self.places is None and parse_point(text, True):
            cause += "; with roads or a table of distances, a place is given by its name"
        return cause


def _row(table: Table, rows: Ints, at: int) -> str:
    return table.where(rows[at])


def _as_float(value: object) -> object:
    return float(value) if isinstance(value, int | np.number) else value
