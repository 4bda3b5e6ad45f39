"""Travel by a table of distances, or by no ways at all."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from pillion.model.arrays import NO_WAY, Ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_TABLE_PLACES
from pillion.model.scale import Scale, as_floats, to_ticks
from pillion.model.travel import Travel, listed, number_places


class Matrix(Travel):
    """A table of distances, rows = from, used as given: a leg never takes a way round.

    `table` is a square array or list of rows, whose `places` default to 0, 1, ...; a mapping of
    mappings; or a labelled DataFrame. None, NaN, infinity or an absent key means no way. The
    diagonal is ignored, since staying in a place costs nothing.
    """

    def __init__(
        self, table: Any, places: Iterable[Hashable] | None = None, *, decimals: int | None = None
    ) -> None:
        if places is None and hasattr(table, "columns"):
            table, places = _frame_rows(table)
        elif isinstance(table, Mapping):
            table, places = _mapping_rows(table, places)
        rows = listed(table.to_numpy() if hasattr(table, "columns") else table, "the table")
        size = len(rows)
        _check_size(size)
        self.places = listed(range(size) if places is None else places, "places")
        self.positions = number_places(self.places)
        if len(self.places) != size:
            raise InputError(f"the table has {size} rows for {len(self.places)} places")

        def describe(cell: int) -> str:
            return f"the length from {self.places[cell // size]!r} to {self.places[cell % size]!r}"

        cells = np.empty((size, size))
        for at, row in enumerate(rows):
            is_vector = isinstance(row, np.ndarray) and row.ndim == 1
            entries = row if is_vector else listed(row, f"row {at + 1} of the table")
            if len(entries) != size:
                raise InputError(
                    f"row {at + 1} of the table has {len(entries)} entries, not {size}"
                )
            cells[at] = as_floats(entries, lambda column: describe(at * size + column))  # noqa: B023
        np.fill_diagonal(cells, 0)
        missing = np.isnan(cells) | (cells == np.inf)
        cells[missing] = 0
        ticks, self.scale = to_ticks(cells.ravel(), describe, decimals)
        self._table = ticks.reshape(size, size)
        self._table[missing] = NO_WAY

    def __repr__(self) -> str:
        return f"<Matrix of {len(self.places):,} places>"

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        return self._table[sources, targets]

    def table(self, sources: Ints, targets: Ints) -> Ints:
        return self._table[np.ix_(sources, targets)]


class Unconnected(Travel):
    """Places with no ways between them, for timetables in which every trip has its own time."""

    def __init__(self, places: list[Hashable], scale: Scale, unit: str) -> None:
        self.places, self.positions = places, number_places(places)
        self.scale, self.unit = scale, unit

    def __repr__(self) -> str:
        return f"<{len(self.places):,} places with no ways between them>"

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        return np.where(sources == targets, 0, NO_WAY)


def _check_size(size: int) -> None:
    if size > MAX_TABLE_PLACES:
        raise InputError(f"the table has {size:,} places; the limit is {MAX_TABLE_PLACES:,}")


def _frame_rows(frame: Any) -> tuple[Any, list[Hashable]]:
    places = list(frame.index)
    columns = number_places(list(frame.columns))
    if set(places) != set(columns):
        raise InputError("the table's rows and columns must be labelled with the same places")
    return frame.to_numpy(na_value=np.nan)[:, [columns[place] for place in places]], places


def _mapping_rows(
    table: Mapping[Hashable, Any], places: Iterable[Hashable] | None
) -> tuple[list[list[Any]], list[Hashable]]:
    if places is not None:
        raise InputError("a table of mappings names its own places; leave `places` out")
    if not all(isinstance(row, Mapping) for row in table.values()):
        raise InputError("each row of a table given as a mapping must map places to lengths")
    names = list(dict.fromkeys([*table, *(place for row in table.values() for place in row)]))
    _check_size(len(names))
    return [[table.get(source, {}).get(target) for target in names] for source in names], names
