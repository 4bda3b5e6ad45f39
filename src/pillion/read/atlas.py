"""Finds the place that a cell or a flag means: by name, by coordinates, or by an address."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from functools import partial

import numpy as np

from pillion.model.arrays import Floats, Ints, ints
from pillion.read.addresses import read_addresses
from pillion.read.osm.request import Address
from pillion.read.places import Places
from pillion.read.tables.content import BLANKS
from pillion.read.tables.coordinates import (
    Coordinates,
    check_bounds,
    has_coordinates,
    parse_point,
    read_coordinates,
)  # fmt: skip
from pillion.read.tables.grid import cell_text
from pillion.read.tables.names import UNKNOWN, Names, looked_up, tidy
from pillion.read.tables.reading import Reading
from pillion.read.tables.table import Table

NOWHERE = -2
"""For a row that gives no place at all."""


class Atlas:
    """With `places`, distances come from coordinates, so rows may bring places of their own.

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
        self._variants: dict[tuple[Hashable, ...], int] = {}
        self._uses = Counter[str]()

    def typed(self, value: Hashable, flag: str) -> int:
        if self._values and _is_hashable(value) and value in self._values:
            return self._values[value]
        is_pair = isinstance(value, tuple | list | np.ndarray) and self.places is not None
        text = ",".join(map(str, map(_as_float, value))) if is_pair else cell_text(value)  # type: ignore[call-overload]
        position = self._find(text, lambda: flag)
        if position == UNKNOWN:
            self._reading.fault(flag, self._why_unknown(text))
        return position

    def columns(
        self, table: Table, ends: Mapping[str, str], *, is_optional: bool = False
    ) -> list[Ints]:
        """The place in each row, for each end: the role of its name, and the prefix of the rest.

        UNKNOWN is a fault that has been reported. NOWHERE is blank, where that `is_optional`,
        or where the row should have had coordinates.
        """
        cells = {role: table.column(role) if role in table else None for role in ends}
        found = {role: self._listed_in(table, role, cells[role]) for role in ends}
        lacking = {role: ends[role] for role in ends if (found[role] == UNKNOWN).any()}
        located = self._coordinates(table, lacking) if self.places else {}
        for role, each in located.items():
            self._add_located(table, each, cells[role], found[role])
        for role, prefix in lacking.items():
            self._find_rest(
                table, role, prefix, cells[role], found[role], role in located, is_optional
            )
        return list(found.values())

    def _listed_in(self, table: Table, role: str, cells: list[str] | None) -> Ints:
        if cells is None or not self._listed:
            return np.full(len(table), UNKNOWN)
        positions = looked_up(cells, {cell: self.names.match(cell) for cell in set(cells)})
        if self._values and (values := table.values(role)):
            for row, value in enumerate(values):
                if _is_hashable(value) and value in self._values:
                    positions[row] = self._values[value]
        return np.where(positions < self._listed, positions, UNKNOWN)

    def _coordinates(self, table: Table, ends: Mapping[str, str]) -> dict[str, Coordinates]:
        assert self.places
        on_earth, located = self.places.is_lonlat, {}
        for role, prefix in ends.items():
            if has_coordinates(table, prefix):
                located[role] = read_coordinates(table, prefix, on_earth, True, self._reading)
                on_earth = located[role].is_lonlat
        # Exports write 0, 0 where they have no position.
        if on_earth and any((np.abs(each.rows) > 3).any() for each in located.values()):
            for each in located.values():
                each.rows[~each.rows.any(axis=1)] = np.nan
        return located

    def _add_located(
        self, table: Table, located: Coordinates, cells: list[str] | None, found: Ints
    ) -> None:
        assert self.places
        rows = np.flatnonzero((found == UNKNOWN) & ~np.isnan(located.rows).any(axis=1))
        firsts: list[int] = []
        first_named = len(self.names.places)
        if cells is not None:
            labels = {cell: tidy(cell) for cell in set(cells)}
            for row, point in zip(rows.tolist(), located.rows[rows].tolist(), strict=True):
                if (name := labels[cells[row]]).lower() not in BLANKS or name == "NA":
                    found[row] = self._variant(name, *point)
                    if found[row] == first_named + len(firsts):
                        firsts.append(row)
            self.places.locate(
                located._replace(rows=located.rows[firsts]), partial(_row, table, ints(firsts))
            )
            rows = rows[found[rows] == UNKNOWN]
        found[rows] = self._add_points(
            located._replace(rows=located.rows[rows]), partial(_row, table, rows)
        )

    def _variant(self, name: str, *position: Hashable) -> int:
        """One name at several positions makes several places: the second is `name (2)`."""
        if (known := self._variants.get((name.casefold(), *position))) is None:
            label = name
            while self.names.match(label) != UNKNOWN:
                self._uses[name] += 1
                label = f"{name} ({self._uses[name] + 1})"
            known = self._variants[name.casefold(), *position] = len(self.names.places)
            self.names.extend([label])
        return known

    @property
    def split_names(self) -> list[str]:
        """Those that stand for more than one place."""
        return list(self._uses)

    def _add_points(self, located: Coordinates, where: Callable[[int], str]) -> Ints:
        """Places that have no names are named by their coordinates."""
        assert self.places
        rows = np.round(located.rows, 9) + 0.0  # no two may share a name, and no zero is negative
        order = np.lexsort(rows.T)
        is_new = np.append(True, (np.diff(rows[order], axis=0) != 0).any(axis=1))[: len(rows)]
        firsts, inverse = order[is_new], np.empty(len(rows), np.int64)
        inverse[order] = np.cumsum(is_new) - 1
        labels = _labels(rows[firsts, ::-1] if located.is_lonlat else rows[firsts])
        positions = self.names.exactly(labels)
        fresh = np.flatnonzero(positions == UNKNOWN)
        positions[fresh] = np.arange(len(fresh)) + len(self.names.places)
        self.names.extend([labels[at] for at in fresh.tolist()], are_words=False)
        self.places.locate(
            located._replace(rows=rows[firsts[fresh]]), lambda at: where(firsts[fresh[at]])
        )
        return ints(positions[inverse])

    def _find_rest(
        self, table: Table, role: str, prefix: str, cells: list[str] | None, found: Ints,
        has_position: bool, is_optional: bool,
    ) -> None:  # fmt: skip
        addresses = read_addresses(table, prefix) if self._looks_up else []
        # A column that is part of the address is no name besides.
        is_part = list(table.used.values()).count(table.used.get(role, -1)) > 1
        known: dict[str, int] = {}
        for row in np.flatnonzero(found == UNKNOWN).tolist():
            cell, where = cells[row] if cells else "", partial(table.where, row)
            if addresses and (address := addresses[row]):
                name = "" if is_part else tidy(cell)
                found[row] = self._add_address(name or str(address), address, where)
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

    def _find(self, text: str, where: Callable[[], str]) -> int:
        if (position := self.names.match(text)) != UNKNOWN or not self.places or not tidy(text):
            return position
        is_lonlat = self.places.is_lonlat is not False
        if point := parse_point(text, is_lonlat):
            check_bounds(rows := np.array([point]), is_lonlat, lambda _: where(), self._reading)
            return int(self._add_points(Coordinates(rows, is_lonlat), lambda _: where())[0])
        if self._looks_up and not self.names.has(text):
            return self._add_address(tidy(text), None, where)
        return UNKNOWN

    def _add_address(self, name: str, address: Address | None, where: Callable[[], str]) -> int:
        assert self.places
        size = len(self.names.places)
        if (position := self._variant(name, address)) == size:
            self.places.locate(Coordinates(np.full((1, 2), np.nan), True), lambda _: where())
            self.places.addresses |= {position: address} if address else {}
        return position

    def _why_unknown(self, text: str) -> str:
        cause = self.names.why_unknown(text)
        if self.places is None and parse_point(text, True):
            cause += "; with roads or a table of distances, a place is given by its name"
        return cause


def _row(table: Table, rows: Ints, at: int) -> str:
    return table.where(rows[at])


def _labels(rows: Floats) -> list[str]:
    form = ",".join(["%.15g"] * rows.shape[1])
    return list(map(form.__mod__, zip(*rows.T.tolist(), strict=True)))


def _as_float(value: object) -> object:
    return float(value) if isinstance(value, int | np.number) else value


def _is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
