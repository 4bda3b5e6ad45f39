"""The labelled table of distances, rows = from."""

from collections.abc import Callable

import numpy as np

from pillion.errors import InputError
from pillion.limits import MAX_TABLE_PLACES
from pillion.read.tables.grid import LOOK_AHEAD, Grid, Row
from pillion.read.tables.headers import MATRIX, words_of
from pillion.read.tables.names import UNKNOWN, Names, tidy
from pillion.read.tables.numbers import NumberReader
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.roads import check_lengths
from pillion.read.tables.table import read_grid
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
    top, labels_at, header = _layout(grid)
    rows = grid.rows[top:]
    names = Names(f"the rows of {grid.name}", reading)

    def row_at(row: int) -> str:
        return grid.where(top + row)

    labels = [_cell(row, labels_at) for row in rows] if labels_at >= 0 else header
    origins = names.define(labels, row_at)
    targets = names.find(header, lambda _: grid.where(max(0, top - 1)))
    for side, positions in (("row", origins), ("column", targets)):
        uses = np.bincount(positions[positions != UNKNOWN], minlength=len(names.places))
        for position in np.flatnonzero(uses != 1).tolist():
            where = row_at(np.flatnonzero(origins == position)[-1])
            reading.fault(where, f"{quoted(names.places[position])} has {uses[position]} {side}s")
    reading.stop_at_faults()

    size, cells = len(header), []
    for at, row in enumerate(rows):
        entries = row[labels_at + 1 :]
        if len(entries) < size or "".join(entries[size:]).strip():
            reading.fault(row_at(at), f"{len(entries)} entries for {size} places")
        entries = (entries + [""] * size)[:size]
        entries[int((targets == at).argmax())] = "0"  # the diagonal may hold anything
        cells += entries

    def cell_at(cell: int) -> str:
        return f"{row_at(cell // size)}, column {quoted(header[cell % size].strip())}"

    corner = _cell(grid.rows[top - 1], labels_at) if top and labels_at >= 0 else ""
    numbers = NumberReader(reading, grid.separator, words_of(corner)[1] * (corner != header[0]))
    lengths = numbers.read(cells, cell_at, "length", blanks=_NO_WAY)
    check_lengths(lengths, cell_at, reading)

    def build() -> Matrix:
        matrix = Matrix(lengths.reshape(size, size)[:, np.argsort(targets)], names.places)
        matrix.unit = numbers.unit
        return matrix

    return names, build


def _layout(grid: Grid) -> tuple[int, int, Row]:
    """The first row of entries, the column of labels (or -1), and the columns' labels."""
    rows = grid.rows
    best, layout = 0.0, None
    for at, row in enumerate(rows[: min(LOOK_AHEAD, len(rows) - 1)]):
        for column in range(3):
            labels = {_key(_cell(each, column)) for each in rows[at + 1 :]}
            # Some programs leave the corner out, so that the header is a cell short.
            lacks_corner = len(_trimmed(row)) == len(labels) and _key(row[0]) in labels - {""}
            header = _trimmed(row if lacks_corner and not column else row[column + 1 :])
            shared = len(labels & set(map(_key, header)) - {""}) / max(len(labels), len(header))
            if shared > best:
                best, layout = shared, (at + 1, column, header)
    top = next((at for at, row in enumerate(rows) if len(_trimmed(row)) > 1), 0)
    size, width = len(rows) - top, max(len(_trimmed(row)) for row in rows[top:])
    # A bare symmetric table also has the same first row and column, but a zero in its corner.
    is_bare = width == size and _key(rows[top][0]) == "0"
    if layout and best >= 0.5 and not is_bare and (best == 1 or width != size + 1):
        return layout
    if is_bare:
        return top, -1, [str(number) for number in range(1, size + 1)]
    if width == size + 1:
        return top, 0, [row[0] for row in rows[top:]]
    raise InputError(
        f"{grid.where(top)}: a distance table needs the same places across its first row and down "
        "its first column; for rows of from, to and length, use --roads"
    )


def _key(cell: str) -> str:
    return tidy(cell).casefold()


def _cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def _trimmed(row: Row) -> Row:
    return row[: max((at for at, cell in enumerate(row, 1) if cell.strip()), default=0)]
