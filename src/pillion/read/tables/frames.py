"""A caller's DataFrame as a grid, without importing pandas."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

from pillion.read.tables.grid import Grid, Number, cell_text


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "iloc")


def frame_grid(frame: Any, name: str, index_names_rows: bool) -> Grid:
    """Row 1 is the frame's first. An index of bare numbers counts only if `index_names_rows`."""
    labels = [_label(label) for label in frame.columns]
    has_header = labels != [str(at) for at in range(len(labels))]
    columns = [frame.iloc[:, at] for at in range(len(labels))]
    index = frame.index
    is_square = len(index) == len(labels) and set(map(_label, index)) == set(labels)
    is_numbering = index.dtype.kind in "iu" and index.name is None
    is_default = is_numbering and index.equals(type(frame)(index=range(len(index))).index)
    if has_header:
        has_index = is_square or not is_numbering or (index_names_rows and not is_default)
    else:
        has_index = has_header = is_square and not is_default and index_names_rows
    if has_index:
        labels = ["" if level is None else str(level) for level in index.names] + labels
        columns = [index.get_level_values(at) for at in range(index.nlevels)] + columns
    rows = list(map(list, zip(*map(_texts, columns), strict=True)))
    filled = list(map(any, rows))
    rows, lines = list(compress(rows, filled)), list(compress(range(1, len(rows) + 1), filled))
    grid = Grid(name, [labels] * has_header + rows, [0] * has_header + lines)
    grid.has_header, grid.values = has_header, lambda at: columns[at].tolist()
    return grid


def _label(label: object) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(cell_text(label))


def _texts(column: Any) -> Sequence[str]:
    values, blanks = column.tolist(), column.isna().tolist()
    if column.dtype.kind in "iu" and not any(blanks):
        return list(map(Number, values))
    if str(column.dtype) == "float32":  # by way of text, it keeps the decimals it was written with
        values = column.to_numpy().astype(str).astype(float).tolist()
    texts = ["" if blank else cell_text(value) for value, blank in zip(values, blanks, strict=True)]
    if column.dtype.kind == "M" and all(text[10:19] in ("", " 00:00:00") for text in texts):
        return [text[:10] for text in texts]  # pandas holds a date as its midnight
    return texts
