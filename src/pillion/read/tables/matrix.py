"""The labelled table of distances, rows = from."""

from collections.abc import Callable

import numpy as np

from pillion.model.errors import InputError
from pillion.model.limits import MAX_TABLE_PLACES
from pillion.model.messages import warn
from pillion.read.tables.columns import candidate_columns, missing_roles
from pillion.read.tables.grid import LOOK_AHEAD, Grid, Row, used_width
from pillion.read.tables.headers import MATRIX, ROADS, words_of
from pillion.read.tables.names import UNKNOWN, Names, tidy
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.opening import read_grid
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.roads import check_lengths
from pillion.travel.matrix import Matrix

_NO_WAY = (
    "",
    "-",
    "–",
    "—",
    "x",
    "na",
    "n/a",
    "nan",
    "none",
    "null",
    "inf",
    "infinity",
    "∞",
    "brak",
)


def read_matrix(path: str, reading: Reading) -> tuple[Names, Callable[[], Matrix]]:
    """The places, and a way to build the table once every file is known to be free of faults."""
    grid = read_grid(path, MATRIX, reading, lambda row: len(row) > 2 and not row[0].strip())
    if len(grid.rows) > MAX_TABLE_PLACES + LOOK_AHEAD:
        raise InputError(f"{grid.name}: the limit is {MAX_TABLE_PLACES:,} places; try --roads")
    if not missing_roles(ROADS, candidate_columns(grid.rows[0], ROADS, Reading())):
        raise InputError(f"{grid.where(0)}: this is a list of from, to and length; use --roads")
    top, labels_at, header = _layout(grid)
    rows = grid.rows[top:]
    names = Names(f"the rows of {grid.name}", reading)

    def row_at(row: int) -> str:
        return grid.where(top + row)

    positions = names.define([_cell(row, labels_at) for row in rows], row_at).tolist()
    # A column that no row is named after is left out, like any other extra column.
    columns: list[list[int]] = [[] for _ in names.places]
    for column, label in enumerate(header):
        if column != labels_at and (position := names.match(label)) != UNKNOWN:
            columns[position].append(column)
    for at, position in enumerate(positions):
        if position == UNKNOWN:
            continue
        name = quoted(names.places[position])
        if positions.index(position) < at:
            reading.fault(row_at(at), f"{name} has a row already")
        elif len(columns[position]) != 1:
            count = len(columns[position]) or "no"
            reading.fault(row_at(at), f"{name} has a row, but {count} columns")
    reading.stop_at_faults()

    size, order, cells = len(rows), [each[0] for each in columns], []
    needed = max(order) + 1
    for at, row in enumerate(rows):
        if len(row) < needed or "".join(row[len(header) :]).strip():
            reading.fault(row_at(at), f"{len(row)} cells under {len(header)} headers")
            row = [""] * needed
        cells += [row[column] for column in order]
        cells[at * size + at] = "0"  # the diagonal may hold anything

    def cell_at(cell: int) -> str:
        return f"{row_at(cell // size)}, column {quoted(names.places[cell % size])}"

    numbers = NumberReader(reading, grid.separator, words_of(header[labels_at])[1])
    lengths = numbers.read(cells, cell_at, "length", blanks=_NO_WAY)
    check_lengths(lengths, cell_at, reading)
    filled = lengths.reshape(size, size) > 0
    if size > 2 and np.tril(filled).any() != np.triu(filled).any():
        warn(f"{grid.name}: one half is blank or zero, and is used as given, not mirrored")

    def build() -> Matrix:
        matrix = Matrix(lengths.reshape(size, size), names.places)
        matrix.unit = numbers.unit
        return matrix

    return names, build


def _layout(grid: Grid) -> tuple[int, int, Row]:
    """The first row of entries, the column of labels, and the header of every column."""
    rows = grid.rows
    top = next((at for at, row in enumerate(rows) if used_width(row) > 1), 0)
    size, width = len(rows) - top, max(used_width(row) for row in rows[top:])
    worded = [at for at, cell in enumerate(rows[-1]) if cell.strip().casefold() not in _NO_WAY]
    worded = [at for at in worded if not rows[-1][at].strip()[0].isdigit()]
    most, layout = 0, None
    for column in dict.fromkeys([0, 1, *worded[:5], width - 1]):
        labels = [_key(_cell(row, column)) for row in rows]
        for at, row in enumerate(rows[: min(LOOK_AHEAD, len(rows) - 1)]):
            below, keys = set(labels[at + 1 :]) - {""}, list(map(_key, row[: used_width(row)]))
            # Some programs leave the corner out, so that the header is a cell short.
            header = ["", *row] if not column and set(keys) == below else row
            shared = len(below & set(keys))
            is_entry = column > 0 and labels[at][:1].isdigit()
            # A table with no header is as wide, and numbers in it may happen to be labels too.
            is_chance = width == size + 1 and shared < size - 1
            if shared > most and not is_entry and not is_chance:
                most, layout = shared, (at + 1, column, header + [""] * (column + 1 - len(header)))
    if layout and 2 * most >= len(rows) - layout[0] and 2 * most + 4 >= size:
        return layout
    if width == size + 1:
        return top, 0, ["", *(row[0] for row in rows[top:])]
    raise InputError(
        f"{grid.where(top)}: a distance table needs the same places across its first row and down "
        "its first column; for rows of from, to and length, use --roads"
    )


def _key(cell: str) -> str:
    return tidy(cell).casefold()


def _cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""
