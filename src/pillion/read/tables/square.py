"""Where the labels of a table of distances stand, if it has any."""

from typing import NamedTuple

from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.read.tables.columns import is_header, numbered_columns
from pillion.read.tables.content import NO_WAY_WORDS, is_number
from pillion.read.tables.grid import LOOK_AHEAD, WIDEST, Grid, Row, cell_at, used_width
from pillion.read.tables.mentions import Mentions
from pillion.read.tables.names import name_key
from pillion.read.tables.reading import Reading, listing
from pillion.read.tables.vocabulary import ORDERS, Kind


class SquareLayout(NamedTuple):
    top: int
    """The first row of entries."""
    labels_at: int | None
    """The column that names the rows."""
    header: Row
    """The label of every column; all blank if there are none."""


def is_list_of_pairs(grid: Grid, width: int, kind: Kind, reading: Reading) -> bool:
    start = grid.start[:LOOK_AHEAD]
    if width > WIDEST or not start:
        return False
    top = next(row for row in start if used_width(row) == width)
    across = set(map(name_key, top[1:width]))
    down = {name_key(row[0]) for row in start if row is not top}
    if across <= down and not is_number(top[0]) and not grid.exceeds(width + 5):
        return False
    if any(is_header(row, kind, reading) or is_header(row, ORDERS, Reading()) for row in start[:9]):
        return not across & down or grid.exceeds(width + 5)
    diagonal = {name_key(cell_at(row, at)) for at, row in enumerate(start[1:])}
    if len(start) == 4 and diagonal <= {"0", "0.0"}:
        return False  # a header over three rows with a diagonal
    if "from" in numbered_columns(kind, reading):
        return True
    is_worded = all(_is_word(cell_at(row, 1)) for row in start[-2:])
    return width == 3 and (grid.exceeds(3) or (is_worded and is_number(cell_at(start[-1], 2))))


def square_layout(grid: Grid, mentions: Mentions) -> SquareLayout:
    rows = grid.rows
    top = next((at for at, row in enumerate(rows) if used_width(row) > 1 or is_number(row[0])), 0)
    size, width = len(rows) - top, max(used_width(row) for row in rows[top:])
    has_words = any(_is_word(row[0]) for row in rows[top + 1 :])
    may_be_bare = size == width and not has_words and not grid.has_header
    if may_be_bare and _is_unlabelled(grid, top, mentions):
        if len({name_key(cell_at(row, at)) for at, row in enumerate(rows[top:])}) > 2:
            warn(f"{grid.name}: taken as a table without labels, though its diagonal is not 0")
        return SquareLayout(top, None, [""] * size)
    has_header_only = size == width + 1 and not has_words and used_width(rows[top]) == width
    if has_header_only and any(map(_is_word, rows[top][1:])):
        return SquareLayout(top + 1, None, rows[top][:width])
    if layout := _labelled(rows, size, width):
        return layout
    if width == size + 1:
        return SquareLayout(top, 0, ["", *(row[0] for row in rows[top:])])
    if has_header_only:
        return SquareLayout(top + 1, None, rows[top][:width])
    raise InputError(
        f"{grid.where(top)}: a distance table needs the same places across its first row and down "
        f"its first column, or columns from, to and length; this has {size:,} rows and "
        f"{width:,} columns, beginning {listing(rows[top], 6)}"
    )


def _is_unlabelled(grid: Grid, top: int, mentions: Mentions) -> bool:
    """Whether a square of numbers has no labels. A symmetric one looks as if it had."""
    rows = grid.rows[top:]
    across = list(map(name_key, rows[0][1 : len(rows)]))
    down = [name_key(row[0]) for row in rows[1:]]
    corner, diagonal = name_key(rows[0][0]), name_key(cell_at(rows[-1], len(rows) - 1))
    if any(map(_is_word, rows[0])) or not (is_number(corner) or corner == diagonal):
        return False
    if len(set(down)) < len(down) or set(across) != set(down):
        return is_number(corner) or 2 * len(set(across) & set(down)) < len(down)
    as_labels, as_numbers = mentions.are_among(down), mentions.are_among(map(str, range(len(rows))))
    if as_labels != as_numbers and (as_labels or is_number(corner)):
        return as_numbers
    counts_up = any(set(down) == set(map(str, range(n, n + len(down)))) for n in (0, 1))
    if is_number(corner) and as_labels:
        warn(
            f"{grid.where(top)}: taken as {'labels' if counts_up else 'entries'}, though it "
            "could be either; a table with labels is clear if its first cell is blank"
        )
    return not counts_up and bool(corner) and (is_number(corner) or as_numbers)


def _labelled(rows: list[Row], size: int, width: int) -> SquareLayout | None:
    worded = [at for at, cell in enumerate(rows[-1]) if _is_word(cell)]
    most, layout = 0, None
    for column in dict.fromkeys([0, 1, *worded[:5], width - 1]):
        labels = [name_key(cell_at(row, column)) for row in rows]
        for at, row in enumerate(rows[: min(LOOK_AHEAD, len(rows) - 1)]):
            below, keys = set(labels[at + 1 :]) - {""}, list(map(name_key, row[: used_width(row)]))
            # Some programs leave the corner out, so that the header is a cell short.
            header = ["", *row] if not column and set(keys) == below else row
            shared = len(below & set(keys))
            is_entry = column > 0 and labels[at][:1].isdigit()
            # A table with no header is as wide, and numbers in it may happen to be labels too.
            is_chance = width == size + 1 and shared < size - 1
            if shared > most and not is_entry and not is_chance:
                padded = header + [""] * (column + 1 - len(header))
                most, layout = shared, SquareLayout(at + 1, column, padded)
            if most >= len(rows) - 1:  # none can do better
                return layout
    is_good = layout and 2 * most >= len(rows) - layout.top and 2 * most + 4 >= size
    return layout if is_good else None


def _is_word(cell: str) -> bool:
    key = name_key(cell)
    return key not in NO_WAY_WORDS and key[0] not in "0123456789-."
